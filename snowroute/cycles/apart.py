"""The first routes: each tier of roads planned on its own."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from snowroute.cycles.candidates import Candidate, Policy, renumbered, runs_of
from snowroute.cycles.slot_problem import without_idle_deadlines
from snowroute.cycles.slots import Tier, longest_alone
from snowroute.routing.bounds import lower_bound
from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.reach import Obstacle, reach
from snowroute.routing.evaluation.splitting import split_to_fit
from snowroute.routing.model.problem import Problem, Route, tasks_of
from snowroute.routing.model.records import Array
from snowroute.tasks.preparation import Prepared
from snowroute.tasks.rules.rule import with_vehicle_type_fields
from snowroute.tasks.solving import solution_or_advice

_LONG_ROUTES_SHARE = 0.1  # of the effort, if all the tasks were tried on long routes


class TierPlanner:
    """Plans some of the policy's tasks at a time, as if there were no others."""

    def __init__(self, policy: Policy, prepared: Prepared, effort: Effort) -> None:
        self._policy, self._prepared, self._effort = policy, prepared, effort

    def plan(self, share: float) -> Candidate:
        """Routes for every task, for a `share` of the effort.

        A route is short enough for one truck to keep its cycle, unless its roads are too far away.
        """
        policy, routes = self._policy, list[Route]()
        used = np.zeros(len(policy.problem.vehicle_types), dtype=int)
        for tier, chosen in policy.tiers().items():
            alone = self._longest_alone(tier, chosen)
            near = self._within(chosen, alone)
            for part, limit in ((chosen & ~near, policy.rules.max_route_seconds), (near, alone)):
                if part.any():
                    routes += self._routes(tier, part, limit, used, share * part.mean())
                    best = policy.judge(routes)
                    used = best.trucks
        return best

    def lengthened(self, best: Candidate) -> Candidate:
        """Where routes are mostly the way there and back, two trucks on a long one may do more."""
        policy, rules = self._policy, self._policy.rules
        service = policy.problem.slowest_service
        for tier in sorted({load.tier for load in best.loads if load.tier.cycle < math.inf}):
            poor = [
                route
                for route, load in zip(best.solution.routes, best.loads, strict=True)
                for serving in [service[route.tasks].sum()]
                if load.tier == tier and 2 * serving < tier.due - (load.seconds - serving) / 2
            ]
            chosen = np.isin(np.arange(len(service)), tasks_of(poor))
            alone = self._longest_alone(tier, chosen)
            limit = min(alone + tier.cycle, rules.max_route_seconds)
            if len(poor) > 2 and limit > alone:
                kept = [route for route in best.solution.routes if route not in poor]
                share = _LONG_ROUTES_SHARE * math.sqrt(chosen.mean())
                longer = self._routes(tier, chosen, limit, 0 * best.trucks, share)
                best = min(best, policy.judge(kept + longer), key=lambda each: each.score)
        return best

    def _longest_alone(self, tier: Tier, chosen: Array) -> float:
        salts = bool(self._policy.problem.tasks.load[chosen].any())
        return longest_alone(self._policy.rules, tier, salts)

    def _within(self, chosen: Array, limit: float) -> Array:
        """Those of the chosen tasks that a route of so many seconds can serve."""
        policy = self._policy
        if limit >= policy.rules.max_route_seconds:
            return chosen
        near = chosen.copy()
        problem = replace(policy.tasks.only(chosen).problem, max_seconds=limit)
        near[chosen] = reach(problem).obstacles == Obstacle.NONE
        return pd.Series(near).groupby(policy.groups()).transform("all").to_numpy()

    def _routes(
        self, tier: Tier, chosen: Array, limit: float, used: Array, share: float
    ) -> list[Route]:
        """Routes of up to `limit` seconds, if possible on the trucks that are not `used`."""
        tasks, rules = self._policy.tasks.only(chosen), self._policy.rules
        # One truck can run so many routes of that length.
        each = max(tier.due / min(limit, rules.max_route_seconds), 1)
        fixed = tasks.problem.vehicle_types.fixed / each / runs_of(rules.storm, tier)
        whole = with_vehicle_type_fields(tasks.problem, fixed=fixed)
        free = replace(whole, quotas=np.where(whole.quotas > 0, np.inf, 0))
        left = np.maximum(whole.quotas - whole.quota_types @ used, whole.quotas.clip(max=1))
        quotas = np.append(np.inf, left[1:] * math.ceil(each - 1e-9))
        tries: list[Problem] = [_limited(replace(whole, quotas=quotas), limit)]
        tries += [_limited(free, limit)] * bool((quotas != free.quotas).any())
        tries += [free] * (limit < free.max_seconds)  # a section may be too long for one truck
        for problem in tries:
            least = lower_bound(problem).trucks
            result = self._effort.solve(problem, share, least_trucks=least, whole=False)
            if solution := split_to_fit(replace(problem, quotas=free.quotas), result.solution):
                break
            share /= 2
        else:
            unlimited = replace(tasks, trucks=tasks.trucks.limited_to(10**9))
            solution = solution_or_advice(result, unlimited, self._prepared, self._effort.settings)
        return renumbered(solution.routes, np.flatnonzero(chosen))


def _limited(problem: Problem, seconds: float) -> Problem:
    return without_idle_deadlines(replace(problem, max_seconds=seconds), seconds)
