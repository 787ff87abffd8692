"""What does each turbine do to a secondary radar by itself, and in what does it have a part?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.checks.secondary.airspace import Airspace, flat_airspace, places_at
from standoff.checks.secondary.effects import (
    EFFECTS,
    HARMS,
    MISSED_OR_FALSE,
    MODE_NAMES,
    RESTS_ON_PATTERN,
    column_of,
    decoder_sentence,
)
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable
from standoff.model.radars.radar import Radar
from standoff.model.words import area, between, distance, height
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.decibels import to_db
from standoff.physics.earth import ray_altitude_m
from standoff.physics.radar.shadows import in_phase_shadow_length_m, shadow_width_m
from standoff.physics.secondary import replies, surveys
from standoff.physics.secondary.replies import BEARING, EFFECT_COUNT, FALSE_TARGET, MAYBE_FALSE, SHADOW
from standoff.physics.secondary.ssr import REPLY_WAVELENGTH_M
from standoff.physics.secondary.surveys import AREA, CEILING_M, FAR, NEAR, TOP, Blame, has
from standoff.scene.memory import row_names
from standoff.scene.scene import Scene

# Towers that pass a limit only together are sought at these shares of the range, and slopes over the cover's edge.
_JOINT_RANGES = np.geomspace(0.02, 0.999, 16)
_JOINT_SLOPES = np.array([0.0001, 0.005])
_COMBINATIONS = np.arange(1 << EFFECT_COUNT)


@dataclass(frozen=True, eq=False)
class OnRoutes:
    """By turbine, over all the routes that were added."""

    # By effect too: whether it has a part in it.
    has_part: Bools
    # By each set of effects that a finding names: the length that it affects by itself.
    alone_m: dict[int, Floats]
    bearing_error_rad: Floats

    @classmethod
    def none(cls, count: int) -> "OnRoutes":
        sets = (*EFFECTS.values(), *MISSED_OR_FALSE.values())
        return cls(
            np.zeros((count, EFFECT_COUNT), bool), {one: np.zeros(count) for one in sets}, np.zeros(count)
        )

    def add(self, blame: Blame, step_m: float, each_alone: bool = False) -> None:
        has_part = blame.parts > 0
        if each_alone:
            has_part &= blame.alone[:, 1:].any(axis=1, keepdims=True)
        self.has_part[:] |= has_part
        np.maximum(self.bearing_error_rad, blame.bearing_error_rad, out=self.bearing_error_rad)
        harming = np.flatnonzero(blame.parts.any(axis=1))
        counts = blame.alone[harming]
        for effects, length_m in self.alone_m.items():
            length_m[harming] += counts[:, has(_COMBINATIONS, effects)].sum(axis=1) * step_m


@dataclass(frozen=True, eq=False)
class Aloft:
    """By turbine, from its floor up."""

    floor_m: Floats
    # By effect too, as `surveys.alone` gives them.
    extents: Floats
    bearing_error_rad: Floats
    joint_error_rad: Floats
    # By effect too: whether it has a part in what the turbines do together.
    has_part: Bools
    # By effect too: whether it would have the effect with no elevation pattern, if that is assumed.
    without_pattern: Bools


def survey(scene: Scene, radar: Radar, airspace: Airspace, floor_m: Floats) -> Aloft:
    def alone(one: Airspace) -> tuple[Floats, Floats]:
        def surveyed(new: Ints) -> Floats:
            figures = one.turbines[new], floor_m[new], one.edge_m
            extents, error_rad = surveys.alone(one.interrogator, one.dwell, one.sky, *figures)
            return np.column_stack([*extents.swapaxes(0, 1), error_rad])

        rows = scene.memory.rows(
            (survey, radar, one is airspace), row_names(*one.turbines.T, floor_m), surveyed
        )
        return rows[:, :-1].reshape(len(rows), EFFECT_COUNT, AREA + 1), rows[:, -1]

    extents, error_rad = alone(airspace)
    if scene.each_alone:
        nothing = np.zeros(extents.shape[:2], bool)
        return Aloft(floor_m, extents, error_rad, error_rad, nothing, nothing)
    flat = alone(scene.shared(flat_airspace, radar))[0] if airspace.pattern_is_assumed else extents
    _, blame = airspace.scans(scene.kept((_low_places, radar), lambda: _low_places(airspace)), floor_m)
    return Aloft(floor_m, extents, error_rad, blame.joint_error_rad, blame.parts > 0, flat[:, :, AREA] > 0)


def _low_places(airspace: Airspace) -> Floats:
    """At the lower edge of the radar's cover, where an aircraft is behind most towers."""
    sky, range_m = airspace.sky, (airspace.edge_m * _JOINT_RANGES).repeat(len(_JOINT_SLOPES))
    cells = sky.terrain[:, np.searchsorted(airspace.ring_range_m[:-1], range_m)]
    slope = cells[..., surveys.COVER_SLOPE] + np.tile(_JOINT_SLOPES, len(_JOINT_RANGES))
    amsl_m = sky.antenna_amsl_m + slope * range_m + sky.curvature_per_m * range_m**2
    ground_m = np.where(range_m <= sky.mapped_m, cells[..., surveys.GROUND], -np.inf)
    amsl_m = np.clip(amsl_m, ground_m + sky.clearance_m, CEILING_M)
    return places_at(range_m, airspace.sector_bearing_deg[:, None], amsl_m)


def _shadow_values(scene: Scene, airspace: Airspace) -> dict[str, Floats]:
    """The shadow that is deeper than its limit, and what the link has in hand in it at full range."""
    rows, radar, sky, edge_m = airspace.turbines, airspace.interrogator, airspace.sky, airspace.edge_m
    range_m, tower_m, top_slope = rows[:, replies.RANGE], rows[:, replies.WIDTH], rows[:, replies.TOP_SLOPE]
    behind_m = np.maximum(edge_m - range_m, 1)
    length_m = np.minimum(
        in_phase_shadow_length_m(tower_m, range_m, REPLY_WAVELENGTH_M, scene.limit("shadow")), behind_m
    )
    field = np.minimum(tower_m / np.sqrt(REPLY_WAVELENGTH_M * range_m * behind_m / edge_m), 0.9)
    share = np.interp(
        np.sin(np.arctan(top_slope)), np.linspace(-1, 1, len(sky.elevation_share)), sky.elevation_share
    )
    stc = max(radar.stc_range_m / edge_m, 1) ** radar.stc_exponent
    values = {
        "length_m": length_m,
        "width_m": shadow_width_m(tower_m, range_m, length_m, REPLY_WAVELENGTH_M),
        "top_amsl_m": ray_altitude_m(sky.antenna_amsl_m, top_slope, range_m + length_m, scene.k_factor),
        "margin_db": to_db(
            min(radar.uplink_m2, radar.downlink_m2 / stc) * share * ((1 - field) / edge_m) ** 2
        ),
    }
    casts = np.isfinite(rows[:, replies.CLEAR_SLOPE])
    return {name: np.where(casts, column, np.nan) for name, column in values.items()}


def _values(
    scene: Scene, radar: Radar, airspace: Airspace, aloft: Aloft, on_routes: OnRoutes, key: tuple[str, str]
) -> dict[str, NDArray[Any]]:
    (_, mode), effect, lines = key, EFFECTS[key], scene.sightlines(radar)
    extent = aloft.extents[:, column_of(effect)]
    near_m, far_m, top_m = (np.where(extent[:, AREA] > 0, extent[:, one], np.nan) for one in (NEAR, FAR, TOP))
    measures = {
        "terrain_loss_db": 0 - to_db(airspace.terrain_share),
        "echo_reach_m": airspace.turbines[:, replies.REACH],
        "near_m": near_m,
        "far_m": far_m,
        "top_amsl_m": top_m,
        "area_km2": extent[:, AREA] / 1e6,
        "route_m": on_routes.alone_m[effect],
        "missed_or_false_m": on_routes.alone_m[MISSED_OR_FALSE[mode]],
    }
    if effect == SHADOW:
        shadow = _shadow_values(scene, airspace)
        measures |= shadow | {"top_amsl_m": np.fmax(top_m, shadow["top_amsl_m"])}
    if effect == BEARING:
        measures["bearing_error_deg"] = np.degrees(
            np.maximum(aloft.bearing_error_rad, on_routes.bearing_error_rad)
        )
        measures["joint_bearing_error_deg"] = np.degrees(
            np.maximum(aloft.joint_error_rad, aloft.bearing_error_rad)
        )
        measures["route_bearing_error_deg"] = np.degrees(on_routes.bearing_error_rad)
    return {
        "mode": np.full(len(extent), mode, object),
        "range_m": lines.range_m,
        "floor_amsl_m": aloft.floor_m,
        "on_route": on_routes.has_part[:, column_of(effect)],
        **{name: np.where(lines.is_unsure, np.nan, column) for name, column in measures.items()},
    }


def _verdicts(aloft: Aloft, on_routes: OnRoutes, effect: int) -> Ints:
    does = (aloft.extents[:, :, AREA] > 0) | aloft.has_part | on_routes.has_part
    may_do = does[:, column_of(MAYBE_FALSE)] & (effect == FALSE_TARGET)
    return np.select([does[:, column_of(effect)], may_do], [CONCERN, UNKNOWN], CLEAR)


def _reasons(
    airspace: Airspace, aloft: Aloft, key: tuple[str, str], verdicts: Ints, values: dict[str, NDArray[Any]]
) -> list[str]:
    (check, mode), effect = key, EFFECTS[key]
    subject, harm = MODE_NAMES[mode], HARMS[check]
    without_stc = (
        " That is if the radar has no STC." if effect == FALSE_TARGET and airspace.stc_is_assumed else ""
    )

    in_cover = ", above the limit ssr_elevation" if effect & (SHADOW | BEARING) else ""
    decoder = f" {decoder_sentence(airspace.reply_limit_db(mode))}" if check == "ssr_reply" else ""

    def reason(i: int) -> str:
        if verdicts[i] == UNKNOWN:
            return f"{subject}: unknown terrain may mask aircraft near it from the pulse that suppresses false replies."
        if verdicts[i] == CLEAR:
            rests = f" {RESTS_ON_PATTERN}" if aloft.without_pattern[i, column_of(effect)] else ""
            return f"{subject}: it causes no {harm} from {height(aloft.floor_m[i])} up{in_cover}.{decoder}{rests}"
        places = []
        if values["area_km2"][i] > 0:
            places.append(
                f"over {area(values['area_km2'][i] * 1e6)}, for aircraft "
                f"{between(values['near_m'][i], values['far_m'][i])} out and up to about "
                f"{height(round(values['top_amsl_m'][i], -2))}"
            )
        if values["route_m"][i] > 0:
            places.append(f"along {distance(values['route_m'][i])} of routes")
        if not places:
            where = "on a route" if values["on_route"][i] else "at the lower edge of the radar's cover"
            if effect == BEARING and not values["on_route"][i]:
                where = f"of up to {values['joint_bearing_error_deg'][i]:.2f}° r.m.s. {where}"
            return f"{subject}: with other turbines, though not by itself, it causes {harm} {where}."
        size = f" of up to {values['bearing_error_deg'][i]:.2f}° r.m.s." if effect == BEARING else ""
        return f"{subject}: {harm}{size} {', and '.join(places)}.{without_stc}"

    return [reason(i) for i in range(len(verdicts))]


def turbine_tables(
    scene: Scene, radar: Radar, airspace: Airspace, aloft: Aloft, on_routes: OnRoutes
) -> list[FindingTable]:
    tables = []
    for key, effect in EFFECTS.items():
        values = _values(scene, radar, airspace, aloft, on_routes, key)
        verdicts = _verdicts(aloft, on_routes, effect)
        reasons = _reasons(airspace, aloft, key, verdicts, values)
        tables.append(
            scene.per_turbine(key[0], radar.name, verdicts, reasons, values, scene.sightlines(radar))
        )
    return tables
