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
    count, root = len(tails), len(supply)
    pivot = _compiled() if count >= _COMPILE_FROM or _compiled.cache_info().currsize else _pivot
    # The first tree is a star of dear artificial arcs, which end up empty if a flow is feasible.
    nodes, gives = np.arange(root), supply >= 0
    tails = np.concatenate([tails, np.where(gives, nodes, root)]).astype(np.int32)
    heads = np.concatenate([heads, np.where(gives, root, nodes)]).astype(np.int32)
    room = np.minimum(np.append(capacity, np.full(root, np.inf)), _UNLIMITED).astype(np.int64)
    amounts = np.append(np.zeros(count), np.abs(supply)).astype(np.int64)
    parent, up_arc = np.full(root + 1, root, dtype=np.int64), (count + nodes).astype(np.int64)
    free, reduced_costs = np.arange(count + root), None
    for aim in aims:
        costs = np.append(aim, np.zeros(root, dtype=int))[free].astype(np.int64)
        if reduced_costs is None:
            costs[count:] = ~gives * min((int(np.abs(costs).max()) + 1) * (root + 1), 2**60)
        elif not costs.any():
            continue
        starts, ends, flow = tails[free], heads[free], amounts[free]
        potential, up_arc = np.zeros(root + 1, dtype=np.int64), np.searchsorted(free, up_arc)
        pivot(starts, ends, room[free], costs, flow, potential, parent, up_arc)
        amounts[free], up_arc = flow, free[up_arc]
        if amounts[count:].any():
            return None
        reduced = costs + potential[starts] - potential[ends]
        reduced_costs = reduced[:count] if reduced_costs is None else reduced_costs
        # Every best flow has the same amounts on the other arcs. The next aim keeps this tree.
        free = free[(reduced == 0) | (free >= count)]
    assert reduced_costs is not None
    return Flow(amounts[:count], reduced_costs)


@cache
def _compiled() -> Callable[..., Any]:
    import numba

    try:
        return numba.njit(cache=True, nogil=True)(_pivot)
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(nogil=True)(_pivot)


def _pivot(  # noqa: C901 (one function, so that it runs both compiled and not)
    tails: Any,
    heads: Any,
    room: Ints,
    costs: Ints,
    flow: Ints,
    potential: Ints,
    parent: Ints,
    up_arc: Ints,
) -> None:
    """Pivot until no arc can lower the cost. The tree stays strongly feasible, so this ends.

    The last node is its root. The last arcs, one for each other node, are artificial.
    """
    root = len(potential) - 1
    arcs = len(costs) - root
    side = np.where(flow > 0, -1, 1).astype(np.int8)  # 1: empty, -1: full, 0: in the tree
    side[up_arc] = 0
    child = np.full(root + 1, -1)  # the first; the others are its siblings
    after, before = np.full(root + 1, -1), np.full(root + 1, -1)
    node: Any
    for node in range(root):
        after[node], child[parent[node]] = child[parent[node]], node
        if after[node] >= 0:
            before[after[node]] = node
    downwards, seen = np.full(root + 1, root), 1
    for place in range(root + 1):
        node = child[downwards[place]]
        while node >= 0:
            arc = up_arc[node]
            rise = costs[arc] if heads[arc] == node else -costs[arc]
            potential[node], downwards[seen] = potential[parent[node]] + rise, node
            node, seen = after[node], seen + 1
    size = np.ones(root + 1, dtype=np.int64)  # of each node's subtree
    for node in downwards[:0:-1]:
        size[parent[node]] += size[node]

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
            if size[join] <= size[other]:
                join = parent[join]
            else:
                other = parent[other]
        amount, cut, inside = room[entering], np.int64(-1), first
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
        moved, outside = size[cut], first + second - inside
        for rising in range(2):
            node = outside if rising else parent[cut]
            while node != join:
                size[node] += moved if rising else -moved
                node = parent[node]
        node, above, arc, below = inside, outside, entering, 0
        while above != cut:
            old_parent, old_arc = parent[node], up_arc[node]
            size[node], below = moved - below, size[node]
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
        # Only the potentials' differences count, so change those of the smaller part.
        top, skipped = (inside, -1) if 2 * moved <= root else (root, inside)
        node, step = top, step if top == inside else -step
        while True:
            if node != skipped:
                potential[node] += step
                if child[node] >= 0:
                    node = child[node]
                    continue
            while node != top and after[node] < 0:
                node = parent[node]
            if node == top:
                break
            node = after[node]
