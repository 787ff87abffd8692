"""Does each proposed farm meet the four criteria of France's order of 26 August 2011, article 4-1?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from standoff.checks.check import Check, Outcome
from standoff.checks.weather.blockage import Blockage, blockage_lacks
from standoff.checks.weather.impact_zones import FRENCH_RULES, FarmZone, ImpactZones, ring_m
from standoff.checks.weather.levels import levels_of
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.radars.radar import Radar
from standoff.model.words import counted, distance, listed, percentage
from standoff.scene.reflectivity import is_filter_assumed
from standoff.scene.scene import Scene, lacking

# By the names of their values.
CRITERIA = ("blockage", "zone_length", "zone_gap", "site_gap")
MET, BROKEN, AT_TIMES, NOT_JUDGED, WAIVED = "met", "broken", "broken at times", "not judged", "does not apply"


@dataclass(frozen=True)
class _Limits:
    blockage: float
    length_m: float
    zone_gap_m: float
    site_gap_m: float


@dataclass(frozen=True, eq=False)
class _Farm:
    name: str
    # Some of its turbines stand in the ring, or may.
    is_near: bool
    blocked: float
    typical: FarmZone
    cautious: FarmZone
    # How many turbines in the ring cannot be judged: its own, and those of other farms.
    own_in_doubt: int
    others_in_doubt: int
    # Some of its turbines in the ring show, or may show, on tilts that the study does not list.
    meets_unlisted_tilts: bool
    # The keys without which its blockage is not known in full.
    blockage_lacks: list[str]


def french_criteria(scene: Scene, radar: Radar) -> Outcome:
    names = list(dict.fromkeys(scene.turbines.farm[~scene.turbines.is_existing]))
    if not names:
        return Outcome()
    if lacks := radar.lacks("frequency"):
        rows = [Row(name, UNKNOWN, lacking(radar.name, lacks), {}) for name in names]
        return Outcome([FindingTable.of_rows("french_criteria", radar.name, rows)])
    limits = _Limits(
        scene.limit("blockage") / 100,
        *map(scene.limit, ("impact_zone_length", "impact_zone_gap", "sensitive_site_gap")),
    )
    levels, level_dbz = scene.shared(levels_of, radar), scene.limit("impact_zone")
    typical, cautious = (
        ImpactZones(scene, radar, dbz, level_dbz) for dbz in (levels.typical_dbz, levels.cautious_dbz)
    )
    farms = [_farm(scene, radar, name, typical, cautious) for name in names]
    has_sites, rows = scene.study.sensitive_sites is not None, []
    for farm in farms:
        states = _judge(farm, limits, has_sites)
        reason = _reason(farm, states, limits, radar, has_sites)
        rows.append(Row(farm.name, _verdict(states, radar), reason, _values(farm) | states))
    return Outcome(
        [FindingTable.of_rows("french_criteria", radar.name, rows)],
        draw=lambda: Drawing(_layers(scene, radar, typical, farms)),
    )


def _farm(scene: Scene, radar: Radar, name: str, typical: ImpactZones, cautious: ImpactZones) -> _Farm:
    levels = scene.shared(levels_of, radar)
    near = (scene.sightlines(radar).range_m <= ring_m(radar)) | scene.turbine_ground.is_misplaced
    own = near & (scene.turbines.farm == name)
    blocked, lacks = np.nan, blockage_lacks(radar)
    if not lacks:
        blockage = scene.shared(Blockage, radar)
        blocked = float(np.maximum(blockage.blamed, blockage.own.max(axis=0))[own].max(initial=0))
        # A higher beam can lose more than the known one only to a rotor that stands above its axis.
        is_above = blockage.may_meet_higher_tilts & (blockage.tip_deg > blockage.tilts_deg[0])
        lacks = ["tilts"] if (own & is_above).any() else []
    return _Farm(
        name=name,
        is_near=bool(own.any()),
        blocked=blocked,
        typical=typical.of_farm(name),
        cautious=cautious.of_farm(name),
        own_in_doubt=int((own & levels.is_in_doubt).sum()),
        others_in_doubt=int((near & ~own & levels.is_in_doubt).sum()),
        meets_unlisted_tilts=bool((own & levels.is_worse_unlisted(scene.limit("impact_zone"))).any()),
        blockage_lacks=lacks,
    )


def _judge(farm: _Farm, limits: _Limits, has_sites: bool) -> dict[str, str]:
    """The state of each criterion."""
    if not farm.is_near:
        return dict.fromkeys(CRITERIA, WAIVED)

    def breaks(zone: FarmZone) -> list[bool]:
        too_much = (
            zone.length_m > limits.length_m,
            zone.other_zone.distance_m < limits.zone_gap_m,
            zone.site.distance_m < limits.site_gap_m,
        )
        return [farm.blocked > limits.blockage, *(zone.changes_joint_zone and one for one in too_much)]

    is_partial = farm.own_in_doubt > 0 or farm.meets_unlisted_tilts
    changes = farm.cautious.changes_joint_zone or farm.typical.changes_joint_zone
    is_open = [
        farm.own_in_doubt + farm.others_in_doubt > 0 or bool(farm.blockage_lacks),
        is_partial,
        is_partial or (changes and farm.others_in_doubt > 0),
        is_partial or (changes and not has_sites),
    ]
    is_waived = [False, *[not changes] * 3]
    conditions = np.array([breaks(farm.typical), breaks(farm.cautious), is_open, is_waived])
    states = np.select(list(conditions), [BROKEN, AT_TIMES, NOT_JUDGED, WAIVED], MET)
    return dict(zip(CRITERIA, states.tolist(), strict=True))


def _verdict(states: dict[str, str], radar: Radar) -> int:
    broken = CONFLICT if radar.rules == FRENCH_RULES else CONCERN
    verdicts = {BROKEN: broken, AT_TIMES: CONCERN, NOT_JUDGED: UNKNOWN}
    return max(verdicts.get(state, CLEAR) for state in states.values())


def _values(farm: _Farm) -> dict[str, Any]:
    zone = farm.typical
    return {
        "turbine_blockage_fraction": farm.blocked,
        "zone_area_km2": zone.area_m2 / 1e6,
        "zone_length_m": zone.length_m,
        "cautious_zone_length_m": farm.cautious.length_m,
        "nearest_zone": zone.other_zone.name,
        "zone_gap_m": zone.other_zone.distance_m,
        "nearest_site": zone.site.name,
        "site_gap_m": zone.site.distance_m,
        "changes_joint_zone": zone.changes_joint_zone,
    }


def _reason(farm: _Farm, states: dict[str, str], limits: _Limits, radar: Radar, has_sites: bool) -> str:
    if not farm.is_near:
        return f"None of its turbines stands within {distance(ring_m(radar))}, where France's criteria apply."
    if set(states.values()) == {NOT_JUDGED}:
        return " ".join(
            ["France's criteria cannot be judged.", *_open_sentences(farm, states, radar, has_sites)]
        )
    rule = (
        "France's criteria"
        if radar.rules == FRENCH_RULES
        else "France's criteria, which are only guidance here"
    )
    sentences: list[str] = []
    for state, lead, zone in (
        (BROKEN, f"It breaks {rule}", farm.typical),
        (AT_TIMES, f"When its echoes are strong, it breaks {rule}", farm.cautious),
    ):
        if faults := [_fault(name, farm, zone, limits) for name in CRITERIA if states[name] == state]:
            sentences.append(f"{'When its echoes are strong' if sentences else lead}: {listed(faults)}.")
    if not sentences:
        sentences.append(
            f"{'As far as can be judged, it' if NOT_JUDGED in states.values() else 'It'} meets {rule}."
        )
        if farm.typical.length_m:
            sentences.append(f"Its impact zone is typically {distance(farm.typical.length_m)} long.")
    if WAIVED in states.values():
        sentences.append("It adds nothing to the joint impact zone, so only blockage counts.")
    if BROKEN not in states.values() and is_filter_assumed(radar):
        sentences.append("Without the assumed clutter filter its zone could be larger.")
    return " ".join(sentences + _open_sentences(farm, states, radar, has_sites))


def _fault(criterion: str, farm: _Farm, zone: FarmZone, limits: _Limits) -> str:
    if criterion == "blockage":
        return f"{percentage(farm.blocked, 1)} of the beam is blocked (at most {percentage(limits.blockage)})"
    if criterion == "zone_length":
        return f"its impact zone is {distance(zone.length_m)} long (at most {distance(limits.length_m)})"
    if criterion == "zone_gap":
        apart_m, other, least_m = (
            zone.other_zone.distance_m,
            f"that of {zone.other_zone.name}",
            limits.zone_gap_m,
        )
    else:
        apart_m, other, least_m = zone.site.distance_m, f"the site {zone.site.name}", limits.site_gap_m
    return f"its impact zone lies {distance(apart_m)} from {other} (at least {distance(least_m)})"


def _open_sentences(farm: _Farm, states: dict[str, str], radar: Radar, has_sites: bool) -> list[str]:
    sentences = []
    if states["site_gap"] == NOT_JUDGED and not has_sites:
        sentences.append(
            "The distance to sensitive sites is not judged: the study lists no [[sensitive_site]]."
        )
    if in_doubt := farm.own_in_doubt + farm.others_in_doubt:
        sentences.append(f"{counted(in_doubt, 'turbine')} near the radar cannot be judged.")
    if lacks := farm.blockage_lacks or (["tilts"] if farm.meets_unlisted_tilts else []):
        sentences.append(lacking(radar.name, lacks))
    return sentences


def _layers(scene: Scene, radar: Radar, zones: ImpactZones, farms: list[_Farm]) -> list[Layer]:
    shapes = [
        Shape(zones.outline(farm.typical), f"{radar.name}: the impact zone of {farm.name}", "concern")
        for farm in farms
        if farm.typical.area_m2
    ]
    nearest = {zone.site.name for farm in farms for zone in (farm.typical, farm.cautious)}
    shapes += [
        Shape(shapely.Point(site.lon, site.lat), f"Sensitive site: {site.name}")
        for site in scene.study.sensitive_sites or ()
        if site.name in nearest
    ]
    return [Layer(f"Impact zones on {radar.name}", tuple(shapes))] if shapes else []


FRENCH_CRITERIA = Check(
    french_criteria,
    protects=("weather",),
    asks="Does each proposed farm meet France's four criteria?",
    caveat=(
        "France's order leaves the impact zone to approved methods, and this is not one of them. "
        "Each [[farm]] counts as one installation, however far its turbines are spread."
    ),
    note="One finding for each proposed farm. Figures are of the typical case, unless they say otherwise.",
    values={
        ", ".join(
            CRITERIA
        ): f"Each criterion: `{MET}`, `{BROKEN}`, `{AT_TIMES}`, `{NOT_JUDGED}` or `{WAIVED}`.",
        "turbine_blockage_fraction": "The most blocked of a beam in which one of its own blocks over 0.2 %.",
        "zone_area_km2, zone_length_m": "Its impact zone, and the distance between that zone's farthest points.",
        "cautious_zone_length_m": "The same with every turbine at its `cautious_dbz`.",
        "nearest_zone, zone_gap_m": "The farm whose zone is nearest, and how far that is from its own.",
        "nearest_site, site_gap_m": "The nearest sensitive site, and how far that is from its zone.",
        "changes_joint_zone": "Whether it enlarges the zone of the existing turbines.",
    },
)
