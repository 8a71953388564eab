"""The judge and the reader of time-dependent instances. They use nothing of snowroute."""

import heapq
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from benchmarks.routing.judge import (
    Arc,
    Costs,
    Instance,
    InvalidAnswerError,
    Task,
    Tour,
    judge,
)

_ROUNDING = 1e-4  # by which a route may be back late
_LINE = re.compile(r"(\d+) (\d+) (\S+) (\S+) \d+ \[(.*)\] \[(.*)\]")


class TimedArc(NamedTuple):
    tail: int
    head: int
    length: float
    changes: list[float]  # the times at which the speed changes
    speeds: list[float]  # one more than `changes`

    def arrival(self, clock: float, share: float = 1.0) -> float:
        """When a truck that enters at `clock`, and drives at a `share` of the speed, leaves."""
        left = self.length / share
        for until, speed in zip([*self.changes, math.inf], self.speeds, strict=True):
            if until > clock:
                if left <= (until - clock) * speed:
                    return clock + left / speed
                left, clock = left - (until - clock) * speed, until
        return math.inf


@dataclass(frozen=True)
class TimedInstance:
    """Edge e is the arcs 2e and 2e + 1, and task t is edge t."""

    untimed: Instance  # by length, for the rules that have no clock
    arcs: list[TimedArc]
    service_share: float
    start: float
    end: float
    vehicles: int

    @cached_property
    def _leaving(self) -> dict[int, list[TimedArc]]:
        leaving = defaultdict(list)
        for arc in self.arcs:
            leaving[arc.tail].append(arc)
        return leaving

    def arrival(self, source: int, target: int, clock: float) -> float:
        """The earliest arrival of a truck that leaves at `clock`."""
        queue, settled = [(clock, source)], set()
        while queue:
            clock, vertex = heapq.heappop(queue)
            if vertex == target:
                return clock
            if vertex not in settled:
                settled.add(vertex)
                for arc in self._leaving[vertex]:
                    heapq.heappush(queue, (arc.arrival(clock), arc.head))
        return math.inf


def judge_timed(instance: TimedInstance, tours: Sequence[Tour]) -> Costs:
    """As `judge`, where a route costs the time from the start until it is back."""
    judge(instance.untimed, tours)
    if len(tours) > instance.vehicles:
        raise InvalidAnswerError(f"there are {len(tours)} routes, above {instance.vehicles}")
    total = service = 0.0
    for depot, visits in tours:
        vertex, clock = depot, instance.start
        for task, orientation in visits:
            arc = instance.arcs[2 * task + orientation]
            begun = instance.arrival(vertex, arc.tail, clock)
            vertex, clock = arc.head, arc.arrival(begun, instance.service_share)
            service += clock - begun
        back = instance.arrival(vertex, depot, clock)
        if back > instance.end + _ROUNDING:
            raise InvalidAnswerError(f"a route is back at {back:g}, after {instance.end:g}")
        total += back - instance.start
    return Costs(total, total - service)


def read_timed(path: Path) -> TimedInstance:
    text = path.read_text(encoding="utf-8")
    header = {key: float(value) for key, value in re.findall(r"(\w+) : ([\d.]+)", text)}
    arcs, demands = [], []
    for tail, head, length, demand, *lists in _LINE.findall(text):
        changes, speeds = ([float(each) for each in figures.split()] for figures in lists)
        arcs.append(TimedArc(int(tail), int(head), float(length), changes, speeds))
        demands.append(float(demand))
    roads = [Arc(*arc[:3]) for arc in arcs]
    tasks = [
        Task((roads[2 * edge], roads[2 * edge + 1]), demands[2 * edge])
        for edge in range(int(header["EDG_REQ"]))
    ]
    return TimedInstance(
        Instance(roads, tasks, [int(header["DEPOT"])], header["CAPACITY"]),
        arcs,
        header["SERVICE_SPEED_FACTOR"],
        header["STARTTIME"],
        header["ENDTIME"],
        int(header["VEHICLES"]),
    )
