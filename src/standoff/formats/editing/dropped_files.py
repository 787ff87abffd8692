"""Files that were dropped on the page: which are taken, where they are put, and what they seem to hold."""

import filecmp
import os
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from standoff.errors import InputError
from standoff.formats.decoding.archive import MAX_EXPANDED_BYTES, opened_archive
from standoff.formats.decoding.file_kind import MAP_SUFFIXES, SHAPEFILE_PARTS, inner_suffix
from standoff.formats.decoding.file_view import FileView, real_path, seen_through
from standoff.formats.decoding.text import MAX_TEXT_BYTES
from standoff.formats.decoding.yaml_file import MAX_YAML_BYTES
from standoff.formats.study.input_files import require_plain_terrain

MAX_FILES, MAX_BYTES_AT_ONCE = 200, 8 * 2**30
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xyz")
_RASTER_SUFFIXES = (".tif", ".tiff", ".hgt", ".asc", ".dt0", ".dt1", ".dt2", ".bil", ".img", ".dem")
_PATTERN_SUFFIXES = (".msi", ".pln", ".adf", ".nsma")
# What lies beside a Shapefile or a raster. QGIS and ArcGIS add the last six, which are not read.
_PARTS = (*SHAPEFILE_PARTS, ".tfw", ".hdr", ".sbn", ".sbx", ".qix", ".qmd", ".qpj", ".qml")
# No other file is taken: it could be one that another program runs.
MAX_BYTES = {
    **dict.fromkeys((*TEXT_SUFFIXES, *MAP_SUFFIXES, ".gz"), MAX_TEXT_BYTES),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".kmz"), MAX_EXPANDED_BYTES),
    **dict.fromkeys((".gpkg", ".shp", *_PARTS, *_RASTER_SUFFIXES), MAX_EXPANDED_BYTES),
    **dict.fromkeys((".yaml", ".yml"), MAX_YAML_BYTES),
    **dict.fromkeys(_PATTERN_SUFFIXES, 16 * 2**20),
}
_NOT_TAKEN = {
    ".toml": "a study is not dropped. Open it with: standoff serve {name}",
    ".vrt": "a VRT names files that the page cannot see. Drop its tiles instead.",
}
_BAD_NAME = re.compile(
    r'^[. ]|[. ]$|[\x00-\x1f\x7f/\\:*?"<>|]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)


class TooLargeError(InputError):
    """A file is beyond the limit of its reader."""


def require_plain_name(name: str) -> None:
    if not name or len(name.encode(errors="replace")) > 200 or _BAD_NAME.search(name):
        raise InputError(
            f'"{name[:80]}" is not a plain name for a file. Keep it short, start it with a letter or a digit, '
            'and leave out / \\ : * ? " < > and |.'
        )


def limit_bytes(name: str) -> int:
    """Raises `InputError` for a file that is not taken at any size."""
    require_plain_name(name)
    if (suffix := Path(name).suffix.lower()) not in MAX_BYTES:
        cause = _NOT_TAKEN.get(suffix, "").format(name=name)
        others = "Standoff does not read this kind of file. Drop a spreadsheet, a CSV file, a GIS layer or terrain."
        raise InputError(f"{name}: {cause or others}")
    return MAX_BYTES[suffix]


def require_size(name: str, size_bytes: int) -> None:
    if size_bytes > (most_bytes := limit_bytes(name)):
        raise TooLargeError(f"{name}: it is larger than the limit of {most_bytes // 2**20:,} MiB. Split it.")


def is_terrain(path: Path) -> bool:
    if path.suffix.lower() != ".zip":
        return inner_suffix(path) in _RASTER_SUFFIXES
    with opened_archive(path) as archive:
        suffixes = {Path(name).suffix.lower() for name in archive.namelist()}
    return bool(suffixes.intersection(_RASTER_SUFFIXES) and not suffixes & {".shp", ".csv", ".gpkg"})


def main_files(names: Sequence[str]) -> list[str]:
    """Without those that only go with another."""
    found = [name for name in names if Path(name).suffix.lower() not in _PARTS]
    if not found:
        raise InputError(
            f"{names[0]} is one part of a Shapefile or a raster. Drop all of its parts together."
        )
    return found


def is_pattern(name: str) -> bool:
    return Path(name).suffix.lower() in _PATTERN_SUFFIXES


def require_harmless(files: Sequence[Path]) -> None:
    """Before they enter the folder, where a study's "*.tif" would take them in."""
    for file in files:
        with file.open("rb") as opened:
            if b"<VRTDataset" in opened.read(1024):
                raise InputError(f"{file.name}: {_NOT_TAKEN['.vrt']}")
    with seen_through(FileView((real_path(files[0].parent),))):
        for file in filter(is_terrain, files):
            require_plain_terrain(file)


def move_in(files: Sequence[Path], folder: Path, taken: Collection[str]) -> dict[str, bool]:
    """Overwrites nothing. Gives their names from the folder, and whether each is new there."""
    for names in _choices([file.name for file in files]):
        targets = [folder / name for name in names]
        if any(name in taken for name in names) or real_path(targets[0].parent) != targets[0].parent:
            continue
        is_new = [not os.path.lexists(target) for target in targets]
        if all(
            new or _is_same(file, target) for file, target, new in zip(files, targets, is_new, strict=True)
        ):
            with suppress(FileExistsError):
                targets[0].parent.mkdir(exist_ok=True)
                for file, target, new in zip(files, targets, is_new, strict=True):
                    if new:
                        target.touch(exist_ok=False)
                        file.replace(target)
                return dict(zip(names, is_new, strict=True))
    raise InputError(f"The folder has too many files called {files[0].name}. Remove some.")


def _choices(names: Sequence[str]) -> Iterator[list[str]]:
    """Files that go together find each other by name, so they keep theirs and get a folder."""
    yield list(names)
    stem, dot, suffixes = names[0].partition(".")
    for number in range(2, 1_000):
        yield (
            [f"{stem}-{number}/{name}" for name in names]
            if names[1:]
            else [f"{stem}-{number}{dot}{suffixes}"]
        )


def _is_same(file: Path, other: Path) -> bool:
    return other.is_file() and not other.is_symlink() and filecmp.cmp(file, other, shallow=False)
