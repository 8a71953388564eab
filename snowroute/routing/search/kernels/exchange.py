"""Swapping two stretches of any length, in one route or between two.

One stretch may be empty, which moves the other, and both may be tails. This shifts whole loops
and neighbourhoods, which removing short strings cannot.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.costs import load_cost, time_cost
from snowroute.routing.search.kernels.linked_routes import (
    depot_visit,
    excess_from,
    open_route,
    put_after,
    reload_guess,
    take_out,
)
from snowroute.routing.search.kernels.records import AFTER, AnnealingState, SubproblemArrays
from snowroute.routing.search.kernels.rng import below, uniform
from snowroute.routing.search.kernels.ruin import pick_task

_NEAREST = 10  # tasks among which to find the first cut
_SECOND_CUTS, _PARTNERS = 18, 4  # tried along one route, and for each of them in the other
_INTO_DEPOT_LEG = _WHOLE_ROUTE = 0.1

# The visit before a stretch, and its last visit. It is empty if they are the same.
Stretch = tuple[int, int]


@inline
def _work(state: AnnealingState, stretch: Stretch) -> float:
    """The work within a stretch that is not empty."""
    before = state.visits[stretch[0]]
    return (
        state.prefixes[stretch[1]].worked
        - state.prefixes[stretch[0]].worked
        - before.gap * before.gain
    )


@inline
def _load(state: AnnealingState, stretch: Stretch) -> float:
    return state.prefixes[stretch[1]].loaded - state.prefixes[stretch[0]].loaded


@inline
def _replacement_seconds(
    data: SubproblemArrays, state: AnnealingState, old: Stretch, new: Stretch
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


@inner
def _swap_cost(data: SubproblemArrays, state: AnnealingState, one: Stretch, two: Stretch) -> float:
    """An estimate, which is infinite if the stretches run backwards, touch or are both empty."""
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
    if index_one == index_two:
        return time_cost(state, route_one, seconds_one + seconds_two)
    load = _load(state, two) - _load(state, one)
    cost = load_cost(data, state, route_one, load) + load_cost(data, state, route_two, -load)
    cost += time_cost(state, route_one, seconds_one + reload_guess(data, route_one, load))
    return cost + time_cost(state, route_two, seconds_two + reload_guess(data, route_two, -load))


@inline
def _lift(data: SubproblemArrays, state: AnnealingState, stretch: Stretch, count: int) -> int:
    """Take a stretch out, adding its ways to the `count` in the scratch row."""
    task = stretch[0]
    while task != stretch[1]:
        task = state.visits[stretch[0]].next
        state.indexes[0, count] = state.visits[task].orientation
        take_out(data, state, task)
        count += 1
    return count


@inline
def _lay(
    data: SubproblemArrays, state: AnnealingState, previous: int, start: int, end: int
) -> None:
    for entry in range(start, end):
        orientation = state.indexes[0, entry]
        put_after(data, state, orientation, previous)
        previous = orientation >> 1


@inner
def _swap(data: SubproblemArrays, state: AnnealingState, one: Stretch, two: Stretch) -> None:
    middle = _lift(data, state, one, state.control.removed)
    end = _lift(data, state, two, middle)
    _lay(data, state, two[0], state.control.removed, middle)
    _lay(data, state, one[0], middle, end)


@inner
def _best_second_cut(
    data: SubproblemArrays, state: AnnealingState, here: int, there: int, allowance: float
) -> tuple[Stretch, Stretch, bool]:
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
def exchange(data: SubproblemArrays, state: AnnealingState, allowance: float) -> bool:
    """Make a swap that links a random task to a near one, if one seems within `allowance`."""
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
        # A route's way out or way home passes many tasks that are near none of its own.
        other = state.members[below(control, len(state.members))]
        depot = depot_visit(data, state.visits[other].route)
        there = depot if uniform(control) < 0.5 else state.visits[depot].prev
    if here == there:
        return False
    one, two, promising = _best_second_cut(data, state, here, there, allowance)
    if promising:
        _swap(data, state, one, two)
    return promising


@inner
def hand_over(data: SubproblemArrays, state: AnnealingState) -> bool:
    """Give a route, or its tail, to a truck of a random kind.

    If none of that kind is free, a route of that kind takes over this one's truck.
    """
    control = state.control
    task = state.members[below(control, len(state.members))]
    index = state.visits[task].route
    depot, old_type = depot_visit(data, index), state.routes[index].vehicle_type
    vehicle_type, last = below(control, len(data.vehicle_types)), state.visits[depot].prev
    if excess_from(data, state, vehicle_type, 1) == 0 and uniform(control) < 0.5:
        empty = open_route(data, state, vehicle_type)
        _swap(data, state, (state.visits[task].prev, last), (empty, empty))
        return True
    if vehicle_type == old_type:
        return False
    count = _lift(data, state, (depot, last), control.removed)
    if excess_from(data, state, vehicle_type, 1) == 0:
        _lay(data, state, open_route(data, state, vehicle_type), control.removed, count)
        return True
    offset = below(control, control.slots)
    for slot in range(control.slots):
        other = (slot + offset) % control.slots
        if state.routes[other].task_count and state.routes[other].vehicle_type == vehicle_type:
            rival = depot_visit(data, other)
            end = _lift(data, state, (rival, state.visits[rival].prev), count)
            _lay(data, state, rival, control.removed, count)
            _lay(data, state, depot, count, end)
            return True
    return False


@inner
def reverse(data: SubproblemArrays, state: AnnealingState, allowance: float) -> bool:
    """Drive the stretch between two near tasks of one route, or a whole route, backwards."""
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
    for entry in range(_lift(data, state, (before, last), control.removed)):
        orientation = state.indexes[0, entry]
        put_after(
            data, state, orientation ^ (data.tasks[orientation >> 1].orientation_count - 1), before
        )
    return True
