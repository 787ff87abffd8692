"""Writes rasters and shapes for GIS programs."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
import shapely
from numpy.typing import NDArray


def write_cog(
    path: Path,
    bands: NDArray[Any],
    wkt: str,
    transform: Sequence[float],
    band_names: Sequence[str],
    tags: Mapping[str, str],
) -> None:
    """A cloud-optimised GeoTIFF of 32-bit floats, with NaN as nodata."""
    # Overviews pick cells: a mean would blur limits and invent numbers of radars.
    options = {"compress": "deflate", "level": 1, "resampling": "nearest", "num_threads": "all_cpus"}
    # The overviews' draft would otherwise be packed and unpacked again.
    settings = rasterio.Env(COG_TMP_COMPRESSION="NONE", GDAL_CACHEMAX=40 * 2**20, GDAL_MEM_ENABLE_OPEN="YES")
    cells = np.ascontiguousarray(bands, np.float32)
    with settings, tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.tif")
        with rasterio.open(_address_of(cells, transform), "r+") as raster:
            raster.crs, raster.nodata, raster.descriptions = wkt, np.nan, tuple(band_names)
            raster.update_tags(**tags, made_by="Standoff")
            try:
                rasterio.shutil.copy(raster, draft, driver="COG", **options)
            finally:
                # GDAL does not report a full disk as such, and Python does.
                Path(folder, "probe").write_bytes(bytes(2**16))
        shutil.copyfile(draft, path)


def _address_of(cells: NDArray[np.float32], transform: Sequence[float]) -> str:
    """GDAL's name for an array where it lies, which must outlive the raster. A copy may be a gigabyte."""
    count, height, width = cells.shape
    place = "/".join(str(float(number)) for number in rasterio.Affine(*transform[:6]).to_gdal())
    shape = f"PIXELS={width},LINES={height},BANDS={count},DATATYPE=Float32"
    return f"MEM:::DATAPOINTER={cells.ctypes.data:#x},{shape},GEOTRANSFORM={place}"


def write_geojson(path: Path, features: Iterable[tuple[shapely.Geometry, Mapping[str, Any]]]) -> None:
    """Shapes in WGS84 longitude and latitude, with their properties."""
    lines = (
        f'{{"type": "Feature", "properties": {json.dumps(dict(properties), allow_nan=False)}, '
        f'"geometry": {shapely.to_geojson(shapely.orient_polygons(shape))}}}'
        for shape, properties in features
    )
    path.write_text('{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n", "utf-8")
