"""The one routine that validates and costs every solver's answer. It uses nothing of snowroute."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

_ROUNDING = 2e-3  # by which a load or a route's cost may pass its limit


class Arc(NamedTuple):
    tail: int
    head: int
    cost: float  # seconds, in a county


class Task(NamedTuple):
    orientations: tuple[Arc, ...]  # serving any one of these does the task
    load: float = 0.0


class Tour(NamedTuple):
    depot: int  # a junction
    visits: list[tuple[int, int]]  # a task, and which of its orientations


class Costs(NamedTuple):
    total: float
    deadhead: float


class InvalidAnswerError(Exception):
    pass


@dataclass(frozen=True)
class Instance:
    """Arc routing at steady speeds with free turns, and any number of trucks at each depot."""

    roads: list[Arc]
    tasks: list[Task]
    depots: list[int]
    capacity: float = np.inf
    longest: float = np.inf  # the most that one route may cost
    dumping: float = 0.0  # the cost of each route, on top of its driving

    @cached_property
    def _graph(self) -> csr_array:
        cheapest: dict[tuple[int, int], float] = {}
        for tail, head, cost in self.roads:
            cheapest[tail, head] = min(cost, cheapest.get((tail, head), np.inf))
        tails, heads = np.array(list(cheapest)).T
        size = max(tails.max(), heads.max()) + 1
        return csr_array((list(cheapest.values()), (tails, heads)), (size, size), dtype=float)

    def travel(self, sources: Sequence[int], targets: Sequence[int]) -> np.ndarray:
        """The cheapest deadhead from each of `sources` to each of `targets`."""
        distinct, rows = np.unique(sources, return_inverse=True)
        return csgraph.dijkstra(self._graph, indices=distinct)[np.ix_(rows, targets)]


def judge(instance: Instance, tours: Sequence[Tour]) -> Costs:
    """Raises `InvalidAnswerError` unless every task is served once, within the limits."""
    served = Counter(task for tour in tours for task, _ in tour.visits)
    for task in sorted({*served, *range(len(instance.tasks))}):
        if not 0 <= task < len(instance.tasks):
            raise InvalidAnswerError(f"there is no task {task}")
        if served[task] != 1:
            raise InvalidAnswerError(f"task {task} is served {served[task]} times")
    costs = [_cost(instance, tour) for tour in tours]
    return Costs(sum(each.total for each in costs), sum(each.deadhead for each in costs))


def _cost(instance: Instance, tour: Tour) -> Costs:
    if tour.depot not in instance.depots:
        raise InvalidAnswerError(f"junction {tour.depot} is no depot")
    for task, orientation in tour.visits:
        if not 0 <= orientation < len(instance.tasks[task].orientations):
            raise InvalidAnswerError(f"task {task} has no orientation {orientation}")
    load = sum(instance.tasks[task].load for task, _ in tour.visits)
    if load > instance.capacity + _ROUNDING:
        raise InvalidAnswerError(f"a route carries {load:g}, above {instance.capacity:g}")
    yard = Arc(tour.depot, tour.depot, 0.0)
    arcs = [
        yard,
        *(instance.tasks[task].orientations[orientation] for task, orientation in tour.visits),
        yard,
    ]
    sources, targets = zip(*((one.head, two.tail) for one, two in pairwise(arcs)), strict=True)
    deadhead = float(instance.travel(sources, targets).trace())
    if np.isinf(deadhead):
        raise InvalidAnswerError("a route has no path from one stop to the next")
    total = deadhead + sum(arc.cost for arc in arcs)
    if total > instance.longest + _ROUNDING:
        raise InvalidAnswerError(f"a route takes {total:g}, above {instance.longest:g}")
    return Costs(total + instance.dumping, deadhead)
