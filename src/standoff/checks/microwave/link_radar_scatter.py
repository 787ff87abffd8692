"""Does a turbine scatter radars' pulses into a microwave link's dish?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.check import Check, Outcome
from standoff.checks.microwave.directions import COST, DIRECTION, cost_sentence, each_way, note_one_way
from standoff.checks.microwave.verdicts import judge, level_sentences
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, or_null
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.decibels import to_db
from standoff.physics.propagation.fading import margin_lost_db
from standoff.scene.ground.placement import Site
from standoff.scene.microwave.coupling import POINTINGS_DEG, Coupling
from standoff.scene.microwave.direct_path import LONG_TERM
from standoff.scene.microwave.emitters import by_second, sweep_share
from standoff.scene.microwave.interferers import Interferer, interferers_of, pulsed_outage_min_per_year
from standoff.scene.microwave.service import Service
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import range_and_bearing

# A radar that cannot be judged leaves open the turbines within this distance of both itself and the receiver.
_DOUBT_REACH_M = 50_000.0


@dataclass(frozen=True, eq=False)
class _Pulses:
    """From one radar, by turbine; the levels also by level."""

    levels_mw: Floats
    stated_mw: Floats
    outage_added_min_per_year: Floats
    has_gap: Bools


def link_radar_scatter(scene: Scene, link: Link) -> Outcome:
    note_one_way(scene, link)
    return each_way(scene, link, _one_way)


def _one_way(service: Service) -> Outcome:
    hop, scene, name = service.hop, service.hop.scene, service.hop.link.name
    interferers = scene.shared(interferers_of, hop.link)[hop.direction]
    if not interferers:
        return Outcome()
    if lacks := hop.lacks_to_receive:
        return Outcome([scene.unknown("link_radar_scatter", name, lacks)])
    by_radar = [_pulses(service, one.coupling) for one in interferers]
    levels_mw = np.sum([one.levels_mw for one in by_radar], axis=0)
    chief = np.argmax([one.levels_mw[:, LONG_TERM] for one in by_radar], axis=0)
    level_db = to_db(levels_mw[:, LONG_TERM]) - hop.noise_dbm
    values = {
        "i_over_n_db": level_db,
        "radar": or_null(
            np.isfinite(level_db), np.array([one.radar.name for one in interferers], object)[chief]
        ),
        "margin_lost_db": margin_lost_db(level_db),
        "outage_added_min_per_year": np.sum([one.outage_added_min_per_year for one in by_radar], axis=0),
    }

    verdict = judge(service, levels_mw, np.sum([one.stated_mw for one in by_radar], axis=0))
    doubts = _doubts(service, interferers, verdict, np.any([one.has_gap for one in by_radar], axis=0))
    verdict = np.where(doubts != "", UNKNOWN, verdict)
    reasons = [
        doubt or _reason(service, verdict[i], levels_mw[i], values, i) for i, doubt in enumerate(doubts)
    ]
    is_known = (doubts == "") & np.isfinite(scene.ground_amsl_m + scene.turbines.rotor_diameter_m)
    values = {key: or_null(is_known, column) for key, column in values.items()}
    return Outcome([scene.per_turbine("link_radar_scatter", name, verdict, reasons, values)])


def _pulses(service: Service, coupling: Coupling | None) -> _Pulses:
    count = len(service.hop.scene.turbines)
    if coupling is None or coupling.pulses is None:
        return _Pulses(np.zeros((count, 3)), np.zeros((count, 3)), np.zeros(count), np.zeros(count, bool))
    stated = coupling.arrivals[0]
    share = stated.best_share(stated.turbine_bearing_deg)[:, None]
    levels_mw = share * np.max([one.scattered_mw.T @ one.direct.weight for one in coupling.arrivals], axis=0)
    unblanked = coupling.radar.model_copy(update={"blanked_deg": ()})
    seconds = by_second(unblanked, sweep_share(stated.beam, unblanked, np.zeros(1), POINTINGS_DEG)[0])
    return _Pulses(
        levels_mw=levels_mw,
        stated_mw=share * (stated.scattered_mw.T @ stated.stated_weight),
        outage_added_min_per_year=pulsed_outage_min_per_year(
            service, np.outer(seconds, levels_mw[:, LONG_TERM])
        ),
        has_gap=coupling.pulses.has_gap,
    )


def _doubts(service: Service, interferers: list[Interferer], verdict: Ints, has_gap: Bools) -> np.ndarray:
    """Why each turbine cannot be judged; empty if it can. Over a gap the pulses are taken as in free space."""
    turbines, rx = service.hop.scene.turbines, service.hop.receiver.site
    doubts = np.full(len(turbines), "", object)
    doubts[has_gap & (verdict >= CONCERN)] = "The terrain has a gap on the way from a radar by this turbine."
    for one in interferers:
        if one.coupling is None:
            ends: list[Site | Radar] = [rx] if one.radar.route else [rx, one.radar]
            ranges_m = [range_and_bearing(end.lat, end.lon, turbines.lat, turbines.lon)[0] for end in ends]
            doubts[(np.max(ranges_m, axis=0) <= _DOUBT_REACH_M) & (verdict == CLEAR)] = one.doubt
    return doubts


def _reason(
    service: Service, verdict: int, levels_mw: Floats, values: dict[str, np.ndarray], row: int
) -> str:
    radar, level_db = values["radar"][row], values["i_over_n_db"][row]
    if verdict == CLEAR:
        level = f"an I/N of {level_db:.0f} dB" if radar else "nothing that counts"
        return f"The radars' pulses that it scatters come to {level}."
    reason = f"It scatters pulses into the dish, most from {radar}. {level_sentences(service, levels_mw)}"
    reason += cost_sentence(service, values["margin_lost_db"][row], values["outage_added_min_per_year"][row])
    if verdict == CONCERN and level_db > service.i_over_n_limit_db:
        reason += f" That rests on assumed figures, which the finding on {radar} names."
    return reason


LINK_RADAR_SCATTER = Check(
    link_radar_scatter,
    protects=("microwave",),
    asks="Does it scatter radars' pulses into the receiver?",
    caveat=(
        "Radar pulses that a turbine scatters into a link take its typical cross-section in every direction. "
        "A glint off the tower, and scatter straight ahead, can be stronger."
    ),
    note="Each radar's `link_interference` finding counts these pulses too, from all turbines together.",
    values={
        **DIRECTION,
        "i_over_n_db, radar": "From all radars, each with its beam on this turbine, and the one that gives most.",
        COST: "By those pulses.",
    },
    needs_all_radars=True,
)
