"""Proven optima for small problems: the master chooses among all routes worth driving."""

import math
from typing import NamedTuple

import numpy as np

from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.exact.columns import Column, all_columns, least_distances_differ
from snowroute.routing.jit import first_use
from snowroute.routing.master import Choice, Master
from snowroute.routing.model.problem import Problem, Route

MOST_TASKS = 16
_MASTER_NODES = 20_000
_SAME_COST = 1e-6  # relative


class Exact(NamedTuple):
    """The best solution of those that deadhead by the quickest ways."""

    solution: Solution | None  # None if it is proven that there is none
    proven: bool  # false if a slower and shorter way might make some solution cheaper


def solve_exactly(problem: Problem) -> Exact | None:
    """The optimum, or None if the problem is too large to prove one."""
    if problem.size > MOST_TASKS or problem.has_penalties:
        return None
    evaluator = RouteEvaluator(problem)
    choice, cost = _best(evaluator, least_distance=False)
    if not choice.proven:
        return None
    if not choice.routes:
        return Exact(None, True)
    solution = evaluator.evaluate(choice.routes)
    if not solution.feasible:
        return None
    if problem.has_distance_costs and least_distances_differ(problem):
        # A bound: no way is quicker than the quickest, nor shorter than the shortest.
        choice, cost = _best(evaluator, least_distance=True)
    reached = math.isclose(solution.cost, cost, rel_tol=_SAME_COST, abs_tol=1e-4)
    return Exact(solution, choice.proven and reached)


def _best(evaluator: RouteEvaluator, *, least_distance: bool) -> tuple[Choice, float]:
    """The master's choice for the problem's objective, and what its columns cost."""
    problem = evaluator.problem
    with first_use("the exact method"):
        columns = all_columns(evaluator, least_distance=least_distance)
    if not columns:
        return Choice(None, proven=columns is not None), math.nan
    quotas = problem.quotas.astype(float)
    if problem.objective == "fleet":
        trucks = {route: float(problem.trucks_abreast(route)) for route in columns}
        fewest = Master(problem, trucks, quotas).choose(nodes=_MASTER_NODES)
        if not (fewest.routes and fewest.proven):
            return fewest, math.nan
        quotas[0] = sum(trucks[route] for route in fewest.routes)

    def cheapest(columns: dict[Route, Column]) -> Choice:
        costs = {route: column.cost for route, column in columns.items()}
        return Master(problem, costs, quotas).choose(nodes=_MASTER_NODES)

    choice = cheapest(columns)
    for priority in range(problem.priorities if problem.objective == "clear" else 0):
        # Bisect for the earliest end of this priority that still leaves a choice.
        ends, low = sorted({column.finish[priority] for column in columns.values()}), 0
        while choice.routes and choice.proven:
            high = ends.index(max(columns[route].finish[priority] for route in choice.routes))
            middle = (min(low, high) + high) // 2
            within = {r: c for r, c in columns.items() if c.finish[priority] <= ends[middle]}
            if low >= high:
                columns = within
                break
            attempt = cheapest(within)
            if attempt.routes or not attempt.proven:
                choice = attempt
            else:
                low = middle + 1
    if choice.routes and choice.proven and problem.objective == "clear" and problem.has_windows:
        # Now that the ends are known, each route may leave as late as they allow.
        alone = [evaluator.evaluate_route(route).finish for route in choice.routes]
        finish_by = tuple(np.max(alone, axis=0).tolist())
        columns = {
            route: column._replace(cost=evaluator.evaluate_route(route, finish_by).cost)
            for route, column in columns.items()
        }
        choice = cheapest(columns)
    return choice, sum(columns[route].cost for route in choice.routes or ())
