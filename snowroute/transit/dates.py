"""Dates as people type them, and the days on which each of a feed's services runs."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from snowroute.errors import InputError
from snowroute.transit.feed import Feed

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def parse_date(text: str) -> dt.date:
    """2025-05-22, 20250522, 22.5.2025, 5/22/2025 or 22 May 2025. ValueError gives the fix."""
    plain = re.sub(r"[ t]00:00(:00)?$", "", text.strip().lower())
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
    return f"{_WEEKDAYS[date.weekday()].title()} {date}"


def _flag(text: str, choices: str) -> int:
    if text not in list(choices):
        raise ValueError(f"'{text}' must be {' or '.join(choices)}.")
    return int(text)


class Calendar:
    """calendar.txt and calendar_dates.txt, of which either may be absent."""

    def __init__(self, feed: Feed) -> None:
        name = "calendar.txt"
        weekly = feed.table(name, ["service_id", "start_date", "end_date", *_WEEKDAYS])
        flags = [feed.parsed(name, weekly[d], lambda t: _flag(t or "0", "01")) for d in _WEEKDAYS]
        self._weekly: list[tuple[str, dt.date, dt.date, tuple[int, ...]]] = list(
            zip(
                weekly.service_id,
                feed.parsed(name, weekly.start_date, parse_date),
                feed.parsed(name, weekly.end_date, parse_date),
                zip(*flags, strict=True),
                strict=True,
            )
        )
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
        if not self._weekly and not self._exceptions:
            raise InputError(
                f"{feed.path} does not say when its trips run. It needs calendar.txt or "
                "calendar_dates.txt."
            )

    def services_on(self, date: dt.date) -> set[str]:
        runs = {
            service: True
            for service, start, end, days in self._weekly
            if start <= date <= end and days[date.weekday()]
        }
        return {s for s, running in (runs | self._exceptions.get(date, {})).items() if running}

    def trips_by_date(self, trips_by_service: Mapping[str, int]) -> dict[dt.date, int]:
        """The trips on each date that could be the first, last or busiest with any.

        The week after each change stands for the rest, so a feed valid until 2099 costs no more.
        """
        changes = {date for _, start, end, _ in self._weekly for date in (start, end)}
        days = {d.toordinal() + k for d in changes | set(self._exceptions) for k in range(-7, 8)}
        valid = np.clip(sorted(days), 1, dt.date.max.toordinal())
        counts = {
            date: sum(trips_by_service.get(service, 0) for service in self.services_on(date))
            for date in map(dt.date.fromordinal, valid.tolist())
        }
        return {date: count for date, count in counts.items() if count}
