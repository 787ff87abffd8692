"""What one radar puts into a microwave link's receiver over the terrain alone. No turbine changes it.

Levels come in threes, as `Service.allowed_dbm` does: in the channel in the long term and the short, and at the
receiver's first amplifier.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints
from standoff.physics.decibels import from_db, to_db
from standoff.physics.links import dishes
from standoff.physics.links.emission import Way
from standoff.physics.propagation.path_analysis import horizons
from standoff.scene.beams import Beam
from standoff.scene.ground.climate import climate_at
from standoff.scene.microwave import emitters
from standoff.scene.microwave.hops import Hop, Profile
from standoff.scene.microwave.turbine_paths import seen_from
from standoff.terrain.geodesy import range_and_bearing, wrap_deg

LONG_TERM, SHORT_TERM, FRONT_END = range(3)
# What a receiver's first filter passes on either side of the channel, if its band is not known.
_FRONT_END_BAND = 0.05


class Sighting(NamedTuple):
    """Beyond the horizon the signal leaves and arrives at the horizon's elevation."""

    # From the radar.
    bearing_deg: float
    slope: float
    # At the receiver: the radar's angle to the right of the axis, the axis's elevation, and the signal's.
    direction_deg: tuple[float, float, float]

    @property
    def off_axis_deg(self) -> float:
        return float(dishes.off_axis_deg(*self.direction_deg))


class Line(NamedTuple):
    """All that crosses the path at one frequency."""

    frequency_hz: float
    beam: Beam
    dish: dishes.Antenna
    # At the radar's antenna, as far as the receiver would pass it.
    sent_dbm: float


@dataclass(frozen=True, eq=False)
class Direct:
    """From a radar on one frequency, with its beam on the path. Arrays run by way."""

    ways: tuple[Way, ...]
    lines: tuple[Line, ...]
    line_of_way: Ints
    share_of_line: Floats
    radar_gain_dbi: Floats
    rx_gain_dbi: Floats
    # And by term.
    path_loss_db: Floats
    # And by level: how much of a way's power counts toward each.
    weight: Floats
    power_mw: Floats


def sighting_of(hop: Hop, profile: Profile) -> Sighting:
    scene, site, tx, rx = hop.scene, profile.start, hop.sender.site, hop.receiver.site
    seen = horizons(profile.paths, *profile.ends_amsl_m, climate_at(scene, rx.lat).radius_m)
    _, axis_deg, axis_up_deg = seen_from(scene, rx, tx.lat, tx.lon, tx.amsl_m)
    right_deg = wrap_deg(range_and_bearing(rx.lat, rx.lon, site.lat, site.lon)[1] - axis_deg)
    return Sighting(
        bearing_deg=float(range_and_bearing(site.lat, site.lon, rx.lat, rx.lon)[1]),
        slope=float(np.tan(seen.tx_angle_rad[0])),
        direction_deg=(float(right_deg), float(axis_up_deg), float(np.degrees(seen.rx_angle_rad[0]))),
    )


def direct_of(own: Hop, hop: Hop, radar: Radar, profile: Profile, sighting: Sighting) -> Direct:
    """`hop` is the study's `own`, or a trial of it."""
    scene, ways = own.scene, emitters.ways_in(hop, radar)
    frequencies_hz, which = np.unique([way.frequency_hz for way in ways], return_inverse=True)
    beams = [emitters.beam_at(scene, radar, hertz) for hertz in frequencies_hz]
    antennas = [hop.dish_at(hertz) for hertz in frequencies_hz]
    radar_gain_dbi = np.array([beam.gain_dbi + to_db(beam.elevation_share(sighting.slope)) for beam in beams])
    rx_gain_dbi = np.array([dish.toward_dbi(*sighting.direction_deg) for dish in antennas])
    loss_db = _loss_db(own, profile, np.array([frequencies_hz, radar_gain_dbi, rx_gain_dbi]))

    sent_dbm = beams[0].power_dbm - emitters.line_loss_db(scene, radar) - hop.line_loss_db(hop.receiver)
    shares = np.array([way.share for way in ways])
    by_line = np.bincount(which, shares).astype(float)
    arriving_mw = from_db((sent_dbm + radar_gain_dbi + rx_gain_dbi)[:, None] - loss_db)
    return Direct(
        ways=ways,
        lines=tuple(
            map(Line, frequencies_hz.tolist(), beams, antennas, (sent_dbm + to_db(by_line)).tolist())
        ),
        line_of_way=which,
        share_of_line=shares / np.where(by_line > 0, by_line, 1)[which],
        radar_gain_dbi=radar_gain_dbi[which],
        rx_gain_dbi=rx_gain_dbi[which],
        path_loss_db=loss_db[which],
        weight=np.array([_weight(hop, way) for way in ways]),
        # Ducts come too seldom to count for overload.
        power_mw=shares[:, None] * arriving_mw[which][:, [LONG_TERM, SHORT_TERM, LONG_TERM]],
    )


def _loss_db(hop: Hop, profile: Profile, figures: Floats) -> Floats:
    """By frequency and term, from rows of the frequencies and of both gains."""
    scene, (frequencies_hz, radar_gain_dbi, rx_gain_dbi) = hop.scene, figures

    def loss_db() -> Floats:
        percent = np.reshape([scene.limit("long_term"), scene.limit("short_term")], (2, 1, 1))
        return profile.loss_db(hop, (radar_gain_dbi, rx_gain_dbi), frequencies_hz, percent).T

    return scene.kept((_loss_db, profile, hop.is_vertical, figures.tobytes()), loss_db)


def is_in_band(hop: Hop, way: Way) -> bool:
    low_hz, high_hz = hop.band_hz or hop.frequency_hz * (1 + _FRONT_END_BAND * np.array([-1, 1]))
    return bool(low_hz <= way.frequency_hz <= high_hz)


def _weight(hop: Hop, way: Way) -> tuple[float, float, float]:
    """The first amplifier gets each line whole, but for the filter before it."""
    if not way.is_leak:
        return 1.0, 1.0, 0.0
    why = "Of the filter before the first amplifier, outside the band; ours."
    filter_db = 0.0 if is_in_band(hop, way) else hop.given(hop.receiver, "front_end_rejection", "60 dB", why)
    return 1.0, 1.0, float(from_db(hop.far_stop_db - filter_db))
