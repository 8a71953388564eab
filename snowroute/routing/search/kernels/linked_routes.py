"""Changing routes, with running estimates of their totals, and taking a change back."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import Records
from snowroute.routing.search.kernels.records import Area, State


@inline
def depot_visit(area: Area, route: int) -> int:
    return len(area.tasks) + route


@inline
def begin_step(state: State) -> None:
    control = state.control
    control.step += 1
    control.visits_saved = control.routes_saved = control.removed = 0


@inline
def edit_visit(state: State, index: int) -> Records:
    control, journal = state.control, state.journal
    if journal.visit_stamps[index] != control.step:
        journal.visit_stamps[index] = control.step
        journal.visit_ids[control.visits_saved] = index
        journal.visits[control.visits_saved] = state.visits[index]
        control.visits_saved += 1
    return state.visits[index]


@inline
def edit_route(state: State, index: int) -> Records:
    control, journal = state.control, state.journal
    if journal.route_stamps[index] != control.step:
        journal.route_stamps[index] = control.step
        journal.route_ids[control.routes_saved] = index
        journal.routes[control.routes_saved] = state.routes[index]
        control.routes_saved += 1
    return state.routes[index]


@inline
def excess_from(area: Area, state: State, kind: int, trucks: int) -> float:
    """By how much more the quotas would be exceeded with further trucks of a kind."""
    excess = 0.0
    for column in range(area.kind_quotas.shape[1]):
        index = area.kind_quotas[kind, column]
        if index >= 0:
            over = state.quotas[index].used - state.quotas[index].limit
            excess += max(over + trucks, 0.0) - max(over, 0.0)
    return excess


@inline
def set_width(area: Area, state: State, route: Records, width: int) -> None:
    change = width - route.width
    if change:
        state.control.excess += excess_from(area, state, route.kind, change)
        for column in range(area.kind_quotas.shape[1]):
            index = area.kind_quotas[route.kind, column]
            if index >= 0:
                state.quotas[index].used += change
        route.width = width


@inline
def fee(area: Area, state: State, task: int, route: int, kind: int) -> float:
    """What a task costs on a route apart from driving: its fee, and its bonds with other routes."""
    record = area.tasks[task]
    total = area.fees[record.group, kind] * record.size + record.bond
    for index in range(area.bond_first[task], area.bond_first[task + 1]):
        bond = area.bonds[index]
        if state.visits[bond.task].route == route:
            total -= bond.cost
    return total


@inline
def reload_guess(area: Area, route: Records, load: float) -> float:
    """The time that the route would gain or lose in reloads with `load` more."""
    if not area.rules.reloads:
        return 0.0
    trips = int((route.load + load) / route.capacity) - int(route.load / route.capacity)
    return trips * area.rules.reload_guess


@inner
def take_out(area: Area, state: State, task: int) -> None:
    visit = edit_visit(state, task)
    route = edit_route(state, visit.route)
    before, after = edit_visit(state, visit.prev), edit_visit(state, visit.next)
    gap = area.table[route.layer, before.exit, after.entry] if route.size > 1 else 0.0
    travel = (gap - before.gap - visit.gap) * before.gain * route.pace
    load = area.tasks[task].load
    route.seconds += travel - area.service[visit.way, route.period]
    route.seconds += reload_guess(area, route, -load)
    route.load -= load
    route.fee -= fee(area, state, task, visit.route, route.kind)
    route.size -= 1
    before.next, before.gap, after.prev = visit.next, gap, visit.prev
    visit.route = -1
    if route.size == 0:
        set_width(area, state, route, route.size)
        route.seconds = route.load = route.fee = route.toll = route.late = 0.0


@inner
def put_after(area: Area, state: State, way: int, previous: int) -> None:
    task = way >> 1
    visit, before = edit_visit(state, task), edit_visit(state, previous)
    route, after = edit_route(state, before.route), edit_visit(state, before.next)
    visit.way, visit.entry, visit.exit = way, area.ways[way].entry, area.ways[way].exit
    visit.gap, visit.gain = area.table[route.layer, visit.exit, after.entry], before.gain
    gap = area.table[route.layer, before.exit, visit.entry]
    travel = (float(gap) + visit.gap - before.gap) * before.gain * route.pace
    load = area.tasks[task].load
    route.seconds += travel + area.service[way, route.period] + reload_guess(area, route, load)
    route.load += load
    route.fee += fee(area, state, task, before.route, route.kind)
    route.size += 1
    visit.prev, visit.next, visit.route = previous, before.next, before.route
    before.next, before.gap, after.prev = task, gap, task
    set_width(area, state, route, max(route.width, area.tasks[task].width))


@inner
def open_route(area: Area, state: State, kind: int) -> int:
    """Make an empty route ready for a kind of truck, and return its depot visit."""
    index = 0
    while state.routes[index].size:
        index += 1
    state.control.slots = max(state.control.slots, index + 1)
    route, record = edit_route(state, index), area.kinds[kind]
    route.kind, route.layer, route.period, route.pace = kind, record.layer, 0, 1.0
    route.capacity, route.rate = record.capacity, record.rate
    depot = depot_visit(area, index)
    visit, mark = edit_visit(state, depot), state.marks[depot]
    visit.entry = visit.exit = record.site
    visit.next, visit.prev, visit.route, visit.gap, visit.gain = depot, depot, index, 0.0, 1.0
    mark.clock, mark.idle, mark.slack = 0.0, 0.0, float("inf")
    return depot


@inline
def is_unchanged(state: State) -> bool:
    journal = state.journal
    for entry in range(state.control.visits_saved):
        old, new = journal.visits[entry], state.visits[journal.visit_ids[entry]]
        if old.next != new.next or old.way != new.way or old.entry != new.entry:
            return False
    for entry in range(state.control.routes_saved):
        if journal.routes[entry].kind != state.routes[journal.route_ids[entry]].kind:
            return False
    return True


@inner
def undo(area: Area, state: State) -> None:
    journal = state.journal
    for entry in range(state.control.visits_saved):
        state.visits[journal.visit_ids[entry]] = journal.visits[entry]
    for entry in range(state.control.routes_saved):
        index, old = journal.route_ids[entry], journal.routes[entry]
        route = state.routes[index]
        if route.kind != old.kind:
            set_width(area, state, route, 0)
            route.kind = old.kind
        set_width(area, state, route, old.width)
        state.routes[index] = old
