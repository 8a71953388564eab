"""What the search knows of the whole network: travel to and from sites, and where tasks lie."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from snowroute.routing.kernels.records import PERIOD
from snowroute.routing.paths import Weighted, edge_seconds, fill_table, weigh
from snowroute.routing.problem import NEVER, Array, Problem, records

_MOST_LEVELS = 4  # travel tables for different periods; the other periods scale the likest
_LANDMARKS = 8
_BATCH = 8


class Table(NamedTuple):
    seconds: Array  # by layer, source and target
    tolls: Array  # likewise; empty if no truck pays any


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
        backward = [weigh(graph, each, backward=True) for each in seconds]
        everywhere = np.arange(len(graph.first) - 1)
        self.from_sites = self.table(problem.sites.exit, everywhere)
        self.to_sites = self.table(problem.sites.entry, everywhere, backward)

    def table(self, sources: Array, targets: Array, layers: list[Weighted] | None = None) -> Table:
        table = self.empty_table(len(sources), len(targets))
        for index, layer in enumerate(layers or self.layers):
            fill_table(layer, sources, targets, *(t[index] for t in table))
        return table

    def empty_table(self, rows: int, columns: int) -> Table:
        shape = (len(self.layers), rows, columns)
        tolls = shape if self.problem.has_tolls else (len(self.layers), rows, 0)
        return Table(np.empty(shape, np.float32), np.empty(tolls, np.float32))

    @cached_property
    def positions(self) -> Array:
        """Each task's travel time from a few far-flung landmarks, which serves as coordinates."""
        graph, exits = self.problem.graph, self.problem.ways.exit[::2]
        layer = self.layers[0]
        vertices = len(graph.first) - 1
        # scipy takes a zero for a missing edge.
        roads = csr_array((layer.seconds + 1e-6, layer.heads, layer.first), (vertices, vertices))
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
