"""Making a timed graph small enough for the linear program, at as little loss as possible."""

import heapq
from collections import defaultdict
from dataclasses import replace

import numpy as np

from snowroute.routing.bounds.timed import TimedGraph, TimedMoves
from snowroute.routing.model.records import Array

_Figures = tuple[float, float, float, float]  # a timed move's length, start, arrive and end
_UNSERVED = 6.0  # how much more is lost with a road that only deadhead drives
_DEAD_END = 0.1  # and how much less with one that leads to nothing else
_FURTHER = 0.8  # the share of junctions that each further round of merging leaves
_NEW_MOVES = 2  # that a bypass may add


def shrunk(graph: TimedGraph, most_junctions: int, most_moves: float = np.inf) -> TimedGraph:
    """Bypass junctions without service, and merge close ones until so many are left.

    The merging goes on while more than `most_moves` roads and tasks lead from one to another.
    """
    graph = _bypassed(graph)
    graph = _relabelled(graph, _merged(graph, most_junctions))
    while most_junctions > 1 and _moves_between(graph) > most_moves:
        most_junctions = int(_FURTHER * most_junctions)
        graph = _relabelled(graph, _merged(graph, most_junctions))
    used = np.zeros(graph.count, bool)
    used[graph.depots] = used[graph.stores] = True
    for moves in (graph.roads, graph.service):
        used[moves.tail] = used[moves.head] = True
    return _relabelled(graph, (np.cumsum(used) - 1).clip(min=0))


def _moves_between(graph: TimedGraph) -> int:
    return len(graph.roads) + int((graph.service.tail != graph.service.head)[::2].sum())


def _either(one: _Figures, other: _Figures | None) -> _Figures:
    """A move that can stand for both of two parallel ones."""
    if other is None:
        return one
    return (
        min(one[0], other[0]),
        min(one[1], other[1]),
        min(one[2], other[2]),
        max(one[3], other[3]),
    )


def _moves(leaving: dict[int, dict[int, _Figures]]) -> TimedMoves:
    rows = [(tail, head, *each) for tail, own in leaving.items() for head, each in own.items()]
    columns = np.array(rows).reshape(-1, len(TimedMoves.fields)).T
    return TimedMoves.new(len(rows), **dict(zip(TimedMoves.fields, columns, strict=True)))


def _leaving(roads: TimedMoves) -> dict[int, dict[int, _Figures]]:
    leaving: dict[int, dict[int, _Figures]] = defaultdict(dict)
    for tail, head, *figures in roads.tolist():
        if tail != head:
            leaving[tail][head] = _either(tuple(figures), leaving[tail].get(head))
    return leaving


def _bypassed(graph: TimedGraph) -> TimedGraph:
    """Join the moves into and out of a junction where nothing happens, if that adds few."""
    leaving, arriving = _leaving(graph.roads), defaultdict[int, set[int]](set)
    for tail, own in leaving.items():
        for head in own:
            arriving[head].add(tail)
    kept = {*graph.depots.tolist(), *graph.stores.tolist()}
    kept |= {*graph.service.tail.tolist(), *graph.service.head.tolist()}
    queue = [(0, junction) for junction in range(graph.count) if junction not in kept]
    while queue:
        supposed, junction = heapq.heappop(queue)
        tails, heads = arriving[junction], leaving[junction]
        pairs = [(tail, head) for tail in tails for head in heads if tail != head]
        if len(pairs) > supposed:
            heapq.heappush(queue, (len(pairs), junction))
            continue
        added = sum(head not in leaving[tail] for tail, head in pairs)
        if added > len(tails) + len(heads) + _NEW_MOVES:
            continue
        for tail, head in pairs:
            (length, start, *_), (more, _, arrive, end) = leaving[tail][junction], heads[head]
            both = length + more, start, arrive, end
            leaving[tail][head] = _either(both, leaving[tail].get(head))
            arriving[head].add(tail)
        for tail in tails:
            del leaving[tail][junction]
        for head in heads:
            arriving[head].remove(junction)
        for neighbour in sorted({*tails, *heads} - kept):
            heapq.heappush(queue, (0, neighbour))
        del arriving[junction], leaving[junction]
    return replace(graph, roads=_moves(leaving))


def _merged(graph: TimedGraph, most: int) -> Array:
    """By junction: the one that it is merged into. Deadhead between the two is then free."""
    near: dict[int, dict[int, float]] = defaultdict(dict)  # by two junctions: the loss
    served = {*zip(graph.service.tail.tolist(), graph.service.head.tolist(), strict=True)}
    for tail, head, seconds, *_ in graph.roads.tolist():
        loss = seconds * (1 if {(tail, head), (head, tail)} <= served else _UNSERVED)
        near[tail][head] = near[head][tail] = min(loss, near[tail].get(head, np.inf))
    into, span, depots = np.arange(graph.count), [0.0] * graph.count, {*graph.depots.tolist()}

    def loss_of(one: int, other: int) -> float:
        if len(near[other]) == 1:
            return _DEAD_END * (near[one][other] + span[other])
        return near[one][other] + span[one] + span[other]

    queue = sorted((loss_of(one, other), one, other) for one in near for other in near[one])
    merges = []
    while queue and len(near) > most:
        loss, one, other = heapq.heappop(queue)
        if other not in near.get(one, ()) or one in depots or other in depots:
            continue
        if loss_of(one, other) > loss:
            heapq.heappush(queue, (loss_of(one, other), one, other))
            continue
        if len(near[other]) > 1:
            span[one] = loss
        merges.append((one, other))
        for third, each in near.pop(other).items():
            del near[third][other]
            if third != one:
                near[one][third] = near[third][one] = min(each, near[one].get(third, np.inf))
        for third in near[one]:
            heapq.heappush(queue, (loss_of(one, third), one, third))
            heapq.heappush(queue, (loss_of(third, one), third, one))
    for one, other in reversed(merges):
        into[other] = into[one]
    return into


def _relabelled(graph: TimedGraph, labels: Array) -> TimedGraph:
    roads, service = graph.roads.copy(), graph.service.copy()
    for moves in (roads, service):
        moves.tail, moves.head = labels[moves.tail], labels[moves.head]
    return replace(
        graph,
        count=int(labels.max()) + 1,
        roads=_moves(_leaving(roads)),
        service=service,
        depots=labels[graph.depots],
        stores=labels[graph.stores],
    )
