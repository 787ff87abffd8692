"""The height that a radar cannot see, at every cell of a grid.

Rays are traced exactly, about as close together as the terrain's cells. A cell takes the horizon between
the two rays that flank it, just short of its own range.
"""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import (
    Bools,
    Floats,
    Ints,
    allocating_vector_part,
    kernel,
    kernel_part,
    vector_part,
)
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.threads import in_threads
from standoff.planning.ceiling.grid import RasterGrid
from standoff.scene.ground.placement import Site
from standoff.terrain.geodesy import range_and_bearing, wrap_deg
from standoff.terrain.horizons import Horizons, trace_horizons
from standoff.terrain.mosaic import Terrain

# Positions are exact at lattice points about this far apart, and interpolated between them.
_LATTICE_M = 1_500.0
# At the far corner, rays are at most so many of the terrain's cells apart, and at most this angle.
_SPACING_CELLS, _SPACING_RAD = 1.5, 1 / 2_000
_FEWEST_RAYS, _MOST_RAYS, _MOST_STEPS = 64, 24_000, 3_000


class Viewshed(NamedTuple):
    """By row and column. The height is a lower bound behind a gap, and infinite on known ground out of reach."""

    hidden_agl_m: Floats
    range_m: Floats
    past_gap: np.ndarray


class _Lattice(NamedTuple):
    """The exact position of every so many cells, as seen from the radar."""

    every: int
    # How much nearer or farther a cell may be than the points round it.
    spare_m: float
    middle_deg: float
    range_m: Floats
    # Clockwise from the middle bearing.
    turn_rad: Floats


class Rays(NamedTuple):
    """The horizons round a radar, and what finds each cell of a grid among them."""

    horizons: Horizons
    first_rad: float
    rays_per_rad: float
    # Ahead and to the right of the radar, at every so many cells.
    lattice_m: Floats
    every: int
    antenna_amsl_m: float
    curvature_per_m: float
    reach_m: float

    def view(self, top: int, ground_amsl_m: Floats) -> Viewshed:
        """Of some whole rows of the grid, from `top` on."""
        view = Viewshed(
            np.empty_like(ground_amsl_m), np.empty_like(ground_amsl_m), np.empty(ground_amsl_m.shape, bool)
        )
        in_threads(len(ground_amsl_m), 32, _fill, view, self, top, ground_amsl_m)
        return view


def rays_over(
    terrain: Terrain, site: Site, k_factor: float, grid: RasterGrid, reach_m: float, least_spacing_m: float
) -> Rays:
    lattice = _polar_lattice(site, grid)
    ray_rad, horizons = _trace_fan(terrain, site, k_factor, lattice, reach_m, least_spacing_m)
    return Rays(
        horizons,
        first_rad=float(ray_rad[0]),
        rays_per_rad=(len(ray_rad) - 1) / float(ray_rad[-1] - ray_rad[0]),
        lattice_m=lattice.range_m * np.stack([np.cos(lattice.turn_rad), np.sin(lattice.turn_rad)]),
        every=lattice.every,
        antenna_amsl_m=float(site.amsl_m),
        curvature_per_m=1 / (2 * k_factor * EARTH_RADIUS_M),
        reach_m=float(min(reach_m, 1e30)),
    )


def _polar_lattice(site: Site, grid: RasterGrid) -> _Lattice:
    every = max(int(_LATTICE_M / max(grid.sides_m)), 1)
    rows, columns = (np.arange(0.0, count + every, every) for count in (grid.rows, grid.columns))
    range_m, bearing_deg = range_and_bearing(site.lat, site.lon, *grid.position(rows[:, None], columns))
    middle_deg = float(bearing_deg[len(rows) // 2, len(columns) // 2])
    turn_rad = np.radians(wrap_deg(bearing_deg - middle_deg))
    return _Lattice(every, 1.5 * every * max(grid.sides_m), middle_deg, range_m, turn_rad)


def _trace_fan(
    terrain: Terrain, site: Site, k_factor: float, lattice: _Lattice, reach_m: float, least_spacing_m: float
) -> tuple[Floats, Horizons]:
    """The rays that span the lattice, as turns from its middle bearing, and their horizons."""
    near_m = max(float(lattice.range_m.min()) - lattice.spare_m, 0.0)
    far_m = min(float(lattice.range_m.max()), reach_m)
    low_rad, high_rad = -math.pi, math.pi
    if near_m > 0:
        low_rad, high_rad = float(lattice.turn_rad.min()), float(lattice.turn_rad.max())
    finest_m = min((raster.cell_m for raster in terrain.rasters), default=100.0)
    spacing_m = max(min(_SPACING_CELLS * finest_m, _SPACING_RAD * far_m), least_spacing_m, 1e-3)
    count = int(np.clip((high_rad - low_rad) * far_m / spacing_m, _FEWEST_RAYS, _MOST_RAYS)) + 1
    ray_rad = np.linspace(low_rad, high_rad, count)
    return ray_rad, trace_horizons(
        terrain,
        site.lat,
        site.lon,
        site.amsl_m,
        k_factor,
        lattice.middle_deg + np.degrees(ray_rad),
        np.minimum(_farthest_m(ray_rad, lattice.turn_rad, lattice.range_m) + lattice.spare_m, far_m),
        near_m,
        max(spacing_m / 2, (far_m - near_m) / _MOST_STEPS),
    )


def _farthest_m(ray_rad: Floats, turn_rad: Floats, range_m: Floats) -> Floats:
    """How far each ray runs before it leaves the grid for good."""
    bins = min(90, max(min(range_m.shape) // 2, 1))

    def bin_of(angle_rad: Floats) -> np.ndarray:
        return np.asarray(
            np.clip((angle_rad - ray_rad[0]) / (ray_rad[-1] - ray_rad[0]) * bins, 0, bins - 1).astype(int)
        )

    farthest_m = np.zeros(bins)
    np.maximum.at(farthest_m, bin_of(turn_rad), range_m)
    farthest_m[farthest_m == 0] = range_m.max()
    return np.asarray(np.max([np.roll(farthest_m, shift) for shift in (-1, 0, 1)], axis=0)[bin_of(ray_rad)])


@vector_part
def _spread(first_m: Floats, second_m: Floats, share: float, every: int, line_m: Floats) -> None:
    """A row of cells' coordinates, from the two rows of the lattice that flank it."""
    for j in range(len(first_m) - 1):
        start_m = first_m[j] * (1 - share) + second_m[j] * share
        step_m = (first_m[j + 1] * (1 - share) + second_m[j + 1] * share - start_m) / every
        for cell in range(every):
            line_m[np.uint32(j * every + cell)] = start_m + cell * step_m


@vector_part
def _polar(ahead_m: Floats, right_m: Floats, range_m: Floats, turn_rad: Floats) -> None:
    """The arctangent by half the angle and a series, in float32 so that eight run at a time; within 10⁻⁶."""
    one = np.float32(1)
    for i in range(len(range_m)):
        x, y = abs(ahead_m[i]), abs(right_m[i])
        length_m = np.sqrt(x * x + y * y) + np.float32(1e-9)
        t = min(x, y) / (length_m + max(x, y))
        series = np.float32(0)
        for odd in (15, 13, 11, 9, 7, 5, 3, 1):
            series = one / np.float32(odd) - t * t * series
        angle = (t + t) * series
        angle = angle if x >= y else np.float32(math.pi / 2) - angle
        angle = angle if ahead_m[i] >= 0 else np.float32(math.pi) - angle
        range_m[i], turn_rad[i] = length_m, angle if right_m[i] >= 0 else -angle


@allocating_vector_part
def _look_up(
    horizons: Horizons,
    first_rad: float,
    rays_per_rad: float,
    range_m: Floats,
    turn_rad: Floats,
    past_gap: Bools,
) -> None:
    """Puts each cell's horizon in place of its angle."""
    (legs, rays), steps, gap_m = horizons.slope.shape, horizons.rises.shape[1], horizons.gap_m
    slope, rise, rises = horizons.slope.ravel(), horizons.rise.ravel(), horizons.rises.ravel()
    count, one, legs_per_m = len(range_m), np.uint32(1), 1 / horizons.leg_m
    ray, cell, step = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count, np.uint32)
    for i in range(count):
        place = min(max((turn_rad[i] - first_rad) * rays_per_rad, 0.0), rays - 1.000001)
        along = min(range_m[i] * legs_per_m, legs - 1e-9)
        turn_rad[i], ray[i] = place - np.floor(place), np.int32(place)
        cell[i], step[i] = (
            np.int32(np.floor(along) * rays + np.floor(place)),
            np.int32((along - np.floor(along)) * steps),
        )
    for i in range(count):
        at = cell[i]
        left, right = slope[at], slope[at + one]
        if rise[at] | rise[at + one]:
            left = max(left, rises[np.uint64(rise[at] * steps + step[i])])
            right = max(right, rises[np.uint64(rise[at + one] * steps + step[i])])
        turn_rad[i] = left + turn_rad[i] * (right - left)
    step_m = horizons.leg_m / steps
    for i in range(count):
        past_gap[i] = min(gap_m[ray[i]], gap_m[ray[i] + one]) < range_m[i] - step_m


@kernel_part
def _heights(
    slope: Floats, range_m: Floats, ground_m: Floats, antenna_m: float, curvature: float, reach_m: float
) -> None:
    """Puts each cell's hidden height in place of its horizon."""
    for i in range(len(slope)):
        height_m = antenna_m + (slope[i] + curvature * range_m[i]) * range_m[i]
        height_m = (np.inf if range_m[i] > reach_m else height_m) - ground_m[i]
        slope[i] = 0.0 if height_m < 0 else height_m


@kernel
def _fill(tasks: Ints, view: Viewshed, rays: Rays, top: int, ground_m: Floats) -> None:
    (hidden_m, range_m, past_gap), lattice_m, every = view, rays.lattice_m, rays.every
    line_m = np.empty((2, (lattice_m.shape[2] - 1) * every + 1), np.float32)
    for row in tasks:
        i, share = (top + row) // every, (top + row) % every / every
        for axis in range(2):
            _spread(lattice_m[axis, i], lattice_m[axis, i + 1], share, every, line_m[axis])
        _polar(line_m[0], line_m[1], range_m[row], hidden_m[row])
        _look_up(rays.horizons, rays.first_rad, rays.rays_per_rad, range_m[row], hidden_m[row], past_gap[row])
        _heights(
            hidden_m[row],
            range_m[row],
            ground_m[row],
            rays.antenna_amsl_m,
            rays.curvature_per_m,
            rays.reach_m,
        )
