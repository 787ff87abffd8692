"""What a ship's radar gets from each turbine, ship and boat at any range over open water.

There an echo depends on the range alone. So the models for a fixed radar are run once, on a ladder of ranges, and
every station reads from that. Land is added as a further loss.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from standoff.caching import cached_property
from standoff.model.radars.radar import Radar
from standoff.model.study import TerrainSettings
from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.decibels import from_db, to_db
from standoff.physics.radar import ghost_paths as paths
from standoff.scene.beams import Lighting
from standoff.scene.ghosts.ghosts import illumination_of
from standoff.scene.ghosts.reflectors import cautious_turbines, ships_at, target_reflectors, typical_turbines
from standoff.scene.ground.placement import TurbineGround
from standoff.scene.receiver.clutter import Clutter
from standoff.scene.receiver.processing import Processing
from standoff.scene.receiver.receiver import Receiver
from standoff.scene.receiver.targets import TargetEchoes, stated_target
from standoff.scene.scene import Scene, terrain_from
from standoff.terrain.geodesy import destination

_NEAREST_M, _FARTHEST_M, _GROWTH = 20.0, 150_000.0, 1.1
# Turbines of one size share a ladder if their feet are equally high over the water, rounded up to this.
_FOOT_STEP_M = 5.0


class View(NamedTuple):
    """Turbines as a ship sees them. One turbine may come many times."""

    turbine: Ints
    range_m: Floats
    bearing_deg: Floats
    # One way, from land in between: to the hub, and to the tip.
    hub_loss_db: Floats
    tip_loss_db: Floats

    @classmethod
    def in_the_open(cls, turbine: Ints, range_m: Floats, bearing_deg: Real = 0.0) -> "View":
        none = np.zeros(len(turbine))
        return cls(turbine, range_m, none + bearing_deg, none, none)

    def joined(self, other: "View") -> "View":
        return View._make(map(np.concatenate, zip(self, other, strict=True)))

    def take(self, chosen: Ints | Bools | slice) -> "View":
        return View(self.turbine[chosen], *(column[chosen] for column in self[1:]))


@dataclass(frozen=True, eq=False)
class Case:
    """A radar's processing, with either typical echoes or strong ones."""

    receiver: Receiver
    is_cautious: bool

    @property
    def processing(self) -> Processing:
        return self.receiver.processing


class OpenWater:
    """For turbines whose sizes and ground are all known. Heights are over the water."""

    def __init__(self, scene: Scene, radar: Radar, foot_m: Floats) -> None:
        self.scene = scene
        self.radar = radar.model_copy(update={"route": None})
        farthest_m = max(min(radar.max_range_m or np.inf, _FARTHEST_M), 2 * _NEAREST_M)
        rungs = np.arange(np.ceil(np.log(farthest_m / _NEAREST_M) / np.log(_GROWTH)) + 1)
        self.boat_range_m = min(scene.limit("boat_range"), farthest_m)
        rungs_m = np.append(_NEAREST_M * _GROWTH**rungs, max(self.boat_range_m, _NEAREST_M))
        self.rungs_m = np.unique(np.minimum(rungs_m, 0.9999 * farthest_m))
        self.foot_m = np.ceil(np.maximum(foot_m, 0).round(1) / _FOOT_STEP_M) * _FOOT_STEP_M
        examples, self._design = self._designs()
        self.ladder = self._ladder(examples)
        self.tower_diameter_m = scene.tower_diameter_m
        self.most_fall = scene.limit("detection_fall") / 100
        self.least_plot_chance = scene.limit("false_plots")
        self._ship_rows: dict[int, Floats] = {}

    def _designs(self) -> tuple[Ints, Ints]:
        """One turbine of each design, and each turbine's design."""
        turbines = self.scene.turbines
        columns = [
            turbines.hub_height_agl_m,
            turbines.rotor_diameter_m,
            turbines.tower_diameter_m,
            turbines.rotor_speed_rpm,
            self.foot_m,
            np.unique(turbines.farm, return_inverse=True)[1],
        ]
        sizes = np.nan_to_num(np.column_stack(columns), nan=-1)
        _, examples, design = np.unique(sizes, axis=0, return_index=True, return_inverse=True)
        return examples, design.ravel()

    def _ladder(self, examples: Ints) -> Scene:
        """A ship sees a turbine from all sides, so the wind's direction is left out."""
        on_rung, sea = examples.repeat(len(self.rungs_m)), TerrainSettings(outside="sea")
        lat, lon = destination(self.radar.lat, self.radar.lon, 90.0, np.tile(self.rungs_m, len(examples)))
        turbines = replace(self.scene.turbines.take(on_rung), lat=lat, lon=lon)
        study = replace(
            self.scene.study, terrain=sea, turbines=turbines, radars=(self.radar,), routes=(), wind=None
        )
        ground = TurbineGround(self.foot_m[on_rung], np.full(len(lat), "", object), np.zeros(len(lat), bool))
        return Scene(study, terrain_from(sea, ()), ground)

    def _read(self, shares: Floats, design: Ints | int, range_m: Floats) -> Floats:
        """Between the rungs, evenly in decibels. The last axis of `shares` runs over designs and then rungs."""
        count = len(self.rungs_m)
        place = np.interp(np.log(np.maximum(range_m, 1.0)), np.log(self.rungs_m), np.arange(count))
        below = np.minimum(place.astype(int), count - 2)
        logs, first = np.log(np.maximum(shares, 1e-30)), design * count + below
        return np.asarray(
            np.exp(logs[..., first] + (place - below) * (logs[..., first + 1] - logs[..., first]))
        )

    def clutter(self, case: Case, view: View) -> Clutter:
        """Each turbine's echo behind the filters."""
        on_ladder = case.receiver.cautious if case.is_cautious else case.receiver.typical
        passed = from_db(-2 * (view.tip_loss_db if case.is_cautious else view.hub_loss_db))
        steady, blades = (
            passed * self._read(shares, self._design[view.turbine], view.range_m)
            for shares in (on_ladder.steady, on_ladder.blades)
        )
        return Clutter(case.processing, view.range_m, view.bearing_deg % 360, steady, blades)

    def sea_loss_db(self, view: View, to_tip: bool) -> Floats:
        """One way, from the sea's bulge alone."""
        turbines = self.ladder.turbines
        height_m = turbines.tip_height_agl_m if to_tip else turbines.hub_height_agl_m
        shares = from_db(-self.ladder.shared(Lighting, self.radar).terrain_loss_db(height_m))
        return -to_db(self._read(shares, self._design[view.turbine], view.range_m))

    @cached_property
    def _boat_mw(self) -> Floats:
        target, none = stated_target(self.ladder, self.radar), np.zeros(len(self.rungs_m))
        heard = self.ladder.shared(TargetEchoes, self.radar).at(self.rungs_m, none, none, target.height_agl_m)
        return from_db(heard.per_m2_dbm) * target.rcs_m2

    def boat_snr(self, case: Case, range_m: Floats) -> Floats:
        return case.processing.over_noise(to_db(self._read(self._boat_mw, 0, range_m)), range_m)

    @property
    def illumination(self) -> paths.Illumination:
        return self.ladder.shared(illumination_of, self.radar)

    def first_rung(self, view: View) -> Ints:
        """Among the ladder's turbines, one like each of these."""
        return self._design[view.turbine] * len(self.rungs_m)

    def towers(self, case: Case, view: View) -> Floats:
        """As the rows of reflectors."""
        on_ladder = self.ladder.shared(
            cautious_turbines if case.is_cautious else typical_turbines, self.radar
        )
        rows = self._placed(on_ladder.rows, self._design[view.turbine], view.range_m, view.bearing_deg)
        rows[:, paths.STEADY_LIT] *= from_db(-view.hub_loss_db)
        rows[:, paths.MOVING_LIT] *= from_db(-view.tip_loss_db)
        return rows

    def ships(self, iala_type: int, range_m: Floats, bearing_deg: Floats) -> Floats:
        """As the rows of reflectors."""
        if iala_type not in self._ship_rows:
            places = destination(self.radar.lat, self.radar.lon, 90.0, self.rungs_m)
            fleet = ships_at(self.ladder, self.radar, *places, iala_type)
            self._ship_rows[iala_type] = target_reflectors(self.ladder, self.radar, fleet).rows
        return self._placed(self._ship_rows[iala_type], np.zeros(len(range_m), int), range_m, bearing_deg)

    def _placed(self, on_ladder: Floats, design: Ints, range_m: Floats, bearing_deg: Floats) -> Floats:
        rows = on_ladder[design * len(self.rungs_m)]
        lit = [paths.STEADY_LIT, paths.MOVING_LIT, paths.BEAM, paths.HIGH_BEAM]
        rows[:, lit] = self._read(on_ladder[:, lit].T, design, range_m).T
        range_m, bearing_rad = np.maximum(range_m, 1.0), np.radians(bearing_deg % 360)
        rows[:, paths.RANGE], rows[:, paths.BEARING] = range_m, bearing_rad
        rows[:, paths.EAST], rows[:, paths.NORTH] = (
            range_m * np.sin(bearing_rad),
            range_m * np.cos(bearing_rad),
        )
        return rows
