"""Finds the files that a study names, and takes their fingerprints."""

import glob
import hashlib
from pathlib import Path

from standoff.errors import InputError
from standoff.formats.decoding.file_view import is_trusted, require_in_view, unsaved_content
from standoff.model.study import InputFile, Study
from standoff.terrain.files.sources import opened, referenced_files, self_contained_files

_SIDECARS = (".prj", ".aux.xml", ".tfw", ".hdr", ".ovr")


def local_path(folder: Path, name: str) -> Path:
    if "://" in name or name.startswith("/vsi"):
        raise InputError(
            f'"{name}" is not a local file. Standoff reads nothing from the network: download it first.'
        )
    require_in_view(path := folder / name.replace("\\", "/"), name)
    return path


def find_terrain(folder: Path, patterns: tuple[str, ...]) -> tuple[Path, ...]:
    paths: list[Path] = []
    for pattern in patterns:
        matches = [local_path(folder, pattern)]
        if not matches[0].is_file():
            names = glob.glob(pattern.replace("\\", "/"), root_dir=folder, recursive=True)  # noqa: PTH207
            matches = [folder / name for name in sorted(names) if not name.lower().endswith(_SIDECARS)]
        for match in matches:
            require_in_view(match, pattern)
        if not any(match.is_file() for match in matches):
            raise InputError(f'no file matches "{pattern}". Paths are relative to the study file.')
        paths += [match for match in matches if match.is_file()]
    for path in paths:
        require_plain_terrain(path)
    return tuple(dict.fromkeys(path.absolute() for path in paths))


def require_plain_terrain(path: Path) -> None:
    """A raster that came from a page must not draw on files that the page may not read."""
    if is_trusted(path):
        return
    sources = referenced_files(path)
    for source in sources:
        require_in_view(source, path.name)
    for raster in sources or [path]:
        if not is_trusted(raster) and not referenced_files(raster):
            for file in (*_sidecars(raster), *self_contained_files(raster)):
                require_in_view(file, path.name)


def terrain_files(rasters: tuple[Path, ...]) -> list[Path]:
    """The rasters, and every file that they are read with."""
    return [file for raster in rasters for file in (raster, *_sidecars(raster), *referenced_files(raster))]


def _sidecars(raster: Path) -> list[Path]:
    """The files beside a raster that say where it lies."""
    names = [name for suffix in _SIDECARS for name in (raster.stem + suffix, raster.name + suffix)]
    return [raster.with_name(name) for name in names if raster.with_name(name).is_file()]


def fingerprints(folder: Path, paths: list[Path]) -> tuple[InputFile, ...]:
    digests: dict[Path, tuple[str, int]] = {}
    inputs = []
    for path in dict.fromkeys(paths):
        if (real := path.resolve()) not in digests:
            digests[real] = _digest_and_size(path)
        name = (
            path.absolute().relative_to(folder.absolute())
            if path.absolute().is_relative_to(folder.absolute())
            else path
        )
        inputs.append(InputFile(name.as_posix(), *digests[real]))
    return tuple(inputs)


def _digest_and_size(path: Path) -> tuple[str, int]:
    require_in_view(path)
    if (content := unsaved_content(path)) is not None:
        return hashlib.sha256(content).hexdigest(), len(content)
    with opened(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest(), path.stat().st_size


def has_its_terrain(study: Study) -> bool:
    """By content, as the working folder may have changed since the study was read."""
    try:
        files = fingerprints(study.path.parent, terrain_files(study.terrain_paths))
    except (InputError, OSError):
        return False
    return {file.sha256 for file in files} <= {file.sha256 for file in study.inputs}
