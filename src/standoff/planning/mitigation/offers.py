"""What may cure one impact, before it is tried."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from standoff.caching import cached_property
from standoff.model.impacts import MODERATE, SLIGHT, ImpactTable
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Ints
from standoff.planning.mitigation.edits import Edit
from standoff.planning.mitigation.trials import Standing, Trials


@dataclass(frozen=True)
class Price:
    """What a cure costs that its impact's values do not show."""

    phrases: Sequence[str] = ()
    figures: Mapping[str, float] = field(default_factory=dict)
    # The radar gives up more than the cure is worth.
    is_self_defeating: bool = False


@dataclass(frozen=True)
class Offer:
    kind: str
    title: str
    edits: Sequence[Edit]
    # Called only for an offer that wins something.
    price: Callable[[], Price] = Price


# Offers of one kind, the mildest first. One of them becomes the cure.
Ladder = Sequence[Offer]


@dataclass(frozen=True, eq=False)
class Case:
    """An impact to be cured: the proposal's, or that of the radar which is its `source`."""

    trials: Trials
    victim: Radar | Link
    source: str | None

    @cached_property
    def before(self) -> Standing:
        return self.trials.before(self.victim.name).of(self.source)

    def after(self, edits: Sequence[Edit]) -> Standing:
        return self.trials.run(self.victim.name, edits).of(self.source)

    @cached_property
    def by_turbine(self) -> ImpactTable:
        tables = self.trials.assessment.impacts_on(self.victim.name)
        return next(table for table in tables if len(table) and table.turbine[0] >= 0)

    @cached_property
    def worst_first(self) -> Ints:
        """The rows of `by_turbine` that are proposed, by grade and then by share."""
        table = self.by_turbine
        order = np.lexsort((-np.nan_to_num(table.numbers("share")), -table.grade))
        return np.asarray(order[~self.trials.study.turbines.is_existing[table.turbine[order]]])

    @cached_property
    def culprits(self) -> Ints:
        """The proposed turbines that are moderate or worse, or else those that show, by their index in the study."""
        table, rows = self.by_turbine, self.worst_first
        is_grave = table.grade[rows] >= MODERATE
        return np.asarray(table.turbine[rows[is_grave if is_grave.any() else table.grade[rows] >= SLIGHT]])

    @cached_property
    def worst(self) -> Ints:
        """Those of the culprits that have the whole's grade by themselves, or else all of them."""
        table = self.by_turbine
        worst = self.culprits[np.isin(self.culprits, table.turbine[table.grade >= self.before.grade])]
        return worst if len(worst) else self.culprits
