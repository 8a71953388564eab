"""The objective `cover`: the most length that the trucks can serve, highest priority first.

Each priority in turn joins the routes. What they serve already must stay on them, and only the
newcomers may go to `spare_trucks`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from snowroute.routing.bounds import lower_bound
from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.reach import Obstacle, reach
from snowroute.routing.model.problem import FORBIDDEN, Problem, Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.selection.exact_cover import cover_exactly
from snowroute.selection.spare_trucks import at_hand, real_routes, with_spare_trucks
from snowroute.selection.trial import Trial, metres_by_task, trial_of
from snowroute.tasks.task_set import TaskSet

# For a metre left out, as a multiple of serving it; with each price's share of a priority's effort.
# A low price lets routes take shape, and a high one fills their last minutes.
_PRICES = {6.0: 0.3, 15.0: 0.45, 40.0: 0.25}
_GLANCE = 0.06  # of the effort, to see whether a priority fits with ease
_WITH_EASE = 0.6  # of the trucks: a lower bound under which the last priority gets that glance
_FOR_LESSER = 0.15  # of the effort that is left, for lesser priorities when every truck is out
_NEARLY_ALL = 0.97  # of the service, from which the rest may be squeezed in


def covered(tasks: TaskSet, effort: Effort, share: float) -> Trial:
    """The best cover that a `share` of the effort finds. Each task must be within reach."""
    if tasks.runs and (tasks.problem.tasks.trucks_abreast > 1).any():
        tasks = tasks.only(reach(_crewed(tasks.problem)).obstacles == Obstacle.NONE)
    if not tasks.runs:
        return Trial(tasks, None)
    routes = cover_exactly(tasks.problem, metres_by_task(tasks)) if effort.settings.exact else None
    if routes is not None:
        return trial_of(tasks, routes, proven=True)
    return _Coverer(tasks, effort, share).run()


def _crewed(problem: Problem) -> Problem:
    """The problem in which no vehicle type may serve what needs more trucks abreast than it has."""
    widths, labels = np.unique(problem.tasks.trucks_abreast, return_inverse=True)
    return problem.with_assignment_costs(labels, FORBIDDEN * (widths[:, None] > at_hand(problem)))


class _Coverer:
    def __init__(self, tasks: TaskSet, effort: Effort, share: float) -> None:
        self._tasks, self._effort, self._share = tasks, effort, share
        self._end = effort.spent + share
        self._best = trial_of(tasks, [])
        # Tasks that must share a route join together, with the most urgent of them.
        priority, group = tasks.problem.tasks.priority, tasks.problem.tasks.same_route_group
        self._turns = np.where(
            group < 0, priority, pd.Series(priority).groupby(group).transform("min")
        )

    def run(self) -> Trial:
        for turn in np.unique(self._turns):
            self._add(self._turns == turn, self._turns > turn)
        if self._left > _GLANCE * self._share / 2 and self._best.routes:
            self._serve_all(self._served, self._left)
        return self._best

    @property
    def _left(self) -> float:
        return max(self._end - self._effort.spent, 0.0)

    @property
    def _served(self) -> Array:
        """By task: whether the best routes serve it."""
        return np.isin(np.arange(len(self._turns)), tasks_of(self._best.routes_in(self._tasks)))

    def _add(self, new: Array, lesser: Array) -> None:
        """Serve as much as possible of the `new` tasks, and keep some effort for the `lesser`."""
        wanted, problem = self._served | new, self._tasks.problem
        trucks = min(problem.quotas[0], at_hand(problem).sum())
        least = lower_bound(self._tasks.only(wanted).problem).trucks
        may_fit = least <= trucks
        if least <= (trucks if lesser.any() else _WITH_EASE * trucks):
            self._search(wanted, new, max(_PRICES), min(_GLANCE * self._share, self._left / 3))
        if self._served[new].all():
            return
        # Trucks that may not serve these roads have a plan of their own to make.
        others = ~problem.may_serve[new].any(axis=0) & (at_hand(problem) > 0)
        apart = (lesser & problem.may_serve[:, others].any(axis=1)).sum()
        share = self._left * (1 - max(_FOR_LESSER * lesser.any(), apart / (apart + new.sum())))
        routes: Sequence[Route] = ()
        for price, part in _PRICES.items():
            served, service = self._served, problem.slowest_service
            close = _NEARLY_ALL <= service[served].sum() / service[wanted].sum() < 1
            squeezed = part / 2 * bool(may_fit and close and price == max(_PRICES))
            if squeezed:
                self._serve_all(wanted, squeezed * share)
            if self._served[new].all() or (routes and self._effort.interrupted):
                return
            routes = self._search(wanted, new, price, (part - squeezed) * share, routes)

    def _search(
        self,
        wanted: Array,
        optional: Array,
        price: float,
        share: float,
        start: Sequence[Route] = (),
    ) -> Sequence[Route]:
        """Search among the `wanted` tasks, of which spare trucks may take the `optional` ones.

        Returns the routes with those of the spare trucks, as a `start` for the same tasks.
        """
        tasks = self._tasks.only(wanted)
        problem = _crewed(tasks.problem)
        spared = with_spare_trucks(problem, metres_by_task(tasks) * optional[wanted], price)
        start = start or self._best.routes_in(tasks)
        found = self._effort.solve(spared, share, start=start, exact=False)
        assert found.solution is not None
        self._offer(trial_of(tasks, real_routes(problem, found.solution.routes)))
        return found.solution.routes

    def _serve_all(self, wanted: Array, share: float) -> None:
        """Search for the least time in which the trucks serve all the `wanted` tasks."""
        tasks = self._tasks.only(wanted)
        start = self._best.routes_in(tasks)
        found = self._effort.solve(tasks.problem, share, start=start, tight=True)
        if found.solution and found.solution.feasible:
            self._offer(Trial(tasks, found.solution))

    def _offer(self, trial: Trial) -> None:
        self._best = min(self._best, trial, key=lambda each: each.score)
