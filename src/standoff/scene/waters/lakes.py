"""Lakes on a radio path. An elevation model shows one only as ground that is exactly level."""

from collections.abc import Iterator

import numpy as np

from standoff.physics.arrays import Bools, Floats
from standoff.physics.propagation.path_analysis import SEA, Paths
from standoff.scene.ground.placement import Site
from standoff.terrain.geodesy import destination
from standoff.terrain.mosaic import Terrain

_LEVEL_M = 1e-3
_NARROWEST_M, _NARROWEST_OF_LARGE_M = 500.0, 2_000.0
# A circle 100 km across.
_LARGE_M2 = 7_800e6
_LATTICE_M = 5_000.0
_NEIGHBOURS = (1, -1, 1j, -1j)


def _level_stretches(path: Paths, least_m: float) -> Iterator[slice]:
    """Of a single path, the sea apart."""
    is_level = (np.abs(np.diff(path.ground_amsl_m)) < _LEVEL_M / 10) & (path.zone[1:] != SEA)
    first, last = np.flatnonzero(np.diff(is_level, prepend=False, append=False)).reshape(-1, 2).T
    is_long = path.distance_m[last] - path.distance_m[first] >= least_m
    return map(slice, first[is_long].tolist(), (last[is_long] + 1).tolist())


def on_lakes(path: Paths) -> Bools:
    """The points of a single path on level stretches that have a rising shore at both ends."""
    ground_m, found = path.ground_amsl_m, np.zeros(len(path.zone), bool)
    for stretch in _level_stretches(path, _NARROWEST_M):
        if stretch.start > 0 and stretch.stop < len(ground_m):
            found[stretch] = (
                min(ground_m[stretch.start - 1], ground_m[stretch.stop]) > ground_m[stretch.start]
            )
    return found


def large_lake_amsl_m(terrain: Terrain, start: Site, bearing_deg: float, path: Paths) -> Floats:
    """The water's level at each point of a single path that lies on a large lake; NaN elsewhere."""
    level_m = np.full(len(path.zone), np.nan)
    for stretch in _level_stretches(path, _NARROWEST_OF_LARGE_M):
        lat, lon = destination(start.lat, start.lon, bearing_deg, path.distance_m[stretch].mean())
        amsl_m = float(path.ground_amsl_m[stretch.start])
        if _is_large(terrain, float(lat), float(lon), amsl_m):
            level_m[stretch] = amsl_m
    return level_m


def _is_large(terrain: Terrain, lat: float, lon: float, amsl_m: float) -> bool:
    """Floods a lattice outward from a point, so that no more terrain is read than the lake covers."""
    tried, front, wet = {0j}, [0j], 0
    while front and wet * _LATTICE_M**2 < _LARGE_M2:
        nodes = np.array(front)
        places = destination(lat, lon, np.angle(nodes, deg=True), np.abs(nodes) * _LATTICE_M)
        flooded = nodes[np.abs(terrain.ground(*places).amsl_m - amsl_m) < _LEVEL_M].tolist()
        wet += len(flooded)
        front = list({node + step for node in flooded for step in _NEIGHBOURS} - tried)
        tried.update(front)
    return wet * _LATTICE_M**2 >= _LARGE_M2
