"""What a route and a step cost, whether they are feasible, and how the penalty prices adapt."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.model.problem import FORBIDDEN
from snowroute.routing.search.kernels.records import (
    LATE,
    OVERLOAD,
    OVERTIME,
    AnnealingState,
    RouteTotals,
    SubproblemArrays,
)
from snowroute.routing.search.kernels.rules.salt import overload
from snowroute.routing.search.kernels.rules.time_limit import overtime
from snowroute.routing.search.kernels.rules.windows import lateness


@inline
def plain_cost(data: SubproblemArrays, route: RouteTotals) -> float:
    """A route's cost in the objective's unit, without any penalty for passing a limit."""
    vehicle_type = data.vehicle_types[route.vehicle_type]
    each = (
        vehicle_type.fixed
        + vehicle_type.per_second * (route.seconds + route.gap_penalty + route.reload_penalty)
        + vehicle_type.per_distance * route.distance_cost
    )
    return route.trucks_abreast * each + route.assignment_cost


@inline
def is_forbidden(route: RouteTotals) -> bool:
    """Whether a route breaks a hard rule: it parts a group, or has a task that it may not."""
    return route.parted > 0 or route.assignment_cost > FORBIDDEN / 2


@inline
def priced_cost(data: SubproblemArrays, state: AnnealingState, route: RouteTotals) -> float:
    """A route's cost with its penalties, which is what the annealing minimises."""
    return (
        plain_cost(data, route)
        + route.time_price * overtime(state, route.seconds)
        + route.load_price * overload(data, state, route, route.load)
        + route.late_price * lateness(state, route.late)
        + FORBIDDEN * route.parted
    )


@inner
def step_cost(data: SubproblemArrays, state: AnnealingState, excess_before: float) -> float:
    """The cost that the step in hand has added, penalties included.

    `excess_before` is `Control.quota_excess` at the start of the step.
    """
    journal = state.journal
    total = FORBIDDEN * (state.control.quota_excess - excess_before)
    for entry in range(state.control.routes_saved):
        new, old = state.routes[journal.route_ids[entry]], journal.routes[entry]
        total += priced_cost(data, state, new) - priced_cost(data, state, old)
    return total


@inline
def passes_limit(data: SubproblemArrays, state: AnnealingState, route: RouteTotals) -> bool:
    """Whether a route breaks a soft limit: its time, its load or a deadline."""
    over = overtime(state, route.seconds) + overload(data, state, route, route.load)
    return over + lateness(state, route.late) > 0


@inline
def tally(data: SubproblemArrays, state: AnnealingState, route: RouteTotals, sign: int) -> None:
    """Add a route to `Control.cost` and `Control.broken`, or with a `sign` of -1 take it out."""
    control = state.control
    if is_forbidden(route):
        control.broken += sign
    else:
        control.cost += sign * (
            plain_cost(data, route) + control.fleet_weight * route.trucks_abreast
        )
        control.broken += sign * passes_limit(data, state, route)


@inline
def is_feasible(state: AnnealingState) -> bool:
    """Whether the present routes keep every rule, as far as the travel matrix can tell."""
    return state.control.broken == 0 and state.control.quota_excess < 0.5


@inline
def _adapted(state: AnnealingState, limit: int, price: float, excess: float) -> float:
    """One route's next price for a limit. Counts the route if it passes the limit."""
    penalty, control = state.penalties[limit], state.control
    penalty.broken += excess > 0
    price *= penalty.change * (control.own_rise if excess > 0 else control.own_fall)
    return min(max(price, penalty.price), penalty.highest)


@inner
def adapt_prices(data: SubproblemArrays, state: AnnealingState) -> None:
    """Raise a limit's price while too many routes pass it, and further for those that do."""
    control = state.control
    for limit in range(len(state.penalties)):
        penalty = state.penalties[limit]
        change = control.rise if penalty.broken > control.tolerated else control.fall
        price = min(max(penalty.price * change, penalty.lowest), penalty.highest)
        penalty.price, penalty.change, penalty.broken = price, price / penalty.price, 0
    for index in range(control.route_slots):
        route = state.routes[index]
        over_time, over_load = (
            overtime(state, route.seconds),
            overload(data, state, route, route.load),
        )
        route.time_price = _adapted(state, OVERTIME, route.time_price, over_time)
        route.load_price = _adapted(state, OVERLOAD, route.load_price, over_load)
        route.late_price = _adapted(state, LATE, route.late_price, lateness(state, route.late))
