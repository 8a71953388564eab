"""Running one annealing job from hot to cold, in rounds.

Each round partitions the routes afresh into groups that are annealed apart. That lets threads share
one solution, and spares a large network a travel matrix for all its tasks. Between rounds the
evaluator judges what the kernels took to be feasible.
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
from snowroute.routing.search.decomposition import (
    partition_routes,
    partition_tasks,
    share_quotas,
    trim_to_quotas,
)
from snowroute.routing.search.kernels.records import PRICES
from snowroute.routing.search.penalties import HIGHEST_SCALE, LENIENT, WARM, WARY, Schedule
from snowroute.routing.search.subproblem import Subproblem, cell_bytes, matrix_bytes

SUBPROBLEM_TASKS = 2_500  # about so many in each, where one matrix cannot hold all tasks
_WHOLE_MATRIX_BYTES = 400e6
_WHOLE_MATRIX_TASKS = 10_000
_ROUTES_A_WORKER, _TASKS_A_WORKER = 4, 150  # fewer leave too little to exchange
_PASS_OVER_MATRICES = 1.8  # the least effort of a pass over all areas, over that of their matrices
_SHAPING = 0.15  # of the budget, for annealing a large network's first routes as they are built
_EVALUATIONS = 10  # in a run; timing a solution exactly takes as long as thousands of steps
_SAMPLED_BELOW = 0.1  # the temperature under which routes are good enough for the pool


@dataclass(frozen=True)
class AnnealingJob:
    """What to anneal, under which limits, and for how long."""

    routes: Sequence[Route]  # where to start
    limits: Limits
    start_temperature: float  # in units of a typical task's cost
    effort: float  # seconds, or steps of one worker, as the `Budget` counts
    seed: int
    # The tasks that are on none of `routes`, and are inserted first.
    unassigned: Array = field(default_factory=lambda: tasks_of([]))
    # By route: its penalty scales at the end of the round before.
    penalty_scales: Mapping[Route, Array] = field(default_factory=dict)
    span: tuple[float, float] = (0.0, 1.0)  # the part of the whole cooling that a round is
    schedule: Schedule = LENIENT  # how the penalty prices move
    forget_start: bool = False  # whether to forget the best while hot, so as to end somewhere new
    until_feasible: bool = False  # whether to stop at the first solution that keeps the limits
    makespan_priority: int | None = None  # one whose deadline tightens each time that it is met


class OutOfTimeError(Exception):
    """Time was up before a run's matrix was ready, so it has no solution with every task."""


class _RoundResult(NamedTuple):
    """What one round, or one group's part in it, ended with."""

    last: Mapping[Route, Array]  # the routes at its end, with their penalty scales
    best: list[Route] | None  # the best that the kernels took to be feasible, if any
    samples: list[tuple[Route, float]]
    spent: float


class AnnealingResult(NamedTuple):
    """What an `AnnealingJob` ended with."""

    solution: Solution  # the best that keeps the run's limits, or else the last
    succeeded: bool  # whether `solution` keeps the job's limits
    samples: list[tuple[Route, float]]  # good routes met on the way, with their costs
    spent: float  # the effort that it took
    margin: float = 0.0  # seconds: the `Limits.margin` that the run ended with


class AnnealingDriver:
    """Runs annealing jobs on one problem, with the travel times and the evaluator that they share.

    `mapper` is `map`, or a thread pool's. `whole_problem` is the subproblem of all the tasks, or
    None if its travel matrix would be too large. Then each pass over the areas builds their
    matrices anew, and `least_pass` is the effort below which that would leave too little to anneal.
    """

    def __init__(
        self, travel_times: TravelTimes, budget: Budget, mapper: Mapper, *, roomy: bool = False
    ) -> None:
        """A `roomy` driver gives a matrix for all tasks twice the usual memory."""
        problem = self.problem = travel_times.problem
        self.budget, self.map = budget, mapper
        self.travel_times, self.evaluator = travel_times, RouteEvaluator(problem)
        self.least_pass = 0.0
        most_bytes = _WHOLE_MATRIX_BYTES * (1 + roomy)
        fits = problem.size <= _WHOLE_MATRIX_TASKS and matrix_bytes(travel_times) <= most_bytes
        small = fits or problem.size <= SUBPROBLEM_TASKS
        self.whole_problem = (
            Subproblem(self.travel_times, np.arange(problem.size), mapper) if small else None
        )

    @property
    def most_tasks(self) -> int:
        """So many tasks on these roads are sure to fit one travel matrix."""
        fitting = math.isqrt(int(_WHOLE_MATRIX_BYTES / cell_bytes(self.travel_times)))
        return max(min(fitting, _WHOLE_MATRIX_TASKS), SUBPROBLEM_TASKS)

    def for_supertasks(self, problem: Problem, budget: Budget) -> "AnnealingDriver":
        """A driver for the same roads and service, in the fewer tasks of `problem`."""
        travel_times = self.travel_times.for_tasks_of(problem)
        other = AnnealingDriver(travel_times, budget, self.map, roomy=True)
        if not other.whole_problem:
            other.least_pass = self.least_pass * math.sqrt(problem.size / self.problem.size)
        return other

    def evaluate(self, routes: Sequence[Route]) -> Solution:
        """The evaluator's verdict, with the routes shared among the threads. Not for a worker."""
        list(self.map(self.evaluator.evaluate_route, routes))  # which it then remembers
        return self.evaluator.evaluate(routes)

    def subproblems_for(self, tasks: int, workers: int) -> int:
        """How many subproblems so many `tasks` need: 1 if one travel matrix can hold them."""
        count = round(tasks / SUBPROBLEM_TASKS)
        return 1 if self.whole_problem or count <= 1 else workers * math.ceil(count / workers)

    def passes_for(self, effort: float, workers: int) -> int:
        """How many passes over all subproblems an `effort` is worth, if each builds matrices."""
        most = min(max(int(effort / max(self.least_pass, 1e-9)), 1), 30)
        steps = self.budget.rough_steps(effort) * workers
        return int(np.clip(steps / (100 * self.problem.size), 1, most))

    def build(
        self, routes: Sequence[Route], unassigned: Array, limits: Limits, workers: int = 1
    ) -> list[Route]:
        """`routes` with the `unassigned` tasks inserted, farthest first, avoiding penalties.

        Without a whole matrix those tasks get new routes, whatever the quotas, in groups. Each
        group is also annealed briefly, while its matrix is at hand.
        """
        if not len(unassigned):
            return list(routes)
        if self.whole_problem:
            return _inserted(self.whole_problem, routes, unassigned, limits)
        unlimited = limits._replace(quotas=np.full_like(limits.quotas, np.inf))
        effort = self.budget.share(_SHAPING) * workers / len(unassigned)  # for each task

        def build_group(group: Array) -> _RoundResult:
            subproblem = Subproblem(self.travel_times, group)
            built = _inserted(subproblem, [], group, unlimited)
            own = limits._replace(quotas=self.problem.trucks_used(built))
            job = AnnealingJob(built, own, 2 * WARM, effort * len(group), 1, schedule=WARY)
            return self._anneal(subproblem, job)

        count, left = self.subproblems_for(len(unassigned), workers), self.budget.left
        groups = list(self.map(build_group, partition_tasks(self.travel_times, unassigned, count)))
        spent = sum(group.spent for group in groups) / min(workers, len(groups))
        self.budget.charge(spent)
        self.least_pass = _PASS_OVER_MATRICES * max(left - self.budget.left - spent, 0.0)
        return [*routes, *(route for group in groups for route in group.last)]

    def anneal(
        self,
        job: AnnealingJob,
        workers: int = 1,
        report: Callable[[Solution], object] = lambda _: None,
    ) -> AnnealingResult:
        """Run a job on `workers` threads, and `report` each better solution within its limits."""
        if not (self.budget.left or len(job.unassigned)):
            return AnnealingResult(self.evaluator.evaluate(job.routes), False, [], 0.0)
        worker_budget, rng = WorkerBudget(self.budget, job.effort), np.random.default_rng(job.seed)
        tasks = np.append(tasks_of(job.routes), job.unassigned)
        needed = self.subproblems_for(len(tasks), workers)
        subproblem = self.whole_problem or (self._subproblem_of(job) if needed == 1 else None)
        rounds = self._rounds(job, subproblem is None, workers)
        best, unevaluated, samples, current = None, None, [], job
        for index in range(rounds):
            most = min(
                workers, len(current.routes) // _ROUTES_A_WORKER, len(tasks) // _TASKS_A_WORKER
            )
            count = most if subproblem else needed
            start, end = index / rounds, (index + 1) / rounds
            effort = job.effort * end - worker_budget.spent
            if effort <= 0 and index < rounds - 1:
                continue
            current = replace(current, span=(start, end), effort=effort)
            result = self._round(
                subproblem, current, 1 if len(current.unassigned) else count, workers, rng
            )
            worker_budget.steps += int(result.spent)
            samples += result.samples
            current = replace(
                current, routes=list(result.last), unassigned=tasks[:0], penalty_scales=result.last
            )
            unevaluated = result.best or unevaluated
            evaluation_due = (
                int(_EVALUATIONS * start**2) < int(_EVALUATIONS * end**2)
                or worker_budget.progress == 1
            )
            if unevaluated and (
                evaluation_due or job.until_feasible or job.makespan_priority is not None
            ):
                found, unevaluated = self.evaluator.evaluate(unevaluated), None
                current = replace(current, limits=_next_limits(current, found))
                if _keeps_limits(found, job) and (best is None or found.score <= best.score):
                    best = found
                    report(best)
            if worker_budget.progress == 1 or (best and job.until_feasible):
                break
        return AnnealingResult(
            best or self.evaluator.evaluate(current.routes),
            best is not None,
            samples,
            worker_budget.spent,
            current.limits.margin,
        )

    def _rounds(self, job: AnnealingJob, builds_matrices: bool, workers: int) -> int:
        """Enough rounds to move borders and to learn the matrix's error, but none too short."""
        if builds_matrices:
            return self.passes_for(job.effort, workers)
        steps = self.budget.rough_steps(job.effort)
        least, most = 1 if self.problem.steady else 4, 200 if workers > 1 else 2 * _EVALUATIONS
        return int(np.clip(steps / (20 * self.problem.size + 20_000), least, most))

    def _round(
        self,
        subproblem: Subproblem | None,
        job: AnnealingJob,
        count: int,
        workers: int,
        rng: np.random.Generator,
    ) -> _RoundResult:
        """Partition the routes into `count` groups, share out the quotas, and anneal each group."""
        groups = partition_routes(self.travel_times, job.routes, count, rng)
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
        results: list[_RoundResult] = list(
            mapper(lambda each: self._anneal(subproblem, each), jobs)
        )
        feasible = all(result.best is not None for result in results)
        return _RoundResult(
            {route: scale for result in results for route, scale in result.last.items()},
            [route for result in results for route in result.best or []] if feasible else None,
            [sample for result in results for sample in result.samples],
            waves * max(result.spent for result in results),
        )

    def _anneal(self, subproblem: Subproblem | None, job: AnnealingJob) -> _RoundResult:
        """Anneal one group for one round, in chunks of steps between which it cools."""
        worker_budget = WorkerBudget(self.budget, job.effort)
        try:
            subproblem = subproblem or self._subproblem_of(job)
        except OutOfTimeError:
            if len(job.unassigned):
                raise
            return _RoundResult(
                dict.fromkeys(job.routes, np.ones(len(PRICES))), list(job.routes), [], 0.0
            )
        routes, dropped = trim_to_quotas(self.problem, job.routes, job.limits.quotas)
        unassigned = np.append(job.unassigned, dropped)
        annealer = Annealer(
            subproblem,
            routes,
            unassigned,
            job.limits,
            job.seed,
            job.penalty_scales,
            job.schedule.first_scale,
        )
        if job.until_feasible or job.makespan_priority is not None:
            annealer.pause_on_improvement()
        samples: dict[Route, float] = {}
        improvements = sampled = 0
        start, span = job.span[0], job.span[1] - job.span[0]
        while (progress := worker_budget.progress) < 1 and not (
            job.until_feasible and annealer.improvements
        ):
            if job.makespan_priority is not None and annealer.improvements > improvements:
                annealer.tighten_deadline(job.makespan_priority)
                improvements = annealer.improvements
            penalty_state = job.schedule.penalty_state(
                job.start_temperature,
                start + span * progress,
                worker_budget.expected_steps / span,
                annealer.size,
            )
            worker_budget.count(annealer.run(worker_budget.next_chunk(), penalty_state))
            if job.forget_start and penalty_state.temperature > job.start_temperature / 2:
                annealer.forget_best()
            if (
                penalty_state.temperature < _SAMPLED_BELOW
                and worker_budget.steps > sampled + 10 * annealer.size + 1000
            ):
                samples.update(annealer.current())
                sampled = worker_budget.steps
        good = [(route, cost) for route, cost in samples.items() if cost < np.inf]
        return _RoundResult(annealer.penalty_scales(), annealer.best(), good, worker_budget.spent)

    def _subproblem_of(self, job: AnnealingJob) -> Subproblem:
        """A job's own subproblem. Its matrix takes seconds, which Ctrl-C should not wait for."""

        def map_in_time(job: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
            for item in items:
                if not self.budget.left:
                    raise OutOfTimeError
                yield job(item)

        return Subproblem(
            self.travel_times, np.append(tasks_of(job.routes), job.unassigned), map_in_time
        )


def _inserted(
    subproblem: Subproblem, routes: Sequence[Route], unassigned: Array, limits: Limits
) -> list[Route]:
    depot_seconds = subproblem.arrays.tasks.depot_seconds[subproblem.local_task[unassigned]]
    order = unassigned[np.argsort(-depot_seconds, kind="stable")]
    return list(Annealer(subproblem, routes, order, limits, 1, {}, HIGHEST_SCALE).current())


def _keeps_limits(solution: Solution, job: AnnealingJob) -> bool:
    """Whether the evaluator accepts the solution, and it has no more trucks than the job allows."""
    return solution.feasible and solution.trucks <= job.limits.quotas[0]


def _next_limits(job: AnnealingJob, found: Solution) -> Limits:
    """The limits for the next round, given a solution that the kernels took to be feasible.

    The margin grows by more than what the evaluator found it over a limit, and otherwise shrinks.
    """
    error = max(max(evaluation.overtime, evaluation.late) for evaluation in found.evaluations)
    margin = job.limits.margin + 1.2 * error if error else 0.9 * job.limits.margin
    deadlines = job.limits.deadlines.copy()
    if job.makespan_priority is not None:
        deadlines[job.makespan_priority] = min(
            deadlines[job.makespan_priority], found.finish[job.makespan_priority]
        )
    return Limits(job.limits.quotas, deadlines, margin)
