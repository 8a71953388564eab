"""Lower bounds on total time and on trucks, valid whatever the clock does to the speeds.

Time is at least the fastest service plus the larger of two bounds on deadhead: what it takes to
balance the passes into and out of each junction, and what it takes to reach them from the depots.
"""

import logging
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.sparse import csgraph

from snowroute.routing.model.problem import Problem
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import edge_seconds

log = logging.getLogger(__name__)

_RINGS = 80  # of equal travel time around the depots
_SAFE = 1 - 1e-9  # against rounding
_OPTIMAL, _INFEASIBLE = 0, 2  # statuses of `linprog`


class LowerBound(NamedTuple):
    """What every solution that keeps the limits needs, at least."""

    seconds: float  # the time that trucks are out, summed over all trucks
    trucks: int


class _Connections(NamedTuple):
    """One-way deadhead moves, or passes, between junctions."""

    tails: Array  # the junction that each leaves
    heads: Array  # the junction that it reaches
    seconds: Array  # at its fastest speed


def lower_bound(problem: Problem) -> LowerBound:
    """Bounds on the total time and on the trucks, each of which holds alone.

    They suppose that any truck may serve any task, so rules on who serves what leave them valid.
    """
    parts, fastest = problem.parts, problem.graph.speeds.max(axis=1)
    by_orientation = problem.sum_by_orientation(
        parts.seconds + parts.metres / fastest[parts.speed_profile]
    )
    service = by_orientation.reshape(-1, 2).min(axis=1)
    junction, roads = _junctions(problem, fastest)
    passes = _Connections(
        junction[problem.orientations.entry[::2]], junction[problem.orientations.exit[::2]], service
    )
    depots = np.unique(junction[problem.sites.exit[problem.vehicle_types.site]])
    count = int(junction.max()) + 1
    deadhead = max(
        _balancing(count, roads, passes, problem.tasks.orientation_count == 2),
        _reaching(count, roads, passes, depots, problem.max_seconds),
    )
    work = service * problem.tasks.trucks_abreast
    return LowerBound(float(work.sum() + deadhead) * _SAFE, _trucks(problem, work, deadhead))


def _junctions(problem: Problem, speeds: Array) -> tuple[Array, _Connections]:
    """Each vertex's junction once turns are made free, and the quickest roads between those."""
    graph, sites = problem.graph, problem.sites
    seconds = edge_seconds(graph, speeds, problem.access.max(axis=0))
    tails, heads = graph.edges.tail, graph.edges.head
    free = (seconds == 0) | ((np.diff(graph.first) == 0)[heads] & (graph.edges.metres == 0))
    # The two orientations of a task must run between the same two junctions.
    reversible = np.flatnonzero(problem.tasks.orientation_count.repeat(2) == 2)
    junction = _components(
        len(graph.first) - 1,
        np.concatenate([tails[free], sites.entry, problem.orientations.entry[reversible]]),
        np.concatenate([heads[free], sites.exit, problem.orientations.exit[reversible ^ 1]]),
    )
    kept = np.isfinite(seconds) & ~free
    return junction, _quickest(
        _Connections(junction[tails[kept]], junction[heads[kept]], seconds[kept])
    )


def _components(count: int, tails: Array, heads: Array) -> Array:
    """For each of `count` vertices, the number of its connected part, ignoring direction."""
    connections = sparse.coo_array((np.ones(len(tails), bool), (tails, heads)), (count, count))
    return csgraph.connected_components(connections, directed=False)[1].astype(np.int64)


def _quickest(connections: _Connections) -> _Connections:
    """The quickest of each set of parallel connections."""
    order = np.argsort(connections.seconds, kind="stable")
    _, first = np.unique(((connections.tails << 32) + connections.heads)[order], return_index=True)
    return _Connections(*(column[order[first]] for column in connections))


def _incidence(count: int, tails: Array, heads: Array) -> sparse.csr_array:
    """By junction and connection: -1 where it leaves, and 1 where it arrives."""
    columns = np.tile(np.arange(len(tails)), 2)
    signs = np.repeat([-1.0, 1.0], len(tails))
    return sparse.csr_array((signs, (np.append(tails, heads), columns)), (count, len(tails)))


def _balancing(count: int, roads: _Connections, passes: _Connections, reversible: Array) -> float:
    """The least seconds of deadhead after which each junction is left as often as entered."""
    made = _incidence(count, passes.tails, passes.heads)
    if not (made @ ~reversible).any():
        return 0.0
    turnable = int(reversible.sum())
    result = optimize.linprog(
        np.append(roads.seconds, np.zeros(turnable)),
        A_eq=sparse.hstack([_incidence(count, roads.tails, roads.heads), -2 * made[:, reversible]]),
        b_eq=-made.sum(axis=1),
        bounds=[(0, None)] * len(roads.seconds) + [(0, 1)] * turnable,
    )
    if result.status not in (_OPTIMAL, _INFEASIBLE):
        log.warning(
            "The solver HiGHS failed (%s), so the lower bound is weaker than it could be.",
            result.message,
        )
    return max(float(result.fun) * (1 - 1e-7), 0.0) if result.status == _OPTIMAL else 0.0


def _reaching(
    count: int, roads: _Connections, passes: _Connections, depots: Array, limit: float
) -> float:
    """The least seconds of deadhead across rings of equal travel time around the depots.

    Beyond a ring the roads fall into separate branches. The work in a branch needs so many
    trucks, each of which crosses the ring twice, and passes can carry only some of the crossings.
    """
    connections = _quickest(_Connections(*map(np.append, roads, passes)))
    network = sparse.csr_array(
        (connections.seconds + 1e-12, (connections.tails, connections.heads)), (count, count)
    )
    away = csgraph.dijkstra(network, directed=False, indices=depots, min_only=True)
    inner = np.minimum(away[passes.tails], away[passes.heads])
    outer = np.maximum(away[passes.tails], away[passes.heads])
    outer_end = np.where(away[passes.tails] == outer, passes.tails, passes.heads)
    near_end = np.minimum(away[connections.tails], away[connections.heads])
    radii = np.linspace(0, 1, _RINGS + 1) ** 1.5 * outer[np.isfinite(outer)].max(initial=0)
    total = 0.0
    for near, far in pairwise(radii):
        beyond = near_end > near
        branch = _components(count, connections.tails[beyond], connections.heads[beyond])[outer_end]
        work = np.bincount(branch, passes.seconds * (inner >= far))
        trucks = np.ceil(work / max(limit - 2 * far, 1.0) * _SAFE)
        trucks = np.maximum(trucks, np.bincount(branch, outer >= far) > 0)
        carried = np.bincount(branch, outer.clip(near, far) - inner.clip(near, far))
        total += np.maximum(2 * trucks * (far - near) - carried, 0).sum()
    return float(total)


def _trucks(problem: Problem, work: Array, deadhead: float) -> int:
    """The trucks that the work needs by each deadline, and with deadhead by the time limit."""
    tasks, speeds = problem.tasks, problem.graph.speeds
    relative = speeds / speeds.max(axis=1, keepdims=True)
    speed_profiles = np.where(problem.parts.metres > 0, problem.parts.speed_profile, -1)
    # By period: the most seconds of fastest service that a truck gets done in a second.
    pace = np.ones(speeds.shape[1])
    if not (problem.has_windows or problem.parts.seconds.any()):
        pace = relative[np.unique(speed_profiles)].max(axis=0)
    starts = problem.graph.period * np.arange(len(pace))

    def done_by(seconds: float) -> float:
        return float(np.diff(np.append(starts, np.inf).clip(max=seconds)) @ pace)

    needs = [float(tasks.trucks_abreast.max())]
    needs += [work[tasks.due <= due].sum() / done_by(due) for due in np.unique(tasks.due)]
    needs.append((work.sum() + deadhead * pace.min()) / done_by(problem.max_seconds))
    if not problem.reloads:
        needs.append(tasks.load.sum() / problem.vehicle_types.capacity.max())
    return math.ceil(max(needs) - 1e-5)
