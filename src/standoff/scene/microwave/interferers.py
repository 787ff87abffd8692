"""The radars that a link's receiver may hear. No reach of the study's scope leaves one out."""

from typing import NamedTuple

import numpy as np

from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.words import distance
from standoff.physics.arrays import Bools, Floats
from standoff.physics.decibels import from_db, to_db
from standoff.physics.propagation import p452
from standoff.physics.propagation.fading import margin_lost_db
from standoff.physics.propagation.path_analysis import SEA, Paths
from standoff.scene.beams import beam_of
from standoff.scene.ground.placement import Site
from standoff.scene.microwave.coupling import Arrival, Coupling
from standoff.scene.microwave.direct_path import LONG_TERM, SHORT_TERM
from standoff.scene.microwave.emitters import by_second
from standoff.scene.microwave.hops import Profile
from standoff.scene.microwave.passing_ships import passing_coupling
from standoff.scene.microwave.service import Service, services_of
from standoff.scene.microwave.turbine_paths import DishView
from standoff.scene.scene import Scene, lacking
from standoff.scene.waters.lanes import to_route_m
from standoff.terrain.geodesy import range_and_bearing

# Every radar is judged out to here. Farther, only one that a duct over open sea might carry in.
ALWAYS_JUDGED_M = 500_000.0
_FARTHEST_M = 1_000_000.0
_NEGLIGIBLE_DB = 10.0
_HIGH_GROUND_M = 3_000.0


class Interferer(NamedTuple):
    radar: Radar
    distance_m: float
    # None without the figures of the radar or the receiver, or the ground that they stand on.
    coupling: Coupling | None
    # Why it cannot be judged, as a sentence; empty if it can.
    doubt: str


def interferers_of(scene: Scene, link: Link) -> dict[str, list[Interferer]]:
    """By direction."""
    return {service.hop.direction: _heard_by(service) for service in scene.shared(services_of, link)}


def judged_couplings(interferers: list[Interferer]) -> list[Coupling]:
    return [one.coupling for one in interferers if one.coupling and not one.doubt]


def _heard_by(service: Service) -> list[Interferer]:
    hop, scene, rx = service.hop, service.hop.scene, service.hop.receiver.site
    radars = scene.study.radars
    places = np.array([(radar.lat, radar.lon) for radar in radars]).reshape(-1, 2).T
    ranges_m = range_and_bearing(rx.lat, rx.lon, *places)[0].tolist()
    heard = [one for one in zip(radars, ranges_m, strict=True) if _may_be_heard(service, *one)]
    if len(heard) < len(radars):
        why = "Unless a duct over open sea could bring one within 10 dB of a limit."
        scene.assume("links", "interferers", f"within {distance(ALWAYS_JUDGED_M)}", why)
    for radar in scene.study.ship_radars:
        nearest_m = float(to_route_m(scene.study.route_of(radar), np.array([rx.lat]), np.array([rx.lon]))[0])
        heard += [(radar, nearest_m)] if nearest_m <= ALWAYS_JUDGED_M else []
    if not heard:
        return []
    if lacks := hop.lacks_to_receive:
        return [Interferer(*one, None, lacking(hop.link.name, lacks)) for one in heard]
    if not p452.FREQUENCY_RANGE_HZ[0] <= hop.frequency_hz <= p452.FREQUENCY_RANGE_HZ[1]:
        scene.warn(f"{hop.link.name}: The path loss from radars, by P.452, holds from 100 MHz to 50 GHz.")
    view = DishView(scene, rx, hop.sender.site, hop.is_vertical) if len(scene.turbines) else None
    return [_interferer(service, *one, view) for one in heard]


def _interferer(service: Service, radar: Radar, distance_m: float, view: DishView | None) -> Interferer:
    hop, scene = service.hop, service.hop.scene
    if lacks := scene.shared(beam_of, radar).lacks_to_send:
        return Interferer(radar, distance_m, None, lacking(radar.name, lacks))
    if radar.route:
        coupling = passing_coupling(service, radar, view, ALWAYS_JUDGED_M)
        return Interferer(radar, distance_m, coupling, coupling.profile.gap)
    if not (
        scene.terrain.outside_is_sea or scene.terrain.covers(np.array([radar.lat]), np.array([radar.lon]))[0]
    ):
        doubt = f"{radar.name} stands outside the terrain, {distance(distance_m)} from the receiver."
        return Interferer(radar, distance_m, None, doubt)
    profile = Profile.cut(scene, scene.site(radar), hop.receiver.site)
    return Interferer(radar, distance_m, Coupling(hop, radar, profile, view), profile.gap)


def _may_be_heard(service: Service, radar: Radar, distance_m: float) -> bool:
    if distance_m <= ALWAYS_JUDGED_M:
        return True
    hop = service.hop
    if distance_m > _FARTHEST_M or hop.lacks_to_receive or hop.scene.shared(beam_of, radar).lacks_to_send:
        return False
    # No ground carries a duct as well as the sea. A low antenna couples into it, and a high one sees farther.
    along_m, level_m = np.linspace(0, distance_m, 256), np.zeros(256)
    sea = Paths(np.array([0]), np.array([256]), along_m, level_m, level_m, np.full(256, SEA, np.int8))
    heights_m = [
        radar.altitude_amsl_m or (radar.height_agl_m or 0) + ground_m for ground_m in (0, _HIGH_GROUND_M)
    ]
    profiles = [
        Profile(sea, Site(radar.lat, radar.lon, amsl_m, 0), hop.receiver.site, "") for amsl_m in heights_m
    ]
    least_mw = from_db(service.allowed_dbm - _NEGLIGIBLE_DB)
    return any((Coupling(hop, radar, profile).peak_mw() > least_mw).any() for profile in profiles)


def worst_arrival(service: Service, coupling: Coupling) -> Arrival:
    """On the radar's frequency that comes nearest to a limit."""
    return max(coupling.arrivals, key=lambda one: (to_db(one.peak_mw()) - service.allowed_dbm).max())


def outage_added_min_per_year(service: Service, arrival: Arrival, turbines: Bools | None = None) -> float:
    """In the seconds when the beam sweeps past, and with the short-term level for its share of the year."""
    swept_mw = arrival.swept_mw(turbines)
    usual, rare = (
        float(pulsed_outage_min_per_year(service, by_second(arrival.radar, swept_mw[term])))
        for term in (LONG_TERM, SHORT_TERM)
    )
    return usual + (rare - usual) * float(service.hop.scene.limit("short_term")) / 100


def pulsed_outage_min_per_year(service: Service, by_second_mw: Floats) -> Floats:
    """What pulses add to the outage. The first axis runs over the seconds of one turn of the radar's antenna."""
    lost_db = margin_lost_db(to_db(by_second_mw) - service.hop.noise_dbm)
    return np.asarray(service.outage_added_min_per_year(lost_db).mean(axis=0))
