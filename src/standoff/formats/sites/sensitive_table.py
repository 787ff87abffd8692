"""Sensitive sites from a table or a map file."""

from pathlib import Path
from typing import Any

import numpy as np

from standoff.formats.positions.positions import POSITION_ROLES
from standoff.formats.sites.site_rows import (
    NO_POSITION,
    Rows,
    SiteTable,
    named_rows,
    require_a_row,
    site_positions,
)
from standoff.formats.tables import column_names
from standoff.formats.tables.notes import Notes
from standoff.formats.tables.table import Role, read_table

SENSITIVE_ROLES = POSITION_ROLES | {"name": Role(("name", "site", "id", *column_names.SITE_NAME))}


def sensitive_rows(path: Path, source: SiteTable, own: dict[str, Any], notes: Notes) -> Rows:
    table = read_table(path, SENSITIVE_ROLES, source)
    notes.add_reading(table, source, source.table)
    lat, lon = site_positions(table, source, notes)
    unplaced = np.isnan(lat + lon)
    require_a_row(table, {NO_POSITION: unplaced})
    # One that was passed over might be the nearest.
    if unplaced.any():
        raise table.error(int(unplaced.argmax()), f"the site has {NO_POSITION}")
    rows = [{"lat": a, "lon": b} | own for a, b in zip(lat.tolist(), lon.tolist(), strict=True)]
    return named_rows(table, rows, table.names("name"), ~unplaced, own.get("name"))
