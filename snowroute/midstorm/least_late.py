"""The cheapest routes that keep the limits on time, or else that pass them by least.

Limits give way in whole steps, which leaves room to change little: to spread a lost truck's work
to the last minute would take a new sheet for every driver. The most urgent priority's deadlines and
windows give way last, and the limit on a route's time first.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.model.problem import Problem, Route
from snowroute.routing.model.records import Array

STEP = 300.0  # seconds
_FIRST_SHARE = 0.25  # of the effort, for the limits as they are
_LEAST_SHARE = 0.03


class Eased(NamedTuple):
    """Routes, and the problem whose limits they keep."""

    routes: Sequence[Route]
    problem: Problem


def least_late(problem: Problem, start: Sequence[Route], effort: Effort) -> Eased | None:
    """Search on from `start`. None if no routes were found that keep the rules other than time."""
    return _Ladder(problem, start, effort).climb()


def relaxed(problem: Problem, steps: Array) -> Problem:
    """The problem with so many steps more for each priority, and lastly for a route's time."""
    tasks, seconds = problem.tasks.copy(), STEP * steps
    tasks.due = tasks.due + seconds[tasks.priority]
    tasks.latest = tasks.latest + seconds[tasks.priority]
    return replace(problem, tasks=tasks, max_seconds=problem.max_seconds + seconds[-1])


class _Ladder:
    def __init__(self, problem: Problem, start: Sequence[Route], effort: Effort) -> None:
        self._problem, self._start, self._effort = problem, start, effort
        self._none = np.full(problem.priorities + 1, np.inf)
        tasks = problem.tasks
        timed = np.unique(tasks.priority[np.isfinite(np.minimum(tasks.due, tasks.latest))])
        self._limits = [*timed.tolist(), *[problem.priorities] * (problem.max_seconds < np.inf)]

    def climb(self) -> Eased | None:
        best = self._search(np.zeros(len(self._none)), self._start, _FIRST_SHARE)
        if not self._drivable(best):
            best = self._search(self._none, self._start, self._share())
        if best is None or not self._drivable(best):
            return None
        steps = self._steps(best)
        for limit in self._limits:
            # Below this there were no routes. The first search has tried the last limit at 0.
            least = int(limit == self._limits[-1] and not steps[:limit].any())
            while least < steps[limit]:
                trial = np.append(steps[:limit], self._none[limit:])
                trial[limit] = (least + steps[limit]) // 2 if least else 0
                found = self._search(trial, self._start, self._share())
                if not (found and found.feasible):
                    least = int(trial[limit]) + 1
                if found and self._drivable(found) and (*self._steps(found),) <= (*steps,):
                    best, steps = found, self._steps(found)
        if not best.feasible:  # such a search cared only for the limits, and not for the changes
            found = self._search(steps, self._start, self._share())
            best = found if found and found.feasible else best
        found = self._search(steps, best.routes, max(1 - self._effort.spent, _LEAST_SHARE))
        best = found if found and found.feasible else best
        return Eased(best.routes, relaxed(self._problem, steps))

    def _share(self) -> float:
        return max((1 - self._effort.spent) / (2 + len(self._limits)), _LEAST_SHARE)

    def _search(self, steps: Array, start: Sequence[Route], share: float) -> Solution | None:
        problem = relaxed(self._problem, steps)
        # `least_trucks` keeps the search from taking routes away for their own sake.
        return self._effort.solve(
            problem, share, start=start, least_trucks=problem.size, tight=True
        ).solution

    def _drivable(self, solution: Solution | None) -> bool:
        evaluator = RouteEvaluator(relaxed(self._problem, self._none))
        return solution is not None and evaluator.evaluate(solution.routes).feasible

    def _steps(self, solution: Solution) -> Array:
        """By limit: the steps by which it must give way for these routes."""
        steps = np.zeros(len(self._none))
        for limit in self._limits:
            alone = np.where(np.arange(len(steps)) == limit, 0.0, np.inf)
            found = RouteEvaluator(relaxed(self._problem, alone)).evaluate(solution.routes)
            steps[limit] = np.ceil(max(e.late + e.overtime for e in found.evaluations) / STEP)
        return steps
