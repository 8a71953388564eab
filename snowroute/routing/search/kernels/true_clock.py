"""Choices by the true clock, where `ActiveRules.follows_clock` says that estimates would mislead.

When one road speeds up as another slows down, what a change costs depends on the moment at which
each later task is reached. These kernels drive the route to find out.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.clock import function_end, period_of, service_end
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays

_AHEAD = 8  # tasks after an insertion that are driven; for the rest a delay is only scaled
_RECOVERED = 0.3  # the most of a delay that luck with later roads is taken to win back


@inline
def visit_end(
    data: SubproblemArrays, access: int, row: int, orientation: int, clock: float
) -> float:
    """When a truck that leaves the matrix's `row` at `clock` has served an orientation."""
    start = function_end(data, access, (row, data.orientations[orientation].entry), clock)
    return service_end(data, orientation, start, period_of(data, start))


@inner
def inserted_seconds(
    data: SubproblemArrays, state: AnnealingState, orientation: int, previous: int, most: float
) -> float:
    """How much later a route is back with an orientation after the visit `previous`.

    The answer is only rough where it is well above `most` seconds.
    """
    before = state.visits[previous]
    route = state.routes[before.route]
    clock = visit_end(data, route.access, before.exit, orientation, state.prefixes[previous].clock)
    row, here, delay = data.orientations[orientation].exit, before.next, 0.0
    for _ in range(_AHEAD):
        visit = state.visits[here]
        if here >= len(data.tasks):
            return function_end(data, route.access, (row, visit.entry), clock) - route.seconds
        clock = visit_end(data, route.access, row, visit.orientation, clock)
        pace = data.periods[period_of(data, clock)].pace
        delay = (clock - state.prefixes[here].clock) * route.pace / pace
        if delay * (1 - _RECOVERED) > most:
            break
        row, here = visit.exit, visit.next
    return delay


@inline
def solo_seconds(data: SubproblemArrays, vehicle_type: int, orientation: int) -> float:
    """The seconds of a route that serves nothing but one orientation."""
    truck = data.vehicle_types[vehicle_type]
    clock = visit_end(data, truck.access, truck.site, orientation, 0.0)
    return function_end(
        data, truck.access, (data.orientations[orientation].exit, truck.site), clock
    )
