"""The ships and aircraft that are tried as a ghost's second reflector: on routes, and as close as they may come."""

from dataclasses import dataclass

import numpy as np

from standoff.model.link import Route
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.decibels import from_db
from standoff.scene.ghosts.ghosts import illumination_of
from standoff.scene.ghosts.reflectors import Targets, aircraft_at, ships_at
from standoff.scene.receiver.processing import processing_of
from standoff.scene.routes import Track, follow
from standoff.scene.scene import Scene
from standoff.scene.waters import water
from standoff.scene.waters.waterways import waterways
from standoff.terrain.geodesy import destination, earth_centred_m, range_and_bearing

# The kinds of route whose craft each kind of radar shows.
WATCHED = {"primary": ("shipping", "flight"), "marine": ("shipping",)}
_AIRCRAFT_M2 = 10.0
_FINEST_STEP_M, _MOST_POINTS = 50.0, 2_000_000
# Steps grow up to these shares of the distance to the nearest turbine, and of the beam's width.
_STEP_PER_DISTANCE, _STEP_PER_BEAM = 0.05, 0.25
_SHIP_RINGS_M = (water.SMALL_NEAREST_M + 1, water.LARGE_NEAREST_M + 1, 1_200.0, 2_500.0, 5_500.0)
_AIRCRAFT_RINGS_M = (100.0, 400.0, 1_200.0, 2_500.0, 5_500.0)
# Round a turbine, from the direction of the radar.
_TURNS_DEG = (45.0, 90.0, 135.0, 165.0)


@dataclass(frozen=True, eq=False)
class RouteTraffic:
    track: Track
    # The points of the track that are tried. Each stands for those up to the next.
    tried: Ints
    targets: Targets

    @property
    def step_m(self) -> Floats:
        return np.diff(self.tried, append=len(self.track.lat)) * self.track.step_m

    def along_track(self, chosen: Bools) -> Bools:
        return chosen.repeat(np.diff(self.tried, append=len(self.track.lat)))


def aircraft_rcs_m2(scene: Scene, radar: Radar) -> float:
    """No smaller than the radar's stated target."""
    rcs_m2 = _AIRCRAFT_M2
    if not radar.lacks("target_rcs"):
        rcs_m2 = max(rcs_m2, float(from_db(getattr(radar, radar.field_names()["target_rcs"]))))
    scene.assume(radar.name, "aircraft that cast ghosts", f"{rcs_m2:.3g} m2", "A medium aircraft.")
    return rcs_m2


def route_traffic(scene: Scene, radar: Radar, route: Route) -> RouteTraffic:
    track = scene.kept((route_traffic, route.name), lambda: follow(route, _FINEST_STEP_M, _MOST_POINTS))
    tried = _worth_trying(scene, radar, track)
    lat, lon = track.lat[tried], track.lon[tried]
    if route.kind == "flight":
        amsl_m = np.fmax(track.amsl_m[tried], scene.terrain.ground(lat, lon).amsl_m)
        return RouteTraffic(track, tried, aircraft_at(lat, lon, amsl_m, aircraft_rcs_m2(scene, radar)))
    kind = scene.given(route.name, route, "ship_type", water.LARGE_TYPE, "The largest IALA target type.")
    return RouteTraffic(track, tried, ships_at(scene, radar, lat, lon, kind))


def _worth_trying(scene: Scene, radar: Radar, track: Track) -> Ints:
    """Steps double with the distance from the turbines, so a further turbine only adds points."""
    from scipy.spatial import KDTree

    places_m, turbines = earth_centred_m(track.lat, track.lon), scene.turbines
    to_turbine_m = KDTree(earth_centred_m(turbines.lat, turbines.lon)).query(places_m)[0]
    to_radar_m = np.linalg.norm(places_m - earth_centred_m(radar.lat, radar.lon), axis=-1)
    beam_m = to_radar_m * scene.shared(illumination_of, radar).beamwidth_rad
    step_m = np.minimum(_STEP_PER_DISTANCE * to_turbine_m, _STEP_PER_BEAM * beam_m)
    doublings = np.log2(np.maximum(step_m / _FINEST_STEP_M, 1)).astype(int)
    return np.flatnonzero(np.arange(len(step_m)) % 2**doublings == 0)


def with_ships_near(scene: Scene, radar: Radar, turbines: Ints) -> Ints:
    """Which of some of the study's turbines have water round them."""

    def is_by_water(new: Ints) -> Floats:
        places = scene.turbines.lat[turbines[new]], scene.turbines.lon[turbines[new]]
        return water.by_the_water(scene, radar, *places)[:, None].astype(float)

    # It notes what it assumes, which the rows that are kept would not do again.
    waterways(scene, radar)
    by_water = np.flatnonzero(scene.by_turbine((with_ships_near, radar), is_by_water, turbines))
    if len(by_water):
        sizes = "IALA type 3 from 100 m of a turbine, type 7 from 500 m"
        scene.assume(radar.name, "ships on open water", sizes, "As in Park, Lee and Oh (2026).")
        if water.is_inland(scene, radar):
            scene.assume(
                radar.name, "ships", "anywhere round the turbines", "The terrain shows no sea by the radar."
            )
    return by_water


def with_aircraft_near(scene: Scene, radar: Radar, turbines: Ints) -> Ints:
    """All of them. It notes what `closest_aircraft` assumes."""
    scene.limit("flight_clearance")
    aircraft_rcs_m2(scene, radar)
    return np.arange(len(turbines))


def closest_ships(scene: Scene, radar: Radar, turbines: Ints) -> tuple[Targets, Ints]:
    """On the water round some of the study's turbines, and which of those each belongs to."""
    lat, lon, ring_m, owner = _places_round(scene, radar, turbines, _SHIP_RINGS_M)
    wet = water.may_be_water(scene, radar, lat, lon)
    to_radar_m = range_and_bearing(radar.lat, radar.lon, lat[wet], lon[wet])[0]
    kind = water.largest_type(np.minimum(ring_m[wet], to_radar_m))
    return ships_at(scene, radar, lat[wet], lon[wet], kind), owner[wet]


def closest_aircraft(scene: Scene, radar: Radar, turbines: Ints) -> tuple[Targets, Ints]:
    """The same for aircraft, which keep the `flight_clearance` limit over the tip and over the ground."""
    lat, lon, _, owner = _places_round(scene, radar, turbines, _AIRCRAFT_RINGS_M)
    tip_amsl_m = (scene.ground_amsl_m + scene.turbines.tip_height_agl_m)[turbines[owner]]
    amsl_m = np.fmax(tip_amsl_m, scene.terrain.ground(lat, lon).amsl_m) + scene.limit("flight_clearance")
    return aircraft_at(lat, lon, amsl_m, aircraft_rcs_m2(scene, radar)), owner


def _places_round(
    scene: Scene, radar: Radar, turbines: Ints, rings_m: tuple[float, ...]
) -> tuple[Floats, Floats, Floats, Ints]:
    """Latitude, longitude, ring and owner of places that depend on no other turbine.

    A ghost is strongest off a target on the radar's side, just far enough round to part it from the turbine's echo.
    It shows best from just far enough away to leave the cells in which that echo raises the threshold.
    """
    light = scene.shared(illumination_of, radar)
    if not isinstance(processing := scene.shared(processing_of, radar), list):
        rings_m = (*rings_m, max(processing.window_m + 1, rings_m[0]))
    ring_m = np.array(rings_m)[:, None]
    lat, lon = scene.turbines.lat[turbines, None, None], scene.turbines.lon[turbines, None, None]
    range_m, toward_deg = range_and_bearing(lat, lon, radar.lat, radar.lon)
    by_range = np.arccos(np.maximum(1 - 2.02 * light.resolution_m / ring_m, -1))
    beam_rad = 1.01 * light.beamwidth_rad
    by_bearing = np.arcsin(np.minimum(range_m * np.sin(beam_rad) / ring_m, 1)) - beam_rad
    turns = np.concatenate(np.broadcast_arrays(by_range, by_bearing, *np.radians(_TURNS_DEG)), axis=-1)
    sides_deg = toward_deg + np.degrees(np.concatenate([0 * turns[..., :1], turns, -turns], axis=-1))
    places = destination(lat, lon, sides_deg, ring_m)
    owner = np.arange(len(turbines))[:, None, None]
    lat, lon, ring_m, owner = map(np.ravel, np.broadcast_arrays(*places, ring_m, owner))
    return lat, lon, ring_m, owner
