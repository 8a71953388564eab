"""Proven optima for small problems: the master chooses among all routes worth driving."""

from typing import NamedTuple

import numpy as np

from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.exact import labels as dp
from snowroute.routing.jit import first_use
from snowroute.routing.master import Choice, Master
from snowroute.routing.model.problem import FORBIDDEN, NEVER, TOLERANCE, Problem, Route
from snowroute.routing.model.records import Array
from snowroute.routing.paths.shortest import edge_seconds, fill_matrix, new_trail, weigh

MOST_TASKS = 16
_MOST_LABELS = 1_500_000
_MOST_COLUMNS = 50_000
_MOST_RETIMED = 3_000
_MASTER_NODES = 20_000


class Exact(NamedTuple):
    solution: Solution | None  # None if there is none


class _Column(NamedTuple):
    cost: float
    finish: tuple[float, ...]


def solve_exactly(problem: Problem) -> Exact | None:
    """The optimum, or None if the problem is too large to prove one."""
    if problem.size > MOST_TASKS or problem.graph.edges.turn_penalty.any():
        return None
    columns: dict[Route, _Column] = {}
    with first_use("the exact method"):
        for vehicle_type in range(len(problem.vehicle_types)):
            more = _columns(problem, vehicle_type)
            if more is None or len(columns) + len(more) > _MOST_COLUMNS:
                return None
            columns.update(more)
    choice = _choose(problem, columns) if columns else Choice(None, True)
    if not choice.proven:
        return None
    return Exact(RouteEvaluator(problem).evaluate(choice.routes) if choice.routes else None)


def _choose(problem: Problem, columns: dict[Route, _Column]) -> Choice:
    quotas = problem.quotas.astype(float)

    def cheapest(columns: dict[Route, _Column]) -> Choice:
        costs = {route: column.cost for route, column in columns.items()}
        return Master(problem, costs, quotas).choose(nodes=_MASTER_NODES)

    if problem.objective == "fleet":
        trucks = {route: float(problem.trucks_abreast(route)) for route in columns}
        fewest = Master(problem, trucks, quotas).choose(nodes=_MASTER_NODES)
        if not (fewest.routes and fewest.proven):
            return fewest
        quotas[0] = sum(trucks[route] for route in fewest.routes)
    choice = cheapest(columns)
    for priority in range(problem.priorities if problem.objective == "clear" else 0):
        # Bisect for the earliest end of this rank that still leaves a choice.
        ends, low = sorted({column.finish[priority] for column in columns.values()}), 0
        while choice.routes and choice.proven:
            high = ends.index(max(columns[route].finish[priority] for route in choice.routes))
            middle = (low + high) // 2
            within = {r: c for r, c in columns.items() if c.finish[priority] <= ends[middle]}
            if low >= high:
                columns = within
                break
            attempt = cheapest(within)
            if attempt.routes or not attempt.proven:
                choice = attempt
            else:
                low = middle + 1
    return choice


def _columns(problem: Problem, vehicle_type: int) -> dict[Route, _Column] | None:
    """For each set of tasks, the routes of one kind that no other beats."""
    labels = dp.Labels.new(_MOST_LABELS)
    resources = np.zeros((_MOST_LABELS, dp.FINISH + problem.priorities))
    complete = np.zeros(_MOST_LABELS, dtype=bool)
    if not dp.enumerate_routes(_label_data(problem, vehicle_type), labels, resources, complete):
        return None
    found = np.flatnonzero(complete)
    members = (labels.subset[found, None] >> np.arange(problem.size) & 1).astype(bool)
    whole = (members == members[:, problem.mates]).all(axis=1)
    found, members = found[whole], members[whole]
    used, record = resources[found], problem.vehicle_types[vehicle_type]
    seconds = np.maximum(used[:, dp.BUSY], used[:, dp.CLOCK] + used[:, dp.URGENCY])
    finish = used[:, dp.FINISH :]
    if problem.has_windows and not problem.steady:
        # Leaving later changes the speeds, which the labels do not see.
        if len(found) > _MOST_RETIMED:
            return None
        evaluator = RouteEvaluator(problem)
        evaluation = [
            evaluator.evaluate_route(_route(problem, vehicle_type, labels, index))
            for index in found
        ]
        seconds, costs = (
            np.array([t.seconds for t in evaluation]),
            np.array([t.cost for t in evaluation]),
        )
    else:
        each = (
            record.fixed
            + record.per_second * seconds
            + record.per_distance * used[:, dp.DISTANCE_COST]
        )
        costs = (members * problem.tasks.trucks_abreast).max(axis=1, initial=1) * each
        costs += members @ (
            problem.assignment_costs[problem.tasks.assignment_row, vehicle_type]
            * problem.tasks.assignment_weight
        )
        if problem.split_penalties is not None:
            costs += ((members @ problem.split_penalties.toarray()) * ~members).sum(axis=1) / 2
    finish = finish.round(2) if problem.objective == "clear" else finish[:, :0]
    order = np.argsort(costs, kind="stable")
    order = order[seconds[order] <= problem.max_seconds + TOLERANCE]
    fronts: dict[int, list[list[float]]] = {}
    columns = {}
    rows = (
        each.tolist()
        for each in (found[order], labels.subset[found[order]], costs[order], finish[order])
    )
    for index, subset, cost, ends in zip(*rows, strict=True):
        front = fronts.setdefault(subset, [])
        if not any(all(map(float.__le__, cheaper, ends)) for cheaper in front):
            front.append(ends)
            columns[_route(problem, vehicle_type, labels, index)] = _Column(cost, tuple(ends))
    return columns


def _route(problem: Problem, vehicle_type: int, labels: dp.Labels, index: int) -> Route:
    steps = []
    while index:
        _, orientation, index, site, _ = labels.item(index)
        steps.append((orientation, site))
    steps.reverse()
    reloads = tuple((before, site) for before, (_, site) in enumerate(steps) if site >= 0)
    return Route(vehicle_type, tuple(orientation for orientation, _ in steps), reloads)


def _label_data(problem: Problem, vehicle_type: int) -> dp.LabelData:
    graph, record = problem.graph, problem.vehicle_types[vehicle_type]
    allowed, periods = problem.access[record.access], graph.speeds.shape[1]
    exits = np.concatenate([problem.sites.exit, problem.orientations.exit])
    entries = np.concatenate([problem.sites.entry, problem.orientations.entry])
    seconds, distance_costs = np.empty((2, periods, len(exits), len(entries)))
    for period in range(periods):
        net = weigh(graph, edge_seconds(graph, graph.speeds[:, period], allowed))
        fill_matrix(net, exits, entries, seconds[period], distance_costs[period])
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
        exits,
        entries,
        seconds,
        distance_costs,
        holds_until[np.searchsorted(changes, np.arange(periods))],
        problem.tasks,
        problem.orientations,
        problem.parts,
        problem.assignment_costs[problem.tasks.assignment_row, vehicle_type] < FORBIDDEN,
        np.where(problem.reloads, problem.sites.reload_seconds, np.inf),
        int(record.site),
        float(record.capacity),
        float(min(longest, NEVER / 2)),
        _compared(problem),
    )


def _compared(problem: Problem) -> Array:
    columns = [dp.CLOCK]
    columns += [dp.BUSY, dp.URGENCY] if problem.has_windows else []
    columns += [dp.LOAD] if problem.reloads else []
    columns += [dp.DISTANCE_COST] if problem.has_distance_costs else []
    if problem.objective == "clear":
        columns += range(dp.FINISH, dp.FINISH + problem.priorities)
    return np.array([] if problem.has_windows and not problem.steady else columns, dtype=np.int64)
