"""Each terminal's departures less its arrivals over time, and the fleet size that follows."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate

from snowroute.chains.trip import Trip

Interval = tuple[float, float]  # a start and an end in seconds, which may be infinite


class DeficitFunction:
    """One terminal's departures so far less its arrivals so far, at each time in seconds.

    It is a step function: zero before `times[0]`, and `levels[k]` from `times[k]` on. Its `maximum`
    is the number of vehicles that must start at the terminal. During a peak none stands idle there,
    so no vehicle of a minimum fleet waits across one.
    """

    def __init__(self, departures: Iterable[int], arrivals: Iterable[int]) -> None:
        steps = Counter(departures)
        steps.subtract(Counter(arrivals))
        self.times = sorted(steps)
        self.levels = list(accumulate(steps[time] for time in self.times))
        self.maximum = max([0, *self.levels])

    def at(self, time: float) -> int:
        """The deficit in vehicles, once all that happens at `time` has happened."""
        passed = bisect_right(self.times, time)
        return self.levels[passed - 1] if passed else 0

    def reaching(self, level: int) -> list[Interval]:
        """The intervals [start, end), from event to event, spent at or above `level`."""
        edges = [-math.inf, *self.times, math.inf]
        return [
            (edges[k], edges[k + 1]) for k, held in enumerate([0, *self.levels]) if held >= level
        ]

    def peaks(self) -> list[Interval]:
        """The intervals during which the deficit is at its maximum."""
        return self.reaching(self.maximum)

    def hollows(self) -> list[Interval]:
        """The closed intervals around the peaks, which hold every event. Some are one point."""
        edges = [-math.inf, *(edge for peak in self.peaks() for edge in peak), math.inf]
        between = zip(edges[::2], edges[1::2], strict=True)
        return [(start, end) for start, end in between if end > -math.inf and start < math.inf]


def deficit_functions(trips: Iterable[Trip]) -> dict[str, DeficitFunction]:
    """The deficit function of each terminal that the trips use, by the terminal's id."""
    events: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for trip in trips:
        events[trip.origin][0].append(trip.depart)
        events[trip.destination][1].append(trip.arrive)
    return {terminal: DeficitFunction(*times) for terminal, times in events.items()}


def fleet_by_terminal(trips: Iterable[Trip]) -> dict[str, int]:
    """How many vehicles must start at each terminal."""
    return {terminal: deficit.maximum for terminal, deficit in deficit_functions(trips).items()}


def fleet_size(trips: Iterable[Trip]) -> int:
    """The fewest vehicles that run these trips as timed, with no other movement."""
    return sum(fleet_by_terminal(trips).values())


def most_at_once(spans: Iterable[tuple[int, int]]) -> int:
    """The most spans [start, end) that overlap: the maximum of the overall deficit function."""
    proper = [(start, end) for start, end in spans if start < end]
    return DeficitFunction((s for s, _ in proper), (e for _, e in proper)).maximum
