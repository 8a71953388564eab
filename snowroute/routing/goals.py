"""The goals that come before cost: fewer trucks, and an earlier end of service."""

from collections.abc import Sequence

import numpy as np

from snowroute.routing.annealer import TUNE, Limits
from snowroute.routing.cooling import Run
from snowroute.routing.cutting import cut, share_quotas, tasks_of
from snowroute.routing.problem import FORBIDDEN, NEVER, Route
from snowroute.routing.search import Search
from snowroute.routing.timing import Solution

_SHEDDING_ENDS = 0.6  # of the budget
_ATTEMPT = 0.12
_HASTENING = 0.7


def shed_trucks(search: Search, least: int) -> None:
    """Take routes away and anneal until the rest hold their work, for as long as that succeeds."""
    failures = 0
    while failures < 2 and search.budget.progress < _SHEDDING_ENDS and search.best.trucks > least:
        before = search.best
        if search.cooler.districts_for(search.problem.size, search.lanes) > 1:
            _shed_in_districts(search)
        else:
            effort = search.budget.share(_ATTEMPT)
            run = _attempt(search, before, search.limits(), effort, failures)
            if run is None:
                return
            search.cool(run)
        failures = (
            0
            if search.best.score[:-1] < before.score[:-1] or search.best.trucks < before.trucks
            else failures + 1
        )


def _shed_in_districts(search: Search) -> None:
    cooler, limits = search.cooler, search.limits()
    count = cooler.districts_for(search.problem.size, search.lanes)
    groups = cut(cooler.atlas, search.best.routes, count, search.rng)
    effort = search.budget.share(_ATTEMPT) * search.lanes / len(groups)
    shares = share_quotas(search.problem, groups, limits.quotas, search.rng)
    parts, runs = [cooler.timer.judge(group) for group in groups], []
    for part, quotas in zip(parts, shares, strict=True):
        own = limits._replace(quotas=quotas)
        polish = Run(part.routes, own, TUNE["shed_hot"], TUNE["shed_cold"], effort, search.seed())
        runs.append(_attempt(search, part, own, effort, 0, finish=True) or polish)
    routes: list[Route] = []
    for part, cooled in zip(parts, search.cool_side_by_side(runs), strict=True):
        routes += min(part, cooled.solution, key=lambda solution: solution.score).routes
    search.offer(cooler.timer.judge(routes))


def _attempt(
    search: Search,
    solution: Solution,
    limits: Limits,
    effort: float,
    failures: int,
    finish: bool = False,
) -> Run | None:
    """A run without the routes that the others seem to have room for, if there are any."""
    if not solution.feasible:
        return None
    victims = _victims(search, solution, failures)
    if not victims:
        return None
    quotas = limits.quotas.copy()
    quotas[0] = solution.trucks - len(victims)
    return Run(
        [route for route in solution.routes if route not in victims],
        limits._replace(quotas=quotas),
        TUNE["shed_hot"],
        TUNE["shed_cold"],
        effort,
        search.seed(),
        loose=tasks_of(victims),
        strictness=np.ones(3),
        until_feasible=not finish,
    )


def _victims(search: Search, solution: Solution, failures: int) -> Sequence[Route]:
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
    order = order[service[order] <= room[order]]
    if failures or not len(order):
        return [routes[index] for index in order[failures : failures + 1]] or [
            routes[index] for index in order[:1]
        ]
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
        effort = search.budget.share(_HASTENING / ranks)
        run = Run(
            search.best.routes,
            limits,
            TUNE["hot"],
            TUNE["cold"],
            effort,
            search.seed(),
            hasten=rank,
        )
        search.cool(run)
