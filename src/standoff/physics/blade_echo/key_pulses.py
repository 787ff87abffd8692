"""A faceted rotor's echo, summed at key pulses and interpolated between them.

Apart from the phase of its centre, the sum of a cluster's facets changes slowly. Only facets that are
crossing the skyline are summed at every pulse.
"""

from functools import cache

import numpy as np

from standoff.physics.arrays import Floats, Ints, allocating_vector_part, kernel, vector_part
from standoff.physics.blade_echo.fields import rephase, sum_facet
from standoff.physics.blade_echo.kinematics import (
    BIN,
    IMAGINARY,
    REAL,
    ROWS,
    SEEN,
    TURNS_PER_M,
    set_angles,
    set_axes,
)
from standoff.physics.blade_echo.range_bins import spread_over_bins
from standoff.physics.blade_echo.scatterers import Blade
from standoff.physics.blade_echo.skyline import Skyline, mark_visible
from standoff.physics.turbine.rotor import BLADES, Motion

# Between key pulses no part of a cluster gains more phase on its centre.
_KEY_STEP_RAD = 1.5
_TAPS, _MOST_STRIDE = 8, 16
_KEYS_PER_TASK = 64
_GAPS_PER_TASK = _KEYS_PER_TASK - _TAPS + 1


def key_stride(time_s: Floats, blade: Blade, motion: Motion, wavelength_m: float) -> int:
    """The pulses from one key pulse to the next; 1 if every pulse is summed in full."""
    steps_s = np.diff(time_s)
    if not blade.is_faceted or not len(steps_s) or np.ptp(steps_s) >= 1e-4 * steps_s[0]:
        return 1
    range_m = float(np.linalg.norm(motion.hub_m))
    clear_m = range_m - np.linalg.norm(blade.cluster_centres_m, axis=1).max()
    # Near the radar, a cluster's own travel turns the direction from which it is seen.
    aspect_rad_s = (motion.spin_rad_s + abs(motion.nutation_rad) * motion.nutation_rad_s) * range_m / clear_m
    phase_rad_s = (
        1 + 4 * np.pi * blade.cluster_reach_m / wavelength_m
    ) * aspect_rad_s + motion.nutation_rad_s
    return int(np.clip(_KEY_STEP_RAD / (phase_rad_s * steps_s[0]), 1, _MOST_STRIDE))


def key_times_s(time_s: Floats, stride: int) -> Floats:
    """From before the first pulse to past the last, so that every task has all its taps."""
    step_s = stride * (time_s[-1] - time_s[0]) / (len(time_s) - 1)
    return np.asarray(
        time_s[0] + step_s * (np.arange(len(time_s) // stride + _KEYS_PER_TASK) - (_TAPS // 2 - 1))
    )


@cache
def lagrange_weights(stride: int) -> Floats:
    """Weights by pulse and tap, for the pulses between the middle two of `_TAPS` key pulses."""
    taps = np.arange(_TAPS) - (_TAPS // 2 - 1)
    powers = np.vander(np.arange(stride) / stride, _TAPS)
    return np.asarray(powers @ np.linalg.inv(np.vander(taps.astype(float))))


@vector_part
def _interpolate(values: Floats, key_values: Floats, weights: Floats, spare: Floats) -> None:
    stride = len(weights)
    for offset in range(stride):
        spare[:_GAPS_PER_TASK] = 0
        for tap in range(_TAPS):
            weight, shifted = weights[offset, tap], key_values[tap:]
            for k in range(_GAPS_PER_TASK):
                spare[k] += weight * shifted[k]
        for k in range(_GAPS_PER_TASK):
            values[np.uint32(k * stride + offset)] = spare[k]


@allocating_vector_part
def _add_pulses_from_keys(
    bins: Floats,
    first: int,
    time_s: Floats,
    key_s: Floats,
    weights: Floats,
    blade: Blade,
    frame: Floats,
    scales: Floats,
    skyline: Skyline,
    is_blocked: bool,
) -> None:
    """Add one task's pulses, from its key pulses."""
    count, key_count = len(time_s), len(key_s)
    stride, turns_per_m = len(weights), scales[TURNS_PER_M]
    state = np.empty((ROWS, stride * _GAPS_PER_TASK))
    keys = np.empty((ROWS, _KEYS_PER_TASK))
    crossing = np.empty(len(blade.scatterers), np.int64)
    set_angles(state, time_s, scales)
    set_angles(keys, key_s, scales)
    for index in range(BLADES):
        set_axes(state, count, index, frame)
        set_axes(keys, key_count, index, frame)
        keys[SEEN] = 1
        start = 0
        for cluster, stop in enumerate(blade.cluster_stops):
            keys[REAL : IMAGINARY + 1] = 0
            centre_m = blade.cluster_centres_m[cluster]
            crossings = 0
            for facet in range(start, stop):
                if is_blocked:
                    mark_visible(keys, key_count, blade.scatterers[facet], frame[0], skyline)
                seen = keys[SEEN].sum()
                if seen == key_count:
                    sum_facet(keys, key_count, blade.scatterers[facet], turns_per_m)
                elif seen > 0:
                    crossing[crossings] = facet
                    crossings += 1
            rephase(keys, key_count, centre_m, turns_per_m)
            _interpolate(state[REAL], keys[REAL], weights, keys[BIN])
            _interpolate(state[IMAGINARY], keys[IMAGINARY], weights, keys[BIN])
            rephase(state, count, centre_m, -turns_per_m)
            for facet in crossing[:crossings]:
                mark_visible(state, count, blade.scatterers[facet], frame[0], skyline)
                sum_facet(state, count, blade.scatterers[facet], turns_per_m)
            spread_over_bins(bins, first, count, state, centre_m, scales)
            start = stop


def key_pulse_tasks(pulses: int, stride: int) -> int:
    return -(-pulses // (stride * _GAPS_PER_TASK))


@kernel
def add_from_key_pulses(
    tasks: Ints,
    bins: Floats,
    time_s: Floats,
    key_s: Floats,
    weights: Floats,
    blade: Blade,
    frame: Floats,
    scales: Floats,
    skyline: Skyline,
    is_blocked: bool,
) -> None:
    """Apart from `add_every_pulse`, so that an assessment need not wait for it to compile."""
    pulses = len(weights) * _GAPS_PER_TASK
    for task in tasks:
        first, first_key = task * pulses, task * _GAPS_PER_TASK
        own_s, own_key_s = time_s[first : first + pulses], key_s[first_key : first_key + _KEYS_PER_TASK]
        _add_pulses_from_keys(
            bins, first, own_s, own_key_s, weights, blade, frame, scales, skyline, is_blocked
        )
