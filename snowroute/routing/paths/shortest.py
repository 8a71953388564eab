"""Shortest paths: travel tables at fixed speeds, and single trips under changing speeds."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from snowroute.routing.jit import allocating, arrival_time
from snowroute.routing.model.problem import NEVER, Graph
from snowroute.routing.model.records import Array

_NUDGE = 1e-7  # too little to change a path, and enough to measure
_CELLS_AT_ONCE = 4_000_000


class Weighted(NamedTuple):
    """A graph at fixed speeds.

    In `nudged` each edge is longer by `nudge` times its toll, so that a path's toll shows in the
    difference between the two.
    """

    roads: csr_array
    nudged: csr_array
    nudge: float


def weigh(graph: Graph, seconds: Array, *, backward: bool = False) -> Weighted:
    """The edges whose `seconds` are finite, turned round if `backward`."""
    edges, vertices = graph.edges, len(graph.first) - 1
    tails, heads = (edges.head, edges.tail) if backward else (edges.tail, edges.head)
    kept = np.flatnonzero(np.isfinite(seconds))
    pairs = tails.astype(np.int64) * vertices + heads
    kept = kept[np.lexsort((edges.distance_cost[kept], seconds[kept], pairs[kept]))]
    kept = kept[np.diff(pairs[kept], prepend=-1) > 0]  # the quickest of parallel edges
    layout = heads[kept], np.searchsorted(tails[kept], np.arange(vertices + 1)).astype(np.int32)
    seconds, distance_costs = seconds[kept], edges.distance_cost[kept]
    nudge = _NUDGE * (seconds.sum() + 1) / (distance_costs.sum() + 1)
    shape = (vertices, vertices)
    roads, nudged = (
        csr_array((each, *layout), shape) for each in (seconds, seconds + nudge * distance_costs)
    )
    return Weighted(roads, nudged, nudge)


def edge_seconds(graph: Graph, speeds: Array, allowed: Array) -> Array:
    """Each edge's time at one speed for each profile; infinite where it is not `allowed`."""
    edges = graph.edges
    seconds = edges.seconds + edges.metres / speeds[edges.speed_profile]
    return np.where(allowed[edges.speed_profile], seconds, np.inf)


def fill_matrix(
    net: Weighted,
    sources: Array,
    targets: Array,
    seconds: Array,
    distance_costs: Array | None = None,
) -> None:
    """Write the quickest times from `sources` to `targets`, and their tolls if there is room."""
    step = _CELLS_AT_ONCE // net.roads.shape[0] + 1
    for start in range(0, len(sources), step):
        rows = slice(start, start + step)
        quickest = csgraph.dijkstra(net.roads, indices=sources[rows])[:, targets].clip(max=NEVER)
        seconds[rows] = quickest
        if distance_costs is not None and distance_costs.size:
            nudged = csgraph.dijkstra(net.nudged, indices=sources[rows])[:, targets].clip(max=NEVER)
            distance_costs[rows] = (nudged - quickest) / net.nudge


class Trail(NamedTuple):
    """Scratch space for `drive`, which leaves its path here."""

    label: Array  # the clock plus the dislikes so far
    clock: Array
    edge: Array  # by which each vertex was reached
    work: Array  # one number: the vertices reached in all calls


def new_trail(graph: Graph) -> Trail:
    vertices = len(graph.first) - 1
    edge = np.empty(vertices, np.int32)
    return Trail(np.full(vertices, np.inf), np.empty(vertices), edge, np.zeros(1, np.int64))


@allocating
def drive(
    graph: Graph, allowed: Array, trail: Trail, source: int, target: int, depart: float
) -> float:
    """The earliest arrival at `target`, which is infinite if there is no way."""
    queue = [(depart, np.int64(source))]
    reached = [np.int64(source)]
    trail.label[source] = trail.clock[source] = depart
    arrival = np.inf
    while queue:
        label, vertex = heapq.heappop(queue)
        if label > trail.label[vertex]:
            continue
        clock = trail.clock[vertex]
        if vertex == target:
            arrival = clock
            break
        for index in range(graph.first[vertex], graph.first[vertex + 1]):
            edge = graph.edges[index]
            head = np.int64(edge.head)
            is_leaf = graph.first[head] == graph.first[head + 1]
            if not allowed[edge.speed_profile] or (is_leaf and head != target):
                continue
            speeds = graph.speeds[edge.speed_profile]
            then = arrival_time(clock + edge.seconds, edge.metres, speeds, graph.period)
            new_label = then + (label - clock) + edge.turn_penalty
            if new_label < trail.label[head]:
                trail.label[head], trail.clock[head], trail.edge[head] = new_label, then, index
                reached.append(head)
                heapq.heappush(queue, (new_label, head))
    for vertex in reached:
        trail.label[vertex] = np.inf
    trail.work[0] += len(reached)
    return arrival
