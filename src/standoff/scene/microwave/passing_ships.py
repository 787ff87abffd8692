"""Where on its route a ship's radar puts most into a link's receiver."""

import numpy as np

from standoff.caching import cached_property
from standoff.model.radars.radar import Radar
from standoff.physics.decibels import to_db
from standoff.scene.microwave.coupling import Arrival, Coupling
from standoff.scene.microwave.direct_path import LONG_TERM
from standoff.scene.microwave.hops import Hop, Profile
from standoff.scene.microwave.service import Service
from standoff.scene.microwave.turbine_paths import DishView, seen_from
from standoff.scene.routes import follow
from standoff.scene.waters.lanes import ship_site
from standoff.terrain.geodesy import range_and_bearing, wrap_deg

_STEP_M, _MOST_POINTS = 25.0, 40_000
# The terrain is traced from one place in each of so many equal parts of the route.
_PARTS = 24
# A remedy is tried from so many of the worst places, by each level.
_WORST_PLACES = 2


def passing_coupling(service: Service, radar: Radar, view: DishView | None, reach_m: float) -> Coupling:
    """For a radar whose figures are known. A place over a gap in the terrain counts, unless another breaks a limit."""
    places = [
        Coupling(service.hop, radar, profile, view) for profile in _profiles(service.hop, radar, reach_m)
    ]
    known = [one for one in places if not one.profile.gap]
    if len(known) < len(places) and not any(
        (to_db(one.peak_mw()) > service.allowed_dbm).any() for one in known
    ):
        return next(one for one in places if one.profile.gap)
    return _Passing(sorted(known, key=lambda one: -one.peak_mw()[LONG_TERM]))


def _profiles(hop: Hop, radar: Radar, reach_m: float) -> list[Profile]:
    """From the nearest approach, and from the place in each part of the route that couples most in free space."""
    scene, tx, rx = hop.scene, hop.sender.site, hop.receiver.site
    track = follow(scene.study.route_of(radar), _STEP_M, _MOST_POINTS, rx, reach_m)
    range_m, bearing_deg = range_and_bearing(rx.lat, rx.lon, track.lat, track.lon)
    _, axis_deg, axis_up_deg = seen_from(scene, rx, tx.lat, tx.lon, tx.amsl_m)
    gain_dbi = hop.dish_at(hop.frequency_hz).toward_dbi(wrap_deg(bearing_deg - axis_deg), axis_up_deg, 0.0)
    level_db = gain_dbi - 2 * to_db(np.maximum(range_m, 1.0))
    parts = np.array_split(np.flatnonzero(range_m <= reach_m), _PARTS)
    chosen = {int(range_m.argmin()), *(int(part[level_db[part].argmax()]) for part in parts if len(part))}
    return [
        Profile.cut(scene, ship_site(scene, radar, track.lat[i], track.lon[i]), rx) for i in sorted(chosen)
    ]


class _Passing(Coupling):
    """From the place that is worst in the long term. In other weather or channels another may stand in for it."""

    def __init__(self, places: list[Coupling]) -> None:
        worst = places[0]
        super().__init__(worst.hop, worst.radar, worst.profile, worst.view)
        self._places, self.pulses = places, worst.pulses
        ranks = np.argsort([-one.peak_mw() for one in places], axis=0)
        self._worst = [places[i] for i in np.unique(ranks[:_WORST_PLACES])]

    @property
    def is_near(self) -> bool:
        return any(one.is_near for one in self._places)

    @cached_property
    def arrivals(self) -> list[Arrival]:
        return [arrival for one in self._places for arrival in one.arrivals]

    @property
    def _profiles(self) -> tuple[Profile, ...]:
        return tuple(one.profile for one in self._worst)

    def arrivals_of(self, radar: Radar, hop: Hop, scatters: bool = True) -> list[Arrival]:
        return [arrival for one in self._worst for arrival in one.arrivals_of(radar, hop, scatters)]
