"""Does a turbine scatter enough of a microwave link's own signal to spoil it? After Bacon (2002)."""

import numpy as np

from standoff.checks.budget import antenna_of, is_vertical, service_of
from standoff.checks.placement import Site
from standoff.checks.propagation import Points, leg_loss
from standoff.checks.scene import Outcome, Scene
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN
from standoff.model.link import Link
from standoff.physics.arrays import Floats, Real
from standoff.physics.decibels import to_db
from standoff.physics.earth import ray_slope
from standoff.terrain.geodesy import range_and_bearing, wrap_deg

# Terrain only weakens the scatter, so one that is this far inside the limits without it is not traced.
_TRACED_WITHIN_DB = 10.0


def seen_from(scene: Scene, site: Site, lat: Real, lon: Real, amsl_m: Real) -> tuple[Floats, Floats, Floats]:
    """Range in metres, and bearing and elevation in degrees."""
    range_m, bearing_deg = range_and_bearing(site.lat, site.lon, lat, lon)
    return (
        range_m,
        bearing_deg,
        np.degrees(np.arctan(ray_slope(site.amsl_m, amsl_m, range_m, scene.k_factor))),
    )


def link_scatter(scene: Scene, link: Link) -> Outcome:
    antennas, turbines, (tx, rx) = (
        (antenna_of(scene, link, "tx"), antenna_of(scene, link, "rx")),
        scene.turbines,
        scene.ends(link),
    )
    if lacks := [
        f"{end}.gain" for end, antenna in zip(("tx", "rx"), antennas, strict=True) if antenna is None
    ]:
        return Outcome([scene.unknown("link_scatter", link.name, lacks)])
    hub_amsl_m, radius_m = scene.ground_amsl_m + turbines.hub_height_agl_m, turbines.rotor_diameter_m / 2
    rcs_dbsm = scene.filled(
        scene.by_farm("link_rcs"), "link_rcs", 30.0, "30 dBsm", "A large turbine's glint."
    )
    legs_m, discrimination_db = [], np.zeros(len(turbines))
    for antenna, (site, other) in zip(filter(None, antennas), ((tx, rx), (rx, tx)), strict=True):
        length_m, axis_deg, axis_up_deg = seen_from(scene, site, other.lat, other.lon, other.amsl_m)
        range_m, bearing_deg, up_deg = seen_from(scene, site, turbines.lat, turbines.lon, hub_amsl_m)
        # The part of the rotor that is nearest to the antenna's axis counts.
        right_deg, above_deg = wrap_deg(bearing_deg - axis_deg), up_deg - axis_up_deg
        nearer = np.maximum(
            1
            - np.degrees(radius_m / np.maximum(range_m, 1))
            / np.maximum(np.hypot(right_deg, above_deg), 1e-9),
            0,
        )
        discrimination_db += antenna.gain_dbi - antenna.toward_dbi(
            nearer * right_deg, axis_up_deg, axis_up_deg + nearer * above_deg
        )
        legs_m.append(np.maximum(range_m, 1))
    ratio_db = to_db(4 * np.pi * (legs_m[0] * legs_m[1] / length_m) ** 2) - rcs_dbsm + discrimination_db
    limit_db, service = scene.limit("link_scatter"), scene.shared(service_of, link)
    wanted_db = max(service.protection_ratio_db, limit_db) if service else limit_db
    vertical, tips_m = is_vertical(scene, link), scene.ground_amsl_m + turbines.tip_height_agl_m
    direct = leg_loss(
        scene.terrain, Points.of(tx), Points.of(rx), scene.k_factor, link.frequency_hz, vertical, 1_000
    )
    ratio_db -= direct.diffraction_db
    traced, has_gap = (
        np.flatnonzero(ratio_db < wanted_db + _TRACED_WITHIN_DB),
        np.full(len(turbines), direct.has_gap[0]),
    )
    for site in (tx, rx):
        tips = Points(turbines.lat, turbines.lon, tips_m, scene.ground_amsl_m).take(traced)
        leg = leg_loss(scene.terrain, Points.of(site), tips, scene.k_factor, link.frequency_hz, vertical, 256)
        ratio_db[traced] += leg.diffraction_db
        has_gap[traced] |= leg.has_gap
    verdict = np.select(
        [has_gap, ratio_db < limit_db, ratio_db < wanted_db], [UNKNOWN, CONFLICT, CONCERN], CLEAR
    )
    endings = {
        CONFLICT: f"; it must be {limit_db:g} dB.",
        CONCERN: f", under the protection ratio of {wanted_db:.0f} dB that deep fades need.",
        CLEAR: ".",
    }
    reasons = [
        "The terrain has a gap on the link's path, or on the way by this turbine."
        if code == UNKNOWN
        else f"Its scatter leaves a C/I of {value:.0f} dB{endings[code]}"
        for code, value in zip(verdict.tolist(), ratio_db, strict=True)
    ]
    values = {
        "c_over_i_db": np.where(has_gap, np.nan, ratio_db),
        "limit_db": np.full(len(turbines), limit_db),
        "discrimination_db": discrimination_db,
        "to_tx_m": legs_m[0],
        "to_rx_m": legs_m[1],
    }
    return Outcome([scene.per_turbine("link_scatter", link.name, verdict, reasons, values)])
