"""When a deadhead or a service ends, given that speeds change from period to period.

`clock` and the results are seconds from the start of the storm. `period` is that of `clock`.
"""

from snowroute.routing.jit import arrival_time, inline, inner
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays

_INSTANT = 1e-9  # seconds, in place of none


@inner
def _through_periods(data: SubproblemArrays, state: AnnealingState, clock: float) -> float:
    """The end of a job whose seconds at each period's speeds stand in scratch row 2."""
    rates = state.scratch_floats[2, : len(data.periods)]
    for period in range(len(rates)):
        rates[period] = 1.0 / max(rates[period], _INSTANT)
    return arrival_time(clock, 1.0, rates, data.rules.period)


@inline
def period_at(data: SubproblemArrays, clock: float, period: int) -> int:
    """The period in which `clock` lies, searching on from `period`."""
    while clock >= data.periods[period].end:
        period += 1
    return period


@inline
def deadhead_end(
    data: SubproblemArrays,
    state: AnnealingState,
    profile: int,
    trip: tuple[int, int],
    clock: float,
    period: int,
) -> float:
    """When a deadhead that starts at `clock` arrives. `trip` is its matrix row and column."""
    now = data.periods[period]
    arrival = clock + data.matrix[profile + now.speed_level, trip[0], trip[1]] * now.stretch
    if arrival <= now.end:
        return arrival
    for index in range(len(data.periods)):
        then = data.periods[index]
        state.scratch_floats[2, index] = (
            data.matrix[profile + then.speed_level, trip[0], trip[1]] * then.stretch
        )
    return _through_periods(data, state, clock)


@inline
def service_end(
    data: SubproblemArrays, state: AnnealingState, orientation: int, clock: float, period: int
) -> float:
    """When a service that starts at `clock` ends."""
    end = clock + data.service[orientation, period]
    if end <= data.periods[period].end:
        return end
    for index in range(len(data.periods)):
        state.scratch_floats[2, index] = data.service[orientation, index]
    return _through_periods(data, state, clock)
