"""What a route costs, and the prices for passing a limit."""

from snowroute.routing.jit import inline, inner
from snowroute.routing.kernels.records import LATE, OVERLOAD, OVERTIME, Area, State
from snowroute.routing.problem import FORBIDDEN, TOLERANCE, Records

_SLACK = TOLERANCE / 2  # the rest is for the table's rounding


@inline
def plain_cost(area: Area, route: Records) -> float:
    kind = area.kinds[route.kind]
    each = kind.fixed + kind.per_second * route.seconds + kind.per_toll * route.toll
    return route.width * each + route.fee


@inline
def overtime(state: State, seconds: float) -> float:
    return max(seconds - state.control.max_seconds - _SLACK, 0.0)


@inline
def overload(area: Area, route: Records, load: float) -> float:
    return 0.0 if area.rules.reloads else max(load - route.capacity - _SLACK, 0.0)


@inline
def lateness(late: float) -> float:
    return max(late - _SLACK, 0.0)


@inline
def is_forbidden(route: Records) -> bool:
    return route.parted > 0 or route.fee > FORBIDDEN / 2


@inline
def priced_cost(area: Area, state: State, route: Records) -> float:
    penalties = state.penalties
    return (
        plain_cost(area, route)
        + penalties[OVERTIME].price * overtime(state, route.seconds)
        + penalties[OVERLOAD].price * overload(area, route, route.load)
        + penalties[LATE].price * lateness(route.late)
        + FORBIDDEN * route.parted
    )


@inline
def time_cost(state: State, route: Records, seconds: float) -> float:
    """What it costs to make a route longer by `seconds`."""
    extra = overtime(state, route.seconds + seconds) - overtime(state, route.seconds)
    return route.rate * max(route.width, 1) * seconds + state.penalties[OVERTIME].price * extra


@inline
def load_cost(area: Area, state: State, route: Records, load: float) -> float:
    extra = overload(area, route, route.load + load) - overload(area, route, route.load)
    return state.penalties[OVERLOAD].price * extra


@inner
def step_cost(area: Area, state: State, excess_before: float) -> float:
    """What the step in hand has added, penalties included."""
    journal = state.journal
    total = FORBIDDEN * (state.control.excess - excess_before)
    for entry in range(state.control.routes_saved):
        new, old = state.routes[journal.route_ids[entry]], journal.routes[entry]
        total += priced_cost(area, state, new) - priced_cost(area, state, old)
    return total


@inline
def tally(area: Area, state: State, route: Records, sign: int) -> None:
    """Add a route to the running totals, or take it from them."""
    control, penalties = state.control, state.penalties
    if is_forbidden(route):
        control.forbidden += sign
    else:
        control.cost += sign * (plain_cost(area, route) + control.truck_worth * route.width)
    penalties[OVERTIME].broken += sign * (overtime(state, route.seconds) > 0)
    penalties[OVERLOAD].broken += sign * (overload(area, route, route.load) > 0)
    penalties[LATE].broken += sign * (lateness(route.late) > 0)


@inline
def is_feasible(state: State) -> bool:
    penalties = state.penalties
    broken = penalties[OVERTIME].broken + penalties[OVERLOAD].broken + penalties[LATE].broken
    return broken + state.control.forbidden == 0 and state.control.excess < 0.5


@inline
def adapt_prices(state: State) -> None:
    """Raise the price of a limit while it is passed, and lower it while it is kept."""
    for index in range(len(state.penalties)):
        penalty = state.penalties[index]
        change = state.control.adapt if penalty.broken else -state.tune[0] * state.control.adapt
        penalty.price = min(max(penalty.price * (1 + change), penalty.lowest), penalty.highest)
