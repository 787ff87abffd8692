"""Map geometry round a site."""

from typing import Any

import numpy as np
import shapely

from standoff.checks.placement import Site
from standoff.physics.arrays import Floats, Real
from standoff.terrain.geodesy import destination, wrap_deg


def lon_lat(site: Site, bearing_deg: Real, range_m: Real) -> Floats:
    """Map coordinates of polar ones, in the last axis, with no jump at the antimeridian."""
    lat, lon = destination(site.lat, site.lon, bearing_deg, range_m)
    return np.stack([site.lon + wrap_deg(lon - site.lon), lat], axis=-1)


def circle(site: Site, radius_m: float) -> Any:
    return shapely.LineString(lon_lat(site, np.linspace(0, 360, 181), radius_m))
