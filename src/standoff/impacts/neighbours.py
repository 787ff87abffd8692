"""Existing turbines that cannot be judged, and stand where a proposal's harm would add to theirs."""

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import within_bearing

# Larger than any that stands.
_TALLEST_TIP_M, _WIDEST_RADIUS_M = 350.0, 150.0
_WIDEST_ZONE_M = 100.0


def doubt_in_line(scene: Scene, radar: Radar, adds: Bools) -> str:
    """Of one that may share a radar's beam with some of the turbines that add to the harm."""
    lines, is_existing = scene.sightlines(radar), scene.turbines.is_existing
    is_open = is_existing & (lines.is_unsure | (scene.doubt != "")) & ~(lines.hidden_agl_m > _TALLEST_TIP_M)
    open_ones, adding = np.flatnonzero(is_open), np.flatnonzero(adds & ~is_existing)
    if not (len(open_ones) and len(adding)):
        return ""
    rotor_deg = np.degrees(np.arctan2(_WIDEST_RADIUS_M, lines.range_m))
    half_deg = np.minimum(
        (radar.beamwidth_h_deg or 0) + rotor_deg[adding].max() + rotor_deg[open_ones], 179.9
    )
    in_line, _ = within_bearing(lines.bearing_deg[open_ones], half_deg, lines.bearing_deg[adding])
    if not len(chosen := [*open_ones[in_line[:1]], *_misplaced(scene)]):
        return ""
    return _sentence(scene, chosen[0], scene.doubt[chosen[0]] or lines.describe_gap(chosen[0]))


def doubt_by_path(scene: Scene, aside_m: Floats) -> str:
    """Of one that may reach into a link's beam. Every decibel that it takes makes the next cost more time."""
    is_open = scene.turbines.is_existing & (scene.doubt != "")
    near = np.flatnonzero(is_open & ~(np.abs(aside_m) > _WIDEST_RADIUS_M + _WIDEST_ZONE_M))
    chosen = [*near, *_misplaced(scene)]
    return _sentence(scene, chosen[0], scene.doubt[chosen[0]]) if chosen else ""


def _misplaced(scene: Scene) -> list[int]:
    """They may stand anywhere."""
    return list(np.flatnonzero(scene.turbines.is_existing & scene.turbine_ground.is_misplaced))


def _sentence(scene: Scene, turbine: int, why: str) -> str:
    return f"Its harm adds to that of {scene.turbines.id[turbine]}, which cannot be judged. {why}"
