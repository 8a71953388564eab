"""The bounds of one problem, as tight as the time that they are given allows."""

import math
import threading
import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snowroute.routing.bounds.clock_flow import ClockFlow
from snowroute.routing.bounds.cuts import CutFinder, Cuts
from snowroute.routing.bounds.junctions import junction_graph
from snowroute.routing.bounds.shrinking import shrunk
from snowroute.routing.bounds.simple import least_deadhead
from snowroute.routing.bounds.slots import Slots
from snowroute.routing.bounds.timed import TimedGraph, timed_graph
from snowroute.routing.bounds.work_clock import WorkClock
from snowroute.routing.model.problem import TOLERANCE, Problem
from snowroute.routing.model.records import Array

_SAFE = 1 - 1e-9  # against rounding
_SAFE_PROGRAM = 1 - 1e-6  # and against HiGHS's tolerances
_ROUNDS = 20  # of cuts, at most
_LEAST_GAIN = 1e-3  # of the deadhead, for another round
_STAGES = 4  # into which a storm is cut, at most
# Measured on counties: what one second lets the programs take in, and how that grows with time.
_PREPARED_A_SECOND = 2_500  # junctions, before shrinking
_DEADHEAD_JUNCTIONS, _STAGED_JUNCTIONS = 350, 90
_MOVES_A_JUNCTION = 9  # a very large network has far more between its merged junctions
_MOST_SECONDS = 30.0  # beyond which larger programs gain next to nothing
_FEW_JUNCTIONS = 40  # which take no time to speak of


class LowerBound(NamedTuple):
    """What every solution that keeps the limits needs, at least. Each figure holds alone."""

    seconds: float  # the time that trucks are out, summed over all trucks
    trucks: int
    fleet_seconds: float  # as `seconds`, for solutions with at most the trucks asked about


def lower_bound(problem: Problem, trucks: float = np.inf) -> LowerBound:
    """The simple bounds, which take a moment on any network."""
    return Bounder(problem).bounds(trucks)


class Bounder:
    """Call `tighten` before a search, for `trucks`, and `bounds` with the trucks that it ends with.

    The bounds suppose that any truck may serve any task, so rules on who serves what leave them
    valid. Windows are ignored, and with them every road has its fastest speed. Where routes
    are not round trips, only service counts.
    """

    def __init__(self, problem: Problem, seconds: float = 0.0, *, timed: bool = True) -> None:
        """`seconds` sets the programs' sizes, and if `timed` also cuts them short."""
        started = time.perf_counter()
        self.stop = threading.Event()  # set to end a program early
        self._problem, self._seconds, self._timed = problem, min(seconds, _MOST_SECONDS), timed
        graph = self._junctions = junction_graph(problem)
        self._limit = problem.max_seconds + 2 * TOLERANCE
        self._slots = Slots(graph.slowdown, problem.graph.period)
        # A task whose two orientations are of different kinds counts as deadhead, at its least.
        one_kind = graph.kinds[::2] == graph.kinds[1::2]
        self._kinds = np.where(one_kind, graph.kinds[::2], len(graph.slowdown) - 1)
        lengths = graph.service.lengths(graph.slowdown[self._kinds.repeat(2)])
        self._lengths = lengths.reshape(-1, 2).min(axis=1) * problem.tasks.trucks_abreast
        pace = self._slots.pace(self._by_kind(0.0), self._limit)
        self._clock = WorkClock(pace, problem.graph.period, self._limit)
        reversible = problem.tasks.orientation_count == 2
        self._deadhead = 0.0  # a length
        if problem.round_trips:
            self._deadhead = least_deadhead(graph, reversible, self._limit)
        self.spent = time.perf_counter() - started  # seconds

    @property
    def trucks(self) -> int:
        """The trucks that the work needs by each deadline, and with deadhead by the time limit."""
        problem, clock, tasks = self._problem, self._clock, self._problem.tasks
        rates = clock.rates(self._junctions.slowdown)
        work = self._lengths * rates[self._kinds]
        all_work = work.sum() + self._deadhead * rates[-1]
        needs = [tasks.trucks_abreast.max(), all_work / clock.at(self._limit)]
        needs += [
            work[tasks.due <= due].sum() / clock.at(due + 2 * TOLERANCE)
            for due in np.unique(tasks.due)
        ]
        if not problem.reloads:
            needs.append(tasks.load.sum() / problem.vehicle_types.capacity.max())
        return math.ceil(max(needs) - 1e-5)

    @property
    def seconds_to_come(self) -> float:
        """About how long `bounds` will take."""
        return 0.3 * self._seconds * bool(self._breaks and self._graph)

    def tighten(self) -> None:
        """Bound the deadhead by the linear program, in at most half of the seconds."""
        started = time.perf_counter()
        if self._graph:
            graph = shrunk(self._graph, self._junctions_for(_DEADHEAD_JUNCTIONS))
            self._cut(graph, self._deadline(started, 0.5))
        self.spent += time.perf_counter() - started

    def bounds(self, trucks: float = np.inf) -> LowerBound:
        """The bounds, with `fleet_seconds` for so many trucks.

        The time left goes to that figure if trucks come first in the objective, else to `seconds`.
        """
        started, first = time.perf_counter(), self._problem.objective == "fleet"
        staged = self._staged(trucks if first else np.inf, self._deadline(started, 1.0))
        lengths = self._by_kind(self._deadhead)
        seconds = max(self._slots.least_seconds(lengths, np.inf, self._limit), staged * (not first))
        with_fleet = self._slots.least_seconds(lengths, trucks, self._limit) * _SAFE_PROGRAM
        self.spent += time.perf_counter() - started
        return LowerBound(seconds * _SAFE, self.trucks, max(with_fleet, staged, seconds * _SAFE))

    def _by_kind(self, deadhead: float) -> Array:
        """By kind: the length of all its service, and lastly that of deadhead."""
        lengths = np.bincount(self._kinds, self._lengths, len(self._junctions.slowdown))
        lengths[-1] += deadhead
        return lengths

    @cached_property
    def _graph(self) -> TimedGraph | None:
        """None where there is no time for the linear programs, or nothing to bound."""
        most = max(_PREPARED_A_SECOND * self._seconds, _FEW_JUNCTIONS)
        if not (self._seconds and self._problem.round_trips) or self._junctions.count > most:
            return None
        return timed_graph(self._problem, self._junctions, self._clock)

    @cached_property
    def _breaks(self) -> list[int]:
        """The periods that start a stage: they part the changes of speed into equal shares."""
        slowdown, shares = self._junctions.slowdown, self._by_kind(self._deadhead)
        changes = shares @ np.abs(np.diff(np.log(slowdown)))
        if np.isinf(self._limit) or not changes.any():
            return []
        periods = np.flatnonzero(changes)
        if len(periods) >= _STAGES:
            wanted = changes.sum() * np.arange(1, _STAGES) / _STAGES
            periods = np.unique(np.searchsorted(np.cumsum(changes), wanted))
        return (periods + 1).tolist()

    def _junctions_for(self, in_a_second: int) -> int:
        return max(int(in_a_second * math.sqrt(self._seconds)), _FEW_JUNCTIONS)

    def _deadline(self, started: float, share: float) -> float:
        """On the wall clock: when so much of the seconds is spent."""
        return started + share * self._seconds - self.spent if self._timed else np.inf

    def _cut(self, graph: TimedGraph, deadline: float) -> Cuts | None:
        """Raise the bound on deadhead by rounds of cuts. Gives those that bind in the end."""
        flow = ClockFlow(graph, self._clock, self._problem.tasks.trucks_abreast)
        finder = CutFinder(self._problem, graph, self._clock)
        binding, last = None, -np.inf
        for _ in range(_ROUNDS):
            optimum = flow.solve(deadline - time.perf_counter(), self.stop)
            if optimum is None:
                break
            self._deadhead = max(self._deadhead, optimum.cost * _SAFE_PROGRAM)
            binding = optimum.binding
            if optimum.cost - last < _LEAST_GAIN * optimum.cost:
                break
            cuts, last = finder.violated(optimum.traversals, optimum.reduced_costs), optimum.cost
            if not len(cuts.least):
                break
            flow.add_cuts(cuts)
        return binding

    def _staged(self, trucks: float, deadline: float) -> float:
        """The least seconds with at most so many trucks, by the program in stages; else 0."""
        if self.stop.is_set() or not self._breaks or not self._graph:
            return 0.0
        junctions = self._junctions_for(_STAGED_JUNCTIONS)
        graph = shrunk(self._graph, junctions, _MOVES_A_JUNCTION * junctions)
        cuts, abreast = self._cut(graph, deadline), self._problem.tasks.trucks_abreast
        flow = ClockFlow(graph, self._clock, abreast, self._breaks, self._deadhead, trucks)
        if cuts:
            flow.add_cuts(cuts)
        optimum = flow.solve(deadline - time.perf_counter(), self.stop)
        return optimum.cost * _SAFE_PROGRAM if optimum else 0.0
