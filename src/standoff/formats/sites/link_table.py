"""Links from a table."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from standoff.errors import InputError
from standoff.formats.positions.positions import POSITION_ROLES
from standoff.formats.sites.link_ends import END_ROLE, paired
from standoff.formats.sites.site_rows import (
    NO_POSITION,
    VERTICAL,
    VERTICAL_ROLES,
    Rows,
    SiteTable,
    named_rows,
    no_figure,
    overridden,
    read_figures,
    require_a_row,
    site_positions,
    warn_of_rows,
)
from standoff.formats.tables import column_names
from standoff.formats.tables.notes import Notes
from standoff.formats.tables.table import Role, Table, read_table
from standoff.model.findings import Assumption
from standoff.model.quantities import units
from standoff.model.words import listed
from standoff.physics.arrays import Floats

_END_FIGURES = {"height": "m", "altitude": "m", "gain": "dBi", "power": "dBm", "sensitivity": "dBm"}
LINK_ROLES = {
    "name": Role(("name", "callsign", "link", "id", *column_names.SITE_NAME)),
    "kind": Role(("kind",)),
    "path": Role(("path", "path_number")),
    "frequency": Role(column_names.FREQUENCY, units.FREQUENCY_HZ),
    "bandwidth": Role(("bandwidth",), units.FREQUENCY_HZ),
    "modulation": Role(("modulation",)),
    "tx_power": Role(("tx_power", "power"), units.POWER_DBM),
    "rx_sensitivity": Role(("rx_sensitivity", "sensitivity"), units.POWER_DBM),
}
for _end in ("tx", "rx"):
    LINK_ROLES |= {
        f"{_end}_{key}": Role(column_names.at_end(_end, role.names)) for key, role in POSITION_ROLES.items()
    }
    LINK_ROLES |= {
        f"{_end}_height": Role(
            column_names.at_end(_end, column_names.END_HEIGHT), units.LENGTH_M, "m", "ground"
        ),
        f"{_end}_altitude": Role(
            column_names.at_end(_end, column_names.END_ALTITUDE), units.LENGTH_M, "m", "sea"
        ),
        f"{_end}_gain": Role(column_names.at_end(_end, column_names.END_GAIN), units.GAIN_DBI, "dBi"),
    }
_LICENCES = ("licence_number", "license_number", "licence", "license")
# Of a table with a row for each end.
_END_ROLES = {
    **POSITION_ROLES,
    **{key: LINK_ROLES[key] for key in ("kind", "path", "frequency", "bandwidth", "modulation")},
    **VERTICAL_ROLES,
    "name": Role(("link", "link_id", "link_name", *_LICENCES, "callsign", "name", "id")),
    "end": END_ROLE,
    "gain": Role(("antenna_gain", "gain"), units.GAIN_DBI, "dBi"),
    "power": LINK_ROLES["tx_power"],
    "sensitivity": LINK_ROLES["rx_sensitivity"],
}


def _link_table(path: Path, source: SiteTable, notes: Notes) -> Table:
    """With a row for each link, whether the file has that or a row for each end."""
    names_ends = set(source.columns) - set(LINK_ROLES) and set(source.columns) <= set(_END_ROLES)
    table = None if names_ends else read_table(path, LINK_ROLES, source)
    if table is not None and all(_has_position(table, end) for end in ("tx_", "rx_")):
        notes.add_reading(table, source, source.table)
        return table
    if table is None or (set(source.columns) <= set(_END_ROLES) and not _has_position(table, "tx_")):
        table = read_table(path, _END_ROLES, source)
        if _has_position(table, ""):
            notes.add_reading(table, source, source.table)
            links = paired(replace(table, warnings=()), LINK_ROLES, source.table, notes)
            notes.warnings += links.warnings
            return links
    raise InputError(
        f"{table.name}: no columns give the positions of both ends. With a row for each link, name them as in "
        'columns = { tx_lat = "…", tx_lon = "…", rx_lat = "…", rx_lon = "…" }; with a row for each end, as in '
        'columns = { name = "…", end = "…", lat = "…", lon = "…" }. '
        f"""Its header has {listed([f'"{one}"' for one in table.headings], most=30)}."""
    )


def _has_position(table: Table, end: str) -> bool:
    forms = (("lat", "lon"), ("easting", "northing"), ("x", "y"), ("grid_reference",))
    return any(all(end + key in table for key in form) for form in forms)


def link_rows(path: Path, source: SiteTable, own: dict[str, Any], notes: Notes) -> Rows:
    table = _link_table(path, source, notes)
    rows = read_figures(table, {"frequency": "Hz", "bandwidth": "Hz"}, source, notes)
    _add_kinds(table, rows, source, own, notes)
    places = [_add_end(table, rows, end, source, own, notes) for end in ("tx", "rx")]
    no_frequency = no_figure(table, "frequency", 'frequency = "7.5 GHz"')
    faults = {
        NO_POSITION: np.asarray(np.isnan(places).any(axis=(0, 1))),
        no_frequency: np.array(["frequency" not in row for row in rows], bool),
    }
    for end in ("tx", "rx"):
        cause = no_figure(table, f"{end}_height", f'{end} = {{ height = "25 m" }}')
        faults[cause] = np.array([not VERTICAL & set(row[end]) for row in rows], bool)
    lacks = np.logical_or.reduce(list(faults.values()))
    no_length = (places[0] == places[1]).all(axis=0)
    require_a_row(table, faults | {"both ends are at one place. Correct one of them.": no_length})
    warn_of_rows(table, no_length, "the path has no length, and is not assessed", notes)
    warn_of_rows(
        table,
        lacks & ~no_length,
        "the link lacks a position, a height or its frequency, and is NOT assessed",
        notes,
    )
    names = [
        f"{name}/{number}" if number else name
        for name, number in zip(table.names("name"), table.texts("path"), strict=True)
    ]
    return named_rows(table, rows, names, ~lacks & ~no_length, own.get("name"))


def _add_kinds(
    table: Table, rows: list[dict[str, Any]], source: SiteTable, own: dict[str, Any], notes: Notes
) -> None:
    """Give each link its kind and modulation, and then the keys that the study sets for all."""
    for row, kind, modulation in zip(rows, table.texts("kind"), table.texts("modulation"), strict=True):
        row |= (
            {"kind": kind.lower() or "microwave"} | ({"modulation": modulation} if modulation else {}) | own
        )
    if "kind" not in own and not all(table.texts("kind")):
        why = "Where neither the table nor the study says."
        notes.assumptions.append(Assumption(source.table, "kind", "microwave", why))


def _add_end(
    table: Table, rows: list[dict[str, Any]], end: str, source: SiteTable, own: dict[str, Any], notes: Notes
) -> Floats:
    """Give each link its "tx" or its "rx". Returns their latitudes and longitudes."""
    places = np.array(site_positions(table, source, notes, f"{end}_"))
    figures = read_figures(table, _END_FIGURES, source, notes, f"{end}_")
    # With a row for each end, both heights come from one column.
    notes.assumptions[:] = dict.fromkeys(notes.assumptions)
    if not isinstance(own_end := own.get(end, {}), dict):
        raise InputError(f"{end}: this must be a table of keys and values.")
    for row, found, (lat, lon) in zip(rows, figures, places.T.tolist(), strict=True):
        row[end] = overridden(found | {"lat": lat, "lon": lon}, own_end)
    return places
