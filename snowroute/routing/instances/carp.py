"""Capacitated arc routing instances, as a `Problem` and back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from snowroute.errors import NoPlanError
from snowroute.routing.model.problem import (
    NEVER,
    Edges,
    GraphSites,
    Orientations,
    Problem,
    Route,
    ServiceParts,
    Tasks,
    VehicleTypes,
    make_graph,
)
from snowroute.routing.model.records import Array
from snowroute.routing.solve import Settings, Watcher, solve


class Link(NamedTuple):
    """An edge or a one-way arc as the file gives it, in the file's own units."""

    start: int  # the file's numbers of its two vertices
    end: int
    cost: float  # of driving it once; under a `Clock`, its length
    demand: float  # the load that serving it takes
    service_cost: float | None = None  # of serving it, where that differs from `cost`
    one_way: bool = False  # from `start` to `end`


class Clock(NamedTuple):
    """What a time-dependent instance adds. A route costs the time at which it is back."""

    speeds: Array  # by link (the required first), direction (`start` to `end` first) and period
    period: float  # the length of one period
    service_factor: float  # service runs at this share of the speed
    end: float  # the time by which every truck is back
    vehicles: int  # the most routes


class CarpResult(NamedTuple):
    """A solved instance. The fields are the keys that `snowroute carp --json` prints."""

    cost: float  # of all routes, in the file's unit
    routes: list[list[list[int]]]  # each route's services: [index among the required, from, to]
    proven_optimal: bool


@dataclass(frozen=True)
class Instance:
    """Serve each required link once, in a direction that it allows, at the least cost."""

    required: list[Link]
    others: list[Link]  # may be driven, and need no service
    capacity: float  # the most demand that one route may serve
    depot: int  # the vertex at which every route starts and ends
    dumping_cost: float = 0.0  # for each route
    clock: Clock | None = None  # where speeds change

    def problem(self) -> Problem:
        """The instance as a `Problem`. Costs become seconds, and demands loads, with no reloads."""
        links, count = [*self.required, *self.others], len(self.required)
        ends = [vertex for link in links for vertex in (link.start, link.end)]
        names, numbers = np.unique([*ends, self.depot], return_inverse=True)
        # Link i is the arcs 2i and 2i + 1, of which a one-way has only the first.
        every, one_way = np.arange(len(ends)), np.repeat([link.one_way for link in links], 2)
        tails, heads = numbers[every], numbers[every ^ 1]
        usable = np.where(one_way, every & ~1, every)
        driven, served = np.unique(usable), usable[: 2 * count]
        driven = driven[np.argsort(tails[driven], kind="stable")]
        costs = np.repeat([link.cost for link in links], 2)
        service_costs = np.repeat([_service_cost(link) for link in self.required], 2)
        edges = Edges.new(len(driven), tail=tails[driven], head=heads[driven])
        parts, speeds, clock = ServiceParts.new(2 * count), np.ones((1, 1)), self.clock
        if clock is None:
            edges.seconds, parts.seconds = costs[driven], service_costs
        else:
            by_arc = clock.speeds.reshape(len(every), -1)
            speeds = np.vstack([by_arc, clock.service_factor * by_arc[: 2 * count]])
            edges.metres, edges.speed_profile = costs[driven], driven
            parts.metres, parts.speed_profile = service_costs, len(every) + served
        return Problem(
            graph=make_graph(len(names), edges, speeds, clock.period if clock else NEVER),
            tasks=Tasks.new(
                count,
                orientation_count=2 - one_way[: 2 * count : 2],
                load=[link.demand for link in self.required],
            ),
            orientations=Orientations.new(
                2 * count,
                entry=tails[served],
                exit=heads[served],
                first_part=every[: 2 * count],
                end_part=every[: 2 * count] + 1,
            ),
            parts=parts,
            sites=GraphSites.new(1, entry=numbers[-1], exit=numbers[-1]),
            vehicle_types=VehicleTypes.new(1, capacity=self.capacity, fixed=self.dumping_cost),
            access=np.ones((1, len(speeds)), dtype=bool),
            assignment_costs=np.zeros((1, 1)),
            quota_types=np.ones((1, 1), dtype=bool),
            quotas=np.array([clock.vehicles if clock else np.inf], dtype=float),
            max_seconds=clock.end if clock else np.inf,
        )

    def solve(self, settings: Settings, watch: Watcher | None = None) -> CarpResult:
        """The best routes found. Raises `NoPlanError` if none keep within the limits."""
        result = solve(self.problem(), settings, watch=watch)
        if result.solution is None:
            raise NoPlanError("No routes can keep within the instance's limits.", proven=True)
        if not result.solution.feasible:
            raise NoPlanError("No routes within the limits were found. Search for longer.")
        cost = round(result.solution.cost, 6)
        routes = [self._services(route) for route in result.solution.routes]
        return CarpResult(int(cost) if cost.is_integer() else cost, routes, result.proven)

    def _services(self, route: Route) -> list[list[int]]:
        services = []
        for orientation in route.orientations:
            index, turned = divmod(orientation, 2)
            link = self.required[index]
            backward = turned and not link.one_way
            services.append(
                [index, link.end, link.start] if backward else [index, link.start, link.end]
            )
        return services


def _service_cost(link: Link) -> float:
    return link.cost if link.service_cost is None else link.service_cost
