"""Radars and links that are out of reach: most are just far away, but some are mistyped."""

from collections.abc import Callable, Sequence

import numpy as np

from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.words import counted, listed
from standoff.physics.arrays import Floats
from standoff.scene.ground.placement import slips
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import place_name
from standoff.terrain.mosaic import Terrain

# Whether a radar or link would be in reach with its antennas at these latitudes and longitudes.
WouldReach = Callable[[Radar | Link, Floats, Floats], bool]


def _antennas(victim: Radar | Link) -> tuple[Floats, Floats]:
    ends = [victim] if isinstance(victim, Radar) else [victim.tx, victim.rx]
    return np.array([end.lat for end in ends]), np.array([end.lon for end in ends])


def is_off_terrain(terrain: Terrain, victim: Radar | Link) -> bool:
    return not (terrain.outside_is_sea or terrain.covers(*_antennas(victim)).all())


def warn_of_slips(scene: Scene, victims: Sequence[Radar | Link], would_reach: WouldReach) -> None:
    """Only a warning: in a national table, one site may well mirror another."""
    terrain = scene.terrain
    for victim in victims:
        lat, lon = _antennas(victim)
        covered = terrain.covers(lat, lon)
        for slip, *corrected in () if covered.all() else slips(lat, lon):
            new_lat, new_lon = np.where(covered, [lat, lon], corrected)
            is_grounded = terrain.outside_is_sea or terrain.covers(new_lat, new_lon).all()
            if is_grounded and would_reach(victim, new_lat, new_lon) and not would_reach(victim, lat, lon):
                outside = int(covered.argmin())
                scene.warn(
                    f"{victim.name}, at {place_name(lat[outside], lon[outside])}, is out of reach, but would not be at "
                    f"{place_name(new_lat[outside], new_lon[outside])}. It may be that {slip}. Check its position."
                )
                break


def note_left_out(scene: Scene, victims: Sequence[Radar | Link], why: str) -> None:
    """The warning names a few, and the assumption all."""
    for kind, noun in ((Radar, "radar"), (Link, "link")):
        if names := [victim.name for victim in victims if isinstance(victim, kind)]:
            scene.assume("scope", f"{noun}s not assessed", listed(names, most=len(names)), why)
            scene.warn(f"Not assessed: {counted(len(names), noun)}, {listed(names)}. {why}")
