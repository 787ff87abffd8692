"""An assessment, as the page shows it beside the map."""

import math
from typing import Any

import numpy as np

from standoff.api.ground import Ground
from standoff.model.assessment import Assessment
from standoff.model.impacts import GRADES, UNGRADED
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.planning.mitigation.differences import worded
from standoff.report.assessment.missing import lacking_keys, missing_sentences
from standoff.report.assessment.rules import conflicts, turbines_in_conflict
from standoff.report.assessment.standing import ranked_victims, sites_of, standing_of
from standoff.report.assessment.summary import cautions, headline_of
from standoff.report.assessment.web_map import turbine_findings
from standoff.report.common.blocks import typeset
from standoff.web.views.study import frame_of, shortened

_MOST_VICTIMS, _MOST_WARNINGS, _MOST_DRAWN = 30, 20, 8


def results_view(assessment: Assessment) -> dict[str, Any]:
    victims, headline, lacking = ranked_victims(assessment), headline_of(assessment), lacking_keys(assessment)
    return {
        "headline": {"text": headline.text, "grade": GRADES[headline.grade]},
        "cautions": cautions(assessment),
        "missing": typeset(" ".join(missing_sentences(assessment))),
        "warnings": [shortened(text) for text in assessment.warnings[:_MOST_WARNINGS]],
        "moreWarnings": max(len(assessment.warnings) - _MOST_WARNINGS, 0),
        "victims": [
            _victim(assessment, one) | {"lacks": lacking.get(one.name, [])} for one in victims[:_MOST_VICTIMS]
        ],
        "moreVictims": max(len(victims) - _MOST_VICTIMS, 0),
        "marks": _marks(assessment, None),
    }


def _victim(assessment: Assessment, victim: Radar | Link) -> dict[str, Any]:
    standing = standing_of(assessment, victim)
    return {
        "name": victim.name,
        "about": standing.about,
        "grade": GRADES[standing.grade if standing.grade >= 0 else UNGRADED],
        "losses": typeset(" ".join(standing.losses)),
        "rule": standing.rule,
        "breaksRule": standing.breaks_rule,
        "figures": _figures(assessment, victim.name),
        "marks": _marks(assessment, victim.name),
    }


def _figures(assessment: Assessment, victim: str) -> dict[str, dict[str, Any]]:
    """The measures that set the proposal's grade. `gravity` is 0 for one that is not worth telling."""
    figures = {}
    for table in (table for table in assessment.impacts_on(victim) if table.is_whole):
        for name, gravity in table.gravity.items():
            if math.isfinite(value := table.numbers(name)[0]):
                label, (text,) = worded(name, value)
                figures[name] = {
                    "label": label,
                    "text": typeset(text),
                    "gravity": float(np.nan_to_num(gravity[0])),
                }
    return figures


def _marks(assessment: Assessment, victim: str | None) -> dict[str, str]:
    """A character for each turbine, or "-": its grade's place in `GRADES`; "b" for a rule, "a" for advice."""
    grades = assessment.turbine_grades(victim)
    is_assessed = assessment.turbine_verdicts(victim=victim) >= 0
    grades = np.where(is_assessed & (grades < 0), UNGRADED, grades)
    broken, advised = (turbines_in_conflict(assessment, tables) for tables in conflicts(assessment, victim))
    return {
        "grades": np.where(grades < 0, ord("-"), ord("0") + grades).astype(np.uint8).tobytes().decode(),
        "rings": np.select([broken, advised], [ord("b"), ord("a")], ord("-"))
        .astype(np.uint8)
        .tobytes()
        .decode(),
    }


def turbine_view(assessment: Assessment, ground: Ground, name: str, victim: str) -> dict[str, Any] | None:
    """One turbine's findings, and its profile toward the `victim`, or else toward the one that it harms most."""
    study = assessment.study
    found = np.flatnonzero(study.turbines.id == name)[:1]
    if not len(found):
        return None
    data = turbine_findings(frame_of(study), assessment, found)
    fixed = {one.name: one for one in sites_of(assessment) if isinstance(one, Link) or not one.route}
    grades = {data["victims"][number]: grade for number, grade, _ in data["turbines"][0]["impacts"]}
    names = [*grades, *(name for name, _ in data["topics"])]
    choices = sorted(
        fixed.keys() & names, key=lambda one: (isinstance(fixed[one], Link), -grades.get(one, -1), one)
    )
    toward = victim if victim in choices else next(iter(choices), None)
    profile = ground.profile(study, int(found[0]), fixed[toward]) if toward else ""
    return data | {"toward": toward, "choices": choices[:_MOST_VICTIMS], "profile": profile}


def layers_view(assessment: Assessment) -> list[dict[str, Any]]:
    """Those of the gravest radars and links. One that `stays` does not depend on where the turbines are."""
    frame, owners = frame_of(assessment.study), [one.name for one in ranked_victims(assessment)[:_MOST_DRAWN]]
    return [
        frame.layer(layer) | {"stays": layer.name.startswith(("Zones", "Corridor"))}
        for owner in owners
        if owner in assessment.drawings
        for layer in assessment.drawings[owner]().layers
    ]
