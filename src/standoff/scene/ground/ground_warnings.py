"""Warnings about ground that may not be what the user means."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from standoff.model.quantities.fields import Antenna
from standoff.model.study import Study
from standoff.model.words import distance, height, listed
from standoff.scene.ground.placement import DEEPEST_POLDER_M, SEABED_ADVICE
from standoff.terrain.doubts import PIT_REACH_M, disagreements, pit_depths_m
from standoff.terrain.files.unpacking import shown_name
from standoff.terrain.geodesy import place_name
from standoff.terrain.mosaic import Terrain

_MOST_PAIRS = 3


def overlap_warnings(terrain: Terrain, study: Study) -> list[str]:
    found, warnings = disagreements(terrain, _MOST_PAIRS + 1), []
    folder = study.path.parent.absolute()
    for one in found[:_MOST_PAIRS]:
        paths = [Path(shown_name(raster.dataset_name)) for raster in (one.first, one.second)]
        first, second = ((p.relative_to(folder) if p.is_relative_to(folder) else p).as_posix() for p in paths)
        warnings.append(
            f"The terrain files {first} and {second} overlap and disagree: at {place_name(one.lat, one.lon)} "
            f"they give {height(one.first_amsl_m)} and {height(one.second_amsl_m)}. The one listed first is used. "
            "If one is a mask or an error map, or in another unit, leave it out of terrain.files."
        )
    if len(found) > _MOST_PAIRS:
        warnings.append("More terrain files overlap and disagree. Narrow the patterns in terrain.files.")
    return warnings


def antenna_warnings(terrain: Terrain, antennas: Mapping[str, Antenna]) -> list[str]:
    """For antennas, by their labels, that stand in a pit or on a seabed."""
    if not (terrain.rasters and antennas):
        return []
    labels = np.array(list(antennas), object)
    lat, lon, height_m, altitude_m = np.array(
        [(one.lat, one.lon, one.height_agl_m, one.altitude_amsl_m) for one in antennas.values()], float
    ).T
    ground_m, warnings = terrain.ground(lat, lon).amsl_m, []
    depth_m = pit_depths_m(terrain, lat, lon, np.where(np.isnan(altitude_m), ground_m + height_m, altitude_m))
    if (in_pit := np.isfinite(depth_m)).any():
        warnings.append(
            f"The terrain puts {listed(labels[in_pit].tolist())} in a pit: on every side, ground within "
            f"{distance(PIT_REACH_M)} tops the antenna by {height(depth_m[in_pit].min())} or more, and hides what "
            "lies beyond. Check the position, the height and the terrain, which may hold trees or a filled void."
        )
    if terrain.sea_level_m is None and (sunk := (ground_m < DEEPEST_POLDER_M) & np.isfinite(height_m)).any():
        warnings.append(
            f"The ground under {listed(labels[sunk].tolist())} is as low as {ground_m[sunk].min():.0f} m. "
            + SEABED_ADVICE
        )
    return warnings
