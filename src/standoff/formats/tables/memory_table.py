"""Reads a table that a program holds: a mapping of columns, or a pandas DataFrame."""

from typing import Any

import numpy as np

from standoff.errors import InputError
from standoff.formats.tables.raw_table import RawTable, cell_text, require_size

# How pandas and NumPy print a missing value.
_MISSING = ("<NA>", "NaT", "--")


def raw_table_of(name: str, table: Any) -> RawTable:
    if not hasattr(table, "items"):
        raise InputError(f'{name}: give a DataFrame, or columns such as {{"lat": [54.1], "lon": [3.2]}}.')
    pairs = [(str(heading), _column(name, heading, column)) for heading, column in table.items()]
    if not pairs:
        raise InputError(f"{name}: it has no columns.")
    (first_heading, first), *others = pairs
    for heading, column in others:
        if len(column) != len(first):
            raise InputError(
                f'{name}: "{heading}" has {len(column):,} values, and "{first_heading}" has {len(first):,}. '
                "Give every column one for each row."
            )
    require_size(name, len(first), len(pairs))
    headings, columns = zip(*pairs, strict=True)
    rows = zip(*(map(_text, column) for column in columns), strict=True)
    return RawTable([headings, *rows], is_typed=True, header_is_first=True)


def _column(name: str, heading: object, column: Any) -> list[Any]:
    is_list = hasattr(column, "__iter__") and not isinstance(column, str | bytes | dict | set)
    cells = list(column) if is_list and getattr(column, "ndim", 1) == 1 else None
    if cells is None or any(isinstance(cell, list | tuple | dict | np.ndarray) for cell in cells):
        raise InputError(f'{name}: "{heading}" must be a list with one number or text for each row.')
    return cells


def _text(value: Any) -> str:
    text = cell_text(value.item() if isinstance(value, np.generic) else value)
    return "" if text in _MISSING and not isinstance(value, str) else text
