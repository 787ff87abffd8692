"""Assesses a study."""

from standoff.checks.run import Progress, run_checks
from standoff.model.assessment import Assessment
from standoff.model.study import Study


def assess(study: Study, *, progress: Progress | None = None) -> Assessment:
    """Run every check that applies. Raises `InputError` if a site does not fit the terrain.

    `progress` is called with the steps done, the steps in all, and the name of the next.
    """
    return run_checks(study, progress)
