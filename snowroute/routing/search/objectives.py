"""The goals that come before cost: keeping the limits, fewer trucks, an earlier end of service."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import FORBIDDEN, NEVER, Route
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.decomposition import tasks_of
from snowroute.routing.search.driver import Run
from snowroute.routing.search.penalties import HOT, LENIENT, SQUEEZING
from snowroute.routing.search.state import Search

_ATTEMPTS = (0.08, 0.22)  # of the budget: a first attempt, and another if that fails
_DISTRICT_ATTEMPT = 0.12
_LAST_START, _LAST_END = 0.6, 0.7  # of the budget
_HASTENING = 0.7
_HEAT = 0.4
_FEW_TASKS = 200  # among which one truck fewer is worth a try even where there seems no room


def fit_limits(search: Search) -> None:
    """If the best solution passes a limit, move its work to the routes that have room."""
    for share in _ATTEMPTS:
        if not search.best.feasible:
            search.cool(_squeeze(search, search.best.routes, search.limits(), share))


def shed_trucks(search: Search, least: int) -> None:
    """Take routes away and anneal until the rest hold their work, for as long as that succeeds."""
    failures, budget = 0, search.budget
    districts = search.cooler.districts_for(search.problem.size, search.lanes)
    while failures < len(_ATTEMPTS) and budget.progress < _LAST_START:
        before = search.best
        if before.trucks <= least or not before.feasible:
            return
        if districts > 1:
            _shed_in_districts(search, districts)
        elif victims := _victims(search, before, failures):
            share = min(_ATTEMPTS[failures], _LAST_END - budget.progress)
            search.cool(_without(search, before, victims, search.limits(), share))
        failures = 0 if search.best.trucks < before.trucks else failures + 1


def _shed_in_districts(search: Search, count: int) -> None:
    def plan(part: Solution, limits: Limits) -> Run:
        victims = _victims(search, part, 0)
        run = _without(search, part, victims, limits, _DISTRICT_ATTEMPT * search.lanes / count)
        # A district's table is too dear to drop as soon as the truck is gone.
        return replace(run, until_feasible=False, manner=SQUEEZING if victims else LENIENT)

    search.cool_by_area(search.best, count, plan)


def _squeeze(search: Search, routes: Sequence[Route], limits: Limits, share: float) -> Run:
    effort = search.budget.share(share)
    return Run(routes, limits, _HEAT, effort, search.seed(), manner=SQUEEZING, until_feasible=True)


def _without(
    search: Search, solution: Solution, victims: Sequence[Route], limits: Limits, share: float
) -> Run:
    quotas = limits.quotas.copy()
    quotas[0] = solution.trucks - len(victims)
    others = [route for route in solution.routes if route not in victims]
    run = _squeeze(search, others, limits._replace(quotas=quotas), share)
    return replace(run, loose=tasks_of(victims))


def _victims(search: Search, solution: Solution, failures: int) -> Sequence[Route]:
    """The routes that the others seem to have room for."""
    problem, routes = search.problem, solution.routes
    limit = min(problem.max_seconds, NEVER)
    seconds = np.array([timed.seconds for timed in solution.timed])
    service = np.array([problem.service_seconds[route.ways, 0].sum() for route in routes])
    kinds = [route.kind for route in routes]
    # By route: the time that those others have to spare which may take over its tasks.
    takers = np.array(
        [
            (problem.fees[np.unique(problem.tasks.group[route.tasks])][:, kinds] < FORBIDDEN).mean(
                axis=0
            )
            for route in routes
        ]
    )
    np.fill_diagonal(takers, 0)
    room = takers @ (limit - seconds + 0.15 * np.maximum(seconds - service, 0))
    order = np.argsort((service + 1e-9) / (room + 1e-9), kind="stable")
    if problem.size > _FEW_TASKS:
        order = order[service[order] <= room[order]]
    if failures:
        return [routes[index] for index in order[: failures + 1][-1:]]
    loosely_bound = np.isfinite(problem.tasks.due).any() or np.isfinite(problem.tasks.latest).any()
    surely = 0 if loosely_bound else int(0.6 * (limit - seconds).sum() / limit)
    if (takers + np.eye(len(routes)) < 1).any():
        surely = 0
    return [routes[index] for index in order[: max(surely, 1)]]


def hasten(search: Search) -> None:
    """For each rank in turn, anneal under a deadline that tightens whenever it is met."""
    ranks = search.problem.ranks
    for rank in range(ranks):
        limits = search.limits()
        limits.deadlines[rank + 1 :] = np.inf
        effort, seed = search.budget.share(_HASTENING / ranks), search.seed()
        search.cool(
            Run(search.best.routes, limits, HOT, effort, seed, manner=SQUEEZING, hasten=rank)
        )
