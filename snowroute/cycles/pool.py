"""A pool is the trucks of one type at one depot. Any of them may take any of its runs.

So only the number that are out at once matters, and a run fits wherever the pool's deficit function
leaves room. Times are whole seconds from the start of the storm.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from snowroute.chains import DeficitFunction

Departures = tuple[int, ...]  # of one route's runs, in order
# When runs leave: as early as the fewest runs allow; as early as can be, which leaves more room;
# or also with the last run as early as the policy allows.
Timing = Literal["thrifty", "early", "hurried"]
_Span = tuple[float, float]  # the first and the last second at which a run may leave


class Rhythm(NamedTuple):
    """What the policy asks of one route's runs, and for how long each takes its trucks."""

    busy: int  # from leaving until the trucks may leave again
    trucks: int  # side by side
    first_by: int  # the first run leaves by then
    every: float = math.inf  # the most seconds from one departure to the next
    last_from: int = 0  # the last run leaves no sooner

    def allows(self, departures: Sequence[int]) -> bool:
        """Whether runs that leave at these times keep the policy."""
        pairs = pairwise(departures)
        return (
            bool(departures)
            and 0 <= departures[0] <= self.first_by
            and departures[-1] >= self.last_from
            and all(0 < after - before <= self.every for before, after in pairs)
        )

    def runs_from(self, first: int) -> int:
        """The fewest runs, if the first leaves at that second."""
        return 1 + math.ceil(max(self.last_from - first, 0) / self.every)

    def regular(self, first: int) -> Departures:
        """Those runs, a whole cycle apart."""
        return (first, *(int(first + n * self.every) for n in range(1, self.runs_from(first))))

    def thinned(self, departures: Departures) -> Departures:
        """Without the runs that the policy does not need."""
        kept = list(departures)
        for departure in reversed(departures):
            if self.allows(fewer := [each for each in kept if each != departure]):
                kept = fewer
        return tuple(kept)


class TruckPool:
    """So many trucks, and the runs that are booked on them."""

    def __init__(self, trucks: int) -> None:
        self.trucks = trucks
        self._leave: list[int] = []
        self._ready: list[int] = []
        self._deficit = DeficitFunction((), ())

    @property
    def most_out(self) -> int:
        """The trucks that the booked runs need."""
        return self._deficit.maximum

    def book(self, rhythm: Rhythm, departures: Departures) -> None:
        """Take trucks for these runs, whether or not they are free."""
        self._leave, self._ready = self._with(rhythm, departures)
        self._deficit = DeficitFunction(self._leave, self._ready)

    def fit(self, rhythm: Rhythm, timing: Timing = "early") -> Departures | None:
        """Times at which trucks are free for all of a route's runs, if any are found.

        They are a whole cycle apart where they can be, but for the last if `timing` is "hurried".
        """
        if rhythm.trucks > self.trucks:
            return None
        spans = self.free_spans(rhythm)
        thrifty = timing == "thrifty"
        options = sorted(_regular(rhythm, spans), key=lambda own: (thrifty and len(own), own[0]))
        if timing == "hurried":
            options = [_hurried(rhythm, spans, departures) for departures in options]
        for departures in (*options, *_irregular(rhythm, spans)):
            # On a long route, the runs are in each other's way too.
            if DeficitFunction(*self._with(rhythm, departures)).maximum <= self.trucks:
                return departures
        return None

    def _with(self, rhythm: Rhythm, departures: Departures) -> tuple[list[int], list[int]]:
        leave = list(departures) * rhythm.trucks
        return self._leave + leave, self._ready + [second + rhythm.busy for second in leave]

    def free_spans(self, rhythm: Rhythm) -> list[_Span]:
        """The spans of time in which trucks are free for one more run to leave, in order."""
        full = self._deficit.reaching(self.trucks - rhythm.trucks + 1)
        opens, closes = [0, *(end for _, end in full)], [*(start for start, _ in full), math.inf]
        spans = zip(opens, closes, strict=True)
        return [(first, end - rhythm.busy) for first, end in spans if end - first >= rhythm.busy]


def _regular(rhythm: Rhythm, spans: list[_Span]) -> Iterator[Departures]:
    """Runs a whole cycle apart that all leave within the spans: the earliest of each choice."""
    firsts = _overlaps(spans, [(0, rhythm.first_by)])
    for run in range(1, rhythm.runs_from(0) + 1):
        done = _overlaps(firsts, [(rhythm.last_from - (run - 1) * _step(rhythm), math.inf)])
        yield from (rhythm.regular(int(first)) for first, _ in done)
        back = run * _step(rhythm)
        firsts = _overlaps(firsts, [(first - back, last - back) for first, last in spans])


def _hurried(rhythm: Rhythm, spans: list[_Span], departures: Departures) -> Departures:
    *before, last = departures
    soonest = max([rhythm.last_from, *(second + rhythm.busy for second in before)])
    return (*before, int(_overlaps(spans, [(min(soonest, last), last)])[0][0]))


def _step(rhythm: Rhythm) -> float:
    return rhythm.every if math.isfinite(rhythm.every) else 0


def _irregular(rhythm: Rhythm, spans: list[_Span]) -> Iterator[Departures]:
    """Runs that each leave as late as the last one allows."""
    departures, latest = [-1], float(rhythm.first_by)
    while departures[-1] < rhythm.last_from:
        within = _overlaps(spans, [(departures[-1] + 1, latest)])
        if not within:
            return
        last = _overlaps(within, [(rhythm.last_from, math.inf)])
        departures.append(int(last[0][0] if last else within[-1][1]))
        latest = departures[-1] + rhythm.every
    yield tuple(departures[1:])


def _overlaps(these: list[_Span], those: list[_Span]) -> list[_Span]:
    """What two ordered lists of spans have in common."""
    common, one, other = [], 0, 0
    while one < len(these) and other < len(those):
        first, last = max(these[one][0], those[other][0]), min(these[one][1], those[other][1])
        if first <= last:
            common.append((first, last))
        if these[one][1] < those[other][1]:
            one += 1
        else:
            other += 1
    return common
