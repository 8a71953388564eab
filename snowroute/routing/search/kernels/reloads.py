"""Where a route reloads: the cheapest detours that keep every trip within the truck's load."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import TOLERANCE
from snowroute.routing.search.kernels.linked_routes import depot_visit
from snowroute.routing.search.kernels.records import AnnealingState, Detour, SubproblemArrays


@inline
def _detour(data: SubproblemArrays, state: AnnealingState, index: int, profile: int) -> Detour:
    visit, detour = state.visits[index], state.detours[index]
    entry = state.visits[visit.next].entry
    if detour.exit != visit.exit or detour.entry != entry or detour.profile != profile:
        detour.exit, detour.entry, detour.profile = visit.exit, entry, profile
        detour.seconds = float("inf")
        for site in range(len(data.reload_seconds)):
            seconds = data.reload_seconds[site] - visit.gap
            seconds += data.matrix[profile, visit.exit, site] + data.matrix[profile, site, entry]
            if seconds < detour.seconds:
                detour.seconds, detour.site = seconds, site
    return detour


@inner
def place_reloads(data: SubproblemArrays, state: AnnealingState, index: int) -> None:
    """Mark the visits after which to reload, by a shortest path over the route's gaps."""
    route, depot = state.routes[index], depot_visit(data, index)
    # By visit: the least detours up to a reload after it, the load so far, the reload before.
    least, loaded, previous = state.numbers[0], state.numbers[1], state.indexes[0]
    # The reloads from which the visit in hand is within one load, in rising order of cost.
    window, front, back = state.indexes[1], 0, 0
    window[0], least[depot], loaded[depot] = depot, 0.0, 0.0
    state.visits[depot].reload = -1
    here, load = state.visits[depot].next, 0.0
    while here != depot:
        load += data.tasks[here].load
        while front < back and load - loaded[window[front]] > route.capacity + TOLERANCE / 2:
            front += 1
        state.visits[here].reload = -1
        previous[here], loaded[here] = window[front], load
        least[here] = least[window[front]] + _detour(data, state, here, route.profile).seconds
        # The newest stays in, whatever it costs; of equal ones the later wins.
        while back >= front and least[window[back]] >= least[here]:
            back -= 1
        back += 1
        window[back] = here
        here = state.visits[here].next
    here = previous[state.visits[depot].prev]
    while here != depot:
        state.visits[here].reload = state.detours[here].site
        here = previous[here]
