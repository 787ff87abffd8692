"""Tries the offers that fit an impact, weighs those that win something, and ranks them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from standoff.checks.check import kind_of
from standoff.errors import InputError
from standoff.model.advice import Cure
from standoff.model.farm_changes import indices_by_name
from standoff.model.impacts import GRADES, MODERATE
from standoff.model.link import Link
from standoff.model.radars.processing import ProcessingKeys
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.model.words import listed
from standoff.physics.arrays import Ints
from standoff.planning.mitigation.differences import differences, grade_change, new_conflicts
from standoff.planning.mitigation.edits import Edit, as_toml, places
from standoff.planning.mitigation.offers import Case, Ladder, Offer, Price
from standoff.planning.mitigation.remedies.layout_cures import lowerings, moves, removals, stops
from standoff.planning.mitigation.remedies.link_cures import interference_cures
from standoff.planning.mitigation.remedies.search_cures import search_cures
from standoff.planning.mitigation.remedies.secondary_cures import secondary_cures
from standoff.planning.mitigation.remedies.weather_cures import weather_cures
from standoff.planning.mitigation.trials import Standing, Trials, victims_of

_Maker = Callable[[Case], Iterator[Ladder]]
# Among cures that reach the same grade, the earlier is taken to be the lighter burden.
_FOR_THE_PROPOSAL: dict[str, tuple[_Maker, ...]] = {
    "primary": (search_cures, lowerings, stops, removals),
    "marine": (search_cures, lowerings, stops, removals),
    "secondary": (secondary_cures, lowerings, removals),
    "weather": (lowerings, removals, stops, weather_cures),
    "microwave": (moves, lowerings, removals),
    "vhf": (lowerings, removals),
    "ship": (lowerings, removals),
}
# A trial on more turbines than this takes too long to be one of many.
MOST_TURBINES = 1_000


@dataclass(frozen=True)
class _Tried:
    offer: Offer
    after: Standing
    price: Price
    wins: tuple[str, ...]
    costs: tuple[str, ...]
    # Another impact gets a worse grade, or another rule is broken.
    harms_others: bool = False


def turbines_in_reach(trials: Trials, victim: str) -> int:
    return int((trials.assessment.turbine_grades(victim) >= 0).sum())


def cures_for(trials: Trials, victim: Radar | Link) -> list[Cure]:
    """For each source that is moderate or worse, the gravest first; and for each of those the best first."""
    standings = trials.before(victim.name).by_source
    grave = [source for source, one in standings.items() if one.grade >= MODERATE]
    grave.sort(key=lambda source: (-standings[source].grade, -standings[source].total_gravity))
    return [cure for source in grave for cure in _cures(Case(trials, victim, source))]


def _cures(case: Case) -> list[Cure]:
    makers = (interference_cures,) if case.source else _FOR_THE_PROPOSAL[kind_of(case.victim)]
    chosen = [_best_of(case, ladder) for make in makers for ladder in make(case)]
    weighed = [_with_side_effects(case, one) for one in _without_idle_pairs([one for one in chosen if one])]
    weighed.sort(key=lambda one: (one.harms_others, *_rank(case, one)))
    return [_as_cure(case, one) for one in weighed]


def _without_idle_pairs(chosen: list[_Tried]) -> list[_Tried]:
    """Gates with infill are no cure of their own where the other radar fills nothing of them."""
    alone = [one.after for one in chosen if one.offer.kind == "gate"]
    return [one for one in chosen if one.offer.kind != "gate_and_infill" or one.after not in alone]


def _rank(case: Case, tried: _Tried) -> tuple[bool, int, float]:
    """The least is the best. Where the grade stays, it goes by the harm that is left."""
    left = tried.after.total_gravity if tried.after.grade == case.before.grade else 0.0
    return tried.price.is_self_defeating, tried.after.grade, left


def _best_of(case: Case, ladder: Ladder) -> _Tried | None:
    """The mildest of the best. No stronger one is tried after one that cures."""
    winners = []
    for offer in ladder:
        if tried := _tried(case, offer):
            winners.append(tried)
            if tried.after.grade < MODERATE or tried.price.is_self_defeating:
                break
    return min(winners, key=lambda one: _rank(case, one), default=None)


def _tried(case: Case, offer: Offer) -> _Tried | None:
    """None if it wins nothing, or worsens the grade, or is a key that the study would refuse."""
    try:
        before, after = case.before, case.after(offer.edits)
    except InputError:
        return None
    changed = differences(before, after)
    if after.grade > before.grade or not (changed.better or after.grade < before.grade):
        return None
    price, wins = offer.price(), changed.better or (grade_change(before.grade, after.grade),)
    return _Tried(offer, after, price, wins, (*price.phrases, *changed.worse))


def _with_side_effects(case: Case, tried: _Tried) -> _Tried:
    """On the victim's other sources, and on every other radar and link that the change can reach."""
    trials, edits = case.trials, tried.offer.edits
    wins, costs, untried, harms_others = list(tried.wins), list(tried.costs), [], False
    for name in dict.fromkeys([case.victim.name, *_reached(trials, edits)]):
        if name != case.victim.name and turbines_in_reach(trials, name) > MOST_TURBINES:
            untried.append(name)
            continue
        before, after = trials.before(name), trials.run(name, edits, is_promise=name == case.victim.name)
        conflicts = new_conflicts(before, after)
        costs += [f"{name}: {conflict}" for conflict in conflicts]
        harms_others |= bool(conflicts)
        for source in {**before.by_source, **after.by_source}:
            if (name, source) == (case.victim.name, case.source):
                continue
            old, new, whose = (
                before.of(source),
                after.of(source),
                f"{name}, from {source}" if source else name,
            )
            if new.grade != old.grade:
                (costs if new.grade > old.grade else wins).append(
                    f"{whose}: {grade_change(old.grade, new.grade)}"
                )
            costs += [f"{whose}, {phrase}" for phrase in differences(old, new).worse]
            harms_others |= new.grade > old.grade
    costs += [f"not tried on {listed(untried)}"] if untried else []
    return replace(tried, wins=tuple(wins), costs=tuple(costs), harms_others=harms_others)


def _reached(trials: Trials, edits: Sequence[Edit]) -> Iterator[str]:
    study = trials.study
    graded = [one for one in victims_of(study) if trials.assessment.impacts_on(one.name)]
    for edit in edits:
        changed = _changed_turbines(study, edit)
        for other in graded:
            if edit.table == "farm":
                is_reached = bool(np.any(trials.assessment.turbine_grades(other.name)[changed] >= 0))
            elif edit.table == "radar" and isinstance(other, Link):
                changes_emission = not edit.keys.keys() <= ProcessingKeys.field_names().keys()
                is_reached = other.kind == "microwave" and changes_emission
            else:
                is_reached = isinstance(other, Radar) and edit.name in (other.name, *other.fused_with)
            if is_reached:
                yield other.name


def _changed_turbines(study: Study, edit: Edit) -> Ints:
    """Those through which an edit could harm another radar or link. Fewer or stiller rotors can only help."""
    if edit.table != "farm" or edit.keys.keys() & {"left_out", "stopped"}:
        return np.empty(0, int)
    if edit.keys.keys() == {"lowered_to"}:
        index = indices_by_name(study.turbines, next(farm for farm in study.farms if farm.name == edit.name))
        return np.array([index[name] for name in edit.keys["lowered_to"] if name in index], int)
    return np.flatnonzero(study.turbines.farm == edit.name)


def _as_cure(case: Case, tried: _Tried) -> Cure:
    offer = tried.offer
    return Cure(
        victim=case.victim.name,
        source=case.source,
        kind=offer.kind,
        title=offer.title,
        keys=as_toml(offer.edits),
        where=places(offer.edits),
        grade_before=GRADES[case.before.grade],
        grade=GRADES[tried.after.grade],
        wins=tried.wins,
        costs=tried.costs,
        values={**tried.price.figures, **tried.after.values},
    )
