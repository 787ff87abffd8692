"""How deep, how wide and how high is the shadow behind each tower, and behind towers in line?"""

from dataclasses import dataclass

import numpy as np
import shapely

from standoff.checks.check import SEARCH_RADARS, Check, Outcome
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.radars.radar import Radar
from standoff.model.words import compass, counted, distance
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.earth import ray_altitude_m
from standoff.scene.beams import any_in_doubt, range_limit_m
from standoff.scene.routes import track_for
from standoff.scene.scene import Scene
from standoff.scene.shapes import lon_lat
from standoff.scene.towers.shadow_lines import Axes, RouteShadow, Stretches, along_route
from standoff.scene.towers.shadows import TowerShadows, shadows_of
from standoff.scene.waters.water import seen_water_behind
from standoff.terrain.geodesy import within_bearing

_ROUTE_STEP_M, _MOST_ROUTE_POINTS = 2.0, 100_000
_NEAR_M = 1_000.0
_UNLIMITED_LENGTH_M = 100_000.0
_MOST_DRAWN = 500


@dataclass(frozen=True, eq=False)
class _Measured:
    """Arrays have one entry a turbine."""

    shadows: TowerShadows
    axes: Axes
    limit_db: float
    to_edge_m: Floats
    to_sea_m: Floats
    deep: Stretches
    reaches_targets: Bools
    routes: list[RouteShadow]
    # How much route it helps to shade as deep as the limit.
    deep_route_m: Floats
    # A turbine in line with it that could not be tried; −1 if there is none.
    untried: Ints


@dataclass(frozen=True, eq=False)
class _Judged:
    verdict: Ints
    is_lasting: Bools
    # The lasting shadow on another tower's axis that it takes part in; 0 if there is none.
    shared_m: Floats


def shadow(scene: Scene, radar: Radar) -> Outcome:
    """A concern if a shadow deeper than the limit falls on a route, or is longer than its limit."""
    if radar.wavelength_m is None:
        return Outcome([scene.unknown("shadow", radar.name, ["frequency"])])
    measured = _measure(scene, radar)
    judged, lines = _judge(scene, measured), measured.shadows.lines
    reasons = [_reason(scene, measured, judged, i) for i in range(len(scene.turbines))]
    table = scene.per_turbine("shadow", radar.name, judged.verdict, reasons, _values(scene, measured), lines)
    routes = [_on_route(scene, radar, route, measured.limit_db) for route in measured.routes]
    return Outcome([table, *routes], draw=lambda: _drawing(radar, measured))


def _measure(scene: Scene, radar: Radar) -> _Measured:
    shadows, limit_db = scene.shared(shadows_of, radar), scene.limit("shadow")
    to_edge_m = np.maximum(range_limit_m(scene, radar) - shadows.lines.range_m, 0)
    if radar.max_range_m is None:
        scene.assume(radar.name, "longest shadow", distance(_UNLIMITED_LENGTH_M), "For want of a max_range.")
        to_edge_m = np.full(len(to_edge_m), _UNLIMITED_LENGTH_M)
    axes = Axes(shadows, scene.terrain.sea_level_m or 0, scene.k_factor)
    to_sea_m = shadows.to_sea_m(axes.sea_amsl_m, scene.k_factor)
    deep = axes.longest_stretches(np.minimum(to_edge_m, to_sea_m), limit_db)
    kinds = ("shipping", "flight") if radar.kind == "primary" else ("shipping",)
    tracks = [
        track_for(scene, radar, route, _ROUTE_STEP_M, _MOST_ROUTE_POINTS)
        for route in scene.study.routes
        if route.kind in kinds
    ]
    routes = [along_route(shadows, track, scene.k_factor) for track in tracks]
    return _Measured(
        shadows=shadows,
        axes=axes,
        limit_db=limit_db,
        to_edge_m=to_edge_m,
        to_sea_m=to_sea_m,
        deep=deep,
        reaches_targets=seen_water_behind(scene, radar, deep.end_m),
        routes=routes,
        deep_route_m=sum((route.by_turbine_m(limit_db) for route in routes), np.zeros(len(to_edge_m))),
        untried=_untried_in_line(scene, shadows),
    )


def _untried_in_line(scene: Scene, shadows: TowerShadows) -> Ints:
    lines = shadows.lines
    in_doubt = (lines.is_unsure | (scene.doubt != "")) & ~lines.is_hidden & ~shadows.casts
    doubtful = np.flatnonzero(in_doubt & (lines.range_m < shadows.max_range_m))
    # Far behind a tower, its first Fresnel zone spans this angle to either side.
    zone_deg = np.minimum(np.degrees(np.sqrt(shadows.wavelength_m / np.maximum(lines.range_m, 1))), 90)
    untried = np.full(len(lines.range_m), -1)
    other, turbine = within_bearing(lines.bearing_deg[doubtful], zone_deg[doubtful], lines.bearing_deg)
    untried[turbine] = doubtful[other]
    turbine, other = within_bearing(lines.bearing_deg, zone_deg, lines.bearing_deg[doubtful])
    untried[turbine] = doubtful[other]
    return np.where(shadows.casts, untried, -1)


def _judge(scene: Scene, measured: _Measured) -> _Judged:
    is_lasting = (measured.deep.length_m > scene.limit("shadow_length")) & measured.reaches_targets
    shared_m = measured.axes.shared_m(measured.deep, is_lasting)
    harms = is_lasting | (shared_m > 0) | (measured.deep_route_m > 0)
    return _Judged(np.select([harms, measured.untried >= 0], [CONCERN, UNKNOWN], CLEAR), is_lasting, shared_m)


def _values(scene: Scene, measured: _Measured) -> dict[str, Floats]:
    shadows, lines, deep = measured.shadows, measured.shadows.lines, measured.deep
    edge_m, count = lines.range_m + measured.to_edge_m, len(lines.range_m)

    def top_amsl_m(range_m: Floats) -> Floats:
        return ray_altitude_m(lines.site.amsl_m, shadows.top_slope, range_m, scene.k_factor)

    measures = {
        "sector_deg": np.degrees(shadows.width_m(measured.to_edge_m) / edge_m),
        "length_m": deep.length_m,
        "length_alone_m": deep.alone_m,
        "towers_in_line": deep.towers,
        "depth_at_1km_db": measured.axes.depth_db(np.full(count, _NEAR_M)),
        "width_at_1km_m": shadows.width_m(_NEAR_M),
        "top_at_1km_amsl_m": top_amsl_m(lines.range_m + _NEAR_M),
        "depth_at_max_range_db": measured.axes.depth_db(measured.to_edge_m),
        "top_at_max_range_amsl_m": top_amsl_m(edge_m),
        "top_elevation_deg": np.degrees(np.arctan(shadows.top_slope)),
        "route_length_m": sum((route.by_turbine_m() for route in measured.routes), np.zeros(count)),
    }
    values = {"range_m": lines.range_m, "bearing_deg": lines.bearing_deg}
    return values | {name: np.where(shadows.casts, column, np.nan) for name, column in measures.items()}


def _reason(scene: Scene, measured: _Measured, judged: _Judged, i: int) -> str:
    if not measured.shadows.casts[i]:
        if not measured.to_edge_m[i]:
            return "It lies beyond the radar's range."
        return "The terrain hides its tower, so it adds no steady shadow."
    if judged.verdict[i] == UNKNOWN:
        other = scene.turbines.id[measured.untried[i]]
        return f"It stands in line with {other}, whose shadow is not known and may deepen its own."
    reason = _its_shadow(measured, judged, i)
    if route_m := measured.deep_route_m[i]:
        reason += (
            f" It falls on {distance(route_m)} of route that lies {measured.limit_db:g} dB or more in shadow."
        )
    return reason


def _its_shadow(measured: _Measured, judged: _Judged, i: int) -> str:
    deep, limit = measured.deep, f"{measured.limit_db:g} dB"
    bearing = f"On bearing {compass(measured.shadows.lines.bearing_deg[i])}"
    if judged.is_lasting[i] and deep.towers[i] > 1:
        return (
            f"{bearing} it and {counted(int(deep.towers[i]) - 1, 'other tower')} in line weaken echoes by {limit} or "
            f"more for {distance(deep.length_m[i])}. Alone, its shadow would be {distance(deep.alone_m[i])} long."
        )
    if judged.is_lasting[i]:
        return f"{bearing} it weakens echoes by {limit} or more for {distance(deep.length_m[i])} behind it."
    if judged.shared_m[i]:
        length = distance(judged.shared_m[i])
        return f"{bearing} it deepens the shadow of towers in line, which is {limit} or more for {length}."
    if not measured.reaches_targets[i]:
        return "Its shadow falls on land, or on water that the radar does not see."
    if deep.end_m[i] >= measured.to_sea_m[i] - 1:
        return f"The radar looks over its tip at the water from {distance(deep.end_m[i])} behind it."
    if deep.end_m[i] >= measured.to_edge_m[i] - 1:
        return f"Its shadow ends with the radar's range, {distance(deep.end_m[i])} behind it."
    return f"On its axis its shadow fades to under {limit} within {distance(deep.length_m[i])}."


def _on_route(scene: Scene, radar: Radar, shaded: RouteShadow, limit_db: float) -> FindingTable:
    track, deep = shaded.track, shaded.depth_db >= limit_db
    verdict = CONCERN if deep.any() else UNKNOWN if any_in_doubt(scene, radar) else CLEAR
    values = {
        "radar": radar.name,
        "length_m": track.length_m,
        "shadowed_m": len(np.unique(shaded.point)) * track.step_m,
        "affected_m": deep.sum() * track.step_m,
        "depth_db": shaded.depth_db.max(),
    }
    row = Row(scene.all_farms, verdict, _route_reason(shaded, verdict, limit_db), values)
    return FindingTable.of_rows("shadow", track.route.name, [row], via=radar.name)


def _route_reason(shaded: RouteShadow, verdict: int, limit_db: float) -> str:
    route = shaded.track.route.name
    if verdict == CLEAR:
        return f"No shadow of {limit_db:g} dB or more falls on {route}."
    if verdict == UNKNOWN:
        return (
            f"Shadows on {route} cannot be ruled out: some turbines lack terrain, a size or a sure position."
        )
    lengths_m = [end - start for start, end in shaded.track.stretches(shaded.depth_db >= limit_db)]
    return (
        f"{distance(sum(lengths_m))} of {route} lie in shadows up to {shaded.depth_db.max():.0f} dB deep, "
        f"at most {distance(max(lengths_m))} at a time."
    )


def _drawing(radar: Radar, measured: _Measured) -> Drawing:
    label = f"{radar.name}: echoes are {measured.limit_db:g} dB weaker or more"
    return Drawing([Layer(f"Shadows on {radar.name}", (Shape(_wedges(measured), label, "unknown"),))])


def _wedges(measured: _Measured) -> shapely.MultiPolygon:
    """The longest shadows, on the map."""
    shadows, lines, deep = measured.shadows, measured.shadows.lines, measured.deep
    polygons = []
    for i in np.argsort(-deep.length_m)[: min(np.count_nonzero(deep.length_m), _MOST_DRAWN)].tolist():
        behind_m = deep.end_m[i] - deep.length_m[i] * (1 - np.linspace(0, 1, 6) ** 2)
        range_m = np.maximum(lines.range_m[i] + behind_m, 1)
        half_deg = np.degrees(shadows.width_m(np.maximum(behind_m, 0), i) / 2 / range_m)
        outline_deg = lines.bearing_deg[i] + np.concatenate([half_deg, -half_deg[::-1]])
        polygons.append(
            shapely.Polygon(lon_lat(lines.site, outline_deg, np.concatenate([range_m, range_m[::-1]])))
        )
    return shapely.MultiPolygon(polygons)


SHADOW = Check(
    shadow,
    protects=SEARCH_RADARS,
    asks="What does its tower shade?",
    caveat="Shadows are those of the towers. Blades, which shade only in passing, are left out.",
    values={
        "length_m": "The longest unbroken stretch of its axis that is as deep as the limit, and above the sea.",
        "length_alone_m, towers_in_line": "That length with no other tower, and how many shade the stretch's end.",
        "sector_deg, top_elevation_deg": "Its width and its top, as seen from the radar.",
        "depth_at_1km_db, width_at_1km_m, top_at_1km_amsl_m": (
            "1 km behind the tower. Depths are two-way, on its axis, with the towers in line."
        ),
        "depth_at_max_range_db, top_at_max_range_amsl_m": "At the end of the radar's range.",
        "route_length_m": "How much route lies in it, at any depth.",
        "shadowed_m, depth_db": "On a route: the length in any shadow, and the deepest.",
    },
)
