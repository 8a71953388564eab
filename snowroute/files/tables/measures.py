"""Units of length, time and speed, as headings and cells spell them."""

import re
from typing import NamedTuple


class UnitSize(NamedTuple):
    """A unit: what it measures, and its size in metres and seconds."""

    kind: str  # "length", "time" or "speed"
    size: float


_MILE = 1609.344
_SPELLINGS = {
    "mm|millimet(er|re)s?": UnitSize("length", 0.001),
    "cms?|centimet(er|re)s?": UnitSize("length", 0.01),
    "m|met(er|re)s?": UnitSize("length", 1),
    "kms?|kilomet(er|re)s?": UnitSize("length", 1000),
    'ins?|inch(es)?|["\u201d\u2033]': UnitSize("length", 0.0254),
    "ft|feet|foot": UnitSize("length", 0.3048),
    "yds?|yards": UnitSize("length", 0.9144),
    "mi|miles?": UnitSize("length", _MILE),
    "s|secs?|seconds?": UnitSize("time", 1),
    "mins?|minutes?": UnitSize("time", 60),
    "h|hrs?|hours?": UnitSize("time", 3600),
    "days?": UnitSize("time", 86400),
    "mph": UnitSize("speed", _MILE / 3600),
    "kmh|kph|kmph": UnitSize("speed", 1000 / 3600),
    "mps": UnitSize("speed", 1),
    "kn|kts?|knots?": UnitSize("speed", 1852 / 3600),
}
_RATIO = re.compile(r"(.+?)(?: ?/ ?| per | an? | )([1-9]\d?)? ?([a-z]+)")


def parse_unit(text: str) -> UnitSize | None:
    """The unit that `text` spells, such as "Miles", "km/h" or "cm per 3 hours"; or None."""
    text = re.sub(r"[\s_]+", " ", text.casefold().replace(".", "")).strip()
    if simple := _simple(text):
        return simple
    if found := _RATIO.fullmatch(text):
        length, time = _simple(found[1]), _simple(found[3])
        if length and time and (length.kind, time.kind) == ("length", "time"):
            return UnitSize("speed", length.size / time.size / int(found[2] or 1))
    return parse_unit(text[3:]) if re.match("in (?!in )", text) else None  # "time in hours"


def conversion(stated: str, wanted: str) -> float | None:
    """What turns a figure in the unit `stated` into one in `wanted`; None if nothing does.

    A rate of snowfall is often headed by its depth alone, which then counts for an hour.
    """
    source, target = parse_unit(stated), parse_unit(wanted)
    if source and target and source.kind == "length" and wanted in ("in/h", "cm/h"):
        source = UnitSize("speed", source.size / 3600) if source.size < 1 else None
    if source and target and source.kind == target.kind:
        return round(source.size / target.size, 15)
    # "in hr" may be inches an hour, or else just hours.
    return conversion(stated[3:], wanted) if stated.casefold().startswith("in ") else None


def _simple(text: str) -> UnitSize | None:
    return next((unit for form, unit in _SPELLINGS.items() if re.fullmatch(form, text)), None)
