"""How far a radio reaches over a smooth earth, by each model."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Complexes, Floats
from standoff.physics.bisection import bisect
from standoff.physics.constants import EARTH_RADIUS_M, LIGHT_SPEED_M_S
from standoff.physics.decibels import free_space_loss_db, to_db
from standoff.physics.propagation import reflection
from standoff.physics.propagation.diffraction import ITU_SEA, smooth_earth_loss_db
from standoff.physics.propagation.reflection import Surface, TwoRays

RAY_MODELS = ("flat_earth", "spherical_earth", "flat_earth_fresnel", "spherical_earth_fresnel")
MODELS = ("free_space", *RAY_MODELS, "p526")
MOST_NULLS = 50
_NEAREST_M = 1.0
_SAMPLES_PER_LOBE = 32


class Null(NamedTuple):
    """A dip between two lobes, and the stretch round it where the link fails; NaN if it holds."""

    range_m: float
    fails_from_m: float
    fails_to_m: float


@dataclass(frozen=True)
class SmoothPath:
    """Two antennas over a uniform surface."""

    frequency_hz: float
    tx_height_m: float
    rx_height_m: float
    k_factor: float
    vertical: bool
    surface: Surface = reflection.SEA
    rms_wave_m: float = 0.0

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED_M_S / self.frequency_hz

    @property
    def radius_m(self) -> float:
        return self.k_factor * EARTH_RADIUS_M

    @property
    def horizon_m(self) -> float:
        return float(reflection.radio_horizon_m(self.tx_height_m, self.rx_height_m, self.radius_m))

    def rays(self, model: str, range_m: Floats) -> TwoRays:
        if model.startswith("flat"):
            return reflection.rays_on_plane(range_m, self.tx_height_m, self.rx_height_m)
        return reflection.rays_on_sphere(range_m, self.tx_height_m, self.rx_height_m, self.radius_m)

    def _coefficient(self, model: str, rays: TwoRays) -> Complexes | complex:
        if not model.endswith("fresnel"):
            return -1 + 0j
        smooth = reflection.fresnel_coefficient(
            rays.grazing_rad, self.wavelength_m, self.surface, self.vertical
        )
        rough = reflection.roughness_factor(rays.grazing_rad, self.wavelength_m, self.rms_wave_m)
        return np.asarray(smooth * rough * rays.divergence * rays.direct_m / (rays.direct_m + rays.excess_m))

    def loss_db(self, model: str, range_m: Floats, at_lobe_peak: bool = False) -> Floats:
        """Basic loss. It is infinite where a model has no ray: past the horizon of a sphere.

        "flat_earth" and "spherical_earth" are equations 16 and 22 of Lee, Kim and Park (2010). All the ray
        models fail near the horizon, where "p526" holds.
        """
        loss_db = free_space_loss_db(
            np.hypot(range_m, self.tx_height_m - self.rx_height_m), self.wavelength_m
        )
        if model == "free_space":
            return loss_db
        if model == "p526":
            water = ITU_SEA if self.surface == reflection.SEA else self.surface
            heights_m = self.tx_height_m, self.rx_height_m
            return loss_db + smooth_earth_loss_db(
                range_m, *heights_m, self.radius_m, self.frequency_hz, self.vertical, 1, water
            )
        rays = self.rays(model, range_m)
        coefficient = self._coefficient(model, rays)
        gain = (
            (1 + np.abs(coefficient)) ** 2
            if at_lobe_peak
            else reflection.two_ray_gain(rays.excess_m, self.wavelength_m, coefficient)
        )
        return np.where(model.startswith("flat") | (range_m <= self.horizon_m), loss_db - to_db(gain), np.inf)

    def reach(self, model: str, max_loss_db: float) -> tuple[float, list[Null]]:
        """The farthest ground range with no more loss than that (0 if none), and the outermost nulls inside it."""
        free_space_m = self.wavelength_m / (4 * np.pi) * 10 ** (max_loss_db / 20)
        ranges_m: Floats = np.geomspace(_NEAREST_M, max(2.1 * free_space_m, 2 * _NEAREST_M), 4_000)
        holds = np.flatnonzero(self.loss_db(model, ranges_m, at_lobe_peak=True) <= max_loss_db)
        if not len(holds):
            return 0.0, []
        if model in RAY_MODELS:
            ranges_m = self._through_lobes(model, ranges_m[: holds[-1] + 2])
        loss_db = self.loss_db(model, ranges_m)
        holds = np.flatnonzero(loss_db[:-1] <= max_loss_db)
        if not len(holds):
            return 0.0, []

        last = holds[-1]
        farthest_m = float(self._edge_m(model, max_loss_db, ranges_m[last], ranges_m[last + 1]))
        if model not in RAY_MODELS:
            return farthest_m, []
        deepest_m = self._null_ranges_m(model, ranges_m[: last + 1], loss_db[: last + 1])
        return farthest_m, self._nulls(model, max_loss_db, deepest_m, ranges_m[holds])

    def _edge_m(self, model: str, max_loss_db: float, good_m: Floats, bad_m: Floats) -> Floats:
        """Where the link begins to fail, between ranges at which it holds and at which it does not."""
        return bisect(lambda range_m: self.loss_db(model, range_m) <= max_loss_db, good_m, bad_m)

    def _null_ranges_m(self, model: str, ranges_m: Floats, loss_db: Floats) -> Floats:
        """The outermost peaks of a sampled loss, refined between the samples."""
        middle_db = loss_db[1:-1]
        dips = 1 + np.flatnonzero((middle_db > loss_db[:-2]) & (middle_db >= loss_db[2:]))[-MOST_NULLS:]
        if model == "spherical_earth_fresnel":
            # Toward the horizon the reflected ray dies away, which makes a dip that is no null.
            least_rad = reflection.least_grazing_rad(self.wavelength_m, self.radius_m)
            dips = dips[self.rays(model, ranges_m[dips]).grazing_rad >= least_rad]
        return bisect(
            lambda range_m: self.loss_db(model, range_m * (1 + 1e-9)) > self.loss_db(model, range_m),
            ranges_m[dips - 1],
            ranges_m[dips + 1],
        )

    def _nulls(self, model: str, max_loss_db: float, deepest_m: Floats, good_m: Floats) -> list[Null]:
        """Each null with its stretch of failure. The link holds at the rising ranges `good_m`."""
        fails = self.loss_db(model, deepest_m) > max_loss_db
        after = np.searchsorted(good_m, deepest_m)
        from_m = np.where(after > 0, self._edge_m(model, max_loss_db, good_m[after - 1], deepest_m), 0.0)
        to_m = self._edge_m(model, max_loss_db, good_m[np.minimum(after, len(good_m) - 1)], deepest_m)
        nulls = np.array([deepest_m, np.where(fails, from_m, np.nan), np.where(fails, to_m, np.nan)])
        return [Null(*row) for row in nulls.T.tolist()]

    def _through_lobes(self, model: str, ranges_m: Floats) -> Floats:
        """The outer part of some ranges, with enough added between them to follow every lobe."""
        turns = np.maximum.accumulate(self.rays(model, ranges_m[::-1]).excess_m / self.wavelength_m)
        wanted = np.arange(turns[0], min(turns[-1], turns[0] + MOST_NULLS + 8), 1 / _SAMPLES_PER_LOBE)
        added_m = np.interp(wanted[1:], turns, ranges_m[::-1])
        return np.union1d(added_m, ranges_m[ranges_m >= (added_m.min() if len(added_m) else 0)])
