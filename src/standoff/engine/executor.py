"""Runs tasks in this process or on Dask, and keeps what is finished so that an interrupted run resumes."""

import ast
import hashlib
import io
import multiprocessing
import os
import pickle
import threading
import traceback
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from standoff.errors import ArgumentError, InputError, system_cause
from standoff.model.quantities.fields import Section
from standoff.model.study import Study
from standoff.physics.threads import thread_count
from standoff.scene.scene import Scene, open_terrain
from standoff.terrain.mosaic import Terrain

# Enough to keep the workers busy, and few enough that results do not pile up on them.
_TASKS_AHEAD = 64
# Each has a cache of the terrain, and Python's lock leaves little to gain from more.
_MOST_THREADS = 3
# A cluster that starts its workers on demand needs a while.
_WORKER_WAIT_S = 30
_PLAIN_CLASSES = {"_reconstruct", "_frombuffer", "scalar", "ndarray", "dtype", "from_wkb"}


class Task(Protocol):
    @property
    def study(self) -> Study:
        """All that the task reads."""

    @property
    def identity(self) -> object:
        """What tells it from other tasks on that study, with a stable `repr`."""

    def packed(self) -> "Task":
        """The same with no more data than a worker needs."""

    def run(self, terrain: Terrain, whole: Scene | None) -> Any: ...


@dataclass(frozen=True)
class Executor:
    workers: int | None = None
    scheduler: str | None = None
    parts: Path | None = None
    # Without Dask: the tasks are long enough to gain from running side by side.
    uses_threads: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None and (self.scheduler or not 1 <= self.workers <= 256):
            raise ArgumentError("workers", "give from 1 to 256, and no scheduler with it.")

    def run(self, tasks: Sequence[Task], whole: Scene) -> Iterator[Any]:
        """Each task's result, in order."""
        files = [self.parts and self.parts / f"{type(task).__name__}-{task_key(task)}.part" for task in tasks]
        missing = deque(index for index, file in enumerate(files) if not (file and file.exists()))
        with self._starter(whole, len(missing)) as (start, most_ahead):
            running: dict[int, Any] = {}
            for index, (task, file) in enumerate(zip(tasks, files, strict=True)):
                while missing and len(running) < most_ahead:
                    running[missing[0]] = start(tasks[missing[0]])
                    missing.popleft()
                if (result := _load(file) if file and index not in running else None) is None:
                    # A kept part shares no scene, or it would keep the other tasks' notes after they change.
                    result = (
                        running.pop(index).result()
                        if index in running
                        else task.run(whole.terrain, None if file else whole)
                    )
                    if file:
                        _keep(result, file)
                yield result
        if self.parts and tasks:
            for stale in set(self.parts.glob(f"{type(tasks[0]).__name__}-*")) - set(files):
                stale.unlink(missing_ok=True)

    @contextmanager
    def _starter(self, whole: Scene, count: int) -> Iterator[tuple[Callable[[Task], Any], int]]:
        """What starts a task and gives its future, and how many may be started ahead: none, to run them in turn."""
        threads = min(thread_count(), count, _MOST_THREADS) if self.uses_threads else 1
        if count and (self.workers or self.scheduler):
            with self._client() as client:
                yield lambda task: client.submit(_on_worker, task.packed(), pure=False), _TASKS_AHEAD
        elif threads > 1:
            whole.terrain.cache.shelve()
            pool = ThreadPoolExecutor(threads)
            try:
                yield lambda task: pool.submit(_in_thread, task, whole, self.parts is None), _TASKS_AHEAD
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
        else:
            yield lambda _: None, 0

    @contextmanager
    def _client(self) -> Iterator[Any]:
        name = "workers" if self.workers else "scheduler"
        try:
            import distributed
        except ImportError as error:
            raise ArgumentError(
                name, 'this needs Dask. Install Standoff with its extra: pip install ".[cluster]".'
            ) from error
        if self.workers and multiprocessing.current_process().daemon:
            raise ArgumentError(name, "a pool's worker cannot start workers of its own. Leave it out there.")
        if self.workers and (script := _unguarded_script()):
            raise ArgumentError(
                name,
                f"each worker imports {script} again, and would start workers of its own. Put the script's work "
                'under if __name__ == "__main__":, or leave it out.',
            )
        local = {
            "n_workers": self.workers,
            "threads_per_worker": 1,
            "host": "127.0.0.1",
            "dashboard_address": None,
            "silence_logs": 40,
        }
        try:
            client = (
                distributed.Client(self.scheduler, timeout=10)
                if self.scheduler
                else distributed.Client(**local)
            )
        except (OSError, ValueError) as error:
            raise ArgumentError(
                name,
                "no Dask scheduler answers there. Start one, or correct its address and port."
                if self.scheduler
                else "the workers could not be started. Ask for fewer, or leave it out.",
            ) from error
        with client:
            try:
                client.wait_for_workers(1, timeout=_WORKER_WAIT_S)
            except TimeoutError as error:
                raise ArgumentError(
                    name,
                    f"the scheduler has had no worker for {_WORKER_WAIT_S} s. Start one: dask worker {self.scheduler}",
                ) from error
            yield client


def _unguarded_script() -> str | None:
    """The script's name, if the statement that it is running would also run when it is imported."""
    frames = (frame for frame, _ in traceback.walk_stack(None))
    frame = next(
        (
            one
            for one in frames
            if one.f_code.co_name == "<module>" and one.f_globals.get("__name__") == "__main__"
        ),
        None,
    )
    spec = frame and frame.f_globals.get("__spec__")
    # A package's __main__ is not imported again, and nor is an interactive session.
    if frame is None or (spec and spec.name.endswith("__main__")) or "__file__" not in frame.f_globals:
        return None
    script = Path(frame.f_globals["__file__"])
    try:
        statements = ast.parse(script.read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return None
    running = [one for one in statements if one.lineno <= frame.f_lineno <= (one.end_lineno or 0)]
    # Any condition may be a guard.
    is_guarded = any(isinstance(node, ast.If) for one in running for node in ast.walk(one))
    return None if is_guarded or not running else script.name


def _in_thread(task: Task, whole: Scene, shares_memory: bool) -> Any:
    """A terrain's cache and a scene's notes are not for threads, so each task has its own."""
    with whole.terrain.again() as terrain:
        own = Scene(whole.study, terrain, whole.turbine_ground, whole.memory)
        result = task.run(terrain, own if shares_memory else None)
    terrain.cache.shelve()
    return result


_worker_lock = threading.Lock()
_worker_terrain: dict[object, Terrain] = {}


def _on_worker(task: Task) -> Any:
    """One at a time in a process: the kernels use its cores, and a terrain's cache is not for threads."""
    study = task.study
    with _worker_lock:
        if (key := (study.terrain, study.terrain_paths, study.data_sha256)) not in _worker_terrain:
            if absent := [path for path in study.terrain_paths if not path.is_file()]:
                raise InputError(
                    f"A worker cannot read {absent[0]}. Give every worker the terrain at the same path."
                )
            while _worker_terrain:
                _worker_terrain.popitem()[1].cache.close()
            _worker_terrain[key] = open_terrain(study)
        return task.run(_worker_terrain[key], None)


@cache
def _code_sha256() -> bytes:
    """Another version of the code may give another result."""
    files = sorted(
        path for path in Path(__file__).parents[1].rglob("*.*") if path.suffix in (".py", ".toml", ".csv")
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


def task_key(task: Task) -> str:
    study = task.study
    sections: list[Section] = [
        study.terrain,
        study.atmosphere,
        *([study.wind] if study.wind else []),
        study.limits,
        study.scope,
        *study.farms,
        *study.all_radars,
        *study.links,
        *study.routes,
        *(study.sensitive_sites or ()),
    ]
    described = [
        (section.model_dump(), sorted(section.model_fields_set))
        for section in (*sections, *map(study.rules_for, study.radars))
    ]
    # A study that lists no sensitive sites differs from one that says there are none.
    identity = task.identity, study.sensitive_sites is None
    columns = [column.tolist() for column in vars(study.turbines).values()]
    return hashlib.sha256(
        _code_sha256() + repr((identity, study.data_sha256, described, columns)).encode()
    ).hexdigest()[:32]


class _PartReader(pickle.Unpickler):
    """Builds only arrays, geometry and Standoff's own records: a results folder may come from someone else."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if package in ("numpy", "shapely") and name in _PLAIN_CLASSES:
            return super().find_class(module, name)
        if package == "standoff" and "__" not in module and "." not in name:
            found = super().find_class(module, name)
            if (
                isinstance(found, type)
                and found.__module__ == module
                and (is_dataclass(found) or issubclass(found, tuple | Section))
            ):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} does not belong in a part")


def _load(file: Path) -> Any:
    """None if the part is absent or damaged; it is then computed again."""
    try:
        data = file.read_bytes()
        is_whole = data[-4:] == _checksum(memoryview(data)[:-4])
        return _PartReader(io.BytesIO(data)).load() if is_whole else None
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        return None


def _checksum(data: bytes | memoryview) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _keep(result: object, file: Path) -> None:
    scratch = file.with_suffix(f".{os.getpid()}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        data = pickle.dumps(result, protocol=5)
        with scratch.open("wb") as stream:
            stream.writelines([data, _checksum(data)])
        scratch.replace(file)
    except OSError as error:
        raise InputError(
            f"{file.parent}: parts cannot be kept here: {system_cause(error)}. Choose another folder."
        ) from error
