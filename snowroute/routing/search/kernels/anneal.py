"""The annealing loop, and the way routes get into and out of it."""

import math

from snowroute.routing.jit import entry, inline, inner
from snowroute.routing.model.problem import Array, Records
from snowroute.routing.search.kernels.costs import (
    adapt_prices,
    is_feasible,
    is_forbidden,
    passes_limit,
    plain_cost,
    step_cost,
    tally,
)
from snowroute.routing.search.kernels.exchange import exchange, hand_over, reverse
from snowroute.routing.search.kernels.insertion import insert
from snowroute.routing.search.kernels.linked_routes import (
    begin_step,
    depot_visit,
    is_unchanged,
    open_route,
    put_after,
    undo,
)
from snowroute.routing.search.kernels.measure import measure, measure_changed
from snowroute.routing.search.kernels.orientations import choose_directions
from snowroute.routing.search.kernels.records import Area, State
from snowroute.routing.search.kernels.recreate import recreate
from snowroute.routing.search.kernels.reference import by_reference
from snowroute.routing.search.kernels.rng import uniform
from snowroute.routing.search.kernels.ruin import ruin

_HAND_OVERS = 0.01  # of the steps
STEPS_PER_ADAPTATION = 100


@inner
def _keep_if_best(area: Area, state: State) -> None:
    control = state.control
    if control.cost >= control.best - 1e-6 or not is_feasible(state):
        return
    control.best = control.cost
    control.found += 1
    for index in range(control.slots):
        if state.unsaved[index]:
            state.unsaved[index], state.best_kinds[index] = False, state.routes[index].kind
            here = depot_visit(area, index)
            for _ in range(state.routes[index].size + 1):
                state.best_visits[here] = state.visits[here]
                here = state.visits[here].next


@inline
def _commit(area: Area, state: State) -> None:
    journal = state.journal
    for slot in range(state.control.routes_saved):
        index = journal.route_ids[slot]
        tally(area, state, journal.routes[slot], -1)
        tally(area, state, state.routes[index], 1)
        state.unsaved[index] = True
    _keep_if_best(area, state)


@inline
def _step(area: Area, state: State, allowance: float, hope: float) -> None:
    """Propose a change, and keep it if it costs less than `allowance`.

    One whose estimate is `hope` worse still gets a closer look, which may find it better.
    """
    control, rules = state.control, area.rules
    excess, draw, measured = control.excess, uniform(control), False
    begin_step(state)
    if draw < _HAND_OVERS:
        proposed = hand_over(area, state)
    elif draw < control.exchanges:
        proposed = exchange(area, state, allowance)
    elif draw < control.exchanges + control.reversals:
        proposed = reverse(area, state, allowance)
    else:
        ruin(area, state)
        if rules.careful:
            measure_changed(area, state)
            measured = True
        proposed = recreate(area, state, allowance + hope - step_cost(area, state, excess))
    if proposed and not is_unchanged(state):
        if rules.two_way and (not rules.careful or uniform(control) < 0.5):
            for slot in range(control.routes_saved):
                choose_directions(area, state, state.journal.route_ids[slot])
        if rules.careful or step_cost(area, state, excess) < allowance + (
            0 if rules.steady else hope
        ):
            measure_changed(area, state)
            measured = True
            if step_cost(area, state, excess) < allowance:
                _commit(area, state)
                return
    undo(area, state)
    if measured:
        measure_changed(area, state)


@entry
def anneal(given: tuple[Area, State], steps: int, temperature: float, hope: float) -> int:
    """Take up to `steps` steps, and return how many were taken."""
    area, state = by_reference(given[0]), by_reference(given[1])
    control = state.control
    found = control.found
    for step in range(steps):
        _step(area, state, -temperature * math.log(1 - uniform(control)), hope)
        if control.step % STEPS_PER_ADAPTATION == 0:
            adapt_prices(area, state)
        if control.stop_when_found and control.found > found:
            return step + 1
    return steps


@entry
def load(given: tuple[Area, State], kinds: Array, ends: Array, ways: Array, loose: Array) -> None:
    """Add routes, whose `ways` stand in one row; insert the `loose` tasks; take stock afresh."""
    area, state = by_reference(given[0]), by_reference(given[1])
    start = 0
    for index in range(len(kinds)):
        begin_step(state)
        previous = open_route(area, state, kinds[index])
        for way in ways[start : ends[index]]:
            put_after(area, state, way, previous)
            previous = way >> 1
        start = ends[index]
        measure_changed(area, state)
    for task in loose:
        begin_step(state)
        insert(area, state, task, len(loose) > 0, len(loose) > 0)
        measure_changed(area, state)
    control = state.control
    control.cost, control.best, control.broken = 0.0, math.inf, 0
    for index in range(control.slots):
        measure(area, state, index)
        tally(area, state, state.routes[index], 1)
        state.unsaved[index] = True
    _keep_if_best(area, state)


@entry
def unload(visits: Records, depots: Array, ways: Array, reloads: Array, ends: Array) -> None:
    """Write the routes' ways in one row, and the site of any reload after each."""
    count = 0
    for index, depot in enumerate(depots):
        here = visits[depot].next
        while here != depot:
            ways[count], reloads[count] = visits[here].way, visits[here].reload
            here, count = visits[here].next, count + 1
        ends[index] = count


@entry
def route_costs(given: tuple[Area, State], costs: Array) -> None:
    """Each route's cost, which is infinite if it passes a limit."""
    area, state = by_reference(given[0]), by_reference(given[1])
    for index in range(len(costs)):
        route = state.routes[index]
        broken = is_forbidden(route) or passes_limit(area, state, route)
        costs[index] = math.inf if broken else plain_cost(area, route)
