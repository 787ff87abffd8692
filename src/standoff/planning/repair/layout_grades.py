"""What a changed layout does to one radar or link, as the assessment would grade it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from standoff.engine.jobs import jobs_of
from standoff.engine.out_of_reach import is_off_terrain
from standoff.impacts.alone import harms, proposal_grade, reaches
from standoff.impacts.grading import Harm
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Ints
from standoff.planning.repair.moves import Moves
from standoff.planning.repair.single_moves import MoveSearch
from standoff.scene.scene import Scene, scene_with


class Graded(NamedTuple):
    # The study's turbines that are kept and in reach, and what each does.
    turbines: Ints
    is_existing: np.ndarray
    each: Harm
    whole: Harm

    @property
    def grade(self) -> int:
        return proposal_grade(self.each, self.whole, self.is_existing)

    def reaches(self, grade: int) -> bool:
        """Whether the proposal, or one of its turbines, is known to have this grade or worse."""
        grades = np.append(self.each.grades()[~self.is_existing], self.whole.grades())
        return bool(reaches(grades, grade).any())


def graded_victims(search: MoveSearch) -> list[Radar | Link]:
    """Those for which some turbine has a grade."""
    study = search.before.study
    victims = list[Radar | Link]([*study.all_radars, *study.links])
    return [one for one in victims if (search.before.turbine_grades(one.name) >= 0).any()]


def graded(search: MoveSearch, plan: Moves, victim: Radar | Link, grade: int) -> Graded | None:
    """None if no proposed turbine is left in its reach. The grades under `grade` may not be told apart."""
    (layout, kept), terrain, study = search.layout(plan), search.whole.terrain, search.before.study
    if layout.is_existing.all():
        return None
    # A radar off the terrain cannot fill in for another, but is a source for a link.
    radars = tuple(
        one for one in study.radars if isinstance(victim, Link) or not is_off_terrain(terrain, one)
    )
    whole = scene_with(replace(study, turbines=layout, radars=radars), terrain)
    near = _in_reach_of(whole, victim)
    if layout.is_existing[near].all():
        return None
    scene = Scene(replace(whole.study, turbines=layout.take(near)), terrain, whole.turbine_ground.take(near))
    scene.seeks_remedies = False
    scene.share_ground_with(search.whole)
    return Graded(kept[near], layout.is_existing[near], *harms(scene, victim, grade))


def _in_reach_of(whole: Scene, victim: Radar | Link) -> Ints:
    jobs = jobs_of(whole.study, whole.turbine_ground)
    return next((job.turbines for job in jobs if job.victim.name == victim.name), np.zeros(0, int))
