"""Runs a check on each direction of a link."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from standoff.checks.check import Outcome
from standoff.model.findings import UNKNOWN, FindingTable
from standoff.model.layers import Drawing
from standoff.model.link import Link
from standoff.scene.microwave.hops import RETURN
from standoff.scene.microwave.service import Service, services_of
from standoff.scene.scene import Scene

DIRECTION = {"direction": '`"forward"`, or `"return"` for the way back, on which the `rx` end transmits.'}
COST = "margin_lost_db, outage_added_min_per_year"
EXISTING_COST = "existing_margin_lost_db, existing_outage_added_min_per_year"
ONE_WAY = 'The way back was not judged: the link gives no "return_frequency".'
WAY_BACK = "On the way back: "


def each_way(scene: Scene, link: Link, check: Callable[[Service], Outcome]) -> Outcome:
    """The forward tables come first. Every finding gets its direction."""
    outcomes = {service.hop.direction: check(service) for service in scene.shared(services_of, link)}
    return Outcome(
        [_directed(table, direction) for direction, outcome in outcomes.items() for table in outcome.tables],
        evidence=[item for outcome in outcomes.values() for item in outcome.evidence],
        draw=lambda: Drawing(evidence=[item for one in outcomes.values() for item in one.draw().evidence]),
    )


def _directed(table: FindingTable, direction: str) -> FindingTable:
    table = replace(table, values={**table.values, "direction": np.full(len(table), direction, object)})
    if direction != RETURN:
        return table
    # A missing key or a gap is the same for both directions, and is told once.
    return replace(table, reason=np.where(table.verdict == UNKNOWN, table.reason, WAY_BACK + table.reason))


def note_one_way(scene: Scene, link: Link) -> None:
    """For the checks that depend on which end receives."""
    if link.return_frequency_hz is None:
        scene.assume(link.name, "return_frequency", "none", "The way back was not judged.")


def minutes(minutes_a_year: float) -> str:
    """A time of outage, to about two digits."""
    if minutes_a_year < 0.1:
        return "under 0.1 minutes a year"
    if minutes_a_year < 10:
        return f"{minutes_a_year:.1f} minutes a year"
    return f"{float(f'{minutes_a_year:.2g}'):,.0f} minutes a year"


def cost_sentence(service: Service, lost_db: float, added_min_per_year: float) -> str:
    """With a space before it; empty if the loss is not known."""
    if np.isnan(lost_db):
        return ""
    if service.margin_db < 0:
        return " The link is down without it too."
    outage = "" if np.isnan(added_min_per_year) else f", and adds {minutes(added_min_per_year)} of outage"
    return f" It takes {lost_db:.1f} dB of margin{outage}."
