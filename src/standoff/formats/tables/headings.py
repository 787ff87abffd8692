"""Recognises columns by their headings, or by what a study calls them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from standoff.caching import cached_property
from standoff.errors import InputError, did_you_mean
from standoff.formats.tables.heading_units import MAX_HEADING_LETTERS, Datum, split_datum, split_unit
from standoff.model.quantities.units import Dimension
from standoff.model.turbines import JOINED_COLUMNS

_LABELS = frozenset({"deg", "degrees", "dd", "wgs84", "grad", "度", ""})
_DEGREES = re.compile(r"(°|deg(rees)?|decimal degrees|dd|grad|度) ?[NSEW]?", re.IGNORECASE)
_PAIRS = (("lat", "lon"), ("easting", "northing"), ("x", "y"))
_NUMBERED = re.compile(r"column ([1-9]\d{0,5})", re.IGNORECASE)


@dataclass(frozen=True)
class Role:
    """What a column means, the names it goes by (the plainest first), and its kind of unit."""

    names: tuple[str, ...]
    dimension: Dimension | None = None
    default_unit: str = ""
    # A heading may say so, as in "Hub height (m AGL)". One that names the other level goes to the twin
    # role, whose key has "altitude" for "height" or the reverse.
    above: Datum | None = None


@dataclass(frozen=True)
class Column:
    """A column that was recognised."""

    index: int
    heading: str
    unit: str | None  # None if the heading states none
    above: Datum | None = None

    @property
    def remark(self) -> str:
        return heading_remark(self.heading)


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", name.casefold()) if letter.isalnum())


def heading_remark(heading: str) -> str:
    """What follows the name: the text in brackets, or else the last word."""
    return parts[1] if (parts := split_unit(heading)) else ""


def _twin(key: str, roles: Mapping[str, Role]) -> str | None:
    """The key of the same height, counted from the other level."""
    other = key.replace("height", "altitude") if "height" in key else key.replace("altitude", "height")
    return other if other != key and other in roles else None


def _is_unit(role: Role, unit: str) -> bool:
    return role.dimension is not None and role.dimension.find_unit(unit) is not None


def is_named(heading: str, name: str) -> bool:
    """Whether a heading is this name of a column without a unit, such as a coordinate."""
    return bool(_recognise([heading], {name: Role((name,))}, [name]))


def heading_index(headings: Sequence[str], written: str) -> int | None:
    """The column that a study names: exactly, or else but for case, spaces and signs."""
    if written in headings:
        return headings.index(written)
    alike = [
        i for i, heading in enumerate(headings) if _plain(written) and _plain(heading) == _plain(written)
    ]
    # A row of units has added one to the heading.
    alike = alike or [
        i
        for i, parts in enumerate(map(split_unit, headings))
        if parts and parts[2] and _plain(written) and _plain(parts[0]) == _plain(written)
    ]
    if not alike and (number := _NUMBERED.fullmatch(written)) and int(number[1]) <= len(headings):
        return int(number[1]) - 1
    return alike[0] if len(alike) == 1 else None


def _readings(headings: Sequence[str]) -> dict[str, list[tuple[Column, bool]]]:
    """Each way to take a heading, by the plain name that it leaves, and whether the unit stood in brackets."""
    by_name: dict[str, list[tuple[Column, bool]]] = {}
    for index, heading in enumerate(headings):
        bare, above = split_datum(heading)
        for text in dict.fromkeys([bare, heading]):
            whole = _plain(text[:MAX_HEADING_LETTERS])
            by_name.setdefault(whole, []).append((Column(index, heading, None, above), False))
            if parts := split_unit(text):
                column = Column(index, heading, parts[1], above)
                by_name.setdefault(_plain(parts[0]), []).append((column, parts[2]))
    return by_name


def _fitting(role: Role, readings: Sequence[tuple[Column, bool]]) -> list[Column]:
    """Those readings in which what follows the name can be this role's unit."""
    found = []
    for column, bracketed in readings:
        if column.above and role.dimension is None and not bracketed:
            continue
        if column.unit is None or _plain(column.unit) in _LABELS or (bracketed and role.dimension is None):
            found.append(replace(column, unit=None))
        elif bracketed or _is_unit(role, column.unit):
            found.append(column)
    return found


def _recognise(
    headings: Sequence[str], roles: Mapping[str, Role], keys: Sequence[str]
) -> dict[str, list[Column]]:
    """For each of the keys, the columns that bear its plainest name found."""
    by_name, found = _readings(headings), {}
    for key in keys:
        role, twin = roles[key], _twin(key, roles)
        names = [(name, False) for name in role.names]
        names += [(name, True) for name in roles[twin].names] if twin else []
        for name, is_borrowed in names:
            if not (readings := by_name.get(_plain(name))):
                continue
            columns = _fitting(role, readings)
            if twin:
                levels = (role.above,) if is_borrowed else (role.above, None)
                columns = [column for column in columns if column.above in levels]
            if columns:
                found[key] = columns
                break
    return found


def _mapped_column(headings: Sequence[str], written: str, role: Role) -> Column | None:
    """A study may add the unit or level that a heading lacks, as in "H (ft)" or "H (m AMSL)" for the column H."""
    if written not in headings:
        # Columns that are to be joined show as the first of them until they are.
        written = written.partition(JOINED_COLUMNS)[0]
    index, added = heading_index(headings, written), split_unit(written)
    if index is not None:
        stated = headings[index]
    elif added and added[2] and (index := heading_index(headings, added[0])) is not None:
        # A heading that has a unit of its own is not given another.
        own = split_unit(split_datum(headings[index])[0])
        if own and own[2] and _is_unit(role, own[1]):
            return None
        stated = written
    else:
        return None
    bare, above = split_datum(stated)
    parts = split_unit(bare)
    has_unit = parts and role.dimension and _plain(parts[1]) not in _LABELS
    unit = parts[1] if parts and has_unit and (parts[2] or _is_unit(role, parts[1])) else None
    return Column(index, headings[index], unit, above or split_datum(headings[index])[1])


def is_position(key: str) -> bool:
    return any(key.removeprefix("tx_").removeprefix("rx_") in pair for pair in _PAIRS)


def _why_absent(written: str, headings: Sequence[str]) -> str:
    if (number := _NUMBERED.match(written)) and int(number[1]) > len(headings):
        return f"names column {number[1]}, but the table has {len(headings)}. They are counted from 1."
    if written.isdigit():
        return f'names "{written}", which is not in its header. Write a column\'s number without quotes.'
    if (
        (parts := split_unit(written))
        and parts[2]
        and (index := heading_index(headings, parts[0])) is not None
    ):
        return f'gives a unit to "{headings[index]}", which has its own. Name it as it stands, or correct the file.'
    return f'names "{written}", which is not in its header. {did_you_mean(written, headings)}'


@dataclass(frozen=True)
class Vocabulary:
    """The roles of one kind of table, and the headings that a study gives some of them."""

    roles: Mapping[str, Role]
    mapped: Mapping[str, str]
    # A mask or a list of candidate sites has no key `columns`.
    can_be_mapped: bool = True

    def __post_init__(self) -> None:
        for key in self.mapped:
            if key not in self.roles:
                raise InputError(f'columns: unknown key "{key}". {did_you_mean(key, self.roles)}')

    @property
    def is_of_links(self) -> bool:
        return "tx_lat" in self.roles

    @cached_property
    def _plain_names(self) -> frozenset[str]:
        return frozenset(_plain(name) for role in self.roles.values() for name in role.names)

    def _named(self, headings: Sequence[str]) -> dict[str, Column | None]:
        """The columns that the study names. A height that says it is above sea level is an altitude."""
        named = {}
        for key, written in self.mapped.items():
            column, twin = _mapped_column(headings, written, self.roles[key]), _twin(key, self.roles)
            is_twins = column and twin and twin not in self.mapped and column.above == self.roles[twin].above
            named[twin if twin and is_twins else key] = column
        return named

    def matches(self, headings: Sequence[str]) -> dict[str, list[Column]]:
        named = self._named(headings)
        taken = {column.index for column in named.values() if column}
        free = ["" if index in taken else heading for index, heading in enumerate(headings)]
        # Position columns that the study names outrank any others.
        outranked = {
            end + axis
            for end in ("", "tx_", "rx_")
            if any(end + axis in named for pair in _PAIRS for axis in pair)
            for pair in _PAIRS
            if not any(end + axis in named for axis in pair)
            for axis in pair
        }
        keys = [key for key in self.roles if key not in named and key not in outranked]
        # Most rows that are tried for a header are data.
        keys = [] if self._plain_names.isdisjoint(_readings(free)) else keys
        found = _recognise(free, self.roles, keys) if keys else {}
        return found | {key: [column] for key, column in named.items() if column}

    def keys(self, headings: Sequence[str]) -> set[str]:
        return set(self.matches(headings))

    def count(self, headings: Sequence[str]) -> int:
        return len(self.matches(headings))

    def without_numbered(self) -> "Vocabulary":
        """Without the columns that the study gives by number, since any row has those."""
        return replace(
            self, mapped={key: text for key, text in self.mapped.items() if not _NUMBERED.match(text)}
        )

    def is_unit(self, cell: str) -> bool:
        """Whether a cell is a unit that one of the columns may have."""
        cell = unicodedata.normalize("NFKC", cell).strip("()[] ")
        return _DEGREES.fullmatch(cell) is not None or any(
            _is_unit(role, heading_remark(split_datum(f"({cell})")[0])) for role in self.roles.values()
        )

    def gives_position(self, headings: Sequence[str]) -> bool:
        found, end = self.matches(headings), "tx_" if self.is_of_links else ""
        return any(all(end + axis in found for axis in pair) for pair in _PAIRS)

    def columns(self, name: str, headings: Sequence[str]) -> dict[str, Column]:
        found = self.matches(headings)
        for key, column in self._named(headings).items():
            if column is None:
                raise InputError(f"{name}: columns.{key} {_why_absent(self.mapped[key], headings)}")
        for key, matches in found.items():
            if len({match.index for match in matches}) > 1:
                alike = {match.index: f'"{match.heading}"' for match in matches}
                raise InputError(
                    f"{name}: the columns {' and '.join(alike.values())} mean the same. Rename one, or choose "
                    f"one by its heading or number, as in columns.{key} = {min(alike) + 1}."
                )
        return {key: matches[0] for key, matches in found.items()}
