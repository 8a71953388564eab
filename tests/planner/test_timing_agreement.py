"""The evaluator, the plan's arc-by-arc timing and the check tell one story of any route."""

import random

import numpy as np
import pytest
from support.mixes import mixed_scenario
from support.tiny_cases import BLOCK, tiny_case, write_case

from snowroute.check import check_plan
from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import NEVER, Route
from snowroute.routing.solve import Settings, solve
from snowroute.scenario import load_scenario, rules_of
from snowroute.tasks.itinerary import Bounds
from snowroute.tasks.preparation import merged, open_passes, servable

SECONDS = 1e-3
RANDOM_PLANS = 3
# What the check may find in routes that can be driven and are timed rightly.
OVERTIME, LATE, OVERLOAD = {"route-limit"}, {"deadline", "window"}, {"load"}
NOT_ALLOWED, PARTED = {"sector", "truck-type"}, {"section", "together"}
BREACHES = OVERTIME | LATE | OVERLOAD | NOT_ALLOWED | PARTED | {"truck-limit"}


class Judges:
    def __init__(self, path):
        self.scenario = load_scenario(path)
        self.network = build_network(self.scenario)
        prepared = servable(self.scenario, open_passes(self.scenario, self.network))
        self.tasks, self.unserved = merged(self.scenario, prepared.tasks), prepared.unserved
        self.evaluator = RouteEvaluator(self.tasks.problem)

    def random_routes(self, rng):
        """Every task, in any order and direction, on any trucks, with reloads anywhere."""
        problem = self.tasks.problem
        order = rng.sample(range(problem.size), problem.size)
        routes = []
        while order:
            route = None
            for _ in range(rng.randint(1, 8)):
                longer = self._with_task(rng, route, order[-1]) if order else None
                if longer:
                    route = longer
                    order.pop()
            routes += [route] if route else []
        return routes

    def _with_task(self, rng, route, task):
        """The route with one more task, or None if it would then have no way to go."""
        problem = self.tasks.problem
        route = route or Route(rng.randrange(len(problem.vehicle_types)), ())
        reloads = route.reloads
        if route.orientations and rng.random() < 0.3:
            reloads += ((len(route.orientations), rng.randrange(len(problem.sites))),)
        orientations = (*route.orientations, 2 * task + rng.randrange(2))
        longer = Route(route.vehicle_type, orientations, reloads)
        return longer if self.evaluator.evaluate_route(longer).seconds < NEVER else None

    def agree_on(self, routes):
        """Assert that they do, and return the rules that the routes break."""
        solution = self.evaluator.evaluate(routes)
        itineraries = self.tasks.itineraries(routes)
        plan = build_plan(
            self.scenario, self.network, itineraries, self.unserved, Bounds(0, 0, False)
        )
        faults = check_plan(plan, self.network).faults
        # The check times each leg for itself, so with no other fault it agrees with the timing.
        assert [str(fault) for fault in faults if fault.rule not in BREACHES] == []
        assert solution.feasible == (not faults)
        priority = {name: own.priority for name, own in rules_of(self.scenario).classes.items()}
        priorities = np.unique(self.tasks.served["priority"])
        for number, evaluation in enumerate(solution.evaluations, 1):
            legs = plan.legs[plan.legs["route"] == number]
            service = legs[legs["action"] == "service"]
            ends = service.groupby(service["class"].map(priority))["end_min"].max()
            leaves, returns = 60 * legs["start_min"].min(), 60 * legs["end_min"].max()
            assert evaluation.depart == pytest.approx(leaves, abs=SECONDS)
            assert evaluation.seconds == pytest.approx(returns - leaves, abs=SECONDS)
            ends = 60 * ends.reindex(priorities, fill_value=0)
            assert evaluation.finish == pytest.approx(ends.tolist(), abs=SECONDS)
            broken = {fault.rule for fault in faults if fault.route == number}
            assert bool(evaluation.overtime) == bool(broken & OVERTIME)
            assert bool(evaluation.late) == bool(broken & LATE)
            assert bool(evaluation.overload) == bool(broken & OVERLOAD)
            assert evaluation.forbidden or not broken & NOT_ALLOWED
        broken = {fault.rule for fault in faults}
        forbidden = any(evaluation.forbidden for evaluation in solution.evaluations)
        assert forbidden == bool(broken & (NOT_ALLOWED | PARTED))
        return broken

    def agree_on_many(self, seed):
        rng = random.Random(seed)
        plans = [self.random_routes(rng) for _ in range(RANDOM_PLANS)]
        planned = solve(
            self.tasks.problem, Settings(generations=1, threads=1, exact=False)
        ).solution
        if planned and all(each.seconds < NEVER for each in planned.evaluations):
            plans.append(planned.routes)
        return set().union(*map(self.agree_on, plans))


def test_they_agree_under_every_objective_and_rule(tmp_path):
    broken = set()
    for seed in range(BLOCK):
        path = write_case(tmp_path / str(seed), tiny_case(seed)[0])
        broken |= Judges(path).agree_on_many(seed)
    assert broken == BREACHES


@pytest.mark.parametrize(("seed", "large"), [*((seed, False) for seed in range(6)), (1, True)])
def test_they_agree_on_longer_routes_and_on_merged_passes(tmp_path, seed, large):
    Judges(mixed_scenario(tmp_path, seed, large=large)).agree_on_many(seed)
