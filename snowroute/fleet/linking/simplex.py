"""Minimum-cost flow by the network simplex method, for several aims in order.

Unlike `deadheads.flow` it takes capacities and negative costs, and its time does not grow with
the number of different costs.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from snowroute.common.arrays import Floats, Ints

_UNLIMITED = 2**40
_COMPILE_FROM = 3_000  # arcs: a smaller network is solved before numba has loaded


class Flow(NamedTuple):
    """The best flow through a network."""

    amounts: Ints  # on each arc
    # For each arc: a flow that uses it is worse, in the first aim, by at least this much.
    reduced_costs: Ints


def least_cost_flow(
    tails: Ints, heads: Ints, capacity: Floats, supply: Ints, aims: Sequence[Floats | Ints]
) -> Flow | None:
    """The flow that meets the supplies and (negative) demands, or None if none does.

    Each of the `aims` gives every arc a whole cost, and breaks the ties that those before it leave.
    """
    room = np.minimum(capacity, _UNLIMITED).astype(np.int64)
    amounts, supply = np.zeros(len(tails), dtype=np.int64), supply.astype(np.int64)
    free, reduced_costs = np.arange(len(tails)), []
    for aim in aims:
        costs = aim[free].astype(np.int64)
        if reduced_costs and not costs.any():
            continue
        solved = _solve(tails[free], heads[free], room[free], costs, supply)
        if solved is None:
            return None
        amounts[free], reduced = solved
        reduced_costs.append(reduced)
        # Every best flow leaves these arcs full, and those of a positive reduced cost empty.
        full = free[reduced < 0]
        np.subtract.at(supply, tails[full], amounts[full])
        np.add.at(supply, heads[full], amounts[full])
        free = free[reduced == 0]
    return Flow(amounts, reduced_costs[0])


def _solve(
    tails: Ints, heads: Ints, room: Ints, costs: Ints, supply: Ints
) -> tuple[Ints, Ints] | None:
    """Start from a star of dear artificial arcs, which end up empty if a flow is feasible."""
    arcs, root = len(tails), len(supply)
    nodes, gives = np.arange(root), supply >= 0
    dear = min((int(np.abs(costs).max(initial=0)) + 1) * (root + 1), 2**60)
    potential = np.append(np.where(gives, 0, dear), 0).astype(np.int64)
    flow = np.concatenate([np.zeros(arcs, dtype=np.int64), np.abs(supply)])
    (_compiled() if arcs >= _COMPILE_FROM else _pivot)(
        np.concatenate([tails, np.where(gives, nodes, root)]).astype(np.int32),
        np.concatenate([heads, np.where(gives, root, nodes)]).astype(np.int32),
        np.concatenate([room, np.full(root, _UNLIMITED, dtype=np.int64)]),
        costs,
        flow,
        potential,
    )
    if flow[arcs:].any():
        return None
    return flow[:arcs], costs + potential[tails] - potential[heads]


@cache
def _compiled() -> Callable[..., Any]:
    import numba

    try:
        return numba.njit(cache=True, nogil=True)(_pivot)
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(nogil=True)(_pivot)


def _pivot(  # noqa: C901 (one function, so that it runs both compiled and not)
    tails: Any, heads: Any, room: Ints, costs: Ints, flow: Ints, potential: Ints
) -> None:
    """Pivot until no arc can lower the cost. The tree stays strongly feasible, so this ends."""
    arcs, root = len(costs), len(potential) - 1
    side = np.ones(len(tails), dtype=np.int8)  # 1: empty, -1: full, 0: in the tree
    parent, depth = np.full(root + 1, root), np.ones(root + 1, dtype=np.int64)
    up_arc = np.arange(root + 1) + arcs
    child = np.full(root + 1, -1)  # the first; the others are its siblings
    after, before = np.arange(root + 1) + 1, np.arange(root + 1) - 1
    child[root], after[root - 1], depth[root] = 0, -1, 0
    block, scan = max(10, int(arcs**0.5)), 0
    while True:
        # The best arc of the next block of arcs that has any good one.
        entering, gain, in_block = -1, 0, block
        for _ in range(arcs):
            change = side[scan] * (costs[scan] + potential[tails[scan]] - potential[heads[scan]])
            if change < gain:
                entering, gain = scan, change
            scan = scan + 1 if scan + 1 < arcs else 0
            in_block -= 1
            if in_block == 0:
                if entering >= 0:
                    break
                in_block = block
        if entering < 0:
            return

        # The flow goes down the tree to `first`, over the arc, and up again from `second`.
        first, second = np.int64(tails[entering]), np.int64(heads[entering])
        if side[entering] < 0:
            first, second = second, first
        join, other = first, second
        while join != other:
            if depth[join] >= depth[other]:
                join = parent[join]
            else:
                other = parent[other]
        amount, cut, inside = room[entering], -1, first
        for rising in range(2):
            node = second if rising else first
            while node != join:
                arc = up_arc[node]
                spare = room[arc] - flow[arc] if (tails[arc] == node) == rising else flow[arc]
                if spare < amount + rising:
                    amount, cut, inside = spare, node, second if rising else first
                node = parent[node]
        if amount:
            flow[entering] += side[entering] * amount
            for rising in range(2):
                node = second if rising else first
                while node != join:
                    arc = up_arc[node]
                    flow[arc] += amount if (tails[arc] == node) == rising else -amount
                    node = parent[node]
        if cut < 0:
            side[entering] = -side[entering]
            continue

        # Hang the part that is cut off from the new arc, turning the path between them round.
        side[entering], side[up_arc[cut]] = 0, -1 if flow[up_arc[cut]] else 1
        node, above, arc = inside, first + second - inside, entering
        while above != cut:
            old_parent, old_arc = parent[node], up_arc[node]
            if before[node] < 0:
                child[old_parent] = after[node]
            else:
                after[before[node]] = after[node]
            if after[node] >= 0:
                before[after[node]] = before[node]
            before[node], after[node] = -1, child[above]
            if child[above] >= 0:
                before[child[above]] = node
            child[above], parent[node], up_arc[node] = node, above, arc
            node, above, arc = old_parent, node, old_arc
        reduced = costs[entering] + potential[tails[entering]] - potential[heads[entering]]
        step = reduced if inside == heads[entering] else -reduced
        node = inside
        while True:
            potential[node] += step
            depth[node] = depth[parent[node]] + 1
            if child[node] >= 0:
                node = child[node]
                continue
            while node != inside and after[node] < 0:
                node = parent[node]
            if node == inside:
                break
            node = after[node]
