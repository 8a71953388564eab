"""Rotations for a timetable that repeats (Gertsbakh and Gurevich, "Homogeneous optimal fleet").

The Linis graph has a vertex for each hollow of the period and an edge for each trip. Each of its
components has an f,g-Euler cycle. Laid out in time, that is the master chain: it lasts some whole
number of periods, and as many twin vehicles run it, each a period behind the last.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from snowroute.chains import Chain, DeficitFunction, Trip
from snowroute.common.phrases import listed
from snowroute.errors import InputError, NoPlanError
from snowroute.fleet.covers import smallest_cover
from snowroute.fleet.deadheads.times import DeadheadTimes

_listed = partial(listed, most=40)


class Hollow(NamedTuple):
    """A vertex of the Linis graph. Its k-th arrival comes no later than its k-th departure."""

    terminal: str
    arrivals: list[int]  # trips, in order of time
    departures: list[int]


@dataclass(frozen=True)
class Rotations:
    groups: list[list[Chain]]  # each master chain, cut into a block a period; a block may be empty
    core: list[str]  # the terminals at which an extra vehicle joins rotations
    core_is_smallest: bool


def rotate(
    trips: Sequence[Trip], period: int, *, twins: bool = False, centre: Collection[str] = ()
) -> Rotations:
    """The fewest vehicles: in one group with `twins`, or in groups that each pass the `centre`."""
    hollows = linis_graph(trips, period)
    core, smallest = (
        _core_set(hollows, len(trips), centre, twins) if twins or centre else ([], True)
    )
    real, trips = len(trips), list(trips)
    if core:
        trips += [_dummy_trip(terminal, hollows, trips, period) for terminal in core]
        hollows = linis_graph(trips, period)
    cycles = _euler_cycles(hollows, len(trips))
    groups = [_twin_blocks(cycle, trips, real, period) for cycle in cycles]
    return Rotations(sorted(groups, key=len, reverse=True), core, smallest)


def joining_deadheads(
    trips: Sequence[Trip], times: DeadheadTimes, period: int, centre: Collection[str]
) -> list[Trip]:
    """Round trips that join the graph of terminals, or each of its parts to the centre.

    The nearest terminals are joined first, and the vehicle goes when most stand idle.
    """
    parts = DisjointSet(times.terminals)
    for one, other in (*((t.origin, t.destination) for t in trips), *pairwise(centre)):
        parts.merge(one, other)
    added: list[Trip] = []
    there_and_back = times.seconds + times.seconds.T
    for pair in np.argsort(there_and_back, axis=None, kind="stable"):
        if parts.n_subsets == 1 or np.isinf(there_and_back.flat[pair]):
            break
        one, other = (times.terminals[k] for k in divmod(pair, len(times.terminals)))
        if parts.merge(one, other):
            idle = DeficitFunction(
                [trip.depart % period for trip in trips if trip.origin == one],
                [trip.arrive % period for trip in trips if trip.destination == one],
            )
            added += times.legs(one, other, min(idle.times, key=idle.at))
            # Even across the street the round takes time, or it would need no vehicle.
            added += times.legs(other, one, added[-1].arrive + 1)
    return added


def require_balance(trips: Iterable[Trip], had_deadheads: bool, labels: Mapping[str, str]) -> None:
    """Refuse trips that would pile vehicles up at some terminals, period after period."""
    gain: Counter[str] = Counter()
    for trip in trips:
        gain[labels.get(trip.destination, trip.destination)] += 1
        gain[labels.get(trip.origin, trip.origin)] -= 1
    spare, short = +gain, -gain
    if not spare:
        return
    moves = Counter(zip(sorted(spare.elements()), sorted(short.elements()), strict=True))
    fix = (
        "The deadhead times given do not join these terminals; add the missing ones."
        if had_deadheads
        else "Add them as trips, or give deadhead times, and the best ones are put in."
    )
    raise InputError(
        "The timetable cannot repeat, for it is unbalanced. In each period more vehicles arrive "
        f"than leave at {_listed(f'{name} ({n})' for name, n in spare.most_common())}, and more "
        f"leave than arrive at {_listed(f'{name} ({n})' for name, n in short.most_common())}. "
        "These deadheads would balance it: "
        f"{_listed(f'{n} from {a} to {b}' for (a, b), n in moves.most_common())}. {fix}"
    )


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


def _euler_cycles(hollows: list[Hollow], count: int) -> list[list[int]]:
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


def _twin_blocks(cycle: list[int], trips: Sequence[Trip], real: int, period: int) -> list[Chain]:
    """Lay the cycle out in time, and cut it into the work of successive periods.

    A trip keeps its timetabled times unless it follows one of a later period. A deadhead stays
    with the trip before it. Trips from number `real` on are dummies.
    """
    service = {index for index in cycle if index < real and trips[index].kind == "service"}
    first = cycle.index(min(service, key=lambda index: (trips[index].depart, index)))
    start = trips[cycle[first]].depart
    blocks: dict[int, Chain] = defaultdict(list)
    now, lap = start, 0
    for index in cycle[first:] + cycle[:first]:
        trip = trips[index]
        depart = now + (trip.depart - now) % period
        now = depart + trip.duration
        if index in service:
            lap = max(lap, (depart - trip.depart) // period)
        if index < real:
            blocks[lap].append(
                replace(trip, depart=depart - lap * period, arrive=now - lap * period)
            )
    return [blocks[lap] for lap in range(math.ceil((now - start) / period))]


def _dummy_trip(terminal: str, hollows: list[Hollow], trips: Sequence[Trip], period: int) -> Trip:
    """A stay through one peak. It costs a vehicle, and leaves the terminal a single hollow."""
    first, second, *_ = (hollow for hollow in hollows if hollow.terminal == terminal)
    start = trips[first.departures[-1]].depart
    length = (trips[second.arrivals[0]].arrive - start) % period
    return Trip("", terminal, start, terminal, start + length)


def _core_set(
    hollows: list[Hollow], count: int, centre: Collection[str], twins: bool
) -> tuple[list[str], bool]:
    """The fewest terminals whose dummy trips join all components, or join each to the centre.

    Whatever is still apart needs a dummy at one of the terminals that it shares with the rest, so
    such demands are added until the smallest cover of them joins everything.
    """
    linked = DisjointSet(range(count))
    for hollow in hollows:
        for trip in hollow.arrivals + hollow.departures:
            linked.merge(hollow.arrivals[0], trip)
    passing: dict[str, set[int]] = defaultdict(set)
    for hollow in hollows:
        passing[hollow.terminal].add(linked[hollow.arrivals[0]])
    central = {part for terminal in centre for part in passing.get(terminal, ()) if not twins}

    demands: set[frozenset[str]] = set()
    while True:
        core, smallest = smallest_cover(demands)
        joined = DisjointSet(sorted(set().union(*passing.values())))
        for parts in (central, *(passing[terminal] for terminal in core)):
            for part in parts:
                joined.merge(min(parts), part)
        if joined.n_subsets == 1:
            return sorted(core), smallest
        for group in joined.subsets():
            shared = frozenset(t for t, parts in passing.items() if parts & group and parts - group)
            if shared:
                demands.add(shared)
            elif not group & central:
                apart = _listed(sorted(t for t, parts in passing.items() if parts & group))
                aim = "One group of twins" if twins else "Sending every vehicle past the centre"
                raise NoPlanError(
                    f"{aim} is impossible: no trip joins {apart} to the other terminals. "
                    "Schedule those routes on their own, or allow deadheads between them."
                )
