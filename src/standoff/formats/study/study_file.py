"""Reads a study file and the files that it names."""

import hashlib
import os
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import Field

from standoff.errors import InputError, did_you_mean
from standoff.formats.decoding.file_kind import MAP_SUFFIXES
from standoff.formats.decoding.text import decode, read_bytes
from standoff.formats.equipment.antenna_files import read_mask, read_pattern
from standoff.formats.maps.crs import parse_crs
from standoff.formats.routes.route_file import route_rows
from standoff.formats.routes.source import MAX_ROUTES, MAX_STUDY_POINTS, RouteSource
from standoff.formats.sites.link_table import link_rows
from standoff.formats.sites.radar_table import radar_rows
from standoff.formats.sites.sensitive_table import sensitive_rows
from standoff.formats.sites.site_rows import RowReader, SiteTable
from standoff.formats.study.input_files import find_terrain, fingerprints, local_path, terrain_files
from standoff.formats.study.layouts import Layouts, read_layout
from standoff.formats.study.ship_radars import aboard, with_stand_in_position
from standoff.formats.study.toml_faults import toml_fault
from standoff.formats.study.turbine_table import GroundReader
from standoff.formats.tables.notes import Notes
from standoff.formats.tables.table_file import shapefile_parts
from standoff.model.findings import Assumption
from standoff.model.limits import Limits
from standoff.model.link import Link, Route
from standoff.model.quantities.fields import Name, Place, Section, validated
from standoff.model.radars.presets import with_preset
from standoff.model.radars.radar import Radar
from standoff.model.radars.rules import DEFAULT_RULES, RuleSet, built_in_rules
from standoff.model.study import Atmosphere, Scope, SensitiveSite, Study, TerrainSettings, ships_waypoints
from standoff.model.turbines import Farm
from standoff.model.wind import WindRose
from standoff.physics.arrays import Floats
from standoff.physics.links.dishes import ITU_PATTERNS, TabulatedPattern
from standoff.physics.links.emission import Mask
from standoff.scene.scene import terrain_from

STUDY_FORMAT = 1
_MAX_STUDY_BYTES = 16 * 2**20
_TABLE_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods", ".zip", ".tif", *MAP_SUFFIXES)
_Section = TypeVar("_Section", bound=Section)


class _Outline(Section):
    """The top level. Lists of tables are validated one by one, so that an error can name its table."""

    format: int = STUDY_FORMAT
    name: Name | None = None
    terrain: TerrainSettings
    atmosphere: Atmosphere = Atmosphere()
    wind: WindRose | None = None
    limits: Limits = Limits()
    scope: Scope = Scope()
    rules: dict[str, RuleSet] = Field(default_factory=dict)
    farm: tuple[dict[str, Any], ...] = ()
    radar: tuple[dict[str, Any], ...] = ()
    link: tuple[dict[str, Any], ...] = ()
    route: tuple[dict[str, Any], ...] = ()
    sensitive_site: tuple[dict[str, Any], ...] | None = None


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and validate a study file and its tables. Raises `InputError` on bad input."""
    return read_study(Path(path), Notes(), with_terrain=True)


def load_layout(path: Path) -> Study:
    """A study whose terrain may still be absent. It cannot be assessed."""
    return read_study(path, Notes(), with_terrain=False)


def read_study(path: Path, notes: Notes, with_terrain: bool) -> Study:
    """`notes` gathers how its tables were read."""
    document = read_toml(path) if with_terrain else _without_terrain(read_toml(path))
    with _at(f"{path}"):
        outline = validated(_Outline, document)
        rule_sets = built_in_rules() | outline.rules
        radar_tables = list(_expanded("radar", outline.radar, radar_rows, path.parent, notes))
        all_radars = tuple(_radar(table, place, rule_sets, notes) for place, table in radar_tables)
        links = tuple(
            _located(Link, table, place)
            for place, table in _expanded("link", outline.link, link_rows, path.parent, notes)
        )
        farms = tuple(_located(Farm, table, place) for place, table in _named("farm", outline.farm))
        routes = _routes(outline.route, path.parent, notes)
        sensitive_sites = _sensitive_sites(outline.sensitive_site, path.parent, notes)
        _require_unique(
            "radars, links and routes", [one.name for kind in (all_radars, links, routes) for one in kind]
        )
        radars = tuple(radar for radar in all_radars if not radar.route)
        ship_radars = tuple(_aboard(radar, routes) for radar in all_radars if radar.route)
        _require_fusable(radars)
        _require_unique("farms", [farm.name for farm in farms])
        _require_known_crs(outline.terrain, farms)
        with _at("terrain.files"):
            terrain_paths = find_terrain(path.parent, outline.terrain.files) if with_terrain else ()
    if "k_factor" not in outline.atmosphere.model_fields_set:
        notes.assumptions.append(Assumption("atmosphere", "k_factor", "4/3", "The standard atmosphere."))

    ground = partial(_ground_amsl_m, outline.terrain, terrain_paths if with_terrain else None)
    sites = [*radars, *ships_waypoints(ship_radars, routes), *(link.rx for link in links)]
    layouts = _read_farms(path.parent, farms, sites, ground, notes)
    with _at(f"{path}"):
        changed = layouts.joined
    patterns, masks = _read_patterns(path.parent, links, notes), _read_masks(path.parent, all_radars)
    notes.assumptions += changed.assumptions
    notes.warnings += changed.warnings
    data = fingerprints(
        path.parent,
        [*(local_path(path.parent, name) for name in (*patterns, *masks)), *terrain_files(terrain_paths)],
    )
    return Study(
        name=outline.name or path.stem,
        path=path,
        terrain=outline.terrain,
        terrain_paths=terrain_paths,
        atmosphere=outline.atmosphere,
        wind=outline.wind,
        limits=outline.limits,
        scope=outline.scope,
        patterns=patterns,
        masks=masks,
        farms=farms,
        turbines=changed.turbines,
        layouts=layouts,
        radars=radars,
        ship_radars=ship_radars,
        links=links,
        routes=routes,
        sensitive_sites=sensitive_sites,
        rule_sets=rule_sets,
        beside_presets={table["name"]: table for _, table in radar_tables if "preset" in table},
        inputs=(*fingerprints(path.parent, [path, *_table_files(path.parent, outline, farms, notes)]), *data),
        data_sha256=hashlib.sha256(repr(data).encode()).hexdigest(),
        assumptions=tuple(notes.assumptions),
        warnings=tuple(warning.replace(f"{path.parent}{os.sep}", "") for warning in notes.warnings),
    )


def _without_terrain(document: dict[str, Any]) -> dict[str, Any]:
    if isinstance(terrain := document["terrain"], dict) and not terrain.get("files"):
        # Stands in for a list that is yet to be written. No such file is looked for.
        return document | {"terrain": terrain | {"files": ["*.tif"]}}
    return document


def _ground_amsl_m(
    settings: TerrainSettings, paths: Sequence[Path] | None, lat: Floats, lon: Floats
) -> Floats:
    """`paths` is None while the terrain may still be absent."""
    if paths is None:
        return np.full(len(lat), np.nan)
    with terrain_from(settings, paths) as terrain:
        return terrain.ground(lat, lon).amsl_m


def _read_farms(
    folder: Path, farms: Sequence[Farm], places: Sequence[Place], ground: GroundReader, notes: Notes
) -> Layouts:
    sites = [(place.lat, place.lon) for place in places]
    return Layouts(tuple(read_layout(folder, farm, sites, ground, notes) for farm in farms), sites, ground)


def _read_patterns(folder: Path, links: Sequence[Link], notes: Notes) -> dict[str, TabulatedPattern]:
    names = {end.pattern for link in links for end in (link.tx, link.rx) if end.pattern} - set(ITU_PATTERNS)
    return {name: read_pattern(local_path(folder, name), notes) for name in sorted(names)}


def _read_masks(folder: Path, radars: Sequence[Radar]) -> dict[str, Mask]:
    names = {radar.mask for radar in radars if radar.mask}
    return {name: read_mask(local_path(folder, name)) for name in sorted(names)}


def _table_files(folder: Path, outline: _Outline, farms: Sequence[Farm], notes: Notes) -> list[Path]:
    """Every file that turbines, routes, radars, links or sensitive sites were read from."""
    names = [farm.turbines for farm in farms]
    names += [table["file"] for table in outline.route if "file" in table]
    sites = (*outline.radar, *outline.link, *(outline.sensitive_site or ()))
    names += [table["table"] for table in sites if "table" in table]
    files = [local_path(folder, name) for name in names]
    return [*files, *notes.files, *(part for file in files for part in shapefile_parts(file))]


def read_toml(path: Path) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name the study file, such as {path / 'study.toml'}.")
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(
            f"{path}: this is not a study file. A study is a TOML file that names this one; "
            "standoff init DIR writes an example."
        )
    text = decode(read_bytes(path, _MAX_STUDY_BYTES), path)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {toml_fault(text, error)}") from error
    if document.get("format", STUDY_FORMAT) != STUDY_FORMAT:
        raise InputError(
            f"{path}: format {document['format']!r} is not one that this version reads. "
            f"Write format = {STUDY_FORMAT}, or upgrade Standoff for a newer file."
        )
    if "terrain" not in document:
        raise InputError(
            f"{path}: there is no [terrain] table, and flat ground is never assumed. "
            'Add one with files = ["dem.tif"], or with outside = "sea" for open sea.'
        )
    return document


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Put the place before the message of an input error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _named(kind: str, tables: tuple[dict[str, Any], ...]) -> Iterator[tuple[str, dict[str, Any]]]:
    for number, table in enumerate(tables, start=1):
        yield f'{kind} "{table["name"]}"' if "name" in table else f"{kind} {number}", table


def _expanded(
    kind: str, tables: tuple[dict[str, Any], ...], read_rows: RowReader, folder: Path, notes: Notes
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each table as it stands, or one for every row of the file that it names as its "table"."""
    for place, table in _named(kind, tables):
        if "table" not in table:
            yield place, table
            continue
        with _at(place):
            source = validated(
                SiteTable, {key: value for key, value in table.items() if key in SiteTable.field_names()}
            )
            own = {key: value for key, value in table.items() if key not in SiteTable.field_names()}
            rows = read_rows(local_path(folder, source.table), source, own, notes)
        yield from rows


def _located(kind: type[_Section], table: dict[str, Any], place: str) -> _Section:
    with _at(place):
        return validated(kind, table)


def _radar(table: dict[str, Any], place: str, rule_sets: dict[str, RuleSet], notes: Notes) -> Radar:
    with _at(place):
        merged, from_preset = with_preset(table)
        radar = validated(Radar, with_stand_in_position(merged))
        if radar.rules is not None and radar.rules not in rule_sets:
            raise InputError(
                f'rules: there is no rule set "{radar.rules}". {did_you_mean(radar.rules, rule_sets)}'
            )
    notes.assumptions += from_preset
    if radar.rules is None and radar.route is None:
        why = f"The default for a {radar.kind} radar; another rule may apply at this site."
        notes.assumptions.append(Assumption(radar.name, "rules", DEFAULT_RULES[radar.kind], why))
    return radar


def _sensitive_sites(
    tables: tuple[dict[str, Any], ...] | None, folder: Path, notes: Notes
) -> tuple[SensitiveSite, ...] | None:
    if tables is None:
        return None
    rows = _expanded("sensitive_site", tables, sensitive_rows, folder, notes)
    return tuple(_located(SensitiveSite, table, place) for place, table in rows)


def _aboard(radar: Radar, routes: Sequence[Route]) -> Radar:
    with _at(f'radar "{radar.name}"'):
        return aboard(radar, routes)


def _routes(tables: tuple[dict[str, Any], ...], folder: Path, notes: Notes) -> tuple[Route, ...]:
    found: list[tuple[str, dict[str, Any]]] = []
    read: list[int] = []
    for place, table in _named("route", tables):
        if "file" not in table:
            found.append((place, table))
            continue
        with _at(place):
            rows = _route_rows(table, folder, notes)
            read += [len(row["points"]) for row in rows]
            if len(read) > MAX_ROUTES or sum(read) > MAX_STUDY_POINTS:
                raise InputError(
                    f"the study's files give more than the limit of {MAX_ROUTES:,} routes or {MAX_STUDY_POINTS:,} "
                    'points in all. Pick fewer with "where" or "within".'
                )
        found += [(f'route "{row["name"]}"', row) for row in rows]
    return tuple(_located(Route, table, place) for place, table in found)


def _route_rows(table: dict[str, Any], folder: Path, notes: Notes) -> list[dict[str, Any]]:
    if "points" in table or not isinstance(table["file"], str):
        raise InputError('give either "points" or the name of one "file".')
    known = RouteSource.field_names() | Route.field_names()
    for key in set(table) - set(known):
        raise InputError(f'unknown key "{key}". {did_you_mean(key, known)}')
    own = {key: value for key, value in table.items() if key in Route.field_names()}
    source = validated(RouteSource, {key: value for key, value in table.items() if key not in own})
    # The study's own keys are checked before a large file is read.
    validated(Route, own | {"points": [{"lat": 0, "lon": lon, "altitude": "0 m"} for lon in (0, 1)]})
    return route_rows(local_path(folder, source.file), source, own, notes)


def _require_fusable(radars: tuple[Radar, ...]) -> None:
    for radar in (one for one in radars if one.fused_with):
        others = [one.name for one in radars if one.kind == radar.kind and one is not radar]
        for name in radar.fused_with:
            if name not in others:
                raise InputError(
                    f'radar "{radar.name}": fused_with: the study has no other {radar.kind} radar "{name}". '
                    + (did_you_mean(name, others) if others else "Add it, or remove the key.")
                )


def _require_unique(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f'the name "{name}" is used {count} times. Give {what} a name each.')


def _require_known_crs(terrain: TerrainSettings, farms: Sequence[Farm]) -> None:
    for place, crs in [("terrain", terrain.crs), *((f'farm "{farm.name}"', farm.crs) for farm in farms)]:
        with _at(f"{place}: crs"):
            parse_crs(crs or "EPSG:4326")
