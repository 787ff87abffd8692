"""How fast do the blades that a radar sees appear to move?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.checks.check import ECHO_RADARS, Check, Outcome
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, or_null
from standoff.model.layers import Drawing
from standoff.model.radars.radar import Radar
from standoff.model.words import counted, distance, percentage
from standoff.physics.arrays import Bools, Complexes, Floats, Ints
from standoff.physics.radar.pulse import Chirp, unambiguous_range_m
from standoff.physics.turbine.rotor import folded_hz, tip_doppler_hz
from standoff.scene.echoes.rotors import rotor_speed_rpm
from standoff.scene.ground.sightlines import Sightlines
from standoff.scene.receiver.reach import Reach, turbine_reach
from standoff.scene.scene import Scene, lacking
from standoff.simulation.doppler.chains import LitRotor, fast_chain
from standoff.simulation.doppler.rotors import Model, RotorPlacer, chirp_of
from standoff.terrain.geodesy import within_bearing

_MOST_PULSES = 30_000


@dataclass(frozen=True, eq=False)
class WorstRotor:
    """One turn of the ten-point model, in its own range cell."""

    turbine: str
    prf_hz: float
    samples: Complexes


@dataclass(frozen=True, eq=False)
class _Rotors:
    """What a radar sees of each rotor's motion."""

    lines: Sightlines
    is_seen: Bools
    reach: Reach
    visible_turn_share: Floats
    speed_rpm: Floats
    peak_hz: Floats
    # NaN if the PRF is not known.
    folded_peak_hz: Floats
    is_folded: Bools
    sharing_cell: Ints


def doppler(scene: Scene, radar: Radar) -> Outcome:
    """Edge-on, which is the worst case. Blockage is geometric; `detection` has what bends over a crest."""
    if radar.wavelength_m is None:
        return Outcome([scene.unknown("doppler", radar.name, ["frequency"])])
    lines, chirp = scene.sightlines(radar), chirp_of(scene, radar)
    rotors = _rotors(scene, radar, radar.wavelength_m, chirp)
    verdict = np.select(
        [rotors.is_seen, lines.is_in_sight & rotors.reach.may_fold_in], [CONCERN, UNKNOWN], CLEAR
    )
    reasons = [_reason(radar, rotors, i) for i in range(len(verdict))]
    values = _values(rotors, radar.wavelength_m)
    table = scene.per_turbine("doppler", radar.name, verdict, reasons, values, lines)
    drawable = rotors.is_seen & (scene.doubt == "") & (lines.range_m > lines.tip_agl_m)
    if not (drawable.any() and chirp):
        return Outcome([table])
    worst = int(np.argmax(np.where(drawable, strength(rotors.visible_turn_share, lines.range_m), -np.inf)))
    placer = RotorPlacer(scene, radar, radar.wavelength_m, chirp, Model())
    shown_hz = radar.prf_hz or float(np.ceil(2.5 * rotors.peak_hz[worst] / 100) * 100)
    return Outcome([table], draw=lambda: Drawing(evidence=[_one_turn(placer, worst, shown_hz)]))


def _rotors(scene: Scene, radar: Radar, wavelength_m: float, chirp: Chirp | None) -> _Rotors:
    lines, radius_m = scene.sightlines(radar), scene.turbines.rotor_diameter_m / 2
    reach, prf_hz = scene.shared(turbine_reach, radar), radar.prf_hz or np.nan
    is_seen = lines.is_in_sight & reach.is_shown
    skyline_radii = (lines.hidden_agl_m - lines.tip_agl_m + radius_m) / radius_m
    speed_rpm = rotor_speed_rpm(scene)
    peak_hz = tip_doppler_hz(radius_m, speed_rpm, wavelength_m)
    return _Rotors(
        lines=lines,
        is_seen=is_seen,
        reach=reach,
        visible_turn_share=np.arccos(np.clip(skyline_radii, -1, 1)) / np.pi,
        speed_rpm=speed_rpm,
        peak_hz=peak_hz,
        folded_peak_hz=np.abs(folded_hz(peak_hz, prf_hz)),
        is_folded=peak_hz > prf_hz / 2,
        sharing_cell=_sharing_cell(scene, radar, chirp, is_seen),
    )


def _values(rotors: _Rotors, wavelength_m: float) -> dict[str, NDArray[Any]]:
    is_seen = rotors.is_seen
    return {
        "range_m": rotors.lines.range_m,
        "peak_doppler_hz": np.where(is_seen, rotors.peak_hz, np.nan),
        "tip_speed_m_s": rotors.peak_hz * wavelength_m / 2,
        "period_s": 60 / rotors.speed_rpm,
        "visible_turn_fraction": np.where(rotors.lines.is_unsure, np.nan, rotors.visible_turn_share),
        "is_folded": or_null(is_seen & np.isfinite(rotors.folded_peak_hz), rotors.is_folded),
        "folded_peak_hz": np.where(is_seen, rotors.folded_peak_hz, np.nan),
        "sharing_cell": or_null(is_seen & (rotors.sharing_cell >= 0), rotors.sharing_cell),
    }


def _reason(radar: Radar, rotors: _Rotors, i: int) -> str:
    lines = rotors.lines
    if rotors.is_seen[i]:
        return _seen(rotors, i)
    if lines.is_in_sight[i] and rotors.reach.may_fold_in[i]:
        return f"It is in sight beyond max_range, and its echo may fold in. {lacking(radar.name, ['prf'])}"
    if lines.is_in_sight[i]:
        return "It lies beyond the radar's max_range."
    if lines.hidden_least_agl_m[i] < lines.tip_agl_m[i]:
        return "No blade comes into sight. An error in the terrain could reverse that."
    return "No blade comes into sight."


def _seen(rotors: _Rotors, i: int) -> str:
    share = percentage(rotors.visible_turn_share[i])
    sentences = [f"Its blades reach ±{rotors.peak_hz[i]:,.0f} Hz, in sight for {share} of a turn."]
    if rotors.is_folded[i]:
        sentences.append(
            f"The PRF folds that to ±{rotors.folded_peak_hz[i]:,.0f} Hz, so they cover every speed."
        )
    if rotors.sharing_cell[i] > 0:
        sentences.append(f"It shares its cell with {counted(rotors.sharing_cell[i], 'other')}.")
    if rotors.reach.folds_in[i]:
        sentences.append(
            f"It is beyond max_range, but folds in at {distance(rotors.reach.shown_range_m[i])}."
        )
    return " ".join(sentences)


def _sharing_cell(scene: Scene, radar: Radar, chirp: Chirp | None, seen: Bools) -> Ints:
    """How many other rotors in sight reach into each one's resolution cell; −1 if the cell's size is not known."""
    if chirp is None or radar.beamwidth_h_deg is None:
        return np.full(len(seen), -1)
    lines = scene.sightlines(radar)
    pairs = within_bearing(lines.bearing_deg[seen], radar.beamwidth_h_deg / 2, lines.bearing_deg[seen])
    own, other = (np.flatnonzero(seen)[side] for side in pairs)
    shown_m = lines.range_m % unambiguous_range_m(radar.prf_hz) if radar.prf_hz else lines.range_m
    is_near = (
        np.abs(shown_m[own] - shown_m[other]) < (chirp.cell_m + scene.turbines.rotor_diameter_m[other]) / 2
    )
    return np.bincount(own[is_near & (own != other)], minlength=len(seen))


def _one_turn(placer: RotorPlacer, turbine: int, prf_hz: float) -> WorstRotor:
    rotor = placer.rotor(turbine, float(placer.lines.bearing_deg[turbine]))
    pulses = int(np.clip(2 * np.pi / rotor.motion.spin_rad_s * prf_hz, 256, _MOST_PULSES))
    cell_m = np.array([rotor.range_m])
    blocks = fast_chain([LitRotor(rotor, 1.0)], placer.chirp, placer.wavelength_m, cell_m, pulses, prf_hz)
    return WorstRotor(placer.scene.turbines.id[turbine], prf_hz, np.concatenate(list(blocks))[:, 0])


def strength(visible_share: Floats, range_m: Floats) -> Floats:
    """Ranks rotors by how much of their echo arrives."""
    return np.asarray(visible_share / np.maximum(range_m, 1) ** 4)


DOPPLER = Check(
    doppler,
    protects=ECHO_RADARS,
    asks="How fast do its blades appear?",
    caveat="Doppler is for a rotor seen edge-on, the worst case, and counts only blades in plain sight.",
    values={
        "peak_doppler_hz, tip_speed_m_s, period_s": "Of the rotor seen edge-on. The period is one turn.",
        "visible_turn_fraction": "The share of a turn for which a tip is in sight.",
        "is_folded, folded_peak_hz": "Whether the peak is over half the PRF, and where it then appears.",
        "sharing_cell": "How many other turbines in sight are in its resolution cell.",
    },
)
