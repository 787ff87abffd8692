"""The lane along which a ship carries a radar, and the stations on it at which that radar is tried."""

from dataclasses import dataclass

import numpy as np

from standoff.caching import cached_property
from standoff.model.link import Route
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.ground.placement import Site
from standoff.scene.routes import Track, follow
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import earth_centred_m

_STEP_M, _MOST_POINTS = 20.0, 500_000
# Stations are at most this share of the distance to the nearest turbine apart.
_STEP_PER_DISTANCE = 0.125
_BANK_M = 1.0


def water_amsl_m(scene: Scene, lat: Floats, lon: Floats) -> Floats:
    """A lane is water, so its level is that of the ground; the sea's where that is not known."""
    return np.nan_to_num(scene.terrain.ground(lat, lon).amsl_m, nan=scene.terrain.sea_level_m or 0.0)


def is_water(scene: Scene, lat: Floats, lon: Floats, level_amsl_m: Floats) -> Bools:
    """All but ground that is known to stand over the lane's level, so that a river counts as the sea does."""
    return ~(scene.terrain.ground(lat, lon).amsl_m > level_amsl_m + _BANK_M)


def antenna_amsl_m(radar: Radar, water_m: Floats) -> Floats:
    return np.asarray(water_m + (radar.height_agl_m or 0.0))


def ship_site(scene: Scene, radar: Radar, lat: float, lon: float) -> Site:
    water_m = water_amsl_m(scene, np.array([lat]), np.array([lon]))
    return Site(float(lat), float(lon), float(antenna_amsl_m(radar, water_m)[0]), float(water_m[0]))


def to_route_m(route: Route, lat: Floats, lon: Floats) -> Floats:
    """From each place to the nearest point of a route, to within a step."""
    from scipy.spatial import KDTree

    track = follow(route, 5 * _STEP_M, _MOST_POINTS // 5)
    return np.asarray(KDTree(earth_centred_m(track.lat, track.lon)).query(earth_centred_m(lat, lon))[0])


@dataclass(frozen=True, eq=False)
class Lane:
    track: Track
    # The points of the track that are tried, in order.
    stations: Ints
    # For each point of the track, the place in `stations` of the one that stands for it.
    station_of: Ints
    # From each station to the nearest turbine.
    nearest_m: Floats
    # For each turbine, the point of the track that is nearest to it, and how near.
    abeam: Ints
    closest_m: Floats

    def length_m(self, chosen: Bools) -> float:
        """Of the lane that some stations stand for."""
        return float(np.diff(self.edges_m)[chosen].sum())

    def stretches(self, chosen: Bools) -> list[tuple[float, float]]:
        """From where to where along the lane each run of those lies."""
        ends_m = self.edges_m[np.flatnonzero(np.diff(chosen, prepend=False, append=False))].tolist()
        return list(zip(ends_m[::2], ends_m[1::2], strict=True))

    @cached_property
    def edges_m(self) -> Floats:
        return np.searchsorted(self.station_of, np.arange(len(self.stations) + 1)) * self.track.step_m


def lane_past(route: Route, lat: Floats, lon: Floats) -> Lane:
    """With a station abeam of each turbine. Steps double with the distance, so a further turbine only adds stations."""
    from scipy.spatial import KDTree

    track = follow(route, _STEP_M, _MOST_POINTS)
    points_m, turbines_m = earth_centred_m(track.lat, track.lon), earth_centred_m(lat, lon)
    closest_m, abeam = KDTree(points_m).query(turbines_m)
    nearest_m = np.asarray(KDTree(turbines_m).query(points_m)[0])
    steps = np.clip(_STEP_PER_DISTANCE * nearest_m / track.step_m, 1, 2**20)
    index = np.arange(len(points_m))
    is_station = index % 2 ** np.floor(np.log2(steps)).astype(int) == 0
    is_station[[*abeam, -1]] = True
    stations = np.flatnonzero(is_station)
    station_of = np.searchsorted((stations[1:] + stations[:-1]) / 2, index)
    return Lane(track, stations, station_of, nearest_m[stations], abeam, closest_m)
