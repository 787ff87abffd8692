"""The list of checks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from standoff.checks.line_of_sight import line_of_sight
from standoff.checks.radio_range import radio_range
from standoff.checks.radio_scatter import radio_scatter
from standoff.checks.scene import Outcome, Scene
from standoff.checks.zone import zone


@dataclass(frozen=True)
class Check:
    run: Callable[[Scene, Any], Outcome]
    # The kinds of radar and link that it protects.
    kinds: tuple[str, ...]
    needs_turbines: bool = True


_ALL_RADARS = ("primary", "secondary", "marine", "weather")

CHECKS = (
    Check(line_of_sight, _ALL_RADARS),
    Check(zone, _ALL_RADARS),
    Check(radio_range, ("vhf",), needs_turbines=False),
    Check(radio_scatter, ("vhf",)),
)
