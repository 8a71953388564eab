"""The time-space network of a day, with its garages, and the best flow through it.

A vehicle goes from a trip's end to another's start along lines of waiting: at the terminals, or in
a garage. Each line of service has lines of its own, and a vehicle that takes the common ones pays
for a change. A line of waiting cannot tell how long one vehicle has stood, so with a longest wait
each link outside a garage is an arc of its own.

The flow lets a vehicle come back to another garage than it left, and knows no limit on a block.
Where those rules apply, its totals are lower bounds.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.fleet.deadheads.connections import Connections, check_arc_count
from snowroute.fleet.linking.problem import LinkingProblem, Links, LinkScore
from snowroute.fleet.linking.simplex import Flow, least_cost_flow
from snowroute.fleet.shifts.links import NONE

STREET = -1  # in place of a garage, for an arc that vehicles of any may use
_PAIRS_AT_ONCE = 2_000_000
_ARCS_AT_ONCE = 8_000  # small parts are solved together, up to about so many


class BestFlow(NamedTuple):
    """The blocks that the best flow makes. Each is given the garage that it first leaves."""

    links: Links
    score: LinkScore  # of the flow, so no blocks have a better one
    reduced_costs: Ints  # of the arcs, with a vehicle at `TimeSpaceNetwork.vehicle_cost`


class _Arcs(NamedTuple):
    """Some arcs, by columns. Each is an array, or one value for them all."""

    tails: Any
    heads: Any
    seconds: Any = 0
    changes: Any = 0
    waiting: Any = 0
    moves: Any = 0
    garage: Any = STREET
    vehicles: Any = 0


class TimeSpaceNetwork:
    """Of n trips, node k is the start of trip k and node n + k its end.

    For each arc, `tails` and `heads` are its ends, `capacity` the most vehicles on it and `garage`
    the one that it belongs to. `vehicles`, `cost` and `changes` are what it adds to a `LinkScore`.
    """

    def __init__(self, problem: LinkingProblem) -> None:
        self.problem, self._size = problem, 2 * len(problem)
        self._nights = self._new_nodes(len(problem.capacity))
        self._mornings = self._new_nodes(len(problem.capacity))
        parts, count = [], 0
        for arcs in self._arcs():
            parts.append([column.astype(np.int32) for column in np.broadcast_arrays(*arcs)])
            count += len(parts[-1][0])
            check_arc_count(count)
        every = _Arcs(*(np.concatenate(column) for column in zip(*parts, strict=True)))
        self.tails, self.heads, self.garage = every.tails, every.heads, every.garage
        self.vehicles, self.changes = every.vehicles.astype(np.int64), every.changes
        self.cost = every.seconds + problem.change_cost * every.changes.astype(np.int64)
        self.capacity = np.where(self.vehicles, problem.capacity[self.garage], np.inf)
        self.vehicle_cost = 2 * len(problem) * int(self.cost.max()) + 1  # above any other total
        self._ties = every.changes, every.waiting, every.moves

    def best_flow(self) -> BestFlow | None:
        """None if no flow runs all trips: a garage is too small, or out of reach."""
        problem, count = self.problem, len(self.problem)
        supply = np.zeros(self._size, dtype=np.int64)
        supply[:count], supply[count : 2 * count] = -1, 1
        if parts := self._separate_parts():
            flow = self._flow_by_parts(parts, supply)
        else:
            aims = [self.vehicles * self.vehicle_cost + self.cost, *self._ties]
            flow = least_cost_flow(self.tails, self.heads, self.capacity, supply, aims)
        if flow is None:
            return None
        vehicles, cost, changes, waiting = (
            int(flow.amounts @ column) for column in (self.vehicles, self.cost, *self._ties[:2])
        )
        score = LinkScore(vehicles, cost, changes, waiting - int(problem.arrays.duration.sum()))
        return BestFlow(self._links(flow.amounts), score, flow.reduced_costs)

    def _at_edge_of_day(self, nodes: Ints) -> Flags:
        """Whether each node is a garage's night or morning."""
        return (nodes >= self._nights[0]) & (nodes <= self._mornings[-1])

    def _separate_parts(self) -> list[Ints]:
        """Sets of arcs that meet only at night, and each in one garage; none if there are no such.

        Without deadheads each terminal is one. The solver's time grows with the square of a part.
        """
        starts, ends = self._at_edge_of_day(self.tails), self._at_edge_of_day(self.heads)
        inner = ~(starts | ends)
        edges = np.ones(inner.sum(), dtype=bool), (self.tails[inner], self.heads[inner])
        _, label = connected_components(coo_array(edges, (self._size,) * 2), directed=False)
        part, housed = label[np.where(starts, self.heads, self.tails)], starts ^ ends
        homes = np.unique(part[housed] * len(self._nights) + self.garage[housed])
        if (np.diff(homes // len(self._nights)) == 0).any():
            return []
        arcs = np.flatnonzero(~self.vehicles.astype(bool))
        batch = (np.cumsum(np.bincount(part[arcs])) // _ARCS_AT_ONCE)[part[arcs]]
        # A trip's end with no arc at all is in no part, so leave that to the whole network.
        touched = np.union1d(self.tails, self.heads)
        if np.searchsorted(touched, self._nights[0]) < self._nights[0]:
            return []
        return [arcs[batch == number] for number in np.unique(batch)]

    def _flow_by_parts(self, parts: list[Ints], supply: Ints) -> Flow | None:
        """Each part takes as few vehicles as it can, so if a garage overflows, it must."""
        leaves, hub = self._at_edge_of_day(self.tails) & (self.vehicles == 0), self._nights[0]
        aims = [leaves * self.vehicle_cost + self.cost, *self._ties]
        ends = np.array([self.tails, self.heads])
        ends[self._at_edge_of_day(ends)] = hub
        amounts = np.zeros(len(self.tails), dtype=np.int64)
        for arcs in parts:
            nodes, own = np.unique(ends[:, arcs], return_inverse=True)
            given = supply[nodes] - (nodes == hub) * supply[nodes].sum()
            tails, heads = own.reshape(2, -1)
            flow = least_cost_flow(
                tails, heads, self.capacity[arcs], given, [a[arcs] for a in aims]
            )
            if flow is None:
                return None
            amounts[arcs] = flow.amounts
        based = np.bincount(self.garage[leaves], amounts[leaves], len(self._nights))
        amounts[self.vehicles > 0] = based
        return Flow(amounts, 0 * amounts) if (based <= self.problem.capacity).all() else None

    def _new_nodes(self, count: int) -> Ints:
        self._size += count
        return np.arange(self._size - count, self._size)

    def _arcs(self) -> Iterator[_Arcs]:
        problem = self.problem
        everything = np.arange(len(problem))
        # Waiting is counted as the time outside a garage, less the deadheads and the trips.
        for garage, (night, morning) in enumerate(zip(self._nights, self._mornings, strict=True)):
            yield _Arcs([night], morning, garage=garage, vehicles=1)
            yield self._pull_outs(garage, morning, everything)
            yield self._pull_ins(garage, night, everything, 0)
        allowed = np.flatnonzero(problem.allowed_next != NONE)
        yield self._single_links(allowed, problem.allowed_next[allowed])
        for pool in np.unique(problem.pool):
            own = np.flatnonzero(problem.pool == pool)
            if problem.rules.max_wait < np.inf:
                yield from self._short_waits(own)
            for arriving, leaving, change in self._layers(own):
                if problem.rules.max_wait == np.inf:
                    yield from self._at_terminals(arriving, leaving, change)
                for garage in range(len(problem.capacity)) if problem.visits_garages else ():
                    yield from self._in_garage(garage, arriving, leaving, change)

    def _layers(self, trips: Ints) -> Iterator[tuple[Ints, Ints, int]]:
        """The trips that end and that start on each line, and then all, at the cost of a change."""
        last, first = self.problem.last_line[trips], self.problem.first_line[trips]
        for line in np.intersect1d(last, first):
            yield trips[last == line], trips[first == line], 0
        if len(np.union1d(last, first)) > 1:
            yield trips, trips, 1

    def _pull_outs(self, garage: int, nodes: Ints, trips: Ints) -> _Arcs:
        problem = self.problem
        able = np.isfinite(problem.out[garage, trips])
        nodes, trips = np.broadcast_to(nodes, able.shape)[able], trips[able]
        return _Arcs(nodes, trips, problem.out[garage, trips], 0, -problem.depart[trips], 0, garage)

    def _pull_ins(self, garage: int, nodes: Ints, trips: Ints, change: int) -> _Arcs:
        problem = self.problem
        able = np.isfinite(problem.back[garage, trips])
        nodes, trips = np.broadcast_to(nodes, able.shape)[able], trips[able]
        seconds, arrive = problem.back[garage, trips], problem.arrive[trips]
        return _Arcs(len(problem) + trips, nodes, seconds, change, arrive, 0, garage)

    def _in_garage(
        self, garage: int, arriving: Ints, leaving: Ints, change: int
    ) -> Iterator[_Arcs]:
        problem = self.problem
        leaving = leaving[np.isfinite(problem.out[garage, leaving])]
        pull_out = problem.depart[leaving] - problem.out[garage, leaving]
        free = problem.ready[arriving] + problem.back[garage, arriving] + problem.rules.garage_stay
        in_time = free <= pull_out.max(initial=-np.inf)
        arriving, free = arriving[in_time], free[in_time]
        # One node serves each run of pull-ins and the pull-outs that follow it.
        times = np.unique(pull_out)
        opens, entry = np.unique(times[np.searchsorted(times, free)], return_inverse=True)
        nodes, exit_ = self._new_nodes(len(opens)), np.searchsorted(opens, pull_out, "right") - 1
        yield self._pull_ins(garage, nodes[entry], arriving, change)
        yield self._pull_outs(garage, nodes[exit_[exit_ >= 0]], leaving[exit_ >= 0])
        yield _Arcs(nodes[:-1], nodes[1:], garage=garage)

    def _at_terminals(self, arriving: Ints, leaving: Ints, change: int) -> Iterator[_Arcs]:
        problem, trips = self.problem, np.union1d(arriving, leaving)
        ways = Connections(problem.arrays, trips, problem.depart[trips], problem.ready[trips], None)
        events = len(ways.terminal)
        nodes, inner = self._new_nodes(events), (ways.tails < events) & (ways.heads < events)
        ends = nodes[ways.arrival_node[np.searchsorted(trips, arriving)]]
        yield _Arcs(len(problem) + arriving, ends, changes=change)
        yield _Arcs(nodes[ways.departure_node[np.searchsorted(trips, leaving)]], leaving)
        tails, heads, seconds = ways.tails[inner], ways.heads[inner], ways.seconds[inner]
        yield _Arcs(nodes[tails], nodes[heads], seconds, 0, -seconds, ways.is_deadhead()[inner])

    def _short_waits(self, trips: Ints) -> Iterator[_Arcs]:
        problem, travel = self.problem, self.problem.arrays.travel
        trips = trips[np.argsort(problem.ready[trips], kind="stable")]
        farthest = 0 if travel is None else travel[np.isfinite(travel)].max()
        depart = problem.depart[trips]
        for some in np.array_split(trips, len(trips) ** 2 // _PAIRS_AT_ONCE + 1):
            soonest, last = problem.ready[some].min(), problem.ready[some].max()
            near = trips[(soonest <= depart) & (depart <= last + farthest + problem.rules.max_wait)]
            rows, columns = np.nonzero(np.isfinite(problem.direct(some[:, None], near)))
            yield self._single_links(some[rows], near[columns])

    def _single_links(self, first: Ints, second: Ints) -> _Arcs:
        problem = self.problem
        seconds: Floats = problem.direct(first, second)
        able: Flags = np.isfinite(seconds)
        first, second, seconds = first[able], second[able], seconds[able]
        changes = problem.last_line[first] != problem.first_line[second]
        moves = problem.arrays.destination[first] != problem.arrays.origin[second]
        return _Arcs(len(problem) + first, second, seconds, changes, -seconds, moves)

    def _links(self, amounts: Ints) -> Links:
        """Follow each vehicle through the flow. The one that came first leaves first."""
        problem, count = self.problem, len(self.problem)
        used = np.flatnonzero(amounts * (1 - self.vehicles))
        # Last in each node's list, and so taken first, is the arc that ends a wait.
        goes_on = (self.heads[used] >= count).astype(int) + (self.heads == self.tails + 1)[used]
        used = used[np.argsort(-goes_on, kind="stable")]
        onward: dict[int, list[list[int]]] = {}
        columns = self.tails, self.heads, self.garage, amounts
        for tail, *arc in zip(*(column[used].tolist() for column in columns), strict=True):
            onward.setdefault(tail, []).append(arc)
        following, by_garage = np.full(count, NONE), np.zeros(count, dtype=bool)
        home, nights = np.zeros(count, dtype=int), set(self._nights.tolist())
        for trip in np.argsort(problem.ready, kind="stable").tolist():
            node = count + trip
            while node >= count and node not in nights:
                arcs = onward[node]
                node, garage, left = arcs[-1]
                arcs[-1][2] -= 1
                if left == 1:
                    arcs.pop()
            if node < count:
                following[trip], by_garage[trip] = node, garage != STREET
        leaves = used[(self.heads[used] < count) & (self.garage[used] != STREET)]
        home[self.heads[leaves]] = self.garage[leaves]
        for trip in np.argsort(problem.depart).tolist():
            if following[trip] != NONE:
                home[following[trip]] = home[trip]
        if problem.rules.max_metres == np.inf:  # a garage next door is no reason to go in
            by_garage &= np.isinf(problem.direct(np.arange(count), following))
        return Links(following, by_garage, home)
