"""The routing problem as arrays. A county and a benchmark instance both come down to this.

Times are seconds from the start of the storm, lengths are metres and loads are kilograms. Cost is
in the objective's unit: money under the scenario's `cost`, and otherwise seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from scipy import sparse

from snowroute.routing.model.records import Array, Record, RecordArray, integer, real

NEVER = 1e7  # seconds: the travel time where there is no path
FORBIDDEN = 1e10  # the assignment cost of what a truck may not do
TOLERANCE = 5e-4  # seconds or kilograms by which rounding may pass a limit; the check allows 1e-3


class Edge(Record):
    """A deadhead move, which takes `seconds` and then `metres` at the speeds of its profile."""

    tail = integer()  # the vertex that it leaves
    head = integer()  # the vertex that it reaches
    speed_profile = integer()  # its row of `Graph.speeds`
    metres = real()
    seconds = real()  # time that no speed changes: a turn's, or a travel table's
    distance_cost = real()  # what `per_distance` is charged on: metres, or a table's own cost
    penalty = real()  # seconds that count as cost, but not on the clock; whole hundredths
    cleared = real("f4")  # the second at which a route has served its road
    snow_penalty = real("f4")  # as `penalty` until `cleared`, but only for the choice of a path


class Edges(Edge, RecordArray[Edge]):
    """An array of edges."""


class ServicePart(Record):
    """The service of one arc, timed like an edge."""

    speed_profile = integer()  # its row of `Graph.speeds`
    metres = real()
    seconds = real()  # time that no speed changes: the turn into it, or a travel table's


class ServiceParts(ServicePart, RecordArray[ServicePart]):
    """An array of service parts."""


class Orientation(Record):
    """One direction in which a task can be served.

    Task t has the orientations 2t and 2t + 1, which are equal if it has only one. So `>> 1` gives
    an orientation's task, and `^ 1` its opposite.
    """

    entry = integer()  # the vertex at which service starts
    exit = integer()  # the vertex at which it ends
    first_part = integer()  # it serves `Problem.parts[first_part:end_part]`, in that order
    end_part = integer()
    distance_cost = real()  # of its service, as for an edge


class Orientations(Orientation, RecordArray[Orientation]):
    """An array of orientations, two for each task."""


class Task(Record):
    """One or more passes that the search places as a unit. Defaults mean "no such rule"."""

    orientation_count = integer(default=1)  # 2 if either direction will do
    assignment_row = integer()  # its row of `Problem.assignment_costs`
    trucks_abreast = integer(default=1)  # the trucks that serve it side by side, in echelon
    priority = integer()  # 0 is the most urgent; the numbers have no gaps
    same_route_group = integer(default=-1)  # tasks with the same one share a route; -1 for none
    load = real()  # kilograms of salt, for each truck
    earliest = real()  # seconds: service may not start before
    latest = real(default=np.inf)  # seconds: service must start by
    due = real(default=np.inf)  # seconds: service must end by
    assignment_weight = real(default=1)  # what `Problem.assignment_costs` are charged on


class Tasks(Task, RecordArray[Task]):
    """An array of tasks."""


class VehicleType(Record):
    """One of the scenario's truck types at one start. A route has one vehicle type.

    The start has a position, a clock and a load: by default a depot, second 0 and a full truck.
    """

    site = integer()  # among `Problem.sites`: its routes go from the `exit` to the `entry`
    access = integer()  # its row of `Problem.access`
    capacity = real(default=np.inf)  # kilograms of salt in one load
    fixed = real()  # cost for each truck that goes out
    per_second = real(default=1)  # cost for each second that a truck is out
    per_distance = real()  # cost for each unit of `distance_cost`
    ready = real()  # the second at which it sets off; unless that is 0, it cannot leave later
    spent = real()  # seconds that it has been out by then, which count as its route's
    missing = real()  # kilograms by which its first load falls short of `capacity`


class VehicleTypes(VehicleType, RecordArray[VehicleType]):
    """An array of vehicle types."""


class GraphSite(Record):
    """A depot or a salt store, or else the two ends of a route, as vertices of the graph."""

    entry = integer()  # the vertex at which trucks arrive
    exit = integer()  # the vertex from which they leave
    reload_seconds = real(default=np.inf)  # infinite where trucks cannot reload


class GraphSites(GraphSite, RecordArray[GraphSite]):
    """An array of sites."""


class Graph(NamedTuple):
    """Where trucks may deadhead. Turn rules are built in: a vertex may be the end of an arc."""

    first: Array  # vertex v is left by edges[first[v]:first[v + 1]]
    edges: Edges
    speeds: Array  # metres a second, by speed profile and period; the last period never ends
    period: float  # the seconds of one period


def make_graph(vertices: int, edges: Edges, speeds: Array, period: float) -> Graph:
    """The graph of `edges`, which must be sorted by tail."""
    first = np.searchsorted(edges.tail, np.arange(vertices + 1)).astype(np.int32)
    return Graph(first, edges, np.ascontiguousarray(speeds, dtype=np.float64), float(period))


class Route(NamedTuple):
    """What one truck, or several abreast, serves between the start and the end of its site."""

    vehicle_type: int
    orientations: tuple[int, ...]  # in driving order
    reloads: tuple[tuple[int, int], ...] = ()  # for each: how many tasks come before it, the site

    @property
    def tasks(self) -> Array:
        """The numbers of its tasks, in driving order."""
        return np.array(self.orientations, dtype=np.int64) >> 1


def tasks_of(routes: Sequence[Route]) -> Array:
    """The tasks of all the routes, in one row."""
    return np.array([each for route in routes for each in route.orientations], dtype=np.int64) >> 1


@dataclass(frozen=True, eq=False)
class Problem:
    """Serve each task once, on routes from the exit of their vehicle type's site to its entry.

    The objective `cost` minimises the routes' costs. `fleet` first minimises trucks, and `clear`
    first the end of service of each priority in turn.
    """

    graph: Graph
    tasks: Tasks
    orientations: Orientations
    parts: ServiceParts
    sites: GraphSites
    vehicle_types: VehicleTypes
    access: Array  # by row and speed profile: whether such a truck may deadhead there
    assignment_costs: Array  # by row and vehicle type, for a unit of weight; may be FORBIDDEN
    quota_types: Array  # by quota and vehicle type: whether it counts. Quota 0 counts every truck.
    quotas: Array  # the most trucks that each quota allows
    max_seconds: float = np.inf  # the longest that a route may take
    objective: Literal["cost", "fleet", "clear"] = "cost"
    split_penalties: sparse.csr_array | None = None  # by two tasks: the cost of parting them
    junctions: Array | None = None  # by vertex: a number that those of one junction share
    round_trips: bool = True  # whether every route ends at the place where it began

    @property
    def size(self) -> int:
        """The number of tasks."""
        return len(self.tasks)

    @cached_property
    def priorities(self) -> int:
        """The number of priorities."""
        return int(self.tasks.priority.max(initial=0)) + 1

    @cached_property
    def steady(self) -> bool:
        """Whether no speed ever changes."""
        return bool((self.graph.speeds == self.graph.speeds[:, :1]).all())

    @cached_property
    def has_windows(self) -> bool:
        """Whether a truck may have to wait for a task."""
        return bool((self.tasks.earliest > 0).any())

    @cached_property
    def last_departure(self) -> float:
        """No route sets off after this second. It is 0 without windows or trucks under way."""
        return float(np.append(self.tasks.earliest, self.vehicle_types.ready).max(initial=0))

    @cached_property
    def has_distance_costs(self) -> bool:
        """Whether any truck pays by distance. Only then does the search keep track of distances."""
        return bool(self.vehicle_types.per_distance.any())

    @cached_property
    def has_penalties(self) -> bool:
        """Whether any deadhead costs more than its time. Only then does the search keep track."""
        return bool(self.graph.edges.penalty.any())

    @cached_property
    def reloads(self) -> bool:
        """Whether a truck may both need and get a reload."""
        on_board = self.vehicle_types.capacity - self.vehicle_types.missing
        short = on_board.min(initial=np.inf) < self.tasks.load.sum()
        return bool(short and np.isfinite(self.sites.reload_seconds).any())

    @cached_property
    def may_serve(self) -> Array:
        """By task and vehicle type: whether that assignment is allowed."""
        return self.assignment_costs[self.tasks.assignment_row] < FORBIDDEN

    @cached_property
    def task_assignment_costs(self) -> Array:
        """By task and vehicle type: the assignment cost, which is FORBIDDEN whatever the weight."""
        by_task = self.assignment_costs[self.tasks.assignment_row]
        return np.where(self.may_serve, by_task * self.tasks.assignment_weight[:, None], FORBIDDEN)

    def with_assignment_costs(self, labels: Array, costs: Array) -> Self:
        """The problem with `costs[labels[t]]`, a row by vehicle type, added for each task t."""
        pairs = zip(self.tasks.assignment_row.tolist(), labels.tolist(), strict=True)
        rows: dict[tuple[int, int], int] = {}
        tasks = self.tasks.copy()
        tasks.assignment_row = [rows.setdefault(pair, len(rows)) for pair in pairs]
        old, new = np.array(list(rows)).T
        summed = np.minimum(self.assignment_costs[old] + costs[new], FORBIDDEN)
        return replace(self, tasks=tasks, assignment_costs=summed)

    @cached_property
    def service_seconds(self) -> Array:
        """By orientation and period: how long the service takes if that period's speeds hold."""
        parts, speeds = self.parts, self.graph.speeds
        each = parts.seconds[:, None] + parts.metres[:, None] / speeds[parts.speed_profile]
        return self.sum_by_orientation(each)

    @cached_property
    def slowest_service(self) -> Array:
        """By task: the seconds of its service in the worst period that a route may meet."""
        last = self.last_departure + self.max_seconds
        periods = int(min(last / self.graph.period, self.graph.speeds.shape[1])) + 1
        return self.service_seconds[::2, :periods].max(axis=1)

    def sum_by_orientation(self, by_part: Array) -> Array:
        """Add up a figure of the service parts for each orientation."""
        counts = self.orientations.end_part - self.orientations.first_part
        ends = np.cumsum(counts)
        index = np.arange(counts.sum()) + np.repeat(self.orientations.end_part - ends, counts)
        return np.add.reduceat(by_part[index], ends - counts) if len(ends) else by_part[:0]

    @cached_property
    def mates(self) -> Array:
        """For each task the next of its same-route group, in a cycle; itself if it has none."""
        mates, groups = np.arange(self.size), self.tasks.same_route_group
        grouped = np.flatnonzero(groups >= 0)
        grouped = grouped[np.argsort(groups[grouped], kind="stable")]
        for group in np.split(grouped, np.flatnonzero(np.diff(groups[grouped])) + 1):
            mates[group] = np.roll(group, -1)
        return mates

    def trucks_abreast(self, route: Route) -> int:
        """The trucks that drive a route together: as many as its widest task needs."""
        return int(self.tasks["trucks_abreast"][route.tasks].max())

    def trucks_used(self, routes: Sequence[Route]) -> Array:
        """By quota: the trucks of these routes that it counts."""
        types = np.array([route.vehicle_type for route in routes], dtype=np.int64)
        return self.quota_types[:, types] @ np.array(
            [float(self.trucks_abreast(r)) for r in routes]
        )
