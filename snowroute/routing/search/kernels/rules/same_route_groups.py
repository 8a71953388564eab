"""Same-route groups: tasks that one route must serve, such as the two sides of a road.

A group is a cycle of `LocalTask.mate`. The rule is hard: a task that is parted from its mate costs
`FORBIDDEN`.
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.linked_routes import remove_for_reinsertion
from snowroute.routing.search.kernels.records import AnnealingState, SubproblemArrays


@inner
def route_of_group(data: SubproblemArrays, state: AnnealingState, task: int) -> int:
    """The index of the route that holds others of the task's group, or -1."""
    mate = data.tasks[task].mate
    while mate != task and state.visits[mate].route < 0:
        mate = data.tasks[mate].mate
    return state.visits[mate].route


@inline
def is_parted(data: SubproblemArrays, state: AnnealingState, task: int) -> bool:
    """Whether the next task of a task's group is on another route."""
    mate_route = state.visits[data.tasks[task].mate].route
    return mate_route >= 0 and mate_route != state.visits[task].route


@inner
def remove_mates(data: SubproblemArrays, state: AnnealingState) -> None:
    """Take out the rest of each removed task's group, which frees the group to change its route."""
    for entry in range(state.control.removed):
        mate = data.tasks[state.removed[entry]].mate
        while state.visits[mate].route >= 0:
            remove_for_reinsertion(data, state, mate)
            mate = data.tasks[mate].mate
