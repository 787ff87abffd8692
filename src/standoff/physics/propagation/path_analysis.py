"""What ITU-R P.452-18 reads off a terrain profile (its attachment 2). None of it depends on frequency."""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Floats, Ints, Real, kernel, kernel_part
from standoff.physics.threads import in_threads

COASTAL_LAND, INLAND, SEA = 1, 2, 3
# Ground cover this near an antenna does not count as an obstacle.
_CLEARING_M = 50.0
_PATHS_PER_THREAD = 500


class Paths(NamedTuple):
    """Profiles of at least three points. Path `i` is `first[i]:stop[i]`, so paths may share points."""

    first: Ints
    stop: Ints
    distance_m: Floats  # from 0, rising
    ground_amsl_m: Floats
    cover_m: Floats
    zone: Ints

    @property
    def length_m(self) -> Floats:
        return self.distance_m[self.stop - 1]

    def take(self, chosen: Ints) -> "Paths":
        return self._replace(first=self.first[chosen], stop=self.stop[chosen])


class Obstruction(NamedTuple):
    """For the delta-Bullington method. An edge is its diffraction parameter ν times √λ."""

    real_edge: Floats
    smooth_edge: Floats
    tx_base_amsl_m: Floats  # of the smooth surface under each end
    rx_base_amsl_m: Floats
    sea_share: Floats


class Horizons(NamedTuple):
    """For ducting and troposcatter."""

    tx_angle_rad: Floats
    rx_angle_rad: Floats
    tx_range_m: Floats
    rx_range_m: Floats
    tx_effective_height_m: Floats
    rx_effective_height_m: Floats
    roughness_m: Floats
    # Of each end's horizon over the ray to the other end: above zero beyond line of sight.
    tx_excess_slope: Floats
    rx_excess_slope: Floats
    longest_land_m: Floats
    longest_inland_m: Floats


def obstruction(paths: Paths, tx_amsl_m: Real, rx_amsl_m: Real, radius_m: Real) -> Obstruction:
    """The edges and the smooth surface of ITU-R P.452-18, sections 4.2.1 and 4.2.3."""
    ends = _per_path(paths, tx_amsl_m, rx_amsl_m, radius_m)
    out = np.empty((len(paths.first), len(Obstruction._fields)))
    in_threads(len(out), _PATHS_PER_THREAD, _obstructions, paths, ends, out)
    return Obstruction(*out.T)


def horizons(paths: Paths, tx_amsl_m: Real, rx_amsl_m: Real, radius_m: Real) -> Horizons:
    """What sections 4.3 and 4.4 of ITU-R P.452-18 need of each profile."""
    ends = _per_path(paths, tx_amsl_m, rx_amsl_m, radius_m)
    out = np.empty((len(paths.first), len(Horizons._fields)))
    in_threads(len(out), _PATHS_PER_THREAD, _horizons, paths, ends, out)
    return Horizons(*out.T)


def _per_path(paths: Paths, tx_amsl_m: Real, rx_amsl_m: Real, radius_m: Real) -> Floats:
    ends = np.empty((3, len(paths.first)))
    ends[0], ends[1], ends[2] = tx_amsl_m, rx_amsl_m, radius_m
    return ends


@kernel_part
def _fitted_line(x: Floats, z: Floats) -> tuple[float, float]:
    """Heights at both ends of the least-squares line through the ground."""
    area = moment = 0.0
    for i in range(1, len(x)):
        step = x[i] - x[i - 1]
        area += step * (z[i] + z[i - 1]) / 2
        moment += step * (z[i] * (2 * x[i] + x[i - 1]) + z[i - 1] * (x[i] + 2 * x[i - 1])) / 6
    return (4 * area * x[-1] - 6 * moment) / x[-1] ** 2, (6 * moment - 2 * area * x[-1]) / x[-1] ** 2


@kernel_part
def _share_of_point_m(x: Floats, i: int) -> float:
    """A point's zone reaches half way to its neighbours."""
    return float(x[min(i + 1, len(x) - 1)] - x[max(i - 1, 0)]) / 2


@kernel_part
def _edge(
    x: Floats, z: Floats, cover: Floats, weight: float, tx_m: float, rx_m: float, radius_m: float
) -> float:
    """Bullington's equivalent edge (section 4.2.1). With `weight` 0 the ground is level at zero."""
    length, climb = x[-1], (rx_m - tx_m) / x[-1]
    from_tx = from_rx = signed_square = -np.inf
    for i in range(1, len(x) - 1):
        back = length - x[i]
        top = z[i] + (cover[i] if min(x[i], back) >= _CLEARING_M - 1e-6 else 0.0)
        over_ray = weight * top + x[i] * back / (2 * radius_m) - tx_m - climb * x[i]
        scaled = over_ray / (x[i] * back)
        from_tx, from_rx = max(from_tx, scaled * back), max(from_rx, scaled * x[i])
        signed_square = max(signed_square, scaled * abs(over_ray))
    # The rays that graze the terrain from both ends meet at the edge, where ν²λ = 2·d·α₁·α₂.
    return (
        math.sqrt(2 * length * from_tx * from_rx) if from_tx > 0 else -math.sqrt(-2 * length * signed_square)
    )


@kernel_part
def _obstruction(
    x: Floats, z: Floats, cover: Floats, zone: Ints, tx_m: float, rx_m: float, radius_m: float, out: Floats
) -> None:
    length, climb = x[-1], (rx_m - tx_m) / x[-1]
    tx_base, rx_base = _fitted_line(x, z)
    highest = from_tx = from_rx = -np.inf
    for i in range(1, len(x) - 1):
        over_ray = z[i] - tx_m - climb * x[i]
        if over_ray > 0:
            highest = max(highest, over_ray)
            from_tx, from_rx = max(from_tx, over_ray / x[i]), max(from_rx, over_ray / (length - x[i]))
    if highest > 0:
        tx_base -= highest * from_tx / (from_tx + from_rx)
        rx_base -= highest * from_rx / (from_tx + from_rx)
    tx_base, rx_base = min(tx_base, z[0]), min(rx_base, z[-1])
    sea_m = 0.0
    for i in range(len(x)):
        if zone[i] == SEA:
            sea_m += _share_of_point_m(x, i)
    out[0] = _edge(x, z, cover, 1.0, tx_m, rx_m, radius_m)
    out[1] = _edge(x, z, cover, 0.0, tx_m - tx_base, rx_m - rx_base, radius_m)
    out[2], out[3], out[4] = tx_base, rx_base, min(sea_m / length, 1.0)


@kernel_part
def _horizon(
    x: Floats, z: Floats, zone: Ints, tx_m: float, rx_m: float, radius_m: float, out: Floats
) -> None:
    length, climb = x[-1], (rx_m - tx_m) / x[-1]
    from_tx = from_rx = nearest_miss = -np.inf
    tx_point = rx_point = tightest = 1
    for i in range(1, len(x) - 1):
        back = length - x[i]
        over_ray = z[i] + x[i] * back / (2 * radius_m) - tx_m - climb * x[i]
        scaled = over_ray / (x[i] * back)
        if scaled * back > from_tx:
            from_tx, tx_point = scaled * back, i
        if scaled * x[i] >= from_rx:
            from_rx, rx_point = scaled * x[i], i
        if scaled * abs(over_ray) >= nearest_miss:
            nearest_miss, tightest = scaled * abs(over_ray), i
    if from_tx <= 0:
        tx_point = rx_point = tightest
    droop = length / (2 * radius_m)
    out[0], out[1] = (
        math.atan(max(from_tx, 0.0) + climb - droop),
        math.atan(max(from_rx, 0.0) - climb - droop),
    )
    out[2], out[3] = x[tx_point], length - x[rx_point]
    tx_base, rx_base = _fitted_line(x, z)
    tx_base, rx_base = min(tx_base, z[0]), min(rx_base, z[-1])
    roughness = -np.inf
    for i in range(min(tx_point, rx_point), max(tx_point, rx_point) + 1):
        roughness = max(roughness, z[i] - tx_base - (rx_base - tx_base) * x[i] / length)
    out[4], out[5], out[6], out[7] = tx_m - tx_base, rx_m - rx_base, roughness, from_tx
    land_m = inland_m = longest_land_m = longest_inland_m = 0.0
    for i in range(len(x)):
        land_m = land_m + _share_of_point_m(x, i) if zone[i] != SEA else 0.0
        inland_m = inland_m + _share_of_point_m(x, i) if zone[i] == INLAND else 0.0
        longest_land_m, longest_inland_m = max(longest_land_m, land_m), max(longest_inland_m, inland_m)
    out[8], out[9], out[10] = from_rx, longest_land_m, longest_inland_m


@kernel
def _obstructions(tasks: Ints, paths: Paths, ends: Floats, out: Floats) -> None:
    for i in tasks:
        a, b = paths.first[i], paths.stop[i]
        x, z = paths.distance_m[a:b], paths.ground_amsl_m[a:b]
        _obstruction(x, z, paths.cover_m[a:b], paths.zone[a:b], ends[0, i], ends[1, i], ends[2, i], out[i])


@kernel
def _horizons(tasks: Ints, paths: Paths, ends: Floats, out: Floats) -> None:
    for i in tasks:
        a, b = paths.first[i], paths.stop[i]
        x, z = paths.distance_m[a:b], paths.ground_amsl_m[a:b]
        _horizon(x, z, paths.zone[a:b], ends[0, i], ends[1, i], ends[2, i], out[i])
