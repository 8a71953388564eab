"""The cheapest place for one task, by estimates that take constant time."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import FORBIDDEN
from snowroute.routing.search.kernels.costs import lateness, load_cost, overtime, time_cost
from snowroute.routing.search.kernels.linked_routes import (
    assignment_cost,
    depot_visit,
    excess_from,
    open_route,
    put_after,
    reload_guess,
    vehicle_type_cost,
)
from snowroute.routing.search.kernels.measure import time_to_spare
from snowroute.routing.search.kernels.records import (
    AFTER,
    BEFORE,
    LATE,
    OVERTIME,
    AnnealingState,
    Offer,
    SubproblemArrays,
)
from snowroute.routing.search.kernels.rng import uniform

_NEAREST = 8  # on each side
_BLINK = 0.01

# The cost, the way, and the visit to follow; or -1 - kind for a new route.
Insertion = tuple[float, int, int]


@inner
def _route_of_group(data: SubproblemArrays, state: AnnealingState, task: int) -> int:
    """The route that holds others of the task's bundle, or -1."""
    mate = data.tasks[task].mate
    while mate != task and state.visits[mate].route < 0:
        mate = data.tasks[mate].mate
    return state.visits[mate].route


@inline
def _offer(
    data: SubproblemArrays, state: AnnealingState, task: int, index: int, bound_to: int
) -> Offer:
    offer = state.offers[index]
    if offer.stamp != state.control.offer:
        route, record = state.routes[index], data.tasks[task]
        offer.stamp, offer.seconds = state.control.offer, reload_guess(data, route, record.load)
        offer.cost = load_cost(data, state, route, record.load)
        offer.cost += assignment_cost(data, state, task, index, route.vehicle_type)
        wider = record.trucks_abreast - route.trucks_abreast
        if wider > 0:
            offer.cost += wider * (
                route.rate * route.seconds + data.vehicle_types[route.vehicle_type].fixed
            )
            offer.cost += FORBIDDEN * excess_from(data, state, route.vehicle_type, wider)
        if (bound_to >= 0 and bound_to != index) or record.load > route.capacity:
            offer.cost += FORBIDDEN
    return offer


@inline
def _timed_cost(
    data: SubproblemArrays,
    state: AnnealingState,
    orientation: int,
    previous: int,
    there: float,
    on: float,
) -> float:
    """The cost of the time and lateness that a task adds where windows or deadlines apply."""
    before, prefix, task = (
        state.visits[previous],
        state.prefixes[previous],
        data.tasks[orientation >> 1],
    )
    route = state.routes[before.route]
    scale = before.gain * route.pace
    arrival = prefix.clock + there
    start = max(arrival, task.earliest)
    period = min(int(start / data.rules.period), len(data.periods) - 1)
    end = start + data.service[orientation, period]
    push = end + on - before.gap - prefix.clock
    late = max(push - prefix.slack, -time_to_spare(state, task, start, end), route.late)
    seconds = (there + on - before.gap) * scale + data.service[orientation, route.period]
    if previous < len(data.tasks):
        seconds = max(seconds + start - arrival - prefix.idle, min(seconds, 0.0))
    elif data.rules.windows:
        # Leaving late spares the wait for this task, but not the wait after it.
        opening = data.tasks[before.next].earliest
        seconds += max(opening - on - (end - start) - task.latest, 0.0)
    extra_late = lateness(state, late) - lateness(state, route.late)
    return time_cost(state, route, seconds) + route.late_price * extra_late


@inline
def _try_gap(
    data: SubproblemArrays,
    state: AnnealingState,
    task: int,
    previous: int,
    bound_to: int,
    best: Insertion,
) -> Insertion:
    before = state.visits[previous]
    offer = _offer(data, state, task, before.route, bound_to)
    if offer.cost >= best[0]:
        return best
    route, entry = state.routes[before.route], state.visits[before.next].entry
    for orientation in range(2 * task, 2 * task + data.tasks[task].orientation_count):
        there = float(data.matrix[route.profile, before.exit, data.orientations[orientation].entry])
        on = (
            float(data.matrix[route.profile, data.orientations[orientation].exit, entry])
            + offer.seconds
        )
        if data.rules.timed:
            cost = offer.cost + _timed_cost(data, state, orientation, previous, there, on)
        else:
            travel = (there + on - before.gap) * before.gain * route.pace
            cost = offer.cost + time_cost(
                state, route, travel + data.service[orientation, route.period]
            )
        # Overlooking a good place now and then keeps the search from repeating itself.
        if cost < best[0] and (best[0] >= FORBIDDEN or uniform(state.control) >= _BLINK):
            best = (cost, orientation, previous)
    return best


@inner
def _try_near(data: SubproblemArrays, state: AnnealingState, task: int, bound_to: int) -> Insertion:
    """The hole that the task left, and the gaps beside its nearest tasks."""
    best, predecessor = (float("inf"), 0, 0), state.last_predecessors[task]
    if (
        predecessor >= 0
        and state.visits[predecessor].route >= 0
        and state.routes[state.visits[predecessor].route].task_count
    ):
        best = _try_gap(data, state, task, predecessor, bound_to, best)
    for side in (BEFORE, AFTER):
        wanted = _NEAREST
        for nth in range(data.near.shape[2]):
            other = data.near[side, task, nth]
            visit = state.visits[other]
            if visit.route >= 0:
                previous = other if side == BEFORE else visit.prev
                best = _try_gap(data, state, task, previous, bound_to, best)
                wanted -= 1
                if wanted == 0:
                    break
    return best


@inner
def _try_far(
    data: SubproblemArrays,
    state: AnnealingState,
    task: int,
    bound_to: int,
    best: Insertion,
    every: bool,
) -> Insertion:
    """Every deadhead, or else just each route's way out and way home, which may pass close by."""
    for index in range(state.control.slots):
        size = state.routes[index].task_count
        if size == 0 or _offer(data, state, task, index, bound_to).cost >= best[0]:
            continue
        previous = depot_visit(data, index)
        for _ in range(size + 1 if every else 2):
            if state.visits[previous].gap > 0 or best[0] >= FORBIDDEN or data.rules.windows:
                best = _try_gap(data, state, task, previous, bound_to, best)
            previous = state.visits[previous].prev
    return best


@inner
def _try_new_route(
    data: SubproblemArrays, state: AnnealingState, task: int, best: Insertion
) -> Insertion:
    record = data.tasks[task]
    for index in range(len(data.vehicle_types)):
        vehicle_type = data.vehicle_types[index]
        base = vehicle_type_cost(data, task, index) + record.split_penalty
        base += FORBIDDEN * excess_from(data, state, index, record.trucks_abreast)
        base += FORBIDDEN * (record.load > vehicle_type.capacity)
        for orientation in range(2 * task, 2 * task + record.orientation_count):
            there = float(
                data.matrix[
                    vehicle_type.profile, vehicle_type.site, data.orientations[orientation].entry
                ]
            )
            home = float(
                data.matrix[
                    vehicle_type.profile, data.orientations[orientation].exit, vehicle_type.site
                ]
            )
            start, service = max(there, record.earliest), data.service[orientation, 0]
            seconds = there + service + home
            late = lateness(state, -time_to_spare(state, record, start, start + service))
            cost = base + record.trucks_abreast * (vehicle_type.fixed + vehicle_type.rate * seconds)
            cost += state.penalties[OVERTIME].price * overtime(state, seconds)
            cost += state.penalties[LATE].price * late
            if cost < best[0]:
                best = (cost, orientation, -1 - index)
    return best


@inner
def insert(
    data: SubproblemArrays, state: AnnealingState, task: int, far: bool, everywhere: bool
) -> float:
    """Put a task where it costs least, and return the estimate of that cost."""
    state.control.offer += 1
    bound_to = _route_of_group(data, state, task) if data.rules.same_route_groups else -1
    best = _try_near(data, state, task, bound_to)
    lost = best[0] >= FORBIDDEN
    if far or everywhere or lost:
        best = _try_far(data, state, task, bound_to, best, everywhere or lost)
    if bound_to < 0 and best[0] > data.tasks[task].solo:
        best = _try_new_route(data, state, task, best)
    cost, orientation, previous = best
    if previous < 0:
        previous = open_route(data, state, -1 - previous)
    put_after(data, state, orientation, previous)
    return cost
