"""The best orientation of each task along a route, by dynamic programming."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.clock import function_end, period_of, service_end
from snowroute.routing.search.kernels.linked_routes import edit_visit
from snowroute.routing.search.kernels.records import (
    AnnealingState,
    RouteTotals,
    SubproblemArrays,
    depot_visit,
)
from snowroute.routing.search.kernels.rules.gap_penalties import detour_penalty, gap_penalty

_LONG = 30  # tasks in a route
_REACH = 3  # tasks on each side of a new gap that may be turned in a long route


@inline
def _turn_round(data: SubproblemArrays, state: AnnealingState, index: int, task: int) -> None:
    route, visit = state.routes[index], edit_visit(state, task)
    before, orientation = edit_visit(state, visit.prev), visit.orientation ^ 1
    old = float(before.gap) + visit.gap + data.service[visit.orientation, 0]
    entry = state.visits[visit.next].entry
    route.gap_penalty -= detour_penalty(data, route, before.exit, (visit.entry, visit.exit), entry)
    visit.orientation, visit.entry, visit.exit = (
        orientation,
        data.orientations[orientation].entry,
        data.orientations[orientation].exit,
    )
    before.gap = data.matrix[route.profile, before.exit, visit.entry]
    visit.gap = data.matrix[route.profile, visit.exit, entry]
    route.gap_penalty += detour_penalty(data, route, before.exit, (visit.entry, visit.exit), entry)
    new = float(before.gap) + visit.gap + data.service[orientation, 0]
    route.seconds += (new - old) * before.gain * route.pace


@inline
def _gap_end(
    data: SubproblemArrays, route: RouteTotals, row: int, column: int, seconds: float
) -> float:
    """The `seconds` so far and those of a gap, with its penalty."""
    if data.rules.follows_clock:
        return function_end(data, route.access, (row, column), seconds)
    return seconds + data.matrix[route.profile, row, column] + gap_penalty(data, route, row, column)


@inline
def _service_end(data: SubproblemArrays, orientation: int, seconds: float) -> float:
    """The `seconds` so far and those of a service."""
    if data.rules.follows_clock:
        return service_end(data, orientation, seconds, period_of(data, seconds))
    return seconds + data.service[orientation, 0]


@inner
def _orient_between(data: SubproblemArrays, state: AnnealingState, first: int, last: int) -> None:
    """Turn round those tasks between two visits that make their route cheapest."""
    index = state.visits[first].route
    route = state.routes[index]
    # By task, as it is (0) or turned (1): whether the task before it is then best turned.
    came_turned = state.scratch_integers
    kept = turned = 0.0
    kept_exit = turned_exit = state.visits[first].exit
    here = state.visits[first].next
    while here != last:
        visit = state.visits[here]
        other = data.orientations[visit.orientation ^ 1]
        stay = _gap_end(data, route, kept_exit, visit.entry, kept)
        switch = _gap_end(data, route, turned_exit, visit.entry, turned)
        came_turned[0, here] = switch < stay
        best_kept = _service_end(data, visit.orientation, min(stay, switch))
        stay = _gap_end(data, route, kept_exit, other.entry, kept)
        switch = _gap_end(data, route, turned_exit, other.entry, turned)
        came_turned[1, here] = switch < stay
        kept, turned = best_kept, _service_end(data, visit.orientation ^ 1, min(stay, switch))
        kept_exit, turned_exit, here = visit.exit, other.exit, visit.next
    entry = state.visits[last].entry
    turn = int(
        _gap_end(data, route, turned_exit, entry, turned)
        < _gap_end(data, route, kept_exit, entry, kept)
    )
    here = state.visits[last].prev
    while here != first:
        if turn and data.tasks[here].orientation_count == 2:
            _turn_round(data, state, index, here)
        turn, here = came_turned[turn, here], state.visits[here].prev


@inline
def _is_long(data: SubproblemArrays, route: RouteTotals) -> bool:
    """Whether only the tasks near a change are worth a look. By the clock, all of them are."""
    return route.task_count > _LONG and not data.rules.follows_clock


@inner
def choose_orientations(data: SubproblemArrays, state: AnnealingState) -> None:
    """Turn round the tasks that make the step's routes cheapest, keeping their order."""
    control, journal, visits = state.control, state.journal, state.visits
    for slot in range(control.visits_saved):
        first = journal.visit_ids[slot]
        last = visits[first].next
        if last != journal.visits[slot].next and _is_long(data, state.routes[visits[first].route]):
            for _ in range(_REACH):
                first = visits[first].prev if first < len(data.tasks) else first
                last = visits[last].next if last < len(data.tasks) else last
            _orient_between(data, state, first, last)
    for slot in range(control.routes_saved):
        index = journal.route_ids[slot]
        if state.routes[index].task_count and not _is_long(data, state.routes[index]):
            _orient_between(data, state, depot_visit(data, index), depot_visit(data, index))
