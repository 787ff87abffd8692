"""Where a blade is at each pulse: the fast form of `turbine.rotor.Motion.positions_m`.

The kernels of this folder share two arrays, `state` and `scales`, whose layout is given here.
"""

import math

from standoff.physics.arrays import Floats, vector_part
from standoff.physics.blade_echo.sines import fine_sine_cosine, sine_cosine
from standoff.physics.turbine.rotor import BLADES

# Rows of a blade's `state` by pulse: its three axes, the radar in its frame, the sums of one cluster,
# and the sine and cosine of the rotor's angle and of the nutation.
AXES, RADAR, REAL, IMAGINARY, SEEN, BIN, TURN, SWING, ROWS = 0, 9, 12, 13, 14, 15, 16, 18, 20
# Entries of `scales`. TURNS_PER_M is the two-way phase, 2/λ.
SPIN_HZ, PHASE_TURNS, NUTATION_HZ, NUTATION_RAD, GAIN, TURNS_PER_M, FIRST_BIN_M, BINS_PER_M = range(8)


@vector_part
def set_angles(state: Floats, time_s: Floats, scales: Floats) -> None:
    turn_sine, turn_cosine = state[TURN], state[TURN + 1]
    swing_sine, swing_cosine = state[SWING], state[SWING + 1]
    spin, phase, nutation, swing_turns = (
        scales[SPIN_HZ],
        scales[PHASE_TURNS],
        scales[NUTATION_HZ],
        scales[NUTATION_RAD] / (2 * math.pi),
    )
    for p in range(len(time_s)):
        turn_sine[p], turn_cosine[p] = fine_sine_cosine(phase + spin * time_s[p])
    for p in range(len(time_s)):
        swing_sine[p], swing_cosine[p] = sine_cosine(swing_turns * fine_sine_cosine(nutation * time_s[p])[0])


@vector_part
def set_axes(state: Floats, count: int, index: int, frame: Floats) -> None:
    """A blade's axes at each pulse, and where the radar is in its frame."""
    turn_sine, turn_cosine = state[TURN], state[TURN + 1]
    swing_sine, swing_cosine = state[SWING], state[SWING + 1]
    sine, cosine = fine_sine_cosine(index / BLADES)
    state[RADAR : RADAR + 3] = 0
    for axis in range(3):
        hub_m, shaft = frame[0, axis], frame[3, axis]
        up = cosine * frame[1, axis] + sine * frame[2, axis]
        ahead = cosine * frame[2, axis] - sine * frame[1, axis]
        span, lead, upwind = state[AXES + axis], state[AXES + 3 + axis], state[AXES + 6 + axis]
        for p in range(count):
            outward = turn_cosine[p] * up + turn_sine[p] * ahead
            span[p] = swing_cosine[p] * outward + swing_sine[p] * shaft
            lead[p] = turn_cosine[p] * ahead - turn_sine[p] * up
            upwind[p] = swing_cosine[p] * shaft - swing_sine[p] * outward
        for own in range(3):
            radar, direction = state[RADAR + own], state[AXES + 3 * own + axis]
            for p in range(count):
                radar[p] -= hub_m * direction[p]
