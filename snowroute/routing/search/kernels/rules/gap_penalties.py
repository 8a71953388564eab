"""Gap penalties: what a deadhead or a turn costs besides its time, for drivers' preferences.

They are in seconds and cost what seconds do, but never reach the clock or count towards a limit.
"""

from snowroute.routing.jit import inline
from snowroute.routing.search.kernels.records import RouteTotals, SubproblemArrays


@inline
def gap_penalty(data: SubproblemArrays, route: RouteTotals, row: int, column: int) -> float:
    """The penalty of one gap of a route, by its row and column of the matrix."""
    if not data.rules.gap_penalties:
        return 0.0
    return float(data.gap_penalties[route.access, row, column])


@inline
def detour_penalty(
    data: SubproblemArrays, route: RouteTotals, row: int, stop: tuple[int, int], column: int
) -> float:
    """What a stop, given by its entry and exit, adds to the penalty of the gap that it parts."""
    if not data.rules.gap_penalties:
        return 0.0
    penalties = data.gap_penalties[route.access]
    return float(penalties[row, stop[0]]) + penalties[stop[1], column] - penalties[row, column]


@inline
def penalty_cost(data: SubproblemArrays, route: RouteTotals, seconds: float) -> float:
    """What so many seconds of penalty cost all the trucks of a route."""
    if not data.rules.gap_penalties:
        return 0.0
    per_second = data.vehicle_types[route.vehicle_type].per_second
    return per_second * max(route.trucks_abreast, 1) * seconds
