"""Two quick bounds on deadhead, for a network of any size."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from snowroute.common import milp
from snowroute.routing.bounds.junctions import (
    JunctionGraph,
    JunctionMoves,
    components,
    distances,
    joined,
)
from snowroute.routing.model.records import Array

_RINGS = 80  # of equal travel time around the depots


def least_deadhead(graph: JunctionGraph, reversible: Array, limit: float) -> float:
    """A length. `reversible` is by task, and `limit` is the seconds that a route may take."""
    service = graph.service
    seconds = service.fastest.reshape(-1, 2).min(axis=1)
    tasks = JunctionMoves.steady(service.tails[::2], service.heads[::2], seconds)
    lengths = graph.roads.lengths(graph.slowdown[-1:])  # which never exceed the seconds
    roads = JunctionMoves.steady(graph.roads.tails, graph.roads.heads, lengths)
    return max(
        _balancing(graph.count, roads, tasks, reversible),
        _reaching(graph.count, roads, tasks, graph.depots, limit),
    )


def _incidence(count: int, tails: Array, heads: Array) -> sparse.csr_array:
    """By junction and move: -1 where it leaves, and 1 where it arrives."""
    columns = np.tile(np.arange(len(tails)), 2)
    signs = np.repeat([-1.0, 1.0], len(tails))
    return sparse.csr_array((signs, (np.append(tails, heads), columns)), (count, len(tails)))


def _balancing(count: int, roads: JunctionMoves, tasks: JunctionMoves, reversible: Array) -> float:
    """The least seconds of deadhead after which each junction is left as often as entered."""
    made = _incidence(count, tasks.tails, tasks.heads)
    if not (made @ ~reversible).any():
        return 0.0
    turned = np.ones(reversible.sum())
    most = np.append(np.full(len(roads.tails), np.inf), turned)
    program = milp.LinearProgram("balance", np.append(roads.fastest, 0 * turned), most)
    rows = sparse.hstack([_incidence(count, roads.tails, roads.heads), -2 * made[:, reversible]])
    program.add_rows(rows, -made.sum(axis=1), -made.sum(axis=1))
    optimum = program.solve()
    return max(optimum.cost * (1 - 1e-7), 0.0) if optimum else 0.0


def _reaching(
    count: int, roads: JunctionMoves, tasks: JunctionMoves, depots: Array, limit: float
) -> float:
    """The least seconds of deadhead across rings of equal travel time around the depots.

    Beyond a ring the roads fall into separate branches. The work in a branch needs so many
    trucks, each of which crosses the ring twice, and passes can carry only some of the crossings.
    """
    moves = joined(roads, tasks)
    away = distances(count, joined(moves, moves.turned()), depots)
    inner = np.minimum(away[tasks.tails], away[tasks.heads])
    outer = np.maximum(away[tasks.tails], away[tasks.heads])
    outer_end = np.where(away[tasks.tails] == outer, tasks.tails, tasks.heads)
    near_end = np.minimum(away[moves.tails], away[moves.heads])
    radii = np.linspace(0, 1, _RINGS + 1) ** 1.5 * outer[np.isfinite(outer)].max(initial=0)
    total, seconds = 0.0, tasks.fastest
    for near, far in pairwise(radii):
        beyond = near_end > near
        branch = components(count, moves.tails[beyond], moves.heads[beyond])[outer_end]
        work = np.bincount(branch, seconds * (inner >= far))
        trucks = np.ceil(work / max(limit - 2 * far, 1.0) * (1 - 1e-9))
        trucks = np.maximum(trucks, np.bincount(branch, outer >= far) > 0)
        carried = np.bincount(branch, outer.clip(near, far) - inner.clip(near, far))
        total += np.maximum(2 * trucks * (far - near) - carried, 0).sum()
    return float(total)
