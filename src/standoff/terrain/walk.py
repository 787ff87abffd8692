"""Kernels that follow short straight legs through a mosaic, one cell at a time.

Along a straight line the bilinear surface is a parabola in each cell. A leg therefore becomes a
list of *spans*, each with its two end heights and the bulge between them, and nothing is sampled.
"""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, kernel, kernel_part

_BLOCK_BITS = 8
BLOCK_CELLS = 1 << _BLOCK_BITS
LAND, SEA, VOID, UNCOVERED = 0, 1, 2, 3

# A cell is looked up this share of a leg past its border, so rounding cannot choose the one behind.
_NUDGE = 1e-7
LEGS_PER_TASK = 256


class Frames(NamedTuple):
    """Where each raster lies, in order of priority."""

    projection: Ints
    map_to_post: Floats  # six affine coefficients
    extent: Floats  # least and greatest column, least and greatest row
    period: Floats
    centre_x: Floats
    first_block: Ints
    blocks_across: Ints


class Legs(NamedTuple):
    """Straight legs between knots."""

    knots_xy: Floats  # by projection, knot and axis
    start_knot: Ints
    end_knot: Ints
    start_m: Floats
    end_m: Floats


class Spans(NamedTuple):
    """The surface along legs. Each span starts where the one before it ends."""

    end_m: Floats
    start_amsl_m: Floats
    end_amsl_m: Floats
    bulge_m: Floats  # height at the middle, above the chord
    surface: Ints


@kernel_part
def _clip(start: float, step: float, low: float, high: float) -> tuple[float, float]:
    if step == 0:
        return (0.0, 1.0) if low <= start <= high else (1.0, 0.0)
    to_low, to_high = (low - start) / step, (high - start) / step
    return max(min(to_low, to_high), 0.0), min(max(to_low, to_high), 1.0)


@kernel_part
def find_crossings(frames: Frames, legs: Legs, leg: int, found: Floats) -> int:
    """Note each raster that a leg crosses: start and step in post coordinates, entry, exit, index."""
    count = 0
    for raster in range(len(frames.projection)):
        projection = frames.projection[raster]
        x, y = (
            legs.knots_xy[projection, legs.start_knot[leg], 0],
            legs.knots_xy[projection, legs.start_knot[leg], 1],
        )
        dx = legs.knots_xy[projection, legs.end_knot[leg], 0] - x
        dy = legs.knots_xy[projection, legs.end_knot[leg], 1] - y
        if not math.isfinite(dx + dy):
            continue
        period, first_turn, last_turn = frames.period[raster], 0, 0
        if period > 0:
            # A leg over the edge of a worldwide raster leaves on one side and enters on the other.
            dx -= np.rint(dx / period) * period
            first_turn = int(np.rint((frames.centre_x[raster] - x - max(dx, 0.0)) / period))
            last_turn = int(np.rint((frames.centre_x[raster] - x - min(dx, 0.0)) / period))
        m, extent = frames.map_to_post, frames.extent
        for turn in range(first_turn, last_turn + 1):
            column = m[raster, 0] * (x + turn * period) + m[raster, 1] * y + m[raster, 2]
            row = m[raster, 3] * (x + turn * period) + m[raster, 4] * y + m[raster, 5]
            across, down = m[raster, 0] * dx + m[raster, 1] * dy, m[raster, 3] * dx + m[raster, 4] * dy
            enter_x, leave_x = _clip(column, across, extent[raster, 0], extent[raster, 1])
            enter_y, leave_y = _clip(row, down, extent[raster, 2], extent[raster, 3])
            enter, leave = max(enter_x, enter_y), min(leave_x, leave_y)
            if enter < leave:
                found[count, 0], found[count, 1], found[count, 2], found[count, 3] = column, row, across, down
                found[count, 4], found[count, 5], found[count, 6] = enter, leave, raster
                count += 1
    return count


@kernel
def most_spans(found: Floats, crossing: int) -> int:
    """How many spans a raster may add to a leg's first."""
    enter, leave = found[crossing, 4], found[crossing, 5]
    count = int(enter > 0) + int(leave < 1)
    for axis in range(2):
        start, step = found[crossing, axis], found[crossing, axis + 2]
        count += abs(int(start + step * leave) - int(start + step * enter))
    return count


@kernel
def survey(frames: Frames, legs: Legs, chosen: Ints, wanted: Bools) -> tuple[Ints, Ints]:
    """Mark the blocks that the chosen legs need. Gives each leg's most spans, and one of its blocks or −1."""
    span_counts = np.ones(len(chosen), np.int64)
    some_block = np.full(len(chosen), -1, np.int64)
    found = np.empty((2 * len(frames.projection), 7))
    for index in range(len(chosen)):
        for crossing in range(find_crossings(frames, legs, chosen[index], found)):
            column, row, across, down = (
                found[crossing, 0],
                found[crossing, 1],
                found[crossing, 2],
                found[crossing, 3],
            )
            enter, leave, raster = found[crossing, 4], found[crossing, 5], int(found[crossing, 6])
            span_counts[index] += most_spans(found, crossing)
            pieces = int(max(abs(across), abs(down)) * (leave - enter) / 32) + 1
            for piece in range(pieces):
                near = enter + (leave - enter) * piece / pieces
                far = enter + (leave - enter) * (piece + 1) / pieces
                for corner in range(4):
                    block_column = int(column + across * (near if corner & 1 else far)) // BLOCK_CELLS
                    block_row = int(row + down * (near if corner & 2 else far)) // BLOCK_CELLS
                    block = (
                        frames.first_block[raster] + block_row * frames.blocks_across[raster] + block_column
                    )
                    wanted[block] = True
                    some_block[index] = block
    return span_counts, some_block


@kernel_part
def _cell_exit(start: float, step: float, cell: int) -> float:
    if step == 0:
        return 1.0
    return (cell + (step > 0) - start) / step


@kernel_part
def walk_leg(
    frames: Frames,
    slots: Ints,
    pool: Floats,
    found: Floats,
    crossings: int,
    start_m: float,
    length_m: float,
    sea_amsl_m: float,
    outside_is_sea: bool,
    spans: Spans,
    first: int,
    stop: int,
) -> None:
    here, first_block, blocks_across = 0.0, frames.first_block, frames.blocks_across
    end_m, starts_m, ends_m, bulges_m, surfaces = spans
    for span in range(first, stop):
        # Room that is left over is filled with spans of no length.
        probe = min(here + _NUDGE, 1 - _NUDGE)
        there, surface = 1.0, UNCOVERED
        start_amsl_m = end_amsl_m = np.nan
        bulge_m = 0.0
        for crossing in range(crossings):
            if probe < found[crossing, 4]:
                there = min(there, found[crossing, 4])
                continue
            if probe > found[crossing, 5]:
                continue
            column, row, across, down = (
                found[crossing, 0],
                found[crossing, 1],
                found[crossing, 2],
                found[crossing, 3],
            )
            left, top = int(column + across * probe), int(row + down * probe)
            there = min(
                there, found[crossing, 5], _cell_exit(column, across, left), _cell_exit(row, down, top)
            )
            raster = int(found[crossing, 6])
            block = first_block[raster] + (top >> _BLOCK_BITS) * blocks_across[raster] + (left >> _BLOCK_BITS)
            slot, i, j = np.uint32(slots[block]), top & (BLOCK_CELLS - 1), left & (BLOCK_CELLS - 1)
            base = float(pool[slot, i, j])
            by_column, by_row = pool[slot, i, j + 1] - base, pool[slot, i + 1, j] - base
            twist = pool[slot, i + 1, j + 1] - base - by_column - by_row
            if math.isnan(twist):
                surface = VOID
                continue
            there = max(there, probe)
            u, v = column + across * here - left, row + down * here - top
            du, dv = across * (there - here), down * (there - here)
            start_amsl_m = base + by_column * u + by_row * v + twist * u * v
            end_amsl_m = base + by_column * (u + du) + by_row * (v + dv) + twist * (u + du) * (v + dv)
            bulge_m = -twist * du * dv / 4
            level = by_column == 0 and by_row == 0 and twist == 0
            surface = SEA if level and abs(base - sea_amsl_m) < 1e-3 else LAND
            break
        if surface == UNCOVERED and outside_is_sea:
            start_amsl_m, end_amsl_m, surface = sea_amsl_m, sea_amsl_m, SEA
        here = 1.0 if span == stop - 1 else max(there, probe)
        end_m[span] = start_m + length_m * here
        starts_m[span], ends_m[span] = start_amsl_m, end_amsl_m
        bulges_m[span], surfaces[span] = bulge_m, surface


@kernel
def walk(
    tasks: Ints,
    frames: Frames,
    slots: Ints,
    pool: Floats,
    legs: Legs,
    chosen: Ints,
    offsets: Ints,
    sea_amsl_m: float,
    outside_is_sea: bool,
    spans: Spans,
) -> None:
    """Write the chosen legs' spans. In each cell the first raster with heights there wins."""
    for task in tasks:
        found = np.empty((2 * len(frames.projection), 7))
        for index in range(task * LEGS_PER_TASK, min((task + 1) * LEGS_PER_TASK, len(chosen))):
            leg = chosen[index]
            crossings = find_crossings(frames, legs, leg, found)
            start_m, length_m = legs.start_m[leg], legs.end_m[leg] - legs.start_m[leg]
            first, stop = offsets[leg], offsets[leg + 1]
            walk_leg(
                frames,
                slots,
                pool,
                found,
                crossings,
                start_m,
                length_m,
                sea_amsl_m,
                outside_is_sea,
                spans,
                first,
                stop,
            )
