"""Which parts of a rotor the terrain hides from the radar."""

from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Floats, allocating_vector_part
from standoff.physics.blade_echo.kinematics import BIN, SEEN
from standoff.physics.blade_echo.scatterers import AHEAD, SPAN, UPWIND


class Skyline(NamedTuple):
    """The terrain before one turbine, in a frame with the radar at the origin and the turbine on the first axis.

    `slope` is the greatest third-over-first coordinate of terrain, by depth and by second-over-first.
    Row `i` holds the terrain nearer than `near_m + i * step_m`.
    """

    slope: Floats
    near_m: float
    step_m: float
    left: float
    step: float

    def hides(self, points_m: Floats) -> np.ndarray:
        depth_m = points_m[..., 0]
        row = np.clip((depth_m - self.near_m) / self.step_m, 0, len(self.slope) - 1).astype(int)
        column = np.clip(
            (points_m[..., 1] / depth_m - self.left) / self.step + 0.5, 0, self.slope.shape[1] - 1
        ).astype(int)
        return np.asarray(points_m[..., 2] < self.slope[row, column] * depth_m)


@allocating_vector_part
def mark_visible(state: Floats, count: int, place: Floats, hub_m: Floats, skyline: Skyline) -> None:
    """Whether one scatterer is above the skyline at each pulse."""
    span_m, ahead_m, upwind_m = place[SPAN], place[AHEAD], place[UPWIND]
    rows, columns = skyline.slope.shape
    slope, seen = skyline.slope.ravel(), state[SEEN]
    per_row, per_column = 1 / skyline.step_m, 1 / skyline.step
    near_m, left = skyline.near_m, skyline.left
    x0, y0, z0 = hub_m[0], hub_m[1], hub_m[2]
    cells, slopes = state[BIN], state[SEEN]
    for p in range(count):
        x = x0 + span_m * state[0, p] + ahead_m * state[3, p] + upwind_m * state[6, p]
        y = y0 + span_m * state[1, p] + ahead_m * state[4, p] + upwind_m * state[7, p]
        z = z0 + span_m * state[2, p] + ahead_m * state[5, p] + upwind_m * state[8, p]
        row = np.floor(min(max((x - near_m) * per_row, 0.0), rows - 1.0))
        cells[p] = row * columns + min(max((y / x - left) * per_column + 0.5, 0.0), columns - 1.0)
        slopes[p] = z / x
    for p in range(count):
        seen[p] = slopes[p] >= slope[np.uint32(cells[p])]
