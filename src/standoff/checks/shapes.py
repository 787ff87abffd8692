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


def polar_area(site: Site, bearing_deg: Floats, range_m: Floats, field: Floats, least: float) -> Any:
    """Where a field on (bearing, range) reaches a level. NaN is left out."""
    points = lon_lat(site, bearing_deg[:, None], range_m[None, :])
    return area_above(points[..., 0], points[..., 1], field, least)


def area_above(lon: Floats, lat: Floats, field: Floats, least: float) -> Any:
    """The filled contour of a field, thinned to what a map can show."""
    from contourpy import contour_generator

    contours = contour_generator(lon, lat, np.ma.masked_invalid(field), fill_type="OuterOffset")
    polygons = []
    for points, offsets in zip(*contours.filled(least, np.inf), strict=True):
        shell, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        if len(shell) >= 4:
            polygons.append(shapely.Polygon(shell, [hole for hole in holes if len(hole) >= 4]))
    return merged(polygons)


def merged(polygons: Any) -> Any:
    """The union of polygons, which may touch or cross themselves."""
    whole = shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
    return shapely.simplify(whole, 2e-5)
