"""The paths whose ground the checks read, found without any terrain."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from standoff.engine.jobs import plan, scoped
from standoff.errors import InputError
from standoff.model.link import Link
from standoff.model.quantities.fields import Place
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.physics.arrays import Floats
from standoff.scene.ground.placement import TurbineGround
from standoff.scene.microwave.interferers import ALWAYS_JUDGED_M
from standoff.scene.routes import Track, follow
from standoff.scene.vhf.station import served_kinds
from standoff.terrain.geodesy import range_and_bearing

# Far beyond any horizon. Without it one misplaced turbine would ask for a continent.
LONGEST_M = 500_000.0
_ROUTE_STEP_M = 1_000.0
_MOST_ENDS = 500
_THINNING_DEG = 0.01
# The diagonal of a thinning cell.
_THINNING_M = 1_600.0
_Points = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Paths:
    """Geodesics of one kind. Of many ends that lie within `spread_m`, one stands for all."""

    kind: str
    lat: Floats
    lon: Floats
    bearing_deg: Floats
    length_m: Floats
    spread_m: float


def study_paths(study: Study) -> Iterator[Paths]:
    study = scoped(study)
    turbines = study.turbines
    tracks = [follow(route, _ROUTE_STEP_M, 20_000) for route in study.routes]
    sailed = {radar.route for radar in study.ship_radars}
    lanes = {track.route.name: (track.lat, track.lon) for track in tracks if track.route.name in sailed}
    for link in study.links:
        yield _between("along links", _places([link.tx]), _places([link.rx]))
        if link.kind == "microwave":
            receivers = _places(link.receiving_ends)
            for radars in _places(study.radars), *lanes.values():
                yield _between("radars to links", radars, receivers, ALWAYS_JUDGED_M)
    for route in study.routes:
        lat, lon = _places(route.points)
        length_m, bearing_deg = range_and_bearing(lat[:-1], lon[:-1], lat[1:], lon[1:])
        yield Paths("along routes", lat[:-1], lon[:-1], bearing_deg, length_m, 0.0)
    count, jobs = len(turbines), []
    # A study with nothing to assess yet still has sites and routes.
    with suppress(InputError):
        jobs = plan(study, TurbineGround(np.zeros(count), np.full(count, "", object), np.zeros(count, bool)))
    for job in jobs:
        near = turbines.lat[job.in_reach], turbines.lon[job.in_reach]
        if isinstance(job.victim, Radar) and job.victim.route:
            yield _between(
                "radars to turbines", lanes[job.victim.route], near, job.victim.max_range_m or LONGEST_M
            )
        elif isinstance(job.victim, Radar):
            yield from _radar_paths(job.victim, near, tracks)
        else:
            yield from _link_paths(job.victim, near, tracks)


def _radar_paths(radar: Radar, turbines: _Points, tracks: Sequence[Track]) -> Iterator[Paths]:
    site = _places([radar])
    yield _between("radars to turbines", site, turbines)
    for track in tracks:
        yield _between("radars to routes", site, (track.lat, track.lon), radar.max_range_m or LONGEST_M)


def _link_paths(link: Link, turbines: _Points, tracks: Sequence[Track]) -> Iterator[Paths]:
    yield _between("links to turbines", _places([link.tx, link.rx]), turbines)
    for track in tracks:
        if link.kind == "vhf" and track.route.kind in served_kinds(link):
            craft = track.lat, track.lon
            yield _between("links to routes", _places([link.tx]), craft, LONGEST_M)
            yield _between("turbines to routes", turbines, craft, LONGEST_M)


def _places(places: Sequence[Place]) -> _Points:
    return np.array([place.lat for place in places]), np.array([place.lon for place in places])


def _between(kind: str, starts: _Points, ends: _Points, within_m: float = np.inf) -> Paths:
    """From every start to every end that is near enough."""
    spread_m = 0.0
    if len(starts[0]) * len(ends[0]) > _MOST_ENDS:
        starts, ends, spread_m = _thinned(*starts), _thinned(*ends), _THINNING_M
    lat, lon, to_lat, to_lon = np.broadcast_arrays(starts[0][:, None], starts[1][:, None], *ends)
    length_m, bearing_deg = range_and_bearing(lat, lon, to_lat, to_lon)
    kept = length_m <= within_m
    return Paths(kind, lat[kept], lon[kept], bearing_deg[kept], length_m[kept], spread_m)


def _thinned(lat: Floats, lon: Floats) -> _Points:
    _, first = np.unique(lat // _THINNING_DEG + 1j * (lon // _THINNING_DEG), return_index=True)
    return lat[first], lon[first]
