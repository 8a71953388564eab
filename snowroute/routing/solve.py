"""Solving a `Problem`: exactly if it is small, and otherwise by the genetic search."""

import logging
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from snowroute.common.stopping import stoppable
from snowroute.errors import InputError
from snowroute.routing.budget import ROUGH_RATE, Budget
from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.evaluation.splitting import split_to_fit
from snowroute.routing.exact.optimum import solve_exactly
from snowroute.routing.model.problem import Problem, Route, tasks_of
from snowroute.routing.paths.travel_times import TravelTimes, is_large
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.coarsening import CoarseProblem, in_supertasks
from snowroute.routing.search.driver import AnnealingDriver, AnnealingJob
from snowroute.routing.search.fitting import relaxes, squeeze
from snowroute.routing.search.genetic import Evolution
from snowroute.routing.search.objectives import (
    fit_limits,
    minimise_fleet,
    minimise_makespan,
    polish,
)
from snowroute.routing.search.penalties import HOT, RELAXED_THEN_FIRM
from snowroute.routing.search.state import SearchState
from snowroute.routing.search.warmup import compile_hierarchy, compile_search
from snowroute.routing.yu.column_generation import search_as_yu

log = logging.getLogger(__name__)

STEPS_A_TASK = 10  # annealing steps of each worker, for one generation
_REPEATABLE_WORKERS = 2  # so that `generations` gives the same plan on any number of cores
_FIRST_RUN = 0.06  # of the budget, where trucks are then removed
_TIGHT_RUN = 0.75  # of the budget, at most, where the routes must first be fitted in
_POLISHING, _MOST_POLISHING = 0.25, 0.4  # of what is left when the search turns to supertasks
_LEAST_STEPS = 50  # for each task, below which routes are poor

# Called a few times a second with the share of the budget spent, and the best solution so far.
Watcher = Callable[[float, Solution | None], None]


@dataclass(frozen=True)
class Settings:
    """How long and by which method to search."""

    seconds: float = 60.0  # by the wall clock
    generations: int | None = None  # a fixed amount of work in place of `seconds`, so repeatable
    seed: int = 0  # of the random numbers
    threads: int | None = None  # None for all cores
    method: Literal["annealing", "yu"] = "annealing"
    exact: bool = True  # each of these parts can be switched off, to measure its worth
    crossover: bool = True
    master: bool = True

    def __post_init__(self) -> None:
        if not 0 < self.seconds < np.inf:
            raise InputError(f"seconds is {self.seconds}. Give a number above 0.")
        for name, least in (("generations", 1), ("threads", 1), ("seed", 0)):
            value = getattr(self, name)
            if value is not None and value < least:
                raise InputError(f"{name} is {value}. Give a whole number of at least {least}.")

    def seconds_for(self, problem: Problem) -> float:
        """`seconds`, or about how long its `generations` take on this problem."""
        if self.generations is None:
            return self.seconds
        return self.generations * _steps_a_generation(problem) / ROUGH_RATE


def _steps_a_generation(problem: Problem) -> int:
    return max(STEPS_A_TASK * problem.size, 1_000)


class SolverResult(NamedTuple):
    """The best that was found for a `Problem`."""

    solution: Solution | None  # may pass a limit; None if it is proven that every solution does
    proven: bool  # for this `Problem`, which may be narrower than the scenario that it came from
    steps: int = 0  # of annealing
    interrupted: bool = False  # by Ctrl-C


def solve(
    problem: Problem,
    settings: Settings,
    *,
    start: Sequence[Route] = (),
    least_trucks: int = 1,
    watch: Watcher | None = None,
    tight: bool = False,
    brief: bool = False,
) -> SolverResult:
    """Search from `start`, which may leave tasks out. Ctrl-C ends the search with its best.

    No attempt is made to get below `least_trucks`, which is a lower bound if one is known. If
    `tight`, `start` is good but passes the limits, and most of the budget may go on fitting it in.
    A `brief` search is meant to be short, and gives no warning of that.
    """
    if settings.exact and settings.method == "annealing":
        exact = solve_exactly(problem)
        if exact is not None:
            return SolverResult(exact.solution, exact.proven)
    compile_search()
    if is_large(problem):
        compile_hierarchy()
    solver = _Solver(problem, settings, start, least_trucks, tight)

    def report() -> None:
        if watch:
            watch(solver.budget.progress, solver.best)

    solution = stoppable(solver.run, solver.budget.stop, report)
    solution = RouteEvaluator(problem).with_best_reloads(solution)
    stopped, hurried = (
        solver.budget.stop.is_set(),
        solver.budget.steps < _LEAST_STEPS * problem.size,
    )
    if hurried and not (stopped or brief) and solver.search and solver.budget.timed:
        log.warning("The search had too little time for so many roads. Raise --seconds.")
    return SolverResult(solution, False, solver.budget.steps, stopped)


class _Solver:
    """One search: first routes, then the goals that come before cost, then the evolution."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        start: Sequence[Route],
        least_trucks: int,
        tight: bool,
    ) -> None:
        self.problem, self.settings, self.tight = problem, settings, tight
        self.start, self.least_trucks = start, least_trucks
        self.threads = settings.threads or usable_cores()
        self.search: SearchState | None = None
        self._reported: Solution | None = None  # by Yu's method, which has no `SearchState`
        if settings.generations is None:
            self.budget, self.workers = Budget(settings.seconds, timed=True), self.threads
        else:
            steps = settings.generations * _steps_a_generation(problem)
            self.budget, self.workers = Budget(steps, timed=False), _REPEATABLE_WORKERS

    @property
    def best(self) -> Solution | None:
        return self.search.best if self.search else self._reported

    def _report(self, solution: Solution) -> None:
        self._reported = solution

    def run(self) -> Solution:
        problem, settings, budget = self.problem, self.settings, self.budget
        if settings.method == "yu":
            return search_as_yu(problem, budget, settings.seed, self._report)
        with ThreadPoolExecutor(self.threads) as threads:
            driver = AnnealingDriver(TravelTimes(problem), budget, threads.map)
            search = self._build(driver, self.start)
            if coarse := in_supertasks(driver, search.best.routes):
                self._search_in_supertasks(search, coarse)
            else:
                self._run_stages(search)
            return search.best

    def _build(self, driver: AnnealingDriver, start: Sequence[Route]) -> SearchState:
        """A new search, from `start` with the other tasks inserted. It is the one reported on."""
        problem = driver.problem
        loose = np.setdiff1d(np.arange(problem.size), tasks_of(start))
        limits = Limits(problem.quotas, np.full(problem.priorities, np.inf))
        first = driver.evaluate(driver.build(start, loose, limits, self.workers))
        self.search = SearchState(driver, first, self.workers, self.settings.seed)
        return self.search

    def _run_stages(self, search: SearchState) -> None:
        """A first run, the limits, the objective's first goal, and the evolution."""
        problem, budget, settings, first = search.problem, search.budget, self.settings, search.best
        effort = budget.share(_FIRST_RUN if _removes_trucks(problem) else _FIRST_RUN / 6)
        effort = max(effort, min(search.driver.least_pass, budget.left))
        job = AnnealingJob(first.routes, search.limits(), HOT, effort, search.seed())
        if problem.objective == "fleet" and relaxes(search):
            job = replace(job, schedule=RELAXED_THEN_FIRM, effort=effort / 2)
        if self.tight and not first.feasible:
            job = squeeze(search, first.routes, search.limits(), _TIGHT_RUN)
        before, spent = budget.steps, search.anneal(job).spent
        steps = max(budget.steps - before, 1)
        rate = steps / max(spent * self.workers, 1e-9) if budget.timed else 1.0
        fit_limits(search)
        if problem.objective == "clear":
            minimise_makespan(search)
        elif _removes_trucks(problem):
            minimise_fleet(search, self.least_trucks)
        if budget.left:
            Evolution(search, rate, crossover=settings.crossover, master=settings.master).run()

    def _search_in_supertasks(self, search: SearchState, coarse: CoarseProblem) -> None:
        """Take the supertasks through all stages, and then polish their routes task by task."""
        driver, left = search.driver, search.budget.left
        polishing = max(_POLISHING * left, driver.least_pass)
        if polishing > _MOST_POLISHING * left:
            polishing = 0.0
        with search.budget.part(left - polishing) as budget:
            inner = self._build(driver.for_supertasks(coarse.problem, budget), coarse.routes)
            budget.rebase()  # their matrix may have taken much of it
            self._run_stages(inner)
        found = driver.evaluate(coarse.refined(inner.best.routes))
        self.search = search
        # Task by task, a route may go round a turn and so pass a limit. Polishing mends that.
        search.collect(split_to_fit(search.problem, found) or found)
        if not inner.best.feasible:
            fit_limits(search)
        if polishing:
            ahead = inner.best.feasible and found.score[1:] < search.best.score[1:]
            polish(search, found if ahead else search.best)


def _removes_trucks(problem: Problem) -> bool:
    return problem.objective == "fleet" or bool(problem.vehicle_types.fixed.any())


def usable_cores() -> int:
    """The processor cores on which this process may run."""
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1
