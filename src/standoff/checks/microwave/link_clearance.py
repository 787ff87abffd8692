"""Do the turbines keep out of a microwave link's beam? After Bacon (2002)."""

from dataclasses import replace

import numpy as np
import shapely

from standoff.checks.check import Check, Outcome
from standoff.checks.microwave.directions import COST, DIRECTION, each_way
from standoff.checks.microwave.link_terrain import SURVEY_CAVEAT
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, UNKNOWN
from standoff.model.layers import Drawing, Layer, Shape
from standoff.model.link import Link
from standoff.model.words import compass, distance, height
from standoff.physics.arrays import Floats, Ints
from standoff.scene.microwave.corridors import Corridor, corridor_of
from standoff.scene.microwave.service import Service
from standoff.scene.microwave.turbine_losses import Obstacles
from standoff.scene.scene import Scene, lacking
from standoff.scene.shapes import lon_lat
from standoff.terrain.geodesy import destination, range_and_bearing

_MOVE_TRIES = 4
# Shares of the link's length, closer together toward its ends.
_OUTLINE = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2


def link_clearance(scene: Scene, link: Link) -> Outcome:
    """The rotor's swept sphere and the tower, against the second Fresnel zone and the antennas' near fields."""
    outcome = each_way(scene, link, _one_way)
    corridors = [one for one in outcome.evidence if isinstance(one, Corridor)]
    name = f"Corridor of {link.name}"
    return replace(outcome, draw=lambda: Drawing([Layer(name, (_shape(_widest(corridors), link.name),))]))


def _one_way(service: Service) -> Outcome:
    hop, corridor = service.hop, corridor_of(service.hop)
    values, lacks = _measures(service, corridor), hop.lacks_gains
    verdict = _judge(values, bool(lacks))
    reasons = _reasons(
        values,
        lacking(hop.link.name, lacks) if lacks else "",
        "it" if hop.link.return_frequency_hz is None else "this direction",
    )
    return Outcome(
        [hop.scene.per_turbine("link_clearance", hop.link.name, verdict, reasons, values)],
        evidence=[corridor],
    )


def _measures(service: Service, corridor: Corridor) -> dict[str, Floats]:
    scene, turbines = service.hop.scene, service.hop.scene.turbines
    obstacles = Obstacles.beside(scene, corridor)
    along_m, aside_m = obstacles.along_m, obstacles.aside_m
    ray_m = corridor.ray_amsl_m(along_m, scene.k_factor)
    clearance_m, near_m = obstacles.clearance_m(corridor, ray_m), obstacles.near_field_clearance_m(corridor)

    move_m = np.maximum(obstacles.wanted_aside_m(corridor, scene.k_factor) - np.abs(aside_m), 0)
    away_deg = np.full(len(turbines), np.nan)
    if (moving := move_m > 0).any():
        # The link's direction at each turbine, where north is not quite the transmitter's north.
        outward_deg = range_and_bearing(turbines.lat, turbines.lon, corridor.tx.lat, corridor.tx.lon)[1] + 180
        turn_deg = np.where(aside_m < 0, -90, 90) - np.degrees(np.arctan2(aside_m, along_m))
        away_deg[moving] = (outward_deg + turn_deg)[moving] % 360
        if scene.terrain.rasters:
            move_m = _on_new_ground_m(scene, corridor, obstacles, move_m, away_deg)

    # No model here tells what a turbine costs by standing in a near field.
    lost_db = obstacles.loss_db(corridor, ray_m, clearance_m)
    lost_db[(near_m < 0) & (clearance_m >= 0)] = np.nan
    return {
        "clearance_m": clearance_m,
        "near_field_clearance_m": near_m,
        "fresnel_radius_m": corridor.zone_m(along_m),
        "along_m": along_m,
        "aside_m": aside_m,
        "hub_above_ray_m": scene.ground_amsl_m + turbines.hub_height_agl_m - ray_m,
        "move_m": np.where(np.isnan(clearance_m) & (move_m == 0), np.nan, move_m),
        "move_bearing_deg": away_deg,
        "margin_lost_db": lost_db,
        "outage_added_min_per_year": (
            np.where(lost_db == 0, 0.0, service.outage_added_min_per_year(lost_db))
            if (lost_db > 0).any()
            else lost_db
        ),
    }


def _on_new_ground_m(
    scene: Scene, corridor: Corridor, obstacles: Obstacles, move_m: Floats, away_deg: Floats
) -> Floats:
    """The moves, lengthened until they clear the link on the ground that each turbine would then stand on."""
    # The spare metre is for a bearing that is followed to the degree.
    corridor, move_m = corridor._replace(height_error_m=corridor.height_error_m + 1), np.ceil(move_m)
    trying = np.flatnonzero(move_m > 0)
    for attempt in range(_MOVE_TRIES + 1):
        if not len(trying):
            break
        moved = Obstacles(*(column[trying] for column in obstacles))
        places = scene.turbines.lat[trying], scene.turbines.lon[trying], away_deg[trying], move_m[trying]
        ground_m = scene.terrain.ground(*destination(*places)).amsl_m
        # With its hub level with the ray a turbine needs most room, so that move holds on any ground.
        level_m = corridor.ray_amsl_m(moved.along_m, scene.k_factor) - moved.hub_agl_m
        moved = moved._replace(
            ground_amsl_m=np.where(np.isnan(ground_m) | (attempt == _MOVE_TRIES), level_m, ground_m)
        )
        wanted_m = np.ceil(moved.wanted_aside_m(corridor, scene.k_factor) - np.abs(moved.aside_m))
        short = wanted_m > move_m[trying]
        trying = trying[short]
        move_m[trying] = wanted_m[short]
    return np.asarray(move_m)


def move_text(move_m: float, bearing_deg: float) -> str:
    return f"{height(np.ceil(move_m))} toward {compass(bearing_deg)}"


def _judge(values: dict[str, Floats], lacks_a_gain: bool) -> Ints:
    is_inside = (values["clearance_m"] < 0) | (values["near_field_clearance_m"] < 0)
    return np.where(
        is_inside, CONFLICT, np.where(values["move_m"] > 0, CONCERN, UNKNOWN if lacks_a_gain else CLEAR)
    )


def _reasons(values: dict[str, Floats], lacks: str, cleared: str) -> list[str]:
    names = "clearance_m", "near_field_clearance_m", "move_m", "move_bearing_deg"
    reasons = []
    for clearance_m, near_m, move_m, away_deg in zip(*(values[name].tolist() for name in names), strict=True):
        cure = f"A move of {move_text(move_m, away_deg)} clears {cleared}." if move_m > 0 else ""
        if clearance_m < 0:
            reasons.append(f"It reaches {height(-clearance_m)} into the second Fresnel zone. {cure}")
        elif near_m < 0:
            reasons.append(f"It reaches {height(-near_m)} into an antenna's near field. {cure}")
        elif move_m > 0:
            reasons.append(
                f"It clears the link by {height(np.fmin(clearance_m, near_m))}, "
                f"which an error of position or height, or other refraction, would undo. {cure}"
            )
        else:
            reasons.append(lacks or f"It clears the second Fresnel zone by {distance(clearance_m)}.")
    return reasons


def _widest(corridors: list[Corridor]) -> Corridor:
    """The forward one, widened to hold the way back."""
    forward, back = corridors[0], corridors[-1]
    if forward is back:
        return forward
    return forward._replace(
        wavelength_m=max(forward.wavelength_m, back.wavelength_m),
        near_field_m=tuple(np.fmax(forward.near_field_m, back.near_field_m[::-1]).tolist()),
    )


def _shape(corridor: Corridor, name: str) -> Shape:
    along_m = corridor.length_m * _OUTLINE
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


LINK_CLEARANCE = Check(
    link_clearance,
    protects=("microwave",),
    asks="Does a turbine stand in the beam?",
    caveat=SURVEY_CAVEAT,
    values={
        **DIRECTION,
        "clearance_m, near_field_clearance_m": (
            "From the second Fresnel zone, and from an antenna's near field; negative inside."
        ),
        "along_m, aside_m, hub_above_ray_m": (
            "The turbine's place from the transmitter. Aside is to the right."
        ),
        "fresnel_radius_m": "The second zone's, there.",
        "move_m, move_bearing_deg": (
            "The sideways move that clears it, errors of position and height included."
        ),
        COST: "By standing in the second zone, at the worst moment of a turn. `null` in a near field alone.",
    },
)
