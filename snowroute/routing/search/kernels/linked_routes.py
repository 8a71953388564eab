"""Routes as circular linked lists of visits: changing them, and taking a change back.

Each change updates running estimates of the route's totals in constant time, and first saves what
it overwrites in the `Journal`.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.clock import period_at
from snowroute.routing.search.kernels.records import (
    AnnealingState,
    RouteTotals,
    SubproblemArrays,
    Visit,
    depot_visit,
)
from snowroute.routing.search.kernels.rules.assignment_costs import vehicle_type_cost
from snowroute.routing.search.kernels.rules.echelon import set_trucks_abreast
from snowroute.routing.search.kernels.rules.gap_penalties import detour_penalty
from snowroute.routing.search.kernels.rules.salt import added_reload_seconds
from snowroute.routing.search.kernels.rules.split_penalties import split_cost


@inline
def begin_step(state: AnnealingState) -> None:
    """Start a step, with an empty journal and no removed tasks."""
    control = state.control
    control.step += 1
    control.visits_saved = control.routes_saved = control.removed = 0


@inline
def edit_visit(state: AnnealingState, index: int) -> Visit:
    """A visit that may now be changed, having been saved in the journal."""
    control, journal = state.control, state.journal
    if journal.visit_stamps[index] != control.step:
        journal.visit_stamps[index] = control.step
        journal.visit_ids[control.visits_saved] = index
        journal.visits[control.visits_saved] = state.visits[index]
        control.visits_saved += 1
    return state.visits[index]


@inline
def edit_route(state: AnnealingState, index: int) -> RouteTotals:
    """A route's totals that may now be changed, having been saved in the journal."""
    control, journal = state.control, state.journal
    if journal.route_stamps[index] != control.step:
        journal.route_stamps[index] = control.step
        journal.route_ids[control.routes_saved] = index
        journal.routes[control.routes_saved] = state.routes[index]
        control.routes_saved += 1
    return state.routes[index]


@inline
def assignment_cost(
    data: SubproblemArrays, state: AnnealingState, task: int, route: int, vehicle_type: int
) -> float:
    """What a task costs on the route with this index, wherever in the route it stands."""
    return vehicle_type_cost(data, task, vehicle_type) + split_cost(data, state, task, route)


@inner
def take_out(data: SubproblemArrays, state: AnnealingState, task: int) -> None:
    """Unlink a task from its route. A route that loses its last task frees its trucks."""
    visit = edit_visit(state, task)
    route = edit_route(state, visit.route)
    before, after = edit_visit(state, visit.prev), edit_visit(state, visit.next)
    gap = data.matrix[route.profile, before.exit, after.entry] if route.task_count > 1 else 0.0
    travel = (gap - before.gap - visit.gap) * before.gain * route.pace
    load = data.tasks[task].load
    route.seconds += travel - data.service[visit.orientation, route.period]
    route.seconds += added_reload_seconds(data, route, -load)
    route.load -= load
    stop = (visit.entry, visit.exit)
    route.gap_penalty -= detour_penalty(data, route, before.exit, stop, after.entry)
    route.assignment_cost -= assignment_cost(data, state, task, visit.route, route.vehicle_type)
    route.task_count -= 1
    before.next, before.gap, after.prev = visit.next, gap, visit.prev
    visit.route = -1
    if route.task_count == 0:
        set_trucks_abreast(data, state, route, route.task_count)
        route.seconds = route.load = route.assignment_cost = route.distance_cost = route.late = 0.0
        route.gap_penalty = route.reload_penalty = 0.0


@inner
def put_after(
    data: SubproblemArrays, state: AnnealingState, orientation: int, previous: int
) -> None:
    """Link a task into a route, in the given orientation, after the visit `previous`."""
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
        travel + data.service[orientation, route.period] + added_reload_seconds(data, route, load)
    )
    route.load += load
    stop = (visit.entry, visit.exit)
    route.gap_penalty += detour_penalty(data, route, before.exit, stop, after.entry)
    route.assignment_cost += assignment_cost(data, state, task, before.route, route.vehicle_type)
    route.task_count += 1
    visit.prev, visit.next, visit.route = previous, before.next, before.route
    before.next, before.gap, after.prev = task, gap, task
    set_trucks_abreast(
        data, state, route, max(route.trucks_abreast, data.tasks[task].trucks_abreast)
    )


@inner
def open_route(data: SubproblemArrays, state: AnnealingState, vehicle_type: int) -> int:
    """Make a free slot an empty route of a vehicle type, and return its depot visit."""
    index = 0
    while state.routes[index].task_count:
        index += 1
    state.control.route_slots = max(state.control.route_slots, index + 1)
    route, record = edit_route(state, index), data.vehicle_types[vehicle_type]
    route.vehicle_type, route.profile = vehicle_type, record.profile
    route.period = period_at(data, record.ready, 0)
    route.pace = data.periods[route.period].pace
    route.seconds, route.missing = record.spent, record.missing
    route.access, route.capacity, route.rate = record.access, record.capacity, record.rate
    depot = depot_visit(data, index)
    visit, prefix = edit_visit(state, depot), state.prefixes[depot]
    visit.entry = visit.exit = record.site
    visit.next, visit.prev, visit.route, visit.gap, visit.gain = depot, depot, index, 0.0, 1.0
    prefix.clock, prefix.idle, prefix.slack = record.ready, 0.0, float("inf")
    return depot


@inline
def is_unchanged(state: AnnealingState) -> bool:
    """Whether the step in hand has put everything back where it was."""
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
    """Take back the step in hand. Prefixes are not saved: if it measured, measure again."""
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


@inline
def remove_for_reinsertion(data: SubproblemArrays, state: AnnealingState, task: int) -> None:
    """Take a task out, and list it in `AnnealingState.removed` for `recreate` to put back."""
    state.last_predecessors[task] = state.visits[task].prev
    take_out(data, state, task)
    state.removed[state.control.removed] = task
    state.control.removed += 1
