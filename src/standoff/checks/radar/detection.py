"""How often is the turbine's own echo above the radar's sensitivity?"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.checks.check import ECHO_RADARS, Check, Outcome
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN
from standoff.model.radars.radar import Radar
from standoff.model.words import chance, distance, height
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.bisection import bisect_ahead
from standoff.physics.decibels import to_db
from standoff.scene.beams import Beam, Lighting, beam_of
from standoff.scene.echoes.peaks import PeakEchoes, peak_echoes
from standoff.scene.echoes.typical import TurbineEchoes
from standoff.scene.ground.sightlines import Sightlines
from standoff.scene.receiver.reach import Reach, turbine_reach
from standoff.scene.scene import Scene, lacking

TALLEST_TIP_M, _TIP_STEPS = 1_024.0, 11
# A lower turbine is tried with its own rotor, and with rotors of these shares of its tip height on taller towers.
_ROTOR_PER_TIP = (1.0, 0.75, 0.5)
_LOWEST_ADVISED_TIP_M = 20.0
# So many keep their arrays in the processor's cache.
_TURBINES_AT_ONCE = 250


@dataclass(frozen=True, eq=False)
class _Echoes:
    beam: Beam
    lines: Sightlines
    reach: Reach
    low_dbm: Floats
    typical_dbm: Floats
    high_dbm: Floats
    probability: Floats
    peaks: PeakEchoes
    # How much stronger the echo would be if the crest were a bare knife edge.
    sharp_crest_db: Floats
    # The tallest tip whose echo would stay under the limit.
    undetected_tip_agl_m: Floats


def detection(scene: Scene, radar: Radar) -> Outcome:
    beam, lines = scene.shared(beam_of, radar), scene.sightlines(radar)
    values = _path_values(scene, radar)
    if beam.lacks:
        return Outcome([scene.unknown("detection", radar.name, beam.lacks, values)])
    limit = scene.limit("echo_probability") / 100
    echoes = _echoes(scene, radar, limit)
    verdict = _judge(echoes, limit)
    reasons = [_reason(echoes, verdict[i], i) for i in range(len(verdict))]
    return Outcome(
        [scene.per_turbine("detection", radar.name, verdict, reasons, values | _values(echoes), lines)]
    )


def _echoes(scene: Scene, radar: Radar, limit: float) -> _Echoes:
    model, lighting = scene.shared(TurbineEchoes, radar), scene.shared(Lighting, radar)
    lines, spread = scene.sightlines(radar), model.spread_dbm(model.as_built)
    reach = scene.shared(turbine_reach, radar)
    # What an echo needs to be shown, if it is at all.
    needed_dbm = model.beam.sensitivity_dbm - to_db(np.where(reach.folds_in, reach.passed, 1))
    spared_db = lighting.terrain_loss_db(lines.tip_agl_m) - lighting.sharp_crest_loss_db(lines.tip_agl_m)
    return _Echoes(
        beam=model.beam,
        lines=lines,
        reach=reach,
        low_dbm=spread.percentile_db(10),
        typical_dbm=spread.percentile_db(50),
        high_dbm=spread.percentile_db(90),
        probability=spread.chance_over(needed_dbm),
        peaks=peak_echoes(scene, radar),
        sharp_crest_db=2 * np.maximum(spared_db, 0),
        undetected_tip_agl_m=_undetected_tip_agl_m(scene, model, reach.is_shown, needed_dbm, limit),
    )


def _undetected_tip_agl_m(
    scene: Scene, model: TurbineEchoes, is_shown: Bools, needed_dbm: Floats, limit: float
) -> Floats:
    """NaN for a turbine that is not shown."""
    own_rotor_m, shown = scene.turbines.rotor_diameter_m, np.flatnonzero(is_shown)

    def is_undetected(turbines: Ints, tips_m: Floats) -> Bools:
        turbine, tip_m = np.broadcast_to(turbines, tips_m.shape).ravel(), tips_m.ravel()
        undetected, tried_m = np.ones(len(tip_m), bool), np.zeros(len(tip_m))
        for share in _ROTOR_PER_TIP:
            rotor_m = np.minimum(own_rotor_m[turbine], share * tip_m)
            if len(new := np.flatnonzero(undetected & (rotor_m != tried_m))):
                spread = model.resized_dbm(turbine[new], tip_m[new] - rotor_m[new] / 2, rotor_m[new])
                undetected[new] = spread.chance_over(needed_dbm[turbine[new]]) < limit
            tried_m = rotor_m
        return undetected

    def search(new: Ints) -> Floats:
        tips_m = [
            bisect_ahead(partial(is_undetected, part), 0.0 * part, TALLEST_TIP_M, _TIP_STEPS, most_at_once=16)
            for part in np.array_split(shown[new], len(new) // _TURBINES_AT_ONCE + 1)
        ]
        return np.concatenate(tips_m)[:, None]

    tip_m = np.full(len(is_shown), np.nan)
    tip_m[shown] = scene.by_turbine((_undetected_tip_agl_m, model.beam.radar), search, shown)[:, 0]
    return tip_m


def _judge(echoes: _Echoes, limit: float) -> Ints:
    reach, is_strong = echoes.reach, echoes.probability >= limit
    is_open = (reach.is_shown & echoes.beam.is_understated) | (reach.may_fold_in & is_strong)
    return np.select([reach.is_shown & is_strong, is_open], [CONCERN, UNKNOWN], CLEAR)


def _path_values(scene: Scene, radar: Radar) -> dict[str, NDArray[Any]]:
    """Those that need no power."""
    lines = scene.sightlines(radar)
    if not radar.frequency_hz:
        return {"range_m": lines.range_m}
    lighting = scene.shared(Lighting, radar)
    typical_dbsm = scene.shared(TurbineEchoes, radar).as_built.spread_dbsm().percentile_db(50)
    return {
        "range_m": lines.range_m,
        "tip_diffraction_db": np.where(lines.is_unsure, np.nan, lighting.terrain_loss_db(lines.tip_agl_m)),
        "tip_beam_db": to_db(lighting.beam_share(lines.tip_agl_m)),
        "typical_rcs_dbsm": np.where(lines.is_unsure, np.nan, typical_dbsm),
    }


def _values(echoes: _Echoes) -> dict[str, NDArray[Any]]:
    margin_db = np.maximum(echoes.peaks.tower_dbm, echoes.peaks.rotor_dbm) - echoes.beam.sensitivity_dbm
    values = {
        "typical_echo_dbm": echoes.typical_dbm,
        "low_echo_dbm": echoes.low_dbm,
        "high_echo_dbm": echoes.high_dbm,
        "echo_probability": echoes.probability,
        "tower_echo_dbm": echoes.peaks.tower_dbm,
        "rotor_echo_dbm": echoes.peaks.rotor_dbm,
        "margin_db": margin_db,
        "sharp_crest_margin_db": margin_db + echoes.sharp_crest_db,
        "max_undetected_tip_agl_m": echoes.undetected_tip_agl_m,
    }
    return {name: np.where(echoes.lines.is_unsure, np.nan, column) for name, column in values.items()}


def _reason(echoes: _Echoes, verdict: int, i: int) -> str:
    if verdict == UNKNOWN and echoes.reach.may_fold_in[i]:
        return (
            f"It lies beyond max_range, and its echo may fold in. {lacking(echoes.beam.radar.name, ['prf'])}"
        )
    if verdict == UNKNOWN:
        return lacking(echoes.beam.radar.name, ["peak_power"])
    if not echoes.reach.is_shown[i]:
        return "It lies beyond the radar's max_range."
    lines, sensitivity_dbm = echoes.lines, echoes.beam.sensitivity_dbm
    over_db = echoes.typical_dbm[i] - sensitivity_dbm
    subject = "Though hidden, it" if lines.is_hidden[i] and verdict == CONCERN else "It"
    sentences = [
        f"{subject} echoes above the sensitivity on {chance(echoes.probability[i])} of a year's scans, "
        f"and is typically {abs(over_db):.0f} dB {'above' if over_db >= 0 else 'under'} it."
    ]
    if echoes.reach.folds_in[i]:
        sentences.append(
            f"It is beyond max_range, but folds in at {distance(echoes.reach.shown_range_m[i])}."
        )
    if verdict == CONCERN and echoes.undetected_tip_agl_m[i] >= _LOWEST_ADVISED_TIP_M:
        sentences.append(f"A tip under {height(np.floor(echoes.undetected_tip_agl_m[i]))} would be clear.")
    is_behind_land = lines.hidden_agl_m[i] > 0 and lines.horizon.amsl_m[i] > 0.01
    if (
        verdict == CLEAR
        and is_behind_land
        and echoes.high_dbm[i] + echoes.sharp_crest_db[i] >= sensitivity_dbm
    ):
        sentences.append("Over a bare, sharp crest it could show more often.")
    return " ".join(sentences)


DETECTION = Check(
    detection,
    protects=ECHO_RADARS,
    asks="How often does its echo reach the sensitivity, even over a crest or in a duct?",
    caveat=(
        "A turbine's echo is fitted to weather radars in C and S band, and carried over to other radars. Single "
        "turbines differ from it by 10 dB and more. Lobes from the sea's reflection are left out."
    ),
    values={
        "typical_echo_dbm": "The median over a year's scans, as one dwell measures it, before any filter.",
        "low_echo_dbm, high_echo_dbm": "The 10th and 90th percentiles.",
        "echo_probability": "The chance that it passes `sensitivity` on a scan at any time of the year.",
        "typical_rcs_dbsm": "The cross-section that would echo as much in free space on the beam's axis.",
        "tower_echo_dbm, rotor_echo_dbm": (
            "Upper bounds in the median atmosphere: the tower's glint, and a blade's flash."
        ),
        "margin_db": "The stronger of those over the sensitivity.",
        "sharp_crest_margin_db": "The same if the crest is a bare knife edge.",
        "tip_diffraction_db, tip_beam_db": (
            "One way, at the tip: the terrain's loss, and the beam's gain against its peak."
        ),
        "max_undetected_tip_agl_m": "The tallest tip that would be `clear` there, with this rotor or a smaller.",
    },
)
