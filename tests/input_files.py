"""Writes input files with other libraries, and loads a study round one."""

import numpy as np
import pyogrio.raw
import shapely

from scenes import toml, write_study
from standoff import load_study

# Zurich's main station, on the Swiss grid and in degrees.
EAST, NORTH, LAT, LON = 2683304, 1247926, 47.3769, 8.5417
DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".gpx": "GPX"}


def loaded(path, **keys):
    farms = [{"name": "F", "turbines": path.name} | keys]
    study = write_study(path.parent, radar=None)
    study.write_text(f"{study.read_text('utf-8')}farm = {toml(farms)}\n", "utf-8")
    return load_study(study)


def notes(study):
    return {note.key: note.value for note in study.assumptions}


def write_map(path, shapes, crs="EPSG:4326", columns=None, **options):
    columns = columns or {}
    pyogrio.raw.write(
        path,
        shapely.to_wkb(np.array(shapes, object)),
        [np.array(cells, object if isinstance(cells[0], str) else float) for cells in columns.values()],
        list(columns),
        driver=DRIVERS.get(path.suffix, "LIBKML"),
        geometry_type=shapes[0].geom_type + " Z" * shapes[0].has_z,
        crs=crs,
        **options,
    )
    return path


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path
