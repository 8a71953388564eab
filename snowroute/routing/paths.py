"""Shortest paths: travel tables at fixed speeds, and single trips under changing speeds."""

import heapq
from typing import NamedTuple

import numpy as np

from snowroute.routing.jit import allocating, arrival_time, compiled, inline
from snowroute.routing.problem import NEVER, Array, Graph

_LANES = 16  # sources swept together; neighbours share most of their paths


class Weighted(NamedTuple):
    """A graph at fixed speeds."""

    first: Array
    heads: Array
    seconds: Array
    tolls: Array


def weigh(graph: Graph, seconds: Array, *, backward: bool = False) -> Weighted:
    """The edges whose `seconds` are finite, turned round if `backward`."""
    edges = graph.edges
    tails, heads = (edges.head, edges.tail) if backward else (edges.tail, edges.head)
    kept = np.flatnonzero(np.isfinite(seconds))
    kept = kept[np.argsort(tails[kept], kind="stable")]
    first = np.searchsorted(tails[kept], np.arange(len(graph.first))).astype(np.int32)
    return Weighted(first, np.array(heads[kept]), seconds[kept], np.array(edges.toll[kept]))


def edge_seconds(graph: Graph, speeds: Array, allowed: Array) -> Array:
    """Each edge's time at one speed for each profile; infinite where it is not `allowed`."""
    edges = graph.edges
    seconds = edges.seconds + edges.metres / speeds[edges.profile]
    return np.where(allowed[edges.profile], seconds, np.inf)


class _Sweep(NamedTuple):
    seconds: Array  # by vertex and lane
    tolls: Array
    queued: Array  # each vertex's key in the queue; NEVER if it is not in it
    seen: Array
    is_target: Array


def fill_table(
    net: Weighted, sources: Array, targets: Array, seconds: Array, tolls: Array | None = None
) -> None:
    """Write the quickest times from `sources` to `targets`, and their tolls if there is room.

    It is fastest when sources that are close in the list are close on the ground.
    """
    tolled = tolls is not None and tolls.size > 0
    sources, targets = np.array(sources, np.int32), np.array(targets, np.int32)
    block = np.empty((2, len(sources), len(targets)))
    _fill(net, sources, targets, block[0], block[1] if tolled else np.empty((0, 0)))
    seconds[...] = block[0]
    if tolls is not None and tolled:
        tolls[...] = block[1]


@compiled
def _fill(net: Weighted, sources: Array, targets: Array, seconds: Array, tolls: Array) -> None:
    vertices = len(net.first) - 1
    sweep = _Sweep(
        np.full((vertices, _LANES), NEVER),
        np.zeros((vertices if tolls.size else 0, _LANES)),
        np.full(vertices, NEVER),
        np.zeros(vertices, np.bool_),
        np.zeros(vertices, np.bool_),
    )
    for target in targets:
        sweep.is_target[target] = True
    for start in range(0, len(sources), _LANES):
        batch = sources[start : start + _LANES]
        reached = _spread(net, sweep, batch, targets)
        for column, target in enumerate(targets):
            for lane in range(len(batch)):
                seconds[start + lane, column] = sweep.seconds[target, lane]
                if tolls.size:
                    tolls[start + lane, column] = sweep.tolls[target, lane]
        for vertex in reached:
            sweep.seen[vertex], sweep.queued[vertex] = False, NEVER
            for lane in range(_LANES):
                sweep.seconds[vertex, lane] = NEVER


@allocating
def _spread(net: Weighted, sweep: _Sweep, sources: Array, targets: Array) -> list[int]:
    """Dijkstra's method from all `sources` at once; a vertex is queued again when a lane gains."""
    queue = [(0.0, np.int64(source)) for source in sources]
    reached = [np.int64(source) for source in sources]
    for lane in range(_LANES):
        source = sources[min(lane, len(sources) - 1)]
        sweep.seconds[source, lane] = sweep.queued[source] = 0.0
        if sweep.tolls.size:
            sweep.tolls[source, lane] = 0.0
    unsettled = 0
    while queue:
        key, vertex = heapq.heappop(queue)
        if key != sweep.queued[vertex]:
            continue
        while unsettled < len(targets) and _worst(sweep.seconds, targets[unsettled]) <= key:
            unsettled += 1
        if unsettled == len(targets):
            break
        sweep.queued[vertex] = NEVER
        for edge in range(net.first[vertex], net.first[vertex + 1]):
            head = np.int64(net.heads[edge])
            if sweep.tolls.size:
                _relax_tolls(sweep, vertex, head, net.seconds[edge], net.tolls[edge])
            gained = _relax(sweep.seconds, vertex, head, net.seconds[edge])
            if gained < sweep.queued[head]:
                if not sweep.seen[head]:
                    sweep.seen[head] = True
                    reached.append(head)
                if net.first[head] < net.first[head + 1]:
                    sweep.queued[head] = gained
                    heapq.heappush(queue, (gained, head))
    return reached


@inline
def _worst(seconds: Array, vertex: int) -> float:
    worst = 0.0
    for lane in range(_LANES):
        worst = max(worst, seconds[vertex, lane])
    return worst


@inline
def _relax(seconds: Array, tail: int, head: int, step: float) -> float:
    """Lower the head's labels, and return the least of those that fell."""
    gained = NEVER
    for lane in range(_LANES):
        old, new = seconds[head, lane], seconds[tail, lane] + step
        seconds[head, lane] = min(old, new)
        gained = min(gained, new if new < old else NEVER)
    return gained


@inline
def _relax_tolls(sweep: _Sweep, tail: int, head: int, step: float, toll: float) -> None:
    for lane in range(_LANES):
        if sweep.seconds[tail, lane] + step < sweep.seconds[head, lane]:
            sweep.tolls[head, lane] = sweep.tolls[tail, lane] + toll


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
            if not allowed[edge.profile] or (is_leaf and head != target):
                continue
            speeds = graph.speeds[edge.profile]
            then = arrival_time(clock + edge.seconds, edge.metres, speeds, graph.period)
            new_label = then + (label - clock) + edge.dislike
            if new_label < trail.label[head]:
                trail.label[head], trail.clock[head], trail.edge[head] = new_label, then, index
                reached.append(head)
                heapq.heappush(queue, (new_label, head))
    for vertex in reached:
        trail.label[vertex] = np.inf
    trail.work[0] += len(reached)
    return arrival
