"""Which safeguarding zone does the turbine stand in?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.checks.check import ALL_RADARS, Check, Outcome
from standoff.model.findings import CLEAR, UNKNOWN, VERDICTS, Verdict, or_null
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.radars.radar import Radar
from standoff.model.radars.rules import RuleSet, Zone
from standoff.model.words import counted, distance
from standoff.physics.arrays import Bools, Ints
from standoff.scene.beams import range_limit_m
from standoff.scene.ground.sightlines import Sightlines
from standoff.scene.scene import Scene
from standoff.scene.shapes import circle
from standoff.scene.zones import outer_range_m, tilts_entered, zones_for

_OUTSIDE = -1
# A smaller ring has no room for its tag on the map.
_SMALLEST_TAGGED_M = 1_000.0


@dataclass(frozen=True, eq=False)
class _Zoning:
    """Where each turbine stands among the zones that apply to a radar."""

    rules: RuleSet
    # The study names no rule for the radar, so this one may not apply.
    is_guidance: bool
    zones: list[Zone]
    lines: Sightlines
    # None if no zone counts tilts, or the scan is not known.
    tilts: Ints | None
    # The first zone that each turbine is in, or may be in.
    first: Ints
    is_certain: Bools


def zone(scene: Scene, radar: Radar) -> Outcome:
    zoning = _zoning(scene, radar)
    reasons = [_reason(scene, zoning, i) for i in range(len(scene.turbines))]
    _note_taller_turbines(scene, radar, zoning, reasons)
    table = scene.per_turbine("zone", radar.name, _judge(zoning), reasons, _values(zoning))
    return Outcome([table], draw=lambda: Drawing([_rings(scene, radar, zoning.zones)]))


def _needs_sight(one: Zone) -> bool:
    return one.in_sight or one.min_tilts > 0


def _zoning(scene: Scene, radar: Radar) -> _Zoning:
    rules, lines = scene.study.rules_for(radar), scene.sightlines(radar)
    zones = zones_for(radar, rules)
    tilts = tilts_entered(scene, radar, rules) if any(one.min_tilts for one in zones) else None
    first, is_certain = np.full(len(scene.turbines), _OUTSIDE), np.full(len(scene.turbines), bool(zones))
    for index, one in enumerate(zones):
        if one.in_range:
            # For the note that it makes if the radar has none.
            range_limit_m(scene, radar)
        inside = (first == _OUTSIDE) & (lines.range_m <= outer_range_m(radar, one))
        if _needs_sight(one):
            inside &= ~lines.is_hidden
        if one.min_tilts and tilts is not None:
            inside &= (tilts >= one.min_tilts) | (scene.doubt != "")
        first[inside] = index
        if one.min_tilts and tilts is None:
            is_certain[inside] = False
        elif _needs_sight(one):
            is_certain[inside] = lines.is_in_sight[inside]
    return _Zoning(rules, radar.rules is None, zones, lines, tilts, first, is_certain)


def _judge(zoning: _Zoning) -> Ints:
    by_zone = np.array([*(VERDICTS.index(Verdict(one.verdict)) for one in zoning.zones), CLEAR])
    return np.where(zoning.is_certain, by_zone[zoning.first], UNKNOWN)


def _values(zoning: _Zoning) -> dict[str, NDArray[Any]]:
    names = np.array([*(one.name for one in zoning.zones), zoning.rules.outside], object)
    values = {
        "range_m": zoning.lines.range_m,
        "zone": or_null(zoning.is_certain, names[zoning.first]),
        "rule": np.full(len(zoning.first), zoning.rules.source, object),
    }
    if zoning.tilts is not None:
        values["tilts_entered"] = or_null(~zoning.lines.is_unsure, zoning.tilts)
    return values


def _reason(scene: Scene, zoning: _Zoning, i: int) -> str:
    if not zoning.zones:
        return "The rule goes by band, and the radar has no frequency in a band that it covers."
    where = f"at {distance(zoning.lines.range_m[i])}"
    asks = "the default rule, which is only guidance, would ask" if zoning.is_guidance else "the rule asks"
    if zoning.first[i] == _OUTSIDE:
        return f"{zoning.rules.outside}, {where}: {asks} for nothing."
    one = zoning.zones[zoning.first[i]]
    if one.min_tilts and zoning.tilts is None:
        return "The rule counts tilts. Give tilts and beamwidth_v."
    if not zoning.is_certain[i]:
        return f"{one.name} if it is in sight. {scene.doubt[i] or zoning.lines.describe_gap(i)}"
    if _needs_sight(one):
        where += " and in sight"
    return f"{one.name}, {where}: {asks} for {one.asks}." if one.asks else f"{one.name}, {where}."


def _note_taller_turbines(scene: Scene, radar: Radar, zoning: _Zoning, reasons: list[str]) -> None:
    tallest_m, tip_agl_m = zoning.rules.tallest_tip_m, zoning.lines.tip_agl_m
    if not tallest_m or not (taller := np.flatnonzero(tip_agl_m > tallest_m).tolist()):
        return
    drawn_for = f"drawn up for turbines up to {tallest_m:g} m tall"
    scene.warn(
        f"The zones of {radar.name} were {drawn_for}; this study has {counted(len(taller), 'taller one')}."
    )
    for i in taller:
        reasons[i] += f" The zones were {drawn_for}; this one is {tip_agl_m[i]:.0f} m."


def _rings(scene: Scene, radar: Radar, zones: list[Zone]) -> Layer:
    rings: dict[float, Shape] = {}
    for one in zones:
        if np.isfinite(radius_m := outer_range_m(radar, one)) and radius_m not in rings:
            label = f"{radar.name}: {one.name}, {distance(radius_m)}"
            if one.in_sight:
                label += " if in sight"
            if radar.rules is None:
                label += " (guidance)"
            tag = distance(radius_m) if radius_m > _SMALLEST_TAGGED_M else ""
            rings[radius_m] = Shape(circle(scene.site(radar), radius_m), label, one.verdict, tag)
    return Layer(f"Zones of {radar.name}", tuple(rings.values()), shown=True)


ZONE = Check(
    zone,
    protects=ALL_RADARS,
    asks="Which safeguarding zone is it in?",
    caveat=(
        "Most distances of the built-in zones come from secondary sources. Confirm them with the authority."
    ),
    values={
        "zone, rule": "The zone's name, and the source of the rule set.",
        "tilts_entered": "How many of the radar's tilts the turbine reaches, for rules that count them.",
    },
)
