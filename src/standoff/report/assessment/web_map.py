"""The data behind the report's map."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from standoff.model.assessment import Assessment
from standoff.model.findings import CLEAR, CONCERN, CONFLICT, VERDICTS, FindingTable, plain_values
from standoff.model.impacts import GRADES
from standoff.model.layers import Grid, Layer, Relief, Shape
from standoff.model.study import Study
from standoff.model.words import frequency
from standoff.physics.arrays import Floats, Ints, Real
from standoff.planning.repair.repair import Repair
from standoff.report.assessment.rules import check_title, is_guidance
from standoff.report.common.blocks import typeset
from standoff.report.common.hillshade import data_url, hillshade_url, mercator_rows
from standoff.terrain.geodesy import wrap_deg

_MOST_LINES = 5_000
_MOST_REPAIRED = 1_500
_MOST_OPEN_ZONES = 2


class SiteFrame:
    """Turns model objects into what the map's script draws, all on one side of the antimeridian."""

    def __init__(self, middle_lon: float) -> None:
        self._middle_lon = middle_lon

    def lon(self, lon: Real) -> Floats:
        return self._middle_lon + wrap_deg(lon - self._middle_lon)

    def place(self, lat: float, lon: float) -> list[float]:
        return [round(float(lat), 6), round(float(self.lon(lon)), 6)]

    def shape(self, shape: Shape) -> dict[str, Any]:
        west = shape.geometry.bounds[0]
        turns = np.array([round(float(self.lon(west)) - west), 0])
        moved = shapely.transform(shape.geometry, lambda points: (points + turns).round(5))
        return {
            "geometry": shapely.geometry.mapping(moved),
            "label": shape.label,
            "style": shape.style,
            "tag": shape.tag,
        }

    def layer(self, layer: Layer) -> dict[str, Any]:
        shapes = [self.shape(shape) for shape in layer.shapes]
        return {"name": layer.name, "shown": layer.shown, "owner": layer.owner, "shapes": shapes}

    def sites(self, study: Study) -> dict[str, Any]:
        """The radars, the links and the routes."""
        return {
            "radars": [
                {"name": radar.name, "about": f"{radar.kind} radar", "at": self.place(radar.lat, radar.lon)}
                for radar in study.radars
            ]
            + [
                {
                    "name": radar.name,
                    "about": f"ship's radar, at the start of {radar.route}",
                    "at": self.place(radar.lat, radar.lon),
                }
                for radar in study.ship_radars
            ],
            "lines": [
                {
                    "name": link.name,
                    "about": f"{link.kind} link, {frequency(link.frequency_hz)}",
                    "kind": "link",
                    "points": [self.place(end.lat, end.lon) for end in (link.tx, link.rx)],
                }
                for link in study.links[:_MOST_LINES]
            ]
            + [
                {
                    "name": route.name,
                    "about": f"{route.kind} route",
                    "kind": "route",
                    "points": [
                        self.place(point.lat, point.lon)
                        for point in (*route.points[: -1 : len(route.points) // 500 + 1], route.points[-1])
                    ],
                }
                for route in study.routes[:_MOST_LINES]
            ],
        }


def relief_picture(relief: Relief) -> dict[str, Any]:
    return {
        "url": hillshade_url(relief),
        "bounds": [[relief.south, relief.west], [relief.north, relief.east]],
    }


class MapFrame(SiteFrame):
    """The same over a relief."""

    def __init__(self, relief: Relief) -> None:
        super().__init__((relief.west + relief.east) / 2)
        self._relief = relief

    def ceiling(self, grid: Grid, tip_m: float, shown: bool) -> dict[str, Any]:
        """Heights as a picture whose red is the limit in steps of 2 m, rounded down; transparent where unknown."""
        limit_m = grid.values[mercator_rows(grid)]
        rgba = np.zeros((*limit_m.shape, 4), np.uint8)
        rgba[..., 0] = np.clip(np.nan_to_num(limit_m, posinf=1e6) // 2, 0, 255)
        rgba[..., 3] = np.where(limit_m >= 0, 255, 0)
        return {"url": data_url(rgba, lossless=True), "tip": min(2 * round(tip_m / 2), 500), "shown": shown}

    def base(self, study: Study, layers: Sequence[Layer]) -> dict[str, Any]:
        """The background, the radars, the links, the routes and the given layers."""
        drawn = [self.layer(layer) for layer in layers]
        return self.sites(study) | {"relief": relief_picture(self._relief), "turbines": [], "layers": drawn}


def _turbine_entries(frame: SiteFrame, assessment: Assessment, shown: Ints) -> dict[int, dict[str, Any]]:
    turbines = assessment.study.turbines
    sizes = (turbines.hub_height_agl_m, turbines.rotor_diameter_m, assessment.turbine_ground_amsl_m)
    hub_m, rotor_m, ground_m = (plain_values(column[shown].round(1)) for column in sizes)
    return {
        turbine: {
            "index": turbine,
            "name": turbines.id[turbine],
            "farm": turbines.farm[turbine],
            "existing": bool(turbines.is_existing[turbine]),
            "at": frame.place(turbines.lat[turbine], turbines.lon[turbine]),
            "sizes": [hub_m[row], rotor_m[row], ground_m[row]],
            "findings": [],
            "impacts": [],
        }
        for row, turbine in enumerate(shown.tolist())
    }


class _Findings:
    """Topics and reasons are listed once, and turbines refer to them by number."""

    def __init__(self) -> None:
        self.turbines: list[dict[str, Any]] = []
        self.topics: dict[tuple[str, str], int] = {}
        self.reasons: dict[str, int] = {}
        self.victims: dict[str, int] = {}
        # The topics whose rule is only guidance.
        self.guiding: set[int] = set()

    def add(
        self,
        entries: dict[int, dict[str, Any]],
        assessment: Assessment,
        topic_of: Callable[[FindingTable], tuple[str, str]],
        least: int = CLEAR,
    ) -> None:
        """With the findings of verdict `least` or worse, and at least one for a turbine that has no impact."""
        is_shown = np.isin(np.arange(len(assessment.study.turbines) + 1), list(entries))
        for table in assessment.tables:
            for row in np.flatnonzero(is_shown[table.turbine]).tolist():
                entry = entries[int(table.turbine[row])]
                if table.verdict[row] >= least or not (entry["findings"] or entry["impacts"]):
                    topic = self.topics.setdefault(topic_of(table), len(self.topics))
                    entry["findings"].append(
                        [
                            topic,
                            int(table.verdict[row]),
                            self.reasons.setdefault(table.reason[row], len(self.reasons)),
                        ]
                    )
            if (name := topic_of(table)) in self.topics and is_guidance(assessment, table):
                self.guiding.add(self.topics[name])
        self.turbines += entries.values()

    def add_impacts(self, entries: dict[int, dict[str, Any]], assessment: Assessment) -> None:
        is_shown = np.isin(np.arange(len(assessment.study.turbines) + 1), list(entries))
        for table in assessment.impact_tables:
            for row in np.flatnonzero(is_shown[table.turbine]).tolist():
                victim = self.victims.setdefault(table.victim, len(self.victims))
                reason = self.reasons.setdefault(table.reason[row], len(self.reasons))
                entries[int(table.turbine[row])]["impacts"].append([victim, int(table.grade[row]), reason])

    def data(self) -> dict[str, Any]:
        return {
            "turbines": self.turbines,
            "topics": list(self.topics),
            "reasons": [typeset(reason) for reason in self.reasons],
            "victims": list(self.victims),
            "guiding": sorted(self.guiding),
            "verdicts": VERDICTS,
            "grades": GRADES,
        }


def turbine_findings(frame: SiteFrame, assessment: Assessment, shown: Ints) -> dict[str, Any]:
    """The `shown` turbines, with their grades and findings."""
    findings, entries = _Findings(), _turbine_entries(frame, assessment, shown)
    findings.add_impacts(entries, assessment)
    findings.add(
        entries,
        assessment,
        lambda table: (table.owner, check_title(table.check)),
        CONFLICT if assessment.is_large else CLEAR,
    )
    return findings.data()


def assessment_map(assessment: Assessment, shown: Ints, owners: Sequence[str]) -> dict[str, Any]:
    """The map with the `shown` turbines, and the layers of the `owners`, gravest first."""
    frame = MapFrame(assessment.relief)
    data = frame.base(assessment.study, [layer for layer in assessment.layers if layer.owner in owners])
    data |= turbine_findings(frame, assessment, shown)
    data["isSummary"] = assessment.is_large
    # Many radars' rings would be a tangle, so the map opens with those that a turbine breaks.
    zoned = [table for owner in owners for table in assessment.tables_of("zone", owner)]
    if len(zoned) > _MOST_OPEN_ZONES:
        opened = [table.owner for table in zoned if table.count(CONFLICT)][:_MOST_OPEN_ZONES] or [
            zoned[0].owner
        ]
        for layer in data["layers"]:
            layer["waits"] = layer["name"].startswith("Zones") and layer["owner"] not in opened
    if assessment.ceiling is not None:
        tip_m = float(np.fmax.reduce(assessment.study.turbines.tip_height_agl_m, initial=0)) or 200.0
        data["ceiling"] = frame.ceiling(assessment.ceiling, tip_m, shown=False)
        data["ceiling"]["meaning"] = "is hidden and outside zones and links, roughly"
    return data


def repair_map(repair: Repair) -> dict[str, Any]:
    """Both layouts, of which the reader chooses one, and a line for each move."""
    frame, findings, before = MapFrame(repair.before.relief), _Findings(), repair.before.study.turbines
    changed = [change.turbine for change in repair.changes]
    for when, assessment in ("After", repair.after), ("Before", repair.before):
        if assessment is not None:
            shown = np.argsort(~np.isin(assessment.study.turbines.id, changed), kind="stable")[
                :_MOST_REPAIRED
            ]
            findings.add(
                _turbine_entries(frame, assessment, shown),
                assessment,
                partial(_repair_label, when),
                CONCERN,
            )
    places = dict(zip(before.id, zip(before.lon, before.lat, strict=True), strict=True))
    shapes = [
        Shape(
            shapely.LineString([places[change.turbine], (change.lon, change.lat)])
            if change.move_m
            else shapely.Point(change.lon, change.lat),
            f"{change.turbine}: {change.action}",
            "neutral",
            change.action,
        )
        for change in repair.changes
    ]
    layers = [
        Layer("Changes", tuple(shapes), shown=True),
        *(layer for layer in repair.before.layers if layer.name.startswith(("Zones", "Corridor"))),
    ]
    data = (
        frame.base(repair.before.study, [replace(layer, shown=True, owner="") for layer in layers[:40]])
        | findings.data()
    )
    return data | {
        "compares": True,
        "focus": [frame.place(change.lat, change.lon) for change in repair.changes],
    }


def _repair_label(when: str, table: FindingTable) -> tuple[str, str]:
    return when, f"{table.owner}, {table.check}"
