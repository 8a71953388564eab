"""Annealing a solution from hot to cold, in districts that are cut afresh for each round.

Districts let threads share one solution, and spare a large network the full travel table.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from snowroute.routing.annealer import Annealer, Limits
from snowroute.routing.atlas import Atlas
from snowroute.routing.budget import Budget, Stint
from snowroute.routing.cutting import cut, cut_tasks, share_quotas, tasks_of, trim
from snowroute.routing.district import District, Mapper, table_bytes
from snowroute.routing.problem import Array, Problem, Route
from snowroute.routing.timing import Solution, Timer

DISTRICT_TASKS = 2_500
_WHOLE_TABLE_BYTES = 400e6
_WHOLE_TABLE_TASKS = 10_000
_ROUTES_A_LANE = 4  # fewer leave too little to exchange
_STRICT = 1e4
_SAMPLED_BELOW = 0.05  # the temperature under which routes are good enough for the pool


@dataclass(frozen=True)
class Run:
    """What to anneal, and how."""

    routes: Sequence[Route]
    limits: Limits
    hot: float
    cold: float
    effort: float
    seed: int
    loose: Array = field(default_factory=lambda: tasks_of([]))
    strictness: Array = field(default_factory=lambda: np.full(3, 3.0))
    until_feasible: bool = False
    hasten: int | None = None  # a rank whose deadline tightens each time that it is met

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** progress


class _Annealed(NamedTuple):
    last: list[Route]
    best: list[Route] | None
    strictness: Array
    samples: list[tuple[Route, float]]
    spent: float


class Cooled(NamedTuple):
    solution: Solution  # the best that keeps the run's limits, or else the last
    succeeded: bool
    samples: list[tuple[Route, float]]  # good routes met on the way, with their costs
    spent: float


class Cooler:
    def __init__(self, problem: Problem, budget: Budget, mapper: Mapper) -> None:
        self.problem, self.budget, self.map = problem, budget, mapper
        self.atlas, self.timer = Atlas(problem), Timer(problem)
        fits = problem.size <= _WHOLE_TABLE_TASKS and table_bytes(self.atlas) <= _WHOLE_TABLE_BYTES
        small = fits or problem.size <= DISTRICT_TASKS
        self.whole = District(self.atlas, np.arange(problem.size), mapper) if small else None

    def districts_for(self, tasks: int, lanes: int) -> int:
        """How many districts `tasks` need, if there is no table for them all."""
        count = round(tasks / DISTRICT_TASKS)
        return 1 if self.whole or count <= 1 else lanes * math.ceil(count / lanes)

    def build(self, routes: Sequence[Route], loose: Array, limits: Limits) -> list[Route]:
        """Insert the `loose` tasks, the farthest first, passing no limit that can be kept."""

        def insert(routes: Sequence[Route], loose: Array, limits: Limits) -> list[Route]:
            district = self.whole or District(self.atlas, np.append(tasks_of(routes), loose))
            reach = district.area.tasks.reach[district.number[loose]]
            order = loose[np.argsort(-reach, kind="stable")]
            return list(Annealer(district, routes, order, limits, np.full(3, _STRICT), 1).current())

        if not len(loose):
            return list(routes)
        if self.whole:
            return insert(routes, loose, limits)
        unlimited = limits._replace(quotas=np.full_like(limits.quotas, np.inf))
        groups = cut_tasks(self.atlas, loose, self.districts_for(len(loose), 1))
        built = self.map(lambda group: insert([], group, unlimited), groups)
        return [*routes, *(route for group in built for route in group)]

    def cool(
        self, run: Run, lanes: int = 1, report: Callable[[Solution], object] = lambda _: None
    ) -> Cooled:
        """Anneal on `lanes` threads, and `report` each round's best."""
        stint, rng = Stint(self.budget, run.effort), np.random.default_rng(run.seed)
        tasks = np.append(tasks_of(run.routes), run.loose)
        needed = self.districts_for(len(tasks), lanes)
        district = self.whole or (District(self.atlas, tasks) if needed == 1 else None)
        rounds = self._rounds(run, district is None, lanes)
        best, samples, now = None, [], run
        for index in range(rounds):
            count = min(lanes, len(now.routes) // _ROUTES_A_LANE) if district else needed
            start, end = index / rounds, (index + 1) / rounds
            effort = run.effort * end - stint.spent
            if effort <= 0 and index < rounds - 1:
                continue
            hot, cold = run.temperature(start), run.temperature(end)
            now = replace(now, hot=hot, cold=cold, effort=effort)
            result = self._round(district, now, 1 if len(now.loose) else count, lanes, rng)
            stint.steps += int(result.spent)
            samples += result.samples
            now = replace(now, routes=result.last, loose=tasks[:0], strictness=result.strictness)
            if result.best is not None:
                found = self.timer.judge(result.best)
                now = replace(now, limits=_learn(now, found))
                if _keeps(found, run) and (best is None or found.score <= best.score):
                    best = found
                    report(best)
            if stint.progress == 1 or (best and run.until_feasible):
                break
        return Cooled(best or self.timer.judge(now.routes), best is not None, samples, stint.spent)

    def _rounds(self, run: Run, tabulates: bool, lanes: int) -> int:
        """Enough rounds to move borders and to learn the tables' error, but none too short."""
        steps = run.effort * (100_000 if self.budget.timed else 1)
        if tabulates:
            return int(np.clip(steps * lanes / (100 * self.problem.size), 1, 30))
        least = 1 if self.problem.steady else 4
        return int(np.clip(steps / (20 * self.problem.size + 20_000), least, 200))

    def _round(
        self, district: District | None, run: Run, count: int, lanes: int, rng: np.random.Generator
    ) -> _Annealed:
        groups = cut(self.atlas, run.routes, count, rng)
        whole = len(groups) == 1
        shares = (
            [run.limits.quotas]
            if whole
            else share_quotas(self.problem, groups, run.limits.quotas, rng)
        )
        waves = math.ceil(len(groups) / lanes)
        runs = [
            replace(
                run,
                routes=group,
                limits=run.limits._replace(quotas=quotas),
                effort=run.effort / waves,
                seed=int(rng.integers(2**63)),
            )
            for group, quotas in zip(groups, shares, strict=True)
        ]
        mapper = map if whole or lanes == 1 else self.map
        results: list[_Annealed] = list(mapper(lambda each: self._anneal(district, each), runs))
        feasible = all(result.best is not None for result in results)
        return _Annealed(
            [route for result in results for route in result.last],
            [route for result in results for route in result.best or []] if feasible else None,
            np.exp(np.mean([np.log(result.strictness) for result in results], axis=0)),
            [sample for result in results for sample in result.samples],
            waves * max(result.spent for result in results),
        )

    def _anneal(self, district: District | None, run: Run) -> _Annealed:
        stint = Stint(self.budget, run.effort)
        if district is None and not self.budget.left:
            return _Annealed(list(run.routes), list(run.routes), run.strictness, [], 0.0)
        district = district or District(self.atlas, np.append(tasks_of(run.routes), run.loose))
        routes, dropped = trim(self.problem, run.routes, run.limits.quotas)
        loose = np.append(run.loose, dropped)
        annealer = Annealer(district, routes, loose, run.limits, run.strictness, run.seed)
        if run.until_feasible or run.hasten is not None:
            annealer.pause_when_found()
        samples: dict[Route, float] = {}
        found = sampled = 0
        while (progress := stint.progress) < 1 and not (run.until_feasible and annealer.found):
            if run.hasten is not None and annealer.found > found:
                finish = annealer.finish(run.hasten) + run.limits.margin
                annealer.set_deadline(run.hasten, finish * 0.999 - 0.01)
                found = annealer.found
            temperature = run.temperature(progress)
            stint.count(annealer.run(stint.next_chunk(), temperature))
            if temperature < _SAMPLED_BELOW and stint.steps > sampled + 10 * annealer.size + 1000:
                samples.update(annealer.current())
                sampled = stint.steps
        good = [(route, cost) for route, cost in samples.items() if cost < np.inf]
        return _Annealed(
            list(annealer.current()), annealer.best(), annealer.strictness, good, stint.spent
        )


def _keeps(solution: Solution, run: Run) -> bool:
    return solution.feasible and solution.trucks <= run.limits.quotas[0]


def _learn(run: Run, found: Solution) -> Limits:
    """The limits for the next round, given what the tables took to be feasible."""
    error = max(max(timed.overtime, timed.late) for timed in found.timed)
    margin = run.limits.margin + 1.2 * error if error else 0.9 * run.limits.margin
    deadlines = run.limits.deadlines.copy()
    if run.hasten is not None:
        deadlines[run.hasten] = min(deadlines[run.hasten], found.finish[run.hasten])
    return Limits(run.limits.quotas, deadlines, margin)
