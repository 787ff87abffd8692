"""A first look at a table, which holds even where its reader would refuse it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from standoff.errors import InputError
from standoff.formats.maps.crs import parse_crs
from standoff.formats.maps.layer import Layer
from standoff.formats.routes.point_table import ROUTE_ROLES
from standoff.formats.sites.link_table import LINK_ROLES
from standoff.formats.sites.radar_table import RADAR_ROLES
from standoff.formats.sites.sensitive_table import SENSITIVE_ROLES
from standoff.formats.study.turbine_columns import TURBINE_ROLES
from standoff.formats.tables.headings import Role, Vocabulary
from standoff.formats.tables.layer_table import has_shapes, layer_table
from standoff.formats.tables.raw_table import HEADER_SEARCH_ROWS, RawTable
from standoff.formats.tables.table_file import all_tables, chosen_table, label_of
from standoff.formats.tables.table_frame import find_header, first_row_without_header
from standoff.model.turbines import TableSource

# By the kind of the study's table that names the file.
ROLES: Mapping[str, Mapping[str, Role]] = {
    "farm": TURBINE_ROLES,
    "radar": RADAR_ROLES,
    "link": LINK_ROLES,
    "route": ROUTE_ROLES,
    "sensitive_site": SENSITIVE_ROLES,
}
# Columns that a table of turbines does not have.
_TELLING = {
    "link": {"tx_lat", "tx_easting", "tx_x", "rx_lat"},
    "radar": {"frequency", "preset", "noaa_id", "beamwidth_h", "peak_power", "prf"},
    "route": {"time"},
}


@dataclass(frozen=True)
class Preview:
    # The sheets, layers or members to choose from.
    layers: Sequence[str] = ()
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    # The index of the column that each role is recognised in.
    columns: Mapping[str, int] = field(default_factory=dict)
    # The map layer's shapes give the positions.
    has_shapes: bool = False
    has_lines: bool = False


def preview_table(path: Path, kind: str, source: TableSource) -> Preview:
    """As much as can be made out. The reader tells what is wrong."""
    preview = Preview()
    with suppress(InputError):
        vocabulary = Vocabulary(ROLES[kind], {})
        found = all_tables(path, source.model_copy(update={"layer": None}), vocabulary, {})
        lines = any(isinstance(one, Layer) and has_shapes(one, of_links=True) for one in found)
        preview = Preview(list(map(label_of, found)) if len(found) > 1 else [], has_lines=lines)
        chosen = chosen_table(path, found, source.layer, vocabulary)
        raw = _rows_of(chosen, source, vocabulary) if isinstance(chosen, Layer) else chosen
        header, headings = _header(raw, vocabulary)
        rows = [row for row in raw.rows[header + 1 :] if any(row)]
        preview = replace(preview, headings=headings, rows=rows, has_shapes=isinstance(chosen, Layer))
        matches = Vocabulary(ROLES[kind], source.columns).matches(headings)
        preview = replace(preview, columns={key: one[0].index for key, one in matches.items() if not one[1:]})
    return preview


def _rows_of(layer: Layer, source: TableSource, vocabulary: Vocabulary) -> RawTable:
    with suppress(InputError):
        return layer_table("", layer, parse_crs(source.crs) if source.crs else None, vocabulary.is_of_links)
    return RawTable([layer.headings, *layer.rows], is_features=True)


def _header(raw: RawTable, vocabulary: Vocabulary) -> tuple[int, Sequence[str]]:
    head = [
        [cell.strip() for cell in row] for row in raw.rows[: 1 if raw.is_features else HEADER_SEARCH_ROWS]
    ]
    if not head:
        return 0, []
    if raw.is_features or (first := first_row_without_header(head, vocabulary)) is None:
        return find_header(head, vocabulary)
    return first - 1, [f"column {number + 1}" for number in range(max(map(len, head[first:])))]


def likely_kind(path: Path) -> str:
    """Which of a study's tables the file is for. It is only offered, for the user to confirm."""
    preview = preview_table(path, "farm", TableSource())
    if preview.columns.keys() & {"hub_height", "rotor_diameter", "rotor_radius", "tip_height"}:
        return "farm"
    for kind, telling in _TELLING.items():
        if Vocabulary(ROLES[kind], {}).keys(preview.headings) & telling:
            return kind
    for kind in ("radar", "link", "route"):
        if kind in path.name.lower():
            return kind
    return "route" if preview.has_lines and "lat" not in preview.columns else "farm"
