"""The linear program of the bound: round trips, with the work clock as a flow along them.

Each junction is left as often as it is entered, and the clocks of the trucks that leave it add up
to at least those that enter. Every traversal ends between its move's soonest and latest clock, so
it is a mix of a traversal at each of the two, and those are the columns. A truck that goes far out
thus has little clock left to serve with, and more trucks must come.

The storm may be cut into stages, each with a copy of the graph and its own speeds. A truck passes
to the next copy when the clock shows the stage's end. One that is then in mid-road counts as two
parts of a truck: one drives that road in the earlier stage, and the other in the later.
"""

import threading
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from snowroute.common import milp
from snowroute.routing.bounds.cuts import Cuts
from snowroute.routing.bounds.timed import TimedGraph, TimedMoves
from snowroute.routing.bounds.work_clock import WorkClock
from snowroute.routing.model.records import Array

_UNIT = 1_000.0  # seconds, so that clocks and counts of traversals are of a size
_NOUGHT = 1e-6

_Entry = tuple[Array | int, Array | float]  # for some columns: a row of each, and the value there


class FlowOptimum(NamedTuple):
    """A solution of the program."""

    cost: float
    traversals: Array  # by road
    reduced_costs: Array  # by road
    binding: Cuts  # those to which the cost is owed


class _Stage(NamedTuple):
    """Some consecutive periods, and the first rows of their copy of the graph."""

    balance: int  # then one row for each junction
    clocks: int  # likewise
    times: Array  # the seconds at which its periods start, and the last ends
    shown: Array  # the clock at those times, in units; all 0 if routes have no limit
    rates: Array  # by kind: units of work for a unit of length
    price: float  # the least seconds for a unit of work; 0 where the cost is not time


class _Needs(NamedTuple):
    """What must be served. The tasks of one kind within a merged junction make one need."""

    moves: TimedMoves  # the ways to meet them
    kinds: Array  # by move
    need: Array  # by move: the one that it meets
    amounts: Array  # by need: how often it is met


class ClockFlow:
    """With one stage, the cost is the length of deadhead. With more, it is all trucks' seconds."""

    def __init__(
        self,
        graph: TimedGraph,
        clock: WorkClock,
        abreast: Array,
        breaks: Sequence[int] = (),
        deadhead: float = 0.0,
        trucks: float = np.inf,
    ) -> None:
        """`abreast` is each task's trucks, and `breaks` are the periods that start a new stage.

        `deadhead` is a length known to be driven, which need not all show on a shrunk graph.
        """
        self._graph, self._clock, self._staged = graph, clock, bool(breaks)
        self._entries: list[tuple[Array, Array, Array]] = []  # rows, columns and values
        self._costs: list[Array] = []
        self._width = 0
        # After the stages' rows come one for each depot, for trucks, for deadhead and each need.
        self._depot_rows = 2 * (len(breaks) + 1) * graph.count + np.arange(len(graph.depots))
        self._trucks_row = int(self._depot_rows[-1]) + 1
        self._deadhead_row = self._trucks_row + 1
        needs, driven = _needs(graph, abreast), list[tuple[Array, Array]]()
        for number, (first, end) in enumerate(pairwise([0, *breaks, len(clock.pace)])):
            stage = self._stage(number, slice(first, end))
            driven += self._add_deadhead(stage)
            self._add_service(stage, needs)
            self._add_ends(stage, is_last=end == len(clock.pace))
        roads, columns = map(np.concatenate, zip(*driven, strict=True))
        shape = (len(graph.roads), self._width)
        self._by_road = sparse.csr_array((np.ones(len(roads)), (roads, columns)), shape)
        least = np.concatenate([np.zeros(self._deadhead_row), [deadhead / _UNIT], needs.amounts])
        most = np.concatenate([np.zeros(self._trucks_row), [trucks, np.inf], needs.amounts])
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        costs = np.concatenate(self._costs)
        self._program = milp.LinearProgram("bound", costs, np.inf, once=self._staged)
        matrix = sparse.csr_array((values, (rows, columns)), (len(least), self._width))
        self._program.add_rows(matrix, least, most)
        self._first_cut, self._driven = len(least), np.zeros(len(graph.roads))
        self._cuts = Cuts(sparse.csr_array((0, len(graph.roads))), np.zeros(0))

    def add_cuts(self, cuts: Cuts) -> None:
        """Add these to the cuts that the last solution keeps with no room to spare."""
        idle = self._cuts.roads @ self._driven > self._cuts.least + _NOUGHT
        self._program.drop_rows(self._first_cut + np.flatnonzero(idle))
        self._program.add_rows(cuts.roads @ self._by_road, cuts.least, np.inf)
        kept = self._cuts.only(~idle)
        roads = sparse.vstack([kept.roads, cuts.roads], format="csr")
        self._cuts = Cuts(roads, np.append(kept.least, cuts.least))

    def solve(self, seconds: float, stop: threading.Event) -> FlowOptimum | None:
        """None if the program is not solved within the seconds, or before `stop` is set."""
        optimum = self._program.solve(seconds, stop)
        if optimum is None:
            return None
        by_road = self._by_road.tocoo()
        reduced = np.full(by_road.shape[0], np.inf)
        np.minimum.at(reduced, by_road.row, optimum.reduced_costs[by_road.col])
        self._driven = self._by_road @ optimum.values
        binding = self._cuts.only(optimum.duals[self._first_cut :] > _NOUGHT)
        return FlowOptimum(optimum.cost, self._driven, reduced, binding)

    def _stage(self, number: int, periods: slice) -> _Stage:
        clock, balance = self._clock, 2 * number * self._graph.count
        end = clock.limit if periods.stop == len(clock.pace) else clock.period * periods.stop
        times = np.append(clock.period * np.arange(periods.start, periods.stop), end)
        shown = clock.at(times) / _UNIT if np.isfinite(end) else np.zeros(len(times))
        rates = clock.rates(self._graph.slowdown, periods) / _UNIT
        price = _UNIT / clock.pace[periods].max() * self._staged
        return _Stage(balance, balance + self._graph.count, times, shown, rates, price)

    def _add(self, cost: Array | float, *entries: _Entry) -> Array:
        """Add columns, as many as the first entry has rows, and give their numbers."""
        count = np.size(entries[0][0])
        columns = self._width + np.arange(count)
        self._width += count
        self._costs.append(np.full(count, cost, float))
        for row, value in entries:
            self._entries.append((np.full(count, row), columns, np.full(count, value, float)))
        return columns

    def _add_deadhead(self, stage: _Stage) -> list[tuple[Array, Array]]:
        """Gives the roads that got columns, and those columns."""
        roads, rate, added = self._graph.roads, stage.rates[-1], []
        costs = roads.length * (rate * stage.price if self._staged else 1.0)
        for chosen, entries in self._traversals(stage, roads, roads.length * rate):
            counted = self._deadhead_row, roads.length[chosen] / _UNIT
            added.append((chosen, self._add(costs[chosen], *entries, counted)))
        # The clock may jump at a junction, as it does for deadhead within a merged one.
        jumps = stage.clocks + np.arange(self._graph.count)
        self._add(stage.price, (jumps, -1.0), (self._deadhead_row, 1 / (rate * _UNIT)))
        return added

    def _add_service(self, stage: _Stage, needs: _Needs) -> None:
        work = needs.moves.length * stage.rates[needs.kinds]
        for chosen, entries in self._traversals(stage, needs.moves, work):
            met = self._deadhead_row + 1 + needs.need[chosen], 1.0
            self._add(work[chosen] * stage.price, *entries, met)

    def _traversals(
        self, stage: _Stage, moves: TimedMoves, work: Array
    ) -> Iterator[tuple[Array, list[_Entry]]]:
        """For the soonest clock and the latest: the moves that need a column, and its entries."""
        times, shown = stage.times, stage.shown
        usable = (moves.start <= times[-1]) & (moves.end >= times[0])
        between = moves.tail != moves.head
        if np.isinf(times[-1]):
            work = soonest = latest = 0 * work
        else:
            work = np.where(between, work.clip(max=shown[-1] - shown[0]), work)
            start, arrive, end = (
                np.interp(each, times, shown) for each in (moves.start, moves.arrive, moves.end)
            )
            soonest = np.maximum(start + work, arrive).clip(max=shown[-1])
            latest = np.maximum(end, soonest)
        for ends, needed in ((soonest, usable), (latest, usable & between & (latest > soonest))):
            chosen = np.flatnonzero(needed)
            tails, heads = moves.tail[chosen], moves.head[chosen]
            balance = [(stage.balance + tails, 1.0), (stage.balance + heads, -1.0)]
            clocks = [
                (stage.clocks + tails, (ends - work)[chosen]),
                (stage.clocks + heads, -ends[chosen]),
            ]
            yield chosen, [*balance, *clocks]

    def _add_ends(self, stage: _Stage, is_last: bool) -> None:
        """Trucks start at a depot in the first stage, and end at one or go on to the next stage."""
        depots, times, shown = self._graph.depots, stage.times, stage.shown
        if stage.balance == 0:
            self._add(0.0, (depots, -1.0), (self._depot_rows, 1.0), (self._trucks_row, 1.0))
        unpaid = 0 * shown  # by each of `times`: the seconds beyond the price of the work till then
        if self._staged:
            unpaid = (times - times[0] - stage.price * (shown - shown[0])).clip(min=0)
        for clock, seconds in zip(shown, unpaid, strict=True):
            leaves = (stage.balance + depots, 1.0), (stage.clocks + depots, clock)
            self._add(seconds, *leaves, (self._depot_rows, -1.0))
        if not is_last:
            here = np.arange(self._graph.count)
            ends = [(stage.balance + here, 1.0), (stage.clocks + here, shown[-1])]
            goes_on = [(rows + 2 * len(here), -value) for rows, value in ends]
            self._add(unpaid[-1], *ends, *goes_on)


def _needs(graph: TimedGraph, abreast: Array) -> _Needs:
    service, kinds, count = graph.service, graph.kinds, len(graph.slowdown)
    first, second = service[::2], service[1::2]
    one_kind = kinds[::2] == kinds[1::2]
    inside = (first.tail == first.head) & one_kind
    keys, group = np.unique((first.tail * count + kinds[::2])[inside], return_inverse=True)
    lengths = np.minimum(first.length, second.length) * abreast
    junctions, merged_kinds = np.divmod(keys, count)
    merged = TimedMoves.new(len(keys), tail=junctions, head=junctions, end=np.inf)
    merged.length = np.bincount(group, lengths[inside], len(keys))
    differs = ~one_kind | (np.asarray(first) != np.asarray(second))
    ways = np.flatnonzero(np.column_stack([~inside, ~inside & differs]))
    columns = {name: np.append(merged[name], service[name][ways]) for name in TimedMoves.fields}
    return _Needs(
        TimedMoves.new(len(keys) + len(ways), **columns),
        np.append(merged_kinds, kinds[ways]),
        np.append(np.arange(len(keys)), len(keys) + (np.cumsum(~inside) - 1)[ways >> 1]),
        np.append(np.ones(len(keys)), abreast[~inside]),
    )
