"""Grades and impacts: how much an operator loses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from standoff.model.findings import Value, plain_columns


class Grade(StrEnum):
    """How much of a service is lost, in the typical case."""

    NONE = "none"
    SLIGHT = "slight"
    UNKNOWN = "unknown"
    MODERATE = "moderate"
    SEVERE = "severe"


# Columns hold a grade as its place in this order, so the worst of several is their maximum. Missing data outranks
# the grades that it may not give, and not those that are reached without it.
GRADES = tuple(Grade)
NONE, SLIGHT, UNGRADED, MODERATE, SEVERE = range(5)


@dataclass(frozen=True)
class Impact:
    """What one turbine or radar costs one radar or link. With no source, it is what all that is proposed costs."""

    victim: str
    source: str | None
    grade: Grade
    reason: str
    values: Mapping[str, Value]


@dataclass(frozen=True, eq=False)
class ImpactTable:
    """Some impacts on one radar or link, as columns."""

    victim: str
    source: NDArray[np.object_]
    grade: NDArray[np.integer[Any]]
    reason: NDArray[np.object_]
    values: Mapping[str, NDArray[Any]]
    # Each row's index into the study's turbines; −1 for a radar, and for the whole.
    turbine: NDArray[np.integer[Any]]
    # For the values that set the grade: 1 at the moderate level, 2 at the severe, 0 if not worth telling.
    gravity: Mapping[str, NDArray[np.floating[Any]]] = field(default_factory=dict)

    @property
    def is_whole(self) -> bool:
        return len(self) == 1 and self.source[0] is None

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column as floats, with NaN for null and where the table has no such column."""
        return self.values[name].astype(float) if name in self.values else np.full(len(self), np.nan)

    def __len__(self) -> int:
        return len(self.source)

    def __iter__(self) -> Iterator[Impact]:
        columns = plain_columns(self.values)
        rows = zip(self.source, self.grade.tolist(), self.reason, *columns.values(), strict=True)
        for source, code, reason, *cells in rows:
            yield Impact(self.victim, source, GRADES[code], reason, dict(zip(columns, cells, strict=True)))
