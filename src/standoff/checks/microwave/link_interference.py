"""Do radars' emissions spoil a microwave link?"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from standoff.checks.check import Check, Outcome
from standoff.checks.microwave import coordination
from standoff.checks.microwave.directions import (
    COST,
    DIRECTION,
    EXISTING_COST,
    cost_sentence,
    each_way,
    note_one_way,
)
from standoff.checks.microwave.interference_figures import (
    Interference,
    budget_values,
    error_values,
    interference_of,
    level_values,
)
from standoff.checks.microwave.verdicts import judge, level_sentences
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing
from standoff.model.link import Link
from standoff.model.words import frequency, listed
from standoff.scene.microwave.coupling import Coupling
from standoff.scene.microwave.interferers import interferers_of, judged_couplings, worst_arrival
from standoff.scene.microwave.service import Service
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import place_name

ALL_RADARS = "all radars"
_ORDINALS = {2: "second", 3: "third", 4: "fourth", 5: "fifth"}
# The turbines are named as a way in if they raise the level by this much.
_NOTABLE_DB = 1.0


def link_interference(scene: Scene, link: Link, with_remedies: bool = True) -> Outcome:
    """Pulses count at their peak, with the radar's antenna pointing its worst way."""
    note_one_way(scene, link)
    return each_way(scene, link, partial(_one_way, with_remedies=with_remedies and scene.seeks_remedies))


def _one_way(service: Service, with_remedies: bool) -> Outcome:
    hop = service.hop
    interferers = hop.scene.shared(interferers_of, hop.link)[hop.direction]
    if not interferers:
        return Outcome()
    couplings = judged_couplings(interferers)
    found = {one: interference_of(service, one) for one in couplings}
    remedies = coordination.shared_remedies(service, couplings) if couplings and with_remedies else {}
    rows = [
        _radar_row(service, one.coupling, found[one.coupling], remedies.get(one.radar.name, {}))
        if one.coupling in found
        else Row(one.radar.name, UNKNOWN, one.doubt, {"distance_m": one.distance_m})
        for one in interferers
    ]
    if not couplings or not with_remedies:
        return Outcome([FindingTable.of_rows("link_interference", hop.link.name, rows)])

    is_near, is_whole = any(one.is_near for one in couplings), len(couplings) == len(interferers)
    if len(interferers) > 1:
        first, *others = found.values()
        rows.append(_sum_row(service, sum(others, first), is_near, is_whole))
    trials, is_certain = coordination.ChannelTrials(service, couplings), is_whole and not is_near
    usable = " ".join(f"{hertz / 1e6:.2f}" for hertz in trials.centres_hz[trials.usable])
    rows[-1] = rows[-1]._replace(
        values={**rows[-1].values, "usable_channels_mhz": usable if is_certain else None}
    )
    table = FindingTable.of_rows("link_interference", hop.link.name, rows)
    return Outcome([table], draw=lambda: Drawing(evidence=[trials.channels(is_certain)]))


def _radar_row(
    service: Service, coupling: Coupling, found: Interference, remedies: Mapping[str, float]
) -> Row:
    arrival = worst_arrival(service, coupling)
    values = budget_values(arrival) | level_values(service, found) | error_values(arrival) | dict(remedies)
    by_level = int(judge(service, found.levels_mw, found.stated_mw))
    parts = [_levels(service, found, by_level, values), *_causes(service, coupling, by_level, values)]
    if route := coupling.radar.route:
        place = place_name(arrival.profile.start.lat, arrival.profile.start.lon)
        parts.append(f"That is with the ship at {place}, the worst place tried on {route}.")
    if coupling.is_near:
        parts.append("The radar is in the antenna's near field, where only a measurement can tell.")
    return Row(
        coupling.radar.name, max(by_level, CONCERN if coupling.is_near else CLEAR), " ".join(parts), values
    )


def _sum_row(service: Service, found: Interference, is_near: bool, is_whole: bool) -> Row:
    verdict, values = int(judge(service, found.levels_mw, found.stated_mw)), level_values(service, found)
    reason = f"With all radars together, {_levels(service, found, verdict, values)}"
    if verdict == CLEAR and is_near:
        verdict, reason = CONCERN, f"{reason} But one is too near for that to be relied on."
    elif verdict == CLEAR and not is_whole:
        verdict, reason = UNKNOWN, "The sum cannot be had while a radar's share is unknown."
    elif verdict == CONCERN and values["i_over_n_db"] > values["limit_db"]:
        reason += " That rests on assumed figures, which the radars' own findings name."
    return Row(ALL_RADARS, verdict, reason, values)


def _levels(service: Service, found: Interference, verdict: int, values: Mapping[str, Any]) -> str:
    text = level_sentences(service, found.levels_mw)
    if verdict != CLEAR and values["i_over_n_db"] > values["limit_db"]:
        text += cost_sentence(service, values["margin_lost_db"], values["outage_added_min_per_year"])
    if verdict == CLEAR and np.isnan(service.margin_db):
        lacks = service.hop.lacks_for_margin
        cause = f"without {listed(lacks)}" if lacks else "over a gap in the terrain"
        text += f" The link's own margin is not known {cause}."
    return text


def _causes(service: Service, coupling: Coupling, verdict: int, values: Mapping[str, Any]) -> list[str]:
    """How the radar gets in, and what that rests on."""
    radar, tuned_hz, parts = coupling.radar, values["radar_frequency_hz"], []
    if tuned_hz != radar.frequency_hz:
        parts.append(f"That is at {frequency(tuned_hz)}, the worst of its tuning range.")
    if order := values["harmonic"]:
        part = "carrier" if order == 1 else f"{_ORDINALS[order]} harmonic"
        parts.append(f"The {part} of {radar.name}, at {frequency(order * tuned_hz)}, falls in the channel.")
    if verdict == CLEAR:
        return parts
    if values["i_over_n_db"] - values["direct_i_over_n_db"] >= _NOTABLE_DB:
        parts.append(
            f"Turbines scatter its pulses in; without them I/N would be {values['direct_i_over_n_db']:.1f} dB."
        )
    passing = [
        f'"{service.hop.receiver.name + "." if key == "rejection" else ""}{key}" at {level_db:.0f} dB'
        for key in coordination.ASSUMABLE_KEYS
        if np.isfinite(level_db := values.get(f"passing_{key}_db", np.nan))
    ]
    if passing:
        parts.append(f"That rests on assumed levels: it would pass with {listed(passing)}.")
    elif values["assumed_key"] and verdict == CONCERN:
        parts.append(f'That rests on the assumed value of "{values["assumed_key"]}".')
    return parts


LINK_INTERFERENCE = Check(
    link_interference,
    protects=("microwave",),
    asks="Do the radars interfere?",
    caveat=(
        "Interference rests on the radars' unwanted emissions. Unless the study gives them, they are "
        "those of an unfiltered transmitter, and a real one may be 40 dB better. Scatter by rain and buildings is "
        "left out."
    ),
    note=(
        "The source is a radar, or `all radars` for their sum. Gains and losses are those of the way that brings "
        "most. Each remedy, from `filter_db` on, is enough alone; one that cannot be had is `null`."
    ),
    values={
        **DIRECTION,
        "distance_m, bearing_deg": "From the radar to the link's receiver.",
        "radar_frequency_hz": "The radar's own, or the worst of its tuning range.",
        "mechanism, mechanism_frequency_hz": (
            "The part of the emission that gets in most, and the frequency at which it crosses the path."
        ),
        "off_axis_deg, rx_gain_dbi, rx_loss_db": (
            "The radar's angle off the receiver's axis, the gain there, and the feeder's loss."
        ),
        "peak_power_dbm, radar_loss_db, radar_gain_dbi": (
            "The pulse, the radar's line loss, and its gain with its beam on the receiver."
        ),
        "path_loss_db, short_term_path_loss_db": "By P.452, at the two time percentages.",
        "fdr_db": "Frequency-dependent rejection.",
        "harmonic": "Which multiple of the carrier falls in the channel; 1 is the carrier.",
        "assumed_key": "The key that sets how much gets in that way, if the study leaves it out.",
        "passing_spurious_db, passing_harmonics_db, passing_rejection_db": (
            "Values for the assumed keys with which, together, it would pass; `null` for one that may stay."
        ),
        "interference_dbm, noise_dbm, carrier_dbm": "At the receiver. The carrier is the median.",
        "i_over_n_db, short_term_i_over_n_db, limit_db, short_term_limit_db": (
            "Interference over noise by all ways together, and this link's limits."
        ),
        "direct_i_over_n_db": "Without the pulses that turbines scatter.",
        "front_end_dbm": "The pulses at the receiver's first amplifier, which `overload` limits.",
        COST: "At the pulses' peak, and in the seconds when they come.",
        EXISTING_COST: "The same without the proposed turbines.",
        "c_over_i_db, protection_ratio_db": (
            "Carrier over interference, and the least that the modulation and fading allow."
        ),
        "fade_margin_db": "Without interference.",
        "availability_before_percent, availability_percent, availability_objective_percent": (
            "Without it, and with the pulses' peak as if it were steady; and the hop's objective."
        ),
        "pulses_per_pass, burst_s": "In one pass of the beam.",
        "burst_ber, mean_ber, errored_seconds_ratio, severely_errored_seconds_ratio": (
            "While the signal is not faded."
        ),
        "filter_db": "The radar's `filter` that would do.",
        "blank_from_deg, blank_to_deg": "The sector to blank.",
        "offset_hz": "The change to the radar's frequency, on which it must then stay.",
        "separation_m, moved_lat, moved_lon": "A place for the radar, straight away from the receiver.",
        "usable_channels_mhz": (
            "On each direction's last finding: the centres of the band's channels that pass, with spaces between."
        ),
    },
    needs_turbines=False,
    needs_all_radars=True,
)
