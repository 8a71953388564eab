"""Every route worth driving, by dynamic programming over subsets of a few tasks.

A label is a route so far. Of those that have served the same tasks and end on the same way, one
is dropped when another is no worse in any resource; first-in-first-out travel makes that safe.
"""

from typing import NamedTuple

import numpy as np

from snowroute.routing.evaluation.evaluator import serve
from snowroute.routing.jit import allocating, compiled, inline
from snowroute.routing.model.problem import NEVER, TOLERANCE, Array, Graph, Records
from snowroute.routing.paths.shortest import Trail, drive

# Columns of a label's resources; less is better. BUSY is the clock without waiting. URGENCY is
# minus the latest departure. The end of service of each rank follows.
CLOCK, BUSY, LOAD, TOLL, URGENCY, FINISH = range(6)
# `rival` is the next label with the same subset and way, and `site` where it reloaded before.
LABEL = np.dtype([(name, "i4") for name in ("subset", "way", "parent", "site", "rival")])
_MOST_WORK = 30_000_000  # vertices reached on trips that span a change of speed


class Ground(NamedTuple):
    """The problem as one kind of truck sees it. Places are the sites, and then the ways."""

    graph: Graph
    allowed: Array
    trail: Trail
    exits: Array  # by place
    entries: Array
    seconds: Array  # by period, place left and place entered
    tolls: Array
    holds_until: Array  # by period: when its deadhead speeds next change
    tasks: Records
    ways: Records
    parts: Records
    servable: Array  # by task
    reload_seconds: Array  # by site
    depot: int
    capacity: float
    max_seconds: float
    compared: Array  # the resources that matter; if there are none, no label is dropped


@allocating
def _travel(ground: Ground, source: int, target: int, resources: Array) -> None:
    clock = resources[CLOCK]
    period = min(int(clock / ground.graph.period), len(ground.holds_until) - 1)
    seconds, toll = ground.seconds[period, source, target], ground.tolls[period, source, target]
    if seconds < NEVER and clock + seconds > ground.holds_until[period]:
        start, vertex = ground.exits[source], ground.entries[target]
        seconds = drive(ground.graph, ground.allowed, ground.trail, start, vertex, clock) - clock
        toll = 0.0
        while vertex != start:
            edge = ground.graph.edges[ground.trail.edge[vertex]]
            toll, vertex = toll + edge.toll, edge.tail
    resources[CLOCK] += seconds
    resources[BUSY] += seconds
    resources[TOLL] += toll


@allocating
def _extend(ground: Ground, place: int, site: int, way: int, resources: Array) -> bool:
    """Go on from a place, by way of a reload unless `site` is -1, and serve a way if possible."""
    task = ground.tasks[way >> 1]
    if site >= 0:
        if resources[LOAD] == 0 or ground.reload_seconds[site] == np.inf:
            return False
        _travel(ground, place, site, resources)
        resources[CLOCK] += ground.reload_seconds[site]
        resources[BUSY] += ground.reload_seconds[site]
        resources[LOAD], place = 0.0, site
    resources[LOAD] += task.load
    if resources[LOAD] > ground.capacity + TOLERANCE:
        return False
    _travel(ground, place, len(ground.reload_seconds) + way, resources)
    start = max(resources[CLOCK], task.earliest)
    end = serve(ground.graph, ground.parts, ground.ways[way], start)
    spare = min(task.latest - start, task.due - end)
    resources[URGENCY] = max(resources[URGENCY], resources[BUSY] - start - spare)
    resources[BUSY] += end - start
    resources[TOLL] += ground.ways[way].toll
    resources[CLOCK] = resources[FINISH + task.rank] = end
    return spare >= -TOLERANCE and resources[BUSY] <= ground.max_seconds


@inline
def _no_worse(resources: Array, one: int, two: int, compared: Array) -> bool:
    for column in compared:
        if resources[one, column] > resources[two, column] + 1e-9:
            return False
    return len(compared) > 0


@inline
def _admit(labels: Records, resources: Array, firsts: Array, new: int, compared: Array) -> bool:
    """Put a label among its rivals unless one beats it, and drop those that it beats."""
    label = labels[new]
    previous, rival = -1, firsts[label.subset, label.way]
    while rival >= 0 and len(compared):
        if _no_worse(resources, rival, new, compared):
            return False
        if not _no_worse(resources, new, rival, compared):
            previous = rival
        elif previous < 0:
            firsts[label.subset, label.way] = labels[rival].rival
        else:
            labels[previous].rival = labels[rival].rival
        rival = labels[rival].rival
    label.rival, firsts[label.subset, label.way] = firsts[label.subset, label.way], new
    return True


@allocating
def _branch(
    ground: Ground, labels: Records, resources: Array, firsts: Array, parent: int, count: int
) -> int:
    """Add each extension of a label after the `count` that there are, and return the new count."""
    sites, subset = len(ground.reload_seconds), labels[parent].subset
    place = sites + labels[parent].way if subset else ground.depot
    for way in range(len(ground.ways)):
        task = way >> 1
        if subset >> task & 1 or way & 1 >= ground.tasks[task].ways or not ground.servable[task]:
            continue
        for site in range(-1, sites):
            for column in range(resources.shape[1]):
                resources[count, column] = resources[parent, column]
            if _extend(ground, place, site, way, resources[count]):
                label = labels[count]
                label.subset, label.way = subset | 1 << task, way
                label.parent, label.site = parent, site
                count += _admit(labels, resources, firsts, count, ground.compared)
    return count


@compiled
def enumerate_routes(ground: Ground, labels: Records, resources: Array, complete: Array) -> bool:
    """Fill in the labels and mark those that are whole routes; False if there are too many."""
    ways, sites = len(ground.ways), len(ground.reload_seconds)
    firsts = np.full((1 << len(ground.tasks), ways), -1, np.int32)
    firsts[0, 0], labels[0].rival, resources[0, URGENCY] = 0, -1, -np.inf
    count = 1
    for subset in range(len(firsts)):
        for way in range(ways):
            index = int(firsts[subset, way])
            while index >= 0:
                if count + ways * (sites + 1) >= len(labels) or ground.trail.work[0] > _MOST_WORK:
                    return False
                count = _branch(ground, labels, resources, firsts, index, count)
                if subset:
                    _travel(ground, sites + way, ground.depot, resources[index])
                    complete[index] = resources[index, BUSY] <= ground.max_seconds
                index = int(labels[index].rival)
    return True
