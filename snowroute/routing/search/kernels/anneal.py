"""The annealing loop, and the way routes get into and out of it."""

import math

from snowroute.routing.jit import by_reference, entry, inline, inner
from snowroute.routing.model.records import Array, RecordArray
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
from snowroute.routing.search.kernels.orientations import choose_orientations
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays, Visit
from snowroute.routing.search.kernels.recreate import recreate
from snowroute.routing.search.kernels.rng import uniform
from snowroute.routing.search.kernels.ruin import ruin

_HAND_OVERS = 0.01  # of the steps
STEPS_PER_ADAPTATION = 100


@inner
def _keep_if_best(data: SubproblemArrays, state: AnnealingState) -> None:
    control = state.control
    if control.cost >= control.best - 1e-6 or not is_feasible(state):
        return
    control.best = control.cost
    control.found += 1
    for index in range(control.slots):
        if state.unsaved[index]:
            state.unsaved[index], state.best_vehicle_types[index] = (
                False,
                state.routes[index].vehicle_type,
            )
            here = depot_visit(data, index)
            for _ in range(state.routes[index].task_count + 1):
                state.best_visits[here] = state.visits[here]
                here = state.visits[here].next


@inline
def _commit(data: SubproblemArrays, state: AnnealingState) -> None:
    journal = state.journal
    for slot in range(state.control.routes_saved):
        index = journal.route_ids[slot]
        tally(data, state, journal.routes[slot], -1)
        tally(data, state, state.routes[index], 1)
        state.unsaved[index] = True
    _keep_if_best(data, state)


@inline
def _step(
    data: SubproblemArrays, state: AnnealingState, allowance: float, estimate_margin: float
) -> None:
    """Propose a change, and keep it if it costs less than `allowance`.

    One whose estimate is `estimate_margin` worse still gets a closer look, which may clear it.
    """
    control, rules = state.control, data.rules
    excess, draw, measured = control.excess, uniform(control), False
    begin_step(state)
    if draw < _HAND_OVERS:
        proposed = hand_over(data, state)
    elif draw < control.exchanges:
        proposed = exchange(data, state, allowance)
    elif draw < control.exchanges + control.reversals:
        proposed = reverse(data, state, allowance)
    else:
        ruin(data, state)
        if rules.careful:
            measure_changed(data, state)
            measured = True
        proposed = recreate(
            data, state, allowance + estimate_margin - step_cost(data, state, excess)
        )
    if proposed and not is_unchanged(state):
        if rules.two_way and (not rules.careful or uniform(control) < 0.5):
            for slot in range(control.routes_saved):
                choose_orientations(data, state, state.journal.route_ids[slot])
        if rules.careful or step_cost(data, state, excess) < allowance + (
            0 if rules.steady else estimate_margin
        ):
            measure_changed(data, state)
            measured = True
            if step_cost(data, state, excess) < allowance:
                _commit(data, state)
                return
    undo(data, state)
    if measured:
        measure_changed(data, state)


@entry
def anneal(
    given: tuple[SubproblemArrays, AnnealingState],
    steps: int,
    temperature: float,
    estimate_margin: float,
) -> int:
    """Take up to `steps` steps, and return how many were taken."""
    data, state = by_reference(given[0]), by_reference(given[1])
    control = state.control
    found = control.found
    for step in range(steps):
        _step(data, state, -temperature * math.log(1 - uniform(control)), estimate_margin)
        if control.step % STEPS_PER_ADAPTATION == 0:
            adapt_prices(data, state)
        if control.stop_when_found and control.found > found:
            return step + 1
    return steps


@entry
def load(
    given: tuple[SubproblemArrays, AnnealingState],
    vehicle_types: Array,
    ends: Array,
    orientations: Array,
    loose: Array,
) -> None:
    """Add routes, whose `orientations` stand in one row, and insert the `loose` tasks."""
    data, state = by_reference(given[0]), by_reference(given[1])
    start = 0
    for index in range(len(vehicle_types)):
        begin_step(state)
        previous = open_route(data, state, vehicle_types[index])
        for orientation in orientations[start : ends[index]]:
            put_after(data, state, orientation, previous)
            previous = orientation >> 1
        start = ends[index]
        measure_changed(data, state)
    for task in loose:
        begin_step(state)
        insert(data, state, task, len(loose) > 0, len(loose) > 0)
        measure_changed(data, state)
    control = state.control
    control.cost, control.best, control.broken = 0.0, math.inf, 0
    for index in range(control.slots):
        measure(data, state, index)
        tally(data, state, state.routes[index], 1)
        state.unsaved[index] = True
    _keep_if_best(data, state)


@entry
def unload(
    visits: RecordArray[Visit], depots: Array, orientations: Array, reloads: Array, ends: Array
) -> None:
    """Write the routes' ways in one row, and the site of any reload after each."""
    count = 0
    for index, depot in enumerate(depots):
        here = visits[depot].next
        while here != depot:
            orientations[count], reloads[count] = visits[here].orientation, visits[here].reload
            here, count = visits[here].next, count + 1
        ends[index] = count


@entry
def route_costs(given: tuple[SubproblemArrays, AnnealingState], costs: Array) -> None:
    """Each route's cost, which is infinite if it passes a limit."""
    data, state = by_reference(given[0]), by_reference(given[1])
    for index in range(len(costs)):
        route = state.routes[index]
        broken = is_forbidden(route) or passes_limit(data, state, route)
        costs[index] = math.inf if broken else plain_cost(data, route)
