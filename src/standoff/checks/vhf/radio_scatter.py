"""Do turbines scatter enough of a VHF signal to spoil it, and what cover does that cost?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.check import Check, Outcome
from standoff.checks.vhf import receiver_scatter
from standoff.checks.vhf.criteria import criteria_of
from standoff.checks.vhf.lost_cover import MapCover, RouteCover, map_cover, route_cover
from standoff.checks.vhf.radio_range import map_area
from standoff.checks.vhf.receiver_scatter import AtReceiver
from standoff.checks.vhf.route_scatter import route_scatter
from standoff.model.findings import CONCERN, FindingTable, Row
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.link import Link
from standoff.model.turbines import Farm
from standoff.physics.arrays import Floats
from standoff.scene.scene import Scene
from standoff.scene.shapes import track_lines
from standoff.scene.vhf.scatter import lit_hubs
from standoff.scene.vhf.signal import route_signals
from standoff.scene.vhf.station import station_of
from standoff.terrain.geodesy import range_and_bearing


@dataclass(frozen=True, eq=False)
class ScatterEvidence:
    receiver: AtReceiver
    routes: list[RouteCover]
    # None without a budget.
    cover: MapCover | None
    # The ids of the fewest proposed turbines without which the receiver is clear.
    to_remove: list[str]


def radio_scatter(scene: Scene, link: Link) -> Outcome:
    station = scene.shared(station_of, link)
    criteria = criteria_of(scene, station)
    receiver = receiver_scatter.at_receiver(scene, station, criteria)
    routes = [route_cover(scene, station, criteria, one) for one in scene.of_ground(route_signals, link)]
    cover = None if station.lacks else map_cover(scene, station, criteria)
    to_remove = scene.turbines.id[receiver_scatter.fewest_to_remove(receiver, scene.turbines.is_existing)]
    found = ScatterEvidence(receiver, routes, cover, to_remove.tolist())
    tables = [*_receiver_tables(scene, found), *(route_scatter(scene, station, one) for one in routes)]
    return Outcome(tables, [found], lambda: Drawing(_layers(found)))


def _at_the_receiver(scene: Scene, link: Link) -> Outcome:
    """The verdicts on turbines and farms, which rest on neither the routes nor the map."""
    station = scene.shared(station_of, link)
    receiver = receiver_scatter.at_receiver(scene, station, criteria_of(scene, station))
    return Outcome(_receiver_tables(scene, ScatterEvidence(receiver, [], None, [])))


def _receiver_tables(scene: Scene, found: ScatterEvidence) -> list[FindingTable]:
    receiver, name, values = found.receiver, found.receiver.station.link.name, _turbine_values(scene, found)
    verdict = receiver_scatter.judge_turbines(receiver)
    reasons = receiver_scatter.turbine_reasons(receiver, verdict, values["lost_route_m"])
    each = scene.per_turbine("radio_scatter", name, verdict, reasons, values)
    if len(scene.turbines) == 1:
        return [each]
    farms = [farm for farm in scene.study.farms if (scene.turbines.farm == farm.name).any()]
    rows = [_farm_row(scene, found, farm, values) for farm in farms]
    return [each, FindingTable.of_rows("radio_scatter", name, rows)]


def _turbine_values(scene: Scene, found: ScatterEvidence) -> dict[str, Floats]:
    receiver, turbines, count = found.receiver, scene.turbines, len(scene.turbines)
    rx, lit = receiver.station.rx, scene.shared(lit_hubs, receiver.station.link)
    lost_m = sum((one.lost_m for one in found.routes), np.zeros(count))
    is_open = lit.has_gap | (scene.doubt != "") | (not _has_route_cover(found))
    return {
        "c_over_i_db": receiver.c_over_i_db,
        "limit_db": np.full(count, receiver.limit_db(receiver.criteria.each_db)),
        "rcs_dbsm": receiver.rcs_dbsm,
        "to_tx_m": lit.slant_m,
        "to_rx_m": range_and_bearing(rx.lat, rx.lon, turbines.lat, turbines.lon)[0],
        "margin_lost_db": receiver.lost_db,
        "margin_left_db": receiver.margin_db - receiver.lost_db,
        "lost_route_m": np.where(is_open, np.nan, lost_m),
        "lost_area_km2": found.cover.lost_km2 if found.cover else np.full(count, np.nan),
    }


def _has_route_cover(found: ScatterEvidence) -> bool:
    """Without a budget, only CAP 670's ratios can say what is lost."""
    return not (found.receiver.station.lacks and found.receiver.criteria.by_margin and found.routes)


def _farm_row(scene: Scene, found: ScatterEvidence, farm: Farm, by_turbine: dict[str, Floats]) -> Row:
    receiver, cover, is_own = found.receiver, found.cover, scene.turbines.farm == farm.name
    sums = receiver_scatter.farm_sums(scene, receiver, farm)
    verdict = receiver_scatter.judge_farm(receiver, sums)
    lost_db, existing_db = (
        float(receiver.criteria.lost_db(one)) if np.isfinite(receiver.c_over_i_db).any() else np.nan
        for one in (sums.counted, sums.existing)
    )
    lost_m = existing_m = lost_km2 = existing_km2 = np.nan
    if _has_route_cover(found):
        lost_m = float(sum(one.signal.length_m(one.is_lost) for one in found.routes))
        existing_m = float(sum(one.signal.length_m(one.was_lost) for one in found.routes))
    if cover:
        lost_km2, existing_km2 = cover.area_km2(cover.is_lost), cover.area_km2(cover.was_lost)
    values = {
        "c_over_i_db": receiver.ratio_db(sums.counted),
        "limit_db": receiver.limit_db(receiver.criteria.sum_db),
        "farm_c_over_i_db": receiver.ratio_db(sums.own),
        "existing_c_over_i_db": receiver.ratio_db(sums.existing),
        "margin_lost_db": lost_db,
        "margin_left_db": receiver.margin_db - lost_db,
        "existing_margin_lost_db": existing_db,
        "lost_route_m": lost_m if sums.is_proposed else existing_m,
        "existing_lost_route_m": existing_m,
        "lost_area_km2": lost_km2 if sums.is_proposed else existing_km2,
        "existing_lost_area_km2": existing_km2,
        "farm_lost_area_km2": by_turbine["lost_area_km2"][is_own].sum(),
        "area_km2": cover.area_km2(cover.signal.margin_db >= 0) if cover else np.nan,
    }
    return Row(farm.name, verdict, receiver_scatter.farm_reason(receiver, sums, verdict), values)


def _layers(found: ScatterEvidence) -> list[Layer]:
    station, cover, name = found.receiver.station, found.cover, found.receiver.station.link.name
    shapes = [
        Shape(
            track_lines(one.signal.track, one.verdict >= CONCERN),
            f"{one.signal.track.route.name}: scatter harms {name}",
            "conflict" if one.verdict.max() > CONCERN else "concern",
        )
        for one in found.routes
        if one.verdict.max() >= CONCERN
    ]
    if cover and cover.is_lost.any():
        lost = map_area(station, cover.signal, cover.is_lost.astype(float), 0.5)
        shapes.append(Shape(lost, f"{name}: cover that scatter takes", "concern"))
    return [Layer(f"Cover that {name} loses", tuple(shapes))] if shapes else []


RADIO_SCATTER = Check(
    radio_scatter,
    protects=("vhf",),
    asks="Do turbines spoil it?",
    caveat=(
        "A turbine's VHF cross-section is CAP 670's cautious one, for every service. Scatter is judged at the "
        "receiver and along routes; the area that it takes is mapped, but has no verdict."
    ),
    note=(
        "There are findings on each turbine, on each farm if there are several turbines, and on each route that "
        "the link serves. An existing farm counts with the other existing ones, and a proposed farm with all."
    ),
    values={
        "c_over_i_db, limit_db": (
            "The signal over the scatter, and the least allowed. A farm's is summed in phase, or in power for "
            "marine voice and AIS. Their limit is the ratio that takes the whole margin, and null if none does."
        ),
        "rcs_dbsm, to_tx_m, to_rx_m": (
            "A turbine's cross-section on that path, and its distance from each end."
        ),
        "margin_lost_db, margin_left_db": (
            "The fade at the receiver, by this turbine alone or by all that count, and the margin after it."
        ),
        "lost_route_m, lost_area_km2": (
            "The cover that all that count take, on the routes and on the map. A turbine's is its part of the whole."
        ),
        "existing_c_over_i_db, existing_margin_lost_db, existing_lost_route_m, existing_lost_area_km2": (
            "The same with the existing turbines alone."
        ),
        "farm_c_over_i_db, farm_lost_area_km2": "The ratio with this farm alone, and its part of the area.",
        "area_km2": "The cover without turbines.",
    },
    route_values={
        "link, length_m": "The station, and the route's length.",
        "c_over_i_db, summed_c_over_i_db, limit_db": (
            "The worst turbine and the worst sum, each at its worst place, and the limit for one turbine."
        ),
        "margin_lost_db, margin_left_db": "The deepest fade, and the least margin after the fades.",
        "affected_m, stretches": "The length with a concern or a conflict, and where that is.",
        "lost_route_m, existing_lost_route_m": "The length of cover lost to all turbines, and to the existing ones.",
        "unheard_m": "The length on which the station is not heard anyway.",
    },
    run_for_plans=_at_the_receiver,
)
