"""How tall may one build, at every cell of a map?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from standoff.engine.executor import Executor
from standoff.engine.out_of_reach import note_left_out, warn_of_slips
from standoff.engine.run import Progress, note_terrain
from standoff.model.findings import Assumption
from standoff.model.layers import Grid, Relief
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.model.words import distance, listed
from standoff.physics.arrays import Floats
from standoff.planning.ceiling.bands import GOVERNING, LIMIT, LINK
from standoff.planning.ceiling.corridors import lower_under_links
from standoff.planning.ceiling.grades import lower_to_grade
from standoff.planning.ceiling.grid import RasterGrid, degree_grid
from standoff.planning.ceiling.radar_tiles import CeilingOptions, planned_reach_m, radar_bands
from standoff.scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Ceiling:
    """A ceiling map. `standoff.map_ceiling` makes one."""

    study: Study
    sheet: RasterGrid
    wish: CeilingOptions
    # By band, row and column, as in ceiling.tif: NaN where unknown, and infinite where nothing limits.
    bands: Floats
    # The radars and links, which the band "governing" numbers from 1.
    victims: tuple[str, ...]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    tip_height_agl_m: float | None = None
    relief: Relief | None = None
    # The same on the terrain's own cells, if these are coarser: a hilltop may lie between their centres.
    finer: "Ceiling | None" = None

    def buildable(self) -> list[Any]:
        """Polygons, in longitude and latitude, where the given turbine keeps under the limit."""
        finest = self.finer or self
        return finest.sheet.outlines(finest.bands[LIMIT] >= (self.tip_height_agl_m or np.nan))

    def picture(self, relief: Relief, most_cells: int = 900) -> Grid:
        """The limit over a relief's area. Each cell has the lowest of those under it, and is unknown if one is."""
        from rasterio.warp import Resampling, reproject

        if self.finer:
            return self.finer.picture(relief, most_cells)
        scale = min(most_cells / max(relief.values.shape), 1)
        rows, columns = (max(round(count * scale), 2) for count in relief.values.shape)
        values = np.full((rows, columns), -1, np.float32)
        target = degree_grid(relief.south, relief.west, relief.north, relief.east, rows, columns).transform
        # Blocks of under half a picture's cell are taken together first, which spares a copy of the whole band.
        block = max(self.sheet.rows // (2 * rows), 1)
        source = np.array(
            [self.bands[LIMIT, top : top + block].min(axis=0) for top in range(0, self.sheet.rows, block)]
        )
        source = np.minimum.reduceat(source, np.arange(0, self.sheet.columns, block), axis=1)
        source = np.nan_to_num(source, copy=False, nan=-1, posinf=1e6)
        coarse = replace(
            self.sheet,
            across=block * self.sheet.across,
            down=block * self.sheet.down,
            rows=len(source),
            columns=source.shape[1],
        )
        frames = {
            "src_transform": coarse.transform_for_gdal(),
            "src_crs": self.sheet.wkt,
            "dst_transform": target,
            "dst_crs": "EPSG:4326",
        }
        is_finer = self.sheet.rows > 1.5 * rows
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


def compute_ceiling(
    whole: Scene, grid: RasterGrid, options: CeilingOptions, executor: Executor, progress: Progress
) -> Ceiling:
    study = whole.study
    bands, far = radar_bands(whole, grid, options, executor, progress)
    links = [link for link in study.links if link.kind == "microwave"]
    victims = list[Radar | Link]([*study.radars, *links])
    if options.grade is not None:
        # A zone is a rule, and has no part in a grade.
        bands[LIMIT], bands[GOVERNING] = bands[LINK], bands[GOVERNING] * 0
    numbered = dict(enumerate(links, start=len(study.radars) + 1))
    left_out: list[Radar | Link] = [
        *far,
        *lower_under_links(whole, grid, bands, numbered, options.rotor_radius_m),
    ]
    if options.grade is not None:
        victims += [*(link for link in study.links if link.kind != "microwave"), *study.ship_radars]
        graded = dict(enumerate(victims, start=1))
        left_out = lower_to_grade(whole, grid, bands, graded, options, executor, progress)
    _note_omissions(whole, grid, options, left_out)
    note_terrain(whole, (*whole.study.radars, *whole.study.links))
    return Ceiling(
        study,
        grid,
        options,
        bands,
        tuple(victim.name for victim in victims),
        (*study.assumptions, *whole.assumptions),
        (*study.warnings, *whole.warnings),
    )


def _note_omissions(
    whole: Scene, grid: RasterGrid, options: CeilingOptions, far: Sequence[Radar | Link]
) -> None:
    study = whole.study

    def would_reach(victim: Radar | Link, lat: Floats, lon: Floats) -> bool:
        reach_m = planned_reach_m(whole, victim, options, grid) if isinstance(victim, Radar) else 0.0
        return any(grid.least_range_m(*place) <= reach_m for place in zip(lat, lon, strict=True))

    warn_of_slips(whole, far, would_reach)
    note_left_out(whole, far, "The map is out of reach.")
    if options.grade is None and (radios := [link.name for link in study.links if link.kind != "microwave"]):
        whole.warn(f"The map leaves out VHF links: {listed(radios)}. Assess a layout for those.")
    if options.grade is None and (ships := [radar.name for radar in study.ship_radars]):
        whole.warn(f"The map leaves out ships' radars: {listed(ships)}. Assess a layout for those.")
    if study.scope.radar_reach_m and study.radars:
        why = "The study says so. Farther from a radar, neither its sight nor its zones limit the map."
        whole.assume("scope", "radar_reach", distance(study.scope.radar_reach_m), why)
