"""A route's clock: the times at which it reaches, starts and ends each of its stops."""

import numpy as np

from snowroute.routing.jit import arrival_time, compiled, inline
from snowroute.routing.model.problem import NEVER, Graph, Orientation, ServiceParts
from snowroute.routing.model.records import Array, Record, RecordArray, integer, real
from snowroute.routing.paths.shortest import Trail, drive


class Stop(Record):
    """A place on a route: a task, a reload, or the depot at either end. Times are in seconds."""

    entry = integer()  # these four are as in an `Orientation`
    exit = integer()
    first_part = integer()
    end_part = integer()
    earliest = real()  # these three are as in a `Task`
    latest = real(default=np.inf)
    due = real(default=np.inf)
    pause = real()  # time spent standing once it has started, as for a reload
    edges_before = integer()  # how many deadhead edges the route drives before those to here
    arrive = real()
    start = real()  # later than `arrive` if the truck waits for a window
    end = real()


class Stops(Stop, RecordArray[Stop]):
    """A route's stops in driving order."""


@inline
def serve(
    graph: Graph, parts: ServiceParts, span: Orientation | Stop, clock: float, slowness: float
) -> float:
    """When service that starts at `clock` ends, if speeds are divided by `slowness`."""
    for index in range(span.first_part, span.end_part):
        part = parts[index]
        speeds = graph.speeds[part.speed_profile]
        # To drive at half the speed is to drive twice as far.
        clock = arrival_time(clock + part.seconds, part.metres * slowness, speeds, graph.period)
    return clock


@inline
def _work_at(
    graph: Graph, parts: ServiceParts, stop: Stop, arrive: float, slowness: float
) -> float:
    """Fill in a stop's times, and return by how many seconds it is late; negative if early."""
    stop.arrive = arrive
    stop.start = max(arrive, stop.earliest)
    stop.end = serve(graph, parts, stop, stop.start + stop.pause, slowness)
    return max(stop.start - stop.latest, stop.end - stop.due)


@compiled
def drive_stops(
    graph: Graph, allowed: Array, trail: Trail, parts: ServiceParts, stops: Stops, depart: float
) -> tuple[Array, float]:
    """Fill in the stops' times, taking the quickest way to each.

    Returns the deadhead edges in driving order, and the seconds by which the latest stop is late.
    """
    edges = [np.int32(0) for _ in range(0)]
    clock, late = depart, 0.0
    for index in range(1, len(stops)):
        stop, source = stops[index], stops[index - 1].exit
        arrival = drive(graph, allowed, trail, source, stop.entry, clock)
        stop.edges_before = len(edges)
        vertex = stop.entry
        while vertex != source and arrival < np.inf:
            edges.insert(stop.edges_before, trail.edge[vertex])
            vertex = graph.edges[trail.edge[vertex]].tail
        late = max(late, _work_at(graph, parts, stop, min(arrival, clock + NEVER), 1.0))
        clock = stop.end
    return np.array(edges, dtype=np.int32), late


@compiled
def replay_stops(
    graph: Graph, parts: ServiceParts, stops: Stops, depart: float, slowness: Array, roads: Array
) -> Array:
    """Time stops that adjoin each other, once for each column of `slowness`.

    `roads` gives each stop's row of `slowness`. Returns two rows: when the last stop ends, and
    the seconds by which the latest stop is late.
    """
    results = np.zeros((2, slowness.shape[1]))
    for draw in range(slowness.shape[1]):
        clock, late = depart, 0.0
        for index in range(len(stops)):
            stop = stops[index]
            late = max(late, _work_at(graph, parts, stop, clock, slowness[roads[index], draw]))
            clock = stop.end
        results[0, draw], results[1, draw] = clock, late
    return results
