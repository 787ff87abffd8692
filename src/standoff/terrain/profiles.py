"""The surface along many paths, and what is read off it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, Real, kernel, kernel_part
from standoff.physics.earth import curvature_per_m
from standoff.physics.threads import in_threads
from standoff.terrain.walk import LAND, VOID, Spans


class Horizon(NamedTuple):
    """The known point of each path that stands highest as seen from its start."""

    slope: Floats  # −inf if no terrain is known
    range_m: Floats
    amsl_m: Floats


class Gaps(NamedTuple):
    """Unknown terrain on each path. The first stretch of it is NaN where there is none."""

    start_m: Floats
    end_m: Floats
    surface: Ints
    total_m: Floats


class Outline(NamedTuple):
    """Each path cut into equal bins, by the highest point in each; NaN in a bin with a gap."""

    range_m: Floats
    amsl_m: Floats


class Fan(NamedTuple):
    """By path and range: the ground there, and the terrain before it as seen from the start."""

    amsl_m: Floats
    surface: Ints
    horizon_slope: Floats  # of known terrain
    past_gap: Bools


@dataclass(frozen=True)
class Profiles:
    """Path `i` owns the spans from `offsets[i]` to `offsets[i + 1]`."""

    offsets: Ints
    spans: Spans
    length_m: Floats

    def horizon(self, antenna_amsl_m: Real, k_factor: float, raise_land_m: float = 0.0) -> Horizon:
        """The exact greatest slope from an antenna over each path's start."""
        antennas = np.broadcast_to(antenna_amsl_m, self.length_m.shape).astype(float)
        curvature = curvature_per_m(k_factor)
        out = np.empty((3, len(antennas)))
        in_threads(
            len(antennas),
            50,
            _horizon,
            self.offsets,
            self.spans,
            antennas,
            curvature,
            float(raise_land_m),
            out,
        )
        return Horizon(*out)

    def fan(self, antenna_amsl_m: float, k_factor: float, range_m: Floats) -> Fan:
        """The view at the same rising ranges on every path."""
        curvature = curvature_per_m(k_factor)
        return Fan(*_fan(self.offsets, self.spans, float(antenna_amsl_m), curvature, range_m.astype(float)))

    def gaps(self) -> Gaps:
        return Gaps(*_gaps(self.offsets, self.spans))

    def outline(self, bins: int) -> Outline:
        return Outline(*_outline(self.offsets, self.spans, self.length_m, bins))


@kernel_part
def _height_in_span(spans: Spans, span: int, share: float) -> float:
    start_m = float(spans.start_amsl_m[span])
    return float(start_m + (spans.end_amsl_m[span] - start_m + 4 * spans.bulge_m[span] * (1 - share)) * share)


@kernel_part
def may_obstruct(top_m: float, near_m: float, far_m: float, curvature: float, slope: float) -> bool:
    """Whether ground that reaches so far above the eye, between two ranges, could stand over a slope."""
    return near_m == 0 or top_m - curvature * near_m**2 >= min(slope * near_m, slope * far_m)


@kernel_part
def steepest(
    near_m: float, far_m: float, start_m: float, end_m: float, bulge_m: float, curvature: float
) -> tuple[float, float]:
    """The greatest slope in a span whose heights count from the eye, and its range."""
    # With z = a + b·x + c·x², the slope z/x − curvature·x may peak inside the span.
    per_m = 1 / (far_m - near_m)
    c = -4 * bulge_m * per_m**2
    a = start_m - (end_m - start_m) * per_m * near_m + c * near_m * far_m
    best, crest_m = end_m / far_m - curvature * far_m, far_m
    if near_m > 0 and start_m - curvature * near_m**2 >= best * near_m:
        best, crest_m = start_m / near_m - curvature * near_m, near_m
    if (c - curvature) * far_m**2 < a < (c - curvature) * near_m**2:
        x_m = math.sqrt(a / (c - curvature))
        share = (x_m - near_m) * per_m
        slope = (start_m + (end_m - start_m + 4 * bulge_m * (1 - share)) * share) / x_m - curvature * x_m
        if slope > best:
            best, crest_m = slope, x_m
    return best, crest_m


@kernel_part
def _path_horizon(
    spans: Spans, first: int, stop: int, antenna_amsl_m: float, curvature: float, raise_land_m: float
) -> tuple[float, float, float]:
    best, crest_m, crest_amsl_m = -np.inf, np.nan, np.nan
    far_m = 0.0
    for span in range(first, stop):
        near_m, far_m = far_m, spans.end_m[span]
        if spans.surface[span] >= VOID or far_m <= near_m:
            continue
        eye_m = antenna_amsl_m - (raise_land_m if spans.surface[span] == LAND else 0.0)
        start_m, end_m, bulge_m = (
            spans.start_amsl_m[span] - eye_m,
            spans.end_amsl_m[span] - eye_m,
            spans.bulge_m[span],
        )
        if may_obstruct(max(start_m, end_m) + max(bulge_m, 0.0), near_m, far_m, curvature, best):
            slope, x_m = steepest(near_m, far_m, start_m, end_m, float(bulge_m), curvature)
            if slope > best:
                best, crest_m, crest_amsl_m = slope, x_m, eye_m + (slope + curvature * x_m) * x_m
    return best, crest_m, crest_amsl_m


@kernel
def _horizon(
    tasks: Ints,
    offsets: Ints,
    spans: Spans,
    antenna_amsl_m: Floats,
    curvature: float,
    raise_land_m: float,
    out: Floats,
) -> None:
    for path in tasks:
        out[0, path], out[1, path], out[2, path] = _path_horizon(
            spans, offsets[path], offsets[path + 1], antenna_amsl_m[path], curvature, raise_land_m
        )


@kernel
def _gaps(offsets: Ints, spans: Spans) -> tuple[Floats, Floats, Ints, Floats]:
    paths = len(offsets) - 1
    start_m, end_m = np.full(paths, np.nan), np.full(paths, np.nan)
    surface, total_m = np.zeros(paths, np.int8), np.zeros(paths)
    for path in range(paths):
        far_m = 0.0
        for span in range(offsets[path], offsets[path + 1]):
            near_m, far_m = far_m, spans.end_m[span]
            if spans.surface[span] < VOID:
                continue
            total_m[path] += far_m - near_m
            if math.isnan(start_m[path]):
                start_m[path], end_m[path], surface[path] = near_m, far_m, spans.surface[span]
            elif end_m[path] == near_m and surface[path] == spans.surface[span]:
                end_m[path] = far_m
    return start_m, end_m, surface, total_m


@kernel
def _outline(offsets: Ints, spans: Spans, length_m: Floats, bins: int) -> tuple[Floats, Floats]:
    range_m = np.zeros((len(length_m), bins), np.float32)
    amsl_m = np.zeros((len(length_m), bins), np.float32)
    for path in range(len(length_m)):
        span, last, near_m = offsets[path], offsets[path + 1] - 1, 0.0
        for index in range(bins):
            middle_m, edge_m = length_m[path] * (index + 0.5) / bins, length_m[path] * (index + 1) / bins
            top_m, top_at_m, has_gap, middle_seen = -np.inf, middle_m, False, False
            while True:
                far_m = spans.end_m[span]
                has_gap |= spans.surface[span] >= VOID
                if not middle_seen and (far_m >= middle_m or span == last):
                    middle_seen = True
                    height_m = _height_in_span(spans, span, (middle_m - near_m) / max(far_m - near_m, 1e-9))
                    if height_m >= top_m:
                        top_m, top_at_m = height_m, middle_m
                if far_m >= edge_m or span == last:
                    break
                if spans.end_amsl_m[span] > top_m:
                    top_m, top_at_m = spans.end_amsl_m[span], far_m
                span, near_m = span + 1, far_m
            range_m[path, index], amsl_m[path, index] = top_at_m, np.nan if has_gap else top_m
    return range_m, amsl_m


@kernel
def _fan(
    offsets: Ints, spans: Spans, antenna_amsl_m: float, curvature: float, range_m: Floats
) -> tuple[Floats, Ints, Floats, Bools]:
    shape = (len(offsets) - 1, len(range_m))
    amsl_m, surface = np.empty(shape, np.float32), np.empty(shape, np.int8)
    slope, past_gap = np.empty(shape, np.float32), np.empty(shape, np.bool_)
    for path in range(shape[0]):
        span, last, near_m, best, gap = offsets[path], offsets[path + 1] - 1, 0.0, -1e6, False
        for index in range(shape[1]):
            while spans.end_m[span] < range_m[index] and span < last:
                far_m = spans.end_m[span]
                if spans.surface[span] >= VOID:
                    gap = True
                elif far_m > near_m:
                    middle_m = (near_m + far_m) / 2
                    over_middle = (
                        _height_in_span(spans, span, 0.5) - antenna_amsl_m
                    ) / middle_m - curvature * middle_m
                    best = max(
                        best,
                        over_middle,
                        (spans.end_amsl_m[span] - antenna_amsl_m) / far_m - curvature * far_m,
                    )
                span, near_m = span + 1, far_m
            share = min((range_m[index] - near_m) / max(spans.end_m[span] - near_m, 1e-9), 1.0)
            amsl_m[path, index], surface[path, index] = (
                _height_in_span(spans, span, share),
                spans.surface[span],
            )
            slope[path, index], past_gap[path, index] = best, gap or spans.surface[span] >= VOID
    return amsl_m, surface, slope, past_gap
