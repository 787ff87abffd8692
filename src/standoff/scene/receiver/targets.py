"""A target's echo at any place, with the beam and the path's loss that a turbine there would have."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from standoff.model.link import Route
from standoff.model.radars.radar import Radar
from standoff.model.words import height, listed
from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.decibels import from_db
from standoff.physics.earth import ray_slope
from standoff.physics.propagation import p452
from standoff.physics.propagation.path_analysis import Paths
from standoff.physics.propagation.whole_year import median_loss_db
from standoff.physics.radar.equation import echo_dbm
from standoff.physics.turbine.cross_section import SHIP_HEIGHTS_M, ship_rcs_m2
from standoff.scene.beams import beam_of
from standoff.scene.ground.climate import surface_climate
from standoff.scene.ground.radio_paths import off_the_ground_m, outline_paths, sea_share
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import destination

_AIR_HEIGHTS_M = (300.0, 1_500.0, 3_000.0)
# The terrain is traced to the nodes of a fixed lattice: so many bearings, and rings that grow by a share.
_SPOKES, _RING_GROWTH, _NEAREST_RING_M = 480, 0.025, 200.0
_OUTLINE_BINS, _PATHS_AT_ONCE = 48, 5_000
# Altitudes are told apart in steps of a twentieth of their height over the ground.
_HEIGHT_GROWTH, _HEIGHT_STEPS = 0.05, 256


@dataclass(frozen=True)
class Target:
    rcs_m2: float
    height_agl_m: float

    def __str__(self) -> str:
        return f"{self.rcs_m2:.3g} m² target {self.height_agl_m:,g} m up"


class Heard(NamedTuple):
    """Of a target of 1 m², at the antenna. Over a gap in the terrain it is the most that can come."""

    per_m2_dbm: Floats
    has_gap: Bools


def stated_target(scene: Scene, radar: Radar) -> Target:
    if radar.kind == "marine":
        rcs, tall = f"{ship_rcs_m2(3, radar.frequency_hz or np.inf):g} m2", "3 m"
        why = "A small craft: IALA target type 3."
    else:
        rcs, tall, why = "1 m2", "600 m", "A light aircraft, low over the farm."
    rcs_m2 = float(from_db(scene.given(radar.name, radar, "target_rcs", rcs, why)))
    return Target(rcs_m2, scene.given(radar.name, radar, "target_height", tall, why))


def target_on(scene: Scene, radar: Radar, route: Route, route_agl_m: Floats) -> tuple[Floats, float]:
    """The heights over the ground of what follows a route, and its cross-section."""
    target = stated_target(scene, radar)
    if route.kind == "flight":
        return np.maximum(route_agl_m, 0), target.rcs_m2
    if route.ship_type is None:
        return np.full(len(route_agl_m), target.height_agl_m), target.rcs_m2
    rcs_m2 = ship_rcs_m2(route.ship_type, radar.frequency_hz or np.inf)
    return np.full(len(route_agl_m), SHIP_HEIGHTS_M[route.ship_type - 1]), rcs_m2


def mapped_heights_agl_m(scene: Scene, radar: Radar) -> tuple[float, ...]:
    """The stated target's first, and then the others, rising."""
    stated_m, others_m = stated_target(scene, radar).height_agl_m, radar.map_heights_agl_m
    if others_m is None and radar.kind == "primary":
        others_m = _AIR_HEIGHTS_M
        scene.assume(
            radar.name, "map_heights", listed([*map(height, others_m)]), "From low flight up to an approach."
        )
    return (stated_m, *sorted(set(others_m or ()) - {stated_m}))


class _Nodes(NamedTuple):
    """Path losses by node and step of height, in the order of their codes."""

    codes: Ints
    loss_db: Floats
    has_gap: Bools

    def with_more(self, more: "_Nodes") -> "_Nodes":
        at = np.searchsorted(self.codes, more.codes)
        return _Nodes._make(np.insert(old, at, new) for old, new in zip(self, more, strict=True))


class _Traced:
    """The nodes that are known so far. They depend on no turbine, and are replaced whole, as threads may share them."""

    nodes = _Nodes(np.empty(0, int), np.empty(0), np.empty(0, bool))


class TargetEchoes:
    """In the median spell of the year. The radar must have all its figures."""

    def __init__(self, scene: Scene, radar: Radar, counts_moist_air: bool = True) -> None:
        self._counts_moist_air = counts_moist_air
        self._scene, self._site, self._beam = scene, scene.site(radar), scene.shared(beam_of, radar)
        self._known = scene.kept((_Traced, self._site, radar.frequency_hz, counts_moist_air), _Traced)

    def ground_amsl_m(self, range_m: Floats, bearing_deg: Floats) -> Floats:
        """Where it is not known, that under the radar."""
        places = destination(self._site.lat, self._site.lon, bearing_deg, range_m)
        ground_m = self._scene.terrain.ground(*places).amsl_m
        return np.where(np.isnan(ground_m), np.nan_to_num(self._site.ground_amsl_m), ground_m)

    def at(self, range_m: Floats, bearing_deg: Floats, ground_amsl_m: Floats, height_agl_m: Real) -> Heard:
        """Heights may have a first axis of their own."""
        beam, amsl_m = self._beam, ground_amsl_m + height_agl_m
        heights_m = np.broadcast_to(height_agl_m, np.shape(amsl_m))
        loss_db, has_gap = self._path_loss_db(range_m, bearing_deg, heights_m)
        k_factor = self._scene.k_factor
        share = beam.typical_share(ray_slope(self._site.amsl_m, amsl_m, range_m, k_factor), range_m)
        in_free_space_dbm = echo_dbm(beam.power_dbm, beam.gain_dbi, beam.wavelength_m, share, range_m)
        return Heard(in_free_space_dbm - 2 * loss_db, has_gap)

    def _path_loss_db(
        self, range_m: Floats, bearing_deg: Floats, height_agl_m: Floats
    ) -> tuple[Floats, Bools]:
        """One way, at the nearest node and the nearest step of height."""
        ring = np.rint(np.log(np.maximum(range_m, _NEAREST_RING_M) / _NEAREST_RING_M) / _RING_GROWTH).astype(
            int
        )
        spoke = np.rint(bearing_deg / 360 * _SPOKES).astype(int) % _SPOKES
        step = np.rint(np.log1p(np.maximum(height_agl_m, 0)) / _HEIGHT_GROWTH).astype(int)
        wanted, back = np.unique((ring * _SPOKES + spoke) * _HEIGHT_STEPS + step, return_inverse=True)
        known = self._known.nodes
        new = np.setdiff1d(wanted, known.codes, assume_unique=True)
        for first in range(0, len(new), _PATHS_AT_ONCE):
            part = new[first : first + _PATHS_AT_ONCE]
            known = self._known.nodes = known.with_more(
                _Nodes(part, *self._traced(*np.divmod(part, _HEIGHT_STEPS)))
            )
        at = np.searchsorted(known.codes, wanted)[back].reshape(step.shape)
        return known.loss_db[at], known.has_gap[at]

    def _traced(self, node: Ints, step: Ints) -> tuple[Floats, Bools]:
        site, terrain = self._site, self._scene.terrain
        nodes, own = np.unique(node, return_inverse=True)
        range_m, bearing_deg = (
            _NEAREST_RING_M * np.exp(nodes // _SPOKES * _RING_GROWTH),
            nodes % _SPOKES * 360 / _SPOKES,
        )
        ground_m = terrain.ground(*destination(site.lat, site.lon, bearing_deg, range_m)).amsl_m
        loss_db, has_gap = np.zeros(len(node)), np.zeros(len(node), bool)
        for chosen, profiles in terrain.profile_batches(site.lat, site.lon, bearing_deg, range_m):
            outline, sea_m = profiles.outline(_OUTLINE_BINS), terrain.sea_level_m or 0
            paths = outline_paths(outline, range_m[chosen], site.ground_amsl_m, ground_m[chosen], sea_m)
            in_batch = np.full(len(nodes), -1)
            in_batch[chosen] = np.arange(len(chosen))
            rows = np.flatnonzero(in_batch[own] >= 0)
            path = in_batch[own[rows]]
            paths = paths.take(path)
            loss_db[rows] = self._loss_db(paths, np.expm1(step[rows] * _HEIGHT_GROWTH))
            has_gap[rows] = (profiles.gaps().total_m > 0)[path]
        return loss_db, has_gap

    def _loss_db(self, paths: Paths, height_agl_m: Floats) -> Floats:
        point_amsl_m = paths.ground_amsl_m[paths.stop - 1] + height_agl_m
        radar, point = map(p452.Terminal, off_the_ground_m(paths, self._site.amsl_m, point_amsl_m))
        climate = surface_climate(
            self._scene, self._site.lat, sea_share(paths) if self._counts_moist_air else 0.0
        )
        return median_loss_db(paths, radar, point, climate, self._beam.frequency_hz)
