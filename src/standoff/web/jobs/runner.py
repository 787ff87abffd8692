"""Starts, follows and cancels long work. There is at most one job of each kind."""

import itertools
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from standoff.web.jobs.tasks import Task

_NUMBERS = itertools.count(1)
_GRACE_S = 1.0
_DIED = {"error": "The work ended early, most likely for want of memory. Ask for less.", "fields": {}}


@dataclass(eq=False)
class Job:
    task: Task
    # What its result holds for. It is out of date once the study's differs.
    basis: object
    number: int
    # "running", "done" or "failed".
    state: str = "running"
    progress: tuple[int, int, str] = (0, 0, "starting")
    result: dict[str, Any] = field(default_factory=dict)
    since_s: float = field(default_factory=time.monotonic)
    process: "subprocess.Popen[bytes] | None" = None


class Jobs:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self.by_kind: dict[str, Job] = {}
        self._on_change, self._lock = on_change, threading.RLock()
        # It has its libraries loaded, and its last assessment to reuse.
        self._idle: subprocess.Popen[bytes] | None = None
        self._folder = Path(tempfile.mkdtemp(prefix="standoff-serve-"))

    def start(self, task: Task, basis: object) -> None:
        number = next(_NUMBERS)
        job = Job(replace(task, folder=self._folder / str(number)), basis, number)
        with self._lock:
            self.cancel(task.kind)
            idle, self._idle = self._idle, None
            job.process = idle if idle and idle.poll() is None else _new_worker()
            self.by_kind = self.by_kind | {task.kind: job}
        threading.Thread(target=self._follow, args=(job, job.process), daemon=True).start()
        self._on_change()

    def cancel(self, kind: str) -> None:
        """Also forgets one that is done."""
        with self._lock:
            if job := self.by_kind.get(kind):
                self.by_kind = {other: one for other, one in self.by_kind.items() if other != kind}
                if job.process:
                    _stop(job.process)
                shutil.rmtree(job.task.folder, ignore_errors=True)
        self._on_change()

    def cancel_all(self) -> None:
        for kind in self.by_kind:
            self.cancel(kind)

    def close(self) -> None:
        with self._lock:
            self.cancel_all()
            if self._idle:
                _end(self._idle)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _follow(self, job: Job, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(job.task, process.stdin)
            process.stdin.flush()
            while (answer := pickle.load(process.stdout))[0] == "progress":
                job.progress = answer[1]
        except (OSError, EOFError, pickle.UnpicklingError):
            answer = "failed", _DIED
        with self._lock:
            job.process, job.result, job.state = None, answer[1], answer[0]
            if self._idle is None and self.by_kind.get(job.task.kind) is job and answer[1] is not _DIED:
                self._idle = process
            else:
                _end(process)
        self._on_change()


def _new_worker() -> "subprocess.Popen[bytes]":
    # With -P, no file in the study's folder can pass for a module.
    command = [sys.executable, "-P", "-m", "standoff.web.jobs.worker"]
    # In a session of its own, Ctrl-C does not strike it while it starts.
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """It may tidy up first, but a kernel does not heed that."""
    process.terminate()
    threading.Timer(_GRACE_S, process.kill).start()


def _end(process: "subprocess.Popen[bytes]") -> None:
    """One that has nothing in hand."""
    process.kill()
    with suppress(OSError), process:
        pass
