"""Some or all of a problem's tasks, laid out in arrays for the compiled search."""

import numpy as np

from snowroute.routing.jit import compiled, inline
from snowroute.routing.model.problem import NEVER, Problem, Task, VehicleType
from snowroute.routing.model.records import Array, RecordArray
from snowroute.routing.paths.functions import Grid
from snowroute.routing.paths.travel_times import Mapper, TravelTimes
from snowroute.routing.search.kernels.records import (
    AFTER,
    BEFORE,
    EITHER,
    ActiveRules,
    LocalOrientations,
    LocalTasks,
    LocalVehicleTypes,
    SplitPenalty,
    SubproblemArrays,
)

_NEIGHBOURS = 64  # the nearest tasks that are listed for each


class Subproblem:
    """Chosen tasks, numbered afresh from 0, with the travel matrix between them and the sites.

    Attributes:
        tasks: by local task, its number in the problem.
        orientations: by local orientation, its number in the problem.
        local_task: by task of the problem, its local number, or -1.
        arrays: what the kernels read.
        typical_cost: the cost of serving a typical task and driving to a near one. Temperatures
            and penalty thresholds are multiples of it.
    """

    def __init__(self, travel_times: TravelTimes, tasks: Array, mapper: Mapper = map) -> None:
        problem = self.problem = travel_times.problem
        chosen = np.zeros(problem.size, dtype=bool)
        chosen[tasks] = True
        # Neighbours get near numbers, so that the search stays within the processor's cache.
        self.tasks = travel_times.order[chosen[travel_times.order]]
        self.local_task = np.full(problem.size, -1)
        self.local_task[self.tasks] = np.arange(len(self.tasks))
        self.orientations = (2 * self.tasks[:, None] + [0, 1]).ravel()

        sites, orientations = len(problem.sites), problem.orientations[self.orientations]
        exits, rows = _distinct_in_order(orientations.exit)
        entries, columns = _distinct_in_order(orientations.entry)
        ends = np.append(problem.sites.exit, exits), np.append(problem.sites.entry, entries)
        matrix = travel_times.matrix(*ends, mapper)
        local_orientations = LocalOrientations.new(
            len(orientations), entry=columns + sites, exit=rows + sites
        )
        local_orientations.distance_cost = orientations.distance_cost
        service = problem.service_seconds[self.orientations]
        vehicle_types = _vehicle_types(problem, travel_times.speed_levels)
        local_tasks = self._tasks(vehicle_types, local_orientations, matrix.seconds, service)
        near = np.empty((3, len(self.tasks), min(_NEIGHBOURS, len(self.tasks))), np.uint32)
        _find_near(matrix.seconds[0], local_orientations, near)
        self.arrays = SubproblemArrays(
            _rules(problem, local_tasks, travel_times.grid),
            local_tasks,
            local_orientations,
            vehicle_types,
            travel_times.periods,
            service,
            matrix.seconds,
            matrix.distance_costs,
            matrix.penalties,
            travel_times.functions(*ends),
            np.array(problem.sites.reload_seconds),
            np.ascontiguousarray(problem.assignment_costs, dtype=np.float64),
            _quotas_by_type(problem),
            near,
            *self._split_penalties(),
        )
        gaps = local_orientations.exit[::2], local_orientations.entry[2 * near[AFTER, :, :4].T]
        hops = matrix.seconds[0][gaps] + (matrix.penalties[0][gaps] if problem.has_penalties else 0)
        hop = float(np.median(np.where(hops < NEVER, hops, 0)))
        self.typical_cost = max(float(service[:, 0].mean()) + hop, 1e-6) * float(
            vehicle_types.rate.mean()
        )

    def _tasks(
        self,
        vehicle_types: LocalVehicleTypes,
        orientations: LocalOrientations,
        matrix: Array,
        service: Array,
    ) -> LocalTasks:
        problem = self.problem
        tasks = LocalTasks.new(len(self.tasks), mate=self.local_task[problem.mates[self.tasks]])
        for name in LocalTasks.fields.keys() & Task.fields.keys():
            tasks[name] = problem.tasks[name][self.tasks]
        tasks.solo_cost = tasks.depot_seconds = np.inf
        for vehicle_type in np.unique(vehicle_types):
            profile, site = matrix[vehicle_type["profile"]], vehicle_type["site"]
            trips = (
                (profile[site, orientations.entry] + profile[orientations.exit, site])
                .reshape(-1, 2)
                .min(axis=1)
            )
            seconds = vehicle_type["spent"] + trips + service[::2, 0]
            cost = vehicle_type["fixed"] + vehicle_type["rate"] * seconds
            tasks.solo_cost, tasks.depot_seconds = (
                np.minimum(tasks.solo_cost, cost),
                np.minimum(tasks.depot_seconds, trips),
            )
        if problem.split_penalties is not None:
            tasks.split_penalty = problem.split_penalties[self.tasks].sum(axis=1) / 2
        return tasks

    def _split_penalties(self) -> tuple[Array, RecordArray[SplitPenalty]]:
        if self.problem.split_penalties is None:
            return np.zeros(len(self.tasks) + 1, np.int32), SplitPenalty.array(0)
        split_penalties = self.problem.split_penalties[self.tasks][:, self.tasks]
        pairs = SplitPenalty.array(
            split_penalties.nnz, task=split_penalties.indices, cost=split_penalties.data
        )
        return split_penalties.indptr.astype(np.int32), pairs


def matrix_bytes(travel_times: TravelTimes) -> int:
    """The bytes that one travel matrix for the whole problem would take."""
    problem = travel_times.problem
    cells = len(np.unique(problem.orientations.exit)) * len(np.unique(problem.orientations.entry))
    return cells * cell_bytes(travel_times)


def cell_bytes(travel_times: TravelTimes) -> int:
    """The bytes that a travel matrix takes for each pair of tasks."""
    problem = travel_times.problem
    layers = len(travel_times.profiles) * (1 + problem.has_distance_costs)
    return 4 * (layers + len(problem.access) * problem.has_penalties)


def _distinct_in_order(vertices: Array) -> tuple[Array, Array]:
    """The distinct vertices in order of appearance, and each one's place among them."""
    distinct, first, inverse = np.unique(vertices, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return distinct[order], np.argsort(order)[inverse]


def _vehicle_types(problem: Problem, speed_levels: int) -> LocalVehicleTypes:
    edges, source = problem.graph.edges, problem.vehicle_types
    seconds = edges.seconds + edges.metres / problem.graph.speeds[edges.speed_profile, 0]
    distance_a_second = edges.distance_cost.sum() / max(seconds.sum(), 1e-9)
    vehicle_types = LocalVehicleTypes.new(len(source), profile=source.access * speed_levels)
    for name in LocalVehicleTypes.fields.keys() & VehicleType.fields.keys():
        vehicle_types[name] = source[name]
    vehicle_types.rate = np.maximum(
        source.per_second + source.per_distance * distance_a_second, 1e-9
    )
    return vehicle_types


def _quotas_by_type(problem: Problem) -> Array:
    """By vehicle type: the quotas that count it, padded with -1."""
    rows = [np.flatnonzero(column) for column in problem.quota_types.T]
    padded = np.full((len(rows), max(map(len, rows))), -1, np.int32)
    for vehicle_type, quotas in enumerate(rows):
        padded[vehicle_type, : len(quotas)] = quotas
    return padded


def _rules(problem: Problem, tasks: LocalTasks, grid: Grid | None) -> ActiveRules:
    """Which rules the kernels must apply to these tasks."""
    rules = ActiveRules.array(1)[0]
    rules.steady, rules.period = problem.steady, problem.graph.period
    rules.gap_penalties = problem.has_penalties
    rules.windows, rules.reloads = problem.has_windows, problem.reloads
    limited = np.isfinite(tasks.latest).any() or np.isfinite(tasks.due).any()
    rules.clock_matters = limited or rules.windows or problem.objective == "clear"
    rules.distance_costs, rules.echelon = (
        problem.has_distance_costs,
        (tasks.trucks_abreast > 1).any(),
    )
    rules.same_route_groups, rules.two_way = (
        (problem.tasks.same_route_group >= 0).any(),
        (tasks.orientation_count > 1).any(),
    )
    rules.measure_always = (
        rules.clock_matters or rules.reloads or rules.distance_costs or rules.echelon
    )
    if grid:
        rules.functions, rules.samples_a_second = True, 1 / grid.step
        under_way = any(problem.vehicle_types[name].any() for name in ("ready", "spent", "missing"))
        rules.follows_clock = not (rules.measure_always or rules.gap_penalties or under_way)
        rules.measure_always = True
    if rules.reloads:
        rules.typical_reload = problem.sites.reload_seconds.min() + np.percentile(
            tasks.depot_seconds, 20
        )
    return rules


@inline
def _insert_sorted(near: Array, seconds: Array, other: int, value: float) -> None:
    """Put the task `other` among the `near` ones, if its `value` in seconds is low enough."""
    slot = len(near) - 1
    if value < seconds[slot]:
        while slot > 0 and seconds[slot - 1] > value:
            near[slot], seconds[slot] = near[slot - 1], seconds[slot - 1]
            slot -= 1
        near[slot], seconds[slot] = other, value


@compiled
def _find_near(matrix: Array, orientations: LocalOrientations, near: Array) -> None:
    """Each task's nearest others; a list that runs short ends with the task itself."""
    tasks = near.shape[1]
    seconds = np.full(near.shape, np.inf)
    for task in range(tasks):
        near[:, task, :] = task
    for task in range(tasks):
        row, other_row = (
            matrix[orientations[2 * task].exit],
            matrix[orientations[2 * task + 1].exit],
        )
        # Starting beside the task fills the lists with good entries early.
        for offset in range(1, tasks):
            other = (task + (offset + 1) // 2 * (1 if offset % 2 else -1)) % tasks
            one, two = orientations[2 * other].entry, orientations[2 * other + 1].entry
            value = min(row[one], row[two], other_row[one], other_row[two])
            if value < seconds[AFTER, task, -1]:
                _insert_sorted(near[AFTER, task], seconds[AFTER, task], other, value)
            if value < seconds[BEFORE, other, -1]:
                _insert_sorted(near[BEFORE, other], seconds[BEFORE, other], task, value)
    listed = np.full(tasks, -1)
    for task in range(tasks):
        listed[task] = task
        for nth in range(near.shape[2]):
            for side in (BEFORE, AFTER):
                other = near[side, task, nth]
                if listed[other] != task:
                    listed[other], value = task, seconds[side, task, nth]
                    _insert_sorted(near[EITHER, task], seconds[EITHER, task], other, value)
