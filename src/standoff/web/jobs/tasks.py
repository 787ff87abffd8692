"""The kinds of long work. Each calls the public functions on a study as it would be saved."""

import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import standoff
from standoff.errors import ArgumentError, InputError
from standoff.formats.decoding.file_view import FileView, require_in_view, seen_through
from standoff.formats.editing.turbine_changes import TurbineChange
from standoff.formats.study.input_files import local_path
from standoff.model.assessment import Assessment
from standoff.model.words import counted
from standoff.report.assessment.web_map import MapFrame
from standoff.report.common.blocks import typeset
from standoff.report.plans.ceiling import ceiling_caveat, ceiling_lead
from standoff.report.plans.repair import change_in_words, repair_lead
from standoff.terrain.fetching.tile_cache import State

Kind = Literal["repair", "cures", "shade", "report", "terrain"]
TILE_FOLDER, ALL_RESULTS = "copernicus", "results.zip"
# The picture of a ceiling has a byte for each cell, in steps of 2 m.
_TALLEST_SHADED_M = 500.0
_Result = dict[str, Any]


@dataclass(frozen=True)
class Task:
    kind: Kind
    path: Path
    view: FileView
    # Arguments of the public function.
    options: Mapping[str, Any]
    # For the files that it writes.
    folder: Path = Path()


class Tasks:
    def __init__(self, progress: Callable[[int, int, str], None]) -> None:
        self._progress = progress
        self._last: Assessment | None = None

    def run(self, task: Task) -> _Result:
        """What is under "private" in a result stays with the server."""
        work = {
            "repair": self._repair,
            "cures": self._cures,
            "shade": self._shade,
            "report": self._report,
            "terrain": self._terrain,
        }
        with seen_through(task.view):
            return work[task.kind](task)

    def _assessed(self, task: Task) -> Assessment:
        self._last = standoff.assess(
            standoff.load_study(task.path), reuse=self._last, progress=self._progress
        )
        return self._last

    def _repair(self, task: Task) -> _Result:
        options = dict(task.options)
        if "boundary" in options:
            options["boundary"] = local_path(task.path.parent, options["boundary"])
        repair = standoff.repair_layout(standoff.load_study(task.path), progress=self._progress, **options)
        hubs_m = dict(zip(repair.layout.id, repair.layout.hub_height_agl_m.tolist(), strict=True))
        changes = [
            TurbineChange(
                one.turbine,
                place=(one.lat, one.lon) if one.move_m else None,
                hub_m=hubs_m[one.turbine] if one.lowered_m else None,
                is_removed=one.action == "remove",
            )
            for one in repair.changes
        ]
        return {
            "lead": typeset(repair_lead(repair)),
            "changes": [
                typeset(f"{one.turbine}: {change_in_words(one)}. {one.reason}") for one in repair.changes
            ],
            "warnings": [text for text in repair.warnings if text not in repair.before.warnings],
            "private": changes,
        }

    def _cures(self, task: Task) -> _Result:
        victim = task.options["victim"]
        advice = standoff.advise(self._assessed(task), victims=[victim], progress=self._progress).advice[
            victim
        ]
        cures = [
            {
                "title": typeset(cure.title),
                "source": cure.source,
                "before": cure.grade_before,
                "grade": cure.grade,
                "wins": list(map(typeset, cure.wins)),
                "costs": list(map(typeset, cure.costs)),
            }
            for cure in advice.cures
        ]
        return {"cures": cures, "note": advice.note, "private": [cure.keys for cure in advice.cures]}

    def _shade(self, task: Task) -> _Result:
        study = standoff.load_study(task.path)
        try:
            ceiling = standoff.map_ceiling(study, progress=self._progress, **task.options)
        except ArgumentError as error:
            if error.name == "resolution":
                raise InputError("The map shows too much ground to be shaded. Zoom in.") from error
            if error.name == "bounds":
                raise InputError("The map shows no terrain to be shaded. Move it, or zoom in.") from error
            raise
        relief, tip_m = ceiling.relief, ceiling.tip_height_agl_m
        if relief is None or tip_m is None or tip_m > _TALLEST_SHADED_M:
            raise ArgumentError("tip_height", f"give a height of up to {_TALLEST_SHADED_M:g} m.")
        return {
            "url": MapFrame(relief).ceiling(ceiling.picture(relief), tip_m, shown=True)["url"],
            "bounds": [[relief.south, relief.west], [relief.north, relief.east]],
            "tip": tip_m,
            "lead": f"{ceiling_lead(ceiling)} {ceiling_caveat(ceiling)}",
            "warnings": [text for text in ceiling.warnings if text not in study.warnings],
        }

    def _report(self, task: Task) -> _Result:
        assessment = standoff.advise(self._assessed(task), progress=self._progress)
        self._progress(0, 0, "writing the files")
        standoff.write_results(assessment, results := task.folder / "results")
        archive = shutil.make_archive(str(task.folder / Path(ALL_RESULTS).stem), "zip", results)
        files = {file.name: file for file in (*results.iterdir(), Path(archive)) if file.is_file()}
        return {"files": sorted(files), "private": files}

    def _terrain(self, task: Task) -> _Result:
        report = gathered_tiles(task, download=True, progress=self._progress)
        failures = [f"{tile.name}: {cause}." for tile, cause in report.failures.items()]
        if all(state is State.NEEDED for state in report.states.values()):
            raise InputError(f"No tile came. {failures[0]}")
        came = f"{counted(len(report.states) - len(failures), 'tile')} of {len(report.states):,}"
        return {
            "lead": f"The study has {came}. Their heights include trees and buildings.",
            "warnings": failures,
            "private": f"{report.folder.relative_to(task.path.parent).as_posix()}/*.tif",
        }


def gathered_tiles(task: Task, **more: Any) -> standoff.TileReport:
    cache = task.path.parent / TILE_FOLDER
    with seen_through(task.view):
        for edition in "glo30", "glo90":
            require_in_view(cache / edition, TILE_FOLDER)
        return standoff.gather_tiles(task.path, cache=cache, **task.options, **more)
