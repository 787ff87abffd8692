"""The data behind the report's map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from standoff.model.assessment import Assessment
from standoff.model.findings import VERDICTS, plain_values
from standoff.model.layers import Layer, Relief, Shape
from standoff.model.study import Study
from standoff.model.words import frequency
from standoff.physics.arrays import Floats, Ints, Real
from standoff.report.hillshade import hillshade_url
from standoff.terrain.geodesy import wrap_deg


class MapFrame:
    """Turns model objects into what the map's script draws, on the relief's side of the antimeridian."""

    def __init__(self, relief: Relief) -> None:
        self._relief = relief

    def lon(self, lon: Real) -> Floats:
        middle = (self._relief.west + self._relief.east) / 2
        return middle + wrap_deg(lon - middle)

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
        return {"name": layer.name, "shown": layer.shown, "shapes": shapes}

    def base(self, study: Study, layers: Sequence[Layer]) -> dict[str, Any]:
        """The background, the radars, the links, the routes and the given layers."""
        relief = self._relief
        return {
            "relief": {
                "url": hillshade_url(relief),
                "bounds": [[relief.south, relief.west], [relief.north, relief.east]],
            },
            "radars": [
                {"name": radar.name, "about": f"{radar.kind} radar", "at": self.place(radar.lat, radar.lon)}
                for radar in study.radars
            ],
            "lines": [
                {
                    "name": link.name,
                    "about": f"{link.kind} link, {frequency(link.frequency_hz)}",
                    "kind": "link",
                    "points": [self.place(end.lat, end.lon) for end in (link.tx, link.rx)],
                }
                for link in study.links
            ]
            + [
                {
                    "name": route.name,
                    "about": f"{route.kind} route",
                    "kind": "route",
                    "points": [self.place(point.lat, point.lon) for point in route.points],
                }
                for route in study.routes
            ],
            "layers": [self.layer(layer) for layer in layers],
        }


def assessment_map(assessment: Assessment, shown: Ints, titles: dict[tuple[str, str], str]) -> dict[str, Any]:
    """The map with the `shown` turbines and their findings. `titles` names each victim's checks."""
    frame, turbines = MapFrame(assessment.relief), assessment.study.turbines
    sizes = (turbines.hub_height_agl_m, turbines.rotor_diameter_m, assessment.turbine_ground_amsl_m)
    hub_m, rotor_m, ground_m = (plain_values(column[shown].round(1)) for column in sizes)
    entries: dict[int, dict[str, Any]] = {
        turbine: {
            "index": turbine,
            "name": turbines.id[turbine],
            "farm": turbines.farm[turbine],
            "existing": bool(turbines.is_existing[turbine]),
            "at": frame.place(turbines.lat[turbine], turbines.lon[turbine]),
            "sizes": [hub_m[row], rotor_m[row], ground_m[row]],
            "findings": [],
        }
        for row, turbine in enumerate(shown.tolist())
    }
    topics: dict[tuple[str, str], int] = {}
    reasons: dict[str, int] = {}
    for table in assessment.tables:
        for row in np.flatnonzero(np.isin(table.turbine, shown)).tolist():
            topic = topics.setdefault((table.owner, titles[table.owner, table.check]), len(topics))
            reason = reasons.setdefault(table.reason[row], len(reasons))
            entries[int(table.turbine[row])]["findings"].append([topic, int(table.verdict[row]), reason])
    return frame.base(assessment.study, assessment.layers) | {
        "turbines": list(entries.values()),
        "topics": list(topics),
        "reasons": list(reasons),
        "verdicts": VERDICTS,
    }
