"""Finds the one table that is meant in a file of any format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from standoff.errors import InputError, did_you_mean
from standoff.formats.decoding.archive import unpacked
from standoff.formats.decoding.file_kind import MAP_SUFFIXES, SHAPEFILE_PARTS, inner_suffix, kind_of
from standoff.formats.maps.crs import parse_crs
from standoff.formats.maps.layer import Layer
from standoff.formats.maps.map_file import read_layers
from standoff.formats.maps.windio_plant import read_plant
from standoff.formats.tables.csv_file import read_csv
from standoff.formats.tables.headings import Vocabulary
from standoff.formats.tables.layer_table import has_shapes, layer_table
from standoff.formats.tables.raw_table import HEADER_SEARCH_ROWS, RawTable
from standoff.formats.tables.workbook_file import read_workbook
from standoff.model.turbines import TableSource
from standoff.model.words import listed

_TEXT_SUFFIXES = (".txt", ".dat", ".prn", ".xyz")
_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".yaml", ".yml", *MAP_SUFFIXES)


def read_raw_table(
    path: Path, source: TableSource, vocabulary: Vocabulary
) -> tuple[str, RawTable, list[Path]]:
    """The table's name for messages, the table, and the files that it includes."""
    included: dict[Path, Any] = {}
    found = all_tables(path, source, vocabulary, included)
    chosen = chosen_table(path, found, source.layer, vocabulary)
    name = f"{path} ({label_of(chosen)})" if len(found) > 1 else str(path)
    if isinstance(chosen, Layer):
        given = parse_crs(source.crs) if source.crs else None
        table = layer_table(name, chosen, given, vocabulary.is_of_links)
        chosen = replace(table, warnings=(*chosen.warnings, *table.warnings))
    return name, chosen, [file for file in included if file != path.resolve()]


def all_tables(
    path: Path, source: TableSource, vocabulary: Vocabulary, included: dict[Path, Any]
) -> Sequence[RawTable | Layer]:
    """Its sheets, layers or members. `included` gathers the files that it draws on."""
    is_archive = kind_of(path) == "archive" and path.suffix.lower() != ".kmz"
    found = _members(path, source, vocabulary) if is_archive else _tables(path, source, vocabulary, included)
    if not found:
        raise InputError(
            f"{path}: it holds no table, map layer or windIO layout. Name the file that lists the positions."
        )
    return found


def shapefile_parts(path: Path) -> list[Path]:
    suffixes = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    beside = [path.with_suffix(one.upper() if path.suffix.isupper() else one) for one in suffixes]
    return [file for file in beside if file.is_file()]


def _tables(
    path: Path, source: TableSource, vocabulary: Vocabulary, included: dict[Path, Any]
) -> Sequence[RawTable | Layer]:
    match kind_of(path):
        case "text":
            return [read_csv(path, source.encoding, vocabulary.count)]
        case "workbook":
            return read_workbook(path)
        case "windio":
            return read_plant(path, included)
    return read_layers(path, source.encoding, depth=1)


def _members(path: Path, source: TableSource, vocabulary: Vocabulary) -> Sequence[RawTable | Layer]:
    with unpacked(path, (*_SUFFIXES, *SHAPEFILE_PARTS, *_TEXT_SUFFIXES)) as files:
        texts = [name for name in files if inner_suffix(files[name]) in _TEXT_SUFFIXES]
        tables = [name for name in files if inner_suffix(files[name]) in _SUFFIXES]
        named = [name for name in (*tables, *texts) if answers_to((name,), source.layer)]
        # Beside another table, a .txt is a read-me.
        return [
            replace(table, labels=(name, *table.labels))
            for name in named or tables or texts
            for table in _tables(files[name], source, vocabulary, {})
        ]


def label_of(table: RawTable | Layer) -> str:
    return "/".join(table.labels)


def answers_to(labels: tuple[str, ...], wanted: str | None) -> bool:
    names = ["/".join(labels), *labels]
    names += [short for label in labels for short in (PurePosixPath(label).name, PurePosixPath(label).stem)]
    return wanted is not None and wanted.strip().casefold() in {name.strip().casefold() for name in names}


def chosen_table(
    path: Path, found: Sequence[RawTable | Layer], wanted: str | None, vocabulary: Vocabulary
) -> RawTable | Layer:
    if wanted is not None and any(table.labels for table in found):
        labels = list(map(label_of, found))
        if not (found := [table for table in found if answers_to(table.labels, wanted)]):
            raise InputError(
                f'{path}: it has no sheet, layer or file "{wanted}". {did_you_mean(wanted, labels)}'
            )
    if len(found) == 1:
        return found[0]

    def head(table: RawTable | Layer) -> Sequence[Sequence[str]]:
        return [table.headings] if isinstance(table, Layer) else table.rows[:HEADER_SEARCH_ROWS]

    placed = [
        table
        for table in found
        if (isinstance(table, Layer) and has_shapes(table, vocabulary.is_of_links))
        or any(map(vocabulary.gives_position, head(table)))
    ]
    if len(placed) > 1:
        names = [f'"{label_of(table)}"' for table in placed]
        raise InputError(
            f"{path}: {listed(names, most=20)} each hold positions. Choose one, as in layer = {names[0]}."
        )
    return max(placed or found, key=lambda table: max(map(vocabulary.count, head(table)), default=0))
