"""The cover that scatter takes from a VHF station, along its routes and on the map, and each turbine's part."""

from dataclasses import dataclass

import numpy as np

from standoff.checks.vhf.criteria import Criteria
from standoff.model.findings import CLEAR, CONCERN
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.decibels import from_db
from standoff.scene.scene import Scene
from standoff.scene.vhf.scatter import MapScatter, Sums, scatter_along
from standoff.scene.vhf.signal import MapSignal, RouteSignal, map_signal
from standoff.scene.vhf.station import Station

_PAIRS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class RouteCover:
    """By step of the route. Nothing is judged where the station is not heard."""

    signal: RouteSignal
    criteria: Criteria
    sums: Sums
    is_judged: Bools
    # Heard, but terrain or a size is missing.
    is_open: Bools
    verdict: Ints
    existing_verdict: Ints
    is_lost: Bools
    was_lost: Bools
    # By turbine: its part of the length lost, by its share of the scattered power at each step.
    lost_m: Floats
    # The turbine that scatters most where there is harm.
    worst_turbine: int

    @property
    def lost_db(self) -> Floats:
        return np.where(self.is_judged, self.criteria.lost_db(self.sums), np.nan)


@dataclass(frozen=True, eq=False)
class MapCover:
    """By bearing and range. Nothing is lost where the station is not heard."""

    station: Station
    signal: MapSignal
    c_over_i_db: Floats
    lost_db: Floats
    is_lost: Bools
    was_lost: Bools
    # By turbine: its part of the area lost. NaN if its terrain or size is missing.
    lost_km2: Floats

    def area_km2(self, chosen: Bools) -> float:
        return float(self.signal.area_m2[chosen].sum() / 1e6)


def route_cover(scene: Scene, station: Station, criteria: Criteria, signal: RouteSignal) -> RouteCover:
    ratio_db, nearest = scatter_along(scene, station, signal)
    sums, existing = (
        Sums.of(chosen_db).at(nearest, signal.reflection_db)
        for chosen_db in (ratio_db, ratio_db[:, scene.turbines.is_existing])
    )
    may_be_heard = ~(signal.margin_db < 0)
    is_judged = may_be_heard & np.isfinite(signal.loss_db)

    def verdict(these: Sums) -> Ints:
        found = np.where(is_judged, criteria.verdict(these, signal.margin_db), CLEAR)
        return np.where(signal.is_owed, found, np.minimum(found, CONCERN))

    power = np.nan_to_num(from_db(-ratio_db))
    share = power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300)
    is_lost, after = is_judged & criteria.loses_cover(sums, signal.margin_db), verdict(sums)
    lost_m = np.bincount(nearest, is_lost * signal.track.step_m, len(share)) @ share
    if scene.each_alone:
        lost_m = _lost_alone_m(criteria, signal, ratio_db, nearest, np.flatnonzero(is_lost))
    return RouteCover(
        signal,
        criteria,
        sums,
        is_judged,
        is_open=may_be_heard & (~is_judged | np.isnan(ratio_db.sum(axis=1))[nearest]),
        verdict=after,
        existing_verdict=verdict(existing),
        is_lost=is_lost,
        was_lost=is_judged & criteria.loses_cover(existing, signal.margin_db),
        lost_m=lost_m,
        worst_turbine=int(np.argmax(np.bincount(nearest, after >= CONCERN, len(share)) @ share)),
    )


def _lost_alone_m(
    criteria: Criteria, signal: RouteSignal, ratio_db: Floats, nearest: Ints, steps: Ints
) -> Floats:
    """What each turbine would take by itself, of the steps that all together take."""
    lost_m = np.zeros(ratio_db.shape[1])
    for some in np.array_split(steps, len(steps) * len(lost_m) // _PAIRS_AT_ONCE + 1):
        alone = _alone(ratio_db[nearest[some]] - signal.reflection_db[some, None])
        lost_m += criteria.loses_cover(alone, signal.margin_db[some, None]).sum(axis=0) * signal.track.step_m
    return lost_m


def _alone(ratio_db: Floats) -> Sums:
    known_db = np.where(np.isnan(ratio_db), np.inf, ratio_db)
    return Sums(known_db, known_db, known_db)


def map_cover(scene: Scene, station: Station, criteria: Criteria) -> MapCover:
    """Needs the station's budget."""
    signal = scene.of_ground(map_signal, station.link)
    scatter, heard = MapScatter(scene, station, signal), np.flatnonzero(signal.margin_db >= 0)
    sums = existing = Sums.of(np.empty((len(heard), 0)))
    lost_km2 = np.where(scatter.is_left_out, np.nan, 0.0)
    for turbine, ratio_db in scatter.ratios_db(heard):
        if scene.each_alone:
            is_taken = criteria.loses_cover(_alone(ratio_db), signal.margin_db.flat[heard][:, None])
            lost_km2[turbine] = signal.area_m2.flat[heard] @ is_taken / 1e6
            continue
        sums = sums.joined(Sums.of(ratio_db))
        if (is_existing := scene.turbines.is_existing[turbine]).any():
            existing = existing.joined(Sums.of(ratio_db[:, is_existing]))
    is_lost, was_lost = (criteria.loses_cover(one, signal.margin_db.flat[heard]) for one in (sums, existing))

    cells = heard[is_lost]
    for turbine, ratio_db in scatter.ratios_db(cells) if len(cells) else ():
        share = from_db(sums.in_power_db[is_lost, None] - ratio_db)
        lost_km2[turbine] = signal.area_m2.flat[cells] @ share / 1e6

    def mapped(by_cell: Floats | Bools) -> Floats:
        whole = np.full(signal.margin_db.shape, np.nan)
        whole.flat[heard] = by_cell
        return whole

    return MapCover(
        station,
        signal,
        c_over_i_db=mapped(sums.in_power_db if criteria.by_margin else sums.in_phase_db),
        lost_db=mapped(criteria.lost_db(sums)),
        is_lost=mapped(is_lost) == 1,
        was_lost=mapped(was_lost) == 1,
        lost_km2=lost_km2,
    )
