"""Shortens the first assessment after an install, which must compile its kernels.

While the command compiles those that it needs first, a second process compiles the later ones into the same cache.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import standoff

NOTICE = "Compiling the numerical kernels. This is needed only once, and takes about half a minute."


@contextmanager
def compiling_ahead(on_start: Callable[[], None]) -> Iterator[None]:
    """Does nothing unless a kernel has to be compiled."""
    from numba.core import event

    command_pid = os.getpid()

    class Listener(event.Listener):  # type: ignore[misc]
        has_started = False

        def on_start(self, _: Any) -> None:
            if not self.has_started and os.getpid() == command_pid:
                self.has_started = True
                on_start()
                stack.enter_context(_second_process())

        def on_end(self, _: Any) -> None:
            """Only the start matters."""

    with ExitStack() as stack, event.install_listener("numba:compile", Listener()):
        yield


@contextmanager
def _second_process() -> Iterator[None]:
    """Whatever it leaves undone, the command does itself."""
    from standoff.physics.threads import thread_count

    if thread_count() < 2 or not sys.executable:
        yield
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # With -P, no file in the working folder is taken for a module.
        command, quiet = [sys.executable, "-P", "-m", __name__, folder], subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
            try:
                yield
            finally:
                process.kill()


def compile_later_kernels(folder: str) -> None:
    """By using them on parts of the example, in the order in which an assessment comes to them."""
    from standoff.model.study import Scope
    from standoff.report.assessment.page import render_report

    example = standoff.load_study(standoff.write_example(folder))

    def part(kind: str, *checks: str) -> standoff.Study:
        radars = tuple(radar for radar in example.radars if radar.kind == kind)
        return replace(example, radars=radars, links=(), scope=Scope(checks=checks))

    standoff.assess(part("secondary", "secondary_radar"))
    render_report(standoff.assess(part("primary", "doppler", "false_plots")))


if __name__ == "__main__":
    compile_later_kernels(sys.argv[1])
