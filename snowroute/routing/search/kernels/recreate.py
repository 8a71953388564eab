"""Putting the removed tasks back, one at a time, in one of several orders."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.insertion import insert
from snowroute.routing.search.kernels.measure import measure
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays
from snowroute.routing.search.kernels.rng import below, uniform

# The chance of each order, added to those before it; the rest is nearest first.
_AS_REMOVED, _SHUFFLED, _LARGEST_FIRST, _FARTHEST_FIRST = 0.2, 0.55, 0.8, 0.94
_FAR = 0.2  # the chance of trying every route's legs from and to its depot
_EVERYWHERE = 8  # over the number of tasks: the chance of trying every deadhead
_LONG = 30  # tasks; a route with more is not worth timing again for each one put back


@inline
def _order(data: SubproblemArrays, state: AnnealingState) -> None:
    """Sort the removed tasks into an order that is drawn at random."""
    control, keys, removed = state.control, state.scratch_floats[0], state.removed
    draw = uniform(control)
    sign = 2 * below(control, 2) - 1
    for entry in range(control.removed):
        task = removed[entry]
        record = data.tasks[task]
        if draw < _AS_REMOVED:
            key = float(sign * entry)
        elif draw < _SHUFFLED:
            key = uniform(control)
        elif draw < _LARGEST_FIRST:
            key = -(record.load if record.load > 0 else data.service[2 * task, 0])
        elif draw < _FARTHEST_FIRST:
            key = -record.depot_seconds
        else:
            key = record.depot_seconds
        slot = entry
        while slot > 0 and keys[slot - 1] > key:
            keys[slot], removed[slot] = keys[slot - 1], removed[slot - 1]
            slot -= 1
        keys[slot], removed[slot] = key, task


@inner
def recreate(data: SubproblemArrays, state: AnnealingState, allowance: float) -> bool:
    """Put every task back and return True, or give up once that costs more than `allowance`."""
    control = state.control
    _order(data, state)
    draw = uniform(control)
    far, everywhere = draw < _FAR, draw * len(state.active_tasks) < _EVERYWHERE
    for entry in range(control.removed):
        task = state.removed[entry]
        allowance -= insert(data, state, task, far, everywhere)
        visit = state.visits[task]
        short = state.routes[visit.route].task_count < _LONG
        if data.rules.windows or data.rules.follows_clock or (data.rules.clock_matters and short):
            measure(data, state, visit.route)
        elif data.rules.clock_matters:
            state.prefixes[task] = state.prefixes[visit.prev]
        if allowance < 0:
            return False
    return True
