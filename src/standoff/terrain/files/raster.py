"""One elevation file: where its posts lie, and their heights in metres.

Positions are in *post coordinates*: the file's first post is at (1, 1). Column and row 0, and those
past the last post, are a rim that carries the surface to the file's edge and across seams.
"""

import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyproj
from affine import Affine
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from standoff.caching import cached_property
from standoff.errors import InputError
from standoff.physics.arrays import Floats, Real
from standoff.physics.constants import FOOT_M, US_SURVEY_FOOT_M
from standoff.terrain import datums
from standoff.terrain.files.sources import OpenFiles, dataset_names, open_dataset, referenced_files
from standoff.terrain.files.void_codes import CERTAIN_CODES, blank_impossible, code_heights_m
from standoff.terrain.geodesy import range_and_bearing, reproject, wrap_deg

HEIGHT_UNITS_M = {"m": 1.0, "ft": FOOT_M, "us-ft": US_SURVEY_FOOT_M}
_DECLARED_UNITS_M = (
    HEIGHT_UNITS_M
    | dict.fromkeys(["metre", "meter", "metres", "meters"], 1.0)
    | dict.fromkeys(["foot", "feet", "international foot"], FOOT_M)
    | dict.fromkeys(["us survey foot", "us survey feet", "ftus", "foot_us"], US_SURVEY_FOOT_M)
    | {"dm": 0.1, "cm": 0.01, "mm": 0.001}
)
# The whole earth at 1″ has 0.84 × 10¹².
MAX_RASTER_CELLS = 10**12
_PLAIN_MASKS = {MaskFlags.all_valid, MaskFlags.nodata}
# GDAL reads zeros where such a file is cut short.
_RAW_DRIVERS = ("EHdr", "ENVI", "GenBin")


@dataclass(frozen=True)
class Projection:
    """A horizontal CRS, with the way to and from WGS84."""

    wkt: str
    from_wgs84: datums.Conversion
    to_wgs84: datums.Conversion
    # The width of the world in x, where x jumps at the antimeridian; otherwise 0.
    period: float

    @cached_property
    def crs(self) -> pyproj.CRS:
        return pyproj.CRS(self.wkt)


@cache
def projection_of(wkt: str) -> Projection:
    crs = pyproj.CRS(wkt).to_2d()
    from_wgs84 = datums.from_wgs84(crs)
    x, _ = reproject(from_wgs84, np.array([-90.0, 0.0, 90.0] * 2), np.repeat([0.0, 50.0], 3))
    cylindrical = np.isfinite(x).all() and np.allclose(x[:3], x[3:]) and np.isclose(x[0] + x[2], 2 * x[1])
    period = 360.0 if crs.is_geographic else 2 * abs(x[2] - x[0]) if cylindrical else 0.0
    return Projection(crs.to_wkt(), from_wgs84, datums.to_wgs84(crs), period)


@dataclass(frozen=True)
class Raster:
    """The first band of a raster, read by window."""

    path: Path
    dataset_name: str
    projection: Projection
    pixel_to_map: Affine
    columns: int
    rows: int
    scale_m: float
    offset_m: float
    unit_m: float
    unit_assumed: bool
    # File pixels to one post, across and down; above 1 only for pictures of the terrain.
    stride: tuple[float, float] = (1.0, 1.0)

    @cached_property
    def map_to_post(self) -> tuple[float, ...]:
        """Coefficients a to f of column = a·x + b·y + c and row = d·x + e·y + f."""
        a, b, c, d, e, f = (~self.pixel_to_map)[:6]
        return a, b, c + 0.5, d, e, f + 0.5

    def _map_position(self, column: Real, row: Real) -> tuple[Real, Real]:
        a, b, c, d, e, f = self.pixel_to_map[:6]
        return a * (column - 0.5) + b * (row - 0.5) + c, d * (column - 0.5) + e * (row - 0.5) + f

    @cached_property
    def centre_x(self) -> float:
        return float(self._map_position((self.columns + 1) / 2, (self.rows + 1) / 2)[0])

    def position(self, column: Real, row: Real) -> tuple[Floats, Floats]:
        """Latitude and longitude of post coordinates."""
        lon, lat = reproject(self.projection.to_wgs84, *self._map_position(column, row))
        return lat, lon

    def post_coordinates(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Column and row of positions; NaN where the CRS does not reach."""
        x, y = reproject(self.projection.from_wgs84, lon, lat)
        x = np.where(np.isfinite(x), x, np.nan)
        if period := self.projection.period:
            x = x + np.round((self.centre_x - x) / period) * period
        a, b, c, d, e, f = self.map_to_post
        y = np.where(np.isfinite(y), y, np.nan)
        return a * x + b * y + c, d * x + e * y + f

    @cached_property
    def cell_m(self) -> float:
        """The longer side of a cell at the centre."""
        lat, lon = self.position(
            self.columns / 2 + np.array([0, 1.0, 0]), self.rows / 2 + np.array([0, 0, 1.0])
        )
        return float(range_and_bearing(lat[0], lon[0], lat[1:], lon[1:])[0].max())

    @cached_property
    def bounds_deg(self) -> tuple[float, float, float, float]:
        """South, west, north, east. Across the antimeridian east exceeds 180."""
        share = np.linspace(0, 1, 17)
        lat, lon = self.position(0.5 + share[None, :] * self.columns, 0.5 + share[:, None] * self.rows)
        valid = np.isfinite(lon)
        lon = lon[8, 8] + wrap_deg(lon[valid] - lon[8, 8])
        west, east = (-180.0, 180.0) if np.ptp(lon) > 330 else (lon.min(), lon.max())
        return float(lat[valid].min()), float(west), float(lat[valid].max()), float(east)

    @cached_property
    def datum_doubt(self) -> datums.Doubt | None:
        """None too where it is small beside a cell."""
        share = np.linspace(0, 1, 3)
        lat, lon = self.position(0.5 + share[None, :] * self.columns, 0.5 + share[:, None] * self.rows)
        doubt = datums.datum_doubt(self.projection.crs, lat, lon)
        return doubt if doubt and doubt.size_m > self.cell_m / 2 else None

    def thinned(self, cell_m: float) -> Self:
        """The same area with posts about `cell_m` apart."""
        factor = max(cell_m // self.cell_m, 1)
        columns, rows = max(int(self.columns // factor), 1), max(int(self.rows // factor), 1)
        across, down = self.columns / columns, self.rows / rows
        a, b, c, d, e, f = self.pixel_to_map[:6]
        coarse = Affine(a * across, b * down, c, d * across, e * down, f)
        thin = replace(self, pixel_to_map=coarse, columns=columns, rows=rows, stride=(across, down))
        vars(thin)["bounds_deg"] = self.bounds_deg
        return thin

    @cached_property
    def _codes_m(self) -> Floats:
        return code_heights_m(self.scale_m, self.offset_m, self.unit_m)

    def read_amsl_m(self, files: OpenFiles, rows: range, columns: range, has_sea: bool) -> Floats:
        """Heights of a window of posts; NaN at voids and beyond the rim. Call it in a `gdal_environment`."""
        # Three more posts on each side give the slope that the rim continues.
        top, bottom = max(rows.start - 3, 1), min(rows.stop + 3, self.rows + 1)
        left, right = max(columns.start - 3, 1), min(columns.stop + 3, self.columns + 1)
        heights = self._read(files, top, bottom, left, right)
        blank_impossible(heights, self._codes_m, self.cell_m, has_sea)
        if top <= rows.start and rows.stop <= bottom and left <= columns.start and columns.stop <= right:
            return heights[rows.start - top : rows.stop - top, columns.start - left : columns.stop - left]
        heights = _with_rim(heights)
        window = np.full((len(rows), len(columns)), np.nan)
        row_from, row_to = max(rows.start, top - 1), min(rows.stop, bottom + 1)
        column_from, column_to = max(columns.start, left - 1), min(columns.stop, right + 1)
        window[
            row_from - rows.start : row_to - rows.start,
            column_from - columns.start : column_to - columns.start,
        ] = heights[row_from - top + 1 : row_to - top + 1, column_from - left + 1 : column_to - left + 1]
        return window

    def _read(self, files: OpenFiles, top: int, bottom: int, left: int, right: int) -> Floats:
        across, down = self.stride
        window = Window((left - 1) * across, (top - 1) * down, (right - left) * across, (bottom - top) * down)
        try:
            dataset, shape = files.get(self.dataset_name), (bottom - top, right - left)
            stored = dataset.read(1, window=window, out_shape=shape)
            void = np.zeros(shape, bool)
            # Most windows hold no void, and their extremes show that.
            low, high = stored.min().item(), stored.max().item()
            for code in {*CERTAIN_CODES, dataset.nodata} - {None}:
                if not (code < low or code > high):
                    void |= stored == code
            if stored.dtype.kind == "f" or not set(dataset.mask_flag_enums[0]) <= _PLAIN_MASKS:
                void |= dataset.read_masks(1, window=window, out_shape=shape) == 0
        except RasterioError as error:
            raise InputError(
                f"{self.path}: part of the file cannot be read. Replace it with a whole copy."
            ) from error
        heights: Floats = stored.astype(np.float64)
        if (self.scale_m, self.offset_m) != (1, 0):
            heights = heights.clip(-1e30, 1e30) * self.scale_m + self.offset_m
        heights[void] = np.nan
        return heights


def _with_rim(heights: Floats) -> Floats:
    """One more post on every side."""
    rimmed = np.empty((heights.shape[0] + 2, heights.shape[1] + 2))
    rimmed[1:-1, 1:-1] = heights
    for lines in rimmed[:, 1:-1], rimmed.T:
        lines[0], lines[-1] = _beyond(lines[1:-1]), _beyond(lines[-2:0:-1])
    return rimmed


def _beyond(inward: Floats) -> Floats:
    """The line before the first. It continues an even slope, but never a cliff."""
    if len(inward) < 2:
        return np.asarray(inward[0])
    steps = inward[:2][: len(inward) - 1] - inward[1:3]
    # A void makes the least and the greatest step NaN, and so the slope level.
    return np.asarray(inward[0] + (np.fmax(steps.min(axis=0), 0) + np.fmin(steps.max(axis=0), 0)))


def open_rasters(path: Path, crs: str | None, height_unit: str | None) -> list[Raster]:
    """The rasters in a file. `crs` and `height_unit` serve only where the file declares none."""
    rasters = []
    for name in dataset_names(path):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with open_dataset(name) as dataset:
                rasters.append(_describe(path, name, dataset, crs, height_unit))
    return rasters


def _require_heights(path: Path, name: str, dataset: Any) -> None:
    """Refuse a file that is no whole, georeferenced grid of heights."""
    if dataset.count == 0 or dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(
            f"{path}: the file has no georeferenced band. Export it as a GeoTIFF with its position."
        )
    if dataset.width * dataset.height > MAX_RASTER_CELLS:
        raise InputError(
            f"{path}: it has {dataset.width:,} by {dataset.height:,} cells; "
            f"the limit is {MAX_RASTER_CELLS:,} in all. Cut it to the study's area."
        )
    if dataset.tags().get("made_by") == "Standoff":
        raise InputError(
            f"{path}: this is a result of Standoff, not terrain. Move it, or narrow terrain.files."
        )
    if dataset.driver in _RAW_DRIVERS and name == str(path) and path.stat().st_size < _raw_bytes(dataset):
        raise InputError(f"{path}: the file is shorter than its header says. Replace it with a whole copy.")
    if dataset.colorinterp[0].name in ("red", "palette") or dataset.dtypes[0].startswith("complex"):
        raise InputError(f"{path}: this is a picture, not heights. Use the elevation model behind it.")


def _crs_of(path: Path, dataset: Any, crs: str | None) -> pyproj.CRS:
    """The file's own CRS, or else the study's. It must be tied to the earth and to sea level."""
    if not dataset.crs and crs is None:
        raise InputError(
            f'{path}: the file declares no CRS. Give it as terrain.crs, for example crs = "EPSG:4326" '
            "under [terrain] for degrees of longitude and latitude."
        )
    full_crs = pyproj.CRS(dataset.crs.to_wkt() if dataset.crs else crs)
    if not datums.is_convertible(full_crs):
        raise InputError(f'{path}: its CRS "{full_crs.name}" is not tied to the earth. Assign it a real one.')
    if full_crs.axis_info[-1].name.lower() == "ellipsoidal height":
        raise InputError(
            f'{path}: its CRS "{full_crs.name}" gives heights above the ellipsoid, which lies up to 100 m from sea '
            "level. Convert them, as with gdalwarp -t_srs EPSG:4326+3855, or correct the CRS in the file."
        )
    return full_crs


def _describe(path: Path, name: str, dataset: Any, crs: str | None, height_unit: str | None) -> Raster:
    _require_heights(path, name, dataset)
    full_crs = _crs_of(path, dataset, crs)
    declared = dataset.units[0] or (_unit_of_sources(path) if dataset.driver == "VRT" else None)
    unit_m = _height_unit_m(path, declared, full_crs, height_unit)
    # Shading and quality masks are shipped beside elevation models, and match the same patterns.
    if unit_m is None and dataset.dtypes[0] == "uint8" and dataset.scales[0] == 1:
        raise InputError(
            f"{path}: it holds values from 0 to 255 without a unit, as a hillshade or a mask does. "
            "Leave it out of terrain.files, or set terrain.height_unit if they are heights."
        )
    up_m = (unit_m or 1.0) * (-1 if full_crs.axis_info[-1].direction == "down" else 1)
    raster = Raster(
        path=path,
        dataset_name=name,
        projection=projection_of(full_crs.to_wkt()),
        pixel_to_map=dataset.transform,
        columns=dataset.width,
        rows=dataset.height,
        scale_m=dataset.scales[0] * up_m,
        offset_m=dataset.offsets[0] * up_m,
        unit_m=up_m,
        unit_assumed=unit_m is None,
    )
    if not np.isfinite(raster.cell_m):
        raise InputError(
            f"{path}: its coordinates, from ({dataset.bounds.left:g}, {dataset.bounds.top:g}), do not fit "
            f'the CRS "{full_crs.name}". Correct terrain.crs, or the CRS in the file.'
        )
    return raster


def _raw_bytes(dataset: Any) -> int:
    return int(dataset.width * dataset.height * dataset.count * np.dtype(dataset.dtypes[0]).itemsize)


def _unit_of_sources(path: Path) -> str | None:
    """gdalbuildvrt drops the unit that its tiles declare, and feet would then pass for metres."""
    units: dict[float, str] = {}
    for source in referenced_files(path):
        # A raw source is no raster by itself.
        with suppress(InputError), open_dataset(dataset_names(source)[0]) as dataset:
            if dataset.count and (unit := dataset.units[0]):
                units[round(_DECLARED_UNITS_M.get(unit.strip().lower(), 0), 3)] = unit
    if len(units) > 1:
        raise InputError(
            f"{path}: its tiles are in {' and '.join(units.values())}. List them in terrain.files instead."
        )
    return next(iter(units.values()), None)


def _height_unit_m(
    path: Path, declared: str | None, crs: pyproj.CRS, height_unit: str | None
) -> float | None:
    """Metres to a stored unit, or None if nothing says and metres are the likely answer."""
    if declared and declared.strip().lower() in _DECLARED_UNITS_M:
        return _DECLARED_UNITS_M[declared.strip().lower()]
    for axis in crs.axis_info:
        if axis.direction in ("up", "down"):
            return axis.unit_conversion_factor
    if height_unit is not None:
        return HEIGHT_UNITS_M[height_unit]
    if declared or (crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1):
        cause = (
            f'gives its heights in "{declared}"'
            if declared
            else "has a CRS in feet and no unit for its heights"
        )
        raise InputError(f'{path}: the file {cause}. Set terrain.height_unit to "m", "ft" or "us-ft".')
    return None
