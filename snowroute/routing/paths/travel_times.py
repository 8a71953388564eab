"""What the search knows of the whole network: travel times, and where tasks lie."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from snowroute.routing.model.problem import NEVER, Array, Problem, records
from snowroute.routing.paths.hierarchy import Hierarchy
from snowroute.routing.paths.shortest import edge_seconds, fill_table, weigh
from snowroute.routing.search.kernels.records import PERIOD

_MOST_LEVELS = 4  # travel tables for different periods; the other periods scale the likest
_LANDMARKS = 8
_BATCH = 8
_ROWS_A_JOB = 1_024
_LARGE = 2_000_000  # tasks times vertices

Mapper = Callable[..., Iterable[Any]]  # `map`, or an executor's


class Table(NamedTuple):
    seconds: Array  # by layer, source and target
    tolls: Array  # likewise; empty if no truck pays any


def is_large(problem: Problem) -> bool:
    """Whether its travel tables are worth a contraction hierarchy."""
    return problem.size * len(problem.graph.first) > _LARGE


class Atlas:
    """A layer is the road network for one row of `Problem.access` at one level of speeds."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        graph = problem.graph
        levels, self.periods = _describe_periods(problem)
        self.levels = len(levels)
        seconds = [
            edge_seconds(graph, graph.speeds[:, period], allowed) + graph.edges.dislike
            for allowed in problem.access
            for period in levels
        ]
        self.layers = [weigh(graph, each) for each in seconds]
        self._hierarchy: Hierarchy | None = None
        if is_large(problem):
            self._hierarchy = Hierarchy(len(graph.first) - 1, graph.edges.tail, graph.edges.head)
            self._climbs = [
                [self._hierarchy.weigh(roads) for roads in layer[: 1 + problem.has_tolls]]
                for layer in self.layers
            ]

    def table(self, sources: Array, targets: Array, mapper: Mapper = map) -> Table:
        shape = (len(self.layers), len(sources), len(targets))
        tolls = shape if self.problem.has_tolls else (*shape[:2], 0)
        table = Table(np.empty(shape, np.float32), np.empty(tolls, np.float32))

        def fill(job: tuple[int, int]) -> None:
            layer, rows = job[0], slice(job[1], job[1] + _ROWS_A_JOB)
            net, (seconds, tolls) = self.layers[layer], (each[layer, rows] for each in table)
            if self._hierarchy is None:
                fill_table(net, sources[rows], targets, seconds, tolls)
                return
            quickest, *tolled = (
                self._hierarchy.table(climbs, sources[rows], targets)
                for climbs in self._climbs[layer]
            )
            seconds[...] = quickest
            if tolled:
                tolls[...] = (tolled[0] - quickest) / net.nudge

        list(mapper(fill, product(range(shape[0]), range(0, len(sources), _ROWS_A_JOB))))
        return table

    @cached_property
    def positions(self) -> Array:
        """Each task's travel time from a few far-flung landmarks, which serves as coordinates."""
        roads, exits = self.layers[0].roads, self.problem.ways.exit[::2]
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


def _describe_periods(problem: Problem) -> tuple[list[int], np.recarray]:
    """The periods that get travel tables of their own, and how each period is estimated."""
    graph, count = problem.graph, problem.graph.speeds.shape[1]
    metres = np.bincount(graph.edges.profile, graph.edges.metres, len(graph.speeds))
    weights = (metres + 1e-9) / (metres + 1e-9).sum()
    slowness = -np.log(graph.speeds)
    # By period and table: how each profile's slowness differs, on average and apart from that.
    difference = slowness[:, :, None] - slowness[:, None, :]
    shift = np.tensordot(weights, difference, 1)
    misfit = np.tensordot(weights, np.abs(difference - shift), 1)
    if graph.edges.seconds.any():
        misfit += 0.1 * np.abs(shift)  # turns do not slow down with the rest
    levels = [0]
    while len(levels) < _MOST_LEVELS and misfit[:, levels].min(axis=1).max() > 1e-6:
        levels.append(int(misfit[:, levels].min(axis=1).argmax()))
    level = misfit[:, levels].argmin(axis=1)
    service = problem.service_seconds.sum(axis=0) + 1e-9
    pace = service / service[0]
    return levels, records(
        PERIOD,
        count,
        level=level,
        end=[*(graph.period * np.arange(1, count)), np.inf],
        stretch=np.exp(shift[np.arange(count), np.array(levels)[level]]),
        pace=pace,
        gain=np.exp(shift[:, 0]) / pace,
    )
