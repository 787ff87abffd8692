"""The screening model for ghosts: how far from a radar a turbine casts none.

With r the radar, w a turbine and t a ship or a second turbine, the paths are r w t w r (cases 1 and 5),
r w t r (2 and 6), r t w r (3) and r t w t r (4). After Park, Lee and Oh (2026).
"""

import math
from dataclasses import dataclass

import numpy as np

from standoff.physics.arrays import Floats, Real
from standoff.physics.bisection import bisect_ahead
from standoff.physics.decibels import to_db
from standoff.physics.turbine.cross_section import (
    cylinder_rcs_m2,
)

CASES = (1, 2, 3, 4, 5, 6)
_FOUR_PI = 4 * math.pi


@dataclass(frozen=True)
class Screening:
    """The paper's geometry: one turbine, two ships and a neighbour, with nothing in the way."""

    power_dbm: float
    gain_dbi: float
    sidelobe_db: float
    wavelength_m: float
    tower_radius_m: Real
    tower_height_m: Real
    inside_rcs_m2: float
    outside_rcs_m2: float
    inside_m: float = 100.0
    outside_m: float = 500.0
    neighbour_m: float = 800.0
    # Each bounce by the distances on both its sides, at the angle that reflects most.
    bistatic: bool = False

    def power_of(self, case: int, range_m: Real) -> Floats:
        """The ghost's power in dBm, for a turbine at a range.

        Park, Lee and Oh (2026), equations 5 to 8, with every terrain factor 1. Holds in free space.
        """

        def tower_m2(screening_m: Real, other_m: Real) -> Floats:
            seen_from_m = (
                2 * screening_m * other_m / (screening_m + other_m) if self.bistatic else screening_m
            )
            return cylinder_rcs_m2(self.tower_radius_m, self.tower_height_m, self.wavelength_m, seen_from_m)

        apart_m = (self.inside_m, self.outside_m, self.neighbour_m)[(case - 1) // 2]
        to_target_m = {2: range_m + apart_m, 6: np.hypot(range_m, apart_m)}.get(case, range_m)
        match case:
            case 1:
                rcs = self.inside_rcs_m2 * tower_m2(range_m, apart_m) ** 2
            case 2:
                rcs = self.inside_rcs_m2 * tower_m2(range_m, apart_m)
            case 3:
                rcs = self.outside_rcs_m2 * tower_m2(apart_m, range_m)
            case 4:
                rcs = self.outside_rcs_m2**2 * tower_m2(apart_m, apart_m)
            case 5:
                rcs = tower_m2(apart_m, apart_m) * tower_m2(range_m, apart_m) ** 2
            case _:
                rcs = tower_m2(apart_m, to_target_m) * tower_m2(range_m, apart_m)
        sent_db = self.power_dbm + 2 * self.gain_dbi + 20 * math.log10(self.wavelength_m)
        if case in (1, 4, 5):
            return np.asarray(sent_db + to_db(rcs / (_FOUR_PI**5 * (range_m * apart_m) ** 4)))
        return np.asarray(
            sent_db + self.sidelobe_db + to_db(rcs / (_FOUR_PI**4 * (range_m * apart_m * to_target_m) ** 2))
        )

    def least_range_m(self, case: int, threshold_dbm: float) -> Floats:
        """Beyond this range the ghost is under the threshold. Its power falls steadily with range."""
        far = np.full(np.broadcast(self.tower_radius_m, self.tower_height_m).shape, 12.0)
        return np.asarray(
            10 ** bisect_ahead(lambda log_m: self.power_of(case, 10**log_m) <= threshold_dbm, far, 0.0, 44)
        )
