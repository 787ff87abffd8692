"""Which ghosts a ship's radar shows: the ghost model and its screen, for turbines as the ship sees them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.caching import cached_property
from standoff.checks.ship.open_water import Case, OpenWater, View
from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.decibels import from_db
from standoff.physics.radar import ghost_paths as paths
from standoff.physics.radar.ghost_pairs import grouped, strong_pairs
from standoff.scene.ghosts.ghosts import Ghosts, Pairs, ghosts_in_open_air
from standoff.scene.ghosts.reflectors import Reflectors
from standoff.scene.ghosts.screen import ProcessedScreen
from standoff.scene.ground.radio_paths import Points
from standoff.scene.receiver.clutter import Clutter
from standoff.scene.receiver.receiver import Receiver

_FUNNEL_HEIGHT_M = 10.0
# Of the four paths: by way of the tower both times, and of the other reflector both times.
_BY_TOWER, _BY_OTHER = 0, 3
_PAIRS_AT_ONCE = 50_000
# No terrain is traced here, so reflectors need no place on it.
_NOWHERE = Points(np.nan, np.nan, np.nan, np.nan)


class Funnel(NamedTuple):
    distance_m: float
    diameter_m: float


@dataclass(frozen=True, eq=False)
class _ReceiverAboard(Receiver):
    in_view: Clutter

    @cached_property
    def typical(self) -> Clutter:
        return self.in_view


class Reflections:
    """Every answer has one entry for each row of the view, or each pair of rows."""

    def __init__(self, water: OpenWater, case: Case, view: View) -> None:
        self._water, self._processing, self._view = water, case.processing, view
        self._towers = _reflectors(water.towers(case, view), are_turbines=True)
        true_echoes = water.clutter(Case(case.receiver, is_cautious=False), view)
        receiver = _ReceiverAboard(water.ladder, case.processing, true_echoes)
        self._screen = ProcessedScreen(receiver, like=water.first_rung(view))

    def by_hull(self, iala_type: int) -> Bools:
        """The echo that the ship's own hull sends back to the tower, which is shown at twice the range."""
        hull = self._water.ships(iala_type, np.ones(len(self._view.turbine)), self._view.bearing_deg)
        # It does not move against its own radar.
        hull[:, paths.STEADY], hull[:, paths.MOVING] = hull[:, paths.MOVING].copy(), 0.0
        return self._by_own_ship(hull, _BY_TOWER)

    def by_funnel(self, funnel: Funnel) -> Bools:
        """The turbine on the funnel's bearing. It is mirrored best from the opposite side."""
        upright = paths.reflector_rows(
            range_m=np.full(len(self._view.turbine), funnel.distance_m),
            bearing_deg=self._view.bearing_deg + 180,
            foot_amsl_m=self._water.illumination.amsl_m - _FUNNEL_HEIGHT_M / 2,
            length_m=_FUNNEL_HEIGHT_M,
            rcs_m2=(0.0, 0.0),
            radius_m=funnel.diameter_m / 2,
        )
        return self._by_own_ship(upright, _BY_OTHER)

    def _by_own_ship(self, own: Floats, path: int) -> Bools:
        """The way between the tower and the ship has the loss of that from the radar."""
        every = np.arange(len(own))
        ghosts = self._cast(every, _reflectors(own), every).take(4 * every + path)
        lit = self._towers.rows[:, [paths.STEADY_LIT, paths.MOVING_LIT]].T ** 2
        return self._are_shown(
            ghosts._replace(steady_mw=lit[0] * ghosts.steady_mw, moving_mw=lit[1] * ghosts.moving_mw)
        )

    def with_ships(
        self, chosen: Ints, iala_type: int, range_m: Floats, bearing_deg: Floats, between_db: Real = 0.0
    ) -> Bools:
        """`between_db` is the loss of one crossing from the tower to the ship."""
        ships = _reflectors(self._water.ships(iala_type, range_m, bearing_deg))
        return self._any_shown(chosen, ships, np.arange(len(chosen)), between_db)

    def between(self, one: Ints, other: Ints) -> Bools:
        return self._any_shown(one, self._towers, other)

    def strong_pairs(self, chosen: Ints) -> tuple[Ints, Ints]:
        """Each pair among some rows whose ghost may be shown, once."""
        rows, screen = self._towers.rows[chosen], self._screen
        limits_mw = np.full(len(rows), from_db(screen.threshold_dbm)), np.full(len(rows), np.inf)
        one, other, _ = strong_pairs(
            self._water.illumination, screen.most_gain, rows, rows, grouped(rows), *limits_mw, 0.0
        )
        return chosen[one[one < other]], chosen[other[one < other]]

    def _cast(self, own: Ints, partners: Reflectors, partner: Ints) -> Ghosts:
        pairs = Pairs(self._towers, own, partners, partner)
        return ghosts_in_open_air(self._water.ladder, self._water.radar, pairs)

    def _any_shown(self, own: Ints, partners: Reflectors, partner: Ints, between_db: Real = 0.0) -> Bools:
        shown, loss_db = np.zeros(len(own), bool), np.broadcast_to(between_db, len(own))
        for first in range(0, len(own), _PAIRS_AT_ONCE):
            part = slice(first, first + _PAIRS_AT_ONCE)
            ghosts = self._cast(own[part], partners, partner[part])
            if loss_db.any():
                share = from_db(-np.outer(loss_db[part], paths.CROSSINGS)).ravel()
                ghosts = ghosts._replace(
                    steady_mw=share * ghosts.steady_mw, moving_mw=share * ghosts.moving_mw
                )
            shown[part] = self._are_shown(ghosts).reshape(-1, 4).any(axis=1)
        return shown

    def _are_shown(self, ghosts: Ghosts) -> Bools:
        shown = ghosts.power_mw >= from_db(self._screen.threshold_dbm)
        shown[shown] = ghosts.power_dbm[shown] >= self._processing.threshold_dbm(ghosts.shown_range_m[shown])
        # Second-trip ghosts are left out.
        shown &= ghosts.shown_range_m <= self._processing.beam.max_range_m
        if shown.any():
            shown[shown] = self._screen.margin_db(ghosts.take(shown)) >= 0
        return shown


def _reflectors(rows: Floats, are_turbines: bool = False) -> Reflectors:
    return Reflectors(rows, _NOWHERE, np.arange(len(rows)), are_turbines)
