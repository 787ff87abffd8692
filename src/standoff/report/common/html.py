"""Fills a page's template, with every script and style inside it."""

import re
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from standoff._version import __version__
from standoff.model.findings import VERDICTS
from standoff.model.impacts import GRADES
from standoff.report.common.blocks import Column, Table, grade_word, typeset
from standoff.report.common.street_map import street_map

ASSETS = Path(__file__).parent / "assets"


def _asset(name: str) -> Markup:
    return Markup((ASSETS / name).read_text("utf-8"))


def _modules(*names: str) -> Markup:
    """As one script, since a report is one file. Each comes after those that it imports."""
    return Markup("".join(re.sub(r"(?m)^import .*\n", "", _asset(name)) for name in names))


def leaflet(name: str) -> Markup:
    from xstatic.pkg.leaflet import BASE_DIR

    text = Path(BASE_DIR, name).read_text("utf-8")
    # Its marker images and source map are not used, and would be requests.
    return Markup(re.sub(r"url\(images/[^)]*\)", "none", re.sub(r"//# sourceMappingURL=.*", "", text)))


def _cell(column: Column, row: int) -> str:
    if not (column.is_verdict or column.is_grade):
        opening = "<td>" if column.decimals is None else '<td class="n">'
        return f"{opening}{escape(column.text(row))}</td>"
    if column.cells[row] < 0:
        return "<td>–</td>"
    word = column.text(row)
    brief = f' class="brief" title="{word}"' if column.is_brief else ""
    return f'<td data-order="{column.cells[row]}"{brief}><span class="mark {word}">{word}</span></td>'


def _table_rows(table: Table, printed: int) -> Markup:
    """Not in the template, which takes several times as long over thousands of rows."""
    lines = []
    for count, row in enumerate(table.shown):
        attributes = ' class="screen"' if count >= printed else ""
        if table.turbines is not None and table.turbines[row] >= 0:
            attributes += f' data-turbine="{table.turbines[row]}"'
        lines.append(f"<tr{attributes}>{''.join(_cell(column, row) for column in table.columns)}</tr>")
    return Markup("\n".join(lines))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    environment.filters["typeset"] = typeset
    environment.globals |= {
        "asset": _asset,
        "leaflet": leaflet,
        "modules": _modules,
        "street_map": street_map,
        "version": __version__,
        "today": date.today,
        "verdicts": VERDICTS,
        "grades": GRADES,
        "table_rows": _table_rows,
        "grade_word": grade_word,
    }
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)
