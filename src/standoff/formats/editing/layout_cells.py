"""The cells that give a turbine a new place or size, in the columns, CRS and units of its table."""

import math
from collections.abc import Sequence

from standoff.formats.maps.crs import parse_crs
from standoff.formats.positions.positions import row_spellings
from standoff.formats.positions.rewriting import position_cells
from standoff.formats.tables.numbers import decimal_mark, tidy
from standoff.formats.tables.table import Table
from standoff.model.quantities.units import LENGTH_M
from standoff.model.turbines import Farm

# By the index of a column, or by the heading of one that the table lacks.
Cells = dict[int | str, str]
ADDED_HEADINGS = ("hub_height (m)", "tip_height (m)", "rotor_diameter (m)", "id")


class LayoutCells:
    def __init__(self, table: Table, farm: Farm, sites: Sequence[tuple[float, float]]) -> None:
        """`sites` are the places that settled how the table was read."""
        sites = [(farm.within.lat, farm.within.lon)] if farm.within else list(sites)
        self._table = table
        self._spellings = row_spellings(table, parse_crs(farm.crs) if farm.crs else None, sites)
        self._mark = farm.decimal or self._decimal_mark()

    @property
    def has_altitudes(self) -> bool:
        """They hold only for the old place and size."""
        return "hub_altitude" in self._table or "tip_altitude" in self._table

    def name(self, turbine: str) -> Cells:
        return {self._table.columns["id"].index if "id" in self._table else "id": turbine}

    def place(self, row: int, lat: float, lon: float) -> Cells:
        """As that row spells its position."""
        cells = position_cells(self._table, self._spellings[row], lat, lon)
        if ground := self._table.columns.get("ground"):
            cells[ground.index] = ""
        return {index: text.replace(".", self._mark) for index, text in cells.items()}

    def heights(self, hub_m: float, tip_m: float) -> Cells:
        """Above ground. They replace altitudes."""
        cells = Cells()
        for part, height_m in (("hub", hub_m), ("tip", tip_m)):
            if altitude := self._table.columns.get(f"{part}_altitude"):
                cells[altitude.index] = ""
            if not math.isnan(height_m) and (f"{part}_height" in self._table or altitude or part == "hub"):
                cells |= self._length(f"{part}_height", height_m)
        return cells

    def rotor(self, diameter_m: float) -> Cells:
        cells = self._length("rotor_radius", diameter_m / 2) if "rotor_radius" in self._table else Cells()
        if "rotor_diameter" in self._table or not cells:
            cells |= self._length("rotor_diameter", diameter_m)
        return cells

    def _length(self, key: str, length_m: float) -> Cells:
        column = self._table.columns.get(key)
        unit_m = LENGTH_M.convert(1.0, LENGTH_M.find_unit((column and column.unit) or "m") or "m")
        return {column.index if column else f"{key} (m)": f"{length_m / unit_m:.2f}".replace(".", self._mark)}

    def _decimal_mark(self) -> str:
        """One cell with another decimal mark could turn the table's decimals into thousands."""
        if thousands_marks := {one.thousands_mark for one in self._spellings.values()} - {None}:
            return "," if "." in thousands_marks else "."
        numeric = [key for key in self._table.columns if key != "id"]
        return decimal_mark(tidy(cell) for key in numeric for cell in self._table.texts(key)) or "."
