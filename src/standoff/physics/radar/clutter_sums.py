"""Sums the turbines' echoes that a target must outdo, at many places on a radar's screen."""

from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Floats, Ints, kernel, kernel_part


class RangeWeights(NamedTuple):
    """What an echo of 1 adds to the power that a target needs, by how far before or behind it the target is."""

    # In the target's own cell or a guard cell.
    guard_m: float
    own_steady: float
    own_blades: float
    # What a clutter map that has learnt the blades adds there, on every scan alike.
    own_mapped_blades: float
    # In the reference cells.
    window_m: float
    reference: float
    # Through the side lobes of a compressed pulse, which leave the reference cells one by one.
    sidelobe_m: float
    sidelobes: float

    @property
    def reach_m(self) -> float:
        return self.window_m + self.sidelobe_m


class Echoes(NamedTuple):
    """One entry a turbine, over the noise. The blades' are medians, by Doppler band and turbine."""

    range_m: Floats
    bearing_deg: Floats
    # How far to either side the echo matters.
    reach_deg: Floats
    steady: Floats
    blades: Floats


@kernel
def clutter_sums(
    echoes: Echoes,
    weights: RangeWeights,
    pattern: Floats,
    pattern_step_deg: float,
    range_m: Floats,
    rising_deg: Floats,
    left_out: Ints,
) -> Floats:
    """By place and band: what is the same on every scan, the medians of what varies, and their squares.

    `pattern` is the beam's two-way gain at equal steps off its axis. Each place leaves out the turbine `left_out`.
    """
    sums = np.zeros((len(range_m), len(echoes.blades), 3))
    for turbine in range(len(echoes.range_m)):
        reach_deg = echoes.reach_deg[turbine]
        for turn in range(-1, 2):
            centre_deg = echoes.bearing_deg[turbine] + 360 * turn
            first = np.searchsorted(rising_deg, centre_deg - reach_deg)
            for place in range(first, np.searchsorted(rising_deg, centre_deg + reach_deg)):
                apart_m = abs(range_m[place] - echoes.range_m[turbine])
                if apart_m <= weights.window_m + weights.sidelobe_m and left_out[place] != turbine:
                    gain = pattern[int(abs(rising_deg[place] - centre_deg) / pattern_step_deg + 0.5)]
                    _add(sums[place], echoes, turbine, weights, apart_m, gain)
    return sums


@kernel
def single_sums(
    echoes: Echoes, weights: RangeWeights, turbine: Ints, range_m: Floats, gain: Floats
) -> Floats:
    """The same from one turbine at each place, or from none for −1, with the beam's gain toward it."""
    sums = np.zeros((len(range_m), len(echoes.blades), 3))
    for place in range(len(range_m)):
        apart_m = abs(range_m[place] - echoes.range_m[turbine[place]])
        if turbine[place] >= 0 and apart_m <= weights.window_m + weights.sidelobe_m:
            _add(sums[place], echoes, turbine[place], weights, apart_m, gain[place])
    return sums


@kernel_part
def _add(
    sums: Floats, echoes: Echoes, turbine: int, weights: RangeWeights, apart_m: float, gain: float
) -> None:
    steady = blades = mapped = 0.0
    if apart_m <= weights.guard_m:
        steady, blades, mapped = weights.own_steady, weights.own_blades, weights.own_mapped_blades
    elif apart_m <= weights.window_m:
        steady = blades = weights.reference
    in_sidelobes = (weights.sidelobe_m + weights.window_m - apart_m) / (2 * weights.window_m)
    sidelobes = weights.sidelobes * min(in_sidelobes, 1.0)
    for band in range(len(sums)):
        median = gain * echoes.blades[band, turbine]
        varying = (blades + sidelobes) * median
        sums[band, 0] += gain * (steady + sidelobes) * echoes.steady[turbine] + mapped * median
        sums[band, 1] += varying
        sums[band, 2] += varying**2
