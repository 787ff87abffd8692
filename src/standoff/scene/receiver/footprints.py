"""The patch of the screen on which each turbine, by itself, costs a target its detection."""

from dataclasses import dataclass

import numpy as np

from standoff.physics.arrays import Bools, Floats
from standoff.physics.bisection import bisect_ahead
from standoff.physics.decibels import from_db
from standoff.scene.receiver.clutter import Clutter, Load
from standoff.terrain.geodesy import within_bearing, wrap_deg

_FAINTEST_GAIN_DB = -120.0


@dataclass(frozen=True, eq=False)
class Footprints:
    """Three nested boxes round each turbine: its own cell, the reference cells, and the pulse's side lobes."""

    clutter: Clutter
    # By box: how far before and behind the turbine it ends. By box and turbine: its half-width.
    depth_m: Floats
    half_width_deg: Floats

    @property
    def area_m2(self) -> Floats:
        range_m, max_range_m = self.clutter.shown_range_m, self.clutter.processing.beam.max_range_m
        near_m, far_m = (np.clip(range_m + side * self.depth_m[:, None], 0, max_range_m) for side in (-1, 1))
        rings_m2 = np.diff((far_m**2 - near_m**2) / 2, axis=0, prepend=0)
        return np.asarray((2 * np.radians(self.half_width_deg) * rings_m2).sum(axis=0))

    def points_in_each(self, range_m: Floats, bearing_deg: Floats) -> Floats:
        """How many of some places lie in each turbine's patch."""
        own_m, own_deg = self.clutter.shown_range_m, self.clutter.bearing_deg
        turbine, point = within_bearing(own_deg, self.half_width_deg.max(axis=0), bearing_deg)
        box = np.searchsorted(self.depth_m, np.abs(range_m[point] - own_m[turbine]))
        half_width_deg = np.vstack([self.half_width_deg, np.zeros(len(own_m))])[box, turbine]
        is_inside = np.abs(wrap_deg(bearing_deg[point] - own_deg[turbine])) < half_width_deg
        return np.bincount(turbine[is_inside], minlength=len(own_m)).astype(float)


def footprints_of(clutter: Clutter, snr: Floats, limit: float) -> Footprints:
    """For a target of one strength at each turbine, whose chance of detection falls by more than `limit`."""
    weights, detector = clutter.processing.weights(), clutter.processing.detector
    enough = detector.swerling_1(snr) - limit

    loads = (
        clutter.load_in_own_cell(),
        *map(clutter.own_load, (weights.reference + weights.sidelobes, weights.sidelobes)),
    )
    depth_m = np.array([weights.guard_m, weights.window_m, max(weights.sidelobe_m, weights.window_m)])
    # By band, the gain that is tried, box and turbine.
    columns = [
        np.stack(np.broadcast_arrays(*column), axis=1)[:, None]
        for column in zip(*(vars(one).values() for one in loads), strict=True)
    ]
    load = Load(*columns)

    def is_lost(gain_db: Floats) -> Bools:
        return load.times(from_db(gain_db)).swerling_1(detector, snr) < enough

    on_axis_db = np.zeros((len(loads), len(snr)))
    least_db = bisect_ahead(is_lost, on_axis_db, _FAINTEST_GAIN_DB, steps=10, most_at_once=200)
    return Footprints(
        clutter, depth_m, np.where(is_lost(on_axis_db)[0], clutter.off_axis_deg(from_db(least_db)), 0.0)
    )
