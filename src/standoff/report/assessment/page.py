"""Puts the assessment's report together."""

from collections.abc import Sequence

import numpy as np

from standoff.model.assessment import Assessment
from standoff.model.findings import VERDICTS
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.report.assessment import inputs
from standoff.report.assessment.asks import asks_of
from standoff.report.assessment.caveats import GENERAL_CAVEATS, caveats
from standoff.report.assessment.chapter import chapter_of, drawn_sections
from standoff.report.assessment.missing import missing_sentences
from standoff.report.assessment.rules import conflicts, turbines_in_conflict
from standoff.report.assessment.standing import ranked_victims
from standoff.report.assessment.summary import cautions, grade_sentence, headline_of, turbine_sentences
from standoff.report.assessment.turbine_table import shown_turbines, turbine_table
from standoff.report.assessment.web_map import assessment_map
from standoff.report.common.blocks import Column, Table
from standoff.report.common.html import render
from standoff.report.common.terms import Glossary

_MOST_CHAPTERS, _MOST_VICTIM_ROWS, _PRINTED_ROWS = 8, 5_000, 60


def render_report(assessment: Assessment) -> str:
    """The report as one HTML file that needs nothing else. That of a large study has chapters for the gravest only."""
    victims = ranked_victims(assessment)
    told = victims[:_MOST_CHAPTERS] if assessment.is_large else victims
    names, shown = [victim.name for victim in told], shown_turbines(assessment)
    # Figures and map come before anything that reads the advice, which the command may still be working out.
    sections = [drawn_sections(assessment, victim) for victim in told]
    web_map = assessment_map(assessment, shown, names)
    chapters = [chapter_of(assessment, *pair) for pair in zip(told, sections, strict=True)]
    broken = turbines_in_conflict(assessment, conflicts(assessment)[0])
    return render(
        "report.html",
        title=assessment.study.name,
        headline=headline_of(assessment),
        summary=[grade_sentence(assessment), *cautions(assessment)],
        tally=list(turbine_sentences(assessment)),
        missing=missing_sentences(assessment),
        is_repairable=bool(broken[~assessment.study.turbines.is_existing].any()),
        glossary=Glossary(),
        warnings=assessment.warnings,
        victim_count=len(victims),
        chapters=chapters,
        all_victims=_victim_table(assessment, victims) if len(told) < len(victims) else None,
        map=web_map,
        turbine_table=turbine_table(assessment, shown, names) if len(shown) else None,
        inputs=inputs.tables(assessment),
        assumptions=inputs.assumptions(assessment.assumptions),
        general_caveats=GENERAL_CAVEATS,
        caveats=caveats(assessment),
        asks=asks_of(assessment, told),
    )


def _victim_table(assessment: Assessment, victims: Sequence[Radar | Link]) -> Table:
    names = [victim.name for victim in victims[:_MOST_VICTIM_ROWS]]
    counts = np.array(
        [
            sum(np.bincount(table.verdict, minlength=4) for table in assessment.tables_of(victim=name))
            for name in names
        ]
    )
    columns = [
        Column("Radar or link", names),
        Column("Grade", [assessment.victim_grade(name) for name in names], is_grade=True),
        *(Column(VERDICTS[code].capitalize(), counts[:, code], 0) for code in reversed(range(len(VERDICTS)))),
    ]
    which = "all" if len(names) == len(victims) else f"the gravest {len(names):,} of"
    return Table(
        f"The grade and the number of findings for {which} {len(victims):,}.", columns, printed=_PRINTED_ROWS
    )
