"""Does a microwave link work at all, and what do the radars and the turbines take from it?"""

from typing import NamedTuple

import numpy as np

from standoff.checks.check import Check, Outcome
from standoff.checks.microwave.directions import (
    COST,
    DIRECTION,
    EXISTING_COST,
    ONE_WAY,
    each_way,
    minutes,
    note_one_way,
)
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, FindingTable, Row
from standoff.model.link import Link
from standoff.physics.arrays import Bools
from standoff.physics.bisection import bisect_ahead
from standoff.physics.decibels import from_db, to_db
from standoff.physics.propagation.fading import MINUTES_A_YEAR
from standoff.scene.microwave.corridors import corridor_of
from standoff.scene.microwave.direct_path import LONG_TERM
from standoff.scene.microwave.interferers import (
    interferers_of,
    judged_couplings,
    outage_added_min_per_year,
    worst_arrival,
)
from standoff.scene.microwave.service import Service
from standoff.scene.microwave.turbine_losses import Obstacles, scatter_of
from standoff.scene.scene import Scene, lacking

THE_LINK = "the link"
_MOST_MARGIN_DB = 300.0


class _Cost(NamedTuple):
    margin_lost_db: float
    outage_added_min_per_year: float


def link_budget(scene: Scene, link: Link) -> Outcome:
    note_one_way(scene, link)
    return each_way(scene, link, _one_way)


def _one_way(service: Service) -> Outcome:
    hop = service.hop
    if lacks := hop.lacks_for_margin:
        row = Row(THE_LINK, UNKNOWN, lacking(hop.link.name, lacks), {})
    elif hop.profile.gap:
        row = Row(THE_LINK, UNKNOWN, hop.profile.gap, {})
    else:
        values = _alone(service) | _taken(service)
        verdict = _judge(service)
        row = Row(THE_LINK, verdict, _reason(service, verdict, values), values)
    return Outcome([FindingTable.of_rows("link_budget", hop.link.name, [row])])


def _needed_margin_db(service: Service) -> float:
    """The least that meets the objective, and the study's own `fade_margin` or `outage`."""
    link, objective = service.hop.link, service.objective_percent
    needed_db = float(
        bisect_ahead(lambda db: service.availability_percent(db) >= objective, _MOST_MARGIN_DB, 0.0, 24)
    )
    is_planned = link.fade_margin_db is not None or link.outage_percent is not None
    return max(needed_db, service.planned_margin_db) if is_planned else needed_db


def _alone(service: Service) -> dict[str, float]:
    hop = service.hop
    return {
        "frequency_hz": hop.frequency_hz,
        "length_m": hop.profile.length_m,
        "path_loss_db": hop.path_loss_db,
        "carrier_dbm": hop.carrier_dbm,
        "threshold_dbm": hop.threshold_dbm,
        "fade_margin_db": service.margin_db,
        "needed_margin_db": _needed_margin_db(service),
        "rain_fade_db": service.rain.depth_db,
        "availability_percent": float(service.availability_percent(service.margin_db)),
        "availability_objective_percent": service.objective_percent,
        "outage_min_per_year": float(service.outage_min_per_year()),
    }


def _taken(service: Service) -> dict[str, float]:
    hop, scene = service.hop, service.hop.scene
    is_existing = scene.turbines.is_existing
    total = _cost(service, np.ones(len(is_existing), bool))
    existing = total if is_existing.all() else _cost(service, is_existing)
    interferers = scene.shared(interferers_of, hop.link)[hop.direction]
    unjudged = np.count_nonzero(scene.doubt != "") + len(interferers) - len(judged_couplings(interferers))
    return {
        **total._asdict(),
        **{f"existing_{name}": value for name, value in existing._asdict().items()},
        "sources_unjudged": int(unjudged),
    }


def _cost(service: Service, turbines: Bools) -> _Cost:
    """Of the radars, and of the chosen turbines."""
    hop, scene = service.hop, service.hop.scene
    blocked_db = scatter = 0.0
    if turbines.any():
        corridor = corridor_of(hop)
        obstacles = Obstacles.beside(scene, corridor)
        ray_m = corridor.ray_amsl_m(obstacles.along_m, scene.k_factor)
        losses_db = obstacles.loss_db(corridor, ray_m, obstacles.clearance_m(corridor, ray_m))
        ratio_db = scene.shared(scatter_of, hop.link)[hop.direction].c_over_i_db
        blocked_db = float(np.nansum(losses_db[turbines]))
        scatter = float(np.nansum(from_db(service.c_over_n_db - ratio_db[turbines])))
    added = float(service.outage_added_min_per_year(blocked_db, to_db(1 + scatter)))
    pulses = 0.0
    for coupling in judged_couplings(scene.shared(interferers_of, hop.link)[hop.direction]):
        arrival = worst_arrival(service, coupling)
        pulses += arrival.peak_mw(turbines=turbines)[LONG_TERM] / from_db(hop.noise_dbm)
        added += outage_added_min_per_year(service, arrival, turbines)
    most = MINUTES_A_YEAR - float(service.outage_min_per_year())
    return _Cost(blocked_db + float(to_db(1 + scatter + pulses)), float(np.minimum(added, most)))


def _judge(service: Service) -> int:
    """A miss is a conflict only over the whole year, and only by the weather that the study states."""
    link, margin_db = service.hop.link, service.margin_db
    stated_percent = 0.0
    if not link.lacks(service.multipath_key):
        stated_percent += float(service.yearly_multipath_percent(margin_db))
    if not link.lacks("rain_rate"):
        stated_percent += float(service.rain.outage_percent(margin_db))
    if margin_db < 0 or stated_percent > 100 - service.objective_percent:
        return CONFLICT
    return CONCERN if margin_db < _needed_margin_db(service) else CLEAR


def _reason(service: Service, verdict: int, values: dict[str, float]) -> str:
    link, margin_db = service.hop.link, service.margin_db
    # Rounded down, since no link is always up.
    availability = f"{min(values['availability_percent'] // 1e-4 * 1e-4, 99.9999):.4f} %"
    figures = f"its availability is {availability}, against an objective of {service.objective_percent:.4f} %"
    if margin_db < 0:
        parts = [f"The link fails by itself: its signal is {-margin_db:.1f} dB too weak even without fading."]
    elif verdict == CLEAR:
        parts = [f"By itself the link works. Its margin is {margin_db:.1f} dB, and {figures}."]
    else:
        parts = [
            f"The link falls short by itself. Its margin is {margin_db:.1f} dB of the "
            f"{values['needed_margin_db']:.1f} dB that it needs, and {figures}."
        ]
        is_rain = service.rain.outage_percent(margin_db) > service.multipath.outage_percent(margin_db)
        if assumed := link.lacks("rain_rate" if is_rain else service.multipath_key):
            parts.append(f'That rests on assumed weather: give "{assumed[0]}".')
    if margin_db >= 0 and values["margin_lost_db"] >= 0.05:
        parts.append(_taken_sentence(values))
    if link.return_frequency_hz is None:
        parts.append(ONE_WAY)
    return " ".join(parts)


def _taken_sentence(values: dict[str, float]) -> str:
    added = values["outage_added_min_per_year"]
    least = "at least " if values["sources_unjudged"] else ""
    sentence = f"Radars and turbines take {least}{values['margin_lost_db']:.1f} dB and add {minutes(added)} of outage"
    proposed_db = values["margin_lost_db"] - values["existing_margin_lost_db"]
    proposed = added - values["existing_outage_added_min_per_year"]
    if proposed_db < 0.05 and proposed < 0.1:
        return f"{sentence}."
    return f"{sentence}; the proposed turbines' part is {proposed_db:.1f} dB and {minutes(proposed)}."


LINK_BUDGET = Check(
    link_budget,
    protects=("microwave",),
    asks="Does the link work by itself?",
    caveat=(
        "A link's availability is for flat fading and rain. Diversity, adaptive modulation, selective fading and "
        "failures of equipment are left out."
    ),
    note=(
        "The source is `the link`, and the verdict is on the link alone. With `link_scatter` or "
        "`link_interference` it is given even if `scope.checks` leaves it out, unless the link works."
    ),
    values={
        **DIRECTION,
        "frequency_hz, length_m": "Of this direction.",
        "path_loss_db, carrier_dbm, threshold_dbm": "The median loss and signal, and the least usable signal.",
        "fade_margin_db, needed_margin_db": "What the link has in hand, and the least that would pass.",
        "rain_fade_db": "What rain takes for 0.01 % of the year.",
        "availability_percent, availability_objective_percent": (
            "With rain and the worst month's multipath, and the hop's objective."
        ),
        "outage_min_per_year": "Of the link alone, over an average year.",
        COST: "By all radars and turbines together.",
        EXISTING_COST: "By the radars and the existing turbines. The rest is the proposal's.",
        "sources_unjudged": "How many radars and turbines those sums lack.",
    },
    needs_turbines=False,
    needs_all_radars=True,
)
