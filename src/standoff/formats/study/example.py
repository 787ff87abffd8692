"""Writes the built-in example: an invented coast, far out in the Atlantic."""

import os
from importlib.resources import files
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine

from standoff.errors import InputError
from standoff.formats.output.staging import staged
from standoff.physics.arrays import Floats

_SOUTH, _WEST, _ROWS, _COLUMNS, _CELL_DEG = 45.0, -30.0, 600, 960, 1 / 1200
_KM_PER_DEG = (78.5, 111.1)
# East and north in km, height in m, and the widths east and north in km.
_HILLS = (
    (38, 38, 330, 2.2, 6.0),
    (46, 30, 240, 2.0, 3.2),
    (50, 46, 420, 5.0, 3.5),
    (55, 12, 380, 4.0, 4.0),
    (29, 47, 230, 2.5, 2.5),
    (25.6, 22, 60, 1.2, 1.2),
    (40, 13, 150, 3.0, 2.5),
)
_RIDGE_KM = [(36.9, 33.6), (37.6, 35.2), (38.2, 36.8), (38.9, 38.2), (40.3, 39.2), (41.9, 39.8), (43.0, 38.4)]
_RIDGE_KM += [
    (44.3, 40.0),
    (45.6, 38.8),
    (47.2, 37.6),
    (45.2, 31.6),
    (46.0, 30.0),
    (28.4, 44.2),
    (49.5, 34.0),
    # Deep enough behind the south-eastern hill that no radar detects them.
    (62.3, 7.4),
    (62.2, 6.2),
]
_OFFSHORE_KM = [(14 + 1.3 * column + 0.4 * row, 17 + 1.3 * row) for row in range(3) for column in range(3)]
# A post with no height, by row and column. It lies between Rain and two existing turbines, which shows `unknown`.
_VOID = (240, 354)


def _heights_m() -> Floats:
    east_km = ((np.arange(_COLUMNS) + 0.5) * _CELL_DEG * _KM_PER_DEG[0])[None, :]
    north_km = ((_ROWS - np.arange(_ROWS) - 0.5) * _CELL_DEG * _KM_PER_DEG[1])[:, None]
    inland_km = east_km - 23 - 2.2 * np.sin(north_km / 5) - 0.6 * np.sin(north_km / 1.3)
    heights_m = 60 * np.tanh(inland_km / 7)
    for east, north, top_m, wide_km, long_km in _HILLS:
        heights_m += top_m * np.exp(
            -(((east_km - east) / wide_km) ** 2 + ((north_km - north) / long_km) ** 2) / 2
        )
    # Waves at golden-angle bearings look irregular, and are the same with every NumPy.
    ripple = np.zeros_like(heights_m)
    for wave in range(36):
        length_km, bearing = 7 * 0.93**wave, 2.39996 * wave
        per_km = 2 * np.pi / length_km
        east_rad, north_rad = (
            per_km * east_km * np.sin(bearing),
            per_km * north_km * np.cos(bearing) + wave**2,
        )
        ripple += length_km * np.sin(east_rad) * np.cos(north_rad) + length_km * np.cos(east_rad) * np.sin(
            north_rad
        )
    heights_m = np.maximum(heights_m + ripple * (0.1 + 0.004 * np.abs(heights_m)), 0)
    heights_m[_VOID] = np.nan
    return np.asarray(heights_m)


def _layout(prefix: str, places_km: list[tuple[float, float]], hub_m: int, rotor_m: int) -> str:
    rows = []
    for number, (east_km, north_km) in enumerate(places_km, start=1):
        lat, lon = _SOUTH + north_km / _KM_PER_DEG[1], _WEST + east_km / _KM_PER_DEG[0]
        rows.append(f"{prefix}{number:02d},{lat:.5f},{lon:.5f},{hub_m},{rotor_m}\n")
    return "id,lat,lon,hub_height_m,rotor_diameter_m\n" + "".join(rows)


def write_example(folder: str | os.PathLike[str]) -> Path:
    """Write the example study, its terrain and its layouts. Gives the study file; overwrites nothing."""
    folder = Path(folder)
    texts = {
        "study.toml": files("standoff.formats.study").joinpath("example.toml").read_text("utf-8"),
        "ridge.csv": _layout("R", _RIDGE_KM, 110, 130),
        "offshore.csv": _layout("S", _OFFSHORE_KM, 100, 150),
    }
    for name in (*texts, "terrain.tif"):
        if (folder / name).exists():
            raise InputError(f"{folder / name} already exists, and is left as it is. Choose an empty folder.")
    with staged(folder) as scratch:
        for name, text in texts.items():
            (scratch / name).write_text(text, "utf-8")
        to_map = Affine(_CELL_DEG, 0, _WEST, 0, -_CELL_DEG, _SOUTH + _ROWS * _CELL_DEG)
        shape = {"width": _COLUMNS, "height": _ROWS, "count": 1, "dtype": "float32", "compress": "deflate"}
        with rasterio.open(
            scratch / "terrain.tif", "w", crs="EPSG:4326", transform=to_map, nodata=np.nan, **shape
        ) as raster:
            raster.write(_heights_m().round(1).astype(np.float32), 1)
            raster.units = ("m",)
            raster.update_tags(TIFFTAG_IMAGEDESCRIPTION="Invented terrain for the Standoff example")
    return folder / "study.toml"
