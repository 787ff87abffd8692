"""Where do turbines cost a secondary radar reports, add false ones or bend its bearings, in Mode S and Mode A/C?"""

import numpy as np

from standoff.checks.check import Check, Outcome
from standoff.checks.secondary.airspace import airspace_of
from standoff.checks.secondary.effects import EFFECTS, HARMS
from standoff.checks.secondary.maps import layers_of, slices_of
from standoff.checks.secondary.routes import blame_along, fly, route_tables
from standoff.checks.secondary.turbines import OnRoutes, survey, turbine_tables
from standoff.model.layers import Drawing
from standoff.model.radars.radar import Radar
from standoff.model.words import height, listed
from standoff.physics.arrays import Floats
from standoff.scene.beams import beam_of
from standoff.scene.scene import Scene

_DEFAULT_HEIGHTS_M = (1_000, 3_000, 7_000)


def secondary_radar(scene: Scene, radar: Radar) -> Outcome:
    beam, count = scene.shared(beam_of, radar), len(scene.turbines)
    lacks = [key for key in beam.lacks_to_send if key != "frequency"]
    if lacks := lacks + radar.lacks("beamwidth_h"):
        return Outcome(
            [
                scene.unknown(check, radar.name, lacks, {"mode": np.full(count, mode, object)})
                for check, mode in EFFECTS
            ]
        )
    airspace = scene.shared(airspace_of, radar)
    altitudes_m, floor_m = _altitudes_and_floors_m(scene, radar)
    flights, on_routes = [], OnRoutes.none(count)
    for route in scene.study.routes:
        if route.kind == "flight" and scene.each_alone:
            on_routes.add(*blame_along(scene, radar, airspace, route), each_alone=True)
        elif route.kind == "flight":
            flight, blame = fly(scene, radar, airspace, route)
            on_routes.add(blame, flight.track.step_m)
            flights.append(flight)
    tables = turbine_tables(scene, radar, airspace, survey(scene, radar, airspace, floor_m), on_routes)
    tables += [table for flight in flights for table in route_tables(scene, radar, airspace, flight)]

    def draw() -> Drawing:
        slices = slices_of(airspace, altitudes_m)
        return Drawing(layers_of(radar.name, airspace, slices, flights), [slices])

    return Outcome(tables, flights, draw)


def _altitudes_and_floors_m(scene: Scene, radar: Radar) -> tuple[tuple[float, ...], Floats]:
    """The altitudes that are mapped, and for each turbine the lowest that is judged."""
    usual_m = (round(scene.site(radar).amsl_m + up_m, -1) for up_m in _DEFAULT_HEIGHTS_M)
    altitudes_m = tuple(sorted(radar.altitudes_amsl_m or usual_m))
    lowest_m = np.full(len(scene.turbines), float(altitudes_m[0]))
    if radar.altitudes_amsl_m is None:
        # A radar on a summit watches the air below it too.
        lowest_m = np.fmin(lowest_m, np.round(scene.ground_amsl_m + _DEFAULT_HEIGHTS_M[0], -1))
        why = (
            "1, 3 and 7 km above the radar. Verdicts hold on the routes, and from 1 km above the radar "
            "or the turbine's ground, whichever is lower."
        )
        scene.assume(radar.name, "altitudes", listed([height(one) for one in altitudes_m]), why)
    tip_amsl_m = scene.ground_amsl_m + scene.turbines.tip_height_agl_m
    return altitudes_m, np.fmax(lowest_m, tip_amsl_m + scene.limit("flight_clearance"))


SECONDARY_RADAR = Check(
    secondary_radar,
    protects=("secondary",),
    asks="Are reports missed, false or off in bearing?",
    caveat=(
        "For secondary radar a turbine is one steady point scatterer and an upright strip, before a monopulse antenna. "
        "Terrain between turbine and aircraft, and a tracker's removal of reflections, are left out, which overstates "
        "false reports. Verdicts hold on the routes and from the lowest assessed altitude up, not below it."
    ),
    note="Each turbine and each flight route has two findings in each, with `mode` `S` and `AC`.",
    values={
        "floor_amsl_m": "The lowest altitude that was judged, routes apart.",
        "near_m, far_m, top_amsl_m, area_km2": (
            "The airspace that it affects by itself: its ranges from the radar, its top, and its area on the map."
        ),
        "on_route": "It has a part in this effect on a flight route.",
        "route_m, missed_or_false_m": (
            "The length of all routes on which it has this effect by itself, and any missed or false reports."
        ),
        "bearing_error_deg, route_bearing_error_deg": (
            "The greatest r.m.s. error that it causes by itself: anywhere that was judged, and on routes."
        ),
        "joint_bearing_error_deg": "The greatest in which it has a part, routes apart.",
        "echo_reach_m": "How far from the turbine its echo can be heard.",
        "terrain_loss_db": "Between radar and turbine.",
        "length_m, width_m, margin_db": (
            "Of a shadow: its length, its width at the end, and the margin left in it at full range."
        ),
    },
    route_values={
        "stretches, first_m, last_m": (
            "The affected parts as text, and where they begin and end, from the route's start."
        ),
        "covered_m": "The length that the radar reports with no turbines.",
        "missed_or_false_m": "The length with missed or false reports in this mode, of any cause.",
        "report_probability_before, report_probability": (
            "The chance of a report on a scan, without and with the turbines, where they cost most."
        ),
        "false_reports_per_scan, bearing_error_deg": "The most for one aircraft; the error is r.m.s.",
        (
            "existing_affected_m, existing_missed_or_false_m, existing_report_probability, "
            "existing_false_reports_per_scan, existing_bearing_error_deg"
        ): "The same with the existing turbines alone.",
        "turbine": "The one that affects most of it.",
        "free_above_amsl_m, free_of_all_above_amsl_m": (
            "The altitude from which the route is free of this effect, and of all."
        ),
        "false_bearing_deg, false_near_m, false_far_m": "Where that turbine's false report is plotted.",
        "false_lat, false_lon": "Its nearest position.",
        "curing_stc_range_m": "An `stc_range` with which the route has no false report, and loses no true one.",
    },
    reports_as=tuple(HARMS),
)
