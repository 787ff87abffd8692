"""Points along routes, and the stretches that something affects."""

from dataclasses import dataclass, field

import numpy as np

from standoff.model.link import Route
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats
from standoff.scene.ground.placement import Site
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import destination, range_and_bearing

_SURVEY_POINTS = 5_000
_FARTHEST_RADAR_M = 500_000.0


@dataclass(frozen=True, eq=False)
class Track:
    """A route, or the part of it that matters, at equal steps. Each point is the middle of its step."""

    route: Route
    # Of the whole route.
    length_m: float
    step_m: float
    along_m: Floats
    lat: Floats
    lon: Floats
    amsl_m: Floats
    _seen: dict[tuple[float, float], tuple[Floats, Floats]] = field(
        default_factory=dict, init=False, repr=False
    )

    def seen_from(self, lat: float, lon: float) -> tuple[Floats, Floats]:
        """The range and bearing of each point."""
        if (lat, lon) not in self._seen:
            self._seen[lat, lon] = range_and_bearing(lat, lon, self.lat, self.lon)
        return self._seen[lat, lon]

    def stretches(self, affected: Bools) -> list[tuple[float, float]]:
        """From where to where along the route each run of affected points lies."""
        edges = np.flatnonzero(np.diff(affected, prepend=False, append=False))
        edges_m = np.maximum(self.along_m[0] + (edges - 0.5) * self.step_m, 0)
        return list(zip(edges_m[::2].tolist(), edges_m[1::2].tolist(), strict=True))


def reach_m(radar: Radar) -> float:
    """How far from a radar a route matters."""
    return radar.max_range_m or _FARTHEST_RADAR_M


def corners_of(route: Route) -> tuple[Floats, Floats, Floats, Floats]:
    """How far along a route each of its points is, their latitudes and longitudes, and each leg's first bearing."""
    lat, lon = np.array([(point.lat, point.lon) for point in route.points]).T
    legs_m, bearings_deg = range_and_bearing(lat[:-1], lon[:-1], lat[1:], lon[1:])
    return np.concatenate([[0], np.cumsum(legs_m)]), lat, lon, bearings_deg


def places_along(route: Route, along_m: Floats) -> tuple[Floats, Floats, Floats]:
    """Latitudes, longitudes and altitudes: along geodesics, with the altitude changing evenly between points."""
    corners_m, lat, lon, bearings_deg = corners_of(route)
    leg = np.searchsorted(corners_m[:-1], along_m, side="right") - 1
    places = destination(lat[leg], lon[leg], bearings_deg[leg], along_m - corners_m[leg])
    return *places, np.interp(along_m, corners_m, route.altitudes_amsl_m)


def follow(
    route: Route, step_m: float, most_points: int, near: Site | None = None, within_m: float = np.inf
) -> Track:
    """A route too long for its steps spends its points on the part that comes `within_m` of a site."""
    length_m = float(corners_of(route)[0][-1])

    def part(start_m: float, end_m: float, most: int) -> Track:
        count = int(np.clip(np.ceil((end_m - start_m) / step_m), 2, most))
        along_m = start_m + (np.arange(count) + 0.5) * (end_m - start_m) / count
        return Track(route, length_m, (end_m - start_m) / count, along_m, *places_along(route, along_m))

    if near is None or length_m <= step_m * most_points:
        return part(0, length_m, most_points)
    coarse = part(0, length_m, min(most_points, _SURVEY_POINTS))
    reached = range_and_bearing(near.lat, near.lon, coarse.lat, coarse.lon)[0] <= within_m + coarse.step_m
    if not (stretches := coarse.stretches(reached)):
        return coarse
    return part(stretches[0][0], stretches[-1][1], most_points)


def track_for(scene: Scene, radar: Radar, route: Route, step_m: float, most_points: int) -> Track:
    """As far as a radar may reach."""
    near = scene.site(radar), reach_m(radar)
    return scene.kept(
        (follow, route.name, step_m, most_points, near), lambda: follow(route, step_m, most_points, *near)
    )
