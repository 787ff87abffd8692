"""Radio paths over a study's terrain."""

from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.constants import EARTH_RADIUS_M, LIGHT_SPEED_M_S
from standoff.physics.decibels import free_space_loss_db
from standoff.physics.propagation import p452
from standoff.physics.propagation.path_analysis import COASTAL_LAND, INLAND, SEA, Paths
from standoff.scene.ground.placement import Site
from standoff.scene.ground.sightlines import describe_gap
from standoff.scene.memory import Memory, row_names
from standoff.scene.waters.lakes import large_lake_amsl_m
from standoff.terrain.geodesy import range_and_bearing
from standoff.terrain.mosaic import Terrain
from standoff.terrain.profiles import Outline

_COAST_REACH_M, _COAST_HEIGHT_M = 50_000.0, 100.0
_PATHS_PER_BATCH = 4_000


class Points(NamedTuple):
    """Antennas or scatterers; the columns broadcast against each other."""

    lat: Real
    lon: Real
    amsl_m: Real
    ground_amsl_m: Real

    @classmethod
    def of(cls, site: Site) -> "Points":
        return cls(site.lat, site.lon, site.amsl_m, site.ground_amsl_m)

    def take(self, chosen: Ints) -> "Points":
        return Points(*(column if np.ndim(column) == 0 else np.asarray(column)[chosen] for column in self))


class LegLoss(NamedTuple):
    free_space_db: Floats
    diffraction_db: Floats  # zero over a gap, so that the loss is never overstated
    has_gap: Bools
    slant_m: Floats

    @property
    def total_db(self) -> Floats:
        return self.free_space_db + self.diffraction_db


def outline_paths(
    outline: Outline, length_m: Floats, start_amsl_m: Real, end_amsl_m: Real, sea_amsl_m: float
) -> Paths:
    """Profiles from outlines and the ground at both ends. A gap is given the lowest ground of its path.

    Land counts as coastal if it is low and near sea that lies on the same path.
    """
    count, points = len(length_m), outline.range_m.shape[1] + 2
    x, z = np.zeros((2, count, points))
    span_m = np.maximum(length_m, 1.0)[:, None]
    x[:, 1:-1], x[:, -1:] = np.clip(outline.range_m, 1e-6 * span_m, (1 - 1e-6) * span_m), span_m
    z[:, 0], z[:, 1:-1], z[:, -1] = start_amsl_m, outline.amsl_m, end_amsl_m
    z = np.where(np.isnan(z), np.nan_to_num(np.fmin.reduce(z, axis=1, keepdims=True)), z)
    zone = _zones(x, z, np.where(np.abs(z - sea_amsl_m) < 1e-3, sea_amsl_m, np.nan))
    first = np.arange(count) * points
    return Paths(first, first + points, x.ravel(), z.ravel(), np.zeros(z.size), zone.ravel())


def _zones(distance_m: Floats, ground_amsl_m: Floats, water_amsl_m: Floats) -> Ints:
    """The zones of ITU-R P.452, by path and point. The water's level is NaN on land."""
    is_water = np.isfinite(water_amsl_m)
    if not is_water.any():
        return np.full(is_water.shape, INLAND, np.int8)
    behind_m = distance_m - np.maximum.accumulate(np.where(is_water, distance_m, -np.inf), axis=1)
    ahead_m = np.minimum.accumulate(np.where(is_water, distance_m, np.inf)[:, ::-1], axis=1)[:, ::-1]
    is_near = np.minimum(behind_m, ahead_m - distance_m) <= _COAST_REACH_M
    is_low = ground_amsl_m - np.fmax.reduce(water_amsl_m, axis=1, keepdims=True) <= _COAST_HEIGHT_M
    return np.select([is_water, is_near & is_low], [SEA, COASTAL_LAND], INLAND).astype(np.int8)


def _with_large_lakes(terrain: Terrain, start: Site, bearing_deg: float, path: Paths) -> Paths:
    """For ITU-R P.452 a large lake is sea, and its shore is coast."""
    lake_amsl_m = large_lake_amsl_m(terrain, start, bearing_deg, path)
    if np.isnan(lake_amsl_m).all():
        return path
    water_amsl_m = np.where(path.zone == SEA, path.ground_amsl_m, lake_amsl_m)
    return path._replace(zone=_zones(path.distance_m[None], path.ground_amsl_m[None], water_amsl_m[None])[0])


def cut_path(terrain: Terrain, a: Site, b: Site) -> tuple[Paths, str]:
    """The profile between two sites at the terrain's full detail, and a sentence on its first gap, if any."""
    length_m, bearing_deg = (float(value) for value in range_and_bearing(a.lat, a.lon, b.lat, b.lon))
    finest_m = min((raster.cell_m for raster in terrain.rasters), default=200.0)
    profiles = terrain.profiles(a.lat, a.lon, bearing_deg, length_m)
    outline = profiles.outline(int(np.clip(3 * length_m / finest_m, 64, 8_000)))
    gaps = profiles.gaps()
    gap = (
        describe_gap(a, bearing_deg, gaps.start_m[0], gaps.end_m[0], gaps.surface[0])
        if gaps.total_m[0]
        else ""
    )
    path = outline_paths(
        outline, profiles.length_m, a.ground_amsl_m, b.ground_amsl_m, terrain.sea_level_m or 0
    )
    return _with_large_lakes(terrain, a, bearing_deg, path), gap


def to_coast_m(paths: Paths) -> tuple[float, float]:
    """From each end of a single path, along it, to the first sea."""
    sea_m = paths.distance_m[paths.zone == SEA]
    return (
        (float(sea_m[0]), float(paths.length_m[0] - sea_m[-1]))
        if len(sea_m)
        else (p452.FAR_FROM_COAST_M,) * 2
    )


def sea_share(paths: Paths) -> Floats:
    """Of each path's points, which lie at about equal steps."""
    so_far = np.concatenate([[0], np.cumsum(paths.zone == SEA)])
    return np.asarray((so_far[paths.stop] - so_far[paths.first]) / (paths.stop - paths.first))


def water_amsl_m(paths: Paths) -> tuple[float, float]:
    """The level of the sea or large lake that each end of a single path comes to first; 0 without one."""
    levels_m = paths.ground_amsl_m[paths.zone == SEA]
    return (float(levels_m[0]), float(levels_m[-1])) if len(levels_m) else (0.0, 0.0)


def off_the_ground_m(paths: Paths, tx_amsl_m: Real, rx_amsl_m: Real) -> tuple[Floats, Floats]:
    """Antenna altitudes raised to the least height that the diffraction formulas allow."""
    floor_m = paths.ground_amsl_m[[paths.first, paths.stop - 1]] + p452.LOWEST_ANTENNA_M
    return np.fmax(tx_amsl_m, floor_m[0]), np.fmax(rx_amsl_m, floor_m[1])


def diffraction_db(
    paths: Paths, tx_amsl_m: Real, rx_amsl_m: Real, k_factor: float, frequency_hz: float, vertical: bool
) -> Floats:
    """Median diffraction loss by the delta-Bullington method."""
    ends_m = off_the_ground_m(paths, tx_amsl_m, rx_amsl_m)
    return p452.delta_bullington(paths, *ends_m, k_factor * EARTH_RADIUS_M, frequency_hz, vertical).loss_db


def leg_loss(
    terrain: Terrain,
    a: Points,
    b: Points,
    k_factor: float,
    frequency_hz: float,
    vertical: bool,
    bins: int = 128,
    memory: Memory | None = None,
) -> LegLoss:
    """Free-space and diffraction loss between pairs of points. With a memory, each pair is traced only once."""
    ends, air = (
        np.array(np.broadcast_arrays(*a, *b), float).reshape(8, -1),
        (k_factor, frequency_hz, vertical),
    )

    def trace(chosen: Ints) -> Floats:
        parts = np.array_split(chosen, len(chosen) // _PATHS_PER_BATCH + 1)
        return np.concatenate([_traced_legs(terrain, ends[:, part], air, bins) for part in parts])

    rows = (
        memory.rows((leg_loss, air, bins), row_names(*ends), trace)
        if memory
        else trace(np.arange(ends.shape[1]))
    )
    slant_m, loss_db, has_gap = rows[:, 0], rows[:, 1], rows[:, 2] > 0
    free_space_db = free_space_loss_db(slant_m, LIGHT_SPEED_M_S / frequency_hz)
    return LegLoss(free_space_db, np.where(has_gap, 0.0, loss_db), has_gap, slant_m)


def _traced_legs(terrain: Terrain, ends: Floats, air: tuple[float, float, bool], bins: int) -> Floats:
    """For each leg its slant length, its diffraction loss, and 1 if it has a gap."""
    lat, lon, from_m, from_ground_m, to_lat, to_lon, to_m, to_ground_m = ends
    length_m, bearing_deg = range_and_bearing(lat, lon, to_lat, to_lon)
    loss_db, has_gap = np.zeros(len(lat)), np.isnan(from_m + to_m)
    for chosen, profiles in terrain.profile_batches(lat, lon, bearing_deg, length_m):
        grounds_m = from_ground_m[chosen], to_ground_m[chosen]
        paths = outline_paths(profiles.outline(bins), length_m[chosen], *grounds_m, terrain.sea_level_m or 0)
        loss_db[chosen] = diffraction_db(paths, from_m[chosen], to_m[chosen], *air)
        has_gap[chosen] |= profiles.gaps().total_m > 0
    return np.column_stack([np.hypot(length_m, np.nan_to_num(to_m - from_m)), loss_db, has_gap])
