"""The junction graph with the span of time in which a truck can make each move."""

import heapq
from dataclasses import dataclass

import numpy as np

from snowroute.routing.bounds.junctions import (
    JunctionGraph,
    JunctionMoves,
    distances,
    joined,
    quickest,
)
from snowroute.routing.bounds.work_clock import WorkClock
from snowroute.routing.model.problem import TOLERANCE, Problem
from snowroute.routing.model.records import Array, Record, RecordArray, integer, real


class TimedMove(Record):
    """A deadhead move, or the service of an orientation."""

    tail = integer()
    head = integer()
    length = real()  # it takes this times its kind's `slowdown`, in seconds
    start = real()  # the first second at which a truck can be at its tail
    arrive = real()  # and at its head
    end = real()  # the last second at which it may end


class TimedMoves(TimedMove, RecordArray[TimedMove]):
    """An array of timed moves."""


@dataclass(frozen=True)
class TimedGraph:
    """What the linear program is built on."""

    count: int  # of junctions
    roads: TimedMoves
    service: TimedMoves  # by orientation
    kinds: Array  # by orientation: its row of `slowdown`
    slowdown: Array  # by kind and period; the last row is that of deadhead
    depots: Array  # junctions
    stores: Array


def timed_graph(problem: Problem, graph: JunctionGraph, clock: WorkClock) -> TimedGraph | None:
    """None if a task cannot be served in time, in which case there is no solution to bound."""
    ways = quickest(joined(graph.roads, graph.service))
    arrivals = _arrivals(graph.count, ways, graph.depots, 0.0, clock.period)
    leave_by = _last_departures(graph, ways, clock)

    def timed(
        moves: JunctionMoves, slowdown: Array, due: Array | float
    ) -> tuple[TimedMoves, Array]:
        start, end = arrivals[moves.tails], np.minimum(leave_by[moves.heads], due)
        columns = {"length": moves.lengths(slowdown), "arrive": arrivals[moves.heads], "end": end}
        records = TimedMoves.new(
            len(end), tail=moves.tails, head=moves.heads, start=start, **columns
        )
        return records, np.isfinite(start) & (start + moves.fastest <= end)

    due = np.inf if problem.last_departure else problem.tasks.due.repeat(2) + 2 * TOLERANCE
    service, possible = timed(graph.service, graph.slowdown[graph.kinds], due)
    if not possible.reshape(-1, 2).any(axis=1).all():
        return None
    every = np.arange(len(service))
    chosen = np.where(possible, every, every ^ 1)
    roads, usable = timed(graph.roads, graph.slowdown[-1:], np.inf)
    return TimedGraph(
        graph.count,
        roads[usable],
        service[chosen],
        graph.kinds[chosen],
        graph.slowdown,
        graph.depots,
        graph.stores,
    )


def _last_departures(graph: JunctionGraph, ways: JunctionMoves, clock: WorkClock) -> Array:
    """By junction: the last second at which a truck can leave it and be back in time."""
    if np.isinf(clock.limit):
        return np.full(graph.count, np.inf)
    # With time running backwards. The storm's last period, which has no end, then has no start.
    end = len(clock.pace) * clock.period
    return end - _arrivals(
        graph.count, ways.turned(), graph.depots, end - clock.limit, clock.period
    )


def _arrivals(
    count: int, ways: JunctionMoves, sources: Array, depart: float, period: float
) -> Array:
    """By junction: no truck that leaves a source at `depart` is there sooner.

    A way may stand for several roads, so it takes the least time of the periods that it may span.
    """
    if ways.seconds.shape[1] == 1:
        return depart + distances(count, ways, sources)
    order = np.argsort(ways.tails, kind="stable")
    first = np.searchsorted(ways.tails[order], np.arange(count + 1)).tolist()
    heads, seconds = (
        ways.heads[order].tolist(),
        (ways.fixed[:, None] + ways.seconds)[order].tolist(),
    )
    last, arrivals = ways.seconds.shape[1] - 1, [np.inf] * count
    queue = [(depart, source) for source in sources.tolist()]
    while queue:
        clock, junction = heapq.heappop(queue)
        if arrivals[junction] <= clock:
            continue
        arrivals[junction], now = clock, min(int(max(clock, 0.0) / period), last)
        for way in range(first[junction], first[junction + 1]):
            index, least = now, seconds[way][now]
            arrival = clock + least
            while index < last and arrival > (index + 1) * period:
                index += 1
                least = min(least, seconds[way][index])
                arrival = max(clock + least, index * period)
            heapq.heappush(queue, (arrival, heads[way]))
    return np.array(arrivals)
