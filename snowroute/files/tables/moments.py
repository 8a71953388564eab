"""Times of day that may come with a date and a time zone."""

import datetime as dt
import re
from contextlib import suppress
from typing import NamedTuple

from snowroute.files.tables.values import DAY, HOUR, parse_clock

# Hours east of Greenwich. A name that several countries use is taken as North America's.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "zulu": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_AMERICAN = {"n": -3.5, "a": -4, "e": -5, "c": -6, "m": -7, "p": -8, "ak": -9}
_OFFSETS: dict[str, float] = {
    **_ZONES,
    **{f"{zone}st": hours for zone, hours in _AMERICAN.items()},
    **{f"{zone}dt": hours + 1 for zone, hours in _AMERICAN.items()},
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?")
_MOMENT = re.compile(
    r"(?:(?P<date>.*?\w\.?)(?:,? (?:at )?|(?<=\d)t))??"
    r"(?P<clock>\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.? ?m?\.?)?|\d\d? ?[ap]\.?m\.?"
    r"|\d\d(?:\d\d)?(?= ?(?:z|utc)$))"
    rf" ?\(?(?P<zone>{'|'.join(_OFFSETS)}|{_OFFSET.pattern})?\)?"
)
_EXCEL_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_LONGEST = 80


class Moment(NamedTuple):
    """A time as a cell gives it."""

    date: str  # as written, since 1/2/2026 takes its meaning from the other rows; may be empty
    seconds: int  # after midnight, on the cell's own clock
    offset: int | None  # that clock's seconds ahead of UTC, if the cell says


def zone_offset(text: str) -> int | None:
    """Seconds ahead of UTC for "Z", "CST", "-06:00" or "UTC+2"; None for other text."""
    text = text.strip().casefold().replace("\u2212", "-")
    if found := _OFFSET.fullmatch(text):
        return int(f"{found[1]}1") * (int(found[2]) * HOUR + int(found[3] or 0) * 60)
    return round(_OFFSETS[text] * HOUR) if text in _OFFSETS else None


def parse_moment(text: str) -> Moment:
    """From 5:00, 2026-01-10T03:00Z or 1/10/2026 5 AM CST. ValueError gives the fix."""
    if _EXCEL_SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * DAY)
        return _moment_of(_EXCEL_EPOCH + dt.timedelta(seconds=seconds))
    with suppress(ValueError):
        return _moment_of(dt.datetime.fromisoformat(text))
    found = _MOMENT.fullmatch(" ".join(text.casefold().split())) if len(text) < _LONGEST else None
    if not found:
        return Moment("", parse_clock(text), None)
    clock = found["clock"]
    if clock.isdecimal():  # 03Z or 0300Z
        clock = f"{clock[:2]}:{clock[2:] or '00'}"
    return Moment(found["date"] or "", parse_clock(clock), zone_offset(found["zone"] or ""))


def parse_day(text: str, *, day_first: bool, year: int) -> dt.date | None:
    """The date that `text` spells, or None. `year` is for a date that gives none."""
    from dateutil import parser

    if _EXCEL_SERIAL.fullmatch(text):
        return dt.date.fromisoformat(parse_moment(text).date)
    day_first &= not re.search(r"(?<!\d)\d{4}[-/.]\d|^\d{8}", text)  # the year, and then the month
    with suppress(ValueError, OverflowError):
        # What the text leaves out comes from the default, so two defaults show a partial date.
        first, second = (
            parser.parse(text, default=dt.datetime(year, n, n), dayfirst=day_first, ignoretz=True)
            for n in (1, 3)
        )
        return first.date() if first == second else None
    return None


def _moment_of(time: dt.datetime) -> Moment:
    offset = time.utcoffset()
    return Moment(
        time.date().isoformat(),
        time.hour * HOUR + time.minute * 60 + time.second,
        None if offset is None else round(offset.total_seconds()),
    )
