"""Reads a table in text: with any separator or fixed widths, in any encoding."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from standoff.errors import InputError
from standoff.formats.decoding.legacy_encoding import guess_encoding
from standoff.formats.decoding.text import NAME_ENCODING, decode, has_byte_order_mark, read_bytes
from standoff.formats.tables.raw_table import HEADER_SEARCH_ROWS, RawTable, require_size
from standoff.formats.tables.spaced_text import spaced_headings, spaced_rows

SEPARATORS = ",;\t|"
# Dashes under the header mark the columns of a fixed-width table.
_RULE = re.compile(r"-+( +-+){2,} *")
_Count = Callable[[Sequence[str]], int]


def read_csv(path: Path, encoding: str | None, known_headings: _Count) -> RawTable:
    """The separator and the encoding are those under which a row has most `known_headings`."""
    content, guess = read_bytes(path), None
    if encoding is None and not has_byte_order_mark(content):
        guess = guess_encoding(content, lambda text: _separator(text, known_headings)[1])
    text = decode(content, path, encoding or guess, NAME_ENCODING).rstrip("\x1a\0")
    if "\0" in text[:1000]:
        raise InputError(f"{path}: this is not a table that Standoff reads. Save it as CSV or Excel.")
    require_size(path, text.count("\n") - 1)
    head = text[:100_000].split("\n")[:HEADER_SEARCH_ROWS]
    if (rule := next((i for i, line in enumerate(head) if i and _RULE.fullmatch(line)), None)) is not None:
        spans = [match.span() for match in re.finditer("-+", head[rule])]
        require_size(path, text.count("\n") - 1, len(spans))
        lines = enumerate(text.split("\n"))
        rows = [[line[start:stop] for start, stop in spans] if i != rule else [] for i, line in lines]
        return RawTable(rows, guessed_encoding=guess)
    separator, _ = _separator(text, known_headings)
    if separator == " ":
        return RawTable(spaced_rows(path, text.split("\n"), known_headings), guessed_encoding=guess)
    require_size(path, 1, text.count(separator))
    rows = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(
            f"{path}, row {len(rows) + 1}: this is not CSV text. Look for an unclosed quote."
        ) from error
    return RawTable(rows, guessed_encoding=guess)


def _separator(text: str, known_headings: _Count) -> tuple[str, int]:
    """The separator, and how many headings it shows. Blanks count only where no other parts the rows."""

    def head(separator: str) -> list[list[str]]:
        lines = io.StringIO(text[:100_000], newline=None)
        rows: list[list[str]] = [[]]
        with suppress(csv.Error):
            rows += islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), HEADER_SEARCH_ROWS)
        return rows

    scores = {one: max((known_headings(row), len(row)) for row in head(one)) for one in SEPARATORS}
    best = max(SEPARATORS, key=scores.__getitem__)
    if scores[best][0] < 2 or scores[best][1] < 2:
        lines = text[:100_000].splitlines()[:HEADER_SEARCH_ROWS]
        known = max((known_headings(spaced_headings(line, known_headings)) for line in lines), default=0)
        filled = [row for row in head(best) if any(row)]
        is_parted = sum(len(row) > 1 for row in filled) >= 0.9 * len(filled)
        is_spaced = sum(len("".join(row).split()) > 1 for row in filled) > len(filled) / 2
        if not is_parted and (known > 1 or is_spaced) and known >= scores[best][0]:
            return " ", known
    return best, scores[best][0]
