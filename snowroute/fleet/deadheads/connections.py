"""The network of all ways from an arrival to a departure, and its exact solution for fixed times.

Each terminal has a line of arrival times and a line of departure times, along which vehicles
wait. An arc joins an arrival to the first departure that it can reach at each terminal, unless
the next arrival reaches that one too. Vehicles are counted where they leave the garage or, in a
periodic timetable, where they pass from one period to the next.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from snowroute.chains import Trip
from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.errors import InputError
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.deadheads.flow import cheapest_flow
from snowroute.fleet.deadheads.times import DeadheadTimes

MAX_ARCS = 20_000_000  # a larger network is refused, to spare the memory

_Arcs = tuple[Ints, Ints, Ints | int, Ints | int]  # tails, heads, vehicles, deadhead seconds


def check_arc_count(count: int) -> None:
    """Refuse a network that has grown to more arcs than the limit."""
    if count > MAX_ARCS:
        raise InputError(
            f"This timetable has more than {MAX_ARCS:,} possible deadheads. Join nearby "
            "stops with --terminals, or take some routes at a time with --route."
        )


@dataclass(frozen=True)
class _Lines:
    """Events in order of terminal and time; those that coincide share a node."""

    node_of: Ints
    terminal: Ints
    time: Floats
    first_node: int

    @classmethod
    def of(cls, terminal: Ints, time: Floats, first_node: int) -> "_Lines":
        events, node_of = np.unique(np.column_stack([terminal, time]), axis=0, return_inverse=True)
        return cls(node_of.ravel() + first_node, events[:, 0].astype(int), events[:, 1], first_node)

    def by_terminal(self) -> dict[int, tuple[Ints, Floats]]:
        places = np.split(np.arange(len(self.time)), np.flatnonzero(np.diff(self.terminal)) + 1)
        return {int(self.terminal[p[0]]): (p + self.first_node, self.time[p]) for p in places}


class Connections:
    """The network for the trips `which` (a trip may come several times) at the times given.

    It has `size` nodes. For each trip, `departure_node` and `arrival_node` are its ends, and
    `under_way` is how many vehicles are on it as a period ends. For each arc, `tails` and `heads`
    are its ends, `vehicles` is what a unit of flow on it adds to the fleet, and `seconds` is its
    deadhead time.
    """

    def __init__(
        self, trips: TripArrays, which: Ints, depart: Floats, arrive: Floats, period: int | None
    ) -> None:
        self._travel, self._period = trips.travel, period
        self.under_way = np.zeros(len(which), dtype=int)  # vehicles on each trip as a period ends
        if period:
            self.under_way = (arrive // period - depart // period).astype(int)
            depart, arrive = depart % period, arrive % period
        self._arrivals = _Lines.of(trips.destination[which], arrive, 0)
        self._departures = _Lines.of(trips.origin[which], depart, len(self._arrivals.time))
        self.arrival_node, self.departure_node = self._arrivals.node_of, self._departures.node_of
        self.terminal = np.concatenate([self._arrivals.terminal, self._departures.terminal])
        self.size = len(self.terminal) + 2 * len(trips.terminals)

        parts, count = [], 0
        for tails, heads, vehicles, seconds in self._arcs():
            parts.append(np.broadcast_arrays(tails, heads, vehicles, seconds))
            count += len(tails)
            check_arc_count(count)
        self.tails, self.heads, self.vehicles, self.seconds = (
            np.concatenate(column) for column in zip(*parts, strict=True)
        )

    def _arcs(self) -> Iterator[_Arcs]:
        spare = len(self.terminal)  # nodes from here on stand for the garage, or a period's ends
        for there, (nodes, times) in self._departures.by_terminal().items():
            yield nodes[:-1], nodes[1:], 0, 0
            if self._period:
                way_round = np.array(
                    [nodes[-1], spare + 2 * there, spare + 2 * there + 1, nodes[0]]
                )
                yield way_round[:-1], way_round[1:], np.array([0, 1, 0]), 0
            else:
                yield np.array([spare]), nodes[:1], 1, 0
            yield self._arcs_into(there, nodes, times)
        for nodes, _ in self._arrivals.by_terminal().values():
            yield nodes[:-1], nodes[1:], 0, 0
            if not self._period:
                yield nodes[-1:], np.array([spare]), 0, 0

    def _arcs_into(self, there: int, departures: Ints, times: Floats) -> _Arcs:
        here = self._arrivals.terminal
        if self._travel is None:
            seconds = np.where(here == there, 0, np.inf)
        else:
            seconds = self._travel[here, there]
        arrivals = np.flatnonzero(np.isfinite(seconds))
        ready = (self._arrivals.time + seconds)[arrivals]
        laps, ready = np.divmod(ready, self._period) if self._period else (0 * ready, ready)
        place = laps.astype(int) * len(times) + np.searchsorted(times, ready)
        keep = (np.diff(place, append=-1) != 0) | (np.diff(here[arrivals], append=-1) != 0)
        if not self._period:
            keep &= place < len(times)
        periods, place = np.divmod(place[keep], len(times))
        return arrivals[keep], departures[place], periods, seconds[arrivals[keep]].astype(int)

    def is_deadhead(self) -> Flags:
        """For each arc, whether it leads from one terminal to another."""
        events = len(self.terminal)
        inner = (self.tails < events) & (self.heads < events)
        inner[inner] = self.terminal[self.tails[inner]] != self.terminal[self.heads[inner]]
        return inner

    def flow(self, costs: Floats) -> Ints | None:
        """The vehicles on each arc in the cheapest way to run every trip, given each arc's cost.

        None if a periodic timetable cannot be balanced.
        """
        supply = np.bincount(self.arrival_node, minlength=self.size)
        supply -= np.bincount(self.departure_node, minlength=self.size)
        return cheapest_flow(self.tails, self.heads, costs, supply)

    def arrival_time(self, node: int) -> int:
        """The time of an arrival's node, in seconds; within the period, if there is one."""
        return int(self._arrivals.time[node])


def fewest_vehicles(trips: TripArrays, depart: Floats, arrive: Floats, period: int | None) -> int:
    """The exact fleet for these times, even if some trips arrive before they depart."""
    network = Connections(trips, np.arange(len(trips)), depart, arrive, period)
    flow = network.flow(network.vehicles.astype(float))
    return 0 if flow is None else int(flow @ network.vehicles + network.under_way.sum())


def best_deadheads(
    trips: Sequence[Trip],
    times: DeadheadTimes,
    period: int | None = None,
    vehicle_worth: float | None = None,
) -> list[Trip]:
    """The deadheads that give the fewest vehicles, and then the least deadhead time.

    With `vehicle_worth`, saving a vehicle justifies no more than that many deadhead seconds.
    In a periodic timetable that no deadheads can balance, there are none.
    """
    arrays = TripArrays.of(trips, times)
    everything = np.arange(len(trips))
    network = Connections(
        arrays, everything, arrays.depart, arrays.depart + arrays.duration, period
    )
    moves = network.is_deadhead()
    # A move across the street takes no time, but staying is better still.
    seconds = np.maximum(network.seconds, moves)
    vehicle_cost = float(len(trips) * seconds.max() + 1)
    if vehicle_worth is not None:
        vehicle_cost = min(vehicle_cost, math.floor(vehicle_worth) + 0.5)
    flow = network.flow(network.vehicles * vehicle_cost + seconds)
    if flow is None:
        return []
    deadheads = []
    for arc in np.flatnonzero(moves & (flow > 0)):
        tail, head = network.tails[arc], network.heads[arc]
        origin, destination = (arrays.terminals[network.terminal[end]] for end in (tail, head))
        deadheads += times.legs(origin, destination, network.arrival_time(tail)) * flow[arc].item()
    return deadheads
