"""Picks the pairs of reflectors that can cast a strong ghost, without trying them all.

Partners are taken in groups of neighbours, each split into smaller ones. No member of a group casts a stronger
ghost than the best of each of their figures would at the group's nearest distance and bearing, so most groups need
not be opened.
"""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, kernel, kernel_part
from standoff.physics.decibels import to_db
from standoff.physics.radar.ghost_paths import (
    BEAM,
    BEARING,
    EAST,
    FOOT,
    GLINT,
    HIGH_BEAM,
    LENGTH,
    MOVING,
    MOVING_LIT,
    NORTH,
    PAIRS_PER_THREAD,
    RADIUS,
    RANGE,
    STEADY,
    STEADY_LIT,
    Illumination,
    Parts,
    gain_aside,
    in_turn,
    pair_paths,
    passed_on,
    turn_rad,
)
from standoff.physics.threads import in_threads
from standoff.physics.turbine.cross_section import bounce_rcs_m2

_LEAST_IN_GROUP, _PARTS_OF_GROUP = 4, 4
_APART_M_PER_DB = 400.0


class MostGain(NamedTuple):
    """The most that a receiver passes of a ghost's parts. Inside `full_from_m` it falls as a power of the range."""

    steady: float = 1.0
    moving: float = 1.0
    full_from_m: float = 1.0
    exponent: float = 0.0


class Groups(NamedTuple):
    """The first holds all. Group n is split into groups 4n + 1 to 4n + 4, if there are so many."""

    # Each group's rows are a run of `order`.
    order: Ints
    start: Ints
    stop: Ints
    # The greatest of each column, but at the group's centre.
    best: Floats
    radius_m: Floats
    least: Floats


class _Room(NamedTuple):
    """What a search writes to: the groups to open and their bounds, and the partners that were strong so far."""

    waiting: Ints
    bound_mw: Floats
    tried: Ints
    tried_mw: Floats
    paths: Floats


def grouped(rows: Floats) -> Groups:
    from scipy.spatial import KDTree

    # A well-lit member would spoil the bound of a hidden group, so light counts as a third distance.
    lit_db = np.fmax(to_db(rows[:, STEADY_LIT] + rows[:, MOVING_LIT]), -100)
    places = np.column_stack([rows[:, EAST], rows[:, NORTH], _APART_M_PER_DB * lit_db])
    order = KDTree(places, leafsize=_LEAST_IN_GROUP).indices
    rows, levels = rows[order], [np.array([0, len(rows)])]
    while len(rows) >= _LEAST_IN_GROUP * _PARTS_OF_GROUP ** len(levels):
        levels.append(_halved(_halved(levels[-1])))
    start, stop, best, radius_m, least = map(
        np.concatenate, zip(*(_runs(rows, one) for one in levels), strict=True)
    )
    return Groups(order, start, stop, best, radius_m, least)


def _halved(edges: Ints) -> Ints:
    """As the tree halves its cells."""
    return np.sort(np.append(edges, (edges[:-1] + edges[1:]) // 2))


def _runs(rows: Floats, edges: Ints) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """The columns of `Groups` for the rows between some edges."""
    start, stop = edges[:-1], edges[1:]
    best, least = np.maximum.reduceat(rows, start), np.minimum.reduceat(rows, start)
    centres = (best + least)[:, [EAST, NORTH]] / 2
    best[:, [EAST, NORTH]], best[:, BEARING] = centres, np.arctan2(*centres.T) % (2 * np.pi)
    out_m = np.hypot(*(rows[:, [EAST, NORTH]] - centres.repeat(stop - start, axis=0)).T)
    return start, stop, best, np.maximum.reduceat(out_m, start), least


@kernel_part
def _passed_mw(gain: MostGain, steady_mw: float, moving_mw: float, ghost_m: float) -> float:
    passed_mw = gain.steady * steady_mw + gain.moving * moving_mw
    if ghost_m < gain.full_from_m:
        passed_mw *= (ghost_m / gain.full_from_m) ** gain.exponent
    return passed_mw


@kernel_part
def _most_rcs_m2(radar: Illumination, row: Floats, from_m: float, to_m: float, least_cosine: float) -> Parts:
    if row[RADIUS] == 0:
        return row[STEADY], row[MOVING]
    whole_m2 = max(
        bounce_rcs_m2(row[RADIUS], row[LENGTH], radar.wavelength_m, from_m, to_m, 1.0),
        bounce_rcs_m2(row[RADIUS], row[LENGTH], radar.wavelength_m, from_m, to_m, least_cosine),
    )
    return min(whole_m2 * row[GLINT] + row[STEADY] + row[MOVING], whole_m2), min(row[MOVING], whole_m2)


@kernel_part
def _group_bound_mw(
    radar: Illumination, gain: MostGain, w: Floats, t: Floats, least: Floats, radius_m: float
) -> float:
    """No cross-section grows faster than the distance between the two, so the least distance gives the most."""
    east_m, north_m = t[EAST] - w[EAST], t[NORTH] - w[NORTH]
    centre_m, out_m = math.sqrt(east_m**2 + north_m**2), math.sqrt(t[EAST] ** 2 + t[NORTH] ** 2)
    apart_m = centre_m - radius_m
    if apart_m < 1:
        return math.inf
    wide_rad = math.asin(radius_m / out_m) if radius_m < out_m else math.pi
    aside_rad = max(turn_rad(w[BEARING], t[BEARING]) - wide_rad, 0.0)
    # The least by which the path bends at each of the two, for the lobe that a tower scatters forward.
    onward_rad = turn_rad(w[BEARING], math.atan2(east_m, north_m) % (2 * math.pi))
    spread_rad = math.asin(radius_m / centre_m)
    w_cosine = -math.cos(max(onward_rad - spread_rad, aside_rad))
    t_cosine = -math.cos(max(math.pi - onward_rad - spread_rad, aside_rad))
    by_w = passed_on(w, _most_rcs_m2(radar, w, w[RANGE], apart_m, w_cosine), w[RANGE])
    by_t = passed_on(t, _most_rcs_m2(radar, t, t[RANGE], apart_m, t_cosine), least[RANGE])
    w_twice = in_turn(in_turn(by_w, by_w), _most_rcs_m2(radar, t, apart_m, apart_m, 1.0))
    t_twice = in_turn(in_turn(by_t, by_t), _most_rcs_m2(radar, w, apart_m, apart_m, 1.0))
    once, hop = in_turn(by_w, by_t), 1 / (4 * math.pi * apart_m**2)
    w_beam, t_beam = max(w[BEAM], w[HIGH_BEAM]), max(t[BEAM], t[HIGH_BEAM])
    beams = aside_rad / radar.beamwidth_rad
    aside = max(w_beam * gain_aside(radar, beams, t_beam), t_beam * gain_aside(radar, beams, w_beam))
    most_apart_m = math.hypot(centre_m + radius_m, max(t[FOOT] - w[FOOT], w[FOOT] - least[FOOT]))
    most_mw = max(
        _passed_mw(gain, w_twice[0], w_twice[1], w[RANGE] + most_apart_m) * (w_beam * hop) ** 2,
        _passed_mw(gain, t_twice[0], t_twice[1], t[RANGE] + most_apart_m) * (t_beam * hop) ** 2,
        _passed_mw(gain, once[0], once[1], (w[RANGE] + most_apart_m + t[RANGE]) / 2) * aside * hop,
    )
    return float(radar.sent_mw * most_mw / (4 * math.pi))


@kernel_part
def _strongest_mw(radar: Illumination, gain: MostGain, w: Floats, t: Floats, paths: Floats) -> float:
    pair_paths(radar, w, t, paths)
    power_mw = 0.0
    for path in range(len(paths)):
        power_mw = max(power_mw, _passed_mw(gain, paths[path, 0], paths[path, 1], paths[path, 2]))
    return power_mw


def strongest_mw(radar: Illumination, gain: MostGain, own: Floats, owner: Ints, partners: Floats) -> Floats:
    """Of the paths between each partner and its owner, with no loss between the two."""
    power_mw = np.empty(len(partners))
    in_threads(len(partners), PAIRS_PER_THREAD, _fill_strongest, radar, gain, own, owner, partners, power_mw)
    return power_mw


@kernel
def _fill_strongest(
    tasks: Ints,
    radar: Illumination,
    gain: MostGain,
    own: Floats,
    owner: Ints,
    partners: Floats,
    power_mw: Floats,
) -> None:
    paths = np.empty((4, 3))
    for j in tasks:
        power_mw[j] = _strongest_mw(radar, gain, own[owner[j]], partners[j], paths)


def strong_pairs(
    radar: Illumination,
    gain: MostGain,
    own: Floats,
    partners: Floats,
    groups: Groups,
    least_mw: Floats,
    ceiling_mw: Floats,
    share: float,
) -> tuple[Ints, Ints, Floats]:
    """The pairs whose strongest path, with no loss between the two, lies from a floor to under a ceiling.

    Each of `own` has its own limits. Its floor is raised to a share of its strongest such pair, and is given back.
    """
    is_strong, floor_mw = np.zeros((len(own), len(partners)), bool), least_mw.copy()
    worth_a_thread = PAIRS_PER_THREAD // len(partners) + 1
    in_threads(
        len(own),
        worth_a_thread,
        _mark_strong,
        radar,
        gain,
        own,
        partners,
        groups,
        floor_mw,
        ceiling_mw,
        share,
        is_strong,
    )
    i, j = np.divmod(np.flatnonzero(is_strong), len(partners))
    return i, j, floor_mw


@kernel
def _mark_strong(
    tasks: Ints,
    radar: Illumination,
    gain: MostGain,
    own: Floats,
    partners: Floats,
    groups: Groups,
    floor_mw: Floats,
    ceiling_mw: Floats,
    share: float,
    is_strong: Bools,
) -> None:
    group_count, count = len(groups.start), len(partners)
    room = _Room(
        waiting=np.empty(group_count, np.int64),
        bound_mw=np.empty(group_count),
        tried=np.empty(count, np.int64),
        tried_mw=np.empty(count),
        paths=np.empty((4, 3)),
    )
    for i in tasks:
        floor_mw[i] = _mark_partners(
            radar, gain, own[i], partners, groups, floor_mw[i], ceiling_mw[i], share, room, is_strong[i]
        )


@kernel_part
def _mark_partners(
    radar: Illumination,
    gain: MostGain,
    w: Floats,
    partners: Floats,
    groups: Groups,
    floor_mw: float,
    ceiling_mw: float,
    share: float,
    room: _Room,
    is_strong: Bools,
) -> float:
    """Of one reflector. Gives its raised floor."""
    (waiting, bound_mw, tried, tried_mw, paths), count = room, 0
    waiting[0], bound_mw[0], left = 0, math.inf, 1
    while left:
        left -= 1
        group = waiting[left]
        if bound_mw[group] < floor_mw:
            continue
        if _PARTS_OF_GROUP * group + 1 < len(bound_mw):
            left = _queue_parts(radar, gain, w, groups, group, bound_mw, waiting, left)
            continue
        for place in range(groups.start[group], groups.stop[group]):
            j = groups.order[place]
            power_mw = _strongest_mw(radar, gain, w, partners[j], paths)
            if floor_mw <= power_mw < ceiling_mw:
                tried[count], tried_mw[count], count = j, power_mw, count + 1
                floor_mw = max(floor_mw, share * power_mw)
    for one in range(count):
        is_strong[tried[one]] = tried_mw[one] >= floor_mw
    return floor_mw


@kernel_part
def _queue_parts(
    radar: Illumination,
    gain: MostGain,
    w: Floats,
    groups: Groups,
    group: int,
    bound_mw: Floats,
    waiting: Ints,
    left: int,
) -> int:
    """Adds a group's parts to the `left` that wait. The most promising comes next, to raise the floor."""
    first = _PARTS_OF_GROUP * group + 1
    for part in range(first, first + _PARTS_OF_GROUP):
        best, least, radius_m = groups.best[part], groups.least[part], groups.radius_m[part]
        bound_mw[part], waiting[left] = _group_bound_mw(radar, gain, w, best, least, radius_m), part
        if part > first and bound_mw[part] < bound_mw[waiting[left - 1]]:
            waiting[left - 1], waiting[left] = part, waiting[left - 1]
        left += 1
    return left
