"""The median loss of a VHF path over land and water: two rays, then diffraction, then troposcatter."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, Real, kernel
from standoff.physics.constants import LIGHT_SPEED_M_S
from standoff.physics.decibels import free_space_loss_db, from_db, to_db
from standoff.physics.propagation import p452, reflection
from standoff.physics.propagation.diffraction import knife_edge_loss_db, smooth_earth_loss_db
from standoff.physics.propagation.path_analysis import SEA, Obstruction, Paths, horizons

# In wavelengths of the reflected ray's excess path. P.526's loss ends at 0.552 of the first Fresnel zone, which
# is the first of these, and two rays cross the free-space level just after it, at a sixth.
_RAYS_BEGIN, _RAYS_ALONE = 0.552**2 / 2, 0.25
# Troposcatter is over 30 dB below free space, so it adds nothing to a path that loses less than this.
_SCATTERS_FROM_DB = 15.0
_PAST_HORIZON_RAD = 1e-3
# Elevation models flatten lakes, so ground that stays this level for this long is taken for water.
LEVEL_M, LEVEL_RUN_M = 0.01, 1_000.0


class Ground(NamedTuple):
    """What the terrain does to each path. Unlike the lobes, it changes slowly as an end moves."""

    # Over free space, by diffraction.
    diffraction_db: Floats
    # What troposcatter gives back of that.
    troposcatter_gain_db: Floats
    water_amsl_m: Floats
    # The share of the reflected field that meets water and passes the land on its way; 0 without water.
    mirror: Floats
    is_sea: Bools
    in_sight: Bools

    @classmethod
    def open(cls, count: int) -> "Ground":
        """Free space."""
        numbers = np.zeros((4, count))
        return cls(numbers[0], numbers[1], numbers[2], numbers[3], np.ones(count, bool), np.ones(count, bool))

    @property
    def loss_db(self) -> Floats:
        return self.diffraction_db - self.troposcatter_gain_db


@dataclass(frozen=True)
class MedianLoss:
    """The loss is free space, plus `Ground.loss_db`, plus `reflection_db`. Holds from 30 MHz to 6 GHz."""

    frequency_hz: float
    vertical: bool
    radius_m: float
    n0: float

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED_M_S / self.frequency_hz

    def free_space_db(self, range_m: Floats, a_amsl_m: Real, b_amsl_m: Real) -> Floats:
        return free_space_loss_db(np.hypot(range_m, np.nan_to_num(a_amsl_m - b_amsl_m)), self.wavelength_m)

    def total_db(self, paths: Paths, a_amsl_m: Real, b_amsl_m: Real, depth_m: Real = 0.0) -> Floats:
        ground = self.ground(paths, a_amsl_m, b_amsl_m)
        reflection_db = self.reflection_db(ground, paths.length_m, a_amsl_m, b_amsl_m, depth_m)
        return self.free_space_db(paths.length_m, a_amsl_m, b_amsl_m) + ground.loss_db + reflection_db

    def ground(self, paths: Paths, a_amsl_m: Real, b_amsl_m: Real) -> Ground:
        """Delta-Bullington diffraction and troposcatter (ITU-R P.452-18, sections 4.2 and 4.3), and the water."""
        floor_m = paths.ground_amsl_m[[paths.first, paths.stop - 1]] + p452.LOWEST_ANTENNA_M
        a_m, b_m = np.fmax(a_amsl_m, floor_m[0]), np.fmax(b_amsl_m, floor_m[1])
        bent = p452.delta_bullington(paths, a_m, b_m, self.radius_m, self.frequency_hz, self.vertical)
        gain_db = np.zeros(len(a_m))
        if len(far := np.flatnonzero(bent.loss_db > _SCATTERS_FROM_DB)):
            gain_db[far] = self._troposcatter_gain_db(
                paths.take(far),
                a_m[far],
                b_m[far],
                bent.loss_db[far],
                Obstruction(*(column[far] for column in bent.geometry)),
            )
        water_m, is_sea = _water_levels(paths)
        mirror = self._mirror(paths, a_m - water_m, b_m - water_m, water_m)
        return Ground(
            bent.loss_db, gain_db, np.nan_to_num(water_m), mirror, is_sea, bent.geometry.real_edge < 0
        )

    def reflection_db(
        self, ground: Ground, range_m: Floats, a_amsl_m: Real, b_amsl_m: Real, depth_m: Real = 0.0
    ) -> Floats:
        """What the ray off calm water adds to the loss: up to −6 dB in a lobe, and much in a null.

        Lee, Kim and Park (2010), equation 12 on a sphere, with the Fresnel coefficient. If end a is `depth_m`
        tall, as a rotor is, the power is the mean over that height: no null can hide all of it.
        """
        a_m, b_m = (
            np.fmax(amsl_m - ground.water_amsl_m, p452.LOWEST_ANTENNA_M) for amsl_m in (a_amsl_m, b_amsl_m)
        )
        rays = reflection.rays_on_sphere(np.maximum(range_m, 1.0), a_m, b_m, self.radius_m)
        sea, lake = (
            reflection.fresnel_coefficient(rays.grazing_rad, self.wavelength_m, surface, self.vertical)
            for surface in (reflection.SEA, reflection.FRESH_WATER)
        )
        spreading = rays.divergence * rays.direct_m / (rays.direct_m + rays.excess_m)
        coefficient = np.asarray(np.where(ground.is_sea, sea, lake) * ground.mirror * spreading, complex)
        turns = rays.excess_m / self.wavelength_m
        coherent = np.sinc(turns * np.minimum(np.nan_to_num(depth_m) / a_m, 2))
        gain = coherent * reflection.two_ray_gain(rays.excess_m, self.wavelength_m, coefficient)
        gain += (1 - coherent) * (1 + np.abs(coefficient) ** 2)
        share = np.clip((turns - _RAYS_BEGIN) / (_RAYS_ALONE - _RAYS_BEGIN), 0, 1)
        return np.asarray(0.0 - share * to_db(np.maximum(gain, 1e-12)))

    def _troposcatter_gain_db(
        self, paths: Paths, a_m: Floats, b_m: Floats, diffraction_db: Floats, geometry: Obstruction
    ) -> Floats:
        length_m, view = paths.length_m, horizons(paths, a_m, b_m, self.radius_m)
        angle_rad = length_m / self.radius_m + view.tx_angle_rad + view.rx_angle_rad
        scatter_db = p452.troposcatter_loss_db(
            length_m, angle_rad, self.frequency_hz / 1e9, self.n0, 0.0, np.zeros(1), 50.0
        ) - self.free_space_db(length_m, a_m, b_m)
        # The formula knows no antenna height. Between very low antennas it would beat the level at their horizon.
        heights_m = a_m - geometry.tx_base_amsl_m, b_m - geometry.rx_base_amsl_m
        horizon_m = reflection.radio_horizon_m(*heights_m, self.radius_m)
        at_horizon_db = smooth_earth_loss_db(
            horizon_m, *heights_m, self.radius_m, self.frequency_hz, self.vertical, geometry.sea_share
        )
        # The blend of section 4.5.
        to_nepers = np.log(10) / 5
        lead_db = diffraction_db - np.maximum(scatter_db, at_horizon_db)
        gain_db = np.logaddexp(0, lead_db * to_nepers) / to_nepers
        return np.asarray(gain_db * np.clip(angle_rad / _PAST_HORIZON_RAD, 0, 1))

    def _mirror(self, paths: Paths, a_m: Floats, b_m: Floats, water_m: Floats) -> Floats:
        """The heights are over the water."""
        mirror, wet = np.zeros(len(a_m)), np.flatnonzero((a_m > 0) & (b_m > 0))
        a_m, b_m, length_m = a_m[wet], b_m[wet], paths.length_m[wet]
        specular_m = reflection.specular_point_m(length_m, a_m, b_m, self.radius_m)
        share, edge = _reflected_rays(
            paths, wet, np.array([a_m, b_m, water_m[wet], specular_m]), self.radius_m, self.wavelength_m
        )
        mirror[wet] = share * from_db(-knife_edge_loss_db(edge) / 2)
        return mirror


@kernel
def _water_levels(paths: Paths) -> tuple[Floats, Bools]:
    """The level of each path's longest stretch of water, or NaN, and whether that is the sea."""
    x, z = paths.distance_m, paths.ground_amsl_m
    level_m, is_sea = np.full(len(paths.first), np.nan), np.zeros(len(paths.first), np.bool_)
    for path in range(len(paths.first)):
        start, longest_m = paths.first[path], 0.0
        least_m = min(LEVEL_RUN_M, x[paths.stop[path] - 1] / 2)
        for i in range(paths.first[path] + 1, paths.stop[path]):
            if abs(z[i] - z[start]) > LEVEL_M:
                start = i
            run_m, sea = x[i] - x[start], paths.zone[i] == SEA
            if run_m > longest_m and (sea or run_m >= least_m):
                longest_m, level_m[path], is_sea[path] = run_m, z[i], sea
    return level_m, is_sea


@kernel
def _reflected_rays(
    paths: Paths, chosen: Ints, geometry: Floats, radius_m: float, wavelength_m: float
) -> tuple[Floats, Floats]:
    """The share of water in the zone that reflects, and the diffraction parameter of the land most in the way."""
    x, z = paths.distance_m, paths.ground_amsl_m
    share, edge = np.zeros(len(chosen)), np.full(len(chosen), -1.0)
    for row, path in enumerate(chosen):
        a_m, b_m, water_m, specular_m = geometry[0, row], geometry[1, row], geometry[2, row], geometry[3, row]
        first, last = paths.first[path], paths.stop[path] - 1
        length_m = x[last]
        specular_m = min(max(specular_m, 1e-6 * length_m), (1 - 1e-6) * length_m)
        # The zone that reflects is where the ray is within 0.3 of a Fresnel radius of the water.
        reach_m = 0.3 * math.sqrt(wavelength_m * specular_m * (length_m - specular_m) / length_m)
        near_m = specular_m * max(1 - reach_m / a_m, 0.0)
        far_m = specular_m + (length_m - specular_m) * min(reach_m / b_m, 1.0)
        for i in range(first, last + 1):
            if abs(z[i] - water_m) <= LEVEL_M:
                from_m, to_m = (x[max(i - 1, first)] + x[i]) / 2, (x[min(i + 1, last)] + x[i]) / 2
                share[row] += max(min(to_m, far_m) - max(from_m, near_m), 0.0) / (far_m - near_m)
            elif first < i < last and not near_m <= x[i] <= far_m:
                end_m, leg_m = (a_m, specular_m) if x[i] < specular_m else (b_m, length_m - specular_m)
                out_m = abs(x[i] - specular_m)
                ray_m = water_m + end_m * out_m / leg_m - out_m * (leg_m - out_m) / (2 * radius_m)
                scale = math.sqrt(2 * length_m / (wavelength_m * x[i] * (length_m - x[i])))
                edge[row] = max(edge[row], (z[i] - ray_m) * scale)
    return share, edge
