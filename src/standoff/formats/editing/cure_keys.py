"""Pastes a cure's keys into a study, as the comments among them ask."""

import re
import tomllib

from standoff.errors import InputError
from standoff.formats.editing.draft import Draft

_PLACE = re.compile(r'^# In (?:the (tx|rx) of )?\[\[(\w+)\]\] (".*"), in place of .*$', re.MULTILINE)


def with_cure(draft: Draft, keys: str) -> Draft:
    """`keys` are those of a `Cure`."""
    _, *parts = _PLACE.split(keys)
    for end, kind, quoted, text in zip(*(parts[start::4] for start in range(4)), strict=True):
        name, new = tomllib.loads(f"name = {quoted}")["name"], tomllib.loads(text)
        index = draft.index_of(kind, name)
        if index is None or "table" in draft.tables(kind)[index]:
            raise InputError(
                f"{name} is one row of a table, and this cure's keys would hold for every row. "
                f"Add it as a {kind} of its own to try the cure."
            )
        draft = draft.with_keys(kind, index, {end: draft.tables(kind)[index][end] | new} if end else new)
    return draft
