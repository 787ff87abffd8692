"""A layout as delimited text, in which some rows are changed and every other line stays byte for byte."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from standoff.formats.decoding.text import has_byte_order_mark, unicode_encoding
from standoff.formats.editing.layout_cells import ADDED_HEADINGS, Cells
from standoff.formats.output.finding_lines import spreadsheet_cell
from standoff.formats.tables.csv_file import SEPARATORS
from standoff.formats.tables.table import Table

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


@dataclass(frozen=True)
class LayoutText:
    # Each record as it is written, with its line's end; and its cells.
    written: Sequence[str]
    cells: Sequence[Sequence[str]]
    # The index of each turbine's record, by its row's number in the table that was read.
    records: Mapping[int, int]
    width: int
    separator: str = ","
    newline: str = "\r\n"
    # The byte-order mark tells Excel that it is UTF-8.
    encoding: str = "utf-8-sig"

    def content(
        self, changed: Mapping[int, Cells], removed: Collection[int], added: Sequence[Cells]
    ) -> bytes:
        """With other cells in some rows, without others, and with new rows after the last."""
        new = [one for one in ADDED_HEADINGS if any(one in row for row in (*changed.values(), *added))]
        written, first, last = list(self.written), min(self.records.values()), max(self.records.values())
        for row in self.records if new else changed:
            index = self.records[row]
            written[index] = self._line(Cells(enumerate(self.cells[index])) | changed.get(row, {}), new)
        if new and (header := self._header_above(first)) is not None:
            written[header] = self._line(
                Cells(enumerate(self.cells[header])) | {one: one for one in new}, new
            )
        if not written[last].endswith(("\r", "\n")):
            written[last] += self.newline
        for row in removed:
            written[self.records[row]] = ""
        written[last] += "".join(self._line(cells, new) for cells in added)
        return "".join(written).encode(self.encoding)

    def _header_above(self, first: int) -> int | None:
        return next((i for i in reversed(range(first)) if sum(map(bool, self.cells[i])) > 1), None)

    def _line(self, cells: Cells, new: Sequence[str]) -> str:
        columns: list[int | str] = [*range(self.width), *new]
        return _record([cells.get(column, "") for column in columns], self.separator, self.newline)


def _record(cells: Iterable[object], separator: str = ",", newline: str = "\r\n") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerow(cells)
    return text.getvalue().removesuffix("\r\n") + newline


def own_text(content: bytes, table: Table) -> LayoutText | None:
    """The file that the table was read from, if it is delimited text."""
    encoding = table.source.encoding or table.guessed_encoding
    if encoding is None or has_byte_order_mark(content):
        encoding = unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        return None
    lines, records = _LINE.findall(text), {row: row - 1 for row in table.row_numbers.tolist()}
    newline = re.search(r"\r\n|\r|\n", text)
    for separator in SEPARATORS:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        try:
            cells, ends = zip(*((row, reader.line_num) for row in reader), strict=True)
        except csv.Error:
            continue
        pairs = zip(records.values(), table.rows, strict=True)
        if all(index < len(cells) and _are_alike(cells[index], row) for index, row in pairs):
            written = ["".join(lines[start:stop]) for start, stop in pairwise((0, *ends))]
            ending = newline[0] if newline else "\n"
            return LayoutText(written, cells, records, len(table.headings), separator, ending, encoding)
    return None


def _are_alike(cells: Sequence[str], read: Sequence[str]) -> bool:
    """The reader has given a cell of several lines Unix line ends."""
    return cells == read or [re.sub("\r\n?", "\n", cell) for cell in cells] == read


def new_text(
    headings: Sequence[str], rows: Sequence[Sequence[str]], row_numbers: Sequence[int]
) -> LayoutText:
    """A CSV file that is yet to be written. No cell of it runs as a formula."""
    cells = [[str(spreadsheet_cell(cell)) for cell in row] for row in (headings, *rows)]
    records = {row: index for index, row in enumerate(row_numbers, start=1)}
    return LayoutText(list(map(_record, cells)), cells, records, len(headings))
