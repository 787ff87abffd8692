"""Reads windIO's YAML, with its `!include` of local files."""

import reprlib
from pathlib import Path
from typing import Any

import yaml

from standoff.errors import InputError
from standoff.formats.decoding.text import decode, read_bytes

MAX_INCLUDE_DEPTH, MAX_NESTING, MAX_FILES = 8, 64, 1_000
MAX_YAML_BYTES = 32 * 2**20
_Loader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(path: Path, read: dict[Path, Any] | None = None, depth: int = 0) -> Any:
    """The document. `read` gathers it and every file that it includes, each of which is read once."""
    read = {} if read is None else read
    if path.resolve() in read:
        return read[path.resolve()]
    if depth > MAX_INCLUDE_DEPTH or len(read) > MAX_FILES:
        raise InputError(
            f"{path}: includes nest over {MAX_INCLUDE_DEPTH} deep, or name over {MAX_FILES} files. Is there a loop?"
        )

    class Loader(_Loader):  # type: ignore[misc]
        pass

    def include(_: object, node: yaml.ScalarNode) -> Any:
        name = str(node.value)
        if "://" in name:
            raise InputError(
                f'{path}: it includes "{name}". Standoff reads nothing from the network: download it first.'
            )
        # Wind resources in NetCDF are of no use here.
        return (
            read_yaml(path.parent / name, read, depth + 1)
            if name.lower().endswith((".yaml", ".yml"))
            else None
        )

    Loader.add_constructor("!include", include)
    text, level = decode(read_bytes(path, MAX_YAML_BYTES), path), 0
    try:
        for event in yaml.parse(text, _Loader):
            level += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if level > MAX_NESTING:
                raise InputError(
                    f"{path}: it nests deeper than the limit of {MAX_NESTING}. Is it a windIO file?"
                )
        read[path.resolve()] = yaml.load(text, Loader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(_fault(path, text, error)) from error
    return read[path.resolve()]


def _fault(path: Path, text: str, error: Exception) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return (
            f"{path}: this is not valid YAML: it holds a control character or an impossible date. Remove it."
        )
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    if isinstance(error, yaml.constructor.ConstructorError):
        fix = "Of tags only !include is read, and a key must be plain text."
    elif isinstance(error, yaml.composer.ComposerError):
        fix = "Keep to one document, and define each anchor once, before it is used."
    elif "\t" in line:
        fix = "Indent with spaces, not tabs."
    else:
        fix = "Check the indentation, and that brackets and quotes close, here and just above."
    return f"{path}, line {mark.line + 1}: this is not valid YAML. {fix}"


def flat_numbers(values: Any) -> list[float]:
    """A list of numbers. YAML reads some, such as 1e-3, as text."""
    if not isinstance(values, list):
        raise TypeError(f"{reprlib.repr(values)} is not a list")
    return [float(value) for value in values]
