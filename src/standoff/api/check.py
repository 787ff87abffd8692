"""Says what was understood of a study, without assessing it."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyproj

from standoff.engine.jobs import placed_jobs, scoped
from standoff.engine.run import note_terrain
from standoff.engine.terrain_coverage import terrain_coverage
from standoff.errors import InputError
from standoff.formats.maps.crs import parse_crs
from standoff.formats.study.study_file import read_study
from standoff.formats.tables.notes import Notes
from standoff.formats.tables.table import Table
from standoff.model.findings import Assumption
from standoff.model.quantities.fields import Antenna
from standoff.model.study import Study
from standoff.model.turbines import Farm, TableSource, Turbines
from standoff.model.words import aligned, counted, distance, frequency, height, listed
from standoff.physics.arrays import Floats
from standoff.scene.ground.placement import antennas_of
from standoff.scene.scene import Scene, open_scene
from standoff.terrain.geodesy import place_name, range_and_bearing, wrap_deg

_MOST_ROWS = 40


@dataclass
class Review:
    """Text to read. `errors` are what would stop an assessment."""

    sections: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def review_study(path: str | os.PathLike[str]) -> Review:
    """Raises `InputError` only if the layout itself cannot be read; other faults are all gathered."""
    review, path = Review(), Path(path)
    try:
        study = scoped(read_study(path, notes := Notes(), with_terrain=True))
    except InputError as error:
        study = scoped(read_study(path, notes := Notes(), with_terrain=False))
        hint = (
            f" To fetch terrain: standoff terrain {path} --download" if "terrain.files" in str(error) else ""
        )
        review.errors.append(f"{error}{hint}")
    counts = len(study.farms), len(study.turbines), len(study.all_radars), len(study.links), len(study.routes)
    totals = list(map(counted, counts, ("farm", "turbine", "radar", "link", "route")))
    review.sections.append(f"{study.name}\n{listed(totals)}.")
    review.sections += [_reading(study, source, table) for source, table in notes.tables]
    review.sections += _victims(study)
    review.warnings += study.warnings
    assumptions = list(study.assumptions)
    if not review.errors:
        try:
            with open_scene(study) as scene:
                _on_the_ground(scene, review)
                assumptions += scene.assumptions
        except InputError as error:
            review.errors.append(str(error))
    review.sections.append(_assumed(assumptions))
    return review


def _table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int) -> str:
    every = list(rows)
    lines = aligned(headings, every[:_MOST_ROWS], text_columns).splitlines()
    return "\n  ".join([title, *lines, *_overflow(len(every))])


def _overflow(count: int) -> list[str]:
    """The line that stands for the rows that are not shown, if there are any."""
    return [f"and {count - _MOST_ROWS:,} more"] if count > _MOST_ROWS else []


def _reading(study: Study, source: TableSource, table: Table) -> str:
    columns = [
        f'{key} = "{column.heading}" in {column.unit}' if column.unit else f'{key} = "{column.heading}"'
        for key, column in table.columns.items()
    ]
    facts = {
        "columns": ", ".join(columns),
        "not used": listed([f'"{name}"' for name in table.unused_headings], most=12),
        "CRS": positions_crs(table, source),
    }
    name = table.name.removeprefix(f"{study.path.parent}{os.sep}")
    if isinstance(source, Farm):
        own = study.turbines.take(np.flatnonzero(study.turbines.farm == source.name))
        title = f'Farm "{source.name}": {counted(len(own), f"{source.status} turbine")} from {name}'
        facts |= turbine_facts(own)
    else:
        kind = "Link" if "frequency" in table.roles else "Route"
        title = (
            f"{'Radar' if 'preset' in table.roles else kind} table: {counted(len(table), 'row')} from {name}"
        )
    return "\n  ".join([title, *(f"{label:<9} {text}" for label, text in facts.items() if text)])


def turbine_facts(turbines: Turbines) -> dict[str, str]:
    lon = turbines.lon[0] + wrap_deg(turbines.lon - turbines.lon[0])
    corners = [place_name(end(turbines.lat), float(wrap_deg(end(lon)))) for end in (min, max)]
    return {
        "ids": listed(turbines.id.tolist(), most=4),
        "extent": " to ".join(dict.fromkeys(corners)),
        "hubs": _span(turbines.hub_height_agl_m),
        "rotors": _span(turbines.rotor_diameter_m),
        "tips": _span(turbines.tip_height_agl_m),
    }


def positions_crs(table: Table, source: TableSource) -> str:
    if table.shapes_crs is not None:
        return _crs_name(table.shapes_crs)
    crs = parse_crs(source.crs) if source.crs else None
    keys = {key.removeprefix("tx_") for key in table.columns}
    has_grid = {"easting", "northing"} <= keys or {"x", "y"} <= keys
    # A projected CRS does not apply to columns of latitude and longitude.
    return _crs_name(crs if crs and (crs.is_geographic or has_grid) else pyproj.CRS("EPSG:4326"))


def _crs_name(crs: pyproj.CRS) -> str:
    authority = crs.to_authority()
    return f"{crs.name} ({':'.join(authority)})" if authority else crs.name


def _span(sizes_m: Floats) -> str:
    known_m = sizes_m[np.isfinite(sizes_m)]
    if not len(known_m):
        return "not given"
    text = " to ".join(dict.fromkeys([height(known_m.min()), height(known_m.max())]))
    if missing := len(sizes_m) - len(known_m):
        text += f"; not given for {missing:,}"
    return text


def _mounting(antenna: Antenna) -> str:
    if antenna.altitude_amsl_m is not None:
        return f"{height(antenna.altitude_amsl_m)} above sea"
    return f"{height(antenna.height_agl_m or 0.0)} above ground"


def _victims(study: Study) -> list[str]:
    def length(lat: Sequence[float], lon: Sequence[float]) -> str:
        lats, lons = np.array(lat), np.array(lon)
        return distance(float(range_and_bearing(lats[:-1], lons[:-1], lats[1:], lons[1:])[0].sum()))

    radars = [
        (
            radar.name,
            radar.kind,
            f"along {radar.route}" if radar.route else place_name(radar.lat, radar.lon),
            f"{height(radar.height_agl_m or 0.0)} above water" if radar.route else _mounting(radar),
            frequency(radar.frequency_hz) if radar.frequency_hz else "not given",
        )
        for radar in study.all_radars
    ]
    links = [
        (
            link.name,
            link.kind,
            _mounting(link.tx),
            _mounting(link.rx),
            frequency(link.frequency_hz),
            length([link.tx.lat, link.rx.lat], [link.tx.lon, link.rx.lon]),
        )
        for link in study.links
    ]
    routes = [
        (
            route.name,
            route.kind,
            _span(np.array(route.altitudes_amsl_m)),
            len(route.points),
            length([point.lat for point in route.points], [point.lon for point in route.points]),
        )
        for route in study.routes
    ]
    tables: list[tuple[str, list[str], Sequence[Sequence[object]], int]] = [
        ("Radars", ["name", "kind", "position", "antenna", "frequency"], radars, 4),
        ("Links", ["name", "kind", "tx", "rx", "frequency", "length"], links, 4),
        ("Routes", ["name", "kind", "altitude", "points", "length"], routes, 3),
    ]
    return [_table(*table) for table in tables if table[2]]


def _on_the_ground(scene: Scene, review: Review) -> None:
    note_terrain(scene, (*scene.study.radars, *scene.study.links))
    review.sections += [_rasters(scene), *_antennas(scene), *_coverage(scene)]
    try:
        jobs = placed_jobs(scene)
    finally:
        review.warnings += [*scene.turbine_ground.warnings, *scene.warnings]
    for job in jobs:
        try:
            scene.place(job.victim)
        except InputError as error:
            review.errors.append(str(error))
    rows = [(job.victim.name, f"{len(job.turbines):,}", ", ".join(job.checks)) for job in jobs]
    review.sections.append(_table("Checks that apply", ["to", "turbines", "checks"], rows, 3))


def _rasters(scene: Scene) -> str:
    terrain = scene.terrain
    if not terrain.rasters:
        return "Terrain: none. Everything is open sea."
    kinds = Counter((raster.projection.wkt, float(f"{raster.cell_m:.2g}")) for raster in terrain.rasters)
    lines = [
        f"{counted(count, 'raster')} in {_crs_name(pyproj.CRS(wkt))} with cells of {cell_m:g} m"
        for (wkt, cell_m), count in kinds.items()
    ]
    title = f"Terrain: {listed([path.name for path in scene.study.terrain_paths], most=3)}"
    extent = f"{terrain.describe_bounds()}; outside is {scene.study.terrain.outside}"
    if count := len(scene.turbines):
        known_m = scene.ground_amsl_m[np.isfinite(scene.ground_amsl_m)]
        levels = f", at {_span(known_m)}" if len(known_m) else ""
        lines.append(f"known ground under {len(known_m):,} of {counted(count, 'turbine')}{levels}")
    return "\n  ".join([title, extent, *lines])


def _antennas(scene: Scene) -> list[str]:
    """Every antenna, however many: its ground is what a user compares with a map."""
    antennas = antennas_of((*scene.study.radars, *scene.study.links))
    if not antennas:
        return []
    ground = scene.terrain.ground(*np.array([(one.lat, one.lon) for one in antennas.values()]).T)
    rows = []
    for (label, antenna), ground_m, is_uncovered in zip(
        antennas.items(), ground.amsl_m, ground.is_uncovered, strict=True
    ):
        amsl_m = antenna.altitude_amsl_m
        if amsl_m is None:
            amsl_m = ground_m + (antenna.height_agl_m or 0.0)
        under = "no terrain" if is_uncovered else "a void" if np.isnan(ground_m) else height(ground_m)
        rows.append((label.removeprefix("the "), under, "unknown" if np.isnan(amsl_m) else height(amsl_m)))
    lines = aligned(["under", "ground", "antenna"], rows).splitlines()
    return ["\n  ".join(["Ground under the antennas, above sea level", *lines])]


def _coverage(scene: Scene) -> list[str]:
    if not scene.terrain.rasters:
        return []
    found = terrain_coverage(scene.study, scene.terrain)
    rows = [
        (kind, *(f"{counts[kind]:,}" for counts in (found.paths, found.uncovered, found.with_voids)))
        for kind in found.paths
    ]
    title = "Coverage (of many ends close together, one stands for all)" if found.is_sample else "Coverage"
    missing = (
        f"Missing tiles, in whole or in part: {listed([tile.name for tile in sorted(found.missing)], most=60)}.\n"
        f'  A finding that needs their ground is "unknown". See: standoff terrain {scene.study.path}'
        if found.missing
        else "Missing tiles: none, as the study takes all ground outside its files for sea."
        if scene.terrain.outside_is_sea
        else "Missing tiles: none."
    )
    return [_table(title, ["paths", "in all", "leave the terrain", "cross a void"], rows, 1), missing]


def _assumed(assumptions: Sequence[Assumption]) -> str:
    """One line for each subject and reason: a preset gives a dozen values for the same one."""
    groups: dict[tuple[str, str], list[str]] = {}
    for note in dict.fromkeys(assumptions):
        groups.setdefault((note.subject, note.why), []).append(f"{note.key} = {note.value}")
    lines = [f"{subject}: {', '.join(values)}. {why}" for (subject, why), values in groups.items()]
    last = "Each check may assume more. The report lists all."
    return "\n  ".join(["Assumed", *lines[:_MOST_ROWS], *_overflow(len(lines)), last])
