"""The errors that snowroute raises on purpose, each with the command line's exit status."""

from collections.abc import Iterable
from difflib import get_close_matches

from snowroute.common.phrases import listed


class SnowrouteError(Exception):
    """A fault whose message is written for the user."""

    exit_status = 2


class InputError(SnowrouteError, ValueError):
    """A file, key or option is wrong, or an output cannot be written. The message gives the fix."""


class CheckError(SnowrouteError):
    """The independent check found a fault in a result."""

    exit_status = 1


class NoPlanError(SnowrouteError):
    """No plan that meets the limits was found. The message says which limit to relax.

    `proven` is true if it is proven that there is none, and false if a search only found none.
    """

    exit_status = 3

    def __init__(self, *message: object, proven: bool = False) -> None:
        super().__init__(*message)
        self.proven = proven


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that suggests the nearest choice or else lists some."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f" Did you mean '{by_lower[nearest[0]]}'?"
    return f" The choices are: {listed(by_lower.values(), 25)}." if by_lower else ""


def require_known_format(source: object, found: int, known: int) -> None:
    """Refuse the file `source` if its format number, `found`, is newer than the `known` one."""
    if found > known:
        raise InputError(
            f"{source} has format {found}, from a newer snowroute; this one reads format {known}. "
            "Upgrade snowroute."
        )
