"""The running horizon along thousands of rays from one antenna.

The rays advance together, a leg at a time. Most terrain lies under the horizon that a ray has reached
already, which the highest post of a patch shows without a walk through its cells.
"""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, allocating_part, kernel, kernel_part
from standoff.physics.earth import curvature_per_m
from standoff.physics.threads import in_threads
from standoff.terrain.blocks import PATCH_CELLS
from standoff.terrain.geodesy import destination
from standoff.terrain.mosaic import Terrain, leg_length_m
from standoff.terrain.profiles import may_obstruct, steepest
from standoff.terrain.walk import BLOCK_CELLS, VOID, Frames, Legs, Spans, find_crossings, most_spans, walk_leg

# Knots are exact at bearings this far apart. A cubic between them errs by 3 mm in 100 km.
_EXACT_EVERY_DEG = 2.0
_RAYS_PER_TASK = 64
_PATCHES = BLOCK_CELLS // PATCH_CELLS
# Lower than any terrain, and finite so that it can be interpolated.
_NO_HORIZON, NO_GAP_M = -1e6, 1e30


class Horizons(NamedTuple):
    """The greatest slope of known terrain, up to the start of each of the equal steps that cut a leg.

    On leg `i` of ray `j` it is the greater of `slope[i, j]` and the step's entry in `rises[rise[i, j]]`.
    """

    slope: Floats
    rise: Ints
    rises: Floats
    gap_m: Floats  # where each ray first meets unknown terrain
    leg_m: float


class _Ground(NamedTuple):
    slots: Ints
    pool: Floats
    tops: Floats
    sea_amsl_m: float
    outside_is_sea: bool


class _Knots(NamedTuple):
    """The ends of the legs at a few bearings, and how to interpolate each ray between them."""

    frames: Frames
    exact_xy: Floats  # by projection, range, bearing and axis
    nearest: Ints
    weights: Floats


class _Front(NamedTuple):
    """By ray: the horizon so far, its steps on the present leg if it rose there, and the first gap."""

    slope: Floats
    steps: Floats
    rose: Bools
    gap_m: Floats


def trace_horizons(
    terrain: Terrain,
    lat: float,
    lon: float,
    amsl_m: float,
    k_factor: float,
    bearing_deg: Floats,
    length_m: Floats,
    near_m: float,
    step_m: float,
) -> Horizons:
    """Bearings must rise. No steps are kept before `near_m`, and none is longer than `step_m`."""
    count, leg_m = len(bearing_deg), float(leg_length_m(lat, length_m.max()))
    leg_count, step_count = int(length_m.max() / leg_m) + 1, math.ceil(leg_m / step_m)
    knots = _exact_knots(terrain, lat, lon, bearing_deg, leg_m * np.arange(leg_count + 1))
    front = _Front(
        slope=np.full(count, _NO_HORIZON),
        steps=np.empty((count, step_count), np.float32),
        rose=np.zeros(count, bool),
        gap_m=np.full(count, NO_GAP_M),
    )
    ground, curvature = _ground(terrain), curvature_per_m(k_factor)
    slope, rise = np.empty((leg_count, count), np.float32), np.zeros((leg_count, count), np.uint32)
    # Room for a rise on every leg. Most is never touched, and so takes no memory.
    kept_legs = max(leg_count - int(max(near_m / leg_m - 1, 0)), 0)
    rises = np.empty((1 + kept_legs * count, step_count), np.float32)
    rises[0], rise_count = _NO_HORIZON, 1
    for leg in range(leg_count):
        slope[leg], front.rose[:] = front.slope, False
        legs = _legs(knots, leg, leg_m)
        for chosen in terrain.loaded(knots.frames, legs, np.flatnonzero(length_m >= leg * leg_m)):
            in_threads(
                -(-len(chosen) // _RAYS_PER_TASK),
                2,
                _advance,
                knots.frames,
                ground,
                legs,
                chosen,
                float(amsl_m),
                curvature,
                front,
            )
        if (leg + 1) * leg_m >= near_m:
            risen = np.flatnonzero(front.rose)
            rise[leg, risen] = rise_count + np.arange(len(risen))
            # In its default mode, `take` would go by way of a copy.
            front.steps.take(risen, axis=0, out=rises[rise_count : rise_count + len(risen)], mode="clip")
            rise_count += len(risen)
    return Horizons(slope, rise, rises[:rise_count], front.gap_m, leg_m)


def _ground(terrain: Terrain) -> _Ground:
    cache = terrain.cache
    return _Ground(
        cache.slots, cache.pool, cache.tops, float(terrain.sea_level_m or 0), terrain.outside_is_sea
    )


def _exact_knots(terrain: Terrain, lat: float, lon: float, bearing_deg: Floats, range_m: Floats) -> _Knots:
    exact_deg, nearest, weights = _cubic_weights(bearing_deg)
    lats, lons = destination(lat, lon, exact_deg, range_m[:, None])
    frames, exact_xy = terrain.frames(lats.ravel(), lons.ravel())
    exact_xy = _unwrapped(frames, exact_xy).reshape(len(exact_xy), len(range_m), len(exact_deg), 2)
    return _Knots(frames, exact_xy, nearest, weights)


def _legs(knots: _Knots, leg: int, leg_m: float) -> Legs:
    """One leg of every ray."""
    count = len(knots.nearest)
    knots_xy = np.empty((len(knots.exact_xy), 2 * count, 2))
    _interpolate(knots.exact_xy[:, leg : leg + 2].copy(), knots.nearest, knots.weights, knots_xy)
    rays, start_m = np.arange(count), np.full(count, leg * leg_m)
    return Legs(knots_xy, rays, rays + count, start_m, start_m + leg_m)


def _unwrapped(frames: Frames, knots_xy: Floats) -> Floats:
    """With no jump at the antimeridian, counted from the first knot."""
    for projection, period in set(zip(frames.projection.tolist(), frames.period.tolist(), strict=True)):
        if period:
            x = knots_xy[projection, :, 0]
            x -= np.rint((x - x[0]) / period) * period
    return knots_xy


def _cubic_weights(bearing_deg: Floats) -> tuple[Floats, Ints, Floats]:
    """The exact bearings; and for each ray the first of the four round it, and Lagrange's weights."""
    nearest, t = np.divmod((bearing_deg - bearing_deg[0]) / _EXACT_EVERY_DEG, 1)
    outer, inner = t * (t - 1) / 6, (t + 1) * (t - 2) / 2
    return (
        bearing_deg[0] + _EXACT_EVERY_DEG * np.arange(-1, nearest[-1] + 3),
        nearest.astype(np.int64),
        np.column_stack([outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1)]),
    )


@kernel
def _interpolate(exact_xy: Floats, nearest: Ints, weights: Floats, knots_xy: Floats) -> None:
    for projection in range(len(exact_xy)):
        for end in range(2):
            for ray in range(len(nearest)):
                x = y = 0.0
                for i in range(4):
                    x += weights[ray, i] * exact_xy[projection, end, nearest[ray] + i, 0]
                    y += weights[ray, i] * exact_xy[projection, end, nearest[ray] + i, 1]
                knots_xy[projection, end * len(nearest) + ray, 0] = x
                knots_xy[projection, end * len(nearest) + ray, 1] = y


@kernel_part
def _top_m(
    found: Floats,
    crossing: int,
    start: float,
    end: float,
    first_block: Ints,
    blocks_across: Ints,
    slots: Ints,
    tops: Floats,
) -> float:
    """The highest post of the four patches round a short share of a leg."""
    raster, top_m = int(found[crossing, 6]), -np.inf
    for corner in range(4):
        column = np.uint32(found[crossing, 0] + found[crossing, 2] * (end if corner & 1 else start))
        row = np.uint32(found[crossing, 1] + found[crossing, 3] * (end if corner & 2 else start))
        slot = slots[
            np.uint32(
                first_block[raster] + row // BLOCK_CELLS * blocks_across[raster] + column // BLOCK_CELLS
            )
        ]
        # A block that is not loaded is one that the ray passes by.
        if slot >= 0:
            top_m = max(top_m, tops[slot, row // PATCH_CELLS % _PATCHES, column // PATCH_CELLS % _PATCHES])
    return top_m


@kernel_part
def _cut(found: Floats, crossings: int, start: float, end: float, piece: Floats) -> tuple[int, int]:
    """A share of a leg as a leg of its own. Gives its crossings and its most spans."""
    count, spans = 0, 1
    for crossing in range(crossings):
        enter, leave = max(found[crossing, 4], start), min(found[crossing, 5], end)
        if enter < leave:
            for axis in range(2):
                piece[count, axis] = found[crossing, axis] + found[crossing, axis + 2] * start
                piece[count, axis + 2] = found[crossing, axis + 2] * (end - start)
            piece[count, 4], piece[count, 5] = (
                (enter - start) / (end - start),
                (leave - start) / (end - start),
            )
            piece[count, 6] = found[crossing, 6]
            spans += most_spans(piece, count)
            count += 1
    return count, spans


@allocating_part
def _advance_rays(
    frames: Frames, ground: _Ground, legs: Legs, rays: Ints, eye_m: float, curvature: float, front: _Front
) -> None:
    slots, pool, tops, sea_amsl_m, outside_is_sea = ground
    (slopes, steps, rose, gap_m), first_block, blocks_across = front, frames.first_block, frames.blocks_across
    found, piece = np.empty((2 * len(first_block), 7)), np.empty((2 * len(first_block), 7))
    room = (2 * PATCH_CELLS + 6) * len(found) + 1
    ends_m, surfaces = np.empty(room), np.empty(room, np.int8)
    starts_amsl_m, ends_amsl_m, bulges_m = (
        np.empty(room, np.float32),
        np.empty(room, np.float32),
        np.empty(room, np.float32),
    )
    spans = Spans(ends_m, starts_amsl_m, ends_amsl_m, bulges_m, surfaces)
    for ray in rays:
        crossings, start_m = find_crossings(frames, legs, ray, found), legs.start_m[ray]
        leg_m, best, step, cells = legs.end_m[ray] - start_m, slopes[ray], 0, 0.0
        for crossing in range(crossings):
            cells = max(cells, abs(found[crossing, 2]), abs(found[crossing, 3]))
        pieces, steps_per_m = int(cells / PATCH_CELLS) + 1, steps.shape[1] / leg_m
        share = 1 / pieces
        for index in range(pieces):
            start, end = index * share, min((index + 1) * share, 1.0)
            near_m, far_m = start_m + start * leg_m, start_m + end * leg_m
            crossing = 0
            while crossing < crossings and not (found[crossing, 4] < end and found[crossing, 5] > start):
                crossing += 1
            if crossing < crossings and found[crossing, 4] <= start and found[crossing, 5] >= end:
                top_m = _top_m(found, crossing, start, end, first_block, blocks_across, slots, tops)
                if not may_obstruct(top_m - eye_m, near_m, far_m, curvature, best):
                    continue
            count, span_count = _cut(found, crossings, start, end, piece)
            walk_leg(
                frames,
                slots,
                pool,
                piece,
                count,
                near_m,
                far_m - near_m,
                sea_amsl_m,
                outside_is_sea,
                spans,
                0,
                span_count,
            )
            for span in range(span_count):
                far_m = ends_m[span]
                if surfaces[span] >= VOID:
                    gap_m[ray] = min(gap_m[ray], near_m)
                elif far_m > near_m:
                    first_m, last_m, bulge_m = (
                        starts_amsl_m[span] - eye_m,
                        ends_amsl_m[span] - eye_m,
                        float(bulges_m[span]),
                    )
                    if may_obstruct(max(first_m, last_m) + max(bulge_m, 0.0), near_m, far_m, curvature, best):
                        slope, crest_m = steepest(near_m, far_m, first_m, last_m, bulge_m, curvature)
                        while slope > best and step < min((crest_m - start_m) * steps_per_m, steps.shape[1]):
                            steps[ray, step] = best
                            step += 1
                        best = max(best, slope)
                near_m = far_m
        if best > slopes[ray]:
            slopes[ray], rose[ray] = best, True
            for later in range(step, steps.shape[1]):
                steps[ray, later] = best


@kernel
def _advance(
    tasks: Ints,
    frames: Frames,
    ground: _Ground,
    legs: Legs,
    rays: Ints,
    eye_m: float,
    curvature: float,
    front: _Front,
) -> None:
    # Each batch gets tasks from all round the compass, since open sectors take far longer than hidden ones.
    count = (len(rays) + _RAYS_PER_TASK - 1) // _RAYS_PER_TASK
    for turn in tasks:
        first = turn * 7_919 % count * _RAYS_PER_TASK
        _advance_rays(frames, ground, legs, rays[first : first + _RAYS_PER_TASK], eye_m, curvature, front)
