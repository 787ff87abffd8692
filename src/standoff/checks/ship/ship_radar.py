"""Where on its lane does a ship's radar show false echoes or lose a small boat, and how far off does that end?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from standoff.checks.check import SHIP, Check, Outcome
from standoff.checks.ship.effects import BOAT, EFFECT_NAMES, EFFECTS, any_along
from standoff.checks.ship.harm import LaneHarm, lane_harm
from standoff.checks.ship.second_trip import may_fold_in
from standoff.checks.ship.wording import EFFECT_WORDS, Told, route_reason, turbine_reasons
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.radars.radar import Radar
from standoff.model.words import between, listed
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.receiver.processing import processing_of
from standoff.scene.scene import Scene, lacking
from standoff.scene.shapes import track_lines
from standoff.scene.waters.lanes import Lane

_BAND_DEG = 0.004


@dataclass(frozen=True, eq=False)
class LaneProfile:
    """For the report's figure, by station."""

    along_m: Floats
    nearest_m: Floats
    # By effect and station, how many turbines cause it.
    typical: Ints
    cautious: Ints


def ship_radar(scene: Scene, radar: Radar) -> Outcome:
    route = scene.study.route_of(radar)
    if isinstance(processing := processing_of(scene, radar), list):
        row = Row(scene.all_farms, UNKNOWN, lacking(radar.name, processing), {"radar": radar.name})
        on_route = FindingTable.of_rows("ship_radar", route.name, [row], via=radar.name)
        return Outcome([scene.unknown("ship_radar", radar.name, processing), on_route])
    harm = lane_harm(scene, radar)
    told = Told(scene, processing, harm, _doubtful(scene, radar, harm), may_fold_in(scene, radar, harm.lane))
    verdict, values = _judge(told), _turbine_values(harm)
    table = scene.per_turbine("ship_radar", radar.name, verdict, turbine_reasons(told, verdict), values)
    whole = max(int(verdict.max()), UNKNOWN if len(told.doubtful) else CLEAR)
    row = Row(
        scene.all_farms,
        whole,
        route_reason(told, whole),
        {"radar": radar.name} | _route_values(harm, scene.turbines.is_existing),
    )
    on_route = FindingTable.of_rows("ship_radar", route.name, [row], via=radar.name)
    lane = harm.lane
    counts = harm.typical.sum(axis=2), harm.cautious.sum(axis=2)
    profile = LaneProfile(lane.track.along_m[lane.stations], lane.nearest_m, *counts)
    return Outcome([table, on_route], [profile], lambda: Drawing([_layer(radar, harm)]))


def _doubtful(scene: Scene, radar: Radar, harm: LaneHarm) -> Ints:
    """The turbines that cannot be judged, and that the radar may have in range."""
    may_be_in_range = (
        harm.lane.closest_m <= (radar.max_range_m or np.inf)
    ) | scene.turbine_ground.is_misplaced
    return np.flatnonzero((scene.doubt != "") & may_be_in_range)


def _judge(told: Told) -> Ints:
    harm, shows = told.harm, any_along(told.harm.cautious, 0)
    is_open = harm.is_tried & (told.processing.beam.is_understated or len(told.doubtful) > 0)
    is_open |= told.may_fold_in
    return np.select(
        [(shows & ~harm.is_over_gap).any(axis=0), shows.any(axis=0) | is_open], [CONCERN, UNKNOWN], CLEAR
    )


def _on_lane(lane: Lane, typical: Bools, cautious: Bools, unaided_false_echo: Bools) -> dict[str, Any]:
    """From what shows, by effect and station. The stretches are the typical ones, or else the cautious."""
    stretches = lane.stretches(any_along((typical if typical.any() else cautious), 0))
    return {
        "affected_m": lane.length_m(any_along(typical, 0)),
        "cautious_m": lane.length_m(any_along(cautious, 0)),
        **{f"{name}_m": lane.length_m(shows) for name, shows in zip(EFFECT_NAMES, typical, strict=True)},
        "false_echo_m": lane.length_m(any_along(typical[:BOAT], 0)),
        "cautious_false_echo_m": lane.length_m(any_along(cautious[:BOAT], 0)),
        "unaided_false_echo_m": lane.length_m(unaided_false_echo),
        "stretches": listed([between(*one) for one in stretches]) if stretches else None,
        "first_m": stretches[0][0] if stretches else np.nan,
        "last_m": stretches[-1][1] if stretches else np.nan,
    }


def _distances(harm: LaneHarm) -> dict[str, Floats]:
    typical_m, cautious_m = harm.typical_passing_m, harm.cautious_passing_m
    return {
        "passing_distance_m": cautious_m.max(axis=0),
        "echo_passing_distance_m": cautious_m[:BOAT].max(axis=0),
        "typical_passing_distance_m": typical_m.max(axis=0),
        **{f"{name}_distance_m": one_m for name, one_m in zip(EFFECT_NAMES, typical_m, strict=True)},
        "boat_beside_m": np.where(harm.is_tried, harm.boat_beside_m, np.nan),
        "cautious_boat_beside_m": np.where(harm.is_tried, harm.cautious_boat_beside_m, np.nan),
        "boat_behind_m": np.where(harm.is_tried, harm.boat_behind_m, np.nan),
    }


def _turbine_values(harm: LaneHarm) -> dict[str, Any]:
    lane = harm.lane
    rows = [
        _on_lane(lane, harm.typical[..., i], harm.cautious[..., i], harm.unaided_false_echo[:, i])
        for i in range(len(harm.is_tried))
    ]
    on_lane = {
        name: np.array([row[name] for row in rows], object if name == "stretches" else float)
        for name in rows[0]
    }
    return (
        {"closest_m": lane.closest_m, "abeam_m": lane.track.along_m[lane.abeam]} | on_lane | _distances(harm)
    )


def _route_values(harm: LaneHarm, is_existing: Bools) -> dict[str, Any]:
    lane, tried, existing = harm.lane, harm.is_tried, any_along(harm.typical[..., is_existing], 2)
    return (
        {"length_m": lane.track.length_m, "closest_m": lane.closest_m.min()}
        | _on_lane(
            lane,
            any_along(harm.typical, 2),
            any_along(harm.cautious, 2),
            any_along(harm.unaided_false_echo, 1),
        )
        | {
            "existing_false_echo_m": lane.length_m(any_along(existing[:BOAT], 0)),
            "existing_boat_m": lane.length_m(existing[BOAT]),
        }
        | {name: one_m[tried].max() if tried.any() else np.nan for name, one_m in _distances(harm).items()}
    )


def _layer(radar: Radar, harm: LaneHarm) -> Layer:
    lane, typical = harm.lane, any_along(harm.typical, 2)

    def lines(stations: Bools) -> Any:
        return track_lines(lane.track, stations[lane.station_of])

    at_worst = any_along(harm.cautious, (0, 2)) & ~any_along(typical, 0)
    # The route's own line would hide a stretch that had no width.
    band = shapely.buffer(lines(any_along(harm.cautious, (0, 2))), _BAND_DEG)
    shapes = [Shape(band, f"{radar.name} may be disturbed here", "concern")]
    shapes += [Shape(lines(at_worst), f"{radar.name} is disturbed here only in the cautious case", "concern")]
    shapes += [
        Shape(lines(typical[effect]), f"{radar.name}: {EFFECT_WORDS[effect]} from here", "conflict")
        for effect in reversed(EFFECTS)
    ]
    return Layer(f"Where {radar.name} is disturbed", tuple(shapes), shown=True)


SHIP_RADAR = Check(
    ship_radar,
    protects=(SHIP,),
    asks="Where on its lane does a ship's radar show false echoes, or lose a small boat?",
    caveat=(
        "A ship's own hull is one reflector of its IALA type, and its masts count only as a stated funnel. Its roll, "
        "sea clutter, lobes from the sea's reflection and land between two turbines are left out. A turbine whose "
        "echo may come in on a later pulse is not judged. Ships' radars differ widely, and so do their settings."
    ),
    note=(
        "There is one finding for each turbine, and one for the route with the greatest of their distances. Figures "
        "are for the typical case unless they say otherwise. A distance is 0 if the effect shows at none."
    ),
    values={
        "closest_m, abeam_m": "The lane's nearest approach, and how far along the lane that is.",
        "affected_m, cautious_m": "The length of lane with any effect: typically, and in the cautious case.",
        "sidelobe_m, multiple_m, ghost_m, boat_m": (
            "That with side-lobe echoes, multiple echoes off the ship itself, ghosts off a second reflector, "
            "and a small boat lost."
        ),
        "false_echo_m, cautious_false_echo_m, unaided_false_echo_m": (
            "That with any of the first three: typically, in the cautious case, and without the assumed processing."
        ),
        "stretches, first_m, last_m": "Where on the lane, from its start; in the cautious case if typically nowhere.",
        "passing_distance_m, echo_passing_distance_m": (
            "In the cautious case, the least distance tried from which on all effects end, and the false echoes alone."
        ),
        "typical_passing_distance_m": "The first of those in the typical case.",
        "sidelobe_distance_m, multiple_distance_m, ghost_distance_m, boat_distance_m": "The same for each effect.",
        "boat_beside_m, boat_behind_m": "The farthest place tried, beside and behind the tower, with a boat lost.",
        "cautious_boat_beside_m": "The first of those in the cautious case.",
    },
    route_values={
        "existing_false_echo_m, existing_boat_m": "The lengths in which existing turbines have a part."
    },
)
