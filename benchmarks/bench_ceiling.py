"""A ceiling over whole real tiles, against gdal_viewshed: time, and error from each cell's own profile."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio

import standoff
from common import TERRAIN, best_seconds, process, scene_of, show, standoff_process
from standoff.checks.workshop import Workshop
from standoff.planning.ceiling import Wish, compute_ceiling
from standoff.planning.sheet import terrain_sheet

TILES = {"N44W072.hgt": (44.6475, -71.66667), "N50E011.hgt.zip": (50.500114, 11.135034)}
CELLS = 20_000


def study_text(tile, lat, lon):
    return (
        f'format = 1\nname = "Ceiling"\n[terrain]\nfiles = ["{TERRAIN / tile}"]\n[scope]\nchecks = ["line_of_sight"]\n'
        f'[[radar]]\nname = "R"\nkind = "primary"\nlat = {lat}\nlon = {lon}\nheight = "25 m"\n'
    )


def in_metres(tile, lat, path):
    """The same posts on a grid in metres, as gdal_viewshed needs: nothing is resampled."""
    with rasterio.open(TERRAIN / tile) as source:
        heights, degrees = source.read(1), source.transform
    sine_squared = np.sin(np.radians(lat)) ** 2
    normal_m = 6_378_137 / np.sqrt(1 - 0.00669438 * sine_squared)
    east_m = np.radians(normal_m * np.cos(np.radians(lat)))
    north_m = np.radians(normal_m * (1 - 0.00669438) / (1 - 0.00669438 * sine_squared))
    profile = {
        "width": heights.shape[1],
        "height": heights.shape[0],
        "count": 1,
        "dtype": "int16",
        "crs": "EPSG:4087",
    }
    with rasterio.open(
        path, "w", transform=rasterio.Affine.scale(east_m, north_m) * degrees, **profile
    ) as file:
        file.write(heights, 1)
    return east_m, north_m


def spread(error_m):
    return (
        f"{100 * np.mean(error_m <= 3):.1f} % within 3 m; 95 % within {np.nanpercentile(error_m, 95):.1f} m"
    )


def measure(folder, tile, lat, lon):
    (study := folder / "study.toml").write_text(study_text(tile, lat, lon))
    east_m, north_m = in_metres(tile, lat, folder / "metres.tif")
    viewshed = [
        "gdal_viewshed",
        "-om",
        "GROUND",
        "-cc",
        0.75,
        "-oz",
        25,
        "-ox",
        lon * east_m,
        "-oy",
        lat * north_m,
    ]
    gdal_s, gdal_mb = process(*viewshed, folder / "metres.tif", folder / "gdal.tif")
    scene = scene_of(study)
    sheet = terrain_sheet(scene.terrain)

    def compute():
        return compute_ceiling(scene, sheet, Wish(), Workshop(), lambda *_: None)

    ours_s = best_seconds(compute)
    whole_s, whole_mb = standoff_process("ceiling", study, "--out", folder / "out", repeats=2)
    show(
        f"Ceiling of {sheet.rows}² cells",
        f"{ours_s:.2f} s ({ours_s / gdal_s:.2f} of the baseline); whole command {whole_s:.1f} s, {whole_mb:.0f} MB",
        f"gdal_viewshed, whole process: {gdal_s:.2f} s, {gdal_mb:.0f} MB",
    )
    row, column = np.random.default_rng(0).integers(5, sheet.rows - 5, size=(2, CELLS))
    places = zip(*sheet.position(row * 1.0, column * 1.0), strict=True)
    (folder / "cells.csv").write_text(
        "lat,lon,hub,rotor\n" + "".join(f"{a},{b},150,100\n" for a, b in places)
    )
    study.write_text(study.read_text() + '[[farm]]\nname = "Cells"\nturbines = "cells.csv"\n')
    own_m = np.array(
        [one.values["hidden_height_m"] for one in standoff.assess(standoff.load_study(study)).findings], float
    )
    with rasterio.open(folder / "gdal.tif") as file:
        gdal_m = file.read(1)[row, column]
    show(
        f"Its error from {CELLS:,} cells' own profiles",
        spread(np.abs(compute().bands[0, row, column] - own_m)),
        f"gdal_viewshed: {spread(np.abs(gdal_m - own_m))}",
    )


for name, site in TILES.items():
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), name, *site)
