"""The genetic search, on DEAP. Its mutation is an annealing run, so the population is small."""

import logging
import math
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from statistics import fmean

import numpy as np
from deap import base, tools

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import tasks_of
from snowroute.routing.search.annealer import Limits
from snowroute.routing.search.crossover import exchange_routes
from snowroute.routing.search.driver import AnnealingJob
from snowroute.routing.search.fitting import fit, fit_loads, is_limited_by_load, relaxes
from snowroute.routing.search.penalties import (
    FIRM,
    HOT,
    LENIENT,
    RELAXED,
    RELAXED_THEN_FIRM,
    WARY,
    RelaxedSchedule,
    Schedule,
    conservative_schedule,
    tasks_per_route_scale,
)
from snowroute.routing.search.shares import Share, Shares
from snowroute.routing.search.state import SearchState

log = logging.getLogger(__name__)

_LARGEST_POPULATION = 10
_FOUNDING, _FOUNDING_ALONE = 0.35, 0.55  # of the budget, for several members or for one
_STALE_GENERATIONS = 600  # without a gain, after which more time is unlikely to bring one
_ALIKE = 0.08  # two members differ in at least this share of their tasks
# Of the effort, where there are several members and where there is one.
_SHARES = {
    "master": Share(least=0.04, usual=0.05, most=0.12),
    "crossover": Share(least=0.2, usual=0.4),
    "mutation": Share(least=0.35, usual=0.55),
}
_SHARES_ALONE = {
    "master": Share(least=0.01, usual=0.01, most=0.12),
    "crossover": Share(least=0.03, usual=0.05),
    "mutation": Share(least=0.5, usual=0.94),
}
_MASTER_EFFORT = 0.005  # of the budget: the least that a call counts for, since it takes no steps
_CHILD_STEPS, _AREA_STEPS = 100, 400  # annealing steps for each task of a child, and of an area
_CHILD_TEMPERATURE = 0.1
_AREA_ROUTES = 13  # in one area of a mutation, give or take a factor of two
_RANDOM_LOCK = threading.Lock()


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """DEAP draws from the global `random`, which is borrowed here and given back unchanged."""
    with _RANDOM_LOCK:
        state = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(state)


class _Score(base.Fitness):
    """Lexicographic, and less is better."""

    def __init__(self, score: tuple[float, ...]) -> None:
        self.weights = (-1.0,) * len(score)
        super().__init__(score)


class Individual:
    """A member of the population: a whole solution, with its score as DEAP's fitness."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.fitness = solution, _Score(solution.score)
        routes = solution.routes
        numbers = np.repeat(np.arange(len(routes)), [len(route.orientations) for route in routes])
        self._route_of_task = numbers[np.argsort(tasks_of(routes))]

    def difference(self, other: "Individual") -> float:
        """The share of tasks that are not on the other's most alike route."""
        rows, columns = len(self.solution.routes), len(other.solution.routes)
        pairs = self._route_of_task * columns + other._route_of_task
        shared = np.bincount(pairs, minlength=rows * columns).reshape(rows, columns)
        return float(1 - shared.max(axis=1).sum() / len(pairs))


class Evolution:
    """The last stage of the search, which improves `search.best` until the budget is spent."""

    def __init__(
        self, search: SearchState, step_rate: float, *, crossover: bool, master: bool
    ) -> None:
        """`step_rate` is the steps that one worker takes for a unit of effort.

        `crossover` and `master` say whether to use those parts.
        """
        self.search, self.step_rate, self.crossover = search, step_rate, crossover
        self.master = master
        size, left = search.problem.size, search.budget.left
        # Depth beats breadth: another member comes only when each can be annealed thoroughly.
        population_size = _FOUNDING * left * search.workers * step_rate / (size * (500 + 2 * size))
        self.population_size = (
            int(np.clip(population_size, 1, _LARGEST_POPULATION))
            if search.driver.whole_problem
            else 1
        )
        self.founding = left * (_FOUNDING_ALONE if self.population_size == 1 else _FOUNDING)
        # Which suits a problem better cannot be told beforehand, so they take turns.
        self.schedules: tuple[Schedule, Schedule] = (
            LENIENT,
            conservative_schedule(size, len(search.best.routes)),
        )
        self.relaxed = search.problem.objective == "fleet" and relaxes(search)
        self.full = self.population_size == 1 and not self.relaxed and is_limited_by_load(search)
        very_long = tasks_per_route_scale(size, len(search.best.routes)) == 1
        if self.relaxed:
            self.schedules = (RELAXED_THEN_FIRM, FIRM)
        elif self.full and very_long and search.driver.whole_problem:
            self.schedules = (RELAXED_THEN_FIRM, WARY)
        shares = _SHARES if self.population_size > 1 else _SHARES_ALONE
        used = {"master": master, "crossover": crossover, "mutation": True}
        self.shares = Shares({name: shares[name] for name in used if used[name]}, left)
        self.toolbox = base.Toolbox()
        self.toolbox.register("select", tools.selTournament, k=1, tournsize=2)
        self.toolbox.register("mate", exchange_routes, search.driver.travel_times, search.rng)
        self.toolbox.register("mutate", self._anneal_areas)
        self.toolbox.register("survive", tools.selBest, k=max(self.population_size, 2))

    def run(self) -> None:
        """Found a population and breed from it, consulting the master now and then."""
        search, budget = self.search, self.search.budget
        population = self._admit([], [*self._first_population(), search.best])
        stale = 0
        while budget.left and stale < _STALE_GENERATIONS:
            before, left, standard = search.best, budget.left, self._standard(population)
            operator = self.shares.next(self._possible(population))
            population = self._admit(population, self._breed(operator, population))
            effort = left - budget.left
            if operator == "master":
                effort = max(effort, _MASTER_EFFORT * budget.total)
            self.shares.record(operator, max(standard - self._standard(population), 0.0), effort)
            stale = stale + 1 if search.best is before else 0
        if self.master and budget.left:
            search.consult_master()
        log.debug("Gained %s for the effort %s.", self.shares.gained, self.shares.spent)

    def _possible(self, population: list[Individual]) -> list[str]:
        crossing = self.crossover and len(population) > 1
        return ["mutation", *["crossover"] * crossing, *["master"] * self.master]

    def _breed(self, operator: str, population: list[Individual]) -> list[Solution]:
        """One generation's offspring."""
        search = self.search
        if operator == "crossover":
            return self._cross(population)
        if operator == "master":
            search.consult_master()
            return [search.best]
        parent = self._select(population).solution if self.population_size > 1 else search.best
        mutant = self.toolbox.mutate(parent)
        # The areas' other versions keep the population varied, and give a lone member a partner.
        crossed = self.crossover and search.driver.whole_problem
        return [mutant, search.runner_up] if crossed and search.runner_up else [mutant]

    def _standard(self, population: list[Individual]) -> float:
        """The cost by whose fall an operator's gain is measured: the best's and the mean."""
        members = population[: self.population_size]
        return (self.search.best.cost + fmean(each.solution.cost for each in members)) / 2

    def _first_population(self) -> list[Solution]:
        """The best solution so far, annealed anew from hot for each member."""
        search = self.search
        if self.population_size == 1 and search.longest_run > self.founding / 2:
            return [search.best]
        workers = search.workers if self.population_size >= search.workers else 1
        waves = self.population_size // workers
        founders: list[Solution] = []
        for _ in range(waves):
            routes, limits, effort = search.best.routes, search.limits(), self.founding / waves
            schedules = [self.schedules[(len(founders) + worker) % 2] for worker in range(workers)]
            jobs = [
                AnnealingJob(
                    routes, limits, HOT, effort, search.seed(), schedule=each, forget_start=True
                )
                for each in schedules
            ]
            if self.full:  # to empty or fill a truck far from its depot takes more heat
                results = [fit_loads(search, replace(jobs[0], start_temperature=3 * HOT))]
            elif workers > 1:
                results = search.anneal_side_by_side(jobs)
            elif self.relaxed:
                hotter = replace(jobs[0], schedule=RELAXED, start_temperature=2 * HOT)
                results = [fit(search, hotter)]
            else:
                results = [search.anneal(jobs[0])]
            founders += [search.collect(annealed.solution) for annealed in results]
        return founders

    def _select(self, population: list[Individual]) -> Individual:
        with seeded(self.search.seed()):
            return self.toolbox.select(population)[0]

    def _cross(self, population: list[Individual]) -> list[Solution]:
        """A child for each worker, annealed where its parents' routes meet."""
        search, limits = self.search, self.search.limits()
        children, jobs = [], []
        for _ in range(search.workers):
            mother = self._select(population)
            father = self._select([each for each in population if each is not mother])
            child = self.toolbox.mate(mother.solution.routes, father.solution.routes)
            own = limits._replace(quotas=limits.quotas - search.problem.trucks_used(child.kept))
            effort = (
                _CHILD_STEPS * (search.problem.size - len(tasks_of(child.kept))) / self.step_rate
            )
            seed = search.seed()
            jobs.append(
                AnnealingJob(
                    child.routes,
                    own,
                    _CHILD_TEMPERATURE,
                    effort,
                    seed,
                    child.unassigned,
                    schedule=self.schedules[1],
                )
            )
            children.append(child)
        return [
            search.collect(
                search.driver.evaluator.evaluate([*child.kept, *annealed.solution.routes])
            )
            for child, annealed in zip(children, search.anneal_side_by_side(jobs), strict=True)
        ]

    def _anneal_areas(self, parent: Solution) -> Solution:
        """The mutation. Areas are annealed apart, so bad luck in one cannot undo another's gain."""
        search, rng = self.search, self.search.rng
        count = math.ceil(len(parent.routes) / (_AREA_ROUTES * 2 ** rng.uniform(-1, 1)))
        count = max(count, search.driver.subproblems_for(search.problem.size, search.workers))
        count = search.workers * math.ceil(count / search.workers)
        most = search.budget.left * search.workers / search.problem.size

        def plan(part: Solution, limits: Limits) -> AnnealingJob:
            effort = min(_AREA_STEPS / self.step_rate, most) * len(tasks_of(part.routes))
            start_temperature, schedule = (
                HOT * 2 ** rng.uniform(-3, 0),
                self.schedules[rng.integers(2)],
            )
            if isinstance(schedule, RelaxedSchedule):  # shaping needs more heat, and mending less
                start_temperature *= 0.5 if schedule is FIRM else 3.0
                effort *= 0.4 if schedule is FIRM else 0.8
            return AnnealingJob(
                part.routes,
                limits,
                start_temperature,
                effort,
                search.seed(),
                schedule=schedule,
                forget_start=True,
            )

        return search.anneal_by_area(parent, count, plan)

    def _admit(self, population: list[Individual], offspring: list[Solution]) -> list[Individual]:
        """The fittest, where of two that are nearly alike only the fitter counts."""
        for child in map(Individual, offspring):
            alike = [member for member in population if child.difference(member) < _ALIKE]
            if all(child.fitness > member.fitness for member in alike):
                population = [child, *(member for member in population if member not in alike)]
        return self.toolbox.survive(population)
