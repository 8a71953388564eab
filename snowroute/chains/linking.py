"""Linking arrivals to departures. Every rule here ends with the minimum number of chains."""

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from enum import StrEnum

from snowroute.chains.trip import Chain, Trip


class ChainRule(StrEnum):
    """Which of the vehicles waiting at a terminal takes the next departure."""

    FIFO = "fifo"  # the one that has waited longest
    LIFO = "lifo"  # the one that came last
    HOLLOW = "hollow"  # any of this hollow's may: one of the same line, or else of an idle line


def build_chains(trips: Sequence[Trip], rule: ChainRule = ChainRule.FIFO) -> list[Chain]:
    """Split the trips into `fleet_size(trips)` chains, in order of first departure.

    A new vehicle starts only when none is waiting. None waits during a peak, so each link stays
    within one hollow, as the chain extraction of Gertsbakh and Gurevich (1977) requires.
    """
    events = sorted(
        event
        for index, trip in enumerate(trips)
        for event in ((trip.arrive, False, index), (trip.depart, True, index))
    )
    waiting: dict[str, deque[int]] = defaultdict(deque)
    upcoming: dict[tuple[str, str], deque[float]] = defaultdict(deque)
    for trip in sorted(trips, key=lambda trip: trip.depart):
        upcoming[trip.origin, trip.line].append(trip.depart)

    def best_match(trip: Trip, queue: deque[int]) -> int:
        lines = [trips[index].line for index in queue]
        if trip.line in lines:
            return lines.index(trip.line)
        needed = [next(iter(upcoming[trip.origin, line]), math.inf) for line in lines]
        return needed.index(max(needed))

    successors = {}
    for _, departs, index in events:
        trip = trips[index]
        if not departs:
            waiting[trip.destination].append(index)
            continue
        upcoming[trip.origin, trip.line].popleft()
        if queue := waiting[trip.origin]:
            place = -1 if rule is ChainRule.LIFO else 0
            if rule is ChainRule.HOLLOW:
                place = best_match(trip, queue)
            successors[queue[place]] = index
            del queue[place]
    chains = [[trips[index] for index in path] for path in follow_links(len(trips), successors)]
    return sorted(chains, key=lambda chain: chain[0].depart)


def follow_links(count: int, successors: Mapping[int, int]) -> list[list[int]]:
    """The paths that one-to-one links make of the numbers below `count`. Cycles are left out."""
    followers = set(successors.values())
    paths = [[first] for first in range(count) if first not in followers]
    for path in paths:
        while path[-1] in successors:
            path.append(successors[path[-1]])
    return paths
