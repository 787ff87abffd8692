"""Puts the assessment's report together."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from standoff.model.assessment import Assessment
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, VERDICTS, FindingTable
from standoff.model.link import Link
from standoff.model.radar import Radar
from standoff.model.words import counted
from standoff.physics.arrays import Ints
from standoff.report import inputs
from standoff.report.blocks import Column, Section, Table
from standoff.report.caveats import caveats
from standoff.report.html import render
from standoff.report.sections import (
    beam_blockage,
    desensitisation,
    detection,
    doppler,
    ghost,
    line_of_sight,
    link_clearance,
    link_interference,
    link_scatter,
    radio_range,
    radio_scatter,
    secondary_radar,
    shadow,
    zone,
)
from standoff.report.summary import overall_sentences
from standoff.report.web_map import assessment_map

# In the order of the report. A section is given the assessment and its checks' tables for one radar or link.
SECTIONS: dict[tuple[str, ...], Callable[..., Section]] = {
    ("line_of_sight",): line_of_sight.section,
    ("zone",): zone.section,
    ("detection",): detection.section,
    ("ghost",): ghost.section,
    ("shadow",): shadow.section,
    ("desensitisation", "lost_coverage"): desensitisation.section,
    ("beam_blockage",): beam_blockage.section,
    ("doppler",): doppler.section,
    ("ssr_interrogation", "ssr_reply", "ssr_false_target", "ssr_shadow"): secondary_radar.section,
    ("link_terrain", "link_clearance"): link_clearance.section,
    ("link_scatter",): link_scatter.section,
    ("link_interference",): link_interference.section,
    ("radio_range",): radio_range.section,
    ("radio_scatter",): radio_scatter.section,
}
_MOST_TURBINES = 3_000
_MOST_CHAPTERS, _MOST_VICTIM_COLUMNS, _MOST_VICTIM_ROWS = 8, 8, 5_000


@dataclass(frozen=True)
class Chapter:
    """All that concerns one radar or link."""

    name: str
    about: str
    sections: dict[tuple[str, ...], Section]
    # How many turbines a radar sees.
    sight: str
    # What keeps checks from a verdict; empty if nothing does.
    missing: str

    @property
    def gravest(self) -> Section:
        return max(self.sections.values(), key=lambda section: (section.verdict, section.weight))

    @property
    def leading(self) -> list[Section]:
        """What the first screen tells: every conflict, since each needs its own fix, or else the gravest section."""
        conflicts = [section for section in self.sections.values() if section.verdict == CONFLICT]
        return sorted(conflicts, key=lambda section: -section.weight) or [self.gravest]


def render_report(assessment: Assessment) -> str:
    """The report as one HTML file that needs nothing else. That of a large study has chapters for the gravest only."""
    victims = [
        victim
        for victim in list[Radar | Link]([*assessment.study.radars, *assessment.study.links])
        if assessment.tables_of(victim=victim.name)
    ]
    counts = np.array(
        [
            sum(
                np.bincount(table.verdict, minlength=4)[::-1]
                for table in assessment.tables_of(victim=victim.name)
            )
            for victim in victims
        ]
    )
    order = np.lexsort(-counts.T[2::-1])
    chapters = [
        _chapter(assessment, victims[i])
        for i in (order[:_MOST_CHAPTERS] if assessment.is_large else range(len(victims)))
    ]
    chapters.sort(key=lambda chapter: -chapter.gravest.verdict)
    verdicts = assessment.turbine_verdicts()
    shown = np.argsort(-verdicts, kind="stable")[: min((verdicts >= 0).sum(), _MOST_TURBINES)]
    columns = [Column("Radar or link", [victim.name for victim in victims])]
    columns += [Column(verdict.capitalize(), counts[:, i], 0) for i, verdict in enumerate(reversed(VERDICTS))]
    caption = f"Findings for all {len(victims):,}. The {len(chapters)} gravest have a chapter."
    titles = {
        table.check: table.check.replace("_", " ").capitalize().replace("Ssr", "SSR")
        for table in assessment.tables
    }
    return render(
        "report.html",
        title=assessment.study.name,
        verdict=max(chapter.gravest.verdict for chapter in chapters),
        summary=overall_sentences(assessment),
        warnings=assessment.warnings,
        chapters=chapters,
        all_victims=Table(caption, columns, order[:_MOST_VICTIM_ROWS])
        if len(chapters) < len(victims)
        else None,
        map=assessment_map(assessment, shown, titles, {chapter.name for chapter in chapters}),
        turbine_table=_turbine_table(assessment, shown, chapters) if len(shown) else None,
        inputs=inputs.tables(assessment),
        assumptions=inputs.assumptions(assessment.assumptions),
        caveats=caveats(assessment),
    )


def _chapter(assessment: Assessment, victim: Radar | Link) -> Chapter:
    tables = assessment.tables_of(victim=victim.name)
    sections = {
        checks: build(assessment, *chosen)
        for checks, build in SECTIONS.items()
        if (chosen := [table for table in tables if table.check in checks])
    }
    kind = "VHF" if victim.kind == "vhf" else victim.kind
    about = f"{kind} {'radar' if isinstance(victim, Radar) else 'link'}"
    chapter = Chapter(victim.name, about, sections, _sight(tables), "")
    return replace(chapter, missing=_missing(tables, " ".join(one.finding for one in chapter.leading)))


def _sight(tables: list[FindingTable]) -> str:
    for table in tables:
        if table.check == "line_of_sight" and table.count(UNKNOWN) < len(table):
            if table.count(UNKNOWN):
                return f"{table.count(CONCERN):,} in sight, {table.count(UNKNOWN):,} unknown"
            return f"sees {table.count(CONCERN):,} of {counted(len(table), 'turbine')}"
    return ""


def _missing(tables: list[FindingTable], told: str) -> str:
    """A concern outranks an unknown, so without this the first screen would not say what to supply."""
    reasons = Counter(reason for table in tables for reason in table.reason[table.verdict == UNKNOWN])
    if not reasons:
        return ""
    # A missing key reads well alone; a gap in the terrain is told of one turbine, and has its own warning.
    commonest = max(reasons, key=lambda reason: (reason.startswith("The study gives"), reasons[reason]))
    cause = "" if commonest in told else f" {'For example: ' * (len(reasons) > 1)}{commonest}"
    return f"Missing input leaves {counted(reasons.total(), 'finding')} open.{cause} Supply it, and assess again."


def _turbine_table(assessment: Assessment, shown: Ints, chapters: list[Chapter]) -> Table:
    turbines, verdicts = assessment.study.turbines, assessment.turbine_verdicts()
    gravest = np.full(len(turbines), "", object)
    weights = {
        (chapter.name, check): section.weight
        for chapter in chapters
        for checks, section in chapter.sections.items()
        for check in checks
    }
    is_shown, several = (
        np.isin(np.arange(len(turbines) + 1), shown),
        len({table.owner for table in assessment.tables}) > 1,
    )
    # The last to write wins: the weightiest table, and of equal ones the first.
    ranked = sorted(assessment.tables, key=lambda table: -weights.get((table.owner, table.check), 0))
    for table in reversed(ranked):
        rows = np.flatnonzero(is_shown[table.turbine])
        rows = rows[(table.verdict[rows] == verdicts[table.turbine[rows]]) & (table.verdict[rows] > CLEAR)]
        gravest[table.turbine[rows]] = f"{table.owner}: " * several + table.reason[rows]
    columns = [Column("Turbine", turbines.id.tolist())]
    if len(assessment.study.farms) > 1:
        columns.append(
            Column("Farm", (turbines.farm + np.where(turbines.is_existing, " (existing)", "")).tolist())
        )
    columns += [
        Column("Tip height (m)", turbines.tip_height_agl_m, 0),
        Column("Verdict", verdicts, is_verdict=True),
    ]
    if 1 < len(chapters) <= _MOST_VICTIM_COLUMNS and not assessment.is_large:
        columns += [
            Column(
                chapter.name, assessment.turbine_verdicts(victim=chapter.name), is_verdict=True, is_brief=True
            )
            for chapter in chapters
        ]
    rest = f"The worst {len(shown):,} of {len(turbines):,} are listed and mapped; findings.csv has them all."
    columns.append(Column("Gravest finding", gravest.tolist()))
    return Table(rest * (len(shown) < len(turbines)), columns, shown, np.arange(len(turbines)))
