"""Each turbine's strongest ghost with craft that come close to it. No other turbine has a part in that."""

from collections.abc import Callable

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints
from standoff.scene.ghosts.ghosts import Ghosts
from standoff.scene.ghosts.reflectors import Reflectors, Targets, in_the_open
from standoff.scene.ghosts.search import Search
from standoff.scene.scene import Scene

# Craft round some of the study's turbines, and which of those each belongs to.
Placing = Callable[[Scene, Radar, Ints], tuple[Targets, Ints]]


class CloseCraft:
    def __init__(self, scene: Scene, radar: Radar, place: Placing, rows: Ints) -> None:
        """The craft come to some `rows` of the turbines' reflectors."""
        self._scene, self._radar, self._place, self.rows = scene, radar, place, rows
        self._placed: dict[bytes, tuple[Reflectors, Ints]] = {}

    def strongest(self, case: str, search: Search, turbines: Reflectors) -> Ghosts:
        """One for each of the reflectors, or a blank. The case's name stands for the search and the reflectors."""
        visited = turbines.take(self.rows)

        def searched(new: Ints) -> Floats:
            return np.column_stack(
                search.strongest_near(visited.take(new), *self._round(visited.number[new]))
            )

        ghosts = Ghosts.blank(len(turbines.rows))
        found = self._scene.by_turbine((self._place, self._radar, case), searched, visited.number)
        for column, values in zip(ghosts, found.T, strict=True):
            column[self.rows] = values
        # A turbine may have had another number in the assessment that found its ghost.
        return ghosts._replace(turbine=np.where(ghosts.turbine < 0, -1, turbines.number))

    def _round(self, turbines: Ints) -> tuple[Reflectors, Ints]:
        if (key := turbines.tobytes()) not in self._placed:
            targets, owner = self._place(self._scene, self._radar, turbines)
            self._placed[key] = in_the_open(self._scene, self._radar, targets), owner
        return self._placed[key]
