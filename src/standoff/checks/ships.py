"""Where ships may be: along shipping routes, or on the water round the turbines."""

from dataclasses import dataclass

import numpy as np

from standoff.checks.relief import METRES_PER_DEGREE
from standoff.checks.routes import Track, follow
from standoff.checks.scene import Scene
from standoff.model.layers import Grid
from standoff.model.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.terrain.geodesy import destination, earth_centred_m, wrap_deg
from standoff.terrain.walk import LAND

# As in Park, Lee and Oh (2026): small craft come within 100 m, and large ships keep out of the safety zone.
SMALL_TYPE, SMALL_NEAREST_M, LARGE_TYPE, LARGE_NEAREST_M = 3, 100.0, 7, 500.0
_ROUTE_STEP_M, _MOST_ROUTE_POINTS = 50.0, 10_000
_GRID_POINTS, _GRID_SPARE_M = 10_000, 6_000.0


@dataclass(frozen=True, eq=False)
class Ships:
    lat: Floats
    lon: Floats
    iala_type: Ints


def on_routes(scene: Scene) -> tuple[Ships, list[Track]]:
    """Positions along every shipping route, one route after the other."""
    routes = [route for route in scene.study.routes if route.kind == "shipping"]
    tracks = [follow(route, _ROUTE_STEP_M, max(_MOST_ROUTE_POINTS // len(routes), 100)) for route in routes]
    types = [
        scene.given(route.name, route, "ship_type", LARGE_TYPE, "The largest IALA target type.")
        for route in routes
    ]
    lat, lon = (
        np.concatenate([np.empty(0), *(getattr(track, name) for track in tracks)]) for name in ("lat", "lon")
    )
    return Ships(lat, lon, np.repeat(np.array(types, int), [len(track.lat) for track in tracks])), tracks


def water_grid(scene: Scene, lat: Floats, lon: Floats) -> tuple[Ships, Grid]:
    """Ships on a grid round turbines. The grid holds each cell's ship by its index, and NaN on land."""
    lon = lon[0] + wrap_deg(lon - lon[0])
    squeeze, spare_deg = np.cos(np.radians(lat.mean())), _GRID_SPARE_M / METRES_PER_DEGREE
    box = (
        lat.min() - spare_deg,
        lon.min() - spare_deg / squeeze,
        lat.max() + spare_deg,
        lon.max() + spare_deg / squeeze,
    )
    rows = max(round((_GRID_POINTS * (box[2] - box[0]) / ((box[3] - box[1]) * squeeze)) ** 0.5), 2)
    cell_lat, cell_lon = np.broadcast_arrays(*Grid.centres(*box, rows, max(_GRID_POINTS // rows, 2)))
    wet = scene.terrain.ground(cell_lat, cell_lon).is_sea
    index = np.where(wet, np.cumsum(wet).reshape(wet.shape) - 1, np.nan)
    return _typed(cell_lat[wet], cell_lon[wet], lat, lon), Grid(*box, index)


def closest_approaches(scene: Scene, lat: Floats, lon: Floats) -> Ships:
    """Ships as near to each turbine as they come, on four sides: a grid would pass them by."""
    rings_m = np.array([[SMALL_NEAREST_M], [LARGE_NEAREST_M]]) + 1
    ship_lat, ship_lon = destination(
        lat[:, None, None], lon[:, None, None], np.arange(45.0, 360, 90), rings_m
    )
    wet = scene.terrain.ground(ship_lat, ship_lon).is_sea
    return _typed(ship_lat[wet], ship_lon[wet], lat, lon)


def _typed(lat: Floats, lon: Floats, turbine_lat: Floats, turbine_lon: Floats) -> Ships:
    """Type 0, no ship, is for places nearer to a turbine than any comes."""
    from scipy.spatial import KDTree

    nearest_m = KDTree(earth_centred_m(turbine_lat, turbine_lon)).query(earth_centred_m(lat, lon))[0]
    return Ships(
        lat,
        lon,
        np.select([nearest_m >= LARGE_NEAREST_M, nearest_m >= SMALL_NEAREST_M], [LARGE_TYPE, SMALL_TYPE], 0),
    )


def watches_the_sea(scene: Scene, radar: Radar) -> bool:
    """Whether only the sea matters to it. The terrain does not show a lake or a river, so there all ground does."""
    if radar.kind != "marine":
        return False
    round_it = destination(
        radar.lat, radar.lon, np.arange(0.0, 360, 10)[:, None], np.arange(500.0, 5_001, 500)
    )
    return bool(scene.terrain.ground(*round_it).is_sea.any())


def over_water(scene: Scene, radar: Radar, near_m: Floats, far_m: Floats) -> Bools:
    """Whether the radar may have a target on each turbine's bearing, between two ranges."""
    if not scene.shared(watches_the_sea, radar):
        return np.ones(len(near_m), bool)
    range_m = np.nan_to_num(np.linspace(near_m, far_m, 200, axis=1))
    along = destination(radar.lat, radar.lon, scene.sightlines(radar).bearing_deg[:, None], range_m)
    return np.asarray((scene.terrain.ground(*along).surface != LAND).any(axis=1))
