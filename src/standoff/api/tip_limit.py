"""The coarse ceiling on a report's map, which is worked out only when results are written."""

from dataclasses import replace

import numpy as np

from standoff.engine.executor import Executor
from standoff.formats.study.input_files import has_its_terrain
from standoff.model.assessment import Assessment
from standoff.model.layers import Grid
from standoff.planning.ceiling.bands import LIMIT
from standoff.planning.ceiling.ceiling import compute_ceiling
from standoff.planning.ceiling.grid import degree_grid
from standoff.planning.ceiling.radar_tiles import CeilingOptions
from standoff.scene.scene import open_scene

_CEILING_COLUMNS = 420


def with_ceiling(assessment: Assessment) -> Assessment:
    """With a coarse ceiling for its map, unless it is large or leaves out some radars, links or checks."""
    study, relief = assessment.study, assessment.relief
    if assessment.is_large or not study.radars or study.scope.model_fields_set:
        return assessment
    if not has_its_terrain(study):
        note = "The terrain files are gone or have changed, so the report lacks some maps and figures."
        return replace(assessment, warnings=(*assessment.warnings, note))
    rows = max(_CEILING_COLUMNS * relief.values.shape[0] // relief.values.shape[1], 2)
    grid = degree_grid(relief.south, relief.west, relief.north, relief.east, rows, _CEILING_COLUMNS)
    radius_m = (
        float(np.fmax.reduce(study.turbines.rotor_diameter_m, initial=0)) / 2 or CeilingOptions.rotor_radius_m
    )
    with open_scene(study) as scene:
        ceiling = compute_ceiling(
            scene, grid, CeilingOptions(True, radius_m, max(grid.sides_m)), Executor(), lambda *_: None
        )
    return replace(
        assessment, ceiling=Grid(relief.south, relief.west, relief.north, relief.east, ceiling.bands[LIMIT])
    )
