"""Which vehicle type may serve which task, and at what cost.

This is how sectors, the classes that a truck serves, and the price of changing an existing route
reach the kernels.
"""

from snowroute.routing.jit import inline
from snowroute.routing.model.problem import FORBIDDEN
from snowroute.routing.search.kernels.records import SubproblemArrays

# Dearer than trucks over a quota: a plan with too many trucks at least shows what is lacking.
_FORBIDDEN_ASSIGNMENT = 100 * FORBIDDEN


@inline
def vehicle_type_cost(data: SubproblemArrays, task: int, vehicle_type: int) -> float:
    """What it costs to give a task to a vehicle type. What is forbidden is so at any weight."""
    record = data.tasks[task]
    cost = data.assignment_costs[record.assignment_row, vehicle_type]
    return _FORBIDDEN_ASSIGNMENT if cost >= FORBIDDEN else cost * record.assignment_weight
