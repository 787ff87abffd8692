"""The radars' part of a ceiling map, one radar over one tile at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from standoff.engine.executor import Executor
from standoff.engine.needed_paths import LONGEST_M
from standoff.engine.run import Progress
from standoff.model.findings import Assumption
from standoff.model.impacts import GRADES
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.physics.arrays import Floats
from standoff.physics.radar.pulse import unambiguous_range_m
from standoff.physics.threads import in_threads
from standoff.planning.ceiling.bands import Bands, ShownRanges, apply_zones
from standoff.planning.ceiling.grid import RasterGrid
from standoff.planning.ceiling.sweep import Rays, rays_over
from standoff.scene.ground.placement import DEEPEST_POLDER_M
from standoff.scene.scene import Scene, scene_with
from standoff.scene.zones import height_rules
from standoff.terrain.files.void_codes import DEEPEST_LAND_M
from standoff.terrain.geodesy import destination, range_and_bearing
from standoff.terrain.mosaic import Terrain

TILE_CELLS = 4_096
_CELLS_PER_STRIP = 900_000
# Its rows and columns in the whole map, and its own grid.
_Tile = tuple[tuple[slice, slice], RasterGrid]


@dataclass(frozen=True)
class CeilingOptions:
    """What the limit keeps clear of."""

    avoids_concern: bool = True
    rotor_radius_m: float = 75.0
    # Rays are no closer than this; for a quick picture.
    least_spacing_m: float = 0.0
    # The grade that a turbine must stay under, in place of verdicts; and the tallest tip that is then tried.
    grade: int | None = None
    tallest_tip_m: float = 350.0

    @property
    def avoided(self) -> str:
        if self.grade is not None:
            return GRADES[self.grade].value
        return "concern" if self.avoids_concern else "conflict"


@dataclass(frozen=True, eq=False)
class TilePart:
    """What is slow to work out for one radar over one tile. It is far smaller than the tile's cells."""

    rays: Rays
    rules: Floats
    shown: ShownRanges
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class TileTask:
    """One radar over one tile, as a `executor.Task`."""

    study: Study
    grid: RasterGrid
    options: CeilingOptions

    @property
    def identity(self) -> object:
        return self.grid, self.options

    def packed(self) -> "TileTask":
        return self

    def run(self, terrain: Terrain, _: Scene | None) -> TilePart:
        scene, (radar,) = scene_with(self.study, terrain), self.study.radars
        site, rules = scene.site(radar), _height_rules(scene, radar, self.options, self.grid)
        reach_m = _reach_m(scene, radar, rules)
        rays = rays_over(terrain, site, scene.k_factor, self.grid, reach_m, self.options.least_spacing_m)
        return TilePart(rays, rules, _shown(scene, radar), tuple(scene.assumptions), tuple(scene.warnings))


class _Work(NamedTuple):
    radar: int  # from 1
    tile: int
    corner: tuple[int, int]
    task: TileTask


def known_ground_amsl_m(scene: Scene, grid: RasterGrid) -> Floats:
    """A pit hides any turbine, so ground that no turbine could stand on is unknown."""
    ground_m = grid.ground_amsl_m(scene.terrain)
    if (ground_m < DEEPEST_POLDER_M).any():
        ground_m[ground_m < DEEPEST_LAND_M] = np.nan
        if scene.study.terrain.sea_level_m is None:
            scene.warn(
                "Some of the map's ground lies well under sea level. If that is the seabed, "
                'set terrain.sea_level = "0 m": heights are measured from the ground.'
            )
    return ground_m


def _height_rules(scene: Scene, radar: Radar, options: CeilingOptions, grid: RasterGrid) -> Floats:
    rules = height_rules(scene, radar, ("conflict", "concern") if options.avoids_concern else ("conflict",))
    # So that no zone bulges, or hides, between the cells' centres.
    rules[:, 0] = np.hypot(rules[:, 0], grid.half_diagonal_m)
    return rules


def _shown(scene: Scene, radar: Radar) -> ShownRanges:
    """An echo from beyond the radar's range comes in on the next pulse, if the PRF lets it."""
    max_range_m, trip_m = radar.max_range_m or np.inf, np.inf
    if radar.prf_hz and radar.kind != "secondary":
        trip_m = unambiguous_range_m(radar.prf_hz)
    farthest_m = max(max_range_m, LONGEST_M) if trip_m < LONGEST_M else max_range_m
    return ShownRanges(max_range_m, trip_m, min(farthest_m, scene.study.scope.radar_reach_m or np.inf))


def _reach_m(scene: Scene, radar: Radar, rules: Floats) -> float:
    widest_m = rules[:, 0].max(initial=_shown(scene, radar).farthest_m)
    return float(min(widest_m, scene.study.scope.radar_reach_m or np.inf))


def planned_reach_m(whole: Scene, radar: Radar, options: CeilingOptions, grid: RasterGrid) -> float:
    """In a scene of its own, so that a radar out of reach adds no notes."""
    scene = Scene(whole.study, whole.terrain, whole.turbine_ground)
    return min(_reach_m(scene, radar, _height_rules(scene, radar, options, grid)), LONGEST_M)


def radar_bands(
    whole: Scene, grid: RasterGrid, options: CeilingOptions, executor: Executor, progress: Progress
) -> tuple[Floats, list[Radar]]:
    """The bands as the radars leave them, and the radars that do not reach the map."""
    radars, tiles = whole.study.radars, list(grid.tiles(TILE_CELLS))
    work = _plan_work(whole, grid, options, tiles)
    bands = Bands(grid.rows, grid.columns, options.avoids_concern)
    firsts = _blank_uncovered(whole, bands, tiles, work)
    for done, part in enumerate(executor.run([one.task for one in work], whole)):
        one = work[done]
        _lower_by_strips(whole, bands, one, part, is_first=firsts.get(one.tile) is one)
        whole.assumptions |= dict.fromkeys(part.assumptions)
        whole.warnings |= dict.fromkeys(part.warnings)
        progress(done + 1, len(work), radars[one.radar - 1].name)
    reaching = {one.radar for one in work}
    return bands.finished(), [radar for number, radar in enumerate(radars, start=1) if number not in reaching]


def _lower_by_strips(whole: Scene, bands: Bands, work: _Work, part: TilePart, is_first: bool) -> None:
    """A few rows at a time, so that only the bands are held whole."""
    grid, rays, (corner_row, corner_column) = work.task.grid, part.rays, work.corner
    rows = _CELLS_PER_STRIP // grid.columns + 1
    for top in range(0, grid.rows, rows):
        ground_m = known_ground_amsl_m(whole, grid.window(top, 0, min(rows, grid.rows - top), grid.columns))
        view, beam = rays.view(top, ground_m), (rays.antenna_amsl_m, rays.curvature_per_m)
        in_threads(len(ground_m), 32, apply_zones, view, ground_m, part.rules, *beam, part.shown)
        bands.lower(corner_row + top, corner_column, view, work.radar, is_first)


def _plan_work(
    whole: Scene, grid: RasterGrid, options: CeilingOptions, tiles: Sequence[_Tile]
) -> list[_Work]:
    """A task for each radar and each tile that it reaches."""
    bare = replace(
        whole.study,
        turbines=whole.study.turbines.take(np.zeros(0, int)),
        farms=(),
        links=(),
        routes=(),
        assumptions=(),
        warnings=(),
    )
    work = []
    for number, radar in enumerate(whole.study.radars, start=1):
        reach_m = planned_reach_m(whole, radar, options, grid)
        for index, tile in enumerate(tiles):
            if reached := _window_in_reach(tile, radar, reach_m):
                # A site that does not fit the terrain is refused before any work is done.
                whole.site(radar)
                corner, window = reached
                work.append(
                    _Work(number, index, corner, TileTask(replace(bare, radars=(radar,)), window, options))
                )
    return work


def _window_in_reach(tile: _Tile, radar: Radar, reach_m: float) -> tuple[tuple[int, int], RasterGrid] | None:
    """The part of a tile that the radar reaches: its corner in the whole map, and its grid."""
    (rows, columns), grid = tile
    if grid.least_range_m(radar.lat, radar.lon) > reach_m:
        return None
    top, left, bottom, right = 0, 0, grid.rows, grid.columns
    if reach_m < range_and_bearing(radar.lat, radar.lon, *grid.lattice())[0].max():
        row, column = grid.cell_of(*destination(radar.lat, radar.lon, np.arange(360.0), 1.001 * reach_m))
        top, left = max(int(row.min()), 0), max(int(column.min()), 0)
        bottom, right = min(int(row.max()) + 2, bottom), min(int(column.max()) + 2, right)
    if top >= bottom or left >= right:
        return None
    return (rows.start + top, columns.start + left), grid.window(top, left, bottom - top, right - left)


def _blank_uncovered(
    whole: Scene, bands: Bands, tiles: Sequence[_Tile], work: list[_Work]
) -> dict[int, _Work]:
    """Blanks each tile that its first task does not cover whole. Gives, by tile, the first tasks that do."""
    firsts = {one.tile: one for one in work[::-1]}
    for index, ((rows, columns), tile) in enumerate(tiles):
        if index not in firsts or firsts[index].task.grid != tile:
            firsts.pop(index, None)
            bands.blank(rows.start, columns.start, known_ground_amsl_m(whole, tile))
    return firsts
