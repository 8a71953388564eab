"""Cuts for the linear program: areas into which it sends fewer trucks than their work needs.

Each truck that works in an area without a depot crosses its border twice, and the crossings are
even in number. Those that service does not make are deadhead.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from snowroute.routing.bounds.timed import TimedGraph
from snowroute.routing.bounds.work_clock import WorkClock
from snowroute.routing.model.problem import TOLERANCE, Problem
from snowroute.routing.model.records import Array

_VIOLATED = 0.05  # crossings
_WIDENINGS = 12  # of a violated area, by one junction each


class Cuts(NamedTuple):
    """Each cut asks that some roads are driven at least so often in all."""

    roads: sparse.csr_array  # by cut and road: 1 where it crosses the cut's border
    least: Array

    def only(self, chosen: Array) -> "Cuts":
        """Those for which `chosen` is true."""
        return Cuts(self.roads[chosen], self.least[chosen])


class _Demand(NamedTuple):
    """What some tasks ask of the trucks that serve them."""

    trucks: int = 0  # the most that any has abreast
    work: float = 0.0
    loads: float = 0.0  # full loads of salt; infinitely negative where trucks can reload
    start: float = np.inf  # the least clock at which one starts
    end: float = 0.0  # the most at which one ends

    def plus(self, other: "_Demand") -> "_Demand":
        return _Demand(
            max(self.trucks, other.trucks),
            self.work + other.work,
            self.loads + other.loads,
            min(self.start, other.start),
            max(self.end, other.end),
        )

    def deadhead_crossings(self, served: int) -> int:
        """For an area with this demand, whose border is crossed `served` times in service."""
        by_work = self.work / max(self.end - self.start, 1e-9)
        trucks = math.ceil(max(self.trucks, by_work, self.loads) - 1e-6)
        return max(2 * trucks - served, served % 2)


class _Border(NamedTuple):
    """What lies between two areas."""

    driven: float = 0.0  # crossings in deadhead, in the program's solution
    served: int = 0  # and in service
    demand: _Demand = _Demand()  # of that service, which counts once the areas are one

    def plus(self, other: "_Border") -> "_Border":
        demand = self.demand.plus(other.demand)
        return _Border(self.driven + other.driven, self.served + other.served, demand)


@dataclass
class _Area:
    """Some junctions, with their borders by neighbouring area."""

    junctions: list[int]
    demand: _Demand
    borders: dict[int, _Border]

    def __post_init__(self) -> None:
        self.driven = sum(border.driven for border in self.borders.values())
        self.served = sum(border.served for border in self.borders.values())

    @property
    def is_violated(self) -> bool:
        return self.driven < self.demand.deadhead_crossings(self.served) - _VIOLATED


class CutFinder:
    """Finds the cuts that a solution of the program on this graph breaks."""

    def __init__(self, problem: Problem, graph: TimedGraph, clock: WorkClock) -> None:
        self._depots, tasks, service = set(graph.depots.tolist()), problem.tasks, graph.service
        self._demands = [_Demand()] * graph.count  # by junction
        for store in graph.stores.tolist():
            self._demands[store] = _Demand(loads=-np.inf)
        self._served: list[dict[int, _Border]] = [{} for _ in range(graph.count)]
        work = (service.length * clock.rates(graph.slowdown)[graph.kinds]).reshape(-1, 2)
        loads = tasks.load / (problem.vehicle_types.capacity.max() + 2 * TOLERANCE)
        columns = (
            service.tail[::2],
            service.head[::2],
            tasks.trucks_abreast,
            tasks.trucks_abreast * work.min(axis=1),
            tasks.trucks_abreast * loads,
            clock.at(service.start).reshape(-1, 2).min(axis=1),
            clock.at(service.end).reshape(-1, 2).max(axis=1),
        )
        for tail, head, *figures in zip(*(each.tolist() for each in columns), strict=True):
            self._add_task(tail, head, _Demand(*figures))
        self._roads: list[list[tuple[int, int]]] = [[] for _ in range(graph.count)]
        for road, (tail, head, *_) in enumerate(graph.roads.tolist()):
            self._roads[tail].append((road, head))
            self._roads[head].append((road, tail))

    def _add_task(self, tail: int, head: int, demand: _Demand) -> None:
        if tail == head:
            self._demands[tail] = self._demands[tail].plus(demand)
            return
        border = _Border(0.0, demand.trucks, demand)
        for one, other in ((tail, head), (head, tail)):
            self._demands[one] = self._demands[one].plus(_Demand(demand.trucks))
            self._served[one][other] = self._served[one].get(other, _Border()).plus(border)

    def violated(self, traversals: Array, reduced_costs: Array) -> Cuts:
        """The cuts that are broken by a solution with these figures, both by road."""
        driven, costs = traversals.tolist(), reduced_costs.tolist()
        cuts: dict[frozenset[int], int] = {}
        for junctions in self._violated_areas(driven):
            cuts.update(self._cuts_around(junctions, driven, costs))
        roads = [road for border in cuts for road in border]
        starts = np.cumsum([0, *map(len, cuts)])
        marks = sparse.csr_array((np.ones(len(roads)), roads, starts), (len(cuts), len(driven)))
        return Cuts(marks, np.array(list(cuts.values()), dtype=float))

    def _violated_areas(self, driven: list[float]) -> Iterator[list[int]]:
        """Of those that come of merging, again and again, the two areas most tied to each other."""
        areas = [self._area_of(junction, driven) for junction in range(len(self._roads))]

        def ties(one: int) -> Iterator[tuple[float, int, int]]:
            for other in areas[one].borders.keys() - self._depots:
                yield _looseness(areas[one], other, areas[other]), one, other

        inland = [one for one in range(len(areas)) if one not in self._depots]
        yield from ([one] for one in inland if areas[one].is_violated)
        queue = sorted(tie for one in inland for tie in ties(one))
        while queue:
            looseness, one, other = heapq.heappop(queue)
            if other not in areas[one].borders:
                continue
            if _looseness(areas[one], other, areas[other]) > looseness:
                continue  # one of the two has grown, and was queued again then
            _merge(areas, one, other)
            for tie in ties(one):
                heapq.heappush(queue, tie)
            if areas[one].is_violated:
                yield areas[one].junctions

    def _area_of(self, junction: int, driven: list[float]) -> _Area:
        borders = dict(self._served[junction])
        for road, other in self._roads[junction]:
            if driven[road] > 1e-6:
                borders[other] = borders.get(other, _Border()).plus(_Border(driven[road]))
        return _Area([junction], self._demands[junction], borders)

    def _cuts_around(
        self, junctions: list[int], driven: list[float], costs: list[float]
    ) -> Iterator[tuple[frozenset[int], int]]:
        """The area's cut, and those of wider areas that the program would escape to next."""
        inside, demand, served = set[int](), _Demand(), 0
        across: dict[int, int] = {}  # by road across the border: its junction outside
        for _ in range(_WIDENINGS):
            for junction in junctions:
                demand = demand.plus(self._demands[junction])
                for other, border in self._served[junction].items():
                    served += -border.served if other in inside else border.served
                    demand = demand.plus(border.demand) if other in inside else demand
                for road, other in self._roads[junction]:
                    if across.pop(road, None) is None:
                        across[road] = other
                inside.add(junction)
            least = demand.deadhead_crossings(served)
            if not across or sum(driven[road] for road in across) >= least - _VIOLATED:
                return
            yield frozenset(across), least
            junctions = [across[min(across, key=costs.__getitem__)]]
            if junctions[0] in self._depots:
                return


def _looseness(one: _Area, number: int, other: _Area) -> float:
    """Minus the share of either's crossings, whichever is more, that lie between the two."""
    border = one.borders[number]
    return -(border.driven + border.served) / min(a.driven + a.served for a in (one, other))


def _merge(areas: list[_Area], one: int, other: int) -> None:
    kept, gone = areas[one], areas[other]
    shared = kept.borders.pop(other)
    del gone.borders[one]
    for third, border in gone.borders.items():
        kept.borders[third] = kept.borders.get(third, _Border()).plus(border)
        del areas[third].borders[other]
        areas[third].borders[one] = kept.borders[third]
    demand = kept.demand.plus(gone.demand).plus(shared.demand)
    areas[one] = _Area(kept.junctions + gone.junctions, demand, kept.borders)
    gone.borders = {}
