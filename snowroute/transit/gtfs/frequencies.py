"""The departures of the trips that frequencies.txt repeats."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise

from snowroute.common.phrases import listed
from snowroute.files.tables import DAY, HOUR, parse_clock, parse_number
from snowroute.transit.gtfs.feed import Feed
from snowroute.transit.timetable import MAX_SECONDS

NO_DEPARTURE = "a frequency that does not end after it starts"

# An end before the start is taken to be on the next day if it is this early, or this soon after.
_NIGHT_END, _NIGHT_LENGTH = 5 * HOUR, 12 * HOUR


class Frequencies:
    """For each frequency trip's id, `periods` holds the departures of each of its rows.

    A period's end time is not a departure. Rows that have none are in `empty`, by their start.
    """

    def __init__(self, feed: Feed) -> None:
        name = "frequencies.txt"
        rows = feed.table(name, ["trip_id", "start_time", "end_time", "headway_secs"])
        self.periods: dict[str, list[range]] = {trip: [] for trip in rows.trip_id}
        self.empty: dict[str, list[int]] = defaultdict(list)
        self._past_midnight: set[str] = set()
        for trip, start, end, step in zip(
            rows.trip_id,
            feed.parsed(name, rows.start_time, parse_clock),
            feed.parsed(name, rows.end_time, parse_clock),
            feed.parsed(name, rows.headway_secs, _headway),
            strict=True,
        ):
            overnight = end <= _NIGHT_END or end + DAY - start <= _NIGHT_LENGTH
            wraps = end < start < end + DAY and overnight and start > _NIGHT_END
            if period := range(start, end + DAY * wraps, step):
                self.periods[trip].append(period)
            else:
                self.empty[trip].append(start)
            if wraps:
                self._past_midnight.add(trip)

    def most_runs(self, trip: str) -> int:
        """How often the trip runs in a day, at most: once, unless it is a frequency trip."""
        return sum(map(len, set(self.periods[trip]))) if trip in self.periods else 1

    def departures(self, trip: str) -> list[int]:
        """Those of a frequency trip in seconds, each once."""
        return sorted(set().union(*set(self.periods[trip])))

    def notes(self, trips: Collection[str]) -> Iterator[str]:
        """How the faulty rows of these frequency trips were read."""
        if wrapped := sorted(self._past_midnight.intersection(trips)):
            yield (
                "frequencies.txt has periods that end before they start, and are taken to end "
                f"after midnight, for the trips {listed(wrapped)}. Write 01:00:00 as 25:00:00."
            )
        if overlapping := sorted(filter(self._overlaps, trips)):
            yield (
                "frequencies.txt has periods that overlap or are repeated, for the trips "
                f"{listed(overlapping)}. The departures of them all are run, each time once. If "
                "one period should replace another, mend their times."
            )

    def _overlaps(self, trip: str) -> bool:
        periods = sorted(self.periods[trip], key=lambda period: period.start)
        return any(after.start <= before[-1] for before, after in pairwise(periods))


def _headway(text: str) -> int:
    seconds = parse_number(text)
    if not (1 <= seconds <= MAX_SECONDS and seconds.is_integer()):
        raise ValueError(f"'{text}' is no headway. Give the whole seconds between departures.")
    return int(seconds)
