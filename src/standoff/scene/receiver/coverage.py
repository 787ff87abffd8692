"""The chance of detecting a target, with the turbines and without: at any places, and on a map round them."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.decibels import from_db
from standoff.scene.receiver.clutter import Clutter
from standoff.scene.receiver.receiver import Receiver, receiver_of
from standoff.scene.receiver.targets import TargetEchoes
from standoff.scene.towers.shadows import two_way_loss_db
from standoff.terrain.geodesy import destination, range_and_bearing

_SPOKES_PER_BEAM, _FINEST_RING_M = 3, 25.0
# A map's cells are doubled in size until there are no more than this.
_MOST_CELLS = 300_000
# A turbine is mapped where it can add this share to the threshold.
_MAPPED_RISE = 0.05
_FARTHEST_M = 500_000.0


class Places(NamedTuple):
    """As one radar sees them. Heights may have a first axis of their own."""

    range_m: Floats
    bearing_deg: Floats
    ground_amsl_m: Floats
    height_agl_m: Floats

    def take(self, chosen: Ints | Bools) -> "Places":
        return Places(*(column[..., chosen] for column in self))


@dataclass(frozen=True, eq=False)
class Chances:
    """Of detecting a fluctuating target on one scan, in the shape of the places' heights."""

    before: Floats
    # With the existing turbines alone, and with all; both typical.
    with_existing: Floats
    after: Floats
    cautious: Floats
    snr: Floats


def chances_at(receiver: Receiver, places: Places, rcs_m2: Real, in_shadows: bool = True) -> Chances:
    """The towers' shadows are far narrower than a map's cells, so a map leaves them out."""
    among = partial(_among, receiver, places=places, in_shadows=in_shadows)
    range_m, bearing_deg, is_existing = (
        places.range_m,
        places.bearing_deg,
        receiver.scene.turbines.is_existing,
    )
    snr = receiver.snr(receiver.targets.at(*places), range_m, bearing_deg, rcs_m2)
    nothing, everything = np.zeros(len(is_existing), bool), np.ones(len(is_existing), bool)
    before = receiver.processing.detector.swerling_1(snr) * ~receiver.is_gated(range_m, bearing_deg, nothing)
    after = among(receiver.typical, everything, snr)
    if is_existing.all() or not is_existing.any():
        with_existing = after if is_existing.any() else before
    else:
        with_existing = among(receiver.typical, is_existing, snr)
    return Chances(before, with_existing, after, among(receiver.cautious, everything, snr), snr)


def _among(
    receiver: Receiver, clutter: Clutter, counted: Bools, snr: Floats, places: Places, in_shadows: bool = True
) -> Floats:
    if in_shadows:
        snr = snr * from_db(-shadow_db(receiver, places, counted))
    load = clutter.of(counted).load_at(places.range_m, places.bearing_deg)
    by_height = [load.swerling_1(receiver.processing.detector, one) for one in np.atleast_2d(snr)]
    is_gated = receiver.is_gated(places.range_m, places.bearing_deg, counted)
    return np.where(is_gated, 0.0, np.reshape(by_height, snr.shape))


def shadow_db(receiver: Receiver, places: Places, counted: Bools | None = None) -> Floats:
    """Two ways. The bright fringes beside a shadow are not counted on."""
    rays = places.range_m, places.bearing_deg, places.ground_amsl_m + places.height_agl_m
    return np.maximum(np.nan_to_num(two_way_loss_db(receiver.scene, receiver.radar, *rays, counted)), 0)


def infill_chances(receiver: Receiver, places: Places, rcs_m2: Real) -> dict[str, Floats]:
    """What each other radar of the same kind gives there: in the cautious case, and only over known terrain."""
    scene, radar, found = receiver.scene, receiver.radar, dict[str, Floats]()
    lat, lon = destination(radar.lat, radar.lon, places.bearing_deg, places.range_m)
    for other in scene.study.radars:
        if other.name == radar.name or other.kind != radar.kind or not len(lat):
            continue
        if radar.fused_with and other.name not in radar.fused_with:
            continue
        range_m, bearing_deg = range_and_bearing(other.lat, other.lon, lat, lon)
        if range_m.min() > (other.max_range_m or _FARTHEST_M):
            continue
        if isinstance(helper := scene.shared(receiver_of, other), list):
            continue
        seen = places._replace(range_m=np.minimum(range_m, _FARTHEST_M), bearing_deg=bearing_deg)
        # Cover that only the moist air over the sea gives cannot be relied on.
        heard = TargetEchoes(scene, other, counts_moist_air=False).at(*seen)
        snr = helper.snr(heard, range_m, bearing_deg, rcs_m2)
        chance = _among(helper, helper.cautious, np.ones(len(scene.turbines), bool), snr, seen)
        found[other.name] = np.where(heard.has_gap | _may_be_blinded(helper, range_m), 0.0, chance)
    return found


def _may_be_blinded(receiver: Receiver, range_m: Floats) -> Bools:
    """At the range of a turbine that cannot be judged."""
    is_unsure = receiver.scene.sightlines(receiver.radar).is_unsure | (receiver.scene.doubt != "")
    unsure_m, reach_m = (
        np.sort(receiver.typical.shown_range_m[is_unsure]),
        receiver.processing.weights().reach_m,
    )
    return np.asarray(
        np.searchsorted(unsure_m, range_m + reach_m) > np.searchsorted(unsure_m, range_m - reach_m)
    )


def fused(chances: list[Floats]) -> Floats:
    """That at least one of several radars detects a target."""
    return np.asarray(1 - np.prod([1 - chance for chance in chances], axis=0))


@dataclass(frozen=True, eq=False)
class Cells:
    """Some cells of a polar grid, in the order of their spokes and then their rings."""

    spokes: int
    ring_m: float
    spoke: Ints
    ring: Ints

    @property
    def range_m(self) -> Floats:
        return (self.ring + 0.5) * self.ring_m

    @property
    def bearing_deg(self) -> Floats:
        return self.spoke * 360 / self.spokes

    @property
    def area_m2(self) -> Floats:
        return self.range_m * self.ring_m * 2 * np.pi / self.spokes

    def take(self, chosen: Bools) -> "Cells":
        return Cells(self.spokes, self.ring_m, self.spoke[chosen], self.ring[chosen])

    def index_at(self, range_m: Floats, bearing_deg: Floats) -> Ints:
        """Of the cell at each place; −1 where there is none."""
        rings = int(self.ring.max(initial=0)) + 2
        ring = np.minimum(range_m // self.ring_m, rings - 1).astype(int)
        wanted = np.rint(bearing_deg / 360 * self.spokes).astype(int) % self.spokes * rings + ring
        own = np.append(self.spoke * rings + self.ring, -1)
        found = np.searchsorted(own[:-1], wanted)
        return np.where(own[found] == wanted, found, -1)


def cells_near_turbines(receiver: Receiver) -> Cells:
    """All in which a turbine's echo or a gate can matter. The grid is the radar's own, so turbines do not shift it."""
    processing, clutter = receiver.processing, receiver.cautious
    reach_deg, reach_m = clutter.reach_deg(_MAPPED_RISE), processing.weights().reach_m
    boxes = np.column_stack(
        [
            clutter.bearing_deg - reach_deg,
            clutter.bearing_deg + reach_deg,
            clutter.shown_range_m - reach_m,
            clutter.shown_range_m + reach_m,
        ]
    )[reach_deg > 0]
    gates = [
        (one.from_deg, one.from_deg + one.width_deg, one.near_m, one.far_m) for one in receiver.radar.gated
    ]
    boxes = np.concatenate([boxes, np.reshape(gates, (-1, 4))])
    boxes[:, 2:] = np.clip(boxes[:, 2:], 0, min(processing.beam.max_range_m, _FARTHEST_M))
    spokes, ring_m = (
        round(_SPOKES_PER_BEAM * 360 / processing.beamwidth_deg),
        max(processing.cell_m, _FINEST_RING_M),
    )
    while (covered := _covered(boxes, spokes, ring_m)).sum() > _MOST_CELLS:
        spokes, ring_m = spokes // 2, 2 * ring_m
    return Cells(spokes, ring_m, *np.divmod(np.flatnonzero(covered), covered.shape[1]))


def _covered(boxes: Floats, spokes: int, ring_m: float) -> Bools:
    """By spoke and ring. A box runs from one bearing to another, and from one range to another."""
    covered = np.zeros((spokes, int(boxes[:, 3].max(initial=0) // ring_m) + 1), bool)
    for first, last, near, far in np.floor(boxes / [360 / spokes, 360 / spokes, ring_m, ring_m]).astype(int):
        covered[np.arange(first, last + 2) % spokes, near : far + 1] = True
    return covered
