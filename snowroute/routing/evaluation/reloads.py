"""Where a route whose order is fixed should reload."""

import numpy as np

from snowroute.routing.model.problem import TOLERANCE, Problem, Route
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import edge_seconds, fill_matrix, weigh


def least_detour_reloads(problem: Problem, route: Route, detours: Array | None = None) -> Route:
    """The route with the reloads that lose least time and keep every load within the capacity.

    `detours` are the seconds that a reload adds, by site and the task that follows, if known.
    """
    detours = _detours(problem, route) if detours is None else detours
    spread = np.append(0, np.cumsum(problem.tasks.load[route.tasks]))
    truck = problem.vehicle_types[route.vehicle_type]
    capacity = truck.capacity + TOLERANCE / 4
    # By place: the least time lost up to setting off from there with a full load.
    lost = np.append(detours.min(axis=0), 0)
    previous = np.full(len(lost), -1)  # the reload before; none while the first load lasts
    for place in np.flatnonzero(truck.missing + spread > capacity).tolist():
        first = min(int(np.searchsorted(spread, spread[place] - capacity)), place - 1)
        previous[place] = first + lost[first:place].argmin()
        lost[place] += lost[previous[place]]
    reloads, place = [], int(previous[-1])
    while place > 0 or (place == 0 and truck.missing):
        reloads.append((place, int(detours[:, place].argmin())))
        place = int(previous[place])
    return route._replace(reloads=tuple(reversed(reloads)))


def _detours(problem: Problem, route: Route) -> Array:
    """By site and task: the time that a reload before it adds, at the first period's speeds."""
    graph, sites, orientations = (
        problem.graph,
        problem.sites,
        problem.orientations[list(route.orientations)],
    )
    allowed = problem.access[problem.vehicle_types.access[route.vehicle_type]]
    net = weigh(graph, edge_seconds(graph, graph.speeds[:, 0], allowed))
    start = sites.exit[problem.vehicle_types.site[route.vehicle_type]]
    exits = np.concatenate([sites.exit, [start], orientations.exit[:-1]])
    entries = np.append(sites.entry, orientations.entry)
    seconds, count = np.empty((len(exits), len(entries))), len(sites)
    fill_matrix(net, exits, entries, seconds)
    there, back = seconds[count:, :count].T, seconds[:count, count:]
    return there + sites.reload_seconds[:, None] + back - seconds.diagonal()[count:]
