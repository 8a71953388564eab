"""What the public functions accept in place of a list."""

import os
from collections.abc import Iterable
from typing import Any


def as_texts(given: str | os.PathLike[str] | Iterable[Any]) -> tuple[str, ...]:
    """One text or path is a list of one, not a list of its letters."""
    return (str(given),) if isinstance(given, str | os.PathLike) else tuple(map(str, given))
