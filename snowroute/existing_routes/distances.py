"""Deadhead times from and to single places, for weighing where a pass should go."""

from functools import cache, lru_cache

import numpy as np
from scipy.sparse import csgraph, csr_array

from snowroute.routing.model.problem import NEVER, Problem
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import edge_seconds, weigh

_KEPT_CELLS = 25_000_000  # of four bytes


class DeadheadEstimates:
    """Seconds of deadhead, turn penalties included, at the speeds of the middle of a route.

    `access` is always a row of `Problem.access`. A vertex that cannot be reached takes NEVER.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, graph = problem, problem.graph
        middle = problem.max_seconds / 2 if np.isfinite(problem.max_seconds) else 0.0
        self.period = min(int(middle / graph.period), graph.speeds.shape[1] - 1)
        self._roads = cache(self._weighted)
        self._spread = lru_cache(maxsize=_KEPT_CELLS // len(graph.first))(self._dijkstra)

    def by_edge(self, access: int) -> Array:
        """Each edge's seconds; infinite where the truck may not drive."""
        graph, allowed = self._problem.graph, self._problem.access[access]
        seconds = edge_seconds(graph, graph.speeds[:, self.period], allowed)
        return seconds + graph.edges.penalty

    def onward(self, access: int, vertex: int) -> Array:
        """From `vertex` to every vertex."""
        return self._spread(int(access), int(vertex), False)

    def toward(self, access: int, vertex: int) -> Array:
        """From every vertex to `vertex`."""
        return self._spread(int(access), int(vertex), True)

    def _weighted(self, access: int, backward: bool) -> csr_array:
        return weigh(self._problem.graph, self.by_edge(access), backward=backward).roads

    def _dijkstra(self, access: int, vertex: int, backward: bool) -> Array:
        seconds = csgraph.dijkstra(self._roads(access, backward), indices=vertex)
        return seconds.clip(max=NEVER).astype(np.float32)
