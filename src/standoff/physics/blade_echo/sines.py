"""Sines and cosines of angles in turns, in a form that the compiler can vectorise."""

import math

import numpy as np

from standoff.physics.arrays import vector_part


@vector_part
def sine_cosine(turns: float) -> tuple[float, float]:
    """Within 10⁻⁶, by series in the half angle. Unlike the library's, these run several at a time."""
    half = math.pi * (turns - np.rint(turns))
    x = half * half
    sine = half * (1 + x * (-1 / 6 + x * (1 / 120 + x * (-1 / 5040 + x * (1 / 362880 - x / 39916800)))))
    cosine = 1 + x * (
        -1 / 2 + x * (1 / 24 + x * (-1 / 720 + x * (1 / 40320 + x * (-1 / 3628800 + x / 479001600))))
    )
    return 2 * sine * cosine, 1 - 2 * sine * sine


@vector_part
def fine_sine_cosine(turns: float) -> tuple[float, float]:
    """To full precision, from a quarter of the angle: an error in a blade's axes is multiplied by the range."""
    sine, cosine = sine_cosine((turns - np.rint(turns)) / 4)
    sine, cosine = 2 * sine * cosine, 1 - 2 * sine * sine
    return 2 * sine * cosine, 1 - 2 * sine * sine
