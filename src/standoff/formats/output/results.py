"""Writes and reads `results.json`, and writes the findings and impacts as tables."""

import csv
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, Protocol, TextIO

import numpy as np

from standoff._version import __version__
from standoff.errors import InputError
from standoff.formats.decoding.text import decode, read_bytes
from standoff.formats.output.finding_lines import csv_lines, json_lines, spreadsheet_cell
from standoff.model.advice import Cure
from standoff.model.assessment import Assessment
from standoff.model.findings import (
    FINDING_KEYS,
    Assumption,
    Finding,
    FindingTable,
    Value,
    Verdict,
    finding_columns,
    plain,
    plain_values,
    value_names,
)
from standoff.model.impacts import Grade, Impact
from standoff.model.study import InputFile, Study

RESULTS_FORMAT = 1
_ROWS_PER_GROUP = 50_000
_LINES_AT_ONCE = 200


@dataclass(frozen=True)
class Results:
    """A saved assessment, as `standoff.load_results` reads it."""

    study: str
    version: str
    inputs: tuple[InputFile, ...]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    findings: tuple[Finding, ...]
    # Empty for results that were saved without them.
    impacts: tuple[Impact, ...] = ()
    cures: tuple[Cure, ...] = ()


class _Noted(Protocol):
    @property
    def assumptions(self) -> Sequence[Assumption]: ...

    @property
    def warnings(self) -> Sequence[str]: ...


def _head(study: Study, result: _Noted) -> dict[str, Any]:
    return {
        "format": RESULTS_FORMAT,
        "study": study.name,
        "version": __version__,
        "inputs": [asdict(file) for file in study.inputs],
        "assumptions": [asdict(assumption) for assumption in result.assumptions],
        "warnings": result.warnings,
    }


def write_document(path: Path, study: Study, result: _Noted, body: Mapping[str, Any]) -> None:
    """A small JSON result, under the same head as results.json."""
    path.write_text(json.dumps(plain(_head(study, result) | dict(body)), indent=1) + "\n", "utf-8")


def write_json(assessment: Assessment, path: Path) -> None:
    """One finding a line, so that a large file is never held whole and two can be compared."""
    head = _head(assessment.study, assessment) | {"counts": assessment.counts()}
    encode = json.JSONEncoder(allow_nan=False).encode
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(head, indent=1).removesuffix("\n}"))
        impacts = chain.from_iterable(assessment.impact_tables)
        lists: dict[str, Iterable[Mapping[str, Any]]] = {
            "impacts": map(vars, impacts),
            "cures": map(vars, assessment.cures),
            "sensitivity": (
                {"victim": victim} | vars(one)
                for victim, advice in assessment.advice.items()
                for one in advice.sensitivity
            ),
            "advice_notes": (
                {"victim": victim, "note": advice.note}
                for victim, advice in assessment.advice.items()
                if advice.note
            ),
        }
        lines: dict[str, Iterable[str]] = {name: map(encode, rows) for name, rows in lists.items()}
        lines["findings"] = chain.from_iterable(map(json_lines, assessment.tables))
        for name, rows in lines.items():
            file.write(f',\n "{name}": [')
            _write_items(file, iter(rows))
            file.write("\n ]")
        file.write("\n}\n")


def _write_items(file: TextIO, lines: Iterator[str]) -> None:
    before = "\n  "
    while some := list(islice(lines, _LINES_AT_ONCE)):
        file.write(before + ",\n  ".join(some))
        before = ",\n  "


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read a `results.json`, or the one in a folder."""
    path = Path(path, "results.json") if Path(path).is_dir() else Path(path)
    text = decode(read_bytes(path, limit_bytes=2**33), path)
    try:
        document = json.loads(text)
        if document["format"] == RESULTS_FORMAT:
            return Results(
                study=document["study"],
                version=document["version"],
                inputs=tuple(InputFile(**file) for file in document["inputs"]),
                assumptions=tuple(Assumption(**assumption) for assumption in document["assumptions"]),
                warnings=tuple(document["warnings"]),
                findings=tuple(
                    Finding(**row | {"verdict": Verdict(row["verdict"])}) for row in document["findings"]
                ),
                impacts=tuple(
                    Impact(**row | {"grade": Grade(row["grade"])}) for row in document.get("impacts", ())
                ),
                cures=tuple(map(_cure, document.get("cures", ()))),
            )
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: this is not a whole results file. Assess the study again.") from error
    raise InputError(
        f"{path}: results format {document['format']} is newer than this version. Upgrade Standoff."
    )


def _cure(row: dict[str, Any]) -> Cure:
    grades = {key: Grade(row[key]) for key in ("grade_before", "grade")}
    fields: dict[str, Any] = row | grades | {key: tuple(row[key]) for key in ("wins", "costs")}
    return Cure(**fields)


def write_rows(path: Path, headings: Iterable[str], rows: Iterable[Iterable[Value]]) -> None:
    """CSV. The byte-order mark tells Excel that it is UTF-8."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(spreadsheet_cell, row) for row in chain([headings], rows))


def write_csv(assessment: Assessment, path: Path) -> None:
    """One row a finding and one column a value."""
    names = value_names(assessment.tables)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerow([*FINDING_KEYS, *names])
        for table in assessment.tables:
            file.writelines(csv_lines(table, names))


def impact_rows(assessment: Assessment) -> tuple[list[str], Iterator[list[Value]]]:
    """Headings, and one row an impact. The whole proposal has no source."""
    names = list(dict.fromkeys(name for table in assessment.impact_tables for name in table.values))
    rows = (
        [one.victim, one.source, one.grade.value, one.reason, *map(one.values.get, names)]
        for one in chain.from_iterable(assessment.impact_tables)
    )
    return ["victim", "source", "grade", "reason", *names], rows


def write_parquet(assessment: Assessment, path: Path) -> None:
    """The columns of the CSV, typed, and with users' text exactly as it is."""
    import pyarrow
    from pyarrow import parquet

    # In groups, since a row takes room for every column and most are empty. Each is built twice rather than held.
    tables = assessment.tables
    schema = pyarrow.unify_schemas([_arrow(table).schema for table in tables], promote_options="permissive")
    group_of_table = np.cumsum([len(table) for table in tables]) // _ROWS_PER_GROUP
    with parquet.ParquetWriter(path, schema, compression="zstd") as writer:
        for group in np.unique(group_of_table):
            members = [
                schema.empty_table(),
                *(_arrow(tables[i]) for i in np.flatnonzero(group_of_table == group)),
            ]
            writer.write_table(pyarrow.concat_tables(members, promote_options="permissive"))


def _arrow(table: FindingTable) -> Any:
    import pyarrow

    columns: dict[str, Any] = dict(zip(FINDING_KEYS, finding_columns(table, []), strict=True))
    for name, column in table.values.items():
        if column.dtype.kind == "f":
            columns[name] = np.where(np.isfinite(column), column, np.nan)
        else:
            columns[name] = plain_values(column) if column.dtype == object else column
    return pyarrow.table({name: pyarrow.array(cells, from_pandas=True) for name, cells in columns.items()})
