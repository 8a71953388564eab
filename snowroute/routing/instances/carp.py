"""Capacitated arc routing instances in the Valencia format, as a `Problem` and back."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from snowroute.errors import InputError, NoPlanError
from snowroute.files.tables import decode_text, read_bytes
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
from snowroute.routing.solve import Settings, Watcher, solve

MAX_INSTANCE_BYTES = 5_000_000

_NUMBER = r"(\d{1,12}(?:\.\d+)?)"
_EDGE = re.compile(
    rf"\(\s*(\d{{1,9}})\s*,\s*(\d{{1,9}})\s*\)\s*coste\s+{_NUMBER}(?:\s+demanda\s+{_NUMBER})?",
    re.IGNORECASE | re.ASCII,
)


class Link(NamedTuple):
    """An undirected edge as the file gives it, in the file's own units."""

    start: int  # the file's numbers of its two vertices
    end: int
    cost: float  # of driving it once, serving or not
    demand: float  # the load that serving it takes


class CarpResult(NamedTuple):
    """A solved instance. The fields are the keys that `snowroute carp --json` prints."""

    cost: float  # of all routes, in the file's unit
    routes: list[list[list[int]]]  # each route's services: [index among the required, from, to]
    proven_optimal: bool


@dataclass(frozen=True)
class Instance:
    """Serve each required edge once, in either direction, at the least cost of all driving."""

    required: list[Link]
    others: list[Link]  # may be driven, and need no service
    capacity: float  # the most demand that one route may serve
    depot: int  # the vertex at which every route starts and ends

    def problem(self) -> Problem:
        """The instance as a `Problem`. Costs become seconds, and demands loads, with no reloads."""
        edges = np.array([*self.required, *self.others])
        names, ends = np.unique([*edges[:, :2].ravel(), self.depot], return_inverse=True)
        tails, heads = ends[:-1], ends[:-1].reshape(-1, 2)[:, ::-1].ravel()
        costs, count = np.repeat(edges[:, 2], 2), len(self.required)
        arcs = Edges.new(len(tails), tail=tails, head=heads, seconds=costs)
        served = np.arange(2 * count)
        return Problem(
            graph=make_graph(
                len(names), arcs[np.argsort(tails, kind="stable")], np.ones((1, 1)), NEVER
            ),
            tasks=Tasks.new(count, orientation_count=2, load=edges[:count, 3]),
            orientations=Orientations.new(
                2 * count,
                entry=tails[served],
                exit=heads[served],
                first_part=served,
                end_part=served + 1,
            ),
            parts=ServiceParts.new(2 * count, seconds=costs[served]),
            sites=GraphSites.new(1, entry=ends[-1], exit=ends[-1]),
            vehicle_types=VehicleTypes.new(1, capacity=self.capacity),
            access=np.ones((1, 1), dtype=bool),
            assignment_costs=np.zeros((1, 1)),
            quota_types=np.ones((1, 1), dtype=bool),
            quotas=np.array([np.inf]),
        )

    def solve(self, settings: Settings, watch: Watcher | None = None) -> CarpResult:
        """The best routes found. Raises `NoPlanError` if none keep within the capacity."""
        result = solve(self.problem(), settings, watch=watch)
        if result.solution is None or not result.solution.feasible:
            raise NoPlanError("No routes within the capacity were found. Search for longer.")
        cost = round(result.solution.cost, 6)
        routes = [self._services(route) for route in result.solution.routes]
        return CarpResult(int(cost) if cost.is_integer() else cost, routes, result.proven)

    def _services(self, route: Route) -> list[list[int]]:
        edges = [
            (orientation >> 1, self.required[orientation >> 1], orientation & 1)
            for orientation in route.orientations
        ]
        return [
            [index, edge.end, edge.start] if turned else [index, edge.start, edge.end]
            for index, edge, turned in edges
        ]


def read_instance(path: Path) -> Instance:
    """Read a Valencia file. Raises `InputError` if it is malformed or has no solution."""
    text = decode_text(read_bytes(path, MAX_INSTANCE_BYTES), str(path))
    header: dict[str, str] = {}
    required: list[Link] = []
    others: list[Link] = []
    for row, line in enumerate(text.splitlines(), 1):
        if not line.strip().startswith("("):
            key, _, value = line.partition(":")
            header[key.strip().upper()] = value.strip()
        elif match := _EDGE.fullmatch(line.strip()):
            edge = Link(int(match[1]), int(match[2]), float(match[3]), float(match[4] or 0))
            (others if match[4] is None else required).append(edge)
        else:
            raise InputError(f"{path}, line {row}: write an edge as '( 1, 2) coste 13 demanda 1'.")
    capacity, depot = _figure(path, header, "CAPACIDAD"), int(_figure(path, header, "DEPOSITO"))
    for key, edges in (("ARISTAS_REQ", required), ("ARISTAS_NOREQ", others)):
        if key in header and _figure(path, header, key) != len(edges):
            raise InputError(
                f"{path}: {key} is {header[key]}, but {len(edges)} such edges are listed. "
                "Complete the list, or correct the count."
            )
    instance = Instance(required, others, capacity, depot)
    _require_solvable(path, instance)
    return instance


def _figure(path: Path, header: dict[str, str], key: str) -> float:
    if not re.fullmatch(_NUMBER, header.get(key, ""), re.ASCII):
        raise InputError(
            f"{path} has no line '{key} : <number>'. Give an instance in the Valencia format."
        )
    return float(header[key])


def _require_solvable(path: Path, instance: Instance) -> None:
    if not instance.required:
        raise InputError(f"{path} has no required edge. Give at least one a 'demanda'.")
    problem = instance.problem()
    edges, vertices = problem.graph.edges, len(problem.graph.first) - 1
    links = coo_array((edges.seconds + 1e-9, (edges.tail, edges.head)), (vertices, vertices))
    away = csgraph.dijkstra(links, indices=problem.sites.exit[0])[problem.orientations.entry[::2]]
    for edge, cost in zip(instance.required, away, strict=True):
        name = f"{path}: the required edge ({edge.start}, {edge.end})"
        if edge.demand > instance.capacity:
            raise InputError(f"{name} has a demand above CAPACIDAD. Correct one of them.")
        if np.isinf(cost):
            raise InputError(f"{name} cannot be reached from the depot. Add the missing edges.")
        if cost + edge.cost > NEVER / 20:
            raise InputError(f"{name} costs over {NEVER / 20:.0f} to reach. Scale the costs down.")
