"""What was assumed, and what is doubtful. A result that is used again brings its notes along."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from standoff.model.findings import Assumption

_Value = TypeVar("_Value")
# A text is a warning.
Note = Assumption | str


class Noted(NamedTuple, Generic[_Value]):
    value: _Value
    notes: tuple[Note, ...]


class Notebook:
    """Each note is kept once, in the order in which they first came."""

    def __init__(self) -> None:
        self.assumptions: dict[Assumption, None] = {}
        self.warnings: dict[str, None] = {}
        # The notes of each result that is being worked out, the innermost last.
        self._pages: list[dict[Note, None]] = []

    def add(self, note: Note) -> None:
        if isinstance(note, str):
            self.warnings[note] = None
        else:
            self.assumptions[note] = None
        if self._pages:
            self._pages[-1][note] = None

    def worked_out(self, make: Callable[[], _Value]) -> Noted[_Value]:
        page: dict[Note, None] = {}
        self._pages.append(page)
        try:
            return Noted(make(), tuple(page))
        finally:
            self._pages.pop()

    def used(self, noted: Noted[_Value], is_known: bool = False) -> _Value:
        """Its notes count for whatever is being worked out. If it `is_known`, this notebook has them already."""
        if self._pages or not is_known:
            for note in noted.notes:
                self.add(note)
        return noted.value
