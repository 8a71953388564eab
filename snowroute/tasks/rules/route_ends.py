"""Where, when and with what salt each vehicle type starts, and where it ends."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from snowroute.routing.model.problem import GraphSites, Problem
from snowroute.tasks.rules.rule import OperatingRule

if TYPE_CHECKING:
    from snowroute.tasks.task_set import TaskSet


class RouteEnds(OperatingRule):
    """Writes `Trucks.starts`. A route that is no round trip gets a site of its own."""

    def on_problem(self, problem: Problem, tasks: TaskSet) -> Problem:
        sites, types = problem.sites.tolist(), problem.vehicle_types.copy()
        for truck, start in zip(types, tasks.trucks.starts, strict=True):
            depot = problem.sites[truck.site]
            first = depot.exit if start.vertex is None else start.vertex
            last = tasks.deadhead_graph.end_of(start.depot)
            if (first, last) != (depot.exit, depot.entry):
                (site,) = GraphSites.new(1, entry=last, exit=first).tolist()
                sites += [site] * (site not in sites)
                truck.site = sites.index(site)
            truck.ready, truck.spent = start.ready, start.spent
            if np.isfinite(truck.capacity):
                truck.missing = min(start.missing, truck.capacity)
        columns = dict(zip(GraphSites.fields, zip(*sites, strict=True), strict=True))
        return replace(
            problem,
            sites=GraphSites.new(len(sites), **columns),
            vehicle_types=types,
            round_trips=len(sites) == len(problem.sites),
        )
