"""Canals, rivers and lakes: the ground that the terrain shows as land, but that a shipping route crosses."""

from dataclasses import dataclass

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.routes import follow, reach_m
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import destination, earth_centred_m, range_and_bearing
from standoff.terrain.walk import LAND

HALF_WIDTH_M = 250.0
# Elevation models flatten water, so ground that runs on at a route's level is taken for the same water.
_LEVEL_M, _LEVEL_REACH_M, _CELL_M = 0.1, 5_000.0, 100.0
_STEP_M, _MOST_POINTS = 50.0, 100_000
# Cells lie on a square lattice round the radar, and are numbered row by row.
_ROW = 2**20
_NEIGHBOURS = np.array([-_ROW, -1, 1, _ROW])


@dataclass(frozen=True, eq=False)
class Waterways:
    radar: Radar
    # The points of shipping routes that lie on land.
    lat: Floats
    lon: Floats
    level_cells: Ints

    def near(self, lat: Floats, lon: Floats, within_m: float) -> Bools:
        """Whether a route passes over land so near to each place."""
        from scipy.spatial import KDTree

        if not len(self.lat):
            return np.zeros(np.shape(lat), bool)
        tree = KDTree(earth_centred_m(self.lat, self.lon))
        apart_m = tree.query(earth_centred_m(lat, lon), distance_upper_bound=within_m)[0]
        return np.asarray(np.isfinite(apart_m))

    def hold(self, lat: Floats, lon: Floats) -> Bools:
        is_level = np.isin(_cell_of(self.radar, lat, lon), self.level_cells)
        return np.asarray(is_level | self.near(lat, lon, HALF_WIDTH_M))


def waterways(scene: Scene, radar: Radar) -> Waterways:
    return scene.kept((waterways, radar.lat, radar.lon, reach_m(radar)), lambda: _along_routes(scene, radar))


def _along_routes(scene: Scene, radar: Radar) -> Waterways:
    """Each route adds its own water, whatever the others do."""
    lats, lons = [np.empty(0)], [np.empty(0)]
    cells: list[Ints] = [np.empty(0, np.int64)]
    for route in scene.study.routes:
        if route.kind != "shipping":
            continue
        within_m = reach_m(radar) + _LEVEL_REACH_M
        track = follow(route, _STEP_M, _MOST_POINTS, scene.site(radar), within_m)
        ground = scene.terrain.ground(track.lat, track.lon)
        range_m = range_and_bearing(radar.lat, radar.lon, track.lat, track.lon)[0]
        ashore = (ground.surface == LAND) & (range_m <= within_m)
        if not ashore.any():
            continue
        lats.append(track.lat[ashore])
        lons.append(track.lon[ashore])
        cells.append(_level_with(scene, radar, _cell_of(radar, lats[-1], lons[-1]), ground.amsl_m[ashore]))
        extent = (
            f"{HALF_WIDTH_M:g} m to either side, and the ground that stays within {_LEVEL_M:g} m "
            f"of its level for up to {_LEVEL_REACH_M / 1e3:g} km"
        )
        scene.assume(route.name, "water", extent, "The terrain shows land under this shipping route.")
    return Waterways(radar, np.concatenate(lats), np.concatenate(lons), np.concatenate(cells))


def _cell_of(radar: Radar, lat: Floats, lon: Floats) -> Ints:
    range_m, bearing_deg = range_and_bearing(radar.lat, radar.lon, lat, lon)
    place = range_m / _CELL_M * np.exp(1j * np.radians(bearing_deg))
    north, east = (np.rint(part).astype(np.int64) + _ROW // 2 for part in (place.real, place.imag))
    return np.asarray(north * _ROW + east)


def _ground_amsl_m(scene: Scene, radar: Radar, cells: Ints) -> Floats:
    north, east = cells // _ROW - _ROW // 2, cells % _ROW - _ROW // 2
    bearing_deg, range_m = np.degrees(np.arctan2(east, north)), np.hypot(east, north) * _CELL_M
    return scene.terrain.ground(*destination(radar.lat, radar.lon, bearing_deg, range_m)).amsl_m


def _level_with(scene: Scene, radar: Radar, shore: Ints, level_m: Floats) -> Ints:
    """The cells that water would reach, spreading from some cells over ground at the level of each."""
    flooded = np.unique(shore)
    for _ in range(round(_LEVEL_REACH_M / _CELL_M)):
        beside, level_m = (shore[:, None] + _NEIGHBOURS).ravel(), np.repeat(level_m, len(_NEIGHBOURS))
        wet = ~np.isin(beside, flooded)
        if not wet.any():
            break
        wet[wet] = np.abs(_ground_amsl_m(scene, radar, beside[wet]) - level_m[wet]) <= _LEVEL_M
        shore, first = np.unique(beside[wet], return_index=True)
        flooded, level_m = np.concatenate([flooded, shore]), level_m[wet][first]
    return flooded
