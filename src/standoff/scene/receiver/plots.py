"""How often each turbine makes a plot, and how often those plots start a track."""

import numpy as np

from standoff.physics.arrays import Floats
from standoff.physics.radar.track_starts import starts_per_scan
from standoff.physics.turbine.blade_fluctuation import chance_of_exceeding, dwell_levels, mean_over_median
from standoff.scene.receiver.clutter import Clutter, Load
from standoff.scene.receiver.processing import in_gates
from standoff.terrain.geodesy import within_bearing

# Two echoes at one range make one plot if they are no more than so many beamwidths apart.
MERGED_BEAMS = 1.0
# An exponential power with this multiple of a level as its mean has that level as its geometric mean.
_MEAN_PER_LEVEL = float(np.exp(np.euler_gamma))
_SECONDS_PER_HOUR = 3_600


def plot_chance_alone(clutter: Clutter) -> Floats:
    """That each turbine makes a plot on a scan, if it were the only one."""
    return _plot_chance(clutter, Load(*np.zeros((3, *clutter.blades.shape))))


def plots_per_scan(clutter: Clutter) -> Floats:
    """Among its neighbours, which raise the threshold for it and share its plot."""
    processing, range_m, bearing_deg = clutter.processing, clutter.shown_range_m, clutter.bearing_deg
    in_reference = processing.weights()._replace(own_steady=0.0, own_blades=0.0, own_mapped_blades=0.0)
    chance = _plot_chance(
        clutter, clutter.load_at(range_m, bearing_deg, in_reference, np.arange(len(range_m)))
    )
    shown = np.flatnonzero(chance > 1e-4)
    pairs = within_bearing(bearing_deg[shown], MERGED_BEAMS * processing.beamwidth_deg, bearing_deg[shown])
    own, other = (shown[side] for side in pairs)
    merges = (own != other) & (np.abs(range_m[own] - range_m[other]) <= processing.guard_m)
    sharing = np.bincount(own[merges], chance[other[merges]], len(chance))
    # Its share of a plot is 1/(1 + K) for K others in it, which is taken to second order.
    variance = np.bincount(own[merges], (chance * (1 - chance))[other[merges]], len(chance))
    return np.asarray(chance * (1 + variance / (1 + sharing) ** 2) / (1 + sharing))


def _plot_chance(clutter: Clutter, neighbours: Load) -> Floats:
    processing = clutter.processing
    mapped = 0.0 if processing.clutter_map == "none" else clutter.steady
    if processing.clutter_map == "full":
        mapped = mapped + mean_over_median() * clutter.blades
    # By the blades' level in a dwell, band and turbine.
    levels, shares = (column[:, None, None] for column in dwell_levels())
    power = 1 + clutter.steady + levels * clutter.blades
    spare = power - processing.detector.threshold - neighbours.fixed
    passes = shares * ((spare > 0) & (power > processing.clutter_map_margin * mapped))
    if neighbours.varying.any():
        mean_power = _MEAN_PER_LEVEL * np.maximum(spare, 1e-9)
        passes *= chance_of_exceeding(mean_power, neighbours.varying, neighbours.squares)
    chance = passes.sum(axis=0)
    # A flash fills every channel at once.
    is_gated = processing.is_gated(clutter.shown_range_m, clutter.bearing_deg)
    return np.where(is_gated, 0.0, np.minimum(chance.max(axis=0), 1))


def tracks_per_hour(clutter: Clutter, plots: Floats) -> Floats:
    """The false tracks that begin at each turbine, from its plots a scan."""
    processing, range_m, bearing_rad = (
        clutter.processing,
        clutter.shown_range_m,
        np.radians(clutter.bearing_deg),
    )
    place_m = np.column_stack([range_m * np.sin(bearing_rad), range_m * np.cos(bearing_rad)])
    may_start = ~in_gates(processing.beam.radar.no_track_starts, range_m, clutter.bearing_deg)
    starts = starts_per_scan(processing.tracks, place_m, plots, may_start)
    return np.asarray(starts * _SECONDS_PER_HOUR / processing.tracks.scan_s)
