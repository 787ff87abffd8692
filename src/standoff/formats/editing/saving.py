"""Saves a draft, all files or none, and keeps a copy of unsaved work that outlives the program."""

import base64
import json
import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from standoff.errors import InputError, system_cause
from standoff.formats.decoding.file_kind import kind_of
from standoff.formats.decoding.file_view import OutsideError, real_path
from standoff.formats.editing.draft import Draft
from standoff.formats.editing.dropped_files import TEXT_SUFFIXES, require_plain_name
from standoff.formats.editing.study_files import StudyFiles
from standoff.model.words import listed

_KEPT_FORMAT = 1


class ChangedMeanwhileError(InputError):
    """Saving would overwrite another program's work."""


def save(files: StudyFiles, draft: Draft) -> list[str]:
    """Gives the names of the files that were written."""
    contents = files.unsaved(draft)
    for name in contents:
        if name != files.path.name and not is_editable(files, name):
            raise OutsideError(f'"{name}" is not a table in the study\'s folder, and is not written.')
    parts: dict[str, Path] = {}
    try:
        for name, content in contents.items():
            parts[name] = _written_beside(real_path(files.place_of(name)), content)
        # As late as it can be: only the renaming is left.
        if changed := files.changed_meanwhile(draft):
            raise ChangedMeanwhileError(
                f"{listed(changed)} changed on disk meanwhile, so nothing was saved. Save under another name."
            )
        _move_in(files, parts)
    except OSError as error:
        raise InputError(
            f"Nothing was saved: {system_cause(error)}. Close programs that have {listed(list(contents))} "
            "open, or save under another name."
        ) from error
    finally:
        for part in parts.values():
            part.unlink(missing_ok=True)
    files.saved = files.saved | contents
    return list(contents)


def is_editable(files: StudyFiles, name: str) -> bool:
    return files.is_ordinary(name) and Path(name).suffix.lower() in TEXT_SUFFIXES


def _written_beside(target: Path, content: bytes) -> Path:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(13, "", str(target))
    part = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with part.open("xb") as file:
            if target.exists():
                shutil.copymode(target, part)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        part.unlink(missing_ok=True)
        raise
    return part


def _move_in(files: StudyFiles, parts: Mapping[str, Path]) -> None:
    """A spreadsheet may hold one file locked. Those before it then get their old content back."""
    done: list[str] = []
    try:
        for name, part in parts.items():
            part.replace(real_path(files.place_of(name)))
            done.append(name)
    except OSError:
        for name in done:
            target = files.place_of(name)
            if name in files.saved:
                _written_beside(target, files.saved[name]).replace(target)
            else:
                target.unlink()
        raise


def save_as(files: StudyFiles, draft: Draft, name: str) -> Path:
    """A new study in the same folder. It gets its own copy of each layout that either study might change."""
    name = name.strip() if name.strip().lower().endswith(".toml") else f"{name.strip()}.toml"
    require_plain_name(name)
    if os.path.lexists(files.folder / name):
        raise InputError(f"{name} is there already, and is left as it is. Choose another name.")
    other, copy = StudyFiles(files.folder / name), Draft(draft.text)
    for index, farm in enumerate(draft.tables("farm")):
        old = farm.get("turbines")
        if isinstance(old, str) and (content := _to_copy(files, draft, old)) is not None:
            new = other.free_name(f"{Path(name).stem}-{Path(old).stem}"[-100:], Path(old).suffix, copy)
            copy = copy.with_keys("farm", index, {"turbines": new}).with_layout(new, content)
    save(other, copy)
    return other.path


def _to_copy(files: StudyFiles, draft: Draft, name: str) -> bytes | None:
    if (content := {**files.saved, **draft.layouts}.get(name)) is not None:
        return content
    is_cut = any(
        farm.get("turbines") == name and farm.keys() & {"where", "within"} for farm in draft.tables("farm")
    )
    with suppress(InputError, OSError):
        if is_editable(files, name) and not is_cut and kind_of(files.place_of(name)) == "text":
            return files.place_of(name).read_bytes()
    return None


def _kept_file(files: StudyFiles) -> Path:
    return files.path.with_name(f".{files.path.name}.unsaved")


def keep_unsaved(files: StudyFiles, draft: Draft) -> bool:
    """Writes the hidden copy, or removes it if all is saved. False if the folder takes no file."""
    target = _kept_file(files)
    part = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        if not files.unsaved(draft):
            target.unlink(missing_ok=True)
            return True
        contents = {"layouts": draft.layouts, "saved": files.saved}
        packed = {
            key: {name: base64.b64encode(content).decode() for name, content in group.items()}
            for key, group in contents.items()
        }
        part.touch(0o600, exist_ok=False)
        part.write_text(json.dumps({"format": _KEPT_FORMAT, "text": draft.text} | packed), "ascii")
        part.replace(target)
    except OSError:
        with suppress(OSError):
            part.unlink()
        return False
    return True


def forget_unsaved(files: StudyFiles) -> None:
    with suppress(OSError):
        _kept_file(files).unlink()


def kept_draft(files: StudyFiles) -> Draft | None:
    """The unsaved work of an earlier run. The `files` then count changes on disk from where that work began."""
    try:
        kept = json.loads(_kept_file(files).read_text("ascii"))
        layouts, saved = (
            {name: base64.b64decode(content) for name, content in kept[key].items()}
            for key in ("layouts", "saved")
        )
        draft = Draft(kept["text"], layouts)
        names = {*layouts, *saved} - {files.path.name}
        if kept["format"] != _KEPT_FORMAT or not all(is_editable(files, name) for name in names):
            return None
        files.require_own(draft)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    files.saved = saved
    return draft
