"""What a microwave link loses to turbines and to radars: margin, and time in service."""

import numpy as np

from standoff.checks.microwave.directions import minutes
from standoff.impacts.found import Found, first_doubt, most
from standoff.impacts.grader import Grader, doubt_of_proposal
from standoff.impacts.grading import Harm, Measure
from standoff.impacts.neighbours import doubt_by_path
from standoff.model.findings import CONCERN, CONFLICT, VERDICTS, Finding, Verdict
from standoff.model.link import Link
from standoff.model.words import height
from standoff.physics.arrays import Bools, Floats, Real
from standoff.physics.decibels import from_db, to_db
from standoff.physics.propagation.fading import MINUTES_A_YEAR

_SCATTER = ("link_scatter", "link_radar_scatter")
_CHECKS = ("link_clearance", *_SCATTER)
_MARGIN, _OUTAGE = "margin_lost_db", "outage_added_min_per_year"
_PULSES = "That rests on its assumed emissions, which may be far lower."
_SCATTERED_PULSES = (
    "The radars' pulses that are scattered in rest on assumed emissions, which may be far lower."
)


def _measures(found: Found, lost_db: Real, added_min_per_year: Real) -> list[Measure]:
    """Pulses take much margin for a short time, so only the outage can be severe."""
    limit, objective_percent = (
        found.scene.limit,
        most(found.on_others("link_budget"), "availability_objective_percent"),
    )
    allowed_min = max(MINUTES_A_YEAR * (1 - objective_percent / 100), 1e-6)
    return [
        Measure(
            _MARGIN,
            lost_db,
            limit("moderate_margin_lost"),
            np.inf,
            lambda lost: f"takes {lost:.1f} dB of the fade margin",
            least_told=0.1,
        ),
        Measure(
            _OUTAGE,
            added_min_per_year,
            allowed_min * limit("moderate_outage") / 100,
            allowed_min * limit("severe_outage") / 100,
            lambda added: f"adds {minutes(added)} of outage",
            least_told=0.1,
        ),
    ]


def _intrusion(depth_m: Real) -> Measure:
    """Operators accept no turbine in the second Fresnel zone, or in a dish's near field."""
    least_m = 1e-6
    return Measure(
        "intrusion_m",
        depth_m,
        least_m,
        least_m,
        lambda depth: f"reaches {height(depth)} into the space that the beam needs",
    )


def _breach(name: str, ratio: str, is_conflict: Bools, ratio_db: Floats) -> Measure:
    """A limit can be broken with little margin lost, and the operator would still ask for a cure."""
    return Measure(
        name,
        is_conflict.astype(float),
        1.0,
        np.inf,
        lambda level_db: f"breaks the link's limit, with {ratio} of {level_db:.0f} dB",
        told=ratio_db,
    )


def _rests_on_assumed_emissions(found: Found) -> bool:
    return any(
        key is not None and verdict >= CONCERN
        for table in found.on_others("link_interference")
        for key, verdict in zip(table.values.get("assumed_key", ()), table.verdict, strict=False)
    )


def of_turbines(found: Found, link: Link) -> Harm:
    def each(name: str, check: str) -> Floats:
        return np.nan_to_num(found.each(name, check))

    noise = 1 + sum(from_db(each(_MARGIN, check)) - 1 for check in _SCATTER)
    lost_db = each(_MARGIN, "link_clearance") + to_db(noise)
    added = np.sum([each(_OUTAGE, check) for check in _CHECKS], axis=0)
    depth_m = np.zeros(len(added))
    for table in found.on_turbines("link_clearance"):
        clearance_m = np.fmin(table.numbers("clearance_m"), table.numbers("near_field_clearance_m"))
        np.fmax.at(depth_m, table.turbine, -clearance_m)
    doubt = found.doubts(*_CHECKS)
    doubt[doubt == ""] = first_doubt(found.on_others("link_budget"))
    is_conflict, ratio_db = (
        found.verdicts("link_scatter") == CONFLICT,
        found.each("c_over_i_db", "link_scatter"),
    )
    measures = [
        _intrusion(depth_m),
        *_measures(found, lost_db, added),
        _breach("c_over_i_db", "a C/I", is_conflict, ratio_db),
    ]
    by_pulses = found.shows("link_radar_scatter") & _rests_on_assumed_emissions(found)
    may_be_less = np.where(by_pulses, _SCATTERED_PULSES, "").astype(object)
    return Harm(measures, found.shows(*_CHECKS), doubt, weight=lost_db, may_be_less=may_be_less)


def of_proposal(found: Found, link: Link, each: Harm) -> Harm:
    budget, is_proposed = found.on_others("link_budget"), ~found.scene.turbines.is_existing
    lost_db, added = (most(budget, name, less=f"existing_{name}") for name in (_MARGIN, _OUTAGE))
    deepest_m, worst_db = (one.figure[is_proposed].max() for one in each.measures[:2])
    # A radar that already takes margin would mask the turbines' part.
    lost_db = max(lost_db, worst_db)
    shows = np.array([each.shows[is_proposed].any()])
    by_pulses = found.shows("link_radar_scatter")[is_proposed].any() and _rests_on_assumed_emissions(found)
    measures = [_intrusion(deepest_m), *_measures(found, lost_db, added)]
    adds = any(one.gravity.any() for one in measures)
    beside = doubt_by_path(found.scene, found.each("aside_m", "link_clearance")) if adds else ""
    return Harm(
        measures,
        shows,
        doubt_of_proposal(found, each, beside),
        may_be_less=np.array([_SCATTERED_PULSES if by_pulses else ""], object),
    )


def of_radars(found: Found, link: Link) -> tuple[list[str], Harm]:
    """Each in the direction in which it does most."""
    radars = {radar.name for radar in found.scene.study.all_radars}
    worst: dict[str, Finding] = {}
    doubts: dict[str, str] = {}
    findings = (
        one for table in found.on_others("link_interference") for one in table if one.source in radars
    )
    for finding in findings:
        worst[finding.source] = max(worst.get(finding.source, finding), finding, key=_gravity)
        if finding.verdict == Verdict.UNKNOWN:
            doubts[finding.source] = finding.reason
    lost_db, added, ratio_db = (
        np.array([one.values.get(name) for one in worst.values()], float)
        for name in (_MARGIN, _OUTAGE, "i_over_n_db")
    )
    verdict = np.array([VERDICTS.index(one.verdict) for one in worst.values()], int)
    no_budget = first_doubt(found.on_others("link_budget"))
    return list(worst), Harm(
        [*_measures(found, lost_db, added), _breach("i_over_n_db", "an I/N", verdict == CONFLICT, ratio_db)],
        shows=verdict >= CONCERN,
        doubt=np.array([doubts.get(name, no_budget) for name in worst], object),
        may_be_less=np.array(
            [_PULSES if one.values.get("assumed_key") else "" for one in worst.values()], object
        ),
    )


def _gravity(finding: Finding) -> tuple[int, float]:
    return VERDICTS.index(finding.verdict), float(finding.values.get(_OUTAGE) or 0)


MICROWAVE = Grader(
    "Microwave links",
    kinds=("microwave",),
    needs=("link_budget", *_CHECKS),
    of_turbines=of_turbines,
    of_proposal=of_proposal,
    of_radars=of_radars,
    values={
        "intrusion_m": "How far a turbine reaches into the second Fresnel zone or a near field. Any is severe.",
        _MARGIN: "By blocking, scatter and radars' pulses, in the worse direction. It is never severe.",
        "c_over_i_db, i_over_n_db": "Of a turbine's scatter, and of a radar. A `conflict` is at least moderate.",
        _OUTAGE: "It is graded as a share of the outage that the link's objective allows.",
    },
)
