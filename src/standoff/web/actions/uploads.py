"""Takes dropped files into the study's folder."""

from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool

from standoff.errors import InputError
from standoff.formats.decoding.file_view import seen_through
from standoff.formats.editing import dropped_files
from standoff.formats.editing.dropped_files import MAX_BYTES_AT_ONCE, MAX_FILES, TooLargeError
from standoff.formats.editing.table_preview import likely_kind
from standoff.formats.output.scratch import NEW_FILES, scratch_folder
from standoff.web.actions.action import Action, Answer
from standoff.web.workspace import Workspace


async def take_files(
    workspace: Workspace, names: Sequence[str], sizes_bytes: Sequence[int], body: AsyncIterator[bytes]
) -> dict[str, Any]:
    """The `body` has their contents, one after another. None is kept unless all come whole and within the limits."""
    if not names or len(names) != len(sizes_bytes) or len({name.casefold() for name in names}) < len(names):
        raise InputError("Each dropped file needs a name of its own, and its size.")
    if len(names) > MAX_FILES or sum(sizes_bytes) > MAX_BYTES_AT_ONCE:
        raise TooLargeError(f"Drop at most {MAX_FILES} files, and {MAX_BYTES_AT_ONCE // 2**30} GiB, at once.")
    for name, size_bytes in zip(names, sizes_bytes, strict=True):
        dropped_files.require_size(name, size_bytes)
    dropped_files.main_files(names)
    folder = workspace.session.files.folder
    with scratch_folder(folder) as scratch:
        files = [scratch / NEW_FILES / name for name in names]
        await _receive(files, sizes_bytes, body)
        try:
            return await run_in_threadpool(_move_in, workspace, folder, files)
        except InputError as error:
            raise type(error)(str(error).replace(str(files[0].parent), str(folder))) from error


async def _receive(files: Sequence[Path], sizes_bytes: Sequence[int], body: AsyncIterator[bytes]) -> None:
    """It never writes more than was declared."""
    chunk = b""
    for path, left_bytes in zip(files, sizes_bytes, strict=True):
        with path.open("xb") as file:
            while left_bytes:
                if not (chunk := chunk or await anext(body, b"")):
                    raise InputError(f"{path.name} did not arrive whole. Drop it again.")
                written = file.write(chunk[:left_bytes])
                chunk, left_bytes = chunk[written:], left_bytes - written
    if chunk or await anext(body, b""):
        raise TooLargeError(f"{files[-1].name} is larger than was declared.")


def _move_in(workspace: Workspace, folder: Path, files: Sequence[Path]) -> dict[str, Any]:
    dropped_files.require_harmless(files)
    with workspace.looking() as session:
        # Under the name of a layout that was edited, the page would go on reading that.
        placed = dropped_files.move_in(files, folder, {*session.draft.layouts, *session.files.saved})
        workspace.dropped |= {folder / name for name, is_new in placed.items() if is_new}
        view = session.current.reading.view
    with seen_through(view):
        found = [
            {"name": name, "kind": _kind(folder / name)} for name in dropped_files.main_files(list(placed))
        ]
    return {"files": found, "all": list(placed)}


def _kind(path: Path) -> str:
    if dropped_files.is_terrain(path):
        return "terrain"
    return "pattern" if dropped_files.is_pattern(path.name) else likely_kind(path)


class Discard(Action):
    """Removes the copies of dropped files that the user did not take into the study after all."""

    names: list[str]

    def act(self, workspace: Workspace) -> Answer:
        with workspace.looking() as session:
            folder = session.files.folder
            paths = workspace.dropped.intersection(folder / name for name in self.names)
            if not any(map(session.has_read, paths)):
                workspace.dropped -= paths
                for path in paths:
                    path.unlink(missing_ok=True)
                for parent in {path.parent for path in paths} - {folder}:
                    with suppress(OSError):
                        parent.rmdir()
        return None
