"""The cover that a change to a radar loses by itself, with no turbine standing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from standoff.checks.radar.route_coverage import craft_on, fine_track, watched_routes
from standoff.checks.secondary.airspace import airspace_of, places_at
from standoff.model.radars.radar import Radar
from standoff.model.words import area, distance, height
from standoff.physics.arrays import Floats
from standoff.planning.mitigation.edits import Edit
from standoff.planning.mitigation.offers import Case, Price
from standoff.scene.receiver.coverage import Places
from standoff.scene.receiver.receiver import Receiver, receiver_of
from standoff.scene.receiver.targets import mapped_heights_agl_m, stated_target
from standoff.scene.routes import reach_m, track_for
from standoff.scene.scene import Scene
from standoff.scene.waters.water import may_hold_target
from standoff.terrain.geodesy import range_and_bearing

_SPOKES, _RINGS, _FARTHEST_M = 36, 40, 250_000.0
_SECONDARY_HEIGHTS_M = (1_000.0, 3_000.0, 7_000.0)
_ROUTE_STEP_M, _MOST_POINTS = 100.0, 5_000


def _grid(radar: Radar) -> tuple[Floats, Floats, Floats]:
    """The range, bearing and area of cells all round. The rings crowd near the radar, where STC acts."""
    edges_m = min(radar.max_range_m or np.inf, _FARTHEST_M) * np.linspace(0, 1, _RINGS + 1) ** 2
    range_m, area_m2 = (edges_m[1:] + edges_m[:-1]) / 2, np.pi * np.diff(edges_m**2) / _SPOKES
    bearing_deg = np.arange(_SPOKES) * 360 / _SPOKES
    return np.tile(range_m, _SPOKES), np.repeat(bearing_deg, _RINGS), np.tile(area_m2, _SPOKES)


def receiver_in(scene: Scene, radar: Radar) -> Receiver | None:
    receiver = scene.shared(receiver_of, radar)
    return None if isinstance(receiver, list) else receiver


def search_cover_lost(case: Case, edits: Sequence[Edit]) -> Price:
    """Where detection falls by the same limit that defines the turbines' lost area."""
    before, after = (receiver_in(*case.trials.scene(case.victim.name, one)) for one in ((), edits))
    if before is None or after is None:
        return Price()
    scene, radar, limit = before.scene, before.radar, before.scene.limit("detection_fall") / 100

    def is_lost(places: Places, rcs_m2: float) -> Floats:
        old, new = (
            one.processing.detector.swerling_1(one.snr(one.targets.at(*places), *places[:2], rcs_m2))
            for one in (before, after)
        )
        return np.asarray(old - new > limit, float)

    range_m, bearing_deg, area_m2 = _grid(radar)
    area_m2 = area_m2 * may_hold_target(scene, radar, bearing_deg, range_m)
    heights_m, ground_m = (
        mapped_heights_agl_m(scene, radar),
        before.targets.ground_amsl_m(range_m, bearing_deg),
    )
    cells = Places(range_m, bearing_deg, ground_m, np.outer(heights_m, np.ones(len(range_m))))
    lost_m2, route_m = is_lost(cells, stated_target(scene, radar).rcs_m2) @ area_m2, 0.0
    for route in watched_routes(scene, radar):
        track = fine_track(before, route)
        places, rcs_m2 = craft_on(before, track)
        route_m += is_lost(places.take(places.range_m <= reach_m(radar)), rcs_m2).sum() * track.step_m
    return _price(case, scene, lost_m2, heights_m, route_m, "lost_area_km2", "detection falls")


def secondary_cover_lost(case: Case, edits: Sequence[Edit]) -> Price:
    """Where an aircraft was reported, and no longer is."""
    scenes = [case.trials.scene(case.victim.name, one) for one in ((), edits)]
    (scene, radar), airspaces = scenes[0], [one.shared(airspace_of, radar) for one, radar in scenes]
    limit = scene.limit("detection_fall") / 100

    def is_lost(places: Floats) -> Floats:
        old, new = (replace(one, turbines=one.turbines[:0]).scans(places)[0].before for one in airspaces)
        return np.asarray(old - new > limit, float)

    range_m, bearing_deg, area_m2 = _grid(radar)
    amsl_m, route_m = scene.site(radar).amsl_m + np.array(_SECONDARY_HEIGHTS_M), 0.0
    lost_m2 = np.array([is_lost(places_at(range_m, bearing_deg, one_m)) @ area_m2 for one_m in amsl_m])
    for route in (route for route in scene.study.routes if route.kind == "flight"):
        track = track_for(scene, radar, route, _ROUTE_STEP_M, _MOST_POINTS)
        places = places_at(*range_and_bearing(radar.lat, radar.lon, track.lat, track.lon), track.amsl_m)
        route_m += is_lost(places).sum() * track.step_m
    return _price(case, scene, lost_m2, _SECONDARY_HEIGHTS_M, route_m, "airspace_km2", "reports are lost")


def _price(
    case: Case,
    scene: Scene,
    lost_m2: Floats,
    heights_m: Sequence[float],
    route_m: float,
    taken: str,
    effect: str,
) -> Price:
    """`taken` names the area that the turbines cost."""
    worst, phrases = int(lost_m2.argmax()), []
    taken_km2, taken_m = (float(case.before.values.get(name) or 0) for name in (taken, "route_lost_m"))
    loses_more_area = lost_m2[worst] > max(1e6 * taken_km2, scene.limit("moderate_lost_area"))
    loses_more = bool(loses_more_area or route_m > max(taken_m, scene.limit("moderate_route")))
    if lost_m2[worst]:
        phrases.append(
            f"with no turbine, {effect} over {area(lost_m2[worst])} at {height(heights_m[worst])} up"
        )
    if route_m:
        phrases.append(f"with no turbine, {effect} along {distance(route_m)} of route")
    if loses_more:
        phrases.append("that is more than the turbines take")
    figures = {"cover_lost_km2": float(lost_m2[worst]) / 1e6, "cover_lost_route_m": float(route_m)}
    return Price(phrases, figures, loses_more)
