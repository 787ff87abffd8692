"""Tries `replies.scan` on many aircraft: along a track, round each turbine, and upward."""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, allocating_part, kernel, kernel_part
from standoff.physics.secondary.replies import (
    AZIMUTH,
    BEARING,
    CLEAR_SLOPE,
    EAST,
    EFFECT_COUNT,
    FALSE_REACH,
    FALSE_TARGET,
    GARBLE,
    MAYBE_FALSE,
    NORTH,
    RANGE,
    REACH,
    SHADOW,
    TOWER_BEAMS,
    UP,
    Aircraft,
    Interrogator,
    scan,
    turn_rad,
)

CEILING_M = 20_000.0
# The layers of `Sky.terrain`. Away from routes, towers are judged from COVER_SLOPE up.
LOW_HORIZON, HIGH_HORIZON, GROUND, PAST_GAP, COVER_SLOPE = range(5)
# The columns of an extent.
NEAR, FAR, TOP, AREA = range(4)
# Aircraft that follow one another share one search for the turbines near them.
_GROUP = 32
_RINGS, _SPOKES, _LEVELS, _STATIONS = 12, 24, 5, 24
# Edges of the strips behind a tower, in beamwidths; the middle one holds the shadow's axis.
_HALF_STRIPS = np.array([0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9, 1.1, 1.5, TOWER_BEAMS])
_STRIPS = np.concatenate((-_HALF_STRIPS[::-1], _HALF_STRIPS))


class Sky(NamedTuple):
    """What the radar sees, with no turbines."""

    antenna_amsl_m: float
    curvature_per_m: float
    # The antenna's gain at equal steps of the sine of the elevation, from −1 to 1.
    elevation_share: Floats
    # By sector, ring and layer. The rings are at equal steps of the root of the range, out to `mapped_m`.
    terrain: Floats
    mapped_m: float
    # How far above the ground aircraft stay, routes apart.
    clearance_m: float


class Scans(NamedTuple):
    """Each field of `Scan`, by aircraft."""

    effects: Ints
    before: Floats
    after_s: Floats
    after_ac: Floats
    false_reports: Floats
    bearing_error_rad: Floats


class Blame(NamedTuple):
    """By turbine."""

    # By effect too: at how many of the aircraft it has a part in it.
    parts: Ints
    # By every combination of effects too: at how many it causes just those by itself.
    alone: Ints
    # The greatest that it causes by itself, and the greatest in which it has a part.
    bearing_error_rad: Floats
    joint_error_rad: Floats


@kernel_part
def _cell(sky: Sky, range_m: float, azimuth_rad: float) -> tuple[int, int]:
    sectors, rings, _ = sky.terrain.shape
    sector = int(azimuth_rad / (2 * math.pi) * sectors) % sectors
    return sector, min(int(math.sqrt(range_m / sky.mapped_m) * rings), rings - 1)


@kernel_part
def _lift_m(sky: Sky, range_m: float) -> float:
    """The altitude of the radar's horizontal plane."""
    return sky.antenna_amsl_m + sky.curvature_per_m * range_m**2


@kernel_part
def _aircraft(sky: Sky, range_m: float, azimuth_rad: float, amsl_m: float) -> Aircraft:
    range_m = max(range_m, 1.0)
    up_m = amsl_m - _lift_m(sky, range_m)
    slant_m = math.sqrt(range_m**2 + up_m**2)
    sector, ring = _cell(sky, range_m, azimuth_rad)
    return Aircraft(
        range_m * math.sin(azimuth_rad),
        range_m * math.cos(azimuth_rad),
        up_m,
        range_m,
        azimuth_rad,
        slant_m,
        sky.elevation_share[int((up_m / slant_m + 1) / 2 * (len(sky.elevation_share) - 1) + 0.5)],
        up_m >= sky.terrain[sector, ring, LOW_HORIZON] * range_m,
        up_m < sky.terrain[sector, ring, HIGH_HORIZON] * range_m,
        sky.terrain[sector, ring, PAST_GAP] > 0 or range_m > sky.mapped_m,
    )


@kernel_part
def _near(radar: Interrogator, sky: Sky, turbines: Floats, places: Floats, chosen: Ints) -> int:
    """Lists the turbines that may touch aircraft at or above some places, and gives their number."""
    west_m = south_m = lowest_m = least_slope = np.inf
    east_m = north_m = farthest_m = -np.inf
    spread_rad = 0.0
    for j in range(len(places)):
        range_m, azimuth_rad = max(places[j, 0], 1.0), places[j, 1]
        x_m, y_m = range_m * math.sin(azimuth_rad), range_m * math.cos(azimuth_rad)
        up_m = places[j, 2] - _lift_m(sky, range_m)
        west_m, east_m, south_m, north_m = (
            min(west_m, x_m),
            max(east_m, x_m),
            min(south_m, y_m),
            max(north_m, y_m),
        )
        lowest_m, least_slope = min(lowest_m, up_m), min(least_slope, up_m / range_m)
        farthest_m = max(farthest_m, range_m)
        spread_rad = max(spread_rad, abs(turn_rad(places[0, 1], azimuth_rad)))
    count = 0
    for i in range(len(turbines)):
        apart_m2 = (
            max(west_m - turbines[i, EAST], turbines[i, EAST] - east_m, 0.0) ** 2
            + max(south_m - turbines[i, NORTH], turbines[i, NORTH] - north_m, 0.0) ** 2
            + max(lowest_m - turbines[i, UP], 0.0) ** 2
        )
        if apart_m2 < turbines[i, REACH] ** 2 or (
            least_slope < turbines[i, CLEAR_SLOPE]
            and farthest_m > turbines[i, RANGE]
            and abs(turn_rad(places[0, 1], turbines[i, AZIMUTH]))
            < spread_rad + TOWER_BEAMS * radar.beamwidth_rad
        ):
            chosen[count] = i
            count += 1
    return count


@kernel
def together(
    radar: Interrogator, dwell: Floats, sky: Sky, turbines: Floats, places: Floats, floor_m: Floats
) -> tuple[Scans, Blame]:
    """All turbines at once, on aircraft at rows of range, azimuth and altitude.

    A turbine is blamed for aircraft from its `floor_m` up. With no floors, none is.
    """
    total, blamed = len(places), len(floor_m)
    effects, figures = np.zeros(total, np.uint8), np.zeros((5, total), np.float32)
    blame = Blame(
        np.zeros((blamed, EFFECT_COUNT), np.int32),
        np.zeros((blamed, 1 << EFFECT_COUNT), np.int32),
        np.zeros(blamed),
        np.zeros(blamed),
    )
    chosen, echoes = np.empty(len(turbines), np.int64), np.empty((4, dwell.shape[1]))
    for start in range(0, total, _GROUP):
        count = _near(radar, sky, turbines, places[start : start + _GROUP], chosen)
        for j in range(start, min(start + _GROUP, total)):
            plane = _aircraft(sky, places[j, 0], places[j, 1], places[j, 2])
            joint = scan(radar, dwell, turbines, chosen, 0, count, plane, echoes)
            effects[j], figures[0, j], figures[1, j] = joint.effects, joint.before, joint.after_s
            figures[2, j], figures[3, j] = joint.after_ac, joint.false_reports
            figures[4, j] = joint.bearing_error_rad
            if not blamed or not (joint.effects or joint.parts & BEARING):
                continue
            for place in range(count):
                i = chosen[place]
                if places[j, 2] < floor_m[i]:
                    continue
                own = scan(radar, dwell, turbines, chosen, place, place + 1, plane, echoes)
                blame.alone[i, own.effects] += 1
                blame.bearing_error_rad[i] = max(blame.bearing_error_rad[i], own.bearing_error_rad)
                if own.parts & BEARING:
                    blame.joint_error_rad[i] = max(blame.joint_error_rad[i], joint.bearing_error_rad)
                if own.parts & joint.effects:
                    for bit in range(EFFECT_COUNT):
                        blame.parts[i, bit] += (own.parts & joint.effects) >> bit & 1
    return Scans(effects, figures[0], figures[1], figures[2], figures[3], figures[4]), blame


@allocating_part
def _columns_round(turbine: Floats, sky: Sky, floor_m: float, reach_m: float) -> Floats:
    """Columns of air that fill a sphere round the hub: range, azimuth, bottom, top and area.

    The outer ring lies on the sphere, where the latest echo is heard, and two spokes lie on the turbine's bearing.
    """
    hub_m = turbine[UP] + _lift_m(sky, turbine[RANGE])
    chord_m2 = (0.998 * reach_m) ** 2 - max(floor_m - hub_m, 0.0) ** 2
    columns = np.empty((_RINGS * _SPOKES if chord_m2 > 0 else 0, 5))
    for n in range(len(columns)):
        ring, angle_rad = n // _SPOKES, turbine[AZIMUTH] + n % _SPOKES * 2 * math.pi / _SPOKES
        step_m = math.sqrt(chord_m2) / (_RINGS - 1)
        east_m = turbine[EAST] + ring * step_m * math.sin(angle_rad)
        north_m = turbine[NORTH] + ring * step_m * math.cos(angle_rad)
        columns[n, 0], columns[n, 1] = (
            math.hypot(east_m, north_m),
            math.atan2(east_m, north_m) % (2 * math.pi),
        )
        columns[n, 2] = floor_m
        columns[n, 3] = hub_m + math.sqrt(max((0.999 * reach_m) ** 2 - (ring * step_m) ** 2, 0.0))
        inner, outer = max(ring - 0.5, 0.0), min(ring + 0.5, _RINGS - 1.0)
        columns[n, 4] = math.pi * (outer**2 - inner**2) * step_m**2 / _SPOKES
    return columns


@allocating_part
def _columns_behind(radar: Interrogator, turbine: Floats, sky: Sky, floor_m: float, edge_m: float) -> Floats:
    """The same for the wedge behind a tower, from the lower edge of the radar's cover up."""
    strips, length_m = len(_STRIPS) - 1, edge_m - turbine[RANGE]
    columns = np.empty((_STATIONS * strips if turbine[CLEAR_SLOPE] > -np.inf and length_m > 0 else 0, 5))
    for n in range(len(columns)):
        station, strip = n // strips + 1, n % strips
        range_m = turbine[RANGE] + length_m * (station / _STATIONS) ** 3 - 1e-3
        aside_rad = (_STRIPS[strip] + _STRIPS[strip + 1]) / 2 * radar.beamwidth_rad
        azimuth_rad = (turbine[AZIMUTH] + aside_rad) % (2 * math.pi)
        sector, ring = _cell(sky, range_m, azimuth_rad)
        lift_m = _lift_m(sky, range_m)
        columns[n, 0], columns[n, 1] = range_m, azimuth_rad
        columns[n, 2] = max(floor_m, lift_m + sky.terrain[sector, ring, COVER_SLOPE] * range_m + 1)
        columns[n, 3] = lift_m + turbine[CLEAR_SLOPE] * range_m
        depth_m = length_m * (min(station + 0.5, _STATIONS) ** 3 - (station - 0.5) ** 3) / _STATIONS**3
        columns[n, 4] = depth_m * range_m * (_STRIPS[strip + 1] - _STRIPS[strip]) * radar.beamwidth_rad
    return columns


@kernel
def alone(
    radar: Interrogator, dwell: Floats, sky: Sky, turbines: Floats, floor_m: Floats, edge_m: float
) -> tuple[Floats, Floats]:
    """Each turbine by itself, from its floor up: the extent of each effect, and its greatest bearing error.

    The area is that on the map, under any affected altitude. It is 0 where there is no effect.
    """
    extents, error_rad = np.zeros((len(turbines), EFFECT_COUNT, 4)), np.zeros(len(turbines))
    extents[:, :, NEAR], extents[:, :, TOP] = np.inf, -np.inf
    chosen, echoes = np.arange(len(turbines)), np.empty((4, dwell.shape[1]))
    for i in range(len(turbines)):
        for wanted, columns in (
            (
                FALSE_TARGET | MAYBE_FALSE,
                _columns_round(turbines[i], sky, floor_m[i], turbines[i, FALSE_REACH]),
            ),
            (GARBLE, _columns_round(turbines[i], sky, floor_m[i], turbines[i, REACH])),
            (SHADOW | BEARING, _columns_behind(radar, turbines[i], sky, floor_m[i], edge_m)),
        ):
            for n in range(len(columns)):
                range_m, azimuth_rad = columns[n, 0], columns[n, 1]
                sector, ring = _cell(sky, range_m, azimuth_rad)
                bottom_m, top_m, found = columns[n, 2], min(columns[n, 3], CEILING_M), 0
                if range_m <= sky.mapped_m:
                    bottom_m = max(bottom_m, sky.terrain[sector, ring, GROUND] + sky.clearance_m)
                for level in range(_LEVELS if top_m >= bottom_m else 0):
                    amsl_m = bottom_m + (top_m - bottom_m) * level / (_LEVELS - 1)
                    plane = _aircraft(sky, range_m, azimuth_rad, amsl_m)
                    own = scan(radar, dwell, turbines, chosen, i, i + 1, plane, echoes)
                    error_rad[i] = max(error_rad[i], own.bearing_error_rad)
                    for bit in range(EFFECT_COUNT if own.effects & wanted else 0):
                        if (own.effects & wanted) >> bit & 1:
                            # The region ends somewhere under the next level.
                            above_m = min(amsl_m + (top_m - bottom_m) / (_LEVELS - 1), top_m)
                            extents[i, bit, NEAR] = min(extents[i, bit, NEAR], range_m)
                            extents[i, bit, FAR] = max(extents[i, bit, FAR], range_m)
                            extents[i, bit, TOP] = max(extents[i, bit, TOP], above_m)
                            extents[i, bit, AREA] += 0.0 if found >> bit & 1 else columns[n, 4]
                    found |= own.effects
                    # Climbing weakens a tower's field and an overlapping echo, but makes a false reply later.
                    felt = own.parts if wanted == GARBLE else own.effects
                    if not wanted & FALSE_TARGET and own.before > 0 and not felt & wanted:
                        break
    return extents, error_rad


@kernel
def highest_affected_m(
    radar: Interrogator,
    dwell: Floats,
    sky: Sky,
    turbines: Floats,
    places: Floats,
    effects: int,
    known_m: float,
    step_m: float,
) -> float:
    """The greatest altitude, in whole steps, at which any of the places has one of some effects; or `known_m`."""
    chosen, echoes = np.empty(len(turbines), np.int64), np.empty((4, dwell.shape[1]))
    reach, highest_m = FALSE_REACH if effects == FALSE_TARGET else REACH, known_m
    for start in range(0, len(places), _GROUP):
        raised = places[start : start + _GROUP].copy()
        raised[:, 2] = highest_m
        count = _near(radar, sky, turbines, raised, chosen)
        if not count:
            continue
        # From the top down, so that the first hit ends the search.
        tops_m = np.full(len(raised), -np.inf)
        for j in range(len(raised)):
            plane = _aircraft(sky, raised[j, 0], raised[j, 1], highest_m)
            for i in chosen[:count]:
                spare_m2 = (
                    turbines[i, reach] ** 2
                    - (plane.east_m - turbines[i, EAST]) ** 2
                    - (plane.north_m - turbines[i, NORTH]) ** 2
                )
                up_m = turbines[i, UP] + math.sqrt(spare_m2) if spare_m2 > 0 else -np.inf
                if effects != FALSE_TARGET:
                    up_m = max(up_m, turbines[i, CLEAR_SLOPE] * plane.range_m)
                tops_m[j] = max(tops_m[j], up_m + _lift_m(sky, plane.range_m))
        amsl_m = min(max(tops_m.max(), highest_m), CEILING_M) // step_m * step_m
        while amsl_m > highest_m:
            for j in range(len(raised)):
                if tops_m[j] >= amsl_m > highest_m:
                    plane = _aircraft(sky, raised[j, 0], raised[j, 1], amsl_m)
                    if scan(radar, dwell, turbines, chosen, 0, count, plane, echoes).effects & effects:
                        highest_m = amsl_m
            amsl_m -= step_m
    return highest_m


def has(effects: Ints, wanted: int) -> Bools:
    return np.asarray(effects & wanted > 0)
