"""The wave from a radar behind many towers, each an opaque strip.

In bearing and inverse range a spherical wave spreads as a plane one does. By Babinet's principle the field at a point
is the free one, less the Fresnel integral over each strip of the field that falls on it. That field is found in the
same way, tower by tower from the radar outward. This equals split-step propagation through thin screens, but for the
towers far to the side of a ray, which are left out: they add only a ripple.

Holds for towers that are tall against the first Fresnel zone, and for small angles.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Complexes, Floats, Ints, kernel, kernel_part

# The field on a tower is taken as even over each of so many slices of its width.
_SLICES = 8
# In Fresnel's variable, whose square is twice the zone's number: a tower fades out from the 3rd zone to the 12th.
_WHOLE_TO, _GONE_FROM = 2.5, 5.0
_TABLE_END, _TABLE_STEPS = 8.0, 4_096
# Of inverse range, between towers that stand abreast.
_LEAST_DEPTH_PER_M = 1e-16


class Strips(NamedTuple):
    """Towers as a radar sees them, nearest first."""

    range_m: Floats
    bearing_rad: Floats
    half_rad: Floats
    top_slope: Floats


class _Falling(NamedTuple):
    """The field on each strip. A higher ray passes over more of the towers before it: each case has a row."""

    first_row: Ints
    up_to_slope: Floats
    field: Complexes


class TowerWaves:
    """Solved once for some towers, and then asked for any points."""

    def __init__(
        self, range_m: Floats, bearing_deg: Floats, tower_m: Floats, top_slope: Floats, wavelength_m: float
    ) -> None:
        order = np.lexsort((bearing_deg, range_m))
        range_m = np.maximum(range_m[order], 1.0)
        half_rad = np.minimum(tower_m[order] / 2 / range_m, 1.0)
        self._strips = Strips(
            range_m, np.radians(bearing_deg[order] % 360), half_rad, top_slope[order].astype(float)
        )
        self._wavelength_m = wavelength_m
        self._reach_rad = np.minimum(half_rad + _GONE_FROM * np.sqrt(wavelength_m / 2 / range_m), 1.5)
        first_before, before = self._towers_before()
        self._falling = self._unshaded(first_before, before)
        _solve(self._strips, self._falling, first_before, before, wavelength_m, _fresnel_table())

    def _within_reach(self, bearing_rad: Floats, spare_rad: Floats | float = 0.0) -> tuple[Ints, Ints, Ints]:
        """The order of some bearings, and each strip's span in three turns of them."""
        order = np.argsort(bearing_rad)
        thrice = np.concatenate([bearing_rad[order] + turn * 2 * np.pi for turn in (-1, 0, 1)])
        centre_rad, reach_rad = self._strips.bearing_rad, self._reach_rad + spare_rad
        return (
            order,
            np.searchsorted(thrice, centre_rad - reach_rad),
            np.searchsorted(thrice, centre_rad + reach_rad),
        )

    def _towers_before(self) -> tuple[Ints, Ints]:
        """For each strip the nearer ones that shade it: where its list starts, and all the lists."""
        strips = self._strips
        order, start, stop = self._within_reach(strips.bearing_rad, strips.half_rad)
        near, far = _shading_pairs(strips, order, start, stop, self._wavelength_m)
        by_far = np.argsort(far, kind="stable")
        return np.searchsorted(far[by_far], np.arange(len(order) + 1)), near[by_far]

    def _unshaded(self, first_before: Ints, before: Ints) -> _Falling:
        """A strip has a case for its own top, and one for each lower top that shades it."""
        tops, each = self._strips.top_slope, np.arange(len(first_before) - 1)
        shaded = each.repeat(np.diff(first_before))
        is_lower = tops[before] < tops[shaded]
        strip, slope = np.append(shaded[is_lower], each), np.append(tops[before[is_lower]], tops)
        order = np.lexsort((slope, strip))
        first_row = np.searchsorted(strip[order], np.arange(len(first_before)))
        return _Falling(first_row, slope[order], np.ones((len(order), _SLICES), complex))

    def field(self, range_m: Floats, bearing_deg: Floats, slope: Floats) -> Complexes:
        """One way, against that with no towers. A tower counts for the rays that pass under its top."""
        bearing_rad = np.radians(bearing_deg % 360)
        order, start, stop = self._within_reach(bearing_rad)
        range_m, bearing_rad, slope = (
            np.asarray(column, float)[order] for column in (range_m, bearing_rad, slope)
        )
        field, table = np.empty(len(order), complex), _fresnel_table()
        field[order] = _behind(
            self._strips, self._falling, start, stop, range_m, bearing_rad, slope, self._wavelength_m, table
        )
        return field


@cache
def _fresnel_table() -> Complexes:
    from scipy.special import fresnel

    sine, cosine = fresnel(np.arange(_TABLE_STEPS + 1) * _TABLE_END / _TABLE_STEPS)
    return np.asarray((cosine + 1j * sine) / (1 + 1j))


@kernel_part
def _opening(edge: float, table: Complexes) -> complex:
    """The field through a slit from the ray to an edge, given in Fresnel's variable. It tends to a half."""
    size = abs(edge)
    if size < _TABLE_END:
        place = size * (_TABLE_STEPS / _TABLE_END)
        below = int(place)
        value = table[below] + (place - below) * (table[below + 1] - table[below])
    else:
        value = 0.5 - (0.5 + 0.5j) * np.exp(0.5j * np.pi * size**2) / (np.pi * size)
    return complex(value if edge >= 0 else -value)


@kernel_part
def _as_seen(
    strips: Strips, i: int, range_m: float, bearing_rad: float, wavelength_m: float
) -> tuple[float, float]:
    """A strip's centre and half-width from a point behind it, in Fresnel's variable."""
    scale = np.sqrt(2 / (wavelength_m * max(1 / strips.range_m[i] - 1 / range_m, _LEAST_DEPTH_PER_M)))
    aside_rad = strips.bearing_rad[i] - bearing_rad
    aside_rad -= 2 * np.pi * np.rint(aside_rad / (2 * np.pi))
    return aside_rad * scale, strips.half_rad[i] * scale


@kernel_part
def _slice_shares(centre: float, half: float, table: Complexes, shares: Complexes) -> bool:
    """Fills in what each slice takes from the field at a point. False if the strip is too far aside to count."""
    fading = (abs(centre) - half - _WHOLE_TO) / (_GONE_FROM - _WHOLE_TO)
    if not fading < 1:
        return False
    weight = 1.0 if fading <= 0 else 1 - fading**2 * (3 - 2 * fading)
    last = _opening(centre - half, table)
    for part in range(_SLICES):
        edge = _opening(centre + half * (2 * (part + 1) / _SLICES - 1), table)
        shares[part], last = weight * (edge - last), edge
    return True


@kernel
def _shading_pairs(
    strips: Strips, order: Ints, start: Ints, stop: Ints, wavelength_m: float
) -> tuple[Ints, Ints]:
    near, far = [], []
    for i in range(len(order)):
        for place in range(start[i], stop[i]):
            j = order[place % len(order)]
            if j > i:
                centre, half = _as_seen(strips, i, strips.range_m[j], strips.bearing_rad[j], wavelength_m)
                if abs(centre) - half * (1 + strips.half_rad[j] / strips.half_rad[i]) < _GONE_FROM:
                    near.append(i)
                    far.append(j)
    return np.array(near), np.array(far)


@kernel_part
def _row(first_row: Ints, up_to_slope: Floats, i: int, slope: float) -> int:
    return int(first_row[i] + np.searchsorted(up_to_slope[first_row[i] : first_row[i + 1]], slope))


@kernel
def _solve(
    strips: Strips, falling: _Falling, first_before: Ints, before: Ints, wavelength_m: float, table: Complexes
) -> None:
    """Takes from the field on each strip what those before it stop."""
    (first_row, up_to_slope, field), count, tops = falling, len(strips.range_m), strips.top_slope
    shares = np.empty((_SLICES, _SLICES), np.complex128)
    for j in range(count):
        for i in before[first_before[j] : first_before[j + 1]]:
            for part in range(_SLICES):
                bearing_rad = strips.bearing_rad[j] + strips.half_rad[j] * ((2 * part + 1) / _SLICES - 1)
                centre, half = _as_seen(strips, i, strips.range_m[j], bearing_rad, wavelength_m)
                if not _slice_shares(centre, half, table, shares[part]):
                    shares[part] = 0
            for row in range(first_row[j], first_row[j + 1]):
                if up_to_slope[row] > tops[i]:
                    break
                source = _row(first_row, up_to_slope, i, up_to_slope[row])
                for part in range(_SLICES):
                    for other in range(_SLICES):
                        field[row, part] -= shares[part, other] * field[source, other]


@kernel
def _behind(
    strips: Strips,
    falling: _Falling,
    start: Ints,
    stop: Ints,
    range_m: Floats,
    bearing_rad: Floats,
    slope: Floats,
    wavelength_m: float,
    table: Complexes,
) -> Complexes:
    field, shares = np.ones(len(range_m), np.complex128), np.empty(_SLICES, np.complex128)
    for i in range(len(start)):
        for place in range(start[i], stop[i]):
            point = place % len(range_m)
            if not (range_m[point] > strips.range_m[i] and slope[point] <= strips.top_slope[i]):
                continue
            centre, half = _as_seen(strips, i, range_m[point], bearing_rad[point], wavelength_m)
            if _slice_shares(centre, half, table, shares):
                row = _row(falling.first_row, falling.up_to_slope, i, slope[point])
                for part in range(_SLICES):
                    field[point] -= shares[part] * falling.field[row, part]
    return field
