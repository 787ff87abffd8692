"""Reads a table of points, such as AIS or ADS-B reports, as one trace for each ship or flight."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from standoff.errors import InputError
from standoff.formats.maps.crs import parse_crs
from standoff.formats.positions.positions import POSITION_ROLES, read_positions
from standoff.formats.routes.source import RouteSource, Trace
from standoff.formats.routes.times import read_times
from standoff.formats.tables import numbers
from standoff.formats.tables.headings import Role, heading_index
from standoff.formats.tables.notes import Notes
from standoff.formats.tables.table import Table, read_table
from standoff.model.findings import Assumption
from standoff.model.quantities import units
from standoff.model.words import counted
from standoff.physics.arrays import Bools, Floats

_SHIP_IDS = ("mmsi", "ssvid")
_AIRCRAFT_IDS = ("icao24", "hex", "hexident", "icao", "icao_address")
_TRACK_IDS = ("flight_id", "track_id", "trip_id", "voyage_id", "trajectory_id", "vessel_id", "ship_id", "imo")
_TIMES = (
    *("timestamp", "base_date_time", "date_time", "date_time_utc", "time_utc", "timestamp_utc", "time"),
    *("utc", "msgtime", "position_time", "time_position", "epoch", "unix_time", "ts", "Zeitstempel", "Zeit"),
)
_ALTITUDES = ("altitude", "alt", "baro_altitude", "alt_baro", "geo_altitude", "alt_geom", "amsl", "ele")
ROUTE_ROLES = POSITION_ROLES | {
    "id": Role((*_SHIP_IDS, *_AIRCRAFT_IDS, *_TRACK_IDS, "route", "route_id", "route_name")),
    "name": Role(("vessel_name", "ship_name", "name", "callsign", "flight")),
    "time": Role(_TIMES),
    "date": Role(("date",)),
    "altitude": Role(_ALTITUDES, units.LENGTH_M, above="sea"),
    "on_ground": Role(("on_ground", "is_on_ground")),
    "station_type": Role(("type_of_mobile",)),
}
# Headings that show who wrote a table, and so the unit of its altitudes.
_ALTITUDE_UNITS = (
    (("icao24", "groundspeed"), "ft", "the traffic library"),
    (("icao24", "velocity"), "m", "the OpenSky Network"),
    (("icao24", "baroaltitude"), "m", "the OpenSky Network"),
    (("alt_baro",), "ft", "readsb and dump1090"),
)
_NO_SHIP = re.compile(r"base station|aton|.*airborne|.*transponder|.*beacon|man overboard.*", re.IGNORECASE)
# Coast stations, whose two leading zeros often get lost; aids to navigation; rescue aircraft; beacons.
_NO_SHIPS_MMSI = re.compile(r"(00)?[2-7]\d{6}|99[2-7]\d{6}|111[2-7]\d{5}|97[024]\d{6}")
_LOWEST_M, _HIGHEST_M = -500, 30_000


def read_traces(path: Path, source: RouteSource, kind: str, use_altitudes: bool, notes: Notes) -> list[Trace]:
    table = read_table(path, ROUTE_ROLES, source)
    notes.add_reading(table, source, source.file)
    if not len(table):
        raise InputError(f"{table.name}: it holds no line and no points. Name the file that has the route.")
    _require_kind(table, kind)
    table = _in_traffic(table, kind, source, notes)
    time_s = _times_s(table, source, notes)
    crs = parse_crs(source.crs) if source.crs else None
    lat, lon = read_positions(table, crs, source.file, [], notes, may_lack="time" in table)
    amsl_m = _altitudes_m(table, source, notes) if use_altitudes else np.full(len(table), np.nan)
    usable = np.ones(len(table), bool)
    for lacks, what in ((np.isnan(lat + lon), "position"), (np.isnan(time_s) & ("time" in table), "time")):
        _without(table, lacks, f"there is no {what} that can be read", notes)
        usable &= ~lacks
    whole = Trace("", lat, lon, amsl_m, time_s)
    return [
        replace(whole.take(np.array(rows)), label=label)
        for label, rows in _rows_by_craft(table, time_s, usable, kind).items()
    ]


def _is_headed(table: Table, key: str, names: tuple[str, ...]) -> bool:
    return key in table and any(heading_index([table.columns[key].heading], one) == 0 for one in names)


def _require_kind(table: Table, kind: str) -> None:
    names, other = (_SHIP_IDS, "shipping") if kind == "flight" else (_AIRCRAFT_IDS[:1], "flight")
    if _is_headed(table, "id", names):
        craft = "ships" if kind == "flight" else "aircraft"
        raise InputError(
            f'{table.name}: its column "{table.columns["id"].heading}" shows it to list {craft}. '
            f'Write kind = "{other}".'
        )


def _without(table: Table, dropped: Bools, cause: str, notes: Notes) -> Table:
    if dropped.all():
        raise InputError(f"{table.name}: no row gives a route, since in each {cause}. Give other records.")
    if not dropped.any():
        return table
    notes.warnings.append(table.about(dropped, f"{cause}. Left out: {counted(int(dropped.sum()), 'point')}."))
    return table.take(~dropped)


def _matches(table: Table, key: str, pattern: re.Pattern[str]) -> Bools:
    cells = table.texts(key)
    fitting = {cell for cell in set(cells) if pattern.fullmatch(cell)}
    return np.array([cell in fitting for cell in cells], bool)


def _in_traffic(table: Table, kind: str, source: RouteSource, notes: Notes) -> Table:
    """Without the reports that are not of a ship or an aircraft under way at a known place."""
    if kind == "shipping":
        is_station = _matches(table, "station_type", _NO_SHIP)
        if _is_headed(table, "id", _SHIP_IDS):
            is_station |= _matches(table, "id", _NO_SHIPS_MMSI)
        table = _without(table, is_station, "the sender is a base station, a buoy or else no ship", notes)
    else:
        grounded = _matches(table, "on_ground", re.compile("true|yes|-?1", re.IGNORECASE))
        grounded |= _matches(table, "altitude", re.compile("ground", re.IGNORECASE))
        table = _without(table, grounded, "the aircraft is on the ground", notes)
    if "id" in table and any(ids := table.texts("id")):
        is_nameless = np.array([numbers.is_missing(one) for one in ids], bool)
        table = _without(table, is_nameless, f'"{table.columns["id"].heading}" is empty', notes)
    if "lat" in table and "lon" in table:
        lat, lon = (np.array([_plain_number(cell) for cell in table.texts(key)]) for key in ("lat", "lon"))
        is_code = (lat == 91) | (lon == 181)
        is_damaged = ~is_code & ~((np.abs(lat) <= 90) & (np.abs(lon) <= 360))
        table = _without(table, is_code, 'the position is "not available" (91°, 181°)', notes)
        # Where many are no decimal degrees, that is the table's spelling, and not a few reports' fault.
        if "time" in table and is_damaged.mean() < 0.1:
            table = _without(table, is_damaged[~is_code], "there is no position that can be read", notes)
    return table


def _plain_number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def _times_s(table: Table, source: RouteSource, notes: Notes) -> Floats:
    if "time" not in table:
        why = 'No column of times was found. If there is one, name it as columns = { time = "…" }.'
        notes.assumptions.append(Assumption(source.file, "order of the points", "that of the rows", why))
        if _is_headed(table, "id", (*_SHIP_IDS, *_AIRCRAFT_IDS)):
            notes.warnings.append(f"{table.name}: its reports are joined in the order of the rows. {why}")
        return np.full(len(table), np.nan)
    cells, heading = table.texts("time"), table.columns["time"].heading
    if "date" in table:
        pairs = zip(table.texts("date"), cells, strict=True)
        cells = [f"{day.removesuffix(' 00:00:00')} {one}" if ":" in one[:3] else one for day, one in pairs]
    # The Danish Maritime Authority's files are known by their "Type of mobile".
    times = read_times(cells, source.date_order or ("day first" if "station_type" in table else None))
    if (unread := np.isnan(times.seconds)).mean() > 0.5:
        fix = "Correct date_order, or write" if source.date_order else "Write"
        raise table.error(
            int(np.argmax(unread)),
            f'"{cells[np.argmax(unread)]}" in column "{heading}" is not a date with a time. {fix} times as '
            '2018-06-01 14:30:00 or as seconds since 1970, or name another column as columns = { time = "…" }.',
        )
    why = "By the form of its cells."
    if times.is_order_guessed:
        why = 'Day and month fit either way. Settle it with date_order = "day first" or "month first".'
    notes.assumptions.append(Assumption(source.file, f'column "{heading}"', times.form, why))
    return times.seconds


def _altitudes_m(table: Table, source: RouteSource, notes: Notes) -> Floats:
    if (column := table.columns.get("altitude")) is None:
        raise InputError(
            f'{table.name}: no column gives altitudes. Name one with its unit, as in columns = {{ altitude = "Z (ft)" '
            '}, or give the route one "altitude".'
        )
    subject = f'column "{column.heading}"'
    if column.unit is None and any(cell[-1:].isdigit() for cell in table.texts("altitude")):
        unit, publisher = _usual_unit(table, column.heading)
        why = f'As {publisher} writes it. If not, give columns = {{ altitude = "{column.heading} (unit)" }}.'
        notes.assumptions.append(Assumption(source.file, subject, f"in {unit}", why))
        table = replace(table, columns={**table.columns, "altitude": replace(column, unit=unit)})
    if "time" not in table:
        return table.numbers("altitude")
    why = "A pressure altitude or a satellite height can be 100 m or more from that, and is not corrected."
    notes.assumptions.append(Assumption(source.file, "recorded altitudes", "above sea level", why))
    amsl_m = table.lenient_numbers("altitude")[0]
    return np.where((amsl_m >= _LOWEST_M) & (amsl_m <= _HIGHEST_M), amsl_m, np.nan)


def _usual_unit(table: Table, heading: str) -> tuple[str, str]:
    for signs, unit, publisher in _ALTITUDE_UNITS:
        if all(heading_index(table.headings, sign) is not None for sign in signs):
            return unit, publisher
    raise InputError(
        f'{table.name}: column "{heading}" states no unit, and flights are recorded in feet as often as in metres. '
        f'Write columns = {{ altitude = "{heading} (ft)" }}, or "{heading} (m)".'
    )


def _rows_by_craft(table: Table, time_s: Floats, usable: Bools, kind: str) -> dict[str, list[int]]:
    """An aircraft starts another flight when its call sign changes. A ship is its id, whatever its name."""
    ids, names = table.names("id"), ["" if numbers.is_missing(one) else one for one in table.names("name")]
    if "time" not in table and not any(ids):
        # Names are then those of the waypoints.
        return {"": np.flatnonzero(usable).tolist()}
    if not any(ids):
        ids, names = names if len(set(names)) <= len(names) / 2 else ids, [""] * len(table)
    by_id: dict[str, list[int]] = {}
    for row in np.flatnonzero(usable)[np.argsort(time_s[usable], kind="stable")].tolist():
        by_id.setdefault(ids[row].removesuffix(".0"), []).append(row)
    found: dict[str, list[int]] = {}
    for key, rows in sorted(by_id.items()):
        counts = Counter(names[row] for row in rows if names[row] and "time" in table)
        # A call sign that is heard once or twice is garbled.
        signs = {name for name, count in counts.items() if count > 2 and kind == "flight"}
        name = next(
            (names[row] for row in rows if names[row] in signs),
            max(counts, key=counts.__getitem__, default=""),
        )
        for row in rows:
            name = names[row] if names[row] in signs else name
            found.setdefault(" ".join(dict.fromkeys([key, name])).strip(), []).append(row)
    return found
