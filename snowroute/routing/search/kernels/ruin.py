"""Taking short strings of tasks out of neighbouring routes.

After Christiaens and Vanden Berghe, "Slack induction by string removals" (2020).
"""

from snowroute.routing.jit import inline, inner
from snowroute.routing.search.kernels.linked_routes import remove_for_reinsertion
from snowroute.routing.search.kernels.records import EITHER, AnnealingState, SubproblemArrays
from snowroute.routing.search.kernels.rng import below, uniform
from snowroute.routing.search.kernels.rules.same_route_groups import remove_mates

_MEAN_REMOVED, _LONGEST = 13.0, 10.0  # tasks in all, and in one string
_SPARING, _MOST_SPARED = 0.3, 8  # the chance of sparing a string's middle, and its most tasks
_ONCE_EACH = 0.7  # the chance that no route gives more than one string


@inline
def pick_task(state: AnnealingState) -> int:
    """A random task, more often one beside deadhead, since only there is anything to gain."""
    control = state.control
    task = state.active_tasks[below(control, len(state.active_tasks))]
    for _ in range(control.redraws):
        visit = state.visits[task]
        if visit.gap > 0 or state.visits[visit.prev].gap > 0:
            break
        task = state.active_tasks[below(control, len(state.active_tasks))]
    return task


@inner
def _remove_string(data: SubproblemArrays, state: AnnealingState, task: int, length: int) -> None:
    """Remove `length` tasks in a row around `task`, at times sparing a few in their middle."""
    control, tasks = state.control, len(data.tasks)
    size = state.routes[state.visits[task].route].task_count
    spared = 0
    if 1 < length < size and uniform(control) < _SPARING:
        spared = 1 + below(control, min(size - length, _MOST_SPARED))
    spare_from = 1 + below(control, length - 1)
    for _ in range(below(control, length + spared)):
        if state.visits[task].prev < tasks:
            task = state.visits[task].prev
    for position in range(length + spared):
        if task >= tasks:
            break
        following = state.visits[task].next
        if not spare_from <= position < spare_from + spared:
            remove_for_reinsertion(data, state, task)
        task = following


@inner
def ruin(data: SubproblemArrays, state: AnnealingState) -> None:
    """Remove strings of tasks around a random task, and list them for `recreate`."""
    control = state.control
    seed = pick_task(state)
    longest = min(_LONGEST, len(state.active_tasks) / state.quotas[0].used)
    strings = 1 + int(uniform(control) * max(4 * _MEAN_REMOVED / (1 + longest) - 1, 1.0))
    # A long route passes one spot more than once, so it may give more than one string.
    once_each = uniform(control) < _ONCE_EACH
    for nth in range(-1, data.near.shape[2]):
        task = seed if nth < 0 else data.near[EITHER, seed, nth]
        route = state.visits[task].route
        if route < 0 or (once_each and state.journal.route_stamps[route] == control.step):
            continue
        length = 1 + int(uniform(control) * min(longest, state.routes[route].task_count))
        _remove_string(data, state, task, length)
        strings -= 1
        if strings == 0:
            break
    if data.rules.same_route_groups and uniform(control) < 0.5:
        remove_mates(data, state)
