"""Time windows and deadlines. A truck waits for a window to open; being late is a soft limit.

A task is due by the earlier of its own deadline and its priority's, which `clear` tightens.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.records import (
    LATE,
    AnnealingState,
    LocalTask,
    SubproblemArrays,
    depot_visit,
)
from snowroute.routing.search.kernels.rules.soft_limits import charged_excess
from snowroute.routing.search.kernels.rules.time_limit import time_cost


@inline
def lateness(state: AnnealingState, late: float) -> float:
    """The seconds that are charged to a route whose most overdue task is `late` seconds late."""
    return charged_excess(state, LATE, late)


@inline
def time_to_spare(state: AnnealingState, task: LocalTask, start: float, end: float) -> float:
    """The seconds by which a service from `start` to `end` could be delayed; negative if late."""
    due = min(task.due, state.deadlines[task.priority]) - state.control.margin
    return min(task.latest - state.control.margin - start, due - end)


@inner
def gather_slack(data: SubproblemArrays, state: AnnealingState, index: int) -> float:
    """Return the seconds by which a route's most overdue task is late, and complete its prefixes.

    Each prefix comes with the slack and waiting of the next task alone, and is given those of the
    whole rest of the route.
    """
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


@inline
def departure_delay(data: SubproblemArrays, state: AnnealingState, index: int) -> float:
    """The seconds by which a route leaves late, to spare waiting without making any task late.

    The route must have been timed from the start of the storm, and its slack gathered.
    """
    if data.vehicle_types[state.routes[index].vehicle_type].ready > 0:
        return 0.0
    start = state.prefixes[depot_visit(data, index)]
    delay = max(min(start.idle, start.slack), 0.0)
    if state.control.leave_early:
        return min(delay, max(state.routes[index].seconds - state.control.max_seconds, 0.0))
    return delay


@inline
def timed_insertion_cost(
    data: SubproblemArrays,
    state: AnnealingState,
    orientation: int,
    previous: int,
    seconds_to: float,
    seconds_from: float,
) -> float:
    """The estimated cost of the time and lateness that a task adds after the visit `previous`.

    `seconds_to` and `seconds_from` are the deadheads to the task and on from it.
    """
    before, prefix, task = (
        state.visits[previous],
        state.prefixes[previous],
        data.tasks[orientation >> 1],
    )
    route = state.routes[before.route]
    scale = before.gain * route.pace
    arrival = prefix.clock + seconds_to
    start = max(arrival, task.earliest)
    period = min(int(start / data.rules.period), len(data.periods) - 1)
    end = start + data.service[orientation, period]
    push = end + seconds_from - before.gap - prefix.clock
    late = max(push - prefix.slack, -time_to_spare(state, task, start, end), route.late)
    seconds = (seconds_to + seconds_from - before.gap) * scale + data.service[
        orientation, route.period
    ]
    if previous < len(data.tasks):
        seconds = max(seconds + start - arrival - prefix.idle, min(seconds, 0.0))
    elif data.rules.windows:
        # Leaving late spares the wait for this task, but not the wait after it.
        opening = data.tasks[before.next].earliest
        seconds += max(opening - seconds_from - (end - start) - task.latest, 0.0)
    extra_late = lateness(state, late) - lateness(state, route.late)
    return time_cost(state, route, seconds) + route.late_price * extra_late
