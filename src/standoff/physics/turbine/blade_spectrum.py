"""The Doppler spectrum of turning blades, and what a filter leaves of it."""

from collections.abc import Callable
from functools import cache

import numpy as np

from standoff.physics.arrays import Floats

# A blade's chord at its tip over that at its root. Its echo goes by its chord.
_TIP_CHORD = 0.3
_BINS = 400
# The response is tabulated at fixed shifts, so that no rotor's share depends on the others.
_STEPS_PER_OCTAVE, _LEAST_HZ = 48, 0.01


@cache
def blade_spectrum() -> tuple[Floats, Floats]:
    """Shifts as shares of the tips' greatest, and the share of the power at each. Both signs are alike.

    A point at radius r, on a blade θ past upright, is shifted by r·cos θ. Holds for a dwell between flashes, which
    is the usual one. A flash is shifted evenly out to the tip.
    """
    radii = (np.arange(_BINS)[:, None] + 0.5) / _BINS
    edges = np.linspace(0, 1, _BINS + 1)
    chord = 1 - (1 - _TIP_CHORD) * radii
    below = (chord * np.arcsin(np.minimum(edges / radii, 1))).sum(axis=0)
    return (edges[1:] + edges[:-1]) / 2, np.diff(below) / below[-1]


def share_passed(response: Callable[[Floats], Floats], tip_hz: Floats) -> Floats:
    """The blades' mean power through a filter, for the shifts of their tips. `response` is its gain at a shift."""
    shifts, power = blade_spectrum()
    tip_hz = np.maximum(tip_hz, _LEAST_HZ)
    below = np.unique(np.floor(_STEPS_PER_OCTAVE * np.log2(np.nan_to_num(tip_hz, nan=_LEAST_HZ))))
    tabulated_hz = 2 ** (np.union1d([*below, 0], below + 1) / _STEPS_PER_OCTAVE)
    passed = (response(tabulated_hz[:, None] * shifts) * power).sum(axis=1)
    return np.asarray(np.interp(tip_hz, tabulated_hz, passed))
