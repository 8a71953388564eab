"""What the search knows of the whole network: travel times, and where tasks lie."""

import copy
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csgraph

from snowroute.routing.model.problem import NEVER, Problem
from snowroute.routing.model.records import Array, Record, RecordArray, integer, real
from snowroute.routing.paths.functions import grid_for, sample_functions
from snowroute.routing.paths.hierarchy import Hierarchy
from snowroute.routing.paths.shortest import edge_seconds, fill_matrix, weigh

_MOST_SPEED_LEVELS = 4  # periods with travel matrices of their own; the others scale the nearest
_MISFIT = 0.02  # the mean share by which scaled speeds may be off, before functions are worth it
_LANDMARKS = 8  # the coordinates of a position
_BATCH = 8  # so few neighbouring tasks stand in any order
_ROWS_A_JOB = 1_024  # of a matrix, for one worker at a time
_NUDGE = 1e-7  # of a penalty: too little to change a path, and enough to measure
_LARGE = 2_000_000  # tasks times vertices

Mapper = Callable[..., Iterable[Any]]  # `map`, or an executor's


class Period(Record):
    """How the search estimates the speeds of one period from those that have matrices."""

    speed_level = integer()  # the level whose speeds are most like this period's
    end = real()  # seconds from the start; infinite for the last period
    stretch = real()  # deadhead takes this many times as long as at that level
    pace = real()  # service takes this many times as long as in the first period
    gain = real()  # deadhead's slowdown since the first period, divided by `pace`


class Periods(Period, RecordArray[Period]):
    """An array of periods, in order."""


class TravelMatrix(NamedTuple):
    """The deadhead of least time and penalty between chosen vertices, at fixed speeds."""

    seconds: Array  # on the clock, by profile, source and target; NEVER for no path
    distance_costs: Array  # of the same paths; empty if no truck pays by distance
    penalties: Array  # seconds, by row of access, at the first speed level; empty without any


def is_large(problem: Problem) -> bool:
    """Whether its travel matrices are worth a contraction hierarchy."""
    return problem.size * len(problem.graph.first) > _LARGE


class TravelTimes:
    """Deadhead times at a few fixed sets of speeds, from which the search estimates all others.

    A speed level is the speeds of one chosen period, and `periods` relates every period to a level.
    A profile is the graph for one row of `Problem.access` at one speed level. Its number is the row
    times `speed_levels`, plus the level.

    Where the levels fit the other periods badly and the network is small, `grid` is that of its
    travel-time functions, and otherwise None.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        graph = problem.graph
        speed_levels, self.periods, misfit = _describe_periods(problem)
        self.grid = grid_for(problem, int(_reached(problem).sum())) if misfit > _MISFIT else None
        self.speed_levels = len(speed_levels)  # how many there are
        seconds = [
            edge_seconds(graph, graph.speeds[:, period], allowed) + graph.edges.penalty
            for allowed in problem.access
            for period in speed_levels
        ]
        self.profiles = [weigh(graph, each) for each in seconds]
        # A path's penalties show in how much longer it is when they are a little higher.
        self._stricter = [
            weigh(graph, each + _NUDGE * graph.edges.penalty)
            for each in (seconds if problem.has_penalties else ())
        ]
        self._hierarchy: Hierarchy | None = None
        if is_large(problem):
            self._hierarchy = Hierarchy(len(graph.first) - 1, graph.edges.tail, graph.edges.head)
            self._climbs = [
                [
                    self._hierarchy.weigh(roads)
                    for roads in profile[: 1 + problem.has_distance_costs]
                ]
                for profile in self.profiles
            ]
            self._stricter_climbs = [self._hierarchy.weigh(each.roads) for each in self._stricter]

    def for_tasks_of(self, problem: Problem) -> Self:
        """These travel times for a problem with the same roads and service, in other tasks."""
        other = copy.copy(self)
        other.problem = problem
        for name in ("positions", "order"):
            vars(other).pop(name, None)
        return other

    def matrix(self, sources: Array, targets: Array, mapper: Mapper = map) -> TravelMatrix:
        """The matrix between these vertices, for every profile. `mapper` shares out the work."""
        shape = (len(self.profiles), len(sources), len(targets))
        distance_costs = shape if self.problem.has_distance_costs else (*shape[:2], 0)
        penalties = (len(self.problem.access), len(sources), len(targets) * bool(self._stricter))
        matrix = TravelMatrix(
            *(np.empty(each, np.float32) for each in (shape, distance_costs, penalties))
        )

        def fill(job: tuple[int, int]) -> None:
            profile, rows = job[0], slice(job[1], job[1] + _ROWS_A_JOB)
            seconds = self._least(
                profile, sources[rows], targets, matrix.distance_costs[profile, rows]
            )
            if self._stricter:
                penalties = self._penalties(profile, sources[rows], targets, seconds)
                seconds -= penalties
                seconds[seconds < _NUDGE] = 0.0  # rounding, where a turn takes no time
                if profile % self.speed_levels == 0:
                    matrix.penalties[profile // self.speed_levels, rows] = penalties
            matrix.seconds[profile, rows] = seconds

        list(mapper(fill, product(range(shape[0]), range(0, len(sources), _ROWS_A_JOB))))
        return matrix

    def functions(self, sources: Array, targets: Array) -> Array:
        """Seconds by row of access, source, target and sample of `grid`; empty without a grid."""
        if self.grid is None:
            return np.empty((0, 0, 0, 0), np.float32)
        return sample_functions(self.problem, self.grid, sources, targets)

    def _least(self, profile: int, sources: Array, targets: Array, distance_costs: Array) -> Array:
        """The least seconds with penalties. Fills in `distance_costs`, unless that is empty."""
        weighted = self.profiles[profile]
        if self._hierarchy is None:
            least = np.empty((len(sources), len(targets)))
            fill_matrix(weighted, sources, targets, least, distance_costs)
            return least
        least, *nudged = (
            self._hierarchy.matrix(climbs, sources, targets) for climbs in self._climbs[profile]
        )
        if nudged:
            distance_costs[...] = (nudged[0] - least) / weighted.nudge
        return least

    def _penalties(self, profile: int, sources: Array, targets: Array, least: Array) -> Array:
        """The part of `least` that is penalties."""
        if self._hierarchy is None:
            added = np.empty_like(least)
            fill_matrix(self._stricter[profile], sources, targets, added)
        else:
            added = self._hierarchy.matrix(self._stricter_climbs[profile], sources, targets)
        added -= least
        added /= _NUDGE
        return added.round(2, out=added)

    @cached_property
    def positions(self) -> Array:
        """By task: its seconds from a few far-flung landmarks, which serve as coordinates."""
        roads, exits = self.profiles[0].roads, self.problem.orientations.exit[::2]
        columns: list[Array] = []
        landmark = self.problem.sites.exit[0]
        for _ in range(_LANDMARKS):
            seconds = csgraph.dijkstra(roads, directed=False, indices=landmark)[exits]
            columns.append(np.where(seconds < NEVER, seconds, 0.0))
            landmark = exits[np.min(columns, axis=0).argmax()]
        return np.column_stack(columns)

    @cached_property
    def order(self) -> Array:
        """The tasks in an order that keeps neighbours close."""
        done, waiting = [], [np.arange(self.problem.size)]
        while waiting:
            tasks = waiting.pop()
            if len(tasks) <= _BATCH:
                done.append(tasks)
                continue
            spots = self.positions[tasks]
            tasks = tasks[np.argsort(spots[:, spots.var(axis=0).argmax()], kind="stable")]
            waiting += [tasks[len(tasks) // 2 :], tasks[: len(tasks) // 2]]
        return np.concatenate(done)


def _reached(problem: Problem) -> Array:
    """By period: whether a route within the time limit can reach it."""
    graph, last_return = problem.graph, problem.last_departure + problem.max_seconds
    return graph.period * np.arange(graph.speeds.shape[1]) < max(last_return, graph.period)


def _describe_periods(problem: Problem) -> tuple[list[int], Periods, float]:
    """The period of each speed level, and how every period is estimated from a level.

    Last comes the mean share by which the worst period's estimated speeds are off.
    """
    graph, count = problem.graph, problem.graph.speeds.shape[1]
    metres = np.bincount(graph.edges.speed_profile, graph.edges.metres, len(graph.speeds))
    weights = (metres + 1e-9) / (metres + 1e-9).sum()
    slowness, reached = -np.log(graph.speeds), _reached(problem)
    # By level and period: how the speed profiles' slowness differs on average, and apart from that.
    shifts, misfits, speed_levels = [], [], [0]
    while True:
        difference = slowness - slowness[:, speed_levels[-1], None]
        shifts.append(weights @ difference)
        misfits.append(weights @ np.abs(difference - shifts[-1]))
        if graph.edges.seconds.any():
            misfits[-1] += 0.1 * np.abs(shifts[-1])  # turns do not slow down with the rest
        least_misfit = np.min(misfits, axis=0)[reached]
        if len(speed_levels) == _MOST_SPEED_LEVELS or least_misfit.max() <= 1e-6:
            break
        speed_levels.append(int(least_misfit.argmax()))
    nearest = np.argmin(misfits, axis=0)
    service = problem.service_seconds.sum(axis=0) + 1e-9
    pace = service / service[0]
    periods = Periods.new(
        count,
        speed_level=nearest,
        end=[*(graph.period * np.arange(1, count)), np.inf],
        stretch=np.exp(np.array(shifts)[nearest, np.arange(count)]),
        pace=pace,
        gain=np.exp(shifts[0]) / pace,
    )
    return speed_levels, periods, float(least_misfit.max())
