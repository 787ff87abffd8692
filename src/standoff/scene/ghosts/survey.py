"""All the ghosts of a study on one radar: each turbine's strongest, and those along each route."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from standoff.caching import cached_property
from standoff.model.layers import Grid
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.ghosts.close_craft import CloseCraft
from standoff.scene.ghosts.ghosts import Ghosts, illumination_of
from standoff.scene.ghosts.reflectors import (
    Reflectors,
    Targets,
    cautious_turbines,
    ships_at,
    stand_ins,
    target_reflectors,
    typical_turbines,
)
from standoff.scene.ghosts.screen import screen_of
from standoff.scene.ghosts.search import AtAntenna, Measure, Search
from standoff.scene.ghosts.traffic import (
    WATCHED,
    RouteTraffic,
    closest_aircraft,
    closest_ships,
    route_traffic,
    with_aircraft_near,
    with_ships_near,
)
from standoff.scene.scene import Scene
from standoff.scene.waters import water

# Ghosts are followed this far under the sensitivity, and under the threshold after processing.
FOLLOWED_DB, FOLLOWED_SHOWN_DB = 30.0, 10.0
SHIP, AIRCRAFT = "a ship", "an aircraft"


class Found(NamedTuple):
    """One ghost for each turbine, or for each point of a route. The margin is −∞ where there is none."""

    ghosts: Ghosts
    margin_db: Floats
    # The second reflector: a turbine's id, `SHIP` or `AIRCRAFT`.
    partner: NDArray[np.object_]

    @property
    def is_shown(self) -> Bools:
        return self.margin_db >= 0

    def take(self, chosen: Ints) -> "Found":
        return Found(self.ghosts.take(chosen), self.margin_db[chosen], self.partner[chosen])


class Case(NamedTuple):
    """The turbines' cross-sections, and the searches for ghosts between them and for those of targets."""

    turbines: Reflectors
    between: Search
    of_targets: Search
    # For aircraft that the study puts on no route.
    of_strays: Search


@dataclass(frozen=True, eq=False)
class TypicalOnRoute:
    traffic: RouteTraffic
    # Each turbine that typically casts a shown ghost, with the point from which it does.
    turbine: Ints
    point: Ints

    def by_turbine_m(self, count: int) -> Floats:
        return np.bincount(self.turbine, self.traffic.step_m[self.point], count).astype(float)

    def typical_m(self, counted: Bools) -> float:
        """The length on which any of some turbines does."""
        return float(self.traffic.step_m[np.unique(self.point[counted[self.turbine]])].sum())


@dataclass(frozen=True, eq=False)
class RouteGhosts(TypicalOnRoute):
    # The greatest margins anywhere on it.
    at_antenna_db: float
    cautious_db: float
    is_shown_unaided: bool
    # A shown ghost at each point that is tried, if there is one with strong echoes.
    cautious: Found


class GhostSurvey:
    """The radar must have the figures of its `Beam`, and a `beamwidth_h`."""

    def __init__(self, scene: Scene, radar: Radar) -> None:
        self.scene, self.radar = scene, radar
        self.screen = screen_of(scene, radar)
        faded, unfaded = (screen_of(scene, radar, of_targets=True, cautious=one) for one in (True, False))
        strong, usual = scene.shared(cautious_turbines, radar), scene.shared(typical_turbines, radar)

        def case(turbines: Reflectors, measures: Sequence[Measure], least_db: float) -> Case:
            return Case(turbines, *(Search(scene, radar, one, least_db) for one in measures))

        heard = AtAntenna(self.screen.threshold_dbm)
        self._at_antenna = case(strong, [heard] * 3, -FOLLOWED_DB)
        # No filter removes the ghost of a craft. Where craft are expected, a guessed STC or CFAR is not trusted to.
        self._cautious = case(strong, [self.screen, faded.with_plain_threshold, faded], -FOLLOWED_SHOWN_DB)
        self._typical = case(usual, [self.screen, unfaded, unfaded], -FOLLOWED_SHOWN_DB)
        self._unaided = Case(
            strong, *(Search(scene, radar, one.unaided).for_shown for one in (self.screen, faded, faded))
        )

    @cached_property
    def at_antenna(self) -> Found:
        return self._by_turbine("at_antenna", self._at_antenna)

    @cached_property
    def typical(self) -> Found:
        return self._by_turbine("typical", self._typical)

    @cached_property
    def cautious(self) -> Found:
        """Never better than typical, though a strong glint can make a clutter map hide the blades' part."""
        return _strongest_of([self._by_turbine("cautious", self._cautious), self.typical])

    @cached_property
    def unaided(self) -> Found:
        """Without the steps that the study does not confirm. Only for turbines that show none with them."""
        unshown = np.flatnonzero(~self.cautious.is_shown[self._unaided.turbines.number])
        matters = self.screen.assumed_aids and len(unshown)
        return self._by_turbine("unaided", self._unaided, unshown) if matters else self.cautious

    @cached_property
    def suspects(self) -> Ints:
        """For each turbine, one in doubt with which it could cast a shown ghost; −1 if there is none."""
        scene, turbines = self.scene, self._cautious.turbines
        suspect = np.full(len(scene.turbines), -1)
        if (scene.doubt != "").any() and not scene.each_alone:
            search = Search(scene, self.radar, self.screen, with_terrain=False)
            suspect[turbines.number] = search.strongest(turbines, stand_ins(scene, self.radar)).other_turbine
        return suspect

    @cached_property
    def between_turbines(self) -> Ghosts:
        """All that are typically shown."""
        turbines, search, *_ = self._typical
        ghosts = Ghosts.joined(search.for_shown.every(turbines, self._partners(turbines)))
        return ghosts.take(~ghosts.may_fold_in)

    @cached_property
    def ghosts_per_scan(self) -> Floats:
        """Each turbine's part of those. Ghosts in one resolution cell count once, and their reflectors share them."""
        light, ghosts = self.scene.shared(illumination_of, self.radar), self.between_turbines
        spoke = np.radians(ghosts.bearing_deg) // light.beamwidth_rad
        _, cell, sharing = np.unique(
            ghosts.shown_range_m // light.resolution_m + 1j * spoke, return_inverse=True, return_counts=True
        )
        reflectors = np.concatenate([ghosts.turbine, ghosts.other_turbine])
        return np.bincount(reflectors, np.tile(0.5 / sharing[cell], 2), len(self.scene.turbines)).astype(
            float
        )

    @cached_property
    def routes(self) -> list[RouteGhosts]:
        if not self._traffic:
            return []
        (craft, names), points = self._on_routes, [len(one.tried) for one in self._traffic]
        owner, (strong, _, search, _) = np.arange(len(points)).repeat(points), self._cautious
        heard_db, cautious_db, unaided_db = (
            one.measure.margin_db(one.strongest(craft, strong, owner))
            for one in (self._at_antenna.of_targets, search, self._unaided.of_targets)
        )
        cautious = _found(search, search.for_shown.strongest(craft, strong), names)
        routes = []
        for n, (typical, end) in enumerate(zip(self.typical_on_routes, np.cumsum(points), strict=True)):
            margins = float(heard_db[n]), float(cautious_db[n]), bool(unaided_db[n] >= 0)
            found = cautious.take(np.arange(end - points[n], end))
            routes.append(RouteGhosts(typical.traffic, typical.turbine, typical.point, *margins, found))
        return routes

    @cached_property
    def typical_on_routes(self) -> list[TypicalOnRoute]:
        if not self._traffic:
            return []
        shown = self._typical.of_targets.for_shown.every(self._typical.turbines, self._on_routes[0])
        count, keys = len(self.scene.turbines), [np.empty(0, int)]
        keys += [np.unique((one.target * count + one.turbine)[~one.may_fold_in]) for one in shown]
        point, turbine = np.divmod(np.sort(np.concatenate(keys)), count)
        routes, start = [], 0
        for traffic in self._traffic:
            own = slice(*np.searchsorted(point, [start, start + len(traffic.tried)]))
            routes.append(TypicalOnRoute(traffic, turbine[own], point[own] - start))
            start += len(traffic.tried)
        return routes

    def water_map(self) -> tuple[Grid, Floats] | None:
        """Round the turbines that cast ghosts: 1 where a ship has one, 0 on other water, and NaN on land."""
        scene, radar, (turbines, _, search, _) = self.scene, self.radar, self._cautious
        if SHIP not in self._closest or not self.cautious.is_shown.any():
            return None
        by_water = turbines.number[self._closest[SHIP].rows]
        if not len(casting := by_water[self.cautious.is_shown[by_water]]):
            return None
        ships, grid = water.water_grid(scene, radar, scene.turbines.lat[casting], scene.turbines.lon[casting])
        craft = target_reflectors(scene, radar, ships_at(scene, radar, ships.lat, ships.lon, ships.iala_type))
        is_shown = search.for_shown.strongest(craft, turbines).turbine >= 0
        return grid, np.append(is_shown, np.nan)[np.nan_to_num(grid.values, nan=-1).astype(int)]

    @cached_property
    def _traffic(self) -> list[RouteTraffic]:
        routes = [one for one in self.scene.study.routes if one.kind in WATCHED.get(self.radar.kind, ())]
        return [route_traffic(self.scene, self.radar, route) for route in routes]

    @cached_property
    def _on_routes(self) -> tuple[Reflectors, NDArray[np.object_]]:
        """The craft on all routes, one route after the other, and what each is."""
        targets = Targets._make(
            map(np.concatenate, zip(*(one.targets for one in self._traffic), strict=True))
        )
        names = np.where(targets.tall_m > 0, SHIP, AIRCRAFT).astype(object)
        return target_reflectors(self.scene, self.radar, targets), names

    @cached_property
    def _closest(self) -> dict[str, CloseCraft]:
        """These are tried with or without routes, since a route does not keep craft from going elsewhere."""
        placings = {
            "shipping": (SHIP, with_ships_near, closest_ships),
            "flight": (AIRCRAFT, with_aircraft_near, closest_aircraft),
        }
        scene, radar, numbers = self.scene, self.radar, self._cautious.turbines.number
        watched = (placings[kind] for kind in WATCHED.get(radar.kind, ()))
        return {
            name: CloseCraft(scene, radar, place, visited(scene, radar, numbers))
            for name, visited, place in watched
        }

    def _partners(self, turbines: Reflectors) -> Reflectors:
        return turbines.take(np.zeros(0, int)) if self.scene.each_alone else turbines

    def _by_turbine(self, name: str, case: Case, rows: Ints | None = None) -> Found:
        """For all the case's turbines, or for some rows of them."""
        rows, count = np.arange(len(case.turbines.rows)) if rows is None else rows, len(self.scene.turbines)
        found = _strongest_of(list(self._with_each_partner(name, case, rows)))
        whole = Found(Ghosts.blank(count), np.full(count, -np.inf), np.full(count, None))
        for column, part in zip((*whole.ghosts, *whole[1:]), (*found.ghosts, *found[1:]), strict=True):
            column[case.turbines.number[rows]] = part
        return whole

    def _with_each_partner(self, name: str, case: Case, rows: Ints) -> Iterator[Found]:
        (turbines, between, of_targets, of_strays), own = case, case.turbines.take(rows)
        ghosts = between.strongest(own, self._partners(turbines))
        yield _found(between, ghosts, self.scene.turbines.id[ghosts.other_turbine])
        if self._traffic:
            craft, names = self._on_routes
            ghosts = of_targets.strongest(own, craft)
            yield _found(of_targets, ghosts, names[ghosts.target])
        for partner, close in self._closest.items():
            if len(close.rows):
                search = of_strays if partner == AIRCRAFT else of_targets
                yield _found(search, close.strongest(name, search, turbines).take(rows), np.array(partner))


def _found(search: Search, ghosts: Ghosts, partner: NDArray[np.generic]) -> Found:
    return Found(
        ghosts,
        search.measure.margin_db(ghosts),
        np.where(ghosts.turbine < 0, np.array(None), partner.astype(object)),
    )


def _strongest_of(several: list[Found]) -> Found:
    """Entry by entry. A ghost that is surely shown goes before any other."""
    ghosts = Ghosts.joined(one.ghosts for one in several)
    margin_db = np.concatenate([one.margin_db for one in several])
    together = Found(ghosts, margin_db, np.concatenate([one.partner for one in several]))
    rank_db = np.where(ghosts.is_uncertain, np.minimum(together.margin_db, 0), together.margin_db)
    count = len(several[0].margin_db)
    return together.take(rank_db.reshape(len(several), count).argmax(axis=0) * count + np.arange(count))
