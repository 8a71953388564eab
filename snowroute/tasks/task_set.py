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
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import Orientations, Problem, Route, ServiceParts, Tasks
from snowroute.routing.model.records import Array
from snowroute.tasks.deadhead_graph import DeadheadGraph
from snowroute.tasks.itinerary import Itinerary, Step
from snowroute.tasks.merging import PassOnArc, PassRun
from snowroute.tasks.trucks import Trucks

_OBJECTIVES: dict[str, Literal["fleet", "clear", "cost"]] = {"fleet": "fleet", "clear": "clear"}


@dataclass(frozen=True, eq=False)
class TaskSet:
    deadhead_graph: DeadheadGraph
    trucks: Trucks
    passes: pd.DataFrame  # as `required_passes` gives them, also those that are in no run
    runs: Sequence[PassRun]  # by task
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

    def visits(self, orientation: int) -> list[PassOnArc]:
        """The passes of a way, in driving order."""
        orientations = self.problem.orientations
        steps = self._steps[
            orientations.first_part[orientation] : orientations.end_part[orientation]
        ]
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
    def _by_orientation(self) -> pd.DataFrame:
        """The passes of every way, in driving order. A task with one way has it twice."""
        visits = self._visits
        reversible = visits["other_arc"] >= 0
        first = visits.assign(orientation=2 * visits["task"], order=visits.index)
        second = visits.assign(
            orientation=2 * visits["task"] + 1,
            order=np.where(reversible, -visits.index, visits.index),
            arc=visits["other_arc"].where(reversible, visits["arc"]),
        )
        return pd.concat([first, second]).sort_values(["orientation", "order"])

    @cached_property
    def _steps(self) -> Array:
        return self._by_orientation[["row", "arc", "lane", "window"]].to_numpy()

    @cached_property
    def problem(self) -> Problem:
        rules, trucks = self.trucks.rules, self.trucks
        by_task = self._visits.groupby("task")
        first = by_task.first()
        group, labels = pd.MultiIndex.from_frame(first[["class", "sector"]]).factorize()
        tasks = Tasks.new(
            len(first),
            orientation_count=1 + (first["other_arc"] >= 0),
            assignment_row=group,
            priority=np.unique(first["priority"], return_inverse=True)[1],
            same_route_group=self._same_route_groups(),
            load=by_task["load"].sum(),
            assignment_weight=by_task["metres"].sum(),
            **{name: first[name] for name in ("trucks_abreast", "earliest", "latest", "due")},
        )
        orientations, parts = self._orientations()
        return Problem(
            graph=self.deadhead_graph.graph,
            tasks=tasks,
            orientations=orientations,
            parts=parts,
            sites=self.deadhead_graph.sites,
            vehicle_types=trucks.vehicle_types,
            access=trucks.access,
            assignment_costs=np.array([trucks.assignment_costs(*label) for label in labels]),
            quota_types=np.array([quota.vehicle_types for quota in trucks.quotas]),
            quotas=np.array([max(q.limit - q.taken, 0) for q in trucks.quotas], dtype=float),
            max_seconds=rules.max_route,
            objective=_OBJECTIVES.get(rules.objective, "cost"),
            split_penalties=self._split_penalties() if self.compactness else None,
        )

    def _orientations(self) -> tuple[Orientations, ServiceParts]:
        deadhead_graph = self.deadhead_graph
        orientation, arcs = self._by_orientation[["orientation", "arc"]].to_numpy().T
        parts = deadhead_graph.service(arcs)
        inside = np.flatnonzero(orientation[1:] == orientation[:-1])
        parts.seconds[inside + 1] += deadhead_graph.turn_seconds(arcs[inside], arcs[inside + 1])
        ends = np.cumsum(np.bincount(orientation))
        starts = np.append(0, ends[:-1])
        orientations = Orientations.new(len(ends), first_part=starts, end_part=ends)
        orientations.entry, orientations.exit = (
            deadhead_graph.entry[arcs[starts]],
            deadhead_graph.exit[arcs[ends - 1]],
        )
        orientations.distance_cost = np.bincount(orientation, deadhead_graph.distance_costs(arcs))
        return orientations, parts

    def _same_route_groups(self) -> Array:
        """Tasks that share a section or a pair, directly or through others."""
        visits = self._visits
        firsts = [
            visits.groupby(key)["task"].transform("first").where(visits[key] >= 0, visits["task"])
            for key in ("section", "pair")
        ]
        same_route_group = groups(
            len(self.runs), np.tile(visits["task"], 2), np.concatenate(firsts)
        )
        return np.where(np.bincount(same_route_group)[same_route_group] > 1, same_route_group, -1)

    def _split_penalties(self) -> sparse.csr_array:
        """Two routes that share a junction's tasks evenly pay `compactness` for it."""
        visits, arcs = self._visits, self.deadhead_graph.network.arcs
        nodes = np.append(arcs.tail[visits["arc"]], arcs.head[visits["arc"]])
        spots = pd.factorize((nodes << 16) + np.tile(visits["window"], 2))[0]
        tasks = np.tile(visits["task"], 2)
        meets = sparse.csr_array((np.ones(len(spots), dtype=bool), (tasks, spots))).astype(float)
        price = self.compactness * float(self.trucks.vehicle_types.per_second.mean())
        split_penalties = sparse.csr_array(
            meets.multiply(4 * price / meets.sum(axis=0) ** 2) @ meets.T
        )
        split_penalties.setdiag(0)
        split_penalties.eliminate_zeros()
        return split_penalties

    def itineraries(self, routes: Sequence[Route]) -> list[Itinerary]:
        """The routes arc by arc."""
        evaluator = RouteEvaluator(self.problem)
        services = [Step("service", *step) for _, *step in self._steps.tolist()]
        return [self._itinerary(route, evaluator, services) for route in routes]

    def _itinerary(
        self, route: Route, evaluator: RouteEvaluator, services: list[Step]
    ) -> Itinerary:
        orientations = self.problem.orientations[list(route.orientations)]
        stops = [
            services[start:end]
            for start, end in zip(orientations.first_part, orientations.end_part, strict=True)
        ]
        for before, site in reversed(route.reloads):
            stops.insert(before, [Step("reload", site=self.deadhead_graph.site_names[site])])
        steps: list[Step] = []
        for edges, stop in zip(evaluator.paths(route), [*stops, []], strict=True):
            steps += [
                Step("deadhead", arc)
                for arc in self.deadhead_graph.edge_arc[edges].tolist()
                if arc >= 0
            ]
            steps += stop
        evaluation = evaluator.evaluate_route(route)
        return Itinerary(
            *self.trucks.pairs[route.vehicle_type],
            evaluation.trucks,
            evaluation.depart,
            tuple(steps),
        )

    def bearing(self, route: Route) -> tuple[int, float]:
        """A key that sorts routes by depot, and then clockwise around it."""
        network, (depot, _) = self.deadhead_graph.network, self.trucks.pairs[route.vehicle_type]
        arcs = [self.runs[task][0][1] for task in route.tasks]
        yard = network.nodes[network.depots[depot].node]
        east, north = network.nodes[network.arcs.head[arcs]].mean(axis=0) - yard
        bearing = math.atan2(east * math.cos(math.radians(yard[1])), north) % math.tau
        return list(network.depots).index(depot), bearing
