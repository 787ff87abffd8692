"""Chooses the radars and links that get advice, and gives each its own."""

from collections.abc import Sequence

from standoff.engine.reuse import Done, start_from
from standoff.engine.run import Progress
from standoff.model.advice import Advice
from standoff.model.assessment import Assessment
from standoff.model.impacts import MODERATE
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.planning.mitigation.cures import MOST_TURBINES, cures_for
from standoff.planning.mitigation.sensitivity import missing_keys, sensitivity_of
from standoff.planning.mitigation.trials import Graded, Trials, victims_of

# The time goes by the turbines in reach of each victim, summed.
_MOST_PAIRS, _MOST_OF_A_LARGE_STUDY = 1_500, 3
TOO_LARGE = "The study is too large to try cures on everything. Ask for this one with standoff.advise."


def graded_victims(assessment: Assessment) -> list[Radar | Link]:
    return [one for one in victims_of(assessment.study) if assessment.impacts_on(one.name)]


def gravest_few(assessment: Assessment) -> list[str]:
    """All, unless that would take too long."""
    grades = {one.name: assessment.victim_grade(one.name) for one in graded_victims(assessment)}
    chosen, pairs = list[str](), 0
    for name in sorted(grades, key=lambda name: -grades[name]):
        if assessment.is_large and (grades[name] < MODERATE or len(chosen) == _MOST_OF_A_LARGE_STUDY):
            break
        count = sum(int((table.turbine >= 0).sum()) for table in assessment.impacts_on(name))
        if count <= MOST_TURBINES and pairs + count <= _MOST_PAIRS:
            chosen.append(name)
            pairs += count
    return chosen


def untried(assessment: Assessment, why: str) -> dict[str, Advice]:
    """For every victim, only the keys that it lacks."""
    return {
        one.name: Advice((), tuple(missing_keys(Graded(assessment.impacts_on(one.name), ()), one.name)), why)
        for one in graded_victims(assessment)
    }


def advice_for(assessment: Assessment, names: Sequence[str], progress: Progress) -> dict[str, Advice]:
    victims, advice = [one for one in graded_victims(assessment) if one.name in names], {}
    done = assessment.done if isinstance(assessment.done, Done) else None
    terrain, memory, _ = start_from(done.study if done else assessment.study, done)
    with terrain:
        trials = Trials(assessment, terrain, memory)
        for number, victim in enumerate(victims):
            progress(number, len(victims), f"cures for {victim.name}")
            advice[victim.name] = _advice(trials, victim)
    return advice


def _advice(trials: Trials, victim: Radar | Link) -> Advice:
    cures, notes = cures_for(trials, victim), []
    for source, standing in trials.before(victim.name).by_source.items():
        own = [cure for cure in cures if cure.source == source]
        if standing.grade >= MODERATE and all(cure.grade == cure.grade_before for cure in own):
            notes.append(
                f"Nothing that was tried lowers the grade of {source}."
                if source
                else "Nothing that was tried lowers the proposal's grade, short of leaving out all its turbines."
            )
    return Advice(tuple(cures), tuple(sensitivity_of(trials, victim)), " ".join(notes))
