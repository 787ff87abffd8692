"""Writes and reads `results.json`, and writes `findings.csv`."""

import csv
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from standoff._version import __version__
from standoff.errors import InputError
from standoff.formats.text import decode, read_bytes
from standoff.model.assessment import Assessment
from standoff.model.findings import Assumption, Finding, Value, Verdict
from standoff.model.study import InputFile

RESULTS_FORMAT = 1
FINDING_KEYS = ("check", "victim", "source", "verdict", "reason")


@dataclass(frozen=True)
class Results:
    """A saved assessment, as `standoff.load_results` reads it."""

    study: str
    version: str
    inputs: tuple[InputFile, ...]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    findings: tuple[Finding, ...]


def write_json(assessment: Assessment, path: Path) -> None:
    """One finding a line, so that a large file is never held whole and two can be compared."""
    head = {
        "format": RESULTS_FORMAT,
        "study": assessment.study.name,
        "version": __version__,
        "counts": assessment.counts(),
        "inputs": [asdict(file) for file in assessment.study.inputs],
        "assumptions": [asdict(assumption) for assumption in assessment.assumptions],
        "warnings": assessment.warnings,
    }
    encode = json.JSONEncoder(allow_nan=False).encode
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(head, indent=1).removesuffix("\n}") + ',\n "findings": [')
        for index, finding in enumerate(assessment.iter_findings()):
            file.write(f"{',' if index else ''}\n  {encode(vars(finding))}")
        file.write("\n ]\n}\n")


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
            )
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path}: this is not a whole results file ({error}). Assess the study again."
        ) from error
    raise InputError(
        f"{path}: results format {document['format']} is newer than this version. Upgrade Standoff."
    )


def spreadsheet_cell(value: Value) -> Value:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def write_csv(assessment: Assessment, path: Path) -> None:
    """One row a finding and one column a value. The byte-order mark tells Excel that it is UTF-8."""
    names = list(dict.fromkeys(name for table in assessment.tables for name in table.values))
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*FINDING_KEYS, *names])
        for finding in assessment.iter_findings():
            cells = [getattr(finding, key) for key in FINDING_KEYS] + [
                finding.values.get(name) for name in names
            ]
            writer.writerow(map(spreadsheet_cell, cells))
