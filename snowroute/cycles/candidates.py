"""Routes with their roster, and how good the two are together."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.cycles.pool import Departures
from snowroute.cycles.rostering import RepeatedRoute, deal_out, rhythm_of, timetable, trucks_by_pool
from snowroute.cycles.slots import Load, Slot, Tier
from snowroute.routing.evaluation.evaluator import RouteEvaluator, Solution
from snowroute.routing.exact.optimum import MOST_TASKS
from snowroute.routing.model.problem import Route
from snowroute.routing.model.records import Array
from snowroute.tasks.rules.rule import of_class
from snowroute.tasks.task_set import TaskSet


class Candidate(NamedTuple):
    """Routes that serve every task within the limits on a route, and their roster."""

    solution: Solution
    loads: list[Load]  # by route
    departures: list[Departures]  # by route
    policies: Sequence["Policy"]  # by route: that on whose paths it is driven
    trucks: Array  # by vehicle type
    # Less is better: the trucks over their limits; the trucks under `fleet`; `makeshift`; the cost.
    score: tuple[float, int, int, float]
    slots: tuple[Slot, ...] = ()  # those that the routes were made for, if any

    @property
    def makeshift(self) -> int:
        """How many of its tasks are on routes that lack the scenario's preferences on turns."""
        return self.score[2]


class Policy:
    """The cycles of a set of tasks, by which it judges routes."""

    def __init__(self, tasks: TaskSet, *, makeshift: bool = False) -> None:
        """The tasks are `makeshift` if they lack the scenario's preferences on turns."""
        self.makeshift = makeshift
        self.tasks, self.rules, self.problem = tasks, tasks.rules, tasks.problem
        self.evaluator = RouteEvaluator(self.problem)
        # Whether each task is one pass, and they are so few that the exact method takes them.
        self.is_small = sum(map(len, tasks.runs)) <= MOST_TASKS and not tasks.preferences
        self._load, self._repeated = cache(self._load_of), cache(self._repeated_of)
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

    def judge(
        self,
        routes: Sequence[Route],
        known: Sequence[Departures] = (),
        policies: Sequence["Policy"] = (),
    ) -> Candidate:
        """Put routes on a roster. `known` has times at which each is known to fit.

        `policies` has that by which each is driven, where it is not this one.
        """
        policies, prices = policies or [self] * len(routes), self.problem.vehicle_types.fixed
        driven = list(zip(policies, routes, strict=True))
        evaluations = tuple(policy.evaluator.evaluate_route(route) for policy, route in driven)
        repeated = [policy._repeated(route) for policy, route in driven]
        if known:
            repeated = [r._replace(known=own) for r, own in zip(repeated, known, strict=True)]
        departures = timetable(repeated)
        by_pool = trucks_by_pool(repeated, departures)
        trucks = np.array([by_pool.get(pool, 0) for pool in range(len(prices))])
        cost = float(prices @ trucks) + sum(
            len(times) * (timed.cost - timed.trucks * prices[route.vehicle_type])
            for route, timed, times in zip(routes, evaluations, departures, strict=True)
        )
        fleet = int(trucks.sum()) if self.rules.objective == "fleet" else 0
        makeshift = sum(len(route.orientations) for policy, route in driven if policy.makeshift)
        score = (float(self.excess(trucks).sum()), fleet, makeshift, round(float(cost), 6))
        loads = [policy._load(route) for policy, route in driven]
        solution = Solution(tuple(routes), evaluations, score)
        return Candidate(solution, loads, departures, policies, trucks, score)

    def room(self, best: Candidate) -> list[float]:
        """By route: the seconds that it may take, with every truck back for its next run."""
        driven = zip(best.policies, best.solution.routes, strict=True)
        runs = deal_out([policy._repeated(route) for policy, route in driven], best.departures)
        room = [math.inf] * len(best.loads)
        for run, following in pairwise(runs):
            if run.truck == following.truck:
                turnaround = self.rules.turnaround(best.loads[run.route].salts)
                free = following.depart - run.depart - turnaround
                room[run.route] = min(room[run.route], free)
        return room

    def _load_of(self, route: Route) -> Load:
        tasks, evaluation = self.problem.tasks[route.tasks], self.evaluator.evaluate_route(route)
        return Load(
            pool=route.vehicle_type,
            tier=Tier(float(tasks.due.min()), float(self.cycles[route.tasks].min())),
            seconds=evaluation.seconds,
            trucks=evaluation.trucks,
            salts=bool(tasks.load.any()),
            pools=frozenset(np.flatnonzero(self.problem.may_serve[route.tasks].any(0)).tolist()),
        )

    def _repeated_of(self, route: Route) -> RepeatedRoute:
        """A task may hold many passes, which the last touches move: any may then come at once."""
        load, classes = self._load(route), self._classes[route.tasks]
        made = self.evaluator.task_ends(route, 0.0)
        ends = {
            name: (own.min() * self.is_small, own.max())
            for name in set(classes)
            for own in [made[classes == name]]
        }
        rhythm = rhythm_of(self.rules, load.seconds, load.trucks, load.salts, ends)
        return RepeatedRoute(load.pool, rhythm)


def renumbered(routes: Sequence[Route], numbers: Array) -> list[Route]:
    """The routes with task t as task `numbers[t]`."""
    new = (2 * numbers[:, None] + [0, 1]).ravel().tolist()
    return [each._replace(orientations=tuple(new[o] for o in each.orientations)) for each in routes]


def runs_of(storm: float, tier: Tier) -> int:
    """The runs of a route that first leaves at once."""
    return max(math.ceil(storm / tier.cycle), 1)
