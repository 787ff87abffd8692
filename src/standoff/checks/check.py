"""What a check declares of itself, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from standoff.model.findings import FindingTable
from standoff.model.layers import Drawing
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.scene.scene import Scene

SEARCH_RADARS = ("primary", "marine")
ECHO_RADARS = (*SEARCH_RADARS, "weather")
ALL_RADARS = (*ECHO_RADARS, "secondary")
# A marine radar with a route. The checks for "marine" need a fixed site.
SHIP = "ship"


def kind_of(victim: Radar | Link) -> str:
    """As checks and graders tell radars and links apart."""
    return SHIP if isinstance(victim, Radar) and victim.route else victim.kind


@dataclass(frozen=True)
class Outcome:
    """What one check found for one radar or link."""

    tables: Sequence[FindingTable] = ()
    # For the report's figures, as far as the findings have worked it out already.
    evidence: Sequence[object] = ()
    # It is called only if results are written, so it must assume nothing that the findings have not.
    draw: Callable[[], Drawing] = Drawing


@dataclass(frozen=True, eq=False)
class Check:
    """All that the engine, the report and the manual know of a check. `make docs` writes it into the manual."""

    run: Callable[[Scene, Any], Outcome]
    # The kinds of radar and link that it runs for.
    protects: tuple[str, ...]
    asks: str
    # What its model leaves out, for the report.
    caveat: str
    # Each value's meaning. Names that share one are joined by commas.
    values: Mapping[str, str]
    route_values: Mapping[str, str] = field(default_factory=dict)
    # What the manual says above the values.
    note: str = ""
    # The names that its findings carry, if not its own.
    reports_as: tuple[str, ...] = ()
    needs_turbines: bool = True
    # It reads the study's other radars, as sources or as cover.
    needs_all_radars: bool = False
    # A cheaper `run` with the same verdicts on turbines and farms, for searches that try many layouts.
    run_for_plans: Callable[[Scene, Any], Outcome] | None = None

    def runs_for(self, victim: Radar | Link) -> bool:
        return kind_of(victim) in self.protects

    @property
    def name(self) -> str:
        return self.run.__name__

    @property
    def finding_names(self) -> tuple[str, ...]:
        return self.reports_as or (self.name,)
