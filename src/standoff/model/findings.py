"""Verdicts and findings."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Value = float | int | bool | str | None
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


FINDING_KEYS = ("check", "victim", "source", "verdict", "reason")


class Verdict(StrEnum):
    """What a check concludes."""

    CLEAR = "clear"
    UNKNOWN = "unknown"
    CONCERN = "concern"
    CONFLICT = "conflict"


# Columns hold a verdict as its place in this order, so the worst of several is their maximum.
VERDICTS = tuple(Verdict)
CLEAR, UNKNOWN, CONCERN, CONFLICT = range(4)
_VERDICT_WORDS = np.array([verdict.value for verdict in VERDICTS], object)


@dataclass(frozen=True)
class Assumption:
    """A value that the user did not give."""

    subject: str
    key: str
    value: str
    why: str


@dataclass(frozen=True)
class Finding:
    """What one check says of one source and one victim."""

    check: str
    victim: str
    source: str
    verdict: Verdict
    reason: str
    values: Mapping[str, Value]


class Row(NamedTuple):
    """A finding on its way into a table."""

    source: str
    verdict: int
    reason: str
    values: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class FindingTable:
    """One check's findings for one victim, as columns."""

    check: str
    victim: str
    source: NDArray[np.object_]
    verdict: NDArray[np.integer[Any]]
    reason: NDArray[np.object_]
    values: Mapping[str, NDArray[Any]]
    # Each row's index into the study's turbines; −1 where the source is a farm or a radar.
    turbine: NDArray[np.integer[Any]]
    # The radar or link through which a route is harmed.
    via: str | None = None

    @property
    def owner(self) -> str:
        """The radar or link that these findings are about."""
        return self.via or self.victim

    @classmethod
    def of_rows(cls, check: str, victim: str, rows: Sequence[Row], via: str | None = None) -> Self:
        """A few findings whose sources are not turbines."""
        names = dict.fromkeys(name for row in rows for name in row.values)
        cells = {name: [row.values.get(name) for row in rows] for name in names}
        return cls(
            check,
            victim,
            source=np.array([row.source for row in rows], object),
            verdict=np.array([row.verdict for row in rows], np.int8),
            reason=np.array([row.reason for row in rows], object),
            values={
                name: np.array(
                    [cell.item() if isinstance(cell, np.generic | np.ndarray) else cell for cell in column],
                    object,
                )
                for name, column in cells.items()
            },
            turbine=np.full(len(rows), -1),
            via=via,
        )

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column as floats, with NaN for null and where the table has no such column."""
        return self.values[name].astype(float) if name in self.values else np.full(len(self), np.nan)

    def take(self, rows: NDArray[Any]) -> Self:
        """Some of its rows, by their numbers or a mask."""
        return replace(
            self,
            source=self.source[rows],
            verdict=self.verdict[rows],
            reason=self.reason[rows],
            values={name: column[rows] for name, column in self.values.items()},
            turbine=self.turbine[rows],
        )

    def __len__(self) -> int:
        return len(self.source)

    def __iter__(self) -> Iterator[Finding]:
        columns = plain_columns(self.values)
        rows = zip(self.source, self.verdict.tolist(), self.reason, *columns.values(), strict=True)
        for source, code, reason, *cells in rows:
            values = dict(zip(columns, cells, strict=True))
            yield Finding(self.check, self.victim, source, VERDICTS[code], reason, values)

    def count(self, verdict: int) -> int:
        return int((self.verdict == verdict).sum())


def value_names(tables: Iterable[FindingTable]) -> list[str]:
    return list(dict.fromkeys(name for table in tables for name in table.values))


def finding_columns(table: FindingTable, names: Sequence[str]) -> list[list[Value]]:
    """A table's cells under `FINDING_KEYS` and the named values."""
    columns: list[list[Any]] = [
        [table.check] * len(table),
        [table.victim] * len(table),
        table.source.tolist(),
    ]
    columns += [_VERDICT_WORDS[table.verdict].tolist(), table.reason.tolist()]
    return columns + [
        plain_values(table.values[name]) if name in table.values else [None] * len(table) for name in names
    ]


def plain_columns(columns: Mapping[str, NDArray[Any]]) -> dict[str, list[Value]]:
    """`plain_values` of each. All the floats are taken in one pass, which is far quicker for short columns."""
    floats = [name for name, column in columns.items() if column.dtype.kind == "f"]
    cells = plain_values(np.concatenate([np.empty(0), *(columns[name] for name in floats)]))
    count = len(cells) // max(len(floats), 1)
    done = {name: cells[i * count : (i + 1) * count] for i, name in enumerate(floats)}
    return {name: done[name] if name in done else plain_values(column) for name, column in columns.items()}


def plain_values(column: NDArray[Any]) -> list[Value]:
    """A column as Python values, with None for what is not finite and nine significant digits."""
    if column.dtype.kind in "biu":
        return list(column.tolist())
    if column.dtype.kind == "f":
        finite = np.isfinite(column)
        numbers = np.where(finite, column, 0).astype(float)
        decimals = 8 - np.floor(np.log10(np.where(numbers == 0, 1, np.abs(numbers))))
        # Powers of ten are exact up to 22, and then so is the rounding.
        scale = _POWERS_OF_TEN[np.clip(decimals, 0, 22).astype(int)]
        cells: list[Value] = or_null(finite, np.rint(numbers * scale) / scale).tolist()
        for i in np.flatnonzero((decimals < 0) | (decimals > 22)).tolist():
            cells[i] = float(f"{numbers[i]:.9g}")
        return cells
    cells = column.tolist()
    if not any(issubclass(kind, float) for kind in set(map(type, cells))):
        return list(cells)
    return [
        (float(f"{value:.9g}") if math.isfinite(value) else None) if isinstance(value, float) else value
        for value in cells
    ]


def or_null(known: NDArray[np.bool_], column: NDArray[Any]) -> NDArray[Any]:
    """A column of counts, flags or names, with None where it is not known."""
    return np.where(known, column.astype(object), np.array(None))


def plain(value: Any) -> Any:
    """Nested values as JSON holds them."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return plain(value.item())
    return None if isinstance(value, float) and not math.isfinite(value) else value
