"""Do the terrain and the turbines keep out of a microwave link's beam? After Bacon (2002)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from standoff.checks.budget import antenna_of
from standoff.checks.placement import Site
from standoff.checks.propagation import cut_path
from standoff.checks.scene import Outcome, Scene, lacking
from standoff.checks.shapes import lon_lat
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN, FindingTable, Row
from standoff.model.layers import Layer, Shape
from standoff.model.link import Link
from standoff.model.words import distance, height
from standoff.physics.arrays import Floats, Real
from standoff.physics.constants import EARTH_RADIUS_M
from standoff.physics.diffraction import fresnel_radius_m
from standoff.physics.path_analysis import Paths
from standoff.terrain.geodesy import range_and_bearing

_FREE_ZONES, _SUBREFRACTIVE_K = 0.6, 2 / 3
_OTHER_K_FACTORS = (1.0, 2.0)


@dataclass(frozen=True, eq=False)
class LinkProfile:
    paths: Paths
    tx: Site
    rx: Site
    gap: str


def profile_of(scene: Scene, link: Link) -> LinkProfile:
    paths, gap = cut_path(scene.terrain, *scene.ends(link))
    return LinkProfile(paths, *scene.ends(link), gap)


class Corridor(NamedTuple):
    """A link's ray, and the space that it needs."""

    tx: Site
    rx: Site
    length_m: float
    bearing_deg: float
    wavelength_m: float
    # Of each end; NaN where its gain is not known.
    near_field_m: tuple[float, ...]
    uncertainty_m: float

    def along_and_aside_m(self, lat: Real, lon: Real) -> tuple[Floats, Floats]:
        """Aside is to the right as seen from the transmitter."""
        range_m, bearing_deg = range_and_bearing(self.tx.lat, self.tx.lon, lat, lon)
        turn = np.radians(bearing_deg - self.bearing_deg)
        return range_m * np.cos(turn), range_m * np.sin(turn)

    def ray_amsl_m(self, along_m: Real, k_factor: float) -> Floats:
        along_m = np.clip(along_m, 0, self.length_m)
        bulge_m = along_m * (self.length_m - along_m) / (2 * k_factor * EARTH_RADIUS_M)
        return np.asarray(
            self.tx.amsl_m + (self.rx.amsl_m - self.tx.amsl_m) * along_m / self.length_m - bulge_m
        )

    def zone_m(self, along_m: Real, zone: int = 2) -> Floats:
        along_m = np.clip(along_m, 0, self.length_m)
        return fresnel_radius_m(along_m, self.length_m - along_m, self.wavelength_m, zone)

    def reach_m(self, rotor_radius_m: float) -> float:
        """Farther than this from the ray, no turbine with such a rotor is in the way."""
        return (
            float(np.nanmax([self.zone_m(self.length_m / 2), *self.near_field_m]))
            + rotor_radius_m
            + self.uncertainty_m
        )

    def highest_tip_amsl_m(self, lat: Floats, lon: Floats, rotor_radius_m: float, k_factor: float) -> Floats:
        """Up to here a turbine passes clear under the link; +∞ beside it, and −∞ in a near field."""
        along_m, aside_m = self.along_and_aside_m(lat, lon)
        spare_m, zone_m = rotor_radius_m + self.uncertainty_m, self.zone_m(along_m)
        under = np.hypot(aside_m, along_m - np.clip(along_m, 0, self.length_m)) < zone_m + spare_m
        steepness = np.hypot(1, (self.rx.amsl_m - self.tx.amsl_m) / self.length_m)
        lowest_m = (
            self.ray_amsl_m(along_m, min(k_factor, *_OTHER_K_FACTORS))
            - (zone_m + rotor_radius_m) * steepness
            + rotor_radius_m
        )
        ends = zip((0, self.length_m), self.near_field_m, strict=True)
        near = np.any(
            [np.hypot(along_m - end_m, aside_m) < field_m + spare_m for end_m, field_m in ends], axis=0
        )
        return np.where(near, -np.inf, np.where(under, lowest_m, np.inf))


def corridor_of(scene: Scene, link: Link) -> Corridor:
    tx, rx = scene.ends(link)
    length_m, bearing_deg = map(float, range_and_bearing(tx.lat, tx.lon, rx.lat, rx.lon))
    near_field_m = tuple(
        antenna.near_field_m(link.wavelength_m) if antenna else np.nan
        for antenna in (antenna_of(scene, link, "tx"), antenna_of(scene, link, "rx"))
    )
    uncertainty_m = scene.given(
        link.name, link, "position_uncertainty", "25 m", "For the link's ends and the turbines together."
    )
    return Corridor(tx, rx, length_m, bearing_deg, link.wavelength_m, near_field_m, uncertainty_m)


def link_terrain(scene: Scene, link: Link) -> Outcome:
    """The ray should clear the ground by 0.6 of the first Fresnel zone, and not touch it in subrefraction."""
    profile, corridor = scene.shared(profile_of, link), scene.shared(corridor_of, link)
    along_m, ground_m = profile.paths.distance_m[1:-1], profile.paths.ground_amsl_m[1:-1]
    over_m, low_m = (corridor.ray_amsl_m(along_m, k) - ground_m for k in (scene.k_factor, _SUBREFRACTIVE_K))
    zones = over_m / corridor.zone_m(along_m, 1)
    worst = int(zones.argmin())
    raise_m = max(float((_FREE_ZONES * corridor.zone_m(along_m, 1) - over_m).max()), -float(low_m.min()), 0)
    where = f"{distance(along_m[worst])} from the transmitter"
    if profile.gap:
        verdict, reason = UNKNOWN, profile.gap
    elif zones[worst] < 0:
        verdict, reason = CONFLICT, f"The terrain cuts the ray by {height(-over_m[worst])}, {where}."
    else:
        verdict = CONCERN if raise_m else CLEAR
        reason = (
            f"The ray clears the terrain by {zones[worst]:.1f} first Fresnel zones at its tightest, {where}."
        )
        reason += " In subrefraction (k = 2/3) it touches the ground." * bool(low_m.min() < 0)
    measures = {
        "clearance_m": over_m[worst],
        "clearance_zones": zones[worst],
        "at_m": along_m[worst],
        "subrefraction_clearance_m": low_m.min(),
        "raise_both_m": raise_m,
    }
    values = {"length_m": corridor.length_m} | (dict.fromkeys(measures) if profile.gap else measures)
    return Outcome(
        [FindingTable.of_rows("link_terrain", link.name, [Row("terrain", verdict, reason, values)])],
        evidence=[profile],
    )


def link_clearance(scene: Scene, link: Link) -> Outcome:
    """The rotor's swept sphere and the tower, against the second Fresnel zone and the antennas' near fields."""
    corridor, turbines, tower_m = scene.shared(corridor_of, link), scene.turbines, scene.tower_diameter_m / 2
    along_m, aside_m = corridor.along_and_aside_m(turbines.lat, turbines.lon)
    radius_m = np.fmax(turbines.rotor_diameter_m / 2, turbines.tip_height_agl_m - turbines.hub_height_agl_m)
    hub_amsl_m, zone_m = scene.ground_amsl_m + turbines.hub_height_agl_m, corridor.zone_m(along_m)
    beyond_m, level = (
        np.abs(along_m - np.clip(along_m, 0, corridor.length_m)),
        np.cos(np.arctan((corridor.rx.amsl_m - corridor.tx.amsl_m) / corridor.length_m)),
    )

    def keep_off_m(k_factor: float) -> tuple[Floats, Floats]:
        """The clearance, and how far from the ray in plan the turbine must be for it to be zero."""
        ray_m, plan_m = corridor.ray_amsl_m(along_m, k_factor), np.hypot(aside_m, beyond_m)
        parts = (
            (radius_m, (hub_amsl_m - ray_m) * level),
            (tower_m, (np.clip(ray_m, scene.ground_amsl_m, hub_amsl_m) - ray_m) * level),
        )
        clearance_m = np.min([np.hypot(plan_m, up_m) - size_m - zone_m for size_m, up_m in parts], axis=0)
        needed_m = [
            np.where(
                np.abs(up_m) < size_m + zone_m, np.sqrt(np.abs((size_m + zone_m) ** 2 - up_m**2)), -np.inf
            )
            for size_m, up_m in parts
        ]
        return clearance_m, np.max(needed_m, axis=0)

    clearance_m, _ = keep_off_m(scene.k_factor)
    needed_m = (
        np.max([keep_off_m(k)[1] for k in (scene.k_factor, *_OTHER_K_FACTORS)], axis=0)
        + corridor.uncertainty_m
    )
    wanted_aside_m = np.sqrt(np.maximum(np.maximum(needed_m, 0) ** 2 - beyond_m**2, 0))
    near_m = np.full(len(turbines), np.inf)
    for end_m, field_m in zip((0, corridor.length_m), corridor.near_field_m, strict=True):
        near_m = np.fmin(near_m, np.hypot(along_m - end_m, aside_m) - radius_m - field_m)
        wanted_aside_m = np.fmax(
            wanted_aside_m,
            np.sqrt(
                np.maximum((field_m + radius_m + corridor.uncertainty_m) ** 2 - (along_m - end_m) ** 2, 0)
            ),
        )
    move_m = np.where(wanted_aside_m > 0, np.maximum(wanted_aside_m - np.abs(aside_m), 0), 0)
    lacks = [
        f"{end}.gain"
        for end, field_m in zip(("tx", "rx"), corridor.near_field_m, strict=True)
        if np.isnan(field_m)
    ]
    verdict = np.select(
        [(clearance_m < 0) | (near_m < 0), move_m > 0], [CONFLICT, CONCERN], UNKNOWN if lacks else CLEAR
    )
    # The link's direction at each turbine, where north is not quite the transmitter's north.
    outward_deg = range_and_bearing(turbines.lat, turbines.lon, corridor.tx.lat, corridor.tx.lon)[1] + 180
    away_deg = (outward_deg - np.degrees(np.arctan2(aside_m, along_m)) + np.where(aside_m < 0, -90, 90)) % 360
    reasons = []
    for i in range(len(turbines)):
        cure = f"A move of {height(np.ceil(move_m[i]))} toward {away_deg[i]:03.0f}° clears it."
        if clearance_m[i] < 0:
            reasons.append(f"It reaches {height(-clearance_m[i])} into the second Fresnel zone. {cure}")
        elif near_m[i] < 0:
            reasons.append(f"It reaches {height(-near_m[i])} into an antenna's near field. {cure}")
        elif move_m[i] > 0:
            reasons.append(
                f"It clears the link by {height(min(clearance_m[i], near_m[i]))}, "
                f"which an error of position or other refraction would undo. {cure}"
            )
        else:
            reasons.append(
                lacking(link.name, lacks)
                if lacks
                else f"It clears the second Fresnel zone by {distance(clearance_m[i])}."
            )
    values = {
        "clearance_m": clearance_m,
        "near_field_clearance_m": near_m,
        "fresnel_radius_m": zone_m,
        "along_m": along_m,
        "aside_m": aside_m,
        "hub_above_ray_m": hub_amsl_m - corridor.ray_amsl_m(along_m, scene.k_factor),
        "move_m": np.where(np.isnan(clearance_m), np.nan, move_m),
        "move_bearing_deg": np.where(move_m > 0, away_deg, np.nan),
    }
    table = scene.per_turbine("link_clearance", link.name, verdict, reasons, values)
    return Outcome(
        [table], [Layer(f"Corridor of {link.name}", (_corridor_shape(corridor, link.name),))], [corridor]
    )


def _corridor_shape(corridor: Corridor, name: str) -> Shape:
    along_m = corridor.length_m * (1 - np.cos(np.linspace(0, np.pi, 41))) / 2
    half_m = corridor.zone_m(along_m) + corridor.uncertainty_m
    parts = [
        shapely.Polygon(
            np.column_stack(
                [np.concatenate([along_m, along_m[::-1]]), np.concatenate([half_m, -half_m[::-1]])]
            )
        )
    ]
    parts += [
        shapely.Point(end_m, 0).buffer(field_m, quad_segs=8)
        for end_m, field_m in zip((0, corridor.length_m), corridor.near_field_m, strict=True)
        if field_m > 0
    ]

    def on_the_map(points: Floats) -> Floats:
        return lon_lat(
            corridor.tx,
            corridor.bearing_deg + np.degrees(np.arctan2(points[:, 1], points[:, 0])),
            np.hypot(*points.T),
        )

    return Shape(
        shapely.transform(shapely.union_all(parts), on_the_map),
        f"{name}: second Fresnel zone and near fields",
        "conflict",
    )
