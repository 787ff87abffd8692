"""Everything that an assessment found."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from standoff.caching import cached_property
from standoff.model.advice import Advice, Cure
from standoff.model.findings import (
    FINDING_KEYS,
    VERDICTS,
    Assumption,
    Finding,
    FindingTable,
    Value,
    Verdict,
    finding_columns,
    value_names,
)
from standoff.model.impacts import GRADES, Grade, Impact, ImpactTable
from standoff.model.layers import Drawing, Grid, Layer, Relief
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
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
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    turbine_ground_amsl_m: Floats
    # What only the report needs is worked out when it is first called for. The drawings are by radar or link.
    drawings: Mapping[str, Callable[[], Drawing]]
    sample_relief: Callable[[], Relief]
    # The tallest tip that is hidden and outside zones and links, coarsely; None for a large study.
    ceiling: Grid | None = None
    impact_tables: tuple[ImpactTable, ...] = ()
    # By radar or link. Empty until `standoff.advise` fills it.
    advice: Mapping[str, Advice] = field(default_factory=dict)
    # The engine's own record, from which a later assessment takes what has not changed.
    done: object = field(default=None, repr=False)

    @property
    def relief(self) -> Relief:
        return self.sample_relief()

    @property
    def layers(self) -> tuple[Layer, ...]:
        return tuple(layer for drawing in self.drawings.values() for layer in drawing().layers)

    @property
    def evidence(self) -> tuple[tuple[str, object], ...]:
        """What the report's figures are drawn from, with its radar or link. Each check has its own types."""
        return tuple((owner, item) for owner, drawing in self.drawings.items() for item in drawing().evidence)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Every finding, one object each."""
        return tuple(self.iter_findings())

    def iter_findings(self) -> Iterator[Finding]:
        for table in self.tables:
            yield from table

    def columns(self) -> dict[str, list[Value]]:
        """The findings as the columns of `findings.csv`, ready for `pandas.DataFrame`."""
        names = value_names(self.tables)
        columns: dict[str, list[Value]] = {name: [] for name in (*FINDING_KEYS, *names)}
        for table in self.tables:
            for column, cells in zip(columns.values(), finding_columns(table, names), strict=True):
                column += cells
        return columns

    @cached_property
    def impacts(self) -> tuple[Impact, ...]:
        """For each radar and link: the whole proposal's, each turbine's, and each interfering radar's."""
        return tuple(impact for table in self.impact_tables for impact in table)

    @property
    def cures(self) -> tuple[Cure, ...]:
        """Those of all its `advice`."""
        return tuple(cure for advice in self.advice.values() for cure in advice.cures)

    def impacts_on(self, victim: str) -> list[ImpactTable]:
        return self._impacts_by_victim.get(victim, [])

    @cached_property
    def _impacts_by_victim(self) -> dict[str, list[ImpactTable]]:
        groups: dict[str, list[ImpactTable]] = {}
        for table in self.impact_tables:
            groups.setdefault(table.victim, []).append(table)
        return groups

    def turbine_grades(self, victim: str | None = None) -> Ints:
        """Each turbine's worst grade; −1 for one that is out of reach."""
        worst = np.full(len(self.study.turbines), -1)
        for table in self.impact_tables if victim is None else self.impacts_on(victim):
            rows = table.turbine >= 0
            np.maximum.at(worst, table.turbine[rows], table.grade[rows])
        return worst

    def victim_grade(self, victim: str) -> int:
        """The proposal's grade, or an interfering radar's if that is worse; −1 if there is none."""
        grades = [table.grade[table.turbine < 0] for table in self.impacts_on(victim)]
        return int(np.concatenate([[-1], *grades]).max())

    def fails_on_grade(self, grade: Grade | str) -> bool:
        """Whether the proposal or an interfering radar has this grade or worse. An unknown may hide a moderate."""
        order = [Grade.SEVERE, Grade.UNKNOWN, Grade.MODERATE, Grade.SLIGHT, Grade.NONE]
        failing = [GRADES.index(one) for one in order[: order.index(Grade(grade)) + 1]]
        return any(np.isin(table.grade[table.turbine < 0], failing).any() for table in self.impact_tables)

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
        return [item for item in self.drawings.get(owner, Drawing)().evidence if isinstance(item, kind)]

    def radar(self, name: str) -> Radar:
        return next(radar for radar in self.study.all_radars if radar.name == name)

    def link(self, name: str) -> Link:
        return next(link for link in self.study.links if link.name == name)

    def turbine_verdicts(self, check: str | None = None, victim: str | None = None) -> Ints:
        """Each turbine's worst verdict; −1 for one that is out of the chosen checks' reach."""
        worst = np.full(len(self.study.turbines), -1)
        for table in self.tables_of(check, victim):
            rows = table.turbine >= 0
            np.maximum.at(worst, table.turbine[rows], table.verdict[rows])
        return worst
