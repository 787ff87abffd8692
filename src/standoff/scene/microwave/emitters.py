"""A radar as a source of interference: its spectrum, its beam at other frequencies, and where it points."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats
from standoff.physics.decibels import to_db
from standoff.physics.links.emission import HARMONICS, Emission, Way, is_far_off
from standoff.scene.beams import Beam, beam_of
from standoff.scene.microwave.hops import Hop
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import wrap_deg

_MOST_SECONDS = 120
# A search for a site asks for the same spectrum at each place.
_ways = lru_cache(maxsize=64)(Emission.ways)


def emission_of(scene: Scene, radar: Radar) -> Emission:
    """The radar must have a frequency."""
    usual = f"{1e6 / (radar.bandwidth_hz or 1e6):.4g} us"
    width_s = scene.given(radar.name, radar, "pulse_width", usual, "For the width of its spectrum.")
    sharp = f"{max(min(width_s / 10, 1e-7), 1e-9) * 1e6:.3g} us"
    return Emission(
        carrier_hz=radar.frequency_hz or np.nan,
        pulse_width_s=width_s,
        rise_time_s=scene.given(
            radar.name, radar, "rise_time", sharp, "A sharp edge, whose spectrum is wide."
        ),
        chirp_hz=radar.bandwidth_hz if radar.bandwidth_hz and radar.bandwidth_hz * width_s > 2 else 0.0,
        spurious_db=scene.given(
            radar.name, radar, "spurious", "-50 dB", "An unfiltered transmitter, as in the method's paper."
        ),
        harmonics_db=scene.given(
            radar.name, radar, "harmonics", "-40 dB", "An unfiltered transmitter, on the high side."
        ),
        filter_db=radar.filter_db or 0.0,
        mask=scene.study.masks.get(radar.mask or ""),
    )


def ways_in(hop: Hop, radar: Radar) -> tuple[Way, ...]:
    return _ways(emission_of(hop.scene, radar), hop.frequency_hz, hop.channel_hz, hop.far_stop_db)


def assumed_key(hop: Hop, radar: Radar, way: Way) -> str:
    """The key that sets how much gets in that way, if the study leaves it out; else empty."""
    if way.order != 1 and (lacks := radar.lacks("harmonics" if way.order else "spurious")):
        return lacks[0]
    # How far a pulse's skirts reach goes by the sharpness of its edges.
    is_skirt = (
        way.order == 1
        and not way.is_leak
        and is_far_off(hop.frequency_hz - (radar.frequency_hz or 0), hop.channel_hz)
    )
    if is_skirt and radar.lacks("rise_time") and radar.lacks("mask"):
        return "rise_time"
    return "rejection" if way.is_leak and hop.receiver.keys.lacks("rejection") else ""


def line_loss_db(scene: Scene, radar: Radar) -> float:
    return float(
        scene.given(radar.name, radar, "line_loss", "0 dB", "No loss is given on the way to its antenna.")
    )


def tunings(hop: Hop, radar: Radar) -> list[Radar]:
    """The radar as stated, and wherever in its tuning range the carrier or a harmonic comes nearest to the channel."""
    if radar.tuning_range_hz is None:
        return [radar]
    nearest_hz = np.clip(hop.frequency_hz / np.array([1, *HARMONICS]), *radar.tuning_range_hz)
    others_hz = sorted({*nearest_hz.tolist(), *radar.tuning_range_hz} - {radar.frequency_hz})
    return [radar, *(radar.model_copy(update={"frequency_hz": hertz}) for hertz in others_hz)]


def beam_at(scene: Scene, radar: Radar, frequency_hz: float) -> Beam:
    """Under the carrier the aperture gives a wider, weaker beam. Above it the gain stays, as in the paper."""
    beam, ratio = scene.shared(beam_of, radar), frequency_hz / (radar.frequency_hz or np.nan)
    if ratio >= 1:
        return beam
    widths = {"beamwidth_h_deg": radar.beamwidth_h_deg, "beamwidth_v_deg": radar.beamwidth_v_deg}
    wider = radar.model_copy(update={key: width and min(width / ratio, 180) for key, width in widths.items()})
    gain_dbi = max(beam.gain_dbi + 2 * float(to_db(ratio)), min(beam.gain_dbi, 0))
    return replace(beam, radar=wider, gain_dbi=gain_dbi)


def beam_share(beam: Beam, toward_deg: Floats, pointing_deg: Floats) -> Floats:
    """The gain in azimuth, by the bearing that it is taken toward and the way that the antenna points."""
    off_deg, width_deg = wrap_deg(pointing_deg - toward_deg[:, None]), beam.radar.beamwidth_h_deg
    return beam.pattern(width_deg).share(off_deg) if width_deg else np.ones(off_deg.shape)


def is_sending(radar: Radar, pointing_deg: Floats) -> Bools:
    """Outside its blanked sectors."""
    sends = np.ones(len(pointing_deg), bool)
    for start_deg, end_deg in radar.blanked_deg:
        into_deg = (pointing_deg - start_deg) % 360
        sends &= ~((into_deg > 1e-9) & (into_deg < (end_deg - start_deg) % 360 - 1e-9))
    return sends


def sweep_share(beam: Beam, radar: Radar, toward_deg: Floats, pointing_deg: Floats) -> Floats:
    """`beam_share`, and zero while the radar is blanked."""
    return beam_share(beam, toward_deg, pointing_deg) * is_sending(radar, pointing_deg)


def by_second(radar: Radar, by_pointing: Floats) -> Floats:
    """The most in each second of one turn, since a second counts as lost if pulses spoil a part of it.

    Without a scan rate the radar is taken to point its worst way all the time.
    """
    seconds = int(np.clip(60 / (radar.scan_rate_rpm or np.inf), 1, _MOST_SECONDS))
    # The strongest pass lies in the middle of its second.
    centred = np.roll(by_pointing, len(by_pointing) // (2 * seconds) - int(by_pointing.argmax()))
    each, longer = divmod(len(centred), seconds)
    second = np.arange(seconds)
    return np.asarray(np.maximum.reduceat(centred, second * each + np.minimum(second, longer)))
