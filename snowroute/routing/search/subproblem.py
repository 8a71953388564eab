"""A district: some or all of a problem's tasks, laid out for the compiled search."""

import numpy as np

from snowroute.routing.jit import compiled, inline
from snowroute.routing.model import problem as given
from snowroute.routing.model.problem import NEVER, Array, Problem, Records, records
from snowroute.routing.paths.travel_times import Atlas, Mapper
from snowroute.routing.search.kernels.records import (
    AFTER,
    BEFORE,
    BOND,
    EITHER,
    KIND,
    RULES,
    TASK,
    WAY,
    Area,
)

_NEIGHBOURS = 64


class District:
    def __init__(self, atlas: Atlas, tasks: Array, mapper: Mapper = map) -> None:
        problem = self.problem = atlas.problem
        chosen = np.zeros(problem.size, dtype=bool)
        chosen[tasks] = True
        # Neighbours get near numbers, so that the search stays within the processor's cache.
        self.tasks = atlas.order[chosen[atlas.order]]
        self.number = np.full(problem.size, -1)
        self.number[self.tasks] = np.arange(len(self.tasks))
        self.ways = (2 * self.tasks[:, None] + [0, 1]).ravel()

        sites, ways = len(problem.sites), problem.ways[self.ways]
        exits, rows = _first_come(ways.exit)
        entries, columns = _first_come(ways.entry)
        table = atlas.table(
            np.append(problem.sites.exit, exits), np.append(problem.sites.entry, entries), mapper
        )
        local_ways = records(WAY, len(ways), entry=columns + sites, exit=rows + sites)
        local_ways.toll = ways.toll
        service = problem.service_seconds[self.ways]
        kinds = _kinds(problem, atlas.levels)
        local_tasks = self._tasks(kinds, local_ways, table.seconds, service)
        near = np.empty((3, len(self.tasks), min(_NEIGHBOURS, len(self.tasks))), np.uint32)
        _find_near(table.seconds[0], local_ways, near)
        self.area = Area(
            _rules(problem, local_tasks),
            local_tasks,
            local_ways,
            kinds,
            atlas.periods,
            service,
            table.seconds,
            table.tolls,
            np.array(problem.sites.reload_seconds),
            np.ascontiguousarray(problem.fees, dtype=np.float64),
            _quotas_by_kind(problem),
            near,
            *self._bonds(),
        )
        # What a typical task costs: the scale of the annealing temperatures.
        hops = table.seconds[0, local_ways.exit[::2], local_ways.entry[2 * near[AFTER, :, :4].T]]
        hop = float(np.median(np.where(hops < NEVER, hops, 0)))
        self.unit = max(float(service[:, 0].mean()) + hop, 1e-6) * float(kinds.rate.mean())

    def _tasks(self, kinds: Records, ways: Records, table: Array, service: Array) -> Records:
        problem = self.problem
        tasks = records(TASK, len(self.tasks), mate=self.number[problem.mates[self.tasks]])
        for name in set(TASK.names or ()) & set(given.TASK.names or ()):
            tasks[name] = problem.tasks[name][self.tasks]
        tasks.solo = tasks.reach = np.inf
        for kind in np.unique(kinds):
            layer, site = table[kind["layer"]], kind["site"]
            trips = (layer[site, ways.entry] + layer[ways.exit, site]).reshape(-1, 2).min(axis=1)
            cost = kind["fixed"] + kind["rate"] * (trips + service[::2, 0])
            tasks.solo, tasks.reach = np.minimum(tasks.solo, cost), np.minimum(tasks.reach, trips)
        if problem.bonds is not None:
            tasks.bond = problem.bonds[self.tasks].sum(axis=1) / 2
        return tasks

    def _bonds(self) -> tuple[Array, Records]:
        if self.problem.bonds is None:
            return np.zeros(len(self.tasks) + 1, np.int32), records(BOND, 0)
        bonds = self.problem.bonds[self.tasks][:, self.tasks]
        pairs = records(BOND, bonds.nnz, task=bonds.indices, cost=bonds.data)
        return bonds.indptr.astype(np.int32), pairs


def table_bytes(atlas: Atlas) -> int:
    """The size of one travel table for the whole problem."""
    problem = atlas.problem
    cells = len(np.unique(problem.ways.exit)) * len(np.unique(problem.ways.entry))
    return 4 * cells * len(atlas.layers) * (1 + problem.has_tolls)


def _first_come(vertices: Array) -> tuple[Array, Array]:
    """The distinct vertices in order of appearance, and each one's place among them."""
    distinct, first, inverse = np.unique(vertices, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return distinct[order], np.argsort(order)[inverse]


def _kinds(problem: Problem, levels: int) -> Records:
    edges, source = problem.graph.edges, problem.kinds
    seconds = edges.seconds + edges.metres / problem.graph.speeds[edges.profile, 0]
    toll_a_second = edges.toll.sum() / max(seconds.sum(), 1e-9)
    kinds = records(KIND, len(source), layer=source.access * levels)
    for name in ("site", "capacity", "fixed", "per_second", "per_toll"):
        kinds[name] = source[name]
    kinds.rate = np.maximum(source.per_second + source.per_toll * toll_a_second, 1e-9)
    return kinds


def _quotas_by_kind(problem: Problem) -> Array:
    rows = [np.flatnonzero(column) for column in problem.quota_kinds.T]
    table = np.full((len(rows), max(map(len, rows))), -1, np.int32)
    for kind, quotas in enumerate(rows):
        table[kind, : len(quotas)] = quotas
    return table


def _rules(problem: Problem, tasks: Records) -> Records:
    rules = records(RULES, 1)[0]
    rules.steady, rules.period = problem.steady, problem.graph.period
    rules.windows, rules.reloads = problem.has_windows, problem.reloads
    limited = np.isfinite(tasks.latest).any() or np.isfinite(tasks.due).any()
    rules.timed = limited or rules.windows or problem.objective == "clear"
    rules.tolls, rules.echelon = problem.has_tolls, (tasks.width > 1).any()
    rules.bundles, rules.two_way = (problem.tasks.bundle >= 0).any(), (tasks.ways > 1).any()
    rules.careful = rules.timed or rules.reloads or rules.tolls or rules.echelon
    if rules.reloads:
        rules.reload_guess = problem.sites.reload_seconds.min() + np.percentile(tasks.reach, 20)
    return rules


@inline
def _rank_among(near: Array, seconds: Array, other: int, value: float) -> None:
    slot = len(near) - 1
    if value < seconds[slot]:
        while slot > 0 and seconds[slot - 1] > value:
            near[slot], seconds[slot] = near[slot - 1], seconds[slot - 1]
            slot -= 1
        near[slot], seconds[slot] = other, value


@compiled
def _find_near(table: Array, ways: Records, near: Array) -> None:
    """Each task's nearest others; a list that runs short ends with the task itself."""
    tasks = near.shape[1]
    seconds = np.full(near.shape, np.inf)
    for task in range(tasks):
        near[:, task, :] = task
    for task in range(tasks):
        row, other_row = table[ways[2 * task].exit], table[ways[2 * task + 1].exit]
        # Starting beside the task fills the lists with good entries early.
        for offset in range(1, tasks):
            other = (task + (offset + 1) // 2 * (1 if offset % 2 else -1)) % tasks
            one, two = ways[2 * other].entry, ways[2 * other + 1].entry
            value = min(row[one], row[two], other_row[one], other_row[two])
            if value < seconds[AFTER, task, -1]:
                _rank_among(near[AFTER, task], seconds[AFTER, task], other, value)
            if value < seconds[BEFORE, other, -1]:
                _rank_among(near[BEFORE, other], seconds[BEFORE, other], task, value)
    listed = np.full(tasks, -1)
    for task in range(tasks):
        listed[task] = task
        for rank in range(near.shape[2]):
            for side in (BEFORE, AFTER):
                other = near[side, task, rank]
                if listed[other] != task:
                    listed[other], value = task, seconds[side, task, rank]
                    _rank_among(near[EITHER, task], seconds[EITHER, task], other, value)
