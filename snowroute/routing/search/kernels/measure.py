"""Timing a route from the travel matrix, which replaces the running estimates of its totals.

This is still an estimate of the true time, on which `RouteEvaluator` has the last word.
"""

from snowroute.routing.jit import inner
from snowroute.routing.search.kernels.clock import deadhead_end, period_at, service_end
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays, depot_visit
from snowroute.routing.search.kernels.rules.echelon import set_trucks_abreast
from snowroute.routing.search.kernels.rules.salt import (
    drive_via_reload,
    needs_reloads,
    place_reloads,
)
from snowroute.routing.search.kernels.rules.same_route_groups import is_parted
from snowroute.routing.search.kernels.rules.windows import (
    departure_delay,
    gather_slack,
    time_to_spare,
)


@inner
def _walk(
    data: SubproblemArrays, state: AnnealingState, index: int, depart: float, reloading: bool
) -> None:
    """Drive the route from `depart` seconds after it is ready, and fill in each `Prefix`."""
    route, depot, rules = state.routes[index], depot_visit(data, index), data.rules
    truck = data.vehicle_types[route.vehicle_type]
    depart += truck.ready
    clock, period = depart, period_at(data, depart, 0)
    worked = loaded = route.reload_penalty = 0.0
    here, position = depot, 0
    while True:
        visit, prefix = state.visits[here], state.prefixes[here]
        prefix.position, prefix.clock, prefix.worked, prefix.loaded = (
            position,
            clock,
            worked,
            loaded,
        )
        route.period, visit.gain = period, data.periods[period].gain
        following = state.visits[visit.next]
        worked += visit.gap * visit.gain
        if not reloading:
            visit.reload = -1
        if visit.reload >= 0:
            clock = drive_via_reload(data, state, route, here, clock)
        elif rules.steady:
            clock += visit.gap
        elif visit.gap > 0:
            trip = (visit.exit, following.entry)
            clock = deadhead_end(data, route, trip, clock, period)
        here, position = visit.next, position + 1
        if here == depot:
            break
        task = data.tasks[here]
        start = max(clock, task.earliest)
        period = period_at(data, start, period)
        end = service_end(data, following.orientation, start, period)
        if rules.clock_matters:
            prefix.idle, prefix.slack = start - clock, time_to_spare(state, task, start, end)
        clock, period = end, period_at(data, end, period)
        worked += data.service[following.orientation, 0]
        loaded += task.load
    route.seconds, route.load = truck.spent + clock - depart, loaded
    route.pace = data.periods[route.period].pace


@inner
def _count_untimed(data: SubproblemArrays, state: AnnealingState, index: int) -> None:
    """Set the route's distance cost, trucks abreast and parted tasks, in one walk for speed."""
    route, depot = state.routes[index], depot_visit(data, index)
    here, trucks_abreast = depot, 0
    route.distance_cost, route.parted = 0.0, 0
    for _ in range(route.task_count + 1):
        visit = state.visits[here]
        if data.rules.distance_costs:
            route.distance_cost += data.distance_costs[
                route.profile, visit.exit, state.visits[visit.next].entry
            ]
        if here != depot:
            route.distance_cost += data.orientations[visit.orientation].distance_cost
            trucks_abreast = max(trucks_abreast, data.tasks[here].trucks_abreast)
            route.parted += is_parted(data, state, here)
        here = visit.next
    set_trucks_abreast(data, state, route, trucks_abreast)


@inner
def measure(data: SubproblemArrays, state: AnnealingState, index: int) -> None:
    """Work out a route's totals, reloads, departure and prefixes from its visits."""
    route, rules = state.routes[index], data.rules
    if route.task_count == 0:
        route.parted = 0
        return
    if rules.distance_costs or rules.echelon or rules.same_route_groups:
        _count_untimed(data, state, index)
    reloading = needs_reloads(data, route)
    if reloading:
        place_reloads(data, state, index)
    _walk(data, state, index, 0.0, reloading)
    if not rules.clock_matters:
        return
    route.late = gather_slack(data, state, index)
    delay = departure_delay(data, state, index)
    if delay == 0 or (rules.steady and not state.control.leave_early):
        route.seconds -= delay
    else:
        # The second walk would count the reloads' detours again.
        distance_cost = route.distance_cost
        _walk(data, state, index, delay, reloading)
        gather_slack(data, state, index)
        route.distance_cost = distance_cost


@inner
def measure_changed(data: SubproblemArrays, state: AnnealingState) -> None:
    """Measure each route that the step in hand has touched."""
    for entry in range(state.control.routes_saved):
        measure(data, state, state.journal.route_ids[entry])
