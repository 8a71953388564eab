"""What the stages of one search share: the best solution so far, the pool and the budget."""

from collections.abc import Callable, Sequence

import numpy as np

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.master import Master
from snowroute.routing.model.problem import Route
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.decomposition import partition_routes, share_quotas
from snowroute.routing.search.driver import (
    AnnealingDriver,
    AnnealingJob,
    AnnealingResult,
    OutOfTimeError,
)
from snowroute.routing.search.pool import RoutePool

_MASTER_SHARE = 0.02  # of the time, for one call
_MASTER_SECONDS = 1.5  # at most, since it cannot be interrupted
_MASTER_NODES = 50
_ROUNDING_MARGIN = 0.02  # seconds: a smaller margin was caused by rounding, and not by the storm


class SearchState:
    """One search in progress. Its stages run their annealing jobs through this.

    `best` is the evaluated solution with the least score so far, and starts as `first`. `workers`
    is the number of runs that go on at once.
    """

    def __init__(self, driver: AnnealingDriver, first: Solution, workers: int, seed: int) -> None:
        self.driver, self.problem, self.budget = driver, driver.problem, driver.budget
        self.best, self.workers = first, workers
        self.pool, self.rng = RoutePool(), np.random.default_rng(seed)
        self.longest_run = 0.0  # the most effort that one job on the whole solution has taken
        self.runner_up: Solution | None = None  # see `anneal_by_area`
        self._margin = 0.0  # seconds; see `_learn_from`

    def offer(self, solution: Solution) -> None:
        """Make a solution the best, if its score is less."""
        if solution.score < self.best.score:
            self.best = solution

    def seed(self) -> int:
        """A new seed, drawn from the search's own."""
        return int(self.rng.integers(2**63))

    def limits(self) -> Limits:
        """The problem's limits, tightened to keep the best solution's trucks or ends of service."""
        problem, best = self.problem, self.best
        quotas, deadlines = problem.quotas.astype(float), np.full(problem.priorities, np.inf)
        if best.feasible and problem.objective == "fleet":
            quotas[0] = best.trucks
        if best.feasible and problem.objective == "clear":
            deadlines = best.finish + self._margin
        return Limits(quotas, deadlines, self._margin)

    def _learn_from(self, annealed: AnnealingResult) -> None:
        """Pool a run's routes. If rounding hid a breach from it, keep later runs clear of that."""
        self.pool.add(annealed.samples)
        if not annealed.succeeded and self._margin < annealed.margin < _ROUNDING_MARGIN:
            self._margin = annealed.margin

    def anneal(self, job: AnnealingJob) -> AnnealingResult:
        """Run a job on the whole solution with every worker, and keep the result if it is best."""
        try:
            annealed = self.driver.anneal(job, self.workers, self.offer)
        except OutOfTimeError:
            return AnnealingResult(self.best, False, [], 0.0)
        self.budget.charge(annealed.spent)
        self.longest_run = max(self.longest_run, annealed.spent)
        self._learn_from(annealed)
        self.collect(annealed.solution)
        return annealed

    def anneal_side_by_side(
        self, jobs: list[AnnealingJob], areas: Sequence[Solution] = ()
    ) -> list[AnnealingResult]:
        """Run several jobs, each on one worker. The caller decides what to keep.

        If the jobs are of `areas`, an area comes back as it was when time is up before its job
        starts.
        """

        def anneal(index: int) -> AnnealingResult:
            try:
                return self.driver.anneal(jobs[index])
            except OutOfTimeError:  # only with no whole matrix, where each job is of an area
                return AnnealingResult(areas[index], False, [], 0.0)

        results: list[AnnealingResult] = list(self.driver.map(anneal, range(len(jobs))))
        for annealed in results:
            self._learn_from(annealed)
        self.budget.charge(
            sum(annealed.spent for annealed in results) / min(self.workers, len(jobs))
        )
        return results

    def anneal_by_area(
        self, whole: Solution, count: int, plan: Callable[[Solution, Limits], AnnealingJob]
    ) -> Solution:
        """Cut a solution into `count` areas of neighbouring routes, and anneal each on its own.

        `plan` makes the job for an area and its share of the limits. The result has each area's new
        routes where they gain, and its old ones otherwise. The versions that lost, where they keep
        the limits, make `runner_up`.
        """
        evaluate, limits = self.driver.evaluator.evaluate, self.limits()
        groups = partition_routes(self.driver.travel_times, whole.routes, count, self.rng)
        shares = share_quotas(self.problem, groups, limits.quotas, self.rng)
        parts = [evaluate(group) for group in groups]
        jobs = [
            plan(part, limits._replace(quotas=quotas))
            for part, quotas in zip(parts, shares, strict=True)
        ]
        routes: list[Route] = []
        losers: list[Route] = []
        for part, annealed in zip(parts, self.anneal_side_by_side(jobs, parts), strict=True):
            new = annealed.solution
            # An area's own end of service is no goal; the limits hold the whole's.
            cheaper = (
                annealed.succeeded and self.problem.objective == "clear" and new.cost < part.cost
            )
            gains = cheaper or new.score < part.score
            routes += (new if gains else part).routes
            losers += (new if annealed.succeeded and not gains else part).routes
        self.runner_up = evaluate(losers)
        return self.collect(evaluate(routes))

    def collect(self, solution: Solution) -> Solution:
        """Pool a solution's feasible routes, `offer` it, and return it."""
        pairs = zip(solution.routes, solution.evaluations, strict=True)
        self.pool.add(
            (route, evaluation.cost) for route, evaluation in pairs if not evaluation.violation
        )
        self.offer(solution)
        return solution

    def consult_master(self) -> None:
        """Let the master choose from the pool, starting from the best solution."""
        best, costs, budget = self.best, self.pool.costs(), self.budget
        start = best.routes if best.feasible else ()
        costs.update(
            (route, evaluation.cost)
            for route, evaluation in zip(start, best.evaluations, strict=False)
        )
        seconds = min(budget.share(_MASTER_SHARE), _MASTER_SECONDS) if budget.timed else None
        if not costs or seconds == 0 or budget.stop.is_set():
            return
        master = Master(self.problem, costs, self.limits().quotas, len(start))
        choice = master.choose(start, seconds=seconds, nodes=None if seconds else _MASTER_NODES)
        if choice.routes is not None:
            self.offer(self.driver.evaluator.evaluate(choice.routes))
