"""Reading an instance, in a format that is told by its content.

The Valencia format has Spanish or English words. The mixed format of Belenguer, Benavent, Lacomme
and Prins, "Lower and upper bounds for the mixed capacitated arc routing problem" (2006), adds lists
of one-way arcs, a cost of service and a cost for each route.
"""

import re
from pathlib import Path

import numpy as np
from scipy.sparse import csgraph

from snowroute.errors import InputError
from snowroute.files.tables import decode_text, read_bytes
from snowroute.routing.instances.carp import Instance, Link
from snowroute.routing.instances.header import NUMBER, Header
from snowroute.routing.instances.time_dependent import read_time_dependent
from snowroute.routing.model.problem import NEVER
from snowroute.routing.paths.shortest import edge_seconds, weigh

MAX_INSTANCE_BYTES = 5_000_000

_LINK = re.compile(
    rf"\(\s*(?P<start>\d{{1,9}})\s*,\s*(?P<end>\d{{1,9}})\s*\)\s*"
    rf"(?:serv_cost\s+(?P<service>{NUMBER})\s+)?(?:coste?|trav_cost)\s+(?P<cost>{NUMBER})"
    rf"(?:\s+demanda?\s+(?P<demand>{NUMBER}))?",
    re.IGNORECASE | re.ASCII,
)
# By whether links are required, and one-way: the keys that count them.
_COUNTS = {
    (True, False): ("ARISTAS_REQ", "EDGES_REQ", "REQ_EDGES"),
    (False, False): ("ARISTAS_NOREQ", "EDGES_NOREQ", "NOREQ_EDGES"),
    (True, True): ("REQ_ARCS",),
    (False, True): ("NOREQ_ARCS",),
}


def read_instance(path: Path) -> Instance:
    """Raises `InputError` if the file is malformed, or plainly has no solution."""
    lines = decode_text(read_bytes(path, MAX_INSTANCE_BYTES), str(path)).splitlines()
    header = Header(path, lines)
    timed = "ENDTIME" in header or "SERVICE_SPEED_FACTOR" in header
    instance = (read_time_dependent if timed else _read_lists)(header, lines)
    _require_solvable(path, instance)
    return instance


def _read_lists(header: Header, lines: list[str]) -> Instance:
    links: dict[bool, list[Link]] = {True: [], False: []}  # by whether they are required
    one_way = False
    for row, line in enumerate(map(str.strip, lines), 1):
        if match := _LINK.fullmatch(line):
            service, demand = match["service"], match["demand"]
            figures = float(match["cost"]), float(demand or 0), float(service) if service else None
            link = Link(int(match["start"]), int(match["end"]), *figures, one_way)
            links[demand is not None or service is not None].append(link)
        elif line.startswith("("):
            raise InputError(
                f"{header.path}, line {row}: write an edge as '( 1, 2) coste 13 demanda 1' or "
                "'( 1, 2) serv_cost 20 trav_cost 13 demand 1'."
            )
        elif "LIST" in (heading := line.partition(":")[0].upper()):
            one_way = "ARC" in heading
    capacity, depot = header.figure("CAPACIDAD", "CAPACITY"), header.figure("DEPOSITO", "DEPOT")
    for (required, directed), keys in _COUNTS.items():
        header.require_count([each for each in links[required] if each.one_way == directed], *keys)
    dumping_cost = header.figure("DUMPING_COST", default=0)
    return Instance(links[True], links[False], capacity, int(depot), dumping_cost)


def _require_solvable(path: Path, instance: Instance) -> None:
    if not instance.required:
        raise InputError(f"{path} has no required edge. Give at least one a demand.")
    problem = instance.problem()
    graph, ends, depot = problem.graph, problem.orientations, problem.sites.exit[0]
    roads = weigh(graph, edge_seconds(graph, graph.speeds[:, 0], problem.access[0])).roads
    there = csgraph.dijkstra(roads, indices=depot)[ends.entry[::2]]
    back = csgraph.dijkstra(roads.T, indices=depot)[ends.exit[::2]]
    farthest = np.maximum(there + problem.service_seconds[::2, 0], back)
    for link, cost, reached in zip(instance.required, farthest, np.isfinite(there), strict=True):
        name = f"{path}: the required edge ({link.start}, {link.end})"
        if link.demand > instance.capacity:
            raise InputError(f"{name} has a demand above the capacity. Correct one of them.")
        if np.isinf(cost):
            fault = "has no way back to" if reached else "cannot be reached from"
            raise InputError(f"{name} {fault} the depot. Add the missing edges.")
        if cost > NEVER / 20:
            raise InputError(f"{name} costs over {NEVER / 20:.0f} to reach. Scale the costs down.")
