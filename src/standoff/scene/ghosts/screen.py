"""Which ghosts a radar shows, after its processing."""

from dataclasses import dataclass, replace

import numpy as np

from standoff.caching import cached_property
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints
from standoff.physics.decibels import from_db, to_db
from standoff.physics.radar.ghost_pairs import MostGain
from standoff.physics.turbine.blade_fluctuation import mean_over_median
from standoff.scene.beams import beam_of
from standoff.scene.ghosts.ghosts import Ghosts
from standoff.scene.receiver.clutter import blades_in_channel
from standoff.scene.receiver.receiver import Receiver, receiver_of
from standoff.scene.scene import Scene

# An uncertain ghost ranks no higher than this, so that one which is surely shown outranks it.
_JUST_SHOWN_DB = 1e-6


def _passed(ghosts: Ghosts) -> Floats:
    return np.where(ghosts.may_fold_in, 1.0, ghosts.passed)


def _sure_ones_first(margin_db: Floats, ghosts: Ghosts) -> Floats:
    return np.where(ghosts.is_uncertain, np.minimum(margin_db, _JUST_SHOWN_DB), margin_db)


@dataclass(frozen=True, eq=False)
class ProcessedScreen:
    """Of a primary or marine radar, on a median scan, in the Doppler band where a ghost shows best.

    Only a ghost's own reflectors raise the threshold over it: it is not excused by their neighbours.
    """

    receiver: Receiver
    of_targets: bool = False
    # The share of its mean echo with which a target raises the threshold over its own ghost.
    target_fade: float = 1.0
    # For each turbine that its ghosts name, a like one of the receiver's scene. None if they name those themselves.
    like: Ints | None = None

    @property
    def threshold_dbm(self) -> float:
        return self.receiver.processing.beam.sensitivity_dbm

    @property
    def assumed_aids(self) -> tuple[str, ...]:
        """A CFAR is one of them here, since it hides ghosts."""
        keys, processing = ("cfar", "cfar_cells", "cfar_guard_cells"), self.receiver.processing
        is_assumed = len(self.receiver.radar.lacks(*keys)) == len(keys)
        return (*processing.assumed_aids, "cfar") if is_assumed else processing.assumed_aids

    @property
    def unaided(self) -> "ProcessedScreen":
        receiver = self.with_plain_threshold.receiver
        return replace(self, receiver=receiver.unaided)

    @property
    def with_plain_threshold(self) -> "ProcessedScreen":
        """Without an STC or a CFAR that is only assumed."""
        processing, aids = self.receiver.processing, self.assumed_aids
        if "stc_range" in aids:
            processing = replace(processing, stc_range_m=0.0)
        if "cfar" in aids:
            processing = replace(processing, detector=replace(processing.detector, cells=None))
        return replace(self, receiver=Receiver(self.receiver.scene, processing))

    @cached_property
    def _in_channel(self) -> Floats:
        shares = np.nan_to_num(blades_in_channel(self.receiver.scene, self.receiver.processing))
        return shares if self.like is None else shares[:, self.like]

    @property
    def most_gain(self) -> MostGain:
        processing = self.receiver.processing
        stc = max(float(processing.stc_range_m), 1.0), float(processing.stc_exponent)
        if self.of_targets:
            return MostGain(1.0, 1.0, *stc)
        return MostGain(processing.doppler.steady_passed, float(self._in_channel.max(initial=0)), *stc)

    def margin_db(self, ghosts: Ghosts) -> Floats:
        processing, range_m = self.receiver.processing, ghosts.shown_range_m
        # One that may fold in could do so at any range.
        stc_m = np.where(ghosts.may_fold_in, processing.beam.max_range_m, range_m)
        per_mw = _passed(ghosts) * processing.over_noise(0.0, stc_m)
        second = np.where(ghosts.other_turbine < 0, ghosts.turbine, ghosts.other_turbine)
        by_blades = np.maximum(self._in_channel[:, ghosts.turbine], self._in_channel[:, second])
        steady = per_mw * processing.doppler.steady_passed * ghosts.steady_mw
        moving = per_mw * np.where(ghosts.target_moves, 1.0, by_blades) * ghosts.moving_mw
        share = (steady + moving) / (processing.detector.threshold + self._raised(ghosts))
        if processing.clutter_map != "none":
            stays = (processing.clutter_map == "full") & ~ghosts.target_moves
            mapped = steady + np.where(stays, mean_over_median() * moving, 0)
            share = np.where(steady + moving > processing.clutter_map_margin * mapped, share, 0)
        is_gated = processing.is_gated(range_m, ghosts.bearing_deg) & ~ghosts.may_fold_in
        return to_db(np.where(is_gated, 0, share.max(axis=0)))

    def rank_db(self, ghosts: Ghosts) -> Floats:
        return _sure_ones_first(self.margin_db(ghosts), ghosts)

    def _raised(self, ghosts: Ghosts) -> Floats:
        """What the true echoes of its reflectors add to the threshold, by band and ghost."""
        clutter, processing = self.receiver.typical, self.receiver.processing
        place = ghosts.shown_range_m, ghosts.bearing_deg
        loads = [clutter.load_of(turbine, *place) for turbine in (ghosts.turbine, ghosts.other_turbine)]
        # In a bank of filters, a target and its ghost need not share a channel.
        if processing.doppler.channels == 1 and ghosts.target_mw.any():
            is_heard = ghosts.target_moves & (ghosts.target_range_m <= processing.beam.max_range_m)
            echo_mw = is_heard * self.target_fade * ghosts.target_mw
            echo = echo_mw * processing.over_noise(0.0, ghosts.target_range_m)
            targets = replace(
                clutter,
                shown_range_m=ghosts.target_range_m,
                bearing_deg=ghosts.target_bearing_deg,
                steady=0 * echo,
                blades=echo[None],
            )
            loads.append(targets.load_of(np.arange(len(echo)), *place))
        return np.asarray(sum(load.fixed + load.varying for load in loads))


@dataclass(frozen=True)
class PlainScreen:
    """A fixed threshold, behind a filter that passes a share of each part."""

    threshold_dbm: float
    most_gain: MostGain
    assumed_aids: tuple[str, ...] = ()

    @property
    def unaided(self) -> "PlainScreen":
        gain = self.most_gain._replace(steady=1.0) if self.assumed_aids else self.most_gain
        return PlainScreen(self.threshold_dbm, gain)

    @property
    def with_plain_threshold(self) -> "PlainScreen":
        return self

    def margin_db(self, ghosts: Ghosts) -> Floats:
        passed_mw = self.most_gain.steady * ghosts.steady_mw + self.most_gain.moving * ghosts.moving_mw
        return to_db(_passed(ghosts) * passed_mw) - self.threshold_dbm

    def rank_db(self, ghosts: Ghosts) -> Floats:
        return _sure_ones_first(self.margin_db(ghosts), ghosts)


Screen = ProcessedScreen | PlainScreen


def screen_of(scene: Scene, radar: Radar, of_targets: bool = False, cautious: bool = False) -> Screen:
    """For ghosts between turbines, or for those of targets."""
    threshold_dbm = scene.shared(beam_of, radar).sensitivity_dbm
    if radar.kind == "weather":
        # What comes by way of blades is the tail behind a turbine, which the predicted sweep has.
        why = "An ordinary Doppler filter, for dBZ."
        steady = float(from_db(-scene.given(radar.name, radar, "clutter_rejection", "40 dB", why)))
        return PlainScreen(threshold_dbm, MostGain(steady, 0.0), tuple(radar.lacks("clutter_rejection")))
    if isinstance(receiver := scene.shared(receiver_of, radar), list):
        return PlainScreen(threshold_dbm, MostGain())
    # A fluctuating target's echo is exponential, and fades under this for the limit's share of the scans.
    fade = -np.log1p(-min(scene.limit("echo_probability") / 100, 0.5)) if cautious else 1.0
    return ProcessedScreen(receiver, of_targets, float(fade))
