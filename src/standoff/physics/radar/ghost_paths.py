"""The power of a ghost: an echo that comes back by way of a turbine and something else.

With r the radar, w a turbine and t a target or a second turbine, the paths are r w t w r, r w t r, r t w r and
r t w t r. After Park, Lee and Oh (2026), equations 5 to 8, at the true positions and with bistatic cross-sections.
"""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Floats, Ints, Real, kernel, kernel_part
from standoff.physics.radar.equation import NEAR_SIDELOBE_BEAMS
from standoff.physics.threads import in_threads
from standoff.physics.turbine.cross_section import bounce_rcs_m2, glint_share, nearest_glint_taper_rad

# By path, in the order above: the paper's case with a target and with a turbine, and how often it runs from w to t.
TARGET_CASES, TURBINE_CASES, CROSSINGS = (1, 2, 3, 4), (5, 6, 6, 5), (2, 1, 1, 2)
_FOUR_PI = 4 * math.pi
PAIRS_PER_THREAD = 5_000

# The columns of a reflector: a turbine, or a target, whose radius is 0. Positions are on a plane round the radar.
EAST, NORTH, RANGE, BEARING, FOOT, LENGTH, RADIUS, TAPER, LEEWAY, GLINT = range(10)
STEADY, MOVING, STEADY_LIT, MOVING_LIT, BEAM, HIGH_BEAM = range(10, 16)

# Of what is steady and what moves.
Parts = tuple[float, float]


class Illumination(NamedTuple):
    """The radar, as the kernels need it."""

    sent_mw: float  # Pt·G²·λ²
    wavelength_m: float
    beamwidth_rad: float
    sidelobe: float
    back_share: float
    resolution_m: float
    max_range_m: float
    trip_m: float
    high_beam_m: float
    amsl_m: float
    curvature: float  # 1/2kR


def reflector_rows(
    *,
    range_m: Floats,
    bearing_deg: Floats,
    foot_amsl_m: Real,
    length_m: Real,
    rcs_m2: tuple[Real, Real],
    terrain_shares: tuple[Real, Real] = (1.0, 1.0),
    beam_shares: tuple[Real, Real] = (1.0, 1.0),
    over_radar_m: Real = 0.0,
    radius_m: Real = 0.0,
    taper_rad: Real = 0.0,
    taper_leeway_rad: Real = 0.0,
    glint: Real = 1.0,
) -> Floats:
    """One row each. Cross-sections and the terrain's one-way shares are of the steady and of the moving part.

    A turbine's `rcs_m2` is what it scatters all round, beside `glint` times the glint of an ideal tower. The beam's
    shares are those of the low and of the high beam. `over_radar_m` makes the range a slant range.
    """
    bearing_rad, range_m = np.radians(bearing_deg % 360), np.maximum(range_m, 1.0)
    place = range_m * np.sin(bearing_rad), range_m * np.cos(bearing_rad), np.hypot(range_m, over_radar_m)
    body = foot_amsl_m, length_m, radius_m, taper_rad, taper_leeway_rad, glint
    columns = (*place, bearing_rad, *body, *rcs_m2, *terrain_shares, *beam_shares)
    return np.array(np.broadcast_arrays(*columns), float).T.copy()


@kernel_part
def _rcs_m2(
    radar: Illumination,
    row: Floats,
    from_m: float,
    to_m: float,
    from_amsl_m: float,
    to_amsl_m: float,
    cosine: float,
) -> Parts:
    if row[RADIUS] == 0:
        return row[STEADY], row[MOVING]
    whole_m2 = bounce_rcs_m2(row[RADIUS], row[LENGTH], radar.wavelength_m, from_m, to_m, cosine)
    climbs = (from_amsl_m - row[FOOT]) / from_m + (to_amsl_m - row[FOOT]) / to_m
    climbs -= radar.curvature * (from_m + to_m)
    taper_rad = nearest_glint_taper_rad(row[TAPER], row[LEEWAY], climbs, cosine)
    share = glint_share(taper_rad, row[LENGTH], radar.wavelength_m, from_m, to_m, climbs, cosine)
    # From near by a turbine is no point, and scatters no more than its wall could mirror.
    scattered_m2 = row[STEADY] + row[MOVING]
    moving_m2 = row[MOVING] * whole_m2 / max(scattered_m2, whole_m2)
    return min(whole_m2 * share * row[GLINT] + scattered_m2, whole_m2) - moving_m2, moving_m2


@kernel_part
def passed_on(row: Floats, rcs_m2: Parts, range_m: float) -> Parts:
    """What a reflector passes on between the radar and the other."""
    spreading = _FOUR_PI * range_m**2
    return row[STEADY_LIT] * rcs_m2[0] / spreading, row[MOVING_LIT] * rcs_m2[1] / spreading


@kernel_part
def in_turn(first: Parts, second: Parts) -> Parts:
    """Two bounces, one after the other. The echo is steady only if both are."""
    return first[0] * second[0], first[1] * (second[0] + second[1]) + first[0] * second[1]


@kernel_part
def scaled(parts: Parts, factor: float) -> Parts:
    return parts[0] * factor, parts[1] * factor


@kernel_part
def turn_rad(first_rad: float, second_rad: float) -> float:
    apart_rad = abs(first_rad - second_rad)
    return min(apart_rad, 2 * math.pi - apart_rad)


@kernel_part
def gain_aside(radar: Illumination, beams: float, elevation_share: float) -> float:
    """One way, toward a reflector so many beamwidths beside the axis."""
    main_lobe = math.exp(-4 * math.log(2) * beams**2) if beams < 5 else 0.0
    sidelobe = max(radar.sidelobe / max((beams / NEAR_SIDELOBE_BEAMS) ** 2, 1.0), radar.back_share)
    return max(elevation_share * main_lobe, sidelobe)


@kernel_part
def _received(radar: Illumination, row: Floats, ghost_m: float) -> float:
    shown_m = ghost_m if ghost_m <= radar.max_range_m else ghost_m % radar.trip_m
    return float(row[HIGH_BEAM] if shown_m <= radar.high_beam_m else row[BEAM])


@kernel_part
def _ghost(
    radar: Illumination, parts: Parts, gain: float, ghost_m: float, own_m: float, other_m: float, beams: float
) -> tuple[float, float, float]:
    """A ghost in the resolution cell of either true echo is no false target."""
    is_merged = abs(ghost_m - own_m) < radar.resolution_m or (
        beams < 1 and abs(ghost_m - other_m) < radar.resolution_m
    )
    factor = 0.0 if is_merged else radar.sent_mw * gain / _FOUR_PI
    return parts[0] * factor, parts[1] * factor, ghost_m


@kernel_part
def pair_paths(radar: Illumination, w: Floats, t: Floats, paths: Floats) -> None:
    """Fills in each path's steady and moving power, with no loss between the two, and half its length."""
    east_m, north_m = t[EAST] - w[EAST], t[NORTH] - w[NORTH]
    level_m = max(math.sqrt(east_m**2 + north_m**2), 1e-6)
    rise_m = max(t[FOOT] - w[FOOT] - w[LENGTH], w[FOOT] - t[FOOT] - t[LENGTH], 0.0)
    apart_m, w_m, t_m = math.sqrt(level_m**2 + rise_m**2), w[RANGE], t[RANGE]
    if apart_m <= w[RADIUS] + t[RADIUS]:
        paths[:] = 0.0
        return
    # An upright wall mirrors by the angles in plan.
    w_cosine = -(w[EAST] * east_m + w[NORTH] * north_m) / (math.sqrt(w[EAST] ** 2 + w[NORTH] ** 2) * level_m)
    t_cosine = (t[EAST] * east_m + t[NORTH] * north_m) / (math.sqrt(t[EAST] ** 2 + t[NORTH] ** 2) * level_m)
    w_amsl_m, t_amsl_m = w[FOOT] + w[LENGTH] / 2, t[FOOT] + t[LENGTH] / 2
    by_w = passed_on(w, _rcs_m2(radar, w, w_m, apart_m, radar.amsl_m, t_amsl_m, w_cosine), w_m)
    by_t = passed_on(t, _rcs_m2(radar, t, t_m, apart_m, radar.amsl_m, w_amsl_m, t_cosine), t_m)
    w_back = _rcs_m2(radar, w, apart_m, apart_m, t_amsl_m, t_amsl_m, 1.0)
    t_back = _rcs_m2(radar, t, apart_m, apart_m, w_amsl_m, w_amsl_m, 1.0)
    hop, beams = 1 / (_FOUR_PI * apart_m**2), turn_rad(w[BEARING], t[BEARING]) / radar.beamwidth_rad
    once, half_m = scaled(in_turn(by_w, by_t), hop), (w_m + apart_m + t_m) / 2

    twice = scaled(in_turn(in_turn(by_w, by_w), t_back), hop**2)
    gain = w[BEAM] * _received(radar, w, w_m + apart_m)
    paths[0, 0], paths[0, 1], paths[0, 2] = _ghost(radar, twice, gain, w_m + apart_m, w_m, t_m, beams)
    gain = w[BEAM] * gain_aside(radar, beams, _received(radar, t, half_m))
    paths[1, 0], paths[1, 1], paths[1, 2] = _ghost(radar, once, gain, half_m, w_m, t_m, beams)
    gain = t[BEAM] * gain_aside(radar, beams, _received(radar, w, half_m))
    paths[2, 0], paths[2, 1], paths[2, 2] = _ghost(radar, once, gain, half_m, t_m, w_m, beams)
    twice = scaled(in_turn(in_turn(by_t, by_t), w_back), hop**2)
    gain = t[BEAM] * _received(radar, t, t_m + apart_m)
    paths[3, 0], paths[3, 1], paths[3, 2] = _ghost(radar, twice, gain, t_m + apart_m, t_m, w_m, beams)


def paths_of(radar: Illumination, w: Floats, i: Ints, t: Floats, j: Ints) -> Floats:
    """`pair_paths` for the rows `i` of `w` with the rows `j` of `t`."""
    paths = np.empty((len(i), 4, 3))
    in_threads(len(i), PAIRS_PER_THREAD, _fill_paths, radar, w, i, t, j, paths)
    return paths


@kernel
def _fill_paths(
    pairs: Ints, radar: Illumination, w: Floats, i: Ints, t: Floats, j: Ints, paths: Floats
) -> None:
    for pair in pairs:
        pair_paths(radar, w[i[pair]], t[j[pair]], paths[pair])
