"""What one turbine's own echo and shadow do to a ship's radar from one place."""

from dataclasses import replace

import numpy as np

from standoff.checks.ship.open_water import Case, OpenWater, View
from standoff.physics.arrays import Bools, Floats, Real
from standoff.physics.decibels import from_db
from standoff.physics.radar.shadows import shadow_depth_db
from standoff.scene.receiver.plots import plot_chance_alone
from standoff.scene.towers.shadows import DEEPEST_DB

# By these names the effects are told apart, along the first axis of every array of them.
EFFECTS = SIDELOBE, MULTIPLE, GHOST, BOAT = range(4)
EFFECT_NAMES = ("sidelobe", "multiple", "ghost", "boat")
# Where a boat is tried: across the beam from the tower, and behind it.
BESIDE_M = np.array([50.0, 100.0, 200.0, 400.0, 800.0])
BEHIND_M = np.array([50.0, 100.0, 200.0, 400.0, 800.0, 1_600.0, 3_200.0])


def any_along(flags: Bools, axis: int | tuple[int, ...]) -> Bools:
    return np.asarray(flags.any(axis=axis))


def has_sidelobe_echo(water: OpenWater, case: Case, view: View) -> Bools:
    """Whether the turbine makes a plot through the antenna's highest side lobe, out and back."""
    clutter, gain = water.clutter(case, view), from_db(2 * case.processing.beam.sidelobe_db)
    in_sidelobe = replace(clutter, steady=gain * clutter.steady, blades=gain * clutter.blades)
    return np.asarray(plot_chance_alone(in_sidelobe) >= water.least_plot_chance)


def boat_lost_beside(water: OpenWater, case: Case, view: View) -> Bools:
    """By `BESIDE_M` and turbine: in the tower's own echo, which the beam spreads to both sides."""
    processing = case.processing
    aside_deg = np.degrees(np.arctan2(BESIDE_M[:, None], view.range_m))
    gains = processing.beam.pattern(processing.beamwidth_deg).typical_two_way(aside_deg)
    load, snr = water.clutter(case, view).load_in_own_cell(), water.boat_snr(case, view.range_m)
    after = np.array([load.times(gain).swerling_1(processing.detector, snr) for gain in gains])
    return _is_lost(water, case, view.range_m, snr, after)


def boat_lost_behind(water: OpenWater, case: Case, view: View, together_db: Real = 0.0) -> Bools:
    """By `BEHIND_M` and turbine: in the tower's echo or its shadow. `together_db` is that of all towers, one way."""
    processing, clutter, weights = case.processing, water.clutter(case, view), case.processing.weights()
    range_m, tower_m = view.range_m + BEHIND_M[:, None], water.tower_diameter_m[view.turbine]
    own_db = shadow_depth_db(tower_m, view.range_m, BEHIND_M[:, None], processing.beam.wavelength_m)
    shadow = from_db(-2 * np.clip(np.maximum(own_db, together_db), 0, DEEPEST_DB))
    # Land that hides the hub hides the water behind it.
    snr = water.boat_snr(case, range_m) * from_db(-2 * view.hub_loss_db)
    after = []
    for behind_m, shaded in zip(BEHIND_M, snr * shadow, strict=True):
        weight = weights.reference * (behind_m <= weights.window_m)
        weight += weights.sidelobes * (behind_m <= weights.sidelobe_m)
        load = clutter.load_in_own_cell() if behind_m <= weights.guard_m else clutter.own_load(weight)
        after.append(load.swerling_1(processing.detector, shaded))
    return _is_lost(water, case, range_m, snr, np.array(after))


def _is_lost(water: OpenWater, case: Case, range_m: Floats, snr: Floats, after: Floats) -> Bools:
    fall = case.processing.detector.swerling_1(snr) - after
    return np.asarray((fall > water.most_fall) & (range_m < water.boat_range_m))
