"""What checks put on the map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from standoff.physics.arrays import Bools, Floats

Style = Literal["clear", "concern", "conflict", "unknown", "neutral"]


@dataclass(frozen=True)
class Shape:
    """A Shapely geometry in longitude and latitude. Longitudes run on past ±180° rather than jump."""

    geometry: Any
    label: str
    style: Style = "neutral"
    # A word or two that stay on the map, at the start of a line.
    tag: str = ""


@dataclass(frozen=True, eq=False)
class Grid:
    """Values at the centres of equal cells of longitude and latitude, the northern row first."""

    south: float
    west: float
    north: float
    east: float
    values: Floats

    @staticmethod
    def centres(
        south: float, west: float, north: float, east: float, rows: int, columns: int
    ) -> tuple[Floats, Floats]:
        """Latitudes as a column and longitudes as a row."""
        lat = north - (np.arange(rows) + 0.5) * (north - south) / rows
        lon = west + (np.arange(columns) + 0.5) * (east - west) / columns
        return lat[:, None], lon[None, :]


@dataclass(frozen=True, eq=False)
class Relief(Grid):
    """Heights above sea level for the map's background; NaN where unknown."""

    is_sea: Bools


@dataclass(frozen=True)
class Layer:
    """Shapes that are switched on and off together."""

    name: str
    shapes: tuple[Shape, ...]
    shown: bool = False
    # The radar or link that it is about.
    owner: str = ""

    def without_empty_shapes(self) -> "Layer":
        return replace(self, shapes=tuple(shape for shape in self.shapes if not shape.geometry.is_empty))


@dataclass(frozen=True)
class Drawing:
    """What only the report and the GIS files need."""

    layers: Sequence[Layer] = ()
    evidence: Sequence[object] = ()
