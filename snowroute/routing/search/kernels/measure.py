"""Timing a route from the tables, which replaces the running estimates of its totals."""

from snowroute.routing.jit import arrival_time, inline, inner
from snowroute.routing.model.problem import TOLERANCE, Records
from snowroute.routing.search.kernels.linked_routes import depot_visit, set_width
from snowroute.routing.search.kernels.records import Area, State
from snowroute.routing.search.kernels.reloads import place_reloads

_INSTANT = 1e-9


@inner
def _through_periods(area: Area, state: State, clock: float) -> float:
    """The end of a job whose seconds at each period's speeds stand in the scratch row."""
    rates = state.numbers[2, : len(area.periods)]
    for period in range(len(rates)):
        rates[period] = 1.0 / max(rates[period], _INSTANT)
    return arrival_time(clock, 1.0, rates, area.rules.period)


@inline
def _period_at(area: Area, clock: float, period: int) -> int:
    while clock >= area.periods[period].end:
        period += 1
    return period


@inline
def _deadhead(
    area: Area, state: State, layer: int, trip: tuple[int, int], clock: float, period: int
) -> float:
    now = area.periods[period]
    arrival = clock + area.table[layer + now.level, trip[0], trip[1]] * now.stretch
    if arrival <= now.end:
        return arrival
    for index in range(len(area.periods)):
        then = area.periods[index]
        state.numbers[2, index] = area.table[layer + then.level, trip[0], trip[1]] * then.stretch
    return _through_periods(area, state, clock)


@inline
def _serve(area: Area, state: State, way: int, clock: float, period: int) -> float:
    end = clock + area.service[way, period]
    if end <= area.periods[period].end:
        return end
    for index in range(len(area.periods)):
        state.numbers[2, index] = area.service[way, index]
    return _through_periods(area, state, clock)


@inline
def time_to_spare(state: State, task: Records, start: float, end: float) -> float:
    due = min(task.due, state.deadlines[task.rank]) - state.control.margin
    return min(task.latest - state.control.margin - start, due - end)


@inner
def _via_reload(area: Area, state: State, route: Records, here: int, clock: float) -> float:
    visit, site = state.visits[here], state.visits[here].reload
    entry = state.visits[visit.next].entry
    if area.rules.tolls:
        tolls = area.tolls[route.layer]
        route.toll += tolls[visit.exit, site] + tolls[site, entry] - tolls[visit.exit, entry]
    clock = _deadhead(
        area, state, route.layer, (visit.exit, site), clock, _period_at(area, clock, 0)
    )
    clock += area.reload_seconds[site]
    return _deadhead(area, state, route.layer, (site, entry), clock, _period_at(area, clock, 0))


@inner
def _walk(area: Area, state: State, index: int, depart: float, reloading: bool) -> None:
    """Drive the route from `depart`, leaving a mark at each visit."""
    route, depot, rules = state.routes[index], depot_visit(area, index), area.rules
    clock, period = depart, _period_at(area, depart, 0)
    worked = loaded = 0.0
    here, position = depot, 0
    while True:
        visit, mark = state.visits[here], state.marks[here]
        mark.position, mark.clock, mark.worked, mark.loaded = position, clock, worked, loaded
        route.period, visit.gain = period, area.periods[period].gain
        following = state.visits[visit.next]
        worked += visit.gap * visit.gain
        if not reloading:
            visit.reload = -1
        if visit.reload >= 0:
            clock = _via_reload(area, state, route, here, clock)
        elif rules.steady:
            clock += visit.gap
        elif visit.gap > 0:
            trip = (visit.exit, following.entry)
            clock = _deadhead(area, state, route.layer, trip, clock, period)
        here, position = visit.next, position + 1
        if here == depot:
            break
        task = area.tasks[here]
        start = max(clock, task.earliest)
        period = _period_at(area, start, period)
        end = _serve(area, state, following.way, start, period)
        if rules.timed:
            mark.idle, mark.slack = start - clock, time_to_spare(state, task, start, end)
        clock, period = end, _period_at(area, end, period)
        worked += area.service[following.way, 0]
        loaded += task.load
    route.seconds, route.load = clock - depart, loaded
    route.pace = area.periods[route.period].pace


@inner
def _gather_slack(area: Area, state: State, index: int) -> float:
    """Turn each mark's slack and waiting into those of the rest of the route; return lateness."""
    depot = depot_visit(area, index)
    here, late = state.visits[depot].prev, 0.0
    slack, idle = float("inf"), 0.0
    state.marks[here].slack, state.marks[here].idle = slack, idle
    while here != depot:
        here = state.visits[here].prev
        mark = state.marks[here]
        late = max(late, -mark.slack)
        slack, idle = min(slack, mark.slack) + mark.idle, idle + mark.idle
        mark.slack, mark.idle = slack, idle
    return late


@inner
def _count_extras(area: Area, state: State, index: int) -> None:
    """Set the route's tolls, width and broken bundles."""
    route, depot = state.routes[index], depot_visit(area, index)
    here, width = depot, 0
    route.toll, route.parted = 0.0, 0
    for _ in range(route.size + 1):
        visit = state.visits[here]
        if area.rules.tolls:
            route.toll += area.tolls[route.layer, visit.exit, state.visits[visit.next].entry]
        if here != depot:
            route.toll += area.ways[visit.way].toll
            width = max(width, area.tasks[here].width)
            mate_route = state.visits[area.tasks[here].mate].route
            route.parted += mate_route >= 0 and mate_route != index
        here = visit.next
    set_width(area, state, route, width)


@inner
def measure(area: Area, state: State, index: int) -> None:
    route, rules = state.routes[index], area.rules
    if route.size == 0:
        route.parted = 0
        return
    if rules.tolls or rules.echelon or rules.bundles:
        _count_extras(area, state, index)
    reloading = rules.reloads and route.load > route.capacity + TOLERANCE / 2
    if reloading:
        place_reloads(area, state, index)
    _walk(area, state, index, 0.0, reloading)
    if not rules.timed:
        return
    route.late = _gather_slack(area, state, index)
    start = state.marks[depot_visit(area, index)]
    delay = max(min(start.idle, start.slack), 0.0)
    if rules.steady or delay == 0:
        route.seconds -= delay
    else:
        toll = route.toll
        _walk(area, state, index, delay, reloading)
        _gather_slack(area, state, index)
        route.toll = toll


@inner
def measure_changed(area: Area, state: State) -> None:
    for entry in range(state.control.routes_saved):
        measure(area, state, state.journal.route_ids[entry])
