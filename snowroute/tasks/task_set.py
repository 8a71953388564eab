"""Arcs to nodes: runs of passes become the tasks of a `Problem`, and its routes become arcs."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Literal, Self

import numpy as np
import pandas as pd

from snowroute.routing.evaluation.evaluator import RouteEvaluation, RouteEvaluator
from snowroute.routing.model.problem import (
    Orientations,
    Problem,
    Route,
    ServiceParts,
    Tasks,
    VehicleTypes,
)
from snowroute.routing.model.records import Array
from snowroute.scenario import Rules
from snowroute.tasks.deadhead_graph import DeadheadGraph
from snowroute.tasks.itinerary import Itinerary, Step
from snowroute.tasks.merging import PassOnArc, PassRun
from snowroute.tasks.rules import OPERATING_RULES
from snowroute.tasks.trucks import Trucks

_OBJECTIVES: dict[str, Literal["fleet", "clear", "cost"]] = {"fleet": "fleet", "clear": "clear"}


@dataclass(frozen=True, eq=False)
class TaskSet:
    """Runs of passes, each of which is a task, with the trucks and roads that are to serve them."""

    deadhead_graph: DeadheadGraph
    trucks: Trucks
    passes: pd.DataFrame  # as `required_passes` gives them, also those that are in no run
    runs: Sequence[PassRun]  # by task
    compactness: float = 0.0  # seconds; see `rules.compactness`
    preferences: float = 0.0  # the scale of those in `rules.streets`

    @property
    def rules(self) -> Rules:
        """The scenario's rules, in metres, seconds and kilograms."""
        return self.trucks.rules

    @property
    def loses_nothing(self) -> bool:
        """Whether every way to serve its passes is a solution of `problem`, as a proof needs."""
        network = self.deadhead_graph.network
        # A pass inside a restriction via a way is only served in one of the ways to enter it.
        one_state_each = len(network.turns.state_arc) == len(network.arcs.piece)
        return one_state_each and all(len(run) == 1 for run in self.runs)

    def without_preferences(self) -> Self:
        """The same tasks, with nothing in their cost for drivers' sake."""
        deadhead_graph = self.deadhead_graph.without_preferences()
        return replace(self, deadhead_graph=deadhead_graph, preferences=0.0)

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

    def passes_of(self, orientation: int) -> list[PassOnArc]:
        """The passes of an orientation, in driving order."""
        orientations = self.problem.orientations
        steps = self._steps[
            orientations.first_part[orientation] : orientations.end_part[orientation]
        ]
        return [(row, arc) for row, arc, _, _ in steps.tolist()]

    @cached_property
    def task_passes(self) -> pd.DataFrame:
        """`served`, with each pass's `task`, and its arcs in the order of its orientations."""
        passes = self.served.reset_index(names="row")
        arcs = np.array([arc for run in self.runs for _, arc in run])
        other = np.where(arcs == passes["arc"], passes["other_arc"], passes["arc"])
        task = np.repeat(np.arange(len(self.runs)), [len(run) for run in self.runs])
        return passes.assign(task=task, arc=arcs, other_arc=other)

    @cached_property
    def first_passes(self) -> pd.DataFrame:
        """By task: the first of its `task_passes`, which stands for all in what they must share."""
        return self.task_passes.groupby("task").first()

    @cached_property
    def _by_orientation(self) -> pd.DataFrame:
        """The passes of every orientation, in driving order. A task with one has it twice."""
        passes = self.task_passes
        reversible = passes["other_arc"] >= 0
        first = passes.assign(orientation=2 * passes["task"], order=passes.index)
        second = passes.assign(
            orientation=2 * passes["task"] + 1,
            order=np.where(reversible, -passes.index, passes.index),
            arc=passes["other_arc"].where(reversible, passes["arc"]),
        )
        return pd.concat([first, second]).sort_values(["orientation", "order"])

    @cached_property
    def _steps(self) -> Array:
        return self._by_orientation[["row", "arc", "lane", "window"]].to_numpy()

    @cached_property
    def problem(self) -> Problem:
        """The tasks as the solver sees them: a problem with no rules, and then each rule added."""
        deadhead_graph, first = self.deadhead_graph, self.first_passes
        depots = [deadhead_graph.site_names.index(depot) for depot, _ in self.trucks.pairs]
        orientations, parts = self._orientations()
        problem = Problem(
            graph=deadhead_graph.graph,
            tasks=Tasks.new(len(first), orientation_count=1 + (first["other_arc"] >= 0)),
            orientations=orientations,
            parts=parts,
            sites=deadhead_graph.sites,
            vehicle_types=VehicleTypes.new(len(depots), site=depots),
            access=np.ones((1, len(deadhead_graph.graph.speeds)), dtype=bool),
            assignment_costs=np.zeros((1, len(depots))),
            quota_types=np.ones((1, len(depots)), dtype=bool),
            quotas=np.array([np.inf]),
            max_seconds=self.rules.max_route_seconds,
            junctions=deadhead_graph.junctions,
            objective=_OBJECTIVES.get(self.rules.objective, "cost"),
        )
        for rule in OPERATING_RULES:
            problem = rule.on_problem(problem, self)
        return problem

    @property
    def turns_within_runs(self) -> Array:
        """The graph's edges by which one pass of a run leads straight on to the next."""
        orientation, arcs = self._by_orientation[["orientation", "arc"]].to_numpy().T
        inside = np.flatnonzero(orientation[1:] == orientation[:-1])
        edges = self.deadhead_graph.turn_edges(arcs[inside], arcs[inside + 1])
        return edges[edges >= 0]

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

    def refined(self, routes: Sequence[Route], coarse: "TaskSet") -> list[Route]:
        """Routes of `coarse`, whose runs join this set's single passes, as routes of this set."""
        firsts = {run[0][0]: (task, run[0][1]) for task, run in enumerate(self.runs)}

        def refine(route: Route) -> Route:
            runs = [coarse.passes_of(orientation) for orientation in route.orientations]
            before = np.cumsum([0, *map(len, runs)]).tolist()
            orientations = [
                2 * firsts[row][0] + (arc != firsts[row][1]) for run in runs for row, arc in run
            ]
            reloads = [(before[place], site) for place, site in route.reloads]
            return Route(route.vehicle_type, tuple(orientations), tuple(reloads))

        return [refine(route) for route in routes]

    def itineraries(self, routes: Sequence[Route]) -> list[Itinerary]:
        """The routes arc by arc."""
        evaluator = RouteEvaluator(self.problem)
        evaluations = evaluator.evaluate(routes).evaluations if routes else ()
        return [
            self.itinerary(route, evaluation, evaluator)
            for route, evaluation in zip(routes, evaluations, strict=True)
        ]

    def itinerary(
        self, route: Route, evaluation: RouteEvaluation, evaluator: RouteEvaluator
    ) -> Itinerary:
        """One route arc by arc, on the paths by which `evaluator` came to its `evaluation`."""
        steps = self._route_steps(route, evaluator.paths(route, evaluation.depart))
        depot, truck = self.trucks.pairs[route.vehicle_type]
        return Itinerary(depot, truck, evaluation.trucks, evaluation.depart, steps)

    @cached_property
    def _services(self) -> list[Step]:
        return [Step("service", *step) for _, *step in self._steps.tolist()]

    def _route_steps(self, route: Route, paths: list[Array]) -> tuple[Step, ...]:
        orientations = self.problem.orientations[list(route.orientations)]
        stops = [
            self._services[start:end]
            for start, end in zip(orientations.first_part, orientations.end_part, strict=True)
        ]
        for before, site in reversed(route.reloads):
            stops.insert(before, [Step("reload", site=self.deadhead_graph.site_names[site])])
        steps: list[Step] = []
        for edges, stop in zip(paths, [*stops, []], strict=True):
            steps += [
                Step("deadhead", arc)
                for arc in self.deadhead_graph.edge_arc[edges].tolist()
                if arc >= 0
            ]
            steps += stop
        return tuple(steps)

    def bearing(self, route: Route) -> tuple[int, float]:
        """A key that sorts routes by depot, and then clockwise around it."""
        network, (depot, _) = self.deadhead_graph.network, self.trucks.pairs[route.vehicle_type]
        arcs = [self.runs[task][0][1] for task in route.tasks]
        yard = network.nodes[network.depots[depot].node]
        east, north = network.nodes[network.arcs.head[arcs]].mean(axis=0) - yard
        bearing = math.atan2(east * math.cos(math.radians(yard[1])), north) % math.tau
        return list(network.depots).index(depot), bearing
