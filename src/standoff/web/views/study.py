"""A study, as the page lists and draws it."""

import hashlib
import math
import re
from datetime import date, time
from typing import Any

from standoff.api.ground import terrain_key
from standoff.formats.editing.draft import Reading
from standoff.model.findings import plain_values
from standoff.model.study import Study
from standoff.report.assessment.web_map import SiteFrame

_NEAR_ANTIMERIDIAN_DEG = 170


def frame_of(study: Study) -> SiteFrame:
    lons = [
        *(one.lon for one in study.radars[:1]),
        *(one.tx.lon for one in study.links[:1]),
        *study.turbines.lon[:1],
    ]
    return SiteFrame(180 if lons and abs(lons[0]) > _NEAR_ANTIMERIDIAN_DEG else 0)


def as_json(value: Any) -> Any:
    """TOML's times and infinities become text."""
    if isinstance(value, dict):
        return {key: as_json(one) for key, one in value.items()}
    if isinstance(value, list):
        return list(map(as_json, value))
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def shortened(warning: str) -> str:
    """A register's warning may list hundreds of rows before it gives the cause."""
    return re.sub(r"((?:\d+, ){8})(?:\d+, ){8,}", r"\1… ", warning)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def study_view(reading: Reading) -> dict[str, Any]:
    """All but the turbines, which change far more often."""
    study = reading.study
    has_terrain = study is not None and not reading.terrain_fault
    return {
        "document": as_json(reading.draft.document),
        "fault": reading.fault,
        "terrainFault": reading.terrain_fault,
        "terrainKey": digest(terrain_key(study)) if study and has_terrain else None,
        "terrainFiles": len(study.terrain_paths) if study else 0,
        "ruleSets": list(study.rule_sets) if study else [],
        "shippingRoutes": [one.name for one in study.routes if one.kind == "shipping"] if study else [],
    } | (frame_of(study).sites(study) if study else {"radars": [], "lines": []})


def turbines_view(study: Study | None) -> dict[str, list[Any]]:
    """As columns."""
    if study is None:
        return {"id": []}
    turbines = study.turbines
    return {
        "id": turbines.id.tolist(),
        "farm": turbines.farm.tolist(),
        "existing": turbines.is_existing.tolist(),
        "lat": turbines.lat.round(7).tolist(),
        "lon": frame_of(study).lon(turbines.lon).round(7).tolist(),
        "hub": plain_values(turbines.hub_height_agl_m.round(2)),
        "rotor": plain_values(turbines.rotor_diameter_m.round(2)),
    }
