"""The time limits that `init` assumes: usual ones, unless the farthest roads need longer."""

import math

import numpy as np
from scipy.sparse.csgraph import dijkstra

from snowroute.common.arrays import Floats
from snowroute.network import Network
from snowroute.network.distances import node_graph
from snowroute.scenario import Scenario, rules_of

USUAL_ROUTE_MINUTES, _USUAL_DEADLINE_MINUTES = 240, 120  # cycles of ordinary and priority roads
_ROOM = 1.75  # over the farthest trip: for turns, and for work once a truck is out there


def time_limits(scenario: Scenario, network: Network) -> tuple[int, dict[str, int]]:
    """Minutes for a route, and by class the deadlines that put main roads before side streets.

    Depots with a number of trucks get no deadline, which those trucks might be too few to meet.
    """
    classes, arcs = rules_of(scenario).classes, network.arcs
    names = network.roads["class"].to_numpy()[arcs.piece]
    kinds = [classes[name] for name in names]
    metres = network.roads["metres"].to_numpy()[arcs.piece]
    seconds = metres / [kind.deadhead_speeds[-1] for kind in kinds]
    graph = node_graph(arcs, seconds, len(network.nodes))
    depots = [site.node for site in network.depots.values()]
    out, back = dijkstra(graph, indices=depots), dijkstra(graph.T, indices=depots)
    done = out[:, arcs.tail] + metres / [kind.service_speeds[-1] for kind in kinds]
    trips = (done + back[:, arcs.head]).min(axis=0)
    served = np.isfinite(trips) & [kind.service != "none" for kind in kinds]
    limit = _whole_hours(trips[served], USUAL_ROUTE_MINUTES)

    priorities = {name: kind.priority for name, kind in scenario.classes.items() if kind.priority}
    if len(set(priorities.values())) < 2 or any(d.trucks for d in scenario.depots.values()):
        return limit, {}
    first = [name for name, rank in priorities.items() if rank == min(priorities.values())]
    deadline = _whole_hours(
        done.min(axis=0)[served & np.isin(names, first)], _USUAL_DEADLINE_MINUTES
    )
    return limit, dict.fromkeys(first, deadline) if deadline < limit else {}


def _whole_hours(seconds: Floats, usual_minutes: int) -> int:
    return max(60 * math.ceil(seconds.max(initial=0) * _ROOM / 3600), usual_minutes)
