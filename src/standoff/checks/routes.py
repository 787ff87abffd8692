"""Points along routes, and the stretches that something affects."""

from dataclasses import dataclass

import numpy as np

from standoff.model.link import Route
from standoff.physics.arrays import Bools, Floats
from standoff.terrain.geodesy import destination, range_and_bearing


@dataclass(frozen=True, eq=False)
class Track:
    """A route at equal steps. Each point stands for the step that it is the middle of."""

    route: Route
    step_m: float
    along_m: Floats
    lat: Floats
    lon: Floats
    amsl_m: Floats

    @property
    def length_m(self) -> float:
        return self.step_m * len(self.along_m)

    def stretches(self, affected: Bools) -> list[tuple[float, float]]:
        """From where to where along the route each run of affected points lies."""
        edges_m = np.flatnonzero(np.diff(affected, prepend=False, append=False)) * self.step_m
        return list(zip(edges_m[::2].tolist(), edges_m[1::2].tolist(), strict=True))


def follow(route: Route, step_m: float, most_points: int) -> Track:
    """Along geodesics, with the altitude changing evenly between the route's points."""
    lat, lon = np.array([(point.lat, point.lon) for point in route.points]).T
    legs_m, bearings_deg = range_and_bearing(lat[:-1], lon[:-1], lat[1:], lon[1:])
    corners_m = np.concatenate([[0], np.cumsum(legs_m)])
    count = int(np.clip(np.ceil(corners_m[-1] / step_m), 2, most_points))
    along_m = (np.arange(count) + 0.5) * corners_m[-1] / count
    leg = np.searchsorted(corners_m, along_m, side="right") - 1
    places = destination(lat[leg], lon[leg], bearings_deg[leg], along_m - corners_m[leg])
    return Track(
        route, corners_m[-1] / count, along_m, *places, np.interp(along_m, corners_m, route.altitudes_amsl_m)
    )
