"""A secondary radar with its turbines and its terrain, ready to be asked about any aircraft."""

from dataclasses import dataclass, replace

import numpy as np

from standoff.errors import InputError
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Real
from standoff.physics.bisection import bisect_ahead
from standoff.physics.decibels import from_db, to_db
from standoff.physics.earth import curvature_per_m, ray_slope
from standoff.physics.secondary import replies, surveys
from standoff.physics.secondary.replies import Interrogator
from standoff.physics.secondary.ssr import INTERROGATION_WAVELENGTH_M, REPLY_WAVELENGTH_M
from standoff.physics.secondary.surveys import Blame, Scans, Sky
from standoff.scene.beams import Lighting, beam_of
from standoff.scene.ground.placement import Site
from standoff.scene.scene import Scene

_USUAL_RANGE_M = 250 * 1_852.0
# The grid of the terrain is the same whatever the turbines, so that adding one never changes what the radar sees.
_SECTORS, _RINGS, _MAPPED_M = 720, 256, 100_000.0
_ELEVATION_SINES = np.linspace(-1, 1, 4_001)
_LARGE_APERTURE = "Of an ordinary large-vertical-aperture antenna, 5 dB down at the horizon."


@dataclass(frozen=True, eq=False)
class Airspace:
    site: Site
    interrogator: Interrogator
    dwell: Floats
    sky: Sky
    # With the columns of `replies`.
    turbines: Floats
    # By turbine: the one-way shares of the power that the terrain and the elevation pattern leave.
    terrain_share: Floats
    beam_share: Floats
    # The range to which shadows and bearing errors are followed.
    edge_m: float
    pattern_is_assumed: bool
    stc_is_assumed: bool

    def scans(self, places: Floats, floor_m: Floats | None = None) -> tuple[Scans, Blame]:
        floors_m = np.empty(0) if floor_m is None else floor_m
        return surveys.together(self.interrogator, self.dwell, self.sky, self.turbines, places, floors_m)

    def without_pattern(self) -> "Airspace":
        """With the full gain at every elevation."""
        turbines = self.turbines.copy()
        turbines[:, replies.ECHO] /= self.beam_share
        sky = self.sky._replace(elevation_share=np.ones(len(_ELEVATION_SINES)))
        return replace(self, sky=sky, turbines=_with_reach(turbines, self.interrogator, self.dwell))

    def with_stc(self, stc_range_m: float) -> "Airspace":
        interrogator = self.interrogator._replace(stc_range_m=stc_range_m)
        turbines = _with_reach(self.turbines, interrogator, self.dwell)
        return replace(self, interrogator=interrogator, turbines=turbines)

    def reply_limit_db(self, mode: str) -> float:
        return float(to_db(self.interrogator.s_ratio if mode == "S" else self.interrogator.ac_ratio))

    @property
    def ring_range_m(self) -> Floats:
        """The middle of each ring of the terrain."""
        return np.asarray(self.sky.mapped_m * ((np.arange(_RINGS) + 0.5) / _RINGS) ** 2)

    @property
    def sector_bearing_deg(self) -> Floats:
        return (np.arange(_SECTORS) + 0.5) * 360 / _SECTORS


def places_at(range_m: Real, bearing_deg: Real, amsl_m: Real) -> Floats:
    """Rows for the kernels."""
    columns = np.broadcast_arrays(range_m, np.radians(bearing_deg % 360), amsl_m)
    return np.asarray(np.stack(columns, axis=-1).reshape(-1, 3), float)


def airspace_of(scene: Scene, radar: Radar) -> Airspace:
    """The radar must have its power, gain and beamwidth."""
    lines, turbines = scene.sightlines(radar), scene.turbines
    interrogator, dwell = _interrogator(scene, radar), _dwell(scene, radar)
    sky = scene.of_ground(_sky, radar)
    if radar.max_range_m is None:
        scene.assume(radar.name, "range for shadows", "250 NM", "Usual for an en-route radar.")
    edge_m = radar.max_range_m or _USUAL_RANGE_M

    # The field is averaged over the rotor's height, and has the greatest gain that any of it gets.
    heights_m = np.linspace(
        turbines.tip_height_agl_m - turbines.rotor_diameter_m, turbines.tip_height_agl_m, 5
    )
    lighting = scene.shared(Lighting, radar)
    fields = from_db(-lighting.terrain_loss_db(heights_m, 1030e6) / 2)
    terrain_share = np.mean(fields, axis=0) ** 2
    slopes = ray_slope(lines.site.amsl_m, scene.ground_amsl_m + heights_m, lines.range_m, scene.k_factor)
    sines = np.sin(np.arctan(np.nan_to_num(np.fmax(slopes, lines.horizon.slope))))
    beam_share = np.interp(sines, _ELEVATION_SINES, sky.elevation_share).max(axis=0)

    rows = _turbine_rows(scene, radar, terrain_share * beam_share, edge_m)
    return Airspace(
        lines.site,
        interrogator,
        dwell,
        sky,
        _with_reach(rows, interrogator, dwell),
        terrain_share,
        beam_share,
        edge_m,
        pattern_is_assumed=not radar.elevations_deg or radar.beamwidth_v_deg is None,
        stc_is_assumed=radar.stc_range_m is None,
    )


def flat_airspace(scene: Scene, radar: Radar) -> Airspace:
    """For naming the verdicts that rest on an assumed elevation pattern."""
    return scene.shared(airspace_of, radar).without_pattern()


def _interrogator(scene: Scene, radar: Radar) -> Interrogator:
    beam, name = scene.shared(beam_of, radar), radar.name
    sensitivity_dbm = scene.given(name, radar, "sensitivity", "-85 dBm", "As in Wu, Ma, Wang and He (2017).")
    why = "The strongest transponder, for echoes. A direct reply is taken from one of 125 W."
    strongest_dbm = scene.given(name, radar, "transponder_power", "500 W", why)
    weakest_dbm = strongest_dbm - (6.0 if radar.transponder_power_dbm is None else 0.0)
    stc_range_m = scene.given(name, radar, "stc_range", "0 m", "No STC, which leaves the most false reports.")
    why = "A reply weakens with the square of the range."
    stc_exponent = (
        scene.given(name, radar, "stc_exponent", 2.0, why) if stc_range_m else radar.stc_exponent or 2.0
    )

    def heard_m2(power_dbm: float, level_dbm: float, wavelength_m: float) -> float:
        return float(from_db(power_dbm + beam.gain_dbi - level_dbm) * (wavelength_m / (4 * np.pi)) ** 2)

    return Interrogator(
        uplink_m2=heard_m2(beam.power_dbm, scene.limit("ssr_transponder"), INTERROGATION_WAVELENGTH_M),
        downlink_m2=heard_m2(weakest_dbm, sensitivity_dbm, REPLY_WAVELENGTH_M),
        echo_uplink_m2=heard_m2(beam.power_dbm, scene.limit("ssr_trigger"), INTERROGATION_WAVELENGTH_M),
        echo_downlink_m2=heard_m2(strongest_dbm, sensitivity_dbm, REPLY_WAVELENGTH_M),
        stc_range_m=float(stc_range_m),
        stc_exponent=float(stc_exponent),
        interrogation_ratio=float(from_db(scene.limit("ssr_interrogation"))),
        s_ratio=float(from_db(scene.limit("ssr_reply_s"))),
        ac_ratio=float(from_db(scene.limit("ssr_reply_ac"))),
        beamwidth_rad=float(np.radians(radar.beamwidth_h_deg or np.nan)),
        sidelobe=float(from_db(beam.sidelobe_db)),
        back_share=beam.pattern(1).back_share,
        max_range_m=float(beam.max_range_m),
        report_fall=scene.limit("ssr_report_fall") / 100,
        bearing_rad=float(np.radians(scene.limit("ssr_bearing"))),
    )


def _dwell(scene: Scene, radar: Radar) -> Floats:
    usual, why = 8, "About 240 a second, in a beam of 2.4° at 12 rpm."
    if radar.prf_hz and radar.scan_rate_rpm and radar.beamwidth_h_deg:
        in_beam = radar.prf_hz * radar.beamwidth_h_deg / (6 * radar.scan_rate_rpm)
        usual, why = int(np.clip(round(in_beam), 1, 100)), "From prf, beamwidth_h and scan_rate."
    count = scene.given(radar.name, radar, "interrogations", usual, why)
    needed = scene.given(
        radar.name, radar, "replies_needed", min(2, count), "Usual for a monopulse extractor."
    )
    if needed > count:
        raise InputError(
            f'{scene.study.path}: radar "{radar.name}": "replies_needed" is {needed}, but a dwell has only '
            f'{count} interrogations. Lower it, or give "interrogations".'
        )
    why = "A transponder is at times busy with other radars."
    return replies.dwell_table(
        count, needed, scene.given(radar.name, radar, "reply_probability", "90 %", why) / 100
    )


def _sky(scene: Scene, radar: Radar) -> Sky:
    shape = {"beamwidth_v_deg": scene.given(radar.name, radar, "beamwidth_v", "11 deg", _LARGE_APERTURE)}
    if not radar.elevations_deg:
        shape["tilt_deg"] = scene.given(radar.name, radar, "tilt", "7 deg", _LARGE_APERTURE)
    beam = replace(scene.shared(beam_of, radar), radar=radar.model_copy(update=shape))
    site, mapped_m = scene.site(radar), min(beam.max_range_m, _MAPPED_M)
    return Sky(
        float(site.amsl_m),
        curvature_per_m(scene.k_factor),
        beam.elevation_share(np.tan(np.arcsin(_ELEVATION_SINES))),
        scene.kept((_terrain_layers, site, mapped_m), lambda: _terrain_layers(scene, site, mapped_m)),
        float(mapped_m),
        float(scene.limit("flight_clearance")),
    )


def _terrain_layers(scene: Scene, site: Site, mapped_m: float) -> Floats:
    range_m = np.maximum(mapped_m * np.linspace(0, 1, _RINGS + 1) ** 2, mapped_m * 1e-6)
    fan = scene.terrain.fan(
        site.lat, site.lon, site.amsl_m, scene.k_factor, np.linspace(0, 360, _SECTORS + 1), range_m
    )
    # An aircraft may be seen if a near corner of its cell allows it, and may be masked if a far one does.
    slope, ground_m = fan.horizon_slope, np.nan_to_num(fan.amsl_m, nan=-np.inf, neginf=-np.inf)
    low, edge = np.minimum(slope[:-1, :-1], slope[1:, :-1]), np.tan(np.radians(scene.limit("ssr_elevation")))
    layers = (
        low,
        np.maximum(slope[:-1, 1:], slope[1:, 1:]),
        np.minimum.reduce([ground_m[:-1, :-1], ground_m[1:, :-1], ground_m[:-1, 1:], ground_m[1:, 1:]]),
        fan.past_gap[:-1, 1:] | fan.past_gap[1:, 1:],
        # From a summit the cover starts that far over the horizon, not over the horizontal.
        np.clip(edge, low, low + edge),
    )
    return np.stack(layers, axis=-1, dtype=np.float32)


def _turbine_rows(scene: Scene, radar: Radar, share: Floats, edge_m: float) -> Floats:
    """One beyond the radar's range counts too: its echo reaches aircraft within it."""
    lines, hub_m = scene.sightlines(radar), scene.turbines.hub_height_agl_m
    why = "EUROCONTROL's figure, by way of Wu and others."
    rcs_m2 = from_db(scene.filled(scene.by_farm("ssr_rcs"), "ssr_rcs", 35.0, "35 dBsm", why))
    range_m, azimuth_rad = np.maximum(lines.range_m, 1), np.radians(lines.bearing_deg % 360)
    hub_slope, top_slope = (
        ray_slope(lines.site.amsl_m, scene.ground_amsl_m + height_m, range_m, scene.k_factor)
        for height_m in (hub_m, lines.tip_agl_m)
    )
    rows = np.zeros((len(range_m), replies.CLEAR_SLOPE + 1))
    rows[:, replies.EAST], rows[:, replies.NORTH] = (
        range_m * np.sin(azimuth_rad),
        range_m * np.cos(azimuth_rad),
    )
    rows[:, replies.UP], rows[:, replies.RANGE], rows[:, replies.AZIMUTH] = (
        hub_slope * range_m,
        range_m,
        azimuth_rad,
    )
    echo = rcs_m2 * share / (4 * np.pi * range_m**2 * (1 + hub_slope**2))
    rows[:, replies.ECHO] = np.where(lines.is_unsure, 0, echo)
    # A blade that stands upright is about as wide as the tower, so the strip runs up to the tip.
    rows[:, replies.WIDTH], rows[:, replies.TOP_SLOPE] = scene.tower_diameter_m, top_slope
    rows[:, replies.HEIGHT] = lines.tip_agl_m - np.maximum(lines.hidden_agl_m, 0)
    clear_slope = top_slope + replies.CLEAR_NU * np.sqrt(REPLY_WAVELENGTH_M / (2 * range_m))
    casts = lines.is_in_sight & (range_m < edge_m) & np.isfinite(rows).all(axis=1)
    rows = np.nan_to_num(rows, posinf=0, neginf=0)
    rows[:, replies.CLEAR_SLOPE] = np.where(casts, clear_slope, -np.inf)
    return rows


def _with_reach(turbines: Floats, radar: Interrogator, dwell: Floats) -> Floats:
    rows, echo = turbines.copy(), turbines[:, replies.ECHO]
    rows[:, replies.REACH] = np.sqrt(echo * max(radar.echo_uplink_m2, radar.echo_downlink_m2))
    # A false report needs several replies, so the weakest of them decides.
    needed = max(int(np.argmax(dwell[2] > 0)), 1)
    weakest = echo * np.sort(dwell[1, :-1])[-needed]
    slant_m = np.hypot(rows[:, replies.RANGE], rows[:, replies.UP])

    def is_reported(onward_m: Floats) -> Bools:
        stc = np.maximum(radar.stc_range_m / (slant_m + onward_m), 1) ** radar.stc_exponent
        heard_m2 = weakest * np.minimum(radar.echo_uplink_m2, radar.echo_downlink_m2 / stc)
        return np.asarray((onward_m**2 < heard_m2) & (slant_m + onward_m <= radar.max_range_m))

    # An STC that is steeper than the square can pass a far echo and stop a near one, so look for the last that passes.
    tried_m = rows[:, replies.REACH] * np.linspace(0, 1, 33)[:, None]
    passed_m = np.where(is_reported(tried_m), tried_m, 0).max(axis=0)
    rows[:, replies.FALSE_REACH] = bisect_ahead(is_reported, passed_m, passed_m + tried_m[1], steps=16)
    return rows
