"""Where along a route does a radar lose the craft that follows it?"""

from dataclasses import dataclass

import numpy as np

from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.link import Route
from standoff.model.radars.radar import Radar
from standoff.model.words import between, distance, listed, percentage
from standoff.physics.arrays import Bools, Floats
from standoff.physics.decibels import to_db
from standoff.scene.beams import any_in_doubt
from standoff.scene.receiver.coverage import Chances, Places, chances_at, fused, infill_chances, shadow_db
from standoff.scene.receiver.receiver import DETECTED, Receiver
from standoff.scene.receiver.targets import target_on
from standoff.scene.routes import Track, reach_m, track_for
from standoff.scene.scene import Scene

_STEP_M, _MOST_POINTS = 20.0, 20_000
# The target is tried only where the turbines can cost it this much.
_NOTICED_DB = 0.1
# A target that is detected less often than this is soon dropped by a tracker.
_SELDOM = DETECTED / 2


@dataclass(frozen=True, eq=False)
class RouteCoverage:
    """At those points of a route where the turbines can matter."""

    track: Track
    is_tried: Bools
    rcs_m2: float
    chances: Chances
    # The cautious fall without the aids that are only assumed.
    unaided_fall: Floats
    infill: dict[str, Floats]
    limit: float

    def lost(self, chance: Floats) -> Bools:
        return np.asarray(self.chances.before - chance > self.limit)

    @property
    def is_filled(self) -> Bools:
        return fused([np.zeros(self.is_tried.sum()), *self.infill.values()]) >= DETECTED

    def length_m(self, chosen: Bools) -> float:
        return float(chosen.sum() * self.track.step_m)

    def along_route(self, chosen: Bools) -> Bools:
        """The same flags for every point of the track."""
        whole = np.zeros(len(self.is_tried), bool)
        whole[self.is_tried] = chosen
        return whole


def watched_routes(scene: Scene, radar: Radar) -> list[Route]:
    kind = "flight" if radar.kind == "primary" else "shipping"
    return [route for route in scene.study.routes if route.kind == kind]


def fine_track(receiver: Receiver, route: Route) -> Track:
    return track_for(receiver.scene, receiver.radar, route, _STEP_M, _MOST_POINTS)


def route_coverage(receiver: Receiver, route: Route, limit: float) -> RouteCoverage:
    track = fine_track(receiver, route)
    places, rcs_m2 = craft_on(receiver, track)
    is_tried = _turbines_can_matter(receiver, places)
    places = places.take(is_tried)
    chances, unaided = chances_at(receiver, places, rcs_m2), chances_at(receiver.unaided, places, rcs_m2)
    infill = infill_chances(receiver, places, rcs_m2)
    return RouteCoverage(track, is_tried, rcs_m2, chances, unaided.before - unaided.cautious, infill, limit)


def craft_on(receiver: Receiver, track: Track) -> tuple[Places, float]:
    """Where it is, and its cross-section."""
    radar = receiver.radar
    range_m, bearing_deg = track.seen_from(radar.lat, radar.lon)
    ground_m = receiver.scene.kept(
        (craft_on, track, radar.name),
        lambda: receiver.targets.ground_amsl_m(np.minimum(range_m, reach_m(radar)), bearing_deg),
    )
    height_m, rcs_m2 = target_on(receiver.scene, radar, track.route, track.amsl_m - ground_m)
    return Places(range_m, bearing_deg, ground_m, height_m), rcs_m2


def _turbines_can_matter(receiver: Receiver, places: Places) -> Bools:
    on_screen, processing = (places.range_m, places.bearing_deg), receiver.processing
    can_matter = processing.is_gated(*on_screen) | (shadow_db(receiver, places) > _NOTICED_DB)
    for clutter in (receiver.cautious, receiver.unaided.cautious):
        can_matter |= to_db(clutter.load_at(*on_screen).rise(processing.detector)) > _NOTICED_DB
    return can_matter & (places.range_m <= reach_m(receiver.radar))


def route_finding(receiver: Receiver, coverage: RouteCoverage) -> FindingTable:
    verdict = _judge(receiver, coverage)
    row = Row(
        receiver.scene.all_farms, verdict, _reason(receiver, coverage, verdict), _values(receiver, coverage)
    )
    return FindingTable.of_rows("lost_coverage", coverage.track.route.name, [row], via=receiver.radar.name)


def _judge(receiver: Receiver, coverage: RouteCoverage) -> int:
    if (coverage.lost(coverage.chances.cautious) & ~coverage.is_filled).any():
        return CONCERN
    return UNKNOWN if any_in_doubt(receiver.scene, receiver.radar) or receiver.is_open.any() else CLEAR


def _told(coverage: RouteCoverage) -> Bools:
    """What is typically lost, or else what may be."""
    lost = coverage.lost(coverage.chances.after)
    return lost if lost.any() else coverage.lost(coverage.chances.cautious)


def _values(receiver: Receiver, coverage: RouteCoverage) -> dict[str, object]:
    chances, lost, told = coverage.chances, coverage.lost(coverage.chances.after), _told(coverage)
    stretches = coverage.track.stretches(coverage.along_route(told))
    unfused = ~(coverage.is_filled & bool(receiver.radar.fused_with))
    values: dict[str, object] = {
        "radar": receiver.radar.name,
        "length_m": coverage.track.length_m,
        "affected_m": coverage.length_m(lost),
        "cautious_m": coverage.length_m(coverage.lost(chances.cautious)),
        "existing_m": coverage.length_m(coverage.lost(chances.with_existing)),
        "lost_to_all_m": coverage.length_m(lost & ~coverage.is_filled),
        "added_undetected_m": coverage.length_m(
            (chances.with_existing - chances.after > _SELDOM) & (chances.after < _SELDOM) & unfused
        ),
        "added_m": coverage.length_m(lost & ~coverage.lost(chances.with_existing) & unfused),
    }
    if not stretches:
        return values
    return values | {
        "stretches": listed([between(*one) for one in stretches], most=6),
        "first_m": stretches[0][0],
        "last_m": stretches[-1][1],
        "pd_before": chances.before[told].mean(),
        "pd_after": chances.after[told].mean(),
        "least_pd_after": chances.after[told].min(),
        "fused_pd_after": fused([chances.after, *coverage.infill.values()])[told].mean(),
    }


def _reason(receiver: Receiver, coverage: RouteCoverage, verdict: int) -> str:
    chances, route, told = coverage.chances, coverage.track.route.name, _told(coverage)
    if verdict == UNKNOWN:
        return (
            f"A loss on {route} cannot be ruled out: a figure of the radar, or terrain or a size, is missing."
        )
    if not told.any():
        harmless = f"The turbines cost {receiver.radar.name} no detection along {route}."
        return (
            f"{harmless} {receiver.rests_on_aids}"
            if (coverage.unaided_fall > coverage.limit).any()
            else harmless
        )
    stretches, is_typical = (
        coverage.track.stretches(coverage.along_route(told)),
        coverage.lost(chances.after).any(),
    )
    after = chances.after if is_typical else chances.cautious
    sentence = (
        f"{'Along' if is_typical else 'With strong echoes, along'} {distance(coverage.length_m(told))} of {route}, "
        f"{between(stretches[0][0], stretches[-1][1])} from its start, a {coverage.rcs_m2:.3g} m² target is detected "
        f"on {percentage(after[told].mean())} of scans, not {percentage(chances.before[told].mean())}."
    )
    if not (filled := told & coverage.is_filled).any():
        return sentence
    fillers = [name for name, chance in coverage.infill.items() if (chance[filled] > coverage.limit).any()]
    share = "all" if filled.sum() == told.sum() else distance(coverage.length_m(filled))
    return f"{sentence} {listed(fillers)} can fill {share} of that."
