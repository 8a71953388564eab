"""When each row of a storm's table holds, counted from the scenario's start."""

import datetime as dt
import logging
import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.files.tables import DAY, HOUR, Row, Table, parse_clock
from snowroute.files.tables.moments import Moment, parse_day
from snowroute.scenario.schema import Scenario
from snowroute.scenario.storm_tables.time_cells import ANY_LEAP_YEAR, moments_of
from snowroute.scenario.storm_tables.zones import named_zone, nearest_zone

log = logging.getLogger(__name__)

_EPOCH = dt.datetime(1970, 1, 1)
_YEARS = range(1971, 2200)


def seconds_from_start(
    table: Table,
    series: Sequence[Sequence[Row]],
    scenario: Scenario,
    suits: Callable[[Floats], bool] = lambda _: True,
) -> list[Floats]:
    """The times of each of the table's `series` of rows, in seconds from the scenario's start.

    Where the table covers the start on several days and `storm.date` does not say which, it is
    the first on which `suits` accepts the first series' times.
    """
    moments = moments_of(table)
    dated = _dated(moments, series, scenario)
    if dated is None and (any(m.date for m in moments.values()) or scenario.storm.date):
        log.warning(
            "%s: the rows' dates are missing, not understood or out of order, so only the times of "
            "day count. Write each like 2026-01-10 05:00.",
            table.name,
        )
    stamps = dated or {line: float(moment.seconds) for line, moment in moments.items()}
    shifts, zone = _to_local(table, moments, dated, scenario)
    start = parse_clock(scenario.start)
    if dated is None:
        clocks = [_running_on(rows, stamps, shifts) for rows in series]
        return [times - _origin(table, [times], start, suits, False) for times in clocks]
    local = [np.array([stamps[row.line] + shifts[row.line] for row in rows]) for rows in series]
    if day := scenario.storm.date:
        origin = _midnight(day) + start
        first, last = min(map(min, local)), max(map(max, local))
        if not first - DAY < origin < last + DAY:
            raise InputError(
                f"{table.name} runs from {_day(first)} to {_day(last)}, but `storm.date` is {day}. "
                "Change one of them."
            )
    else:
        origin = _origin(table, local, start, suits, True)
    return [_elapsed(origin, times, zone) for times in local]


def _dated(
    moments: dict[int, Moment], series: Sequence[Sequence[Row]], scenario: Scenario
) -> dict[int, float] | None:
    """By line, seconds since 1970 on the row's own clock; None unless the dates can be trusted.

    Of the two ways to read 1/2/2026, it takes that in which the rows lie closer together, then
    that which has `storm.date`, and then that nearer to midwinter.
    """
    wanted, readings = scenario.storm.date, []
    year = wanted.year if wanted else ANY_LEAP_YEAR
    midwinter = 7 if any((depot.lat or 0) < 0 for depot in scenario.depots.values()) else 1
    for day_first in (False, True):
        texts = {moment.date for moment in moments.values()}
        days = {text: parse_day(text, day_first=day_first, year=year) for text in texts}
        midnights = {text: _midnight(d) for text, d in days.items() if d and d.year in _YEARS}
        if len(midnights) < len(days):
            continue
        stamps = {line: midnights[m.date] + m.seconds for line, m in moments.items()}
        in_utc = {line: stamps[line] - (m.offset or 0) for line, m in moments.items()}
        steps = (np.diff([in_utc[row.line] for row in rows]) for rows in series)
        # The newest may come first. A step back of most of a day is a date left unchanged.
        if all((step > 0).all() or ((step >= -DAY / 2) & (step < 0)).all() for step in steps):
            span = max(stamps.values()) - min(stamps.values())
            season = min(abs((d.month - midwinter + 6) % 12 - 6) for d in days.values() if d)
            readings.append(((span, wanted not in days.values(), season), stamps))
    return min(readings, key=lambda reading: reading[0])[1] if readings else None


def _to_local(
    table: Table, moments: dict[int, Moment], dated: dict[int, float] | None, scenario: Scenario
) -> tuple[dict[int, float], dt.tzinfo | None]:
    """By line, the seconds that turn a row's time into the depots' own; and their zone, if used."""
    stated = scenario.storm.time_zone
    zone = named_zone(stated) if stated else None
    offsets = {line: m.offset for line, m in moments.items() if m.offset is not None}
    unmoved = dict.fromkeys(moments, 0.0)
    if not offsets:
        return unmoved, None
    places = ((d.lon, d.lat) for d in scenario.depots.values())
    guesses = (nearest_zone(x, y) for x, y in places if x is not None and y is not None)
    zone = zone or next(guesses, None)
    if zone is None:
        if not any(offsets.values()):
            log.warning("%s is in UTC, and is read as local. Set `storm.time_zone`.", table.name)
        return unmoved, None
    day = _midnight(scenario.storm.date) if scenario.storm.date else None
    shifts = {
        line: _ahead(zone, dated[line] - offset if dated else day) - offset
        for line, offset in offsets.items()
    }
    if not stated:
        # An offset near the guess is the depots' own, and is surer than the guess.
        if any(offsets.values()) and max(map(abs, shifts.values())) <= HOUR:
            return unmoved, None
        line = min(shifts)
        log.warning(
            "%s is in another time zone than the depots, whose own is guessed to be %s: '%s' is "
            'read as %s local time. If that is right, set `storm.time_zone = "%s"`.',
            table.name,
            zone,
            next(row.get("time") for row in table.rows if row.line == line),
            f"{_EPOCH + dt.timedelta(seconds=moments[line].seconds + shifts[line]):%H:%M}",
            zone,
        )
    return unmoved | shifts, zone


def _ahead(zone: dt.tzinfo, instant: float | None) -> float:
    """The seconds by which a zone is ahead of UTC at an instant; with none, in its winter."""
    instants = [instant] if instant else [_midnight(dt.date(2026, month, 15)) for month in (1, 7)]
    offsets = (dt.datetime.fromtimestamp(at, zone).utcoffset() for at in instants)
    return min(offset.total_seconds() for offset in offsets if offset is not None)


def _running_on(rows: Sequence[Row], stamps: dict[int, float], shifts: dict[int, float]) -> Floats:
    """Times of day as seconds that run on past midnight."""
    clocks = [stamps[row.line] + shifts[row.line] for row in rows]
    times = clocks[:1]
    for row, (before, clock) in zip(rows[1:], pairwise(clocks), strict=True):
        step = (clock - before) % DAY
        if not 0 < step <= DAY / 2:
            raise row.error("time", "times must rise from row to row, by 12 hours at most.")
        times.append(times[-1] + step)
    return np.array(times)


def _origin(
    table: Table, series: list[Floats], start: int, suits: Callable[[Floats], bool], dated: bool
) -> float:
    """When trucks leave, on the table's own clock: within the table, or else nearest to it."""
    first, last = min(map(min, series)), max(map(max, series))
    earliest = first + (start - first) % DAY
    if earliest - last > first - (earliest - DAY):
        return earliest - DAY
    days = [earliest + DAY * n for n in range(math.floor(max(last - earliest, 0) / DAY) + 1)]
    late = first - (earliest - DAY)  # how long after the day before's start the table begins
    if late < DAY / 2 and earliest <= last:
        covers_more = late < earliest + DAY / 2 - last  # of the half day that follows
        days.insert(0 if covers_more else len(days), earliest - DAY)
    chosen = next((day for day in days if suits(series[0] - day)), days[0])
    names = {
        day: _day(day) if dated else f"day {day // DAY - first // DAY + 1:.0f}" for day in days
    }
    if len(days) > 1:
        log.warning(
            "%s covers several days. Trucks are taken to leave on %s, and not on %s. To choose, "
            "%sset `storm.date`.",
            table.name,
            names.pop(chosen),
            listed(names[day] for day in sorted(names)),
            "" if dated else "give the rows dates and ",
        )
    return chosen


def _elapsed(origin: float, times: Floats, zone: dt.tzinfo | None) -> Floats:
    """Seconds from `origin` to local `times`, across a change of the clocks."""
    if zone is None:
        return times - origin
    step = -1 if times[0] > times[-1] else 1
    instants: list[float] = []
    for time in (origin, *times[::step]):
        wall = (_EPOCH + dt.timedelta(seconds=time)).replace(tzinfo=zone)
        repeated = len(instants) > 1 and wall.timestamp() <= instants[-1]
        instants.append(wall.replace(fold=int(repeated)).timestamp())
    return np.array(instants[1:])[::step] - instants[0]


def _midnight(day: dt.date) -> float:
    return (day - _EPOCH.date()).days * DAY


def _day(seconds: float) -> str:
    return (_EPOCH + dt.timedelta(seconds=seconds)).date().isoformat()
