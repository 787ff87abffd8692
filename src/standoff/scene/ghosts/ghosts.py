"""Ghosts as they reach the antenna: where each is shown, how strong it is, and what casts it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.decibels import from_db, to_db
from standoff.physics.radar import ghost_paths as paths
from standoff.physics.radar.pulse import unambiguous_range_m
from standoff.scene.beams import beam_of, resolution_m
from standoff.scene.ghosts.reflectors import Reflectors, leg_between
from standoff.scene.receiver.reach import reach_at
from standoff.scene.scene import Scene


class Ghosts(NamedTuple):
    """One entry a ghost."""

    # Its reflectors: a turbine of the study, and either another or a target. The one that it lacks is −1.
    turbine: Ints
    other_turbine: Ints
    target: Ints
    # 0 and 1 are shown on the turbine's bearing, and 2 and 3 on that of the second reflector.
    path: Ints
    shown_range_m: Floats
    bearing_deg: Floats
    # At the antenna. What has met a blade or a moving target on its way is moving.
    steady_mw: Floats
    moving_mw: Floats
    # The share that is shown, for its range: less on a second trip, and none if it lies beyond max_range.
    passed: Floats
    folds_in: Bools
    may_fold_in: Bools
    # The terrain between its reflectors is not known, and is taken to cost nothing.
    over_gap: Bools
    # The true echo of its target, which is 0 mW if it has none.
    target_range_m: Floats
    target_bearing_deg: Floats
    target_mw: Floats
    target_moves: Bools

    @property
    def power_mw(self) -> Floats:
        return self.steady_mw + self.moving_mw

    @property
    def power_dbm(self) -> Floats:
        return to_db(self.power_mw)

    @property
    def case(self) -> Ints:
        """As Park, Lee and Oh (2026) number them."""
        with_turbine, with_target = (
            np.take(one, self.path) for one in (paths.TURBINE_CASES, paths.TARGET_CASES)
        )
        return np.where(self.target < 0, with_turbine, with_target)

    @property
    def is_uncertain(self) -> Bools:
        return self.over_gap | self.may_fold_in

    def weakened(self, loss_db: Floats) -> "Ghosts":
        """The four of each pair, by a loss on each crossing between its two reflectors."""
        share = from_db(-np.outer(loss_db, paths.CROSSINGS)).ravel()
        return self._replace(steady_mw=share * self.steady_mw, moving_mw=share * self.moving_mw)

    def take(self, chosen: Ints | Bools) -> "Ghosts":
        return Ghosts._make(column[chosen] for column in self)

    @classmethod
    def blank(cls, count: int = 0) -> "Ghosts":
        """Of no power, and with no reflectors."""
        blanks = {Ints: -1, Floats: 0.0, Bools: False}
        return cls._make(np.full(count, blanks[kind]) for kind in cls.__annotations__.values())

    @classmethod
    def joined(cls, parts: Iterable["Ghosts"]) -> "Ghosts":
        return cls._make(map(np.concatenate, zip(cls.blank(), *parts, strict=True)))


def illumination_of(scene: Scene, radar: Radar) -> paths.Illumination:
    """The radar must have the figures of its `Beam`, and a `beamwidth_h`."""
    beam = scene.shared(beam_of, radar)
    if (cell_m := resolution_m(scene, radar)) is None:
        cell_m = 15.0
        scene.assume(
            radar.name, "range resolution", "15 m", "Fine, so that few ghosts merge with true echoes."
        )
    return paths.Illumination(
        sent_mw=float(from_db(beam.power_dbm + 2 * beam.gain_dbi)) * beam.wavelength_m**2,
        wavelength_m=beam.wavelength_m,
        beamwidth_rad=float(np.radians(radar.beamwidth_h_deg or np.nan)),
        sidelobe=float(from_db(beam.sidelobe_db)),
        back_share=float(beam.pattern(1).back_share),
        resolution_m=float(cell_m),
        max_range_m=float(beam.max_range_m),
        trip_m=float(unambiguous_range_m(radar.prf_hz)) if radar.prf_hz else np.inf,
        high_beam_m=float(radar.high_beam_range_m or 0),
        amsl_m=float(scene.site(radar).amsl_m),
        curvature=1 / (2 * scene.k_factor * EARTH_RADIUS_M),
    )


class Pairs(NamedTuple):
    """Some rows of the turbines, each with a row of their partners."""

    turbines: Reflectors
    turbine: Ints
    partners: Reflectors
    partner: Ints

    def take(self, chosen: Ints | Bools) -> "Pairs":
        return self._replace(turbine=self.turbine[chosen], partner=self.partner[chosen])


def ghosts_in_open_air(scene: Scene, radar: Radar, pairs: Pairs) -> Ghosts:
    """The four ghosts of each pair in turn, with no terrain between the two."""
    light, (turbines, i, partners, j) = scene.shared(illumination_of, radar), pairs
    steady_mw, moving_mw, range_m = paths.paths_of(light, turbines.rows, i, partners.rows, j).reshape(-1, 3).T
    t, reach, none = partners.rows[j].T, reach_at(radar, range_m), np.full(len(range_m), -1)
    bearing_rad = np.column_stack([turbines.rows[i, paths.BEARING], t[paths.BEARING]]).repeat(2)
    number, target_mw = partners.number[j].repeat(4), np.zeros(len(j))
    if not partners.are_turbines:
        gain = t[paths.BEAM] * np.where(
            t[paths.RANGE] <= light.high_beam_m, t[paths.HIGH_BEAM], t[paths.BEAM]
        )
        target_m2 = (t[paths.STEADY] + t[paths.MOVING]) * t[paths.STEADY_LIT] ** 2 * gain
        target_mw = light.sent_mw * target_m2 / ((4 * np.pi) ** 3 * t[paths.RANGE] ** 4)
    return Ghosts(
        turbine=turbines.number[i].repeat(4),
        other_turbine=number if partners.are_turbines else none,
        target=none if partners.are_turbines else number,
        path=np.tile(np.arange(4), len(i)),
        shown_range_m=reach.shown_range_m,
        bearing_deg=np.degrees(bearing_rad),
        steady_mw=steady_mw,
        moving_mw=moving_mw,
        passed=reach.passed,
        folds_in=reach.folds_in,
        may_fold_in=reach.may_fold_in,
        over_gap=np.zeros(len(range_m), bool),
        target_range_m=t[paths.RANGE].repeat(4),
        target_bearing_deg=np.degrees(t[paths.BEARING]).repeat(4),
        target_mw=target_mw.repeat(4),
        target_moves=((t[paths.MOVING] > 0) & (not partners.are_turbines)).repeat(4),
    )


def traced_ghosts(scene: Scene, radar: Radar, pairs: Pairs) -> Ghosts:
    """The same with the terrain's loss from the hub to the other's top."""
    ghosts = ghosts_in_open_air(scene, radar, pairs)
    if not len(pairs.turbine):
        return ghosts
    ends = pairs.turbines.tops.take(pairs.turbine), pairs.partners.tops.take(pairs.partner)
    leg = leg_between(scene, scene.shared(beam_of, radar), *ends)
    return ghosts.weakened(leg.diffraction_db)._replace(over_gap=leg.has_gap.repeat(4))
