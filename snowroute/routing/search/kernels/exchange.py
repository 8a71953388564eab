"""The moves on whole segments of routes: cross-exchange, 2-opt and a change of vehicle type.

These shift whole loops and neighbourhoods, which removing short strings cannot. Each returns
whether it changed the routes. `allowance` is the most cost that the step may add.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.linked_routes import open_route, put_after, take_out
from snowroute.routing.search.kernels.records import (
    AFTER,
    AnnealingState,
    SubproblemArrays,
    depot_visit,
)
from snowroute.routing.search.kernels.rng import below, uniform
from snowroute.routing.search.kernels.ruin import pick_task
from snowroute.routing.search.kernels.rules.gap_penalties import gap_penalty, penalty_cost
from snowroute.routing.search.kernels.rules.quotas import added_quota_excess
from snowroute.routing.search.kernels.rules.salt import added_reload_seconds, load_cost
from snowroute.routing.search.kernels.rules.time_limit import time_cost

_NEAREST = 10  # tasks among which to find the first cut
_SECOND_CUTS, _PARTNERS = 18, 4  # tried along one route, and for each of them in the other
_INTO_DEPOT_LEG = 0.1  # the chance that a swap cuts a leg from or to a depot
_WHOLE_ROUTE = 0.1  # the chance that a reversal is of a whole route

# The visit before a segment, and its last visit. It is empty if they are the same.
Segment = tuple[int, int]


@inline
def _work(state: AnnealingState, segment: Segment) -> float:
    """The seconds within a segment that is not empty, at the first period's speeds."""
    before = state.visits[segment[0]]
    return (
        state.prefixes[segment[1]].worked
        - state.prefixes[segment[0]].worked
        - before.gap * before.gain
    )


@inline
def _load(state: AnnealingState, segment: Segment) -> float:
    """The kilograms that a segment spreads."""
    return state.prefixes[segment[1]].loaded - state.prefixes[segment[0]].loaded


@inline
def _replacement_seconds(
    data: SubproblemArrays, state: AnnealingState, old: Segment, new: Segment
) -> float:
    """How much longer the route of `old` gets with `new` in its place."""
    before, last = state.visits[old[0]], state.visits[old[1]]
    route, entry = state.routes[before.route], state.visits[last.next].entry
    work = -float(before.gap) * before.gain
    if old[0] != old[1]:
        work -= _work(state, old) + last.gap * last.gain
    if new[0] == new[1]:
        work += data.matrix[route.profile, before.exit, entry] * before.gain
    else:
        first = state.visits[state.visits[new[0]].next]
        work += data.matrix[route.profile, before.exit, first.entry] * before.gain + _work(
            state, new
        )
        work += data.matrix[route.profile, state.visits[new[1]].exit, entry] * last.gain
    return work * route.pace


@inline
def _replacement_penalty(
    data: SubproblemArrays, state: AnnealingState, old: Segment, new: Segment
) -> float:
    """The cost that the penalties at both cuts add to the route of `old`, with `new` there."""
    visits = state.visits
    before, last = visits[old[0]], visits[old[1]]
    route, entry = state.routes[before.route], visits[last.next].entry
    seconds = -gap_penalty(data, route, before.exit, visits[before.next].entry)
    if old[0] != old[1]:
        seconds -= gap_penalty(data, route, last.exit, entry)
    if new[0] == new[1]:
        seconds += gap_penalty(data, route, before.exit, entry)
    else:
        seconds += gap_penalty(data, route, before.exit, visits[visits[new[0]].next].entry)
        seconds += gap_penalty(data, route, visits[new[1]].exit, entry)
    return penalty_cost(data, route, seconds)


@inner
def _swap_cost(data: SubproblemArrays, state: AnnealingState, one: Segment, two: Segment) -> float:
    """An estimate, which is infinite if the segments run backwards, touch or are both empty."""
    prefixes = state.prefixes
    start_one, end_one = prefixes[one[0]].position, prefixes[one[1]].position
    start_two, end_two = prefixes[two[0]].position, prefixes[two[1]].position
    if start_one > end_one or start_two > end_two or (one[0] == one[1] and two[0] == two[1]):
        return float("inf")
    index_one, index_two = state.visits[one[0]].route, state.visits[two[0]].route
    if index_one == index_two and end_one >= start_two and end_two >= start_one:
        return float("inf")
    route_one, route_two = state.routes[index_one], state.routes[index_two]
    seconds_one = _replacement_seconds(data, state, one, two)
    seconds_two = _replacement_seconds(data, state, two, one)
    cost = 0.0
    if data.rules.gap_penalties:
        cost += _replacement_penalty(data, state, one, two)
        cost += _replacement_penalty(data, state, two, one)
    if index_one == index_two:
        return cost + time_cost(state, route_one, seconds_one + seconds_two)
    load = _load(state, two) - _load(state, one)
    cost += load_cost(data, state, route_one, load) + load_cost(data, state, route_two, -load)
    cost += time_cost(state, route_one, seconds_one + added_reload_seconds(data, route_one, load))
    return cost + time_cost(
        state, route_two, seconds_two + added_reload_seconds(data, route_two, -load)
    )


@inline
def _take_out_segment(
    data: SubproblemArrays, state: AnnealingState, segment: Segment, count: int
) -> int:
    """Add a segment's orientations to the `count` in the scratch row, and return the new count."""
    task = segment[0]
    while task != segment[1]:
        task = state.visits[segment[0]].next
        state.scratch_integers[0, count] = state.visits[task].orientation
        take_out(data, state, task)
        count += 1
    return count


@inline
def _put_segment(
    data: SubproblemArrays, state: AnnealingState, previous: int, start: int, end: int
) -> None:
    """Link in the scratch row's orientations from `start` to `end`, after the visit `previous`."""
    for entry in range(start, end):
        orientation = state.scratch_integers[0, entry]
        put_after(data, state, orientation, previous)
        previous = orientation >> 1


@inner
def _swap(data: SubproblemArrays, state: AnnealingState, one: Segment, two: Segment) -> None:
    middle = _take_out_segment(data, state, one, state.control.removed)
    end = _take_out_segment(data, state, two, middle)
    _put_segment(data, state, two[0], state.control.removed, middle)
    _put_segment(data, state, one[0], middle, end)


@inner
def _best_second_cut(
    data: SubproblemArrays, state: AnnealingState, here: int, there: int, allowance: float
) -> tuple[Segment, Segment, bool]:
    """Given a cut after `here` and one after `there`, the best swap that starts or ends at them."""
    visits, control = state.visits, state.control
    route, other = visits[here].route, visits[there].route
    one = (here, visits[depot_visit(data, route)].prev)
    two = (there, visits[depot_visit(data, other)].prev)
    best = _swap_cost(data, state, one, two)
    forward = uniform(control) < 0.5
    cut = here
    for _ in range(_SECOND_CUTS):
        if not forward and cut >= len(data.tasks):
            break
        cut = visits[cut].next if forward else visits[cut].prev
        if forward and cut >= len(data.tasks):
            break
        for nth in range(-1, min(_PARTNERS, data.near.shape[2])):
            partner = there
            if nth >= 0:
                if cut >= len(data.tasks) or visits[data.near[AFTER, cut, nth]].route != other:
                    continue
                partner = visits[data.near[AFTER, cut, nth]].prev
            first, second = (
                ((here, cut), (there, partner)) if forward else ((cut, here), (partner, there))
            )
            cost = _swap_cost(data, state, first, second)
            if cost < best:
                best, one, two = cost, first, second
    return one, two, best < allowance


@inner
def cross_exchange(data: SubproblemArrays, state: AnnealingState, allowance: float) -> bool:
    """Swap two segments of any length, in one route or two, so as to link two near tasks.

    One segment may be empty, which moves the other, and both may be tails.
    """
    control = state.control
    task = pick_task(state)
    side = below(control, 2)
    other = data.near[side, task, below(control, min(_NEAREST, data.near.shape[2]))]
    if state.visits[other].route < 0:
        return False
    here, there = (
        (task, state.visits[other].prev) if side == AFTER else (state.visits[task].prev, other)
    )
    if uniform(control) < _INTO_DEPOT_LEG:
        # A route's leg from or to its depot passes many tasks that are near none of its own.
        other = state.active_tasks[below(control, len(state.active_tasks))]
        depot = depot_visit(data, state.visits[other].route)
        there = depot if uniform(control) < 0.5 else state.visits[depot].prev
    if here == there:
        return False
    one, two, promising = _best_second_cut(data, state, here, there, allowance)
    if promising:
        _swap(data, state, one, two)
    return promising


@inner
def change_vehicle_type(data: SubproblemArrays, state: AnnealingState) -> bool:
    """Give a random route, or its tail, to a random vehicle type.

    If the quotas leave no truck of that type, the route swaps trucks with one that has one.
    """
    control = state.control
    task = state.active_tasks[below(control, len(state.active_tasks))]
    index = state.visits[task].route
    depot, old_type = depot_visit(data, index), state.routes[index].vehicle_type
    vehicle_type, last = below(control, len(data.vehicle_types)), state.visits[depot].prev
    if added_quota_excess(data, state, vehicle_type, 1) == 0 and uniform(control) < 0.5:
        empty = open_route(data, state, vehicle_type)
        _swap(data, state, (state.visits[task].prev, last), (empty, empty))
        return True
    if vehicle_type == old_type:
        return False
    count = _take_out_segment(data, state, (depot, last), control.removed)
    if added_quota_excess(data, state, vehicle_type, 1) == 0:
        _put_segment(data, state, open_route(data, state, vehicle_type), control.removed, count)
        return True
    offset = below(control, control.route_slots)
    for slot in range(control.route_slots):
        other = (slot + offset) % control.route_slots
        if state.routes[other].task_count and state.routes[other].vehicle_type == vehicle_type:
            rival = depot_visit(data, other)
            end = _take_out_segment(data, state, (rival, state.visits[rival].prev), count)
            _put_segment(data, state, rival, control.removed, count)
            _put_segment(data, state, depot, count, end)
            return True
    return False


@inner
def two_opt(data: SubproblemArrays, state: AnnealingState, allowance: float) -> bool:
    """Drive the segment between two near tasks of one route, or a whole route, backwards."""
    control, visits = state.control, state.visits
    before = pick_task(state)
    last = data.near[AFTER, before, below(control, min(_NEAREST, data.near.shape[2]))]
    index = visits[before].route
    if uniform(control) < _WHOLE_ROUTE:
        before = depot_visit(data, index)
        last = visits[before].prev
    elif visits[last].route != index:
        return False
    if state.prefixes[last].position < state.prefixes[before].position:
        before, last = last, before
    if uniform(control) < 0.5 and before < len(data.tasks):
        before, last = visits[before].prev, visits[last].prev
    route, first = state.routes[index], visits[visits[before].next]
    seconds = data.matrix[
        route.profile, visits[before].exit, data.orientations[visits[last].orientation ^ 1].entry
    ]
    seconds += data.matrix[
        route.profile,
        data.orientations[first.orientation ^ 1].exit,
        visits[visits[last].next].entry,
    ]
    if time_cost(state, route, seconds - visits[before].gap - visits[last].gap) >= allowance:
        return False
    for entry in range(_take_out_segment(data, state, (before, last), control.removed)):
        orientation = state.scratch_integers[0, entry]
        put_after(
            data, state, orientation ^ (data.tasks[orientation >> 1].orientation_count - 1), before
        )
    return True
