"""The JSON Schema of a study file. Editors complete keys by it, and the page makes its forms from it."""

import inspect
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from standoff.formats.routes.source import RouteSource
from standoff.formats.sites.site_rows import SiteTable
from standoff.formats.study.study_file import STUDY_FORMAT, _Outline
from standoff.model.link import Link, Route
from standoff.model.radars.presets import presets
from standoff.model.radars.radar import Radar
from standoff.model.study import SensitiveSite
from standoff.model.turbines import Farm

Schema = dict[str, Any]
DIALECT = "https://json-schema.org/draft/2020-12/schema"
# A number and then anything but more number. Units have too many spellings for a pattern.
_QUANTITY = r"^\s*[-+−]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*[^\s\d.,]"
TEXT = {"type": "string"}


class _AsWritten(GenerateJsonSchema):
    """Describes what stands in the TOML file rather than what it is read into."""

    def nullable_schema(self, schema: Any) -> Schema:
        # TOML has no null.
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Schema:
        described = super().default_schema(schema)
        if not isinstance(described.get("default"), str | int | float):
            described.pop("default", None)
        return described

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def function_before_schema(self, schema: Any) -> Schema:
        described = super().function_before_schema(schema)
        reader = schema["function"]["function"]
        if reader.__qualname__.startswith("quantity."):
            bound = inspect.getclosurevars(reader).nonlocals
            units = ", ".join(bound["dimension"].units)
            about = f"A number with its unit ({units}), from {bound['least']} to {bound['most']}."
            return TEXT | {"pattern": _QUANTITY, "description": about}
        # A choice that is tidied before it is compared has more spellings than the list.
        return {"anyOf": [described, TEXT]} if "enum" in described else described


def study_schema() -> Schema:
    models = (_Outline, Farm, Radar, Link, Route, RouteSource, SensitiveSite, SiteTable)
    _, whole = models_json_schema([(model, "validation") for model in models], schema_generator=_AsWritten)
    tables = whole["$defs"]
    top: Schema = tables.pop("_Outline")
    from_table = tables.pop("SiteTable")["properties"]
    top["properties"]["format"] = {"const": STUDY_FORMAT}
    for name in ("Farm", "Radar", "Link", "Route"):
        top["properties"][name.lower()] = {"type": "array", "items": {"$ref": f"#/$defs/{name}"}}
    top["properties"]["sensitive_site"] = {"type": "array", "items": {"$ref": "#/$defs/SensitiveSite"}}
    tables["Radar"]["properties"]["preset"] = {"enum": list(presets())}
    placed = {key: {"required": tables["LinkEnd"]["required"]} for key in ("tx", "rx")}
    del tables["LinkEnd"]["required"]
    # With a "table", its rows give what is otherwise required.
    otherwise: dict[str, Schema] = {
        "Radar": {
            "anyOf": [{"required": ["kind"]}, {"required": ["preset"]}],
            "oneOf": [{"required": ["lat", "lon"]}, {"required": ["route"]}],
        },
        "Link": {"properties": placed},
        "SensitiveSite": {},
    }
    for name, more in otherwise.items():
        required = [key for key in tables[name].pop("required") if name != "Radar" or key == "name"]
        tables[name]["properties"] |= from_table
        tables[name] |= {"if": {"required": ["table"]}, "else": {"required": required} | more}
    route = tables["Route"]
    route["properties"] |= tables.pop("RouteSource")["properties"]
    route["required"].remove("points")
    route["oneOf"] = [{"required": ["points"]}, {"required": ["file"]}]
    about = {"title": "Standoff study", "description": "A study file. Paths are relative to it."}
    return {"$schema": DIALECT} | top | about | {"$defs": tables}
