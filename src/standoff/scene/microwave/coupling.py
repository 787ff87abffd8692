"""How much of one radar's emission reaches a microwave link's receiver, directly and by way of the turbines."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from standoff.caching import cached_property
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats
from standoff.scene.beams import Beam
from standoff.scene.microwave import emitters
from standoff.scene.microwave.direct_path import (
    FRONT_END,
    LONG_TERM,
    Direct,
    Sighting,
    direct_of,
    is_in_band,
    sighting_of,
)
from standoff.scene.microwave.hops import Hop, Profile
from standoff.scene.microwave.scattered_pulses import ScatteredPulses
from standoff.scene.microwave.turbine_paths import DishView

_STEP_DEG = 0.05
POINTINGS_DEG = np.arange(7_200) * _STEP_DEG
# Turbines are gathered by bearing, and the beam is tried on the strongest of those groups.
_GROUP_DEG, _MOST_AIMED = 0.2, 32


@dataclass(frozen=True, eq=False)
class Arrival:
    """What one radar, on one frequency, puts into one receiver with its beam on each path. Arrays run by way."""

    hop: Hop
    radar: Radar
    profile: Profile
    sighting: Sighting
    direct: Direct
    # And by turbine.
    scattered_mw: Floats
    turbine_bearing_deg: Floats
    _swept_mw: dict[bytes, Floats] = field(default_factory=dict, init=False)

    @property
    def beam(self) -> Beam:
        """The widest that any way has."""
        return self.direct.lines[0].beam

    @cached_property
    def assumed_keys(self) -> list[str]:
        return [emitters.assumed_key(self.hop, self.radar, way) for way in self.direct.ways]

    @property
    def stated_weight(self) -> Floats:
        """The weights, less those of ways whose level rests on a default."""
        is_stated = np.repeat(np.array(self.assumed_keys)[:, None] == "", 3, axis=1)
        has_filter = not self.hop.receiver.keys.lacks("front_end_rejection")
        is_stated[:, FRONT_END] = [
            key in ("", "rejection") and (has_filter or is_in_band(self.hop, way))
            for key, way in zip(self.assumed_keys, self.direct.ways, strict=True)
        ]
        return np.asarray(self.direct.weight * is_stated)

    def _by_bearing(self, weight: Floats, turbines: Bools | None) -> tuple[Floats, Floats]:
        """Bearings, and the levels that come by each. The direct path is first, then turbines from the strongest."""
        direct_mw = (weight * self.direct.power_mw).sum(axis=0)[:, None]
        scattered_mw = weight.T @ self.scattered_mw
        if turbines is not None:
            scattered_mw = scattered_mw * turbines
        if not scattered_mw.any():
            return np.array([self.sighting.bearing_deg]), direct_mw
        groups, member = np.unique(np.rint(self.turbine_bearing_deg / _GROUP_DEG), return_inverse=True)
        grouped_mw = np.array([np.bincount(member, level, len(groups)) for level in scattered_mw])
        order = np.argsort(-grouped_mw[LONG_TERM])
        bearings_deg = np.append(self.sighting.bearing_deg, groups[order] * _GROUP_DEG)
        return bearings_deg, np.hstack([direct_mw, grouped_mw[:, order]])

    def peak_mw(self, weight: Floats | None = None, turbines: Bools | None = None) -> Floats:
        """With the antenna pointing its worst way; by way of all turbines, or only of the chosen."""
        if weight is None and (turbines is None or turbines.all()):
            return self._peak_of_all_mw
        return self._peak_mw(self.direct.weight if weight is None else weight, turbines)

    @cached_property
    def _peak_of_all_mw(self) -> Floats:
        return self._peak_mw(self.direct.weight, None)

    def _peak_mw(self, weight: Floats, turbines: Bools | None) -> Floats:
        bearings_deg, levels_mw = self._by_bearing(weight, turbines)
        aims_deg = np.append(bearings_deg[: _MOST_AIMED + 1], np.ravel(self.radar.blanked_deg))
        shares = emitters.sweep_share(self.beam, self.radar, bearings_deg, aims_deg)
        return np.asarray((levels_mw @ shares).max(axis=1))

    def swept_mw(self, turbines: Bools | None = None) -> Floats:
        """By level, at even steps of one turn of the antenna."""
        if (key := b"" if turbines is None or turbines.all() else turbines.tobytes()) not in self._swept_mw:
            bearings_deg, levels_mw = self._by_bearing(self.direct.weight, turbines)
            direct_deg = self.sighting.bearing_deg
            aims_deg = direct_deg + POINTINGS_DEG
            past_direct, past_north = emitters.beam_share(self.beam, np.array([direct_deg, 0]), aims_deg)
            swept_mw = np.outer(levels_mw[:, 0], past_direct)
            if len(bearings_deg) > 1:
                swept_mw += _swept_past_groups_mw(past_north, bearings_deg[1:], levels_mw[:, 1:])
            self._swept_mw[key] = swept_mw * emitters.is_sending(self.radar, aims_deg)
        return self._swept_mw[key]

    def best_share(self, toward_deg: Floats) -> Floats:
        """The most gain in azimuth that blanking leaves toward each bearing."""
        share = np.ones(len(toward_deg))
        if not self.radar.blanked_deg:
            return share
        for start_deg, end_deg in self.radar.blanked_deg:
            share[(toward_deg - start_deg) % 360 < (end_deg - start_deg) % 360] = 0
        at_edges = emitters.sweep_share(self.beam, self.radar, toward_deg, np.ravel(self.radar.blanked_deg))
        return np.asarray(np.maximum(share, at_edges.max(axis=1)))


def _swept_past_groups_mw(past_north: Floats, bearings_deg: Floats, levels_mw: Floats) -> Floats:
    """Groups lie whole steps apart, so the sweep past each is that past the north, shifted: a convolution."""
    count = len(past_north)
    steps = np.rint(bearings_deg / _STEP_DEG).astype(int) % count
    by_step_mw = np.array([np.bincount(steps, level_mw, count) for level_mw in levels_mw])
    return np.maximum(np.fft.irfft(np.fft.rfft(by_step_mw) * np.fft.rfft(past_north), count), 0)


class Coupling:
    """The paths from a radar's site to a receiver. They are traced once, whatever the radar emits.

    Without a view of the turbines it has the direct path alone.
    """

    def __init__(self, hop: Hop, radar: Radar, profile: Profile, view: DishView | None = None) -> None:
        self.hop, self.radar, self.profile, self.view, self.site = hop, radar, profile, view, profile.start
        self.pulses = ScatteredPulses(hop, radar, self.site, view) if view else None
        self._by_line_mw: dict[Direct, Floats] = {}
        self.sighting = hop.scene.kept((sighting_of, hop.key, profile), lambda: sighting_of(hop, profile))

    @property
    def is_near(self) -> bool:
        """In the near field of the receiver's antenna, where its pattern does not hold."""
        hop = self.hop
        return self.profile.length_m < hop.dish_at(hop.frequency_hz).near_field_m(hop.wavelength_m)

    @cached_property
    def arrivals(self) -> list[Arrival]:
        """As the study has it: first on the radar's stated frequency, then on the others that it may use."""
        return self.arrivals_of(self.radar, self.hop)

    def arrivals_of(self, radar: Radar, hop: Hop, scatters: bool = True) -> list[Arrival]:
        """For a changed radar on the same site, or a changed receiver."""
        return [self._arrival(tuned, hop, scatters) for tuned in emitters.tunings(hop, radar)]

    def peak_mw(self, radar: Radar | None = None, hop: Hop | None = None) -> Floats:
        """On the radar's worst frequency."""
        return _worst_mw(
            self.arrivals_of(radar or self.radar, hop or self.hop) if radar or hop else self.arrivals
        )

    def direct_peak_mw(self, radar: Radar, hop: Hop) -> Floats:
        """The same without the turbines, which can only add to it."""
        key = Coupling.direct_peak_mw, self._profiles, radar, hop.key
        return self.hop.scene.kept(key, lambda: _worst_mw(self.arrivals_of(radar, hop, scatters=False)))

    @property
    def _profiles(self) -> tuple[Profile, ...]:
        """From which `arrivals_of` takes its paths."""
        return (self.profile,)

    def _arrival(self, radar: Radar, hop: Hop, scatters: bool) -> Arrival:
        # Blanking counts only where the antenna turns.
        unblanked = radar.model_copy(update={"blanked_deg": ()}) if radar.blanked_deg else radar
        direct = self.hop.scene.kept(
            (direct_of, self.profile, unblanked, hop.key),
            lambda: direct_of(self.hop, hop, unblanked, self.profile, self.sighting),
        )
        arrival = partial(Arrival, hop, radar, self.profile, self.sighting, direct)
        if not (self.pulses and scatters):
            return arrival(np.empty((len(direct.ways), 0)), np.empty(0))
        if direct not in self._by_line_mw:
            self._by_line_mw[direct] = self.pulses.received_mw(hop, direct.lines)
        scattered_mw = direct.share_of_line[:, None] * self._by_line_mw[direct][direct.line_of_way]
        return arrival(scattered_mw, self.pulses.bearing_deg)


def _worst_mw(arrivals: list[Arrival]) -> Floats:
    return np.asarray(np.max([arrival.peak_mw() for arrival in arrivals], axis=0))
