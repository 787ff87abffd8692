"""Is the turbine's own echo above the radar's sensitivity?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.illumination import Lighting, beam_of
from standoff.checks.scene import Outcome, Scene, lacking
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN
from standoff.model.radar import Radar
from standoff.model.words import height
from standoff.physics.arrays import Floats, bisect
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.cross_section import BLADE_RADIUS_PER_DIAMETER, cylinder_rcs_m2, glint_share
from standoff.physics.decibels import from_db, to_db
from standoff.physics.radar import echo_dbm

TALLEST_TIP_M = 1_024.0
# Where along the tower, and along an upright blade, the field is taken. The top is among them.
_STATIONS = np.linspace(0.2, 1, 5)


@dataclass(frozen=True, eq=False)
class Echoes:
    tower_dbm: Floats
    rotor_dbm: Floats

    @property
    def strongest_dbm(self) -> Floats:
        return np.maximum(self.tower_dbm, self.rotor_dbm)


def taper_rad(scene: Scene) -> Floats:
    why = "An upright cylinder, whose glint is the strongest."
    return np.radians(scene.filled(scene.by_farm("tower_taper"), "tower_taper", 0.0, "0 deg", why))


def _echoes(scene: Scene, radar: Radar, hub_m: Floats, rotor_m: Floats) -> Echoes:
    """The tower's glint, and the flash of a blade that points straight up."""
    lighting, lines = scene.shared(Lighting, radar), scene.sightlines(radar)
    beam, range_m = lighting.beam, np.maximum(lines.range_m, 1.0)

    def lit_m2(near_m2: Floats, far_m2: Floats, foot_m: Floats | float, length_m: Floats) -> Floats:
        """In the near field the best-lit part glints alone; in the far field all parts add up."""
        heights_m = [foot_m + station * length_m for station in _STATIONS]
        if radar.elevations_deg and radar.beamwidth_v_deg:
            heights_m.append(lighting.nearest_axis_agl_m(foot_m, foot_m + length_m))
        shares = np.array([lighting.share(height_m) for height_m in heights_m])
        return np.asarray(np.minimum(near_m2 * shares.max(axis=0) ** 2, far_m2 * shares.mean(axis=0) ** 2))

    def cylinder_m2(radius_m: Floats, length_m: Floats) -> list[Floats]:
        return [cylinder_rcs_m2(radius_m, length_m, beam.wavelength_m, at_m) for at_m in (range_m, np.inf)]

    near_m2, far_m2 = cylinder_m2(scene.tower_diameter_m / 2, hub_m)
    tower_m2, tapers = lit_m2(near_m2, far_m2, 0.0, hub_m), taper_rad(scene)
    climbs = 2 * (lines.site.amsl_m - scene.ground_amsl_m) / range_m - range_m / (
        scene.k_factor * EARTH_RADIUS_M
    )
    for i in np.flatnonzero(tapers):
        tower_m2[i] *= glint_share(
            tapers[i], hub_m[i], beam.wavelength_m, range_m[i], range_m[i], climbs[i], 1.0
        )
    stated_m2, why = from_db(scene.by_farm("rotor_rcs")), "A blade's flash, on the high side."
    near_m2, far_m2 = (
        scene.filled(stated_m2, "rotor_rcs", rcs_m2, "a cylinder 1/400 of the rotor in radius", why)
        for rcs_m2 in cylinder_m2(BLADE_RADIUS_PER_DIAMETER * rotor_m, rotor_m / 2)
    )
    rotor_m2 = lit_m2(near_m2, far_m2, hub_m, rotor_m / 2)
    return Echoes(
        *(
            echo_dbm(beam.power_dbm, beam.gain_dbi, beam.wavelength_m, m2, range_m)
            for m2 in (tower_m2, rotor_m2)
        )
    )


def turbine_echoes(scene: Scene, radar: Radar) -> Echoes:
    """Each turbine's echoes as built. The radar must have all its figures."""
    turbines = scene.turbines
    return _echoes(
        scene, radar, turbines.tip_height_agl_m - turbines.rotor_diameter_m / 2, turbines.rotor_diameter_m
    )


def detection(scene: Scene, radar: Radar) -> Outcome:
    beam, lines, turbines = scene.shared(beam_of, radar), scene.sightlines(radar), scene.turbines
    values = {"range_m": lines.range_m}
    if radar.frequency_hz:
        lighting = scene.shared(Lighting, radar)
        tip_loss_db = np.where(lines.is_unsure, np.nan, lighting.terrain_loss_db(lines.tip_agl_m))
        values |= {
            "tip_diffraction_db": tip_loss_db,
            "tip_beam_db": to_db(lighting.beam_share(lines.tip_agl_m)),
        }
    if beam.lacks:
        return Outcome([scene.unknown("detection", radar.name, beam.lacks, values)])
    echoes = scene.shared(turbine_echoes, radar)
    tower_db, rotor_db = (
        np.where(lines.is_unsure, np.nan, dbm - beam.sensitivity_dbm)
        for dbm in (echoes.tower_dbm, echoes.rotor_dbm)
    )
    margin_db, in_range = np.maximum(tower_db, rotor_db), lines.range_m <= beam.max_range_m

    def undetected(tip_m: Floats) -> np.ndarray:
        rotor_m = np.minimum(turbines.rotor_diameter_m, tip_m)
        return _echoes(scene, radar, tip_m - rotor_m / 2, rotor_m).strongest_dbm < beam.sensitivity_dbm

    tallest_m = bisect(undetected, np.zeros(len(turbines)), TALLEST_TIP_M, steps=11)
    sharp_db = margin_db + 2 * np.maximum(tip_loss_db - lighting.sharp_crest_loss_db(lines.tip_agl_m), 0)
    detected = in_range & (margin_db >= 0)
    verdict = np.select([detected, in_range & beam.is_understated], [CONCERN, UNKNOWN], CLEAR)
    reasons = []
    for i in range(len(turbines)):
        if not in_range[i]:
            reason = "It lies beyond the radar's max_range."
        elif detected[i]:
            parts = [
                f"the {name}'s echo is {db[i]:.0f} dB"
                for name, db in (("tower", tower_db), ("rotor", rotor_db))
                if db[i] >= 0
            ]
            reason = "Hidden, but detected over the crest: " if lines.is_hidden[i] else "Detected: "
            reason += f"{' and '.join(parts)} above the sensitivity."
            reason += f" A tip under {height(tallest_m[i])} would not be." * bool(tallest_m[i] >= 20)
        elif beam.is_understated:
            reason = lacking(radar.name, ["peak_power"])
        else:
            reason = f"Its echo is {-margin_db[i]:.0f} dB under the sensitivity."
            reason += " Over a bare, sharp crest it could be detected." * bool(
                sharp_db[i] >= 0 and lines.hidden_agl_m[i] > 0 and lines.horizon.amsl_m[i] > 0.01
            )
        reasons.append(reason)
    values |= {
        "tower_echo_dbm": tower_db + beam.sensitivity_dbm,
        "rotor_echo_dbm": rotor_db + beam.sensitivity_dbm,
        "margin_db": margin_db,
        "sharp_crest_margin_db": sharp_db,
        "max_undetected_tip_agl_m": np.where(in_range & ~lines.is_unsure, tallest_m, np.nan),
    }
    return Outcome([scene.per_turbine("detection", radar.name, verdict, reasons, values, lines)])
