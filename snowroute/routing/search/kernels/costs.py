"""What a route costs, and the prices for passing a limit."""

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


@inline
def plain_cost(data: SubproblemArrays, route: RouteTotals) -> float:
    vehicle_type = data.vehicle_types[route.vehicle_type]
    each = (
        vehicle_type.fixed
        + vehicle_type.per_second * route.seconds
        + vehicle_type.per_distance * route.distance_cost
    )
    return route.trucks_abreast * each + route.assignment_cost


@inline
def _felt(state: AnnealingState, limit: int, excess: float) -> float:
    """With a threshold added, or only an extreme price would be rid of the last small excess."""
    penalty = state.penalties[limit]
    return excess + penalty.threshold if excess > penalty.tolerance else 0.0


@inline
def overtime(state: AnnealingState, seconds: float) -> float:
    return _felt(state, OVERTIME, seconds - state.control.max_seconds)


@inline
def overload(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, load: float
) -> float:
    return 0.0 if data.rules.reloads else _felt(state, OVERLOAD, load - route.capacity)


@inline
def lateness(state: AnnealingState, late: float) -> float:
    return _felt(state, LATE, late)


@inline
def is_forbidden(route: RouteTotals) -> bool:
    return route.parted > 0 or route.assignment_cost > FORBIDDEN / 2


@inline
def priced_cost(data: SubproblemArrays, state: AnnealingState, route: RouteTotals) -> float:
    return (
        plain_cost(data, route)
        + route.time_price * overtime(state, route.seconds)
        + route.load_price * overload(data, state, route, route.load)
        + route.late_price * lateness(state, route.late)
        + FORBIDDEN * route.parted
    )


@inline
def time_cost(state: AnnealingState, route: RouteTotals, seconds: float) -> float:
    """What it costs to make a route longer by `seconds`."""
    extra = overtime(state, route.seconds + seconds) - overtime(state, route.seconds)
    return route.rate * max(route.trucks_abreast, 1) * seconds + route.time_price * extra


@inline
def load_cost(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, load: float
) -> float:
    extra = overload(data, state, route, route.load + load) - overload(
        data, state, route, route.load
    )
    return route.load_price * extra


@inner
def step_cost(data: SubproblemArrays, state: AnnealingState, excess_before: float) -> float:
    """What the step in hand has added, penalties included."""
    journal = state.journal
    total = FORBIDDEN * (state.control.excess - excess_before)
    for entry in range(state.control.routes_saved):
        new, old = state.routes[journal.route_ids[entry]], journal.routes[entry]
        total += priced_cost(data, state, new) - priced_cost(data, state, old)
    return total


@inline
def passes_limit(data: SubproblemArrays, state: AnnealingState, route: RouteTotals) -> bool:
    over = overtime(state, route.seconds) + overload(data, state, route, route.load)
    return over + lateness(state, route.late) > 0


@inline
def tally(data: SubproblemArrays, state: AnnealingState, route: RouteTotals, sign: int) -> None:
    """Add a route to the running totals, or take it from them."""
    control = state.control
    if is_forbidden(route):
        control.broken += sign
    else:
        control.cost += sign * (
            plain_cost(data, route) + control.truck_worth * route.trucks_abreast
        )
        control.broken += sign * passes_limit(data, state, route)


@inline
def is_feasible(state: AnnealingState) -> bool:
    return state.control.broken == 0 and state.control.excess < 0.5


@inline
def _adapted(state: AnnealingState, limit: int, price: float, excess: float) -> float:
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
    for index in range(control.slots):
        route = state.routes[index]
        over_time, over_load = (
            overtime(state, route.seconds),
            overload(data, state, route, route.load),
        )
        route.time_price = _adapted(state, OVERTIME, route.time_price, over_time)
        route.load_price = _adapted(state, OVERLOAD, route.load_price, over_load)
        route.late_price = _adapted(state, LATE, route.late_price, lateness(state, route.late))
