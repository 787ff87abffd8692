"""What every calculation takes and gives."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from standoff.errors import ArgumentError, InputError
from standoff.model.fields import validated
from standoff.report import figures


class Arguments:
    """Reads a calculation's arguments, and keeps what it assumed and noticed."""

    def __init__(self) -> None:
        self.assumed: dict[str, str] = {}
        self.warnings: list[str] = []

    def read(self, name: str, given: object, kind: Any, default: object = None) -> Any:
        if given is None:
            if default is None:
                raise ArgumentError(name, "this is required.")
            given, self.assumed[name] = (
                default,
                f"{default:.6g}" if isinstance(default, float) else str(default),
            )
        try:
            return validated(kind, given)
        except InputError as error:
            raise ArgumentError(name, str(error)) from error

    def several(self, name: str, given: str | Sequence[str], kind: Any, most: int = 50) -> list[Any]:
        """Values from a list, or from text with commas after the units."""
        texts = given if isinstance(given, list | tuple) else [given]
        values = [self.read(name, part, kind) for text in texts for part in _split_after_units(text)]
        if not 0 < len(values) <= most:
            raise ArgumentError(name, f"give from 1 to {most} values.")
        return values


def _split_after_units(text: object) -> list[object]:
    if not isinstance(text, str):
        return [text]
    parts = text.split(",")
    # A comma after a digit is a decimal comma, which the quantity's reader explains.
    return [text] if any(part.strip()[-1:].isdigit() for part in parts[:-1]) else list(parts)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.item())
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Calculation(Mapping[str, Any]):
    """A result: a read-only mapping with the keys of `--json`. `str()` gives the table."""

    def __init__(
        self, values: Mapping[str, Any], arguments: Arguments, text: str, draw: Callable[[], Any]
    ) -> None:
        self._values: dict[str, Any] = _plain(
            {**values, "assumed": arguments.assumed, "warnings": list(dict.fromkeys(arguments.warnings))}
        )
        assumed = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in arguments.assumed.items())
        self._text = f"{text}\n\nAssumed: {assumed}." if assumed else text
        self._draw = draw

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __str__(self) -> str:
        return self._text

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the result into a .png, .svg or .pdf file."""
        figures.save(self._draw(), Path(path))
