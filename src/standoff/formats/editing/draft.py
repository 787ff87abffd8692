"""A study with changes that are not saved yet. It is read from the very bytes that saving will write."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from standoff.caching import cached_property
from standoff.errors import InputError
from standoff.formats.decoding.file_view import FileView, seen_through
from standoff.formats.editing.study_text import with_value
from standoff.formats.study.layouts import Layouts
from standoff.formats.study.study_file import read_study
from standoff.formats.tables.notes import Notes
from standoff.formats.tables.table import Table
from standoff.model.study import Study
from standoff.model.turbines import Farm, TableSource


@dataclass(frozen=True)
class Draft:
    # Of the study file, with Unix line ends.
    text: str
    # The content of the layouts that were changed, by the names that the study gives them.
    layouts: Mapping[str, bytes] = field(default_factory=dict)

    @cached_property
    def document(self) -> dict[str, Any]:
        return tomllib.loads(self.text)

    @property
    def has_terrain(self) -> bool:
        terrain = self.document.get("terrain")
        return isinstance(terrain, dict) and bool(terrain.get("files") or terrain.get("outside") == "sea")

    def tables(self, kind: str) -> list[dict[str, Any]]:
        """Such as all of its [[radar]]."""
        tables = self.document.get(kind)
        return [one for one in tables if isinstance(one, dict)] if isinstance(tables, list) else []

    def index_of(self, kind: str, name: str) -> int | None:
        return next((i for i, table in enumerate(self.tables(kind)) if table.get("name") == name), None)

    def with_value(self, key: str, index: int | None, value: Any) -> "Draft":
        return replace(self, text=with_value(self.text, key, index, value))

    def with_keys(self, kind: str, index: int, keys: Mapping[str, Any]) -> "Draft":
        """Other keys of the table stay. One whose value is None is taken away."""
        table = self.tables(kind)[index] | dict(keys)
        return self.with_value(kind, index, {key: one for key, one in table.items() if one is not None})

    def with_layout(self, name: str, content: bytes) -> "Draft":
        return replace(self, layouts={**self.layouts, name: content})


@dataclass(frozen=True, eq=False)
class Reading:
    """What the readers make of a draft."""

    path: Path
    draft: Draft
    view: FileView
    # None if it cannot be read, and `fault` says why.
    study: Study | None = None
    fault: str = ""
    # With this the study is there to be edited, but cannot be assessed.
    terrain_fault: str = ""
    tables: tuple[tuple[TableSource, Table], ...] = ()

    def table_of(self, farm: Farm) -> Table:
        return next(table for one, table in self.tables if isinstance(one, Farm) and one.name == farm.name)

    def with_layout_read_again(self, draft: Draft, view: FileView, farm: Farm) -> "Reading":
        """Spares the terrain and the other tables. Raises `InputError` if the layout cannot be read."""
        assert self.study is not None
        assert isinstance(self.study.layouts, Layouts)
        with seen_through(view):
            study = self.study.layouts.study_read_again(self.study, farm, notes := Notes())
        others = [pair for pair in self.tables if pair[0] != farm]
        return replace(self, draft=draft, view=view, study=study, tables=(*others, *notes.tables))


def read_draft(path: Path, draft: Draft, view: FileView) -> Reading:
    fault = ""
    with seen_through(view):
        for with_terrain in (True, False) if draft.has_terrain else (False,):
            try:
                study = read_study(path, notes := Notes(), with_terrain)
            except InputError as error:
                fault = without_folder(str(error), path)
                continue
            terrain_fault = fault if draft.has_terrain else "The study has no terrain yet."
            return Reading(path, draft, view, study, "", terrain_fault, tuple(notes.tables))
    return Reading(path, draft, view, fault=fault, tables=tuple(notes.tables))


def without_folder(message: str, path: Path) -> str:
    """A reader's message as it is shown beside the study: with neither its file's name nor its folder's."""
    return message.removeprefix(f"{path}: ").replace(f"{path.parent}{os.sep}", "")
