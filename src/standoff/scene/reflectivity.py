"""Turbines as a weather radar shows them: each one's dBZ on a tilt, and the sweep that they make together."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.constants import LIGHT_SPEED_M_S
from standoff.physics.decibels import from_db, to_db
from standoff.physics.earth import ray_slope
from standoff.physics.radar.equation import ideal_gain_dbi
from standoff.physics.radar.pulse import COMPRESSED_FROM
from standoff.physics.spread import Spread
from standoff.physics.weather import sweep
from standoff.physics.weather.reflectivity import dbz_per_m2, notch_gain
from standoff.scene.echoes.typical import CrossSections, TurbineEchoes
from standoff.scene.receiver.reach import turbine_reach
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import within_bearing, wrap_deg

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A sweep leaves out what a turbine adds below this, which is far under any radar's noise.
FAINTEST_DBZ = -30.0
_PULSE_DEVIATIONS = 6.0
_WIDTHS_TRIED_DEG = np.geomspace(0.25, 179.999, 30)


@dataclass(frozen=True, eq=False)
class TurbineDbz:
    """Each turbine alone, with the beam on its bearing and all its echo in one pulse's depth."""

    unfiltered: Spread
    filtered: Spread


@dataclass(frozen=True, eq=False)
class PredictedSweep:
    """By ray and gate, before and after the clutter filter. Minus infinity where no turbine shows."""

    tilt_deg: float
    bearing_deg: Floats
    range_m: Floats
    unfiltered_dbz: Floats
    filtered_dbz: Floats


def predict_sweep(
    scene: Scene,
    radar: Radar,
    tilt_deg: float,
    bearing_deg: Floats,
    range_m: Floats,
    chosen: Bools | Ints | None = None,
    percentile: float = 50.0,
) -> PredictedSweep:
    """The sweep of some turbines, or all, each at a percentile of its echo. The radar must have a frequency.

    `bearing_deg` are the rays' centres, in any order. `range_m` are the gates' centres, rising evenly.
    """
    model = scene.shared(Reflectivity, radar)
    echoes = model.on_tilt(tilt_deg)
    fields = (
        model.painted(spread.percentile_db(percentile), tilt_deg, bearing_deg, range_m, chosen)
        for spread in (echoes.unfiltered, echoes.filtered)
    )
    return PredictedSweep(tilt_deg, bearing_deg, range_m, *fields)


def is_filter_assumed(radar: Radar) -> bool:
    return radar.clutter_rejection_db is None and radar.doppler_filter != "none"


class Reflectivity:
    """The radar must have a frequency. Its other figures have ordinary defaults, which are noted."""

    def __init__(self, scene: Scene, radar: Radar) -> None:
        self._scene, self._radar, self._lines = scene, radar, scene.sightlines(radar)
        self.wide_deg, self.high_deg = _beamwidths_deg(scene, radar)
        self.depth_m = _depth_m(scene, radar)
        # The tilts that are known, lowest first.
        self.tilts_deg: tuple[float, ...] = radar.elevations_deg or (
            scene.given(radar.name, radar, "tilt", "0.5 deg", "A usual lowest tilt, for dBZ."),
        )
        self._echoes = _with_whole_beam(scene, radar, self.wide_deg, self.high_deg, self.tilts_deg)
        wavelength_m = self._echoes.beam.wavelength_m
        self._per_m2_dbz = dbz_per_m2(
            self._echoes.range_m, wavelength_m, self.wide_deg, self.high_deg, self.depth_m
        )
        self.reach = reach = scene.shared(turbine_reach, radar)
        self.shown_range_m = np.maximum(reach.shown_range_m, 1.0)
        # A second-trip echo is scaled for the range at which it is shown.
        folded_db = to_db(reach.passed * (self.shown_range_m / self._echoes.range_m) ** 2)
        self._per_m2_dbz += np.where(reach.folds_in, folded_db, 0)
        why = "An ordinary Doppler filter, for dBZ."
        self.rejection_db: float = 0.0
        if radar.doppler_filter != "none":
            self.rejection_db = scene.given(radar.name, radar, "clutter_rejection", "40 dB", why)
        self.notch_m_s: float = scene.given(radar.name, radar, "clutter_notch", "2 m/s", why)
        response = partial(
            notch_gain,
            wavelength_m=wavelength_m,
            notch_m_s=self.notch_m_s,
            rejection_db=self.rejection_db,
            prf_hz=radar.prf_hz,
        )
        self._blades_passed = self._echoes.rotors.share_passed(response, wavelength_m)

    def on_tilt(self, tilt_deg: float) -> TurbineDbz:
        return self._dbz(self._echoes.on_tilt(tilt_deg))

    def on_best_tilt(self) -> TurbineDbz:
        """Where the scan is not known in full, that is a tilt which points at the turbine."""
        echoes = self._echoes
        # A beamwidth that was assumed here is not in `as_built`.
        is_reshaped = bool(self._radar.elevations_deg) and self._radar.beamwidth_v_deg is None
        return self._dbz(echoes.cross_sections(echoes.lit()) if is_reshaped else echoes.as_built)

    def _dbz(self, sections: CrossSections) -> TurbineDbz:
        filtered = sections.spread_dbsm(from_db(-self.rejection_db), self._blades_passed)
        return TurbineDbz(sections.spread_dbsm().plus(self._per_m2_dbz), filtered.plus(self._per_m2_dbz))

    def painted(
        self,
        peak_dbz: Floats,
        tilt_deg: float,
        bearing_deg: Floats,
        range_m: Floats,
        chosen: Bools | Ints | None = None,
    ) -> Floats:
        """The dBZ by ray and gate of turbines that each read `peak_dbz` on this tilt. Their powers add."""
        shown = np.arange(len(peak_dbz))[slice(None) if chosen is None else chosen]
        shown = shown[peak_dbz[shown] > FAINTEST_DBZ]
        field_dbz = np.full((len(bearing_deg), len(range_m)), -np.inf)
        if len(shown):
            by_ray = self._by_ray(shown, peak_dbz[shown], tilt_deg, bearing_deg % 360)
            lit = (by_ray @ self._by_gate(shown, range_m)).tocoo()
            field_dbz[lit.row, lit.col] = to_db(lit.data)
        return field_dbz

    def _by_ray(self, shown: Ints, peak_dbz: Floats, tilt_deg: float, bearing_deg: Floats) -> "csr_array":
        """Z by ray and turbine. Lobes are rings, so a turbine that lies under the beam shows as a wide arc."""
        from scipy.sparse import csr_array

        pattern, lines = self._echoes.beam.pattern(self.wide_deg), self._lines
        under_deg = self._off_tilt_deg(tilt_deg)[shown] * self.wide_deg / self.high_deg
        rotor_m = self._scene.turbines.rotor_diameter_m[shown]
        rotor_deg = np.degrees(sweep.blade_deviation_m(rotor_m) / self._echoes.range_m[shown])
        # The antenna turns while it gathers a ray.
        ray_deg = np.median(np.diff(np.sort(bearing_deg))) if len(bearing_deg) > 1 else 0.0
        extent_deg = 2 * np.hypot(rotor_deg, ray_deg / np.sqrt(12))
        # Spreading an echo over more bearings lowers its peak.
        spread_out = pattern.typical_two_way(0.0, extent_deg)
        peak_z = from_db(peak_dbz) * spread_out / pattern.typical_two_way(under_deg, extent_deg)

        def z(turbine: Ints, aside_deg: Floats) -> Floats:
            off_deg = np.hypot(aside_deg, under_deg[turbine])
            return np.asarray(peak_z[turbine] * pattern.typical_two_way(off_deg, extent_deg[turbine]))

        shows = z(np.arange(len(shown)), _WIDTHS_TRIED_DEG[:-1, None]) > from_db(FAINTEST_DBZ)
        turbine, ray = within_bearing(
            lines.bearing_deg[shown], _WIDTHS_TRIED_DEG[shows.sum(axis=0)], bearing_deg
        )
        aside_deg = wrap_deg(bearing_deg[ray] - lines.bearing_deg[shown][turbine])
        return csr_array((z(turbine, aside_deg), (ray, turbine)), shape=(len(bearing_deg), len(shown)))

    def _off_tilt_deg(self, tilt_deg: float) -> Floats:
        """From the beam's axis to the nearest part of each turbine that is lit."""
        lines, scene = self._lines, self._scene
        foot, tip = (
            np.fmax(
                ray_slope(lines.site.amsl_m, amsl_m, self._echoes.range_m, scene.k_factor),
                lines.horizon.slope,
            )
            for amsl_m in (scene.ground_amsl_m, scene.ground_amsl_m + lines.tip_agl_m)
        )
        nearest_deg = np.clip(tilt_deg, np.degrees(np.arctan(foot)), np.degrees(np.arctan(tip)))
        return np.asarray(np.nan_to_num(np.abs(nearest_deg - tilt_deg)))

    def _by_gate(self, shown: Ints, range_m: Floats) -> "csr_array":
        """The share of its peak that each turbine puts in each gate, directly and by its tail."""
        from scipy.sparse import csr_array

        rotor_m, own_m = self._scene.turbines.rotor_diameter_m[shown], self.shown_range_m[shown]
        hub_m = self._lines.tip_agl_m[shown] - rotor_m / 2
        gate_m = float(range_m[1] - range_m[0]) if len(range_m) > 1 else self.depth_m
        deviation_m = sweep.pulse_deviation_m(self.depth_m, rotor_m)
        reach_m = _PULSE_DEVIATIONS * deviation_m + gate_m / 2
        first = np.searchsorted(range_m, own_m - reach_m)
        counts = np.searchsorted(range_m, own_m + np.maximum(reach_m, sweep.LONGEST_TAIL_M)) - first
        turbine = np.repeat(np.arange(len(shown)), counts)
        gate = np.arange(len(turbine)) + np.repeat(first - np.cumsum(counts) + counts, counts)
        behind_m = range_m[gate] - own_m[turbine]
        share = sweep.tail_share(behind_m, own_m[turbine], hub_m[turbine], self.wide_deg, self.depth_m)
        near = behind_m < reach_m[turbine]
        # The radar scales a gate's power by the square of the gate's own range. The tail's longer way undoes that.
        share[near] += (range_m[gate[near]] / own_m[turbine[near]]) ** 2 * sweep.gate_share(
            behind_m[near], gate_m, self.depth_m, deviation_m[turbine[near]]
        )
        return csr_array((share, gate, np.append(0, np.cumsum(counts))), shape=(len(shown), len(range_m)))


def _beamwidths_deg(scene: Scene, radar: Radar) -> tuple[float, float]:
    stated_deg = radar.beamwidth_h_deg or radar.beamwidth_v_deg
    why = "A round beam, for dBZ." if stated_deg else "Usual for a weather radar, for dBZ."
    wide_deg, high_deg = (
        scene.given(radar.name, radar, key, f"{stated_deg or 1:g} deg", why)
        for key in ("beamwidth_h", "beamwidth_v")
    )
    return wide_deg, high_deg


def _depth_m(scene: Scene, radar: Radar) -> float:
    """cτ/2, for the pulse as it is after any compression."""
    if radar.bandwidth_hz and radar.bandwidth_hz * (radar.pulse_width_s or np.inf) >= COMPRESSED_FROM:
        if radar.pulse_width_s is None:
            scene.assume(radar.name, "pulse_width", "1 / bandwidth", "That of a plain pulse, for dBZ.")
        return LIGHT_SPEED_M_S / (2 * radar.bandwidth_hz)
    why = "Usual for a weather radar. Half of it would add 3 dB to a turbine's dBZ."
    return float(LIGHT_SPEED_M_S * scene.given(radar.name, radar, "pulse_width", "1 us", why) / 2)


def _with_whole_beam(
    scene: Scene, radar: Radar, wide_deg: float, high_deg: float, tilts_deg: tuple[float, ...]
) -> TurbineEchoes:
    """The radar's echoes, through a beam whose missing figures are filled in."""
    echoes = scene.shared(TurbineEchoes, radar)
    if radar.elevations_deg and radar.beamwidth_v_deg and np.isfinite(echoes.beam.gain_dbi):
        return echoes
    filled = {"beamwidth_h_deg": wide_deg, "beamwidth_v_deg": high_deg}
    if not radar.elevations_deg:
        filled["tilt_deg"] = tilts_deg[0]
    gain_dbi = ideal_gain_dbi(wide_deg, high_deg) if radar.gain_dbi is None else radar.gain_dbi
    return echoes.through(replace(echoes.beam, radar=radar.model_copy(update=filled), gain_dbi=gain_dbi))
