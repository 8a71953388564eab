"""The best cover of a few tasks: the master packs routes, for one priority after the other."""

import numpy as np
import pulp

from snowroute.common import milp
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.exact.columns import all_columns
from snowroute.routing.exact.optimum import MOST_TASKS
from snowroute.routing.jit import first_use
from snowroute.routing.master import Master
from snowroute.routing.model.problem import Problem, Route
from snowroute.routing.model.records import Array

_MOST_COLUMNS = 12_000
_NODES = 2_000
_SAME_LENGTH = 1e-3  # metres


def cover_exactly(problem: Problem, metres: Array) -> list[Route] | None:
    """The cheapest routes of those that serve the most `metres`; None if that is not proven."""
    if problem.size > MOST_TASKS or problem.has_penalties:
        return None
    with first_use("the exact method"):
        columns = all_columns(RouteEvaluator(problem), least_distance=False)
    if not columns or len(columns) > _MOST_COLUMNS:
        return None
    master = Master(problem, {route: each.cost for route, each in columns.items()}, problem.quotas)
    model = pulp.LpProblem("cover")
    picks = [model.add_variable(f"r{n:05}", 0, 1, pulp.LpInteger) for n in range(len(columns))]

    def total(factors: Array) -> pulp.LpAffineExpression:
        return pulp.LpAffineExpression((picks[n], factors[n]) for n in np.flatnonzero(factors))

    for serves in master.serves.toarray():
        model += total(serves) <= 1
    for takes, quota in zip(master.takes, master.quotas, strict=True):
        model += total(takes) <= quota
    priorities = np.arange(problem.priorities)[:, None] == problem.tasks.priority
    for goal in [*(-(priorities * metres) @ master.serves), master.costs]:
        if goal.any():
            model.setObjective(total(goal))
            if milp.solve(model, nodes=_NODES) is not milp.Outcome.OPTIMAL:
                return None
            model += total(goal) <= goal @ [pick.varValue for pick in picks] + _SAME_LENGTH
    return [route for route, pick in zip(master.routes, picks, strict=True) if pick.varValue]
