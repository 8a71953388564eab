"""The cheapest place for one task, by estimates that take constant time.

Each `_try_` function returns the better of what it finds and the `best` so far. `group_route` is
the route that the task's same-route group binds it to, or -1.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import FORBIDDEN
from snowroute.routing.search.kernels.linked_routes import assignment_cost, open_route, put_after
from snowroute.routing.search.kernels.records import (
    AFTER,
    BEFORE,
    LATE,
    OVERTIME,
    AnnealingState,
    Offer,
    SubproblemArrays,
    depot_visit,
)
from snowroute.routing.search.kernels.rng import uniform
from snowroute.routing.search.kernels.rules.assignment_costs import vehicle_type_cost
from snowroute.routing.search.kernels.rules.echelon import added_trucks_cost
from snowroute.routing.search.kernels.rules.gap_penalties import detour_penalty, penalty_cost
from snowroute.routing.search.kernels.rules.quotas import added_quota_excess
from snowroute.routing.search.kernels.rules.salt import added_reload_seconds, load_cost
from snowroute.routing.search.kernels.rules.same_route_groups import route_of_group
from snowroute.routing.search.kernels.rules.time_limit import overtime, time_cost
from snowroute.routing.search.kernels.rules.windows import (
    lateness,
    time_to_spare,
    timed_insertion_cost,
)
from snowroute.routing.search.kernels.true_clock import inserted_seconds, solo_seconds

_NEAREST = 8  # tasks on each side, beside which to try
_BLINK = 0.01  # the chance of overlooking a place

# The cost, the orientation, and the visit to follow; or, for a new route, -1 - its vehicle type.
Insertion = tuple[float, int, int]


@inline
def _offer(
    data: SubproblemArrays, state: AnnealingState, task: int, index: int, group_route: int
) -> Offer:
    """What the task would cost a route wherever it went, worked out once for each insertion."""
    offer = state.offers[index]
    if offer.stamp != state.control.offer:
        route, record = state.routes[index], data.tasks[task]
        offer.stamp, offer.seconds = (
            state.control.offer,
            added_reload_seconds(data, route, record.load),
        )
        offer.cost = load_cost(data, state, route, record.load)
        offer.cost += assignment_cost(data, state, task, index, route.vehicle_type)
        offer.cost += added_trucks_cost(data, state, route, task)
        if (group_route >= 0 and group_route != index) or record.load > route.capacity:
            offer.cost += FORBIDDEN
    return offer


@inline
def _try_gap(
    data: SubproblemArrays,
    state: AnnealingState,
    task: int,
    previous: int,
    group_route: int,
    best: Insertion,
) -> Insertion:
    """The gap after the visit `previous`, in each of the task's orientations."""
    before = state.visits[previous]
    offer = _offer(data, state, task, before.route, group_route)
    if offer.cost >= best[0]:
        return best
    route, entry = state.routes[before.route], state.visits[before.next].entry
    for orientation in range(2 * task, 2 * task + data.tasks[task].orientation_count):
        seconds_to = float(
            data.matrix[route.profile, before.exit, data.orientations[orientation].entry]
        )
        seconds_from = (
            float(data.matrix[route.profile, data.orientations[orientation].exit, entry])
            + offer.seconds
        )
        if data.rules.clock_matters:
            cost = offer.cost + timed_insertion_cost(
                data, state, orientation, previous, seconds_to, seconds_from
            )
        elif data.rules.follows_clock:
            most = (best[0] - offer.cost) / route.rate
            seconds = inserted_seconds(data, state, orientation, previous, most)
            cost = offer.cost + time_cost(state, route, seconds)
        else:
            travel = (seconds_to + seconds_from - before.gap) * before.gain * route.pace
            cost = offer.cost + time_cost(
                state, route, travel + data.service[orientation, route.period]
            )
        stop = (data.orientations[orientation].entry, data.orientations[orientation].exit)
        cost += penalty_cost(data, route, detour_penalty(data, route, before.exit, stop, entry))
        # Overlooking a good place now and then keeps the search from repeating itself.
        if cost < best[0] and (best[0] >= FORBIDDEN or uniform(state.control) >= _BLINK):
            best = (cost, orientation, previous)
    return best


@inner
def _try_near(
    data: SubproblemArrays, state: AnnealingState, task: int, group_route: int
) -> Insertion:
    """The gap that the task came from, and those beside its nearest tasks."""
    best, predecessor = (float("inf"), 0, 0), state.last_predecessors[task]
    if (
        predecessor >= 0
        and state.visits[predecessor].route >= 0
        and state.routes[state.visits[predecessor].route].task_count
    ):
        best = _try_gap(data, state, task, predecessor, group_route, best)
    for side in (BEFORE, AFTER):
        wanted = _NEAREST
        for nth in range(data.near.shape[2]):
            other = data.near[side, task, nth]
            visit = state.visits[other]
            if visit.route >= 0:
                previous = other if side == BEFORE else visit.prev
                best = _try_gap(data, state, task, previous, group_route, best)
                wanted -= 1
                if wanted == 0:
                    break
    return best


@inner
def _try_far(
    data: SubproblemArrays,
    state: AnnealingState,
    task: int,
    group_route: int,
    best: Insertion,
    every: bool,
) -> Insertion:
    """`every` deadhead, or else just each route's first and last, which may pass close by."""
    for index in range(state.control.route_slots):
        size = state.routes[index].task_count
        if size == 0 or _offer(data, state, task, index, group_route).cost >= best[0]:
            continue
        previous = depot_visit(data, index)
        for _ in range(size + 1 if every else 2):
            if state.visits[previous].gap > 0 or best[0] >= FORBIDDEN or data.rules.windows:
                best = _try_gap(data, state, task, previous, group_route, best)
            previous = state.visits[previous].prev
    return best


@inner
def _try_new_route(
    data: SubproblemArrays, state: AnnealingState, task: int, best: Insertion
) -> Insertion:
    """A route for the task alone, with each vehicle type."""
    record = data.tasks[task]
    for index in range(len(data.vehicle_types)):
        vehicle_type = data.vehicle_types[index]
        base = vehicle_type_cost(data, task, index) + record.split_penalty
        base += FORBIDDEN * added_quota_excess(data, state, index, record.trucks_abreast)
        base += FORBIDDEN * (record.load > vehicle_type.capacity)
        for orientation in range(2 * task, 2 * task + record.orientation_count):
            seconds_to = float(
                data.matrix[
                    vehicle_type.profile, vehicle_type.site, data.orientations[orientation].entry
                ]
            )
            home = float(
                data.matrix[
                    vehicle_type.profile, data.orientations[orientation].exit, vehicle_type.site
                ]
            )
            start = max(vehicle_type.ready + seconds_to, record.earliest)
            service = data.service[orientation, 0]
            seconds = vehicle_type.spent + seconds_to + service + home
            if vehicle_type.missing + record.load > vehicle_type.capacity:
                seconds += data.rules.typical_reload
            if data.rules.follows_clock:
                seconds = solo_seconds(data, index, orientation)
            late = lateness(state, -time_to_spare(state, record, start, start + service))
            cost = base + record.trucks_abreast * (vehicle_type.fixed + vehicle_type.rate * seconds)
            if data.rules.gap_penalties:
                penalties, ends = (
                    data.gap_penalties[vehicle_type.access],
                    data.orientations[orientation],
                )
                penalty = (
                    penalties[vehicle_type.site, ends.entry]
                    + penalties[ends.exit, vehicle_type.site]
                )
                cost += record.trucks_abreast * vehicle_type.per_second * penalty
            cost += state.penalties[OVERTIME].price * overtime(state, seconds)
            cost += state.penalties[LATE].price * late
            if cost < best[0]:
                best = (cost, orientation, -1 - index)
    return best


@inner
def insert(
    data: SubproblemArrays, state: AnnealingState, task: int, far: bool, everywhere: bool
) -> float:
    """Put a task where it costs least, and return the estimate of that cost.

    Places beside its nearest tasks are always tried. `far` adds each route's legs from and to its
    depot, and `everywhere` every deadhead.
    """
    state.control.offer += 1
    group_route = route_of_group(data, state, task) if data.rules.same_route_groups else -1
    best = _try_near(data, state, task, group_route)
    nowhere_near = best[0] >= FORBIDDEN
    if far or everywhere or nowhere_near:
        best = _try_far(data, state, task, group_route, best, everywhere or nowhere_near)
    if group_route < 0 and (best[0] > data.tasks[task].solo_cost or data.rules.follows_clock):
        best = _try_new_route(data, state, task, best)
    cost, orientation, previous = best
    if previous < 0:
        previous = open_route(data, state, -1 - previous)
    put_after(data, state, orientation, previous)
    return cost
