"""Leaving tasks out, said in the search's own terms: they go to spare trucks, at a price a metre.

Each vehicle type has a spare twin, of which there are as many as it takes. The twins drive true
routes at true costs, so what is left to them is whole neighbourhoods, and a real truck takes the
route that serves the most length in its time.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import FORBIDDEN, Problem, Route
from snowroute.routing.model.records import Array


def at_hand(problem: Problem) -> Array:
    """By vehicle type: the most trucks that its quotas allow."""
    return np.where(problem.quota_types, problem.quotas[:, None], np.inf).min(axis=0)


def with_spare_trucks(problem: Problem, metres: Array, price: float) -> Problem:
    """The problem in which each task with `metres` may go to a spare truck. Others have 0.

    That costs `price` times what serving so many metres takes at first, on top of the truck's time.
    """
    types, optional = len(problem.vehicle_types), metres > 0
    twins = np.tile(np.arange(types), 2)
    spare = np.arange(2 * types) >= types
    closed = twins[None] == np.flatnonzero(at_hand(problem) == 0)[:, None]
    doubled = replace(
        problem,
        vehicle_types=problem.vehicle_types[twins],
        assignment_costs=problem.assignment_costs[:, twins],
        quota_types=np.vstack(
            [np.ones(2 * types, bool), problem.quota_types[:, twins] & ~spare, closed.any(axis=0)]
        ),
        quotas=np.concatenate([[np.inf], problem.quotas, [0]]),
    )
    a_metre = price * problem.service_seconds[::2, 0][optional].sum() / metres.sum()
    doubled = doubled.with_assignment_costs(
        optional.astype(int), np.array([spare * FORBIDDEN, spare * max(a_metre, 1e-6)])
    )
    doubled.tasks.assignment_weight = np.where(optional, metres, 1.0)
    return doubled


def real_routes(problem: Problem, routes: Sequence[Route]) -> list[Route]:
    """Of routes that were found `with_spare_trucks`, what the problem's own trucks can drive.

    A route that passes a limit is cut short, and an idle truck takes over from a spare one.
    """
    types, evaluator = len(problem.vehicle_types), RouteEvaluator(problem)
    kept: list[Route] = []
    free = problem.quotas.astype(float)
    for route in sorted(routes, key=lambda r: (r.vehicle_type >= types, -len(r.orientations))):
        own = route._replace(vehicle_type=route.vehicle_type % types)
        takes = problem.quota_types[:, own.vehicle_type] * problem.trucks_abreast(own)
        if (takes <= free).all() and (fitting := _cut_to_fit(evaluator, own)):
            kept.append(fitting)
            free -= problem.trucks_used([fitting])
    return kept


def _cut_to_fit(evaluator: RouteEvaluator, route: Route) -> Route | None:
    """The route without its last tasks, and their same-route groups, until it keeps its limits."""
    groups = evaluator.problem.tasks.same_route_group
    while route.orientations and evaluator.evaluate_route(route).violation:
        own = groups[route.tasks]
        sizes = np.array([(groups == group).sum() - (own == group).sum() for group in own])
        stays = (own < 0) | ((sizes == 0) & (own != own[-1]))
        stays[-1] = False
        before = np.append(0, np.cumsum(stays)).tolist()
        reloads = {before[n]: site for n, site in route.reloads if before[n] < before[-1]}
        orientations = np.array(route.orientations)[stays].tolist()
        route = Route(route.vehicle_type, tuple(orientations), tuple(reloads.items()))
    return route if route.orientations else None
