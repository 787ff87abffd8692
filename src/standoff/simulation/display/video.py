"""The receiver's output on a polar grid, and the thresholds that are set on it.

Arrays run by spoke, Doppler channel and ring. Powers are over the mean of the noise.
"""

from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Floats, Ints, kernel, kernel_part, vector_kernel, vector_part
from standoff.simulation.display.grid import SPOKES_PER_BEAM

PATTERN_STEPS_PER_SPOKE = 16
_TRIFLE = 1e-3


class Noise(NamedTuple):
    """Of a square-law detector that averages some looks: one draw for each beamwidth, channel and ring.

    An echo of power S reads (√S + in_phase)² + rest, which is exactly the non-central chi-square of such a detector.
    """

    in_phase: Floats
    rest: Floats

    @classmethod
    def drawn(cls, shape: tuple[int, int, int], looks: int, random: np.random.Generator) -> "Noise":
        in_phase = random.standard_normal(shape, np.float32)
        in_phase *= np.float32(np.sqrt(0.5 / looks))
        if looks == 1:
            # A gamma variate of shape ½ is slow to draw, and is half the square of a normal one.
            return cls(in_phase, np.square(random.standard_normal(shape, np.float32)) / np.float32(2))
        return cls(in_phase, random.standard_gamma(looks - 0.5, shape, np.float32) / np.float32(looks))


class Points(NamedTuple):
    """Echoes on the grid. Each lies in one ring."""

    spoke: Floats
    ring: Ints
    # By echo and channel.
    power: Floats


class Spread(NamedTuple):
    """How a point is spread: by the beam's two-way gain off its axis, and by even side lobes in range."""

    pattern: Floats
    spokes_in_turn: int
    sidelobes: float
    sidelobe_rings: int


class Thresholds(NamedTuple):
    fixed: float
    # A multiple of the mean of the reference cells.
    cfar: float
    reference_cells: int
    guard_cells: int
    # No cell under this passes either.
    lowest: float


@kernel_part
def _gain(spread: Spread, spokes_apart: float) -> float:
    apart = abs(spokes_apart)
    apart = min(apart, abs(spread.spokes_in_turn - apart))
    return float(spread.pattern[int(apart * PATTERN_STEPS_PER_SPOKE + 0.5)])


@vector_kernel
def paint(video: Floats, points: Points, spread: Spread, noise: Noise) -> None:
    """Fills `video` with the echoes, whose powers add, and the noise."""
    spokes, channels, rings = video.shape
    echo, steps = np.zeros((channels, rings), np.float32), np.zeros((channels, rings + 1))
    for spoke in range(spokes):
        near, far = rings, 0
        for point in range(len(points.ring)):
            gain, ring = _gain(spread, spoke - points.spoke[point]), points.ring[point]
            first, stop = max(ring - spread.sidelobe_rings, 0), min(ring + spread.sidelobe_rings + 1, rings)
            for channel in range(channels if first < stop else 0):
                power = gain * points.power[point, channel]
                if power > _TRIFLE:
                    near, far = min(near, first), max(far, stop)
                    steps[channel, first] += spread.sidelobes * power
                    steps[channel, stop] -= spread.sidelobes * power
                    if 0 <= ring < rings:
                        echo[channel, ring] += (1 - spread.sidelobes) * power
        for channel in range(channels):
            line, sidelobes = echo[channel], 0.0
            for ring in range(near, far):
                sidelobes += steps[channel, ring]
                steps[channel, ring] = 0
                line[ring] += max(sidelobes, 0.0)
            steps[channel, far] = 0
            beam, out = spoke // SPOKES_PER_BEAM, video[spoke, channel]
            in_phase, rest = noise.in_phase[beam, channel], noise.rest[beam, channel]
            for ring in range(rings):
                size = np.sqrt(line[ring]) + in_phase[ring]
                out[ring], line[ring] = size * size + rest[ring], 0


def pass_bit(has_cfar: bool, has_map: bool) -> int:
    """The bit that `detect` sets for a cell which passes with these steps."""
    return 1 << (has_cfar + 2 * has_map)


@kernel
def detect(video: Floats, mapped: Floats, limits: Thresholds, passes: Ints, strongest: Floats) -> Ints:
    """Fills `passes` and `strongest`, by spoke and ring. Gives the peaks, as rows of spoke, channel, ring and bits.

    `mapped` is the clutter map's threshold, for each channel or one for all.
    """
    spokes, channels, rings = video.shape
    peaks = [(0, 0, 0, 0)]
    for spoke in range(spokes):
        for channel in range(channels):
            line = video[spoke, channel]
            for ring in range(rings):
                power = line[ring]
                if power > limits.lowest:
                    bits = int(power > limits.fixed) + 2 * int(power > _cfar_threshold(line, ring, limits))
                    if power > mapped[spoke, min(channel, mapped.shape[1] - 1), ring]:
                        bits += 4 * bits
                    if bits:
                        passes[spoke, ring] |= bits
                        strongest[spoke, ring] = max(strongest[spoke, ring], power)
                        if _is_peak(video, spoke, channel, ring, max(limits.guard_cells, 1)):
                            peaks.append((spoke, channel, ring, bits))
    rows = np.empty((len(peaks) - 1, 4), np.int64)
    for row in range(len(rows)):
        rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = peaks[row + 1]
    return rows


@vector_part
def _cfar_threshold(line: Floats, ring: int, limits: Thresholds) -> float:
    """Cell-averaging. A reference cell off the grid counts as noise."""
    before = limits.reference_cells // 2
    near, far = max(ring - limits.guard_cells, 0), ring + limits.guard_cells + 1
    total, missing = 0.0, limits.reference_cells
    for cells in (line[max(near - before, 0) : near], line[far : far + limits.reference_cells - before]):
        missing -= len(cells)
        for cell in range(len(cells)):
            total += cells[cell]
    return limits.cfar * (total + missing) / limits.reference_cells


@kernel_part
def _is_peak(video: Floats, spoke: int, channel: int, ring: int, guard: int) -> bool:
    """The strongest among its guard cells and the next spokes, with a fall to half on all four sides.

    So a level arc or streak of side lobes makes no plots, as with an extractor that tests an echo's shape.
    """
    spokes, _, rings = video.shape
    power = video[spoke, channel, ring]
    half = (power + 1) / 2
    for side in (-1, 1):
        beside = video[(spoke + side) % spokes, channel, ring]
        if beside > power or (beside == power and side < 0):
            return False
        falls_in_bearing = falls_in_range = False
        for step in range(1, SPOKES_PER_BEAM + 1):
            falls_in_bearing |= video[(spoke + side * step) % spokes, channel, ring] < half
        for step in range(1, guard + 2):
            other = video[spoke, channel, ring + side * step] if 0 <= ring + side * step < rings else 0.0
            if other > power and step <= guard:
                return False
            falls_in_range |= other < half
        if not (falls_in_bearing and falls_in_range):
            return False
    return True


@kernel
def strongest_points(peaks: Ints, points: Points, spread: Spread, least: float) -> Ints:
    """The echo that puts most into each peak's cell; −1 if none puts in `least`."""
    strongest = np.empty(len(peaks), np.int64)
    for peak in range(len(peaks)):
        most, strongest[peak] = least, -1
        for point in range(len(points.ring)):
            apart = abs(points.ring[point] - peaks[peak, 2])
            if apart <= spread.sidelobe_rings:
                power = points.power[point, peaks[peak, 1]] * (spread.sidelobes if apart else 1.0)
                power *= _gain(spread, peaks[peak, 0] - points.spoke[point])
                if power > most:
                    most, strongest[peak] = power, point
    return strongest
