"""The shadows of all towers together, followed along each tower's axis and along routes.

A neighbour's bright fringe may fill a shadow a little. That is never counted on: no depth here is less than that on
the axis of one tower alone.
"""

from dataclasses import dataclass

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.bisection import bisect_ahead
from standoff.physics.earth import ray_slope
from standoff.scene.routes import Track
from standoff.scene.towers.shadows import TowerShadows

# Shares of an axis's length. They crowd behind the tower, where the depth changes fastest.
_SAMPLES = np.linspace(0, 1, 97)[1:] ** 2
_WITHIN_STRETCH = np.linspace(0, 1, 9)[1:]


@dataclass(frozen=True, eq=False)
class Stretches:
    """On each tower's axis, the longest unbroken stretch of some depth. All is 0 for one that casts no shadow."""

    length_m: Floats
    # Behind the tower.
    end_m: Floats
    alone_m: Floats
    # How many towers shade its end.
    towers: Floats


@dataclass(frozen=True, eq=False)
class Axes:
    """The lowest ray that passes each tower, on its bearing: the one that most other towers stand in."""

    shadows: TowerShadows
    sea_amsl_m: float
    k_factor: float

    def _rays(self, turbine: Ints, behind_m: Floats) -> tuple[Floats, Floats, Floats]:
        lines = self.shadows.lines
        range_m = lines.range_m[turbine] + behind_m
        to_sea = ray_slope(lines.site.amsl_m, self.sea_amsl_m, range_m, self.k_factor)
        slope = np.minimum(np.fmax(to_sea, lines.horizon.slope[turbine]), self.shadows.top_slope[turbine])
        return range_m, np.broadcast_to(lines.bearing_deg[turbine], range_m.shape), slope

    def _depth_db(self, turbine: Ints, behind_m: Floats) -> Floats:
        together_db = self.shadows.together_one_way_db(*self._rays(turbine, behind_m))
        return 2 * np.maximum(together_db, self.shadows.one_way_db(behind_m, turbine))

    def depth_db(self, behind_m: Floats) -> Floats:
        """Two-way, so far behind each tower; NaN for one that casts no shadow."""
        casting, depth_db = np.flatnonzero(self.shadows.casts), np.full(len(behind_m), np.nan)
        depth_db[casting] = self._depth_db(casting, behind_m[casting])
        return depth_db

    def longest_stretches(self, most_m: Floats, limit_db: float) -> Stretches:
        """Within `most_m` behind each tower."""
        shadows, casting = self.shadows, np.flatnonzero(self.shadows.casts)
        most_m, each = most_m[casting], np.arange(len(casting))
        alone_m = bisect_ahead(
            lambda behind_m: 2 * shadows.one_way_db(behind_m, casting) >= limit_db, 0 * most_m, most_m, 30
        )

        def is_deep(behind_m: Floats) -> Bools:
            return self._depth_db(casting, behind_m) >= limit_db

        behind_m = most_m[:, None] * _SAMPLES
        deep = self._depth_db(casting[:, None], behind_m) >= limit_db
        # A stretch is taken to start at the last sample outside it, which errs on the long side.
        from_m = np.maximum.accumulate(np.where(deep, 0, behind_m), axis=1)
        last = np.argmax(behind_m - from_m, axis=1)
        end_m = bisect_ahead(
            is_deep, behind_m[each, last], behind_m[each, np.minimum(last + 1, len(_SAMPLES) - 1)], 12, 200
        )
        length_m = end_m - from_m[each, last]
        is_alone = length_m <= 1.001 * alone_m
        length_m, end_m = np.where(is_alone, alone_m, length_m), np.where(is_alone, alone_m, end_m)
        towers = np.bincount(shadows.shading(*self._rays(casting, end_m))[1], minlength=len(casting))
        columns = np.zeros((4, len(shadows.casts)))
        columns[:, casting] = length_m, end_m, alone_m, np.where(is_alone, 1, towers)
        return Stretches(*columns)

    def shared_m(self, stretches: Stretches, chosen: Bools) -> Floats:
        """For each other turbine, the longest of the chosen stretches that it helps to shade; else 0."""
        # One that a tower makes alone is nobody else's doing.
        owner = np.flatnonzero(chosen & (stretches.length_m > stretches.alone_m))[:, None]
        behind_m = stretches.end_m[owner] - stretches.length_m[owner] * (1 - _WITHIN_STRETCH)
        range_m, bearing_deg, slope = (column.ravel() for column in self._rays(owner, behind_m))
        turbine, point, _ = self.shadows.shading(range_m, bearing_deg, slope, among=~chosen)
        shared_m = np.zeros(len(chosen))
        np.maximum.at(shared_m, turbine, stretches.length_m[owner[point // len(_WITHIN_STRETCH), 0]])
        return shared_m


@dataclass(frozen=True, eq=False)
class RouteShadow:
    track: Track
    # Two-way, at each point of the track; 0 outside the shadows.
    depth_db: Floats
    # Every pair of a turbine and a point in its shadow.
    turbine: Ints
    point: Ints
    turbine_count: int

    def by_turbine_m(self, least_db: float = 0.0) -> Floats:
        """How much of the route that is so deep lies in each turbine's shadow."""
        deep = self.depth_db[self.point] >= least_db
        return np.asarray(np.bincount(self.turbine[deep], minlength=self.turbine_count) * self.track.step_m)


def along_route(shadows: TowerShadows, track: Track, k_factor: float) -> RouteShadow:
    range_m, bearing_deg, slope = shadows.rays_to(track, k_factor)
    turbine, point, aside_m = shadows.shading(range_m, bearing_deg, slope, spare_m=track.step_m / 2)
    depth_db, shaded = np.zeros(len(range_m)), np.unique(point)
    depth_db[shaded] = 2 * shadows.together_one_way_db(range_m[shaded], bearing_deg[shaded], slope[shaded])
    # The axis is tried wherever a step holds it, so that no step passes over a narrow shadow.
    tower, step = turbine[aside_m <= track.step_m / 2], point[aside_m <= track.step_m / 2]
    together_db = shadows.together_one_way_db(range_m[step], shadows.lines.bearing_deg[tower], slope[step])
    alone_db = shadows.one_way_db(range_m[step] - shadows.lines.range_m[tower], tower)
    np.maximum.at(depth_db, step, 2 * np.maximum(together_db, alone_db))
    return RouteShadow(track, depth_db, turbine, point, len(shadows.casts))
