"""Runs every check that applies to a study."""

from collections.abc import Callable

from standoff.checks.catalogue import CHECKS
from standoff.checks.relief import relief_round, study_points
from standoff.checks.scene import Scene, open_scene
from standoff.errors import InputError
from standoff.model.assessment import Assessment
from standoff.model.link import Link
from standoff.model.radar import Radar
from standoff.model.study import Study
from standoff.model.words import counted, listed
from standoff.terrain.voids import MAX_HOLE_POSTS

Progress = Callable[[int, int, str], None]


def assess(study: Study, *, progress: Progress | None = None) -> Assessment:
    """Run every check that applies. Raises `InputError` if a site does not fit the terrain.

    `progress` is called with the steps done, the steps in all, and the name of the next.
    """
    victims: list[Radar | Link] = [*study.radars, *study.links]
    jobs = [
        (check, victim)
        for victim in victims
        for check in CHECKS
        if victim.kind in check.kinds and (len(study.turbines) or not check.needs_turbines)
    ]
    if not jobs:
        missing = "[[farm]]" if victims else "[[radar]] or [[link]]"
        raise InputError(f"{study.path}: there is nothing to assess. Add a {missing}.")
    report = progress or (lambda *_: None)
    report(0, len(jobs) + 2, "terrain")
    with open_scene(study) as scene:
        terrain, footing = scene.terrain, scene.footing
        for victim in victims:
            scene.site(victim) if isinstance(victim, Radar) else scene.ends(victim)
        outcomes = []
        for done, (check, victim) in enumerate(jobs, start=1):
            report(done, len(jobs) + 2, f"{victim.name}: {check.run.__name__.replace('_', ' ')}")
            outcomes.append(check.run(scene, victim))
        report(len(jobs) + 1, len(jobs) + 2, "map")
        _note_terrain(scene)
        relief = relief_round(terrain, *study_points(study, ~footing.is_misplaced))
    return Assessment(
        study=study,
        tables=tuple(table for outcome in outcomes for table in outcome.tables),
        layers=tuple(
            drawn
            for outcome in outcomes
            for layer in outcome.layers
            if (drawn := layer.without_empty_shapes()).shapes
        ),
        evidence=tuple(
            (victim.name, item)
            for (_, victim), outcome in zip(jobs, outcomes, strict=True)
            for item in outcome.evidence
        ),
        assumptions=(*study.assumptions, *scene.assumptions),
        warnings=(*study.warnings, *footing.warnings, *scene.warnings),
        turbine_ground_amsl_m=footing.amsl_m,
        relief=relief,
    )


def _note_terrain(scene: Scene) -> None:
    terrain = scene.terrain
    if unitless := [raster.path.name for raster in terrain.rasters if raster.unit_assumed]:
        scene.assume("terrain", "height_unit", "m", f"No unit is declared in {listed(unitless)}.")
    if terrain.outside_is_sea:
        level = f"sea at {terrain.sea_level_m or 0:g} m"
        scene.assume("terrain", "outside", level, "The study says so, wherever no terrain file reaches.")
    if filled := sum(terrain.cache.filled_posts.values()):
        why = f"Holes up to {MAX_HOLE_POSTS} posts across are interpolated. A verdict may rest on them."
        scene.assume("terrain", "voids", f"{counted(filled, 'post')} filled", why)
    if (cell_m := max((raster.cell_m for raster in terrain.rasters), default=0)) > 150:
        scene.warn(
            f"The terrain has cells of {cell_m:.0f} m, which flatten crests and hilltops. Use a finer model."
        )
