"""A quick lower bound on the terrain's loss between two reflectors, which spares tracing most pairs in hills.

A coarse map shows where a path's worst crest may be. The true ground there is then taken as a single knife edge,
which never costs more than the whole profile does.
"""

import math

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints, kernel
from standoff.physics.earth import curvature_per_m
from standoff.physics.propagation.diffraction import bullington_loss_db
from standoff.physics.radar.ghost_paths import EAST, NORTH, PAIRS_PER_THREAD
from standoff.physics.threads import in_threads
from standoff.scene.beams import beam_of
from standoff.scene.ghosts.ghosts import Pairs
from standoff.scene.ghosts.reflectors import OUTLINE_BINS
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import destination

_CELLS = 300
# For the terrain between an outline's points, and for a straight line on the radar's plane, which is no geodesic.
_SPARE_M = 5.0


class Crests:
    """Between a radar's turbines."""

    def __init__(self, scene: Scene, radar: Radar) -> None:
        self._scene, self._radar, lines = scene, radar, scene.sightlines(radar)
        bearing_rad = np.radians(lines.bearing_deg)
        places_m = (lines.range_m * np.array([np.sin(bearing_rad), np.cos(bearing_rad)]))[
            :, scene.doubt == ""
        ]
        self._corner_m, self._cell_m = places_m.min(axis=1), max(np.ptp(places_m, axis=1).max() / _CELLS, 1.0)
        steps_m = self._cell_m * np.arange(_CELLS + 1)
        self._map_m = self._ground_amsl_m(self._corner_m[0] + steps_m[:, None], self._corner_m[1] + steps_m)

    def _ground_amsl_m(self, east_m: Floats, north_m: Floats) -> Floats:
        bearing_deg, range_m = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
        return self._scene.terrain.ground(
            *destination(self._radar.lat, self._radar.lon, bearing_deg, range_m)
        ).amsl_m

    def least_loss_db(self, pairs: Pairs) -> Floats:
        """One way, from hub to hub."""
        (start_m, from_amsl_m), (end_m, to_amsl_m) = (
            (one.rows[:, [EAST, NORTH]][chosen], np.asarray(one.tops.amsl_m)[chosen])
            for one, chosen in ((pairs.turbines, pairs.turbine), (pairs.partners, pairs.partner))
        )
        length_m = np.maximum(np.hypot(*(end_m - start_m).T), 1.0)
        bulge_m = curvature_per_m(self._scene.k_factor) * length_m**2
        cells = ((one_m - self._corner_m) / self._cell_m for one_m in (start_m, end_m))
        paths, share = np.column_stack([*cells, from_amsl_m, to_amsl_m, bulge_m]), np.full(len(length_m), 0.5)
        in_threads(len(paths), PAIRS_PER_THREAD, _find_worst_shares, self._map_m, paths, share)
        crest_m = self._ground_amsl_m(*(start_m + share[:, None] * (end_m - start_m)).T) - _SPARE_M
        # An outline keeps the highest point of each bin, which may lie at either end of it.
        near = share + np.array([[-0.5], [0.5]]) / OUTLINE_BINS
        over_m = crest_m + bulge_m * near * (1 - near) - from_amsl_m - near * (to_amsl_m - from_amsl_m)
        wavelength_m = self._scene.shared(beam_of, self._radar).wavelength_m
        nu = (over_m / np.sqrt(wavelength_m * length_m * near * (1 - near) / 2)).min(axis=0)
        return np.where(nu > 0, bullington_loss_db(np.fmax(nu, 0), length_m), 0.0)


@kernel
def _find_worst_shares(tasks: Ints, map_m: Floats, paths: Floats, worst: Floats) -> None:
    """How far along each path is the middle of the bin that the map shows most in the way. The outer ones are left out.

    A path is a row of its start's and its end's place on the map, their altitudes, and four times the earth's bulge.
    """
    for i in tasks:
        most = -np.inf
        for step in range(1, OUTLINE_BINS - 1):
            share = (step + 0.5) / OUTLINE_BINS
            east = min(max(int(paths[i, 0] + share * (paths[i, 2] - paths[i, 0]) + 0.5), 0), _CELLS)
            north = min(max(int(paths[i, 1] + share * (paths[i, 3] - paths[i, 1]) + 0.5), 0), _CELLS)
            ray_m = paths[i, 4] + share * (paths[i, 5] - paths[i, 4]) - paths[i, 6] * share * (1 - share)
            nu = (map_m[east, north] - ray_m) / math.sqrt(share * (1 - share))
            if nu > most:
                most, worst[i] = nu, share
