"""The depots' own clock, and the times of a log as seconds since 1970."""

import datetime as dt
import logging
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from snowroute.common.arrays import Floats
from snowroute.errors import InputError
from snowroute.files.tables import DAY, HOUR, parse_clock
from snowroute.files.tables.moments import Moment, parse_day, parse_moment
from snowroute.scenario import Scenario
from snowroute.scenario.storm_tables.zones import named_zone, nearest_zone

log = logging.getLogger(__name__)

EARLY_SECONDS = 2 * HOUR  # trucks that leave so long before `start` still belong to that storm

_EPOCH = dt.date(1970, 1, 1)
_ANY_DAY = dt.date(2026, 1, 1)  # for times that have no date
_YEARS = range(1990, 2200)
_UNIX_TIME = re.compile(r"([12]\d{9})(\d{3})?(?:[.,]\d+)?")  # in seconds or milliseconds
_DIGITS_ONLY = re.compile(r"((?:19|20)\d{6})(\d{6})")  # 20260110160530


@dataclass(frozen=True)
class LocalClock:
    """The time zone of a scenario's `start`, and when trucks leave in it."""

    zone: dt.tzinfo
    is_guessed: bool  # the zone is, from the place
    log_zone: dt.tzinfo  # of a log's times that state none
    start: int  # seconds after midnight
    day: dt.date | None  # on which trucks leave, if it is known
    midwinter: int  # the month

    def start_before(self, instant: float) -> float:
        """The start of the storm in which the first truck left at this instant."""
        day = self.day or self.local(instant + EARLY_SECONDS - self.start).date()
        midnight = dt.datetime.combine(day, dt.time(), self.zone)
        return (midnight + dt.timedelta(seconds=self.start)).timestamp()

    def local(self, instant: float) -> dt.datetime:
        """The date and time of an instant, to the second."""
        return dt.datetime.fromtimestamp(round(instant), self.zone)

    def texts(self, instants: pd.Series) -> list[str]:
        """Instants such as "2026-01-10T16:05:00-05:00"; empty text for NaN."""
        return ["" if math.isnan(at) else self.local(at).isoformat() for at in instants.tolist()]

    def instant(self, text: str, option: str) -> float:
        """The instant that an option's date and time name."""
        try:
            named = dt.datetime.fromisoformat(text.strip())
            if named.year in _YEARS:
                return named.replace(tzinfo=named.tzinfo or self.zone).timestamp()
        except ValueError:
            pass
        raise InputError(f"{option} is '{text}'. Write a date and a time, like '2026-01-10 16:00'.")


def local_clock(scenario: Scenario, place: tuple[float, float], timezone: str | None) -> LocalClock:
    """The clock of a scenario whose roads lie about `place`, a longitude and a latitude."""
    given = named_zone(timezone, "--timezone") if timezone else None
    stated = named_zone(scenario.storm.time_zone) if scenario.storm.time_zone else None
    zone = stated or given or nearest_zone(*place)
    start, midwinter = parse_clock(scenario.start) % DAY, 7 if place[1] < 0 else 1
    is_guessed = not (stated or given)
    return LocalClock(zone, is_guessed, given or zone, start, scenario.storm.date, midwinter)


def moment_of(text: str) -> Moment:
    """As `parse_moment`, and also seconds or milliseconds since 1970, and 20260110160530."""
    if found := _DIGITS_ONLY.fullmatch(text):
        return parse_moment(f"{found[1]}T{found[2]}")
    if found := _UNIX_TIME.fullmatch(text):
        days, seconds = divmod(int(found[1]), DAY)
        return Moment((_EPOCH + dt.timedelta(days)).isoformat(), seconds, 0)
    return parse_moment(text)


def instants_of(
    moments: Sequence[Moment], trucks: Sequence[str], clock: LocalClock, source: str
) -> Floats:
    """Seconds since 1970 for a log's rows, in the file's order; NaN where a date is no date."""
    midnights = _midnights({moment.date for moment in moments}, clock, source)
    walls = np.array([midnights[moment.date] + moment.seconds for moment in moments], float)
    offsets = np.array([moment.offset for moment in moments], float)
    if list(midnights) == [""]:  # times of day alone run on past midnight
        ahead = clock.local(midnights[""]).utcoffset() or dt.timedelta()
        local = walls - midnights[""] + np.nan_to_num(ahead.total_seconds() - offsets)
        walls += DAY * (local < clock.start - EARLY_SECONDS)
    lacking = np.isnan(offsets) & np.isfinite(walls)
    offsets[lacking] = _offsets(walls[lacking], np.array(trucks, object)[lacking], clock.log_zone)
    return walls - offsets


def _midnights(dates: set[str], clock: LocalClock, source: str) -> dict[str, float]:
    """By each date's text, seconds since 1970 on its own clock.

    Of the two ways to read 1/2/2026, it takes that in which more are dates, then that in which they
    lie closer together, then that which has the storm's day, and then that nearer to midwinter.
    """
    usual = clock.day or _ANY_DAY
    if dates == {""}:
        return {"": (usual - _EPOCH).days * DAY}
    readings = []
    for day_first in (False, True):
        parsed = {text: parse_day(text, day_first=day_first, year=usual.year) for text in dates}
        days = {text: day for text, day in parsed.items() if day and day.year in _YEARS}
        first = min(days.values(), default=usual)
        span = max(days.values(), default=usual) - first
        season = abs((first.month - clock.midwinter + 6) % 12 - 6)
        readings.append(((-len(days), span, clock.day not in days.values()), season, days))
    (fit, _, days), (other_fit, _, other_days) = sorted(readings, key=lambda each: each[:2])
    if fit == other_fit and days != other_days:
        text = min(text for text in days if days[text] != other_days.get(text))
        log.warning(
            "%s: '%s' is read as %s. If it is not, set `storm.date`, or write dates like that.",
            *(source, text, days[text]),
        )
    return {text: (days[text] - _EPOCH).days * DAY if text in days else np.nan for text in dates}


def _offsets(walls: Floats, trucks: np.ndarray, zone: dt.tzinfo) -> Floats:
    """The seconds by which local times are ahead of UTC.

    In the hour that the clocks repeat, a truck's rows count as the second from when they step back.
    """
    quarters, quarter_of = np.unique(walls // 900, return_inverse=True)
    midnight = dt.datetime.combine(_EPOCH, dt.time(), zone)
    local = [midnight + dt.timedelta(seconds=900 * quarter) for quarter in quarters.tolist()]
    first, second = (
        (quarters * 900 - [at.replace(fold=fold).timestamp() for at in local])[quarter_of]
        for fold in (0, 1)
    )
    repeated = np.flatnonzero(first > second)
    stepped_back = pd.Series(walls[repeated]).groupby(trucks[repeated]).diff() < -HOUR / 2
    again = repeated[stepped_back.groupby(trucks[repeated]).cummax().to_numpy(bool)]
    first[again] = second[again]
    return first
