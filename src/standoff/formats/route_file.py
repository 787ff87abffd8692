"""Reads a route's points from GeoJSON."""

import json
from pathlib import Path
from typing import Any

from standoff.errors import InputError
from standoff.formats.text import decode, read_bytes


def read_route_points(path: Path, use_altitudes: bool) -> list[dict[str, Any]]:
    """The points of the file's one line, as a study file would list them."""
    try:
        document = json.loads(decode(read_bytes(path), path))
        lines = _lines(document)
        if len(lines) == 1:
            return [
                {"lon": lon, "lat": lat} | ({"altitude": f"{rest[0]} m"} if use_altitudes and rest else {})
                for lon, lat, *rest in lines[0]
            ]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid GeoJSON ({error}). Export the route again.") from error
    raise InputError(f"{path}: it holds {len(lines)} lines. Give each route a file with one LineString.")


def _lines(item: dict[str, Any]) -> list[Any]:
    match item["type"]:
        case "FeatureCollection":
            return [line for feature in item["features"] for line in _lines(feature)]
        case "Feature":
            return _lines(item["geometry"]) if item["geometry"] else []
        case "LineString":
            return [item["coordinates"]]
        case "MultiLineString":
            return list(item["coordinates"])
    return []
