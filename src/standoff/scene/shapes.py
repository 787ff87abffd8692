"""Map geometry round a site."""

from typing import Any

import numpy as np
import shapely

from standoff.model.layers import Grid
from standoff.physics.arrays import Bools, Floats, Real
from standoff.scene.ground.placement import Site
from standoff.scene.routes import Track
from standoff.terrain.geodesy import destination, wrap_deg


def lon_lat(site: Site, bearing_deg: Real, range_m: Real) -> Floats:
    """Map coordinates of polar ones, in the last axis, with no jump at the antimeridian."""
    lat, lon = destination(site.lat, site.lon, bearing_deg, range_m)
    return np.stack([site.lon + wrap_deg(lon - site.lon), lat], axis=-1)


def circle(site: Site, radius_m: float) -> Any:
    return shapely.LineString(lon_lat(site, np.linspace(0, 360, 181), radius_m))


def polar_area(site: Site, bearing_deg: Floats, range_m: Floats, field: Floats, least: float) -> Any:
    """Where a field on (bearing, range) reaches a level. NaN is left out."""
    polygons = _filled_contour(range_m, bearing_deg, field, least)
    return merged(shapely.transform(polygons, lambda points: lon_lat(site, points[:, 1], points[:, 0])))


def _filled_contour(x: Floats, y: Floats, field: Floats, least: float) -> Any:
    from contourpy import contour_generator

    contours = contour_generator(x, y, np.ma.masked_invalid(field), fill_type="OuterOffset")
    polygons = []
    for points, offsets in zip(*contours.filled(least, np.inf), strict=True):
        shell, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        if len(shell) >= 4:
            polygons.append(shapely.Polygon(shell, [hole for hole in holes if len(hole) >= 4]))
    return np.array(polygons, object)


def merged(polygons: Any) -> Any:
    """The union of polygons, which may touch or cross themselves."""
    whole = shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
    return shapely.simplify(whole, 2e-5)


def grid_area(grid: Grid, field: Floats, least: float) -> Any:
    """Where a field on a grid's cells reaches a level."""
    lat, lon = Grid.centres(grid.south, grid.west, grid.north, grid.east, *field.shape)
    return merged(_filled_contour(lon.ravel(), lat.ravel(), field, least))


def track_lines(track: Track, affected: Bools) -> Any:
    """The affected stretches of a route."""
    points = np.column_stack([track.lon[0] + wrap_deg(track.lon - track.lon[0]), track.lat])
    runs = np.flatnonzero(np.diff(affected, prepend=False, append=False)).reshape(-1, 2)
    return shapely.simplify(
        shapely.MultiLineString([points[max(start - 1, 0) : stop + 1] for start, stop in runs]), 1e-5
    )
