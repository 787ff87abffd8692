"""Writes any result's files, all or none."""

import os
from pathlib import Path

from standoff.checks.doppler_run import Doppler
from standoff.formats.doppler_files import write_doppler_files
from standoff.formats.results import write_csv, write_json
from standoff.formats.staging import staged
from standoff.model.assessment import Assessment
from standoff.report.doppler_page import render_doppler
from standoff.report.page import render_report


def write_results(result: Assessment | Doppler, folder: str | os.PathLike[str]) -> Path:
    """Write the files that the result's command writes. Gives the path of its page."""
    with staged(Path(folder)) as scratch:
        if isinstance(result, Doppler):
            write_doppler_files(result, scratch)
            name, page = "doppler.html", render_doppler(result)
        else:
            write_json(result, scratch / "results.json")
            write_csv(result, scratch / "findings.csv")
            name, page = "report.html", render_report(result)
        (scratch / name).write_text(page, "utf-8")
    return Path(folder, name)
