"""What the stages of one search share: the best solution so far, the pool and the budget."""

import numpy as np

from snowroute.routing.annealer import Limits
from snowroute.routing.cooling import Cooled, Cooler, Run
from snowroute.routing.master import Master
from snowroute.routing.pool import Pool
from snowroute.routing.timing import Solution

_MASTER_SHARE = 0.03  # of the time, for one call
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
        cooled = self.cooler.cool(run, self.lanes, self.offer)
        self.budget.charge(cooled.spent)
        self.collect(cooled)
        return cooled

    def cool_side_by_side(self, runs: list[Run]) -> list[Cooled]:
        """Several runs, each in one lane."""
        results: list[Cooled] = list(self.cooler.map(self.cooler.cool, runs))
        self.budget.charge(sum(cooled.spent for cooled in results) / min(self.lanes, len(runs)))
        return results

    def collect(self, cooled: Cooled) -> None:
        solution = cooled.solution
        self.pool.add(cooled.samples)
        pairs = zip(solution.routes, solution.timed, strict=True)
        self.pool.add((route, timed.cost) for route, timed in pairs if not timed.violation)
        self.offer(solution)

    def consult_master(self) -> Solution | None:
        """The master's choice from the pool, if it beats the best solution, where it starts."""
        best, costs, budget = self.best, self.pool.costs(), self.budget
        start = best.routes if best.feasible else ()
        costs.update((route, timed.cost) for route, timed in zip(start, best.timed, strict=False))
        seconds = min(budget.share(_MASTER_SHARE), _MASTER_SECONDS) if budget.timed else None
        if not costs or seconds == 0 or budget.stop.is_set():
            return None
        master = Master(self.problem, costs, self.limits().quotas)
        choice = master.choose(start, seconds=seconds, nodes=None if seconds else _MASTER_NODES)
        if choice.routes is not None:
            self.offer(self.cooler.timer.judge(choice.routes))
        return None if self.best is best else self.best
