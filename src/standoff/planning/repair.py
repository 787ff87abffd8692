"""The least change to the proposed turbines that clears them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from standoff.checks.catalogue import Check
from standoff.checks.jobs import chosen_checks
from standoff.checks.run import Progress, run_checks
from standoff.checks.scene import Scene, scene_with
from standoff.model.assessment import Assessment
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, VERDICTS, Assumption, FindingTable
from standoff.model.link import Link
from standoff.model.radar import Radar
from standoff.model.turbines import Turbines
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.planning.assignment import Options, assign
from standoff.terrain.geodesy import destination, earth_centred_m

# These judge a turbine by itself, so many places for it can be tried at once. The cheapest come first.
_SEPARABLE = ("link_clearance", "line_of_sight", "zone", "link_scatter", "radio_scatter", "detection")
# A lower turbine never does worse in these.
_EASED_BY_LOWERING = ("line_of_sight", "zone")
# These can be in conflict through several turbines together.
_JOINT = ("beam_blockage", "radio_scatter")
# The farthest move costs 1, and so does the most lowering.
PARTLY_COST, EASED_COST, STAYING_COST, REMOVAL_COST = 3.0, 6.0, 6.0, 10.0
_LOWERINGS, _JOINT_TRIES = 6, 24

Topic = tuple[str, str]  # a check and its victim


@dataclass(frozen=True)
class Leeway:
    clear: Literal["best", "conflict", "concern"]
    max_move_m: float
    step_m: float
    max_lowering_m: float
    ground_clearance_m: float
    # None for two rotor diameters.
    min_spacing_m: float | None
    boundary: Any
    seed: int


@dataclass(frozen=True)
class Change:
    turbine: str
    farm: str
    action: Literal["move", "lower", "move and lower", "remove"]
    move_m: float
    move_bearing_deg: float | None
    lowered_m: float
    lat: float
    lon: float
    reason: str


@dataclass(frozen=True, eq=False)
class Repair:
    """A repaired layout. `standoff.repair_layout` makes one."""

    before: Assessment
    # None if no turbine is left and nothing else is to be assessed.
    after: Assessment | None
    changes: tuple[Change, ...]
    # Whether no cheaper choice among the places that were tried exists.
    is_least: bool
    assumptions: tuple[Assumption, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return (self.after or self.before).warnings

    def not_cleared(self) -> list[dict[str, str]]:
        """The gravest finding of each proposed turbine, farm or other source that is still not clear."""
        existing = set(self.before.study.turbines.id[self.before.study.turbines.is_existing])
        gravest: dict[str, tuple[int, dict[str, str]]] = {}
        for table in self.after.tables if self.after else ():
            for source, code, reason in zip(table.source, table.verdict.tolist(), table.reason, strict=True):
                if source not in existing and code > gravest.get(source, (CLEAR,))[0]:
                    gravest[source] = (
                        code,
                        {
                            "source": source,
                            "victim": table.victim,
                            "check": table.check,
                            "verdict": VERDICTS[code],
                            "reason": reason,
                        },
                    )
        return [row for _, row in sorted(gravest.values(), key=lambda pair: -pair[0])]


class Moves(NamedTuple):
    """Cheapest first."""

    cost: Floats
    move_m: Floats
    bearing_deg: Floats
    lowered_m: Floats

    def take(self, chosen: Ints | Bools) -> "Moves":
        return Moves(*(column[chosen] for column in self))


def possible_moves(leeway: Leeway) -> Moves:
    """Rings of places, a step apart near the turbine and a fifth of their radius farther out, at several heights."""
    random, radii_m, places = np.random.default_rng(leeway.seed), [0.0], [(0.0, 0.0)]
    while radii_m[-1] < leeway.max_move_m:
        radii_m.append(min(radii_m[-1] + max(leeway.step_m, radii_m[-1] / 5), leeway.max_move_m))
        count = int(np.clip(2 * np.pi * radii_m[-1] / leeway.step_m, 8, 32))
        places += [
            (radii_m[-1], bearing_deg) for bearing_deg in (np.arange(count) + random.uniform()) * 360 / count
        ]
    lowerings_m = np.unique(np.linspace(0, leeway.max_lowering_m, _LOWERINGS + 1))
    (move_m, bearing_deg), lowered_m = (
        np.repeat(places, len(lowerings_m), axis=0).T,
        np.tile(lowerings_m, len(places)),
    )
    cost = move_m / (leeway.max_move_m or 1) + lowered_m / (leeway.max_lowering_m or 1)
    return Moves(cost, move_m, bearing_deg, lowered_m).take(np.argsort(cost, kind="stable"))


def moved(turbines: Turbines, index: Ints, moves: Moves) -> Turbines:
    """The indexed turbines, each with its move."""
    taken = turbines.take(index)
    lat, lon = destination(taken.lat, taken.lon, moves.bearing_deg, moves.move_m)
    # As many decimals as the new layout is written with.
    lat, lon = (
        np.where(moves.move_m > 0, new.round(7), old) for new, old in ((lat, taken.lat), (lon, taken.lon))
    )
    heights = {
        name: getattr(taken, name) - moves.lowered_m for name in ("hub_height_agl_m", "tip_height_agl_m")
    }
    return replace(taken, lat=lat, lon=lon, **heights)


class Mender:
    def __init__(self, whole: Scene, before: Assessment, leeway: Leeway) -> None:
        self.whole, self.before, self.leeway, self.turbines = whole, before, leeway, whole.turbines
        self.checks = {check.name: check for check in chosen_checks(before.study)}
        self.victims = {
            victim.name: victim for victim in list[Radar | Link]([*whole.study.radars, *whole.study.links])
        }
        self.moves, self.places_m = (
            possible_moves(leeway),
            earth_centred_m(self.turbines.lat, self.turbines.lon),
        )
        self.verdicts: dict[Topic, Ints] = {}
        for name in _SEPARABLE:
            for table in before.tables_of(name):
                if (table.turbine >= 0).all():
                    self.verdicts[name, table.victim] = np.zeros(len(self.turbines), int)
                    self.verdicts[name, table.victim][table.turbine] = table.verdict

    def _tables(
        self, turbines: Turbines, check: Check, victim: str, scene: Scene | None = None
    ) -> list[FindingTable]:
        scene = scene or scene_with(replace(self.whole.study, turbines=turbines), self.whole.terrain)
        return list(check.run(scene, self.victims[victim]).tables)

    def _passing(self, turbine: int, moves: Moves, worst_allowed: dict[Topic, int]) -> Bools:
        """A finding that was known may not become unknown, so that no move out of the terrain counts as a cure."""
        passing, scene = np.ones(len(moves.cost), bool), None
        for (name, victim), allowed in sorted(
            worst_allowed.items(), key=lambda item: item[1] >= self.verdicts[item[0]][turbine]
        ):
            if not len(trying := np.flatnonzero(passing)):
                break
            if scene is None or len(scene.turbines) != len(trying):
                candidates = moved(self.turbines, np.full(len(trying), turbine), moves.take(trying))
                scene = scene_with(
                    replace(self.whole.study, turbines=candidates, routes=()), self.whole.terrain
                )
            verdict = self._tables(scene.turbines, self.checks[name], victim, scene)[0].verdict
            passing[trying] = (verdict <= allowed) & (
                (verdict != UNKNOWN) | (self.verdicts[name, victim][turbine] == UNKNOWN)
            )
        return passing

    def least_spacing_m(self, i: int, j: int | Ints) -> Floats:
        """Turbines that are already closer than the minimum may not come closer still."""
        diameters_m = self.turbines.rotor_diameter_m
        wanted_m = (
            self.leeway.min_spacing_m
            if self.leeway.min_spacing_m is not None
            else 2 * np.fmax(diameters_m[i], diameters_m[j])
        )
        return np.asarray(
            np.fmin(wanted_m, np.linalg.norm(self.places_m[j] - self.places_m[i], axis=-1)) - 1e-6
        )

    def _buildable(self, turbine: int, others: Ints, others_m: Floats) -> Moves:
        """The moves that stay in bounds, on the same kind of ground, off the ground, and away from the given others."""
        candidates = moved(self.turbines, np.full(len(self.moves.cost), turbine), self.moves)
        ground = self.whole.terrain.ground(candidates.lat, candidates.lon)
        fits = np.isfinite(ground.amsl_m) & (ground.is_sea == ground.is_sea[0])
        fits &= (self.moves.lowered_m == 0) | (
            candidates.hub_height_agl_m - candidates.rotor_diameter_m / 2 >= self.leeway.ground_clearance_m
        )
        if self.leeway.boundary is not None:
            fits &= (self.moves.move_m == 0) | shapely.intersects_xy(
                self.leeway.boundary, candidates.lon, candidates.lat
            )
        least_m = self.least_spacing_m(turbine, others)
        close = np.linalg.norm(others_m - self.places_m[turbine], axis=1) < least_m + self.leeway.max_move_m
        apart_m = np.linalg.norm(
            earth_centred_m(candidates.lat, candidates.lon)[:, None] - others_m[close], axis=2
        )
        return self.moves.take(fits & (apart_m >= least_m[close]).all(axis=1))

    def _no_worse(self, turbine: int, cleared_from: int, down_to: int = CLEAR) -> dict[Topic, int]:
        """Findings of that verdict or worse must come down, and the others may not get worse."""
        now = {topic: int(verdicts[turbine]) for topic, verdicts in self.verdicts.items()}
        return {topic: down_to if verdict >= cleared_from else verdict for topic, verdict in now.items()}

    def options_of(self, turbine: int, fixed: Ints) -> Moves:
        """The moves that clear it, those that clear or ease its conflicts, and last a removal or staying put."""
        moves, mode = self._buildable(turbine, fixed, self.places_m[fixed]), self.leeway.clear
        in_conflict, found = any(verdicts[turbine] == CONFLICT for verdicts in self.verdicts.values()), []
        if mode != "conflict" and len(moves.cost):
            wanted = self._no_worse(turbine, CONCERN)
            # A place that fails at the lowest height fails at all.
            places, at = np.unique(moves.move_m + 1j * moves.bearing_deg, return_inverse=True)
            lowest = Moves(
                np.zeros(len(places)), places.real, places.imag, np.full(len(places), moves.lowered_m.max())
            )
            hopeful = moves.take(
                self._passing(
                    turbine,
                    lowest,
                    {topic: allowed for topic, allowed in wanted.items() if topic[0] in _EASED_BY_LOWERING},
                )[at]
            )
            found.append(hopeful.take(self._passing(turbine, hopeful, wanted)))
        if in_conflict and mode != "concern":
            eased = moves.take(self._passing(turbine, moves, self._no_worse(turbine, CONFLICT, CONCERN)))
            partly = eased.take(self._passing(turbine, eased, self._no_worse(turbine, CONFLICT)))
            found.append(partly._replace(cost=partly.cost + PARTLY_COST))
            found.append(eased._replace(cost=eased.cost + EASED_COST))
        stays = mode == "best" and not in_conflict
        found.append(
            Moves(
                *np.array(
                    [[STAYING_COST if stays else REMOVAL_COST], [0 if stays else np.nan], [0], [0]], float
                )
            )
        )
        return Moves(*map(np.concatenate, zip(*found, strict=True)))

    def separable_plan(self, progress: Progress) -> tuple[Moves, bool]:
        """One move for every turbine; NaN metres for a removal."""
        worst = np.max([np.zeros(len(self.turbines), int), *self.verdicts.values()], axis=0)
        needy = (
            worst >= (CONFLICT if self.leeway.clear == "conflict" else CONCERN)
        ) & ~self.turbines.is_existing
        index, options = np.flatnonzero(needy).tolist(), []
        for done, turbine in enumerate(index):
            progress(done, len(index), self.turbines.id[turbine])
            options.append(self.options_of(turbine, np.flatnonzero(~needy)))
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
            _put(plan, turbine, moves, chosen)
        return plan, is_least

    def layout(self, plan: Moves) -> tuple[Turbines, Ints]:
        kept = np.flatnonzero(np.isfinite(plan.move_m))
        return moved(self.turbines, kept, plan.take(kept)), kept

    def _joint_culprit(self, plan: Moves, topic: Topic) -> tuple[int | None, set[int]]:
        """The proposed turbine that adds most to a joint conflict, and all that are in one."""
        layout, kept = self.layout(plan)
        if layout.is_existing.all():
            return None, set()
        table, *sums = self._tables(layout, self.checks[topic[0]], topic[1])
        blamed = (table.verdict == CONFLICT) & ~layout.is_existing
        existing_fail = any(
            one.numbers("existing_c_over_i_db").min() < one.numbers("limit_db").min()
            for one in sums
            if not one.via
        )
        if not existing_fail and any(one.count(CONFLICT) for one in sums if not one.via):
            blamed = ~layout.is_existing & (table.verdict != UNKNOWN)
        share = (
            table.numbers("own_blockage_fraction")
            if topic[0] == "beam_blockage"
            else -table.numbers("c_over_i_db")
        )
        return int(kept[np.where(blamed, share, -np.inf).argmax()]) if blamed.any() else None, set(
            kept[blamed].tolist()
        )

    def mend_joint(self, plan: Moves) -> dict[int, Topic]:
        """One turbine at a time, with the check run on the whole layout. Gives the topic that changed each."""
        topics = dict.fromkeys(
            (table.check, table.owner) for name in _JOINT for table in self.before.tables_of(name)
        )
        causes = {}
        for topic in topics:
            while (turbine := self._joint_culprit(plan, topic)[0]) is not None:
                layout, kept = self.layout(plan)
                others = kept != turbine
                moves = self._buildable(
                    turbine, kept[others], earth_centred_m(layout.lat[others], layout.lon[others])
                )
                moves = moves.take(self._passing(turbine, moves, self._no_worse(turbine, CONFLICT, CONCERN)))
                tries: Iterable[float] = (
                    np.unique(np.linspace(0, 1, _JOINT_TRIES) ** 2 * (len(moves.cost) - 1) // 1)
                    if len(moves.cost) and turbine not in causes
                    else []
                )
                causes[turbine] = topic
                for chosen in map(int, tries):
                    _put(plan, turbine, moves, chosen)
                    if turbine not in self._joint_culprit(plan, topic)[1]:
                        break
                else:
                    plan.move_m[turbine] = np.nan
        return causes

    def changes(self, plan: Moves, causes: dict[int, Topic]) -> Iterable[Change]:
        for turbine in np.flatnonzero((plan.move_m != 0) | (plan.lowered_m > 0)).tolist():
            _, move_m, bearing_deg, lowered_m = (float(column[turbine]) for column in plan)
            gravest = [
                topic
                for code in (CONFLICT, CONCERN)
                for topic, verdicts in self.verdicts.items()
                if verdicts[turbine] == code
            ]
            topic = causes.get(turbine) or gravest[0]
            reasons = [
                table.reason[row]
                for table in self.before.tables_of(*topic)
                for row in np.flatnonzero((table.turbine == turbine) & (table.verdict >= CONCERN))
            ]
            reason = (
                f"{topic[1]}: {reasons[0] if reasons else 'It adds most to a sum that is over its limit.'}"
            )
            names = self.turbines.id[turbine], self.turbines.farm[turbine]
            if np.isnan(move_m):
                yield Change(
                    *names,
                    "remove",
                    0.0,
                    None,
                    0.0,
                    float(self.turbines.lat[turbine]),
                    float(self.turbines.lon[turbine]),
                    reason,
                )
                continue
            new = moved(self.turbines, np.array([turbine]), plan.take(np.array([turbine])))
            action: Any = " and ".join(["move"] * (move_m > 0) + ["lower"] * (lowered_m > 0))
            yield Change(
                *names,
                action,
                move_m,
                bearing_deg if move_m else None,
                lowered_m,
                float(new.lat[0]),
                float(new.lon[0]),
                reason,
            )


def _put(plan: Moves, turbine: int, moves: Moves, chosen: int) -> None:
    for column, offered in zip(plan, moves, strict=True):
        column[turbine] = offered[chosen]


def compute_repair(whole: Scene, leeway: Leeway, progress: Progress) -> Repair:
    before = run_checks(whole.study, progress)
    mender = Mender(whole, before, leeway)
    plan, is_least = mender.separable_plan(progress)
    causes = mender.mend_joint(plan)
    changes, layout = tuple(mender.changes(plan, causes)), mender.layout(plan)[0]
    after = (
        before
        if not changes
        else run_checks(replace(whole.study, turbines=layout), progress)
        if len(layout)
        else None
    )
    return Repair(before, after, changes, is_least and not causes)
