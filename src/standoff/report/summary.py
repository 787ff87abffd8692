"""The verdict on a whole study, in a few plain sentences."""

import numpy as np

from standoff.model.assessment import Assessment
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN
from standoff.model.words import counted, listed
from standoff.physics.arrays import Ints

_MOST_COUNT_ROWS = 60


def agreeing(count: int, one: str, several: str) -> str:
    """A count with its verb, such as "1 is" or "3 are"."""
    return f"{count:,} {one if count == 1 else several}"


def _tally(verdicts: Ints, noun: str) -> str:
    clauses = [
        agreeing(count, one, several)
        for code, one, several in (
            (CONFLICT, "breaks a limit", "break a limit"),
            (CONCERN, "needs a closer look", "need a closer look"),
            (UNKNOWN, "cannot be fully judged for lack of data", "cannot be fully judged for lack of data"),
            (CLEAR, "is clear", "are clear"),
        )
        if (count := int((verdicts == code).sum()))
    ]
    if beyond := int((verdicts < 0).sum()):
        clauses.append(
            agreeing(beyond, "is out of reach and not assessed", "are out of reach and not assessed")
        )
    if len(clauses) == 1 and len(verdicts) > 1:
        return f"All {counted(len(verdicts), noun)} {clauses[0].partition(' ')[2]}."
    return f"Of {counted(len(verdicts), noun)}, {listed(clauses)}."


def overall_sentences(assessment: Assessment) -> list[str]:
    worst: dict[str, int] = {}
    for table in assessment.tables:
        worst[table.owner] = max(worst.get(table.owner, CLEAR), int(table.verdict.max(initial=CLEAR)))

    def victims(code: int) -> str:
        return listed([victim for victim, verdict in worst.items() if verdict == code], most=5)

    result = []
    if victims(CONFLICT):
        result.append(f"A limit is broken for {victims(CONFLICT)}.")
    if victims(CONCERN):
        result.append(f"{victims(CONCERN)} may be disturbed.")
    if victims(UNKNOWN):
        result.append(f"Missing data leaves the answer open for {victims(UNKNOWN)}.")
    if not result:
        result.append(f"No check finds harm to {victims(CLEAR)}.")
    # A narrowed study must not read as a full one.
    if chosen := assessment.study.scope.checks:
        result.append(
            f"Only {listed(chosen, most=len(chosen))} {'was' if len(chosen) == 1 else 'were'} checked."
        )
    if any((table.turbine >= 0).any() for table in assessment.tables):
        verdicts, existing = assessment.turbine_verdicts(), assessment.study.turbines.is_existing
        if not np.all(existing):
            result.append(_tally(verdicts[~existing], "proposed turbine" if existing.any() else "turbine"))
        if existing.any():
            result.append(_tally(verdicts[existing], "existing turbine"))
    return result


def count_rows(assessment: Assessment) -> list[list[object]]:
    """Findings counted by victim and check, the gravest verdict first; by check alone for a large study."""
    pooled = len(assessment.tables) > _MOST_COUNT_ROWS
    counts: dict[tuple[str, str], Ints] = {}
    for table in assessment.tables:
        key = ("all" if pooled else table.owner, table.check)
        counts[key] = counts.get(key, 0) + np.bincount(table.verdict, minlength=4)[::-1]
    return [[*key, *(count or "." for count in row.tolist())] for key, row in counts.items()]
