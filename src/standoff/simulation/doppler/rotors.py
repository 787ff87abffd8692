"""Turbines as scatterers in a radar's frame, each behind its skyline."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from standoff.caching import cached_property
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Complexes, Floats
from standoff.physics.blade_echo.scatterers import Blade, faceted_blade, point_blade
from standoff.physics.blade_echo.skyline import Skyline
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.decibels import from_db
from standoff.physics.radar.pulse import Chirp
from standoff.physics.turbine import blades
from standoff.physics.turbine.optics import facet_fields_m
from standoff.physics.turbine.rotor import PAPER_STRENGTHS_DBSM, Motion, tip_doppler_hz
from standoff.scene.echoes.rotors import rotor_speed_rpm
from standoff.scene.echoes.towers import taper_rad
from standoff.scene.scene import Scene
from standoff.terrain import occlusion

_CLUSTERS_PER_CELL = 32


@dataclass(frozen=True, eq=False)
class Model:
    """How turbines are modelled. Without a shape they are ten points."""

    shape: blades.TurbineShape | None = None
    strengths_dbsm: tuple[float, ...] = PAPER_STRENGTHS_DBSM
    refine: float = 1.0
    wind_from_deg: float | None = None
    shaft_tilt_rad: float = 0.0
    nutation_rad: float = 1e-4
    nutation_hz: float = 1.0
    seed: int = 0
    # Terrain in the radar's frame, in place of the study's; and how far it lifts the antenna.
    mesh_m: Floats | None = None
    mesh_lift_m: float = 0.0


@dataclass(frozen=True, eq=False)
class Rotor:
    """One turbine, in the frame that has it on the first axis from the radar."""

    turbine: int
    bearing_deg: float
    radius_m: float
    foot_m: Floats
    motion: Motion
    skyline: Skyline
    # A blade's points with their cross-sections, or its facets; and the same for the fast path.
    parts_m: Floats
    blade: Blade
    # The parts that stand still and are in sight: the root of each one's cross-section, and its range.
    still_m: Complexes
    still_range_m: Floats

    @property
    def range_m(self) -> float:
        return float(np.linalg.norm(self.motion.hub_m))

    def tip_circle_m(self) -> Floats:
        turning = replace(self.motion, spin_rad_s=2 * math.pi, phase_rad=0.0, nutation_rad=0.0)
        return turning.positions_m(np.array([[self.radius_m, 0, 0]]), 0, np.arange(720) / 720)[:, 0]

    def tip_doppler_hz(self, wavelength_m: float) -> float:
        across = np.linalg.norm(np.cross(self.motion.shaft, self.motion.hub_m)) / self.range_m
        return float(
            across * tip_doppler_hz(self.radius_m, self.motion.spin_rad_s * 30 / math.pi, wavelength_m)
        )

    @cached_property
    def visible_share(self) -> float:
        """Of a turn, for a blade's tip."""
        return 1 - float(self.skyline.hides(self.tip_circle_m()).mean())


def chirp_of(scene: Scene, radar: Radar) -> Chirp | None:
    if radar.bandwidth_hz and radar.pulse_width_s:
        return Chirp(radar.pulse_width_s, radar.bandwidth_hz)
    if width_s := radar.pulse_width_s or (radar.bandwidth_hz and 1 / radar.bandwidth_hz):
        scene.assume(radar.name, "pulse_width × bandwidth", "1", "That of a plain pulse.")
        return Chirp(width_s, 1 / width_s)
    return None


@lru_cache(maxsize=16)
def _faceted(
    shape: blades.BladeShape, radius_m: float, wavelength_m: float, cell_m: float, refine: float
) -> tuple[Floats, Blade]:
    facets_m = blades.blade_facets(shape, radius_m, wavelength_m, min(cell_m / 8, 5), refine)
    return facets_m, faceted_blade(facets_m, wavelength_m, cell_m / _CLUSTERS_PER_CELL)


class RotorPlacer:
    """Places the rotors for one radar."""

    def __init__(self, scene: Scene, radar: Radar, wavelength_m: float, chirp: Chirp, model: Model) -> None:
        self.scene, self.model = scene, model
        self.wavelength_m, self.chirp = wavelength_m, chirp
        site, turbines = scene.site(radar), scene.turbines
        self._origin = site.lat, site.lon, site.amsl_m
        self._feet_m = occlusion.in_radar_frame(
            self._origin, scene.k_factor, turbines.lat, turbines.lon, scene.ground_amsl_m
        )
        self._phases_rad = np.random.default_rng(model.seed).uniform(0, 2 * np.pi, len(turbines))
        self._cone_rad = math.radians(max(radar.beamwidth_h_deg or 0, radar.beamwidth_v_deg or 0) / 2)
        self.lines = scene.sightlines(radar)
        self._foot_up_m: dict[int, float] = {}

    def can_place(self, turbine: int) -> bool:
        turbines = self.scene.turbines
        hub_m, radius_m = turbines.hub_height_agl_m[turbine], turbines.rotor_diameter_m[turbine] / 2
        return bool(self.lines.range_m[turbine] > hub_m + radius_m and np.isfinite(self.foot_m(turbine)[2]))

    def foot_m(self, turbine: int) -> Floats:
        """On the mesh, where there is one under it."""
        if turbine not in self._foot_up_m:
            east_m, north_m, up_m = self._feet_m[turbine]
            if self.model.mesh_m is not None:
                heights_m = occlusion.heights_on(self.model.mesh_m, east_m, north_m)
                up_m = heights_m.max() if len(heights_m) else up_m - self.model.mesh_lift_m
                if not len(heights_m):
                    self.scene.warn(
                        "The mesh does not reach some turbines. They stand on the study's terrain, "
                        "and ground that it leaves out is taken to hide nothing."
                    )
            self._foot_up_m[turbine] = up_m
        return np.array([self.lines.range_m[turbine], 0.0, self._foot_up_m[turbine]])

    def triangles_m(self, turbine: int, hub_m: Floats, reach_m: float) -> Floats:
        """The terrain in the beam's cone about the line to the hub, which is widened to hold the whole turbine."""
        bearing_deg, triangles_m = float(self.lines.bearing_deg[turbine]), self.model.mesh_m
        if triangles_m is None:
            length_m = float(hub_m[0]) + reach_m
            triangles_m = occlusion.corridor_triangles(
                self.scene.terrain,
                self._origin,
                self.scene.k_factor,
                bearing_deg,
                length_m,
                reach_m * length_m / (hub_m[0] - reach_m),
            )
        whole_rad = math.asin(min(max(self.scene.turbines.hub_height_agl_m[turbine], reach_m) / hub_m[0], 1))
        return occlusion.in_cone(
            occlusion.turned_to(triangles_m, bearing_deg), hub_m, max(self._cone_rad, 1.05 * whole_rad)
        )

    def rotor(self, turbine: int, edge_on_to_deg: float) -> Rotor:
        """All rotors face one wind, which by default crosses the given bearing."""
        radius_m = float(self.scene.turbines.rotor_diameter_m[turbine] / 2)
        motion = self._motion(turbine, edge_on_to_deg)
        reach_m = 1.1 * radius_m
        triangles_m = self.triangles_m(turbine, motion.hub_m, reach_m)
        skyline = occlusion.skyline_of(triangles_m, float(motion.hub_m[0]), reach_m)
        parts_m, blade = self._blade(radius_m)
        still_m, still_range_m, places_m = self._still_parts(turbine, radius_m, motion.hub_m)
        seen = ~skyline.hides(places_m) & (still_m != 0)
        return Rotor(
            turbine=turbine,
            bearing_deg=float(self.lines.bearing_deg[turbine]),
            radius_m=radius_m,
            foot_m=self.foot_m(turbine),
            motion=motion,
            skyline=skyline,
            parts_m=parts_m,
            blade=blade,
            still_m=still_m[seen],
            still_range_m=still_range_m[seen],
        )

    def _axes(self, turbine: int) -> Floats:
        """Forward, left and upright. The earth's curve leans a far tower back by more than its glint is wide."""
        lean_rad = self.lines.range_m[turbine] / (self.scene.k_factor * EARTH_RADIUS_M)
        sine, cosine = math.sin(lean_rad), math.cos(lean_rad)
        return np.array([[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]])

    def _motion(self, turbine: int, edge_on_to_deg: float) -> Motion:
        model = self.model
        forward, left, upright = self._axes(turbine)
        wind_from_deg = edge_on_to_deg - 90 if model.wind_from_deg is None else model.wind_from_deg
        yaw_rad = math.radians(self.lines.bearing_deg[turbine] - wind_from_deg)
        upwind = math.cos(yaw_rad) * forward + math.sin(yaw_rad) * left
        sine, cosine = math.sin(model.shaft_tilt_rad), math.cos(model.shaft_tilt_rad)
        return Motion(
            hub_m=self.foot_m(turbine) + self.scene.turbines.hub_height_agl_m[turbine] * upright,
            shaft=cosine * upwind + sine * upright,
            up=cosine * upright - sine * upwind,
            spin_rad_s=float(rotor_speed_rpm(self.scene)[turbine]) * math.pi / 30,
            phase_rad=float(self._phases_rad[turbine]),
            nutation_rad=model.nutation_rad,
            nutation_rad_s=2 * math.pi * model.nutation_hz,
        )

    def _blade(self, radius_m: float) -> tuple[Floats, Blade]:
        model = self.model
        if model.shape is not None:
            return _faceted(model.shape.blade, radius_m, self.wavelength_m, self.chirp.cell_m, model.refine)
        points_m = np.outer([1 / 3, 2 / 3, 1], [radius_m, 0, 0])
        rcs_m2 = from_db(np.array(model.strengths_dbsm[1:]))
        return np.column_stack([points_m, rcs_m2]), point_blade(points_m, rcs_m2, 0.01)

    def _still_parts(self, turbine: int, radius_m: float, hub_m: Floats) -> tuple[Complexes, Floats, Floats]:
        """The hub and the tower: the root of each part's cross-section, its range and its place."""
        model = self.model
        if model.shape is None:
            hub_m2 = from_db(np.array(model.strengths_dbsm[:1]))
            return np.sqrt(hub_m2 + 0j), np.linalg.norm([hub_m], axis=1), hub_m[None]
        tower_m = self._tower_m(turbine, model.shape) @ self._axes(turbine) + self.foot_m(turbine)
        sphere_m = blades.sphere_facets(
            radius_m * model.shape.blade.hub_radius, self.wavelength_m, model.refine
        )
        facets_m = np.concatenate([tower_m, sphere_m + hub_m])
        return *facet_fields_m(facets_m, np.zeros(3), self.wavelength_m), facets_m.mean(axis=1)

    def _tower_m(self, turbine: int, shape: blades.TurbineShape) -> Floats:
        turbines = self.scene.turbines
        hub_m = turbines.hub_height_agl_m[turbine]
        longest_m = min(math.sqrt(self.wavelength_m * self.lines.range_m[turbine]) / 8, 5)
        share = np.linspace(0, 1, math.ceil(self.model.refine * hub_m / longest_m) + 1)
        if shape.tower_radius is not None and np.isnan(turbines.tower_diameter_m[turbine]):
            radius_m = (
                np.interp(share, np.linspace(0, 1, len(shape.tower_radius)), shape.tower_radius)
                * turbines.rotor_diameter_m[turbine]
                / 2
            )
        else:
            narrowing_m = (share - 0.5) * hub_m * math.tan(taper_rad(self.scene)[turbine])
            radius_m = np.maximum(self.scene.tower_diameter_m[turbine] / 2 - narrowing_m, 0.1)
        return blades.revolved_facets(share * hub_m, radius_m, self.wavelength_m, self.model.refine)
