"""The set-partitioning master: the cheapest choice of routes that serves each task once."""

import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pulp
from scipy import sparse

from snowroute.common import milp
from snowroute.routing.model.problem import Problem, Route, tasks_of
from snowroute.routing.model.records import Array

_FIRST_COLUMNS = 300  # the routes in the first integer program; each later one has 4 times more


class Choice(NamedTuple):
    """The routes that the master chose."""

    routes: list[Route] | None  # None if it found no choice
    proven: bool  # no choice among the given routes is cheaper; or, without routes, none exists


class Master:
    """An integer program with a column for each given route, and a row for each task and quota.

    It judges no route: each must keep its limits, and serve only what its vehicle type may.
    """

    def __init__(
        self, problem: Problem, costs: Mapping[Route, float], quotas: Array, least_routes: int = 0
    ) -> None:
        """`costs` has each route's cost, and `quotas` stands in for the problem's own.

        At least `least_routes` are chosen. Without that, the linear relaxation saves part of a
        truck, and its dual prices mislead.
        """
        self.routes, self.costs = list(costs), np.array(list(costs.values()))
        ends = np.cumsum([0, *(len(route.orientations) for route in self.routes)])
        tasks = tasks_of(self.routes)
        shape = (problem.size, len(self.routes))
        self.serves = sparse.csc_array((np.ones(len(tasks)), tasks, ends), shape)  # by task, route
        trucks_abreast = np.maximum.reduceat(problem.tasks.trucks_abreast[tasks], ends[:-1])
        limited = np.isfinite(quotas)
        vehicle_types = [route.vehicle_type for route in self.routes]
        # By finite quota and route: the trucks that the route takes from the quota.
        self.takes = problem.quota_types[limited][:, vehicle_types] * trucks_abreast
        self.quotas = quotas[limited]
        if least_routes:  # as one more quota, with both sides negated
            self.takes = np.vstack([self.takes, np.full(len(vehicle_types), -1)])
            self.quotas = np.append(self.quotas, -least_routes)

    def prices(self, seconds: float | None = None) -> tuple[Array, Array] | milp.Outcome:
        """The dual prices of the linear relaxation, or the outcome that left it without any.

        The first array is the cost of each task, and the second that of a truck of each finite
        quota.
        """
        model, _, rows, limits = self._model(np.arange(len(self.routes)))
        outcome = milp.solve(model, seconds=seconds, relaxed=True)
        if outcome is not milp.Outcome.OPTIMAL:
            return outcome
        by_task = np.zeros(self.serves.shape[0])
        by_task[list(rows)] = [row.pi for row in rows.values()]
        return by_task, np.array([limit.pi for limit in limits])

    def choose(
        self,
        start: Sequence[Route] = (),
        *,
        seconds: float | None = None,
        nodes: int | None = None,
    ) -> Choice:
        """The cheapest choice found within `seconds`, and `nodes` of branching for each program.

        `start` is a valid choice among the given routes, if one is known. The first program holds
        only the routes of least reduced cost. While the limits allow, more are taken in, until no
        route left out could improve the choice.
        """
        deadline = time.perf_counter() + (seconds or np.inf)

        def time_left() -> float | None:
            return seconds and max(deadline - time.perf_counter(), 0.01)

        prices = self.prices(time_left())
        if isinstance(prices, milp.Outcome):
            return Choice(None, prices is milp.Outcome.INFEASIBLE)
        reduced = self.costs - self.serves.T @ prices[0] - prices[1] @ self.takes
        relaxed_cost = prices[0].sum() + prices[1] @ self.quotas
        numbers = {route: number for number, route in enumerate(self.routes)}
        chosen = np.array([numbers[route] for route in start], dtype=np.int64)
        order, count, proven = np.argsort(reduced, kind="stable"), 0, False
        while True:
            gap = self.costs[chosen].sum() - relaxed_cost if len(chosen) else np.inf
            if not (self.costs % 1).any():
                gap -= 1 - 1e-4  # a better choice is then better by at least 1
            useful = order[reduced[order] < gap - 1e-6]
            if len(useful) <= count and (proven or not count):
                return Choice([self.routes[number] for number in chosen] or None, True)
            if count and not proven:
                return Choice([self.routes[number] for number in chosen] or None, False)
            count = max(_FIRST_COLUMNS, 4 * count)
            columns = np.union1d(useful[:count], chosen)
            chosen, proven = self._solve(columns, chosen, time_left(), nodes)

    def _solve(
        self, columns: Array, start: Array, seconds: float | None, nodes: int | None
    ) -> tuple[Array, bool]:
        """The numbers of the routes chosen among `columns`, and whether that is proven best."""
        model, picks, _, _ = self._model(columns)
        given = {picks[place]: 1.0 for place in np.searchsorted(columns, start)}
        outcome = milp.solve(model, seconds=seconds, nodes=nodes, start=given or None)
        if not outcome.has_solution:
            return start, outcome is milp.Outcome.INFEASIBLE
        return columns[[pick.varValue > 0.5 for pick in picks]], outcome is milp.Outcome.OPTIMAL

    def _model(
        self, columns: Array
    ) -> tuple[
        pulp.LpProblem, list[pulp.LpVariable], dict[int, pulp.LpConstraint], list[pulp.LpConstraint]
    ]:
        """The program over `columns`, its variables, its rows by task, and its quotas' rows."""
        model = pulp.LpProblem("master")
        # No upper bound: the rows imply it, and it would take a dual price of its own.
        picks = [model.add_variable(f"r{number:07}", 0, cat=pulp.LpInteger) for number in columns]
        model += pulp.LpAffineExpression(zip(picks, self.costs[columns].tolist(), strict=True))
        serves = self.serves[:, columns].tocsr()
        # Tasks that always ride together need only one row.
        distinct: dict[tuple[int, ...], int] = {}
        for task, places in enumerate(np.split(serves.indices, serves.indptr[1:-1])):
            distinct.setdefault(tuple(places.tolist()), task)
        rows = {
            task: pulp.LpAffineExpression((picks[place], 1) for place in places) == 1
            for places, task in distinct.items()
        }
        limits = [
            pulp.LpAffineExpression(zip(picks, takes[columns].tolist(), strict=True)) <= quota
            for takes, quota in zip(self.takes, self.quotas.tolist(), strict=True)
        ]
        for constraint in [*rows.values(), *limits]:
            model += constraint
        return model, picks, rows, limits
