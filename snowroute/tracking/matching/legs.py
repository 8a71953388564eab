"""A truck's path as timed legs, and as the steps from fix to fix that speeds are measured on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from snowroute.tracking.matching.roads import RoadIndex
from snowroute.tracking.matching.sightings import Sighting
from snowroute.tracking.matching.viterbi import State

_AT_END_METRES = 30


@dataclass
class DrivenLeg:
    """A drive over one piece, or a part of it. Times are seconds since 1970."""

    arc: int  # a piece and a direction, as `RoadIndex` numbers them
    start_along: float  # metres from the arc's start
    end_along: float  # likewise
    start: float
    end: float
    trail: int  # legs of one trail join up; a gap or a time off the roads starts the next


class StepPart(NamedTuple):
    """What was driven of one piece between two sightings of a moving truck."""

    step: int  # the later of the two sightings
    piece: int
    metres: float  # negative where noise puts a fix behind the one before


def legs_of(
    roads: RoadIndex, sightings: Sequence[Sighting], path: Sequence[State]
) -> tuple[list[DrivenLeg], list[StepPart]]:
    """The legs of one truck's path, timed at an even speed between sightings, and its steps."""
    legs: list[DrivenLeg] = []
    parts: list[StepPart] = []
    for step, (before, state) in enumerate(pairwise(path), 1):
        if not state.via:
            continue
        start, end = sightings[step - 1], sightings[step]
        trail = legs[-1].trail if legs and before.via else step
        stretches = list(_stretches(roads, before, state))
        metres = sum(abs(last - first) for _, first, last in stretches)
        clock, pace = start.leaves, (end.arrives - start.leaves) / (metres or 1)
        for index, (arc, first, last) in enumerate(stretches):
            leaves = clock + abs(last - first) * pace
            if index == 0 and legs and (legs[-1].arc, legs[-1].trail) == (arc, trail):
                _extend(legs[-1], last, clock, leaves, start.is_stop, roads.metres[arc])
            else:
                legs.append(DrivenLeg(arc, first, max(first, last), clock, leaves, trail))
            clock = leaves
        # The truck may have stood for part of a step beside a stop, or at either end of a trail.
        is_inner = before.via and step + 1 < len(path) and path[step + 1].via
        if is_inner and not (start.is_stop or end.is_stop):
            parts += [StepPart(step, arc // 2, last - first) for arc, first, last in stretches]
    return [leg for leg in legs if leg.end_along - leg.start_along > 0.01], parts


def _extend(
    leg: DrivenLeg, along: float, start: float, end: float, after_stop: bool, arc_metres: float
) -> None:
    """Drive a leg on to `along`. A stop at either end of its piece is no part of its time."""
    if along <= leg.end_along:
        return
    if after_stop and leg.end_along - leg.start_along < _AT_END_METRES:
        leg.start, leg.end = start, end
    elif not (after_stop and arc_metres - leg.end_along < _AT_END_METRES):
        leg.end = end
    leg.end_along = along


def _stretches(roads: RoadIndex, before: State, state: State) -> Iterator[tuple[int, float, float]]:
    """Each arc of a step, with the metres along it at which the truck entered and left it."""
    first = before.along
    if state.via[0] != before.arc:
        first = roads.metres[before.arc] - first
    for arc in state.via[:-1]:
        yield arc, first, roads.metres[arc]
        first = 0.0
    yield state.arc, first, state.along
