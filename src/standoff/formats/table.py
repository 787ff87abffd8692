"""Finds the header of a table, and reads its columns by what they mean."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from standoff.errors import InputError
from standoff.formats import numbers
from standoff.formats.text import decode, read_bytes
from standoff.model.units import Dimension
from standoff.physics.arrays import Bools, Floats, Ints

MAX_ROWS = 2_000_000
_HEADER_SEARCH_ROWS = 50
_SEPARATORS = ",;\t|"
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?)(?:[\s_]+in)?[\s_,/]+([^\s_,/]+)")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,]+)")
# Dashes under the header mark the columns of a fixed-width table.
_RULE = re.compile(r"-+( +-+){2,} *")
_LABELS = frozenset({"deg", "degrees", "°", "dd", "wgs84", "agl", "magl"})


@dataclass(frozen=True)
class Role:
    """What a column means, the names it goes by (the plainest first), and its kind of unit."""

    names: tuple[str, ...]
    dimension: Dimension | None = None
    default_unit: str = ""


@dataclass(frozen=True)
class Column:
    """A column that was recognised."""

    index: int
    heading: str
    unit: str | None  # None if the heading states none


def _plain(name: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", name.casefold()) if letter.isalnum())


def _recognise(headings: Sequence[str], roles: Mapping[str, Role]) -> dict[str, list[Column]]:
    """For each role, the columns that bear its plainest name found."""
    by_name: dict[str, list[tuple[int, str | None, bool]]] = {}
    for index, heading in enumerate(headings):
        by_name.setdefault(_plain(heading), []).append((index, None, False))
        if match := _BRACKETED.fullmatch(heading):
            by_name.setdefault(_plain(match[1]), []).append((index, match[2].strip(), True))
        elif match := _LAST_WORD.fullmatch(heading):
            by_name.setdefault(_plain(match[1]), []).append((index, match[2], False))
    found: dict[str, list[Column]] = {}
    for key, role in roles.items():
        for name in role.names:
            for index, unit, bracketed in by_name.get(_plain(name), ()):
                is_unit = unit is not None and role.dimension is not None and role.dimension.find_unit(unit)
                if unit is None or _plain(unit) in _LABELS or (bracketed and role.dimension is None):
                    found.setdefault(key, []).append(Column(index, headings[index], None))
                elif is_unit or bracketed:
                    found.setdefault(key, []).append(Column(index, headings[index], unit))
            if key in found:
                break
    return found


@dataclass(frozen=True)
class Table:
    """The rows under a header, as text."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    row_numbers: Ints
    roles: Mapping[str, Role]
    columns: Mapping[str, Column]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.name}, row {self.row_numbers[index]}: {message}")

    def with_roles_of(self, prefix: str) -> "Table":
        """The columns of one end of a link, under their plain roles."""
        roles = {key.removeprefix(prefix): role for key, role in self.roles.items() if key.startswith(prefix)}
        columns = {key: self.columns[prefix + key] for key in roles if prefix + key in self.columns}
        return replace(self, roles=roles, columns=columns)

    def lenient_numbers(self, key: str, may_be_thousands: bool = False) -> tuple[Floats, Bools]:
        """As `numbers`, but a cell that cannot be read is NaN and is marked, instead of refused."""
        unread = np.zeros(len(self), bool)
        return self.numbers(key, may_be_thousands, unread), unread

    def texts(self, key: str) -> list[str]:
        """A column's cells; empty ones if the table has no such column."""
        if key not in self.columns:
            return [""] * len(self)
        index = self.columns[key].index
        return [row[index].strip() if index < len(row) else "" for row in self.rows]

    @cached_property
    def _decimal_mark(self) -> str | None:
        indices = [column.index for key, column in self.columns.items() if key not in ("id", "name")]
        return numbers.decimal_mark(
            numbers.tidy(row[i]) for row in self.rows[:1000] for i in indices if i < len(row)
        )

    def _read(self, key: str, read: Callable[[str], float], unread: Bools | None = None) -> Floats:
        values = np.full(len(self), np.nan)
        for index, cell in enumerate(map(numbers.tidy, self.texts(key))):
            if not numbers.is_missing(cell):
                try:
                    values[index] = read(cell)
                except ValueError as error:
                    if unread is not None:
                        unread[index] = True
                        continue
                    cause = str(error) if str(error).endswith(("?", ".")) else f"{error}."
                    raise self.error(
                        index, f'"{cell}" in column "{self.columns[key].heading}" {cause}'
                    ) from error
        return values

    def degrees(self, key: str, hemispheres: str) -> Floats:
        return self._read(key, lambda cell: numbers.read_degrees(cell, hemispheres))

    def numbers(self, key: str, may_be_thousands: bool = False, unread: Bools | None = None) -> Floats:
        """A column in its dimension's own unit; NaN where a cell is empty."""
        dimension, column = self.roles[key].dimension, self.columns.get(key)
        if dimension is None or column is None:
            return self._read(
                key, lambda cell: numbers.read_number(cell, self._decimal_mark, may_be_thousands)
            )
        column_unit = dimension.find_unit(column.unit or self.roles[key].default_unit)
        if column_unit is None:
            raise InputError(
                f'{self.name}: the unit of column "{column.heading}" is not understood. '
                f"Put one of {', '.join(dimension.units)} in brackets after its name."
            )

        def read(cell: str) -> float:
            match = None if cell[-1].isdigit() else _WITH_UNIT.fullmatch(cell)
            unit = dimension.find_unit(match[2]) if match else None
            number = numbers.read_number(
                match[1] if match and unit else cell, self._decimal_mark, may_be_thousands
            )
            return dimension.convert(number, unit or column_unit)

        return self._read(key, read, unread)


def read_table(path: Path, roles: Mapping[str, Role], encoding: str | None = None) -> Table:
    """A CSV or TSV file, whatever its separator and wherever its header stands."""
    fix = 'Save it as UTF-8, or name its encoding in the study, such as encoding = "cp1252".'
    text = decode(read_bytes(path), path, encoding, fix)
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: the table has more than the limit of {MAX_ROWS:,} rows. Split it.")
    head = text[:200_000].split("\n")[:_HEADER_SEARCH_ROWS]

    def best_header(separator: str) -> tuple[int, int]:
        rows = [
            next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
            for line in head
        ]
        return max((len(_recognise([cell.strip() for cell in row], roles)), len(row)) for row in rows)

    if (rule := next((i for i, line in enumerate(head) if i and _RULE.fullmatch(line)), None)) is not None:
        spans = [match.span() for match in re.finditer("-+", head[rule])]
        return _under_header(
            str(path),
            [
                [line[start:stop] for start, stop in spans] * (i != rule)
                for i, line in enumerate(text.split("\n"))
            ],
            roles,
        )
    separator = max(_SEPARATORS, key=best_header)
    reader = csv.reader(io.StringIO(text.rstrip("\x1a\0")), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        raise InputError(
            f"{path}, row {len(rows) + 1}: this is not CSV text. Look for an unclosed quote."
        ) from error
    return _under_header(str(path), rows, roles)


def _under_header(name: str, rows: Sequence[Sequence[str]], roles: Mapping[str, Role]) -> Table:
    candidates = [[cell.strip() for cell in row] for row in rows[:_HEADER_SEARCH_ROWS]]
    if not any(map(any, candidates)):
        raise InputError(f"{name}: the file is empty. It needs a header row, and rows under it.")
    header = max(
        range(len(candidates)), key=lambda i: (len(_recognise(candidates[i], roles)), any(candidates[i]))
    )
    headings, columns = candidates[header], {}
    for key, matches in _recognise(headings, roles).items():
        if len({match.index for match in matches}) > 1:
            both = " and ".join(f'"{match.heading}"' for match in matches)
            raise InputError(f"{name}: the columns {both} mean the same. Rename or remove one.")
        columns[key] = matches[0]
    kept = [i for i in range(header + 1, len(rows)) if "".join(rows[i]).strip() and not _is_comment(rows[i])]
    table = Table(name, headings, [rows[i] for i in kept], np.array(kept, int) + 1, roles, columns)
    for index, row in enumerate(table.rows):
        if len(row) > len(headings) and "".join(row[len(headings) :]).strip() and columns:
            raise table.error(
                index,
                f"it has {len(row)} cells under {len(headings)} headings. Quote cells that hold a comma.",
            )
        if len(row) < len(headings) and "\n" in row[-1]:
            raise table.error(index, "a quote opens here and swallows the rows below. Close or remove it.")
    return table


def _is_comment(row: Sequence[str]) -> bool:
    return row[0].startswith("#") and not "".join(row[1:]).strip()
