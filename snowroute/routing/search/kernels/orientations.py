"""The best orientation of each task along a route, by dynamic programming."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.linked_routes import edit_visit
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays, depot_visit


@inline
def _turn_round(data: SubproblemArrays, state: AnnealingState, index: int, task: int) -> None:
    route, visit = state.routes[index], edit_visit(state, task)
    before, orientation = edit_visit(state, visit.prev), visit.orientation ^ 1
    old = float(before.gap) + visit.gap + data.service[visit.orientation, 0]
    visit.orientation, visit.entry, visit.exit = (
        orientation,
        data.orientations[orientation].entry,
        data.orientations[orientation].exit,
    )
    before.gap = data.matrix[route.profile, before.exit, visit.entry]
    visit.gap = data.matrix[route.profile, visit.exit, state.visits[visit.next].entry]
    new = float(before.gap) + visit.gap + data.service[orientation, 0]
    route.seconds += (new - old) * before.gain * route.pace


@inner
def choose_orientations(data: SubproblemArrays, state: AnnealingState, index: int) -> None:
    """Turn round those of a route's tasks that make it quickest, keeping their order."""
    route, depot = state.routes[index], depot_visit(data, index)
    if route.task_count == 0:
        return
    matrix = data.matrix[route.profile]
    # By task, as it is (0) or turned (1): whether the task before it is then best turned.
    came_turned = state.scratch_integers
    kept = turned = 0.0
    kept_exit = turned_exit = state.visits[depot].exit
    here = state.visits[depot].next
    while here != depot:
        visit = state.visits[here]
        other = data.orientations[visit.orientation ^ 1]
        stay, switch = (
            kept + matrix[kept_exit, visit.entry],
            turned + matrix[turned_exit, visit.entry],
        )
        came_turned[0, here] = switch < stay
        best_kept = min(stay, switch) + data.service[visit.orientation, 0]
        stay, switch = (
            kept + matrix[kept_exit, other.entry],
            turned + matrix[turned_exit, other.entry],
        )
        came_turned[1, here] = switch < stay
        kept, turned = best_kept, min(stay, switch) + data.service[visit.orientation ^ 1, 0]
        kept_exit, turned_exit, here = visit.exit, other.exit, visit.next
    home = state.visits[depot].entry
    turn = int(turned + matrix[turned_exit, home] < kept + matrix[kept_exit, home])
    here = state.visits[depot].prev
    while here != depot:
        if turn and data.tasks[here].orientation_count == 2:
            _turn_round(data, state, index, here)
        turn, here = came_turned[turn, here], state.visits[here].prev
