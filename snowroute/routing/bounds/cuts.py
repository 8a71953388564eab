"""Cuts for the linear program: areas into which it sends fewer trucks than their work needs."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from snowroute.routing.bounds.timed import TimedGraph
from snowroute.routing.bounds.work_clock import WorkClock
from snowroute.routing.model.problem import TOLERANCE, Problem
from snowroute.routing.model.records import Array

_VIOLATED = 0.05  # crossings
_RINGS = 12  # of junctions around a violated area, each of which may give a cut


class _Need(NamedTuple):
    """What the tasks that start or end in an area ask of the trucks that enter it."""

    work: float = 0.0  # of the tasks that lie in it
    load: float = 0.0  # of the same; infinitely negative if trucks can reload there
    start: float = np.inf  # the least clock at which one of them starts
    end: float = 0.0  # the most at which one ends
    trucks: int = 0  # the most that any task with an end in it has abreast

    def plus(self, other: "_Need") -> "_Need":
        return _Need(
            self.work + other.work,
            self.load + other.load,
            min(self.start, other.start),
            max(self.end, other.end),
            max(self.trucks, other.trucks),
        )


class CutFinder:
    """Finds areas without a depot whose border is crossed too seldom.

    Each truck that works in an area crosses its border twice, and the crossings are even in number.
    """

    def __init__(self, problem: Problem, graph: TimedGraph, clock: WorkClock) -> None:
        self._graph, self._depots = graph, set(graph.depots.tolist())
        self._capacity = float(problem.vehicle_types.capacity.max()) + 2 * TOLERANCE
        tasks, ends = problem.tasks, graph.service[::2]
        self._needs = [_Need()] * graph.count
        for store in graph.stores.tolist():
            self._needs[store] = _Need(load=-np.inf)
        self._served: list[dict[int, int]] = [defaultdict(int) for _ in range(graph.count)]
        # By two junctions: the need of the tasks between them, which counts once both are inside.
        self._between: list[dict[int, _Need]] = [{} for _ in range(graph.count)]
        trucks = tasks.trucks_abreast
        work = graph.service.length * clock.rates(graph.slowdown)[graph.kinds]
        work, starts, finishes = (
            each.reshape(-1, 2) for each in (work, *map(clock.at, (graph.service.start, graph.service.end)))
        )
        spans = starts.min(axis=1), finishes.max(axis=1)
        columns = work.min(axis=1) * trucks, tasks.load * trucks, *spans, trucks
        for tail, head, *figures in zip(
            *(each.tolist() for each in (ends.tail, ends.head, *columns)), strict=True
        ):
            need = _Need(*figures)
            if tail == head:
                self._needs[tail] = self._needs[tail].plus(need)
                continue
            for one, other in ((tail, head), (head, tail)):
                self._needs[one] = self._needs[one].plus(_Need(trucks=need.trucks))
                self._served[one][other] += need.trucks
                self._between[one][other] = self._between[one].get(other, _Need()).plus(need)
        self._roads: list[list[tuple[int, int]]] = [[] for _ in range(graph.count)]
        for road, (tail, head, *_) in enumerate(graph.roads.tolist()):
            self._roads[tail].append((road, head))
            self._roads[head].append((road, tail))

    def violated(self, traversals: Array, reduced: Array) -> tuple[sparse.csr_array, Array]:
        """For each cut the roads across a border, and how often they must be driven in all."""
        driven, costs = traversals.tolist(), reduced.tolist()
        cuts: dict[frozenset[int], int] = {}
        for area in self._areas(driven):
            cuts.update(self._around(area, driven, costs))
        roads = [road for border in cuts for road in border]
        starts = np.cumsum([0, *map(len, cuts)])
        marks = sparse.csr_array((np.ones(len(roads)), roads, starts), (len(cuts), len(driven)))
        return marks, np.array(list(cuts.values()), dtype=float)

    def _least(self, need: _Need, served: int) -> int:
        """The crossings by deadhead that an area needs, besides the `served` by service."""
        by_work = need.work / max(need.end - need.start, 1e-9) if need.work else 0.0
        trucks = math.ceil(max(need.trucks, by_work, need.load / self._capacity) - 1e-6)
        return max(2 * trucks - served, served % 2)

    def _areas(self, driven: list[float]) -> Iterator[list[int]]:
        """Merge junctions along the most driven roads, and give the areas that are violated."""
        links: list[dict[int, list[float]]] = []  # by two areas: crossings in all, and by service
        for junction, roads in enumerate(self._roads):
            own = {other: [count, count] for other, count in self._served[junction].items()}
            for road, other in roads:
                if driven[road] > 1e-6:
                    own.setdefault(other, [0.0, 0])[0] += driven[road]
            links.append(own)
        members, needs = [[each] for each in range(len(links))], list(self._needs)
        area_of = list(range(len(links)))
        borders = [[sum(each[i] for each in own.values()) for i in (0, 1)] for own in links]
        queue: list[tuple[float, int, int]] = []

        def tightness(one: int, other: int) -> float:
            return -links[one][other][0] / min(borders[one][0], borders[other][0])

        def is_violated(area: int) -> bool:
            crossings, served = borders[area]
            return crossings - served < self._least(needs[area], int(served)) - _VIOLATED

        inland = [each for each in range(len(links)) if each not in self._depots]
        for one in inland:
            if is_violated(one):
                yield [one]
            others = [other for other in links[one] if other < one and other not in self._depots]
            queue += [(tightness(one, other), one, other) for other in others]
        heapq.heapify(queue)
        while queue:
            supposed, one, other = heapq.heappop(queue)
            if other not in links[one]:
                continue
            if tightness(one, other) > supposed + 1e-9:
                heapq.heappush(queue, (tightness(one, other), one, other))
                continue
            if len(members[one]) < len(members[other]):
                one, other = other, one
            needs[one] = needs[one].plus(needs[other])
            for junction in members[other]:
                for neighbour, need in self._between[junction].items():
                    if area_of[neighbour] == one:
                        needs[one] = needs[one].plus(need)
            for junction in members[other]:
                area_of[junction] = one
            members[one] += members[other]
            shared = links[one].pop(other)
            borders[one] = [borders[one][i] + borders[other][i] - 2 * shared[i] for i in (0, 1)]
            for third, link in links[other].items():
                if third != one:
                    total = links[one].get(third, (0.0, 0))
                    total = [total[0] + link[0], total[1] + link[1]]
                    links[one][third] = links[third][one] = total
                    del links[third][other]
            links[other] = {}
            for third in links[one].keys() - self._depots:
                heapq.heappush(queue, (tightness(one, third), one, third))
            if is_violated(one):
                yield list(members[one])

    def _around(
        self, area: list[int], driven: list[float], costs: list[float]
    ) -> Iterator[tuple[frozenset[int], int]]:
        """The area's cut, and those of wider areas that the program would escape to next."""
        inside, border, need, served = set[int](), dict[int, int](), _Need(), 0
        for _ in range(_RINGS):
            for junction in area:
                need = need.plus(self._needs[junction])
                for other, count in self._served[junction].items():
                    served += -count if other in inside else count
                    if other in inside:
                        need = need.plus(self._between[junction][other])
                for road, other in self._roads[junction]:
                    if border.pop(road, None) is None:
                        border[road] = other
                inside.add(junction)
            least = self._least(need, served)
            if not border or sum(driven[road] for road in border) >= least - _VIOLATED:
                return
            yield frozenset(border), least
            area = [border[min(border, key=costs.__getitem__)]]
            if area[0] in self._depots:
                return
