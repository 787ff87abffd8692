"""All that the report says of one radar or link."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import import_module

from standoff.checks.catalogue import CHECKS
from standoff.model.advice import Advice
from standoff.model.assessment import Assessment
from standoff.model.findings import CONCERN, CONFLICT, UNKNOWN, FindingTable
from standoff.model.impacts import NONE, SLIGHT
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.report.assessment.certainty import Certainty, certainty_of
from standoff.report.assessment.shares import Ranking, ranking_of
from standoff.report.assessment.standing import Standing, standing_of
from standoff.report.assessment.summary import out_of
from standoff.report.common.blocks import Section, unknown_sentence

_SIGHT = ("line_of_sight",)


@dataclass(frozen=True)
class Chapter:
    standing: Standing
    # How many turbines a radar sees.
    sight: str
    certainty: Certainty
    ranking: Ranking | None
    advice: Advice
    # By the name of its first finding; the gravest first.
    sections: dict[str, Section]

    @property
    def is_mild(self) -> bool:
        """Whether its checks can be folded away: the grade is low, and nothing is broken or open."""
        verdicts = {section.verdict for section in self.sections.values()}
        return self.standing.grade in (NONE, SLIGHT) and not verdicts & {CONFLICT, UNKNOWN}


@cache
def section_builders() -> dict[tuple[str, ...], Callable[..., Section]]:
    """By the names of the findings that each tells. It is given the assessment and those findings' tables.

    A check's section is the `section` of the module that has the same subject and name under `sections/`.
    """
    told: dict[Callable[..., Section], tuple[str, ...]] = {}
    for check in CHECKS:
        place = check.run.__module__.removeprefix("standoff.checks.")
        build = import_module(f"{__package__}.sections.{place}").section
        told[build] = told.get(build, ()) + check.finding_names
    return {names: build for build, names in told.items()}


def chapter_of(assessment: Assessment, victim: Radar | Link, sections: dict[str, Section]) -> Chapter:
    tables, standing = assessment.tables_of(victim=victim.name), standing_of(assessment, victim)
    return Chapter(
        standing,
        _sight(tables, len(assessment.study.turbines)),
        certainty_of(assessment, victim),
        ranking_of(assessment, victim.name) if standing.grade > NONE else None,
        assessment.advice.get(victim.name, Advice()),
        sections,
    )


def drawn_sections(assessment: Assessment, victim: Radar | Link) -> dict[str, Section]:
    """With their figures made."""
    return {
        name: replace(section, blocks=partial(tuple, section.blocks()))
        for name, section in sections_of(assessment, victim).items()
    }


def sections_of(assessment: Assessment, victim: Radar | Link) -> dict[str, Section]:
    tables, sections = assessment.tables_of(victim=victim.name), {}
    for checks, build in section_builders().items():
        if not (chosen := [table for table in tables if table.check in checks]):
            continue
        section = build(assessment, *chosen)
        # With nothing judged there is no evidence, but a terrain profile shows where the gap is.
        if checks != _SIGHT and all(table.count(UNKNOWN) == len(table) for table in chosen):
            section = replace(section, blocks=tuple)
        sections[checks[0]] = section
    ranked = dict(sorted(sections.items(), key=lambda item: (-item[1].verdict, -item[1].weight)))
    return _with_each_cause_once(ranked, tables)


def _with_each_cause_once(sections: dict[str, Section], tables: list[FindingTable]) -> dict[str, Section]:
    """One gap in the terrain leaves the same turbines open in every check."""
    for cause in {unknown_sentence(table).partition(" cannot be judged.")[2] for table in tables} - {""}:
        for name in [name for name, section in sections.items() if cause in section.finding][1:]:
            sections[name] = replace(sections[name], finding=sections[name].finding.replace(cause, ""))
    return sections


def _sight(tables: list[FindingTable], turbines: int) -> str:
    for table in tables:
        if table.check == "line_of_sight" and table.count(UNKNOWN) < len(table):
            if table.count(UNKNOWN):
                return f"{table.count(CONCERN):,} in sight, {table.count(UNKNOWN):,} unknown"
            return f"sees {out_of(table.count(CONCERN), len(table))}{' in reach' if len(table) < turbines else ''}"
    return ""
