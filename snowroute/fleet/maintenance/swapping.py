"""Spreading maintenance gaps over the vehicles (Ankolekar, Patel and Saha, 1980).

A supertrip is a vehicle's day. It is maintainable if it waits long enough at home, or ends there.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from snowroute.chains import Chain, Trip, follow_links
from snowroute.fleet.rules import FleetRules

_MAX_NEIGHBOURS = 12  # tried for each wait


def link_greedily(chains: Sequence[Chain], rules: FleetRules) -> list[Chain]:
    """Link again at home for the most gaps, with the same vehicles.

    From the last departure back, each takes the latest arrival of its hollow that leaves a gap,
    or else the latest of all. A day's start counts as an arrival, and its end as a departure.
    """
    trips = [trip for chain in chains for trip in chain]
    successors: dict[int, int] = {}
    arrivals: list[tuple[float, float, int]] = []  # ready, arrive, trip
    departures: list[tuple[float, int]] = []
    for chain, end in zip(chains, accumulate(map(len, chains)), strict=True):
        first = end - len(chain)
        if chain[0].origin == rules.home:
            arrivals.append((-math.inf, -math.inf, -1))
        if chain[-1].destination == rules.home:
            departures.append((math.inf, -1))
        for index, trip in enumerate(chain, first):
            if trip.origin == rules.home:
                departures.append((trip.depart, index))
            if trip.destination == rules.home:
                arrivals.append((rules.ready(trip), trip.arrive, index))
            elif index + 1 < end:
                successors[index] = index + 1
    waiting, leaving = (np.array(sorted(events)) for events in (arrivals, departures))
    for last in reversed(range(len(leaving))):
        peaks = np.flatnonzero(waiting[1:, 0] > leaving[:last, 0])
        hollow = peaks[-1] + 1 if len(peaks) else 0
        rested = np.flatnonzero(waiting[hollow:, 1] <= leaving[last, 0] - rules.maintenance)
        chosen = hollow + rested[-1] if len(rested) else last
        if waiting[chosen, 2] >= 0 and leaving[last, 1] >= 0:
            successors[int(waiting[chosen, 2])] = int(leaving[last, 1])
        waiting = np.delete(waiting, chosen, axis=0)
    return [[trips[index] for index in path] for path in follow_links(len(trips), successors)]


def gap_between(before: Trip | None, after: Trip | None, rules: FleetRules) -> bool:
    """Whether a vehicle stays at home long enough between two trips. None is the day's edge.

    A day that ends at home has a gap, but one that starts there does not.
    """
    if before is None or before.destination != rules.home:
        return False
    return after is None or after.depart - before.arrive >= rules.maintenance


def count_gaps(chain: Chain, rules: FleetRules) -> int:
    """The gaps in one vehicle's day, counting an end at home as one."""
    return sum(gap_between(before, after, rules) for before, after in pairwise([*chain, None]))


class _Wait(NamedTuple):
    """A supertrip standing at a terminal, after `place` of its trips."""

    chain: int
    place: int
    before: Trip | None
    after: Trip | None
    start: float
    end: float
    gaps_before: int
    gaps_after: int


def _same_line(head: _Wait, tail: _Wait) -> bool:
    before, after = head.before, tail.after
    return bool(before and after and before.line and before.line == after.line)


class _Day(NamedTuple):
    start: str
    end: str
    maintainable: bool


class Swapper:
    """Swaps the ends of supertrips that wait at a terminal at the same time: neighbours."""

    def __init__(self, chains: Sequence[Chain], rules: FleetRules, rng: random.Random) -> None:
        self.chains, self._rules, self._rng = list(chains), rules, rng
        self._days = [
            _Day(chain[0].origin, chain[-1].destination, count_gaps(chain, rules) > 0)
            for chain in chains
        ]
        self._nights = Counter(day.start for day in self._days) | Counter(d.end for d in self._days)
        self._neglected: Counter[str] = Counter()  # starts and ends of days without a gap
        self._tally(self._days, +1)

    def sweep(self) -> None:
        """Give each supertrip its best swap. One that changes nothing is made too, to move on."""
        waits, at_terminal = self._all_waits()
        order = self._rng.sample(range(len(waits)), len(waits))
        swapped: set[int] = set()
        for index in sorted(order, key=lambda index: self._days[index].maintainable):
            if index in swapped:
                continue
            options = [
                (self._change(wait, other), self._rng.random(), wait, other)
                for terminal, wait in waits[index]
                for other in self._neighbours(wait, at_terminal[terminal], swapped)
            ]
            if options and min(options)[0] <= (0, 0):
                *_, wait, other = min(options)
                self._swap(wait, other)
                swapped |= {wait.chain, other.chain}

    def regroup_lines(self) -> bool:
        """Make swaps that keep vehicles on their lines and cost no gap. False if there was none."""
        waits, at_terminal = self._all_waits()
        swapped: set[int] = set()
        for terminal, wait in (pair for own in waits for pair in own):
            if wait.chain in swapped or not wait.before or _same_line(wait, wait):
                continue
            gains = [
                other
                for other in at_terminal[terminal]
                if _same_line(wait, other) + _same_line(other, wait) > _same_line(other, other)
            ]
            for other in self._neighbours(wait, gains, swapped):
                if not any(self._neglect_change(wait, other).values()):
                    self._swap(wait, other)
                    swapped |= {wait.chain, other.chain}
                    break
        return bool(swapped)

    def _all_waits(self) -> tuple[list[list[tuple[str, _Wait]]], dict[str, list[_Wait]]]:
        """By supertrip, and by terminal."""
        waits = [self._waits(index) for index in range(len(self.chains))]
        at_terminal = defaultdict(list)
        for own in waits:
            for terminal, wait in own:
                at_terminal[terminal].append(wait)
        return waits, at_terminal

    def _waits(self, index: int) -> list[tuple[str, _Wait]]:
        chain, rules = self.chains[index], self._rules
        pairs = list(pairwise([None, *chain, None]))
        gaps = [0, *accumulate(gap_between(before, after, rules) for before, after in pairs)]
        terminals = [chain[0].origin, *(trip.destination for trip in chain)]
        waits = []
        for place, (before, after) in enumerate(pairs):
            times = (
                rules.ready(before) if before else -math.inf,
                after.depart if after else math.inf,
            )
            around = gaps[place], gaps[-1] - gaps[place + 1]
            waits.append((terminals[place], _Wait(index, place, before, after, *times, *around)))
        return waits

    def _neighbours(self, wait: _Wait, others: list[_Wait], swapped: set[int]) -> list[_Wait]:
        found = [
            other
            for other in others
            if other.start <= wait.end
            and wait.start <= other.end
            and other.chain != wait.chain
            and other.chain not in swapped
            # Trading whole days, or nothing, is no swap, and no day may come out empty.
            and (wait.before is not None) + (other.before is not None) > 0
            and (wait.after is not None) + (other.after is not None) > 0
            and (wait.before or other.after)
            and (other.before or wait.after)
        ]
        return self._rng.sample(found, min(len(found), _MAX_NEIGHBOURS))

    def _spliced(self, head: _Wait, tail: _Wait) -> _Day:
        gaps = (
            head.gaps_before + gap_between(head.before, tail.after, self._rules) + tail.gaps_after
        )
        return _Day(self._days[head.chain].start, self._days[tail.chain].end, gaps > 0)

    def _neglect_change(self, one: _Wait, other: _Wait) -> Counter[str]:
        """How many more days without a gap would start or end at each terminal."""
        old = [self._days[one.chain], self._days[other.chain]]
        new = [self._spliced(one, other), self._spliced(other, one)]
        change: Counter[str] = Counter()
        for days, sign in ((old, -1), (new, +1)):
            for day in days:
                if not day.maintainable:
                    change[day.start] += sign
                    change[day.end] += sign
        return change

    def _change(self, one: _Wait, other: _Wait) -> tuple[int, int]:
        """The change in breaches of the two-day rule, and in supertrips without a gap."""
        change = self._neglect_change(one, other)
        # A night at a terminal can serve one such start or end; any more meet each other.
        breaches = sum(
            max(0, self._neglected[t] + more - self._nights[t])
            - max(0, self._neglected[t] - self._nights[t])
            for t, more in change.items()
        )
        return breaches, sum(change.values()) // 2

    def _swap(self, one: _Wait, other: _Wait) -> None:
        a, b = one.chain, other.chain
        self._tally([self._days[a], self._days[b]], -1)
        self._days[a], self._days[b] = self._spliced(one, other), self._spliced(other, one)
        self._tally([self._days[a], self._days[b]], +1)
        self.chains[a], self.chains[b] = (
            self.chains[a][: one.place] + self.chains[b][other.place :],
            self.chains[b][: other.place] + self.chains[a][one.place :],
        )

    def _tally(self, days: Sequence[_Day], sign: int) -> None:
        for day in days:
            if not day.maintainable:
                self._neglected[day.start] += sign
                self._neglected[day.end] += sign
