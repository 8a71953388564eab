"""Cutting a solution into groups of neighbouring routes, and sharing out the trucks."""

from collections.abc import Sequence

import numpy as np

from snowroute.routing.model.problem import Problem, Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.routing.paths.travel_times import TravelTimes


def centres(travel_times: TravelTimes, routes: Sequence[Route]) -> Array:
    """By route: the mean of its tasks' `TravelTimes.positions`, in seconds from landmarks."""
    return np.array([travel_times.positions[route.tasks].mean(axis=0) for route in routes])


def partition_routes(
    travel_times: TravelTimes, routes: Sequence[Route], count: int, rng: np.random.Generator
) -> list[list[Route]]:
    """Up to `count` groups of neighbouring routes with about equal tasks, different each time."""
    count = min(count, len(routes))
    if count <= 1:
        return [list(routes)]
    spots = centres(travel_times, routes)
    one, two = rng.choice(len(routes), 2, replace=False)
    if rng.random() < 0.5:
        along = spots @ (spots[one] - spots[two])
    else:
        along = np.linalg.norm(spots - spots[one], axis=1)
    ordered = [routes[index] for index in np.argsort(along, kind="stable")]
    sizes = np.cumsum([len(route.orientations) for route in ordered])
    first = count // 2
    middle = int(np.abs(sizes[:-1] - sizes[-1] * first / count).argmin()) + 1
    return partition_routes(travel_times, ordered[:middle], first, rng) + partition_routes(
        travel_times, ordered[middle:], count - first, rng
    )


def partition_tasks(travel_times: TravelTimes, tasks: Array, count: int) -> list[Array]:
    """Up to `count` groups of neighbouring tasks, which part no same-route group."""
    problem = travel_times.problem
    tasks = travel_times.order[np.isin(travel_times.order, tasks)]
    groups = np.arange(len(tasks)) * count // len(tasks)
    same_route_groups = problem.tasks.same_route_group[tasks]
    _, first, inverse = np.unique(same_route_groups, return_index=True, return_inverse=True)
    groups = np.where(same_route_groups >= 0, groups[first[inverse]], groups)
    return [tasks[groups == group] for group in np.unique(groups)]


def share_quotas(
    problem: Problem, groups: list[list[Route]], quotas: Array, rng: np.random.Generator
) -> Array:
    """By group and quota: the trucks in use, with those to spare or to give up dealt out."""
    used = np.array([problem.trucks_used(group) for group in groups])
    shares = np.where(np.isfinite(quotas), used, np.inf)
    # A spare truck is of use only to a group that gets it under every quota.
    lucky = rng.permutation(len(groups))
    for quota in np.flatnonzero(np.isfinite(quotas)):
        spare = int(quotas[quota] - used[:, quota].sum())
        if spare > 0:
            shares[lucky, quota] += spare // len(groups) + (
                np.arange(len(groups)) < spare % len(groups)
            )
        for _ in range(-spare):
            shares[rng.choice(len(groups), p=shares[:, quota] / shares[:, quota].sum()), quota] -= 1
    return shares


def trim_to_quotas(
    problem: Problem, routes: Sequence[Route], quotas: Array
) -> tuple[list[Route], Array]:
    """The routes that fit the quotas, and the tasks of the small ones that had to go."""
    if not np.isfinite(quotas).any():
        return list(routes), tasks_of([])
    used, kept, dropped = problem.trucks_used(routes), [], []
    for route in sorted(
        routes, key=lambda route: problem.service_seconds[route.orientations, 0].sum()
    ):
        counted = problem.quota_types[:, route.vehicle_type]
        if (used > quotas)[counted].any():
            used = used - counted * problem.trucks_abreast(route)
            dropped.append(route)
        else:
            kept.append(route)
    return kept, tasks_of(dropped)
