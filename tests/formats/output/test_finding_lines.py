"""Findings are written a column at a time. The standard library, row by row, says what must come out."""

import csv
import io
import json

import numpy as np
import pytest

from standoff.formats.output.finding_lines import csv_lines, json_lines, spreadsheet_cell
from standoff.model.findings import FINDING_KEYS, FindingTable

TEXTS = ["", "null", "a, b", 'a "b"', "two\nlines", "\r", "=1+1", "-3", "100 %s", "Ærø 風車", None]
NUMBERS = [0.0, -1.5, 1e-30, 123456789012.0, np.nan, np.inf]


def table(seed, count):
    random = np.random.default_rng(seed)

    def some(cells, dtype=object):
        return np.array(cells, dtype)[random.integers(len(cells), size=count)]

    values = {
        "level_db": some(NUMBERS, float),
        "count": some([0, 7], int),
        "is_seen": some([True, False, None]),
        "50%_of": some(TEXTS),
        "mixed": some([*TEXTS, *NUMBERS, True, 1]),
    }
    verdicts = random.integers(4, size=count)
    return FindingTable(
        "zone", "R, %d", some(TEXTS[:-1]), verdicts, some(TEXTS[:-1]), values, np.arange(count)
    )


@pytest.mark.parametrize("count", [0, 1, 60])
def test_lines_of_json_read_as_what_json_writes(count):
    findings = table(count, count)
    written_again = [json.dumps(json.loads(line)) for line in json_lines(findings)]
    assert written_again == [json.dumps(vars(one)) for one in findings]


@pytest.mark.parametrize("count", [0, 1, 60])
def test_lines_of_csv_are_what_csv_writes(count):
    findings = table(count, count)
    names = ["lacking", *list(findings.values)[:2], "lacking_too", "and_this", *list(findings.values)[2:]]
    expected = io.StringIO()
    for one in findings:
        cells = [*(str(getattr(one, key)) for key in FINDING_KEYS), *map(one.values.get, names)]
        csv.writer(expected).writerow(map(spreadsheet_cell, cells))
    assert "".join(csv_lines(findings, names)) == expected.getvalue()
