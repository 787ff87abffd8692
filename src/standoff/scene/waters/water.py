"""Where ships may be: along shipping routes, or on the water round the turbines."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from standoff.model.layers import Grid
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.earth import ray_altitude_m
from standoff.scene.ground.relief import METRES_PER_DEGREE
from standoff.scene.scene import Scene
from standoff.scene.waters.waterways import HALF_WIDTH_M, waterways
from standoff.terrain.geodesy import destination, earth_centred_m, range_and_bearing, wrap_deg
from standoff.terrain.walk import LAND

# As in Park, Lee and Oh (2026): small craft come within 100 m, and large ships keep out of the safety zone.
SMALL_TYPE, SMALL_NEAREST_M, LARGE_TYPE, LARGE_NEAREST_M = 3, 100.0, 7, 500.0
_GRID_POINTS, _GRID_SPARE_M = 10_000, 6_000.0
_TALLEST_SHIP_M = 75.0
# Where the shore is looked for round a turbine.
_SHORE_RINGS_M = (500.0, 1_200.0, 2_500.0, 4_000.0, 5_500.0)


@dataclass(frozen=True, eq=False)
class Ships:
    lat: Floats
    lon: Floats
    iala_type: Ints


def is_inland(scene: Scene, radar: Radar) -> bool:
    """Whether it watches ships on water that the terrain does not show."""
    return radar.kind == "marine" and not watches_the_sea(scene, radar)


def may_be_water(scene: Scene, radar: Radar, lat: Floats, lon: Floats) -> Bools:
    """Whether a ship could be at each place, in the shape of the places.

    That is the sea and the water along shipping routes. For a marine radar it is unknown ground too, and all ground
    if it has no sea by it. Other radars get no ships where the terrain merely ends.
    """
    lat, lon = np.broadcast_arrays(lat, lon)
    if is_inland(scene, radar):
        return np.ones(lat.shape, bool)
    ground = scene.terrain.ground(lat, lon)
    wet = np.asarray(ground.surface != LAND) if radar.kind == "marine" else ground.is_sea
    inland = waterways(scene, radar)
    if len(inland.lat) and not wet.all():
        wet[~wet] = inland.hold(lat[~wet], lon[~wet])
    return wet


def by_the_water(scene: Scene, radar: Radar, lat: Floats, lon: Floats) -> Bools:
    """Whether ships may come within a few kilometres of each place."""
    found = may_be_water(scene, radar, lat, lon)
    # The rings could step over a canal.
    found |= waterways(scene, radar).near(lat, lon, _SHORE_RINGS_M[-1])
    for number, ring_m in enumerate(_SHORE_RINGS_M):
        dry = np.flatnonzero(~found)
        round_it = destination(
            lat[dry, None], lon[dry, None], np.arange(15.0 * (number % 2), 360, 30), ring_m
        )
        found[dry] = may_be_water(scene, radar, *round_it).any(axis=1)
    return found


def water_grid(scene: Scene, radar: Radar, lat: Floats, lon: Floats) -> tuple[Ships, Grid]:
    """Ships on a grid round turbines. The grid holds each cell's ship by its index, and NaN on land."""
    lon = lon[0] + wrap_deg(lon - lon[0])
    squeeze, spare_deg = np.cos(np.radians(lat.mean())), _GRID_SPARE_M / METRES_PER_DEGREE
    box = (
        lat.min() - spare_deg,
        lon.min() - spare_deg / squeeze,
        lat.max() + spare_deg,
        lon.max() + spare_deg / squeeze,
    )
    rows = max(round((_GRID_POINTS * (box[2] - box[0]) / ((box[3] - box[1]) * squeeze)) ** 0.5), 2)
    cell_lat, cell_lon = np.broadcast_arrays(*Grid.centres(*box, rows, max(_GRID_POINTS // rows, 2)))
    wet = may_be_water(scene, radar, cell_lat, cell_lon)
    index = np.where(wet, np.cumsum(wet).reshape(wet.shape) - 1, np.nan)
    return _typed(radar, cell_lat[wet], cell_lon[wet], lat, lon), Grid(*box, index)


def largest_type(nearest_m: Floats) -> Ints:
    """Of the ships that come so near to a turbine or the radar. Type 0 is no ship."""
    return np.select(
        [nearest_m >= LARGE_NEAREST_M, nearest_m >= SMALL_NEAREST_M], [LARGE_TYPE, SMALL_TYPE], 0
    )


def _typed(radar: Radar, lat: Floats, lon: Floats, turbine_lat: Floats, turbine_lon: Floats) -> Ships:
    from scipy.spatial import KDTree

    avoided = earth_centred_m(np.append(turbine_lat, radar.lat), np.append(turbine_lon, radar.lon))
    nearest_m = KDTree(avoided).query(earth_centred_m(lat, lon))[0]
    return Ships(lat, lon, largest_type(nearest_m))


def watches_the_sea(scene: Scene, radar: Radar) -> bool:
    """Whether it is a marine radar with the sea by it, so that the terrain tells its water from land."""

    def has_sea_round_it() -> bool:
        bearing_deg, range_m = np.arange(0.0, 360, 10)[:, None], np.arange(500.0, 5_001, 500)
        return bool(
            scene.terrain.ground(*destination(radar.lat, radar.lon, bearing_deg, range_m)).is_sea.any()
        )

    return radar.kind == "marine" and scene.kept((watches_the_sea, radar.lat, radar.lon), has_sea_round_it)


def _places(radar: Radar, bearing_deg: Floats, range_m: Floats) -> tuple[Floats, Floats]:
    return destination(radar.lat, radar.lon, bearing_deg, np.maximum(np.nan_to_num(range_m), 0))


def may_hold_target(scene: Scene, radar: Radar, bearing_deg: Floats, range_m: Floats) -> Bools:
    """Whether the radar's targets come to each place: aircraft anywhere, and ships on water."""
    if not watches_the_sea(scene, radar):
        return np.ones(np.broadcast(bearing_deg, range_m).shape, bool)
    return may_be_water(scene, radar, *_places(radar, bearing_deg, range_m))


def seen_water_behind(scene: Scene, radar: Radar, length_m: Floats) -> Bools:
    """Whether the radar may have a target within some length behind each turbine."""
    lines = scene.sightlines(radar)
    if not watches_the_sea(scene, radar):
        return np.ones(len(length_m), bool)
    why = "A shadow counts where a ship this tall would show over the terrain."
    scene.assume(radar.name, "tallest ship", f"{_TALLEST_SHIP_M:g} m", why)
    range_m = np.maximum(lines.range_m[:, None], 1) + np.nan_to_num(length_m)[:, None] * np.linspace(
        0, 1, 200
    )
    lowest_m = ray_altitude_m(lines.site.amsl_m, lines.horizon.slope[:, None], range_m, scene.k_factor)
    places = _places(radar, lines.bearing_deg[:, None], range_m)
    water_amsl_m = np.fmax(scene.terrain.ground(*places).amsl_m, scene.terrain.sea_level_m or 0)
    masked = lowest_m > water_amsl_m + _TALLEST_SHIP_M
    return np.asarray((may_be_water(scene, radar, *places) & ~masked).any(axis=1))


def to_water_deg(scene: Scene, radar: Radar, spare_m: float) -> Floats:
    """How far at least the beam turns from each turbine to water within `spare_m` of its range; NaN if never."""
    lines = scene.sightlines(radar)
    if not watches_the_sea(scene, radar):
        return np.zeros(len(lines.range_m))
    turn_deg = np.full(len(lines.range_m), np.nan)
    for last_deg, next_deg in pairwise([0, 0, *np.geomspace(0.1, 180, 32)]):
        if not len(dry := np.flatnonzero(np.isnan(turn_deg))):
            break
        bearing_deg = lines.bearing_deg[dry, None, None] + np.array([[-next_deg], [next_deg]])
        range_m = lines.range_m[dry, None, None] + np.linspace(-spare_m, spare_m, 5 if next_deg else 41)
        turn_deg[dry[may_hold_target(scene, radar, bearing_deg, range_m).any(axis=(1, 2))]] = last_deg
    return np.asarray(np.fmin(turn_deg, _to_waterway_deg(scene, radar, spare_m)))


def _to_waterway_deg(scene: Scene, radar: Radar, spare_m: float) -> Floats:
    """The same for the routes over land alone, which a search by bearing could step over."""
    lines, inland = scene.sightlines(radar), waterways(scene, radar)
    turn_deg = np.full(len(lines.range_m), np.nan)
    if not len(inland.lat):
        return turn_deg
    range_m, bearing_deg = range_and_bearing(radar.lat, radar.lon, inland.lat, inland.lon)
    half_deg = np.degrees(HALF_WIDTH_M / np.maximum(range_m, 1))
    for i in range(len(turn_deg)):
        abreast = np.abs(range_m - lines.range_m[i]) <= spare_m + HALF_WIDTH_M
        if abreast.any():
            apart_deg = np.abs(wrap_deg(bearing_deg[abreast] - lines.bearing_deg[i])) - half_deg[abreast]
            turn_deg[i] = max(apart_deg.min(), 0)
    return turn_deg
