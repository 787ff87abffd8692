"""A narrower view of the disk, for a study that is edited from a page.

Inside `seen_through`, the readers find the files that are not saved yet, and are refused all but the study's own.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path

from standoff.errors import InputError


class OutsideError(InputError):
    """A file is asked for that is not the study's."""


@dataclass(frozen=True)
class FileView:
    """All paths are real: no link and no ".." is left in them."""

    folders: tuple[Path, ...]
    # What the study named when it was opened, wherever that lies.
    own_files: frozenset[Path] = frozenset()
    unsaved: Mapping[Path, bytes] = field(default_factory=dict)

    def allows(self, path: Path) -> bool:
        real = real_path(path)
        return real in self.own_files or any(map(real.is_relative_to, self.folders))


_VIEW: ContextVar[FileView | None] = ContextVar("file view", default=None)


def real_path(path: Path) -> Path:
    try:
        return Path(os.path.realpath(path))
    except ValueError as error:
        raise InputError("a file's name holds an invisible character. Type it again.") from error


@contextmanager
def seen_through(view: FileView | None) -> Iterator[None]:
    token = _VIEW.set(view)
    try:
        yield
    finally:
        _VIEW.reset(token)


@contextmanager
def also_within(folder: Path) -> Iterator[None]:
    """For what a reader has unpacked."""
    view = _VIEW.get()
    with seen_through(view and replace(view, folders=(*view.folders, real_path(folder)))):
        yield


def unsaved_content(path: Path) -> bytes | None:
    view = _VIEW.get()
    return view.unsaved.get(real_path(path)) if view else None


def is_trusted(path: Path) -> bool:
    """Whether the user named the file outside the page."""
    view = _VIEW.get()
    return view is None or real_path(path) in view.own_files


def require_in_view(path: Path, written: str | None = None) -> None:
    """`written` stands for the file in the message, where the file's own name is not to be told."""
    view = _VIEW.get()
    if view and not view.allows(path):
        raise OutsideError(
            f'"{written or path.name}" leads outside the study\'s folder, where the page reads nothing new. '
            "Drop the file on the page instead. If it includes others, drop a ZIP of their folders."
        )
