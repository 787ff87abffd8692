"""A north-up grid of cells in some CRS, and the ground at their centres."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from affine import Affine
from shapely.affinity import translate

from standoff.caching import cached_property
from standoff.physics.arrays import Bools, Floats, Real
from standoff.terrain.files.raster import projection_of
from standoff.terrain.geodesy import range_and_bearing, reproject, wrap_deg
from standoff.terrain.mosaic import Terrain

_POINTS_AT_ONCE = 500_000


@dataclass(frozen=True)
class RasterGrid:
    wkt: str
    left: float
    top: float
    across: float
    down: float
    rows: int
    columns: int

    @property
    def transform(self) -> Affine:
        return Affine(self.across, 0, self.left, 0, -self.down, self.top)

    def transform_for_gdal(self) -> Affine:
        """Moved by the datum shift that GDAL drops outside the shift's area, so that its warp lands right."""
        from rasterio.warp import transform

        lat, lon = self.position((self.rows - 1) / 2, (self.columns - 1) / 2)
        x, y = reproject(projection_of(self.wkt).from_wgs84, lon, lat)
        (gdal_x,), (gdal_y,) = transform("EPSG:4326", self.wkt, [float(lon)], [float(lat)])
        return Affine(self.across, 0, self.left + gdal_x - x, 0, -self.down, self.top + gdal_y - y)

    def position(self, row: Real, column: Real) -> tuple[Floats, Floats]:
        """Latitude and longitude; whole numbers are the cells' centres."""
        x, y = self.left + (column + 0.5) * self.across, self.top - (row + 0.5) * self.down
        lon, lat = reproject(projection_of(self.wkt).to_wgs84, x, y)
        return lat, lon

    def cell_of(self, lat: Real, lon: Real) -> tuple[Floats, Floats]:
        """The row and column, with their fractions."""
        projection = projection_of(self.wkt)
        x, y = reproject(projection.from_wgs84, lon, lat)
        if projection.period:
            x = (
                x
                + np.round((self.left + self.columns * self.across / 2 - x) / projection.period)
                * projection.period
            )
        return (self.top - y) / self.down - 0.5, (x - self.left) / self.across - 0.5

    def lattice(self, count: int = 17) -> tuple[Floats, Floats]:
        """Positions spread evenly from corner to corner."""
        return self.position(
            np.linspace(-0.5, self.rows - 0.5, count)[:, None], np.linspace(-0.5, self.columns - 0.5, count)
        )

    @cached_property
    def sides_m(self) -> tuple[float, float]:
        """A cell's width and height at the middle."""
        lat, lon = self.position(
            self.rows / 2 + np.array([0, 0, 1.0]), self.columns / 2 + np.array([0, 1.0, 0])
        )
        across_m, down_m = range_and_bearing(lat[0], lon[0], lat[1:], lon[1:])[0].tolist()
        return across_m, down_m

    @property
    def half_diagonal_m(self) -> float:
        return math.hypot(*self.sides_m) / 2

    def least_range_m(self, lat: float, lon: float) -> float:
        """A lower bound on the range from a place."""
        spare_m = 0.05 * math.hypot(self.rows, self.columns) * max(self.sides_m)
        return float(range_and_bearing(lat, lon, *self.lattice())[0].min() - spare_m)

    def area_m2(self, chosen: Bools) -> float:
        """Of some cells. Those of a grid in degrees narrow toward the pole."""
        rows = np.linspace(0, self.rows - 1, 9)
        cell_m2 = [math.prod(self.window(int(row), 0, 1, self.columns).sides_m) for row in rows]
        return float(np.count_nonzero(chosen, axis=1) @ np.interp(np.arange(self.rows), rows, cell_m2))

    def outlines(self, chosen: Bools) -> list[shapely.Polygon]:
        """In longitude and latitude, the area between chosen centres, cut at the antimeridian."""
        from rasterio.features import shapes

        between = chosen[:-1, :-1] & chosen[:-1, 1:] & chosen[1:, :-1] & chosen[1:, 1:]
        if not between.any():
            return []
        middle_lon = self.position(self.rows / 2, self.columns / 2)[1]

        def in_degrees(points: Floats) -> Floats:
            lat, lon = self.position(points[:, 1], points[:, 0])
            return np.column_stack([lon + 360 * np.rint((wrap_deg(middle_lon) - lon) / 360), lat])

        found = [
            shapely.geometry.shape(outline) for outline, _ in shapes(between.view(np.uint8), mask=between)
        ]
        polygons = shapely.transform(shapely.segmentize(np.array(found, object), 32), in_degrees)
        is_astride = np.abs(shapely.bounds(polygons)[:, ::2]).max(axis=1) > 180
        halves = [
            translate(part, -turn)
            for turn in (-360, 0, 360)
            for part in shapely.get_parts(
                shapely.intersection(
                    shapely.make_valid(polygons[is_astride]), shapely.box(turn - 180, -90, turn + 180, 90)
                )
            )
            if part.area > 0
        ]
        return [*polygons[~is_astride], *halves]

    def window(self, top: int, left: int, rows: int, columns: int) -> "RasterGrid":
        return replace(
            self,
            left=self.left + left * self.across,
            top=self.top - top * self.down,
            rows=rows,
            columns=columns,
        )

    def round(self, lat: Floats, lon: Floats) -> "RasterGrid":
        """The same grid, cut or grown to hold some points."""
        row, column = self.cell_of(lat, lon)
        top, left = (math.floor(np.min(values) + 0.501) for values in (row, column))
        bottom, right = (math.ceil(np.max(values) + 0.499) for values in (row, column))
        return self.window(top, left, max(bottom - top, 1), max(right - left, 1))

    def coarsened(self, cell_m: float) -> "RasterGrid":
        """The same area in cells of about that size each way."""
        across, down = (cell_m / side_m for side_m in self.sides_m)
        # Rounded, so that every centre lies in the area.
        rows, columns = max(round(self.rows / down), 1), max(round(self.columns / across), 1)
        return replace(self, across=self.across * across, down=self.down * down, rows=rows, columns=columns)

    def tiles(self, side: int) -> Iterator[tuple[tuple[slice, slice], "RasterGrid"]]:
        for top in range(0, self.rows, side):
            for left in range(0, self.columns, side):
                yield (
                    np.s_[top : top + side, left : left + side],
                    self.window(top, left, min(side, self.rows - top), min(side, self.columns - left)),
                )

    def ground_amsl_m(self, terrain: Terrain) -> Floats:
        """Copied from rasters on this very grid, as long as those come first, and otherwise interpolated."""
        ground_m = None
        for index in terrain.cache.rasters_near(*(values.ravel() for values in self.lattice())).tolist():
            raster = terrain.rasters[index]
            a, b, x, d, e, y = raster.pixel_to_map[:6]
            shift = np.array([(y - self.top) / self.down, (self.left - x) / self.across])
            same_cells = raster.projection.wkt == self.wkt and np.allclose(
                [a, b, d, e], [self.across, 0, 0, -self.down], rtol=1e-9, atol=0
            )
            if not (same_cells and np.allclose(shift, shift.round(), rtol=0, atol=1e-4)):
                break
            posts_m = terrain.cache.posts(index, round(shift[0]), round(shift[1]), self.rows, self.columns)
            ground_m = posts_m if ground_m is None else np.where(np.isnan(ground_m), posts_m, ground_m)
        if ground_m is None:
            ground_m = np.full((self.rows, self.columns), np.nan, np.float32)
        blank = np.flatnonzero(np.isnan(ground_m))
        for part in np.array_split(blank, len(blank) // _POINTS_AT_ONCE + 1):
            ground_m.flat[part] = terrain.ground(
                *self.position(part // self.columns * 1.0, part % self.columns * 1.0)
            ).amsl_m
        return ground_m


def terrain_grid(terrain: Terrain) -> RasterGrid:
    """The finest raster's grid, over all the rasters."""
    finest = min(
        terrain.rasters, key=lambda raster: round(raster.cell_m, -1) if raster.cell_m > 20 else raster.cell_m
    )
    a, b, x, d, e, y = finest.pixel_to_map[:6]
    across, down = math.hypot(a, d), math.hypot(b, e)
    own = RasterGrid(
        finest.projection.wkt,
        min(x, x + a * finest.columns),
        max(y, y + e * finest.rows),
        across,
        down,
        finest.rows,
        finest.columns,
    )
    share = np.linspace(0, 1, 9)
    edges = [
        raster.position(0.5 + share * raster.columns, 0.5 + share[:, None] * raster.rows)
        for raster in terrain.rasters
    ]
    return own.round(*np.moveaxis(np.array(edges), 1, 0))


def degree_grid(south: float, west: float, north: float, east: float, rows: int, columns: int) -> RasterGrid:
    return RasterGrid(
        projection_of("EPSG:4326").wkt,
        west,
        north,
        (east - west) / columns,
        (north - south) / rows,
        rows,
        columns,
    )
