"""Turbines, ships and aircraft as the reflectors of a ghost."""

from typing import NamedTuple

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.decibels import from_db
from standoff.physics.earth import ray_slope
from standoff.physics.radar.ghost_paths import MOVING_LIT, STEADY_LIT, reflector_rows
from standoff.physics.spread import DECILE_DEVIATIONS
from standoff.physics.turbine.cross_section import SHIP_HEIGHTS_M, ship_rcs_m2
from standoff.physics.turbine.typical_rcs import FITTED, blade_slices
from standoff.scene.beams import Beam, Lighting, beam_of
from standoff.scene.echoes.towers import taper_deviation_rad, taper_rad
from standoff.scene.echoes.typical import median_per_peak, scattered_parts_m2
from standoff.scene.ground.radio_paths import LegLoss, Points, leg_loss
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import range_and_bearing

# The height and width that stand in for a tower whose size is missing.
_LARGEST_TOWER_M = (200.0, 12.0)
OUTLINE_BINS, _ROTOR_SLICES = 48, 4


class Targets(NamedTuple):
    """Ships or aircraft, one entry each."""

    lat: Floats
    lon: Floats
    # Of its top, and how far it reaches down from there: a ship to the water, and an aircraft not at all.
    amsl_m: Floats
    tall_m: Floats
    rcs_m2: Floats
    moves: Bools

    def take(self, chosen: Ints | Bools) -> "Targets":
        return Targets._make(column[chosen] for column in self)


def ships_at(scene: Scene, radar: Radar, lat: Floats, lon: Floats, iala_type: Ints | int) -> Targets:
    """Under way. Type 0 is no ship."""
    kind, frequency_hz = np.broadcast_to(iala_type, lat.shape), scene.shared(beam_of, radar).frequency_hz
    water_m = np.nan_to_num(scene.terrain.ground(lat, lon).amsl_m, nan=scene.terrain.sea_level_m or 0)
    tall_m = np.array([0.0, *SHIP_HEIGHTS_M])[kind]
    rcs_m2 = np.array([0.0, *(ship_rcs_m2(one, frequency_hz) for one in range(1, 8))])[kind]
    return Targets(lat, lon, water_m + tall_m, tall_m, rcs_m2, np.ones(len(lat), bool))


def aircraft_at(lat: Floats, lon: Floats, amsl_m: Floats, rcs_m2: Real) -> Targets:
    return Targets(lat, lon, amsl_m, np.zeros(len(lat)), np.full(len(lat), rcs_m2), np.ones(len(lat), bool))


class Reflectors(NamedTuple):
    rows: Floats  # as `reflector_rows` makes them
    tops: Points
    # Each one's index among the study's turbines, or among the targets.
    number: Ints
    are_turbines: bool

    def take(self, chosen: Ints) -> "Reflectors":
        return Reflectors(self.rows[chosen], self.tops.take(chosen), self.number[chosen], self.are_turbines)


def leg_between(scene: Scene, beam: Beam, first: Points, second: Points) -> LegLoss:
    air = scene.k_factor, beam.frequency_hz
    return leg_loss(scene.terrain, first, second, *air, vertical=True, bins=OUTLINE_BINS, memory=scene.memory)


def _beam_shares(beam: Beam, slope: Floats) -> tuple[Floats, Floats]:
    if beam.radar.kind == "weather":
        return beam.elevation_share(slope), beam.elevation_share(slope)
    return beam.sending_share(slope), beam.receiving_share(slope, 0.0)


def target_reflectors(scene: Scene, radar: Radar, targets: Targets) -> Reflectors:
    return behind_terrain(scene, radar, in_the_open(scene, radar, targets))


def behind_terrain(scene: Scene, radar: Radar, targets: Reflectors) -> Reflectors:
    """Targets `in_the_open`, with the terrain's loss from the radar."""
    leg = leg_between(scene, scene.shared(beam_of, radar), Points.of(scene.site(radar)), targets.tops)
    rows = targets.rows.copy()
    rows[:, STEADY_LIT] = rows[:, MOVING_LIT] = from_db(-leg.diffraction_db)
    return targets._replace(rows=rows)


def in_the_open(scene: Scene, radar: Radar, targets: Targets) -> Reflectors:
    """As if no terrain hid them from the radar."""
    site, beam = scene.site(radar), scene.shared(beam_of, radar)
    foot_m, is_aloft = targets.amsl_m - targets.tall_m, targets.tall_m == 0
    ground_m = foot_m.copy()
    if is_aloft.any():
        ground_m[is_aloft] = scene.terrain.ground(targets.lat[is_aloft], targets.lon[is_aloft]).amsl_m
    tops = Points(targets.lat, targets.lon, targets.amsl_m, ground_m)
    range_m, bearing_deg = range_and_bearing(site.lat, site.lon, targets.lat, targets.lon)
    slope = ray_slope(site.amsl_m, targets.amsl_m, np.maximum(range_m, 1.0), scene.k_factor)
    rows = reflector_rows(
        range_m=range_m,
        bearing_deg=bearing_deg,
        foot_amsl_m=foot_m,
        length_m=targets.tall_m,
        rcs_m2=(np.where(targets.moves, 0, targets.rcs_m2), np.where(targets.moves, targets.rcs_m2, 0)),
        beam_shares=_beam_shares(beam, slope),
        over_radar_m=np.where(is_aloft, targets.amsl_m - site.amsl_m, 0),
    )
    return Reflectors(rows, tops, np.arange(len(rows)), are_turbines=False)


def typical_turbines(scene: Scene, radar: Radar) -> Reflectors:
    """Those that can be judged, with the medians of the echo model."""
    return _turbines(scene, radar, cautious=False).take(np.flatnonzero(scene.doubt == ""))


def cautious_turbines(scene: Scene, radar: Radar) -> Reflectors:
    """The same with ideal glints, and scattering as strongly as the `echo_probability` limit allows."""
    return _turbines(scene, radar, cautious=True).take(np.flatnonzero(scene.doubt == ""))


def stand_ins(scene: Scene, radar: Radar) -> Reflectors:
    """The turbines in doubt, each as large as it may be."""
    if np.isnan(scene.turbines.hub_height_agl_m).any():
        size = "{:g} m by {:g} m".format(*_LARGEST_TOWER_M)
        scene.assume(radar.name, "towers without a size", size, "Only to tell whose ghosts they leave open.")
    return _turbines(scene, radar, cautious=True).take(np.flatnonzero(scene.doubt != ""))


def _strong_over_median(scene: Scene) -> float:
    """For each bounce, so that two in turn reach their percentile together."""
    from scipy.special import ndtri

    deviations = ndtri(np.clip(1 - scene.limit("echo_probability") / 100, 0.5, 0.999))
    return float(from_db(deviations * FITTED.deviation_db / np.sqrt(2)))


def _turbines(scene: Scene, radar: Radar, cautious: bool) -> Reflectors:
    """The steady part has the terrain loss of the hub, and all has the best gain that the tower has."""
    turbines, lines, lighting = scene.turbines, scene.sightlines(radar), scene.shared(Lighting, radar)
    hub_m = np.nan_to_num(turbines.hub_height_agl_m, nan=_LARGEST_TOWER_M[0])
    rotor_m = np.where(np.isnan(turbines.rotor_diameter_m), hub_m, turbines.rotor_diameter_m)
    radii, shares = blade_slices(_ROTOR_SLICES)
    hub_lit, *slices_lit = from_db(-lighting.terrain_loss_db(hub_m + np.outer([0, *radii], rotor_m / 2)))
    blades_lit = (shares[:, None] * slices_lit).sum(axis=0)
    best_lit_m = lighting.ground_amsl_m + lighting.nearest_axis_agl_m(0.0, hub_m)
    slope = ray_slope(lines.site.amsl_m, best_lit_m, np.maximum(lines.range_m, 1.0), scene.k_factor)
    body_m2, blades_m2 = scattered_parts_m2(scene, radar, rotor_m)
    strength = _strong_over_median(scene) if cautious else 1.0
    rows = reflector_rows(
        range_m=lines.range_m,
        bearing_deg=lines.bearing_deg,
        foot_amsl_m=np.nan_to_num(scene.ground_amsl_m),
        length_m=hub_m,
        rcs_m2=(strength * body_m2, strength * blades_m2),
        terrain_shares=(hub_lit, blades_lit),
        beam_shares=_beam_shares(lighting.beam, np.fmax(slope, lines.horizon.slope)),
        radius_m=np.nan_to_num(scene.tower_diameter_m, nan=_LARGEST_TOWER_M[1]) / 2,
        taper_rad=taper_rad(scene),
        taper_leeway_rad=DECILE_DEVIATIONS * taper_deviation_rad(scene) if cautious else 0.0,
        glint=1.0 if cautious else median_per_peak(),
    )
    tops = Points(turbines.lat, turbines.lon, scene.ground_amsl_m + hub_m, scene.ground_amsl_m)
    return Reflectors(rows, tops, np.arange(len(rows)), are_turbines=True)
