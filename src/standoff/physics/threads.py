"""Spreads a kernel's tasks over ordinary threads.

Numba's own threads do not survive a fork, and its portable pool aborts when two threads use it. Here the caller does
the work, and a pool's threads join in while they are free. A forked child gets a new pool.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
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


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count() or 1, thread_name_prefix="standoff")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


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
    parts = min(threads * _BATCHES_PER_THREAD, count)
    # Each batch goes to whichever thread is free.
    batches = iter([tasks[count * part // parts : count * (part + 1) // parts] for part in range(parts)])

    def work() -> None:
        for batch in batches:
            loop(batch, *arguments, **keywords)

    helpers = []
    # The pool takes no work once Python has begun to exit.
    with suppress(RuntimeError):
        helpers = [_pool().submit(work) for _ in range(threads - 1)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
