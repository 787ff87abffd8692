"""How fast do the blades that a radar sees appear to move?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.doppler_chains import fast_chain
from standoff.checks.doppler_scene import Model, Stage, chirp_of, rotor_speed_rpm
from standoff.checks.scene import Outcome, Scene
from standoff.model.findings import CLEAR, CONCERN, or_null
from standoff.model.radar import Radar
from standoff.model.words import counted
from standoff.physics.arrays import Complexes, Floats
from standoff.physics.rotor import folded_hz, tip_doppler_hz
from standoff.terrain.geodesy import within_bearing

_MOST_PULSES = 30_000


@dataclass(frozen=True, eq=False)
class WorstRotor:
    """One turn of the ten-point model, in its own range cell."""

    turbine: str
    prf_hz: float
    samples: Complexes


def doppler(scene: Scene, radar: Radar) -> Outcome:
    """Edge-on, which is the worst case. Blockage is geometric; `detection` has what bends over a crest."""
    if radar.wavelength_m is None:
        return Outcome([scene.unknown("doppler", radar.name, ["frequency"])])
    lines, radius_m, rpm = (
        scene.sightlines(radar),
        scene.turbines.rotor_diameter_m / 2,
        rotor_speed_rpm(scene),
    )
    in_range = lines.range_m <= (radar.max_range_m or np.inf)
    seen, peak_hz = lines.is_in_sight & in_range, tip_doppler_hz(radius_m, rpm, radar.wavelength_m)
    share = np.arccos(np.clip((lines.hidden_agl_m - lines.tip_agl_m + radius_m) / radius_m, -1, 1)) / np.pi
    prf_hz, chirp = radar.prf_hz or np.nan, chirp_of(scene, radar)
    folds, apparent_hz = peak_hz > prf_hz / 2, np.abs(folded_hz(peak_hz, prf_hz))
    sharing, counts_cells = np.zeros(len(seen), int), bool(chirp and radar.beamwidth_h_deg)
    if chirp and radar.beamwidth_h_deg:
        i, j = (
            np.flatnonzero(seen)[side]
            for side in within_bearing(
                lines.bearing_deg[seen], radar.beamwidth_h_deg / 2, lines.bearing_deg[seen]
            )
        )
        sharing = np.bincount(
            i[(i != j) & (np.abs(lines.range_m[i] - lines.range_m[j]) < chirp.cell_m / 2 + radius_m[j])],
            minlength=len(seen),
        )
    reasons = [
        f"Its blades reach ±{peak_hz[i]:,.0f} Hz, in sight for {share[i]:.0%} of a turn."
        + f" The PRF folds that to ±{apparent_hz[i]:,.0f} Hz, so they cover every speed." * bool(folds[i])
        + f" It shares its cell with {counted(sharing[i], 'other')}." * bool(sharing[i])
        if seen[i]
        else "No blade comes into sight."
        if in_range[i]
        else "It lies beyond the radar's max_range."
        for i in range(len(seen))
    ]
    values = {
        "range_m": lines.range_m,
        "peak_doppler_hz": np.where(seen, peak_hz, np.nan),
        "tip_speed_m_s": peak_hz * radar.wavelength_m / 2,
        "period_s": 60 / rpm,
        "visible_turn_fraction": np.where(lines.is_unsure, np.nan, share),
        "is_folded": or_null(seen & np.isfinite(prf_hz), folds),
        "folded_peak_hz": np.where(seen, apparent_hz, np.nan),
        "sharing_cell": or_null(seen & counts_cells, sharing),
    }
    table = scene.per_turbine("doppler", radar.name, np.where(seen, CONCERN, CLEAR), reasons, values, lines)
    drawable = seen & (scene.doubt == "") & (lines.range_m > lines.tip_agl_m)
    if not (drawable.any() and chirp):
        return Outcome([table])
    worst = int(np.argmax(np.where(drawable, strength(share, lines.range_m), -np.inf)))
    rotor = Stage(scene, radar, radar.wavelength_m, chirp, Model()).rotor(
        worst, float(lines.bearing_deg[worst])
    )
    shown_hz = radar.prf_hz or float(np.ceil(2.5 * peak_hz[worst] / 100) * 100)
    pulses = int(np.clip(60 / rpm[worst] * shown_hz, 256, _MOST_PULSES))
    blocks = fast_chain(
        [(rotor, 1.0)], chirp, radar.wavelength_m, np.array([rotor.range_m]), pulses, shown_hz
    )
    return Outcome(
        [table], evidence=[WorstRotor(scene.turbines.id[worst], shown_hz, np.concatenate(list(blocks))[:, 0])]
    )


def strength(visible_share: Floats, range_m: Floats) -> Floats:
    """Ranks rotors by how much of their echo arrives."""
    return np.asarray(visible_share / np.maximum(range_m, 1) ** 4)
