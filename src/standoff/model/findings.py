"""Verdicts and findings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

Value = float | int | bool | str | None


class Verdict(StrEnum):
    """What a check concludes."""

    CLEAR = "clear"
    UNKNOWN = "unknown"
    CONCERN = "concern"
    CONFLICT = "conflict"


# Columns hold a verdict as its place in this order, so the worst of several is their maximum.
VERDICTS = tuple(Verdict)
CLEAR, UNKNOWN, CONCERN, CONFLICT = range(4)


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

    def __len__(self) -> int:
        return len(self.source)

    def __iter__(self) -> Iterator[Finding]:
        columns = {name: plain_values(column) for name, column in self.values.items()}
        for row, (source, code, reason) in enumerate(
            zip(self.source, self.verdict, self.reason, strict=True)
        ):
            values = {name: column[row] for name, column in columns.items()}
            yield Finding(self.check, self.victim, source, VERDICTS[code], reason, values)

    def count(self, verdict: int) -> int:
        return int((self.verdict == verdict).sum())


def plain_values(column: NDArray[Any]) -> list[Value]:
    """A column as Python values, with None for what is not finite and nine significant digits."""
    return [
        (float(f"{value:.9g}") if math.isfinite(value) else None) if isinstance(value, float) else value
        for value in column.tolist()
    ]


def or_null(known: NDArray[np.bool_], column: NDArray[Any]) -> NDArray[Any]:
    """A column of counts, flags or names, with None where it is not known."""
    return np.where(known, column.astype(object), np.array(None))
