"""Rows of text: what every format of table is read into."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyproj

from standoff.errors import InputError

MAX_ROWS, MAX_CELLS = 2_000_000, 100_000_000
HEADER_SEARCH_ROWS = 50


@dataclass(frozen=True)
class RawTable:
    """One table of a file: a worksheet, a map layer, a layout, or all of a text file."""

    rows: Sequence[Sequence[str]]
    # The names that lead to it: a member of an archive, then a sheet or layer of that.
    labels: tuple[str, ...] = ()
    # Features have their header first, and are counted from the row below it.
    is_features: bool = False
    # Numbers were stored as numbers, so a point in one is a decimal point.
    is_typed: bool = False
    guessed_encoding: str | None = None
    warnings: tuple[str, ...] = ()
    # For a map layer, the CRS that its shapes were taken to be in.
    shapes_crs: pyproj.CRS | None = None
    # No title can stand above the header, so it is not searched for.
    header_is_first: bool = False


def require_size(name: object, rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{name}: the table has more than the limit of {MAX_ROWS:,} rows. Split it.")
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name}: the table spans more than the limit of {MAX_CELLS:,} cells. "
            "Remove stray cells and columns that are not needed."
        )


def cell_text(value: object) -> str:
    """A stored value as a person would type it. Lists and mappings have no place in a cell."""
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    return "" if value is None or isinstance(value, list | dict | bytes) else str(value)
