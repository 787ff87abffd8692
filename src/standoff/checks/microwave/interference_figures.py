"""The figures of a radar's interference with a link: its budget, what it costs, and the errors that it makes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from standoff.physics.arrays import Floats
from standoff.physics.decibels import from_db, to_db
from standoff.physics.links import bursts
from standoff.physics.links.emission import HARMONICS, ROLL_OFF
from standoff.physics.propagation.fading import MINUTES_A_YEAR, margin_lost_db
from standoff.scene.microwave.coupling import Arrival, Coupling
from standoff.scene.microwave.direct_path import FRONT_END, LONG_TERM, SHORT_TERM
from standoff.scene.microwave.emitters import emission_of, line_loss_db
from standoff.scene.microwave.interferers import outage_added_min_per_year, worst_arrival
from standoff.scene.microwave.service import Service


@dataclass(frozen=True, eq=False)
class Interference:
    """From one radar, or from several added up."""

    levels_mw: Floats
    # The part that rests on the study's own figures and on known ground.
    stated_mw: Floats
    # In the long term, without any turbine and without the proposed ones.
    direct_mw: float
    existing_mw: float
    outage_added_min_per_year: float
    existing_outage_added_min_per_year: float

    def __add__(self, other: "Interference") -> "Interference":
        return Interference(*map(np.add, vars(self).values(), vars(other).values()))


def interference_of(service: Service, coupling: Coupling) -> Interference:
    stated, worst = coupling.arrivals[0], worst_arrival(service, coupling)
    is_existing, added = service.hop.scene.turbines.is_existing, outage_added_min_per_year(service, worst)
    return Interference(
        levels_mw=coupling.peak_mw(),
        stated_mw=stated.peak_mw(stated.stated_weight, ~coupling.pulses.has_gap if coupling.pulses else None),
        direct_mw=worst.peak_mw(turbines=np.zeros(len(is_existing), bool))[LONG_TERM],
        existing_mw=worst.peak_mw(turbines=is_existing)[LONG_TERM],
        outage_added_min_per_year=added,
        existing_outage_added_min_per_year=(
            added if is_existing.all() else outage_added_min_per_year(service, worst, is_existing)
        ),
    )


def level_values(service: Service, found: Interference) -> dict[str, Any]:
    hop, levels_dbm = service.hop, to_db(found.levels_mw)
    long_db, short_db = levels_dbm[[LONG_TERM, SHORT_TERM]] - hop.noise_dbm
    lost_db, most = margin_lost_db(long_db), MINUTES_A_YEAR - service.outage_min_per_year()
    values = {
        "interference_dbm": levels_dbm[LONG_TERM],
        "noise_dbm": hop.noise_dbm,
        "carrier_dbm": hop.carrier_dbm,
        "i_over_n_db": long_db,
        "direct_i_over_n_db": to_db(found.direct_mw) - hop.noise_dbm,
        "short_term_i_over_n_db": short_db,
        "limit_db": service.i_over_n_limit_db,
        "short_term_limit_db": service.short_term_limit_db,
        "front_end_dbm": levels_dbm[FRONT_END],
        "c_over_i_db": hop.carrier_dbm - levels_dbm[LONG_TERM],
        "margin_lost_db": lost_db,
        "outage_added_min_per_year": np.minimum(found.outage_added_min_per_year, most),
        "existing_margin_lost_db": margin_lost_db(to_db(found.existing_mw) - hop.noise_dbm),
        "existing_outage_added_min_per_year": np.minimum(found.existing_outage_added_min_per_year, most),
    }
    if hop.modem or not np.isnan(service.margin_db):
        values |= {
            "protection_ratio_db": service.protection_ratio_db,
            "fade_margin_db": service.margin_db,
            "availability_before_percent": service.availability_percent(service.margin_db),
            "availability_percent": service.availability_percent(service.margin_db - lost_db),
            "availability_objective_percent": service.objective_percent,
        }
    return values


def budget_values(arrival: Arrival) -> dict[str, Any]:
    """The gains and losses are those of the way that brings most."""
    hop, radar = arrival.hop, arrival.radar
    chief = int(np.argmax(arrival.direct.power_mw[:, LONG_TERM] + arrival.scattered_mw.sum(axis=1)))
    way, key, carrier_hz = (
        arrival.direct.ways[chief],
        arrival.assumed_keys[chief],
        radar.frequency_hz or np.nan,
    )
    in_channel = [
        order for order in (1, *HARMONICS) if abs(order * carrier_hz - hop.frequency_hz) <= hop.channel_hz / 2
    ]
    blanking_db = to_db(arrival.best_share(np.array([arrival.sighting.bearing_deg]))[0])
    return {
        "distance_m": arrival.profile.length_m,
        "bearing_deg": arrival.sighting.bearing_deg,
        "off_axis_deg": arrival.sighting.off_axis_deg,
        "radar_frequency_hz": carrier_hz,
        "mechanism": way.mechanism,
        "mechanism_frequency_hz": way.frequency_hz,
        "peak_power_dbm": arrival.beam.power_dbm,
        "radar_loss_db": line_loss_db(hop.scene, radar),
        "radar_gain_dbi": arrival.direct.radar_gain_dbi[chief] + blanking_db,
        "path_loss_db": arrival.direct.path_loss_db[chief, LONG_TERM],
        "short_term_path_loss_db": arrival.direct.path_loss_db[chief, SHORT_TERM],
        "rx_gain_dbi": arrival.direct.rx_gain_dbi[chief],
        "rx_loss_db": hop.line_loss_db(hop.receiver),
        "fdr_db": -to_db(
            sum(one.share for one in arrival.direct.ways if one.frequency_hz == way.frequency_hz)
        ),
        "assumed_key": f"{hop.receiver.name}.{key}" if key == "rejection" else key or None,
        "harmonic": in_channel[0] if in_channel else None,
    }


def error_values(arrival: Arrival) -> dict[str, float]:
    """While the wanted signal is not faded."""
    hop, link, radar = arrival.hop, arrival.hop.link, arrival.radar
    if not (radar.prf_hz and radar.beamwidth_h_deg and radar.scan_rate_rpm):
        return {}
    if hop.modem is None or np.isnan(hop.carrier_dbm):
        pulses = bursts.pulses_per_pass(radar.prf_hz, radar.beamwidth_h_deg, radar.scan_rate_rpm)
        return {"pulses_per_pass": pulses, "burst_s": pulses / radar.prf_hz}
    pulse_ber = hop.modem.ber(hop.carrier_dbm - to_db(from_db(hop.noise_dbm) + arrival.swept_mw()[LONG_TERM]))
    usual = f"{hop.channel_hz / (1 + ROLL_OFF) * hop.modem.bits / 1e6:.4g} Mbit/s"
    bit_rate = hop.scene.given(
        link.name, link, "bit_rate", usual, "What the channel carries at a roll-off of 0.3."
    )
    spoiled_s = max(emission_of(hop.scene, radar).pulse_width_s, 1 / hop.channel_hz)
    return bursts.error_performance(
        pulse_ber, radar.prf_hz, spoiled_s, radar.beamwidth_h_deg, radar.scan_rate_rpm, bit_rate
    )._asdict()
