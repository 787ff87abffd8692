"""Assesses one radar or link again in a changed study, with only the checks that its grade needs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from standoff.caching import cached_property
from standoff.checks.catalogue import CHECKS
from standoff.checks.radar.ghost import GHOST, ghost_measures
from standoff.checks.radar.shadow import SHADOW
from standoff.checks.weather.blockage import Blockage
from standoff.checks.weather.french_criteria import FRENCH_CRITERIA
from standoff.checks.weather.impact_zones import FRENCH_RULES
from standoff.engine.jobs import Job, JobTask, NothingToAssessError, plan
from standoff.engine.out_of_reach import is_off_terrain
from standoff.impacts.catalogue import grader_of, impacts_on
from standoff.model.assessment import Assessment
from standoff.model.findings import UNKNOWN, FindingTable, Value, plain_values
from standoff.model.impacts import MODERATE, NONE, SLIGHT, ImpactTable
from standoff.model.link import Link
from standoff.model.radars.processing import ProcessingKeys
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.model.turbines import Turbines
from standoff.planning.mitigation.edits import Edit, edited
from standoff.scene.echoes.typical import TurbineEchoes
from standoff.scene.ground.placement import TurbineGround, place_turbines
from standoff.scene.memory import Memory
from standoff.scene.receiver.clutter import cautious_levels, typical_levels
from standoff.scene.scene import Scene
from standoff.scene.towers.shadows import shadows_of
from standoff.terrain.mosaic import Terrain

_Victim = TypeVar("_Victim", Radar, Link)
_Shared = TypeVar("_Shared")

# No grade rests on these, unless its grader names them.
_UNGRADED_CHECKS = ("line_of_sight", "detection", "doppler", "ghost")
# Their verdicts are slow to reach, and only tell `none`, `slight` and `unknown` apart.
_LAST_CHECKS = (SHADOW, GHOST)
_MOST_KEPT = 120


class _Reads(NamedTuple):
    """Of all that a trial may change: the radar's fields, and the turbines' columns."""

    fields: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    farms: bool = False


_BODIES = ("lat", "lon", "hub_height_agl_m")
_BEAMS = ("tilt_deg", "tilts_deg", "beamwidth_h_deg", "beamwidth_v_deg", "max_range_m")
_BEHIND_THE_ANTENNA = set(ProcessingKeys.model_fields) - {"high_beam_tilt_deg", "high_beam_range_m"}
_ECHOES = _Reads(tuple(name for name in Radar.model_fields if name not in _BEHIND_THE_ANTENNA), _BODIES, True)
# The slow results that trials share. All others are computed afresh.
_REUSED: dict[object, _Reads] = {
    TurbineEchoes: _ECHOES,
    typical_levels: _ECHOES,
    cautious_levels: _ECHOES,
    shadows_of: _Reads(("frequency_hz", "max_range_m"), _BODIES),
    Blockage: _Reads(_BEAMS, _BODIES),
}


def victims_of(study: Study) -> list[Radar | Link]:
    return [*study.all_radars, *study.links]


def _digest(turbines: Turbines, columns: Sequence[str]) -> tuple[bytes, ...]:
    return tuple(getattr(turbines, name).tobytes() for name in columns)


class _Kept:
    """The results that were used last."""

    def __init__(self) -> None:
        self._results: dict[object, Any] = {}

    def get(self, key: object, make: Callable[[], _Shared]) -> _Shared:
        result = self._results[key] = self._results.pop(key) if key in self._results else make()
        if len(self._results) > _MOST_KEPT:
            del self._results[next(iter(self._results))]
        return cast(_Shared, result)


class _TrialScene(Scene):
    seeks_remedies = False

    def __init__(
        self, study: Study, terrain: Terrain, ground: TurbineGround, kept: _Kept, memory: Memory
    ) -> None:
        super().__init__(study, terrain, ground, memory)
        self._kept = kept

    def shared(self, make: Callable[[Scene, _Victim], _Shared], victim: _Victim) -> _Shared:
        if make not in _REUSED:
            return super().shared(make, victim)
        return self._reused(make, victim, lambda: make(self, victim))

    def _reused(self, kind: object, victim: Radar | Link, make: Callable[[], _Shared]) -> _Shared:
        reads = _REUSED[kind]
        figures = tuple(getattr(victim, name) for name in reads.fields)
        farms = repr(self.study.farms) if reads.farms else ""
        return self._kept.get(
            (kind, victim.name, figures, farms, _digest(self.turbines, reads.columns)), make
        )


@dataclass(frozen=True)
class Standing:
    """The impact of the proposal, or of one interfering radar."""

    grade: int
    reason: str
    values: Mapping[str, Value]
    gravity: Mapping[str, float]

    @property
    def total_gravity(self) -> float:
        return sum(self.gravity.values())


@dataclass(frozen=True, eq=False)
class Graded:
    """What an assessment, or a trial, found for one radar or link."""

    impacts: Sequence[ImpactTable]
    findings: Sequence[FindingTable]

    @cached_property
    def by_source(self) -> dict[str | None, Standing]:
        return {
            table.source[row]: Standing(
                int(table.grade[row]),
                table.reason[row],
                {name: plain_values(column[row : row + 1])[0] for name, column in table.values.items()},
                {name: float(column[row]) for name, column in table.gravity.items()},
            )
            for table in self.impacts
            for row in np.flatnonzero(table.turbine < 0).tolist()
        }

    def of(self, source: str | None) -> Standing:
        """A source that is no longer in reach does no harm."""
        return self.by_source.get(source, Standing(NONE, "", {}, {}))

    @property
    def gravest(self) -> str | None:
        by_source = self.by_source
        return max(
            by_source, key=lambda one: (by_source[one].grade, by_source[one].total_gravity), default=None
        )

    @property
    def grade(self) -> int:
        return self.of(self.gravest).grade


def _needed_checks(job: Job) -> list[str]:
    grader, ungraded = grader_of(job.victim), set(_UNGRADED_CHECKS)
    if isinstance(job.victim, Radar) and job.victim.rules != FRENCH_RULES:
        ungraded.add(FRENCH_CRITERIA.name)
    return [name for name in job.checks if name not in ungraded or name in grader.needs]


class Trials:
    """On the terrain of one assessment. Each gives what assessing the edited study in full would give."""

    def __init__(self, assessment: Assessment, terrain: Terrain, memory: Memory | None = None) -> None:
        self.assessment, self.study, self._terrain = assessment, assessment.study, terrain
        self._off_terrain = {radar.name for radar in self.study.radars if is_off_terrain(terrain, radar)}
        self._kept = _Kept()
        self._memory = memory or Memory()
        self._done: dict[tuple[str, str, bool], Graded] = {}

    def before(self, victim: str) -> Graded:
        return Graded(self.assessment.impacts_on(victim), self.assessment.tables_of(victim=victim))

    def scene(self, victim: str, edits: Sequence[Edit] = ()) -> tuple[Scene, Radar]:
        """A radar with the turbines in its reach."""
        task = self._task(victim, edits)
        return self._scene(task), cast(Radar, task.job.victim)

    def run(self, victim: str, edits: Sequence[Edit], is_promise: bool = True) -> Graded:
        """One that is no promise takes a `slight` as it is, unless the study's ghosts or shadows are in doubt."""
        if (key := (victim, repr(edits), is_promise)) not in self._done:
            try:
                self._done[key] = self._run(self._task(victim, edits), is_promise)
            except NothingToAssessError:
                self._done[key] = Graded((), ())
        return self._done[key]

    def _run(self, task: JobTask, is_promise: bool) -> Graded:
        victim, scene = task.job.victim, self._scene(task)
        needed = _needed_checks(task.job)
        last = [check for check in _LAST_CHECKS if check.name in needed]
        if not (last and isinstance(victim, Radar)):
            part = replace(task, job=replace(task.job, checks=tuple(needed)), lingers=True).run(
                self._terrain, scene
            )
            return Graded(part.impacts, part.tables)
        outcomes = [
            check.run(scene, victim) for check in CHECKS if check.name in needed and check not in last
        ]
        findings = [table for outcome in outcomes for table in outcome.tables]
        measures = [ghost_measures(scene, victim)] if GHOST in last else []
        graded = Graded(impacts_on(scene, victim, outcomes + measures), findings)
        tables = [table for check in last for table in self.assessment.tables_of(check.name, victim.name)]
        may_stand = not is_promise and not any(table.count(UNKNOWN) for table in tables)
        if graded.grade >= MODERATE or (graded.grade == SLIGHT and may_stand):
            return graded
        return Graded(
            impacts_on(scene, victim, outcomes + [one.run(scene, victim) for one in last]), findings
        )

    def _task(self, name: str, edits: Sequence[Edit]) -> JobTask:
        study = edited(self.study, edits)
        victim = next(one for one in victims_of(study) if one.name == name)
        ground = self._kept.get(
            _digest(study.turbines, _BODIES), lambda: place_turbines(self._terrain, study, self._memory)
        )
        if isinstance(victim, Link):
            alone = study = replace(study, links=(victim,))
        else:
            study = replace(
                study, radars=tuple(one for one in study.radars if one.name not in self._off_terrain)
            )
            fixed, carried = ((), (victim,)) if victim.route else ((victim,), ())
            alone = replace(study, radars=fixed, ship_radars=carried, links=())
        jobs = [job for job in plan(alone, ground) if job.victim.name == name]
        if not jobs:
            raise NothingToAssessError(name)
        return JobTask(jobs[0], study, ground).packed()

    def _scene(self, task: JobTask) -> Scene:
        return _TrialScene(task.whole, self._terrain, task.turbine_ground, self._kept, self._memory)
