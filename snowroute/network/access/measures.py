"""Weights, lengths and speeds as OpenStreetMap and road signs write them."""

import math
import re

_POUND, _FOOT, _INCH = 0.45359237, 0.3048, 0.0254
_KILOGRAMS = {"": 1000, "t": 1000, "tonne": 1000, "kg": 1, "g": 0.001, "lb": _POUND}
_KILOGRAMS |= {"st": 2000 * _POUND, "ton": 2000 * _POUND, "lt": 2240 * _POUND}
_METRES = {"": 1, "m": 1, "meter": 1, "metre": 1, "cm": 0.01, "km": 1000, "mi": 5280 * _FOOT}
_METRES |= {"ft": _FOOT, "feet": _FOOT, "'": _FOOT, "in": _INCH, '"': _INCH, "yd": 3 * _FOOT}
_KM_AN_HOUR = dict.fromkeys(("km/h", "kmh", "kph", "kmph"), 1 / 3.6)
_METRES_A_SECOND = _KM_AN_HOUR | {"mph": 5280 * _FOOT / 3600}
_WALKING = 7 / 3.6  # metres a second
_NO_LIMIT = ("", "0", "none", "no", "default", "unsigned", "no_sign", "no_indications", "signals")
_FIGURE = re.compile(r"""(\d+(?:\.\d+)?)\s*([a-z/'"]*)\s*""")


def kilograms(text: str) -> float:
    """A weight limit, in tonnes unless it says otherwise. Infinite if none, NaN if unreadable."""
    return _least(text, _KILOGRAMS)


def metres(text: str) -> float:
    """A limit of size, such as 3.5 or 12'6". Infinite if none, NaN if unreadable."""
    return _least(text, _METRES)


def metres_a_second(text: str, bare_unit: float) -> float:
    """A speed limit, in `bare_unit` unless it names one. Infinite if none, NaN if unreadable."""
    if text.lower() == "walk":
        return _WALKING
    zone = re.sub(r"^\w\w:zone:?", "", text.lower())
    return _least(zone, _METRES_A_SECOND | {"": bare_unit})


def _least(text: str, units: dict[str, float]) -> float:
    """Several limits, as of a road's lanes, are parted by ";" or "|"."""
    found = [_one(part.strip(), units) for part in re.split("[;|]", text.lower())]
    return min((each for each in found if not math.isnan(each)), default=math.nan)


def _one(text: str, units: dict[str, float]) -> float:
    if text in _NO_LIMIT:
        return math.inf
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text).replace(",", ".")
    text = re.sub("[\u2019\u2032]", "'", re.sub("''|[\u201d\u2033]", '"', text))
    text = re.sub(r"'[\s-]*(\d+)$", r"'\1in", text).replace("'-", "'")
    if _FIGURE.sub("", text):
        return math.nan
    figures = _FIGURE.findall(text)
    total = sum(float(n) * units.get(unit.removesuffix("s"), math.nan) for n, unit in figures)
    return total or math.inf
