"""Routes with their roster, and how good the two are together."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.cycles.pool import Departures
from snowroute.cycles.rostering import RepeatedRoute, rhythm_of, timetable, trucks_by_pool
from snowroute.cycles.slots import Load, Slot, Tier
from snowroute.routing.evaluation.evaluator import RouteEvaluation, RouteEvaluator, Solution
from snowroute.routing.model.problem import Route
from snowroute.routing.model.records import Array
from snowroute.tasks.rules.rule import of_class
from snowroute.tasks.task_set import TaskSet


class Candidate(NamedTuple):
    """Routes that serve every task within the limits on a route, and their roster."""

    solution: Solution
    loads: list[Load]  # by route
    departures: list[Departures]  # by route
    trucks: Array  # by vehicle type
    score: tuple[float, ...]  # the trucks over their limits, and then the objective; less is better
    slots: tuple[Slot, ...] = ()  # those that the routes were made for, if any


class Policy:
    """The cycles of a set of tasks, by which it judges routes."""

    def __init__(self, tasks: TaskSet) -> None:
        self.tasks, self.rules, self.problem = tasks, tasks.rules, tasks.problem
        self._evaluator = RouteEvaluator(self.problem)
        self._classes = tasks.first_passes["class"].to_numpy()
        cycles = of_class(tasks.first_passes, self.rules, "cycle").to_numpy(float)
        self.cycles = np.where(cycles < self.rules.storm, cycles, np.inf)  # by task, in seconds

    def tiers(self) -> dict[Tier, Array]:
        """Which tasks are of each tier. Those that share a route go by the most urgent."""
        own = pd.DataFrame({"due": self.problem.tasks.due, "cycle": self.cycles})
        shared = own.groupby(self.groups()).transform("min").to_numpy()
        tiers = sorted(set(map(Tier._make, shared.tolist())))
        return {tier: (shared == tier).all(axis=1) for tier in tiers}

    def groups(self) -> Array:
        """By task: a number that it shares only with those that must be on its route."""
        groups = self.problem.tasks.same_route_group
        return np.where(groups >= 0, groups, -1 - np.arange(len(groups)))

    def excess(self, trucks: Array) -> Array:
        """By quota: how many of these trucks, by vehicle type, are too many."""
        return np.maximum(self.problem.quota_types @ trucks - self.problem.quotas, 0)

    def judge(self, routes: Sequence[Route], known: Sequence[Departures] = ()) -> Candidate:
        """Put routes on a roster. `known` has times at which each is known to fit."""
        solution, prices = self._evaluator.evaluate(routes), self.problem.vehicle_types.fixed
        pairs = list(zip(routes, solution.evaluations, strict=True))
        loads = [self._load(*pair) for pair in pairs]
        repeated = [
            self._repeated(*pair, load, times)
            for pair, load, times in zip(pairs, loads, known or [()] * len(pairs), strict=True)
        ]
        departures = timetable(repeated)
        by_pool = trucks_by_pool(repeated, departures)
        trucks = np.array([by_pool.get(pool, 0) for pool in range(len(prices))])
        cost = float(prices @ trucks) + sum(
            len(times) * (evaluation.cost - evaluation.trucks * prices[route.vehicle_type])
            for (route, evaluation), times in zip(pairs, departures, strict=True)
        )
        fleet = int(trucks.sum()) if self.rules.objective == "fleet" else 0
        score = (float(self.excess(trucks).sum()), fleet, cost)
        return Candidate(solution, loads, departures, trucks, score)

    def _load(self, route: Route, evaluation: RouteEvaluation) -> Load:
        tasks = self.problem.tasks[route.tasks]
        return Load(
            pool=route.vehicle_type,
            tier=Tier(float(tasks.due.min()), float(self.cycles[route.tasks].min())),
            seconds=evaluation.seconds,
            trucks=evaluation.trucks,
            salts=bool(tasks.load.any()),
            pools=frozenset(np.flatnonzero(self.problem.may_serve[route.tasks].any(0)).tolist()),
        )

    def _repeated(
        self, route: Route, timed: RouteEvaluation, load: Load, known: Departures
    ) -> RepeatedRoute:
        """The evaluator tells only when each priority ends, so the plan's own rhythm is freer."""
        priorities = self.problem.tasks.priority[route.tasks]
        served = set(zip(self._classes[route.tasks], priorities.tolist(), strict=True))
        ends = {name: (0.0, timed.finish[priority]) for name, priority in served}
        rhythm = rhythm_of(self.rules, load.seconds, load.trucks, load.salts, ends)
        return RepeatedRoute(load.pool, rhythm, known)


def runs_of(storm: float, tier: Tier) -> int:
    """The runs of a route that first leaves at once."""
    return max(math.ceil(storm / tier.cycle), 1)
