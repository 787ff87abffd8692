"""The study's air, as ITU-R P.452 takes it."""

import numpy as np

from standoff.model.study import DELTA_N, N0
from standoff.physics.arrays import Real
from standoff.physics.propagation import p452
from standoff.physics.turbine.typical_rcs import FITTED
from standoff.scene.scene import Scene

_WHY = "Usual in temperate climates; ITU-R P.452 maps it."
# The lapse of refractivity at which a ray follows the earth, in N-units a kilometre.
_DUCTING_LAPSE = 157.0


def climate_at(scene: Scene, latitude_deg: float) -> p452.Climate:
    air = scene.study.atmosphere
    delta_n = scene.given("atmosphere", air, "delta_n", DELTA_N, _WHY)
    return p452.Climate(latitude_deg, delta_n, scene.given("atmosphere", air, "n0", N0, _WHY))


def surface_climate(scene: Scene, latitude_deg: float, sea_share: Real) -> p452.Climate:
    """For rays that stay low, on paths with this share of sea. A stated `k_factor` is their median everywhere."""
    air = scene.study.atmosphere
    if air.delta_n is None and "k_factor" in air.model_fields_set:
        delta_n = _DUCTING_LAPSE * (1 - 1 / air.k_factor)
    else:
        delta_n = scene.given("atmosphere", air, "delta_n", DELTA_N, _WHY) + FITTED.sea_lapse * sea_share
    n0 = scene.given("atmosphere", air, "n0", N0, _WHY)
    return p452.Climate(latitude_deg, np.minimum(delta_n, _DUCTING_LAPSE - 1), n0)
