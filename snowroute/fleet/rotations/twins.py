"""The fewest vehicles for a timetable that repeats, in groups of twins.

An Euler cycle of the Linis graph, laid out in time, is a master chain. It lasts some whole number
of periods, and as many twin vehicles run it, each a period behind the last.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from scipy.cluster.hierarchy import DisjointSet

from snowroute.chains import Chain, Trip
from snowroute.common.phrases import listed
from snowroute.errors import NoPlanError
from snowroute.fleet.covers import smallest_cover
from snowroute.fleet.rotations.linis_graph import Hollow, euler_cycles, linis_graph

_listed = partial(listed, most=40)


@dataclass(frozen=True)
class Rotations:
    """The blocks of a timetable that repeats, in groups whose vehicles run them in turn."""

    groups: list[list[Chain]]  # each master chain, cut into a block a period; a block may be empty
    core: list[str]  # the terminals at which an extra vehicle joins rotations
    core_is_smallest: bool  # proven: no fewer such terminals would do


def rotate(
    trips: Sequence[Trip], period: int, *, twins: bool = False, centre: Collection[str] = ()
) -> Rotations:
    """The fewest vehicles for balanced trips that repeat every `period` seconds.

    With `twins` they form one group. With a `centre`, each group passes one of its terminals.
    """
    hollows = linis_graph(trips, period)
    core, smallest = (
        _core_set(hollows, len(trips), centre, twins) if twins or centre else ([], True)
    )
    real, trips = len(trips), list(trips)
    if core:
        trips += [_dummy_trip(terminal, hollows, trips, period) for terminal in core]
        hollows = linis_graph(trips, period)
    cycles = euler_cycles(hollows, len(trips))
    groups = [_twin_blocks(cycle, trips, real, period) for cycle in cycles]
    return Rotations(sorted(groups, key=len, reverse=True), core, smallest)


def twin_blocks(cycle: Chain, period: int) -> list[Chain]:
    """The blocks of the twins that run these trips and deadheads in turn."""
    return _twin_blocks(list(range(len(cycle))), cycle, len(cycle), period)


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
        if joined.n_subsets == 1 and (twins or central):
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
