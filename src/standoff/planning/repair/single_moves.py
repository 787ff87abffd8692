"""The cheapest moves for the checks that judge each turbine by itself."""

from dataclasses import replace

import numpy as np
import shapely

from standoff.checks.check import Check
from standoff.engine.jobs import chosen_checks, in_reach
from standoff.engine.out_of_reach import is_off_terrain
from standoff.engine.run import Progress
from standoff.model.assessment import Assessment
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, FindingTable
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.turbines import Turbines
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.planning.repair.assignment import Options, assign
from standoff.planning.repair.moves import Constraints, Moves, moved, possible_moves
from standoff.scene.scene import Scene, lacking, scene_with
from standoff.terrain.geodesy import earth_centred_m

# These judge a turbine by itself, so many places for it can be tried at once. The cheapest come first.
_SEPARABLE = (
    "link_clearance",
    "line_of_sight",
    "zone",
    "link_scatter",
    "link_radar_scatter",
    "radio_scatter",
    "detection",
    "reflectivity",
)
# A lower turbine never does worse in these.
_EASED_BY_LOWERING = ("line_of_sight", "zone")
_GAIN_KEYS = (["tx.gain"], ["rx.gain"], ["tx.gain", "rx.gain"])
# The farthest move costs 1, and so does the most lowering.
PARTLY_COST, EASED_COST, STAYING_COST, REMOVAL_COST = 3.0, 6.0, 6.0, 10.0

CheckAndVictim = tuple[str, str]  # by name


def _each_way(tables: list[FindingTable]) -> list[FindingTable]:
    """A check's findings on single turbines: one table, or one for each direction of a link."""
    return [table for table in tables if (table.turbine >= 0).all() and not table.via]


class MoveSearch:
    def __init__(self, whole: Scene, before: Assessment, constraints: Constraints) -> None:
        self.whole, self.before, self.constraints, self.turbines = whole, before, constraints, whole.turbines
        self.checks = {check.name: check for check in chosen_checks(before.study)}
        self.victims = {
            victim.name: victim for victim in list[Radar | Link]([*whole.study.radars, *whole.study.links])
        }
        self.moves, self.places_m = (
            possible_moves(constraints),
            earth_centred_m(self.turbines.lat, self.turbines.lon),
        )
        # −1 for a turbine that is out of the victim's reach.
        self.verdicts: dict[CheckAndVictim, Ints] = {}
        for name in _SEPARABLE:
            for table in before.tables_of(name):
                if (table.turbine >= 0).all():
                    # A two-way link has a table for each direction.
                    worst = self.verdicts.setdefault(
                        (name, table.victim), np.full(len(self.turbines), -1, np.int8)
                    )
                    np.maximum.at(worst, table.turbine, table.verdict)
        self._fringe = self._fringe_verdicts()

    def _fringe_verdicts(self) -> dict[int, dict[CheckAndVictim, int]]:
        """By turbine, for the radars and links that do not reach it now, but might after a move."""
        study, found = self.before.study, dict[int, dict[CheckAndVictim, int]]()
        wider = {
            key: reach_m + self.constraints.max_move_m
            for key in ("radar_reach_m", "link_reach_m")
            if (reach_m := getattr(study.scope, key))
        }
        widened = replace(study, scope=study.scope.model_copy(update=wider))
        for victim, near, wide in zip(self.victims.values(), in_reach(study), in_reach(widened), strict=True):
            fringe = np.setdiff1d(wide, near)
            if not len(fringe) or is_off_terrain(self.whole.terrain, victim):
                continue
            for name in _SEPARABLE:
                if name in self.checks and victim.kind in self.checks[name].protects:
                    tables = self.tables(self.turbines.take(fringe), self.checks[name], victim.name)
                    for table in _each_way(tables):
                        for turbine, verdict in zip(fringe.tolist(), table.verdict.tolist(), strict=True):
                            worst = found.setdefault(turbine, {})
                            worst[name, victim.name] = max(verdict, worst.get((name, victim.name), CLEAR))
        return found

    def _now(self, turbine: int) -> dict[CheckAndVictim, int]:
        now = {pair: int(verdicts[turbine]) for pair, verdicts in self.verdicts.items()}
        return {pair: verdict for pair, verdict in now.items() if verdict >= CLEAR}

    def verdicts_of(self, turbine: int) -> dict[CheckAndVictim, int]:
        """As it stands, also for the radars and links whose reach a move could enter."""
        return self._now(turbine) | self._fringe.get(turbine, {})

    def tables(
        self, turbines: Turbines, check: Check, victim: str, scene: Scene | None = None
    ) -> list[FindingTable]:
        scene = scene or scene_with(replace(self.whole.study, turbines=turbines), self.whole.terrain)
        scene.seeks_remedies = False
        scene.share_ground_with(self.whole)
        return list((check.run_for_plans or check.run)(scene, self.victims[victim]).tables)

    def passing(self, turbine: int, moves: Moves, worst_allowed: dict[CheckAndVictim, int]) -> Bools:
        """A finding that was known may not become unknown, so that no move out of the terrain counts as a cure.

        It may if a key or a size is missing, which leaves every place unknown at best.
        """
        passing, scene = np.ones(len(moves.cost), bool), None
        is_sizeless = bool(np.isnan(self.turbines.hub_height_agl_m + self.turbines.rotor_diameter_m)[turbine])
        now = self.verdicts_of(turbine)
        for (name, victim), allowed in sorted(
            worst_allowed.items(), key=lambda item: item[1] >= now[item[0]]
        ):
            if not len(trying := np.flatnonzero(passing)):
                break
            if scene is None or len(scene.turbines) != len(trying):
                candidates = moved(self.turbines, np.full(len(trying), turbine), moves.take(trying))
                scene = scene_with(
                    replace(self.whole.study, turbines=candidates, routes=()), self.whole.terrain
                )
            excuses = [lacking(victim, keys) for keys in _GAIN_KEYS]
            if is_sizeless:
                excuses.append(self.whole.doubt[turbine])
            for table in _each_way(self.tables(scene.turbines, self.checks[name], victim, scene)):
                is_excused = np.array([reason in excuses for reason in table.reason.tolist()])
                passing[trying] &= np.where(
                    table.verdict == UNKNOWN,
                    is_excused | (now[name, victim] == UNKNOWN),
                    table.verdict <= allowed,
                )
        return passing

    def least_spacing_m(self, i: int, j: int | Ints) -> Floats:
        """Turbines that are already closer than the minimum may not come closer still."""
        diameters_m = self.turbines.rotor_diameter_m
        wanted_m = (
            self.constraints.min_spacing_m
            if self.constraints.min_spacing_m is not None
            else 2 * np.fmax(diameters_m[i], diameters_m[j])
        )
        return np.asarray(
            np.fmin(wanted_m, np.linalg.norm(self.places_m[j] - self.places_m[i], axis=-1)) - 1e-6
        )

    def buildable(self, turbine: int, others: Ints, others_m: Floats) -> Moves:
        """The moves that stay in bounds, on the same kind of ground, off the ground, and away from the given others."""
        candidates = moved(self.turbines, np.full(len(self.moves.cost), turbine), self.moves)
        ground = self.whole.terrain.ground(candidates.lat, candidates.lon)
        fits = np.isfinite(ground.amsl_m) & (ground.is_sea == ground.is_sea[0])
        fits &= (self.moves.lowered_m == 0) | (
            candidates.hub_height_agl_m - candidates.rotor_diameter_m / 2
            >= self.constraints.ground_clearance_m
        )
        if self.constraints.boundary is not None:
            fits &= (self.moves.move_m == 0) | shapely.intersects_xy(
                self.constraints.boundary, candidates.lon, candidates.lat
            )
        least_m = self.least_spacing_m(turbine, others)
        close = (
            np.linalg.norm(others_m - self.places_m[turbine], axis=1) < least_m + self.constraints.max_move_m
        )
        apart_m = np.linalg.norm(
            earth_centred_m(candidates.lat, candidates.lon)[:, None] - others_m[close], axis=2
        )
        return self.moves.take(fits & (apart_m >= least_m[close]).all(axis=1))

    def no_worse(self, turbine: int, cleared_from: int, down_to: int = CLEAR) -> dict[CheckAndVictim, int]:
        """Findings of that verdict or worse must come down, and the others may not get worse."""
        return self._fringe.get(turbine, {}) | {
            pair: down_to if verdict >= cleared_from else verdict
            for pair, verdict in self._now(turbine).items()
        }

    def _clearing(self, turbine: int, moves: Moves) -> Moves:
        """The moves that leave it neither a conflict nor a concern."""
        wanted = self.no_worse(turbine, CONCERN)
        # A place that fails at the lowest height fails at all.
        places, at = np.unique(moves.move_m + 1j * moves.bearing_deg, return_inverse=True)
        lowest = Moves(
            np.zeros(len(places)), places.real, places.imag, np.full(len(places), moves.lowered_m.max())
        )
        by_height = {pair: allowed for pair, allowed in wanted.items() if pair[0] in _EASED_BY_LOWERING}
        hopeful = moves.take(self.passing(turbine, lowest, by_height)[at])
        return hopeful.take(self.passing(turbine, hopeful, wanted))

    def options_of(self, turbine: int, fixed: Ints) -> Moves:
        """The moves that clear it, those that clear or ease its conflicts, and last a removal or staying put."""
        moves, mode = self.buildable(turbine, fixed, self.places_m[fixed]), self.constraints.clear
        in_conflict, found = any(verdicts[turbine] == CONFLICT for verdicts in self.verdicts.values()), []
        if mode != "conflict" and len(moves.cost):
            found.append(self._clearing(turbine, moves))
        if in_conflict and mode != "concern":
            eased = moves.take(self.passing(turbine, moves, self.no_worse(turbine, CONFLICT, CONCERN)))
            partly = eased.take(self.passing(turbine, eased, self.no_worse(turbine, CONFLICT)))
            found.append(partly._replace(cost=partly.cost + PARTLY_COST))
            found.append(eased._replace(cost=eased.cost + EASED_COST))
        stays = mode == "best" and not in_conflict
        on_links = {
            pair: CLEAR
            for pair, verdict in self._now(turbine).items()
            if pair[0] == "link_clearance" and verdict == CONCERN
        }
        # A few metres clear a link, even where nothing hides the turbine from a radar.
        if stays and on_links:
            partly = moves.take(self.passing(turbine, moves, self.no_worse(turbine, CONFLICT) | on_links))
            found.append(partly._replace(cost=partly.cost + PARTLY_COST))
        cost, move_m = (STAYING_COST, 0.0) if stays else (REMOVAL_COST, np.nan)
        found.append(Moves(np.array([cost]), np.array([move_m]), np.zeros(1), np.zeros(1)))
        return Moves.joined(found)

    def separable_plan(self, progress: Progress) -> tuple[Moves, bool]:
        """One move for every turbine; NaN metres for a removal."""
        worst = np.max([np.zeros(len(self.turbines), int), *self.verdicts.values()], axis=0)
        must_change = (
            worst >= (CONFLICT if self.constraints.clear == "conflict" else CONCERN)
        ) & ~self.turbines.is_existing
        index, options = np.flatnonzero(must_change).tolist(), []
        for done, turbine in enumerate(index):
            progress(done, len(index), self.turbines.id[turbine])
            options.append(self.options_of(turbine, np.flatnonzero(~must_change)))
        return self.cheapest_plan(index, options)

    def cheapest_plan(self, index: list[int], options: list[Moves]) -> tuple[Moves, bool]:
        """With one of its options for each of some turbines, and whether that is proved the cheapest."""
        layouts = [
            moved(self.turbines, np.full(len(moves.cost), turbine), moves)
            for turbine, moves in zip(index, options, strict=True)
        ]
        offers = [
            Options(
                moves.cost,
                np.where(np.isnan(moves.move_m)[:, None], np.nan, earth_centred_m(layout.lat, layout.lon)),
            )
            for moves, layout in zip(options, layouts, strict=True)
        ]
        choice, is_least = assign(offers, lambda i, j: float(self.least_spacing_m(index[i], index[j])))
        plan = Moves(*np.zeros((4, len(self.turbines))))
        for turbine, moves, chosen in zip(index, options, choice, strict=True):
            plan.put(turbine, moves, chosen)
        return plan, is_least

    def layout(self, plan: Moves) -> tuple[Turbines, Ints]:
        kept = np.flatnonzero(np.isfinite(plan.move_m))
        return moved(self.turbines, kept, plan.take(kept)), kept
