"""Tries the cures in a second process, while the command draws its maps and figures.

Both are Python's own work, which threads cannot share. The library never does this: only the command may fork.
"""

import multiprocessing
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import Connection

import standoff
from standoff.caching import cached_property
from standoff.engine.run import Progress
from standoff.model.advice import Advice
from standoff.model.assessment import Assessment
from standoff.physics.threads import thread_count
from standoff.planning.mitigation.advice import graded_victims


@contextmanager
def advised(assessment: Assessment, progress: Progress) -> Iterator[Assessment]:
    """As `standoff.advise` gives it. Its advice must be read before the block ends."""
    # Elsewhere a fork is unsafe or unknown. A large study would take its memory twice.
    if sys.platform != "linux" or thread_count() < 2 or assessment.is_large:
        yield standoff.advise(assessment, progress=progress)
        return
    context = multiprocessing.get_context("fork")
    answer, to_command = context.Pipe(duplex=False)
    process = context.Process(target=_advise, args=(assessment, answer, to_command), daemon=True)
    with answer:
        # With no room for a process, the pipe is found closed.
        with to_command, suppress(OSError):
            process.start()
        try:
            yield replace(assessment, advice=_AdviceUnderWay(assessment, answer, progress))
        finally:
            if process.pid:
                process.kill()
                process.join()


def _advise(assessment: Assessment, answer: Connection, to_command: Connection) -> None:
    answer.close()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    # The command meets the same fault when it takes over, and explains it.
    with suppress(Exception):
        to_command.send(dict(standoff.advise(assessment).advice))


class _AdviceUnderWay(Mapping[str, Advice]):
    """It waits when a radar's or link's advice is first read."""

    def __init__(self, assessment: Assessment, answer: Connection, progress: Progress) -> None:
        self._assessment, self._answer, self._progress = assessment, answer, progress
        self._names = [victim.name for victim in graded_victims(assessment)]

    @cached_property
    def _advice(self) -> Mapping[str, Advice]:
        self._progress(0, 1, "cures")
        try:
            return dict(self._answer.recv())
        except (EOFError, OSError):
            return standoff.advise(self._assessment, progress=self._progress).advice

    def __getitem__(self, name: str) -> Advice:
        return self._advice[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
