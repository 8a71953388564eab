"""What one search for a selection ends with, and how its routes pass to the next."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.evaluation.reach import Obstacle
from snowroute.routing.model.problem import Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.tasks import unservable
from snowroute.tasks.task_set import TaskSet


class Trial(NamedTuple):
    """Routes for some or all of the passes."""

    tasks: TaskSet  # those that the routes serve, and no others
    solution: Solution | None  # of `tasks.problem`; None if it has no routes
    proven: bool = False  # nothing is better, with the same depots open

    @property
    def routes(self) -> tuple[Route, ...]:
        """The solution's routes, if there is one."""
        return self.solution.routes if self.solution else ()

    @property
    def score(self) -> tuple[float, ...]:
        """As a solution's, with each priority's unserved metres after the violation."""
        passes = self.tasks.passes
        left = lengths(passes).where(~passes.index.isin(self.tasks.served.index), 0.0)
        violation, *goals = self.solution.score if self.solution else (np.inf, np.inf)
        return violation, *left.groupby(passes["priority"]).sum().round(3), *goals

    def routes_in(self, tasks: TaskSet) -> list[Route]:
        """The routes as those of other `tasks`, without the runs that are not among them."""
        numbers = {tuple(run): task for task, run in enumerate(tasks.runs)}
        new = [numbers.get(tuple(run)) for run in self.tasks.runs]
        routes = []
        for route in self.routes:
            kept = [2 * n + (o & 1) for o in route.orientations if (n := new[o >> 1]) is not None]
            whole = len(kept) == len(route.orientations)
            routes.append(Route(route.vehicle_type, tuple(kept), route.reloads if whole else ()))
        return [route for route in routes if route.orientations]


def trial_of(tasks: TaskSet, routes: Sequence[Route], proven: bool = False) -> Trial:
    """The trial of routes that serve some of the `tasks`."""
    served = tasks.only(np.isin(np.arange(len(tasks.runs)), tasks_of(routes)))
    if not routes:
        return Trial(served, None, proven)
    routes = Trial(tasks, Solution(tuple(routes), (), ())).routes_in(served)
    return Trial(served, RouteEvaluator(served.problem).evaluate(routes), proven)


def lengths(passes: pd.DataFrame) -> pd.Series:
    """By pass: its metres. A travel table need not give any, and the pass then counts as usual."""
    metres = passes["metres"]
    return metres.where(metres > 0, metres[metres > 0].mean() if metres.any() else 1.0)


def metres_by_task(tasks: TaskSet) -> Array:
    """By task: the `lengths` of its passes."""
    own = tasks.task_passes
    return np.bincount(own["task"], lengths(tasks.passes)[own["row"]])


def within_reach(tasks: TaskSet) -> TaskSet:
    """Without the passes that none of these trucks could make alone. A run may be cut for that."""
    excused, found = unservable.find_despite_penalties(tasks)
    able = found.obstacles == Obstacle.NONE
    lost = tasks.only(~able).runs
    if all(len(run) == 1 for run in lost):
        return excused.only(able)
    singles = [[visit] for run in lost for visit in run]
    return within_reach(replace(tasks, runs=[*tasks.only(able).runs, *singles]))
