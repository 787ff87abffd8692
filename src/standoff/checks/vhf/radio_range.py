"""Does a VHF link close over its terrain or sea, and where is its transmitter heard?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.check import Check, Outcome
from standoff.checks.vhf.route_range import NULL_DB, route_range
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, FindingTable, Row
from standoff.model.layers import Drawing, Layer, Shape, Style
from standoff.model.link import Link
from standoff.model.words import distance, height
from standoff.physics.arrays import Bools, Floats
from standoff.physics.bisection import bisect
from standoff.scene.scene import Scene, lacking
from standoff.scene.shapes import polar_area, track_lines
from standoff.scene.vhf.signal import (
    MapSignal,
    ReceiverSignal,
    RouteSignal,
    map_signal,
    receiver_signal,
    route_signals,
)
from standoff.scene.vhf.station import Station, station_of

_TALLEST_RAISE_M = 300


@dataclass(frozen=True, eq=False)
class RangeEvidence:
    station: Station
    receiver: ReceiverSignal
    routes: list[RouteSignal]
    # None without a budget.
    cover: MapSignal | None


def radio_range(scene: Scene, link: Link) -> Outcome:
    station, signal = scene.shared(station_of, link), scene.of_ground(receiver_signal, link)
    cover = None if station.lacks else scene.of_ground(map_signal, link)
    routes = scene.of_ground(route_signals, link)
    values = _values(station, signal, cover)
    verdict = _judge(values["margin_db"], station.wanted_db)
    row = Row("terrain", verdict, _reason(station, signal, values, verdict), values)
    return Outcome(
        [
            FindingTable.of_rows("radio_range", link.name, [row]),
            *(route_range(station, one) for one in routes),
        ],
        [RangeEvidence(station, signal, routes, cover)],
        lambda: Drawing(_layers(station, cover, routes) if cover else []),
    )


def _values(station: Station, signal: ReceiverSignal, cover: MapSignal | None) -> dict[str, float]:
    margin_db = station.max_loss_db - signal.loss_db
    is_short = margin_db < station.wanted_db
    return {
        "length_m": float(signal.paths.length_m[0]),
        "free_space_loss_db": signal.free_space_db,
        "diffraction_loss_db": signal.diffraction_db,
        "reflection_loss_db": signal.reflection_db,
        "troposcatter_gain_db": signal.troposcatter_gain_db,
        "path_loss_db": signal.loss_db,
        "received_dbm": station.sent_dbm - signal.loss_db,
        "sensitivity_dbm": station.sensitivity_dbm,
        "coding_gain_db": station.coding_gain_db,
        "margin_db": margin_db,
        "fade_margin_db": station.wanted_db,
        "range_m": _farthest_m(cover) if cover else np.nan,
        "area_km2": float(cover.area_m2[cover.margin_db >= 0].sum() / 1e6) if cover else np.nan,
        "raise_tx_m": _least_raise_m(station, signal, tx=True) if is_short else np.nan,
        "raise_rx_m": _least_raise_m(station, signal, tx=False) if is_short else np.nan,
    }


def _farthest_m(cover: MapSignal) -> float:
    margin_db = cover.margin_db[0]
    holds = np.flatnonzero(margin_db >= 0)
    if not len(holds) or holds[-1] + 1 == len(margin_db):
        return np.nan
    edge = [holds[-1] + 1, holds[-1]]
    return float(np.interp(0, margin_db[edge], cover.range_m[edge]))


def _least_raise_m(station: Station, signal: ReceiverSignal, tx: bool) -> float:
    """Higher is not always better over water, so every whole metre is tried. The next whole metre up holds."""

    def holds(raised_m: Floats) -> Bools:
        count, one = len(raised_m), signal.paths
        paths = one._replace(first=one.first.repeat(count), stop=one.stop.repeat(count))
        tx_m, rx_m = station.tx.amsl_m, station.rx.amsl_m
        ends_m = (tx_m + raised_m, rx_m) if tx else (tx_m, rx_m + raised_m)
        return station.model.total_db(paths, *ends_m) <= station.max_loss_db - station.wanted_db

    tried_m = np.arange(1.0, _TALLEST_RAISE_M + 1)
    first_m = tried_m[holds(tried_m)][:1]
    return float(bisect(holds, first_m, first_m - 1, 6)[0]) if len(first_m) else np.nan


def _judge(margin_db: float, wanted_db: float) -> int:
    if np.isnan(margin_db):
        return UNKNOWN
    if margin_db < 0:
        return CONFLICT
    return CONCERN if margin_db < wanted_db else CLEAR


def _reason(station: Station, signal: ReceiverSignal, values: dict[str, float], verdict: int) -> str:
    if verdict == UNKNOWN:
        return lacking(station.link.name, station.lacks) if station.lacks else signal.gap
    state = {
        CLEAR: "above the sensitivity",
        CONCERN: f"above the sensitivity, short of the {station.wanted_db:g} dB wanted",
        CONFLICT: "below the sensitivity",
    }[verdict]
    parts = [f"Over {distance(values['length_m'])} the signal is {abs(values['margin_db']):.1f} dB {state}."]
    if signal.reflection_db > NULL_DB:
        parts.append(
            f"The receiver is in a null of the water's reflection, {signal.reflection_db:.0f} dB deep."
        )
    raised = [
        f"{end} {height(np.ceil(values[key]))} higher"
        for end, key in (("transmitter", "raise_tx_m"), ("receiver", "raise_rx_m"))
        if np.isfinite(values[key])
    ]
    if raised:
        parts.append(f"A {' or a '.join(raised)} would give the margin wanted.")
    return " ".join(parts)


def map_area(station: Station, cover: MapSignal, field: Floats, least: float) -> object:
    """Where a field on the map's cells reaches a level."""
    bearing_deg = np.append(cover.bearing_deg, cover.bearing_deg[0] + 360)
    return polar_area(station.tx, bearing_deg, cover.range_m, np.vstack([field, field[:1]]), least)


def _layers(station: Station, cover: MapSignal, routes: list[RouteSignal]) -> list[Layer]:
    name = station.link.name
    cut_short = ", as far as the terrain is known" if np.isnan(cover.margin_db).any() else ""
    contours: dict[Style, float] = {"neutral": 0, "clear": station.wanted_db}
    areas = [
        Shape(
            map_area(station, cover, cover.margin_db, least_db),
            f"{name}: a margin of {least_db:g} dB or more{cut_short}",
            style,
        )
        for style, least_db in contours.items()
    ]
    unheard = [
        Shape(
            track_lines(one.track, one.margin_db < 0),
            f"{one.track.route.name}: {name} is not heard",
            "concern",
        )
        for one in routes
        if (one.margin_db < 0).any()
    ]
    return [Layer(f"Coverage of {name}", (*areas, *unheard))]


RADIO_RANGE = Check(
    radio_range,
    protects=("vhf",),
    asks="Does the signal reach?",
    caveat="Radio range is a median over calm water, with no allowance for buildings, trees, tides or local fading.",
    note="There is a finding on the link, and one on each route that it serves. None counts the turbines.",
    values={
        "length_m, path_loss_db": "The path, and its median loss.",
        "free_space_loss_db, diffraction_loss_db, reflection_loss_db, troposcatter_gain_db": (
            "The parts of that loss. The reflection's is negative in a lobe, and the last is taken off."
        ),
        "received_dbm, sensitivity_dbm, coding_gain_db, margin_db": (
            "The level, the least usable one, and their difference with the coding gain added."
        ),
        "fade_margin_db": "The margin that is wanted.",
        "range_m, area_km2": "The farthest reception along the link's bearing, and the area with reception.",
        "raise_tx_m, raise_rx_m": (
            "The least that one end would have to rise for the wanted margin. Higher still may be a null."
        ),
    },
    route_values={
        "link, length_m, margin_db": "The station, the route's length, and the least margin on it.",
        "unheard_m, stretches": "The length on which the station is not heard, and where that is.",
        "affected_m": "The length with less than the wanted margin, heard or not.",
    },
    needs_turbines=False,
)
