"""The time of each row of a storm's table, with its date and zone, wherever those are written."""

import datetime as dt
import logging
import re

from snowroute.common.phrases import listed
from snowroute.files.tables import HOUR, Row, Table
from snowroute.files.tables.measures import parse_unit
from snowroute.files.tables.moments import Moment, parse_day
from snowroute.scenario.storm_tables.zones import zone_called, zone_in_title

log = logging.getLogger(__name__)

TIME_ALIASES = {
    "time": (
        *("hour", "from", "start", "date_time", "date/time", "date_and_time", "timestamp"),
        *("valid_time", "valid", "start_time", "local_time", "utc", "gmt", "utc_time", "date"),
    ),
    "date": ("day",),
    "month": (),
    "year": (),
    "time_zone": ("tz", "zone"),
}
ANY_LEAP_YEAR = 2028  # for dates without a year, so that 29 February is one

_BARE_HOUR = re.compile(r"([01]?\d|2[0-4])(?:\.?([0-5]\d))?")  # 5, 0500 or 05.00
_SPAN = re.compile(r"(.*\d(?: ?[ap]m)?) ?(?:-|\u2013|to) ?(\d\d?:\d\d(?: ?[ap]m)?|\d\d? ?[ap]m)")
_ISO_DURATION = re.compile(r"/p[\dtdhm]+$")
_NAMED_HOURS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_ZONE_LIKE = re.compile(r"(?!L\w?T$|ISO|HH)[A-Z]{2,5}|[A-Z]\w+/\w+")  # LST is local standard time


def moments_of(table: Table) -> dict[int, Moment]:
    """By line. A date or zone may have its own column, and a date holds for the rows below it."""
    heading = table.headings["time"]
    in_heading = (table.remarks.get("time", ""), re.sub(r"(?i)[\W_]?time$", "", heading))
    in_title, spans = zone_in_title(table.title), _holds_spans(table)
    moments, date, unknown = {}, "", set()
    for row in table.rows:
        moment = _moment(row, spans)
        date = moment.date or _date(row) or date
        offset = moment.offset
        if offset is None:
            names = (row.get("time_zone"), *in_heading, in_title)
            if zone := next(filter(None, map(zone_called, names)), None):
                offset = _offset(zone, date, moment.seconds)
            else:
                unknown |= set(filter(_ZONE_LIKE.fullmatch, names[:2]))
        moments[row.line] = Moment(date, moment.seconds, offset)
    if unknown:
        log.warning(
            "%s: %s is no known time zone, so the times are read as local. Write the zone like "
            "UTC+3 or Europe/Oslo.",
            table.name,
            listed(sorted(unknown)),
        )
    return moments


def _holds_spans(table: Table) -> bool:
    """Whether "05:00-06:00" is an hour. As an offset from UTC, its end would hardly change."""
    spans = [_SPAN.fullmatch(row.get("time").casefold()) for row in table.rows]
    ends = {span[2] for span in spans if span}
    is_iso = re.search(r"\d{4}-\d\d-\d\dT|:\d\d:\d\d", table.rows[0].get("time"))
    return all(spans) and len(ends) > min(len(spans) - 1, 2) and not is_iso


def _moment(row: Row, spans: bool) -> Moment:
    """The start of a span, such as "5:00-6:00" or "2026-01-10T03:00Z/PT6H"."""
    stated = text = row.get("time").casefold()
    if spans and (span := _SPAN.fullmatch(text)):
        text = span[1]
    text = _ISO_DURATION.sub("", _NAMED_HOURS.get(text, text))
    table = row.table
    hour = _BARE_HOUR.fullmatch(text)
    # With no date, a bare 5 may as well count the hours from the start.
    of_the_day = hour and (
        "date" in table.headings or (len(hour[1]) == 2 and hour[2] and "." not in text)
    )
    if hour and of_the_day and not parse_unit(table.remarks.get("time", "")):
        text = f"{hour[1]}:{hour[2] or '00'}"
    if text == stated:
        return row.moment("time")
    return Row(table, row.line, {"time": text.upper()}).moment("time")


def _date(row: Row) -> str:
    year, month, day = map(row.get, ("year", "month", "date"))
    return f"{year}-{month}-{day}" if year and month and day.isdecimal() else day


def _offset(zone: dt.tzinfo, date: str, seconds: int) -> int:
    """The seconds by which a zone is ahead of UTC at this time; with no date, in its winter."""
    day = parse_day(date, day_first=False, year=ANY_LEAP_YEAR) if date else None
    days = [day] if day else [dt.date(ANY_LEAP_YEAR, month, 15) for month in (1, 7)]
    times = (dt.datetime.combine(each, dt.time(seconds // HOUR % 24), zone) for each in days)
    return round(min((time.utcoffset() or dt.timedelta()).total_seconds() for time in times))
