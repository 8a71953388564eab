"""The linear program of the bound: round trips, with the work clock as a flow along them.

Each junction is left as often as it is entered, and the clocks of the trucks that leave it add up
to at least those that enter. Every traversal ends between its move's soonest and latest clock, so
it is a mix of a traversal at each of the two, and those are the columns. A truck that goes far out
thus has little clock left to serve with, and more trucks must come.

The storm may be cut into stages, each with a copy of the graph and its own speeds. A truck passes
to the next copy when the clock shows the stage's end. One that is then in mid-road counts as two
parts of a truck: one drives that road in the earlier stage, and the other in the later.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from snowroute.common import milp
from snowroute.routing.bounds.timed import TimedGraph, TimedMoves
from snowroute.routing.bounds.work_clock import WorkClock
from snowroute.routing.model.records import Array

_UNIT = 1_000.0  # seconds, so that clocks and counts of traversals are of a size


class FlowOptimum(NamedTuple):
    """A solution of the program."""

    cost: float
    traversals: Array  # by road
    reduced_costs: Array  # by road


class ClockFlow:
    """The program for one graph. With one stage, its cost is the length of deadhead. With more,
    it is the seconds that trucks are out."""

    def __init__(
        self,
        graph: TimedGraph,
        clock: WorkClock,
        abreast: Array,
        breaks: Sequence[int] = (),
        deadhead: float = 0.0,
    ) -> None:
        """`abreast` is each task's trucks, and `breaks` are the periods that start a new stage.

        `deadhead` is a length known to be driven, which need not all show on a shrunk graph.
        """
        self._graph, self._clock = graph, clock
        self._entries: list[tuple[Array, Array, Array]] = []
        self._costs: list[Array] = []
        self._width, self._staged = 0, bool(breaks)
        self._road_columns: list[tuple[Array, Array]] = []
        stages = len(breaks) + 1
        # Rows: balance and clock by stage and junction, then depots, trucks, deadhead and tasks.
        self._first_depot = 2 * stages * graph.count
        self._trucks_row = self._first_depot + len(graph.depots)
        self._first_task = self._trucks_row + 2
        service, kinds, needs, amounts = _jobs(graph, abreast)
        for stage, (first, last) in enumerate(pairwise([0, *breaks, len(clock.pace)])):
            self._add_stage(stage, slice(first, last), service, kinds, needs)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), (self._first_task + len(amounts), self._width))
        least = np.concatenate([np.zeros(self._trucks_row + 1), [deadhead / _UNIT], amounts])
        most = np.concatenate([np.zeros(self._trucks_row), [np.inf, np.inf], amounts])
        if np.isinf(clock.limit):
            least[graph.count : 2 * graph.count], most[graph.count : 2 * graph.count] = -np.inf, np.inf
        self._program = milp.LinearProgram("bound", np.concatenate(self._costs), np.inf)
        self._program.add_rows(matrix, least, most)
        self._first_cut = matrix.shape[0]
        roads, columns = map(np.concatenate, zip(*self._road_columns, strict=True))
        shape = (len(graph.roads), self._width)
        self._by_road = sparse.csr_array((np.ones(len(roads)), (roads, columns)), shape)

    def _add(self, cost: Array | float, *entries: tuple[Array | int, Array | float]) -> Array:
        """Columns with these costs, and a row and a value in each of `entries`. Gives their numbers."""
        count = len(np.atleast_1d(entries[0][0]))
        columns = self._width + np.arange(count)
        self._width += count
        self._costs.append(np.full(count, cost, float))
        self._entries += [(np.full(count, row), columns, np.full(count, value, float)) for row, value in entries]
        return columns

    def _add_stage(
        self, stage: int, periods: slice, service: TimedMoves, kinds: Array, needs: Array
    ) -> None:
        graph, clock = self._graph, self._clock
        balance = 2 * stage * graph.count
        clocks, is_last = balance + graph.count, periods.stop == len(clock.pace)
        times = clock.period * np.arange(periods.start, periods.stop)
        times = np.append(times, clock.limit if is_last else clock.period * periods.stop)
        timed = np.isfinite(clock.limit)
        shown = clock.at(times) / _UNIT if timed else 0 * np.isfinite(times)
        rates = clock.rates(graph.slowdown, periods) / _UNIT

        def traverse(moves: TimedMoves, work: Array, cost: Array, row: Array, value: Array) -> list[tuple[Array, Array]]:
            usable = (moves.start <= times[-1]) & (moves.end >= times[0])
            between = moves.tail != moves.head
            work = np.where(between, work.clip(max=shown[-1] - shown[0]), work)
            start, arrive, end = (clock.at(each.clip(times[0], times[-1] if timed else 0)) / _UNIT for each in (moves.start, moves.arrive, moves.end))
            soonest = np.maximum(start + work, arrive).clip(max=shown[-1])
            latest = np.maximum(end, soonest)
            made = []
            for ends, chosen in ((soonest, usable), (latest, usable & between & (latest > soonest))):
                each, own = np.flatnonzero(chosen), moves[chosen]
                columns = self._add(
                    cost[each],
                    (balance + own.tail, 1.0),
                    (balance + own.head, -1.0),
                    (clocks + own.tail, (ends - work)[each]),
                    (clocks + own.head, -ends[each]),
                    (row[each], value[each]),
                )
                made.append((each, columns))
            return made

        roads, counted = graph.roads, self._trucks_row + 1
        price = _UNIT / clock.pace[periods].max() * self._staged  # seconds for a unit of work
        work = roads.length * rates[-1]
        cost = work * price if self._staged else roads.length
        self._road_columns += traverse(roads, work, cost, np.full(len(roads), counted), roads.length / _UNIT)
        work = service.length * rates[kinds]
        traverse(service, work, work * price, self._first_task + needs, np.ones(len(service)))
        junctions = np.arange(graph.count)
        self._add(price, (clocks + junctions, -1.0), (counted, 1 / (rates[-1] * _UNIT)))
        depots, depot_rows = graph.depots, self._first_depot + np.arange(len(graph.depots))
        if stage == 0:
            self._add(0.0, (balance + depots, -1.0), (depot_rows, 1.0), (self._trucks_row, 1.0))
        # What the stage's time exceeds the price of its work by, up to each period's end.
        extra = ((times - times[0]) - price * (shown - shown[0])).clip(min=0) if self._staged else 0 * shown
        for ends, more in zip(shown, extra, strict=True):
            self._add(more, (balance + depots, 1.0), (clocks + depots, ends), (depot_rows, -1.0))
        if not is_last:
            after = 2 * graph.count
            self._add(
                extra[-1],
                (balance + junctions, 1.0),
                (clocks + junctions, shown[-1]),
                (balance + after + junctions, -1.0),
                (clocks + after + junctions, -shown[-1]),
            )

    def limit_trucks(self, most: float) -> None:
        """Allow only so many routes."""
        self._program.set_row_limits(self._trucks_row, 0.0, most)

    def add_cuts(self, roads: sparse.csr_array, least: Array) -> None:
        """Each row of `roads` marks some, which are driven at least so often in all."""
        self._program.add_rows(roads @ self._by_road, least, np.inf)

    def drop_idle_cuts(self) -> None:
        """Forget the cuts that the last solution keeps with room to spare."""
        self._program.drop_slack_rows(self._first_cut)

    def solve(self, seconds: float | None) -> FlowOptimum | None:
        """None if the program is not solved within the seconds."""
        optimum = self._program.solve(seconds)
        if optimum is None:
            return None
        by_road = self._by_road.tocoo()
        reduced = np.full(by_road.shape[0], np.inf)
        np.minimum.at(reduced, by_road.row, optimum.reduced_costs[by_road.col])
        return FlowOptimum(optimum.cost, self._by_road @ optimum.values, reduced)


def _jobs(graph: TimedGraph, abreast: Array) -> tuple[TimedMoves, Array, Array, Array]:
    """The ways to serve, their kinds and the need that each meets; and how often each need is met.

    The tasks of one kind within a merged junction make one need, and any other task its own.
    """
    service, kinds = graph.service, graph.kinds
    first, second = service[::2], service[1::2]
    same = kinds[::2] == kinds[1::2]
    inside = (first.tail == first.head) & same
    keys, group = np.unique(first.tail[inside] * len(graph.slowdown) + kinds[::2][inside], return_inverse=True)
    lengths = np.bincount(group, (np.minimum(first.length, second.length) * abreast)[inside], len(keys))
    junctions, own_kinds = np.divmod(keys, len(graph.slowdown))
    merged = TimedMoves.new(len(keys), tail=junctions, head=junctions, length=lengths, end=np.inf)
    differs = ~same | (np.asarray(first) != np.asarray(second))
    ways = np.flatnonzero(np.column_stack([~inside, ~inside & differs]))
    needs = len(keys) + (np.cumsum(~inside) - 1)[ways >> 1]
    moves = np.concatenate([merged, service[ways]]).view(np.recarray)
    return (
        moves,
        np.append(own_kinds, kinds[ways]),
        np.append(np.arange(len(keys)), needs),
        np.append(np.ones(len(keys)), abreast[~inside]),
    )
