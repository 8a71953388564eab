"""Salt: a truck holds one load, and may reload at a depot or a store.

Where there is nowhere to reload, the capacity is a soft limit. Otherwise no route is overloaded:
`measure` gives it reloads, which cost time. A task that is heavier than a whole load is never
offered to that vehicle type.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import TOLERANCE
from snowroute.routing.search.kernels.clock import deadhead_end, period_at
from snowroute.routing.search.kernels.records import (
    OVERLOAD,
    AnnealingState,
    Detour,
    RouteTotals,
    SubproblemArrays,
    depot_visit,
)
from snowroute.routing.search.kernels.rules.gap_penalties import detour_penalty
from snowroute.routing.search.kernels.rules.soft_limits import charged_excess


@inline
def overload(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, load: float
) -> float:
    """The kilograms that are charged to a route if it spreads `load` kilograms."""
    excess = route.missing + load - route.capacity
    return 0.0 if data.rules.reloads else charged_excess(state, OVERLOAD, excess)


@inline
def load_cost(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, load: float
) -> float:
    """What `load` kilograms more would add to a route's penalty for overload."""
    extra = overload(data, state, route, route.load + load) - overload(
        data, state, route, route.load
    )
    return route.load_price * extra


@inline
def added_reload_seconds(data: SubproblemArrays, route: RouteTotals, load: float) -> float:
    """An estimate of the seconds that reloads would add to a route with `load` kilograms more."""
    if not data.rules.reloads:
        return 0.0
    spread = route.missing + route.load
    trips = int((spread + load) / route.capacity) - int(spread / route.capacity)
    return trips * data.rules.typical_reload


@inline
def needs_reloads(data: SubproblemArrays, route: RouteTotals) -> bool:
    """Whether a route spreads more than it starts with, and has somewhere to reload."""
    return data.rules.reloads and route.missing + route.load > route.capacity + TOLERANCE / 2


@inline
def _detour(data: SubproblemArrays, state: AnnealingState, index: int, profile: int) -> Detour:
    """The quickest reload in the gap after the visit `index`."""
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
    """Set `Visit.reload` along a route: the quickest detours that keep each trip within one load.

    This is a shortest path over the route's gaps, found in one sweep.
    """
    route, depot = state.routes[index], depot_visit(data, index)
    # By visit: the least detours up to a reload after it, the load so far, the reload before.
    least, loaded, previous = (
        state.scratch_floats[0],
        state.scratch_floats[1],
        state.scratch_integers[0],
    )
    # The reloads from which the visit in hand is within one load, in rising order of cost.
    window, front, back = state.scratch_integers[1], 0, 0
    window[0], least[depot], loaded[depot] = depot, 0.0, 0.0
    state.visits[depot].reload = -1
    if route.missing > 0:  # the depot then stands for a reload before the first task
        least[depot] = _detour(data, state, depot, route.profile).seconds
    here, load = state.visits[depot].next, 0.0
    while here != depot:
        load += data.tasks[here].load
        while front < back and load - loaded[window[front]] > route.capacity + TOLERANCE / 2:
            front += 1
        state.visits[here].reload = -1
        previous[here], loaded[here] = window[front], load
        before = least[window[front]]
        if route.missing > 0 and route.missing + load <= route.capacity + TOLERANCE / 2:
            previous[here], before = -1, 0.0
        least[here] = before + _detour(data, state, here, route.profile).seconds
        # The newest stays in, whatever it costs; of equal ones the later wins.
        while back >= front and least[window[back]] >= least[here]:
            back -= 1
        back += 1
        window[back] = here
        here = state.visits[here].next
    here = previous[state.visits[depot].prev]
    while here >= 0 and (here != depot or route.missing > 0):
        state.visits[here].reload = state.detours[here].site
        here = -1 if here == depot else previous[here]


@inner
def drive_via_reload(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, here: int, clock: float
) -> float:
    """When a truck that leaves the visit `here` at `clock` reaches the next, by way of its reload.

    The detour is added to the route's distance cost and reload penalty.
    """
    visit, site = state.visits[here], state.visits[here].reload
    entry = state.visits[visit.next].entry
    route.reload_penalty += detour_penalty(data, route, visit.exit, (site, site), entry)
    if data.rules.distance_costs:
        distance_costs = data.distance_costs[route.profile]
        route.distance_cost += (
            distance_costs[visit.exit, site]
            + distance_costs[site, entry]
            - distance_costs[visit.exit, entry]
        )
    clock = deadhead_end(data, route, (visit.exit, site), clock, period_at(data, clock, 0))
    clock += data.reload_seconds[site]
    return deadhead_end(data, route, (site, entry), clock, period_at(data, clock, 0))
