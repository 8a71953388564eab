"""The best orientation of each task along a route, by dynamic programming."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.linked_routes import edit_visit
from snowroute.routing.search.kernels.records import (
    AnnealingState,
    RouteTotals,
    SubproblemArrays,
    depot_visit,
)
from snowroute.routing.search.kernels.rules.gap_penalties import detour_penalty, gap_penalty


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
def _gap(data: SubproblemArrays, route: RouteTotals, row: int, column: int) -> float:
    """A gap's seconds, with its penalty."""
    return data.matrix[route.profile, row, column] + gap_penalty(data, route, row, column)


@inner
def choose_orientations(data: SubproblemArrays, state: AnnealingState, index: int) -> None:
    """Turn round those of a route's tasks that make it cheapest, keeping their order."""
    route, depot = state.routes[index], depot_visit(data, index)
    if route.task_count == 0:
        return
    # By task, as it is (0) or turned (1): whether the task before it is then best turned.
    came_turned = state.scratch_integers
    kept = turned = 0.0
    kept_exit = turned_exit = state.visits[depot].exit
    here = state.visits[depot].next
    while here != depot:
        visit = state.visits[here]
        other = data.orientations[visit.orientation ^ 1]
        stay, switch = (
            kept + _gap(data, route, kept_exit, visit.entry),
            turned + _gap(data, route, turned_exit, visit.entry),
        )
        came_turned[0, here] = switch < stay
        best_kept = min(stay, switch) + data.service[visit.orientation, 0]
        stay, switch = (
            kept + _gap(data, route, kept_exit, other.entry),
            turned + _gap(data, route, turned_exit, other.entry),
        )
        came_turned[1, here] = switch < stay
        kept, turned = best_kept, min(stay, switch) + data.service[visit.orientation ^ 1, 0]
        kept_exit, turned_exit, here = visit.exit, other.exit, visit.next
    home = state.visits[depot].entry
    turn = int(
        turned + _gap(data, route, turned_exit, home) < kept + _gap(data, route, kept_exit, home)
    )
    here = state.visits[depot].prev
    while here != depot:
        if turn and data.tasks[here].orientation_count == 2:
            _turn_round(data, state, index, here)
        turn, here = came_turned[turn, here], state.visits[here].prev
