"""When a deadhead or a service ends, given that speeds change from period to period.

`clock` and the results are seconds from the start of the storm. `period` is that of `clock`. Work
that outlasts a period does the share that fits at that period's speeds, and the rest later.
"""

from snowroute.routing.jit import inline
from snowroute.routing.search.kernels.records import RouteTotals, SubproblemArrays

_INSTANT = 1e-9  # seconds, in place of none


@inline
def period_at(data: SubproblemArrays, clock: float, period: int) -> int:
    """The period in which `clock` lies, searching on from `period`."""
    while clock >= data.periods[period].end:
        period += 1
    return period


@inline
def period_of(data: SubproblemArrays, clock: float) -> int:
    """The period in which `clock` lies, where no earlier one is at hand to search from."""
    return min(int(clock / data.rules.period), len(data.periods) - 1)


@inline
def function_end(data: SubproblemArrays, access: int, trip: tuple[int, int], clock: float) -> float:
    """When a deadhead arrives, by its travel-time function, which is linear between samples."""
    last = data.functions.shape[3] - 1
    place = min(clock * data.rules.samples_a_second, last)
    sample = min(int(place), last - 1)
    early = data.functions[access, trip[0], trip[1], sample]
    late = data.functions[access, trip[0], trip[1], sample + 1]
    return clock + early + (late - early) * (place - sample)


@inline
def deadhead_end(
    data: SubproblemArrays, route: RouteTotals, trip: tuple[int, int], clock: float, period: int
) -> float:
    """When a deadhead that starts at `clock` arrives. `trip` is its matrix row and column."""
    if data.rules.functions:
        return function_end(data, route.access, trip, clock)
    share_left = 1.0
    while True:
        now = data.periods[period]
        seconds = data.matrix[route.profile + now.speed_level, trip[0], trip[1]] * now.stretch
        end = clock + share_left * seconds
        if end <= now.end:
            return end
        share_left -= (now.end - clock) / max(seconds, _INSTANT)
        clock, period = now.end, period + 1


@inline
def service_end(data: SubproblemArrays, orientation: int, clock: float, period: int) -> float:
    """When a service that starts at `clock` ends."""
    share_left = 1.0
    while True:
        seconds, period_end = data.service[orientation, period], data.periods[period].end
        end = clock + share_left * seconds
        if end <= period_end:
            return end
        share_left -= (period_end - clock) / max(seconds, _INSTANT)
        clock, period = period_end, period + 1
