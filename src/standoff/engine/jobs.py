"""Splits a study into one job for each radar and link, with the turbines in its reach."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from standoff.caching import cached_property
from standoff.checks.catalogue import CHECKS
from standoff.checks.check import SHIP, Check
from standoff.checks.vhf.criteria import REACH_M as VHF_REACH_M
from standoff.engine.drawing import Later, Ready, drawing_of
from standoff.engine.link_scope import harm_reach_m, with_budget, within_scope
from standoff.engine.out_of_reach import WouldReach, is_off_terrain, note_left_out, warn_of_slips
from standoff.errors import InputError, did_you_mean
from standoff.impacts.catalogue import impacts_on
from standoff.model.findings import Assumption, FindingTable
from standoff.model.impacts import ImpactTable
from standoff.model.layers import Drawing
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.model.words import distance
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.ground.placement import TurbineGround
from standoff.scene.scene import Scene
from standoff.scene.waters.lanes import to_route_m
from standoff.terrain.geodesy import destination, earth_centred_m, range_and_bearing
from standoff.terrain.mosaic import Terrain

if TYPE_CHECKING:
    from scipy.spatial import KDTree

# Up to this many pairs, every turbine is judged against every radar and link.
MOST_PAIRS_IN_FULL = 500_000
_LARGE_STUDY_REACH_M = {"radar_reach": 300_000.0, "link_reach": 2_000.0}
_LINK_PIECE_M = 1_000.0


class NothingToAssessError(InputError):
    """No check has a finding to give."""


@dataclass(frozen=True, eq=False)
class Job:
    victim: Radar | Link
    checks: tuple[str, ...]
    # Indices into the study's turbines.
    turbines: Ints
    # For each of them on a microwave link: it is beyond the reach, and gets a finding only if it does harm.
    is_beyond_reach: Bools | None = None

    @property
    def in_reach(self) -> Ints:
        return self.turbines if self.is_beyond_reach is None else self.turbines[~self.is_beyond_reach]


@dataclass(frozen=True, eq=False)
class Part:
    """What a job found. Its tables count turbines as the job does."""

    tables: tuple[FindingTable, ...]
    impacts: tuple[ImpactTable, ...]
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]
    drawing: Callable[[], Drawing]


def scoped(study: Study) -> Study:
    """The study with a reach for each kind of victim, if it is large and gives none."""
    if len(study.turbines) * (len(study.all_radars) + len(study.links)) <= MOST_PAIRS_IN_FULL:
        return study
    scope, notes, why = (
        study.scope,
        [],
        f"The study has over {MOST_PAIRS_IN_FULL:,} pairs. Turbines farther off get no finding.",
    )
    for key in scope.lacks(*_LARGE_STUDY_REACH_M):
        if study.all_radars if key == "radar_reach" else study.links:
            scope = scope.model_copy(update={f"{key}_m": _LARGE_STUDY_REACH_M[key]})
            notes.append(Assumption("scope", key, distance(_LARGE_STUDY_REACH_M[key]), why))
    return replace(study, scope=scope, assumptions=(*study.assumptions, *notes))


def chosen_checks(study: Study) -> list[Check]:
    names = [check.name for check in CHECKS]
    for name in study.scope.checks or ():
        if name not in names:
            raise InputError(
                f'{study.path}: scope.checks: there is no check "{name}". {did_you_mean(name, names)}'
            )
    return [check for check in CHECKS if check.name in (study.scope.checks or names)]


def plan(study: Study, turbine_ground: TurbineGround) -> list[Job]:
    if not (jobs := jobs_of(study, turbine_ground)):
        raise _nothing_to_assess(study)
    return jobs


def _nothing_to_assess(study: Study, hints: str = "") -> InputError:
    if not (study.all_radars or study.links):
        cause = "Add a [[radar]] or [[link]]."
    else:
        cause = hints or ("Widen its [scope]." if len(study.turbines) else "Add a [[farm]].")
    return NothingToAssessError(f"{study.path}: there is nothing to assess. {cause}")


def jobs_of(study: Study, turbine_ground: TurbineGround) -> list[Job]:
    """A turbine whose position is in doubt is in every reach, so that it is not passed over."""
    checks, jobs = chosen_checks(study), []
    victims = list[Radar | Link]([*study.radars, *study.links, *study.ship_radars])
    doubtful, index = np.flatnonzero(turbine_ground.is_misplaced), _TurbineIndex(study)
    for victim, near in zip(victims, [*in_reach(study), *_near_lanes(study)], strict=True):
        turbines = np.union1d(near, doubtful).astype(int)
        if isinstance(victim, Link) and victim.kind == "microwave":
            jobs += _microwave_job(index, victim, checks, turbines)
            continue
        names = tuple(
            check.name
            for check in checks
            if check.runs_for(victim) and (len(turbines) or not check.needs_turbines)
        )
        if names:
            jobs.append(Job(victim, names, turbines))
    return jobs


def _microwave_job(index: "_TurbineIndex", link: Link, checks: list[Check], near: Ints) -> list[Job]:
    """With every turbine that may harm the link, whatever the reach. Empty if there is nothing to run."""
    study, turbines = index.study, near
    own = [check for check in checks if check.runs_for(link)]
    if own and study.scope.link_reach_m and len(study.turbines):
        reach_m = harm_reach_m(
            study, link, with_budget(tuple(check.name for check in own)), index.largest_radius_m
        )
        if reach_m > study.scope.link_reach_m:
            turbines = np.union1d(near, index.along(link, reach_m))
    names = with_budget(tuple(check.name for check in own if len(turbines) or not check.needs_turbines))
    is_beyond = np.zeros(len(near), bool) if turbines is near else ~np.isin(turbines, near)
    return [Job(link, names, turbines, is_beyond)] if names else []


def placed_jobs(whole: Scene) -> list[Job]:
    """The plan, less what is both out of reach and off the terrain. The scene gets a note of all that is left out."""
    study, checks = whole.study, chosen_checks(whole.study)
    planned = {job.victim.name: job for job in jobs_of(study, whole.turbine_ground)}
    lonely = [
        victim
        for victim in list[Radar | Link]([*study.radars, *study.links])
        if (study.scope.radar_reach_m if isinstance(victim, Radar) else study.scope.link_reach_m)
        and (
            victim.name not in planned
            or whole.turbine_ground.is_misplaced[planned[victim.name].in_reach].all()
        )
    ]
    left_out = [
        one
        for one in lonely
        if len(study.turbines)
        and any(one.kind in check.protects for check in checks)
        and (one.name not in planned or is_off_terrain(whole.terrain, one))
    ]
    for victim in left_out:
        planned.pop(victim.name, None)
    if lonely:
        warn_of_slips(whole, lonely, _reach_test(study))
    if not planned:
        raise _nothing_to_assess(study, " ".join(whole.warnings))
    if len(study.turbines) and any(SHIP in check.protects for check in checks):
        left_out += [radar for radar in study.ship_radars if radar.name not in planned]
    note_left_out(whole, left_out, "No turbine is in reach.")
    return list(planned.values())


def _reach_test(study: Study) -> WouldReach:
    from scipy.spatial import KDTree

    turbines_m = earth_centred_m(study.turbines.lat, study.turbines.lon)
    ends = [end for link in study.links for end in link.receiving_ends]
    receivers = np.array([(end.lat, end.lon) for end in ends]).reshape(-1, 2)
    # A radar that is put far from a receiver is missed as a source of interference.
    for_links, for_radars = KDTree(turbines_m), KDTree(np.vstack([turbines_m, earth_centred_m(*receivers.T)]))

    def would_reach(victim: Radar | Link, lat: Floats, lon: Floats) -> bool:
        ends_m = earth_centred_m(lat, lon)
        reach_m = study.scope.radar_reach_m if isinstance(victim, Radar) else link_reach_m(study, victim)
        tree = for_radars if isinstance(victim, Radar) else for_links
        # A circle round the whole link is near enough for a hint.
        half_m = np.linalg.norm(ends_m[0] - ends_m[-1]) / 2
        return bool(tree.query(ends_m.mean(axis=0))[0] <= half_m + (reach_m or 0))

    return would_reach


def link_reach_m(study: Study, link: Link) -> float:
    """Radio scatter comes from much farther than a dish's."""
    reach_m = study.scope.link_reach_m or 0.0
    return max(reach_m, VHF_REACH_M) if link.kind == "vhf" else reach_m


def in_reach(study: Study) -> list[Ints]:
    """For each radar and then each link, through a spatial index on earth-centred positions."""
    scope, turbines = study.scope, study.turbines
    everything: Ints = np.arange(len(turbines))
    if not len(turbines) or (scope.radar_reach_m is None and scope.link_reach_m is None):
        return [everything] * (len(study.radars) + len(study.links))
    index, found = _TurbineIndex(study), []
    for radar in study.radars:
        if scope.radar_reach_m is None:
            found.append(everything)
            continue
        near = np.array(
            index.tree.query_ball_point(earth_centred_m(radar.lat, radar.lon), scope.radar_reach_m), int
        )
        found.append(
            near[
                range_and_bearing(radar.lat, radar.lon, turbines.lat[near], turbines.lon[near])[0]
                <= scope.radar_reach_m
            ]
        )
    for link in study.links:
        if scope.link_reach_m is None:
            found.append(everything)
            continue
        found.append(index.along(link, link_reach_m(study, link)))
    return found


def _near_lanes(study: Study) -> list[Ints]:
    """For each ship's radar, the turbines in reach of any point of its route."""
    turbines, reach_m = study.turbines, study.scope.radar_reach_m
    return [
        np.flatnonzero(to_route_m(study.route_of(radar), turbines.lat, turbines.lon) <= reach_m)
        if reach_m and len(turbines)
        else np.arange(len(turbines))
        for radar in study.ship_radars
    ]


@dataclass(frozen=True, eq=False)
class _TurbineIndex:
    study: Study

    @cached_property
    def tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(earth_centred_m(self.study.turbines.lat, self.study.turbines.lon))

    @cached_property
    def largest_radius_m(self) -> float:
        turbines = self.study.turbines
        radii_m = np.fmax(
            turbines.rotor_diameter_m / 2, turbines.tip_height_agl_m - turbines.hub_height_agl_m
        )
        return float(np.fmax.reduce(radii_m, initial=0))

    def along(self, link: Link, reach_m: float) -> Ints:
        """At least all that lie within a reach of the link's path."""
        tx, piece_m = link.tx, _LINK_PIECE_M * (1 if reach_m <= VHF_REACH_M else 20)
        length_m, bearing_deg = range_and_bearing(tx.lat, tx.lon, link.rx.lat, link.rx.lon)
        along_m = np.linspace(0, length_m, int(length_m // piece_m) + 2)
        places_m = earth_centred_m(*destination(tx.lat, tx.lon, bearing_deg, along_m))
        groups = self.tree.query_ball_point(places_m, np.hypot(reach_m, piece_m / 2))
        return np.array(sorted({index for group in groups for index in group}), int)


@dataclass(frozen=True, eq=False)
class JobTask:
    """A job as a `executor.Task`."""

    job: Job
    whole: Study
    turbine_ground: TurbineGround
    # It holds on to its scene, to draw when asked and to serve a later assessment. A large study could not afford to.
    lingers: bool = False
    is_one_of_many: bool = False

    @cached_property
    def study(self) -> Study:
        """Only what the job reads, so that a change to anything else does not undo it."""
        victim, whole = self.job.victim, self.whole
        needs_radars = any(check.needs_all_radars for check in CHECKS if check.name in self.job.checks)
        radars = whole.all_radars if needs_radars else (victim,) if isinstance(victim, Radar) else ()
        links = (victim,) if isinstance(victim, Link) else ()
        return replace(
            whole,
            turbines=whole.turbines.take(self.job.turbines),
            radars=tuple(radar for radar in radars if not radar.route),
            ship_radars=tuple(radar for radar in radars if radar.route),
            links=links,
            assumptions=(),
            warnings=(),
        )

    @property
    def identity(self) -> object:
        doubts = self.turbine_ground.doubt[self.job.turbines].tolist()
        return self.job.victim.name, self.job.checks, doubts, self.is_one_of_many

    def packed(self) -> "JobTask":
        job = replace(self.job, turbines=np.arange(len(self.job.turbines)))
        return replace(
            self, job=job, whole=self.study, turbine_ground=self.turbine_ground.take(self.job.turbines)
        )

    def run(self, terrain: Terrain, whole: Scene | None) -> Part:
        # Jobs on all the turbines share one scene, and with it each radar's profiles.
        if (
            whole
            and self.lingers
            and whole.study is self.whole
            and len(self.job.turbines) == len(whole.turbines)
        ):
            scene = whole
        else:
            memory = whole.memory if whole and self.lingers else None
            scene = Scene(self.study, terrain, self.turbine_ground.take(self.job.turbines), memory)
            scene.is_one_of_many = self.is_one_of_many
        outcomes = tuple(
            check.run(scene, self.job.victim) for check in CHECKS if check.name in self.job.checks
        )
        if self.job.is_beyond_reach is not None:
            outcomes = tuple(within_scope(self.whole, one, self.job.is_beyond_reach) for one in outcomes)
        impacts = tuple(impacts_on(scene, self.job.victim, outcomes))
        tables = tuple(table for outcome in outcomes for table in outcome.tables)
        notes = tuple(scene.assumptions), tuple(scene.warnings)
        name, lease = self.job.victim.name, scene.lease()
        if whole and self.lingers:
            return Part(
                tables, impacts, *notes, Later(terrain, partial(drawing_of, name, outcomes, terrain), lease)
            )
        return Part(tables, impacts, *notes, Ready(drawing_of(name, outcomes, terrain)))
