"""The turbines' echoes behind a radar's filters, and what they cost a target near them."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from standoff.caching import cached_property
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.radar.cfar import Detector
from standoff.physics.radar.clutter_sums import Echoes, RangeWeights, clutter_sums, single_sums
from standoff.physics.radar.doppler_filter import DopplerFilter
from standoff.physics.turbine.blade_fluctuation import SCAN_DEVIATION_DB, chance_of_exceeding
from standoff.scene.echoes.typical import TurbineEchoes
from standoff.scene.receiver.processing import Processing
from standoff.scene.receiver.reach import turbine_reach
from standoff.scene.scene import Scene

# A turbine is left out where it adds less than this share to the threshold, even in a flash.
_TRIFLE = 0.002
_PATTERN_STEPS_PER_BEAM = 40
# The blades' echo at three equally likely levels, for a steady target.
_DWELL_TERCILES = 10 ** (np.array([-1.09, 0, 1.09]) * SCAN_DEVIATION_DB / 10)


class Levels(NamedTuple):
    """Each turbine's echo at the antenna. The blades' is the median over scans."""

    steady_dbm: Floats
    blades_dbm: Floats


def _levels(scene: Scene, radar: Radar, percent: float) -> Levels:
    """At a percentile of what lasts for hours: the turbine's make and aspect, the terrain's error and the weather."""
    model = scene.shared(TurbineEchoes, radar)
    steady, blades = (model.spread_dbm(model.as_built, *passed) for passed in ((1, 0), (0, 1)))
    lasting_db = float(np.sqrt(max(blades.deviation_db**2 - SCAN_DEVIATION_DB**2, 1)))
    return Levels(
        steady.percentile_db(percent), replace(blades, deviation_db=lasting_db).percentile_db(percent)
    )


def typical_levels(scene: Scene, radar: Radar) -> Levels:
    return _levels(scene, radar, 50)


def cautious_levels(scene: Scene, radar: Radar) -> Levels:
    """What is exceeded for no more than the `echo_probability` limit."""
    return _levels(scene, radar, float(np.clip(100 - scene.limit("echo_probability"), 50, 99.9)))


@dataclass(frozen=True, eq=False)
class Load:
    """What turbines add to the power that a target needs, over the noise, by Doppler band and place."""

    fixed: Floats
    # The medians of what changes from scan to scan, and their squares.
    varying: Floats
    squares: Floats

    def take(self, chosen: Ints | Bools) -> "Load":
        return Load(self.fixed[:, chosen], self.varying[:, chosen], self.squares[:, chosen])

    def times(self, gain: Real) -> "Load":
        return Load(gain * self.fixed, gain * self.varying, gain**2 * self.squares)

    def rise(self, detector: Detector) -> Floats:
        """The factor by which the threshold grows on a median scan, on average over the bands."""
        return np.asarray(1 + (self.fixed + self.varying).mean(axis=0) / detector.threshold)

    def swerling_1(self, detector: Detector, snr: Real) -> Floats:
        """The probability of detecting a fluctuating target."""
        over_blades = chance_of_exceeding(detector.fading_power(snr), self.varying, self.squares)
        return np.asarray((detector.swerling_1(snr, self.fixed) * over_blades).mean(axis=0))

    def swerling_0(self, detector: Detector, snr: Real) -> Floats:
        """The same for a steady one, with the rotors rising and falling together."""
        chances = [detector.swerling_0(snr, self.fixed + level * self.varying) for level in _DWELL_TERCILES]
        return np.asarray(np.mean(chances, axis=(0, 1)))


@dataclass(frozen=True, eq=False)
class Clutter:
    """One entry a turbine, over the noise; 0 for one that is not shown or cannot be judged."""

    processing: Processing
    shown_range_m: Floats
    bearing_deg: Floats
    steady: Floats
    # The median in one Doppler channel, by band and turbine.
    blades: Floats

    def of(self, counted: Bools) -> "Clutter":
        return replace(
            self, steady=np.where(counted, self.steady, 0), blades=np.where(counted, self.blades, 0)
        )

    @cached_property
    def _pattern(self) -> tuple[Floats, float]:
        """The beam's two-way gain from its axis to its back, and the step."""
        beamwidth_deg = self.processing.beamwidth_deg
        step_deg = beamwidth_deg / _PATTERN_STEPS_PER_BEAM
        off_axis_deg = np.arange(0, 180 + 2 * step_deg, step_deg)
        return self.processing.beam.pattern(beamwidth_deg).typical_two_way(off_axis_deg), step_deg

    def off_axis_deg(self, gain: Floats) -> Floats:
        """Where the beam's two-way gain has fallen to this."""
        pattern, step_deg = self._pattern
        return np.asarray(np.minimum(np.searchsorted(-pattern, -gain) * step_deg, 180))

    def reach_deg(self, least: float) -> Floats:
        """How far to either side each turbine can add this share to the threshold."""
        weights = self.processing.weights()
        blades = max(_DWELL_TERCILES[-1], weights.own_mapped_blades) * self.blades.max(axis=0)
        most = (weights.own_steady * self.steady + blades) * max(weights.reference, 1.0)
        return self.off_axis_deg(least * self.processing.detector.threshold / np.maximum(most, 1e-30))

    def load_at(
        self,
        range_m: Floats,
        bearing_deg: Floats,
        weights: RangeWeights | None = None,
        left_out: Ints | None = None,
    ) -> Load:
        """At places on the screen. Each may leave out one turbine."""
        bearing_deg = bearing_deg % 360
        order = np.argsort(bearing_deg, kind="stable")
        echoes = Echoes(
            self.shown_range_m, self.bearing_deg, self.reach_deg(_TRIFLE), self.steady, self.blades
        )
        left_out = np.full(len(order), -1) if left_out is None else left_out
        weights = weights or self.processing.weights()
        sums = np.empty((len(order), len(self.blades), 3))
        sums[order] = clutter_sums(
            echoes, weights, *self._pattern, range_m[order], bearing_deg[order], left_out[order]
        )
        return Load(*sums.T)

    def load_of(self, turbine: Ints, range_m: Floats, bearing_deg: Floats) -> Load:
        """At places on the screen, each from one turbine alone, or from none for −1."""
        pattern, step_deg = self._pattern
        aside_deg = np.abs((bearing_deg - self.bearing_deg[turbine] + 180) % 360 - 180)
        gain = pattern[np.rint(aside_deg / step_deg).astype(int)]
        all_round_deg = np.full(len(self.steady), 180.0)
        columns = self.shown_range_m, self.bearing_deg, all_round_deg, self.steady, self.blades
        echoes = Echoes._make(map(np.ascontiguousarray, columns))
        return Load(*single_sums(echoes, self.processing.weights(), turbine, range_m, gain).T)

    def own_load(self, weight: float) -> Load:
        """Of each turbine alone, on its own bearing, at a place where its echo has this weight."""
        varying = weight * self.blades
        return Load(np.broadcast_to(weight * self.steady, varying.shape), varying, varying**2)

    def load_in_own_cell(self) -> Load:
        """Of each turbine alone, for a target over it."""
        weights = self.processing.weights()
        fixed = (
            weights.own_steady + weights.sidelobes
        ) * self.steady + weights.own_mapped_blades * self.blades
        varying = (weights.own_blades + weights.sidelobes) * self.blades
        return Load(fixed, varying, varying**2)


def blades_in_channel(scene: Scene, processing: Processing) -> Floats:
    """The share of each rotor's echo that one Doppler channel gets, by band and turbine."""
    beam, doppler = processing.beam, processing.doppler
    by_filter = scene.shared(_shares_by_filter, beam.radar)
    if doppler not in by_filter:
        rotors = scene.shared(TurbineEchoes, beam.radar).rotors
        responses = (partial(doppler.channel_gain, band) for band in range(doppler.bands))
        by_filter[doppler] = np.array([rotors.share_passed(one, beam.wavelength_m) for one in responses])
    return by_filter[doppler]


def _shares_by_filter(scene: Scene, radar: Radar) -> dict[DopplerFilter, Floats]:
    return {}


def clutter_of(scene: Scene, processing: Processing, levels: Levels) -> Clutter:
    radar, doppler = processing.beam.radar, processing.doppler
    lines, reach = scene.sightlines(radar), scene.shared(turbine_reach, radar)
    shown = np.where(lines.is_unsure, 0.0, reach.passed)
    steady, blades = (shown * processing.over_noise(level_dbm, reach.shown_range_m) for level_dbm in levels)
    return Clutter(
        processing,
        reach.shown_range_m,
        lines.bearing_deg % 360,
        np.nan_to_num(doppler.steady_passed * steady),
        np.nan_to_num(blades_in_channel(scene, processing) * blades),
    )
