"""The genetic search, on DEAP. Its mutation is an annealing run, so the population is small."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from deap import base, tools

from snowroute.routing.annealer import TUNE
from snowroute.routing.cooling import Run
from snowroute.routing.cutting import centres, tasks_of
from snowroute.routing.problem import Array, Route
from snowroute.routing.search import Search
from snowroute.routing.timing import Solution

_MOST_MEMBERS = 10
_STALE_GENERATIONS = 400  # without a gain, after which more time is unlikely to bring one
_MASTER_EVERY = 0.1  # of the budget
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
    def __init__(self, solution: Solution) -> None:
        self.solution, self.fitness = solution, _Score(solution.score)


class Child(NamedTuple):
    routes: list[Route]
    loose: Array  # tasks that neither parent's routes gave it


def exchange_area(search: Search, mother: Solution, father: Solution) -> Child:
    """The mother's routes, with those around a random task replaced by the father's."""
    atlas, rng = search.cooler.atlas, search.rng
    spot = atlas.positions[rng.integers(search.problem.size)]
    distances = np.linalg.norm(centres(atlas, father.routes) - spot, axis=1)
    count = int(rng.integers(1, max(len(father.routes) // 2, 1) + 1))
    gifts = [father.routes[index] for index in np.argsort(distances, kind="stable")[:count]]
    given = np.zeros(search.problem.size, dtype=bool)
    given[tasks_of(gifts)] = True
    by_overlap = sorted(mother.routes, key=lambda route: -given[route.tasks].mean())
    kept = [
        Route(route.kind, tuple(way for way in route.ways if not given[way >> 1]))
        for route in by_overlap[count:]
    ]
    lost = tasks_of(by_overlap[:count])
    return Child(
        [*gifts, *(route for route in kept if route.ways)], rng.permutation(lost[~given[lost]])
    )


class Evolution:
    def __init__(self, search: Search, rate: float, *, crossover: bool, master: bool) -> None:
        """`rate` is the steps that one lane takes for a unit of effort."""
        self.search, self.crossover, self.master = search, crossover, master
        size, left = search.problem.size, search.budget.left
        # Depth beats breadth: another member comes only when each can be annealed thoroughly.
        thorough = (TUNE["effort"] / 100 * size + 500) * size / rate
        members = TUNE["pop"] or TUNE["found"] * left * search.lanes / thorough
        self.members = int(np.clip(members, 1, _MOST_MEMBERS)) if search.cooler.whole else 1
        self.founding = left * (0.9 if self.members == 1 else TUNE["found"])
        self.mutation = min(thorough * (TUNE["x"] or 0.1), (left - self.founding) / 2)
        self.toolbox = base.Toolbox()
        self.toolbox.register("select", tools.selTournament, tournsize=2)
        self.toolbox.register("mate", exchange_area, search)
        self.toolbox.register("mutate", self._anneal, hot=TUNE["warm"])
        self.toolbox.register("survive", self._survivors)

    def run(self) -> None:
        search, budget = self.search, self.search.budget
        population = self._found()
        consulted, stale = 0.0, 0
        while budget.left > self.mutation / 4 and stale < _STALE_GENERATIONS:
            before = search.best
            if self.master and budget.progress >= consulted + _MASTER_EVERY:
                consulted = budget.progress
                search.consult_master()
            population = self.toolbox.survive([*population, Individual(search.best)])
            offspring = self.toolbox.mutate(
                self._breed(population), budget.share(self.mutation / budget.total)
            )
            population = self.toolbox.survive(population + offspring)
            stale = stale + 1 if search.best is before else 0
        if self.master:
            search.consult_master()

    def _found(self) -> list[Individual]:
        """The first population: the best solution so far, melted and annealed anew."""
        search = self.search
        lanes = search.lanes if self.members >= search.lanes else 1
        waves = self.members // lanes
        population: list[Individual] = []
        for _ in range(waves):
            children = [Child(list(search.best.routes), tasks_of([]))] * lanes
            population += self._anneal(children, self.founding / waves, TUNE["hot"])
        return population

    def _breed(self, population: list[Individual]) -> list[Child]:
        search, children = self.search, []
        for _ in range(search.lanes if self.members >= search.lanes else 1):
            with seeded(search.seed()):
                mother, father = self.toolbox.select(population, 2)
            if mother is father and len(population) > 1:
                others = [each for each in population if each is not mother]
                father = others[search.rng.integers(len(others))]
            if self.crossover and mother is not father and search.cooler.whole:
                children.append(self.toolbox.mate(mother.solution, father.solution))
            else:
                children.append(Child(list(mother.solution.routes), tasks_of([])))
        return children

    def _anneal(self, children: list[Child], effort: float, hot: float) -> list[Individual]:
        search, limits = self.search, self.search.limits()
        runs = [
            Run(child.routes, limits, hot, TUNE["cold"], effort, search.seed(), child.loose)
            for child in children
        ]
        if len(runs) == 1:
            return [Individual(search.cool(runs[0]).solution)]
        results = search.cool_side_by_side(runs)
        for cooled in results:
            search.collect(cooled)
        return [Individual(cooled.solution) for cooled in results]

    def _survivors(self, candidates: list[Individual]) -> list[Individual]:
        """The fittest, passing over any that is nearly a copy of a fitter one."""
        survivors: list[Individual] = []
        companions: list[Array] = []
        for candidate in tools.selBest(candidates, len(candidates)):
            own = _route_numbers(candidate.solution)
            if all(_difference(own, other) > (TUNE["y"] or 0.1) for other in companions):
                survivors.append(candidate)
                companions.append(own)
        return survivors[: max(self.members, 2)]


def _route_numbers(solution: Solution) -> Array:
    numbers = np.repeat(np.arange(len(solution.routes)), [len(r.ways) for r in solution.routes])
    return numbers[np.argsort(tasks_of(solution.routes))]


def _difference(one: Array, two: Array) -> float:
    """The share of tasks that are not on the other solution's most alike route."""
    shared = np.zeros((one.max() + 1, two.max() + 1))
    np.add.at(shared, (one, two), 1)
    return float(1 - shared.max(axis=1).sum() / len(one))
