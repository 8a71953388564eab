"""Changing routes, with running estimates of their totals, and taking a change back."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import FORBIDDEN
from snowroute.routing.search.kernels.records import (
    AnnealingState,
    RouteTotals,
    SubproblemArrays,
    Visit,
)

# Dearer than trucks over a quota: a plan with too many trucks at least shows what is lacking.
_FORBIDDEN_ASSIGNMENT = 100 * FORBIDDEN


@inline
def depot_visit(data: SubproblemArrays, route: int) -> int:
    return len(data.tasks) + route


@inline
def begin_step(state: AnnealingState) -> None:
    control = state.control
    control.step += 1
    control.visits_saved = control.routes_saved = control.removed = 0


@inline
def edit_visit(state: AnnealingState, index: int) -> Visit:
    control, journal = state.control, state.journal
    if journal.visit_stamps[index] != control.step:
        journal.visit_stamps[index] = control.step
        journal.visit_ids[control.visits_saved] = index
        journal.visits[control.visits_saved] = state.visits[index]
        control.visits_saved += 1
    return state.visits[index]


@inline
def edit_route(state: AnnealingState, index: int) -> RouteTotals:
    control, journal = state.control, state.journal
    if journal.route_stamps[index] != control.step:
        journal.route_stamps[index] = control.step
        journal.route_ids[control.routes_saved] = index
        journal.routes[control.routes_saved] = state.routes[index]
        control.routes_saved += 1
    return state.routes[index]


@inline
def excess_from(
    data: SubproblemArrays, state: AnnealingState, vehicle_type: int, trucks: int
) -> float:
    """By how much more the quotas would be exceeded with further trucks of a kind."""
    excess = 0.0
    for column in range(data.type_quotas.shape[1]):
        index = data.type_quotas[vehicle_type, column]
        if index >= 0:
            over = state.quotas[index].used - state.quotas[index].limit
            excess += max(over + trucks, 0.0) - max(over, 0.0)
    return excess


@inline
def set_trucks_abreast(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, trucks_abreast: int
) -> None:
    change = trucks_abreast - route.trucks_abreast
    if change:
        state.control.excess += excess_from(data, state, route.vehicle_type, change)
        for column in range(data.type_quotas.shape[1]):
            index = data.type_quotas[route.vehicle_type, column]
            if index >= 0:
                state.quotas[index].used += change
        route.trucks_abreast = trucks_abreast


@inline
def vehicle_type_cost(data: SubproblemArrays, task: int, vehicle_type: int) -> float:
    """What it costs to give a task to a vehicle type. What is forbidden is so at any weight."""
    record = data.tasks[task]
    cost = data.assignment_costs[record.assignment_row, vehicle_type]
    return _FORBIDDEN_ASSIGNMENT if cost >= FORBIDDEN else cost * record.assignment_weight


@inline
def assignment_cost(
    data: SubproblemArrays, state: AnnealingState, task: int, route: int, vehicle_type: int
) -> float:
    """What a task costs on a route apart from driving: its fee, and its bonds with other routes."""
    total = vehicle_type_cost(data, task, vehicle_type) + data.tasks[task].split_penalty
    for index in range(data.first_split_penalty[task], data.first_split_penalty[task + 1]):
        split_penalty = data.split_penalties[index]
        if state.visits[split_penalty.task].route == route:
            total -= split_penalty.cost
    return total


@inline
def reload_guess(data: SubproblemArrays, route: RouteTotals, load: float) -> float:
    """The time that the route would gain or lose in reloads with `load` more."""
    if not data.rules.reloads:
        return 0.0
    trips = int((route.load + load) / route.capacity) - int(route.load / route.capacity)
    return trips * data.rules.reload_guess


@inner
def take_out(data: SubproblemArrays, state: AnnealingState, task: int) -> None:
    visit = edit_visit(state, task)
    route = edit_route(state, visit.route)
    before, after = edit_visit(state, visit.prev), edit_visit(state, visit.next)
    gap = data.matrix[route.profile, before.exit, after.entry] if route.task_count > 1 else 0.0
    travel = (gap - before.gap - visit.gap) * before.gain * route.pace
    load = data.tasks[task].load
    route.seconds += travel - data.service[visit.orientation, route.period]
    route.seconds += reload_guess(data, route, -load)
    route.load -= load
    route.assignment_cost -= assignment_cost(data, state, task, visit.route, route.vehicle_type)
    route.task_count -= 1
    before.next, before.gap, after.prev = visit.next, gap, visit.prev
    visit.route = -1
    if route.task_count == 0:
        set_trucks_abreast(data, state, route, route.task_count)
        route.seconds = route.load = route.assignment_cost = route.distance_cost = route.late = 0.0


@inner
def put_after(
    data: SubproblemArrays, state: AnnealingState, orientation: int, previous: int
) -> None:
    task = orientation >> 1
    visit, before = edit_visit(state, task), edit_visit(state, previous)
    route, after = edit_route(state, before.route), edit_visit(state, before.next)
    visit.orientation, visit.entry, visit.exit = (
        orientation,
        data.orientations[orientation].entry,
        data.orientations[orientation].exit,
    )
    visit.gap, visit.gain = data.matrix[route.profile, visit.exit, after.entry], before.gain
    gap = data.matrix[route.profile, before.exit, visit.entry]
    travel = (float(gap) + visit.gap - before.gap) * before.gain * route.pace
    load = data.tasks[task].load
    route.seconds += (
        travel + data.service[orientation, route.period] + reload_guess(data, route, load)
    )
    route.load += load
    route.assignment_cost += assignment_cost(data, state, task, before.route, route.vehicle_type)
    route.task_count += 1
    visit.prev, visit.next, visit.route = previous, before.next, before.route
    before.next, before.gap, after.prev = task, gap, task
    set_trucks_abreast(
        data, state, route, max(route.trucks_abreast, data.tasks[task].trucks_abreast)
    )


@inner
def open_route(data: SubproblemArrays, state: AnnealingState, vehicle_type: int) -> int:
    """Make an empty route ready for a kind of truck, and return its depot visit."""
    index = 0
    while state.routes[index].task_count:
        index += 1
    state.control.slots = max(state.control.slots, index + 1)
    route, record = edit_route(state, index), data.vehicle_types[vehicle_type]
    route.vehicle_type, route.profile, route.period, route.pace = (
        vehicle_type,
        record.profile,
        0,
        1.0,
    )
    route.capacity, route.rate = record.capacity, record.rate
    depot = depot_visit(data, index)
    visit, prefix = edit_visit(state, depot), state.prefixes[depot]
    visit.entry = visit.exit = record.site
    visit.next, visit.prev, visit.route, visit.gap, visit.gain = depot, depot, index, 0.0, 1.0
    prefix.clock, prefix.idle, prefix.slack = 0.0, 0.0, float("inf")
    return depot


@inline
def is_unchanged(state: AnnealingState) -> bool:
    journal = state.journal
    for entry in range(state.control.visits_saved):
        old, new = journal.visits[entry], state.visits[journal.visit_ids[entry]]
        if old.next != new.next or old.orientation != new.orientation or old.entry != new.entry:
            return False
    for entry in range(state.control.routes_saved):
        if (
            journal.routes[entry].vehicle_type
            != state.routes[journal.route_ids[entry]].vehicle_type
        ):
            return False
    return True


@inner
def undo(data: SubproblemArrays, state: AnnealingState) -> None:
    journal = state.journal
    for entry in range(state.control.visits_saved):
        state.visits[journal.visit_ids[entry]] = journal.visits[entry]
    for entry in range(state.control.routes_saved):
        index, old = journal.route_ids[entry], journal.routes[entry]
        route = state.routes[index]
        if route.vehicle_type != old.vehicle_type:
            set_trucks_abreast(data, state, route, 0)
            route.vehicle_type = old.vehicle_type
        set_trucks_abreast(data, state, route, old.trucks_abreast)
        state.routes[index] = old
