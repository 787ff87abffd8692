"""How each cell of a map lies to a radar or link."""

from dataclasses import dataclass

import numpy as np

from standoff.engine.needed_paths import LONGEST_M
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.earth import curvature_per_m
from standoff.planning.ceiling.grid import RasterGrid
from standoff.planning.ceiling.likeness import APART, Kinds, height_trait, kinds_of, range_trait, slope_trait
from standoff.planning.ceiling.sweep import rays_over
from standoff.scene.ground.placement import Site
from standoff.scene.receiver.reach import reach_at
from standoff.scene.routes import follow
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import range_and_bearing

_BEARING_TRAIT_PER_RAD = 3.0
_LATTICE = 65


@dataclass(frozen=True, eq=False)
class Exposure:
    """For the cells that have ground and are in reach."""

    # Their places in the flattened grid.
    cells: Ints
    # The height from which a turbine is in sight. Behind a gap it is a lower bound.
    hidden_m: Floats
    past_gap: Bools
    kinds: Kinds


def exposure_to(
    scene: Scene, victim: Radar | Link, grid: RasterGrid, ground_m: Floats, reach_m: float
) -> Exposure | None:
    """None if no cell with ground is within `reach_m` of the radar, the link's path or the ship's route."""
    if isinstance(victim, Link):
        return _to_link(scene, victim, grid, ground_m, reach_m)
    if victim.route:
        return _to_ship(scene, victim, grid, ground_m, reach_m)
    return _to_radar(scene, victim, grid, ground_m, reach_m)


def _to_radar(
    scene: Scene, radar: Radar, grid: RasterGrid, ground_m: Floats, reach_m: float
) -> Exposure | None:
    site = scene.site(radar)
    view = rays_over(scene.terrain, site, scene.k_factor, grid, min(reach_m, LONGEST_M), 0.0).view(
        0, ground_m
    )
    if not len(cells := np.flatnonzero(np.isfinite(view.hidden_agl_m))):
        return None
    hidden_m, range_m, ground_m = (one.ravel()[cells] for one in (view.hidden_agl_m, view.range_m, ground_m))
    range_m, past_gap = np.maximum(range_m, 1), view.past_gap.ravel()[cells]
    curvature = np.float32(curvature_per_m(scene.k_factor))
    slope = (ground_m + hidden_m - np.float32(site.amsl_m)) / range_m - curvature * range_m
    sort = _is_shown(scene, radar, range_m) + np.float32(2) * past_gap
    if radar.kind == "marine":
        sort += np.float32(4) * (np.abs(ground_m - (scene.terrain.sea_level_m or 0)) < 0.01)
    toward = [one[cells] * _BEARING_TRAIT_PER_RAD / range_m for one in _offsets_m(grid, site, 0.0)]
    traits = [range_trait(range_m), height_trait(hidden_m), slope_trait(slope), *toward, APART * sort]
    return Exposure(cells, hidden_m, past_gap, kinds_of(traits))


def _is_shown(scene: Scene, radar: Radar, range_m: Floats) -> Bools:
    """Whether the radar shows any part of the scene's turbine at these ranges."""
    step_m, radius_m = 10.0, float(scene.turbines.rotor_diameter_m[0]) / 2
    shown = reach_at(radar, np.arange(0, range_m.max() + 2 * step_m, step_m), radius_m + step_m).is_shown
    return np.asarray((shown[:-1] | shown[1:])[(range_m / step_m).astype(np.int32)])


def _to_link(scene: Scene, link: Link, grid: RasterGrid, ground_m: Floats, reach_m: float) -> Exposure | None:
    tx, rx = scene.ends(link)
    length_m, bearing_deg = map(float, range_and_bearing(tx.lat, tx.lon, rx.lat, rx.lon))
    along_m, aside_m = _offsets_m(grid, tx, bearing_deg)
    apart_m = np.hypot(aside_m, along_m - np.clip(along_m, 0, length_m))
    if not len(cells := np.flatnonzero(np.isfinite(ground_m).ravel() & (apart_m <= reach_m))):
        return None
    views = [
        rays_over(scene.terrain, end, scene.k_factor, grid, np.inf, 0.0).view(0, ground_m) for end in (tx, rx)
    ]
    # What it scatters must come from one end and reach the other.
    hidden_m = np.maximum(*(view.hidden_agl_m.ravel()[cells] for view in views))
    past_gap = (views[0].past_gap | views[1].past_gap).ravel()[cells]
    traits = [
        *(range_trait(view.range_m.ravel()[cells]) / 2 for view in views),
        range_trait(apart_m[cells]) / 2,
        height_trait(hidden_m),
        np.float32(APART) * past_gap,
    ]
    return Exposure(cells, hidden_m, past_gap, kinds_of(traits))


def _to_ship(
    scene: Scene, radar: Radar, grid: RasterGrid, ground_m: Floats, reach_m: float
) -> Exposure | None:
    """A ship sees a turbine from many sides, so only the distance from its lane and the place along it count."""
    track = follow(scene.study.route_of(radar), 50.0, 20_000)
    from scipy.spatial import KDTree

    origin = Site(float(track.lat[0]), float(track.lon[0]), 0.0, 0.0)
    range_m, bearing_deg = range_and_bearing(origin.lat, origin.lon, track.lat, track.lon)
    lane_m = (range_m * np.array([np.cos(np.radians(bearing_deg)), np.sin(np.radians(bearing_deg))])).T
    cells = np.flatnonzero(np.isfinite(ground_m))
    places_m = np.column_stack([one[cells] for one in _offsets_m(grid, origin, 0.0)])
    # Within 2 %, which is much quicker far from a long lane.
    apart_m, nearest = KDTree(lane_m).query(places_m, eps=0.02)
    if not (near := apart_m <= 1.02 * reach_m).any():
        return None
    cells, apart_m, along_m = cells[near], apart_m[near], track.along_m[nearest[near]]
    traits = [range_trait(apart_m), along_m / 5_000, height_trait(ground_m.ravel()[cells]) / 2]
    return Exposure(cells, np.zeros(len(cells), np.float32), np.zeros(len(cells), bool), kinds_of(traits))


def _offsets_m(grid: RasterGrid, origin: Site, ahead_deg: float) -> list[Floats]:
    """Each cell's distance ahead of a site and to its right, interpolated between exact ones."""
    rows, columns = (np.linspace(0, count - 1, _LATTICE) for count in (grid.rows, grid.columns))
    range_m, bearing_deg = range_and_bearing(origin.lat, origin.lon, *grid.position(rows[:, None], columns))
    turn_rad = np.radians(bearing_deg - ahead_deg)
    down, across = (_spreading(count) for count in (grid.rows, grid.columns))
    return [
        (down @ (range_m * part(turn_rad)).astype(np.float32) @ across.T).ravel() for part in (np.cos, np.sin)
    ]


def _spreading(count: int) -> Floats:
    """The matrix that interpolates from the lattice to so many cells."""
    place = np.linspace(0, _LATTICE - 1, count)[:, None]
    return np.asarray(np.maximum(1 - np.abs(place - np.arange(_LATTICE)), 0), np.float32)
