"""The page of a layout repair."""

from collections.abc import Sequence

from standoff.model.findings import CONCERN, CONFLICT, UNKNOWN, VERDICTS, Verdict
from standoff.model.impacts import GRADES
from standoff.model.words import compass, counted, distance, height, listed
from standoff.planning.repair.repair import Change, Repair
from standoff.report.assessment.web_map import repair_map
from standoff.report.common.blocks import Block, Column, Table
from standoff.report.plans.harm_curves import HARM_TEXT, harm_figure
from standoff.report.plans.page import MOST_ROWS, render_page


def repair_lead(repair: Repair) -> str:
    text = _changes_sentence(repair.changes)
    if repair.layout.is_existing.all():
        return f"{text} No proposed turbine is left."
    if repair.after is None:
        return f"{text} The rest are out of reach, and not assessed."
    if repair.grade:
        text += f" {_grade_sentence(repair)}"
    verdicts = repair.after.turbine_verdicts()[~repair.after.study.turbines.is_existing]
    counts = {code: int((verdicts == code).sum()) for code in (CONFLICT, CONCERN, UNKNOWN, -1)}
    left = [
        f"{count:,} {words}"
        for code, words in (
            (CONFLICT, "in conflict"),
            (CONCERN, "with a concern"),
            (UNKNOWN, "not fully judged"),
            (-1, "out of reach and not assessed"),
        )
        if (count := counts[code])
    ]
    opening = "By their verdicts" if repair.grade else "Assessed again"
    if not left:
        text += f" {opening}, every proposed turbine is clear."
    elif counts[CONFLICT]:
        text += f" {opening}, the proposed turbines have {listed(left)}."
    else:
        text += f" {opening}, the proposed turbines have no conflict, but {listed(left)}."
    if pushed := sorted({turbine for turbine, _, _ in repair.pushed}):
        text += (
            f" They make a finding worse for {counted(len(pushed), 'existing turbine')}: {listed(pushed)}."
        )
    for code, words in ((CONFLICT, "Conflicts"), (CONCERN, "Concerns"), (UNKNOWN, "Open questions")):
        others = dict.fromkeys(
            f"{table.owner} ({table.check})"
            for table in repair.after.tables
            if (table.turbine < 0).all() and table.verdict.max() == code
        )
        if others:
            text += f" {words} that belong to no one turbine remain for {listed(list(others))}."
            break
    if chosen := repair.after.study.scope.checks:
        text += f" The study checks only {listed(chosen, most=len(chosen))}."
    return text


def _grade_sentence(repair: Repair) -> str:
    left = repair.not_under_grade()
    whole = [f"{one.grade} for {one.victim}" for one in left if one.source is None]
    radars = [f"{one.source} is {one.grade} for {one.victim}" for one in left if one.source is not None]
    text = f"Assessed again, the proposal is under {repair.grade} for every radar and link."
    if whole:
        text = f"Assessed again, the proposal is not shown to be under {repair.grade}: it is {listed(whole)}."
    return f"{text} No change of turbines helps that {listed(radars)}." if radars else text


def _changes_sentence(changes: Sequence[Change]) -> str:
    moves_m = [change.move_m for change in changes if "move" in change.action and change.move_m]
    lowerings_m = [change.lowered_m for change in changes if "lower" in change.action]
    removed = sum("remove" in change.action for change in changes)
    done = []
    if moves_m:
        done.append(f"{counted(len(moves_m), 'turbine')} moved by up to {distance(max(moves_m))}")
    if lowerings_m:
        done.append(f"{counted(len(lowerings_m), 'turbine')} lowered by up to {height(max(lowerings_m))}")
    if removed:
        done.append(f"{counted(removed, 'turbine')} removed")
    return f"The repair has {listed(done)}." if done else "No turbine is changed."


def change_in_words(change: Change) -> str:
    steps = []
    if change.move_m > 0:
        steps.append(f"move {height(change.move_m)} toward {compass(change.move_bearing_deg or 0)}")
    if change.lowered_m > 0:
        steps.append(f"lower {height(change.lowered_m)}")
    return listed(steps) or change.action


def render_repair(repair: Repair) -> str:
    place = {turbine: number for number, turbine in enumerate(repair.order)}
    changes, left = sorted(repair.changes, key=lambda change: place[change.turbine]), repair.not_cleared()
    # Few columns, so that the reasons can be read on a phone.
    table = [
        Column("Turbine", [change.turbine for change in changes]),
        Column("Change", [change_in_words(change) for change in changes]),
        Column("Because of", [change.reason for change in changes]),
    ]
    proof = (
        "No cheaper choice exists among the places tried."
        if repair.is_least
        else "This is the cheapest choice found; a cheaper one may exist."
    )
    parts: list[tuple[str, str, list[Block]]] = [("Changes", proof, [Table("", table)])] if changes else []
    if repair.curves:
        parts.insert(0, ("What the changes win", HARM_TEXT, [harm_figure(repair.curves)]))
    if impacts := repair.not_under_grade():
        columns = [
            Column("Radar or link", [one.victim for one in impacts]),
            Column("Source", [one.source or "The proposal" for one in impacts]),
            Column("Grade", [GRADES.index(one.grade) for one in impacts], is_grade=True),
            Column("Why", [one.reason for one in impacts]),
        ]
        shown = Table("", columns, range(min(len(impacts), MOST_ROWS)))
        parts.append((f"Not under {repair.grade}", "An unknown grade may hide a worse one.", [shown]))
    if left:
        columns = [
            Column("Source", [row["source"] for row in left]),
            Column("Verdict", [VERDICTS.index(Verdict(row["verdict"])) for row in left], is_verdict=True),
            Column("Finding", [f"{row['victim']}: {row['reason']}" for row in left]),
        ]
        text = (
            "The gravest finding of each source that is not clear. "
            "report.html has the whole assessment of the new layout."
        )
        caption = f"The first {MOST_ROWS}." if len(left) > MOST_ROWS else ""
        parts.append(("Not cleared", text, [Table(caption, columns, range(min(len(left), MOST_ROWS)))]))
    return render_page(
        "Layout repair", repair.before.study.name, repair_lead(repair), repair, repair_map(repair), parts
    )
