"""The cheapest place for one task, by estimates that take constant time."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import FORBIDDEN, Records
from snowroute.routing.search.kernels.costs import lateness, load_cost, overtime, time_cost
from snowroute.routing.search.kernels.linked_routes import (
    depot_visit,
    excess_from,
    fee,
    open_route,
    put_after,
    reload_guess,
)
from snowroute.routing.search.kernels.measure import time_to_spare
from snowroute.routing.search.kernels.records import AFTER, BEFORE, LATE, OVERTIME, Area, State
from snowroute.routing.search.kernels.rng import uniform

_NEAREST = 8  # on each side
_BLINK = 0.01

# The cost, the way, and the visit to follow; or -1 - kind for a new route.
Place = tuple[float, int, int]


@inner
def _bundle_route(area: Area, state: State, task: int) -> int:
    """The route that holds others of the task's bundle, or -1."""
    mate = area.tasks[task].mate
    while mate != task and state.visits[mate].route < 0:
        mate = area.tasks[mate].mate
    return state.visits[mate].route


@inline
def _offer(area: Area, state: State, task: int, index: int, bound_to: int) -> Records:
    offer = state.offers[index]
    if offer.stamp != state.control.offer:
        route, record = state.routes[index], area.tasks[task]
        offer.stamp, offer.seconds = state.control.offer, reload_guess(area, route, record.load)
        offer.cost = load_cost(area, state, route, record.load)
        offer.cost += fee(area, state, task, index, route.kind)
        wider = record.width - route.width
        if wider > 0:
            offer.cost += wider * (route.rate * route.seconds + area.kinds[route.kind].fixed)
            offer.cost += FORBIDDEN * excess_from(area, state, route.kind, wider)
        if (bound_to >= 0 and bound_to != index) or record.load > route.capacity:
            offer.cost += FORBIDDEN
    return offer


@inline
def _timed_cost(
    area: Area, state: State, way: int, previous: int, there: float, on: float
) -> float:
    """The cost of the time and lateness that a task adds where windows or deadlines apply."""
    before, mark, task = state.visits[previous], state.marks[previous], area.tasks[way >> 1]
    route = state.routes[before.route]
    scale = before.gain * route.pace
    arrival = mark.clock + there
    start = max(arrival, task.earliest)
    period = min(int(start / area.rules.period), len(area.periods) - 1)
    end = start + area.service[way, period]
    push = end + on - before.gap - mark.clock
    late = max(push - mark.slack, -time_to_spare(state, task, start, end), route.late)
    seconds = (there + on - before.gap) * scale + area.service[way, route.period]
    if previous < len(area.tasks):
        seconds = max(seconds + start - arrival - mark.idle, min(seconds, 0.0))
    elif area.rules.windows:
        # Leaving late spares the wait for this task, but not the wait after it.
        opening = area.tasks[before.next].earliest
        seconds += max(opening - on - (end - start) - task.latest, 0.0)
    extra_late = lateness(state, late) - lateness(state, route.late)
    return time_cost(state, route, seconds) + route.late_price * extra_late


@inline
def _try_gap(
    area: Area, state: State, task: int, previous: int, bound_to: int, best: Place
) -> Place:
    before = state.visits[previous]
    offer = _offer(area, state, task, before.route, bound_to)
    if offer.cost >= best[0]:
        return best
    route, entry = state.routes[before.route], state.visits[before.next].entry
    for way in range(2 * task, 2 * task + area.tasks[task].ways):
        there = float(area.table[route.layer, before.exit, area.ways[way].entry])
        on = float(area.table[route.layer, area.ways[way].exit, entry]) + offer.seconds
        if area.rules.timed:
            cost = offer.cost + _timed_cost(area, state, way, previous, there, on)
        else:
            travel = (there + on - before.gap) * before.gain * route.pace
            cost = offer.cost + time_cost(state, route, travel + area.service[way, route.period])
        # Overlooking a good place now and then keeps the search from repeating itself.
        if cost < best[0] and (best[0] >= FORBIDDEN or uniform(state.control) >= _BLINK):
            best = (cost, way, previous)
    return best


@inner
def _try_near(area: Area, state: State, task: int, bound_to: int) -> Place:
    """The hole that the task left, and the gaps beside its nearest tasks."""
    best, hole = (float("inf"), 0, 0), state.holes[task]
    if hole >= 0 and state.visits[hole].route >= 0 and state.routes[state.visits[hole].route].size:
        best = _try_gap(area, state, task, hole, bound_to, best)
    for side in (BEFORE, AFTER):
        wanted = _NEAREST
        for rank in range(area.near.shape[2]):
            other = area.near[side, task, rank]
            visit = state.visits[other]
            if visit.route >= 0:
                previous = other if side == BEFORE else visit.prev
                best = _try_gap(area, state, task, previous, bound_to, best)
                wanted -= 1
                if wanted == 0:
                    break
    return best


@inner
def _try_far(area: Area, state: State, task: int, bound_to: int, best: Place, every: bool) -> Place:
    """Every deadhead, or else just each route's way out and way home, which may pass close by."""
    for index in range(state.control.slots):
        size = state.routes[index].size
        if size == 0 or _offer(area, state, task, index, bound_to).cost >= best[0]:
            continue
        previous = depot_visit(area, index)
        for _ in range(size + 1 if every else 2):
            if state.visits[previous].gap > 0 or best[0] >= FORBIDDEN or area.rules.windows:
                best = _try_gap(area, state, task, previous, bound_to, best)
            previous = state.visits[previous].prev
    return best


@inner
def _try_new_route(area: Area, state: State, task: int, best: Place) -> Place:
    record = area.tasks[task]
    for index in range(len(area.kinds)):
        kind = area.kinds[index]
        base = area.fees[record.group, index] * record.size + record.bond
        base += FORBIDDEN * excess_from(area, state, index, record.width)
        base += FORBIDDEN * (record.load > kind.capacity)
        for way in range(2 * task, 2 * task + record.ways):
            there = float(area.table[kind.layer, kind.site, area.ways[way].entry])
            home = float(area.table[kind.layer, area.ways[way].exit, kind.site])
            start, service = max(there, record.earliest), area.service[way, 0]
            seconds = there + service + home
            late = lateness(state, -time_to_spare(state, record, start, start + service))
            cost = base + record.width * (kind.fixed + kind.rate * seconds)
            cost += state.penalties[OVERTIME].price * overtime(state, seconds)
            cost += state.penalties[LATE].price * late
            if cost < best[0]:
                best = (cost, way, -1 - index)
    return best


@inner
def insert(area: Area, state: State, task: int, far: bool, everywhere: bool) -> float:
    """Put a task where it costs least, and return the estimate of that cost."""
    state.control.offer += 1
    bound_to = _bundle_route(area, state, task) if area.rules.bundles else -1
    best = _try_near(area, state, task, bound_to)
    lost = best[0] >= FORBIDDEN
    if far or everywhere or lost:
        best = _try_far(area, state, task, bound_to, best, everywhere or lost)
    if bound_to < 0 and best[0] > area.tasks[task].solo:
        best = _try_new_route(area, state, task, best)
    cost, way, previous = best
    if previous < 0:
        previous = open_route(area, state, -1 - previous)
    put_after(area, state, way, previous)
    return cost
