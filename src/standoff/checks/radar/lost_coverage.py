"""Where does a radar lose its target, what do the proposed turbines add, and does another radar fill in?"""

import numpy as np

from standoff.checks.check import SEARCH_RADARS, Check, Outcome
from standoff.checks.radar.coverage_map import CoverageMap, coverage_map
from standoff.checks.radar.desensitisation import unaided_masking_of
from standoff.checks.radar.route_coverage import RouteCoverage, route_coverage, route_finding, watched_routes
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.link import Route
from standoff.model.radars.radar import Radar
from standoff.model.words import area, height, listed, percentage
from standoff.scene.beams import any_in_doubt
from standoff.scene.receiver.receiver import DETECTED, Receiver, receiver_of
from standoff.scene.scene import Scene, lacking
from standoff.scene.shapes import track_lines


def lost_coverage(scene: Scene, radar: Radar) -> Outcome:
    routes = watched_routes(scene, radar)
    if isinstance(receiver := scene.shared(receiver_of, radar), list):
        return Outcome(_unknown(scene, radar, routes, receiver))
    limit = scene.limit("detection_fall") / 100
    mapped = coverage_map(receiver, limit)
    along = [route_coverage(receiver, route, limit) for route in routes]
    verdict, values = _judge(receiver, mapped), _values(mapped)
    row = Row(scene.all_farms, verdict, _reason(receiver, mapped, verdict), values)
    tables = [FindingTable.of_rows("lost_coverage", radar.name, [row])]
    tables += [route_finding(receiver, one) for one in along]
    harmed = [one for one in along if one.lost(one.chances.cautious).any()]
    evidence = [mapped, *harmed] if len(mapped.rise_db) else harmed
    return Outcome(tables, evidence, lambda: Drawing([_layer(receiver, mapped, harmed)]))


def _unknown(scene: Scene, radar: Radar, routes: list[Route], keys: list[str]) -> list[FindingTable]:
    row = Row(scene.all_farms, UNKNOWN, lacking(radar.name, keys), {})
    on_route = row._replace(values={"radar": radar.name})
    return [
        FindingTable.of_rows("lost_coverage", radar.name, [row]),
        *(FindingTable.of_rows("lost_coverage", route.name, [on_route], via=radar.name) for route in routes),
    ]


def _judge(receiver: Receiver, mapped: CoverageMap) -> int:
    if (mapped.lost(mapped.chances.cautious) & ~mapped.is_filled).any():
        return CONCERN
    return UNKNOWN if any_in_doubt(receiver.scene, receiver.radar) or receiver.is_open.any() else CLEAR


def _values(mapped: CoverageMap) -> dict[str, object]:
    chances, filled = mapped.chances, mapped.is_filled
    lost, lost_before = mapped.lost(chances.after), mapped.lost(chances.with_existing)
    regions = {
        "lost_area_m2": lost,
        "existing_area_m2": lost_before,
        "added_area_m2": lost & ~lost_before,
        "filled_area_m2": lost & filled,
        "lost_to_all_m2": lost & ~filled,
        "added_lost_to_all_m2": lost & ~lost_before & ~filled,
        "cautious_area_m2": mapped.lost(chances.cautious),
    }
    values: dict[str, object] = {"filled_by": ", ".join(mapped.fillers) or None}
    values |= {name: float(mapped.area_m2(cells)[0]) for name, cells in regions.items()}
    values |= dict(zip(("pd_before", "pd_after"), _mean_chances(mapped), strict=True))
    by_height = sorted(zip(mapped.heights_agl_m, mapped.area_m2(lost).tolist(), strict=True))
    for number, (height_m, area_m2) in enumerate(by_height, start=1):
        values |= {f"height{number}_agl_m": height_m, f"height{number}_lost_area_m2": area_m2}
    return values


def _mean_chances(mapped: CoverageMap) -> list[float]:
    """Before and after, over the area in which the stated target is lost."""
    area_m2 = mapped.cells.area_m2 * mapped.lost(mapped.chances.after)[0]
    chances = mapped.chances.before[0], mapped.chances.after[0]
    return [float(np.average(chance, weights=area_m2)) if area_m2.any() else np.nan for chance in chances]


def _reason(receiver: Receiver, mapped: CoverageMap, verdict: int) -> str:
    if verdict == UNKNOWN:
        return "The lost area cannot be had: a figure of the radar, or terrain or a size for some turbines, is missing."
    if mapped.lost(mapped.chances.after)[0].any():
        return " ".join(_typical_loss(receiver, mapped))
    at_risk_m2 = mapped.area_m2(mapped.lost(mapped.chances.cautious))
    if at_risk_m2.any():
        worst = int(at_risk_m2.argmax())
        sentence = (
            f"A {mapped.target} is typically lost nowhere. With strong echoes it is harder to detect over "
            f"{area(at_risk_m2[worst])}, at {height(mapped.heights_agl_m[worst])}."
        )
        return sentence if verdict == CONCERN else f"{sentence} {listed(mapped.fillers)} can fill that."
    if len(mapped.rise_db) and not (mapped.chances.before >= DETECTED).any():
        unseen = "blanked, hidden or too faint" if receiver.radar.blanked_deg else "hidden or too faint"
        return f"A {mapped.target} is {unseen} near the turbines anyway, so none of it is lost."
    needs_aids = receiver.scene.shared(unaided_masking_of, receiver.radar).loses(mapped.limit).any()
    harmless = f"A {mapped.target} is lost nowhere."
    return (
        f"{harmless} {receiver.rests_on_aids}"
        if needs_aids and receiver.processing.assumed_aids
        else harmless
    )


def _typical_loss(receiver: Receiver, mapped: CoverageMap) -> list[str]:
    lost, (before, after) = mapped.lost(mapped.chances.after), _mean_chances(mapped)
    sentences = [
        f"Over {area(mapped.area_m2(lost)[0])} a {mapped.target} is detected on {percentage(after)} of scans, "
        f"not {percentage(before)}."
    ]
    is_existing = receiver.scene.turbines.is_existing
    if is_existing.any() and not is_existing.all():
        added_m2 = mapped.area_m2(lost & ~mapped.lost(mapped.chances.with_existing))[0]
        sentences.append(
            f"The proposed turbines add {area(added_m2) if added_m2 else 'nothing'} to that area."
        )
    if filled_m2 := mapped.area_m2(lost & mapped.is_filled)[0]:
        left_m2 = mapped.area_m2(lost & ~mapped.is_filled)[0]
        sentences.append(
            f"{listed(mapped.fillers)} can fill {area(filled_m2)}; {area(left_m2)} is lost to all."
        )
    return sentences


def _layer(receiver: Receiver, mapped: CoverageMap, harmed: list[RouteCoverage]) -> Layer:
    name, site = receiver.radar.name, receiver.scene.site(receiver.radar)
    lost, filled = mapped.lost(mapped.chances.after)[0], mapped.is_filled[0]
    shapes = [
        Shape(
            mapped.outline(site, lost & ~filled), f"{name}: a {mapped.target} is harder to detect", "conflict"
        ),
        Shape(
            mapped.outline(site, lost & filled),
            f"{name}: lost, but filled by {listed(mapped.fillers)}",
            "clear",
        ),
    ]
    for one in harmed:
        lines = track_lines(one.track, one.along_route(one.lost(one.chances.after)))
        shapes.append(Shape(lines, f"{name}: detection falls on {one.track.route.name}", "conflict"))
    return Layer(f"Lost to {name}", tuple(shapes))


LOST_COVERAGE = Check(
    lost_coverage,
    protects=SEARCH_RADARS,
    asks="Over what area and along which routes, and can another radar fill in?",
    caveat=(
        "A place counts as filled if other radars of the study see it, which helps only if their plots are fused. "
        "Shadows count along routes, but not in the lost area."
    ),
    note=(
        "One finding for all farms together, and one for each flight route of a primary radar or shipping route of a "
        "marine one. Figures are for typical echoes and a fluctuating target, unless they say otherwise."
    ),
    values={
        "lost_area_m2": "Where detection of the stated target falls by more than the limit.",
        "pd_before, pd_after": "The mean probability of detection there, or on the affected part of a route.",
        "existing_area_m2, added_area_m2": "What the existing turbines cost, and what the proposed ones add.",
        "filled_area_m2, filled_by": "What other radars still see, and which.",
        "lost_to_all_m2, added_lost_to_all_m2": "What none sees, and the proposed turbines' part of that.",
        "cautious_area_m2": "The lost area with strong echoes. That case sets the verdict, at any mapped height.",
        "height1_agl_m, height1_lost_area_m2": "The lowest mapped height and its lost area; and so on for each.",
    },
    route_values={
        "cautious_m, existing_m": "The affected length with strong echoes, and with the existing turbines alone.",
        "lost_to_all_m": "What of `affected_m` no other radar fills.",
        "added_m": "What the proposal adds to `affected_m`, less what the radars in `fused_with` fill.",
        "added_undetected_m": "The same for where it takes detection down by over 40 points, to under 40 %.",
        "stretches, first_m, last_m": "The affected parts as text, and where they begin and end, from its start.",
        "least_pd_after, fused_pd_after": "The least probability there, and the mean with the other radars fused.",
    },
    needs_all_radars=True,
)
