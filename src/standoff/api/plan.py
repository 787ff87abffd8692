"""The inverse questions: how tall, where else, and where the radar."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from standoff.engine.executor import Executor
from standoff.engine.run import Progress
from standoff.errors import ArgumentError, InputError
from standoff.formats.sites.radar_table import read_places
from standoff.formats.study.boundary_file import read_boundary
from standoff.formats.tables.notes import Notes
from standoff.model.findings import Assumption
from standoff.model.impacts import MODERATE, SEVERE, SLIGHT
from standoff.model.layers import Relief
from standoff.model.quantities import fields
from standoff.model.quantities.arguments import Arguments
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.model.words import distance
from standoff.planning.ceiling.ceiling import Ceiling, compute_ceiling
from standoff.planning.ceiling.grid import RasterGrid, degree_grid, terrain_grid
from standoff.planning.ceiling.radar_tiles import CeilingOptions
from standoff.planning.repair.moves import Clear, Constraints
from standoff.planning.repair.repair import Repair, compute_repair
from standoff.planning.siting.places import Place, high_points, neighbourhood
from standoff.planning.siting.siting import Siting, compute_siting
from standoff.scene.ground.relief import relief_round, sample_relief, study_points
from standoff.scene.scene import Scene, open_scene
from standoff.terrain.geodesy import destination, wrap_deg

MAX_CELLS, MAX_CANDIDATES = 60_000_000, 2_000
_OPEN_SEA_REACH_M, _OPEN_SEA_CELL_M = 60_000.0, 100.0
_FINEST_OUTLINE_M, _COARSER = 20.0, 1.25
Box = tuple[float, float, float, float]
_Seed = Annotated[int, Field(ge=0)]
_GRADES = {"slight": SLIGHT, "moderate": MODERATE, "severe": SEVERE}


def _silent(*_: object) -> None:
    return None


def _assumed(subject: str, arguments: Arguments) -> tuple[Assumption, ...]:
    return tuple(
        Assumption(subject, name, value, "The default.") for name, value in arguments.assumed.items()
    )


def _box(bounds: str | Sequence[float]) -> Box:
    """South, west, north and east, from west, south, east and north. East may lie past the antimeridian."""
    try:
        west, south, east, north = map(
            float, bounds.replace(",", " ").split() if isinstance(bounds, str) else bounds
        )
    except ValueError as error:
        raise ArgumentError(
            "bounds", 'give west, south, east and north in degrees, as "11.0,50.2,11.6,50.8".'
        ) from error
    if west > 90 and east < -90:
        east += 360
    if not (-85 <= south < north <= 85 and -180 <= west < east <= min(west + 180, 360)):
        raise ArgumentError(
            "bounds", "west must be less than east and south less than north, all in degrees."
        )
    return south, west, north, east


def _box_around(lat: np.ndarray, lon: np.ndarray, reach_m: float) -> Box:
    lats, lons = destination(lat[:, None], lon[:, None], np.arange(0.0, 360, 90), reach_m)
    lons = lon[0] + wrap_deg(lons - lon[0])
    return float(lats.min()), float(lons.min()), float(lats.max()), float(lons.max())


def _terrain_grid_in(scene: Scene, box: Box | None) -> RasterGrid:
    grid = terrain_grid(scene.terrain)
    return grid.round(*degree_grid(*box, 1, 1).lattice()) if box else grid


def _least_cell_m(grid: RasterGrid) -> float:
    return float(1.05 * np.sqrt(np.prod(grid.sides_m) * grid.rows * grid.columns / MAX_CELLS))


def _with_finer(
    scene: Scene, ceiling: Ceiling, own: RasterGrid, executor: Executor, progress: Progress
) -> Ceiling:
    """On cells coarser than the terrain's, the polygons get a map of their own."""
    least_m, finest = max(_least_cell_m(own), _FINEST_OUTLINE_M), ceiling.sheet
    fine = own.coarsened(least_m) if least_m**2 > np.prod(own.sides_m) else own
    if ceiling.tip_height_agl_m and finest.half_diagonal_m > _COARSER * fine.half_diagonal_m:
        # Each map clears its folder of the parts that it does not use.
        executor = replace(executor, parts=executor.parts and executor.parts / "finer")
        finer = compute_ceiling(scene, fine, ceiling.wish, executor, progress)
        ceiling, finest = replace(ceiling, finer=finer), fine
    if finest.half_diagonal_m <= _COARSER * max(own.half_diagonal_m, _FINEST_OUTLINE_M):
        return ceiling
    fix = "smaller bounds" if ceiling.tip_height_agl_m else "a tip height or a finer resolution"
    note = (
        f"The limit is sampled every {distance(max(finest.sides_m))}, so a hilltop in sight may lie between. "
        f"Give {fix} for an area that holds throughout."
    )
    return replace(ceiling, warnings=(*ceiling.warnings, note))


def _map_grid(scene: Scene, box: Box | None, cell_m: float | None) -> RasterGrid:
    if scene.terrain.rasters:
        grid = _terrain_grid_in(scene, box)
    else:
        box = box or _box_around(
            *study_points(scene.study, ~scene.turbine_ground.is_misplaced), _OPEN_SEA_REACH_M
        )
        grid, cell_m = degree_grid(*box, 1_000, 1_000), cell_m or _OPEN_SEA_CELL_M
    grid = grid.coarsened(cell_m) if cell_m else grid
    if (cells := grid.rows * grid.columns) > MAX_CELLS:
        raise ArgumentError(
            "resolution",
            f"the map would have {cells:,} cells; the limit is {MAX_CELLS:,}. "
            f"Give {np.ceil(_least_cell_m(grid)):.0f}m or more, or smaller bounds.",
        )
    return grid


def _relief_under(scene: Scene, grid: RasterGrid) -> Relief:
    lat, lon = grid.lattice()
    lon = lon[8, 8] + wrap_deg(lon - lon[8, 8])
    return sample_relief(scene.terrain, lat.min(), lon.min(), lat.max(), lon.max())


def map_ceiling(
    study: Study,
    *,
    bounds: str | Sequence[float] | None = None,
    resolution: str | None = None,
    tip_height: str | None = None,
    rotor_diameter: str | None = None,
    avoid: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    parts: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Ceiling:
    """The tallest tip at every cell. `bounds` are west, south, east and north in degrees."""
    arguments = Arguments()
    avoided = arguments.read(
        "avoid", avoid, Literal["concern", "conflict", "slight", "moderate", "severe"], "concern"
    )
    grade = _GRADES.get(avoided)
    links = [link for link in study.links if grade or link.kind == "microwave"]
    if not (study.radars or links or (grade and study.ship_radars)):
        radar = (
            "[[radar]] on a fixed site, since a ship's sets no limit," if study.ship_radars else "[[radar]]"
        )
        raise InputError(f"{study.path}: nothing limits the height. Add a {radar} or a microwave [[link]].")
    tip_m, cell_m = (
        arguments.optional("tip_height", tip_height, fields.Size),
        arguments.optional("resolution", resolution, fields.Distance),
    )
    options = CeilingOptions(
        avoids_concern=avoided == "concern",
        rotor_radius_m=arguments.read("rotor_diameter", rotor_diameter, fields.Size, "150 m") / 2,
        grade=grade,
        tallest_tip_m=max(CeilingOptions.tallest_tip_m, tip_m if grade and tip_m else 0.0),
    )
    with open_scene(study) as scene:
        box = None if bounds is None else _box(bounds)
        grid = _map_grid(scene, box, cell_m)
        executor = Executor(workers, scheduler, None if parts is None else Path(parts))
        # First, while the bands take no memory yet.
        relief = _relief_under(scene, grid)
        ceiling = compute_ceiling(scene, grid, options, executor, progress or _silent)
        if np.isnan(ceiling.bands[-1]).all():
            raise ArgumentError(
                "bounds", f"they lie outside the terrain, which spans {scene.terrain.describe_bounds()}."
            )
        ceiling = replace(ceiling, tip_height_agl_m=tip_m)
        if cell_m and scene.terrain.rasters:
            ceiling = _with_finer(scene, ceiling, _terrain_grid_in(scene, box), executor, progress or _silent)
    return replace(
        ceiling,
        relief=relief,
        assumptions=(*ceiling.assumptions, *_assumed("ceiling", arguments)),
    )


def repair_layout(
    study: Study,
    *,
    clear: str | None = None,
    max_move: str | None = None,
    step: str | None = None,
    boundary: str | os.PathLike[str] | None = None,
    min_spacing: str | None = None,
    max_lowering: str | None = None,
    ground_clearance: str | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Repair:
    """Move, lower or remove proposed turbines, as little as clears them, and assess the result."""
    if study.turbines.is_existing.all():
        raise InputError(
            f'{study.path}: there is no proposed turbine to change. Add a [[farm]] with status = "proposed".'
        )
    arguments = Arguments()
    read, warnings = arguments.read, list[str]()
    constraints = Constraints(
        clear=read("clear", clear, Clear, "best"),
        max_move_m=read("max_move", max_move, fields.Height, "300 m"),
        step_m=read("step", step, fields.Distance, "10 m"),
        max_lowering_m=read("max_lowering", max_lowering, fields.Height, "30 m"),
        ground_clearance_m=read("ground_clearance", ground_clearance, fields.AntennaHeight, "20 m"),
        min_spacing_m=arguments.optional("min_spacing", min_spacing, fields.Height),
        boundary=None if boundary is None else read_boundary(Path(boundary), warnings),
        seed=read("seed", seed, _Seed, 0),
    )
    if min_spacing is None:
        arguments.assumed["min_spacing"] = "two rotor diameters"
    with open_scene(replace(study, warnings=(*study.warnings, *warnings))) as scene:
        repair = compute_repair(scene, constraints, progress or _silent)
    return replace(
        repair,
        assumptions=(*_assumed("repair", arguments), *repair.assumptions),
    )


def rank_sites(
    study: Study,
    *,
    radar: str,
    candidates: str | os.PathLike[str] | None = None,
    bounds: str | Sequence[float] | None = None,
    radius: str | None = None,
    grid: int | None = None,
    height: str | Sequence[str] | None = None,
    altitude: str | None = None,
    progress: Progress | None = None,
) -> Siting:
    """Try the study's `radar` at the listed `candidates`, or on the high points of an area, beside its present site."""
    arguments, chosen, notes = Arguments(), study.radar_named(radar), Notes()
    if sum(given is not None for given in (candidates, bounds, radius)) > 1:
        raise ArgumentError("candidates", "give only one of candidates, bounds and radius.")
    with open_scene(study) as scene:
        site = scene.site(chosen)
        mast_m = max(round(float(np.nan_to_num(site.amsl_m - site.ground_amsl_m, nan=20)), 1), 1.0)
        if height is None:
            arguments.assumed["height"] = height = f"{mast_m:g} m, {2 * mast_m:g} m"
        heights_m = arguments.several("height", height, fields.AntennaHeight, most=8)
        if candidates is not None:
            places = [Place(*row) for row in read_places(Path(candidates), notes)]
        else:
            places = _places_in_area(scene, chosen, arguments, bounds, radius, grid)
        if len(places) * len(heights_m) > MAX_CANDIDATES:
            raise ArgumentError(
                "candidates",
                f"with the heights there would be {len(places) * len(heights_m):,}; the limit is {MAX_CANDIDATES:,}.",
            )
        places.append(Place("present site", chosen.lat, chosen.lon, mast_m))
        scene = neighbourhood(scene, chosen, places)
        siting = compute_siting(
            scene,
            chosen,
            places,
            heights_m,
            arguments.optional("altitude", altitude, fields.Altitude),
            progress or _silent,
        )
        relief = _relief_round_sites(scene, siting)
    return replace(
        siting,
        relief=relief,
        assumptions=(*siting.assumptions, *notes.assumptions, *_assumed("siting", arguments)),
        warnings=(*siting.warnings, *notes.warnings),
    )


def _places_in_area(
    scene: Scene,
    radar: Radar,
    arguments: Arguments,
    bounds: str | Sequence[float] | None,
    radius: str | None,
    grid: int | None,
) -> list[Place]:
    side = arguments.read("grid", grid, Annotated[int, Field(ge=1, le=26)], 6)
    if bounds:
        places = high_points(scene, *_box(bounds), side)
    else:
        radius_m = arguments.read("radius", radius, fields.Distance, "10 km")
        box = _box_around(np.array([radar.lat]), np.array([radar.lon]), radius_m)
        places = high_points(scene, *box, side, (radar.lat, radar.lon, radius_m))
    if not places:
        raise ArgumentError(
            "bounds" if bounds else "radius",
            f"the area has no known ground. The terrain spans {scene.terrain.describe_bounds()}.",
        )
    return places


def _relief_round_sites(scene: Scene, siting: Siting) -> Relief:
    lat, lon = study_points(siting.study, ~scene.turbine_ground.is_misplaced)
    tried = np.array([(one.lat, lon[0] + wrap_deg(one.lon - lon[0])) for one in siting.candidates])
    return relief_round(scene.terrain, np.append(lat, tried[:, 0]), np.append(lon, tried[:, 1]))
