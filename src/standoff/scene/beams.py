"""A radar's beam, and how strongly it reaches each turbine over the terrain."""

from dataclasses import dataclass

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Real
from standoff.physics.constants import EARTH_RADIUS_M, LIGHT_SPEED_M_S
from standoff.physics.decibels import from_db, to_db
from standoff.physics.earth import ray_altitude_m, ray_slope
from standoff.physics.propagation.diffraction import knife_edge_loss_db
from standoff.physics.propagation.path_analysis import Paths, obstruction
from standoff.physics.radar.equation import Pattern, ideal_gain_dbi
from standoff.scene.ground.radio_paths import diffraction_db, off_the_ground_m, outline_paths
from standoff.scene.scene import Scene


@dataclass(frozen=True)
class Beam:
    """A radar's figures for the radar equation. One that is NaN is named in `lacks`."""

    radar: Radar
    lacks: tuple[str, ...]
    frequency_hz: float
    power_dbm: float
    gain_dbi: float
    sidelobe_db: float
    sensitivity_dbm: float
    max_range_m: float
    # Only the average power is known, so true echoes are stronger than computed.
    is_understated: bool

    @property
    def wavelength_m(self) -> float:
        return LIGHT_SPEED_M_S / self.frequency_hz

    @property
    def lacks_to_send(self) -> list[str]:
        """The keys without which the strength of its pulses is not known."""
        keys = [key for key in self.lacks if key != "sensitivity"]
        return [*keys, "peak_power"] if self.is_understated else keys

    def pattern(self, beamwidth_deg: float) -> Pattern:
        return Pattern(beamwidth_deg, self.sidelobe_db, self.gain_dbi)

    def elevation_share(self, slope: Real) -> Floats:
        """One-way gain toward an elevation, on the tilt that has most. 1 if the beam's shape is not known."""
        radar, elevation_deg = self.radar, np.degrees(np.arctan(slope))
        if not radar.elevations_deg or radar.beamwidth_v_deg is None:
            return np.ones(np.shape(slope))
        pattern = self.pattern(radar.beamwidth_v_deg)
        if radar.kind != "weather":
            return np.asarray(
                np.max([pattern.fan_share(elevation_deg, tilt) for tilt in radar.elevations_deg], axis=0)
            )
        shares = [pattern.share(elevation_deg - tilt) for tilt in radar.elevations_deg]
        # A weather radar's one "tilt" is the lowest of a scan whose others are not known.
        return np.where(
            radar.tilt_deg is not None and elevation_deg > radar.tilt_deg, 1.0, np.max(shares, axis=0)
        )

    def sending_share(self, slope: Real) -> Floats:
        """A search radar's one-way gain. With an assumed tilt it is whole under the axis, which may lie lower."""
        radar = self.radar
        if radar.elevations_deg or radar.beamwidth_v_deg is None:
            return self.elevation_share(slope)
        tilt_deg = _usual_tilt_deg(radar.kind, radar.beamwidth_v_deg)
        elevation_deg = np.maximum(np.degrees(np.arctan(slope)), tilt_deg)
        return self.pattern(radar.beamwidth_v_deg).fan_share(elevation_deg, tilt_deg)

    def receiving_share(self, slope: Real, shown_range_m: Real) -> Floats:
        """The same on the way back, when near echoes are taken on the high beam."""
        radar, low = self.radar, self.sending_share(slope)
        if radar.high_beam_tilt_deg is None or radar.beamwidth_v_deg is None:
            return low
        high = self.pattern(radar.beamwidth_v_deg).fan_share(
            np.degrees(np.arctan(slope)), radar.high_beam_tilt_deg
        )
        return np.where(shown_range_m <= (radar.high_beam_range_m or 0), high, low)

    def typical_share(
        self, slope: Floats, range_m: Floats, depth_deg: Real = 0.0, tilt_deg: float | None = None
    ) -> Floats:
        """The usual two-way gain toward a body of some depth: on one tilt, or else on the nearest."""
        radar = self.radar
        if radar.kind != "weather":
            return self.sending_share(slope) * self.receiving_share(slope, range_m)
        if not radar.elevations_deg or radar.beamwidth_v_deg is None:
            return np.ones(np.shape(slope))
        pattern, elevation_deg = self.pattern(radar.beamwidth_v_deg), np.degrees(np.arctan(slope))
        if tilt_deg is not None:
            return pattern.typical_two_way(elevation_deg - tilt_deg, depth_deg)
        if radar.tilt_deg is not None:
            # That is the lowest of a scan, which lights all above it.
            return pattern.typical_two_way(np.minimum(elevation_deg - radar.tilt_deg, 0), depth_deg)
        tilts_deg = np.array(radar.elevations_deg)
        nearest_deg = tilts_deg[np.searchsorted((tilts_deg[1:] + tilts_deg[:-1]) / 2, elevation_deg)]
        return pattern.typical_two_way(elevation_deg - nearest_deg, depth_deg)


def _usual_tilt_deg(kind: str, beamwidth_v_deg: float) -> float:
    """An air traffic radar keeps the lower edge of its beam on the horizon."""
    return beamwidth_v_deg / 2 if kind == "primary" else 0.0


def range_limit_m(scene: Scene, radar: Radar) -> float:
    if radar.max_range_m is None:
        scene.assume(radar.name, "max_range", "unlimited", "Not given, so nothing is too far to count.")
    return radar.max_range_m or np.inf


def any_in_doubt(scene: Scene, radar: Radar) -> bool:
    """Whether some turbine cannot be judged, so that nothing about them all can be cleared."""
    return bool((scene.sightlines(radar).is_unsure | (scene.doubt != "")).any())


def beam_of(scene: Scene, radar: Radar) -> Beam:
    power_dbm, gain_dbi = radar.peak_power_dbm, radar.gain_dbi
    is_understated = False
    if power_dbm is None and radar.average_power_dbm is not None:
        duty = radar.prf_hz * radar.pulse_width_s if radar.prf_hz and radar.pulse_width_s else 1.0
        power_dbm, is_understated = radar.average_power_dbm - float(to_db(duty)), duty == 1
        why = (
            "The average power, which understates echoes."
            if is_understated
            else "From the average power and duty cycle."
        )
        scene.assume(radar.name, "peak_power", f"{power_dbm:.1f} dBm", why)
    if gain_dbi is None and radar.beamwidth_h_deg and radar.beamwidth_v_deg:
        gain_dbi = ideal_gain_dbi(radar.beamwidth_h_deg, radar.beamwidth_v_deg)
        scene.assume(
            radar.name, "gain", f"{gain_dbi:.1f} dBi", "That of an ideal antenna with these beamwidths."
        )
    figures = {
        "frequency": radar.frequency_hz,
        "peak_power": power_dbm,
        "gain": gain_dbi,
        "sensitivity": radar.sensitivity_dbm,
    }
    if radar.kind in ("primary", "marine") and radar.beamwidth_v_deg and not radar.elevations_deg:
        tilt = f"{_usual_tilt_deg(radar.kind, radar.beamwidth_v_deg):g} deg"
        scene.assume(
            radar.name, "tilt", tilt, "Ordinary. As it is not known, all under it gets the full gain."
        )
    elif radar.kind != "secondary" and (not radar.elevations_deg or radar.beamwidth_v_deg is None):
        scene.assume(
            radar.name, "tilt", "on each target", "Without tilt and beamwidth_v, the full gain counts."
        )
    frequency_hz, power_dbm, gain_dbi, sensitivity_dbm = (
        np.nan if value is None else value for value in figures.values()
    )
    return Beam(
        radar=radar,
        lacks=tuple(key for key, value in figures.items() if value is None),
        frequency_hz=frequency_hz,
        power_dbm=power_dbm,
        gain_dbi=gain_dbi,
        sidelobe_db=scene.given(
            radar.name, radar, "sidelobe", "-25 dB", "On the high side of usual antennas."
        ),
        sensitivity_dbm=sensitivity_dbm,
        max_range_m=range_limit_m(scene, radar),
        is_understated=is_understated,
    )


def resolution_m(scene: Scene, radar: Radar) -> float | None:
    """The depth of a range cell."""
    if radar.bandwidth_hz is None and radar.pulse_width_s is not None:
        scene.assume(radar.name, "bandwidth", "1 / pulse_width", "That of a plain pulse.")
        return LIGHT_SPEED_M_S * radar.pulse_width_s / 2
    return LIGHT_SPEED_M_S / (2 * radar.bandwidth_hz) if radar.bandwidth_hz else None


class Lighting:
    """One-way factors from a radar to heights on each turbine, from the profiles of its sight lines."""

    def __init__(self, scene: Scene, radar: Radar) -> None:
        self.beam = scene.shared(beam_of, radar)
        self._lines, self._k_factor = scene.sightlines(radar), scene.k_factor
        lines, sea_m = self._lines, scene.terrain.sea_level_m or 0
        self.paths: Paths = outline_paths(
            lines.outline, lines.range_m, lines.site.ground_amsl_m, scene.ground_amsl_m, sea_m
        )
        self.ground_amsl_m = self.paths.ground_amsl_m[self.paths.stop - 1]

    def _amsl_m(self, height_agl_m: Real) -> Floats:
        return np.asarray(self.ground_amsl_m + np.nan_to_num(height_agl_m))

    def terrain_loss_db(self, height_agl_m: Real, frequency_hz: float | None = None) -> Floats:
        """By the delta-Bullington method. A gap counts as the lowest ground of its path.

        The heights' last axis is the turbine.
        """
        amsl_m, site_m = self._amsl_m(height_agl_m), self._lines.site.amsl_m
        paths = self.paths.take(np.indices(amsl_m.shape)[-1].ravel())
        air = self._k_factor, frequency_hz or self.beam.frequency_hz
        return diffraction_db(paths, site_m, amsl_m.ravel(), *air, vertical=True).reshape(amsl_m.shape)

    def sharp_crest_loss_db(self, height_agl_m: Real) -> Floats:
        """By a single knife edge: the least that any crest can cost."""
        ends_m = off_the_ground_m(self.paths, self._lines.site.amsl_m, self._amsl_m(height_agl_m))
        edge = obstruction(self.paths, *ends_m, self._k_factor * EARTH_RADIUS_M).real_edge
        return knife_edge_loss_db(edge / np.sqrt(self.beam.wavelength_m))

    def beam_share(self, height_agl_m: Real) -> Floats:
        """What is hidden is lit by the ray that grazes the crest."""
        lines = self._lines
        slope = ray_slope(lines.site.amsl_m, self._amsl_m(height_agl_m), lines.range_m, self._k_factor)
        return self.beam.elevation_share(np.maximum(slope, lines.horizon.slope))

    def nearest_axis_agl_m(self, foot_agl_m: Real, top_agl_m: Floats) -> Floats:
        """The height in sight between two that is nearest to a beam's axis: a thin beam can pass between samples."""
        lines = self._lines
        slopes = np.tan(np.radians(self.beam.radar.elevations_deg[::-1] or (90.0,)))[:, None]
        axes_m = ray_altitude_m(lines.site.amsl_m, slopes, lines.range_m, self._k_factor) - self.ground_amsl_m
        on_it_m = np.minimum(np.maximum(axes_m, np.fmax(foot_agl_m, lines.hidden_agl_m)), top_agl_m)
        return np.asarray(on_it_m[np.abs(on_it_m - axes_m).argmin(axis=0), np.arange(len(top_agl_m))])

    def share(self, height_agl_m: Real) -> Floats:
        return self.beam_share(height_agl_m) * from_db(-self.terrain_loss_db(height_agl_m))
