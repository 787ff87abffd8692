"""A VHF station's signal without the turbines: at its receiver, along its routes and on the map."""

from dataclasses import dataclass

import numpy as np

from standoff.model.link import Link, Route
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.propagation.median_loss import Ground
from standoff.physics.propagation.path_analysis import SEA, Paths
from standoff.scene.ground.radio_paths import Points, cut_path
from standoff.scene.routes import Track, follow
from standoff.scene.scene import Scene
from standoff.scene.vhf.paths import legs, radial_ranges_m, radials
from standoff.scene.vhf.station import Station, ship_height_m, station_of
from standoff.terrain.geodesy import range_and_bearing

BEARINGS, RANGES = 180, 150
_LOWEST_RECEIVER_M, _FARTHEST_M = 1.5, 600_000.0
# The lobes are worked out at every step of a route, and the terrain at fewer. Each pair is for one route and for all.
_STEP_M, _MOST_STEPS, _MOST_PROFILES = 25.0, (200_000, 2_000_000), (1_000, 10_000)
_LEAST_POINTS, _POINTS_PER_DISTANCE = 40, 8


@dataclass(frozen=True, eq=False)
class ReceiverSignal:
    """The losses are NaN over a gap."""

    paths: Paths
    gap: str
    free_space_db: float
    diffraction_db: float
    troposcatter_gain_db: float
    reflection_db: float

    @property
    def loss_db(self) -> float:
        return self.free_space_db + self.diffraction_db - self.troposcatter_gain_db + self.reflection_db


@dataclass(frozen=True, eq=False)
class RouteSignal:
    """At each step of a route, for a craft with the link's receiver. The loss is NaN over a gap."""

    track: Track
    craft: Points
    slant_m: Floats
    loss_db: Floats
    # The part of the loss that is lobes and nulls.
    reflection_db: Floats
    # Where the station ought to be heard: in sight of it, or all along if the study says that it serves the route.
    is_owed: Bools
    margin_db: Floats

    def length_m(self, chosen: Bools) -> float:
        return float(chosen.sum() * self.track.step_m)


@dataclass(frozen=True, eq=False)
class MapSignal:
    """By bearing and range from the transmitter, for a receiver like the link's. The first bearing is the link's."""

    bearing_deg: Floats
    range_m: Floats
    reach_m: float
    amsl_m: Floats
    # NaN past a gap.
    margin_db: Floats

    @property
    def area_m2(self) -> Floats:
        """Of each cell."""
        edges_m = np.concatenate([[0], (self.range_m[1:] + self.range_m[:-1]) / 2, [self.reach_m]])
        return np.broadcast_to(np.pi * np.diff(edges_m**2) / len(self.bearing_deg), self.margin_db.shape)


def receiver_signal(scene: Scene, link: Link) -> ReceiverSignal:
    station = scene.shared(station_of, link)
    paths, gap = cut_path(scene.terrain, station.tx, station.rx)
    model, ends_m = station.model, (station.tx.amsl_m, station.rx.amsl_m)
    ground = model.ground(paths, *ends_m)
    reflection_db = model.reflection_db(ground, paths.length_m, *ends_m)
    parts_db = (ground.diffraction_db, ground.troposcatter_gain_db, reflection_db)
    free_space_db = float(model.free_space_db(paths.length_m, *ends_m)[0])
    return ReceiverSignal(paths, gap, free_space_db, *(np.nan if gap else float(db[0]) for db in parts_db))


def route_signals(scene: Scene, link: Link) -> list[RouteSignal]:
    station = scene.shared(station_of, link)
    return [_along(scene, station, route) for route in station.routes]


def each_route(station: Station, most: tuple[int, int]) -> int:
    """One route's part of a number of points, given as the most for one route and for all."""
    return max(min(most[0], most[1] // len(station.routes)), _LEAST_POINTS)


def sampled(track: Track, distance_m: Floats, spread: int, crowded: float) -> tuple[Ints, Ints]:
    """The points of a track that are worked out, and which of them stands for each point.

    Some are spread evenly. Others crowd where the distance to something is short, however long the route is.
    """
    count = len(track.lat)
    crowding = np.minimum(_POINTS_PER_DISTANCE * track.step_m / np.maximum(distance_m, 1), 1)
    crowding *= min(crowded / crowding.sum(), 1)
    passed = np.floor(np.cumsum(np.minimum(crowding + spread / count, 1)))
    chosen = np.flatnonzero(np.diff(passed, prepend=-1))
    return chosen, np.searchsorted((chosen[1:] + chosen[:-1]) / 2, np.arange(count))


def _along(scene: Scene, station: Station, route: Route) -> RouteSignal:
    tx, model, track = station.tx, station.model, follow(route, _STEP_M, each_route(station, _MOST_STEPS))
    ground_m = scene.terrain.ground(track.lat, track.lon).amsl_m
    amsl_m = track.amsl_m if route.kind == "flight" else ground_m + ship_height_m(scene, station)
    craft = Points(track.lat, track.lon, amsl_m, ground_m)
    range_m = range_and_bearing(tx.lat, tx.lon, track.lat, track.lon)[0]

    profiles = each_route(station, _MOST_PROFILES)
    chosen, nearest = sampled(track, range_m, profiles, profiles)
    traced = legs(scene.terrain, model, Points.of(tx), craft.take(chosen), bins=512)
    ground = Ground._make(column[nearest] for column in traced.ground)
    reflection_db = model.reflection_db(ground, range_m, tx.amsl_m, amsl_m)
    ground_db = np.where(traced.has_gap, np.nan, traced.ground.loss_db)
    loss_db = model.free_space_db(range_m, tx.amsl_m, amsl_m) + reflection_db
    loss_db += np.interp(np.arange(len(range_m)), chosen, ground_db)
    return RouteSignal(
        track,
        craft,
        slant_m=np.hypot(range_m, np.nan_to_num(amsl_m - tx.amsl_m)),
        loss_db=loss_db,
        reflection_db=reflection_db,
        is_owed=ground.in_sight | (station.link.serves is not None),
        margin_db=station.max_loss_db - loss_db,
    )


def receiver_amsl_m(station: Station, ground_amsl_m: Floats) -> Floats:
    """Of a receiver like the link's, on other ground."""
    if station.link.rx.height_agl_m is not None:
        return ground_amsl_m + station.link.rx.height_agl_m
    return np.asarray(np.maximum(station.rx.amsl_m, ground_amsl_m + _LOWEST_RECEIVER_M))


def map_signal(scene: Scene, link: Link) -> MapSignal:
    """Needs the station's budget."""
    station = scene.shared(station_of, link)
    tx, rx = station.tx, station.rx
    length_m, toward_deg = range_and_bearing(tx.lat, tx.lon, rx.lat, rx.lon)
    smooth_m = _reach_over_sea_m(station, scene.terrain.sea_level_m or 0.0)
    reach_m = max(min(1.4 * smooth_m, _FARTHEST_M), 1.2 * float(length_m))
    bearing_deg = toward_deg + np.arange(BEARINGS) * 360 / BEARINGS
    fan = radials(scene.terrain, Points.of(tx), bearing_deg, reach_m, RANGES)
    amsl_m = receiver_amsl_m(station, fan.end_amsl_m)
    loss_db = np.where(fan.past_gap, np.nan, station.model.total_db(fan.paths, tx.amsl_m, amsl_m))
    return MapSignal(
        bearing_deg,
        radial_ranges_m(reach_m, RANGES),
        reach_m,
        amsl_m.reshape(BEARINGS, RANGES),
        station.max_loss_db - loss_db.reshape(BEARINGS, RANGES),
    )


def _reach_over_sea_m(station: Station, sea_amsl_m: float) -> float:
    distance_m = np.concatenate([[0], np.geomspace(100, _FARTHEST_M, 300)])
    stop, level_m = np.arange(3, len(distance_m) + 1), np.zeros(len(distance_m))
    paths = Paths(
        np.zeros_like(stop), stop, distance_m, level_m, level_m, np.full(len(level_m), SEA, np.int8)
    )
    tx_m, rx_m = (max(site.amsl_m - sea_amsl_m, _LOWEST_RECEIVER_M) for site in (station.tx, station.rx))
    is_heard = station.model.total_db(paths, tx_m, rx_m) <= station.max_loss_db
    return float(paths.length_m[is_heard].max(initial=0))
