"""A tower's glint: the mirror echo of its wall, which its taper throws upward."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints
from standoff.physics.earth import ray_slope
from standoff.physics.turbine.cross_section import cylinder_rcs_m2, glint_shares
from standoff.physics.turbine.typical_rcs import TAPER_DEVIATION_DEG, USUAL_TAPER_DEG, glint_chance
from standoff.scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Glint:
    """Of ideal towers that are lit all over."""

    # While the radar's mirror point lies on the wall; and the share of that which the usual taper leaves.
    whole_m2: Floats
    usual_share: Floats
    # That the mirror point lies on the wall, among makes; and the share that is left of those where it does not.
    chance: Floats
    missed_share: Floats


def taper_rad(scene: Scene) -> Floats:
    usual, why = (
        f"{USUAL_TAPER_DEG:g} deg",
        f"Usual for a steel tower, give or take {TAPER_DEVIATION_DEG:g}°.",
    )
    return np.radians(scene.filled(scene.by_farm("tower_taper"), "tower_taper", USUAL_TAPER_DEG, usual, why))


def taper_deviation_rad(scene: Scene) -> Floats:
    """None for a taper that the study states."""
    return np.where(np.isnan(scene.by_farm("tower_taper")), np.radians(TAPER_DEVIATION_DEG), 0.0)


class Towers(NamedTuple):
    """As one radar sees them."""

    range_m: Floats
    # Of the radar, over the level of each one's foot.
    elevation_rad: Floats
    radius_m: Floats
    usual_taper_rad: Floats
    deviation_rad: Floats

    def take(self, chosen: Ints) -> "Towers":
        return Towers._make(column[chosen] for column in self)

    def glint(self, wavelength_m: float, hub_m: Floats) -> Glint:
        range_m, elevation_rad, radius_m, usual_rad, deviation_rad = self
        span_rad = hub_m / range_m
        usual_share, *others = (
            glint_shares(one_rad, hub_m, wavelength_m, range_m, elevation_rad)
            for one_rad in (
                usual_rad,
                elevation_rad + deviation_rad,
                elevation_rad - span_rad - deviation_rad,
            )
        )
        return Glint(
            whole_m2=cylinder_rcs_m2(radius_m, hub_m, wavelength_m, range_m),
            usual_share=usual_share,
            chance=glint_chance(elevation_rad, span_rad, usual_rad, deviation_rad),
            missed_share=np.minimum(usual_share, np.maximum(*others)),
        )


def towers_of(scene: Scene, radar: Radar) -> Towers:
    lines, tapers_rad = scene.sightlines(radar), (taper_rad(scene), taper_deviation_rad(scene))
    range_m = np.maximum(lines.range_m, 1.0)
    elevation_rad = ray_slope(scene.ground_amsl_m, lines.site.amsl_m, range_m, scene.k_factor)
    return Towers(range_m, elevation_rad, scene.tower_diameter_m / 2, *tapers_rad)
