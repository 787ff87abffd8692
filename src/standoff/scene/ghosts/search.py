"""Finds ghosts without trying every pair of reflectors, and with the same result.

A pair's ghosts with no terrain between the two are upper bounds. Only pairs whose bounds still matter are traced.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints
from standoff.physics.decibels import from_db, to_db
from standoff.physics.radar.ghost_pairs import MostGain, grouped, strong_pairs, strongest_mw
from standoff.scene.ghosts.crests import Crests
from standoff.scene.ghosts.ghosts import Ghosts, Pairs, ghosts_in_open_air, illumination_of, traced_ghosts
from standoff.scene.ghosts.reflectors import (
    Reflectors,
    Targets,
    behind_terrain,
    cautious_turbines,
    target_reflectors,
    typical_turbines,
)
from standoff.scene.scene import Scene

_PAIRS_AT_ONCE, _MOST_PAIRS_HELD = 20_000, 4_000_000
# Fewer pairs than the first are not worth a round of tracing, and fewer than the second not a map of the crests.
_LEAST_TRACED, _MANY_PAIRS = 80, 2_000
# Each round opens the pairs down to this share of the strongest that is left.
_ROUNDS = (0.3, 1e-2, 0.0)


class Measure(Protocol):
    """Gives each ghost a margin, which is never more than its power behind `most_gain` has over `threshold_dbm`."""

    @property
    def threshold_dbm(self) -> float: ...

    @property
    def most_gain(self) -> MostGain: ...

    def margin_db(self, ghosts: Ghosts) -> Floats: ...

    def rank_db(self, ghosts: Ghosts) -> Floats:
        """The margin, or less for a ghost that should give way to others."""


@dataclass(frozen=True)
class AtAntenna:
    """The measure of a radar that shows all in its range that reaches a threshold."""

    threshold_dbm: float
    most_gain = MostGain()

    def margin_db(self, ghosts: Ghosts) -> Floats:
        return to_db(ghosts.power_mw * (ghosts.passed > 0)) - self.threshold_dbm

    rank_db = margin_db


def ghosts_of(
    scene: Scene, radar: Radar, floor_dbm: float, targets: Targets | None = None, cautious: bool = False
) -> Ghosts:
    """Every ghost in range that reaches a floor at the antenna: of some targets, or else of the turbines alone.

    The radar must have the figures of its `Beam`, and a `beamwidth_h`. Turbines in doubt take no part.
    """
    turbines = scene.shared(cautious_turbines if cautious else typical_turbines, radar)
    partners = turbines if targets is None else target_reflectors(scene, radar, targets)
    return Ghosts.joined(Search(scene, radar, AtAntenna(floor_dbm)).every(turbines, partners))


@dataclass(frozen=True)
class Search:
    scene: Scene
    radar: Radar
    measure: Measure
    # Ghosts with less margin are left out.
    least_db: float = 0.0
    with_terrain: bool = True
    # A ghost with this margin ends the search for a stronger one.
    enough_db: float = np.inf

    @property
    def for_shown(self) -> "Search":
        """Only for ghosts that reach the threshold, of which any will do as the strongest."""
        return replace(self, least_db=0.0, enough_db=0.01)

    def every(self, turbines: Reflectors, partners: Reflectors) -> Iterator[Ghosts]:
        """In batches. Where the partners are the same turbines, each ghost is given once."""
        least_db, each = np.full(len(turbines.rows), self.least_db), np.arange(len(turbines.rows))
        for own, other in self._candidates(turbines, partners, each, least_db, rounds=(0.0,)):
            pairs = Pairs(turbines, own, partners, other)
            ghosts = self._traced(pairs.take(self._bound_db(pairs) >= self.least_db))
            is_repeated = (ghosts.path >= 2) & partners.are_turbines
            yield ghosts.take((self.measure.margin_db(ghosts) >= self.least_db) & ~is_repeated)

    def strongest(self, own: Reflectors, partners: Reflectors, owner: Ints | None = None) -> Ghosts:
        """For each of `own`, or for each `owner` of some of them; or a blank. One of the two sets must be turbines."""
        owner = np.arange(len(own.rows)) if owner is None else owner
        count = int(owner.max(initial=-1)) + 1
        best, best_db = Ghosts.blank(count), np.full(count, self.least_db, float)
        for i, j in self._candidates(own, partners, owner, best_db, _ROUNDS):
            pairs = Pairs(own, i, partners, j) if own.are_turbines else Pairs(partners, j, own, i)
            for chosen in _most_promising(owner[i], self._bound_db(pairs), best_db):
                self._keep_stronger(best, best_db, owner[i[chosen]], self._traced(pairs.take(chosen)))
        return best

    def strongest_near(self, turbines: Reflectors, targets: Reflectors, owner: Ints) -> Ghosts:
        """For each turbine, with targets of its own `in_the_open`, which are traced only if they matter."""
        count, scene, radar, measure = len(turbines.rows), self.scene, self.radar, self.measure
        best, best_db = Ghosts.blank(count), np.full(count, self.least_db, float)
        light = scene.shared(illumination_of, radar)
        most_mw = strongest_mw(light, measure.most_gain, turbines.rows, owner, targets.rows)
        heard = np.flatnonzero(most_mw >= from_db(measure.threshold_dbm + self.least_db))
        for first in range(0, len(heard), _PAIRS_AT_ONCE):
            batch = heard[first : first + _PAIRS_AT_ONCE]
            bound_db = self._bound_db(Pairs(turbines, owner[batch], targets, batch))
            for promising in _most_promising(owner[batch], bound_db, best_db):
                chosen = batch[promising]
                traced = behind_terrain(scene, radar, targets.take(chosen))
                ghosts = self._traced(Pairs(turbines, owner[chosen], traced, np.arange(len(chosen))))
                self._keep_stronger(best, best_db, owner[chosen], ghosts)
        return best

    def _candidates(
        self,
        own: Reflectors,
        partners: Reflectors,
        owner: Ints,
        to_beat_db: Floats,
        rounds: tuple[float, ...],
    ) -> Iterator[tuple[Ints, Ints]]:
        """Batches of pairs that may reach their owner's `to_beat_db`, which the caller may raise in between."""
        if not len(partners.rows):
            return
        light, measure = self.scene.shared(illumination_of, self.radar), self.measure
        groups, at_once = grouped(partners.rows), max(_MOST_PAIRS_HELD // len(partners.rows), 1)
        ceiling_mw = np.full(len(own.rows), np.inf)
        for share in rounds:
            floor_mw = from_db(measure.threshold_dbm + to_beat_db[owner])
            unsettled = np.flatnonzero(ceiling_mw > floor_mw * (1 + 1e-9))
            for start in range(0, len(unsettled), at_once):
                block = unsettled[start : start + at_once]
                limits_mw = floor_mw[block], ceiling_mw[block]
                i, j, ceiling_mw[block] = strong_pairs(
                    light, measure.most_gain, own.rows[block], partners.rows, groups, *limits_mw, share
                )
                for first in range(0, len(i), _PAIRS_AT_ONCE):
                    yield block[i[first : first + _PAIRS_AT_ONCE]], j[first : first + _PAIRS_AT_ONCE]

    def _bound_db(self, pairs: Pairs) -> Floats:
        """A target's own echo is left out, since it may hide less once the terrain has weakened it."""
        ghosts = ghosts_in_open_air(self.scene, self.radar, pairs)
        if self.with_terrain and pairs.partners.are_turbines and len(pairs.turbine) >= _MANY_PAIRS:
            ghosts = ghosts.weakened(self.scene.shared(Crests, self.radar).least_loss_db(pairs))
        rank_db = self.measure.rank_db(ghosts._replace(target_mw=0 * ghosts.target_mw))
        return np.asarray(rank_db.reshape(-1, 4).max(axis=1))

    def _traced(self, pairs: Pairs) -> Ghosts:
        return (traced_ghosts if self.with_terrain else ghosts_in_open_air)(self.scene, self.radar, pairs)

    def _keep_stronger(self, best: Ghosts, best_db: Floats, owner: Ints, ghosts: Ghosts) -> None:
        owner, rank_db = owner.repeat(4), self.measure.rank_db(ghosts)
        order = np.lexsort((-rank_db, owner))
        firsts = order[np.unique(owner[order], return_index=True)[1]]
        won = firsts[rank_db[firsts] > best_db[owner[firsts]]]
        best_db[owner[won]] = np.where(rank_db[won] >= self.enough_db, np.inf, rank_db[won])
        for column, found in zip(best, ghosts, strict=True):
            column[owner[won]] = found[won]


def _most_promising(owner: Ints, bound_db: Floats, best_db: Floats) -> Iterator[Ints]:
    """Growing batches of each owner's highest bounds, while any beats `best_db`, which the caller raises."""
    left, each = np.lexsort((-bound_db, owner)), max(_LEAST_TRACED // max(len(best_db), 1), 1)
    while len(left := left[bound_db[left] > best_db[owner[left]]]):
        is_next = np.arange(len(left)) - np.searchsorted(owner[left], owner[left]) < each
        yield left[is_next]
        left, each = left[~is_next], 4 * each
