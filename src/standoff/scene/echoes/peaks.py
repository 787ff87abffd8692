"""The most that an ideal tower and an ideal blade return in the median atmosphere: the echo's upper bounds."""

from dataclasses import dataclass

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Real
from standoff.physics.decibels import from_db
from standoff.physics.radar.equation import echo_dbm
from standoff.physics.turbine.cross_section import BLADE_RADIUS_PER_DIAMETER, cylinder_rcs_m2
from standoff.scene.beams import Lighting
from standoff.scene.echoes.towers import towers_of
from standoff.scene.scene import Scene

# Where along the tower, and along an upright blade, the field is taken. The top is among them.
_STATIONS = np.linspace(0.2, 1, 5)
# The whole glint counts if this share of makes has it.
_CREDIBLE_CHANCE = 0.1


@dataclass(frozen=True, eq=False)
class PeakEchoes:
    # The tower's glint, and the flash of a blade that points straight up.
    tower_dbm: Floats
    rotor_dbm: Floats


def peak_echoes(scene: Scene, radar: Radar) -> PeakEchoes:
    """The radar must have all its figures."""
    lighting, rotor_m = scene.shared(Lighting, radar), scene.turbines.rotor_diameter_m
    beam, range_m = lighting.beam, np.maximum(scene.sightlines(radar).range_m, 1.0)
    hub_m = scene.turbines.tip_height_agl_m - rotor_m / 2

    glint = scene.shared(towers_of, radar).glint(beam.wavelength_m, hub_m)
    far_m2 = cylinder_rcs_m2(scene.tower_diameter_m / 2, hub_m, beam.wavelength_m)
    tower_m2 = _lit_m2(lighting, glint.whole_m2, far_m2, 0.0, hub_m)
    tower_m2 *= np.where(glint.chance >= _CREDIBLE_CHANCE, 1.0, glint.usual_share)

    near_m2, far_m2 = (_flash_m2(scene, beam.wavelength_m, at_m) for at_m in (range_m, np.inf))
    rotor_m2 = _lit_m2(lighting, near_m2, far_m2, hub_m, rotor_m / 2)

    per_m2 = beam.power_dbm - (radar.echo_bias_db or 0.0), beam.gain_dbi, beam.wavelength_m
    return PeakEchoes(echo_dbm(*per_m2, tower_m2, range_m), echo_dbm(*per_m2, rotor_m2, range_m))


def _flash_m2(scene: Scene, wavelength_m: float, range_m: Real) -> Floats:
    rotor_m = scene.turbines.rotor_diameter_m
    return scene.filled(
        from_db(scene.by_farm("rotor_rcs")),
        "rotor_rcs",
        cylinder_rcs_m2(BLADE_RADIUS_PER_DIAMETER * rotor_m, rotor_m / 2, wavelength_m, range_m),
        "a cylinder 1/400 of the rotor in radius",
        "A blade's flash, on the high side. The typical echo goes by the rotor's size.",
    )


def _lit_m2(lighting: Lighting, near_m2: Floats, far_m2: Floats, foot_m: Real, length_m: Floats) -> Floats:
    """In the near field the best-lit part glints alone; in the far field all parts add up."""
    radar = lighting.beam.radar
    heights_m = [foot_m + station * length_m for station in _STATIONS]
    if radar.elevations_deg and radar.beamwidth_v_deg:
        heights_m.append(lighting.nearest_axis_agl_m(foot_m, foot_m + length_m))
    shares = lighting.share(np.array(heights_m))
    return np.asarray(np.minimum(near_m2 * shares.max(axis=0) ** 2, far_m2 * shares.mean(axis=0) ** 2))
