"""Turns an error into what the page shows."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from standoff.errors import ArgumentError, InputError, system_cause
from standoff.formats.editing.draft import without_folder


class FieldsError(InputError):
    """A form is refused. `fields` has the causes, by the path of each key that is at fault."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        super().__init__("; ".join(f"{key}: {cause}" for key, cause in fields.items()))
        self.fields = fields


def told(error: Exception, study_path: Path) -> dict[str, Any]:
    """`error` is its message, and `fields` has the causes that belong beside a field."""
    fields: Mapping[str, str] = {}
    if isinstance(error, InputError):
        message = without_folder(str(error), study_path)
        if isinstance(error, FieldsError | ArgumentError):
            fields = error.fields if isinstance(error, FieldsError) else {error.name: error.cause}
    elif isinstance(error, MemoryError):
        message = "The computer ran out of memory. Close other programs, or ask for less."
    elif isinstance(error, OSError) and error.errno:
        message = f"A file cannot be used: {system_cause(error)}."
    else:
        logging.getLogger("standoff").error("A fault in Standoff. Please report it:", exc_info=error)
        message = (
            "Standoff failed through a fault of its own. Please report it, with the details in the terminal."
        )
    return {"error": message, "fields": dict(fields)}
