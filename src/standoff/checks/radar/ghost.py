"""Does an echo that bounces off a turbine show as a false target?"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from standoff.checks.check import ECHO_RADARS, Check, Outcome
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row, or_null
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.radars.radar import Radar
from standoff.model.words import between, compass, distance, listed, percentage
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.radar.ghost_screening import CASES, Screening
from standoff.physics.turbine.cross_section import ship_rcs_m2
from standoff.scene.beams import Beam, beam_of
from standoff.scene.ghosts.ghosts import Ghosts
from standoff.scene.ghosts.survey import (
    AIRCRAFT,
    FOLLOWED_DB,
    FOLLOWED_SHOWN_DB,
    SHIP,
    Found,
    GhostSurvey,
    RouteGhosts,
    TypicalOnRoute,
)
from standoff.scene.memory import row_names
from standoff.scene.receiver.processing import processing_of
from standoff.scene.scene import Scene, lacking
from standoff.scene.shapes import grid_area, lon_lat, track_lines
from standoff.scene.waters import water
from standoff.terrain.geodesy import destination, range_and_bearing

RESTS_ON_AIDS = "That rests on the radar's assumed"


@dataclass(frozen=True, eq=False)
class PlanDisplay:
    """What the radar may show. Each array has rows of range in metres and bearing in degrees."""

    turbines: Floats
    routes: tuple[Floats, ...]
    # Those that are typically shown, and any that is a turbine's strongest.
    turbine_ghosts: Floats
    # Each turbine's strongest, where that is by way of a ship or an aircraft.
    target_ghosts: Floats
    # One at each step of the routes.
    route_ghosts: Floats


def ghost(scene: Scene, radar: Radar) -> Outcome:
    beam = scene.shared(beam_of, radar)
    if lacks := [*beam.lacks, *radar.lacks("beamwidth_h")]:
        return Outcome([scene.unknown("ghost", radar.name, lacks)])
    survey = scene.shared(GhostSurvey, radar)
    verdict = _judge(survey, beam)
    reasons = [_reason(survey, beam, verdict[i], i) for i in range(len(verdict))]
    values = _values(survey, beam) | _screened(scene, beam)
    tables = [scene.per_turbine("ghost", radar.name, verdict, reasons, values, scene.sightlines(radar))]
    for route in survey.routes:
        on_route = _judge_route(scene, beam, route)
        row = Row(
            scene.all_farms, on_route, _route_reason(survey, route, on_route), _route_values(survey, route)
        )
        tables.append(FindingTable.of_rows("ghost", route.traffic.track.route.name, [row], via=radar.name))
    return Outcome(tables, draw=lambda: _drawing(survey))


def ghost_measures(scene: Scene, radar: Radar) -> Outcome:
    """Only the typical values that a grade reads. Its verdicts are not judged, and mean nothing."""
    if scene.shared(beam_of, radar).lacks or radar.lacks("beamwidth_h"):
        return ghost(scene, radar)
    survey, count = scene.shared(GhostSurvey, radar), len(scene.turbines)
    tables = [
        scene.per_turbine("ghost", radar.name, np.full(count, CLEAR), [""] * count, _typical_values(survey))
    ]
    for route in survey.typical_on_routes:
        row = Row(scene.all_farms, CLEAR, "", _typical_route_values(survey, route))
        tables.append(FindingTable.of_rows("ghost", route.traffic.track.route.name, [row], via=radar.name))
    return Outcome(tables)


def _is_sure(found: Found) -> Bools:
    return found.is_shown & ~found.ghosts.is_uncertain


def _judge(survey: GhostSurvey, beam: Beam) -> Ints:
    is_open = survey.cautious.is_shown | beam.is_understated | (survey.suspects >= 0)
    return np.select([_is_sure(survey.cautious), is_open], [CONCERN, UNKNOWN], CLEAR)


def _judge_route(scene: Scene, beam: Beam, route: RouteGhosts) -> int:
    if _is_sure(route.cautious).any():
        return CONCERN
    is_open = route.cautious.is_shown.any() or beam.is_understated or (scene.doubt != "").any()
    return UNKNOWN if is_open else CLEAR


def _where_found(found: Found, column: Floats) -> Floats:
    return np.where(np.isfinite(found.margin_db), column, np.nan)


def _values(survey: GhostSurvey, beam: Beam) -> dict[str, np.ndarray]:
    heard, shown, lines = survey.at_antenna, survey.cautious, survey.scene.sightlines(survey.radar)
    range_m, bearing_deg = (_where_found(heard, one) for one in _polar(heard.ghosts).T)
    lat, lon = destination(lines.site.lat, lines.site.lon, bearing_deg, range_m)
    return {
        "range_m": lines.range_m,
        "case": or_null(np.isfinite(heard.margin_db), heard.ghosts.case),
        "partner": heard.partner,
        "power_dbm": _where_found(heard, heard.margin_db + beam.sensitivity_dbm),
        "margin_db": _where_found(heard, heard.margin_db),
        "ghost_range_m": range_m,
        "ghost_bearing_deg": bearing_deg,
        "ghost_lat": lat,
        "ghost_lon": lon,
        "shown_partner": shown.partner,
        "shown_margin_db": _where_found(shown, shown.margin_db),
        "shown_range_m": _where_found(shown, shown.ghosts.shown_range_m),
        "shown_bearing_deg": _where_found(shown, shown.ghosts.bearing_deg),
        "typical_margin_db": _where_found(survey.typical, survey.typical.margin_db),
        **_typical_values(survey),
    }


def _typical_values(survey: GhostSurvey) -> dict[str, np.ndarray]:
    count, is_judged = len(survey.scene.turbines), survey.scene.doubt == ""
    on_routes_m = sum((route.by_turbine_m(count) for route in survey.typical_on_routes), np.zeros(count))
    return {
        "ghosts_per_scan": np.where(is_judged, survey.ghosts_per_scan, np.nan),
        "route_length_m": np.where(is_judged, on_routes_m, np.nan),
    }


def _screened(scene: Scene, beam: Beam) -> dict[str, Floats]:
    """As in the paper, at the average power if that is known."""
    radar, range_m = beam.radar, np.maximum(scene.sightlines(beam.radar).range_m, 1)
    small_m2, large_m2 = (
        ship_rcs_m2(kind, beam.frequency_hz) for kind in (water.SMALL_TYPE, water.LARGE_TYPE)
    )
    power_dbm = beam.power_dbm if radar.average_power_dbm is None else radar.average_power_dbm
    tower = scene.tower_diameter_m / 2, scene.turbines.hub_height_agl_m
    model = Screening(
        power_dbm, beam.gain_dbi, beam.sidelobe_db, beam.wavelength_m, *tower, small_m2, large_m2
    )
    level_dbm = np.max([model.power_of(case, range_m) for case in CASES], axis=0)

    def least_ranges_m(new: Ints) -> Floats:
        some = replace(model, tower_radius_m=tower[0][new], tower_height_m=tower[1][new])
        return np.column_stack([some.least_range_m(case, beam.sensitivity_dbm) for case in CASES])

    # Most turbines have the same tower.
    least_m = scene.memory.rows((Screening, radar), row_names(*tower), least_ranges_m).max(axis=1)
    return {
        "screening_margin_db": level_dbm - beam.sensitivity_dbm,
        "screening_distance_m": np.where(np.isfinite(level_dbm), least_m, np.nan),
    }


def _route_values(survey: GhostSurvey, route: RouteGhosts) -> dict[str, object]:
    return {
        "radar": survey.radar.name,
        "affected_m": _shown_m(route),
        "length_m": route.traffic.track.length_m,
        "margin_db": route.at_antenna_db,
        "shown_margin_db": route.cautious_db,
        **_typical_route_values(survey, route),
    }


def _typical_route_values(survey: GhostSurvey, route: TypicalOnRoute) -> dict[str, object]:
    is_existing = survey.scene.turbines.is_existing
    return {
        "typical_m": route.typical_m(np.ones(len(is_existing), bool)),
        "existing_m": route.typical_m(is_existing),
    }


def _shown_m(route: RouteGhosts) -> float:
    return float(route.traffic.step_m[route.cautious.is_shown].sum())


def _reason(survey: GhostSurvey, beam: Beam, verdict: int, i: int) -> str:
    scene, name = survey.scene, survey.radar.name
    if survey.cautious.margin_db[i] >= 0:
        return _shown_reason(survey, i)
    if beam.is_understated:
        return lacking(name, ["peak_power"])
    if verdict == UNKNOWN:
        suspect = survey.suspects[i]
        return f"It may cast a ghost with {scene.turbines.id[suspect]}, which cannot be judged. {scene.doubt[suspect]}"
    if scene.sightlines(survey.radar).range_m[i] > beam.max_range_m and survey.at_antenna.margin_db[i] < 0:
        sentences = ["It lies beyond the radar's max_range, and no ghost of it folds in above the threshold."]
    else:
        sentences = [_unshown(survey.at_antenna.margin_db[i], survey.cautious.margin_db[i])]
    if survey.radar.kind == "weather" and survey.at_antenna.margin_db[i] >= 0:
        sentences.append("What comes by way of blades counts as its tail in the sweep.")
    if survey.unaided.margin_db[i] >= 0:
        sentences.append(_rests_on_aids(survey))
    return " ".join(sentences)


def _shown_reason(survey: GhostSurvey, i: int) -> str:
    found, ghosts, radar = survey.cautious, survey.cautious.ghosts, survey.radar
    if ghosts.may_fold_in[i]:
        return f"With {found.partner[i]} it casts a ghost beyond max_range, which may fold in. " + lacking(
            radar.name, ["prf"]
        )
    sentences = [
        f"With {found.partner[i]} it casts a ghost up to {_decibels(found.margin_db[i])} dB above the threshold, "
        f"{distance(ghosts.shown_range_m[i])} out on bearing {compass(ghosts.bearing_deg[i])}."
    ]
    if survey.typical.margin_db[i] < 0:
        sentences.append("With typical echoes none is shown.")
    if ghosts.folds_in[i]:
        sentences.append("It folds in from beyond max_range.")
    if ghosts.over_gap[i]:
        sentences.append("The terrain between the two has a gap, which may block it.")
    if radar.kind != "weather" and isinstance(lacks := survey.scene.shared(processing_of, radar), list):
        sentences.append(f"Without its {listed(lacks)}, the radar's processing is left out.")
    return " ".join(sentences)


def _unshown(heard_db: float, shown_db: float) -> str:
    """From the strongest ghost's margins at the antenna and after processing."""
    if heard_db < 0:
        under = _decibels(-heard_db) if np.isfinite(heard_db) else f"more than {FOLLOWED_DB:.0f}"
        return f"The strongest ghost is {under} dB under the sensitivity."
    under = _decibels(-shown_db) if np.isfinite(shown_db) else f"more than {FOLLOWED_SHOWN_DB:.0f}"
    return (
        f"Ghosts reach {_decibels(heard_db)} dB over the sensitivity, "
        f"but the radar's processing leaves them {under} dB under its threshold."
    )


def _decibels(margin_db: float) -> str:
    """A thin margin keeps a tenth, so that it does not read as none."""
    return f"{margin_db:.1f}" if margin_db < 0.95 else f"{margin_db:.0f}"


def _rests_on_aids(survey: GhostSurvey) -> str:
    return f"{RESTS_ON_AIDS} {listed(survey.screen.assumed_aids)}."


def _craft(route: RouteGhosts) -> str:
    return AIRCRAFT if route.traffic.track.route.kind == "flight" else SHIP


def _route_reason(survey: GhostSurvey, route: RouteGhosts, verdict: int) -> str:
    track, craft, radar = route.traffic.track, _craft(route), survey.radar.name
    if verdict == UNKNOWN:
        missing = "a turbine's size, some terrain, or the radar's peak_power or prf"
        return f"Ghosts on {track.route.name} cannot be ruled out: {missing} is missing."
    if verdict == CLEAR:
        sentences = [
            f"{radar} shows no ghost of {craft} on {track.route.name}.",
            _unshown(route.at_antenna_db, route.cautious_db),
        ]
        return " ".join([*sentences, _rests_on_aids(survey)] if route.is_shown_unaided else sentences)
    stretches = track.stretches(route.traffic.along_track(route.cautious.is_shown))
    typical_m = route.typical_m(np.ones(len(survey.scene.turbines), bool))
    return (
        f"{craft.capitalize()} casts a ghost on {radar} along up to {distance(_shown_m(route))} "
        f"({percentage(_shown_m(route) / track.length_m)}) of {track.route.name}, "
        f"{between(stretches[0][0], stretches[-1][1])} from its start. "
        f"With typical echoes it does so {f'along {distance(typical_m)}' if typical_m else 'nowhere'}."
    )


def _polar(ghosts: Ghosts) -> Floats:
    return np.column_stack([ghosts.shown_range_m, ghosts.bearing_deg])


def _placed(found: Found) -> Ghosts:
    """Those that are shown at a known range."""
    return found.ghosts.take(found.is_shown & ~found.ghosts.may_fold_in)


def _drawing(survey: GhostSurvey) -> Drawing:
    display = _display(survey)
    return Drawing([_layer(survey, display)], [display])


def _display(survey: GhostSurvey) -> PlanDisplay:
    lines, strongest = survey.scene.sightlines(survey.radar), _placed(survey.cautious)
    between_turbines = Ghosts.joined([survey.between_turbines, strongest.take(strongest.target < 0)])
    craft = (route.traffic.targets for route in survey.routes)
    return PlanDisplay(
        turbines=np.column_stack([lines.range_m, lines.bearing_deg]),
        routes=tuple(
            np.column_stack(range_and_bearing(lines.site.lat, lines.site.lon, one.lat, one.lon))
            for one in craft
        ),
        turbine_ghosts=np.unique(_polar(between_turbines).round(3), axis=0),
        target_ghosts=_polar(strongest.take(strongest.target >= 0)),
        route_ghosts=_polar(Ghosts.joined(_placed(route.cautious) for route in survey.routes)),
    )


def _layer(survey: GhostSurvey, display: PlanDisplay) -> Layer:
    name, shapes = survey.radar.name, list[Shape]()
    if (on_water := survey.water_map()) is not None:
        shapes.append(Shape(grid_area(*on_water, 0.5), f"{name}: a ship here casts a ghost", "concern"))
    for route in survey.routes:
        track, affected = route.traffic.track, route.traffic.along_track(route.cautious.is_shown)
        label = f"{name}: {_craft(route)} on {track.route.name} casts a ghost"
        shapes.append(Shape(track_lines(track, affected), label, "conflict"))
    range_m, bearing_deg = np.concatenate([display.turbine_ghosts, display.target_ghosts]).T
    points = shapely.MultiPoint(lon_lat(survey.scene.site(survey.radar), bearing_deg, range_m))
    return Layer(f"Ghosts on {name}", (*shapes, Shape(points, f"{name}: a ghost", "conflict")))


GHOST = Check(
    ghost,
    protects=ECHO_RADARS,
    asks="Do multiple reflections show false targets?",
    caveat=(
        "For ghosts, a tower is a cylinder, and the rest of a turbine scatters alike in all directions. No measured "
        "ghost confirms their levels. Ducts, lobes from the sea's reflection and the flashes of blades are left out."
    ),
    values={
        "case, partner": (
            "The path of the ghost that is strongest at the antenna, 1 to 6, and the other reflector: a turbine's "
            "id, `a ship` or `an aircraft`."
        ),
        "power_dbm, margin_db": (
            "Its level at the antenna, and that over the sensitivity. On a route, the greatest anywhere."
        ),
        "ghost_range_m, ghost_bearing_deg, ghost_lat, ghost_lon": "Where the radar would show it.",
        "shown_margin_db": "Of the ghost that shows best after processing, with strong echoes. It sets the verdict.",
        "shown_partner, shown_range_m, shown_bearing_deg": "Its other reflector, and where it is shown.",
        "typical_margin_db": "The same margin with typical echoes.",
        "ghosts_per_scan": "Its part of the ghosts between turbines that are typically shown.",
        "route_length_m": "The length of all routes on which it typically casts a shown ghost.",
        "screening_margin_db, screening_distance_m": (
            "By the screening model: the margin at this range, and the least range without a ghost."
        ),
    },
    route_values={
        "affected_m": "Where a craft casts a shown ghost with strong echoes. It sets the verdict.",
        "typical_m, existing_m": "The same with typical echoes: by all turbines, and by the existing ones alone.",
    },
)
