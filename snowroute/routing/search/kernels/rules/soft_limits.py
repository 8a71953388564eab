"""What the soft limits share: a route's time, its load and its deadlines.

A route may pass one while the search runs, and then pays a price for each second or kilogram of
excess. `costs.adapt_prices` moves the prices.
"""

from snowroute.routing.jit import inline
from snowroute.routing.search.kernels.records import AnnealingState


@inline
def charged_excess(state: AnnealingState, limit: int, excess: float) -> float:
    """The seconds or kilograms that are charged when a route passes a limit by `excess`.

    A threshold is added, or only an extreme price would be rid of the last small excess. The charge
    grows faster than the excess, or a low price would let one route take all that is too much.
    """
    penalty = state.penalties[limit]
    if excess <= penalty.tolerance:
        return 0.0
    return excess * (1 + excess * penalty.curvature) + penalty.threshold
