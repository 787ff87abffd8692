"""A VHF station's paths over the terrain. Every one has the loss of `MedianLoss`."""

from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.propagation.median_loss import Ground, MedianLoss
from standoff.physics.propagation.path_analysis import Paths
from standoff.scene.ground.radio_paths import Points, outline_paths
from standoff.terrain.geodesy import range_and_bearing
from standoff.terrain.mosaic import Terrain
from standoff.terrain.profiles import Outline

_PATHS_PER_BATCH = 4_000
_POINTS_PER_RANGE = 4


class Legs(NamedTuple):
    """One over a gap in the terrain is taken for free space."""

    ground: Ground
    has_gap: Bools
    slant_m: Floats
    loss_db: Floats


class Radials(NamedTuple):
    """Paths from one place, by bearing and then by range."""

    paths: Paths
    past_gap: Bools

    @property
    def end_amsl_m(self) -> Floats:
        return self.paths.ground_amsl_m[self.paths.stop - 1]


def legs(
    terrain: Terrain, model: MedianLoss, a: Points, b: Points, bins: int, depth_m: Floats | float = 0.0
) -> Legs:
    """Between pairs of points. End a is `depth_m` tall."""
    columns = [np.ravel(column).astype(float) for column in np.broadcast_arrays(*a, *b)]
    lat, lon, a_m, a_ground_m, to_lat, to_lon, b_m, b_ground_m = columns
    length_m, bearing_deg = range_and_bearing(lat, lon, to_lat, to_lon)
    ground, has_gap = Ground.open(len(lat)), np.isnan(a_m + b_m)
    for start in range(0, len(lat), _PATHS_PER_BATCH):
        part = slice(start, start + _PATHS_PER_BATCH)
        for within, profiles in terrain.profile_batches(
            lat[part], lon[part], bearing_deg[part], length_m[part]
        ):
            chosen = start + within
            has_gap[chosen] |= profiles.gaps().total_m > 0
            ends_m = a_ground_m[chosen], b_ground_m[chosen]
            paths = outline_paths(profiles.outline(bins), length_m[chosen], *ends_m, terrain.sea_level_m or 0)
            is_known = ~has_gap[chosen]
            for whole, column in zip(ground, model.ground(paths, a_m[chosen], b_m[chosen]), strict=True):
                whole[chosen[is_known]] = column[is_known]
    loss_db = model.free_space_db(length_m, a_m, b_m) + ground.loss_db
    loss_db += model.reflection_db(ground, length_m, a_m, b_m, depth_m)
    return Legs(ground, has_gap, np.hypot(length_m, np.nan_to_num(b_m - a_m)), loss_db)


def radial_ranges_m(reach_m: float, count: int) -> Floats:
    """Where the paths of `radials` end."""
    return (np.arange(1, count + 1) - 0.5 / _POINTS_PER_RANGE) * reach_m / count


def radials(terrain: Terrain, start: Points, bearing_deg: Floats, reach_m: float, count: int) -> Radials:
    """Each path ends on the highest ground of its last quarter step. Those on one bearing share their points."""
    points = count * _POINTS_PER_RANGE
    ends: Ints = np.arange(_POINTS_PER_RANGE, points + 1, _POINTS_PER_RANGE)
    order, outlines = [], []
    for chosen, profiles in terrain.profile_batches(start.lat, start.lon, bearing_deg, reach_m):
        order.append(chosen)
        outlines.append(profiles.outline(points))
    rows = np.argsort(np.concatenate(order))
    outline = Outline(*(np.concatenate(parts)[rows] for parts in zip(*outlines, strict=True)))
    whole = outline_paths(
        outline,
        np.full(len(bearing_deg), reach_m),
        start.ground_amsl_m,
        outline.amsl_m[:, -1],
        terrain.sea_level_m or 0,
    )
    paths = whole._replace(first=whole.first.repeat(count), stop=(whole.first[:, None] + ends + 1).ravel())
    return Radials(paths, np.logical_or.accumulate(np.isnan(outline.amsl_m), axis=1)[:, ends - 1].ravel())
