"""Does scatter spoil a VHF link at its own receiver? Each turbine, and each farm with those that count with it."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from standoff.checks.vhf.criteria import Criteria
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN
from standoff.model.turbines import Farm
from standoff.model.words import distance
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.ground.radio_paths import Points
from standoff.scene.scene import Scene, lacking
from standoff.scene.vhf.scatter import Sums, scatter_at
from standoff.scene.vhf.signal import receiver_signal
from standoff.scene.vhf.station import Station

# A smaller change in the sum is no harm to a radio that existing turbines already spoil.
_NEGLIGIBLE_DB = 0.1
_MAY_BE_AM = (
    " That limit is CAP 670's, for aeronautical AM; set the link's service or the study's own limits."
)


@dataclass(frozen=True, eq=False)
class AtReceiver:
    station: Station
    criteria: Criteria
    # Without the turbines.
    margin_db: float
    # By turbine. The ratio is NaN where terrain or a size is missing.
    c_over_i_db: Floats
    rcs_dbsm: Floats

    def sums(self, chosen: Bools) -> Sums:
        return Sums.of(self.c_over_i_db[chosen])

    def ratio_db(self, sums: Sums) -> float:
        """In phase where CAP 670's limit applies, and otherwise in power."""
        return float(sums.in_phase_db if np.isfinite(self.criteria.sum_db) else sums.in_power_db)

    def limit_db(self, ratio_limit_db: float) -> float:
        return ratio_limit_db if np.isfinite(ratio_limit_db) else self.criteria.least_ratio_db(self.margin_db)

    @property
    def lost_db(self) -> Floats:
        """By each turbine alone."""
        alone = Sums.of(self.c_over_i_db[:, None])
        return np.where(np.isnan(self.c_over_i_db), np.nan, self.criteria.lost_db(alone))


@dataclass(frozen=True, eq=False)
class FarmSums:
    """An existing farm counts with the other existing ones, and a proposed farm with all."""

    is_proposed: bool
    counted: Sums
    own: Sums
    existing: Sums
    unsure: int


def at_receiver(scene: Scene, station: Station, criteria: Criteria) -> AtReceiver:
    signal, rx = scene.of_ground(receiver_signal, station.link), station.rx
    receiver = Points(*(np.array([value]) for value in Points.of(rx)))
    direct_m = np.hypot(signal.paths.length_m, rx.amsl_m - station.tx.amsl_m)
    scatter = scatter_at(scene, station, receiver, direct_m, np.array([signal.loss_db]), most=None)
    margin_db = station.max_loss_db - signal.loss_db
    return AtReceiver(station, criteria, margin_db, scatter.c_over_i_db[0], scatter.rcs_dbsm[0])


def farm_sums(scene: Scene, found: AtReceiver, farm: Farm) -> FarmSums:
    turbines, is_proposed = scene.turbines, farm.status == "proposed"
    counted = turbines.is_existing | is_proposed
    unsure = (np.isnan(found.c_over_i_db) | (scene.doubt != "")) & counted
    own, existing = found.sums(turbines.farm == farm.name), found.sums(turbines.is_existing)
    return FarmSums(is_proposed, found.sums(counted), own, existing, int(unsure.sum()))


def judge_turbines(found: AtReceiver) -> Ints:
    verdict = np.maximum(
        found.criteria.ratio_verdict(found.c_over_i_db, np.inf),
        found.criteria.margin_verdict(found.lost_db, found.margin_db),
    )
    return np.where(np.isnan(found.c_over_i_db), UNKNOWN, verdict)


def _judge_sum(found: AtReceiver, sums: Sums) -> int:
    criteria = found.criteria
    by_margin = criteria.margin_verdict(criteria.lost_db(sums), found.margin_db)
    return int(max(criteria.ratio_verdict(np.inf, sums.in_phase_db), by_margin))


def _is_excused(found: AtReceiver, farm: FarmSums) -> bool:
    """Whether the existing turbines do the same harm, and the proposed ones add next to nothing."""
    verdict = _judge_sum(found, farm.counted)
    return (
        farm.is_proposed
        and not farm.unsure
        and CONCERN <= verdict == _judge_sum(found, farm.existing)
        and found.ratio_db(farm.existing) - found.ratio_db(farm.counted) < _NEGLIGIBLE_DB
    )


def judge_farm(found: AtReceiver, farm: FarmSums) -> int:
    if _is_excused(found, farm):
        return CLEAR
    return max(_judge_sum(found, farm.counted), UNKNOWN if farm.unsure else CLEAR)


def fewest_to_remove(found: AtReceiver, is_existing: Bools) -> Ints:
    """The strongest proposed turbines, without which the receiver is clear. Empty if that is no cure."""
    proposed = np.flatnonzero(~is_existing)
    strongest = proposed[np.argsort(found.c_over_i_db[proposed], kind="stable")]

    def is_clear(count: int) -> bool:
        left = Sums.of(np.delete(found.c_over_i_db, strongest[:count]))
        return bool(found.criteria.verdict(left, found.margin_db) == CLEAR)

    if np.isnan(found.c_over_i_db).any() or not is_clear(len(strongest)):
        return strongest[:0]
    return strongest[: bisect_left(range(len(strongest)), True, key=is_clear)]


def turbine_reasons(found: AtReceiver, verdict: Ints, lost_route_m: Floats) -> list[str]:
    criteria, lost_db = found.criteria, found.lost_db
    by_margin = criteria.margin_verdict(lost_db, found.margin_db)
    reasons = []
    for i, ratio_db in enumerate(found.c_over_i_db.tolist()):
        if np.isnan(ratio_db):
            reason = "The terrain has a gap on the way from the transmitter to the receiver, direct or by this turbine."
        elif verdict[i] == UNKNOWN and found.station.lacks:
            reason = lacking(found.station.link.name, found.station.lacks)
        elif criteria.by_margin and by_margin[i] == verdict[i]:
            reason = f"Its scatter {_takes(found, lost_db[i])}"
        else:
            reason = (
                f"Its scatter is {abs(ratio_db):.1f} dB {'below' if ratio_db > 0 else 'above'} the signal at the "
                f"receiver; it must be {criteria.each_db:g} dB below.{_whose_limit(criteria)}"
            )
        if lost_route_m[i] >= 1:
            reason += f" Its part of the length lost on routes, which is judged there, is {distance(lost_route_m[i])}."
        reasons.append(reason)
    return reasons


def farm_reason(found: AtReceiver, farm: FarmSums, verdict: int) -> str:
    criteria, lost_db = found.criteria, found.criteria.lost_db(farm.counted)
    whose = "all turbines" if farm.is_proposed else "all existing turbines"
    has_baseline = farm.is_proposed and np.isfinite(farm.existing.in_power_db)
    if verdict == UNKNOWN and farm.unsure:
        return f"The sum cannot be had: {farm.unsure} of its turbines lack terrain or a size."
    if verdict == UNKNOWN and found.station.lacks:
        return lacking(found.station.link.name, found.station.lacks)
    if _is_excused(found, farm):
        return (
            f"The existing turbines already harm the link, with a C/I of {found.ratio_db(farm.existing):.1f} dB. "
            f"The proposed ones lower it by less than {_NEGLIGIBLE_DB:g} dB."
        )
    if criteria.by_margin and criteria.margin_verdict(lost_db, found.margin_db) == verdict:
        baseline = (
            f" The existing ones take {criteria.lost_db(farm.existing):.1f} dB." if has_baseline else ""
        )
        return f"The scatter of {whose} together {_takes(found, float(lost_db))}{baseline}"
    baseline = f" The existing ones give {farm.existing.in_phase_db:.1f} dB." if has_baseline else ""
    return (
        f"{whose.capitalize()} together give a C/I of {farm.counted.in_phase_db:.1f} dB; "
        f"it must be {criteria.sum_db:g} dB.{baseline}{_whose_limit(criteria)}"
    )


def _whose_limit(criteria: Criteria) -> str:
    return "" if criteria.breach == CONFLICT else _MAY_BE_AM


def _takes(found: AtReceiver, lost_db: float) -> str:
    taken, left_db = f"takes {lost_db:.1f} dB", found.margin_db - lost_db
    if np.isnan(left_db):
        return f"{taken} of the margin at the receiver."
    if found.margin_db < 0:
        return f"{taken} at the receiver, but the link fails there even without turbines."
    taken += f" of the receiver's {found.margin_db:.1f} dB of margin"
    if left_db >= found.criteria.wanted_db:
        return f"{taken}."
    if lost_db <= found.criteria.noticed_db:
        return f"{taken}, too little to notice."
    if left_db < 0:
        return f"{taken}, so the link fails in the fades."
    return f"{taken}, and leaves less than the {found.criteria.wanted_db:g} dB wanted."
