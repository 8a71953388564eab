"""When no plan meets the limits: which to relax, and by about how much."""

import math
import time
from dataclasses import replace

import numpy as np

from snowroute.routing.cutting import trucks_used
from snowroute.routing.problem import Problem
from snowroute.routing.solve import Result, Settings, solve
from snowroute.routing.timing import Solution
from snowroute.tasks.transformation import Transformation

_LONGEST_STRETCH = 200


def why_no_plan(tasks: Transformation, result: Result, settings: Settings) -> str:
    """Find out by short searches with more trucks, and with more time."""
    if result.interrupted:
        return "Stopped before a plan that meets the limits was found."
    seconds = max(settings.seconds / 4, 3.0) if settings.generations is None else 5.0
    brief = replace(settings, seconds=seconds / 4, generations=None, method="annealing")
    remedies = [_more_trucks(tasks, brief), _more_time(tasks, result.solution, brief, seconds)]
    verdict = (
        "No plan meets the limits." if result.proven else "No plan that meets the limits was found."
    )
    advice = "; or ".join(filter(None, remedies)) or (
        "raise both the trucks and the time limits, or loosen the sectors, sections and windows"
    )
    longer = "" if result.proven else " If that is close, a longer search may find one."
    return f"{verdict} {advice[0].upper()}{advice[1:]}.{longer}"


def _feasible(
    problem: Problem, settings: Settings, start: Solution | None = None
) -> Solution | None:
    solution = solve(problem, settings, start=start.routes if start else ()).solution
    return solution if solution and solution.feasible else None


def _more_trucks(tasks: Transformation, settings: Settings) -> str:
    problem = tasks.problem
    if np.isinf(problem.quotas).all():
        return ""
    # A depot that was given no trucks is closed on purpose.
    quotas = np.where(problem.quotas == 0, 0, np.inf)
    solution = _feasible(replace(problem, quotas=quotas, objective="fleet"), settings)
    if solution is None:
        return ""
    needs = zip(tasks.trucks.quotas, trucks_used(problem, solution.routes), strict=True)
    raises = [
        f"{quota.key} from {quota.limit:g} to {used:g}"
        for quota, used in needs
        if used > quota.limit
    ]
    if not raises:
        return "search for longer, since a second try found a plan"
    return f"use about {solution.trucks} trucks in all: raise {' and '.join(raises)}"


def _more_time(
    tasks: Transformation, start: Solution | None, settings: Settings, seconds: float
) -> str:
    """Stretch every time limit by the least factor that gives a plan."""
    problem, deadline = tasks.problem, time.perf_counter() + seconds
    low, high, best = 1.0, math.inf, None
    stretch = 1.1
    if start and np.isfinite(problem.max_seconds):
        stretch = max(1.03 * start.seconds / start.trucks / problem.max_seconds, 1.03)
    while high > 1.02 * low and low < _LONGEST_STRETCH:
        stretched = problem.tasks.copy()
        stretched.due *= stretch
        stretched.latest *= stretch
        relaxed = replace(
            problem, tasks=stretched, max_seconds=problem.max_seconds * stretch, objective="cost"
        )
        if solution := _feasible(relaxed, settings, best or start):
            high, best = stretch, solution
        else:
            low = stretch
        if time.perf_counter() > deadline + (0 if best else 2 * seconds):
            break
        stretch = math.sqrt(low * high) if best else 1 + 3 * (low - 1)
    return _time_advice(tasks, best, high) if best else ""


def _time_advice(tasks: Transformation, solution: Solution, stretch: float) -> str:
    problem, classes = tasks.problem, tasks.trucks.rules.classes
    ranks = np.unique(tasks.passes["rank"]).tolist()
    wanted = {
        "max_route_minutes": (problem.max_seconds, max(each.seconds for each in solution.timed))
    }
    for name in tasks.passes["class"].unique():
        kind = classes[name]
        finish = min(solution.finish[ranks.index(kind.rank)], kind.deadline * stretch)
        wanted[f"classes.{name}.deadline_minutes"] = (kind.deadline, finish)
    raises = [
        f"{key} from {limit / 60:g} to about {math.ceil(needed / 60)}"
        for key, (limit, needed) in wanted.items()
        if needed > limit
    ]
    windows = problem.tasks.latest[np.isfinite(problem.tasks.latest)]
    if len(windows):
        raises.append(
            f"the ends of the windows by up to {math.ceil(windows.max() * (stretch - 1) / 60)} minutes"
        )
    return f"raise {' and '.join(raises)}" if raises else ""
