"""An assessment as layers of features: what the GeoPackage, the GeoJSON file and the KMZ all hold."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from standoff.checks.catalogue import left_unchecked
from standoff.model.assessment import Assessment
from standoff.model.findings import CLEAR, UNKNOWN, VERDICTS, Value, plain_values
from standoff.model.impacts import GRADES
from standoff.model.quantities.fields import Antenna
from standoff.physics.arrays import Floats, Ints, Real
from standoff.physics.earth import ray_altitude_m, ray_slope
from standoff.scene.ground.placement import Site
from standoff.terrain.geodesy import destination, range_and_bearing, wrap_deg

NOT_ASSESSED = "not assessed"
# By verdict code. The code −1, for what no check reached, must not read as clear.
_VERDICT_WORDS = np.array([*(verdict.value for verdict in VERDICTS), NOT_ASSESSED], object)
_GRADE_WORDS = np.array([*(grade.value for grade in GRADES), NOT_ASSESSED], object)
_RAY_POINTS = 9
_ROUTE_STEP_M, _MOST_LEG_POINTS = 10_000.0, 50
_MULTI = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)

Columns = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Features:
    """Shapes of one type in WGS84. A third coordinate is metres above sea level, and is absent if unknown."""

    name: str
    geometry_type: str
    shapes: NDArray[np.object_]
    # Text, flags, or floats with NaN for null. Each layer has "name".
    columns: Columns

    def rows(self) -> Iterator[tuple[Any, dict[str, Value]]]:
        cells = zip(*map(plain_values, self.columns.values()), strict=True)
        for shape, row in zip(self.shapes, cells, strict=True):
            yield shape, dict(zip(self.columns, row, strict=True))


def features_of(assessment: Assessment, with_sight_lines: bool) -> list[Features]:
    """Every layer that has something in it, the one to draw on top first."""
    worst, altitudes = _worst_by_victim(assessment), _Altitudes(assessment)
    layers = [
        _turbines(assessment),
        _radars(assessment, worst, altitudes),
        _links(assessment, worst, altitudes),
        _routes(assessment, worst),
        *(_sight_lines(assessment, altitudes) if with_sight_lines else ()),
        *_drawn_by_checks(assessment),
    ]
    return [layer for layer in layers if len(layer.shapes)]


def turbine_columns(assessment: Assessment) -> Columns:
    """Each turbine with its gravest finding, and its gravest verdict in each check."""
    turbines = assessment.study.turbines
    worst = np.full(len(turbines), -1)
    check, victim, reason = np.full((3, len(turbines)), "", object)
    by_check: dict[str, Ints] = defaultdict(lambda: np.full(len(turbines), -1))
    for table in assessment.tables:
        rows = np.flatnonzero(table.turbine >= 0)
        if not len(rows):
            continue
        np.maximum.at(by_check[table.check], table.turbine[rows], table.verdict[rows])
        # Mildest first: where a turbine has several rows, the last one assigned stays.
        rows = rows[np.argsort(table.verdict[rows], kind="stable")]
        rows = rows[table.verdict[rows] > worst[table.turbine[rows]]]
        graver = table.turbine[rows]
        worst[graver], reason[graver] = table.verdict[rows], table.reason[rows]
        check[graver], victim[graver] = table.check, table.victim
    return {
        "name": turbines.id,
        "farm": turbines.farm,
        "status": np.array(["proposed", "existing"], object)[turbines.is_existing.astype(int)],
        **_gravest_impacts(assessment),
        "verdict": _VERDICT_WORDS[worst],
        "check": check,
        "victim": victim,
        "reason": reason,
        "lat": turbines.lat,
        "lon": turbines.lon,
        "ground_amsl_m": assessment.turbine_ground_amsl_m.astype(float).round(2),
        "hub_height_agl_m": turbines.hub_height_agl_m,
        "rotor_diameter_m": turbines.rotor_diameter_m,
        "tip_height_agl_m": turbines.tip_height_agl_m,
        "size_is_assumed": turbines.size_is_assumed,
    } | {name: _VERDICT_WORDS[codes] for name, codes in by_check.items()}


def _gravest_impacts(assessment: Assessment) -> Columns:
    worst = np.full(len(assessment.study.turbines), -1)
    victim, reason = np.full((2, len(worst)), "", object)
    for table in assessment.impact_tables:
        rows = np.flatnonzero(table.turbine >= 0)
        rows = rows[table.grade[rows] > worst[table.turbine[rows]]]
        graver = table.turbine[rows]
        worst[graver], victim[graver], reason[graver] = table.grade[rows], table.victim, table.reason[rows]
    return {"grade": _GRADE_WORDS[worst], "grade_victim": victim, "grade_reason": reason}


def _grade_column(assessment: Assessment, victims: Sequence[Any]) -> dict[str, NDArray[Any]]:
    return {"grade": _GRADE_WORDS[[assessment.victim_grade(victim.name) for victim in victims]]}


class _Altitudes:
    """Where the checks placed the antennas."""

    def __init__(self, assessment: Assessment) -> None:
        self._sites: dict[str, list[Site]] = defaultdict(list)
        for owner, item in assessment.evidence:
            # Each check has its own type of evidence; those with an antenna hold it as a Site.
            parts = item if isinstance(item, tuple) else getattr(item, "__dict__", {}).values()
            self._sites[owner] += [part for part in parts if isinstance(part, Site)]

    def amsl_m(self, owner: str, antenna: Antenna) -> float:
        if antenna.altitude_amsl_m is not None:
            return antenna.altitude_amsl_m
        here = (site for site in self._sites[owner] if (site.lat, site.lon) == (antenna.lat, antenna.lon))
        return next((site.ground_amsl_m + (antenna.height_agl_m or 0.0) for site in here), np.nan)


def _worst_by_victim(assessment: Assessment) -> dict[str, int]:
    worst: dict[str, int] = defaultdict(lambda: -1)
    for table in assessment.tables:
        for name in (table.victim, table.owner):
            worst[name] = max(worst[name], int(table.verdict.max(initial=-1)))
    for link in assessment.study.links:
        if worst[link.name] == CLEAR and left_unchecked(assessment.study, link):
            worst[link.name] = UNKNOWN
    return worst


def _texts(cells: Sequence[str]) -> NDArray[np.object_]:
    return np.array(cells, object)


def _victim_columns(victims: Sequence[Any], worst: Mapping[str, int]) -> dict[str, NDArray[Any]]:
    return {
        "name": _texts([victim.name for victim in victims]),
        "kind": _texts([victim.kind for victim in victims]),
        "verdict": _VERDICT_WORDS[[worst[victim.name] for victim in victims]],
    }


def _points(lat: Floats, lon: Floats, amsl_m: Floats) -> NDArray[np.object_]:
    lon = wrap_deg(lon).round(8)
    known = np.isfinite(amsl_m)
    shapes: NDArray[np.object_] = shapely.points(lon, lat)
    shapes[known] = shapely.points(lon[known], lat[known], amsl_m[known].round(2))
    return shapes


def _lines(lat: Floats, lon: Floats, amsl_m: Floats) -> NDArray[np.object_]:
    """One line a row."""
    points = np.stack([np.unwrap(lon, period=360).round(7), lat.round(7), amsl_m.round(2)], axis=-1)
    known = np.isfinite(amsl_m).all(axis=1)
    lines = shapely.linestrings(points[..., :2])
    lines[known] = shapely.linestrings(points[known])
    return _cut_at_antimeridian(shapely.multilinestrings(lines[:, None]))


def _rays(start: Sequence[Real], end: Sequence[Real], k_factor: float) -> NDArray[np.object_]:
    """From and to (lat, lon, altitude): along the geodesic, and sagging as a ray does over the curved earth."""
    lat, lon, amsl_m, to_lat, to_lon, to_amsl_m = (
        column[:, None] for column in np.broadcast_arrays(*start, *end)
    )
    range_m, bearing_deg = range_and_bearing(lat, lon, to_lat, to_lon)
    along_m = range_m * np.linspace(0, 1, _RAY_POINTS)
    slope = ray_slope(amsl_m, to_amsl_m, range_m, k_factor)
    return _lines(
        *destination(lat, lon, bearing_deg, along_m), ray_altitude_m(amsl_m, slope, along_m, k_factor)
    )


def _cut_at_antimeridian(shapes: NDArray[np.object_]) -> NDArray[np.object_]:
    """Multi-part shapes whose longitudes run past ±180°, in pieces that do not."""
    west, _, east, _ = shapely.bounds(shapes).T
    for index in np.flatnonzero((west < -180) | (east > 180)):
        whole, pieces = shapes[index], []
        for turn_deg in (-360, 0, 360):
            shift = np.array([turn_deg, 0, 0][: 2 + whole.has_z])
            moved = shapely.transform(whole, shift.__add__, include_z=whole.has_z)
            pieces.append(shapely.intersection(shapely.make_valid(moved), shapely.box(-180, -90, 180, 90)))
        shapes[index] = _multi(pieces, int(shapely.get_dimensions(whole)))
    return shapes


def _multi(shapes: Any, dimension: int) -> Any:
    """The points, lines or polygons among some shapes, as one shape."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return _MULTI[dimension](parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)])


def _rounded(shape: Any, dimension: int) -> Any:
    """To about a centimetre, and valid: areas may overlap, and rounding can make edges cross or a line vanish."""
    shape = shapely.transform(shape, lambda points: points.round(7))
    return shape if shape.is_valid else _multi(shapely.make_valid(shape, method="structure"), dimension)


def _turbines(assessment: Assessment) -> Features:
    turbines = assessment.study.turbines
    tips = _points(turbines.lat, turbines.lon, assessment.turbine_ground_amsl_m + turbines.tip_height_agl_m)
    return Features("turbines", "Point Z", tips, turbine_columns(assessment))


def _places(antennas: Sequence[tuple[str, Antenna]], altitudes: _Altitudes) -> list[Floats]:
    """Latitudes, longitudes and altitudes."""
    rows = [(antenna.lat, antenna.lon, altitudes.amsl_m(owner, antenna)) for owner, antenna in antennas]
    return list(np.array(rows, float).reshape(-1, 3).T)


def _radars(assessment: Assessment, worst: Mapping[str, int], altitudes: _Altitudes) -> Features:
    radars = assessment.study.all_radars
    lat, lon, amsl_m = _places([(radar.name, radar) for radar in radars], altitudes)
    columns = (
        _victim_columns(radars, worst)
        | _grade_column(assessment, radars)
        | {
            "frequency_hz": np.array([radar.frequency_hz for radar in radars], float),
            "antenna_amsl_m": amsl_m.round(2),
        }
    )
    # A ship's radar is drawn where its route starts.
    if assessment.study.ship_radars:
        columns["route"] = _texts([radar.route or "" for radar in radars])
    return Features("radars", "Point Z", _points(lat, lon, amsl_m), columns)


def _links(assessment: Assessment, worst: Mapping[str, int], altitudes: _Altitudes) -> Features:
    links = assessment.study.links
    tx = _places([(link.name, link.tx) for link in links], altitudes)
    rx = _places([(link.name, link.rx) for link in links], altitudes)
    columns = (
        _victim_columns(links, worst)
        | _grade_column(assessment, links)
        | {
            "frequency_hz": np.array([link.frequency_hz for link in links], float),
            "return_frequency_hz": np.array([link.return_frequency_hz for link in links], float),
        }
    )
    shapes = _rays(tx, rx, assessment.study.atmosphere.k_factor) if links else np.empty(0, object)
    return Features("links", "MultiLineString Z", shapes, columns)


def _routes(assessment: Assessment, worst: Mapping[str, int]) -> Features:
    routes = assessment.study.routes
    shapes = np.empty(len(routes), object)
    for index, route in enumerate(routes):
        lat, lon = np.array([(point.lat, point.lon) for point in route.points]).T
        leg_m, bearing_deg = range_and_bearing(lat[:-1], lon[:-1], lat[1:], lon[1:])
        # A GIS joins points by straight lines on its map, and the checks follow geodesics.
        counts = np.clip(np.ceil(leg_m / _ROUTE_STEP_M), 1, _MOST_LEG_POINTS).astype(int)
        corners = np.concatenate([[0], np.cumsum(counts)])
        place = np.interp(np.arange(corners[-1] + 1), corners, np.arange(len(corners)))
        leg = np.minimum(place.astype(int), len(leg_m) - 1)
        lat, lon = destination(lat[leg], lon[leg], bearing_deg[leg], (place - leg) * leg_m[leg])
        amsl_m = np.interp(place, np.arange(len(corners)), route.altitudes_amsl_m)
        shapes[index] = _lines(lat[None], lon[None], amsl_m[None])[0]
    return Features("routes", "MultiLineString Z", shapes, _victim_columns(routes, worst))


def _sight_lines(assessment: Assessment, altitudes: _Altitudes) -> Iterator[Features]:
    turbines, shapes, parts = assessment.study.turbines, [], []
    tip_amsl_m = assessment.turbine_ground_amsl_m + turbines.tip_height_agl_m
    for table in filter(len, assessment.tables_of("line_of_sight")):
        radar = assessment.radar(table.victim)
        shapes.append(
            _rays(
                (radar.lat, radar.lon, altitudes.amsl_m(radar.name, radar)),
                [column[table.turbine] for column in (turbines.lat, turbines.lon, tip_amsl_m)],
                assessment.study.atmosphere.k_factor,
            )
        )
        parts.append(
            {
                "name": table.source,
                "victim": np.full(len(table), table.victim, object),
                "verdict": _VERDICT_WORDS[table.verdict],
                "reason": table.reason,
            }
            | {name: table.numbers(name).round(2) for name in ("range_m", "hidden_height_agl_m", "margin_m")}
        )
    if parts:
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        yield Features("sight_lines", "MultiLineString Z", np.concatenate(shapes), columns)


def _drawn_by_checks(assessment: Assessment) -> Iterator[Features]:
    """The report's map layers, sorted by type of shape: many GIS programs allow one type a layer."""
    kinds = {"ghosts": 0, "zones": 1, "stretches": 1, "regions": 2}
    found: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for layer in assessment.layers:
        names = ("ghosts", "zones" if layer.name == f"Zones of {layer.owner}" else "stretches", "regions")
        for shape in layer.shapes:
            dimension = int(shapely.get_dimensions(shape.geometry))
            geometry = _multi(shape.geometry, dimension)
            if not (geometry := _rounded(geometry, dimension)).is_empty:
                found[names[dimension]].append((geometry, shape.label, layer.name, layer.owner, shape.style))
    for name, dimension in kinds.items():
        if found[name]:
            shapes, *cells = np.array(found[name], object).T
            yield Features(
                name,
                ("MultiPoint", "MultiLineString", "MultiPolygon")[dimension],
                _cut_at_antimeridian(shapes),
                dict(zip(("name", "topic", "victim", "style"), cells, strict=True)),
            )
