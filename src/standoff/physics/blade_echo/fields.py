"""The field of a point or a facet at each pulse, added to the sum of its cluster."""

import math

from standoff.physics.arrays import Floats, vector_part
from standoff.physics.blade_echo.kinematics import (
    IMAGINARY,
    RADAR,
    REAL,
    SEEN,
)
from standoff.physics.blade_echo.scatterers import (
    AHEAD,
    FIRST_CORNER,
    SECOND_CORNER,
    SPAN,
    UPWIND,
    WEIGHT,
)
from standoff.physics.blade_echo.sines import sine_cosine
from standoff.physics.turbine.optics import LEAST_SPREAD_RAD


@vector_part
def sum_point(state: Floats, count: int, row: Floats, turns_per_m: float) -> None:
    real, imaginary, seen = state[REAL], state[IMAGINARY], state[SEEN]
    xs, ys, zs = state[RADAR], state[RADAR + 1], state[RADAR + 2]
    span_m, ahead_m, upwind_m, weight = row[SPAN], row[AHEAD], row[UPWIND], row[WEIGHT]
    for p in range(count):
        sine, cosine = sine_cosine(
            turns_per_m * math.sqrt((xs[p] - span_m) ** 2 + (ys[p] - ahead_m) ** 2 + (zs[p] - upwind_m) ** 2)
        )
        real[p] += weight * seen[p] * cosine
        imaginary[p] -= weight * seen[p] * sine


@vector_part
def _edge_field(first: float, second: float, delay: float) -> tuple[float, float]:
    """The mean field along an edge whose ends have these phases, all in turns."""
    half = max((second - first) / 2, 1e-9)
    size = sine_cosine(half)[0] / (2 * math.pi * half)
    sine, cosine = sine_cosine((first + second) / 2 - delay)
    return size * cosine, size * sine


@vector_part
def sum_facet(state: Floats, count: int, row: Floats, turns_per_m: float) -> None:
    """As `turbine.optics.facet_fields_m`."""
    real, imaginary, seen = state[REAL], state[IMAGINARY], state[SEEN]
    xs, ys, zs = state[RADAR], state[RADAR + 1], state[RADAR + 2]
    span_m, ahead_m, upwind_m = row[SPAN], row[AHEAD], row[UPWIND]
    nx, ny, nz = row[WEIGHT], row[WEIGHT + 1], row[WEIGHT + 2]
    ax, ay, az = row[FIRST_CORNER], row[FIRST_CORNER + 1], row[FIRST_CORNER + 2]
    bx, by, bz = row[SECOND_CORNER], row[SECOND_CORNER + 1], row[SECOND_CORNER + 2]
    # Half the facets face away, or are hidden, for a whole run of pulses.
    brightest = 0.0
    for p in range(count):
        brightest += seen[p] * max(
            nx * (xs[p] - span_m) + ny * (ys[p] - ahead_m) + nz * (zs[p] - upwind_m), 0.0
        )
    if brightest == 0:
        return
    for p in range(count):
        x, y, z = xs[p] - span_m, ys[p] - ahead_m, zs[p] - upwind_m
        range_m = math.sqrt(x * x + y * y + z * z)
        per_m = 1 / range_m
        a, b = (ax * x + ay * y + az * z) * per_m, (bx * x + by * y + bz * z) * per_m
        low, high = min(min(a, b), -a - b), max(max(a, b), -a - b)
        middle, high = -low - high, max(high, low + LEAST_SPREAD_RAD / (2 * math.pi))
        upper_real, upper_imaginary = _edge_field(middle, high, turns_per_m * range_m)
        lower_real, lower_imaginary = _edge_field(low, middle, turns_per_m * range_m)
        size = seen[p] * max(nx * x + ny * y + nz * z, 0.0) * per_m / (2 * math.pi * (high - low))
        real[p] += size * (upper_imaginary - lower_imaginary)
        imaginary[p] -= size * (upper_real - lower_real)


@vector_part
def rephase(state: Floats, count: int, centre_m: Floats, turns_per_m: float) -> None:
    """Advance a cluster's sums by the phase of its centre's range."""
    real, imaginary = state[REAL], state[IMAGINARY]
    xs, ys, zs = state[RADAR], state[RADAR + 1], state[RADAR + 2]
    span_m, ahead_m, upwind_m = centre_m[0], centre_m[1], centre_m[2]
    for p in range(count):
        range_m = math.sqrt((xs[p] - span_m) ** 2 + (ys[p] - ahead_m) ** 2 + (zs[p] - upwind_m) ** 2)
        sine, cosine = sine_cosine(turns_per_m * range_m)
        real[p], imaginary[p] = real[p] * cosine - imaginary[p] * sine, real[p] * sine + imaginary[p] * cosine
