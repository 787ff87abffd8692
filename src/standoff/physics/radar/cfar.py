"""A square-law detector that sums some looks of a dwell, and the threshold that holds its false alarms.

Powers are over that of the noise in one cell. The threshold of a cell-averaging CFAR is a multiple of the mean of its
reference cells. Holds for white Gaussian noise, and for a target whose echo is constant through the dwell.
"""

from dataclasses import dataclass

import numpy as np

from standoff.caching import cached_property
from standoff.physics.arrays import Floats, Real
from standoff.physics.bisection import bisect_ahead


@dataclass(frozen=True)
class Detector:
    looks: int
    # Reference cells, on both sides together; None for a fixed threshold.
    cells: int | None
    false_alarm_probability: float

    @cached_property
    def threshold(self) -> float:
        """Its mean in noise alone. A cell over the mean of others has Fisher's distribution."""
        from scipy.special import betaincinv, gammainccinv

        if self.cells is None:
            return float(gammainccinv(self.looks, self.false_alarm_probability) / self.looks)
        share = betaincinv(self.looks * self.cells, self.looks, self.false_alarm_probability)
        return float(self.cells * (1 / share - 1))

    def fading_power(self, snr: Real) -> Floats:
        """The mean of what fades from scan to scan: a Swerling 1 target, and the noise that adds to it coherently."""
        return np.asarray(snr + 1 / self.looks)

    def swerling_1(self, snr: Real, raised: Real = 0.0) -> Floats:
        """Probability of detecting a fluctuating target, where steady echoes add `raised` to the threshold.

        Exact for one look. For several, the rest of the noise is taken at its mean.
        """
        power = self.fading_power(snr)
        needed = self.threshold / power
        if self.cells is not None:
            samples = self.looks * self.cells
            needed = samples * np.log1p(needed / samples)
        return np.asarray(np.exp(-np.clip(needed + (raised - 1 + 1 / self.looks) / power, 0, 200)))

    def swerling_0(self, snr: Real, raised: Real = 0.0) -> Floats:
        """The same for a steady target. The roots of the echo and of the threshold are taken as normal."""
        from scipy.special import ndtr

        threshold = self.threshold + raised
        variance = (snr + 0.5) / (snr + 1) / (2 * self.looks)
        echo = np.sqrt(snr + 1 - variance)
        if self.cells is not None:
            rise = threshold / self.threshold
            of_threshold = self.threshold * (2 * rise - 1) / (4 * rise * self.looks * self.cells)
            threshold, variance = threshold - of_threshold, variance + of_threshold
        return np.asarray(ndtr((echo - np.sqrt(threshold)) / np.sqrt(variance)))

    def snr_for(self, probability: float) -> float:
        """At which a fluctuating target in noise alone is detected so often."""
        return float(
            np.exp(bisect_ahead(lambda log: self.swerling_1(np.exp(log)) >= probability, 30.0, -10.0, 40))
        )
