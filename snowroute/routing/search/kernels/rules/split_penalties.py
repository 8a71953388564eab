"""Split penalties: the cost of giving neighbouring tasks to different routes, for compactness."""

from snowroute.routing.jit import inline
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays


@inline
def split_cost(data: SubproblemArrays, state: AnnealingState, task: int, route: int) -> float:
    """What a task adds to the split penalties of the route with this index.

    A route pays half of each penalty that its border cuts. So the task brings half of all its
    own, and each neighbour on the route takes off a whole one: the task's half, and its own.
    """
    total = data.tasks[task].split_penalty
    for index in range(data.first_split_penalty[task], data.first_split_penalty[task + 1]):
        neighbour = data.split_penalties[index]
        if state.visits[neighbour.task].route == route:
            total -= neighbour.cost
    return total
