"""What a radar would cover and disturb from one place, with one mast."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from standoff.checks.microwave.link_interference import link_interference
from standoff.checks.radar.line_of_sight import line_of_sight
from standoff.checks.radar.zone import zone
from standoff.checks.secondary.secondary_radar import secondary_radar
from standoff.model.findings import CLEAR, CONFLICT, UNKNOWN, FindingTable
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools
from standoff.planning.siting.losses import loss_of
from standoff.planning.siting.places import Place
from standoff.planning.siting.targets import Targets, visible_targets
from standoff.scene.scene import Scene
from standoff.scene.zones import height_rules


@dataclass(frozen=True)
class Candidate:
    """One place with one mast. A figure that does not apply, or cannot be had, is None."""

    rank: int
    # 1 if no other candidate is at least as good in everything; 2 if only those of front 1 are; and so on.
    front: int
    name: str
    lat: float
    lon: float
    ground_amsl_m: float
    height_agl_m: float
    coverage_fraction: float
    unknown_fraction: float
    # These count what cannot be judged as well.
    turbines_in_sight: int
    zone_conflicts: int
    ssr_turbines: int | None
    ssr_route_m: float | None
    links_disturbed: int | None
    worst_i_over_n_db: float | None
    # The share of the target that it covers and the other radars of its kind are not known to.
    infill_fraction: float | None
    # What all the turbines cost it, as the assessment measures that; and the share of the target that is then left.
    lost_area_km2: float | None = None
    lost_route_m: float | None = None
    left_fraction: float = 0.0


def evaluate(
    whole: Scene, radar: Radar, place: Place, height_m: float, targets: Targets, seen_by_others: Bools | None
) -> Candidate:
    """Not yet ranked. What is assumed on the way is noted in the whole scene."""
    trial = radar.model_copy(
        update={"lat": place.lat, "lon": place.lon, "height_agl_m": height_m, "altitude_amsl_m": None}
    )
    # The baseline is no turbine at all, since the radar has to live with the existing ones too.
    turbines = replace(whole.turbines, is_existing=np.zeros(len(whole.turbines), bool))
    scene = Scene(
        replace(whole.study, radars=(trial,), turbines=turbines), whole.terrain, whole.turbine_ground
    )
    scene.seeks_remedies = False
    covered, unknown = visible_targets(scene, trial, targets)
    candidate = Candidate(
        rank=0,
        front=0,
        name=place.name,
        lat=place.lat,
        lon=place.lon,
        ground_amsl_m=scene.site(trial).ground_amsl_m,
        height_agl_m=height_m,
        coverage_fraction=float(covered.mean()),
        unknown_fraction=float(unknown.mean()),
        turbines_in_sight=0,
        zone_conflicts=0,
        ssr_turbines=None,
        ssr_route_m=None,
        links_disturbed=None,
        worst_i_over_n_db=None,
        infill_fraction=None if seen_by_others is None else float((covered & ~seen_by_others).mean()),
    )
    candidate = replace(candidate, left_fraction=candidate.coverage_fraction)
    if len(scene.turbines):
        loss = loss_of(scene, trial, targets)
        candidate = replace(
            _with_turbines(candidate, scene, trial),
            lost_area_km2=loss.area_km2,
            lost_route_m=loss.route_m,
            left_fraction=max(candidate.coverage_fraction - loss.fraction, 0.0),
        )
    candidate = _with_links(candidate, scene)
    whole.assumptions |= scene.assumptions
    whole.warnings |= scene.warnings
    scene.drop_shared()
    return candidate


def _with_turbines(candidate: Candidate, scene: Scene, radar: Radar) -> Candidate:
    in_sight = int((line_of_sight(scene, radar).tables[0].verdict != CLEAR).sum())
    candidate = replace(candidate, turbines_in_sight=in_sight, zone_conflicts=_zone_conflicts(scene, radar))
    if radar.kind != "secondary":
        return candidate
    tables = scene.shared(secondary_radar, radar).tables
    is_harmful = np.any([table.verdict != CLEAR for table in tables if not table.via], axis=0)
    route_m = _affected_route_m([table for table in tables if table.via])
    return replace(candidate, ssr_turbines=int(np.sum(is_harmful)), ssr_route_m=route_m)


def _zone_conflicts(scene: Scene, radar: Radar) -> int:
    """With the turbines that cannot be judged, if a conflict zone may reach them."""
    table, outer_m = zone(scene, radar).tables[0], height_rules(scene, radar, ("conflict",))[:, 0]
    may_conflict = (table.verdict == UNKNOWN) & (table.numbers("range_m") <= outer_m.max(initial=-1))
    return table.count(CONFLICT) + int(may_conflict.sum())


def _affected_route_m(tables: Sequence[FindingTable]) -> float | None:
    """Each route's longest affected stretch, summed. A route that cannot be judged counts whole."""
    longest_m: dict[str, float] = {}
    for table in tables:
        harmed_m = np.where(table.verdict == UNKNOWN, table.numbers("length_m"), table.numbers("affected_m"))
        longest_m[table.victim] = max(longest_m.get(table.victim, 0), harmed_m.max())
    return float(sum(longest_m.values())) if longest_m else None


def _with_links(candidate: Candidate, scene: Scene) -> Candidate:
    by_link = [
        link_interference(scene, link, with_remedies=False).tables
        for link in scene.study.links
        if link.kind == "microwave"
    ]
    if not (tables := [table for each_way in by_link for table in each_way]):
        return candidate
    levels_db = [float(table.numbers("i_over_n_db")[0]) for table in tables if table.verdict[0] != UNKNOWN]
    return replace(
        candidate,
        links_disturbed=sum(any(table.verdict[0] != CLEAR for table in each_way) for each_way in by_link),
        worst_i_over_n_db=max(levels_db, default=None),
    )
