"""Writes any result's files, all or none."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from standoff.api.advise import advise
from standoff.api.tip_limit import with_ceiling
from standoff.comparison.comparison import Comparison
from standoff.formats.output.comparison_files import write_comparison_files
from standoff.formats.output.display_files import write_display_files
from standoff.formats.output.doppler_files import write_doppler_files
from standoff.formats.output.gis.features import features_of
from standoff.formats.output.gis.geopackage import write_geopackage
from standoff.formats.output.gis.gis_files import write_geojson
from standoff.formats.output.gis.kmz import write_kmz
from standoff.formats.output.gis.rasters import RASTER_PATTERNS, write_rasters
from standoff.formats.output.plan_files import write_ceiling_files, write_repair_files, write_siting_files
from standoff.formats.output.results import impact_rows, write_csv, write_json, write_parquet, write_rows
from standoff.formats.output.staging import staged
from standoff.formats.output.workbook import write_workbook
from standoff.model.assessment import LARGE_FINDINGS, Assessment
from standoff.model.study import Study
from standoff.planning.ceiling.ceiling import Ceiling
from standoff.planning.repair.repair import Repair
from standoff.planning.siting.siting import Siting
from standoff.report.assessment.page import render_report
from standoff.report.comparison.page import render_comparison
from standoff.report.display.page import render_display
from standoff.report.doppler.page import render_doppler
from standoff.report.plans.ceiling import render_ceiling
from standoff.report.plans.repair import render_repair
from standoff.report.plans.siting import render_siting
from standoff.simulation.display.display import Display
from standoff.simulation.doppler.run import Doppler

_ASSESSMENT_FILES = (
    "report.html",
    "findings.csv",
    "impacts.csv",
    "findings.parquet",
    *(f"results.{suffix}" for suffix in ("json", "gpkg", "geojson", "kmz", "xlsx")),
    *RASTER_PATTERNS,
    # What a GIS leaves beside them. It would apply the old journal and statistics to the new files.
    "results.gpkg-wal",
    "results.gpkg-shm",
    *(f"{pattern}.aux.xml" for pattern in RASTER_PATTERNS),
)
# The files that one run of a command writes and the next may not.
_OUTDATED: dict[type, tuple[str, ...]] = {
    Assessment: _ASSESSMENT_FILES,
    Repair: _ASSESSMENT_FILES,
    Ceiling: ("buildable.geojson", "ceiling.tif.aux.xml"),
    Doppler: ("echo.sigmf-*", "echo-[0-9][0-9][0-9].sigmf-*"),
}


def write_results(
    result: Assessment | Display | Doppler | Comparison | Ceiling | Repair | Siting,
    folder: str | os.PathLike[str],
) -> Path:
    """Write the files that the result's command writes. Gives the path of its page."""
    with staged(Path(folder), _OUTDATED.get(type(result), ()), _inputs_of(result)) as scratch:
        match result:
            case Assessment():
                name = _write_assessment(result, scratch, Path(folder))
            case Display():
                write_display_files(result, scratch)
                name = _write_page(scratch / "display.html", render_display(result))
            case Doppler():
                write_doppler_files(result, scratch)
                name = _write_page(scratch / "doppler.html", render_doppler(result))
            case Comparison():
                write_comparison_files(result, scratch)
                name = _write_page(scratch / "comparison.html", render_comparison(result))
            case Ceiling():
                name = _write_ceiling(result, scratch)
            case Repair():
                write_repair_files(result, scratch)
                if result.after:
                    _write_assessment(result.after, scratch, Path(folder))
                name = _write_page(scratch / "repair.html", render_repair(result))
            case Siting():
                write_siting_files(result, scratch)
                name = _write_page(scratch / "sites.html", render_siting(result))
    return Path(folder, name)


def _inputs_of(result: Assessment | Display | Doppler | Comparison | Ceiling | Repair | Siting) -> list[Path]:
    if isinstance(result, Doppler):
        return []
    study = result.before.study if isinstance(result, Repair) else result.study
    return [study.path.parent / file.name for file in study.inputs]


def _write_ceiling(ceiling: Ceiling, folder: Path) -> str:
    """The page is drawn while GDAL packs the raster."""
    with ThreadPoolExecutor(1) as pool:
        page = pool.submit(render_ceiling, ceiling)
        write_ceiling_files(ceiling, folder)
        return _write_page(folder / "ceiling.html", page.result())


def _write_assessment(assessment: Assessment, folder: Path, destination: Path) -> str:
    assessment = with_ceiling(assessment if assessment.advice else advise(assessment))
    # A study may be large only by its number of radars and links, and then every format is still cheap.
    rows = len(assessment.study.turbines) + sum(map(len, assessment.tables))
    in_full = not assessment.is_large or rows < LARGE_FINDINGS
    if not assessment.is_large and _reads_terrain_from(assessment.study, destination):
        note = (
            "No GeoTIFF is written, as terrain.files would read it as terrain. Choose another output folder."
        )
        assessment = replace(assessment, warnings=(*assessment.warnings, note))
    elif not assessment.is_large:
        write_rasters(assessment, folder)
    layers = features_of(assessment, with_sight_lines=in_full)
    write_geopackage(folder / "results.gpkg", layers)
    if in_full:
        write_kmz(folder / "results.kmz", assessment.study.name, layers)
        write_geojson(
            folder / "results.geojson",
            ((shape, {"layer": layer.name} | row) for layer in layers for shape, row in layer.rows()),
        )
    write_csv(assessment, folder / "findings.csv")
    write_rows(folder / "impacts.csv", *impact_rows(assessment))
    if assessment.is_large:
        write_parquet(assessment, folder / "findings.parquet")
    # What holds the advice comes last, as the command may still be working that out.
    page = _write_page(folder / "report.html", render_report(assessment))
    write_json(assessment, folder / "results.json")
    if in_full:
        write_workbook(assessment, folder / "results.xlsx")
    return page


def _reads_terrain_from(study: Study, folder: Path) -> bool:
    """Whether a pattern in terrain.files would match a raster that is written to the folder."""
    for written in study.terrain.files:
        pattern = Path(written.replace("\\", "/"))
        if any(fnmatch(name, pattern.name) for name in RASTER_PATTERNS):
            # The folder that holds the pattern's first wildcard, and the rest of the pattern.
            fixed = next(part for part in pattern.parents if not set("*?[") & set(str(part)))
            root, rest = (study.path.parent / fixed).resolve(), pattern.parent.relative_to(fixed)
            if folder.resolve().is_relative_to(root):
                below = folder.resolve().relative_to(root)
                if "**" in rest.parts or (
                    len(below.parts) == len(rest.parts) and fnmatch(str(below), str(rest))
                ):
                    return True
    return False


def _write_page(path: Path, page: str) -> str:
    path.write_text(page, "utf-8")
    return path.name
