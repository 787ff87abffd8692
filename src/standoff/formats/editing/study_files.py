"""A study's files on disk while it is edited: which may be read, and what they held when they were."""

import glob
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from standoff.errors import InputError
from standoff.formats.decoding.file_kind import inner_suffix
from standoff.formats.decoding.file_view import FileView, OutsideError, real_path, seen_through
from standoff.formats.decoding.text import decode, read_bytes, unicode_encoding
from standoff.formats.decoding.yaml_file import read_yaml
from standoff.formats.editing.draft import Draft, Reading, read_draft
from standoff.formats.study.input_files import find_terrain, local_path, terrain_files
from standoff.formats.study.study_file import STUDY_FORMAT, read_toml
from standoff.formats.tables.table_file import shapefile_parts
from standoff.model.study import Study

# The keys whose value names a file.
_FILE_KEYS = ("turbines", "table", "file", "mask", "pattern")
_NEW_STUDY = f"format = {STUDY_FORMAT}\n\n[terrain]\n"


class StudyFiles:
    def __init__(self, path: Path) -> None:
        """Raises `InputError` if the file is there and is not a study."""
        self.folder = real_path(path.absolute().parent)
        self.path = self.folder / path.name
        # What the study file and the edited layouts held when they were last read or written, by their names.
        self.saved: dict[str, bytes] = {}
        named: list[Path] = []
        if os.path.lexists(self.path):
            self.saved[path.name] = read_bytes(self.path)
            named = list(_named_files(self.folder, read_toml(path)))
        self._own_files = frozenset(map(real_path, (self.path, *named)))

    @property
    def exists(self) -> bool:
        return self.path.name in self.saved

    def saved_draft(self) -> Draft:
        return Draft(decode(self.saved[self.path.name], self.path) if self.exists else _NEW_STUDY)

    def read(self, draft: Draft) -> Reading:
        return read_draft(self.path, draft, self.view(draft))

    def view(self, draft: Draft) -> FileView:
        contents = {**self.saved, **draft.layouts, self.path.name: self.study_content(draft.text)}
        unsaved = {real_path(self.place_of(name)): content for name, content in contents.items()}
        return FileView((self.folder,), self._own_files, unsaved)

    def require_own(self, draft: Draft) -> None:
        """Raises `OutsideError` if it names another file, even one at which a faulty study would never arrive."""
        with seen_through(self.view(draft)):
            list(_named_files(self.folder, draft.document))

    def place_of(self, name: str) -> Path:
        return self.folder / name.replace("\\", "/")

    def study_content(self, text: str) -> bytes:
        """In the encoding and with the line ends that the file has."""
        old = self.saved.get(self.path.name, b"")
        if old and text == decode(old, self.path):
            return old
        encoding = unicode_encoding(old)
        return (text.replace("\n", "\r\n") if "\r\n" in old.decode(encoding) else text).encode(encoding)

    def unsaved(self, draft: Draft) -> dict[str, bytes]:
        """What saving would write, with the study file last."""
        named = [farm.get("turbines") for farm in draft.tables("farm")]
        contents = {name: content for name, content in draft.layouts.items() if name in named}
        if self.exists or draft.text != _NEW_STUDY:
            contents[self.path.name] = self.study_content(draft.text)
        return {name: content for name, content in contents.items() if content != self.saved.get(name)}

    def is_ordinary(self, name: str) -> bool:
        """Whether a layout lies in the folder itself or under it, with no link on the way."""
        place = self.place_of(name)
        return real_path(place) == place and place.is_relative_to(self.folder) and place != self.path

    def layout_content(self, study: Study, name: str) -> bytes:
        """What a layout holds on disk. From now on, saving notices if that changes."""
        if name not in self.saved:
            content = self.place_of(name).read_bytes()
            if hashlib.sha256(content).hexdigest() not in {file.sha256 for file in study.inputs}:
                raise InputError(f"{name} has just changed on disk. Try again once the page has read it.")
            self.saved = self.saved | {name: content}
        return self.saved[name]

    def free_name(self, stem: str, suffix: str, draft: Draft) -> str:
        names = (f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in range(1, 10**6))
        taken = {name.casefold() for name in (*draft.layouts, *self.saved, self.path.name)}
        return next(
            name for name in names if name.casefold() not in taken and not os.path.lexists(self.folder / name)
        )

    def matches_of(self, pattern: str) -> frozenset[str]:
        """Of one of the terrain's files, which a download or another program may add to."""
        return frozenset(glob.glob(pattern.replace("\\", "/"), root_dir=self.folder, recursive=True))  # noqa: PTH207

    def changed_meanwhile(self, draft: Draft) -> list[str]:
        """Of the files that were read whole or are to be written, those that another program has changed or made."""
        named = [self.path.name, *(farm.get("turbines") for farm in draft.tables("farm"))]
        watched = [name for name in {**self.saved, **self.unsaved(draft)} if name in named]
        return [name for name in watched if not _holds(self.place_of(name), self.saved.get(name))]


def _holds(path: Path, content: bytes | None) -> bool:
    """None stands for no file."""
    try:
        if content is None:
            return not os.path.lexists(path)
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def _named_files(folder: Path, document: dict[str, Any]) -> Iterator[Path]:
    """With the files that they draw on. A fault in one is left for its reader to tell."""
    terrain = document.get("terrain")
    patterns = terrain.get("files") if isinstance(terrain, dict) else None
    named = [(one, True) for one in patterns if isinstance(one, str)] if isinstance(patterns, list) else []
    for name, is_terrain in (*named, *((name, False) for name in _names_in(document))):
        try:
            yield (path := local_path(folder, name))
            yield from terrain_files(find_terrain(folder, (name,))) if is_terrain else _parts_of(path)
        except OutsideError:
            raise
        except (InputError, OSError, ValueError):
            continue


def _parts_of(path: Path) -> list[Path]:
    included: dict[Path, Any] = {}
    if inner_suffix(path) in (".yaml", ".yml"):
        read_yaml(path, included)
    return [*included, *shapefile_parts(path)]


def _names_in(value: Any) -> Iterator[str]:
    for key, one in value.items() if isinstance(value, dict) else enumerate(value):
        if key in _FILE_KEYS and isinstance(one, str):
            yield one
        elif isinstance(one, dict | list) and key not in ("columns", "where", "points", "lowered_to"):
            yield from _names_in(one)
