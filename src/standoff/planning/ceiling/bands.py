"""The bands of a ceiling map, lowered by one radar after another.

The loops choose values rather than branch, so that they run several cells at a time.
"""

from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, allocating_part, kernel, kernel_part
from standoff.physics.threads import in_threads
from standoff.planning.ceiling.sweep import Viewshed

BANDS = ("hidden_height_agl_m", "zone_limit_agl_m", "link_limit_agl_m", "governing", "limit_agl_m")
HIDDEN, ZONE, LINK, GOVERNING, LIMIT = range(5)


class Bands:
    def __init__(self, rows: int, columns: int, counts_sight: bool) -> None:
        self._values = np.empty((len(BANDS), rows, columns), np.float32)
        # Where a gap leaves the hidden height a lower bound.
        self._is_bound = np.zeros((rows, columns), bool)
        self._counts_sight = counts_sight

    def blank(self, top: int, left: int, ground_amsl_m: Floats) -> None:
        """No limit where the ground is known."""
        free_m = ground_amsl_m + np.float32(np.inf)
        self.lower(top, left, Viewshed(free_m, free_m, np.zeros(free_m.shape, bool)), 0, is_first=True)

    def lower(self, top: int, left: int, zoned: Viewshed, number: int, is_first: bool) -> None:
        """To one radar's limits, from `apply_zones`. The first on its cells blanks them in the same pass."""
        in_threads(
            len(zoned[0]),
            32,
            _lower,
            self._values,
            self._is_bound,
            zoned,
            top,
            left,
            number,
            is_first,
            self._counts_sight,
        )

    def finished(self) -> Floats:
        self._values[HIDDEN][self._is_bound] = np.nan
        return self._values


class ShownRanges(NamedTuple):
    """A radar shows the first `max_range_m` of each trip of its pulses, out to `farthest_m`."""

    max_range_m: float
    trip_m: float
    farthest_m: float


@kernel
def apply_zones(
    tasks: Ints,
    view: Viewshed,
    ground_m: Floats,
    rules: Floats,
    antenna_m: float,
    curvature: float,
    shown: ShownRanges,
) -> None:
    """Puts the zones' limit in place of the view's ranges, and lifts the hidden height where nothing is shown."""
    hidden_m, ranges_m, _ = view
    for row in tasks:
        _zone_row(hidden_m[row], ranges_m[row], ground_m[row], rules, antenna_m, curvature, shown)


@allocating_part
def _zone_row(
    hidden_m: Floats,
    limit_m: Floats,
    ground_m: Floats,
    rules: Floats,
    antenna_m: float,
    curvature: float,
    shown: ShownRanges,
) -> None:
    range_m, never, count = limit_m.copy(), np.float32(np.inf), len(limit_m)
    for j in range(count):
        limit_m[j] = never
    for zone in range(len(rules)):
        outer_m, slope = np.float32(rules[zone, 0]), rules[zone, 1]
        if np.isnan(slope):
            for j in range(count):
                limit_m[j] = np.float32(0) if range_m[j] <= outer_m else limit_m[j]
            continue
        for j in range(count):
            under_beam_m = np.float32(antenna_m + (slope + curvature * range_m[j]) * range_m[j] - ground_m[j])
            free_m = under_beam_m if under_beam_m > hidden_m[j] else hidden_m[j]
            limit_m[j] = free_m if (range_m[j] <= outer_m) & (free_m < limit_m[j]) else limit_m[j]
    for j in range(count):
        hidden_m[j] += never if range_m[j] > shown.farthest_m else np.float32(0)
    if shown.max_range_m < shown.farthest_m:
        for j in range(count):
            hidden_m[j] += never if range_m[j] % shown.trip_m > shown.max_range_m else np.float32(0)


@kernel_part
def _lower_row(
    bands: Floats,
    is_bound: Bools,
    part: Viewshed,
    top: int,
    left: int,
    i: int,
    number: int,
    is_first: bool,
    counts_sight: bool,
) -> None:
    row, (hidden_m, zone_m, past_gap) = top + np.int64(i), (part[0][i], part[1][i], part[2][i])
    hidden, zone = bands[HIDDEN, row, left:], bands[ZONE, row, left:]
    governing, limit, bound = bands[GOVERNING, row, left:], bands[LIMIT, row, left:], is_bound[row, left:]
    count = len(hidden_m)
    if is_first:
        for band in range(len(bands)):
            values, blank = bands[band, row, left:], np.float32(0 if band == GOVERNING else np.inf)
            for j in range(count):
                values[j] = np.float32(np.nan) if np.isnan(hidden_m[j]) else blank
    for j in range(count):
        governs = (hidden_m[j] < hidden[j]) | ((hidden_m[j] == hidden[j]) & (not past_gap[j]))
        hidden[j], bound[j] = hidden_m[j] if governs else hidden[j], past_gap[j] if governs else bound[j]
    for j in range(count):
        zone[j] = zone_m[j] if zone_m[j] < zone[j] else zone[j]
    for j in range(count):
        own_m = hidden_m[j] if counts_sight & (hidden_m[j] < zone_m[j]) else zone_m[j]
        governs = own_m < limit[j]
        limit[j], governing[j] = (
            own_m if governs else limit[j],
            np.float32(number) if governs else governing[j],
        )


@kernel
def _lower(
    tasks: Ints,
    bands: Floats,
    is_bound: Bools,
    part: Viewshed,
    top: int,
    left: int,
    number: int,
    is_first: bool,
    counts_sight: bool,
) -> None:
    for i in tasks:
        _lower_row(bands, is_bound, part, top, left, i, number, is_first, counts_sight)
