"""Quotas: the most trucks in all, at a depot, or of a type. Quota 0 counts every truck.

They are hard: each truck over a quota costs `FORBIDDEN`.
"""

from snowroute.routing.jit import inline
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays


@inline
def added_quota_excess(
    data: SubproblemArrays, state: AnnealingState, vehicle_type: int, trucks: int
) -> float:
    """How many trucks more would be over the quotas, with `trucks` more of a vehicle type."""
    excess = 0.0
    for column in range(data.type_quotas.shape[1]):
        index = data.type_quotas[vehicle_type, column]
        if index >= 0:
            over = state.quotas[index].used - state.quotas[index].limit
            excess += max(over + trucks, 0.0) - max(over, 0.0)
    return excess


@inline
def count_trucks(
    data: SubproblemArrays, state: AnnealingState, vehicle_type: int, trucks: int
) -> None:
    """Count `trucks` more of a vehicle type under each of its quotas; fewer if it is negative."""
    state.control.quota_excess += added_quota_excess(data, state, vehicle_type, trucks)
    for column in range(data.type_quotas.shape[1]):
        index = data.type_quotas[vehicle_type, column]
        if index >= 0:
            state.quotas[index].used += trucks
