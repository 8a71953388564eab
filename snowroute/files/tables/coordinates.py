"""Longitudes and latitudes as people write them, alone or both in one cell."""

import re
from collections.abc import Sequence

AXIS_ALIASES = {
    axis: (
        *names,
        *(f"{before}_{name}" for before in ("point", "gps", "decimal") for name in (axis, *names)),
        *(f"{letter}_{after}" for after in ("coord", "coordinate")),
        f"coord_{letter}",
        grid,
        *foreign,
    )
    for axis, letter, grid, names, foreign in (
        ("lon", "x", "easting", ("longitude", "long", "lng", "x"), ("längengrad", "longitud")),
        ("lat", "y", "northing", ("latitude", "y"), ("breitengrad", "latitud")),
    )
}

_HEMISPHERES = {"lon": "EW", "lat": "NS"}
_SIGNS = str.maketrans("º˚\u2032\u2019\u00b4\u2033\u201d\u2212\u2013", "°°'''\"\"--")
_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?)({_NUMBER})"
    rf"(?:(?: ?[°:-] ?| )({_NUMBER})(?:(?: ?[':-] ?| )({_NUMBER}) ?\"?| ?')?| ?°)? ?([NSEW]?)"
)
_LETTERED = re.compile(rf"(?<=\d) ?D ?({_NUMBER}) ?M(?: ?({_NUMBER}) ?S)?")  # 26d56m24s
_WKT = re.compile(r"POINT ?Z?M? ?\( ?(\S+) ([^\s)]+)[^)]*\)")
_LON_FIRST = re.compile(r"(lon|lng).*lat|(?<![a-z])x[\W_]*y", re.IGNORECASE)
_LONGEST_CELL = 100


def axis_of(key: str) -> str:
    """Which of "lon" and "lat" a column's key, such as `start_lon`, is; empty for neither."""
    axis = key.rpartition("_")[2]
    return axis if axis in _HEMISPHERES else ""


def parse_degrees(text: str, axis: str, hemisphere: str = "") -> float:
    """Degrees east or north, from 26.94°, 93.2 W or N 60°31'12". ValueError gives the fix.

    `axis` is "lon" or "lat". `hemisphere` is the letter for a figure that has none of its own.
    """
    angle = _angle(_plain(text))
    name = "longitude" if axis == "lon" else "latitude"
    if angle is None:
        like = f"45.51 or 45°30'36\"{_HEMISPHERES[axis][0]}"
        raise ValueError(f"'{text}' is not a number of degrees. Write the {name} like {like}.")
    degrees, letter = angle[0], angle[1] or hemisphere
    if letter not in _HEMISPHERES[axis]:
        raise ValueError(f"'{text}' is no {name}. Swap the headings of longitude and latitude.")
    return -abs(degrees) if letter in ("W", "S") else degrees


def hemisphere_in(remark: str) -> str:
    """The letter of the hemisphere that a heading's remark, such as "°W", names; or nothing."""
    found = re.search(r"\b(?:([NSEW])|(NORTH|SOUTH|EAST|WEST))$", remark.upper())
    return found[0][0] if found and "/" not in remark else ""


def split_place(text: str) -> tuple[str, str, bool] | None:
    """A cell's two coordinates, and whether it shows them to be longitude and then latitude."""
    text = _plain(text)
    if found := _WKT.fullmatch(text):
        return found[1], found[2], True
    text = text.strip("()[] ")
    for separator in (r" ?[;/] ?|, ", ",", " ", r"(?<=[NSEW])|(?=[NSEW])"):
        for cut in re.finditer(separator, text):
            parts = text[: cut.start()].strip(), text[cut.end() :].strip()
            first, second = map(_angle, parts)
            # Two whole numbers are more likely one with a decimal comma, or no place at all.
            if not (first and second and all(re.search("[.,°NSEW]", part) for part in parts)):
                continue
            if first[1] + second[1] in ("NE", "NW", "SE", "SW"):
                return parts[1], parts[0], True
            if bool(first[1]) == bool(second[1]):
                return *parts, bool(first[1])
    return None


def longitude_is_first(heading: str, cells: Sequence[str]) -> bool:
    """The order in a column of bare pairs: latitude first, unless heading or figures deny it."""
    pairs = (pair for pair in map(split_place, cells) if pair and not pair[2])
    firsts = (angle[0] for pair in pairs if (angle := _angle(pair[0])))
    return bool(_LON_FIRST.search(heading)) or any(abs(first) > 90 for first in firsts)


def _plain(text: str) -> str:
    if len(text) > _LONGEST_CELL:
        return ""
    text = " ".join(text.translate(_SIGNS).replace("''", '"').upper().split())
    text = re.sub(r"\b(NORTH|SOUTH|EAST|WEST)\b", lambda word: word[0][0], text)
    text = re.sub(r" ?DEG(REES?)?\.?", "°", text)
    return _LETTERED.sub(lambda found: f"°{found[1]}'{found[2] or ''}", text)


def _angle(text: str) -> tuple[float, str] | None:
    """Signed degrees, and the hemisphere's letter if there is one."""
    found = _ANGLE.fullmatch(text)
    if not found or (found[1] and found[6]):
        return None
    parts = [part.replace(",", ".") for part in found.group(3, 4, 5) if part]
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        return None
    degrees = round(sum(float(part) / 60**place for place, part in enumerate(parts)), 9)
    return -degrees if found[2] == "-" else degrees, found[1] or found[6]
