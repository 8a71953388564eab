"""The longest that a route may take, which is a soft limit."""

from snowroute.routing.jit import inline
from snowroute.routing.search.kernels.records import OVERTIME, AnnealingState, RouteTotals
from snowroute.routing.search.kernels.rules.soft_limits import charged_excess


@inline
def overtime(state: AnnealingState, seconds: float) -> float:
    """The seconds that are charged to a route that takes `seconds`; 0 within the limit."""
    return charged_excess(state, OVERTIME, seconds - state.control.max_seconds)


@inline
def time_cost(state: AnnealingState, route: RouteTotals, seconds: float) -> float:
    """What it costs to make a route longer by `seconds`, with the price of any overtime."""
    extra = overtime(state, route.seconds + seconds) - overtime(state, route.seconds)
    return route.rate * max(route.trucks_abreast, 1) * seconds + route.time_price * extra
