"""Unit-reduction deadhead chains: the deficit-function heuristic that Ceder describes.

A terminal needs one vehicle fewer if a deadhead reaches it before its first peak. The terminal
that sends it must have a vehicle to spare for good, after its own last peak, or else be sent one
in turn before the hollow ends. A deadhead that would be a little late may still fit, if the trips
at the edges of the two hollows shift.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from snowroute.chains import DeficitFunction, Trip, deficit_functions, fleet_size
from snowroute.chains.deficit import Interval
from snowroute.fleet.bounds import PeakDistance
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.garages.garage import Garage


class DeadheadRule(StrEnum):
    """Network flow, or Ceder's rules 0 to 3 for which deadhead to try first."""

    EXACT = "exact"  # the best deadheads, by network flow
    MANUAL = "manual"  # only those that the user inserts
    SHORTEST = "shortest"  # the one that takes the least time
    LATEST_START = "latest-start"  # from the hollow that starts farthest to the right
    LATEST_END = "latest-end"  # from the hollow that ends farthest to the right


class _Candidate(NamedTuple):
    origin: str
    destination: str
    seconds: float
    hollow: Interval  # the origin's; the deadhead leaves in it
    depart: float


def unit_reduction_deadheads(
    trips: Sequence[Trip],
    times: DeadheadTimes,
    rule: DeadheadRule,
    lower_bound: int = 0,
    garages: Sequence[Garage] = (),
) -> list[Trip]:
    """Insert chains of deadheads until none is left, or the fleet is down to `lower_bound`.

    Vehicles are saved first at the terminals whose nearest of the `garages` is too full.
    """
    reduction = _Reduction(trips, times, rule, garages)
    while reduction.fleet() > lower_bound and reduction.insert_chain():
        pass
    return reduction.trips[len(trips) :]


def shifted_for_chains(
    trips: Sequence[Trip],
    times: DeadheadTimes,
    rule: DeadheadRule,
    garages: Sequence[Garage],
    deadline: Deadline,
) -> list[Trip]:
    """The same trips, in order, shifted where that lets one more chain of deadheads through."""
    reduction = _Reduction(trips, times, rule, garages)
    while not deadline.passed() and (reduction.insert_chain() or reduction.insert_blended_chain()):
        pass
    return reduction.trips[: len(trips)]


class _Reduction:
    """The trips with the deadheads inserted so far, and their deficit functions."""

    def __init__(
        self,
        trips: Sequence[Trip],
        times: DeadheadTimes,
        rule: DeadheadRule,
        garages: Sequence[Garage],
    ) -> None:
        self.trips: list[Trip] = []
        self._times, self._rule = times, rule
        self._touching: dict[str, list[int]] = defaultdict(list)
        self._deficits: dict[str, DeficitFunction] = {}
        self._hollows: dict[str, list[Interval]] = {}
        self._insert(trips)
        self._garage = {
            terminal: min(garages, key=lambda garage: times.between(garage.terminal, terminal))
            for terminal in (times.terminals if garages else ())
        }

    def fleet(self) -> int:
        return sum(deficit.maximum for deficit in self._deficits.values())

    def _insert(self, added: Sequence[Trip]) -> None:
        for index, trip in enumerate(added, len(self.trips)):
            for terminal in dict.fromkeys((trip.origin, trip.destination)):
                self._touching[terminal].append(index)
        self.trips += added
        self._recount(added)

    def _recount(self, changed: Sequence[Trip]) -> None:
        for terminal in dict.fromkeys(end for t in changed for end in (t.origin, t.destination)):
            own = (self.trips[index] for index in self._touching[terminal])
            self._deficits[terminal] = deficit_functions(own)[terminal]
            self._hollows[terminal] = self._deficits[terminal].hollows()

    def _next_terminals(self) -> list[str]:
        """Those of the most overfull garage; then the longest first hollow, which has most room."""
        needs = {name: deficit.maximum for name, deficit in self._deficits.items()}
        based: Counter[Garage] = Counter()
        for terminal in needs if self._garage else ():
            based[self._garage[terminal]] += needs[terminal]

        def priority(terminal: str) -> tuple[float, float]:
            garage = self._garage.get(terminal)
            overflow = max(0, based[garage] - garage.capacity) if garage else 0
            return -overflow, -self._hollows[terminal][0][1]

        return sorted(filter(needs.get, needs), key=priority)

    def insert_chain(self) -> bool:
        """Save a vehicle with the trips as they are timed, if a chain can."""
        times = self._times
        tried: set[tuple[str, Interval]] = set()
        for terminal in self._next_terminals():
            if chain := _find_chain(terminal, self._hollows, times, self._rule, tried):
                ways = (times.legs(c.origin, c.destination, int(c.depart)) for c in chain)
                self._insert([leg for way in ways for leg in way])
                return True
        return False

    def insert_blended_chain(self) -> bool:
        """Save a vehicle by a chain through hollows that shifts widen, if that raises no peak."""
        rooms = {terminal: PeakDistance(deficit) for terminal, deficit in self._deficits.items()}
        wide = {t: [self._widened(t, h, rooms) for h in own] for t, own in self._hollows.items()}
        for terminal in self._next_terminals():
            chain = _find_chain(terminal, wide, self._times, self._rule, set())
            shifts: dict[int, int] = {}
            legs: list[Trip] = []
            end, latest = self._hollows[terminal][0][1], wide[terminal][0][1]
            for origin, destination, seconds, hollow, _ in chain:
                start, next_end = self._hollows[origin][wide[origin].index(hollow)]
                overdue = int(max(0, start + seconds - end))
                delay = int(min(overdue, latest - end))
                if delay:
                    shifts |= dict.fromkeys(self._leaving(destination, end), delay)
                if overdue > delay:
                    shifts |= dict.fromkeys(self._arriving(origin, start), delay - overdue)
                legs += self._times.legs(origin, destination, int(start) + delay - overdue)
                end, latest = next_end, hollow[1]
            if chain and self._saves(shifts, legs):
                return True
        return False

    def _saves(self, shifts: dict[int, int], legs: list[Trip]) -> bool:
        """Make these changes if they lower the fleet."""
        trips = [trip.shifted(shifts.get(index, 0)) for index, trip in enumerate(self.trips)]
        if fleet_size([*trips, *legs]) >= self.fleet():
            return False
        self.trips = trips
        self._recount([trips[index] for index in shifts])
        self._insert(legs)
        return True

    def _leaving(self, terminal: str, time: float) -> list[int]:
        own = ((index, self.trips[index]) for index in self._touching[terminal])
        return [index for index, trip in own if (trip.origin, trip.depart) == (terminal, time)]

    def _arriving(self, terminal: str, time: float) -> list[int]:
        own = ((index, self.trips[index]) for index in self._touching[terminal])
        return [index for index, trip in own if (trip.destination, trip.arrive) == (terminal, time)]

    def _widened(self, terminal: str, hollow: Interval, rooms: dict[str, PeakDistance]) -> Interval:
        """The hollow if the trips that open it came sooner, and those that close it left later."""
        opening = (self.trips[index] for index in self._arriving(terminal, hollow[0]))
        closing = (self.trips[index] for index in self._leaving(terminal, hollow[1]))
        sooner = (min(trip.early, rooms[trip.origin].before(trip.depart)) for trip in opening)
        later = (min(trip.late, rooms[trip.destination].after(trip.arrive)) for trip in closing)
        return hollow[0] - min(sooner, default=0), hollow[1] + min(later, default=0)


def _find_chain(
    terminal: str,
    hollows: dict[str, list[Interval]],
    times: DeadheadTimes,
    rule: DeadheadRule,
    tried: set[tuple[str, Interval]],
) -> list[_Candidate]:
    """Depth first: when a chain is blocked, back up and take the next candidate."""
    chain: list[_Candidate] = []
    choices = [_candidates(terminal, hollows[terminal][0][1], hollows, times, rule)]
    while choices:
        candidate = next((c for c in choices[-1] if (c.origin, c.hollow) not in tried), None)
        if candidate is None:
            choices.pop()
            del chain[-1:]
            continue
        chain.append(candidate)
        if candidate.hollow[1] == math.inf:
            break
        tried.add((candidate.origin, candidate.hollow))
        choices.append(_candidates(candidate.origin, candidate.hollow[1], hollows, times, rule))
    return chain


def _candidates(
    destination: str,
    deadline: float,
    hollows: dict[str, list[Interval]],
    times: DeadheadTimes,
    rule: DeadheadRule,
) -> Iterator[_Candidate]:
    """From each other terminal, the last hollow that a deadhead can leave in time."""
    found = []
    for origin, own in hollows.items():
        seconds = times.between(origin, destination)
        started = bisect_right(own, (deadline - seconds, math.inf))
        # The first hollow holds no vehicle that has worked yet, so it has none to spare.
        if origin != destination and started and own[started - 1][0] > -math.inf:
            hollow = own[started - 1]
            depart = min(deadline - seconds, hollow[1])
            found.append(_Candidate(origin, destination, seconds, hollow, depart))
    found.sort(key=lambda candidate: candidate.seconds)
    if rule is not DeadheadRule.SHORTEST:
        edge = 0 if rule is DeadheadRule.LATEST_START else 1
        found.sort(key=lambda candidate: -candidate.hollow[edge])
    return iter(found)
