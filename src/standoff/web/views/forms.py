"""The page's forms. The study's schema gives their fields, and forms.toml only their order and their words."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from standoff.checks.catalogue import CHECKS
from standoff.formats.editing.dropped_files import MAX_BYTES, MAX_BYTES_AT_ONCE, MAX_FILES
from standoff.formats.editing.study_text import LISTED
from standoff.formats.editing.table_preview import ROLES
from standoff.formats.study.schema import Schema, study_schema
from standoff.model.impacts import GRADES
from standoff.model.quantities.units import LENGTH_M
from standoff.model.radars.presets import presets
from standoff.report.common.street_map import street_map

SETTINGS = ("terrain", "atmosphere", "wind", "scope", "limits")
Field = dict[str, Any]


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads(files("standoff.web.views").joinpath("forms.toml").read_text("utf-8"))


def forms_view() -> dict[str, Any]:
    """All that the page needs once."""
    schema = study_schema()
    top = {key: one.get("items", one) for key, one in schema["properties"].items()}
    fields = {key: _field(key, key, top[key], schema) for key in (*LISTED, *SETTINGS, "name", "rules")}
    for field in fields["scope"]["fields"]:
        if field["key"] == "checks":
            field["hint"] = f"From: {', '.join(check.name for check in CHECKS)}."
    return {
        "fields": fields,
        "groups": _words()["groups"],
        "presets": {
            name: {
                "kind": one["kind"],
                "source": one["source"],
                "figures": one.get("published", {}) | one["assumed"],
            }
            for name, one in presets().items()
        },
        "roles": {
            kind: {
                key: {
                    "label": _words()["roles"].get(key, _plain_label(key)),
                    "isLength": role.dimension is LENGTH_M,
                }
                for key, role in roles.items()
            }
            for kind, roles in ROLES.items()
        },
        "grades": GRADES,
        "uploads": {"bytes": MAX_BYTES, "bytesAtOnce": MAX_BYTES_AT_ONCE, "files": MAX_FILES},
        "streetMap": street_map()._asdict(),
    }


def _plain_label(key: str) -> str:
    label = key.replace("_", " ").capitalize()
    return re.sub(r"(?i)\b(rcs|ssr|stc|cfar|snr|crs)\b", lambda word: word[0].upper(), label)


def _field(form: str, key: str, schema: Schema, whole: Schema) -> Field:
    """A key with no words of its own gets a field all the same."""
    labels = _words()["labels"]
    label, _, hint = labels.get(f"{form}.{key}", labels.get(key, _plain_label(key))).partition(" | ")
    unit = re.search(r" \[(.+)\]$", label)
    field = {"key": key, "label": label.removesuffix(unit[0] if unit else ""), "hint": hint}
    if "default" in schema:
        field["default"] = schema["default"]
    return field | _kind(form, schema, whole, unit[1] if unit else None)


def _kind(form: str, schema: Schema, whole: Schema, unit: str | None) -> Field:
    if "$ref" in schema:
        schema = whole["$defs"][schema["$ref"].rpartition("/")[2]]
    schema = next((one for one in schema.get("anyOf", ()) if "enum" in one), schema)
    if "enum" in schema:
        return {"type": "choice", "choices": schema["enum"]}
    if "properties" in schema:
        return {"type": "table", "fields": _fields(form, schema, whole)}
    if isinstance(values := schema.get("additionalProperties"), Mapping):
        return {"type": "map", "item": _kind(form, dict(values), whole, unit)}
    if "prefixItems" in schema or "items" in schema:
        item = schema.get("items") or schema["prefixItems"][0]
        return {"type": "list", "item": _kind(form, item, whole, unit)}
    if "pattern" in schema:
        units = schema["description"].partition("(")[2].partition(")")[0].split(", ")
        # A bare number gets the unit that the label shows.
        return {"type": "quantity", "units": units, "unit": unit or _usual_unit(units)}
    kind = schema.get("type")
    return {"type": {"integer": "number", "number": "number", "boolean": "boolean"}.get(str(kind), "text")}


def _fields(form: str, schema: Schema, whole: Schema) -> list[Field]:
    required = {*schema.get("required", ())}
    return [
        _field(form, key, one, whole) | {"isRequired": key in required}
        for key, one in schema["properties"].items()
    ]


def _usual_unit(units: list[str]) -> str | None:
    """There is none for a length, a frequency, a power or a time, where a guess could be a thousand times off."""
    return units[0] if len(units) == 1 or units[0] in ("deg", "rpm", "dBi") else None
