"""The Linis graph has a vertex for each hollow of the period and an edge for each trip.

Each of its components has an f,g-Euler cycle: an order in which one vehicle can run all the
component's trips without waiting across a peak.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from snowroute.chains import Trip


class Hollow(NamedTuple):
    """A vertex of the Linis graph. Its k-th arrival comes no later than its k-th departure."""

    terminal: str  # its id
    arrivals: list[int]  # the trips that arrive, by their place among all trips, in order of time
    departures: list[int]  # the trips that leave, likewise


def linis_graph(trips: Sequence[Trip], period: int) -> list[Hollow]:
    """The hollows of a balanced timetable, each once, though it may span a period's end."""
    events = defaultdict(list)
    for index, trip in enumerate(trips):
        events[trip.destination].append((trip.arrive % period, False, index))
        events[trip.origin].append((trip.depart % period, True, index))
    hollows = []
    for terminal, own in events.items():
        own.sort()
        levels = list(accumulate(1 if departs else -1 for _, departs, _ in own))
        after_peak = levels.index(max(levels)) + 1
        hollow = Hollow(terminal, [], [])
        for _, departs, index in own[after_peak:] + own[:after_peak]:
            (hollow.departures if departs else hollow.arrivals).append(index)
            if len(hollow.departures) == len(hollow.arrivals):
                hollows.append(hollow)
                hollow = Hollow(terminal, [], [])
    return hollows


def euler_cycles(hollows: list[Hollow], count: int) -> list[list[int]]:
    """An f,g-Euler cycle for each component: link first in, first out, then glue the cycles.

    Within a hollow the next vehicle arrives before the last one leaves, so two that belong to
    different cycles can always trade departures, which makes one cycle of the two (Lemma 3).
    """
    successor = {a: d for h in hollows for a, d in zip(h.arrivals, h.departures, strict=True)}
    glued = DisjointSet(range(count))
    for trip, following in successor.items():
        glued.merge(trip, following)
    for hollow in hollows:
        last = hollow.arrivals[0]  # of the arrivals so far, the one that leaves last
        for arrival in hollow.arrivals[1:]:
            if glued.merge(last, arrival):
                successor[last], successor[arrival] = successor[arrival], successor[last]
            else:
                last = arrival
    cycles = [[min(subset)] for subset in glued.subsets()]
    for cycle in cycles:
        while successor[cycle[-1]] != cycle[0]:
            cycle.append(successor[cycle[-1]])
    return cycles
