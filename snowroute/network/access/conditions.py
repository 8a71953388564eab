"""OpenStreetMap's conditional tags, such as "no @ (Nov-Apr)", judged for a storm."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from snowroute.files.tables import DAY, HOUR
from snowroute.network.access import measures

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = rf"(?:(\d{{4}})\s+)?\b({'|'.join(_MONTHS)})[a-z]*(?:\s*\d\d?\b(?!:))?"
_DATES = re.compile(rf"{_DATE}(?:\s*-\s*{_DATE})?")
_HOURS = re.compile(r"(\d\d?):(\d\d)\s*-\s*(\d\d?):(\d\d)")
_DAYS = re.compile(r"\b(mo|tu|we|th|fr|sa|su|ph|sh)\b")
_SIZE = re.compile(r"(?:max)?(weight|height|width|length)\w*\s*([<>])=?\s*(.+)")
_WINTRY = re.compile("winter|snow|ice")
_OTHER_SEASONS = re.compile("spring|summer|autumn|fall|dry|flood")
_PURPOSES = re.compile("destination|delivery")


class Occasion(NamedTuple):
    """When the trucks are out. The day of the week and the date are not known."""

    southern: bool = False  # winter is June to August, not December to February
    start: float = 0.0  # seconds after midnight
    seconds: float = math.inf  # for how long


class Clause(NamedTuple):
    """A value of a conditional tag that may hold while the trucks are out."""

    value: str
    certain: bool  # it holds at all hours, all winter
    seasonal: bool  # it depends on the season alone
    over: dict[str, float]  # it holds only above this weight or size, in kilograms or metres


def clauses(text: str, occasion: Occasion) -> Iterator[Clause]:
    """Those of a tag's clauses that may hold. A condition that is not understood may."""
    for value, condition in re.findall(r"([^;@]+)@((?:\([^)]*\)|[^;])+)", text.lower()):
        over, times = {}, []
        for term in re.split(r"\band\b", re.sub("[()]", " ", condition)):
            if not (size := _SIZE.fullmatch(term.strip())):
                times.append(term)
            elif size[2] == ">":
                read = measures.kilograms if size[1] == "weight" else measures.metres
                over[size[1]] = read(size[3])
            else:
                times.append("for smaller vehicles")
        shares = [max(_share(rule, occasion) for rule in _rules(term)) for term in times]
        if all(shares):
            seasonal = bool(times) and all(map(_is_seasonal, times))
            yield Clause(value.strip(), min(shares, default=1) == 1, seasonal, over)


def shut_all_winter(opening_hours: str, occasion: Occasion) -> bool:
    """Whether opening hours, such as "May-Oct" or "Nov-Apr off", leave out the whole winter."""
    rules = [rule.strip() for rule in opening_hours.split(";") if rule.strip()]
    shut = [rule for rule in rules if rule.endswith(("off", "closed"))]
    if any(_is_seasonal(rule) and _share(rule, occasion) == 1 for rule in shut):
        return True
    opens = [_HOURS.sub("", rule) for rule in rules if rule not in shut]
    return bool(opens) and not any(_share(rule, occasion) for rule in opens)


def _rules(term: str) -> list[str]:
    """The alternatives of a condition, without exceptions such as "PH off"."""
    rules = [rule for rule in term.split(";") if rule.strip()]
    return [rule for rule in rules if not rule.strip().endswith("off")] or [term]


def _is_seasonal(term: str) -> bool:
    dated = _DATES.search(term) or _WINTRY.search(term)
    return bool(dated and not (_HOURS.search(term) or _DAYS.search(term)))


def _share(rule: str, occasion: Occasion) -> float:
    """1 if it holds whenever the trucks are out, 0 if never, and a half otherwise."""
    shares = []
    if dates := _DATES.findall(rule):
        months = {month for span in dates for month in _months(*span)}
        winter = {5, 6, 7} if occasion.southern else {11, 0, 1}
        shares.append(1 if winter <= months else 0.5 if winter & months else 0)
    elif _WINTRY.search(rule) or _PURPOSES.search(rule):  # a plow has business on every road
        shares.append(1)
    elif _OTHER_SEASONS.search(rule):
        shares.append(0)
    if hours := _HOURS.findall(rule):
        shares.append(max(_share_of_hours(*map(int, span), occasion=occasion) for span in hours))
    if _DAYS.search(rule):
        shares.append(0.5)
    return min(shares, default=0.5)


def _months(first_year: str, first: str, last_year: str, last: str) -> set[int]:
    start = _MONTHS.index(first)
    count = (_MONTHS.index(last or first) - start) % 12
    if first_year and last_year:
        count = 12 * (int(last_year) - int(first_year)) + _MONTHS.index(last) - start
    return {(start + month) % 12 for month in range(min(count, 11) + 1)}


def _share_of_hours(*clock: int, occasion: Occasion) -> float:
    opens, closes = (hour * HOUR + minute * 60 for hour, minute in (clock[:2], clock[2:]))
    length, into = (closes - opens) % DAY or DAY, (occasion.start - opens) % DAY
    if length == DAY or into + occasion.seconds <= length:
        return 1
    return 0.5 if into < length or into + occasion.seconds > DAY else 0
