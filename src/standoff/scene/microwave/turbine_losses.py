"""What the turbines do to a link's own signal: they stand in its way, and they scatter it. After Bacon (2002)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.model.link import Link
from standoff.physics.arrays import Bools, Floats
from standoff.physics.decibels import to_db
from standoff.physics.links.obstruction import turbine_loss_db
from standoff.scene.ground.radio_paths import diffraction_db
from standoff.scene.microwave.corridors import Corridor
from standoff.scene.microwave.service import Service, services_of
from standoff.scene.microwave.turbine_paths import DishView
from standoff.scene.scene import Scene

# Terrain only weakens the scatter, so one that is this far inside the limits without it is not traced.
_TRACED_WITHIN_DB = 30.0
# Beside a dish the beam is no thinner than about this.
_THINNEST_ZONE_M = 1.0


class Obstacles(NamedTuple):
    """Turbines by their place along a link, and to the right of it."""

    along_m: Floats
    aside_m: Floats
    ground_amsl_m: Floats
    hub_agl_m: Floats
    rotor_radius_m: Floats
    tower_radius_m: Floats

    @classmethod
    def beside(cls, scene: Scene, corridor: Corridor) -> "Obstacles":
        turbines, hub_m = scene.turbines, scene.turbines.hub_height_agl_m
        radius_m = np.fmax(turbines.rotor_diameter_m / 2, turbines.tip_height_agl_m - hub_m)
        places_m = corridor.along_and_aside_m(turbines.lat, turbines.lon)
        return cls(*places_m, scene.ground_amsl_m, hub_m, radius_m, scene.tower_diameter_m / 2)

    def _parts(self, corridor: Corridor, low_m: Floats, high_m: Floats) -> list[tuple[Floats, Floats]]:
        """For the rotor and the tower: the room that it needs, and how far over or under a band of rays it is."""
        hub_m, zone_m = self.ground_amsl_m + self.hub_agl_m, corridor.zone_m(self.along_m)
        return [
            (
                radius_m + zone_m,
                np.maximum(np.maximum(foot_m - high_m, low_m - hub_m), 0) / np.hypot(1, corridor.slope),
            )
            for radius_m, foot_m in ((self.rotor_radius_m, hub_m), (self.tower_radius_m, self.ground_amsl_m))
        ]

    def _beyond_m(self, corridor: Corridor) -> Floats:
        return np.abs(self.along_m - np.clip(self.along_m, 0, corridor.length_m))

    def clearance_m(self, corridor: Corridor, ray_amsl_m: Floats) -> Floats:
        """Of the rotor's swept sphere and the tower from the second Fresnel zone; negative inside."""
        plan_m, parts = (
            np.hypot(self.aside_m, self._beyond_m(corridor)),
            self._parts(corridor, ray_amsl_m, ray_amsl_m),
        )
        return np.asarray(np.minimum(*(np.hypot(plan_m, off_m) - room_m for room_m, off_m in parts)))

    def near_field_clearance_m(self, corridor: Corridor) -> Floats:
        """In plan; infinite if neither antenna's gain is known."""
        least_m = np.full(len(self.along_m), np.inf)
        for end_m, field_m in zip((0, corridor.length_m), corridor.near_field_m, strict=True):
            least_m = np.fmin(
                least_m, np.hypot(self.along_m - end_m, self.aside_m) - self.rotor_radius_m - field_m
            )
        return least_m

    def wanted_aside_m(self, corridor: Corridor, k_factor: float) -> Floats:
        """How far beside the link each must stand to be clear of it for certain."""
        beyond_m, spare_m = self._beyond_m(corridor), corridor.uncertainty_m
        circles = [
            (np.where(off_m < room_m, _other_side_m(room_m, off_m) + spare_m, 0), beyond_m)
            for room_m, off_m in self._parts(corridor, *corridor.ray_span_amsl_m(self.along_m, k_factor))
        ]
        circles += [
            (field_m + self.rotor_radius_m + spare_m, self.along_m - end_m)
            for end_m, field_m in zip((0, corridor.length_m), corridor.near_field_m, strict=True)
        ]
        return np.asarray(np.fmax.reduce([_other_side_m(*circle) for circle in circles]))

    def loss_db(self, corridor: Corridor, ray_amsl_m: Floats, clearance_m: Floats) -> Floats:
        """What each takes from the signal as it stands. Outside the second zone that is a matter of scatter."""
        loss_db = np.where(np.isnan(clearance_m), np.nan, 0.0)
        if (inside := clearance_m < 0).any():
            along_m, aside_m, ground_m, hub_m, *radii_m = (column[inside] for column in self)
            zone_m = np.maximum(corridor.zone_m(along_m, 1), _THINNEST_ZONE_M)
            above_m = ground_m + hub_m - ray_amsl_m[inside]
            loss_db[inside] = turbine_loss_db(aside_m, above_m, hub_m, radii_m[0], radii_m[1], zone_m)
        return loss_db


def _other_side_m(hypotenuse_m: Floats, side_m: Floats) -> Floats:
    return np.sqrt(np.maximum(hypotenuse_m**2 - side_m**2, 0))


@dataclass(frozen=True, eq=False)
class Scatter:
    """By turbine."""

    c_over_i_db: Floats
    discrimination_db: Floats
    to_sender_m: Floats
    to_receiver_m: Floats
    has_gap: Bools


def scatter_of(scene: Scene, link: Link) -> dict[str, Scatter]:
    """By direction. Both antennas' gains must be known."""
    return {service.hop.direction: _scatter(service) for service in scene.shared(services_of, link)}


def _scatter(service: Service) -> Scatter:
    hop, scene, profile = service.hop, service.hop.scene, service.hop.profile
    tx, rx = profile.start, profile.end
    views = DishView(scene, tx, rx, hop.is_vertical), DishView(scene, rx, tx, hop.is_vertical)
    rejected_db = [
        antenna.gain_dbi - view.gain_dbi(antenna)
        for antenna, view in zip(filter(None, hop.antennas), views, strict=True)
    ]
    rcs_dbsm = scene.filled(
        scene.by_farm("link_rcs"), "link_rcs", 30.0, "30 dBsm", "A large turbine's glint."
    )
    spreading_db = to_db(4 * np.pi * (views[0].range_m * views[1].range_m / profile.length_m) ** 2)
    direct_db = diffraction_db(
        profile.paths, tx.amsl_m, rx.amsl_m, scene.k_factor, hop.frequency_hz, hop.is_vertical
    )
    ratio_db = spreading_db - rcs_dbsm + np.add(*rejected_db) - (0 if profile.gap else direct_db)

    # A link with margin to spare can lose some of it to scatter that is within the limits.
    traced = np.flatnonzero(
        ratio_db < np.fmax(service.scatter_limits_db[1], service.c_over_n_db) + _TRACED_WITHIN_DB
    )
    for view in views:
        ratio_db[traced] += view.shielding.loss_db(hop.frequency_hz, traced)
    # Scatter that is far inside the limits even in free space is harmless, whatever lies in a gap.
    matters = ratio_db < service.scatter_limits_db[1] + _TRACED_WITHIN_DB / 2
    has_gap = bool(profile.gap) | (matters & (views[0].shielding.has_gap | views[1].shielding.has_gap))
    return Scatter(
        np.where(has_gap, np.nan, ratio_db), np.add(*rejected_db), views[0].range_m, views[1].range_m, has_gap
    )
