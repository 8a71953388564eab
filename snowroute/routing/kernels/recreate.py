"""Putting the removed tasks back, one at a time, in one of several orders."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.kernels.chance import below, uniform
from snowroute.routing.kernels.insertion import insert
from snowroute.routing.kernels.measure import measure
from snowroute.routing.kernels.records import Area, State


@inline
def _order(area: Area, state: State) -> None:
    control, keys, removed = state.control, state.numbers[0], state.removed
    draw, tune = uniform(control), state.tune
    sign = 2 * below(control, 2) - 1
    for entry in range(control.removed):
        task = removed[entry]
        record = area.tasks[task]
        if draw < tune[9]:
            key = float(sign * entry)
        elif draw < tune[10]:
            key = uniform(control)
        elif draw < tune[11]:
            key = -(record.load if record.load > 0 else area.service[2 * task, 0])
        elif draw < tune[12]:
            key = -record.reach
        else:
            key = record.reach
        slot = entry
        while slot > 0 and keys[slot - 1] > key:
            keys[slot], removed[slot] = keys[slot - 1], removed[slot - 1]
            slot -= 1
        keys[slot], removed[slot] = key, task


@inner
def recreate(area: Area, state: State, budget: float) -> bool:
    """Put every task back, unless that comes to cost more than `budget`."""
    control = state.control
    _order(area, state)
    draw = uniform(control)
    far, everywhere = draw < state.tune[13], draw * len(state.members) < state.tune[14]
    for entry in range(control.removed):
        task = state.removed[entry]
        budget -= insert(area, state, task, far, everywhere)
        if area.rules.timed:
            measure(area, state, state.visits[task].route)
        if budget < 0:
            return False
    return True
