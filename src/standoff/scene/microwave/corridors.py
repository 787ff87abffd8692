"""The space that a microwave link needs round its ray."""

from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Floats, Real
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.propagation.diffraction import fresnel_radius_m
from standoff.scene.ground.placement import Site
from standoff.scene.microwave.hops import Hop
from standoff.terrain.geodesy import range_and_bearing

# The ground and the turbines are tested over this span of refraction.
SUBREFRACTIVE_K, SUPERREFRACTIVE_K = 2 / 3, 2.0
USUAL_UNCERTAINTY_M = 25.0


class Corridor(NamedTuple):
    """A link's ray, and the space that it needs."""

    tx: Site
    rx: Site
    length_m: float
    bearing_deg: float
    wavelength_m: float
    # Of each end; NaN where its gain is not known.
    near_field_m: tuple[float, ...]
    uncertainty_m: float
    # Of the terrain, on which the antennas and the turbines stand.
    height_error_m: float

    @property
    def slope(self) -> float:
        return (self.rx.amsl_m - self.tx.amsl_m) / self.length_m

    def along_and_aside_m(self, lat: Real, lon: Real) -> tuple[Floats, Floats]:
        """Aside is to the right as seen from the transmitter."""
        range_m, bearing_deg = range_and_bearing(self.tx.lat, self.tx.lon, lat, lon)
        turn = np.radians(bearing_deg - self.bearing_deg)
        return range_m * np.cos(turn), range_m * np.sin(turn)

    def ray_amsl_m(self, along_m: Real, k_factor: float) -> Floats:
        along_m = np.clip(along_m, 0, self.length_m)
        bulge_m = along_m * (self.length_m - along_m) / (2 * k_factor * EARTH_RADIUS_M)
        return np.asarray(self.tx.amsl_m + self.slope * along_m - bulge_m)

    def ray_span_amsl_m(self, along_m: Real, k_factor: float) -> tuple[Floats, Floats]:
        """The lowest and highest that the ray may pass. On a slope, an error of position is one of height."""
        error_m = self.height_error_m + abs(self.slope) * self.uncertainty_m
        return (
            self.ray_amsl_m(along_m, min(k_factor, SUBREFRACTIVE_K)) - error_m,
            self.ray_amsl_m(along_m, max(k_factor, SUPERREFRACTIVE_K)) + error_m,
        )

    def zone_m(self, along_m: Real, zone: int = 2) -> Floats:
        along_m = np.clip(along_m, 0, self.length_m)
        return fresnel_radius_m(along_m, self.length_m - along_m, self.wavelength_m, zone)

    def reach_m(self, rotor_radius_m: float) -> float:
        """Farther than this from the ray, no turbine with such a rotor is in the way."""
        return (
            float(np.nanmax([self.zone_m(self.length_m / 2), *self.near_field_m]))
            + rotor_radius_m
            + self.uncertainty_m
        )

    def highest_tip_amsl_m(self, lat: Floats, lon: Floats, rotor_radius_m: float, k_factor: float) -> Floats:
        """Up to here a turbine passes clear under the link; +∞ beside it, and −∞ in a near field."""
        along_m, aside_m = self.along_and_aside_m(lat, lon)
        spare_m, zone_m = rotor_radius_m + self.uncertainty_m, self.zone_m(along_m)
        under = np.hypot(aside_m, along_m - np.clip(along_m, 0, self.length_m)) < zone_m + spare_m
        lowest_m = (
            self.ray_span_amsl_m(along_m, k_factor)[0]
            - (zone_m + rotor_radius_m) * np.hypot(1, self.slope)
            + rotor_radius_m
        )
        ends = zip((0, self.length_m), self.near_field_m, strict=True)
        near = np.any(
            [np.hypot(along_m - end_m, aside_m) < field_m + spare_m for end_m, field_m in ends], axis=0
        )
        return np.where(near, -np.inf, np.where(under, lowest_m, np.inf))


def corridor_of(hop: Hop) -> Corridor:
    scene, link, tx, rx = hop.scene, hop.link, hop.sender.site, hop.receiver.site
    length_m, bearing_deg = map(float, range_and_bearing(tx.lat, tx.lon, rx.lat, rx.lon))
    near_field_m = tuple(
        antenna.near_field_m(hop.wavelength_m) if antenna else np.nan for antenna in hop.antennas
    )
    why = "For the link's ends and the turbines together."
    uncertainty_m = scene.given(link.name, link, "position_uncertainty", f"{USUAL_UNCERTAINTY_M:g} m", why)
    return Corridor(
        tx, rx, length_m, bearing_deg, hop.wavelength_m, near_field_m, uncertainty_m, scene.accuracy_m
    )
