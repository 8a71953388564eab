"""Every route worth driving, by dynamic programming over subsets of a few tasks.

A label is a route so far. Of those that have served the same tasks and end on the same
orientation, one is dropped when another is no worse in any resource; first-in-first-out travel
makes that safe. A label's figures only sift the routes: the evaluator judges those that are chosen.
"""

from typing import NamedTuple

import numpy as np

from snowroute.routing.evaluation.schedule import serve
from snowroute.routing.jit import allocating, compiled, inline
from snowroute.routing.model.problem import (
    NEVER,
    TOLERANCE,
    Graph,
    Orientations,
    ServiceParts,
    Tasks,
)
from snowroute.routing.model.records import Array, Record, RecordArray, integer
from snowroute.routing.paths.shortest import Trail, drive

# Columns of a label's resources, for a route that leaves at once; less is better. BUSY is the
# clock without waiting, and URGENCY is minus the latest departure. From FINISH on, each priority
# has two columns: CLOCK and BUSY as they were at the end of its service.
CLOCK, BUSY, LOAD, DISTANCE_COST, URGENCY, FINISH = range(6)
_MOST_WORK = 30_000_000  # vertices reached on trips that span a change of speed


class Label(Record):
    """A route so far. Its resources stand in the same row of another array."""

    subset = integer()  # a bit for each task that it has served
    orientation = integer()  # its last
    parent = integer()  # the label that it extends
    site = integer()  # where it reloaded just before its last task, or -1
    rival = integer()  # the next label with the same subset and orientation, or -1


class Labels(Label, RecordArray[Label]):
    """An array of labels."""


class LabelData(NamedTuple):
    """The problem as one vehicle type sees it. Places are the sites, and then the orientations."""

    graph: Graph
    allowed: Array  # by speed profile: whether it may deadhead there
    trail: Trail
    exits: Array  # by place: the vertex from which it is left
    entries: Array  # and at which it is entered
    seconds: Array  # by period, place left and place entered
    distance_costs: Array  # likewise
    least_distance: bool  # whether those are the least of any way, and not the quickest way's
    holds_until: Array  # by period: when its deadhead speeds next change
    tasks: Tasks
    orientations: Orientations
    parts: ServiceParts
    servable: Array  # by task
    reload_seconds: Array  # by site
    depot: int  # its site
    capacity: float  # kilograms
    max_seconds: float  # the most that BUSY may be
    compared: Array  # the resources that matter; if there are none, no label is dropped


@allocating
def _travel(data: LabelData, source: int, target: int, resources: Array) -> None:
    clock = resources[CLOCK]
    period = min(int(clock / data.graph.period), len(data.holds_until) - 1)
    seconds, distance_cost = (
        data.seconds[period, source, target],
        data.distance_costs[period, source, target],
    )
    if seconds < NEVER and clock + seconds > data.holds_until[period]:
        start, vertex = data.exits[source], data.entries[target]
        seconds = drive(data.graph, data.allowed, data.trail, start, vertex, clock) - clock
        distance_cost *= data.least_distance
        while vertex != start and not data.least_distance:
            edge = data.graph.edges[data.trail.edge[vertex]]
            distance_cost, vertex = distance_cost + edge.distance_cost, edge.tail
    resources[CLOCK] += seconds
    resources[BUSY] += seconds
    resources[DISTANCE_COST] += distance_cost


@allocating
def _extend(data: LabelData, place: int, site: int, orientation: int, resources: Array) -> bool:
    """Go on from a place, by way of a reload unless `site` is -1, and serve a task if possible."""
    task = data.tasks[orientation >> 1]
    if site >= 0:
        if resources[LOAD] == 0 or data.reload_seconds[site] == np.inf:
            return False
        _travel(data, place, site, resources)
        resources[CLOCK] += data.reload_seconds[site]
        resources[BUSY] += data.reload_seconds[site]
        resources[LOAD], place = 0.0, site
    resources[LOAD] += task.load
    if resources[LOAD] > data.capacity + TOLERANCE:
        return False
    _travel(data, place, len(data.reload_seconds) + orientation, resources)
    start = max(resources[CLOCK], task.earliest)
    end = serve(data.graph, data.parts, data.orientations[orientation], start, 1.0)
    spare = min(task.latest - start, task.due - end)
    resources[URGENCY] = max(resources[URGENCY], resources[BUSY] - start - spare)
    resources[BUSY] += end - start
    resources[DISTANCE_COST] += data.orientations[orientation].distance_cost
    resources[CLOCK] = resources[FINISH + 2 * task.priority] = end
    resources[FINISH + 2 * task.priority + 1] = resources[BUSY]
    return spare >= -TOLERANCE and resources[BUSY] <= data.max_seconds


@inline
def _no_worse(resources: Array, one: int, two: int, compared: Array) -> bool:
    for column in compared:
        if resources[one, column] > resources[two, column] + 1e-9:
            return False
    return len(compared) > 0


@inline
def _admit(labels: Labels, resources: Array, firsts: Array, new: int, compared: Array) -> bool:
    """Put a label among its rivals unless one beats it, and drop those that it beats."""
    label = labels[new]
    previous, rival = -1, firsts[label.subset, label.orientation]
    while rival >= 0 and len(compared):
        if _no_worse(resources, rival, new, compared):
            return False
        if not _no_worse(resources, new, rival, compared):
            previous = rival
        elif previous < 0:
            firsts[label.subset, label.orientation] = labels[rival].rival
        else:
            labels[previous].rival = labels[rival].rival
        rival = labels[rival].rival
    label.rival, firsts[label.subset, label.orientation] = (
        firsts[label.subset, label.orientation],
        new,
    )
    return True


@allocating
def _branch(
    data: LabelData, labels: Labels, resources: Array, firsts: Array, parent: int, count: int
) -> int:
    """Add each extension of a label after the `count` that there are, and return the new count."""
    sites, subset = len(data.reload_seconds), labels[parent].subset
    place = sites + labels[parent].orientation if subset else data.depot
    for orientation in range(len(data.orientations)):
        task = orientation >> 1
        if (
            subset >> task & 1
            or orientation & 1 >= data.tasks[task].orientation_count
            or not data.servable[task]
        ):
            continue
        for site in range(-1, sites):
            for column in range(resources.shape[1]):
                resources[count, column] = resources[parent, column]
            if _extend(data, place, site, orientation, resources[count]):
                label = labels[count]
                label.subset, label.orientation = subset | 1 << task, orientation
                label.parent, label.site = parent, site
                count += _admit(labels, resources, firsts, count, data.compared)
    return count


@compiled
def enumerate_routes(data: LabelData, labels: Labels, resources: Array, complete: Array) -> bool:
    """Fill in the labels and mark those that are whole routes; False if there are too many."""
    orientations, sites = len(data.orientations), len(data.reload_seconds)
    firsts = np.full((1 << len(data.tasks), orientations), -1, np.int32)
    firsts[0, 0], labels[0].rival, resources[0, URGENCY] = 0, -1, -np.inf
    count = 1
    for subset in range(len(firsts)):
        for orientation in range(orientations):
            index = int(firsts[subset, orientation])
            while index >= 0:
                if (
                    count + orientations * (sites + 1) >= len(labels)
                    or data.trail.work[0] > _MOST_WORK
                ):
                    return False
                count = _branch(data, labels, resources, firsts, index, count)
                if subset:
                    _travel(data, sites + orientation, data.depot, resources[index])
                    complete[index] = resources[index, BUSY] <= data.max_seconds
                index = int(labels[index].rival)
    return True
