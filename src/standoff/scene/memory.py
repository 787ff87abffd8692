"""Results that outlive a scene, for a later one that differs from it only in its turbines."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar, cast

import numpy as np

from standoff.physics.arrays import Floats, Ints, Real

_Value = TypeVar("_Value")


class Memory:
    """It reads from an earlier memory, and holds only what it was asked for itself, so it does not grow in a loop.

    The earlier one is never changed. Several threads may therefore start from it at once.
    """

    def __init__(self, earlier: "Memory | None" = None) -> None:
        self._values: dict[Hashable, Any] = {}
        self._rows: dict[Hashable, dict[bytes, bytes]] = {}
        self._earlier = earlier

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Another process starts afresh."""
        return Memory, ()

    def forget_earlier(self, keeps_unasked: bool = False) -> None:
        """What was not asked for is worth keeping if that is only because some work was skipped."""
        if self._earlier and keeps_unasked:
            self._values, self._rows = self._earlier._values | self._values, self._earlier._rows | self._rows
        self._earlier = None

    def share_values_with(self, other: "Memory") -> None:
        """Rows are left out, since a search tries each place once."""
        self._values = other._values

    def value(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        found = self._values.get(key, self)
        if found is self:
            found = self._earlier._values.get(key, self) if self._earlier else self
            found = self._values[key] = make() if found is self else found
        return cast(_Value, found)

    def rows(self, key: Hashable, names: Sequence[bytes], make: Callable[[Ints], Floats]) -> Floats:
        """A row of numbers for each name. `make` is given the places of the names that are new, each once."""
        if not names:
            return make(np.empty(0, int))
        known = self._rows.setdefault(key, {})
        earlier = self._earlier._rows.get(key, {}) if self._earlier else {}
        new: dict[bytes, int] = {}
        for place, name in enumerate(names):
            if name in known:
                continue
            if name in earlier:
                known[name] = earlier[name]
            else:
                new[name] = place
        if new:
            known.update(zip(new, _as_bytes(make(np.array([*new.values()]))), strict=True))
        return np.frombuffer(bytearray().join([known[name] for name in names])).reshape(len(names), -1)


def row_names(*columns: Real) -> list[bytes]:
    """Names that are equal only for equal rows of numbers."""
    return _as_bytes(np.column_stack(np.broadcast_arrays(*columns)))


def _as_bytes(rows: Floats) -> list[bytes]:
    rows = np.ascontiguousarray(rows, float)
    return cast(list[bytes], rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel().tolist())
