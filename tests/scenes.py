"""Small studies whose answers are known in closed form."""

import json

import numpy as np
import pyproj
import rasterio
from affine import Affine

import standoff

GEOD = pyproj.Geod(ellps="WGS84")
ORIGIN = (60.0, 10.0)
EFFECTIVE_RADIUS_M = 4 / 3 * 6_371_000
SEA = {"outside": "sea"}
RIDGE_HIDDEN_M = 181.77


def away(bearing_deg, range_m, origin=ORIGIN):
    lon, lat, _ = GEOD.fwd(origin[1], origin[0], bearing_deg, range_m)
    return lat, lon


def place(bearing_deg, range_m, origin=ORIGIN, **keys):
    lat, lon = away(bearing_deg, range_m, origin)
    return {"lat": lat, "lon": lon} | keys


def from_origin_m(lat, lon, origin=ORIGIN):
    return GEOD.inv(np.full(lon.shape, origin[1]), np.full(lat.shape, origin[0]), lon, lat)[2]


def ridge(lat, lon, top_m=100.0):
    """Level ground with a ring of 100 m whose near edge is 10 km from the origin."""
    range_m = from_origin_m(lat, lon)
    return np.where((range_m >= 10_000) & (range_m <= 10_400), top_m, 0.0)


def write_grid(path, heights, transform, crs="EPSG:4326", driver="GTiff", finish=None, **options):
    rows, columns = heights.shape
    profile = {"width": columns, "height": rows, "count": 1, "dtype": heights.dtype}
    with rasterio.open(path, "w", driver=driver, crs=crs, transform=transform, **profile, **options) as file:
        if finish:
            finish(file)
        file.write(heights, 1)
    return path


def write_surface(path, surface, transform, shape, crs="EPSG:4326", dtype="float32", declare=True, **options):
    """A raster of `surface(lat, lon)` at its pixels' centres."""
    row, column = np.indices(shape) + 0.5
    x, y = transform.c + transform.a * column, transform.f + transform.e * row
    lon, lat = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(x, y)
    heights = np.broadcast_to(surface(lat, lon), shape).astype(dtype)
    return write_grid(path, heights, transform, crs if declare else None, **options)


def write_round_origin(path, surface, crs="EPSG:4326", reach_m=22_000, cells=440, south_up=False, **options):
    """A raster from just south-west of the origin to `reach_m` north and east of it."""
    to_map = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    corners = [away(225, 2_000), away(0, reach_m), away(90, reach_m), away(45, reach_m * 2**0.5)]
    x, y = to_map.transform([lon for _, lon in corners], [lat for lat, _ in corners])
    across, down = (max(x) - min(x)) / cells, (max(y) - min(y)) / cells
    transform = Affine(across, 0, min(x), 0, *((down, min(y)) if south_up else (-down, max(y))))
    return write_surface(path, surface, transform, (cells, cells), crs, **options)


def toml(value):
    if isinstance(value, dict):
        pairs = [f"{json.dumps(key)} = {toml(item)}" for key, item in value.items() if item is not None]
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def radar(**keys):
    return {"name": "R", "kind": "primary", "lat": ORIGIN[0], "lon": ORIGIN[1], "height": "30 m"} | keys


def layout(*turbines, origin=ORIGIN):
    """A table from (bearing, range) or (bearing, range, hub, rotor); the ids are T1, T2 and so on."""
    rows = ["id,lat,lon,hub_height_m,rotor_diameter_m"]
    for number, (bearing_deg, range_m, *sizes) in enumerate(turbines, start=1):
        rows.append(
            ",".join(map(str, [f"T{number}", *away(bearing_deg, range_m, origin), *(sizes or (140, 120))]))
        )
    return "\n".join(rows) + "\n"


def write_study(folder, table=None, terrain=SEA, farm=None, **tables):
    """A study with one radar at the origin, unless `radar` says otherwise."""
    document = {"format": 1, "name": "Test", "terrain": terrain, "radar": [radar()]}
    if table is not None:
        (folder / "turbines.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        document["farm"] = [{"name": "F", "turbines": "turbines.csv"} | (farm or {})]
    document |= tables
    lines = [f"{key} = {toml(value)}\n" for key, value in document.items() if value is not None]
    (folder / "study.toml").write_text("".join(lines), "utf-8")
    return folder / "study.toml"


def assessed(folder, table=None, terrain=SEA, **tables):
    return standoff.assess(standoff.load_study(write_study(folder, table, terrain, **tables)))


def found(assessment, check="line_of_sight", victim=None):
    return [f for f in assessment.findings if f.check == check and victim in (None, f.victim)]


def verdicts(assessment, check="line_of_sight", victim=None):
    return [finding.verdict for finding in found(assessment, check, victim)]


def values(assessment, name, check="line_of_sight", victim=None):
    return [finding.values[name] for finding in found(assessment, check, victim)]


def assumed(assessment):
    return {(note.subject, note.key): note.value for note in assessment.assumptions}
