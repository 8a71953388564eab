"""Timing a route from the tables, which replaces the running estimates of its totals."""

from snowroute.routing.jit import arrival_time, inline, inner
from snowroute.routing.model.problem import TOLERANCE
from snowroute.routing.search.kernels.linked_routes import depot_visit, set_trucks_abreast
from snowroute.routing.search.kernels.records import (
    AnnealingState,
    LocalTask,
    RouteTotals,
    SubproblemArrays,
)
from snowroute.routing.search.kernels.reloads import place_reloads

_INSTANT = 1e-9


@inner
def _through_periods(data: SubproblemArrays, state: AnnealingState, clock: float) -> float:
    """The end of a job whose seconds at each period's speeds stand in the scratch row."""
    rates = state.numbers[2, : len(data.periods)]
    for period in range(len(rates)):
        rates[period] = 1.0 / max(rates[period], _INSTANT)
    return arrival_time(clock, 1.0, rates, data.rules.period)


@inline
def _period_at(data: SubproblemArrays, clock: float, period: int) -> int:
    while clock >= data.periods[period].end:
        period += 1
    return period


@inline
def _deadhead(
    data: SubproblemArrays,
    state: AnnealingState,
    profile: int,
    trip: tuple[int, int],
    clock: float,
    period: int,
) -> float:
    now = data.periods[period]
    arrival = clock + data.matrix[profile + now.speed_level, trip[0], trip[1]] * now.stretch
    if arrival <= now.end:
        return arrival
    for index in range(len(data.periods)):
        then = data.periods[index]
        state.numbers[2, index] = (
            data.matrix[profile + then.speed_level, trip[0], trip[1]] * then.stretch
        )
    return _through_periods(data, state, clock)


@inline
def _serve(
    data: SubproblemArrays, state: AnnealingState, orientation: int, clock: float, period: int
) -> float:
    end = clock + data.service[orientation, period]
    if end <= data.periods[period].end:
        return end
    for index in range(len(data.periods)):
        state.numbers[2, index] = data.service[orientation, index]
    return _through_periods(data, state, clock)


@inline
def time_to_spare(state: AnnealingState, task: LocalTask, start: float, end: float) -> float:
    due = min(task.due, state.deadlines[task.priority]) - state.control.margin
    return min(task.latest - state.control.margin - start, due - end)


@inner
def _via_reload(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, here: int, clock: float
) -> float:
    visit, site = state.visits[here], state.visits[here].reload
    entry = state.visits[visit.next].entry
    if data.rules.distance_costs:
        distance_costs = data.distance_costs[route.profile]
        route.distance_cost += (
            distance_costs[visit.exit, site]
            + distance_costs[site, entry]
            - distance_costs[visit.exit, entry]
        )
    clock = _deadhead(
        data, state, route.profile, (visit.exit, site), clock, _period_at(data, clock, 0)
    )
    clock += data.reload_seconds[site]
    return _deadhead(data, state, route.profile, (site, entry), clock, _period_at(data, clock, 0))


@inner
def _walk(
    data: SubproblemArrays, state: AnnealingState, index: int, depart: float, reloading: bool
) -> None:
    """Drive the route from `depart`, leaving a mark at each visit."""
    route, depot, rules = state.routes[index], depot_visit(data, index), data.rules
    clock, period = depart, _period_at(data, depart, 0)
    worked = loaded = 0.0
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
            clock = _via_reload(data, state, route, here, clock)
        elif rules.steady:
            clock += visit.gap
        elif visit.gap > 0:
            trip = (visit.exit, following.entry)
            clock = _deadhead(data, state, route.profile, trip, clock, period)
        here, position = visit.next, position + 1
        if here == depot:
            break
        task = data.tasks[here]
        start = max(clock, task.earliest)
        period = _period_at(data, start, period)
        end = _serve(data, state, following.orientation, start, period)
        if rules.timed:
            prefix.idle, prefix.slack = start - clock, time_to_spare(state, task, start, end)
        clock, period = end, _period_at(data, end, period)
        worked += data.service[following.orientation, 0]
        loaded += task.load
    route.seconds, route.load = clock - depart, loaded
    route.pace = data.periods[route.period].pace


@inner
def _gather_slack(data: SubproblemArrays, state: AnnealingState, index: int) -> float:
    """Turn each mark's slack and waiting into those of the rest of the route; return lateness."""
    depot = depot_visit(data, index)
    here, late = state.visits[depot].prev, 0.0
    slack, idle = float("inf"), 0.0
    state.prefixes[here].slack, state.prefixes[here].idle = slack, idle
    while here != depot:
        here = state.visits[here].prev
        prefix = state.prefixes[here]
        late = max(late, -prefix.slack)
        slack, idle = min(slack, prefix.slack) + prefix.idle, idle + prefix.idle
        prefix.slack, prefix.idle = slack, idle
    return late


@inner
def _count_extras(data: SubproblemArrays, state: AnnealingState, index: int) -> None:
    """Set the route's tolls, width and broken bundles."""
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
            mate_route = state.visits[data.tasks[here].mate].route
            route.parted += mate_route >= 0 and mate_route != index
        here = visit.next
    set_trucks_abreast(data, state, route, trucks_abreast)


@inner
def measure(data: SubproblemArrays, state: AnnealingState, index: int) -> None:
    route, rules = state.routes[index], data.rules
    if route.task_count == 0:
        route.parted = 0
        return
    if rules.distance_costs or rules.echelon or rules.same_route_groups:
        _count_extras(data, state, index)
    reloading = rules.reloads and route.load > route.capacity + TOLERANCE / 2
    if reloading:
        place_reloads(data, state, index)
    _walk(data, state, index, 0.0, reloading)
    if not rules.timed:
        return
    route.late = _gather_slack(data, state, index)
    start = state.prefixes[depot_visit(data, index)]
    delay = max(min(start.idle, start.slack), 0.0)
    if state.control.leave_early:
        delay = min(delay, max(route.seconds - state.control.max_seconds, 0.0))
    if delay == 0 or (rules.steady and not state.control.leave_early):
        route.seconds -= delay
    else:
        distance_cost = route.distance_cost
        _walk(data, state, index, delay, reloading)
        _gather_slack(data, state, index)
        route.distance_cost = distance_cost


@inner
def measure_changed(data: SubproblemArrays, state: AnnealingState) -> None:
    for entry in range(state.control.routes_saved):
        measure(data, state, state.journal.route_ids[entry])
