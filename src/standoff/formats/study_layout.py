"""Reads where everything in a study stands, while its terrain may still be absent."""

from pathlib import Path

from standoff.formats import study_file as parts
from standoff.formats.positions import Notes
from standoff.formats.site_tables import link_rows, radar_rows
from standoff.formats.turbine_table import read_turbines, told_apart
from standoff.model.fields import validated
from standoff.model.link import Link
from standoff.model.rules import built_in_rules
from standoff.model.study import Study
from standoff.model.turbines import Farm, Turbines

# What stands in for a [terrain] table that is yet to be written. No file of that name is looked for.
_TERRAIN_TO_COME = {"files": ["*.tif"]}


def load_layout(path: Path) -> Study:
    """A study without its terrain, pattern and mask files. It cannot be assessed."""
    document, folder, notes = parts._read_toml(path), path.parent, Notes()
    if isinstance(terrain := document["terrain"], dict) and not terrain.get("files"):
        document["terrain"] = terrain | _TERRAIN_TO_COME
    with parts._at(f"{path}"):
        outline = validated(parts._Outline, document)
        rule_sets = built_in_rules() | outline.rules
        radars = tuple(
            parts._radar(table, place, rule_sets, notes)
            for place, table in parts._expanded("radar", outline.radar, radar_rows, folder, notes)
        )
        links = tuple(
            parts._located(Link, table, place)
            for place, table in parts._expanded("link", outline.link, link_rows, folder, notes)
        )
        farms = tuple(
            parts._located(Farm, table, place) for place, table in parts._named("farm", outline.farm)
        )
        routes = tuple(
            parts._route(table, place, folder) for place, table in parts._named("route", outline.route)
        )
    sites = [(site.lat, site.lon) for site in (*radars, *(link.rx for link in links))]
    turbines = [read_turbines(parts._resolve(folder, farm.turbines), farm, sites, notes) for farm in farms]
    return Study(
        name=outline.name or path.stem,
        path=path,
        terrain=outline.terrain,
        terrain_paths=(),
        atmosphere=outline.atmosphere,
        limits=outline.limits,
        scope=outline.scope,
        patterns={},
        masks={},
        farms=farms,
        turbines=told_apart(Turbines.joined(turbines), notes),
        radars=radars,
        links=links,
        routes=routes,
        rule_sets=rule_sets,
        inputs=(),
        data_sha256="",
        assumptions=tuple(notes.assumptions),
        warnings=tuple(notes.warnings),
    )
