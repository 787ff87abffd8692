"""Assesses the newest version in the background, and drops the work on one that is overtaken."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import standoff
from standoff.web.faults import told
from standoff.web.session import Version
from standoff.web.views.results import results_view


class _OvertakenError(Exception):
    """A newer version is waiting."""


class Assessor:
    def __init__(self, on_done: Callable[[], None]) -> None:
        self._on_done = on_done
        self._wanted: Sequence[Version] = ()
        self._wake, self._is_closed = threading.Condition(), False
        # The last that could be assessed.
        self.latest: Version | None = None
        self._step, self._since_s = "", time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def want(self, versions: Sequence[Version]) -> None:
        """The most urgent first."""
        with self._wake:
            if self._next() is None:
                self._step, self._since_s = "", time.monotonic()
            self._wanted = versions
            self._wake.notify()

    def progress(self) -> dict[str, Any] | None:
        if self._next() is None:
            return None
        return {
            "step": self._step,
            "seconds": time.monotonic() - self._since_s,
            "isFirst": self.latest is None,
        }

    def close(self) -> None:
        self._is_closed = True
        self.want(())
        self._thread.join(2)

    def _next(self) -> Version | None:
        return next((version for version in self._wanted if version.results is None), None)

    def _run(self) -> None:
        while not self._is_closed:
            with self._wake:
                self._wake.wait_for(lambda: self._is_closed or self._next())
            if version := self._next():
                self._assess(version)

    def _assess(self, version: Version) -> None:
        def progress(_done: int, _total: int, step: str) -> None:
            if self._next() is not version:
                raise _OvertakenError
            self._step = step

        reading = version.reading
        study, fault = reading.study, reading.fault or reading.terrain_fault
        try:
            if study is None or fault:
                version.results = {"error": fault}
            else:
                before = self.latest.assessment if self.latest else None
                version.assessment = standoff.assess(study, reuse=before, progress=progress)
                self.latest, version.results = version, results_view(version.assessment)
        except _OvertakenError:
            return
        except Exception as error:
            version.results = told(error, reading.path)
        self._on_done()
