"""The `standoff check` command."""

import sys

import typer

from standoff.cli.console import StudyFile, progress_bar, warn


def check(study: StudyFile) -> None:
    """Show what was understood of a study, without assessing it."""
    from standoff.api.check import review_study

    with progress_bar():
        review = review_study(study)
    print("\n\n".join(review.sections), flush=True)
    warn(review.warnings)
    for error in review.errors:
        print(f"Error: {error}", file=sys.stderr)
    if review.errors:
        raise typer.Exit(2)
