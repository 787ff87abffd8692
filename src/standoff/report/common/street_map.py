"""Where a map's street tiles come from, once its reader asks for them."""

import os
import re
from typing import NamedTuple

from standoff.errors import InputError

_VARIABLE = "STANDOFF_STREET_MAP"
_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_ADDRESS = re.compile(r"(https?://([A-Za-z0-9.-]+)(?::\d+)?)/\S*")


class StreetMap(NamedTuple):
    url: str
    # The one other server from which a page may take pictures.
    origin: str
    credit: str


def street_map() -> StreetMap:
    url = os.environ.get(_VARIABLE) or _OPEN_STREET_MAP
    match = _ADDRESS.fullmatch(url)
    if not match or set(re.findall(r"\{(.*?)\}", url)) != {"x", "y", "z"}:
        raise InputError(
            f'{_VARIABLE}: "{url}" is not an address of tiles. Write it like {_OPEN_STREET_MAP}.'
        )
    is_usual = url == _OPEN_STREET_MAP
    return StreetMap(url, match[1], "© OpenStreetMap contributors" if is_usual else f"Tiles from {match[2]}")
