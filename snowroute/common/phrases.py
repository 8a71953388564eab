"""Counts and lists, as messages and pages put them."""

from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    """The count with its noun, such as "1 road" or "1,200 roads". The plural only adds an s."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object], most: int = 5) -> str:
    """The first `most` items with commas between, and how many more there are."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
