"""Runs every check that applies to a study."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from standoff.engine.drawing import Later, relief_of
from standoff.engine.executor import Executor
from standoff.engine.jobs import Job, JobTask, NothingToAssessError, Part, placed_jobs, scoped
from standoff.engine.out_of_reach import is_off_terrain
from standoff.engine.reuse import Done, start_from
from standoff.model.assessment import LARGE_VICTIMS, Assessment
from standoff.model.layers import Relief
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.model.words import listed
from standoff.scene.ground.ground_warnings import antenna_warnings, overlap_warnings
from standoff.scene.ground.placement import antennas_of, place_turbines
from standoff.scene.ground.relief import study_points
from standoff.scene.scene import Scene
from standoff.terrain.voids import MAX_HOLE_POSTS

Progress = Callable[[int, int, str], None]
# Of turbines and victims. Up to here a study's scenes are small enough to be held.
_MOST_PAIRS_HELD = 20_000
# With fewer, the time goes to Python's calls, which cannot run side by side.
_PAIRS_FOR_THREADS = 1_200


def run_checks(
    study: Study,
    progress: Progress | None = None,
    executor: Executor | None = None,
    reuse: Assessment | None = None,
) -> Assessment:
    given, report = study, progress or (lambda *_: None)
    study = scoped(given)
    report(0, 1, "terrain")
    terrain, memory, earlier = start_from(
        given, reuse.done if reuse and isinstance(reuse.done, Done) else None
    )
    with terrain:
        whole = Scene(study, terrain, place_turbines(terrain, study, memory), memory)
        notes = Scene(study, terrain, whole.turbine_ground, memory)
        jobs, parts = placed_jobs(notes), list[Part]()
        # A site that does not fit the terrain is refused before any work is done.
        for job in jobs:
            whole.place(job.victim)
        report(0, len(jobs), jobs[0].victim.name)
        tasks = _tasks(whole, jobs)
        is_long = sum(len(job.turbines) for job in jobs) >= _PAIRS_FOR_THREADS
        for part in _parts(tasks, whole, replace(executor or Executor(), uses_threads=is_long), earlier):
            parts.append(part)
            report(len(parts), len(jobs), jobs[len(parts)].victim.name if len(parts) < len(jobs) else "map")
        victims = tuple(job.victim for job in jobs)
        notes.kept((note_terrain, *(one.name for one in victims)), lambda: note_terrain(notes, victims))
        points = study_points(_within_reach(whole, jobs), ~whole.turbine_ground.is_misplaced)
    if not any(part.tables for part in parts):
        raise NothingToAssessError(
            f"{study.path}: there is nothing to assess. Add a [[farm]] or a [[radar]], or widen its [scope]."
        )
    terrain.cache.shelve()
    memory.forget_earlier(keeps_unasked=earlier is not None and not set(parts).isdisjoint(earlier.parts))
    done = Done(given, tasks, parts, memory, terrain)
    return _assessment(done, notes, Later(terrain, partial(relief_of, terrain, *points)))


def _assessment(done: Done, notes: Scene, relief: Later[Relief]) -> Assessment:
    study, parts = notes.study, done.parts
    # A job counts its own turbines, and −1 stays what it is.
    found = [(np.append(task.job.turbines, -1), part) for task, part in zip(done.tasks, parts, strict=True)]
    assumptions = *study.assumptions, *(one for part in parts for one in part.assumptions), *notes.assumptions
    of_parts = (text for part in parts for text in part.warnings)
    warnings = *study.warnings, *notes.turbine_ground.warnings, *of_parts, *notes.warnings
    return Assessment(
        study=study,
        tables=tuple(
            replace(one, turbine=index[one.turbine]) for index, part in found for one in part.tables
        ),
        impact_tables=tuple(
            replace(one, turbine=index[one.turbine]) for index, part in found for one in part.impacts
        ),
        assumptions=tuple(dict.fromkeys(assumptions)),
        warnings=tuple(dict.fromkeys(warnings)),
        turbine_ground_amsl_m=notes.ground_amsl_m,
        drawings={task.job.victim.name: part.drawing for task, part in zip(done.tasks, parts, strict=True)},
        sample_relief=relief,
        done=done,
    )


def _parts(tasks: list[JobTask], whole: Scene, executor: Executor, earlier: Done | None) -> Iterator[Part]:
    """In the order of the tasks. Kept parts must stay whole on disk, so a run that keeps them reuses only those."""
    known = earlier.parts_for(tasks) if earlier and not executor.parts else []
    if not any(known):
        yield from executor.run(tasks, whole)
        return
    fresh = iter(
        list(executor.run([task for task, part in zip(tasks, known, strict=True) if not part], whole))
    )
    yield from (part or next(fresh) for part in known)


def _within_reach(whole: Scene, jobs: list[Job]) -> Study:
    """Without the radars and links that have no job and lie off the terrain's files."""
    study, names = whole.study, {job.victim.name for job in jobs}
    radars = tuple(
        radar
        for radar in study.radars
        if radar.name in names or whole.terrain.covers(np.array([radar.lat]), np.array([radar.lon]))[0]
    )
    links = tuple(link for link in study.links if link.name in names)
    has_reach = study.scope.radar_reach_m or study.scope.link_reach_m
    return replace(study, radars=radars, links=links) if has_reach else study


def _tasks(whole: Scene, jobs: list[Job]) -> list[JobTask]:
    """A radar off the terrain cannot fill in for another, but a link must still count it as a source."""
    study = whole.study
    radars = tuple(radar for radar in study.radars if not is_off_terrain(whole.terrain, radar))
    grounded = study if len(radars) == len(study.radars) else replace(study, radars=radars)
    is_small = sum(len(job.turbines) for job in jobs) <= _MOST_PAIRS_HELD
    are_many = not is_small and len(jobs) > LARGE_VICTIMS
    return [
        JobTask(
            job,
            grounded if isinstance(job.victim, Radar) else study,
            whole.turbine_ground,
            is_small,
            are_many,
        )
        for job in jobs
    ]


def note_terrain(scene: Scene, victims: Iterable[Radar | Link]) -> None:
    """What is assumed of the ground, and what is doubtful about it, also under the victims' antennas."""
    terrain = scene.terrain
    if unitless := [raster.path.name for raster in terrain.rasters if raster.unit_assumed]:
        scene.assume("terrain", "height_unit", "m", f"No unit is declared in {listed(unitless)}.")
    if doubts := [(doubt, raster.path.name) for raster in terrain.rasters if (doubt := raster.datum_doubt)]:
        worst = max((doubt for doubt, _ in doubts), key=lambda doubt: doubt.size_m)
        scene.warn(f"{listed([name for _, name in doubts])}: {worst}")
    if terrain.outside_is_sea:
        level = f"sea at {terrain.sea_level_m or 0:g} m"
        scene.assume("terrain", "outside", level, "The study says so, wherever no terrain file reaches.")
    if terrain.fill_voids:
        why = f"Holes up to {MAX_HOLE_POSTS} posts across are interpolated. A verdict may rest on them."
        scene.assume("terrain", "voids", "filled", why)
    if (cell_m := max((raster.cell_m for raster in terrain.rasters), default=0)) > 150:
        scene.warn(
            f"The terrain has cells of {cell_m:.0f} m, which flatten crests and hilltops. Use a finer model."
        )
    for warning in *overlap_warnings(terrain, scene.study), *antenna_warnings(terrain, antennas_of(victims)):
        scene.warn(warning)
