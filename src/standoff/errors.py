"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the fix."""


class ArgumentError(InputError):
    """A bad argument of a function, which the command line reports as its flag."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name, self.cause = name, cause

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them all if none is near."""
    known = {choice.lower(): choice for choice in choices}
    nearest = [known[match] for match in difflib.get_close_matches(word.lower(), known, n=1)]
    return (
        f'Did you mean "{nearest[0]}"?' if nearest else f"Use one of: {', '.join(list(known.values())[:30])}."
    )
