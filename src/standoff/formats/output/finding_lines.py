"""A table of findings as lines of JSON or CSV.

A national study has millions, so each column is encoded in one go, and what all rows share only once.
"""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, repeat
from types import NoneType

from pydantic_core import to_json

from standoff.model.findings import FINDING_KEYS, FindingTable, Value, finding_columns, plain_columns

_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_encode = json.JSONEncoder(allow_nan=False).encode


def spreadsheet_cell(value: Value) -> Value:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, str):
        return (
            f"'{value}"
            if value.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(value)
            else value
        )
    return str(value).lower() if isinstance(value, bool) else value


def json_lines(table: FindingTable) -> Iterator[str]:
    """Each holds the fields of a `Finding`."""
    values = plain_columns(table.values)
    own, named = (
        ", ".join(f"{_encode(key).replace('%', '%%')}: %s" for key in keys) for keys in (FINDING_KEYS, values)
    )
    line = f'{{{own}, "values": {{{named}}}}}'
    columns = (_texts(cells, _encode, "null") for cells in (*finding_columns(table, []), *values.values()))
    return map(line.__mod__, zip(*columns, strict=True))


def csv_lines(table: FindingTable, names: Sequence[str]) -> Iterator[str]:
    """With a cell for each of `FINDING_KEYS` and of the named values, and the end of the line."""
    values = plain_columns(table.values)
    columns = [iter(_texts(cells, _csv_cell, "")) for cells in finding_columns(table, [])]
    for are_own, run in groupby(names, values.__contains__):
        if are_own:
            columns += [iter(_texts(values[name], _csv_cell, "")) for name in run]
        else:
            columns.append(repeat(",".join("" for _ in run), len(table)))
    return (",".join(cells) + "\r\n" for cells in zip(*columns, strict=True))


def _texts(cells: list[Value], encode: Callable[[Value], str], null: str) -> list[str]:
    kinds = set(map(type, cells))
    if cells and kinds <= {float, int, bool, NoneType}:
        # Numbers and flags read the same in both formats. Python's own way to write a float is far slower.
        return to_json(cells)[1:-1].decode().replace("null", null).split(",")
    if kinds <= {str, NoneType}:
        return list(map({cell: encode(cell) for cell in set(cells)}.__getitem__, cells))
    return list(map(encode, cells))


def _csv_cell(value: Value) -> str:
    text = "" if value is None else str(spreadsheet_cell(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
