"""The genetic search's parts, on problems too large for the exact method."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support.instances import random_instance, route_cost

from snowroute.routing.bounds import lower_bound
from snowroute.routing.budget import Budget
from snowroute.routing.instances.carp import Instance, Link
from snowroute.routing.model.problem import Route, tasks_of
from snowroute.routing.paths import travel_times
from snowroute.routing.search import driver
from snowroute.routing.search.crossover import exchange_routes
from snowroute.routing.search.state import SearchState
from snowroute.routing.solve import Settings, solve

INSTANCE = random_instance(1, vertices=40, required=60, capacity=15)


def settings(generations, **others):
    return Settings(generations=generations, threads=2, **others)


def assert_valid(answer):
    assert sorted(index for route in answer.routes for index, *_ in route) == list(range(60))
    for route in answer.routes:
        assert sum(INSTANCE.required[index].demand for index, *_ in route) <= 15
    assert answer.cost == sum(route_cost(INSTANCE, route) for route in answer.routes)


@pytest.mark.parametrize("parts", [{}, {"crossover": False, "master": False}])
def test_a_population_ends_with_a_valid_solution_that_beats_a_short_run(parts):
    answer = INSTANCE.solve(settings(170, **parts))
    assert_valid(answer)
    assert answer.cost < INSTANCE.solve(settings(1)).cost


def use_subproblems(monkeypatch):
    monkeypatch.setattr(driver, "SUBPROBLEM_TASKS", 30)
    monkeypatch.setattr(driver, "_WHOLE_MATRIX_TASKS", 0)
    monkeypatch.setattr(travel_times, "is_large", lambda _: True)


def test_subproblems_do_nearly_as_well_as_one_matrix(monkeypatch):
    whole = INSTANCE.solve(settings(30))
    use_subproblems(monkeypatch)
    answer = INSTANCE.solve(settings(30))
    assert_valid(answer)
    assert answer.cost < 1.05 * whole.cost


@pytest.mark.parametrize("areas", [0, 1, 2])
@pytest.mark.parametrize("removed", [0, 1])
def test_a_stop_while_a_subproblem_gets_its_matrix_loses_no_task(monkeypatch, areas, removed):
    problem, budget = replace(INSTANCE.problem(), objective="fleet"), Budget(600, timed=True)
    first, tabulate = solve(problem, settings(1)).solution, travel_times.TravelTimes.matrix
    use_subproblems(monkeypatch)
    annealing = driver.AnnealingDriver(travel_times.TravelTimes(problem), budget, map)
    search = SearchState(annealing, first, workers=1, seed=1)

    def stop_and_tabulate(*arguments):
        budget.stop.set()
        return tabulate(*arguments)

    def plan(part, limits):
        unassigned = tasks_of(part.routes[:removed])
        return driver.AnnealingJob(part.routes[removed:], limits, 1.0, 600, 1, unassigned)

    monkeypatch.setattr(travel_times.TravelTimes, "matrix", stop_and_tabulate)
    if areas:
        search.anneal_by_area(first, areas, plan)
    else:
        search.anneal(plan(first, search.limits()))
    assert budget.stop.is_set()
    assert sorted(tasks_of(search.best.routes)) == list(range(60))


def test_a_child_has_each_task_once_and_whole_routes_of_both_parents():
    problem = INSTANCE.problem()
    mother, father = (solve(problem, settings(1, seed=seed)).solution.routes for seed in (1, 2))
    for seed in range(10):
        child = exchange_routes(
            travel_times.TravelTimes(problem), np.random.default_rng(seed), mother, father
        )
        tasks = [*tasks_of([*child.kept, *child.routes]), *child.unassigned]
        assert sorted(tasks) == list(range(60))
        assert set(child.kept) <= set(mother)
        assert child.routes[0] in father


def spokes(lengths):
    """Dead ends around the depot, each of which takes twice its length."""
    return Instance([Link(0, n + 1, length, 0) for n, length in enumerate(lengths)], [], 1, 0)


# Eight triples of 50 each, so that eight trucks of 100 have no second to spare.
TRIPLES = [length for n in range(8) for length in (26 + n, 13 + n % 3, 11 - n - n % 3)]


def test_trucks_are_removed_until_every_one_is_full():
    problem = replace(spokes(TRIPLES).problem(), max_seconds=100, objective="fleet")
    solution = solve(problem, settings(50)).solution
    assert (solution.feasible, solution.trucks, solution.seconds) == (True, 8, 800)


def test_a_tight_limit_on_trucks_is_met():
    problem = replace(spokes(TRIPLES).problem(), max_seconds=100, quotas=np.array([8.0]))
    assert solve(problem, settings(50)).solution.feasible


def test_the_bound_counts_the_way_to_distant_work():
    """The road is 10 away and takes 5: 25 with the way there and back, and truly 30."""
    problem = Instance([Link(1, 2, 5, 1)], [Link(0, 1, 10, 0)], 1, 0).problem()
    assert 24 <= lower_bound(problem).seconds <= 30


def rings(count, roads):
    """Rings through the depot, each of so many roads that take 1."""
    names = [[0, *range(1 + n * roads, (n + 1) * roads), 0] for n in range(count)]
    links = [Link(*ends, 1, 0) for ring in names for ends in pairwise(ring)]
    return Instance(links, [], 1, 0).problem()


@pytest.mark.parametrize("seed", range(3))
def test_long_routes_get_down_to_the_trucks_that_the_work_needs(seed):
    """Twelve rings of 20 are 240 of work, and three of them fit into a route of 62."""
    problem = replace(rings(12, 20), max_seconds=62, objective="fleet")
    singles = [Route(0, tuple(range(40 * n, 40 * n + 40, 2))) for n in range(12)]
    solution = solve(problem, settings(20, seed=seed), start=singles).solution
    assert (solution.feasible, solution.trucks, solution.seconds) == (True, 4, 240)


def test_tasks_of_a_long_route_are_turned_the_right_way():
    problem = rings(1, 80)
    mixed = Route(0, tuple(2 * task + (task % 7 == 0) for task in range(80)))
    assert solve(problem, settings(5), start=[mixed]).solution.seconds == 80


def test_long_routes_that_their_loads_fill_end_within_capacity():
    """Six rings of 40 roads, each of load 1: two rings fill a truck, with no deadhead."""
    problem = rings(6, 40)
    problem.tasks.load, problem.vehicle_types.capacity = 1, 80
    solution = solve(problem, settings(40)).solution
    assert (solution.feasible, solution.seconds) == (True, 240)
    assert max(len(route.orientations) for route in solution.routes) <= 80


def test_many_trucks_are_removed_under_deadlines():
    """Sixty dead ends take 2 each and are due by 20, so a truck serves ten."""
    problem = replace(spokes([1] * 60).problem(), max_seconds=20, objective="fleet")
    problem.tasks.due = 20
    singles = [Route(0, (2 * task,)) for task in range(60)]
    solution = solve(problem, settings(10), start=singles).solution
    assert (solution.feasible, solution.trucks) == (True, 6)
