"""The master's columns for a small problem: each route that no other of the same tasks beats."""

from typing import NamedTuple

import numpy as np

from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.exact import labels as dp
from snowroute.routing.model.problem import NEVER, TOLERANCE, Problem, Route
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import edge_seconds, fill_matrix, new_trail, weigh

_MOST_LABELS = 1_500_000
_MOST_COLUMNS = 50_000
_MOST_EVALUATED = 3_000  # routes of one vehicle type, where the labels cannot tell their times


class Column(NamedTuple):
    """What the master knows of a route."""

    cost: float
    finish: tuple[float, ...]  # by priority: the second at which its service ends; under `clear`


def all_columns(evaluator: RouteEvaluator, *, least_distance: bool) -> dict[Route, Column] | None:
    """The routes of every vehicle type that keep their limits; None if there are too many.

    With `least_distance`, deadhead is charged for the shortest way and timed by the quickest.
    """
    columns: dict[Route, Column] = {}
    for vehicle_type in range(len(evaluator.problem.vehicle_types)):
        more = _columns(evaluator, vehicle_type, least_distance)
        if more is None or len(columns) + len(more) > _MOST_COLUMNS:
            return None
        columns.update(more)
    return columns


def least_distances_differ(problem: Problem) -> bool:
    """Whether the quickest way between two places may be longer than the shortest."""
    if not problem.steady:
        return True
    for allowed in problem.access:
        seconds, quickest = _matrices(problem, allowed, least_distance=False)
        _, shortest = _matrices(problem, allowed, least_distance=True)
        if not np.allclose(quickest[seconds < NEVER], shortest[seconds < NEVER], rtol=1e-5):
            return True
    return False


def _columns(
    evaluator: RouteEvaluator, vehicle_type: int, least_distance: bool
) -> dict[Route, Column] | None:
    problem = evaluator.problem
    labels = dp.Labels.new(_MOST_LABELS)
    resources = np.zeros((_MOST_LABELS, dp.FINISH + 2 * problem.priorities))
    complete = np.zeros(_MOST_LABELS, dtype=bool)
    data = _label_data(problem, vehicle_type, least_distance)
    truck = problem.vehicle_types[vehicle_type]
    resources[0, [dp.CLOCK, dp.BUSY, dp.LOAD]] = truck.ready, truck.spent, truck.missing
    if not dp.enumerate_routes(data, labels, resources, complete):
        return None
    found = np.flatnonzero(complete)
    members = (labels.subset[found, None] >> np.arange(problem.size) & 1).astype(bool)
    whole = (members == members[:, problem.mates]).all(axis=1)
    found, members = found[whole], members[whole]
    used = resources[found]
    seconds = np.maximum(used[:, dp.BUSY], used[:, dp.CLOCK] + used[:, dp.URGENCY])
    if truck.ready:  # it cannot leave later to spare a wait
        seconds = truck.spent + used[:, dp.CLOCK] - truck.ready
    finish = used[:, dp.FINISH :: 2]
    clears = problem.objective == "clear"
    if problem.has_windows and (clears or not problem.steady):
        # The departure then changes the speeds or the priorities' ends, which no label sees.
        if len(found) > _MOST_EVALUATED:
            return None
        routes = [_route(vehicle_type, labels, index) for index in found]
        evaluations = [evaluator.evaluate_route(route) for route in routes]
        seconds = np.array([each.seconds for each in evaluations])
        finish = np.array([each.finish for each in evaluations]).reshape(finish.shape)
        costs = np.array([each.cost for each in evaluations])
        if least_distance:
            costs = _costs(problem, vehicle_type, members, seconds, used[:, dp.DISTANCE_COST])
    else:
        costs = _costs(problem, vehicle_type, members, seconds, used[:, dp.DISTANCE_COST])
    finish = finish.round(2) if clears else finish[:, :0]
    order = np.argsort(costs, kind="stable")
    order = order[seconds[order] <= problem.max_seconds + TOLERANCE]
    # A dearer route that waits may be the cheaper one once the other routes' ends are known.
    keeps_all = clears and problem.has_windows
    fronts: dict[int, list[list[float]]] = {}
    columns = {}
    rows = (found[order], labels.subset[found[order]], costs[order], finish[order])
    for index, subset, cost, ends in zip(*(each.tolist() for each in rows), strict=True):
        front = fronts.setdefault(subset, [])
        if keeps_all or not any(all(map(float.__le__, cheaper, ends)) for cheaper in front):
            front.append(ends)
            columns[_route(vehicle_type, labels, index)] = Column(cost, tuple(ends))
    return columns


def _costs(
    problem: Problem, vehicle_type: int, members: Array, seconds: Array, distance_costs: Array
) -> Array:
    """The evaluator's cost for many routes at once. `members` is by route and task."""
    prices = problem.vehicle_types[vehicle_type]
    each = prices.fixed + prices.per_second * seconds + prices.per_distance * distance_costs
    costs = (members * problem.tasks.trucks_abreast).max(axis=1, initial=1) * each
    costs += members @ problem.task_assignment_costs[:, vehicle_type]
    if problem.split_penalties is not None:
        costs += ((members @ problem.split_penalties.toarray()) * ~members).sum(axis=1) / 2
    return costs


def _route(vehicle_type: int, labels: dp.Labels, index: int) -> Route:
    steps = []
    while index:
        _, orientation, index, site, _ = labels.item(index)
        steps.append((orientation, site))
    steps.reverse()
    reloads = tuple((before, site) for before, (_, site) in enumerate(steps) if site >= 0)
    return Route(vehicle_type, tuple(orientation for orientation, _ in steps), reloads)


def _places(problem: Problem) -> tuple[Array, Array]:
    """By place: the vertex from which it is left, and that at which it is entered."""
    sites, orientations = problem.sites, problem.orientations
    return np.append(sites.exit, orientations.exit), np.append(sites.entry, orientations.entry)


def _matrices(problem: Problem, allowed: Array, *, least_distance: bool) -> tuple[Array, Array]:
    """By period, place left and place entered: the seconds, and the distance costs."""
    graph, (exits, entries) = problem.graph, _places(problem)
    levels, level_of_period = np.unique(graph.speeds.T, axis=0, return_inverse=True)
    seconds, distance_costs = np.empty((2, len(levels), len(exits), len(entries)))
    for level, speeds in enumerate(levels):
        net = weigh(graph, edge_seconds(graph, speeds, allowed))
        fill_matrix(net, exits, entries, seconds[level], distance_costs[level])
    if least_distance:
        lengths = np.where(allowed[graph.edges.speed_profile], graph.edges.distance_cost, np.inf)
        fill_matrix(weigh(graph, lengths), exits, entries, distance_costs[0])
        distance_costs[1:] = distance_costs[0]
    return seconds[level_of_period.ravel()], distance_costs[level_of_period.ravel()]


def _label_data(problem: Problem, vehicle_type: int, least_distance: bool) -> dp.LabelData:
    graph, record = problem.graph, problem.vehicle_types[vehicle_type]
    allowed, periods = problem.access[record.access], graph.speeds.shape[1]
    driven = graph.speeds[np.unique(graph.edges.speed_profile)]
    changes = np.flatnonzero(np.diff(driven).any(axis=0))
    holds_until = np.append((changes + 1) * graph.period, np.inf)
    slowing = graph.speeds.max(axis=1) / graph.speeds.min(axis=1)
    # A route that leaves late may meet faster speeds than the label, which leaves at once.
    longest = problem.max_seconds * (slowing.max() if problem.has_windows else 1) + TOLERANCE
    return dp.LabelData(
        graph,
        allowed,
        new_trail(graph),
        *_places(problem),
        *_matrices(problem, allowed, least_distance=least_distance),
        least_distance,
        holds_until[np.searchsorted(changes, np.arange(periods))],
        problem.tasks,
        problem.orientations,
        problem.parts,
        problem.may_serve[:, vehicle_type].copy(),
        np.where(problem.reloads, problem.sites.reload_seconds, np.inf),
        int(record.site),
        float(record.capacity),
        float(min(longest, NEVER / 2)),
        _compared(problem),
    )


def _compared(problem: Problem) -> Array:
    """The resources in which one label must be no worse than another, to take its place."""
    if problem.has_windows and not problem.steady:
        return np.array([], dtype=np.int64)
    columns = [dp.CLOCK]
    columns += [dp.BUSY, dp.URGENCY] if problem.has_windows else []
    columns += [dp.LOAD] if problem.reloads else []
    columns += [dp.DISTANCE_COST] if problem.has_distance_costs else []
    if problem.objective == "clear":
        step = 1 if problem.has_windows else 2
        columns += range(dp.FINISH, dp.FINISH + 2 * problem.priorities, step)
    return np.array(columns, dtype=np.int64)
