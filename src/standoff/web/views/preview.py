"""What was understood of a table, while the user settles how it is to be read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from pyproj.database import query_crs_info
from pyproj.enums import PJType

from standoff.api.check import positions_crs, turbine_facts
from standoff.errors import InputError
from standoff.formats.decoding.file_view import seen_through
from standoff.formats.editing.draft import Reading
from standoff.formats.editing.table_preview import Preview, preview_table
from standoff.formats.study.input_files import local_path
from standoff.formats.tables.headings import heading_index
from standoff.formats.tables.table import Table
from standoff.model.quantities.fields import validated
from standoff.model.study import Study
from standoff.model.turbines import Farm, TableSource
from standoff.model.words import counted, listed
from standoff.web.views.study import shortened

FILE_KEYS = {
    "farm": "turbines",
    "route": "file",
    "radar": "table",
    "link": "table",
    "sensitive_site": "table",
}
_ROWS, _COLUMNS, _LONGEST_CELL, _MOST_VALUES, _MOST_NOTES, _MOST_SYSTEMS = 6, 200, 60, 3_000, 12, 30


def table_view(
    before: Reading, kind: str, values: Mapping[str, Any], values_of: Sequence[str], after: Reading | None
) -> dict[str, Any]:
    """`after` is the study with these `values` for the table, if it could be read."""
    name, source = str(values.get(FILE_KEYS[kind], "")), TableSource()
    with suppress(InputError):
        source = validated(
            TableSource, {key: values[key] for key in values.keys() & TableSource.field_names()}
        )
    with seen_through(before.view):
        preview = preview_table(local_path(before.path.parent, name), kind, source)
    table = _table_of(after, kind, values) if after else None
    # A table of links may have a row for each end, and other roles then.
    shown: Table | Preview = table if table and kind != "link" else preview
    columns = (
        {key: one.index for key, one in shown.columns.items()} if isinstance(shown, Table) else shown.columns
    )
    return {
        "layers": preview.layers,
        "headings": list(shown.headings[:_COLUMNS]),
        "rows": [[cell[:_LONGEST_CELL] for cell in row[:_COLUMNS]] for row in shown.rows[:_ROWS]],
        "rowCount": len(preview.rows),
        "columns": columns,
        "hasShapes": preview.has_shapes or (kind == "route" and preview.has_lines),
        "values": {heading: _values_of(preview, heading) for heading in values_of},
    } | (_understood(before.study, after.study, kind, values, table) if after and after.study else {})


def _table_of(reading: Reading, kind: str, values: Mapping[str, Any]) -> Table | None:
    for source, table in reversed(reading.tables):
        is_named = not isinstance(source, Farm) or source.name == values.get("name")
        if is_named and getattr(source, FILE_KEYS[kind], None) == values.get(FILE_KEYS[kind]):
            return table
    return None


def _values_of(preview: Preview, heading: str) -> list[str]:
    if (index := heading_index(preview.headings, heading)) is None:
        return []
    counts = Counter(row[index].strip() for row in preview.rows if index < len(row) and row[index].strip())
    return sorted(value for value, _ in counts.most_common(_MOST_VALUES))


def _understood(
    before: Study | None, after: Study, kind: str, values: Mapping[str, Any], table: Table | None
) -> dict[str, Any]:
    facts: dict[str, str] = {}
    if kind == "farm":
        own = after.turbines.take(after.turbines.farm == values["name"])
        facts = {"turbines": f"{len(own):,}"} | (turbine_facts(own) if len(own) else {})
    else:
        old, names = set(_names(before, kind)), _names(after, kind)
        new = [name for name in names if name not in old] or names
        facts = {"found": counted(len(new), kind.replace("_", " ")), "names": listed(new, most=5)}
    if table:
        facts["CRS"] = positions_crs(table, table.source)
    file = str(values[FILE_KEYS[kind]])
    assumed = [
        f"{note.key}: {note.value[:200]}. {note.why}"
        for note in after.assumptions
        if note.subject in (values.get("name"), file)
    ]
    warnings = [
        shortened(text) for text in after.warnings if file in text or (before and text not in before.warnings)
    ]
    return {"facts": facts, "assumed": assumed[:_MOST_NOTES], "warnings": warnings[:_MOST_NOTES]}


def _names(study: Study | None, kind: str) -> Sequence[str]:
    if study is None:
        return []
    found: dict[str, Sequence[Any]] = {"radar": study.all_radars, "link": study.links, "route": study.routes}
    return [one.name for one in found.get(kind, study.sensitive_sites or ())]


@cache
def _systems() -> list[tuple[str, str]]:
    infos = query_crs_info("EPSG", [PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS])
    return sorted(((f"EPSG:{one.code}", one.name) for one in infos), key=lambda pair: len(pair[1]))


def systems_like(text: str) -> list[tuple[str, str]]:
    """The codes and names of the CRSs that have all of its words."""
    words = text.casefold().split()
    found = [pair for pair in _systems() if all(word in " ".join(pair).casefold() for word in words)]
    return found[:_MOST_SYSTEMS] if words else []
