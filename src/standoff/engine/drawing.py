"""Puts off what only the report needs, until it is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from standoff.checks.check import Outcome
from standoff.errors import InputError
from standoff.model.layers import Drawing, Relief
from standoff.physics.arrays import Floats
from standoff.scene.ground.relief import box_round, sample_relief
from standoff.terrain.mosaic import Terrain

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Ready(Generic[_Value]):
    value: _Value

    def __call__(self) -> _Value:
        return self.value


class Later(Generic[_Value]):
    """A value that is worked out on a terrain when it is first called for, or sent to another process."""

    def __init__(self, terrain: Terrain, make: Callable[[], _Value], lease: object = None) -> None:
        """A scene's `lease` is held until then."""
        self._state: tuple[Terrain, Callable[[], _Value], object] | Ready[_Value] = terrain, make, lease

    def __call__(self) -> _Value:
        if isinstance(state := self._state, Ready):
            return state.value
        terrain, make, _ = state
        with terrain.reopened():
            # Another thread may have been first.
            ready = self._state = self._state if isinstance(self._state, Ready) else Ready(make())
        return ready.value

    def __reduce__(self) -> tuple[Any, ...]:
        return Ready, (self(),)


def drawing_of(owner: str, outcomes: Sequence[Outcome], terrain: Terrain) -> Drawing:
    """All the layers and evidence of one radar or link."""
    drawings = [_drawn(outcome, terrain) for outcome in outcomes]
    layers = (layer.without_empty_shapes() for one in drawings for layer in one.layers)
    return Drawing(
        [replace(layer, owner=owner) for layer in layers if layer.shapes],
        [item for one in drawings for item in one.evidence],
    )


def _drawn(outcome: Outcome, terrain: Terrain) -> Drawing:
    try:
        drawing = outcome.draw()
    except InputError:
        # The report is still written, and says that the files are gone.
        if not terrain.has_lost_its_files:
            raise
        drawing = Drawing()
    return Drawing(drawing.layers, [*outcome.evidence, *drawing.evidence])


def relief_of(terrain: Terrain, lat: Floats, lon: Floats) -> Relief:
    """Round some points. It is blank if the files are gone."""
    if terrain.has_lost_its_files:
        return Relief(*box_round(lat, lon), np.full((2, 2), np.nan), np.zeros((2, 2), bool))
    return sample_relief(terrain, *box_round(lat, lon))
