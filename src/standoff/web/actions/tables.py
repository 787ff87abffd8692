"""Setting and removing the tables of a study, from the page's forms."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from standoff.api.ground import Ground
from standoff.errors import InputError
from standoff.formats.decoding.file_view import OutsideError, seen_through
from standoff.formats.editing.draft import Draft, Reading
from standoff.formats.editing.study_text import LISTED
from standoff.formats.study.input_files import find_terrain
from standoff.model.limits import Limits
from standoff.model.link import Link, LinkEnd, Route
from standoff.model.quantities.fields import Antenna, Section, validated
from standoff.model.radars.radar import Radar
from standoff.model.study import Atmosphere, Scope, SensitiveSite, TerrainSettings
from standoff.model.turbines import Farm
from standoff.model.wind import WindRose
from standoff.web.actions.action import Action, Answer
from standoff.web.faults import FieldsError, told
from standoff.web.session import Session
from standoff.web.views.preview import FILE_KEYS, table_view
from standoff.web.views.study import as_json
from standoff.web.workspace import Workspace

_MODELS: Mapping[str, type[Section]] = {
    "farm": Farm,
    "radar": Radar,
    "link": Link,
    "route": Route,
    "sensitive_site": SensitiveSite,
    "terrain": TerrainSettings,
    "atmosphere": Atmosphere,
    "wind": WindRose,
    "scope": Scope,
    "limits": Limits,
}
_Listed = Literal["farm", "radar", "link", "route", "sensitive_site"]
_Key = Literal[_Listed, "name", "terrain", "atmosphere", "wind", "scope", "limits", "rules"]
_DEEPEST = 8


class SetTable(Action):
    """With no `value` the table is removed. With no `index`, one of several is added."""

    key: _Key
    index: int | None = Field(None, ge=0)
    value: dict[str, Any] | str | None = None
    # What the form began with. Another window, or an undo, may have changed that since.
    was: dict[str, Any] | str | None = None

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            session.require_settled()
            verb = "remove" if self.value is None else "add" if self.was is None else "change"
            table = self.value or self.was
            name = table.get("name") or table.get("table") if isinstance(table, dict) else None
            session.change(
                self.reading(session, workspace.ground), f"{verb} {name or self.key.replace('_', ' ')}"
            )
        return None

    def reading(self, session: Session, ground: Ground) -> Reading:
        """The study with this change. Raises `InputError` if that would spoil it."""
        before = session.current.reading
        if isinstance(self.value, dict) and (model := _MODELS.get(self.key)):
            is_from_file = self.value.keys() & {"table", "file"}
            if faults := _faults(model, self.value) | ({} if is_from_file else _gaps(model, self.value)):
                raise FieldsError(faults)
        draft = self._draft(before.draft)
        if self.key == "farm" and not (
            session.files.exists or before.draft.document.keys() & {"name", "farm"}
        ):
            # A new study is called after its first farm, and not after its file.
            draft = draft.with_value(
                "name", None, draft.tables("farm")[0].get("name") if self.value else None
            )
        session.files.require_own(draft)
        if self.key == "terrain" and draft.has_terrain:
            with seen_through(before.view):
                find_terrain(session.files.folder, validated(TerrainSettings, self.value).files)
        after = session.files.read(draft)
        # A study that came with faults is mended one at a time.
        if after.fault and not before.fault:
            raise InputError(after.fault)
        if after.study and self.key == "terrain" and draft.has_terrain:
            if after.terrain_fault:
                raise InputError(after.terrain_fault)
            ground.bounds(after.study)
        if after.study and not after.terrain_fault and isinstance(self.value, dict):
            for victim in list[Radar | Link]([*after.study.radars, *after.study.links]):
                if victim.name == self.value.get("name"):
                    ground.require_above_ground(after.study, victim)
        return after

    def _draft(self, draft: Draft) -> Draft:
        is_listed, tables = self.key in LISTED, draft.tables(self.key)
        if is_listed:
            index = len(tables) if self.index is None else self.index
            present = tables[index] if index < len(tables) else None
        else:
            index, present = None, draft.document.get(self.key)
        if as_json(present) != self.was:
            raise InputError("It has changed since this form was opened. Close the form, and open it again.")
        return draft.with_value(self.key, index, None if self.value is None else _as_toml(self.value))


class DenySensitiveSites(Action):
    """A study that says that there are none differs from one that does not say."""

    are_none: bool = Field(alias="areNone")

    def act(self, workspace: Workspace) -> Answer:
        with workspace.editing() as session:
            if session.draft.tables("sensitive_site"):
                raise InputError("The study lists some. Remove them first.")
            draft = session.draft.with_value("sensitive_site", None, [] if self.are_none else None)
            session.change(session.files.read(draft), "change the sensitive sites")
        return None


class PreviewTable(SetTable):
    """Changes nothing."""

    # The columns whose values are to be listed.
    values_of: list[str] = Field(default_factory=list, alias="valuesOf")

    def act(self, workspace: Workspace) -> Answer:
        if self.key not in FILE_KEYS or not isinstance(self.value, dict):
            raise InputError("Only a table from a file has a preview.")
        with workspace.looking() as session:
            before, after, fault = session.current.reading, None, {}
            try:
                after = self.reading(session, workspace.ground)
            except OutsideError:
                raise
            except InputError as error:
                fault = told(error, before.path)
        return {
            "preview": table_view(before, self.key, self.value, self.values_of, after),
            "fault": fault or None,
        }


def _faults(model: type[Section], table: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Of each key by itself, so that all show at once. The reader stops at the first."""
    faults: dict[str, str] = {}
    for key, value in table.items():
        if model is Link and key in ("tx", "rx") and isinstance(value, dict):
            faults |= _faults(LinkEnd, value, f"{key}.")
        elif key in model.field_names() and key != "points":
            try:
                model.read(key, value)
            except InputError as error:
                faults[prefix + key] = str(error)
    return faults


def _gaps(model: type[Section], table: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """The keys that it needs and lacks, all at once."""
    needed = {key for key, name in model.field_names().items() if model.model_fields[name].is_required()}
    if model is Radar:
        needed -= {"kind"} if "preset" in table else set()
        needed -= {"lat", "lon"} if "route" in table else set()
    if issubclass(model, Antenna) and "altitude" not in table:
        needed.add("height")
    gaps = {prefix + key: "This is needed." for key in model.field_names() if key in needed - table.keys()}
    if model is Radar and "kind" in gaps:
        del gaps["kind"]
        gaps["preset"] = "Choose a preset, or else a kind."
    for end in ("tx", "rx") if model is Link else ():
        if isinstance(keys := table.get(end, {}), dict):
            gaps.pop(end, None)
            gaps |= _gaps(LinkEnd, keys, f"{end}.")
    return gaps


def _as_toml(value: Any, key: str = "", depth: int = 0) -> Any:
    if value is None or depth > _DEEPEST:
        raise InputError(f"{key}: a study file cannot hold this.")
    if isinstance(value, dict):
        return {name: _as_toml(one, name, depth + 1) for name, one in value.items()}
    if isinstance(value, list):
        return [_as_toml(one, key, depth + 1) for one in value]
    # A waypoint's, and not the heading of a column for it.
    if key == "time" and depth == 3 and isinstance(value, str):
        with suppress(ValueError):
            return datetime.fromisoformat(value)
    return value
