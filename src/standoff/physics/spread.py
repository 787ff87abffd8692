"""A level that varies: log-normal round a median that itself depends on the case, such as the day's weather."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from standoff.physics.arrays import Floats, Real, kernel

# How many standard deviations the 90th percentile of a normal distribution lies over its median.
DECILE_DEVIATIONS = 1.2816
# Stands for a level of nothing, so that percentiles stay finite.
_FAINTEST_DB = -400.0
_TABLE_END, _STEPS = 8.0, 256
# In deviations. The error after a step is about its square.
_LAST_STEP, _MOST_STEPS = 0.005, 60


@dataclass(frozen=True, eq=False)
class Spread:
    """Cases run along the first axis, and their weights sum to 1. A NaN level gives NaN."""

    median_db: Floats
    weight: Floats
    deviation_db: float

    def plus(self, gain_db: Real) -> "Spread":
        return replace(self, median_db=self.median_db + gain_db)

    def chance_over(self, level_db: Real) -> Floats:
        from scipy.special import ndtr

        return np.asarray((self.weight * ndtr((self.median_db - level_db) / self.deviation_db)).sum(axis=0))

    def density_per_db(self, level_db: Real) -> Floats:
        deviations = (self.median_db - level_db) / self.deviation_db
        bell = np.exp(-np.minimum(deviations**2 / 2, 200)) / (self.deviation_db * np.sqrt(2 * np.pi))
        return np.asarray((self.weight * bell).sum(axis=0))

    def percentile_db(self, percent: float) -> Floats:
        """The level that is not exceeded for this share of the time, to about 0.001 dB."""
        from scipy.special import ndtri

        median_db, weight = np.broadcast_arrays(np.maximum(self.median_db, _FAINTEST_DB), self.weight)
        by_level = [
            np.array(one.reshape(len(one), -1).T, float, order="C")
            for one in (median_db / self.deviation_db, weight)
        ]
        levels = _quantiles(
            by_level[0], by_level[1], percent / 100, float(ndtri(percent / 100)), _normal_table()
        )
        return np.asarray(self.deviation_db * levels.reshape(median_db.shape[1:]))


@cache
def _normal_table() -> Floats:
    """The normal distribution function, at equal steps from minus `_TABLE_END` deviations to plus."""
    from scipy.special import ndtr

    return np.asarray(ndtr(np.arange(-_TABLE_END * _STEPS, _TABLE_END * _STEPS + 2) / _STEPS))


@kernel
def _quantiles(medians: Floats, weights: Floats, share: float, of_normal: float, table: Floats) -> Floats:
    """Of each row's mixture of normal distributions, all in deviations. By Newton's method, kept within bounds."""
    levels = np.empty(len(medians))
    for row in range(len(medians)):
        # It lies between the same quantiles of the weakest case and the strongest.
        low, high, level = np.inf, -np.inf, of_normal
        for case in range(medians.shape[1]):
            low, high = min(low, medians[row, case] + of_normal), max(high, medians[row, case] + of_normal)
            level += weights[row, case] * medians[row, case]
        for _ in range(0 if math.isnan(level) else _MOST_STEPS):
            below = density = 0.0
            for case in range(medians.shape[1]):
                place = (min(max(level - medians[row, case], -_TABLE_END), _TABLE_END) + _TABLE_END) * _STEPS
                at = int(place)
                rise = table[at + 1] - table[at]
                below += weights[row, case] * (table[at] + (place - at) * rise)
                density += weights[row, case] * rise * _STEPS
            low, high = (level, high) if below < share else (low, level)
            step = (share - below) / density
            level = level + step if low <= level + step <= high else (low + high) / 2
            if abs(step) < _LAST_STEP or high - low < _LAST_STEP**2:
                break
        levels[row] = level
    return levels
