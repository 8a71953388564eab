"""A smaller problem for a network that is too large for one travel matrix.

Even rough routes serve most tasks back to back, in an order that would change little. Such a row of
tasks becomes one, a supertask. They all break at the same junctions, so routes can still be joined
anew there without deadhead.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from scipy import sparse

from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import Orientations, Problem, Route, ServiceParts
from snowroute.routing.model.records import Array
from snowroute.routing.paths.hierarchy import least_fill_order
from snowroute.routing.search.driver import AnnealingDriver

_SUPERTASKS = 6_000  # more would anneal too slowly, and fewer leave too little choice
_TASKS_A_SUPERTASK = 12  # on average, at most
_SUPERTASK_SHARE = 0.05  # of a route's time, at most, in one supertask; and twice that of its load
_MATRIX_SHARE = 0.2  # of `AnnealingDriver.least_pass`: about what their own matrix takes
_ALIKE = ("assignment_row", "trucks_abreast", "priority", "due")  # the tasks of one supertask


class CoarseProblem(NamedTuple):
    """A problem whose tasks are rows of a finer one's. A route takes the same time in both."""

    problem: Problem
    routes: list[Route]  # those from which the supertasks were cut
    rows: list[tuple[int, ...]]  # by orientation: the finer problem's, in driving order

    def refined(self, routes: Sequence[Route]) -> list[Route]:
        """Routes of this problem, as routes of the finer one."""

        def refine(route: Route) -> Route:
            rows = [self.rows[orientation] for orientation in route.orientations]
            before = np.cumsum([0, *map(len, rows)]).tolist()
            reloads = tuple((before[place], site) for place, site in route.reloads)
            return Route(route.vehicle_type, tuple(o for row in rows for o in row), reloads)

        return [refine(route) for route in routes]


def in_supertasks(driver: AnnealingDriver, routes: Sequence[Route]) -> CoarseProblem | None:
    """The routes cut into supertasks; None without need or time, or if few tasks can join."""
    tasks = driver.problem.size
    if driver.whole_problem or driver.budget.left <= _MATRIX_SHARE * driver.least_pass:
        return None
    wanted = max(min(driver.most_tasks, _SUPERTASKS, tasks // 2), tasks // _TASKS_A_SUPERTASK)
    coarse = coarsened(driver.evaluator, routes, wanted)
    return coarse if coarse.problem.size <= max(tasks / 2, driver.most_tasks) else None


def coarsened(evaluator: RouteEvaluator, routes: Sequence[Route], size: int) -> CoarseProblem:
    """The routes cut into about `size` supertasks, or more where the rules keep tasks apart."""
    problem = evaluator.problem
    onward = _walk(evaluator, routes)
    joined = ~np.isnan(onward.turns)
    joined[1:] &= _may_join(problem, onward.served >> 1)
    starts = _starts(problem, onward.served, joined, size)
    firsts, number = np.flatnonzero(starts), np.cumsum(starts) - 1
    orientations, parts, rows = _both_ways(evaluator, routes, onward, starts)
    tasks = problem.tasks[onward.served[firsts] >> 1]
    tasks.orientation_count = [1 + (a != b) for a, b in zip(rows[::2], rows[1::2], strict=True)]
    for name in ("load", "assignment_weight"):
        tasks[name] = np.add.reduceat(problem.tasks[name][onward.served >> 1], firsts)
    penalties = problem.split_penalties
    if penalties is not None:
        member = sparse.csr_array((np.ones(len(number)), (onward.served >> 1, number)))
        summed = member.T @ penalties @ member
        penalties = sparse.csr_array(sparse.triu(summed, 1) + sparse.tril(summed, -1))
    ends = np.cumsum([0, *(len(route.orientations) for route in routes)]).tolist()
    coarse_routes = [
        Route(
            route.vehicle_type,
            tuple((2 * np.unique(number[start:end])).tolist()),
            tuple((int(number[start + n] - number[start]), site) for n, site in route.reloads),
        )
        for route, (start, end) in zip(routes, pairwise(ends), strict=True)
    ]
    coarse = replace(
        problem, tasks=tasks, orientations=orientations, parts=parts, split_penalties=penalties
    )
    return CoarseProblem(coarse, coarse_routes, rows)


class _Walk(NamedTuple):
    """The tasks of some routes, one route after another."""

    served: Array  # by place: the orientation
    turns: Array  # by place: the seconds of the turn into it, or NaN where anything else is done


def _walk(evaluator: RouteEvaluator, routes: Sequence[Route]) -> _Walk:
    served = np.array([each for route in routes for each in route.orientations])
    return _Walk(served, np.concatenate([_turn_seconds(evaluator, route) for route in routes]))


def _turn_seconds(evaluator: RouteEvaluator, route: Route) -> Array:
    problem = evaluator.problem
    paths = evaluator.paths(route, float(problem.vehicle_types.ready[route.vehicle_type]))[:-1]
    for before, _ in route.reloads:
        del paths[before]
    gap = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    edges = problem.graph.edges[np.concatenate(paths)]
    barred = ~problem.access[:, edges.speed_profile].all(axis=0)
    leads_on = np.diff(problem.graph.first)[edges.head] > 0  # a turn into service leads nowhere
    drives = leads_on | (edges.metres > 0) | (edges.distance_cost > 0) | barred
    seconds = np.bincount(gap, np.where(drives, np.nan, edges.seconds), len(paths)).astype(float)
    seconds[[0, *(before for before, _ in route.reloads)]] = np.nan
    return seconds


def _may_join(problem: Problem, tasks: Array) -> Array:
    """By task but the first: whether the rules let it share a supertask with the one before."""
    records = problem.tasks[tasks]
    free = (records.same_route_group < 0) & (records.earliest == 0) & np.isinf(records.latest)
    alike = [records[name][1:] == records[name][:-1] for name in _ALIKE]
    return np.logical_and.reduce([free[1:], free[:-1], *alike])


def _starts(problem: Problem, served: Array, joined: Array, size: int) -> Array:
    """By place in `served`: whether a supertask starts there, as it must where it is not `joined`.

    The junctions that a contraction hierarchy would rank highest are the fewest that cut the
    network into small parts, so supertasks break at those.
    """
    exits = problem.orientations.exit[served]
    junctions = exits if problem.junctions is None else problem.junctions[exits]
    reached = np.unique(junctions, return_inverse=True)[1]
    left = np.roll(reached, 1)
    rank = least_fill_order(reached.max() + 1, left[joined], reached[joined])[left]
    capacity = problem.vehicle_types.capacity.min()
    allowed = np.minimum(problem.max_seconds, problem.tasks.due)
    shares = np.maximum(problem.slowest_service / allowed, problem.tasks.load / (2 * capacity))
    sizes = (shares[served >> 1] / _SUPERTASK_SHARE).tolist()

    def from_rank(least: int) -> list[bool]:
        starts, filled = (~joined | (rank >= least)).tolist(), 0.0
        for place, each in enumerate(sizes):
            starts[place] |= filled + each > 1
            filled = each + (0.0 if starts[place] else filled)
        return starts

    ranks = range(int(rank.max()) + 1)
    return np.array(from_rank(bisect_left(ranks, True, key=lambda r: sum(from_rank(r)) <= size)))


def _both_ways(
    evaluator: RouteEvaluator, routes: Sequence[Route], onward: _Walk, starts: Array
) -> tuple[Orientations, ServiceParts, list[tuple[int, ...]]]:
    """The supertasks' orientations, their parts, and `CoarseProblem.rows`.

    One can be served backwards if each of its tasks can, with nothing but turns between them.
    """
    problem = evaluator.problem
    orientations, parts, rows = _joined(problem, onward, starts)
    orientations, rows = orientations.repeat(2), [row for row in rows for _ in range(2)]
    two_way = problem.tasks.orientation_count[onward.served >> 1] == 2
    if not two_way.any():
        return orientations, parts, rows
    turned = [Route(r.vehicle_type, tuple(o ^ 1 for o in r.orientations[::-1])) for r in routes]
    back, back_starts = _walk(evaluator, turned[::-1]), np.append(True, starts[:0:-1])
    possible = two_way[::-1] & (back_starts | ~np.isnan(back.turns))
    reversible = np.logical_and.reduceat(possible, np.flatnonzero(back_starts))[::-1]
    others, other_parts, other_rows = _joined(problem, back, back_starts)
    others.first_part += len(parts)
    others.end_part += len(parts)
    for task in np.flatnonzero(reversible).tolist():
        orientations[2 * task + 1], rows[2 * task + 1] = others[-1 - task], other_rows[-1 - task]
    both = np.concatenate([parts, other_parts]).view(np.recarray)
    return orientations, cast(ServiceParts, both), rows


def _joined(
    problem: Problem, walk: _Walk, starts: Array
) -> tuple[Orientations, ServiceParts, list[tuple[int, ...]]]:
    """By supertask: one orientation, whose parts include the turns, and the row that it serves."""
    fine, firsts = problem.orientations[walk.served], np.flatnonzero(starts)
    lasts = np.append(firsts[1:], len(starts)) - 1
    counts = fine.end_part - fine.first_part
    ends = np.cumsum(counts)
    parts = problem.parts[np.arange(ends[-1]) + np.repeat(fine.end_part - ends, counts)]
    parts.seconds[ends - counts] += np.nan_to_num(walk.turns) * ~starts
    orientations = Orientations.new(
        len(firsts),
        entry=fine.entry[firsts],
        exit=fine.exit[lasts],
        first_part=(ends - counts)[firsts],
        end_part=ends[lasts],
        distance_cost=np.add.reduceat(fine.distance_cost, firsts),
    )
    return orientations, parts, [tuple(row.tolist()) for row in np.split(walk.served, firsts[1:])]
