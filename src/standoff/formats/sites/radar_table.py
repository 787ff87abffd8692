"""Radars and candidate sites from a table, and the habits of NOAA's and OPERA's lists."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from standoff.errors import InputError
from standoff.formats.positions.positions import POSITION_ROLES, read_positions
from standoff.formats.sites.site_rows import (
    LOWEST_M,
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
from standoff.model.words import counted

RADAR_ROLES = POSITION_ROLES | {
    "name": Role(("name", "icao", "location", "radar", "site", "station", "id", *column_names.SITE_NAME)),
    "code": Role(("icao",)),
    "kind": Role(("kind",)),
    "preset": Role(("preset",)),
    "status": Role(("opera_status",)),
    # As OPERA's JSON calls it.
    "plain_status": Role(("status",)),
    **VERTICAL_ROLES,
    # NOAA's station list gives this in feet, with the tower.
    "noaa_altitude": Role(("elev",), units.LENGTH_M, "ft"),
    "noaa_id": Role(("ncdcid",)),
    "ground": Role(("height_of_station",), units.LENGTH_M, "m"),
    "frequency": Role(column_names.FREQUENCY, units.FREQUENCY_HZ),
    "peak_power": Role(("peak_power", "power"), units.POWER_DBM),
    "gain": Role(("gain",), units.GAIN_DBI, "dBi"),
    "beamwidth_h": Role(("beamwidth_h", "beamwidth", "beam"), units.ANGLE_DEG, "deg"),
    "beamwidth_v": Role(("beamwidth_v", "beamwidth", "beam"), units.ANGLE_DEG, "deg"),
    "max_range": Role(("max_range",), units.LENGTH_M),
    "average_power": Role(("average_power",), units.POWER_DBM),
    "sensitivity": Role(("sensitivity",), units.POWER_DBM),
    "prf": Role(("prf",), units.FREQUENCY_HZ),
    "pulse_width": Role(("pulse_width",), units.DURATION_S),
    "bandwidth": Role(("bandwidth",), units.FREQUENCY_HZ),
    "scan_rate": Role(("scan_rate",), units.ROTATION_RPM),
}
# Columns that count only in one register, and the column that shows it to be that one.
_REGISTER_ROLES = {"code": "noaa_id", "noaa_altitude": "noaa_id", "ground": "status"}
_TALLEST_MAST_M = 200
_RADAR_FIGURES = {
    "frequency": "Hz",
    "peak_power": "dBm",
    "gain": "dBi",
    "beamwidth_h": "deg",
    "beamwidth_v": "deg",
    "max_range": "m",
    "average_power": "dBm",
    "sensitivity": "dBm",
    "prf": "Hz",
    "pulse_width": "s",
    "bandwidth": "Hz",
    "scan_rate": "rpm",
}


def radar_rows(path: Path, source: SiteTable, own: dict[str, Any], notes: Notes) -> Rows:
    table = _with_opera_headings(read_table(path, RADAR_ROLES, source), source, notes)
    idle = {key for key, sign in _REGISTER_ROLES.items() if sign not in table}
    table = replace(table, columns={key: one for key, one in table.columns.items() if key not in idle})
    notes.add_reading(table, source, source.table)
    lat, lon = site_positions(table, source, notes)
    rows = read_figures(table, _RADAR_FIGURES | {"height": "m", "altitude": "m"}, source, notes)
    if "noaa_id" in table:
        _noaa_altitudes(table, rows, source, notes)
    elif "status" in table and "height" in table:
        _opera_altitudes(table, rows, source, notes)
    elif not VERTICAL & set(own):
        is_lofty = table.lenient_numbers("height")[0] > _TALLEST_MAST_M
        remark = f"the height is over {_TALLEST_MAST_M} m above ground. If it is above sea level, name it as "
        warn_of_rows(table, is_lofty, f"{remark}columns.altitude", notes)
    for key in ("kind", "preset"):
        rows = [
            row | ({key: text.lower()} if text else {})
            for row, text in zip(rows, table.texts(key), strict=True)
        ]
    rows = [
        overridden(row | {"lat": a, "lon": b}, own)
        for row, a, b in zip(rows, lat.tolist(), lon.tolist(), strict=True)
    ]
    retired = np.array([status == "0" for status in table.texts("status")], bool)
    no_height = np.array([not VERTICAL & set(row) for row in rows], bool)
    unplaced = ~retired & (np.isnan(lat + lon) | no_height)
    faults = {
        "the status is 0, not in service. Set it to 1 to assess the radar.": retired,
        NO_POSITION: np.isnan(lat + lon),
        no_figure(table, "height", 'height = "25 m"'): no_height,
    }
    require_a_row(table, faults)
    warn_of_rows(table, retired, "the radar is not in service, and is not assessed", notes)
    warn_of_rows(table, unplaced, "the radar has no position or height, and is NOT assessed", notes)
    return named_rows(
        table,
        rows,
        table.names("code" if "noaa_id" in table else "name"),
        ~retired & ~unplaced,
        own.get("name"),
    )


def _with_opera_headings(table: Table, source: SiteTable, notes: Notes) -> Table:
    """OPERA's JSON has the columns of its spreadsheet, but leaves their units out."""
    columns = dict(table.columns)
    if (status := columns.pop("plain_status", None)) and "ground" in table:
        columns.setdefault("status", status)
        for key, unit in (("frequency", "GHz"), ("max_range", "km")):
            if key in columns and columns[key].unit is None:
                columns[key] = replace(columns[key], unit=unit)
                subject, why = f'column "{columns[key].heading}"', "As OPERA's database has it."
                notes.assumptions.append(Assumption(source.table, subject, f"in {unit}", why))
    return replace(table, columns=columns)


def _noaa_altitudes(table: Table, rows: list[dict[str, Any]], source: SiteTable, notes: Notes) -> None:
    notes.assumptions.append(
        Assumption(
            source.table,
            'column "ELEV"',
            "the antenna's altitude in feet",
            "As NOAA's station list has it.",
        )
    )
    for row, altitude_m in zip(rows, table.numbers("noaa_altitude").tolist(), strict=True):
        row |= {"altitude": f"{altitude_m:.10g} m"} if altitude_m > LOWEST_M else {}


def _opera_altitudes(table: Table, rows: list[dict[str, Any]], source: SiteTable, notes: Notes) -> None:
    """OPERA mixes heights above ground with altitudes in one column. One just above the station's is an altitude."""
    antenna_m, ground_m = (table.lenient_numbers(key)[0] for key in ("height", "ground"))
    is_altitude = (antenna_m > 150) | ((antenna_m >= ground_m) & (ground_m > 30))
    for row, above_sea in zip(rows, is_altitude, strict=True):
        if above_sea and "height" in row:
            row["altitude"] = row.pop("height")
    why = (
        "Such a value is over 150 m, or over a station height of more than 30 m. The others are above ground."
    )
    value = f"above sea level in {counted(int(is_altitude.sum()), 'row')}"
    notes.assumptions.append(
        Assumption(source.table, f'column "{table.columns["height"].heading}"', value, why)
    )


def read_places(path: Path, notes: Notes | None = None) -> list[tuple[str, float, float, float | None]]:
    """Candidate sites: name, latitude, longitude, and a mast's height where the table gives one."""
    table = read_table(path, POSITION_ROLES | {key: RADAR_ROLES[key] for key in ("name", "height")})
    if not {"lat", "grid_reference", "crs"} & set(table.columns):
        raise InputError(
            f'{table.name}: candidate sites need columns "lat" and "lon", in WGS84 degrees. Rename or add them, '
            "or give a map file that declares its CRS."
        )
    lat, lon = read_positions(table, None, path.name, [], notes or Notes())
    rows = zip(
        table.texts("name"),
        table.row_numbers.tolist(),
        lat.tolist(),
        lon.tolist(),
        table.numbers("height").tolist(),
        strict=True,
    )
    return [
        (name or f"row {number}", a, b, height_m if height_m > 0 else None)
        for name, number, a, b, height_m in rows
    ]
