"""Undo and redo."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from standoff.formats.editing.draft import Draft

_MOST_STEPS, _MOST_BYTES = 500, 256 * 2**20


@dataclass(frozen=True)
class _Step:
    draft: Draft
    # What led to it, such as "move T1".
    label: str = ""
    # All the moves of one drag have the same, and are one step.
    gesture: str | None = None


class History:
    def __init__(self, first: Draft) -> None:
        self._done, self._undone = [_Step(first)], list[_Step]()

    @property
    def undo_label(self) -> str | None:
        return self._done[-1].label if len(self._done) > 1 else None

    @property
    def redo_label(self) -> str | None:
        return self._undone[-1].label if self._undone else None

    def add(self, draft: Draft, label: str, gesture: str | None = None) -> None:
        if self._ends_with(gesture):
            self._done.pop()
        self._done.append(_Step(draft, label, gesture))
        self._undone.clear()
        size_bytes = len(draft.text) + sum(map(len, draft.layouts.values()))
        del self._done[: -max(min(_MOST_STEPS, _MOST_BYTES // size_bytes), 3)]

    def undo(self) -> Draft:
        if len(self._done) > 1:
            self._undone.append(self._done.pop())
        return self._done[-1].draft

    def redo(self) -> Draft:
        if self._undone:
            self._done.append(self._undone.pop())
        return self._done[-1].draft

    def take_back(self, gesture: str) -> Draft:
        """For a drag that is broken off."""
        if self._ends_with(gesture):
            self._done.pop()
        return self._done[-1].draft

    def remember(self, layouts: Mapping[str, bytes]) -> None:
        """Before these are overwritten: a step that left one as it was on disk must still find it so."""
        for steps in self._done, self._undone:
            steps[:] = [
                _Step(replace(one.draft, layouts={**layouts, **one.draft.layouts}), one.label)
                for one in steps
            ]

    def _ends_with(self, gesture: str | None) -> bool:
        return gesture is not None and len(self._done) > 1 and self._done[-1].gesture == gesture
