"""Annealing a solution from hot to cold, in districts that are cut afresh for each round.

Districts let threads share one solution, and spare a large network the full travel table.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from snowroute.routing.budget import Budget, Stint
from snowroute.routing.evaluation.evaluator import Solution, Timer
from snowroute.routing.model.problem import Array, Problem, Route
from snowroute.routing.paths.travel_times import Atlas, Mapper
from snowroute.routing.search.annealer import Annealer, Limits
from snowroute.routing.search.decomposition import cut, cut_tasks, share_quotas, tasks_of, trim
from snowroute.routing.search.penalties import LENIENT, STRICTEST, Manner
from snowroute.routing.search.subproblem import District, table_bytes

DISTRICT_TASKS = 2_500
_WHOLE_TABLE_BYTES = 400e6
_WHOLE_TABLE_TASKS = 10_000
_ROUTES_A_LANE, _TASKS_A_LANE = 4, 150  # fewer leave too little to exchange
_JUDGINGS = 10  # in a run; timing a solution exactly takes as long as thousands of steps
_SAMPLED_BELOW = 0.1  # the temperature under which routes are good enough for the pool


@dataclass(frozen=True)
class Run:
    """What to anneal, and how."""

    routes: Sequence[Route]
    limits: Limits
    hot: float
    effort: float
    seed: int
    loose: Array = field(default_factory=lambda: tasks_of([]))
    strictness: Mapping[Route, Array] = field(default_factory=dict)
    span: tuple[float, float] = (0.0, 1.0)  # the part of the whole cooling that this is
    manner: Manner = LENIENT
    fresh: bool = False  # whether to forget its start, so as to end somewhere new
    until_feasible: bool = False
    hasten: int | None = None  # a rank whose deadline tightens each time that it is met


class OutOfTimeError(Exception):
    """Time was up before a run's tables were ready, so it has no solution with every task."""


class _Annealed(NamedTuple):
    last: Mapping[Route, Array]  # with the strictness of each
    best: list[Route] | None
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
            return list(Annealer(district, routes, order, limits, 1, {}, STRICTEST).current())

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
        if not (self.budget.left or len(run.loose)):
            return Cooled(self.timer.judge(run.routes), False, [], 0.0)
        stint, rng = Stint(self.budget, run.effort), np.random.default_rng(run.seed)
        tasks = np.append(tasks_of(run.routes), run.loose)
        needed = self.districts_for(len(tasks), lanes)
        district = self.whole or (self._tabulate(run) if needed == 1 else None)
        rounds = self._rounds(run, district is None, lanes)
        best, unjudged, samples, now = None, None, [], run
        for index in range(rounds):
            most = min(lanes, len(now.routes) // _ROUTES_A_LANE, len(tasks) // _TASKS_A_LANE)
            count = most if district else needed
            start, end = index / rounds, (index + 1) / rounds
            effort = run.effort * end - stint.spent
            if effort <= 0 and index < rounds - 1:
                continue
            now = replace(now, span=(start, end), effort=effort)
            result = self._round(district, now, 1 if len(now.loose) else count, lanes, rng)
            stint.steps += int(result.spent)
            samples += result.samples
            now = replace(now, routes=list(result.last), loose=tasks[:0], strictness=result.last)
            unjudged = result.best or unjudged
            due = int(_JUDGINGS * start**2) < int(_JUDGINGS * end**2) or stint.progress == 1
            if unjudged and (due or run.until_feasible or run.hasten is not None):
                found, unjudged = self.timer.judge(unjudged), None
                now = replace(now, limits=_learn(now, found))
                if _keeps(found, run) and (best is None or found.score <= best.score):
                    best = found
                    report(best)
            if stint.progress == 1 or (best and run.until_feasible):
                break
        return Cooled(best or self.timer.judge(now.routes), best is not None, samples, stint.spent)

    def _rounds(self, run: Run, tabulates: bool, lanes: int) -> int:
        """Enough rounds to move borders and to learn the tables' error, but none too short."""
        steps = self.budget.rough_steps(run.effort)
        if tabulates:
            return int(np.clip(steps * lanes / (100 * self.problem.size), 1, 30))
        least, most = 1 if self.problem.steady else 4, 200 if lanes > 1 else 2 * _JUDGINGS
        return int(np.clip(steps / (20 * self.problem.size + 20_000), least, most))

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
            {route: scale for result in results for route, scale in result.last.items()},
            [route for result in results for route in result.best or []] if feasible else None,
            [sample for result in results for sample in result.samples],
            waves * max(result.spent for result in results),
        )

    def _anneal(self, district: District | None, run: Run) -> _Annealed:
        stint = Stint(self.budget, run.effort)
        try:
            district = district or self._tabulate(run)
        except OutOfTimeError:
            if len(run.loose):
                raise
            return _Annealed(dict.fromkeys(run.routes, np.ones(3)), list(run.routes), [], 0.0)
        routes, dropped = trim(self.problem, run.routes, run.limits.quotas)
        loose = np.append(run.loose, dropped)
        annealer = Annealer(
            district, routes, loose, run.limits, run.seed, run.strictness, run.manner.first_price
        )
        if run.until_feasible or run.hasten is not None:
            annealer.pause_when_found()
        samples: dict[Route, float] = {}
        found = sampled = 0
        start, width = run.span[0], run.span[1] - run.span[0]
        steps = self.budget.rough_steps(run.effort) / width
        while (progress := stint.progress) < 1 and not (run.until_feasible and annealer.found):
            if run.hasten is not None and annealer.found > found:
                finish = annealer.finish(run.hasten) + run.limits.margin
                annealer.set_deadline(run.hasten, finish * 0.999 - 0.01)
                found = annealer.found
            course = run.manner.course(run.hot, start + width * progress, steps, annealer.size)
            stint.count(annealer.run(stint.next_chunk(), course))
            if run.fresh and course.temperature > run.hot / 2:
                annealer.forget_best()
            if (
                course.temperature < _SAMPLED_BELOW
                and stint.steps > sampled + 10 * annealer.size + 1000
            ):
                samples.update(annealer.current())
                sampled = stint.steps
        good = [(route, cost) for route, cost in samples.items() if cost < np.inf]
        return _Annealed(annealer.strictness(), annealer.best(), good, stint.spent)

    def _tabulate(self, run: Run) -> District:
        """A district's tables take seconds, which Ctrl-C should not have to wait for."""

        def map_in_time(job: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
            for item in items:
                if not self.budget.left:
                    raise OutOfTimeError
                yield job(item)

        return District(self.atlas, np.append(tasks_of(run.routes), run.loose), map_in_time)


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
