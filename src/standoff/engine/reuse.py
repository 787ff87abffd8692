"""What an assessment keeps for a later one: its terrain, what depends on no turbine, and its finished jobs."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from standoff.engine.executor import task_key
from standoff.engine.jobs import JobTask, Part
from standoff.model.study import Study
from standoff.scene.memory import Memory
from standoff.scene.scene import open_terrain
from standoff.terrain.mosaic import Terrain

_OF_THE_LAYOUT = ("turbines", "layouts", "inputs", "assumptions", "warnings")


@dataclass(frozen=True, eq=False)
class Done:
    study: Study
    tasks: Sequence[JobTask]
    parts: Sequence[Part]
    memory: Memory
    terrain: Terrain | None

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens the terrain for itself."""
        return Done, (self.study, self.tasks, self.parts, Memory(), None)

    def parts_for(self, tasks: Sequence[JobTask]) -> list[Part | None]:
        """None for a task that must be run."""
        old = {task.job.victim.name: (task, part) for task, part in zip(self.tasks, self.parts, strict=True)}
        found: list[Part | None] = []
        for task in tasks:
            before, part = old.get(task.job.victim.name, (None, None))
            found.append(part if before and _is_same(before, task) else None)
        if len(tasks) == len(old) and all(found):
            return found
        # Jobs on all the turbines shared a scene, so each holds the others' assumptions too.
        shared = {
            name for name, (task, _) in old.items() if len(task.job.turbines) == len(task.whole.turbines)
        }
        return [
            None if task.job.victim.name in shared else part for task, part in zip(tasks, found, strict=True)
        ]


def _is_same(old: JobTask, new: JobTask) -> bool:
    places = [one.whole.turbines.lat[one.job.turbines].tobytes() for one in (old, new)]
    return places[0] == places[1] and task_key(old) == task_key(new)


def start_from(study: Study, done: Done | None) -> tuple[Terrain, Memory, Done | None]:
    """An open terrain and a memory, with all of an earlier assessment that still holds; and that one, if any does."""
    if done is None or done.terrain is None:
        return _opened(study), Memory(), done
    if _ground_of(done.study) != _ground_of(study) or done.terrain.files_have_changed():
        return _opened(study), Memory(), None
    return (
        done.terrain.again(),
        Memory(done.memory if _is_same_but_for_turbines(done.study, study) else None),
        done,
    )


def _opened(study: Study) -> Terrain:
    terrain = open_terrain(study)
    terrain.remember_files()
    return terrain


def _ground_of(study: Study) -> object:
    return study.terrain, study.terrain_paths, study.data_sha256


def _is_same_but_for_turbines(old: Study, new: Study) -> bool:
    """As after `with_turbines`."""
    names = [field.name for field in fields(Study) if field.name not in _OF_THE_LAYOUT]
    return all(getattr(old, name) is getattr(new, name) for name in names)
