"""Turbines as scatterers in a radar's frame, each behind its skyline."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from standoff.checks.detection import taper_rad
from standoff.checks.scene import Scene
from standoff.model.radar import Radar
from standoff.physics import blades, echo
from standoff.physics.arrays import Complexes, Floats
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.decibels import from_db
from standoff.physics.optics import facet_fields_m
from standoff.physics.pulse import Chirp
from standoff.physics.rotor import PAPER_STRENGTHS_DBSM, Motion
from standoff.terrain import occlusion

_CLUSTERS_PER_CELL = 32
_USUAL_TIP_SPEED_M_S = 80.0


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
    # Terrain in the radar's frame, in place of the study's.
    mesh_m: Floats | None = None


@dataclass(frozen=True, eq=False)
class Rotor:
    """One turbine, in the frame that has it on the first axis from the radar."""

    turbine: int
    bearing_deg: float
    radius_m: float
    foot_m: Floats
    motion: Motion
    skyline: echo.Skyline
    # A blade's points with their cross-sections, or its facets; and the same for the fast path.
    parts_m: Floats
    blade: echo.Blade
    # The parts that stand still and are in sight: the root of each one's cross-section, and its range.
    still_m: Complexes
    still_range_m: Floats

    @property
    def range_m(self) -> float:
        return float(np.linalg.norm(self.motion.hub_m))

    def tip_circle_m(self) -> Floats:
        turning = replace(self.motion, spin_rad_s=2 * math.pi, phase_rad=0.0, nutation_rad=0.0)
        return turning.positions_m(np.array([[self.radius_m, 0, 0]]), 0, np.arange(720) / 720)[:, 0]

    @property
    def visible_share(self) -> float:
        """Of a turn, for a blade's tip."""
        return 1 - float(self.skyline.hides(self.tip_circle_m()).mean())


def rotor_speed_rpm(scene: Scene) -> Floats:
    usual_rpm = _USUAL_TIP_SPEED_M_S / (scene.turbines.rotor_diameter_m / 2) * 30 / np.pi
    return scene.filled(
        scene.turbines.rotor_speed_rpm,
        "rotor_speed",
        usual_rpm,
        "a tip speed of 80 m/s",
        "Usual at rated power.",
    )


def chirp_of(scene: Scene, radar: Radar) -> Chirp | None:
    if radar.bandwidth_hz and radar.pulse_width_s:
        return Chirp(radar.pulse_width_s, radar.bandwidth_hz)
    if width_s := radar.pulse_width_s or (radar.bandwidth_hz and 1 / radar.bandwidth_hz):
        scene.assume(radar.name, "pulse_width × bandwidth", "1", "That of a plain pulse.")
        return Chirp(width_s, 1 / width_s)
    return None


@lru_cache(maxsize=16)
def _blade(
    shape: blades.BladeShape, radius_m: float, wavelength_m: float, cell_m: float, refine: float
) -> tuple[Floats, echo.Blade]:
    facets_m = blades.blade_facets(shape, radius_m, wavelength_m, min(cell_m / 8, 5), refine)
    return facets_m, echo.faceted_blade(facets_m, wavelength_m, cell_m / _CLUSTERS_PER_CELL)


class Stage:
    """Places the rotors for one radar."""

    def __init__(self, scene: Scene, radar: Radar, wavelength_m: float, chirp: Chirp, model: Model) -> None:
        self.scene, self.wavelength_m, self.chirp, self.model = scene, wavelength_m, chirp, model
        site, turbines = scene.site(radar), scene.turbines
        self._origin = site.lat, site.lon, site.amsl_m
        self._feet_m = occlusion.in_radar_frame(
            self._origin, scene.k_factor, turbines.lat, turbines.lon, scene.ground_amsl_m
        )
        self._phases_rad = np.random.default_rng(model.seed).uniform(0, 2 * np.pi, len(turbines))
        self._cone_rad = math.radians(max(radar.beamwidth_h_deg or 0, radar.beamwidth_v_deg or 0) / 2)
        self.lines = scene.sightlines(radar)

    def foot_m(self, turbine: int) -> Floats:
        """On the mesh, where there is one under it."""
        east_m, north_m, up_m = self._feet_m[turbine]
        if self.model.mesh_m is not None and len(
            heights_m := occlusion.heights_on(self.model.mesh_m, east_m, north_m)
        ):
            up_m = heights_m.max()
        return np.array([self.lines.range_m[turbine], 0.0, up_m])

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
        scene, model, bearing_deg = self.scene, self.model, float(self.lines.bearing_deg[turbine])
        radius_m, hub_agl_m = (
            float(scene.turbines.rotor_diameter_m[turbine] / 2),
            scene.turbines.hub_height_agl_m[turbine],
        )
        foot_m = self.foot_m(turbine)
        # The earth's curve leans a far tower away from the radar, by more than its glint is wide.
        lean = foot_m[0] / (scene.k_factor * EARTH_RADIUS_M)
        forward, upright = (
            np.array([math.cos(lean), 0, -math.sin(lean)]),
            np.array([math.sin(lean), 0, math.cos(lean)]),
        )
        yaw = math.radians(
            bearing_deg - (edge_on_to_deg - 90 if model.wind_from_deg is None else model.wind_from_deg)
        )
        upwind, tilt = math.cos(yaw) * forward + [0, math.sin(yaw), 0], model.shaft_tilt_rad
        motion = Motion(
            hub_m=foot_m + hub_agl_m * upright,
            shaft=math.cos(tilt) * upwind + math.sin(tilt) * upright,
            up=math.cos(tilt) * upright - math.sin(tilt) * upwind,
            spin_rad_s=float(rotor_speed_rpm(scene)[turbine]) * math.pi / 30,
            phase_rad=float(self._phases_rad[turbine]),
            nutation_rad=model.nutation_rad,
            nutation_rad_s=2 * math.pi * model.nutation_hz,
        )
        reach_m = 1.1 * radius_m
        skyline = occlusion.skyline_of(
            self.triangles_m(turbine, motion.hub_m, reach_m), float(motion.hub_m[0]), reach_m
        )
        if model.shape is None:
            points_m, rcs_m2 = (
                np.outer([1 / 3, 2 / 3, 1], [radius_m, 0, 0]),
                from_db(np.array(model.strengths_dbsm)),
            )
            parts_m, blade = (
                np.column_stack([points_m, rcs_m2[1:]]),
                echo.point_blade(points_m, rcs_m2[1:], 0.01),
            )
            still_m, still_range_m, places_m = (
                np.sqrt(rcs_m2[:1] + 0j),
                np.linalg.norm([motion.hub_m], axis=1),
                motion.hub_m[None],
            )
        else:
            parts_m, blade = _blade(
                model.shape.blade, radius_m, self.wavelength_m, self.chirp.cell_m, model.refine
            )
            hub_facets_m = (
                blades.sphere_facets(radius_m * model.shape.blade.hub_radius, self.wavelength_m, model.refine)
                + motion.hub_m
            )
            facets_m = np.concatenate(
                [self._tower_m(turbine, model.shape) @ [forward, [0, 1, 0], upright] + foot_m, hub_facets_m]
            )
            (still_m, still_range_m), places_m = (
                facet_fields_m(facets_m, np.zeros(3), self.wavelength_m),
                facets_m.mean(axis=1),
            )
        seen = ~skyline.hides(places_m) & (still_m != 0)
        return Rotor(
            turbine,
            bearing_deg,
            radius_m,
            foot_m,
            motion,
            skyline,
            parts_m,
            blade,
            still_m[seen],
            still_range_m[seen],
        )

    def _tower_m(self, turbine: int, shape: blades.TurbineShape) -> Floats:
        turbines = self.scene.turbines
        hub_m, longest_m = (
            turbines.hub_height_agl_m[turbine],
            min(math.sqrt(self.wavelength_m * self.lines.range_m[turbine]) / 8, 5),
        )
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
