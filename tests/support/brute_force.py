"""The best plan for a handful of passes, by trying everything. It imports nothing of snowroute.

Lengths are in km, speeds in km/h and times in minutes.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product


@dataclass(frozen=True, eq=False)
class Case:
    roads: list  # (from, to, km, one-way, kind); the kinds are "both", "once" and "other"
    depots: dict  # junction: trucks
    service_speeds: list
    deadhead_speeds: list
    period: float
    limit: float
    u_turn_minutes: float
    u_turns_anywhere: bool  # or else only at dead ends and depots
    capacity: float  # in km of service
    reload_minutes: float
    objective: str

    @property
    def arcs(self):
        """(road's number, from, to)"""
        forward = [(n, a, b) for n, (a, b, *_) in enumerate(self.roads)]
        return forward + [(n, b, a) for n, a, b in forward if not self.roads[n][3]]

    @property
    def passes(self):
        """For each, the arcs that would do."""
        passes = [[arc] for arc in self.arcs if self.roads[arc[0]][4] == "both"]
        for number, road in enumerate(self.roads):
            if road[4] == "once":
                passes.append([arc for arc in self.arcs if arc[0] == number])
        return passes


def best(case):
    """The unserved passes' count, and (first goal, total minutes) or None if nothing fits."""
    driver = _Driver(case)
    passes = [p for p in case.passes if any(driver.routes(d, [p]) for d in _open_depots(case))]

    @cache
    def routes(depot, chosen):
        return driver.routes(depot, [passes[n] for n in chosen])

    trucks = [depot for depot, count in case.depots.items() for _ in range(count)]
    scores = []
    for assignment in product(range(len(trucks)), repeat=len(passes)) if passes else ():
        options = [
            routes(trucks[truck], tuple(n for n, t in enumerate(assignment) if t == truck))
            for truck in set(assignment)
        ]
        for plan in product(*options):
            goal = {"time": 0, "fleet": len(plan), "clear": max(end for _, end in plan)}
            scores.append((round(goal[case.objective], 6), sum(minutes for minutes, _ in plan)))
    return len(case.passes) - len(passes), min(scores, default=None)


def _open_depots(case):
    return [depot for depot, count in case.depots.items() if count]


class _Driver:
    """A truck's place is a junction and the arc by which it came, or None after a stop."""

    def __init__(self, case):
        self.case, self.arcs = case, case.arcs
        self.arrivals = cache(self._arrivals)

    def routes(self, depot, passes):
        """The (minutes, end of service) of each route that no other beats in both."""
        stops = [None, *self.case.depots] if self.case.capacity < math.inf else [None]
        found = {
            self._time(depot, arcs, (None, *reloads))
            for order in permutations(passes)
            for arcs in product(*order)
            for reloads in product(stops, repeat=len(passes) - 1)
        }
        front = []
        for minutes, end in sorted(found):
            if minutes <= self.case.limit + 1e-9 and (not front or end < front[-1][1]):
                front.append((minutes, end))
        return front

    def _time(self, depot, arcs, reloads):
        case, place, clock, load = self.case, (depot, None), 0.0, 0.0
        for arc, site in zip(arcs, reloads, strict=True):
            if site:
                clock = self._reach(place, clock, site) + case.reload_minutes
                place, load = (site, None), 0.0
            km = case.roads[arc[0]][2]
            load += km
            clock = self._reach(place, clock, arc[1], arc)
            if load > case.capacity + 1e-9 or clock > case.limit:
                return math.inf, math.inf
            place, clock = (arc[2], arc), self._drive(clock, km, case.service_speeds)
        return self._reach(place, clock, depot), clock

    def _reach(self, place, clock, junction, onto=None):
        """The earliest time at a junction, and past the turn `onto` an arc if one is given."""
        times = [
            time + (self._turn(came, onto) if onto else 0)
            for (at, came), time in self.arrivals(place, clock).items()
            if at == junction
        ]
        return min(times, default=math.inf)

    def _arrivals(self, place, clock):
        times, waiting = {place: clock}, [place]
        while waiting:
            at, came = here = waiting.pop(0)
            for arc in (arc for arc in self.arcs if arc[1] == at):
                start, km = times[here] + self._turn(came, arc), self.case.roads[arc[0]][2]
                end = self._drive(start, km, self.case.deadhead_speeds)
                if end < times.get((arc[2], arc), math.inf):
                    times[arc[2], arc] = end
                    waiting.append((arc[2], arc))
        return times

    def _turn(self, came, onto):
        if came is None or came[0] != onto[0]:
            return 0
        junction = onto[1]
        dead_end = sum(arc[1] == junction for arc in self.arcs) == 1
        legal = self.case.u_turns_anywhere or dead_end or junction in self.case.depots
        return self.case.u_turn_minutes if legal else math.inf

    def _drive(self, clock, km, speeds):
        for index, speed in enumerate(speeds[:-1]):
            left = (index + 1) * self.case.period - clock
            if left > 0:
                if km <= speed * left / 60:
                    return clock + 60 * km / speed
                km, clock = km - speed * left / 60, clock + left
        return clock + 60 * km / speeds[-1]
