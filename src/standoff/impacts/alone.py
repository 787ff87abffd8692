"""Grades for the plans, which try many turbines and layouts: the same graders, with only the checks that they need."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from standoff.checks.catalogue import CHECKS
from standoff.checks.radar.ghost import GHOST, ghost_measures
from standoff.checks.radar.shadow import SHADOW
from standoff.checks.weather.french_criteria import FRENCH_CRITERIA
from standoff.checks.weather.impact_zones import FRENCH_RULES
from standoff.impacts.catalogue import grader_of
from standoff.impacts.found import Found
from standoff.impacts.grading import Harm, in_doubt
from standoff.model.impacts import SLIGHT, UNGRADED
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.model.turbines import Turbines
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.scene import Scene, scene_with
from standoff.terrain.mosaic import Terrain

# These have no finding on a turbine.
_OF_THE_WHOLE = ("lost_coverage", "spoilt_area")


def reaches(grades: Ints, grade: int) -> Bools:
    """Which grades are known to be this one or worse."""
    return np.asarray((grades >= grade) & (grades != UNGRADED))


def stays_under(harm: Harm, grade: int) -> Bools:
    """Which sources are known to be better than a grade."""
    return np.asarray((harm.grades() < grade) & (harm.doubt == ""))


def batches(count: int, victim: Radar | Link) -> list[Ints]:
    """Of so many trial turbines, those to put in one scene. A ship stops abeam of each, and looks at all from there."""
    most = 100 if isinstance(victim, Radar) and victim.route else 4_000
    return [np.arange(first, min(first + most, count)) for first in range(0, count, most)]


def trial_scene(study: Study, terrain: Terrain, turbines: Turbines) -> Scene:
    """A scene in which each turbine stands as if it were the only one."""
    scene = scene_with(replace(study, turbines=turbines), terrain)
    scene.each_alone, scene.seeks_remedies = True, False
    return scene


def resized(scene: Scene, tip_m: Floats, rotor_m: Floats) -> Scene:
    """Other sizes in the same places. The paths to them are not traced again."""
    turbines = replace(
        scene.turbines, tip_height_agl_m=tip_m, rotor_diameter_m=rotor_m, hub_height_agl_m=tip_m - rotor_m / 2
    )
    return scene.with_sizes(turbines)


def own_harm(scene: Scene, victim: Radar | Link, grade: int = SLIGHT) -> Harm:
    """What each turbine does by itself. The grades under `grade` may not be told apart."""
    grader = grader_of(victim)
    if why := grader.out_of_scope(scene.study):
        return in_doubt(len(scene.turbines), why)
    checks = [name for name in grader.needs if name not in _OF_THE_WHOLE]
    each = grader.of_turbines(_found(scene, victim, checks, grade), victim)
    scene.drop_shared()
    return each


def harms(scene: Scene, victim: Radar | Link, grade: int = SLIGHT) -> tuple[Harm, Harm]:
    """What each turbine does, and the proposed ones together, of which there must be some."""
    grader = grader_of(victim)
    if why := grader.out_of_scope(scene.study):
        return in_doubt(len(scene.turbines), why), in_doubt(1, why)
    checks, chosen = list(grader.needs), scene.study.scope.checks or [FRENCH_CRITERIA.name]
    if isinstance(victim, Radar) and victim.rules == FRENCH_RULES and FRENCH_CRITERIA.name in chosen:
        checks.append(FRENCH_CRITERIA.name)
    found = _found(scene, victim, checks, grade)
    each = grader.of_turbines(found, victim)
    whole = grader.of_proposal(found, victim, each)
    scene.drop_shared()
    return each, whole


def proposal_grade(each: Harm, whole: Harm, is_existing: Bools) -> int:
    return int(np.append(each.grades()[~is_existing], whole.grades()).max())


def _found(scene: Scene, victim: Radar | Link, names: Collection[str], grade: int) -> Found:
    runs = {check.name: check.run for check in CHECKS if check.name in names and check.runs_for(victim)}
    # The verdicts on shadows and ghosts are slow, and only tell `slight` from `none`.
    if grade > SLIGHT:
        runs.pop(SHADOW.name, None)
        if GHOST.name in runs:
            runs[GHOST.name] = ghost_measures
    return Found(scene, [run(scene, victim) for run in runs.values()])
