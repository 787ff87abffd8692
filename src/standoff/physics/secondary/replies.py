"""One scan of a secondary radar over one aircraft: which replies survive the turbines, and what is reported.

Positions are east, north and up from the radar, in the frame in which its rays are straight. A signal's
strength is its share of the antenna's greatest gain over the square of its free-space range, in 1/m².
"""

import math
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Floats, Ints, kernel_part
from standoff.physics.radar.equation import NEAR_SIDELOBE_BEAMS
from standoff.physics.secondary.ssr import FALSE_TARGET_DELAY_US, METRES_PER_US, MODES, REPLY_WAVELENGTH_M

# One bit an effect. MAYBE_FALSE is a false report that arises if unknown terrain masks the aircraft.
EFFECT_COUNT = 8
S_INTERROGATION, AC_INTERROGATION, S_REPLY, AC_REPLY, FALSE_TARGET, SHADOW, BEARING, MAYBE_FALSE = (
    1 << bit for bit in range(EFFECT_COUNT)
)
GARBLE = S_INTERROGATION | AC_INTERROGATION | S_REPLY | AC_REPLY
# A turbine's columns. ECHO over the square of the distance from the hub is its echo's strength. Nothing hears
# that beyond REACH, and no false report comes from beyond FALSE_REACH. The tower is WIDTH wide, and HEIGHT of
# it is in sight, up to TOP_SLOPE; a ray above CLEAR_SLOPE does not feel it.
EAST, NORTH, UP, RANGE, AZIMUTH, ECHO, REACH, FALSE_REACH, WIDTH, HEIGHT, TOP_SLOPE, CLEAR_SLOPE = range(12)
# A tower counts within so many beamwidths of the aircraft, and under this diffraction parameter.
TOWER_BEAMS, CLEAR_NU = 2.0, 4.0

_S_INTERROGATION_US, _S_REPLY_US = MODES["S"].garble_us[-1][1], MODES["S"].reply_us
_AC_FROM_US, _AC_TO_US, _AC_REPLY_US = *MODES["AC"].suppression_us[0], MODES["AC"].reply_us
# A turbine has no part in an effect if it gives under this share of the power that the effect needs.
LEAST_PART = 0.01
# The field that is left right behind a tower, where the far-field formula fails.
_DEEPEST_SHADOW = 0.1


class Interrogator(NamedTuple):
    """Each `_m2` is the square of the range at which a signal on the beam's axis is just heard."""

    # The direct signal must serve the poorest transponder.
    uplink_m2: float
    downlink_m2: float
    # An echo is heard by the best.
    echo_uplink_m2: float
    echo_downlink_m2: float
    stc_range_m: float
    stc_exponent: float
    # The least direct signal over the echoes that is decoded.
    interrogation_ratio: float
    s_ratio: float
    ac_ratio: float
    beamwidth_rad: float
    sidelobe: float
    back_share: float
    max_range_m: float
    # The least fall in the probability of a report, and the least bearing error, that count.
    report_fall: float
    bearing_rad: float


class Aircraft(NamedTuple):
    east_m: float
    north_m: float
    up_m: float
    range_m: float
    azimuth_rad: float
    slant_m: float
    elevation_share: float
    may_be_seen: bool
    may_be_masked: bool
    # Some of the terrain toward it is not known.
    is_past_gap: bool


class Scan(NamedTuple):
    effects: int
    # The effects in which the turbines would have a part, if others did the rest.
    parts: int
    # Probabilities of a report: with no turbines, and with them in each mode.
    before: float
    after_s: float
    after_ac: float
    false_reports: float
    bearing_error_rad: float


def dwell_table(interrogations: int, needed: int, reply_probability: float) -> Floats:
    """By interrogation, the beam's offset from the target in beamwidths and its gain there. The third row is
    the probability of a report by the number of usable interrogations, so the table has one more column.
    """
    offsets = (np.arange(interrogations + 1) + 0.5) / interrogations - 0.5
    chances = [
        sum(
            math.comb(usable, got) * reply_probability**got * (1 - reply_probability) ** (usable - got)
            for got in range(needed, usable + 1)
        )
        for usable in range(interrogations + 1)
    ]
    return np.array([offsets, np.exp2(-4 * offsets**2), chances])


@kernel_part
def turn_rad(from_rad: float, to_rad: float) -> float:
    turn = to_rad - from_rad
    return turn - 2 * math.pi if turn > math.pi else turn + 2 * math.pi if turn < -math.pi else turn


@kernel_part
def _main_lobe(beams: float) -> float:
    return math.exp(-4 * math.log(2) * beams**2) if abs(beams) < 3 else 0.0


@kernel_part
def _greatest_gain(radar: Interrogator, beams: float) -> float:
    sidelobe = radar.sidelobe / max((beams / NEAR_SIDELOBE_BEAMS) ** 2, 1.0)
    return max(_main_lobe(beams), sidelobe, radar.back_share)


@kernel_part
def _stc(radar: Interrogator, range_m: float) -> float:
    """How many times the receiver's threshold is raised for a reply that seems to come from a range."""
    return float((radar.stc_range_m / range_m) ** radar.stc_exponent) if range_m < radar.stc_range_m else 1.0


@kernel_part
def _is_suppressed(radar: Interrogator, plane: Aircraft, beams: float, delay_us: float) -> bool:
    """Whether the direct pulses, sent while the beam is on the turbine, still silence the transponder."""
    if plane.may_be_masked or delay_us >= FALSE_TARGET_DELAY_US:
        return False
    gain = max(_main_lobe(beams) * plane.elevation_share, radar.back_share)
    return gain * radar.uplink_m2 >= plane.slant_m**2


@kernel_part
def tower_field(
    width_m: float, height_m: float, tower_m: float, range_m: float, turn: float, over_top: float
) -> tuple[float, bool]:
    """The field that a tower diffracts, over the direct one, and whether it weakens that.

    By Babinet's principle it is the field of a slit as wide: w/√(λD) times the slit's sinc, with D the reduced
    distance. A ray that passes `over_top` (a slope) over the top gets the share of a knife edge.
    """
    behind_m = range_m - tower_m
    zone_m = math.sqrt(REPLY_WAVELENGTH_M * tower_m * behind_m / range_m)
    nu = over_top * tower_m * math.sqrt(2) / zone_m
    if nu > CLEAR_NU:
        return 0.0, False
    upright = min(0.452 / (math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1), height_m / zone_m, 1.0)
    phase = math.pi * width_m * abs(turn) * range_m / behind_m / REPLY_WAVELENGTH_M
    # Past its first lobe the sinc's envelope stands in: a tapered tower fills the nulls.
    lobe = 1.0 if phase < 1e-6 else math.sin(min(phase, math.pi / 2)) / phase
    field = min(width_m / zone_m, 1.0) * lobe * upright
    return field, abs(turn) * tower_m < max(zone_m, width_m / 2)


@kernel_part
def _squared_error(field: float, turn: float, beams: float) -> float:
    """The mean square, over its phase, of the monopulse error that a second wave causes with the beam on the first."""
    return (field * turn) ** 2 * _main_lobe(beams) / 2


@kernel_part
def scan(
    radar: Interrogator,
    dwell: Floats,
    turbines: Floats,
    chosen: Ints,
    first: int,
    stop: int,
    plane: Aircraft,
    echoes: Floats,
) -> Scan:
    """What `turbines[chosen[first:stop]]` do together. `echoes` is room for four rows as long as the dwell's."""
    count, direct = dwell.shape[1] - 1, plane.elevation_share / plane.slant_m**2
    effects, parts, false_reports, error_rad2, shade = 0, 0, 0.0, 0.0, 1.0
    if plane.range_m > radar.max_range_m:
        return Scan(0, 0, 0.0, 0.0, 0.0, 0.0, 0.0)
    slope = plane.up_m / plane.range_m
    for place in range(first, stop):
        i = chosen[place]
        turn = turn_rad(plane.azimuth_rad, turbines[i, AZIMUTH])
        beams = turn / radar.beamwidth_rad
        is_in_beam = plane.may_be_seen and abs(beams) < TOWER_BEAMS
        if is_in_beam and slope < turbines[i, CLEAR_SLOPE] and plane.range_m > turbines[i, RANGE] + 1:
            field, weakens = tower_field(
                turbines[i, WIDTH],
                turbines[i, HEIGHT],
                turbines[i, RANGE],
                plane.range_m,
                turn,
                slope - turbines[i, TOP_SLOPE],
            )
            error_rad2 += _squared_error(field, turn, beams)
            if weakens:
                shade *= max(1 - field, _DEEPEST_SHADOW) ** 2
                parts |= SHADOW
        onward_m2 = (
            (plane.east_m - turbines[i, EAST]) ** 2
            + (plane.north_m - turbines[i, NORTH]) ** 2
            + (plane.up_m - turbines[i, UP]) ** 2
        )
        if onward_m2 >= turbines[i, REACH] ** 2:
            continue
        echo = turbines[i, ECHO] / max(onward_m2, 1.0)
        path_m = math.sqrt(turbines[i, RANGE] ** 2 + turbines[i, UP] ** 2) + math.sqrt(onward_m2)
        delay_us = (path_m - plane.slant_m) / METRES_PER_US

        # With the beam on the turbine, the transponder may answer the echo, and the reply return that way.
        if onward_m2 < turbines[i, FALSE_REACH] ** 2:
            if not _is_suppressed(radar, plane, beams, delay_us):
                level = echo * min(radar.echo_uplink_m2, radar.echo_downlink_m2 / _stc(radar, path_m))
                answered = 0
                for k in range(count):
                    answered += level * dwell[1, k] > 1
                false_reports += dwell[2, answered]
            elif plane.is_past_gap:
                effects |= MAYBE_FALSE

        # With the beam on the aircraft, the echo overlaps the direct signal.
        if not plane.may_be_seen:
            continue
        if is_in_beam and delay_us < _S_REPLY_US:
            error_rad2 += _squared_error(math.sqrt(min(echo / direct, 1.0)), turn, beams)
        ratio = max(radar.interrogation_ratio, radar.s_ratio, radar.ac_ratio)
        if 2 * echo * ratio * (1.0 if is_in_beam else max(radar.sidelobe, 1e-3)) < LEAST_PART * direct:
            continue
        if not parts & GARBLE:
            echoes[:] = 0.0
        for k in range(count):
            heard = echo * _greatest_gain(radar, beams - dwell[0, k])
            overlaps = 0
            if heard * radar.echo_uplink_m2 > 1:
                overlaps |= S_INTERROGATION if delay_us < _S_INTERROGATION_US else 0
                overlaps |= AC_INTERROGATION if _AC_FROM_US < delay_us < _AC_TO_US else 0
            if heard * radar.echo_downlink_m2 > _stc(radar, plane.slant_m):
                overlaps |= S_REPLY if delay_us < _S_REPLY_US else 0
                overlaps |= AC_REPLY if delay_us < _AC_REPLY_US else 0
            for row in range(4):
                if overlaps >> row & 1:
                    echoes[row, k] += heard
            parts |= overlaps

    usable, usable_s, usable_ac, causes = 0, 0, 0, 0
    needed = max(1 / radar.uplink_m2, _stc(radar, plane.slant_m) / radar.downlink_m2)
    for k in range(count if plane.may_be_seen else 0):
        signal = direct * dwell[1, k]
        if signal < needed:
            continue
        signal *= shade
        lost = SHADOW if signal < needed else 0
        if parts & GARBLE:
            lost |= S_INTERROGATION if echoes[0, k] * radar.interrogation_ratio > signal else 0
            lost |= AC_INTERROGATION if echoes[1, k] * radar.interrogation_ratio > signal else 0
            lost |= S_REPLY if echoes[2, k] * radar.s_ratio > signal else 0
            lost |= AC_REPLY if echoes[3, k] * radar.ac_ratio > signal else 0
        usable += 1
        usable_s += lost & (S_INTERROGATION | S_REPLY | SHADOW) == 0
        usable_ac += lost & (AC_INTERROGATION | AC_REPLY | SHADOW) == 0
        causes |= lost
    before, after_s, after_ac = dwell[2, usable], dwell[2, usable_s], dwell[2, usable_ac]
    if before - after_s > radar.report_fall:
        effects |= causes & (S_INTERROGATION | S_REPLY | SHADOW)
    if before - after_ac > radar.report_fall:
        effects |= causes & (AC_INTERROGATION | AC_REPLY | SHADOW)
    error_rad2 = error_rad2 if before > 0 else 0.0
    effects |= BEARING if error_rad2 > radar.bearing_rad**2 else 0
    parts |= BEARING if error_rad2 > LEAST_PART * radar.bearing_rad**2 else 0
    effects |= FALSE_TARGET if false_reports > 0 else 0
    return Scan(effects, parts | effects, before, after_s, after_ac, false_reports, math.sqrt(error_rad2))
