"""Changes one table in the text of a study file. Its comments, and all other lines, stay as they are."""

import copy
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from standoff.errors import InputError

# The tables that a study may have several of, as in [[radar]].
LISTED = ("farm", "radar", "link", "route", "sensitive_site")
_HEADING = re.compile(r"\s*\[\[?\s*(\w+)\s*\]\]?\s*(#.*)?\n?")


def with_value(text: str, key: str, index: int | None, value: Any) -> str:
    """With a new value for a top-level key, or for one of its list. None removes it; an index past the end adds."""
    document = tomllib.loads(text)
    wanted = _changed(document, key, index, value)
    if wanted == document:
        return text
    text = text if text.endswith("\n") else f"{text}\n"
    for attempt in (_by_block, _by_document):
        with suppress(TOMLKitError, tomllib.TOMLDecodeError, LookupError):
            if tomllib.loads(changed := attempt(text, key, index, wanted, value)) == wanted:
                return changed
    raise InputError(f'"{key}" cannot be changed as the study file spells it. Change it in a text editor.')


def _changed(document: dict[str, Any], key: str, index: int | None, value: Any) -> dict[str, Any]:
    wanted = copy.copy(document)
    if index is not None:
        tables = list(document.get(key, ()))
        tables[index : index + 1] = [] if value is None else [value]
        value = tables or None
    wanted[key] = value
    return {name: one for name, one in wanted.items() if one is not None}


def _blocks(lines: list[str]) -> Iterator[tuple[str, int, int]]:
    """Each table's name and lines, from its heading to its last key. The comments that follow may be the next's."""
    headings = [(match[1], i) for i, line in enumerate(lines) if (match := _HEADING.fullmatch(line))]
    for (name, start), (_, stop) in zip(headings, [*headings[1:], ("", len(lines))], strict=False):
        while lines[stop - 1].strip()[:1] in ("", "#"):
            stop -= 1
        yield name, start, stop


def _by_block(text: str, key: str, index: int | None, _wanted: dict[str, Any], value: Any) -> str:
    """Given a whole file, TOML Kit would gather the tables of each kind, away from their comments."""
    lines = re.findall(r".*\n", text)
    spans = [(start, stop) for name, start, stop in _blocks(lines) if name == key]
    if (index or 0) >= len(spans):
        if not isinstance(value, dict):
            raise LookupError(key)
        heading = f"[{key}]" if index is None else f"[[{key}]]"
        return f"{text.rstrip()}\n\n{heading}\n{tomlkit.dumps({k: _item(one) for k, one in value.items()})}"
    start, stop = spans[index or 0]
    if value is None:
        is_between_blanks = "".join(lines[start - 1 : start] + lines[stop : stop + 1]).isspace()
        return "".join(lines[: start - is_between_blanks] + lines[stop:])
    block = tomlkit.parse("".join(lines[start:stop]))
    table: Any = block[key]
    _merge_table(table if index is None else table[0], value)
    return "".join([*lines[:start], block.as_string().rstrip("\n"), "\n", *lines[stop:]])


def _by_document(text: str, key: str, _index: int | None, wanted: dict[str, Any], _value: Any) -> str:
    """For a key at the top, and for tables that are written in { }."""
    document = tomlkit.parse(text)
    if key in wanted:
        _set(document, key, wanted[key])
    else:
        del document[key]
    return document.as_string()


def _merge_table(table: Any, values: dict[str, Any]) -> None:
    for key in [key for key in table if key not in values]:
        del table[key]
    for key, value in values.items():
        _set(table, key, value)


def _set(parent: Any, key: str | int, value: Any) -> None:
    """Goes as deep as the old value has the shape of the new, to spare the comments in it."""
    if isinstance(key, str) and key not in parent:
        parent[key] = _item(value)
        return
    old = parent[key]
    if old == value and isinstance(old, bool) == isinstance(value, bool):
        return
    if isinstance(old, dict) and isinstance(value, dict):
        if not isinstance(old, InlineTable) or old.keys() == value.keys():
            _merge_table(old, value)
            return
    elif isinstance(old, list) and isinstance(value, list) and old and value:
        _merge_list(old, value)
        return
    parent[key] = _item(value)


def _merge_list(items: Any, values: list[Any]) -> None:
    for index, value in enumerate(values):
        while len(items) > len(values) and items[index] != value:
            del items[index]
        if index < len(items):
            _set(items, index, value)
        else:
            items.append(_item(value))
    while len(items) > len(values):
        del items[len(items) - 1]


def _item(value: Any) -> Any:
    """As a person would write it: a table on one line, and a list of tables with a line for each."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{tomlkit.key(key).as_string()} = {_inline(one)}" for key, one in value.items())
        return tomlkit.value(f"{{ {pairs} }}")
    if isinstance(value, list) and any(isinstance(one, dict) for one in value):
        return tomlkit.value("[\n" + "".join(f"    {_inline(one)},\n" for one in value) + "]")
    return tomlkit.item(value)


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return str(_item(value).as_string())
