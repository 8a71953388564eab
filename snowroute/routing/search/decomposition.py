"""Cutting a solution into groups of neighbouring routes, and sharing out the trucks."""

from collections.abc import Sequence

import numpy as np

from snowroute.routing.model.problem import Array, Problem, Route
from snowroute.routing.paths.travel_times import Atlas


def tasks_of(routes: Sequence[Route]) -> Array:
    return np.array([way for route in routes for way in route.ways], dtype=np.int64) >> 1


def centres(atlas: Atlas, routes: Sequence[Route]) -> Array:
    return np.array([atlas.positions[route.tasks].mean(axis=0) for route in routes])


def cut(
    atlas: Atlas, routes: Sequence[Route], count: int, rng: np.random.Generator
) -> list[list[Route]]:
    """Up to `count` groups of about equal work, along borders that differ each time."""
    count = min(count, len(routes))
    if count <= 1:
        return [list(routes)]
    spots = centres(atlas, routes)
    one, two = rng.choice(len(routes), 2, replace=False)
    if rng.random() < 0.5:
        along = spots @ (spots[one] - spots[two])
    else:
        along = np.linalg.norm(spots - spots[one], axis=1)
    ordered = [routes[index] for index in np.argsort(along, kind="stable")]
    sizes = np.cumsum([len(route.ways) for route in ordered])
    first = count // 2
    middle = int(np.abs(sizes[:-1] - sizes[-1] * first / count).argmin()) + 1
    return cut(atlas, ordered[:middle], first, rng) + cut(
        atlas, ordered[middle:], count - first, rng
    )


def cut_tasks(atlas: Atlas, tasks: Array, count: int) -> list[Array]:
    """Groups of neighbouring tasks, for where there are no routes yet. Bundles stay whole."""
    problem = atlas.problem
    tasks = atlas.order[np.isin(atlas.order, tasks)]
    groups = np.arange(len(tasks)) * count // len(tasks)
    bundles = problem.tasks.bundle[tasks]
    _, first, inverse = np.unique(bundles, return_index=True, return_inverse=True)
    groups = np.where(bundles >= 0, groups[first[inverse]], groups)
    return [tasks[groups == group] for group in np.unique(groups)]


def trucks_used(problem: Problem, routes: Sequence[Route]) -> Array:
    """By quota."""
    kinds = np.array([route.kind for route in routes], dtype=np.int64)
    return problem.quota_kinds[:, kinds] @ np.array([float(problem.width(r)) for r in routes])


def share_quotas(
    problem: Problem, groups: list[list[Route]], quotas: Array, rng: np.random.Generator
) -> Array:
    """By group and quota: the trucks in use, with those to spare or to give up dealt out."""
    used = np.array([trucks_used(problem, group) for group in groups])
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


def trim(problem: Problem, routes: Sequence[Route], quotas: Array) -> tuple[list[Route], Array]:
    """The routes that fit the quotas, and the tasks of the small ones that had to go."""
    if not np.isfinite(quotas).any():
        return list(routes), tasks_of([])
    used, kept, dropped = trucks_used(problem, routes), [], []
    for route in sorted(routes, key=lambda route: problem.service_seconds[route.ways, 0].sum()):
        counted = problem.quota_kinds[:, route.kind]
        if (used > quotas)[counted].any():
            used = used - counted * problem.width(route)
            dropped.append(route)
        else:
            kept.append(route)
    return kept, tasks_of(dropped)
