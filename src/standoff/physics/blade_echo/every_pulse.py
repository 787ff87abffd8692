"""A rotor's echo with each scatterer summed at every pulse."""

import numpy as np

from standoff.physics.arrays import Floats, Ints, allocating_vector_part, kernel
from standoff.physics.blade_echo.fields import sum_facet, sum_point
from standoff.physics.blade_echo.kinematics import (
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
from standoff.physics.turbine.rotor import BLADES

_PULSES_PER_TASK = 128


@allocating_vector_part
def _add_pulses(
    bins: Floats,
    first: int,
    time_s: Floats,
    blade: Blade,
    frame: Floats,
    scales: Floats,
    skyline: Skyline,
    is_blocked: bool,
) -> None:
    count = len(time_s)
    state = np.empty((ROWS, _PULSES_PER_TASK))
    set_angles(state, time_s, scales)
    for index in range(BLADES):
        set_axes(state, count, index, frame)
        state[SEEN] = 1
        start = 0
        for cluster, stop in enumerate(blade.cluster_stops):
            state[REAL : IMAGINARY + 1] = 0
            for scatterer in range(start, stop):
                if is_blocked:
                    mark_visible(state, count, blade.scatterers[scatterer], frame[0], skyline)
                if blade.is_faceted:
                    sum_facet(state, count, blade.scatterers[scatterer], scales[TURNS_PER_M])
                else:
                    sum_point(state, count, blade.scatterers[scatterer], scales[TURNS_PER_M])
            spread_over_bins(bins, first, count, state, blade.cluster_centres_m[cluster], scales)
            start = stop


def every_pulse_tasks(pulses: int) -> int:
    return -(-pulses // _PULSES_PER_TASK)


@kernel
def add_every_pulse(
    tasks: Ints,
    bins: Floats,
    time_s: Floats,
    blade: Blade,
    frame: Floats,
    scales: Floats,
    skyline: Skyline,
    is_blocked: bool,
) -> None:
    for task in tasks:
        first, stop = task * _PULSES_PER_TASK, (task + 1) * _PULSES_PER_TASK
        _add_pulses(bins, first, time_s[first:stop], blade, frame, scales, skyline, is_blocked)
