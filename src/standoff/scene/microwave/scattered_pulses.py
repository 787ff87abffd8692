"""A radar's pulses that reach a link's receiver by way of the turbines."""

import math
from collections.abc import Sequence

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats
from standoff.physics.constants import LIGHT_SPEED_M_S
from standoff.physics.decibels import from_db, to_db
from standoff.scene.beams import Beam
from standoff.scene.echoes.typical import scattered_parts_m2
from standoff.scene.ground.placement import Site
from standoff.scene.microwave.direct_path import Line
from standoff.scene.microwave.hops import Hop
from standoff.scene.microwave.turbine_paths import DishView, Shielding, seen_from

# Terrain only weakens the pulses. They are left at their level in free space where, from all turbines together,
# they would be this far under the noise.
_UNTRACED_DB = 35.0
# The terrain's loss is taken at the step of frequency below, where it is less.
_STEPS_PER_OCTAVE = 3
_NEAREST_M = 50.0


class ScatteredPulses:
    """The bistatic radar equation, with the radar's beam on each turbine in turn."""

    def __init__(self, hop: Hop, radar: Radar, site: Site, view: DishView) -> None:
        scene, turbines = hop.scene, hop.scene.turbines
        hub_m, rotor_m = turbines.hub_height_agl_m, turbines.rotor_diameter_m
        heights_m = scene.ground_amsl_m + hub_m + np.outer([-0.5, -0.25, 0, 0.25, 0.5], rotor_m)
        range_m, self.bearing_deg, up_deg = seen_from(scene, site, turbines.lat, turbines.lon, heights_m)
        self._view, self._slopes = view, np.tan(np.radians(up_deg))
        self._shielding = Shielding(scene, site, hop.is_vertical)
        spreading = (4 * np.pi) ** 3 * (np.maximum(range_m, _NEAREST_M) * view.range_m) ** 2
        self._per_m2_db = to_db(np.add(*scattered_parts_m2(scene, radar, rotor_m)) / spreading)
        self._best_db = float(np.fmax.reduce(self._per_m2_db, initial=-np.inf))
        self._lit_db: dict[tuple[float | None, float], Floats] = {}

    @property
    def has_gap(self) -> Bools:
        """Among the turbines that were traced so far."""
        return self._shielding.has_gap | self._view.shielding.has_gap

    def received_mw(self, hop: Hop, lines: Sequence[Line]) -> Floats:
        """By line and turbine. Zero where a turbine's size or ground is not known."""
        count = len(self._per_m2_db)
        faint_dbm = hop.noise_dbm - _UNTRACED_DB - 10 * math.log10(max(count, 1))
        levels_dbm = np.full((len(lines), count), -np.inf)
        for level_dbm, (frequency_hz, beam, dish, sent_dbm) in zip(levels_dbm, lines, strict=True):
            leaving_dbm = sent_dbm + beam.gain_dbi + 20 * math.log10(LIGHT_SPEED_M_S / frequency_hz)
            if leaving_dbm + dish.gain_dbi + self._best_db < faint_dbm - _UNTRACED_DB:
                continue
            level_dbm[:] = leaving_dbm + self._toward_db(beam) + self._view.gain_dbi(dish)
            if len(traced := np.flatnonzero(level_dbm > faint_dbm)):
                step_hz = 2 ** (math.floor(_STEPS_PER_OCTAVE * math.log2(frequency_hz)) / _STEPS_PER_OCTAVE)
                for shielding in self._shielding, self._view.shielding:
                    level_dbm[traced] -= shielding.loss_db(step_hz, traced)
        return np.fmax(from_db(levels_dbm), 0)

    def _toward_db(self, beam: Beam) -> Floats:
        """The beam's share in elevation, the cross-section and the spreading. Lines differ in the beam's width."""
        if (key := (beam.radar.beamwidth_v_deg, beam.gain_dbi)) not in self._lit_db:
            self._lit_db[key] = to_db(beam.elevation_share(self._slopes).max(axis=0)) + self._per_m2_db
        return self._lit_db[key]
