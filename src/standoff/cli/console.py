"""What the commands print: results on standard output, progress and warnings on standard error."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from standoff.errors import ArgumentError


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int, str], None]]:
    """A bar that goes away when done, and is not drawn into a pipe or a file."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading (a first run also compiles its kernels)", total=None)
        yield lambda done, total, step: bar.update(task, completed=done, total=total, description=step)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        print(f"Warning: {message}", file=sys.stderr)


def flag(meaning: str, example: str) -> Any:
    """An option whose placeholder shows how to write it."""
    return typer.Option(help=meaning, metavar=example, show_default=False)


def _writable(folder: Path) -> Path:
    """Refuses a folder before the work, not after it."""
    nearest = next(one for one in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(one))
    if not (os.access(nearest, os.W_OK) and nearest.is_dir()):
        cause = "is a file" if os.path.isfile(nearest) else "cannot be written"  # noqa: PTH113
        raise ArgumentError("out", f"{nearest} {cause}. Choose another folder.")
    return folder


StudyFile = Annotated[
    Path, typer.Argument(metavar="STUDY", help="The study file (TOML).", show_default=False)
]
OutFolder = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="The folder for the results.", callback=_writable)
]
Workers = Annotated[int | None, flag("Run on this many local Dask workers (extra: cluster).", "N")]
Scheduler = Annotated[
    str | None, flag("Run on this Dask cluster, whose workers see the same files.", "ADDRESS")
]
Parts = Annotated[
    Path | None, flag("Keep finished parts here to resume; large runs use DIR/.parts.", "FOLDER")
]
