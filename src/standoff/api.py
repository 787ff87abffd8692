"""Joins the layers into what the commands do."""

import os
from pathlib import Path

from standoff.formats.results import write_csv, write_json
from standoff.formats.staging import staged
from standoff.model.assessment import Assessment
from standoff.report.page import render_report


def write_results(assessment: Assessment, folder: str | os.PathLike[str]) -> Path:
    """Write `results.json`, `findings.csv` and `report.html`, all or none. Gives the report's path."""
    with staged(Path(folder)) as scratch:
        write_json(assessment, scratch / "results.json")
        write_csv(assessment, scratch / "findings.csv")
        (scratch / "report.html").write_text(render_report(assessment), "utf-8")
    return Path(folder, "report.html")
