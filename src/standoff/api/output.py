"""Writes any result's files, all or none."""

import os
from pathlib import Path

from standoff.checks.doppler_run import Doppler
from standoff.formats.doppler_files import write_doppler_files
from standoff.formats.plan_files import write_ceiling_files, write_repair_files, write_siting_files
from standoff.formats.results import write_csv, write_json, write_parquet
from standoff.formats.staging import staged
from standoff.model.assessment import Assessment
from standoff.planning.ceiling import Ceiling
from standoff.planning.repair import Repair
from standoff.planning.siting import Siting
from standoff.report.doppler_page import render_doppler
from standoff.report.page import render_report
from standoff.report.plan_pages import render_ceiling, render_repair, render_siting


def write_results(
    result: Assessment | Doppler | Ceiling | Repair | Siting, folder: str | os.PathLike[str]
) -> Path:
    """Write the files that the result's command writes. Gives the path of its page."""
    with staged(Path(folder)) as scratch:
        match result:
            case Assessment():
                name = _write_assessment(result, scratch)
            case Doppler():
                write_doppler_files(result, scratch)
                name = _write_page(scratch / "doppler.html", render_doppler(result))
            case Ceiling():
                write_ceiling_files(result, scratch)
                name = _write_page(scratch / "ceiling.html", render_ceiling(result))
            case Repair():
                write_repair_files(result, scratch)
                if result.after:
                    _write_assessment(result.after, scratch)
                name = _write_page(scratch / "repair.html", render_repair(result))
            case Siting():
                write_siting_files(result, scratch)
                name = _write_page(scratch / "sites.html", render_siting(result))
    return Path(folder, name)


def _write_assessment(assessment: Assessment, folder: Path) -> str:
    write_json(assessment, folder / "results.json")
    write_csv(assessment, folder / "findings.csv")
    if assessment.is_large:
        write_parquet(assessment, folder / "findings.parquet")
    return _write_page(folder / "report.html", render_report(assessment))


def _write_page(path: Path, page: str) -> str:
    path.write_text(page, "utf-8")
    return path.name
