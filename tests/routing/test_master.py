"""The master, on columns whose best choice can be seen by eye."""

import numpy as np
from support.instances import random_instance

from snowroute.routing.master import Master
from snowroute.routing.model.problem import Route

PROBLEM = random_instance(0, vertices=6, required=3, capacity=99).problem()
NO_LIMIT = np.array([np.inf])


def route(*tasks):
    return Route(0, tuple(2 * task for task in tasks))


# Half of each pair costs 15, which no whole choice can match.
PAIRS = {route(0, 1): 10.0, route(1, 2): 10.0, route(0, 2): 10.0}
COSTS = PAIRS | {route(0): 8.0, route(1): 7.0, route(2): 9.0, route(0, 1, 2): 18.5}


def test_it_improves_on_its_start_and_proves_it():
    choice = Master(PROBLEM, COSTS, NO_LIMIT).choose([route(0), route(1), route(2)])
    assert (set(choice.routes), choice.proven) == ({route(0, 2), route(1)}, True)


def test_it_keeps_to_the_trucks():
    assert Master(PROBLEM, COSTS, np.array([1.0])).choose().routes == [route(0, 1, 2)]


def test_it_takes_at_least_the_routes_asked_for():
    choice = Master(PROBLEM, COSTS, NO_LIMIT, least_routes=3).choose()
    assert set(choice.routes) == {route(0), route(1), route(2)}


def test_it_proves_that_pairs_cannot_serve_three_tasks_once_each():
    assert Master(PROBLEM, PAIRS, NO_LIMIT).choose() == (None, True)
