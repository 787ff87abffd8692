"""Which stretches of a flight route does a secondary radar lose or misplace, and from what altitude up is it free?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from standoff.checks.secondary.airspace import Airspace, airspace_of, flat_airspace, places_at
from standoff.checks.secondary.effects import (
    ANY_HARM,
    EFFECTS,
    HARMS,
    MISSED_OR_FALSE,
    MODE_NAMES,
    RESTS_ON_PATTERN,
    column_of,
    decoder_sentence,
)
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.link import Route
from standoff.model.radars.radar import Radar
from standoff.model.words import chance, distance, height, listed
from standoff.physics.arrays import Floats
from standoff.physics.secondary import replies, surveys
from standoff.physics.secondary.replies import BEARING, FALSE_TARGET, MAYBE_FALSE
from standoff.physics.secondary.surveys import CEILING_M, Blame, Scans, has
from standoff.scene.beams import any_in_doubt
from standoff.scene.routes import Track, track_for
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import destination

_STEP_M, _MOST_POINTS = 100.0, 20_000
_ALTITUDE_STEP_M = 50.0
# A route may end on a runway, and a surface model has trees and buildings.
_UNDERGROUND_M = 50.0
_STC_RANGES_M = (25_000.0, 50_000.0, 100_000.0, 200_000.0)


@dataclass(frozen=True, eq=False)
class Flight:
    """What the radar reports along one route."""

    track: Track
    scans: Scans
    # With the existing turbines alone.
    existing: Scans
    # The effects that it would have with no elevation pattern, if that is assumed.
    without_pattern: int
    # By effect that it has, and under ANY_HARM for all: the altitude from which it is free. NaN if none is.
    free_above_m: dict[int, float]
    # By effect that it has: the turbine with a part in most of it.
    worst_turbine: dict[int, int]
    # The least and greatest range at which that turbine's false reports are plotted.
    plotted_m: tuple[float, float] | None
    # An STC that was found to end the false reports and cost no true one.
    curing_stc_m: float
    # How deep the route runs under the ground at worst, and where.
    underground_m: tuple[float, float]

    def length_m(self, effects: int, scans: Scans | None = None) -> float:
        return float(has((scans or self.scans).effects, effects).sum() * self.track.step_m)


def _flown(scene: Scene, radar: Radar, route: Route) -> tuple[Track, Floats]:
    track = track_for(scene, radar, route, _STEP_M, _MOST_POINTS)
    return track, places_at(*track.seen_from(radar.lat, radar.lon), track.amsl_m)


def blame_along(scene: Scene, radar: Radar, airspace: Airspace, route: Route) -> tuple[Blame, float]:
    """Only each turbine's part, and the step between the route's points."""
    track, places = _flown(scene, radar, route)
    return airspace.scans(places, np.full(len(airspace.turbines), -np.inf))[1], track.step_m


def fly(scene: Scene, radar: Radar, airspace: Airspace, route: Route) -> tuple[Flight, Blame]:
    track, places = _flown(scene, radar, route)
    scans, blame = airspace.scans(places, np.full(len(airspace.turbines), -np.inf))
    found = int(np.bitwise_or.reduce(scans.effects))
    present = [effect for effect in set(EFFECTS.values()) if found & effect]
    parts = {effect: blame.parts[:, column_of(effect)] for effect in present}
    worst = {effect: int(points.argmax()) for effect, points in parts.items() if points.any()}
    existing, _ = replace(airspace, turbines=airspace.turbines[scene.turbines.is_existing]).scans(places)
    without_pattern = found
    if airspace.pattern_is_assumed:
        without_pattern = int(
            np.bitwise_or.reduce(scene.shared(flat_airspace, radar).scans(places)[0].effects)
        )
    under_m = np.nan_to_num(scene.terrain.ground(track.lat, track.lon).amsl_m - track.amsl_m)
    has_false = FALSE_TARGET in worst
    flight = Flight(
        track,
        scans,
        existing,
        without_pattern,
        _free_altitudes_m(airspace, places, scans, present),
        worst,
        _plotted_m(airspace, places, worst[FALSE_TARGET]) if has_false else None,
        _curing_stc_m(scene, radar, places, scans) if has_false else np.nan,
        (float(under_m.max()), float(track.along_m[under_m.argmax()])),
    )
    return flight, blame


def _free_altitudes_m(
    airspace: Airspace, places: Floats, scans: Scans, present: list[int]
) -> dict[int, float]:
    def highest_m(effects: int, known_m: float) -> float:
        model = airspace.interrogator, airspace.dwell, airspace.sky, airspace.turbines
        return surveys.highest_affected_m(*model, places, effects, known_m, _ALTITUDE_STEP_M)

    tops_m = {
        effect: highest_m(effect, float(places[has(scans.effects, effect), 2].max())) for effect in present
    }
    if tops_m:
        # Climbing out of one effect can lead into another.
        tops_m[ANY_HARM] = highest_m(ANY_HARM, max(tops_m.values()))
    free_m = {effect: (top_m // _ALTITUDE_STEP_M + 1) * _ALTITUDE_STEP_M for effect, top_m in tops_m.items()}
    return {effect: one_m if one_m <= CEILING_M else np.nan for effect, one_m in free_m.items()}


def _plotted_m(airspace: Airspace, places: Floats, turbine: int) -> tuple[float, float]:
    """The reply comes back the way the interrogation went, so the range is that of both legs."""
    scans, _ = replace(airspace, turbines=airspace.turbines[[turbine]]).scans(places)
    range_m, azimuth_rad, amsl_m = places[has(scans.effects, FALSE_TARGET)].T
    up_m = amsl_m - airspace.sky.antenna_amsl_m - airspace.sky.curvature_per_m * range_m**2
    aircraft = np.column_stack([range_m * np.sin(azimuth_rad), range_m * np.cos(azimuth_rad), up_m])
    hub = airspace.turbines[turbine, : replies.UP + 1]
    both_m = np.linalg.norm(hub) + np.linalg.norm(aircraft - hub, axis=1)
    return float(both_m.min()), float(both_m.max())


def _airspaces_with_stc(scene: Scene, radar: Radar) -> list[Airspace]:
    airspace = scene.shared(airspace_of, radar)
    return [airspace.with_stc(one_m) for one_m in _STC_RANGES_M if one_m > airspace.interrogator.stc_range_m]


def _curing_stc_m(scene: Scene, radar: Radar, places: Floats, scans: Scans) -> float:
    for trial in scene.shared(_airspaces_with_stc, radar):
        after, _ = trial.scans(places)
        costs_reports = (after.after_s < scans.after_s) | (after.after_ac < scans.after_ac)
        if not (has(after.effects, FALSE_TARGET | MAYBE_FALSE) | costs_reports).any():
            return trial.interrogator.stc_range_m
    return np.nan


def _values(scene: Scene, radar: Radar, flight: Flight, effect: int, mode: str) -> dict[str, object]:
    track, scans = flight.track, flight.scans
    stretches = track.stretches(has(scans.effects, effect))
    after, existing = (one.after_s if mode == "S" else one.after_ac for one in (scans, flight.existing))
    # Where the turbines cost most; if they cost nothing, where the radar does best.
    worst = int(np.lexsort((scans.before, scans.before - after))[-1])
    values: dict[str, object] = {
        "radar": radar.name,
        "mode": mode,
        "length_m": track.length_m,
        "affected_m": flight.length_m(effect),
        "stretches": listed([f"{start / 1e3:.2f}–{end / 1e3:.2f} km" for start, end in stretches], most=8)
        or None,
        "first_m": stretches[0][0] if stretches else None,
        "last_m": stretches[-1][1] if stretches else None,
        "free_above_amsl_m": flight.free_above_m.get(effect, np.nan),
        "free_of_all_above_amsl_m": flight.free_above_m.get(ANY_HARM, np.nan),
        "turbine": scene.turbines.id[flight.worst_turbine[effect]]
        if effect in flight.worst_turbine
        else None,
        "covered_m": float((scans.before > 0).sum() * track.step_m),
        "missed_or_false_m": flight.length_m(MISSED_OR_FALSE[mode]),
        "existing_affected_m": flight.length_m(effect, flight.existing),
        "existing_missed_or_false_m": flight.length_m(MISSED_OR_FALSE[mode], flight.existing),
    }
    if effect == BEARING:
        return values | {
            "bearing_error_deg": np.degrees(scans.bearing_error_rad.max()),
            "existing_bearing_error_deg": np.degrees(flight.existing.bearing_error_rad.max()),
        }
    if effect != FALSE_TARGET:
        return values | {
            "report_probability_before": scans.before[worst],
            "report_probability": after[worst],
            "existing_report_probability": existing[worst],
        }
    bearing_deg = near_m = far_m = lat = lon = np.nan
    if flight.plotted_m:
        bearing_deg = float(scene.sightlines(radar).bearing_deg[flight.worst_turbine[effect]])
        near_m, far_m = flight.plotted_m
        lat, lon = map(float, destination(radar.lat, radar.lon, bearing_deg, near_m))
    return values | {
        "false_reports_per_scan": scans.false_reports.max(),
        "existing_false_reports_per_scan": flight.existing.false_reports.max(),
        "false_bearing_deg": bearing_deg,
        "false_near_m": near_m,
        "false_far_m": far_m,
        "false_lat": lat,
        "false_lon": lon,
        "curing_stc_range_m": flight.curing_stc_m,
    }


def _verdict(flight: Flight, effect: int, turbines_in_doubt: bool) -> int:
    if flight.length_m(effect):
        return CONCERN
    may_be_masked = effect == FALSE_TARGET and flight.length_m(MAYBE_FALSE) > 0
    is_underground = flight.underground_m[0] > _UNDERGROUND_M
    return UNKNOWN if is_underground or turbines_in_doubt or may_be_masked else CLEAR


def _underground(flight: Flight) -> str:
    depth_m, along_m = flight.underground_m
    if depth_m <= _UNDERGROUND_M:
        return ""
    return (
        f"{flight.track.route.name} runs {height(depth_m)} under the ground, {distance(along_m)} "
        "from its start. Give its altitudes above sea level."
    )


def _reason(
    flight: Flight,
    key: tuple[str, str],
    verdict: int,
    values: Mapping[str, Any],
    airspace: Airspace,
    in_doubt: bool,
) -> str:
    (check, mode), effect, route = key, EFFECTS[key], flight.track.route.name
    subject = f"{MODE_NAMES[mode]} on {values['radar']} has"
    if verdict == UNKNOWN:
        cause = (
            "some turbines lack terrain, a size or a sure position"
            if in_doubt
            else "unknown terrain may mask it from the pulse that suppresses false replies"
        )
        return _underground(flight) or f"{route} cannot be cleared: {cause}."
    if verdict == CLEAR:
        parts = [f"{subject} no {HARMS[check]} on {route}."]
        if not values["covered_m"]:
            parts.append("It does not see the route, even without turbines.")
        elif check == "ssr_reply":
            parts.append(decoder_sentence(airspace.reply_limit_db(mode)))
        if flight.without_pattern & effect:
            parts.append(RESTS_ON_PATTERN)
        return " ".join(parts)
    parts = [
        f"{subject} {HARMS[check]} along {distance(values['affected_m'])} of {route}, at {values['stretches']}."
    ]
    if effect == FALSE_TARGET:
        without = ", if it has no STC" if airspace.stc_is_assumed else ""
        parts.append(f"There are up to {values['false_reports_per_scan']:.1f} a scan{without}.")
    elif effect == BEARING:
        parts.append(f"They reach {values['bearing_error_deg']:.2f}° r.m.s.")
    else:
        before, after = values["report_probability_before"], values["report_probability"]
        parts.append(f"The chance of a report falls from {chance(before)} to {chance(after)}.")
    free_m = values["free_above_amsl_m"]
    parts.append(
        f"It is free of that from {height(free_m)} up."
        if np.isfinite(free_m)
        else "No usable altitude is free of that."
    )
    return " ".join(parts)


def route_tables(scene: Scene, radar: Radar, airspace: Airspace, flight: Flight) -> list[FindingTable]:
    if warning := _underground(flight):
        scene.warn(warning)
    in_doubt = any_in_doubt(scene, radar)

    def row(check: str, mode: str) -> Row:
        values = _values(scene, radar, flight, EFFECTS[check, mode], mode)
        verdict = _verdict(flight, EFFECTS[check, mode], in_doubt)
        reason = _reason(flight, (check, mode), verdict, values, airspace, in_doubt)
        return Row(scene.all_farms, verdict, reason, values)

    return [
        FindingTable.of_rows(
            check, flight.track.route.name, [row(check, mode) for mode in MODE_NAMES], via=radar.name
        )
        for check in HARMS
    ]
