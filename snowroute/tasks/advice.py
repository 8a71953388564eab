"""When no plan meets the limits: which to relax, and by about how much.

Each remedy comes from a plan that was found under it.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snowroute.errors import NoPlanError
from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.evaluation.reach import Obstacle, reach
from snowroute.routing.evaluation.splitting import split_to_fit
from snowroute.routing.exact.optimum import MOST_TASKS
from snowroute.routing.model.problem import Problem, Route, tasks_of
from snowroute.routing.solve import Settings, SolverResult, solve
from snowroute.tasks.merging import PassRun
from snowroute.tasks.task_set import TaskSet

_LONGEST_STRETCH = 200
_CLOSE_ENOUGH = 1.02
_MARGIN = 1.03  # on a time that a search reached, since another search must reach it again
_LEAST_SECONDS = 3.0
_LAST_RESORT = "raise both the trucks and the time limits, or loosen the sectors and sections"
_COVER = " A new plan with the objective `cover` serves what these trucks can, and lists the rest."


class _Remedy(NamedTuple):
    """A way to relax the limits, and the routes that were found under it."""

    advice: str = ""
    routes: Sequence[Route] = ()


def second_try(
    tasks: TaskSet, too_slow: Sequence[PassRun], result: SolverResult, settings: Settings
) -> Solution:
    """After a failed search, search briefly with more trucks, and with more time.

    Returns a solution that turns out to need neither, or raises a `NoPlanError` with advice.
    `too_slow` are the passes that are left out for want of time, which more time brings back.
    """
    if result.interrupted:
        raise NoPlanError("Stopped before a plan that meets the limits was found.")
    seconds = max(settings.seconds / 4 if settings.generations is None else 0, _LEAST_SECONDS)
    brief = replace(settings, method="annealing", seconds=seconds)
    remedies = [_more_trucks(tasks, brief), _more_time(tasks, too_slow, result.solution, brief)]
    for remedy in remedies:
        if remedy.routes and len(tasks_of(remedy.routes)) == tasks.problem.size:
            solution = RouteEvaluator(tasks.problem).evaluate(remedy.routes)
            if solution.feasible:
                return solution
    advice = "; or ".join(remedy.advice for remedy in remedies if remedy.advice) or _LAST_RESORT
    advice = advice[0].upper() + advice[1:]
    cover = _COVER * bool(np.isfinite(tasks.problem.quotas).any())
    if result.proven and tasks.loses_nothing:
        raise NoPlanError(f"No plan meets the limits. {advice}.{cover}", proven=True)
    raise NoPlanError(
        f"No plan that meets the limits was found. {advice}. "
        f"If that is close, a longer search may find one.{cover}"
    )


def _attempt(problem: Problem, settings: Settings, start: Sequence[Route] = ()) -> Solution | None:
    result = solve(problem, settings, start=start)
    if result.interrupted:
        raise KeyboardInterrupt
    return split_to_fit(problem, result.solution)


def _more_trucks(tasks: TaskSet, settings: Settings) -> _Remedy:
    problem, quotas = tasks.problem, tasks.trucks.quotas
    if np.isinf(problem.quotas).all():
        return _Remedy()
    # A depot that was given no trucks is closed on purpose.
    unlimited = np.array([np.inf if quota.limit else 0 for quota in quotas])
    solution = _attempt(replace(problem, quotas=unlimited, objective="fleet"), settings)
    if solution is None:
        return _Remedy()
    needs = problem.trucks_used(solution.routes) + [quota.taken for quota in quotas]
    raises = [
        f"{quota.key} from {quota.limit:g} to {needed:g}"
        for quota, needed in zip(quotas, needs, strict=True)
        if needed > quota.limit
    ]
    advice = f"use about {needs[0]:g} trucks in all: raise {' and '.join(raises)}"
    return _Remedy(advice, solution.routes)


def _more_time(
    tasks: TaskSet,
    too_slow: Sequence[PassRun],
    failed: Solution | None,
    settings: Settings,
) -> _Remedy:
    """Bisect for the least factor on every time limit that gives a plan."""
    problem, deadline = tasks.problem, time.perf_counter() + settings.seconds
    settings = replace(settings, seconds=settings.seconds / 4)
    if np.isinf([problem.max_seconds, problem.tasks.due.min(), problem.tasks.latest.min()]).all():
        return _Remedy()
    low, high, stretch, remedy = 1.0, math.inf, 1.1, _Remedy()
    start = failed.routes if failed else ()
    if failed and np.isfinite(problem.max_seconds):
        stretch = 1.03 * max(failed.seconds / failed.trucks / problem.max_seconds, 1)
    while high > _CLOSE_ENOUGH * low and low < _LONGEST_STRETCH:
        wider = _with_those_in_reach(tasks, too_slow, stretch)
        if solution := _attempt(_stretched(wider.problem, stretch), settings, start):
            high, remedy = stretch, _Remedy(_time_advice(wider, solution, stretch), solution.routes)
            start = start if too_slow else solution.routes
        else:
            low = stretch
        if remedy.routes and (time.perf_counter() > deadline or not remedy.advice):
            break
        stretch = math.sqrt(low * high) if remedy.routes else 1 + 3 * (low - 1)
    return remedy


def _stretched(problem: Problem, stretch: float) -> Problem:
    tasks = problem.tasks.copy()
    tasks.due *= stretch
    tasks.latest *= stretch
    seconds = problem.max_seconds * stretch
    return replace(problem, tasks=tasks, max_seconds=seconds, objective="cost")


def _with_those_in_reach(tasks: TaskSet, too_slow: Sequence[PassRun], stretch: float) -> TaskSet:
    if not too_slow:
        return tasks
    others = replace(tasks, runs=too_slow, trucks=tasks.trucks.all_free())
    able = reach(_stretched(others.problem, stretch)).obstacles == Obstacle.NONE
    return replace(tasks, runs=[*tasks.runs, *others.only(able).runs])


def _time_advice(tasks: TaskSet, solution: Solution, stretch: float) -> str:
    problem, passes = tasks.problem, tasks.served
    priorities = np.unique(passes["priority"]).tolist()
    margin = 1.0 if problem.size <= MOST_TASKS else _MARGIN
    longest = max(evaluation.seconds for evaluation in solution.evaluations)
    wanted = {"max_route_minutes": (problem.max_seconds, longest)}
    for name in passes["class"].unique():
        road_class = tasks.trucks.rules.classes[name]
        finish = min(
            solution.finish[priorities.index(road_class.priority)], road_class.deadline * stretch
        )
        wanted[f"classes.{name}.deadline_minutes"] = (road_class.deadline, finish)
    raises = [
        f"{key} from {limit / 60:g} to about {_minutes(min(needed * margin, limit * stretch))}"
        for key, (limit, needed) in wanted.items()
        if _minutes(needed) > limit / 60 and needed > limit
    ]
    ends = problem.tasks.latest[np.isfinite(problem.tasks.latest)]
    if len(ends):
        raises.append(f"the ends of the windows by {_minutes(ends.max() * (stretch - 1))} minutes")
    return f"raise {' and '.join(raises)}" if raises else ""


def _minutes(seconds: float) -> int:
    return math.ceil(seconds / 60 - 1e-6)
