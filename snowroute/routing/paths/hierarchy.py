"""Large travel matrices, from a contraction hierarchy.

Vertices are eliminated one by one, and shortcuts join the neighbours that each leaves behind. Every
shortest path then climbs that order and descends it, so a matrix takes two sweeps over a small
part of the graph. After Dibbelt, Strasser and Wagner, "Customizable contraction hierarchies"
(2016), and Delling, Goldberg and Werneck, "Faster batched shortest paths in road networks"
(2011).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from snowroute.routing.jit import entry, inline
from snowroute.routing.model.problem import NEVER
from snowroute.routing.model.records import Array

_SOURCES_AT_ONCE = 32  # in one sweep
_CLEARLY = 1e-6  # seconds: a way round a link must be so much quicker before the link is dropped


class Climbs(NamedTuple):
    """The links, edges or shortcuts, from each vertex to vertices that are eliminated later."""

    first: Array  # vertex v has the links first[v]:first[v + 1]
    tops: Array  # by link: its later vertex
    seconds: Array  # by link: the time to drive it in one direction, up or down


class Hierarchy:
    """The shortcuts of a graph, which hold for any speeds.

    Inside, a vertex goes by its `position` in the order of elimination. `first` and `tops` are as
    in `Climbs`.
    """

    def __init__(self, vertices: int, tails: Array, heads: Array) -> None:
        self.position = least_fill_order(vertices, tails, heads)
        tails, heads = self.position[tails], self.position[heads]
        ends = (np.maximum(tails, heads), np.minimum(tails, heads))
        below = sparse.csr_array((np.ones(len(tails), dtype=bool), ends), (vertices, vertices))
        links = below.indptr.astype(np.int64), below.indices.astype(np.int64)
        parent, counts = np.full(vertices, -1), np.zeros(vertices, np.int64)
        _eliminate(*links, parent, np.full(vertices, -1), counts, np.empty(0, np.int64))
        self.first, self.tops = np.append(0, np.cumsum(counts)), np.empty(counts.sum(), np.int64)
        _eliminate(*links, parent, np.full(vertices, -1), self.first[:-1].copy(), self.tops)
        self._keys = np.repeat(np.arange(vertices), counts) * vertices + self.tops

    def weigh(self, roads: sparse.csr_array) -> tuple[Climbs, Climbs]:
        """The links up and down that quickest paths use, from the seconds of each of `roads`."""
        edges = roads.tocoo()
        tails, heads = self.position[edges.row], self.position[edges.col]
        keys = np.minimum(tails, heads) * len(self.position) + np.maximum(tails, heads)
        up, down = np.full((2, len(self.tops)), NEVER)
        for seconds, chosen in ((up, tails < heads), (down, tails > heads)):
            seconds[np.searchsorted(self._keys, keys[chosen])] = edges.data[chosen]
        _time_shortcuts(self.first, self.tops, up, down)
        least_up, least_down = up.copy(), down.copy()
        _time_ways_round(self.first, self.tops, least_up, least_down)
        return self._useful(up, least_up), self._useful(down, least_down)

    def matrix(self, climbs: tuple[Climbs, Climbs], sources: Array, targets: Array) -> Array:
        """The quickest seconds, by source and target vertex; NEVER where there is no path."""
        sources, targets = self.position[sources], self.position[targets]
        climbed, descended = np.zeros((2, len(self.position)), dtype=bool)
        climbed[sources] = descended[targets] = True
        _mark_above(climbs[0], climbed)
        _mark_above(climbs[1], descended)
        needed = climbed | descended
        number = np.cumsum(needed) - 1
        up, down = (
            _restricted(each, np.flatnonzero(needed), marked, number)
            for each, marked in zip(climbs, (climbed, descended), strict=True)
        )
        matrix, labels = (
            np.empty((len(sources), len(targets))),
            np.empty((needed.sum(), _SOURCES_AT_ONCE)),
        )
        _sweep(up, down, number[sources], number[targets], labels, matrix)
        return matrix

    def _useful(self, seconds: Array, least: Array) -> Climbs:
        kept = (seconds < NEVER) & (seconds < least + _CLEARLY)
        return Climbs(np.append(0, np.cumsum(kept))[self.first], self.tops[kept], seconds[kept])


def least_fill_order(vertices: int, tails: Array, heads: Array) -> Array:
    """By vertex: its place in the minimum degree order, which scipy gives only as it factorises."""
    links = sparse.csc_array((np.ones(len(tails)), (tails, heads)), (vertices, vertices))
    matrix = sparse.csc_matrix(links + links.T + sparse.eye_array(vertices) * (4 * len(tails) + 1))
    factors = spilu(
        matrix, 1.0, 1, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True, "Equil": False}
    )
    return factors.perm_c.astype(np.int64)


def _restricted(climbs: Climbs, vertices: Array, marked: Array, number: Array) -> Climbs:
    """`vertices` alone, renumbered to their `number`, with the links of the `marked` ones."""
    counts = np.diff(climbs.first)[vertices] * marked[vertices]
    first = np.append(0, np.cumsum(counts))
    links = np.arange(first[-1]) + np.repeat(climbs.first[vertices] - first[:-1], counts)
    return Climbs(first, number[climbs.tops[links]].astype(np.uint32), climbs.seconds[links])


@entry
def _eliminate(
    first: Array, below: Array, parent: Array, seen_by: Array, cursor: Array, tops: Array
) -> None:
    """Advance a vertex's `cursor` for each of its links, and write them if `tops` has room."""
    for top in range(len(parent)):
        seen_by[top] = top
        for link in range(first[top], first[top + 1]):
            vertex = below[link]
            while seen_by[vertex] != top:
                if parent[vertex] < 0:
                    parent[vertex] = top
                if len(tops):
                    tops[cursor[vertex]] = top
                cursor[vertex] += 1
                seen_by[vertex], vertex = top, parent[vertex]


@entry
def _time_shortcuts(first: Array, tops: Array, up: Array, down: Array) -> None:
    """Lower the seconds of each link to those of the quickest path through earlier vertices."""
    for vertex in range(len(first) - 1):
        for one in range(first[vertex], first[vertex + 1]):
            across = first[tops[one]]
            for two in range(one + 1, first[vertex + 1]):
                while tops[across] != tops[two]:
                    across += 1
                up[across] = min(up[across], down[one] + up[two])
                down[across] = min(down[across], down[two] + up[one])


@entry
def _time_ways_round(first: Array, tops: Array, up: Array, down: Array) -> None:
    """Lower the seconds of each link to those of the quickest path through any vertices."""
    for vertex in range(len(first) - 2, -1, -1):
        for one in range(first[vertex], first[vertex + 1]):
            across = first[tops[one]]
            for two in range(one + 1, first[vertex + 1]):
                while tops[across] != tops[two]:
                    across += 1
                up[one] = min(up[one], up[two] + down[across])
                up[two] = min(up[two], up[one] + up[across])
                down[one] = min(down[one], up[across] + down[two])
                down[two] = min(down[two], down[across] + down[one])


@entry
def _mark_above(climbs: Climbs, marked: Array) -> None:
    """Mark every vertex to which links climb from a marked one."""
    for vertex in range(len(marked)):
        if marked[vertex]:
            for link in range(climbs.first[vertex], climbs.first[vertex + 1]):
                marked[climbs.tops[link]] = True


@entry
def _sweep(
    up: Climbs, down: Climbs, sources: Array, targets: Array, labels: Array, matrix: Array
) -> None:
    """Fill `matrix`: climb from a batch of sources, then descend to every vertex."""
    for start in range(0, len(sources), _SOURCES_AT_ONCE):
        sweeping = min(_SOURCES_AT_ONCE, len(sources) - start)
        labels.fill(NEVER)
        for slot in range(sweeping):
            labels[sources[start + slot], slot] = 0.0
        for vertex in range(len(labels)):
            reached = False
            for slot in range(_SOURCES_AT_ONCE):
                reached |= labels[vertex, slot] < NEVER
            for link in range(up.first[vertex], up.first[vertex + reached]):
                _relax(labels[up.tops[link]], labels[vertex], up.seconds[link])
        for vertex in range(len(labels) - 1, -1, -1):
            for link in range(down.first[vertex], down.first[vertex + 1]):
                _relax(labels[vertex], labels[down.tops[link]], down.seconds[link])
        for column in range(len(targets)):
            for slot in range(sweeping):
                matrix[start + slot, column] = labels[targets[column], slot]


@inline
def _relax(head: Array, tail: Array, seconds: float) -> None:
    for slot in range(len(head)):
        head[slot] = min(head[slot], tail[slot] + seconds)
