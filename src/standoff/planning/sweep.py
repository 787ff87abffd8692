"""The height that a radar cannot see, at every cell of a sheet.

Rays are traced exactly, closer together than the terrain's cells. A cell takes the horizon between
the two rays that flank it, just short of its own range.
"""

import math
from typing import NamedTuple

import numpy as np

from standoff.checks.placement import Site
from standoff.physics.arrays import Floats, parallel_kernel, prange, vector_kernel
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.planning.sheet import Sheet
from standoff.terrain.geodesy import range_and_bearing, wrap_deg
from standoff.terrain.mosaic import Terrain

# Positions are exact at lattice points about this far apart, and interpolated between them.
_LATTICE_M = 1_000.0
_MOST_RAYS, _MOST_RINGS = 24_000, 3_000


class _Rays(NamedTuple):
    slope: Floats  # by ray and ring
    gap_m: Floats  # where each first meets unknown terrain
    first_rad: float  # from the bearing of the sheet's middle
    step_rad: float
    first_m: float
    step_m: float


class View(NamedTuple):
    """By row and column. The height is a lower bound behind a gap, and infinite beyond the reach."""

    hidden_agl_m: Floats
    range_m: Floats
    past_gap: np.ndarray


def view_of(
    terrain: Terrain,
    site: Site,
    k_factor: float,
    sheet: Sheet,
    ground_amsl_m: Floats,
    reach_m: float,
    spacing_m: float,
) -> View:
    every = max(int(_LATTICE_M / max(sheet.sides_m)), 1)
    rows, columns = (np.arange(0.0, count + every, every) for count in (sheet.rows, sheet.columns))
    range_m, bearing_deg = range_and_bearing(site.lat, site.lon, *sheet.position(rows[:, None], columns))
    middle_deg = float(bearing_deg[len(rows) // 2, len(columns) // 2])
    turn_rad, spare_m = np.radians(wrap_deg(bearing_deg - middle_deg)), 1.5 * every * max(sheet.sides_m)
    near_m, far_m = max(float(range_m.min()) - spare_m, 0.0), min(float(range_m.max()), reach_m)
    low_rad, high_rad = (float(turn_rad.min()), float(turn_rad.max())) if near_m > 0 else (-math.pi, math.pi)
    count = int(np.clip((high_rad - low_rad) * far_m / spacing_m, 64, _MOST_RAYS)) + 1
    ray_rad = np.linspace(low_rad, high_rad, count)
    step_m = max(spacing_m / 2, (far_m - near_m) / _MOST_RINGS)
    slope, gap_m = np.empty((count, max(int((far_m - near_m) / step_m), 0) + 2), np.float32), np.empty(count)
    length_m = np.minimum(_farthest_m(ray_rad, turn_rad, range_m) + spare_m, far_m + step_m)
    for chosen, profiles in terrain.profile_batches(
        site.lat, site.lon, middle_deg + np.degrees(ray_rad), length_m
    ):
        profiles.running_horizon(site.amsl_m, k_factor, near_m, step_m, slope, chosen)
        gap_m[chosen] = np.nan_to_num(profiles.gaps().start_m, nan=1e30)
    rays = _Rays(slope, gap_m, low_rad, (high_rad - low_rad) / (count - 1), near_m, step_m)
    view = View(
        np.empty_like(ground_amsl_m), np.empty_like(ground_amsl_m), np.empty(ground_amsl_m.shape, bool)
    )
    lattice_m = np.stack([range_m * np.cos(turn_rad), range_m * np.sin(turn_rad)])
    _fill(
        view,
        rays,
        lattice_m,
        every,
        ground_amsl_m,
        float(site.amsl_m),
        1 / (2 * k_factor * EARTH_RADIUS_M),
        min(reach_m, 1e30),
    )
    return view


def _farthest_m(ray_rad: Floats, turn_rad: Floats, range_m: Floats) -> Floats:
    """How far each ray runs before it leaves the sheet for good."""
    from scipy.ndimage import maximum_filter1d

    bins = min(90, max(min(range_m.shape) // 2, 1))

    def bin_of(angle_rad: Floats) -> np.ndarray:
        return np.asarray(
            np.clip((angle_rad - ray_rad[0]) / (ray_rad[-1] - ray_rad[0]) * bins, 0, bins - 1).astype(int)
        )

    farthest_m = np.zeros(bins)
    np.maximum.at(farthest_m, bin_of(turn_rad), range_m)
    return np.asarray(
        maximum_filter1d(np.where(farthest_m > 0, farthest_m, range_m.max()), 3, mode="wrap")[bin_of(ray_rad)]
    )


@vector_kernel
def _polar(ahead_m: Floats, right_m: Floats, range_m: Floats, turn_rad: Floats) -> None:
    """The arctangent by half the angle and a series, which runs several at a time; within 10⁻⁷."""
    for i in range(len(range_m)):
        x, y = abs(ahead_m[i]), abs(right_m[i])
        length_m = math.sqrt(x * x + y * y) + 1e-9
        t = min(x, y) / (length_m + max(x, y))
        s = t * t
        small = (
            2
            * t
            * (
                1
                + s
                * (-1 / 3 + s * (1 / 5 + s * (-1 / 7 + s * (1 / 9 + s * (-1 / 11 + s * (1 / 13 - s / 17))))))
            )
        )
        angle = small if x >= y else math.pi / 2 - small
        angle = angle if ahead_m[i] >= 0 else math.pi - angle
        range_m[i], turn_rad[i] = length_m, angle if right_m[i] >= 0 else -angle


@parallel_kernel
def _fill(
    view: View,
    rays: _Rays,
    lattice_m: Floats,
    every: int,
    ground_m: Floats,
    antenna_m: float,
    curvature: float,
    reach_m: float,
) -> None:
    (rows, columns), (hidden_m, ranges_m, past_gap), slope, gap_m = (
        ground_m.shape,
        view,
        rays.slope,
        rays.gap_m,
    )
    first_rad, per_rad, first_m, per_m = rays.first_rad, 1 / rays.step_rad, rays.first_m, 1 / rays.step_m
    for row in prange(rows):
        line = np.empty((4, (lattice_m.shape[2] - 1) * every + 1))
        i, share = row // every, row % every / every
        for axis in range(2):
            for j in range(lattice_m.shape[2] - 1):
                start_m = lattice_m[axis, i, j] * (1 - share) + lattice_m[axis, i + 1, j] * share
                step_m = (
                    lattice_m[axis, i, j + 1] * (1 - share) + lattice_m[axis, i + 1, j + 1] * share - start_m
                ) / every
                for cell in range(every):
                    line[axis, j * every + cell] = start_m + cell * step_m
        _polar(line[0], line[1], line[2, :columns], line[3])
        for column in range(columns):
            range_m = line[2, column]
            place = min(max((line[3, column] - first_rad) * per_rad, 0.0), len(slope) - 1.000001)
            ray, ring = int(place), min(max(int((range_m - first_m) * per_m), 0), slope.shape[1] - 1)
            horizon = slope[ray, ring] + (place - ray) * (slope[ray + 1, ring] - slope[ray, ring])
            height_m = antenna_m + (horizon + curvature * range_m) * range_m - ground_m[row, column]
            hidden_m[row, column] = np.inf if range_m > reach_m else 0.0 if height_m < 0 else height_m
            ranges_m[row, column], past_gap[row, column] = (
                range_m,
                min(gap_m[ray], gap_m[ray + 1]) < range_m - rays.step_m,
            )
