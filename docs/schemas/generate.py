"""Writes the JSON Schemas in this folder: python docs/schemas/generate.py"""

import json
from pathlib import Path

from standoff.formats.output.results import RESULTS_FORMAT
from standoff.formats.study.schema import DIALECT, TEXT, Schema, study_schema
from standoff.model.findings import VERDICTS
from standoff.model.impacts import GRADES


def record(**properties: Schema) -> Schema:
    """An object with all of these keys. A later version may add others."""
    return {"type": "object", "properties": properties, "required": list(properties)}


def listing(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def results_schema() -> Schema:
    count = {"type": "integer", "minimum": 0}
    values = {
        "type": "object",
        "description": "The check's figures. A name carries its unit; null is a value that cannot be had.",
        "additionalProperties": {"type": ["number", "string", "boolean", "null"]},
    }
    finding = record(
        check=TEXT,
        victim=TEXT | {"description": "A radar, a link or a route."},
        source=TEXT | {"description": "A turbine's id, a farm, a radar, or the terrain."},
        verdict={"enum": list(VERDICTS)},
        reason=TEXT | {"minLength": 1},
        values=values,
    )
    impact = record(
        victim=TEXT | {"description": "A radar or a link."},
        source={
            "type": ["string", "null"],
            "description": "A turbine's id or a radar; null for all that is proposed.",
        },
        grade={"enum": list(GRADES)},
        reason=TEXT | {"minLength": 1},
        values=values,
    )
    results = record(
        format={"const": RESULTS_FORMAT},
        study=TEXT,
        version=TEXT,
        inputs=listing(record(name=TEXT, sha256=TEXT | {"pattern": "^[0-9a-f]{64}$"}, size_bytes=count)),
        assumptions=listing(record(subject=TEXT, key=TEXT, value=TEXT, why=TEXT)),
        warnings=listing(TEXT),
        counts=record(**dict.fromkeys(VERDICTS, count)),
        findings=listing(finding),
    )
    # Results of the same format may lack them.
    results["properties"]["impacts"] = listing(impact)
    grade, figure = {"enum": list(GRADES)}, {"type": ["number", "null"]}
    cure = record(
        victim=TEXT,
        source={
            "type": ["string", "null"],
            "description": "The interfering radar; null for all that is proposed.",
        },
        kind=TEXT,
        title=TEXT,
        keys=TEXT | {"description": "TOML to paste into the study."},
        where=TEXT,
        grade_before=grade,
        grade=grade,
        wins=listing(TEXT),
        costs=listing(TEXT),
        values=values,
    )
    sensitivity = record(
        victim=TEXT,
        subject=TEXT,
        key=TEXT,
        assumed=TEXT | {"description": "Empty for a key that is missing."},
        tried=listing(TEXT),
        grades=listing(grade),
        measure=TEXT,
        figure=figure,
        figures=listing(figure),
        changes_grade={"type": "boolean"},
    )
    results["properties"] |= {
        "cures": listing(cure),
        "sensitivity": listing(sensitivity),
        "advice_notes": listing(record(victim=TEXT, note=TEXT)),
    }
    return {"$schema": DIALECT, "title": "Standoff results"} | results


def schema_files() -> dict[str, str]:
    schemas = {"study.schema.json": study_schema(), "results.schema.json": results_schema()}
    return {name: json.dumps(schema, indent=1, ensure_ascii=False) + "\n" for name, schema in schemas.items()}


if __name__ == "__main__":
    for name, text in schema_files().items():
        Path(__file__).with_name(name).write_text(text, "utf-8")
