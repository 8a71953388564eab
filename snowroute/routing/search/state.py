"""What the stages of one search share: the best solution so far, the pool and the budget."""

from collections.abc import Callable, Sequence

import numpy as np

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.master import Master
from snowroute.routing.model.problem import Route
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.decomposition import cut, share_quotas
from snowroute.routing.search.driver import Cooled, Cooler, OutOfTimeError, Run
from snowroute.routing.search.pool import Pool

_MASTER_SHARE = 0.02  # of the time, for one call
_MASTER_SECONDS = 1.5  # at most, since it cannot be interrupted
_MASTER_NODES = 50


class Search:
    def __init__(self, cooler: Cooler, first: Solution, lanes: int, seed: int) -> None:
        self.cooler, self.problem, self.budget = cooler, cooler.problem, cooler.budget
        self.best, self.lanes = first, lanes
        self.pool, self.rng = Pool(), np.random.default_rng(seed)

    def offer(self, solution: Solution) -> None:
        if solution.score < self.best.score:
            self.best = solution

    def seed(self) -> int:
        return int(self.rng.integers(2**63))

    def limits(self) -> Limits:
        """The problem's limits, and those that keep what has been won of its first goals."""
        problem, best = self.problem, self.best
        quotas, deadlines = problem.quotas.astype(float), np.full(problem.ranks, np.inf)
        if best.feasible and problem.objective == "fleet":
            quotas[0] = best.trucks
        if best.feasible and problem.objective == "clear":
            deadlines = best.finish
        return Limits(quotas, deadlines)

    def cool(self, run: Run) -> Cooled:
        """One run on the whole solution, with every lane."""
        try:
            cooled = self.cooler.cool(run, self.lanes, self.offer)
        except OutOfTimeError:
            return Cooled(self.best, False, [], 0.0)
        self.budget.charge(cooled.spent)
        self.pool.add(cooled.samples)
        self.collect(cooled.solution)
        return cooled

    def cool_side_by_side(self, runs: list[Run], areas: Sequence[Solution] = ()) -> list[Cooled]:
        """Several runs, each in one lane. The `areas` that they are of stay if time is up."""

        def cool(index: int) -> Cooled:
            try:
                return self.cooler.cool(runs[index])
            except OutOfTimeError:  # only without a whole table, where every run is of an area
                return Cooled(areas[index], False, [], 0.0)

        results: list[Cooled] = list(self.cooler.map(cool, range(len(runs))))
        for cooled in results:
            self.pool.add(cooled.samples)
        self.budget.charge(sum(cooled.spent for cooled in results) / min(self.lanes, len(runs)))
        return results

    def cool_by_area(
        self, whole: Solution, count: int, plan: Callable[[Solution, Limits], Run]
    ) -> Solution:
        """Cut a solution into `count` areas, anneal each as `plan` says, and keep what gains."""
        judge, limits = self.cooler.timer.judge, self.limits()
        groups = cut(self.cooler.atlas, whole.routes, count, self.rng)
        shares = share_quotas(self.problem, groups, limits.quotas, self.rng)
        parts = [judge(group) for group in groups]
        runs = [
            plan(part, limits._replace(quotas=quotas))
            for part, quotas in zip(parts, shares, strict=True)
        ]
        routes: list[Route] = []
        for part, cooled in zip(parts, self.cool_side_by_side(runs, parts), strict=True):
            new = cooled.solution
            # An area's own end of service is no goal; the limits hold the whole's.
            cheaper = (
                cooled.succeeded and self.problem.objective == "clear" and new.cost < part.cost
            )
            routes += (new if cheaper or new.score < part.score else part).routes
        return self.collect(judge(routes))

    def collect(self, solution: Solution) -> Solution:
        pairs = zip(solution.routes, solution.timed, strict=True)
        self.pool.add((route, timed.cost) for route, timed in pairs if not timed.violation)
        self.offer(solution)
        return solution

    def consult_master(self) -> None:
        """Let the master choose from the pool, starting from the best solution."""
        best, costs, budget = self.best, self.pool.costs(), self.budget
        start = best.routes if best.feasible else ()
        costs.update((route, timed.cost) for route, timed in zip(start, best.timed, strict=False))
        seconds = min(budget.share(_MASTER_SHARE), _MASTER_SECONDS) if budget.timed else None
        if not costs or seconds == 0 or budget.stop.is_set():
            return
        master = Master(self.problem, costs, self.limits().quotas, len(start))
        choice = master.choose(start, seconds=seconds, nodes=None if seconds else _MASTER_NODES)
        if choice.routes is not None:
            self.offer(self.cooler.timer.judge(choice.routes))
