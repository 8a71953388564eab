"""Dates as people type them, and the days on which each of a feed's services runs."""

import datetime as dt
import re
from collections import Counter, defaultdict
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from snowroute.errors import InputError
from snowroute.transit.gtfs.feed import Feed

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def parse_date(text: str) -> dt.date:
    """2025-05-22, 20250522, 22.5.2025, 5/22/2025 or 22 May 2025. ValueError gives the fix."""
    plain = re.sub(r"[ t]00:00(:00)?$|(?<=\d{8})\.0$", "", text.strip().lower())
    if re.fullmatch(r"\d{8}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    numbers = re.findall(r"\d+", plain)
    months = [_MONTHS.index(w[:3]) + 1 for w in re.findall("[a-z]+", plain) if w[:3] in _MONTHS]
    orders: list[tuple[str, str | int, str]] = []
    if len(numbers) == 2 and len(months) == 1:
        day, year = sorted(numbers, key=len)
        orders = [(year, months[0], day)]
    elif len(numbers) == 3 and len(numbers[0]) == 4:
        orders = [(numbers[0], numbers[1], numbers[2])]
    elif len(numbers) == 3 and not months:
        first, second, year = numbers
        orders = [(year, second, first)] + ([] if "." in plain else [(year, first, second)])
    dates = set()
    for year, month, day in orders:
        with suppress(ValueError, OverflowError):
            if len(year) in (2, 4):
                dates.add(dt.date(int(year) + 2000 * (len(year) == 2), int(month), int(day)))
    if len(dates) > 1:
        raise ValueError(f"'{text}' is ambiguous. Write {' or '.join(map(str, sorted(dates)))}.")
    if not dates:
        raise ValueError(f"'{text}' is not a date. Write it like 2025-05-22.")
    return dates.pop()


def spell_date(date: dt.date) -> str:
    """The date with its weekday, such as "Thursday 2025-05-22"."""
    return f"{_WEEKDAYS[date.weekday()].title()} {date}"


def _flag(text: str, choices: str) -> int:
    if text.removesuffix(".0") not in list(choices):  # as data frames write whole numbers
        raise ValueError(f"'{text}' must be {' or '.join(choices)}.")
    return int(text[0])


class _Weeks(NamedTuple):
    start: dt.date
    end: dt.date
    weekdays: tuple[int, ...]

    def include(self, date: dt.date) -> bool:
        return self.start <= date <= self.end and bool(self.weekdays[date.weekday()])


class Calendar:
    """When each of a feed's services runs. `services` holds all their ids.

    It is read from calendar.txt and calendar_dates.txt, of which either may be absent.
    """

    def __init__(self, feed: Feed) -> None:
        name = "calendar.txt"
        weekly = feed.table(name, ["service_id", "start_date", "end_date", *_WEEKDAYS])
        flags = [feed.parsed(name, weekly[d], lambda t: _flag(t or "0", "01")) for d in _WEEKDAYS]
        self._weekly: dict[str, set[_Weeks]] = defaultdict(set)
        for service, start, end, weekdays in zip(
            weekly.service_id,
            feed.parsed(name, weekly.start_date, parse_date),
            feed.parsed(name, weekly.end_date, parse_date),
            zip(*flags, strict=True),
            strict=True,
        ):
            self._weekly[service].add(_Weeks(start, end, weekdays))
        name = "calendar_dates.txt"
        single = feed.table(name, ["service_id", "date", "exception_type"])
        self._exceptions: dict[dt.date, dict[str, bool]] = defaultdict(dict)
        for service, date, kind in zip(
            single.service_id,
            feed.parsed(name, single.date, parse_date),
            feed.parsed(name, single.exception_type, lambda text: _flag(text, "12")),
            strict=True,
        ):
            self._exceptions[date][service] = kind == 1
        self.services = {*weekly.service_id, *single.service_id}
        if not self.services:
            raise InputError(
                f"{feed.path} does not say when its trips run. It needs calendar.txt or "
                "calendar_dates.txt."
            )

    def services_on(self, date: dt.date) -> set[str]:
        """The ids of the services that run on `date`."""
        exceptions = self._exceptions.get(date, {})
        return {s for s in self.services if exceptions.get(s, self._usually_runs(s, date))}

    def _usually_runs(self, service: str, date: dt.date) -> bool:
        return any(weeks.include(date) for weeks in self._weekly.get(service, ()))

    def service_dates(
        self, trips: Counter[str], spell: int = 1
    ) -> tuple[dt.date, dt.date, dt.date] | None:
        """The first date, the first of the busiest and the last, given each service's `trips`.

        The busiest is the one that starts the `spell` of so many days with the most trips.
        """
        # A row for each week from the year 1, whose first day is a Monday.
        changes = np.zeros((dt.date.max.toordinal() // 7 + 3, 7), dtype=np.int64)
        for service, own in self._weekly.items():
            for start, end, weekdays in (weeks for weeks in own if weeks.start <= weeks.end):
                for date, offset, sign in ((start, -1, 1), (end, 0, -1)):
                    days = date.toordinal() + offset + np.arange(7)
                    changes.flat[days] += sign * trips[service] * np.take(weekdays, days % 7)
        counts = changes.cumsum(axis=0).ravel()
        for date, exceptions in self._exceptions.items():
            counts[date.toordinal() - 1] += sum(
                trips[service] * (runs - self._usually_runs(service, date))
                for service, runs in exceptions.items()
            )
        served = np.flatnonzero(counts)
        if not len(served):
            return None
        totals = sum(counts.take(served + later, mode="clip") for later in range(spell))
        days = served[[0, int(np.argmax(totals)), -1]]
        first, busiest, last = (dt.date.fromordinal(int(day) + 1) for day in days)
        return first, busiest, last
