"""Where does a radar lose its target, what do the proposed turbines add, and does another radar fill in?"""

from dataclasses import dataclass

import numpy as np

from standoff.checks.desensitisation import Receiver, receiver_of
from standoff.checks.scene import Outcome, Scene, lacking
from standoff.checks.shapes import polar_area
from standoff.checks.ships import watches_the_sea
from standoff.model.findings import CLEAR, CONCERN, UNKNOWN, FindingTable, Row
from standoff.model.layers import Layer, Shape
from standoff.model.radar import Radar
from standoff.model.words import area, listed
from standoff.physics.arrays import Bools, Floats
from standoff.physics.decibels import from_db, to_db
from standoff.physics.earth import ray_slope
from standoff.terrain.geodesy import destination, range_and_bearing
from standoff.terrain.walk import LAND

_MOST_BEARINGS, _MOST_RANGES = 2_160, 700
# Another radar fills a place if it detects the target there this often.
_FILLING_PROBABILITY = 0.8


@dataclass(frozen=True, eq=False)
class CoverageMap:
    """By bearing and range."""

    bearing_deg: Floats
    range_m: Floats
    rise_db: Floats
    # The fall in detection probability for Swerling 0 and 1; NaN where the target is not seen anyway.
    fall: Floats
    target: str


def _sees(scene: Scene, receiver: Receiver, bearing_deg: Floats, range_m: Floats) -> tuple[Bools, Bools]:
    """By bearing and range: whether the target may be there and in sight, and whether a gap leaves that open."""
    radar, site = receiver.beam.radar, scene.site(receiver.beam.radar)
    fan = scene.terrain.fan(site.lat, site.lon, site.amsl_m, scene.k_factor, bearing_deg, range_m)
    slope = ray_slope(site.amsl_m, fan.amsl_m + receiver.target_agl_m, range_m, scene.k_factor)
    ruled_out = (slope < fan.horizon_slope) | (range_m > receiver.beam.max_range_m)
    ruled_out |= (fan.surface == LAND) & scene.shared(watches_the_sea, radar)
    return ~ruled_out, fan.past_gap


def _polar_cells(receiver: Receiver) -> tuple[Floats, Floats]:
    ranges_m = receiver.range_m[receiver.clutter > 0]
    near_m, far_m = (
        max(ranges_m.min() - 1.2 * receiver.window_m, 1.0),
        ranges_m.max() + 1.2 * receiver.window_m,
    )
    bearings = min(round(4 * 360 / receiver.beamwidth_deg), _MOST_BEARINGS)
    return np.linspace(0, 360, bearings + 1), np.linspace(
        near_m, far_m, min(int(12 * (far_m - near_m) / receiver.window_m), _MOST_RANGES)
    )


def lost_coverage(scene: Scene, radar: Radar) -> Outcome:
    receiver, turbines = scene.shared(receiver_of, radar), scene.turbines

    def finding(verdict: int, reason: str, **values: object) -> list[FindingTable]:
        return [
            FindingTable.of_rows("lost_coverage", radar.name, [Row(scene.all_farms, verdict, reason, values)])
        ]

    if isinstance(receiver, list):
        return Outcome(finding(UNKNOWN, lacking(radar.name, receiver)))
    unsure = scene.sightlines(radar).is_unsure.any() or receiver.beam.is_understated
    open_reason = (
        "The lost area cannot be had: peak_power, or terrain or a size for some turbines, is missing."
    )
    if not receiver.clutter.any():
        return Outcome(
            finding(UNKNOWN, open_reason)
            if unsure
            else finding(CLEAR, "No turbine is within the radar's range.")
        )
    bearing_deg, range_m = _polar_cells(receiver)
    seen, _ = _sees(scene, receiver, bearing_deg, range_m)
    before, limit = receiver.probabilities(range_m), scene.limit("detection_fall") / 100

    def fall_from(clutter: Floats) -> Floats:
        # A million cells share a few thousand pairs of a range and a rise, taken to 0.05 dB.
        steps = np.rint(20 * to_db(receiver.cfar.rise(clutter[seen]))).astype(int)
        pairs, back = np.unique(steps * len(range_m) + np.nonzero(seen)[1], return_inverse=True)
        steps, ring = np.divmod(pairs, len(range_m))
        after = receiver.probabilities(range_m[ring], receiver.cfar.cells * (from_db(steps / 20) - 1))
        fall = np.full((2, *seen.shape), np.nan, np.float32)
        fall[:, seen] = (before[:, ring] - after)[:, back]
        return fall

    clutter = receiver.clutter_map(range_m, bearing_deg, np.ones(len(turbines), bool))
    fall = fall_from(clutter)
    lost, lost_before = (fall > limit).any(axis=0), np.zeros(seen.shape, bool)
    if turbines.is_existing.any():
        lost_before = (
            fall_from(receiver.clutter_map(range_m, bearing_deg, turbines.is_existing)) > limit
        ).any(axis=0)
    filled, fillers = _filled(scene, radar, lost, bearing_deg, range_m)
    cell_m2 = range_m * np.radians(bearing_deg[1]) * (range_m[1] - range_m[0])
    # The last bearing repeats the first, to close the map's contours.
    areas_m2 = {
        name: float(cells[:-1].sum(axis=0) @ cell_m2)
        for name, cells in {
            "lost_area_m2": lost,
            "existing_area_m2": lost_before,
            "added_area_m2": lost & ~lost_before,
            "filled_area_m2": filled,
            "lost_to_all_m2": lost & ~filled,
            "added_lost_to_all_m2": lost & ~lost_before & ~filled,
        }.items()
    }
    target = f"{receiver.target_rcs_m2:.3g} m² target {receiver.target_agl_m:g} m up"
    reason = (
        f"A {target} is harder to detect over {area(areas_m2['lost_area_m2'])}."
        if lost.any()
        else f"A {target} is lost nowhere."
    )
    if lost.any() and turbines.is_existing.any() and not turbines.is_existing.all():
        reason += f" The proposed turbines add {area(areas_m2['added_area_m2'])} of that."
    if fillers:
        reason += (
            f" {listed(fillers)} can fill {area(areas_m2['filled_area_m2'])}; "
            f"{area(areas_m2['lost_to_all_m2'])} is lost to all."
        )
    verdict = CONCERN if areas_m2["lost_to_all_m2"] else UNKNOWN if unsure else CLEAR
    site = scene.site(radar)
    shapes = (
        Shape(
            polar_area(site, bearing_deg, range_m, (lost & ~filled).astype(float), 0.5),
            f"{radar.name}: a {target} is lost",
            "conflict",
        ),
        Shape(
            polar_area(site, bearing_deg, range_m, filled.astype(float), 0.5),
            f"{radar.name}: lost, but filled by {listed(fillers)}",
            "clear",
        ),
    )
    rise_db = to_db(receiver.cfar.rise(clutter)).astype(np.float32)
    return Outcome(
        finding(
            verdict,
            open_reason if verdict == UNKNOWN else reason,
            filled_by=", ".join(fillers) or None,
            **areas_m2,
        ),
        [Layer(f"Lost to {radar.name}", shapes)],
        [CoverageMap(bearing_deg, range_m, rise_db, fall, target)],
    )


def _filled(
    scene: Scene, radar: Radar, lost: Bools, bearing_deg: Floats, range_m: Floats
) -> tuple[Bools, list[str]]:
    """The lost cells that another radar of the same kind sees, over known terrain and despite the turbines."""
    site, filled, fillers = scene.site(radar), np.zeros(lost.shape, bool), []
    spoke, ring = np.nonzero(lost)
    lat, lon = destination(site.lat, site.lon, bearing_deg[spoke], range_m[ring])
    for other in scene.study.radars:
        if other is radar or other.kind != radar.kind or not len(spoke):
            continue
        its_m, its_deg = range_and_bearing(other.lat, other.lon, lat, lon)
        if its_m.min() > (other.max_range_m or 500_000) or isinstance(
            receiver := scene.shared(receiver_of, other), list
        ):
            continue
        spokes_deg, rings_m = np.arange(0, 360, 0.25), np.linspace(its_m.min(), its_m.max() + 1, 500)
        seen, past_gap = _sees(scene, receiver, spokes_deg, rings_m)
        covers = (seen & ~past_gap)[
            np.rint(its_deg * 4).astype(int) % len(spokes_deg), np.searchsorted(rings_m, its_m)
        ]
        covers &= (
            receiver.cfar.swerling_1(receiver.target_snr(its_m), receiver.clutter_at(its_m, its_deg))
            >= _FILLING_PROBABILITY
        )
        filled[spoke[covers], ring[covers]] = True
        fillers += [other.name] * bool(covers.any())
    return filled, fillers
