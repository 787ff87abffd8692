"""A repaired layout, in the columns, CRS and units of the table that it came from."""

import numpy as np

from standoff.errors import InputError
from standoff.formats.editing.layout_cells import ADDED_HEADINGS, Cells, LayoutCells
from standoff.formats.positions.rewriting import written_headings
from standoff.formats.study.layouts import Layouts
from standoff.formats.study.turbine_table import read_farm_table
from standoff.model.study import Study
from standoff.model.turbines import Farm, Turbines


def rewritten_layout(study: Study, farm: Farm, layout: Turbines) -> tuple[list[str], list[list[str]]]:
    """Headings and rows. Only the cells that changed are touched, and a removed turbine loses its row."""
    assert isinstance(study.layouts, Layouts)
    table = study.layouts.in_memory(farm)
    if table is None:
        table = read_farm_table(study.path.parent / farm.turbines.replace("\\", "/"), farm)
    before, cells = study.turbines, LayoutCells(table, farm, study.layouts.sites)
    old_index = {name: index for index, name in enumerate(before.id)}
    cells_by_row = dict(zip(table.row_numbers.tolist(), table.rows, strict=True))
    rows = []
    for new in np.flatnonzero(layout.farm == farm.name):
        old = old_index[layout.id[new]]
        if before.row[old] not in cells_by_row:
            raise InputError(f"{table.name}: it changed while the layout was repaired. Run the repair again.")
        row = Cells(enumerate(cells_by_row[before.row[old]]))
        if is_moved := (layout.lat[new], layout.lon[new]) != (before.lat[old], before.lon[old]):
            row |= cells.place(before.row[old], layout.lat[new], layout.lon[new])
        if layout.hub_height_agl_m[new] < before.hub_height_agl_m[old] or (is_moved and cells.has_altitudes):
            row |= cells.heights(layout.hub_height_agl_m[new], layout.tip_height_agl_m[new])
        # An id that is made from a row's number would pass to another turbine, and the farm's keys with it.
        if farm.names_turbines and f"row {before.row[old]}" in layout.id[new]:
            row |= cells.name(layout.id[new])
        rows.append(row)
    headings = Cells(enumerate(written_headings(table)))
    headings |= {heading: heading for heading in ADDED_HEADINGS if any(heading in row for row in rows)}
    return list(headings.values()), [[row.get(column, "") for column in headings] for row in rows]
