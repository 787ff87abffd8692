"""Moves, resizes, adds and removes turbines in the tables that list them.

A delimited text in the study's folder is changed where it stands. Any other layout, and a register that the study
cuts, is left as it is: the farm gets a CSV file with all of its columns. Each result is proved by reading it.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from standoff.errors import InputError
from standoff.formats.editing.draft import Draft, Reading, without_folder
from standoff.formats.editing.layout_cells import Cells, LayoutCells
from standoff.formats.editing.layout_text import LayoutText, new_text, own_text
from standoff.formats.editing.saving import is_editable
from standoff.formats.editing.study_files import StudyFiles
from standoff.formats.positions.cells import IDLE_SUFFIX
from standoff.formats.positions.rewriting import written_headings
from standoff.formats.positions.systems import CRS_HEADING
from standoff.formats.positions.zones import ZONE_HEADING
from standoff.formats.study.layouts import Layouts
from standoff.formats.study.turbine_columns import TURBINE_ROLES
from standoff.formats.tables.headings import Vocabulary
from standoff.model.study import Study
from standoff.model.turbines import Farm, Turbines
from standoff.physics.arrays import Floats
from standoff.terrain.geodesy import range_and_bearing

_CHOOSING_KEYS = ("layer", "encoding", "where", "within")
_SPELLING_KEYS = ("crs", "columns", "decimal", "degrees")
_PLAIN_HEADINGS = ("id", "lat", "lon", "hub_height (m)", "rotor_diameter (m)")
# A grid reference names a square metre.
_PLACE_TOLERANCE_M, _SIZE_TOLERANCE_M = 1.5, 0.02


@dataclass(frozen=True)
class TurbineChange:
    """What is None stays as it is. A turbine that the study lacks is added, and then needs its place and farm."""

    turbine: str
    place: tuple[float, float] | None = None
    hub_m: float | None = None
    rotor_m: float | None = None
    is_removed: bool = False
    farm: str | None = None


def with_turbine_changes(files: StudyFiles, reading: Reading, changes: Sequence[TurbineChange]) -> Reading:
    """Raises `InputError` if a change cannot be made."""
    turbines = _study(reading).turbines
    farm_of, row_of = (
        dict(zip(turbines.id, column, strict=True)) for column in (turbines.farm, turbines.row)
    )
    by_farm: dict[str, list[TurbineChange]] = {}
    for change in changes:
        if (farm := farm_of.get(change.turbine, change.farm)) is None:
            raise InputError(f"The study has no turbine {change.turbine} any more.")
        by_farm.setdefault(farm, []).append(change)
    for name, own in by_farm.items():
        rows = [row_of.get(change.turbine) for change in own]
        reading = _FarmChange(files, reading, name, list(zip(rows, own, strict=True))).made()
    return reading


def with_new_farm(files: StudyFiles, draft: Draft, name: str, first: TurbineChange) -> Draft:
    assert first.place is not None
    cells = [first.turbine, *map(_figure, (*first.place, first.hub_m, first.rotor_m))]
    file = files.free_name("layout", ".csv", draft)
    draft = draft.with_value("farm", len(draft.tables("farm")), {"name": name, "turbines": file})
    return draft.with_layout(file, new_text(_PLAIN_HEADINGS, [cells], [2]).content({}, (), ()))


def next_id(turbines: Turbines, farm: str | None) -> str:
    """It carries on a farm's own numbering, such as T01 and T02, but makes up no register's number."""
    own = [re.fullmatch(r"([^\W\d][^\d]{0,7})(\d{1,4})", name) for name in turbines.id[turbines.farm == farm]]
    numbered = [match for match in own if match and match[1] != "row "]
    prefix, width = (numbered[-1][1], len(numbered[-1][2])) if numbered else ("New " if own else "T", 1)
    start = max((int(match[2]) for match in numbered if match[1] == prefix), default=0) + 1
    taken = {name.partition(" (")[0] for name in turbines.id}
    names = (f"{prefix}{number:0{width}d}" for number in range(start, start + len(taken) + 1))
    return next(name for name in names if name not in taken)


def _study(reading: Reading) -> Study:
    if reading.study is None:
        raise InputError(reading.fault)
    return reading.study


def _figure(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:.11g}"


def _as_listed(study: Study, farm: str) -> Turbines:
    """Before the farm's keys change them."""
    assert isinstance(study.layouts, Layouts)
    return next(one.turbines for one in study.layouts.each if one.farm.name == farm)


class _FarmChange:
    def __init__(
        self, files: StudyFiles, reading: Reading, name: str, changes: list[tuple[int | None, TurbineChange]]
    ) -> None:
        """Each change comes with its turbine's row, or with None for a new one."""
        self._files, self._reading, self._study = files, reading, _study(reading)
        self._farm: Farm = next(farm for farm in self._study.farms if farm.name == name)
        self._index, self._table = self._study.farms.index(self._farm), reading.table_of(self._farm)
        self._listed = _as_listed(self._study, name)
        self._changed = {int(row): one for row, one in changes if row is not None and not one.is_removed}
        self._removed = {int(row): one for row, one in changes if row is not None and one.is_removed}
        self._added = [one for row, one in changes if row is None]
        self._at = {row: i for i, row in enumerate(self._listed.row.tolist())}

    def made(self) -> Reading:
        if len(self._removed) == len(self._listed) and not self._added:
            return self._files.read(self._reading.draft.with_value("farm", self._index, None))
        wanted, fault = self._wanted(), ""
        for draft in self._drafts(wanted):
            try:
                reading = self._read(draft)
                if _are_alike(_as_listed(_study(reading), self._farm.name), wanted):
                    return reading
            except InputError as error:
                fault = without_folder(str(error), self._files.path)
        raise InputError(fault or f"The change cannot be written into {self._farm.turbines}.")

    def _read(self, draft: Draft) -> Reading:
        if draft.text != self._reading.draft.text:
            return self._files.read(draft)
        return self._reading.with_layout_read_again(draft, self._files.view(draft), self._farm)

    def _wanted(self) -> Floats:
        """Latitude, longitude, hub and rotor of each row that will be there."""
        old = self._listed
        wanted = np.column_stack([old.lat, old.lon, old.hub_height_agl_m, old.rotor_diameter_m])
        wanted = np.vstack([wanted, np.full((len(self._added), 4), np.nan)])
        changes = [(self._at[row], one) for row, one in self._changed.items()]
        for i, change in (*changes, *enumerate(self._added, start=len(old))):
            given = np.array([*(change.place or (None, None)), change.hub_m, change.rotor_m], float)
            wanted[i] = np.where(np.isnan(given), wanted[i], given)
            if wanted[i, 3] / 2 >= wanted[i, 2]:
                raise InputError(
                    f"The rotor of {change.turbine} would reach the ground: {wanted[i, 3]:g} m across on a hub "
                    f"{wanted[i, 2]:g} m high."
                )
        return np.delete(wanted, [self._at[row] for row in self._removed], axis=0)

    def _drafts(self, wanted: Floats) -> Iterator[Draft]:
        """From the one that keeps most of the user's file."""
        draft, name, table = self._without_outdated_keys(), self._farm.turbines, self._table
        if (text := self._own_text()) and (content := self._content(text, is_copy=False)):
            yield draft.with_layout(name, content)
        stem = re.sub(r"\W+", "-", self._farm.name)[:60] if self._is_cut else Path(name).name.split(".")[0]
        file = self._files.free_name(stem.strip("-") or "layout", ".csv", draft)
        draft = draft.with_keys("farm", self._index, dict.fromkeys(_CHOOSING_KEYS) | {"turbines": file})
        text = new_text(written_headings(table), table.rows, table.row_numbers.tolist())
        if content := self._content(text, is_copy=True):
            yield draft.with_layout(file, content)
        draft = draft.with_keys("farm", self._index, dict.fromkeys(_SPELLING_KEYS))
        yield draft.with_layout(file, self._plain_content(wanted))

    @property
    def _is_cut(self) -> bool:
        is_shared = sum(farm.turbines == self._farm.turbines for farm in self._study.farms) > 1
        return bool(self._farm.where or self._farm.within or is_shared)

    def _own_text(self) -> LayoutText | None:
        name = self._farm.turbines
        if self._is_cut or self._table.is_typed or not is_editable(self._files, name):
            return None
        content = self._reading.draft.layouts.get(name) or self._files.layout_content(self._study, name)
        return own_text(content, self._table)

    def _without_outdated_keys(self) -> Draft:
        """What a cure's key says of a turbine gives way to the change."""
        draft = self._reading.draft
        if not self._farm.names_turbines:
            return draft
        table, changes = draft.tables("farm")[self._index], list(self._changed.values())
        gone = self._names(list(self._removed.values()))
        outdated = {
            "moved": gone | self._names([one for one in changes if one.place]),
            "lowered_to": gone | self._names([one for one in changes if one.hub_m]),
        }
        keys: dict[str, Any] = {
            key: {name: one for name, one in table.get(key, {}).items() if name not in names} or None
            for key, names in outdated.items()
        }
        stops = [
            stop | {"turbines": [name for name in stop["turbines"] if str(name) not in gone]}
            for stop in table.get("stopped", ())
        ]
        keys["stopped"] = [stop for stop in stops if stop["turbines"]] or None
        return draft.with_keys("farm", self._index, keys)

    def _names(self, changes: Sequence[TurbineChange]) -> set[str]:
        mark = f" ({self._farm.name})"
        return {one.turbine.removesuffix(mark) + end for one in changes for end in ("", mark)}

    def _content(self, text: LayoutText, is_copy: bool) -> bytes | None:
        assert isinstance(self._study.layouts, Layouts)
        cells = LayoutCells(self._table, self._farm, self._study.layouts.sites)
        changed = {row: self._changed_cells(cells, row, one) for row, one in self._changed.items()}
        if is_copy or self._removed:
            # An id that is made from a row's number would pass to another turbine.
            for row, name in self._numbered_ids().items():
                changed[row] = changed.get(row, {}) | cells.name(name)
        try:
            return text.content(changed, self._removed, [self._new_cells(cells, one) for one in self._added])
        except UnicodeError:
            return None

    def _numbered_ids(self) -> dict[int, str]:
        own = self._study.turbines.take(self._study.turbines.farm == self._farm.name)
        ids = dict(zip(self._listed.row.tolist(), self._listed.id, strict=True))
        ids |= zip(own.row.tolist(), own.id, strict=True)
        return {row: name for row, name in ids.items() if f"row {row}" in name}

    def _changed_cells(self, cells: LayoutCells, row: int, change: TurbineChange) -> Cells:
        i, old = self._at[row], self._listed
        found = cells.place(row, *change.place) if change.place else Cells()
        found |= cells.rotor(change.rotor_m) if change.rotor_m else {}
        if change.hub_m or cells.has_altitudes or (change.rotor_m and "tip_height" in self._table):
            hub_m, rotor_m = (
                change.hub_m or old.hub_height_agl_m[i],
                change.rotor_m or old.rotor_diameter_m[i],
            )
            is_resized = change.hub_m or change.rotor_m
            found |= cells.heights(hub_m, hub_m + rotor_m / 2 if is_resized else old.tip_height_agl_m[i])
        return found

    def _new_cells(self, cells: LayoutCells, change: TurbineChange) -> Cells:
        """From the nearest row it takes only what says how to read a position, and how the make turns."""
        assert change.place is not None
        nearest = int(np.argmin(range_and_bearing(*change.place, self._listed.lat, self._listed.lon)[0]))
        table = self._table
        keys = [key for key in ("zone", "crs", "rotor_speed", "tower_diameter") if key in table]
        found: Cells = {
            index: cell
            for index, (heading, cell) in enumerate(zip(table.headings, table.rows[nearest], strict=False))
            if index in [table.columns[key].index for key in keys] or _tells_the_crs(heading)
        }
        found |= cells.name(change.turbine) | cells.place(int(table.row_numbers[nearest]), *change.place)
        hub_m, rotor_m = change.hub_m or math.nan, change.rotor_m or math.nan
        return (
            found
            | cells.heights(hub_m, hub_m + rotor_m / 2)
            | (cells.rotor(rotor_m) if change.rotor_m else {})
        )

    def _plain_content(self, wanted: Floats) -> bytes:
        """In degrees and metres, for a table whose own spelling cannot hold the change. Its columns follow, idle."""
        table, old, numbered = self._table, self._listed, self._numbered_ids()
        vocabulary, used = Vocabulary(TURBINE_ROLES, {}), {column.index for column in table.columns.values()}
        headings = [
            one + IDLE_SUFFIX if index in used or vocabulary.count([one]) or _tells_the_crs(one) else one
            for index, one in enumerate(table.headings)
        ]
        kept = [(numbered.get(row, old.id[i]), i) for row, i in self._at.items() if row not in self._removed]
        others = [
            [_figure(old.rotor_speed_rpm[i]), _figure(old.tower_diameter_m[i]), *table.rows[i]]
            for _, i in kept
        ]
        names = [*(name for name, _ in kept), *(one.turbine for one in self._added)]
        headings = [*_PLAIN_HEADINGS, "rotor_speed (rpm)", "tower_diameter (m)", *headings]
        rows = [
            [name, *map(_figure, figures), *rest, *[""] * len(headings)][: len(headings)]
            for name, figures, rest in zip(
                names, wanted.tolist(), others + [[]] * len(self._added), strict=True
            )
        ]
        return new_text(headings, rows, range(len(rows))).content({}, (), ())


def _tells_the_crs(heading: str) -> bool:
    return bool(CRS_HEADING.search(heading) or ZONE_HEADING.search(heading))


def _are_alike(read: Turbines, wanted: Floats) -> bool:
    """A size that is not wanted may come from the farm's defaults."""
    if len(read) != len(wanted):
        return False
    apart_m = range_and_bearing(read.lat, read.lon, wanted[:, 0], wanted[:, 1])[0]
    sizes_m = np.column_stack([read.hub_height_agl_m, read.rotor_diameter_m])
    fits = np.isnan(wanted[:, 2:]) | (np.abs(sizes_m - wanted[:, 2:]) <= _SIZE_TOLERANCE_M)
    return bool((apart_m <= _PLACE_TOLERANCE_M).all() and fits.all())
