"""Reads a site boundary."""

from pathlib import Path

import shapely

from standoff.errors import InputError
from standoff.formats.text import decode, read_bytes


def read_boundary(path: Path) -> shapely.Geometry:
    """The file's polygons as one shape, in longitude and latitude."""
    try:
        parts = shapely.get_parts(shapely.get_parts(shapely.from_geojson(decode(read_bytes(path), path))))
    except shapely.errors.GEOSException as error:
        raise InputError(f"{path}: this is not valid GeoJSON ({error}). Export it again.") from error
    polygons = [shapely.make_valid(part) for part in parts if part.geom_type == "Polygon"]
    if not polygons:
        raise InputError(f"{path}: it holds no polygon. Give the boundary as one or more polygons.")
    return shapely.union_all(polygons)
