"""Echelon plowing: a task may need several trucks side by side.

They drive the whole route together, so it has as many as its widest task needs, and its driving
costs that many times as much. That number falls only when `measure` counts it again.
"""

from snowroute.routing.jit import inline
from snowroute.routing.model.problem import FORBIDDEN
from snowroute.routing.search.kernels.records import AnnealingState, RouteTotals, SubproblemArrays
from snowroute.routing.search.kernels.rules.quotas import added_quota_excess, count_trucks


@inline
def set_trucks_abreast(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, trucks_abreast: int
) -> None:
    """Set how many trucks drive a route, and keep the quotas' counts in step."""
    if trucks_abreast != route.trucks_abreast:
        count_trucks(data, state, route.vehicle_type, trucks_abreast - route.trucks_abreast)
        route.trucks_abreast = trucks_abreast


@inline
def added_trucks_cost(
    data: SubproblemArrays, state: AnnealingState, route: RouteTotals, task: int
) -> float:
    """The cost of the further trucks that would drive the whole route if it took on a task."""
    trucks = data.tasks[task].trucks_abreast - route.trucks_abreast
    if trucks <= 0:
        return 0.0
    each = route.rate * route.seconds + data.vehicle_types[route.vehicle_type].fixed
    return trucks * each + FORBIDDEN * added_quota_excess(data, state, route.vehicle_type, trucks)
