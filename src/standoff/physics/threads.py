"""Spreads a kernel's tasks over ordinary threads.

Numba's own threads do not survive a fork, and its portable pool aborts when two threads use it. These live only
for one call, so a program may fork or call from any number of threads.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Concatenate, ParamSpec

import numpy as np

from standoff.physics.arrays import Ints

_Arguments = ParamSpec("_Arguments")
# More batches than threads, so that one with slow tasks does not hold up the others.
_BATCHES_PER_THREAD = 4


def thread_count() -> int:
    """As many as the process may use, unless NUMBA_NUM_THREADS asks for fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(min(cores, int(asked)), 1) if asked.isdecimal() else cores


def in_threads(
    count: int,
    least_each: int,
    loop: Callable[Concatenate[Ints, _Arguments], None],
    *arguments: _Arguments.args,
    **keywords: _Arguments.kwargs,
) -> None:
    """Call `loop` on batches of the task numbers under `count`. A thread is worth starting for `least_each` tasks."""
    tasks = np.arange(count)
    if count < 2 * least_each or (threads := min(thread_count(), count // least_each)) < 2:
        loop(tasks, *arguments, **keywords)
        return
    # The calling thread takes its share, so one fewer is started. Each batch goes to whichever is free.
    batches = iter(np.array_split(tasks, min(threads * _BATCHES_PER_THREAD, count)))

    def work() -> None:
        for batch in batches:
            loop(batch, *arguments, **keywords)

    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        work()
        for other in others:
            other.result()
