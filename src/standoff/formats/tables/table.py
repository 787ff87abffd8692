"""Finds the header of a table, and reads its columns by what they mean."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyproj

from standoff.caching import cached_property
from standoff.errors import InputError, did_you_mean
from standoff.formats.tables import numbers
from standoff.formats.tables.described_columns import with_described_columns
from standoff.formats.tables.heading_units import split_datum, unit_word
from standoff.formats.tables.headings import Column, Role, Vocabulary, heading_index, is_position
from standoff.formats.tables.raw_table import HEADER_SEARCH_ROWS, RawTable, cell_text
from standoff.formats.tables.table_file import read_raw_table
from standoff.formats.tables.table_frame import (
    advice_without_header,
    find_header,
    first_row_without_header,
    is_footer,
    is_summary,
)
from standoff.model.turbines import JOINED_COLUMNS, TableSource
from standoff.model.words import listed
from standoff.physics.arrays import Bools, Floats, Ints

__all__ = ["Column", "Role", "Table", "read_table", "table_of"]

_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,]+)")
# The apostrophe keeps a spreadsheet from running such a cell as a formula, and is no part of the text.
_GUARDED = re.compile(r"'\s*(?=[=+@-])")
_LEVELS = {"ground": "the ground", "sea": "sea level"}


def _unguarded(cell: str) -> str:
    cell = cell.strip()
    return cell[1:].lstrip() if cell[:1] == "'" and _GUARDED.match(cell) else cell


@dataclass(frozen=True)
class Table:
    """The rows under a header, as text."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    row_numbers: Ints
    roles: Mapping[str, Role]
    columns: Mapping[str, Column]
    uncut_length: int = 0
    is_typed: bool = False
    guessed_encoding: str | None = None
    warnings: tuple[str, ...] = ()
    other_files: tuple[Path, ...] = ()
    footer_rows: tuple[int, ...] = ()
    shapes_crs: pyproj.CRS | None = None
    source: TableSource = field(default_factory=TableSource)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.name}, row {self.row_numbers[index]}: {message}")

    def about(self, chosen: Bools, remark: str) -> str:
        """A warning on some rows."""
        return f"{self.name}, {self.name_rows(chosen)}: {remark}"

    def name_rows(self, chosen: Bools) -> str:
        return (
            f"{'row' if chosen.sum() == 1 else 'rows'} {listed(self.row_numbers[chosen].tolist(), most=12)}"
        )

    def warned(self, chosen: Bools, remark: str) -> "Table":
        return replace(self, warnings=(*self.warnings, self.about(chosen, remark))) if chosen.any() else self

    @property
    def unused_headings(self) -> list[str]:
        used = {column.index for column in self.columns.values()}
        return [name for index, name in enumerate(self.headings) if name and index not in used]

    def take(self, chosen: Bools) -> "Table":
        rows = [self.rows[index] for index in np.flatnonzero(chosen).tolist()]
        return replace(self, rows=rows, row_numbers=self.row_numbers[chosen])

    def with_roles_of(self, prefix: str) -> "Table":
        """The columns of one end of a link, under their plain roles."""
        roles = {key.removeprefix(prefix): role for key, role in self.roles.items() if key.startswith(prefix)}
        columns = {key: self.columns[prefix + key] for key in roles if prefix + key in self.columns}
        return replace(self, roles=roles, columns=columns)

    def lenient_numbers(self, key: str) -> tuple[Floats, Bools]:
        """As `numbers`, but a cell that cannot be read is NaN and is marked, instead of refused."""
        unread = np.zeros(len(self), bool)
        return self.numbers(key, unread=unread), unread

    def texts(self, key: str) -> list[str]:
        """A column's cells; empty ones if the table has no such column."""
        if key not in self.columns:
            return [""] * len(self)
        return self.cells(self.columns[key].index)

    def names(self, key: str) -> list[str]:
        """As `texts`, each on one line and with plain spaces, so that it can be typed."""
        return [" ".join(text.split()) for text in self.texts(key)]

    def cells(self, index: int) -> list[str]:
        return [_unguarded(row[index]) if index < len(row) else "" for row in self.rows]

    @cached_property
    def _decimal_mark(self) -> str | None:
        if self.source.decimal:
            return (
                numbers.EITHER_MARK if self.is_typed and self.source.decimal == "," else self.source.decimal
            )
        indices = [column.index for key, column in self.columns.items() if key not in ("id", "name")]
        mark = numbers.decimal_mark(
            numbers.tidy(row[i]) for row in self.rows[:1000] for i in indices if i < len(row)
        )
        return None if self.is_typed and mark == "," else mark

    def _read(self, key: str, read: Callable[[str], float], unread: Bools | None = None) -> Floats:
        values = np.full(len(self), np.nan)
        # A register repeats a few sizes thousands of times.
        known: dict[str, float] = {}
        for index, text in enumerate(self.texts(key)):
            if text in known:
                values[index] = known[text]
            elif not numbers.is_missing(cell := numbers.tidy(text)):
                try:
                    values[index] = known[text] = read(cell)
                except ValueError as error:
                    if unread is not None:
                        unread[index] = True
                        continue
                    cause = str(error) if str(error).endswith(("?", ".")) else f"{error}."
                    raise self.error(
                        index, f'"{cell}" in column "{self.columns[key].heading}" {cause}'
                    ) from error
        return values

    def numbers(self, key: str, may_be_thousands: bool = True, unread: Bools | None = None) -> Floats:
        """A column in its dimension's own unit; NaN where a cell is empty."""
        dimension, column = self.roles[key].dimension, self.columns.get(key)
        if dimension is None or column is None:
            return self._read(
                key, lambda cell: numbers.read_number(cell, self._decimal_mark, may_be_thousands)
            )
        role = self.roles[key]
        if column.above and role.above and column.above != role.above:
            raise InputError(
                f'{self.name}: column "{column.heading}" is counted from {_LEVELS[column.above]}, but a {key} is '
                f"from {_LEVELS[role.above]}. Give such a column instead."
            )
        column_unit = dimension.find_unit(column.unit or role.default_unit)
        if column_unit is None and (column.unit or any(cell[-1:].isdigit() for cell in self.texts(key))):
            raise InputError(f"{self.name}: {_unit_advice(key, column, role, dimension.units)}")

        def read(cell: str) -> float:
            if role.above and not cell[-1].isdigit():
                cell, above = split_datum(cell)
                if above and above != role.above:
                    raise ValueError(f"is counted from {_LEVELS[above]}. Say so in the heading instead")
            match = None if cell[-1:].isdigit() else _WITH_UNIT.fullmatch(cell)
            unit = dimension.find_unit(unit_word(match[2])) if match else None
            number = numbers.read_number(
                match[1] if match and unit else cell, self._decimal_mark, may_be_thousands
            )
            if (unit := unit or column_unit) is None:
                raise ValueError(f"has no unit. Add one of {', '.join(dimension.units)}")
            return dimension.convert(number, unit)

        return self._read(key, read, unread)


def _unit_advice(key: str, column: Column, role: Role, units: Sequence[str]) -> str:
    """An unknown word may name a level, so the advice must not turn an altitude into a height."""
    cause = "is not understood" if column.unit else "is not stated"
    advice = (
        f'the unit of column "{column.heading}" {cause}. Put one of {", ".join(units)} in brackets after its '
        f'name, in the file or as in columns = {{ {key} = "{column.heading} ({role.default_unit or "…"})" }}.'
    )
    if role.above == "ground":
        return f'{advice} That is for heights above ground: for those above sea level write "(m AMSL)".'
    return advice


def read_table(
    path: Path, roles: Mapping[str, Role], source: TableSource | None = None, with_descriptions: bool = False
) -> Table:
    """The table in a text file, a workbook, a map file or a windIO plant, zipped or not."""
    name, raw, other_files = read_raw_table(path, source or TableSource(), _vocabulary(roles, source))
    return replace(table_of(name, raw, roles, source, with_descriptions), other_files=tuple(other_files))


def table_of(
    name: str,
    raw: RawTable,
    roles: Mapping[str, Role],
    source: TableSource | None,
    with_descriptions: bool = False,
) -> Table:
    table = _under_header(name, raw, _vocabulary(roles, source), with_descriptions)
    source = source or TableSource()
    return chosen_rows(replace(table, source=source), source.where)


def _vocabulary(roles: Mapping[str, Role], source: TableSource | None) -> Vocabulary:
    return Vocabulary(roles, source.columns if source else {}, can_be_mapped=source is not None)


def chosen_rows(table: Table, where: Mapping[str, Sequence[str]]) -> Table:
    if not where:
        return table
    meets, is_blank = np.swapaxes([_has_value(table, *one) for one in where.items()], 0, 1)
    if not (chosen := meets.all(axis=0)).any():
        raise InputError(f"{table.name}: no row meets all conditions of where at once. Remove or widen one.")
    # A person may write a farm's name once, above the rows that belong to it.
    undecided = (meets | is_blank).all(axis=0) & ~chosen
    return table.warned(undecided, "a column that where names is empty, so the row is NOT assessed.").take(
        chosen
    )


def _has_value(table: Table, heading: str, wanted: Sequence[str]) -> tuple[Bools, Bools]:
    """The rows that have one, and those that have none at all.

    Every value must occur: one that is misspelt would leave turbines out unseen.
    """
    index = heading_index(table.headings, heading)
    if index is None:
        raise InputError(
            f'{table.name}: where names the column "{heading}", which is not in its header. '
            f"{did_you_mean(heading, table.headings)}"
        )
    cells = table.cells(index)
    keys = {cell: _comparable(cell) for cell in sorted(set(cells))}
    for value in wanted:
        if _comparable(value) not in keys.values():
            raise InputError(
                f'{table.name}: no row has "{value}" as its {heading}. {did_you_mean(value, keys)}'
            )
    wanted_keys = set(map(_comparable, wanted))
    return np.array([keys[cell] in wanted_keys for cell in cells], bool), np.array(
        [not cell for cell in cells], bool
    )


def _comparable(cell: str) -> str:
    text = " ".join(numbers.tidy(cell).casefold().split())
    # Exports write the year 2015 as 2015.0, and drop the zeros that lead a code.
    return cell_text(float(text)) if re.fullmatch(r"\d{1,15}(\.0+)?", text) else text


def _header(name: str, raw: RawTable, vocabulary: Vocabulary) -> tuple[int, Sequence[str]]:
    """The index of the row above the data, and the headings: "column 1" and so on where the file has none."""
    head = [
        list(map(_unguarded, row))
        for row in raw.rows[: 1 if raw.is_features or raw.header_is_first else HEADER_SEARCH_ROWS]
    ]
    if not any(map(any, head)):
        raise InputError(f"{name}: the file is empty. It needs a header row, and rows under it.")
    if (
        raw.is_features
        or raw.header_is_first
        or (first := first_row_without_header(head, vocabulary)) is None
    ):
        return find_header(head, vocabulary)
    if vocabulary.without_numbered() == vocabulary:
        raise InputError(f"{name}: the table has no header. {advice_without_header(head[first], vocabulary)}")
    return first - 1, [f"column {number + 1}" for number in range(max(map(len, head[first:])))]


def _with_joined_columns(
    name: str, headings: Sequence[str], rows: Sequence[Sequence[str]], vocabulary: Vocabulary
) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    """A further column for each list of columns in the study, such as degrees, minutes and seconds."""
    for key, written in vocabulary.mapped.items():
        if JOINED_COLUMNS not in written or written in headings:
            continue
        indices = []
        for part in written.split(JOINED_COLUMNS):
            if (index := heading_index(headings, part)) is None:
                raise InputError(
                    f'{name}: columns.{key} names "{part}", which it lacks. {did_you_mean(part, headings)}'
                )
            indices.append(index)
        width, headings = len(headings), [*headings, written]
        padded = ([*row, *[""] * (width - len(row))] for row in rows)
        rows = [[*row[:width], " ".join(row[i].strip() for i in indices), *row[width:]] for row in padded]
    return headings, rows


def _under_header(name: str, raw: RawTable, vocabulary: Vocabulary, with_descriptions: bool) -> Table:
    header, headings = _header(name, raw, vocabulary)
    places = [matches[0].index for key, matches in vocabulary.matches(headings).items() if is_position(key)]
    kept, footer = _body_and_footer(raw, header, places)
    headings, rows = _with_joined_columns(name, headings, [raw.rows[i] for i in kept], vocabulary)
    if with_descriptions:
        headings, rows = with_described_columns(headings, rows, vocabulary)
    columns = vocabulary.columns(name, headings)
    table = Table(
        name,
        headings,
        rows,
        np.array(kept, int) + (not raw.is_features),
        vocabulary.roles,
        columns,
        uncut_length=len(kept),
        is_typed=raw.is_typed,
        guessed_encoding=raw.guessed_encoding,
        warnings=raw.warnings,
        footer_rows=tuple(footer),
        shapes_crs=raw.shapes_crs,
    )
    return _warned_of_whole_degrees(_checked_rows(table, raw.is_features), vocabulary)


def _warned_of_whole_degrees(table: Table, vocabulary: Vocabulary) -> Table:
    """Where a study picks a column of whole degrees, the minutes may stand in the next."""
    for end in ("", "tx_", "rx_"):
        keys = (f"{end}lat", f"{end}lon")
        if all(key in vocabulary.mapped for key in keys) and all(
            re.fullmatch(r"[-+]?\d{0,3}", cell) for key in keys for cell in table.texts(key)
        ):
            remark = (
                f"{keys[0]} and {keys[1]} are whole degrees. If minutes and seconds have columns of their own, "
                f"list them all, as in columns.{keys[0]} = [5, 6, 7]."
            )
            table = table.warned(np.ones(len(table), bool), remark)
    return table


def _checked_rows(table: Table, is_features: bool) -> Table:
    """Refuse rows that do not fit the header, and warn of short ones."""
    headings, columns = table.headings, table.columns
    for index, row in enumerate(table.rows):
        if len(row) > len(headings) and "".join(row[len(headings) :]).strip() and columns:
            raise table.error(
                index,
                f"it has {len(row)} cells under {len(headings)} headings. Quote cells that hold a comma.",
            )
        if len(row) < len(headings) and "\n" in row[-1]:
            raise table.error(index, "a quote opens here and swallows the rows below. Close or remove it.")
    label = columns.get("id") or columns.get("name")
    last = "".join(table.rows[-1][label.index : label.index + 1]) if label and table.rows else ""
    if is_summary(last) and not is_features:
        raise table.error(
            -1, f'"{last}" has a position. Remove the row if it sums up the others, or else rename it.'
        )
    width = max(index + 1 for index, heading in enumerate(headings) if heading or not index)
    is_short = np.array([len(row) < width for row in table.rows], bool)
    return table.warned(
        is_short, "there are fewer cells than headings. Is one left out, or the file cut short?"
    )


def _body_and_footer(raw: RawTable, header: int, places: Sequence[int]) -> tuple[list[int], list[int]]:
    """The indices of the rows that hold data, and the numbers of the totals and notes that end the table."""
    rows = raw.rows
    below = range(header + 1, len(rows))
    if raw.is_features:
        return list(below), []
    kept = [i for i in below if any(map(str.strip, rows[i])) and not _is_comment(rows[i])]
    footer: list[int] = []
    while places and kept and is_footer(rows[kept[-1]], places):
        footer.insert(0, kept.pop() + 1)
    return kept, footer


def _is_comment(row: Sequence[str]) -> bool:
    return row[0].startswith("#") and not "".join(row[1:]).strip()
