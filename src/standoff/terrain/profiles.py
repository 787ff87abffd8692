"""The surface along many paths, and what is read off it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, Real, kernel, parallel_kernel, prange
from standoff.physics.constants import EARTH_RADIUS_M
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
        curvature = 1 / (2 * k_factor * EARTH_RADIUS_M)
        return Horizon(*_horizon(self.offsets, self.spans, antennas, curvature, float(raise_land_m)))

    def fan(self, antenna_amsl_m: float, k_factor: float, range_m: Floats) -> Fan:
        """The view at the same rising ranges on every path."""
        curvature = 1 / (2 * k_factor * EARTH_RADIUS_M)
        return Fan(*_fan(self.offsets, self.spans, float(antenna_amsl_m), curvature, range_m.astype(float)))

    def running_horizon(
        self, antenna_amsl_m: float, k_factor: float, first_m: float, step_m: float, slope: Floats, rows: Ints
    ) -> None:
        """Into `slope[rows]`: the greatest slope of known terrain up to each of some evenly spaced ranges."""
        _running_horizon(
            self.offsets,
            self.spans,
            float(antenna_amsl_m),
            1 / (2 * k_factor * EARTH_RADIUS_M),
            first_m,
            step_m,
            slope,
            rows,
        )

    def gaps(self) -> Gaps:
        return Gaps(*_gaps(self.offsets, self.spans))

    def outline(self, bins: int) -> Outline:
        return Outline(*_outline(self.offsets, self.spans, self.length_m, bins))


@kernel
def _height_in_span(spans: Spans, span: int, share: float) -> float:
    start_m = float(spans.start_amsl_m[span])
    return float(start_m + (spans.end_amsl_m[span] - start_m + 4 * spans.bulge_m[span] * (1 - share)) * share)


@kernel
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
        start_m, end_m = float(spans.start_amsl_m[span]), float(spans.end_amsl_m[span])
        ceiling_m = max(start_m, end_m) + max(spans.bulge_m[span], 0.0) - eye_m - curvature * near_m**2
        if near_m > 0 and ceiling_m < min(best * near_m, best * far_m):
            continue
        # With z = a + b·x + c·x², the slope (z − eye)/x − curvature·x may peak inside the span.
        width_m = far_m - near_m
        c = -4 * spans.bulge_m[span] / width_m**2
        a = start_m - (end_m - start_m) / width_m * near_m + c * near_m * far_m
        peak_m = math.sqrt((a - eye_m) / (c - curvature)) if a < eye_m and c < curvature else far_m
        for x_m in (near_m, min(max(peak_m, near_m), far_m), far_m):
            height_m = _height_in_span(spans, span, (x_m - near_m) / width_m)
            slope = (height_m - eye_m) / x_m - curvature * x_m
            if x_m > 0 and slope > best:
                best, crest_m, crest_amsl_m = slope, x_m, height_m
    return best, crest_m, crest_amsl_m


@parallel_kernel
def _horizon(
    offsets: Ints, spans: Spans, antenna_amsl_m: Floats, curvature: float, raise_land_m: float
) -> tuple[Floats, Floats, Floats]:
    paths = len(offsets) - 1
    slope, range_m, amsl_m = np.empty(paths), np.empty(paths), np.empty(paths)
    for path in prange(paths):
        slope[path], range_m[path], amsl_m[path] = _path_horizon(
            spans, offsets[path], offsets[path + 1], antenna_amsl_m[path], curvature, raise_land_m
        )
    return slope, range_m, amsl_m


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


@parallel_kernel
def _running_horizon(
    offsets: Ints,
    spans: Spans,
    antenna_amsl_m: float,
    curvature: float,
    first_m: float,
    step_m: float,
    slope: Floats,
    rows: Ints,
) -> None:
    end_m, start_amsl_m, end_amsl_m, bulge_m, surface = spans
    for path in prange(len(rows)):
        row, ring, near_m, best = slope[rows[path]], 0, 0.0, -1e6
        for span in range(offsets[path], offsets[path + 1]):
            far_m = end_m[span]
            while ring < len(row) and first_m + ring * step_m < far_m:
                row[ring] = best
                ring += 1
            if surface[span] < VOID and far_m > 0:
                middle_m = (near_m + far_m) / 2
                over_middle_m = (
                    (start_amsl_m[span] + end_amsl_m[span]) / 2
                    + bulge_m[span]
                    - antenna_amsl_m
                    - curvature * middle_m**2
                )
                over_end_m = end_amsl_m[span] - antenna_amsl_m - curvature * far_m**2
                if over_middle_m > best * middle_m or over_end_m > best * far_m:
                    best = max(over_middle_m / middle_m, over_end_m / far_m)
            near_m = far_m
        row[ring:] = best
