"""How tall may one build, at every cell of a map?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from standoff.checks.link_clearance import corridor_of
from standoff.checks.run import Progress, note_terrain
from standoff.checks.scene import Scene, scene_with
from standoff.checks.workshop import Workshop
from standoff.checks.zone import height_rules
from standoff.model.findings import Assumption
from standoff.model.layers import Grid, Relief
from standoff.model.link import Link
from standoff.model.radar import Radar
from standoff.model.study import Study
from standoff.physics.arrays import Floats, Ints
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.planning.bands import GOVERNING, LIMIT, LINK, Bands, apply_zones
from standoff.planning.sheet import Sheet
from standoff.planning.sweep import View, view_of
from standoff.terrain.geodesy import destination, range_and_bearing
from standoff.terrain.mosaic import Terrain
from standoff.terrain.raster import projection_of

_TILE_CELLS = 4_096


@dataclass(frozen=True)
class Wish:
    """What the limit keeps clear of."""

    avoids_concern: bool = True
    rotor_radius_m: float = 75.0
    # Rays are no closer than this; for a quick picture.
    least_spacing_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Ceiling:
    """A ceiling map. `standoff.map_ceiling` makes one."""

    study: Study
    sheet: Sheet
    wish: Wish
    # By band, row and column, as in ceiling.tif: NaN where unknown, and infinite where nothing limits.
    bands: Floats
    # The radars and links, which the band "governing" numbers from 1.
    victims: tuple[str, ...]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    tip_height_agl_m: float | None = None
    relief: Relief | None = None

    def buildable(self) -> list[Any]:
        """Polygons, in longitude and latitude, of the cells where the given turbine keeps under the limit."""
        from rasterio.features import shapes

        fits = self.bands[LIMIT] >= (self.tip_height_agl_m or np.nan)
        cells = [shapely.geometry.shape(outline) for outline, _ in shapes(fits.view(np.uint8), mask=fits)]
        dense = shapely.segmentize(np.array(cells, object), 32)
        return list(
            shapely.transform(
                dense,
                lambda points: np.column_stack(
                    self.sheet.position(points[:, 1] - 0.5, points[:, 0] - 0.5)[::-1]
                ),
            )
        )

    def picture(self, relief: Relief, most_cells: int = 900) -> Grid:
        """The limit over a relief's area. Each cell has the lowest of those under it, and is unknown if one is."""
        from rasterio.warp import Resampling, reproject

        scale = min(most_cells / max(relief.values.shape), 1)
        rows, columns = (max(round(count * scale), 2) for count in relief.values.shape)
        values = np.full((rows, columns), -1, np.float32)
        target = degree_sheet(relief.south, relief.west, relief.north, relief.east, rows, columns).transform
        frames = {
            "src_transform": self.sheet.transform,
            "src_crs": self.sheet.wkt,
            "dst_transform": target,
            "dst_crs": "EPSG:4326",
        }
        is_finer = self.sheet.rows > 1.5 * rows
        source = np.nan_to_num(self.bands[LIMIT], nan=-1, posinf=1e6)
        reproject(
            source,
            values,
            resampling=Resampling.min if is_finer else Resampling.nearest,
            init_dest_nodata=False,
            **frames,
        )
        return Grid(
            relief.south, relief.west, relief.north, relief.east, np.where(values < 0, np.nan, values)
        )


@dataclass(frozen=True, eq=False)
class TilePart:
    # By row and column: the hidden height, the zones' limit, and where a gap makes those lower bounds.
    hidden_agl_m: Floats
    zone_agl_m: Floats
    past_gap: np.ndarray
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class TileTask:
    """One radar over one tile, as a `workshop.Task`."""

    study: Study
    sheet: Sheet
    wish: Wish

    @property
    def identity(self) -> object:
        return self.sheet, self.wish

    def packed(self) -> "TileTask":
        return self

    def run(self, terrain: Terrain, _: Scene | None) -> TilePart:
        scene, (radar,) = scene_with(self.study, terrain), self.study.radars
        site, ground_m, rules = (
            scene.site(radar),
            self.sheet.ground_amsl_m(terrain),
            _height_rules(scene, radar, self.wish),
        )
        reach_m = _reach_m(scene, radar, rules)
        view = view_of(
            terrain, site, scene.k_factor, self.sheet, ground_m, reach_m, self.wish.least_spacing_m
        )
        range_m = min(radar.max_range_m or np.inf, self.study.scope.radar_reach_m or np.inf)
        apply_zones(
            view, ground_m, rules, float(site.amsl_m), 1 / (2 * scene.k_factor * EARTH_RADIUS_M), range_m
        )
        return TilePart(*view, tuple(scene.assumptions), tuple(scene.warnings))


class _Work(NamedTuple):
    radar: int  # from 1
    tile: int
    corner: tuple[int, int]
    task: TileTask


def _height_rules(scene: Scene, radar: Radar, wish: Wish) -> Floats:
    return height_rules(scene, radar, ("conflict", "concern") if wish.avoids_concern else ("conflict",))


def _reach_m(scene: Scene, radar: Radar, rules: Floats) -> float:
    return min(
        rules[:, 0].max(initial=radar.max_range_m or np.inf), scene.study.scope.radar_reach_m or np.inf
    )


def compute_ceiling(
    whole: Scene, sheet: Sheet, wish: Wish, workshop: Workshop, progress: Progress
) -> Ceiling:
    study, tiles = whole.study, list(sheet.tiles(_TILE_CELLS))
    bare = replace(
        study,
        turbines=study.turbines.take(np.zeros(0, int)),
        farms=(),
        links=(),
        routes=(),
        assumptions=(),
        warnings=(),
    )
    work = [
        _Work(number, index, corner, TileTask(replace(bare, radars=(radar,)), window, wish))
        for number, radar in enumerate(study.radars, start=1)
        for index, corner, window in _in_reach(whole, radar, wish, tiles)
    ]
    stack, firsts = (
        Bands(sheet.rows, sheet.columns, wish.avoids_concern),
        {one.tile: one for one in work[::-1]},
    )
    for index, ((rows, columns), tile) in enumerate(tiles):
        if index not in firsts or firsts[index].task.sheet != tile:
            firsts.pop(index, None)
            stack.blank(rows.start, columns.start, tile.ground_amsl_m(whole.terrain))
    for done, part in enumerate(workshop.run([one.task for one in work], whole)):
        one, zoned = work[done], View(part.hidden_agl_m, part.zone_agl_m, part.past_gap)
        stack.lower(*one.corner, zoned, one.radar, is_first=firsts.get(one.tile) is one)
        whole.assumptions |= dict.fromkeys(part.assumptions)
        whole.warnings |= dict.fromkeys(part.warnings)
        progress(done + 1, len(work), study.radars[one.radar - 1].name)
    bands = stack.finished()
    links = [link for link in study.links if link.kind == "microwave"]
    for number, link in enumerate(links, start=len(study.radars) + 1):
        _lower_under_link(whole, sheet, bands, link, number, wish)
    note_terrain(whole)
    victims = tuple(victim.name for victim in list[Radar | Link]([*study.radars, *links]))
    return Ceiling(
        study,
        sheet,
        wish,
        bands,
        victims,
        (*study.assumptions, *whole.assumptions),
        (*study.warnings, *whole.warnings),
    )


def _in_reach(
    whole: Scene, radar: Radar, wish: Wish, tiles: Sequence[tuple[tuple[slice, slice], Sheet]]
) -> list[tuple[int, tuple[int, int], Sheet]]:
    """The part of each tile that the radar reaches, after the tile's index and its own corner in the whole."""
    reach_m, found = _reach_m(whole, radar, _height_rules(whole, radar, wish)), []
    for index, ((rows, columns), tile) in enumerate(tiles):
        range_m = range_and_bearing(radar.lat, radar.lon, *tile.lattice())[0]
        if range_m.min() - 0.05 * np.hypot(tile.rows, tile.columns) * max(tile.sides_m) > reach_m:
            continue
        top, left, bottom, right = 0, 0, tile.rows, tile.columns
        if reach_m < range_m.max():
            row, column = tile.cell_of(*destination(radar.lat, radar.lon, np.arange(360.0), 1.001 * reach_m))
            top, left = max(int(row.min()), 0), max(int(column.min()), 0)
            bottom, right = min(int(row.max()) + 2, bottom), min(int(column.max()) + 2, right)
        if top < bottom and left < right:
            whole.site(radar)
            found.append(
                (
                    index,
                    (rows.start + top, columns.start + left),
                    tile.window(top, left, bottom - top, right - left),
                )
            )
    return found


def _lower_under_link(whole: Scene, sheet: Sheet, bands: Floats, link: Link, number: int, wish: Wish) -> None:
    corridor = whole.shared(corridor_of, link)
    if np.isnan(corridor.near_field_m).any():
        whole.warn(f"{link.name} lacks an antenna's gain, so that near field is left out of the map.")
    row, column = _cells_along(
        sheet, link, corridor.length_m, corridor.bearing_deg, corridor.reach_m(wish.rotor_radius_m)
    )
    lat, lon = sheet.position(row * 1.0, column * 1.0)
    top_m = corridor.highest_tip_amsl_m(lat, lon, wish.rotor_radius_m, whole.k_factor)
    limit_m = np.maximum(top_m - whole.terrain.ground(lat, lon).amsl_m, 0).astype(np.float32)
    bands[LINK, row, column] = np.minimum(bands[LINK, row, column], limit_m)
    lower = limit_m < bands[LIMIT, row, column]
    bands[LIMIT, row[lower], column[lower]], bands[GOVERNING, row[lower], column[lower]] = (
        limit_m[lower],
        number,
    )


def _cells_along(
    sheet: Sheet, link: Link, length_m: float, bearing_deg: float, reach_m: float
) -> tuple[Ints, Ints]:
    """Rows and columns of at least all cells within a reach of a link."""
    spare = int(1.3 * reach_m / min(sheet.sides_m)) + 2
    along_m = np.linspace(0, length_m, int(length_m / (0.5 * reach_m)) + 2)
    middles = np.rint(sheet.cell_of(*destination(link.tx.lat, link.tx.lon, bearing_deg, along_m)))
    middles = middles[
        :,
        (
            np.abs(middles.T - [sheet.rows / 2, sheet.columns / 2])
            < [sheet.rows / 2 + spare, sheet.columns / 2 + spare]
        ).all(axis=1),
    ]
    steps = np.arange(-spare, spare + 1)
    row, column = np.broadcast_arrays(
        middles[0, :, None, None].astype(int) + steps[:, None], middles[1, :, None, None].astype(int) + steps
    )
    inside = (row >= 0) & (row < sheet.rows) & (column >= 0) & (column < sheet.columns)
    return np.divmod(np.unique(row[inside] * sheet.columns + column[inside]), sheet.columns)


def degree_sheet(south: float, west: float, north: float, east: float, rows: int, columns: int) -> Sheet:
    return Sheet(
        projection_of("EPSG:4326").wkt,
        west,
        north,
        (east - west) / columns,
        (north - south) / rows,
        rows,
        columns,
    )
