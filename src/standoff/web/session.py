"""One study while it is edited: its present version, the saved one, and the way back."""

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from standoff.errors import InputError
from standoff.formats.editing import saving
from standoff.formats.editing.draft import Draft, Reading
from standoff.formats.editing.study_files import StudyFiles
from standoff.model.assessment import Assessment
from standoff.web.history import History

_KEYS = itertools.count(1)


@dataclass(eq=False)
class Version:
    """A draft as it was read at one time. All that the page shows names the version that it is of."""

    reading: Reading
    key: int = field(default_factory=lambda: next(_KEYS))
    # The assessor fills these in. There are results too if it could not be assessed.
    assessment: Assessment | None = None
    results: dict[str, Any] | None = None


@dataclass(frozen=True)
class Trial:
    """A repair or a cure that is on show, and is yet to be accepted."""

    before: Version
    title: str
    lead: str
    lines: Sequence[str]


class Session:
    """Its caller lets one thread change it at a time."""

    def __init__(self, path: Path) -> None:
        self.files = files = StudyFiles(path)
        kept = saving.kept_draft(files)
        self.history = History(files.saved_draft())
        self.saved = self.current = Version(files.read(files.saved_draft()))
        self.trial: Trial | None = None
        # Changes whenever a file that is no part of the draft may have.
        self.epoch = next(_KEYS)
        self.is_kept = True
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self._matches: dict[str, frozenset[str]] = {}
        self.was_restored = bool(kept and files.unsaved(kept))
        if kept and self.was_restored:
            self.history.add(kept, "the unsaved work from last time")
            self.current = Version(files.read(kept))
        # The files that another program has changed under unsaved work.
        self.conflicts = files.changed_meanwhile(self.draft)
        self._watch()

    @property
    def draft(self) -> Draft:
        return self.current.reading.draft

    @property
    def unsaved(self) -> list[str]:
        return list(self.files.unsaved((self.trial.before if self.trial else self.current).reading.draft))

    @property
    def baseline(self) -> Version | None:
        """What the totals are compared with."""
        if trial := self.trial:
            return trial.before
        return self.saved if self.files.exists and self.unsaved else None

    def require_settled(self) -> None:
        if self.trial:
            raise InputError("A change is on trial. Accept it or drop it first.")

    def change(self, reading: Reading, label: str, gesture: str | None = None) -> None:
        self.require_settled()
        if reading.draft != self.draft:
            self.history.add(reading.draft, label, gesture)
            self._show(Version(reading))

    def go_to(self, draft: Draft) -> None:
        """To a draft from the history."""
        if draft != self.draft:
            is_saved = not self.files.unsaved(draft) and draft == self.saved.reading.draft
            self._show(self.saved if is_saved else Version(self.files.read(draft)))

    def begin_trial(self, reading: Reading, title: str, lead: str, lines: Sequence[str]) -> None:
        self.require_settled()
        self.trial, self.current = Trial(self.current, title, lead, lines), Version(reading)

    def end_trial(self, is_accepted: bool) -> None:
        if trial := self.trial:
            self.trial = None
            if is_accepted:
                self.history.add(self.draft, trial.title)
            self._show(self.current if is_accepted else trial.before)

    def save(self) -> list[str]:
        self.require_settled()
        files, before = self.files, dict(self.files.saved)
        try:
            written = saving.save(files, self.draft)
        finally:
            self.conflicts = files.changed_meanwhile(self.draft)
        self.history.remember(
            {name: before[name] for name in written if name in before and name != files.path.name}
        )
        self._stamps |= {path: _stamp(path) for path in map(files.place_of, written)}
        self.saved = self.current
        self._show(self.current)
        return written

    def has_read(self, path: Path) -> bool:
        """For any version, so also for one that an undo would bring back."""
        return path in self._stamps

    def files_have_changed(self) -> bool:
        """Since this was last asked."""
        old, self._stamps = self._stamps, {path: _stamp(path) for path in self._stamps}
        matched, self._matches = self._matches, {one: self.files.matches_of(one) for one in self._matches}
        return old != self._stamps or matched != self._matches

    def read_again(self) -> None:
        """The same draft, over files that have changed."""
        self.end_trial(is_accepted=False)
        self.epoch, self.conflicts = next(_KEYS), self.files.changed_meanwhile(self.draft)
        is_saved = self.saved is self.current
        self.current = Version(self.files.read(self.draft))
        self.saved = self.current if is_saved else Version(self.files.read(self.saved.reading.draft))
        self._watch()

    def _show(self, version: Version) -> None:
        self.current = version
        self.is_kept = saving.keep_unsaved(self.files, self.draft)
        self._watch()

    def _watch(self) -> None:
        study = self.current.reading.study
        names = [self.files.path.name, *(str(farm.get("turbines")) for farm in self.draft.tables("farm"))]
        for path in map(
            self.files.place_of, (*names, *(file.name for file in (study.inputs if study else ())))
        ):
            if path not in self._stamps:
                self._stamps[path] = _stamp(path)
        patterns = study.terrain.files if study and self.draft.has_terrain else ()
        self._matches = {
            one: self._matches[one] if one in self._matches else self.files.matches_of(one)
            for one in patterns
        }


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns
    return None
