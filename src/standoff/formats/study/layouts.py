"""The tables of a study's farms as they were read, so that a program can replace one."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from standoff.caching import cached_property
from standoff.errors import InputError
from standoff.formats.study.input_files import local_path
from standoff.formats.study.turbine_table import (
    GroundReader,
    farm_rows,
    read_turbines,
    turbines_of,
    with_unique_ids,
)
from standoff.formats.tables.headings import heading_index
from standoff.formats.tables.memory_table import raw_table_of
from standoff.formats.tables.notes import Notes
from standoff.formats.tables.table import Table
from standoff.model.farm_changes import ChangedTurbines, with_farm_changes
from standoff.model.findings import Assumption
from standoff.model.study import Study
from standoff.model.turbines import JOINED_COLUMNS, Farm, Turbines


class Layout(NamedTuple):
    """One farm's turbines before its keys change them, and what reading them noted."""

    farm: Farm
    turbines: Turbines
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    # Only where no file holds it.
    table: Table | None = None


def read_layout(
    folder: Path, farm: Farm, sites: list[tuple[float, float]], ground: GroundReader, notes: Notes
) -> Layout:
    """It keeps its own assumptions and warnings. The `notes` get only its files and its table."""
    own = Notes(files=notes.files, tables=notes.tables)
    turbines = read_turbines(local_path(folder, farm.turbines), farm, sites, ground, own)
    warnings = tuple(text.replace(f"{folder}{os.sep}", "") for text in own.warnings)
    return Layout(farm, turbines, tuple(own.assumptions), warnings)


@dataclass(frozen=True, eq=False)
class Layouts:
    each: tuple[Layout, ...]
    # The places that settle how a table's positions are read.
    sites: list[tuple[float, float]]
    ground: GroundReader

    @cached_property
    def joined(self) -> ChangedTurbines:
        """All turbines as they are assessed, with all notes on them."""
        notes = Notes()
        turbines = with_unique_ids(Turbines.joined([one.turbines for one in self.each]), notes)
        changed = with_farm_changes(turbines, [one.farm for one in self.each])
        return ChangedTurbines(
            changed.turbines,
            (*(note for one in self.each for note in one.assumptions), *changed.assumptions),
            (*(text for one in self.each for text in one.warnings), *notes.warnings, *changed.warnings),
        )

    def in_memory(self, farm: Farm) -> Table | None:
        return next(one.table for one in self.each if one.farm.name == farm.name)

    def study_with(self, study: Study, farm: Farm, columns: Any) -> Study:
        return self._study_with(study, self._read(farm, columns))

    def study_read_again(self, study: Study, farm: Farm, notes: Notes) -> Study:
        """After one farm's file has changed, and nothing else."""
        return self._study_with(study, read_layout(study.path.parent, farm, self.sites, self.ground, notes))

    def _study_with(self, study: Study, new: Layout) -> Study:
        each = tuple(new if one.farm.name == new.farm.name else one for one in self.each)
        others = replace(self, each=each)
        old_notes, new_notes = self.joined, others.joined
        return replace(
            study,
            turbines=new_notes.turbines,
            layouts=others,
            assumptions=(
                *(note for note in study.assumptions if note not in old_notes.assumptions),
                *new_notes.assumptions,
            ),
            warnings=(
                *(text for text in study.warnings if text not in old_notes.warnings),
                *new_notes.warnings,
            ),
        )

    def _read(self, farm: Farm, columns: Any) -> Layout:
        name, notes = f'the table for farm "{farm.name}"', Notes()
        raw = raw_table_of(name, columns)
        headings = list(raw.rows[0])
        # The file's headings may have needed these keys, and this table's may not.
        fitted = farm.model_copy(
            update={
                "columns": {key: one for key, one in farm.columns.items() if _has(headings, one)},
                "where": _all_or_none(farm.where, headings),
            }
        )
        table = farm_rows(name, raw, fitted)
        if not len(table):
            raise InputError(f"{name}: it has no turbines. Give it at least one row.")
        turbines = turbines_of(table, fitted, self.sites, self.ground, notes)
        digest = hashlib.sha256(repr(raw.rows).encode()).hexdigest()[:16]
        why = f"A program gave it in place of {farm.turbines}."
        source = Assumption(farm.name, "turbines", f"a table in memory, with the hash {digest}", why)
        return Layout(farm, turbines, (source, *notes.assumptions), tuple(notes.warnings), table)


def _has(headings: list[str], written: str) -> bool:
    return all(heading_index(headings, part) is not None for part in written.split(JOINED_COLUMNS))


def _all_or_none(where: Mapping[str, Any], headings: list[str]) -> Mapping[str, Any]:
    """A table with none of the columns is taken as cut already. One with some of them is refused later."""
    return where if any(_has(headings, heading) for heading in where) else {}
