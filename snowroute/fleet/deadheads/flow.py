"""Minimum-cost flow over arcs without capacities, by the primal-dual method on scipy's graphs."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, maximum_flow

from snowroute.common.arrays import Floats, Ints


def cheapest_flow(tails: Ints, heads: Ints, costs: Floats, supply: Ints) -> Ints | None:
    """The flow on each arc that meets the supplies and (negative) demands, if any does.

    Costs are not negative, and are whole or halves, which floats add exactly. At most one arc joins
    two nodes, in either direction.
    """
    size = len(supply)
    flow = np.zeros(len(tails), dtype=np.int64)
    excess, reduced = supply.copy(), costs.astype(float)
    backward = False
    while True:
        _push_along_free_arcs(tails, heads, np.flatnonzero(reduced == 0), flow, excess)
        if not excess.any():
            return flow
        # Searching from each side in turn keeps one source from hiding all the others.
        backward = not backward
        start, end, sign = (heads, tails, -1) if backward else (tails, heads, 1)
        used = np.flatnonzero(flow)
        residual = csr_array(
            (
                np.concatenate([reduced, np.zeros(len(used))]),
                (np.concatenate([start, end[used]]), np.concatenate([end, start[used]])),
            ),
            shape=(size, size),
        )
        distance = dijkstra(residual, indices=np.flatnonzero(sign * excess > 0), min_only=True)
        reached = np.isfinite(distance)
        if not reached[sign * excess < 0].all():
            return None
        distance[~reached] = distance[reached].max()
        reduced += distance[start] - distance[end]


def _push_along_free_arcs(tails: Ints, heads: Ints, free: Ints, flow: Ints, excess: Ints) -> None:
    """Send all that can go over the arcs of no reduced cost, and update `flow` and `excess`."""
    source, sink = len(excess), len(excess) + 1
    givers, takers = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
    if not len(givers) or not len(free):
        return
    used = free[flow[free] > 0]
    starts = np.concatenate([tails[free], heads[used], np.full(len(givers), source), takers])
    ends = np.concatenate([heads[free], tails[used], givers, np.full(len(takers), sink)])
    unlimited = np.full(len(free), excess[givers].sum())
    room = np.concatenate([unlimited, flow[used], excess[givers], -excess[takers]])
    graph = csr_array(
        (room.astype(np.int32), (starts.astype(np.int32), ends.astype(np.int32))),
        shape=(sink + 1, sink + 1),
    )
    sent = maximum_flow(graph, source, sink, method="dinic").flow[tails[free], heads[free]]
    flow[free] += sent
    np.subtract.at(excess, tails[free], sent)
    np.add.at(excess, heads[free], sent)
