"""The rest of a storm's runs, on the trucks that one pool has left.

The routes stay as they are. A run leaves when it is due, or else as soon as trucks are free, and
the most urgent routes have the first pick. Times are seconds from the start of the storm.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from snowroute.common.arrays import Floats
from snowroute.cycles.pool import Rhythm, TruckPool
from snowroute.cycles.rostering import whole_seconds


@dataclass(frozen=True, eq=False)
class RouteInStorm:
    """A route, and how its passes stand. Each array has a figure for each pass."""

    number: int
    urgency: tuple[int, float]  # its first priority and its shortest cycle; less is more urgent
    rhythm: Rhythm
    ends: Floats  # from leaving until the pass is made
    first_due: Floats  # by when it must first be made
    cycles: Floats  # the longest that it may wait after that; infinite if once is enough
    made: Floats  # when the runs that have left make it last; NaN if none does
    left: int  # when the last of those left; -1 if none has
    planned: Mapping[int, Sequence[int]]  # by departure: the trucks that were to make a later run

    def due(self, storm: float) -> Floats:
        """By when each pass must next be made; infinite if it need not be."""
        again = np.where(self.made + self.cycles < storm - 1e-3, self.made + self.cycles, np.inf)
        return np.where(np.isnan(self.made), self.first_due, again)

    def after(self, depart: int) -> "RouteInStorm":
        """With one more run."""
        return replace(self, made=depart + self.ends, left=depart)


class Dispatch(NamedTuple):
    """When the routes of one pool leave. Less is better."""

    late: tuple[tuple[int, int], ...]  # by urgency: the worst route's minutes, and all routes'
    changes: int  # departures that were added or taken away
    runs: list[tuple[int, int]]  # each one's departure and route, in order


def dispatch(
    routes: Sequence[RouteInStorm], ready: Mapping[int, int], storm: float
) -> Dispatch | None:
    """The least late runs that were found, or None if a route that is due has too few trucks.

    `ready` has the second from which each truck that remains is free, by its number.
    """
    if any(r.rhythm.trucks > len(ready) and np.isfinite(r.due(storm)).any() for r in routes):
        return None
    whole = [r for r in routes if all(set(crew) <= ready.keys() for crew in r.planned.values())]
    return min(
        _Dispatcher(routes, ready.values(), storm, at_once).run(kept)
        for kept, at_once in product((whole, []), (True, False))
    )


def crews(
    routes: Sequence[RouteInStorm], runs: Sequence[tuple[int, int]], ready: Mapping[int, int]
) -> Iterator[tuple[int, int, int]]:
    """The truck, route and departure of each of `runs`. A truck keeps its own runs if it can."""
    by_number, free = {route.number: route for route in routes}, dict(ready)
    own = defaultdict[int, list[int]](list)  # by truck: the departures that stand as planned
    for depart, number in runs:
        for truck in by_number[number].planned.get(depart, ()):
            own[truck].append(depart)
    for depart, number in sorted(runs, key=lambda r: (r[0], r[0] not in by_number[r[1]].planned)):
        route = by_number[number]
        back, knows = depart + route.rhythm.busy, {t for c in route.planned.values() for t in c}
        choices = sorted(
            (
                truck not in route.planned.get(depart, ()),
                any(depart <= other < back for other in own[truck]),
                truck not in knows,
                truck,
            )
            for truck in free
            if free[truck] <= depart
        )
        for *_, truck in choices[: route.rhythm.trucks]:
            free[truck] = back
            yield truck, number, depart


class _Dispatcher:
    def __init__(
        self, routes: Sequence[RouteInStorm], ready: Collection[int], storm: float, at_once: bool
    ) -> None:
        """With `at_once`, a route's first new run leaves as soon as it can, and not when due."""
        self._routes, self._storm, self._at_once = {r.number: r for r in routes}, storm, at_once
        self._pool, self._runs = TruckPool(len(ready)), list[tuple[int, int]]()
        for second in filter(None, ready):
            self._pool.book(Rhythm(second, 1, 0), (0,))
        self._late = dict.fromkeys(self._routes, 0.0)
        self._moved: set[int] = set()

    def run(self, kept: Sequence[RouteInStorm]) -> Dispatch:
        """The `kept` routes first get the runs that were planned for them."""
        for route in kept:
            for depart in sorted(route.planned):
                self._book(route.number, depart)
        late, routes = [], sorted(self._routes.values(), key=lambda route: route.urgency)
        for _, tier in groupby(routes, key=lambda route: route.urgency):
            numbers = [route.number for route in tier]
            self._serve(numbers)
            minutes = [math.ceil(self._late[number] / 60 - 1e-4) for number in numbers]
            late.append((max(minutes), sum(minutes)))
        planned = {(depart, route.number) for route in routes for depart in route.planned}
        return Dispatch(tuple(late), len(planned ^ set(self._runs)), sorted(self._runs))

    def _serve(self, numbers: list[int]) -> None:
        """Book the runs of equally urgent routes, the one that is due soonest first."""
        waiting = sorted((self._leave_by(number), number) for number in numbers)
        while waiting and math.isfinite(waiting[0][0]):
            leave_by, number = heapq.heappop(waiting)
            route = self._routes[number]
            depart = self._departure(route, leave_by)
            if depart >= self._storm and not np.isnan(route.made).any():  # nothing is owed by then
                owed = self._storm - route.due(self._storm).min()
                self._late[number] = max(self._late[number], owed)
            else:
                self._book(number, depart)
                heapq.heappush(waiting, (self._leave_by(number), number))

    def _leave_by(self, number: int) -> float:
        route = self._routes[number]
        spare = float((route.due(self._storm) - route.ends).min(initial=math.inf))
        return -whole_seconds(-spare) if math.isfinite(spare) else spare

    def _departure(self, route: RouteInStorm, leave_by: float) -> int:
        """As planned if that will do; else in time if trucks are free, or as soon as they are."""
        spans = [
            (max(first, route.left + 1), last)
            for first, last in self._pool.free_spans(route.rhythm)
            if last > route.left
        ]
        in_time = [(first, min(last, leave_by)) for first, last in spans if first <= leave_by]
        if planned := [d for d in route.planned if any(a <= d <= b for a, b in in_time)]:
            return max(planned)
        soon = math.isinf(route.rhythm.every) or (self._at_once and route.number not in self._moved)
        self._moved.add(route.number)
        return int(spans[0][0] if soon or not in_time else in_time[-1][1])

    def _book(self, number: int, depart: int) -> None:
        route = self._routes[number]
        late = (depart + route.ends - route.due(self._storm)).max(initial=0.0)
        self._late[number] = max(self._late[number], late)
        self._pool.book(route.rhythm, (depart,))
        self._routes[number] = route.after(depart)
        self._runs.append((depart, number))
