"""Distances and bearings on the WGS84 ellipsoid."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np
import pyproj

from standoff.physics.arrays import Floats, Ints, Real
from standoff.physics.threads import in_threads

_WGS84 = pyproj.Geod(ellps="WGS84")
_POINTS_PER_THREAD = 2_000


def _flat(*values: Real) -> tuple[tuple[int, ...], list[Floats]]:
    """The common shape, and flat arrays with two spare elements.

    pyproj takes an array of one element for a scalar, which NumPy deprecates.
    """
    shape = np.broadcast(*values).shape
    flat: list[Floats] = [np.zeros(math.prod(shape) + 2) for _ in values]
    for row, value in zip(flat, values, strict=True):
        row[:-2].reshape(shape)[...] = value
    return shape, flat


def _solve(problem: Callable[..., object], flat: list[Floats]) -> None:
    """PROJ writes its three answers over the first three arrays, and lets other threads run meanwhile."""

    def solve(points: Ints) -> None:
        problem(*(column[points[0] : points[-1] + 1] for column in flat), inplace=True)

    in_threads(len(flat[0]), _POINTS_PER_THREAD, solve)


def range_and_bearing(lat: Real, lon: Real, to_lat: Real, to_lon: Real) -> tuple[Floats, Floats]:
    """Geodesic distance in metres, and the bearing at the start in degrees from true north."""
    shape, flat = _flat(lon, lat, to_lon, to_lat)
    _solve(_WGS84.inv, flat)
    bearing_deg, _, range_m, _ = flat
    return range_m[:-2].reshape(shape), bearing_deg[:-2].reshape(shape) % 360


def destination(lat: Real, lon: Real, bearing_deg: Real, range_m: Real) -> tuple[Floats, Floats]:
    """Latitude and longitude reached along a geodesic."""
    shape, flat = _flat(lon, lat, bearing_deg, range_m)
    _solve(_WGS84.fwd, flat)
    to_lon, to_lat, *_ = flat
    return to_lat[:-2].reshape(shape), to_lon[:-2].reshape(shape)


class Transformer(Protocol):
    """The conversions of `datums`, which alone never drop a datum shift."""

    def transform(self, x: Floats, y: Floats, /) -> tuple[Floats, Floats]: ...


def reproject(transformer: Transformer, x: Real, y: Real) -> tuple[Floats, Floats]:
    """Points in another CRS; infinite where it does not reach them."""
    shape, flat = _flat(x, y)
    new_x, new_y = transformer.transform(flat[0], flat[1])
    return new_x[:-2].reshape(shape), new_y[:-2].reshape(shape)


def wrap_deg(angle_deg: Real) -> Floats:
    """An angle brought into −180° to 180°."""
    # NumPy's remainder is several times slower.
    return np.asarray(angle_deg - 360.0 * np.floor((angle_deg + 180.0) / 360.0))


def place_name(lat: float, lon: float) -> str:
    """A position as people write it."""
    return f"{abs(lat):.4f}° {'N' if lat >= 0 else 'S'}, {abs(lon):.4f}° {'E' if lon >= 0 else 'W'}"


def tile_name(lat: float, lon: float) -> str:
    """Name of the one-degree tile that holds a point, after its south-west corner as in SRTM."""
    south, west = math.floor(lat), math.floor(float(wrap_deg(lon)))
    return f"{'N' if south >= 0 else 'S'}{abs(south):02d}{'E' if west >= 0 else 'W'}{abs(west):03d}"


def earth_centred_m(lat: Real, lon: Real) -> Floats:
    """Points on the ellipsoid as x, y, z in the last axis. A chord is never longer than the geodesic."""
    phi, lam = np.radians(np.broadcast_arrays(lat, lon))
    normal_m = _WGS84.a / np.sqrt(1 - _WGS84.es * np.sin(phi) ** 2)
    axes = [np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), (1 - _WGS84.es) * np.sin(phi)]
    return np.asarray(np.stack(axes, axis=-1) * normal_m[..., None])


def within_bearing(centre_deg: Floats, half_deg: Real, bearing_deg: Floats) -> tuple[Ints, Ints]:
    """Every pair of a centre and a bearing no more than `half_deg` (under 180°) apart."""
    order = np.argsort(bearing_deg)
    thrice = np.concatenate([bearing_deg[order] + turn for turn in (-360, 0, 360)])
    first, stop = (
        np.searchsorted(thrice, centre_deg - half_deg),
        np.searchsorted(thrice, centre_deg + half_deg, "right"),
    )
    counts = np.where(np.isfinite(centre_deg + half_deg), stop - first, 0)
    centre = np.repeat(np.arange(len(centre_deg)), counts)
    place = np.arange(len(centre)) + np.repeat(first - np.cumsum(counts) + counts, counts)
    return centre, order[place % max(len(order), 1)]
