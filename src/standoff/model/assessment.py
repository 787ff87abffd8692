"""Everything that an assessment found: enough to write its report without the study's files."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from standoff.model.findings import VERDICTS, Assumption, Finding, FindingTable, Verdict
from standoff.model.layers import Grid, Layer, Relief
from standoff.model.link import Link
from standoff.model.radar import Radar
from standoff.model.study import Study
from standoff.physics.arrays import Floats, Ints

_Evidence = TypeVar("_Evidence")

LARGE_FINDINGS, LARGE_VICTIMS = 50_000, 20

_FAILING = {
    Verdict.CONFLICT: {Verdict.CONFLICT},
    Verdict.UNKNOWN: {Verdict.CONFLICT, Verdict.UNKNOWN},
    Verdict.CONCERN: {Verdict.CONFLICT, Verdict.UNKNOWN, Verdict.CONCERN},
}


@dataclass(frozen=True, eq=False)
class Assessment:
    """The findings on a study. `standoff.assess` makes one."""

    study: Study
    tables: tuple[FindingTable, ...]
    layers: tuple[Layer, ...]
    # What the report's figures are drawn from, by radar or link; each check has its own types.
    evidence: tuple[tuple[str, object], ...]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    turbine_ground_amsl_m: Floats
    relief: Relief
    # The tallest tip that is hidden and outside zones and links, coarsely; None for a large study.
    ceiling: Grid | None = None

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Every finding, one object each."""
        return tuple(self.iter_findings())

    def iter_findings(self) -> Iterator[Finding]:
        for table in self.tables:
            yield from table

    def counts(self) -> dict[Verdict, int]:
        """How many findings have each verdict."""
        return {
            verdict: sum(table.count(code) for table in self.tables) for code, verdict in enumerate(VERDICTS)
        }

    def fails_on(self, verdict: Verdict | str) -> bool:
        """Whether a finding has this verdict or a graver one. An unknown may hide a concern, so it is graver."""
        counts = self.counts()
        return any(counts[failing] for failing in _FAILING.get(Verdict(verdict), set(Verdict)))

    def tables_of(self, check: str | None = None, victim: str | None = None) -> list[FindingTable]:
        tables = self.tables if victim is None else self._by_owner.get(victim, [])
        return [table for table in tables if check in (None, table.check)]

    @cached_property
    def _by_owner(self) -> dict[str, list[FindingTable]]:
        groups: dict[str, list[FindingTable]] = {}
        for table in self.tables:
            groups.setdefault(table.owner, []).append(table)
        return groups

    @property
    def is_large(self) -> bool:
        """Whether its outputs summarise."""
        return sum(map(len, self.tables)) >= LARGE_FINDINGS or len(self._by_owner) > LARGE_VICTIMS

    def evidence_of(self, kind: type[_Evidence], owner: str) -> list[_Evidence]:
        return [item for name, item in self.evidence if name == owner and isinstance(item, kind)]

    def radar(self, name: str) -> Radar:
        return next(radar for radar in self.study.radars if radar.name == name)

    def link(self, name: str) -> Link:
        return next(link for link in self.study.links if link.name == name)

    def turbine_verdicts(self, check: str | None = None, victim: str | None = None) -> Ints:
        """Each turbine's worst verdict; −1 for one that is out of the chosen checks' reach."""
        worst = np.full(len(self.study.turbines), -1)
        for table in self.tables_of(check, victim):
            rows = table.turbine >= 0
            np.maximum.at(worst, table.turbine[rows], table.verdict[rows])
        return worst
