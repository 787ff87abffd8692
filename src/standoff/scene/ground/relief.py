"""The ground round a study, coarsely, for the map's background."""

import numpy as np

from standoff.model.layers import Grid, Relief
from standoff.model.study import Study
from standoff.physics.arrays import Bools, Floats
from standoff.terrain.geodesy import wrap_deg
from standoff.terrain.mosaic import Terrain

METRES_PER_DEGREE = 111_195.0
_MOST_PIXELS = 1_300


def study_points(study: Study, turbines_shown: Bools) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of everything in a study, with no jump at the antimeridian."""
    places = [
        *study.radars,
        *(end for link in study.links for end in (link.tx, link.rx)),
        *(point for route in study.routes for point in route.points),
    ]
    lat = np.concatenate([[place.lat for place in places], study.turbines.lat[turbines_shown]])
    lon = np.concatenate([[place.lon for place in places], study.turbines.lon[turbines_shown]])
    return lat, lon[0] + wrap_deg(lon - lon[0])


def box_round(lat: Floats, lon: Floats) -> tuple[float, float, float, float]:
    """South, west, north and east, a good deal wider than the points, so that the map has room to pan."""
    squeeze = max(np.cos(np.radians((lat.min() + lat.max()) / 2)), 0.1)
    half_deg = max(0.75 * np.ptp(lat), 0.75 * np.ptp(lon) * squeeze, 0.05)
    middle_lat, middle_lon = (lat.min() + lat.max()) / 2, (lon.min() + lon.max()) / 2
    half_across_deg = min(1.5 * half_deg / squeeze, 180)
    south, north = max(middle_lat - half_deg, -85), min(middle_lat + half_deg, 85)
    return south, middle_lon - half_across_deg, north, middle_lon + half_across_deg


def relief_round(terrain: Terrain, lat: Floats, lon: Floats) -> Relief:
    return sample_relief(terrain, *box_round(lat, lon))


def sample_relief(terrain: Terrain, south: float, west: float, north: float, east: float) -> Relief:
    height_m = (north - south) * METRES_PER_DEGREE
    width_m = (east - west) * METRES_PER_DEGREE * np.cos(np.radians((south + north) / 2))
    finest_m = min((raster.cell_m for raster in terrain.rasters), default=np.inf)
    cell_m = np.clip(finest_m / 2, max(height_m, width_m) / _MOST_PIXELS, max(height_m, width_m) / 400)
    rows, columns = max(int(height_m / cell_m), 2), max(int(width_m / cell_m), 2)
    lat, lon = Grid.centres(south, west, north, east, rows, columns)
    with terrain.thinned(cell_m) as coarse:
        strips = [coarse.ground(strip, lon) for strip in np.array_split(lat, rows // 60 + 1)]
    amsl_m = np.concatenate([strip.amsl_m for strip in strips], dtype=np.float32)
    return Relief(south, west, north, east, amsl_m, np.concatenate([strip.is_sea for strip in strips]))
