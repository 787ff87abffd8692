"""The commands that assess a study."""

import sys
import tempfile
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import standoff
from standoff.cli.console import OutFolder, Parts, Scheduler, StudyFile, Workers, progress_bar, warn
from standoff.cli.first_run import NOTICE, compiling_ahead

_LONG_PAIRS = 10_000


class FailOn(StrEnum):
    CONFLICT = "conflict"
    UNKNOWN = "unknown"
    CONCERN = "concern"


class FailOnGrade(StrEnum):
    SEVERE = "severe"
    UNKNOWN = "unknown"
    MODERATE = "moderate"
    SLIGHT = "slight"


def assess(
    study: StudyFile,
    out: OutFolder,
    fail_on: Annotated[
        FailOn | None,
        typer.Option(help="Exit with 1 on this verdict or one listed before it.", show_default=False),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    parts: Parts = None,
    fail_on_grade: Annotated[
        FailOnGrade | None,
        typer.Option(help="Exit with 1 on this grade or one listed before it.", show_default=False),
    ] = None,
) -> None:
    """Run every check that applies, and write the report and the results."""
    assessment = _assess_and_write(study, out, workers, scheduler, parts)
    if (fail_on and assessment.fails_on(fail_on)) or (
        fail_on_grade and assessment.fails_on_grade(fail_on_grade)
    ):
        raise typer.Exit(1)


def demo(out: OutFolder = Path("standoff-demo")) -> None:
    """Assess the built-in example. Needs no network and no files."""
    with tempfile.TemporaryDirectory() as folder:
        _assess_and_write(standoff.write_example(folder), out, is_demo=True)
    print("To start from this example: standoff init my-study")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Write the example as a commented study to edit."""
    study = standoff.write_example(folder)
    print(f"Wrote {study}. Edit it, then run:\n  standoff assess {study} --out {folder / 'out'}")


def _assess_and_write(
    path: Path,
    out: Path,
    workers: int | None = None,
    scheduler: str | None = None,
    parts: Path | None = None,
    is_demo: bool = False,
) -> "standoff.Assessment":
    from standoff.cli.advice_aside import advised
    from standoff.report.assessment.terminal import terminal_summary

    def say_what_it_waits_for() -> None:
        if is_demo or sys.stderr.isatty():
            print(NOTICE, file=sys.stderr)

    with progress_bar() as progress, compiling_ahead(say_what_it_waits_for):
        study = standoff.load_study(path)
        is_long = len(study.turbines) * (len(study.all_radars) + len(study.links)) >= _LONG_PAIRS
        parts = parts or (out / ".parts" if is_long or workers or scheduler else None)
        assessment = standoff.assess(
            study, workers=workers, scheduler=scheduler, parts=parts, progress=progress
        )
        with advised(assessment, progress) as assessment:
            progress(1, 1, "report")
            report, summary = standoff.write_results(assessment, out), terminal_summary(assessment)
    warn(assessment.warnings)
    print(summary)
    print(f"\nReport: {report}")
    return assessment
