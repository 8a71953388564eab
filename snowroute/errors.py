"""The errors that snowroute raises on purpose, each with the command line's exit status."""

from collections.abc import Iterable
from difflib import get_close_matches


class SnowrouteError(Exception):
    """A fault whose message is written for the user."""

    exit_status = 2


class InputError(SnowrouteError, ValueError):
    """A file, key or option is wrong, or an output cannot be written. The message gives the fix."""


class CheckError(SnowrouteError):
    """The independent check found a fault in a result."""

    exit_status = 1


class NoPlanError(SnowrouteError):
    """No plan meets the limits. The message says which limit to relax."""

    exit_status = 3


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that suggests the nearest choice or else lists some."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f" Did you mean '{by_lower[nearest[0]]}'?"
    names = list(by_lower.values())
    more = ", ..." if len(names) > 25 else ""
    return f" The choices are: {', '.join(names[:25])}{more}." if names else ""
