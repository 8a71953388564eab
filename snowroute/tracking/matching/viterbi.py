"""The likeliest path of a truck through its sightings.

The model is that of Newson and Krumm, "Hidden Markov map matching through noise and sparseness"
(2009), with three changes for plows. A state has a direction, and turning round costs little at a
dead end and more elsewhere. "On no road" is a state too. And the cost of a step grows linearly
with its length, so that one search from all states at once replaces a search from each.

Costs are negative logarithms of likelihoods.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

from snowroute.tracking.matching.roads import RoadIndex, RoadPlace
from snowroute.tracking.matching.sightings import GAP_SECONDS, TOP_SPEED, Sighting

_TURN_AT_DEAD_END = 0.3
_TURN_AT_JUNCTION = 1.5
_TURN_IN_MID_ROAD = 5.0  # or backing up
_WRONG_WAY = 1.5  # for each fix
_OFF_ROAD_NOISES = 4.5  # a fix so many standard deviations from a road is as likely on none
_LEAVING_OR_JOINING = 6.0  # the roads
_DETOUR_METRES = 30.0  # a detour that costs 1, and what each second between two fixes adds to it
_DETOUR_METRES_A_SECOND = 2.0
_BEAM = 25.0  # states that are so much worse than the best are dropped


class State(NamedTuple):
    """Where a truck may have been at a sighting, and the likeliest way there."""

    cost: float  # of that way
    arc: int  # -1 on no road
    along: float  # metres from the arc's start
    before: "State | None"  # at the sighting before
    # The arcs driven since, from that of `before` to this one; empty where no path is known.
    # If the first is the reverse of that of `before`, the truck turned round where it was.
    via: tuple[int, ...] = ()


class _Label(NamedTuple):
    """A way to the end of an arc."""

    rank: float  # its cost, and the least that the rest can cost
    cost: float
    metres: float
    arc: int
    came_by: int  # the arc before; -1 if the truck was on this one
    source: int  # the state from which it set out


def likeliest_path(
    roads: RoadIndex, sightings: Sequence[Sighting], places: Sequence[list[RoadPlace]], noise: float
) -> list[State]:
    """A state for each of one truck's sightings, given the `places` near each."""
    states: list[State] = []
    for index, (sighting, near) in enumerate(zip(sightings, places, strict=True)):
        previous = sightings[index - 1] if index else None
        states = _next_states(roads, states, previous, sighting, near, noise)
    path: list[State] = []
    state = min(states, key=_cost, default=None)
    while state:
        path.append(state._replace(before=None))
        state = state.before
    return path[::-1]


def _cost(state: State) -> float:
    return state.cost


def _misfit(away: float, noise: float) -> float:
    """Normal up to three standard deviations, with the long tail of real receivers and maps."""
    z = away / noise
    return z * z / 2 if z < 3 else 4.5 + 2 * (z - 3)


def _next_states(
    roads: RoadIndex,
    states: list[State],
    previous: Sighting | None,
    sighting: Sighting,
    near: list[RoadPlace],
    noise: float,
) -> list[State]:
    best = min(states, key=_cost, default=None)
    base = best.cost if best else 0.0
    step = None
    off_road = afresh = State(base, -1, 0.0, best)
    if previous and sighting.arrives - previous.leaves <= GAP_SECONDS:
        step = _Step(roads, previous, sighting, noise)
        # A path may also break between two places on roads, where the map lacks a link.
        off_road = min(
            (State(s.cost + _LEAVING_OR_JOINING * (s.arc >= 0), -1, 0.0, s) for s in states),
            key=_cost,
        )
        afresh = off_road._replace(cost=off_road.cost + _LEAVING_OR_JOINING)
    targets = []
    for piece, along, away in near:
        misfit = _misfit(away, noise)
        for arc, metres in ((2 * piece, along), (2 * piece + 1, roads.metres[2 * piece] - along)):
            targets.append((arc, metres, misfit + _WRONG_WAY * (not roads.legal[arc])))
    found = [
        State(afresh.cost + misfit, arc, along, afresh.before) for arc, along, misfit in targets
    ]
    if step and targets:
        step.improve([state for state in states if state.arc >= 0], targets, found)
    found.append(off_road._replace(cost=off_road.cost + _misfit(_OFF_ROAD_NOISES, 1)))
    worst = min(map(_cost, found)) + _BEAM
    return [state for state in found if state.cost <= worst]


class _Step:
    """The drive from one sighting to the next."""

    def __init__(self, roads: RoadIndex, start: Sighting, end: Sighting, noise: float) -> None:
        seconds = end.arrives - start.leaves
        self._roads, self._end, self._noise = roads, (end.x, end.y), noise
        self._per_metre = 1 / (_DETOUR_METRES + _DETOUR_METRES_A_SECOND * seconds)
        self._straight = math.dist(start[:2], end[:2])
        self._most_metres = TOP_SPEED * seconds + 6 * noise
        self._turning = _TURN_AT_JUNCTION if start.is_stop else _TURN_IN_MID_ROAD

    def improve(
        self, sources: list[State], targets: list[tuple[int, float, float]], found: list[State]
    ) -> None:
        """Put in `found` each better way to the `targets`, which are (arc, along, misfit)."""
        roads, per_metre = self._roads, self._per_metre
        on_arc: dict[int, list[int]] = {}
        for index, (arc, _, _) in enumerate(targets):
            on_arc.setdefault(arc, []).append(index)
        queue = []
        for number, source in enumerate(sources):
            paid = source.cost - self._straight * per_metre
            turned = source.arc ^ 1, roads.metres[source.arc] - source.along, paid + self._turning
            for arc, along, cost in ((source.arc, source.along, paid), turned):
                for index in on_arc.get(arc, ()):
                    ahead = targets[index][1] - along
                    # A fix may seem to lie a little behind the last one.
                    total = cost + targets[index][2] + abs(ahead) * per_metre * roads.weight[arc]
                    total += (min(ahead, 0) / self._noise) ** 2 / 4
                    if total < found[index].cost and ahead <= self._most_metres:
                        found[index] = State(total, arc, targets[index][1], source, (arc,))
                rest = roads.metres[arc] - along
                cost_at_end = cost + rest * per_metre * roads.weight[arc]
                queue.append(_Label(cost_at_end, cost_at_end, rest, arc, -1, number))
        self._search(queue, sources, targets, on_arc, found)

    def _search(
        self,
        queue: list[_Label],
        sources: list[State],
        targets: list[tuple[int, float, float]],
        on_arc: dict[int, list[int]],
        found: list[State],
    ) -> None:
        """A* over the arcs, until nothing that is left can better a state."""
        roads, per_metre, end = self._roads, self._per_metre, self._end
        lengths, weights, reach = roads.metres, roads.weight, search_radius(self._noise)
        came_by: dict[int, int] = {}
        heapq.heapify(queue)
        limit = _limit(found, targets)
        while queue and queue[0].rank < limit:
            _, cost, metres, arc, before, source = heapq.heappop(queue)
            if arc in came_by:
                continue
            came_by[arc] = before
            onward = roads.onward[arc]
            turning = _TURN_AT_DEAD_END if len(onward) == 1 else _TURN_AT_JUNCTION
            for following in onward:
                entered = cost + turning if following == arc ^ 1 else cost
                rate = per_metre * weights[following]
                for index in on_arc.get(following, ()):
                    _, along, misfit = targets[index]
                    total = entered + along * rate + misfit
                    if total < found[index].cost and metres + along <= self._most_metres:
                        via = (*_arcs_to(arc, came_by), following)
                        found[index] = State(total, following, along, sources[source], via)
                        limit = _limit(found, targets)
                if following not in came_by:
                    left = max(math.dist(roads.head_xy[following], end) - reach, 0)
                    driven, paid = metres + lengths[following], entered + lengths[following] * rate
                    if driven + left <= self._most_metres:
                        label = _Label(
                            paid + left * per_metre, paid, driven, following, arc, source
                        )
                        heapq.heappush(queue, label)


def search_radius(noise: float) -> float:
    """Metres from a fix within which a road may be the one that was driven."""
    return 7 * noise


def _limit(found: list[State], targets: list[tuple[int, float, float]]) -> float:
    """The cost from which on a way is of no use to any target."""
    worst = min(map(_cost, found)) + _BEAM
    return max(min(s.cost, worst) - target[2] for s, target in zip(found, targets, strict=True))


def _arcs_to(arc: int, came_by: dict[int, int]) -> list[int]:
    arcs = [arc]
    while came_by[arcs[-1]] >= 0:
        arcs.append(came_by[arcs[-1]])
    return arcs[::-1]
