"""The simulated annealing loop, and the kernels by which `Annealer` loads and reads routes.

These take `given`, the pair of the subproblem's arrays and the state.
"""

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
from snowroute.routing.search.kernels.exchange import change_vehicle_type, cross_exchange, two_opt
from snowroute.routing.search.kernels.insertion import insert
from snowroute.routing.search.kernels.linked_routes import (
    begin_step,
    is_unchanged,
    open_route,
    put_after,
    undo,
)
from snowroute.routing.search.kernels.measure import measure, measure_changed
from snowroute.routing.search.kernels.orientations import choose_orientations
from snowroute.routing.search.kernels.records import (
    AnnealingState,
    SubproblemArrays,
    Visit,
    depot_visit,
)
from snowroute.routing.search.kernels.recreate import recreate
from snowroute.routing.search.kernels.rng import uniform
from snowroute.routing.search.kernels.ruin import ruin

_TYPE_CHANGE_SHARE = 0.01  # of the steps
STEPS_PER_ADAPTATION = 100


@inner
def _keep_if_best(data: SubproblemArrays, state: AnnealingState) -> None:
    """If the present routes are the best feasible ones yet, copy those that have changed."""
    control = state.control
    if control.cost >= control.best - 1e-6 or not is_feasible(state):
        return
    control.best = control.cost
    control.improvements += 1
    for index in range(control.route_slots):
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
    """Accept the step in hand."""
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
    excess, draw, measured = control.quota_excess, uniform(control), False
    doubt = estimate_margin if rules.follows_clock else 0.0
    begin_step(state)
    if draw < _TYPE_CHANGE_SHARE:
        proposed = change_vehicle_type(data, state)
    elif draw < control.exchange_share:
        proposed = cross_exchange(data, state, allowance + doubt)
    elif draw < control.exchange_share + control.reversal_share:
        proposed = two_opt(data, state, allowance + doubt)
    else:
        ruin(data, state)
        if rules.measure_always:
            measure_changed(data, state)
            measured = True
        proposed = recreate(
            data, state, allowance + estimate_margin - step_cost(data, state, excess)
        )
    if proposed and not is_unchanged(state):
        # Orientations are chosen blind to some rules, and must not always overrule those.
        blind = rules.measure_always and not rules.follows_clock
        if rules.two_way and (not blind or uniform(control) < 0.5):
            choose_orientations(data, state)
        if rules.measure_always or step_cost(data, state, excess) < allowance + (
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
    """Take up to `steps` steps, and return how many were taken.

    `temperature` is a cost: a step that adds so much is accepted with the chance 1/e. For
    `estimate_margin`, also a cost, see `_step`.
    """
    data, state = by_reference(given[0]), by_reference(given[1])
    control = state.control
    before = control.improvements
    for step in range(steps):
        _step(data, state, -temperature * math.log(1 - uniform(control)), estimate_margin)
        if control.step % STEPS_PER_ADAPTATION == 0:
            adapt_prices(data, state)
        if control.pause_on_improvement and control.improvements > before:
            return step + 1
    return steps


@entry
def load_routes(
    given: tuple[SubproblemArrays, AnnealingState],
    vehicle_types: Array,
    ends: Array,
    orientations: Array,
    unassigned: Array,
) -> None:
    """Add routes, insert the `unassigned` tasks in their order, and measure everything.

    Route r has `vehicle_types[r]` and `orientations[ends[r - 1]:ends[r]]`. The best cost so far is
    forgotten, so the next feasible solution counts as an improvement.
    """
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
    for task in unassigned:
        begin_step(state)
        insert(data, state, task, len(unassigned) > 0, len(unassigned) > 0)
        measure_changed(data, state)
    control = state.control
    control.cost, control.best, control.broken = 0.0, math.inf, 0
    for index in range(control.route_slots):
        measure(data, state, index)
        tally(data, state, state.routes[index], 1)
        state.unsaved[index] = True
    _keep_if_best(data, state)


@entry
def unload(
    visits: RecordArray[Visit], depots: Array, orientations: Array, reloads: Array, ends: Array
) -> None:
    """Write out the routes that start at the visits `depots`, in the form that `load_routes` takes.

    `reloads` gets the site at which to reload after each task, or -1.
    """
    count = 0
    for index, depot in enumerate(depots):
        here = visits[depot].next
        while here != depot:
            orientations[count], reloads[count] = visits[here].orientation, visits[here].reload
            here, count = visits[here].next, count + 1
        ends[index] = count


@entry
def route_costs(given: tuple[SubproblemArrays, AnnealingState], costs: Array) -> None:
    """Fill `costs` with each route's cost, which is infinite if it breaks a rule."""
    data, state = by_reference(given[0]), by_reference(given[1])
    for index in range(len(costs)):
        route = state.routes[index]
        broken = is_forbidden(route) or passes_limit(data, state, route)
        costs[index] = math.inf if broken else plain_cost(data, route)
