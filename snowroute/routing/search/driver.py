"""Annealing a solution from hot to cold, in districts that are cut afresh for each round.

Districts let threads share one solution, and spare a large network the full travel table.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from snowroute.routing.budget import Budget, WorkerBudget
from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.model.problem import Problem, Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.routing.paths.travel_times import Mapper, TravelTimes
from snowroute.routing.search.annealer import Annealer, Limits
from snowroute.routing.search.decomposition import cut, cut_tasks, share_quotas, trim
from snowroute.routing.search.penalties import LENIENT, STRICTEST, PenaltySchedule
from snowroute.routing.search.subproblem import Subproblem, matrix_bytes

SUBPROBLEM_TASKS = 2_500
_WHOLE_MATRIX_BYTES = 400e6
_WHOLE_MATRIX_TASKS = 10_000
_ROUTES_A_WORKER, _TASKS_A_WORKER = 4, 150  # fewer leave too little to exchange
_EVALUATIONS = 10  # in a run; timing a solution exactly takes as long as thousands of steps
_SAMPLED_BELOW = 0.1  # the temperature under which routes are good enough for the pool


@dataclass(frozen=True)
class AnnealingJob:
    """What to anneal, and how."""

    routes: Sequence[Route]
    limits: Limits
    hot: float
    effort: float
    seed: int
    loose: Array = field(default_factory=lambda: tasks_of([]))
    penalty_scales: Mapping[Route, Array] = field(default_factory=dict)
    span: tuple[float, float] = (0.0, 1.0)  # the part of the whole cooling that this is
    schedule: PenaltySchedule = LENIENT
    fresh: bool = False  # whether to forget its start, so as to end somewhere new
    until_feasible: bool = False
    makespan_priority: int | None = None  # a rank whose deadline tightens each time that it is met


class OutOfTimeError(Exception):
    """Time was up before a run's tables were ready, so it has no solution with every task."""


class _Annealed(NamedTuple):
    last: Mapping[Route, Array]  # with the strictness of each
    best: list[Route] | None
    samples: list[tuple[Route, float]]
    spent: float


class AnnealingResult(NamedTuple):
    solution: Solution  # the best that keeps the run's limits, or else the last
    succeeded: bool
    samples: list[tuple[Route, float]]  # good routes met on the way, with their costs
    spent: float
    margin: float = 0.0  # seconds: the `Limits.margin` that the run ended with


class AnnealingDriver:
    def __init__(self, problem: Problem, budget: Budget, mapper: Mapper) -> None:
        self.problem, self.budget, self.map = problem, budget, mapper
        self.travel_times, self.evaluator = TravelTimes(problem), RouteEvaluator(problem)
        fits = (
            problem.size <= _WHOLE_MATRIX_TASKS
            and matrix_bytes(self.travel_times) <= _WHOLE_MATRIX_BYTES
        )
        small = fits or problem.size <= SUBPROBLEM_TASKS
        self.whole = (
            Subproblem(self.travel_times, np.arange(problem.size), mapper) if small else None
        )

    def subproblems_for(self, tasks: int, workers: int) -> int:
        """How many districts `tasks` need, if there is no table for them all."""
        count = round(tasks / SUBPROBLEM_TASKS)
        return 1 if self.whole or count <= 1 else workers * math.ceil(count / workers)

    def build(self, routes: Sequence[Route], loose: Array, limits: Limits) -> list[Route]:
        """Insert the `loose` tasks, the farthest first, passing no limit that can be kept."""

        def insert(routes: Sequence[Route], loose: Array, limits: Limits) -> list[Route]:
            subproblem = self.whole or Subproblem(
                self.travel_times, np.append(tasks_of(routes), loose)
            )
            reach = subproblem.arrays.tasks.reach[subproblem.number[loose]]
            order = loose[np.argsort(-reach, kind="stable")]
            return list(Annealer(subproblem, routes, order, limits, 1, {}, STRICTEST).current())

        if not len(loose):
            return list(routes)
        if self.whole:
            return insert(routes, loose, limits)
        unlimited = limits._replace(quotas=np.full_like(limits.quotas, np.inf))
        groups = cut_tasks(self.travel_times, loose, self.subproblems_for(len(loose), 1))
        built = self.map(lambda group: insert([], group, unlimited), groups)
        return [*routes, *(route for group in built for route in group)]

    def anneal(
        self,
        job: AnnealingJob,
        workers: int = 1,
        report: Callable[[Solution], object] = lambda _: None,
    ) -> AnnealingResult:
        """Anneal on `workers` threads, and `report` each round's best."""
        if not (self.budget.left or len(job.loose)):
            return AnnealingResult(self.evaluator.evaluate(job.routes), False, [], 0.0)
        worker_budget, rng = WorkerBudget(self.budget, job.effort), np.random.default_rng(job.seed)
        tasks = np.append(tasks_of(job.routes), job.loose)
        needed = self.subproblems_for(len(tasks), workers)
        subproblem = self.whole or (self._subproblem_of(job) if needed == 1 else None)
        rounds = self._rounds(job, subproblem is None, workers)
        best, unevaluated, samples, now = None, None, [], job
        for index in range(rounds):
            most = min(workers, len(now.routes) // _ROUTES_A_WORKER, len(tasks) // _TASKS_A_WORKER)
            count = most if subproblem else needed
            start, end = index / rounds, (index + 1) / rounds
            effort = job.effort * end - worker_budget.spent
            if effort <= 0 and index < rounds - 1:
                continue
            now = replace(now, span=(start, end), effort=effort)
            result = self._round(subproblem, now, 1 if len(now.loose) else count, workers, rng)
            worker_budget.steps += int(result.spent)
            samples += result.samples
            now = replace(
                now, routes=list(result.last), loose=tasks[:0], penalty_scales=result.last
            )
            unevaluated = result.best or unevaluated
            due = (
                int(_EVALUATIONS * start**2) < int(_EVALUATIONS * end**2)
                or worker_budget.progress == 1
            )
            if unevaluated and (due or job.until_feasible or job.makespan_priority is not None):
                found, unevaluated = self.evaluator.evaluate(unevaluated), None
                now = replace(now, limits=_learn(now, found))
                if _keeps(found, job) and (best is None or found.score <= best.score):
                    best = found
                    report(best)
            if worker_budget.progress == 1 or (best and job.until_feasible):
                break
        return AnnealingResult(
            best or self.evaluator.evaluate(now.routes),
            best is not None,
            samples,
            worker_budget.spent,
            now.limits.margin,
        )

    def _rounds(self, job: AnnealingJob, tabulates: bool, workers: int) -> int:
        """Enough rounds to move borders and to learn the tables' error, but none too short."""
        steps = self.budget.rough_steps(job.effort)
        if tabulates:
            return int(np.clip(steps * workers / (100 * self.problem.size), 1, 30))
        least, most = 1 if self.problem.steady else 4, 200 if workers > 1 else 2 * _EVALUATIONS
        return int(np.clip(steps / (20 * self.problem.size + 20_000), least, most))

    def _round(
        self,
        subproblem: Subproblem | None,
        job: AnnealingJob,
        count: int,
        workers: int,
        rng: np.random.Generator,
    ) -> _Annealed:
        groups = cut(self.travel_times, job.routes, count, rng)
        whole = len(groups) == 1
        shares = (
            [job.limits.quotas]
            if whole
            else share_quotas(self.problem, groups, job.limits.quotas, rng)
        )
        waves = math.ceil(len(groups) / workers)
        jobs = [
            replace(
                job,
                routes=group,
                limits=job.limits._replace(quotas=quotas),
                effort=job.effort / waves,
                seed=int(rng.integers(2**63)),
            )
            for group, quotas in zip(groups, shares, strict=True)
        ]
        mapper = map if whole or workers == 1 else self.map
        results: list[_Annealed] = list(mapper(lambda each: self._anneal(subproblem, each), jobs))
        feasible = all(result.best is not None for result in results)
        return _Annealed(
            {route: scale for result in results for route, scale in result.last.items()},
            [route for result in results for route in result.best or []] if feasible else None,
            [sample for result in results for sample in result.samples],
            waves * max(result.spent for result in results),
        )

    def _anneal(self, subproblem: Subproblem | None, job: AnnealingJob) -> _Annealed:
        worker_budget = WorkerBudget(self.budget, job.effort)
        try:
            subproblem = subproblem or self._subproblem_of(job)
        except OutOfTimeError:
            if len(job.loose):
                raise
            return _Annealed(dict.fromkeys(job.routes, np.ones(3)), list(job.routes), [], 0.0)
        routes, dropped = trim(self.problem, job.routes, job.limits.quotas)
        loose = np.append(job.loose, dropped)
        annealer = Annealer(
            subproblem,
            routes,
            loose,
            job.limits,
            job.seed,
            job.penalty_scales,
            job.schedule.first_price,
        )
        if job.until_feasible or job.makespan_priority is not None:
            annealer.pause_when_found()
        samples: dict[Route, float] = {}
        found = sampled = 0
        start, trucks_abreast = job.span[0], job.span[1] - job.span[0]
        steps = self.budget.rough_steps(job.effort) / trucks_abreast
        while (progress := worker_budget.progress) < 1 and not (
            job.until_feasible and annealer.found
        ):
            if job.makespan_priority is not None and annealer.found > found:
                annealer.tighten_deadline(job.makespan_priority)
                found = annealer.found
            penalty_state = job.schedule.penalty_state(
                job.hot, start + trucks_abreast * progress, steps, annealer.size
            )
            worker_budget.count(annealer.run(worker_budget.next_chunk(), penalty_state))
            if job.fresh and penalty_state.temperature > job.hot / 2:
                annealer.forget_best()
            if (
                penalty_state.temperature < _SAMPLED_BELOW
                and worker_budget.steps > sampled + 10 * annealer.size + 1000
            ):
                samples.update(annealer.current())
                sampled = worker_budget.steps
        good = [(route, cost) for route, cost in samples.items() if cost < np.inf]
        return _Annealed(annealer.penalty_scales(), annealer.best(), good, worker_budget.spent)

    def _subproblem_of(self, job: AnnealingJob) -> Subproblem:
        """A district's tables take seconds, which Ctrl-C should not have to wait for."""

        def map_in_time(job: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
            for item in items:
                if not self.budget.left:
                    raise OutOfTimeError
                yield job(item)

        return Subproblem(
            self.travel_times, np.append(tasks_of(job.routes), job.loose), map_in_time
        )


def _keeps(solution: Solution, job: AnnealingJob) -> bool:
    return solution.feasible and solution.trucks <= job.limits.quotas[0]


def _learn(job: AnnealingJob, found: Solution) -> Limits:
    """The limits for the next round, given what the tables took to be feasible."""
    error = max(max(evaluation.overtime, evaluation.late) for evaluation in found.evaluations)
    margin = job.limits.margin + 1.2 * error if error else 0.9 * job.limits.margin
    deadlines = job.limits.deadlines.copy()
    if job.makespan_priority is not None:
        deadlines[job.makespan_priority] = min(
            deadlines[job.makespan_priority], found.finish[job.makespan_priority]
        )
    return Limits(job.limits.quotas, deadlines, margin)
