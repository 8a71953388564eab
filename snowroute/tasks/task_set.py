"""Arcs to nodes: runs of passes become the tasks of a `Problem`, and its routes become arcs."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Literal, Self

import numpy as np
import pandas as pd
from scipy import sparse

from snowroute.network.geometry import groups
from snowroute.routing.evaluation.evaluator import Timer
from snowroute.routing.model.problem import TASK, WAY, Array, Problem, Records, Route, records
from snowroute.tasks.deadhead_graph import Driving
from snowroute.tasks.itinerary import Itinerary, Step
from snowroute.tasks.merging import Run, Visit
from snowroute.tasks.trucks import Trucks

_OBJECTIVES: dict[str, Literal["fleet", "clear", "cost"]] = {"fleet": "fleet", "clear": "clear"}


@dataclass(frozen=True, eq=False)
class Transformation:
    driving: Driving
    trucks: Trucks
    passes: pd.DataFrame  # as `required_passes` gives them, also those that are in no run
    runs: Sequence[Run]  # by task
    compactness: float = 0.0

    def only(self, chosen: Array) -> Self:
        """The tasks for which `chosen` is true."""
        return self if chosen.all() else replace(self, runs=list(compress(self.runs, chosen)))

    def of_passes(self, rows: Collection[int]) -> Self:
        """The tasks that begin with one of these passes."""
        return self.only(np.array([run[0][0] in rows for run in self.runs]))

    @property
    def served(self) -> pd.DataFrame:
        """The passes that are in a run, in the order of the runs."""
        return self.passes.loc[[row for run in self.runs for row, _ in run]]

    def visits(self, way: int) -> list[Visit]:
        """The passes of a way, in driving order."""
        ways = self.problem.ways
        steps = self._steps[ways.first_part[way] : ways.end_part[way]]
        return [(row, arc) for row, arc, _, _ in steps.tolist()]

    @cached_property
    def _visits(self) -> pd.DataFrame:
        """`served`, with each pass's task and with its arcs in the order of the task's ways."""
        visits = self.served.reset_index(names="row")
        arcs = np.array([arc for run in self.runs for _, arc in run])
        other = np.where(arcs == visits["arc"], visits["other_arc"], visits["arc"])
        task = np.repeat(np.arange(len(self.runs)), [len(run) for run in self.runs])
        return visits.assign(task=task, arc=arcs, other_arc=other)

    @cached_property
    def _by_way(self) -> pd.DataFrame:
        """The passes of every way, in driving order. A task with one way has it twice."""
        visits = self._visits
        reversible = visits["other_arc"] >= 0
        first = visits.assign(way=2 * visits["task"], order=visits.index)
        second = visits.assign(
            way=2 * visits["task"] + 1,
            order=np.where(reversible, -visits.index, visits.index),
            arc=visits["other_arc"].where(reversible, visits["arc"]),
        )
        return pd.concat([first, second]).sort_values(["way", "order"])

    @cached_property
    def _steps(self) -> Array:
        return self._by_way[["row", "arc", "lane", "window"]].to_numpy()

    @cached_property
    def problem(self) -> Problem:
        rules, trucks = self.trucks.rules, self.trucks
        by_task = self._visits.groupby("task")
        first = by_task.first()
        group, labels = pd.MultiIndex.from_frame(first[["class", "sector"]]).factorize()
        tasks = records(
            TASK,
            len(first),
            ways=1 + (first["other_arc"] >= 0),
            group=group,
            rank=np.unique(first["rank"], return_inverse=True)[1],
            bundle=self._bundles(),
            load=by_task["load"].sum(),
            size=by_task["metres"].sum(),
            **{name: first[name] for name in ("width", "earliest", "latest", "due")},
        )
        ways, parts = self._ways()
        return Problem(
            graph=self.driving.graph,
            tasks=tasks,
            ways=ways,
            parts=parts,
            sites=self.driving.sites,
            kinds=trucks.kinds,
            access=trucks.access,
            fees=np.array([trucks.fees(*label) for label in labels]),
            quota_kinds=np.array([quota.kinds for quota in trucks.quotas]),
            quotas=np.array([max(q.limit - q.taken, 0) for q in trucks.quotas], dtype=float),
            max_seconds=rules.max_route,
            objective=_OBJECTIVES.get(rules.objective, "cost"),
            bonds=self._bonds() if self.compactness else None,
        )

    def _ways(self) -> tuple[Records, Records]:
        driving = self.driving
        way, arcs = self._by_way[["way", "arc"]].to_numpy().T
        parts = driving.service(arcs)
        inside = np.flatnonzero(way[1:] == way[:-1])
        parts.seconds[inside + 1] += driving.turn_seconds(arcs[inside], arcs[inside + 1])
        ends = np.cumsum(np.bincount(way))
        starts = np.append(0, ends[:-1])
        ways = records(WAY, len(ends), first_part=starts, end_part=ends)
        ways.entry, ways.exit = driving.entry[arcs[starts]], driving.exit[arcs[ends - 1]]
        ways.toll = np.bincount(way, driving.tolls(arcs))
        return ways, parts

    def _bundles(self) -> Array:
        """Tasks that share a section or a pair, directly or through others."""
        visits = self._visits
        firsts = [
            visits.groupby(key)["task"].transform("first").where(visits[key] >= 0, visits["task"])
            for key in ("section", "pair")
        ]
        bundle = groups(len(self.runs), np.tile(visits["task"], 2), np.concatenate(firsts))
        return np.where(np.bincount(bundle)[bundle] > 1, bundle, -1)

    def _bonds(self) -> sparse.csr_array:
        """Two routes that share a junction's tasks evenly pay `compactness` for it."""
        visits, arcs = self._visits, self.driving.network.arcs
        nodes = np.append(arcs.tail[visits["arc"]], arcs.head[visits["arc"]])
        spots = pd.factorize((nodes << 16) + np.tile(visits["window"], 2))[0]
        tasks = np.tile(visits["task"], 2)
        meets = sparse.csr_array((np.ones(len(spots), dtype=bool), (tasks, spots))).astype(float)
        price = self.compactness * float(self.trucks.kinds.per_second.mean())
        bonds = sparse.csr_array(meets.multiply(4 * price / meets.sum(axis=0) ** 2) @ meets.T)
        bonds.setdiag(0)
        bonds.eliminate_zeros()
        return bonds

    def itineraries(self, routes: Sequence[Route]) -> list[Itinerary]:
        """The routes arc by arc."""
        timer = Timer(self.problem)
        services = [Step("service", *step) for _, *step in self._steps.tolist()]
        return [self._itinerary(route, timer, services) for route in routes]

    def _itinerary(self, route: Route, timer: Timer, services: list[Step]) -> Itinerary:
        ways = self.problem.ways[list(route.ways)]
        stops = [
            services[start:end] for start, end in zip(ways.first_part, ways.end_part, strict=True)
        ]
        for before, site in reversed(route.reloads):
            stops.insert(before, [Step("reload", site=self.driving.site_names[site])])
        steps: list[Step] = []
        for edges, stop in zip(timer.paths(route), [*stops, []], strict=True):
            steps += [
                Step("deadhead", arc) for arc in self.driving.edge_arc[edges].tolist() if arc >= 0
            ]
            steps += stop
        timed = timer.time(route)
        return Itinerary(*self.trucks.pairs[route.kind], timed.trucks, timed.depart, tuple(steps))

    def bearing(self, route: Route) -> tuple[int, float]:
        """A key that sorts routes by depot, and then clockwise around it."""
        network, (depot, _) = self.driving.network, self.trucks.pairs[route.kind]
        arcs = [self.runs[task][0][1] for task in route.tasks]
        yard = network.nodes[network.depots[depot].node]
        east, north = network.nodes[network.arcs.head[arcs]].mean(axis=0) - yard
        bearing = math.atan2(east * math.cos(math.radians(yard[1])), north) % math.tau
        return list(network.depots).index(depot), bearing
