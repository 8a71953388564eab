"""Quickest paths: travel matrices at fixed speeds, and one deadhead under changing speeds."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from snowroute.routing.jit import allocating, arrival_time
from snowroute.routing.model.problem import NEVER, Graph
from snowroute.routing.model.records import Array

EVERY_VERTEX = -1  # as the target of `drive`
_NUDGE = 1e-7  # too little to change a path, and enough to measure
_CELLS_AT_ONCE = 4_000_000


class WeightedGraph(NamedTuple):
    """A graph at fixed speeds, as scipy reads it.

    A path's distance cost is the difference between its times in `nudged` and in `roads`, divided
    by `nudge`. So two runs of Dijkstra's algorithm give it without tracing any path.
    """

    roads: csr_array  # seconds, by tail and head
    nudged: csr_array  # the same, plus `nudge` times each edge's distance cost
    nudge: float  # seconds for a unit of distance cost


def weigh(graph: Graph, seconds: Array, *, backward: bool = False) -> WeightedGraph:
    """The graph with these `seconds` by edge, less the infinite; turned round if `backward`."""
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
    return WeightedGraph(roads, nudged, nudge)


def edge_seconds(graph: Graph, speeds: Array, allowed: Array) -> Array:
    """Each edge's seconds at fixed speeds, or infinity where a truck may not deadhead.

    `speeds`, in metres a second, and `allowed` are both by speed profile.
    """
    edges = graph.edges
    seconds = edges.seconds + edges.metres / speeds[edges.speed_profile]
    return np.where(allowed[edges.speed_profile], seconds, np.inf)


def fill_matrix(
    weighted: WeightedGraph,
    sources: Array,
    targets: Array,
    seconds: Array,
    distance_costs: Array | None = None,
) -> None:
    """Write into `seconds` the quickest times, by source and target vertex; NEVER for no path.

    Unless `distance_costs` is None or empty, write into it the distance costs of the same paths.
    """
    step = _CELLS_AT_ONCE // weighted.roads.shape[0] + 1
    for start in range(0, len(sources), step):
        rows = slice(start, start + step)
        quickest = csgraph.dijkstra(weighted.roads, indices=sources[rows])[:, targets].clip(
            max=NEVER
        )
        seconds[rows] = quickest
        if distance_costs is not None and distance_costs.size:
            nudged = csgraph.dijkstra(weighted.nudged, indices=sources[rows])[:, targets].clip(
                max=NEVER
            )
            distance_costs[rows] = (nudged - quickest) / weighted.nudge


class Trail(NamedTuple):
    """Scratch space for `drive`, which leaves its path here. Each thread needs its own."""

    label: Array  # by vertex: `clock` plus the penalties so far; infinite between calls
    clock: Array  # by vertex: the arrival, in seconds from the start of the storm
    edge: Array  # by vertex: the edge by which it was reached
    work: Array  # one number: the vertices reached in all calls, as a measure of effort


def new_trail(graph: Graph) -> Trail:
    """Scratch space for driving on this graph."""
    vertices = len(graph.first) - 1
    edge = np.empty(vertices, np.int32)
    return Trail(np.full(vertices, np.inf), np.empty(vertices), edge, np.zeros(1, np.int64))


@allocating
def drive(
    graph: Graph, allowed: Array, trail: Trail, source: int, target: int, depart: float
) -> float:
    """When a truck that leaves vertex `source` at `depart` reaches `target`; infinite if never.

    Times are seconds from the start of the storm, and `allowed` is by speed profile. The truck
    takes the path of least time plus penalties, which `trail.edge` then gives, backwards from
    `target`. With the target `EVERY_VERTEX`, `trail.clock` gets the arrival at all in reach.
    """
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
            if not allowed[edge.speed_profile] or (is_leaf and head != target and target >= 0):
                continue
            speeds = graph.speeds[edge.speed_profile]
            then = arrival_time(clock + edge.seconds, edge.metres, speeds, graph.period)
            new_label = then + (label - clock) + edge.penalty
            if clock < edge.cleared:
                new_label += edge.snow_penalty
            if new_label < trail.label[head]:
                trail.label[head], trail.clock[head], trail.edge[head] = new_label, then, index
                reached.append(head)
                heapq.heappush(queue, (new_label, head))
    for vertex in reached:
        trail.label[vertex] = np.inf
    trail.work[0] += len(reached)
    return arrival
