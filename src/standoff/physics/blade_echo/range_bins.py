"""From a cluster's sum to fine range bins, and from those to the radar's range cells."""

import math

import numpy as np

from standoff.physics.arrays import Floats, vector_kernel, vector_part
from standoff.physics.blade_echo.kinematics import (
    BIN,
    BINS_PER_M,
    FIRST_BIN_M,
    GAIN,
    IMAGINARY,
    RADAR,
    REAL,
)

_PULSES_IN_CACHE = 1_024
# Lagrange's weights for bins at −1, 0, 1 and 2, by rising powers of the place between 0 and 1.
_CUBIC = np.array([[0, -2, 3, -1], [6, -3, -6, 3], [0, 6, 3, -3], [0, -1, 0, 1]]) / 6


@vector_part
def spread_over_bins(
    bins: Floats, first: int, count: int, state: Floats, centre_m: Floats, scales: Floats
) -> None:
    """Share a cluster's sum among the four nearest bins, by cubic interpolation."""
    place, xs, ys, zs = state[BIN], state[RADAR], state[RADAR + 1], state[RADAR + 2]
    span_m, ahead_m, upwind_m = centre_m[0], centre_m[1], centre_m[2]
    gain, first_m, per_m = scales[GAIN], scales[FIRST_BIN_M], scales[BINS_PER_M]
    for p in range(count):
        range_m = math.sqrt((xs[p] - span_m) ** 2 + (ys[p] - ahead_m) ** 2 + (zs[p] - upwind_m) ** 2)
        place[p] = (range_m - first_m) * per_m
    stop = 0
    while stop < count:
        # A cluster stays by one bin for many pulses, which can then be taken several at a time.
        start, nearest = stop, np.floor(place[stop])
        stop += 1
        while stop < count and nearest <= place[np.uint32(stop)] < nearest + 1:
            stop += 1
        for side in range(4):
            row = np.uint32(nearest - 1 + side)
            a, b = gain * _CUBIC[side, 0], gain * _CUBIC[side, 1]
            c, d = gain * _CUBIC[side, 2], gain * _CUBIC[side, 3]
            for p in range(np.uint64(start), np.uint64(stop)):
                t = place[p] - nearest
                share = a + t * (b + t * (c + t * d))
                bins[0, row, np.uint64(first) + p] += share * state[REAL, p]
                bins[1, row, np.uint64(first) + p] += share * state[IMAGINARY, p]


@vector_kernel
def add_compressed(cells: Floats, first_cell: int, shape: Floats, bins: Floats) -> None:
    """Add `shape @ bins` to some of `cells`. NumPy's product leaves threads spinning, which slow `add_rotor`."""
    for first in range(0, bins.shape[2], _PULSES_IN_CACHE):
        for part in range(2):
            for cell in range(len(shape)):
                total = cells[part, first_cell + cell, first : first + _PULSES_IN_CACHE]
                for row in range(bins.shape[1]):
                    weight, values = shape[cell, row], bins[part, row, first : first + _PULSES_IN_CACHE]
                    for p in range(len(total)):
                        total[p] += weight * values[p]
