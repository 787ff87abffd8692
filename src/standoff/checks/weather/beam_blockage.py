"""How much of a weather radar's beam do terrain and turbines block, and which tilts does each rotor enter?"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.checks.check import Check, Outcome
from standoff.checks.weather.blockage import Blockage, blockage_lacks, terrain_blockage
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, or_null
from standoff.model.layers import Drawing
from standoff.model.radars.radar import Radar
from standoff.model.words import listed, percentage
from standoff.physics.arrays import Ints
from standoff.scene.scene import Scene, lacking


def beam_blockage(scene: Scene, radar: Radar) -> Outcome:
    if lacks := blockage_lacks(radar):
        return Outcome([scene.unknown("beam_blockage", radar.name, lacks)])
    blockage, limit = scene.shared(Blockage, radar), scene.limit("blockage") / 100
    verdict, tilt_lists = _judge(blockage, limit), _tilt_lists(blockage)
    reasons = [_reason(blockage, verdict[i], tilt_lists[i], limit, i) for i in range(len(verdict))]
    values = _values(blockage, tilt_lists)
    table = scene.per_turbine("beam_blockage", radar.name, verdict, reasons, values, blockage.lines)
    return Outcome(
        [table], draw=lambda: Drawing(evidence=[] if scene.is_one_of_many else [blockage.panorama()])
    )


def _judge(blockage: Blockage, limit: float) -> Ints:
    is_in_a_beam = blockage.entered.any(axis=0) | (blockage.own > 0).any(axis=0)
    return np.select(
        [blockage.blamed > limit, is_in_a_beam, blockage.may_meet_higher_tilts],
        [CONFLICT, CONCERN, UNKNOWN],
        CLEAR,
    )


def _tilt_lists(blockage: Blockage) -> list[str]:
    names = np.array([f"{tilt:g}°" for tilt in blockage.tilts_deg], object)
    return [listed(names[column].tolist(), most=50) for column in blockage.entered.T]


def _values(blockage: Blockage, tilt_lists: list[str]) -> dict[str, NDArray[Any]]:
    lines, judged = blockage.lines, ~blockage.lines.is_unsure
    values = {
        "range_m": lines.range_m,
        "bearing_deg": lines.bearing_deg,
        "tip_elevation_deg": blockage.tip_deg,
        "tilts_entered": or_null(judged, blockage.entered.sum(axis=0)),
        "tilts": or_null(judged, np.array(tilt_lists, object)),
        "own_blockage_fraction": np.where(judged, blockage.own.max(axis=0), np.nan),
        "turbine_blockage_fraction": np.where(judged, blockage.joint.max(axis=0), np.nan),
    }
    for row, tilt_deg in enumerate(blockage.tilts_deg):
        by_terrain = terrain_blockage(blockage.skyline_deg, tilt_deg, blockage.high_deg)
        values[f"tilt{row + 1}_terrain_fraction"] = np.where(lines.has_gap, np.nan, by_terrain)
        values[f"tilt{row + 1}_turbine_fraction"] = np.where(judged, blockage.joint[row], np.nan)
    return values


def _reason(blockage: Blockage, verdict: int, tilt_list: str, limit: float, i: int) -> str:
    if verdict == CLEAR:
        return _clear_reason(blockage, i)
    if verdict == UNKNOWN:
        lacks = lacking(blockage.radar.name, ["tilts"])
        return f"It is seen only above the {blockage.tilts_deg[0]:g}° beam. {lacks}"
    row = int(np.argmax(np.where(blockage.own[:, i] > 0, blockage.joint[:, i], 0)))
    own, joint = blockage.own[row, i], blockage.joint[row, i]
    reason = f"Its rotor enters the beam at {tilt_list}. " if tilt_list else ""
    reason += f"It blocks {percentage(own, 1)} of the {blockage.tilts_deg[row]:g}° beam"
    if joint - own >= 5e-4:
        reason += f", and {percentage(joint, 1)} with the turbines in line"
    return reason + (f"; the limit is {percentage(limit)}." if verdict == CONFLICT else ".")


def _clear_reason(blockage: Blockage, i: int) -> str:
    if blockage.lines.is_hidden[i]:
        return "The terrain hides it."
    if not blockage.is_seen[i]:
        return "It lies beyond the radar's max_range."
    if (under_deg := blockage.tilts_deg[0] - blockage.high_deg / 2 - blockage.tip_deg[i]) >= 0:
        return f"Its tip stays {under_deg:.2f}° under the lowest beam."
    return "What is seen of it lies outside the beams that the study lists."


BEAM_BLOCKAGE = Check(
    beam_blockage,
    protects=("weather",),
    asks="How much of the beam is blocked?",
    caveat=(
        "Blockage takes the beam as a uniform disc out to half power. A turbine below that beam can still"
        " return a strong echo."
    ),
    values={
        "tip_elevation_deg": "The tip, as seen from the radar.",
        "tilts, tilts_entered": "The tilts whose beam the rotor enters, as text and as a count.",
        "own_blockage_fraction, turbine_blockage_fraction": (
            "The share of the worst beam that it blocks: alone, and with those in line. Overlap counts once."
        ),
        "tilt1_terrain_fraction, tilt1_turbine_fraction": (
            "The shares that terrain and turbines block of the lowest tilt; and so on for each tilt."
        ),
    },
)
