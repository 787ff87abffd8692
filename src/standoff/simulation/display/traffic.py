"""The study's routes as moving craft: where each is on every scan, and its echo."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.errors import ArgumentError
from standoff.model.link import Route
from standoff.model.words import counted, distance, listed
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.decibels import from_db
from standoff.scene.receiver.processing import Processing
from standoff.scene.receiver.reach import reach_at
from standoff.scene.receiver.receiver import Receiver
from standoff.scene.receiver.targets import target_on
from standoff.scene.routes import corners_of, follow, places_along
from standoff.scene.scene import Scene
from standoff.scene.towers.shadows import two_way_loss_db
from standoff.simulation.display.echoes import Cause, Echoes, ScanEchoes
from standoff.simulation.display.grid import Grid
from standoff.simulation.display.rotors import by_channel
from standoff.terrain.geodesy import earth_centred_m, range_and_bearing

MOST_SIGHTINGS = 1_000_000
_USUAL_SPEED = {"flight": "140 kn", "shipping": "12 kn"}
_HEADWAY_S = {"flight": 60.0, "shipping": 300.0}
_RATE_STEP_M, _SURVEY_STEP_M, _SURVEY_POINTS = 1.0, 100.0, 2_000


class Sightings(NamedTuple):
    """One entry for each craft on each scan that it spends on the screen, in the order of the scans."""

    scan: Ints
    craft: Ints
    # Its row in the study's routes.
    route: Ints
    along_m: Floats
    lat: Floats
    lon: Floats
    amsl_m: Floats
    height_agl_m: Floats
    range_m: Floats
    bearing_deg: Floats
    closing_m_s: Floats
    rcs_m2: Floats
    # The mean of its echo over the noise, before STC and with no tower's shadow.
    power: Floats

    def take(self, chosen: Ints | Bools | slice) -> "Sightings":
        return Sightings._make(column[chosen] for column in self)

    def in_channels(self, processing: Processing) -> Floats:
        """The share of each one's echo that each Doppler channel passes."""
        return by_channel(processing.doppler, 2 * self.closing_m_s / processing.beam.wavelength_m)


@dataclass(frozen=True, eq=False)
class Traffic:
    sightings: Sightings
    # Each sighting's echo as a multiple of its mean: Swerling 1.
    fading: Floats
    craft_names: list[str]
    # Of the first scan, in seconds since 1970; None if no route has times.
    start_s: float | None

    def echoes(self, receiver: Receiver, stands: Bools) -> ScanEchoes:
        """Among the shadows of the turbines that stand."""
        scene, seen = receiver.scene, self.sightings
        shadow_db = two_way_loss_db(
            scene, receiver.radar, seen.range_m, seen.bearing_deg, seen.amsl_m, stands
        )
        power = seen.power * self.fading * from_db(-shadow_db)
        echoes = Echoes(
            range_m=reach_at(receiver.radar, seen.range_m).shown_range_m,
            bearing_deg=seen.bearing_deg,
            cause=np.full(len(power), Cause.TRAFFIC),
            source=len(scene.turbines) + seen.craft,
            unfiltered=power,
            filtered=power[:, None] * seen.in_channels(receiver.processing),
        )
        return ScanEchoes(seen.scan, echoes)


class _Passages(NamedTuple):
    """Of the craft on one route."""

    scan: Ints
    craft: Ints
    along_m: Floats
    speed_m_s: Floats


def traffic_of(receiver: Receiver, grid: Grid, scans: int, start_s: float | None, seed: int) -> Traffic:
    """An air traffic radar shows the flights, and a marine radar the ships."""
    scene, random = receiver.scene, np.random.default_rng([seed, 2])
    kind = "shipping" if receiver.radar.kind == "marine" else "flight"
    routes = {row: route for row, route in enumerate(scene.study.routes) if route.kind == kind}
    time_s = np.arange(scans) * receiver.processing.tracks.scan_s
    if not (recorded := [route for route in routes.values() if route.times_s]) and start_s is not None:
        raise ArgumentError("start", f"this has no use, as no {kind} route has times.")
    if recorded and start_s is None:
        start_s = round(_nearest_passing_s(scene, recorded) - time_s[-1] / 2)
    parts, names, absent = [_NO_SIGHTINGS], list[str](), list[str]()
    for row, route in routes.items():
        if route.times_s:
            passages = _as_recorded(route, (start_s or 0) + time_s)
        else:
            passages = _in_a_stream(receiver, route, time_s, random)
        seen = _sighted(receiver, grid, route, row, passages)
        crafts, craft = np.unique(seen.craft, return_inverse=True)
        parts.append(seen._replace(craft=len(names) + craft))
        names += [route.name if route.times_s else f"{route.name} {one + 1}" for one in range(len(crafts))]
        absent += [] if len(crafts) else [route.name]
        _require_few(sum(len(part.scan) for part in parts))
    if absent:
        scene.warn(
            f"No craft is on the screen during these scans from {counted(len(absent), 'route')}: {listed(absent)}."
        )
    sightings = Sightings(*map(np.concatenate, zip(*parts, strict=True)))
    sightings = sightings.take(np.argsort(sightings.scan, kind="stable"))
    return Traffic(sightings, random.exponential(size=len(sightings.scan)), names, start_s)


_NO_SIGHTINGS = Sightings(*np.empty((3, 0), int), *np.empty((10, 0)))


def _require_few(sightings: int) -> None:
    if sightings > MOST_SIGHTINGS:
        raise ArgumentError("scans", f"craft times scans exceed the limit of {MOST_SIGHTINGS:,}. Give fewer.")


def _nearest_passing_s(scene: Scene, routes: list[Route]) -> float:
    """When a recorded craft comes nearest to a proposed turbine, or to any if none is proposed."""
    from scipy.spatial import KDTree

    turbines = scene.turbines
    chosen = turbines.is_existing if turbines.is_existing.all() else ~turbines.is_existing
    tree, passings = KDTree(earth_centred_m(turbines.lat[chosen], turbines.lon[chosen])), []
    for route in routes:
        track = follow(route, _SURVEY_STEP_M, _SURVEY_POINTS)
        apart_m = tree.query(earth_centred_m(track.lat, track.lon))[0]
        time_s = np.interp(track.along_m[apart_m.argmin()], corners_of(route)[0], route.times_s or ())
        passings.append((apart_m.min(), float(time_s)))
    return min(passings)[1]


def _as_recorded(route: Route, time_s: Floats) -> _Passages:
    corners_m, times_s = corners_of(route)[0], np.array(route.times_s)
    scan = np.flatnonzero((time_s >= times_s[0]) & (time_s < times_s[-1]))
    leg = np.searchsorted(times_s, time_s[scan], side="right") - 1
    speed_m_s = (np.diff(corners_m) / np.diff(times_s))[leg]
    return _Passages(scan, np.zeros(len(scan), int), np.interp(time_s[scan], times_s, corners_m), speed_m_s)


def _in_a_stream(receiver: Receiver, route: Route, time_s: Floats, random: np.random.Generator) -> _Passages:
    """Craft follow each other along the whole route, too far apart to raise each other's threshold."""
    scene, length_m = receiver.scene, corners_of(route)[0][-1]
    speed_m_s = scene.given(route.name, route, "speed", _USUAL_SPEED[route.kind], "Usual, for the display.")
    apart_m = max(speed_m_s * _HEADWAY_S[route.kind], 2 * receiver.processing.window_m)
    why = "The route has no times, so the display fills it with craft."
    scene.assume(route.name, "traffic", f"one every {distance(apart_m)}", why)
    _require_few(len(time_s) * int(length_m // apart_m))
    passed, first_m = np.divmod(random.uniform(0, min(apart_m, length_m)) + speed_m_s * time_s, apart_m)
    along_m = first_m[:, None] + apart_m * np.arange(length_m // apart_m + 1)
    scan, place = np.nonzero(along_m < length_m)
    return _Passages(
        scan, passed[scan].astype(int) - place, along_m[scan, place], np.full(len(scan), speed_m_s)
    )


def _sighted(receiver: Receiver, grid: Grid, route: Route, row: int, passages: _Passages) -> Sightings:
    radar, places = receiver.radar, places_along(route, passages.along_m)
    range_m, bearing_deg = range_and_bearing(radar.lat, radar.lon, *places[:2])
    reach = reach_at(radar, range_m)
    if not (is_seen := reach.is_shown & grid.holds(reach.shown_range_m, bearing_deg)).any():
        return _NO_SIGHTINGS
    passages = _Passages._make(column[is_seen] for column in passages)
    lat, lon, amsl_m, range_m, bearing_deg = (one[is_seen] for one in (*places, range_m, bearing_deg % 360))
    ahead = places_along(route, passages.along_m + _RATE_STEP_M)
    ahead_m = range_and_bearing(radar.lat, radar.lon, *ahead[:2])[0]

    ground_m = receiver.targets.ground_amsl_m(range_m, bearing_deg)
    height_m, rcs_m2 = target_on(receiver.scene, radar, route, amsl_m - ground_m)
    heard = receiver.targets.at(range_m, bearing_deg, ground_m, height_m)
    if heard.has_gap.any():
        receiver.scene.warn(f"Gaps in the terrain on the way to {route.name} may hide craft that are shown.")
    return Sightings(
        scan=passages.scan,
        craft=passages.craft,
        route=np.full(len(lat), row),
        along_m=passages.along_m,
        lat=lat,
        lon=lon,
        amsl_m=ground_m + height_m,
        height_agl_m=height_m,
        range_m=range_m,
        bearing_deg=bearing_deg,
        closing_m_s=passages.speed_m_s * (range_m - ahead_m) / _RATE_STEP_M,
        rcs_m2=np.full(len(lat), rcs_m2),
        power=reach.passed[is_seen] * rcs_m2 * from_db(heard.per_m2_dbm - receiver.processing.noise_dbm),
    )
