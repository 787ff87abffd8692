"""What a secondary radar loses: reports along routes, bearing accuracy, and airspace."""

import numpy as np

from standoff.checks.secondary.secondary_radar import SECONDARY_RADAR
from standoff.impacts.found import Found, most
from standoff.impacts.grader import Grader, doubt_of_proposal
from standoff.impacts.grading import Harm, Measure
from standoff.impacts.neighbours import doubt_in_line
from standoff.model.radars.radar import Radar
from standoff.model.words import area, distance
from standoff.physics.arrays import Real
from standoff.physics.secondary.replies import LEAST_PART
from standoff.scene.scene import Scene

_FINDINGS = SECONDARY_RADAR.finding_names
# The effects that cost a report or make a false one, wherever an aircraft may fly.
_ON_REPORTS = ("ssr_interrogation", "ssr_reply", "ssr_false_target")


def _measures(scene: Scene, route_m: Real, error_deg: Real, area_km2: Real) -> list[Measure]:
    accuracy_deg = scene.limit("ssr_bearing")
    return [
        Measure(
            "route_lost_m",
            route_m,
            scene.limit("moderate_route"),
            scene.limit("severe_ssr_route"),
            lambda length_m: f"causes missed or false reports along {distance(length_m)} of route",
        ),
        Measure(
            "bearing_error_deg",
            error_deg,
            scene.limit("moderate_bearing"),
            np.inf,
            lambda off_deg: f"puts bearings up to {off_deg:.2f}° out",
            least_told=accuracy_deg,
        ),
        Measure(
            "airspace_km2",
            area_km2,
            scene.limit("moderate_airspace") / 1e6,
            scene.limit("severe_airspace") / 1e6,
            lambda km2: f"can cause missed or false reports over {area(km2 * 1e6)}",
        ),
    ]


def of_turbines(found: Found, radar: Radar) -> Harm:
    route_m = np.nan_to_num(found.each("missed_or_false_m", *_FINDINGS))
    error_deg = np.fmax(
        found.each("bearing_error_deg", *_FINDINGS), found.each("route_bearing_error_deg", *_FINDINGS)
    )
    measures = _measures(found.scene, route_m, error_deg, np.nan_to_num(found.each("area_km2", *_ON_REPORTS)))
    weight = np.sum([np.nan_to_num(one.typical) / one.moderate for one in measures], axis=0)
    return Harm(measures, found.shows(*_FINDINGS), found.doubts(*_FINDINGS), weight)


def of_proposal(found: Found, radar: Radar, each: Harm) -> Harm:
    proposed, routes = ~found.scene.turbines.is_existing, found.on_routes(*_FINDINGS)
    own_m, own_deg, own_km2 = (
        np.nanmax(np.asarray(one.typical)[proposed], initial=0) for one in each.measures
    )
    route_m = most(routes, "missed_or_false_m", less="existing_missed_or_false_m")
    joint_deg = np.nanmax(found.each("joint_bearing_error_deg", *_FINDINGS)[proposed], initial=own_deg)
    least_deg = np.sqrt(LEAST_PART) * found.scene.limit("ssr_bearing")
    adds = each.shows | (each.measures[1].figure > least_deg)
    return Harm(
        _measures(found.scene, max(route_m, own_m), float(joint_deg), own_km2),
        shows=np.array(
            [each.shows[proposed].any() or most(routes, "affected_m", less="existing_affected_m") > 0]
        ),
        doubt=doubt_of_proposal(found, each, doubt_in_line(found.scene, radar, adds)),
    )


SECONDARY = Grader(
    "Secondary radar",
    kinds=("secondary",),
    needs=("secondary_radar",),
    of_turbines=of_turbines,
    of_proposal=of_proposal,
    values={
        "route_lost_m": "The length of route with missed or false reports.",
        "bearing_error_deg": "The greatest r.m.s. error, on a route or in the airspace that was judged.",
        "airspace_km2": "Where reports can be missed or false. For the whole it is that of its worst turbine.",
    },
)
