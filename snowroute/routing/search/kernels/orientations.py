"""The best direction of each task along a route, by dynamic programming."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.linked_routes import depot_visit, edit_visit
from snowroute.routing.search.kernels.records import Area, State


@inline
def _turn_round(area: Area, state: State, index: int, task: int) -> None:
    route, visit = state.routes[index], edit_visit(state, task)
    before, way = edit_visit(state, visit.prev), visit.way ^ 1
    old = float(before.gap) + visit.gap + area.service[visit.way, 0]
    visit.way, visit.entry, visit.exit = way, area.ways[way].entry, area.ways[way].exit
    before.gap = area.table[route.layer, before.exit, visit.entry]
    visit.gap = area.table[route.layer, visit.exit, state.visits[visit.next].entry]
    new = float(before.gap) + visit.gap + area.service[way, 0]
    route.seconds += (new - old) * before.gain * route.pace


@inner
def choose_directions(area: Area, state: State, index: int) -> None:
    route, depot = state.routes[index], depot_visit(area, index)
    if route.size == 0:
        return
    table = area.table[route.layer]
    # By task, as it is (0) or turned (1): whether the task before it is then best turned.
    came_turned = state.indexes
    kept = turned = 0.0
    kept_exit = turned_exit = state.visits[depot].exit
    here = state.visits[depot].next
    while here != depot:
        visit = state.visits[here]
        other = area.ways[visit.way ^ 1]
        stay, switch = (
            kept + table[kept_exit, visit.entry],
            turned + table[turned_exit, visit.entry],
        )
        came_turned[0, here] = switch < stay
        best_kept = min(stay, switch) + area.service[visit.way, 0]
        stay, switch = (
            kept + table[kept_exit, other.entry],
            turned + table[turned_exit, other.entry],
        )
        came_turned[1, here] = switch < stay
        kept, turned = best_kept, min(stay, switch) + area.service[visit.way ^ 1, 0]
        kept_exit, turned_exit, here = visit.exit, other.exit, visit.next
    home = state.visits[depot].entry
    turn = int(turned + table[turned_exit, home] < kept + table[kept_exit, home])
    here = state.visits[depot].prev
    while here != depot:
        if turn and area.tasks[here].ways == 2:
            _turn_round(area, state, index, here)
        turn, here = came_turned[turn, here], state.visits[here].prev
