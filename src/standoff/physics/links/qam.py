"""Bit errors of Gray-coded QAM in Gaussian noise. Carrier-to-noise ratios are per symbol."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from standoff.physics.arrays import Floats, Real
from standoff.physics.bisection import bisect_ahead
from standoff.physics.decibels import from_db

THRESHOLD_BER = 1e-6
# C/N for that error rate with error correction. Other orders are given the mean gain of these.
CODED_DB = {16: 17.6, 32: 20.6, 64: 23.8, 128: 26.7, 256: 29.8}
_MEAN_CODING_GAIN_DB = 2.8


def uncoded_ber(order: int, c_over_n_db: Real) -> Floats:
    """Exact for square constellations (Cho and Yoon, 2002). For the others, the nearest-neighbour form."""
    from scipy.special import erfc

    bits, side = order.bit_length() - 1, math.sqrt(order)
    x = np.sqrt(1.5 * from_db(c_over_n_db) / (order - 1))
    if bits % 2:
        return np.asarray(np.minimum(2 / bits * (1 - 1 / side) * erfc(x), 0.5))
    total = sum(weight * erfc((2 * step + 1) * x) for step, weight in _weights(order).items())
    return np.asarray(total / (side * bits / 2))


@cache
def _weights(order: int) -> dict[int, int]:
    """Of the error function at each odd multiple of half the distance between symbols, summed over the bits."""
    side, weights = math.sqrt(order), Counter[int]()
    for place in range((order.bit_length() - 1) // 2):
        for step in range(round((1 - 0.5 ** (place + 1)) * side)):
            scaled = step * 2**place / side
            weights[step] += (-1) ** math.floor(scaled) * (2**place - math.floor(scaled + 0.5))
    return {step: weight for step, weight in weights.items() if weight}


@cache
def _uncoded_threshold_db(order: int) -> float:
    return float(bisect_ahead(lambda db: uncoded_ber(order, db) <= THRESHOLD_BER, 60.0, 0.0, 30))


@dataclass(frozen=True)
class Modem:
    order: int
    is_coded: bool

    @classmethod
    def named(cls, modulation: str, is_coded: bool) -> Self:
        return cls(int(modulation.removesuffix("QAM")), is_coded)

    @property
    def bits(self) -> int:
        return self.order.bit_length() - 1

    @property
    def _uncoded_db(self) -> float:
        return _uncoded_threshold_db(self.order)

    @property
    def needed_db(self) -> float:
        """C/N at the threshold."""
        return (
            CODED_DB.get(self.order, self._uncoded_db - _MEAN_CODING_GAIN_DB)
            if self.is_coded
            else self._uncoded_db
        )

    def ber(self, c_over_n_db: Real) -> Floats:
        """Coding moves the curve by its gain at the threshold; a real decoder's curve is steeper."""
        return uncoded_ber(self.order, c_over_n_db + self._uncoded_db - self.needed_db)
