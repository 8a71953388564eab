"""Travel matrices, by Dijkstra's method and by the hierarchy, against Floyd and Warshall's."""

from dataclasses import replace

import numpy as np
import pytest
from support.instances import random_instance

from snowroute.routing.model.problem import NEVER, Edges, VehicleTypes, make_graph
from snowroute.routing.paths import travel_times

VERTICES = 90


def tangle(seed):
    """One-way edges with loops, twins, free ones and vertices that cannot be reached."""
    rng = np.random.default_rng(seed)
    tails, heads = np.sort(rng.integers(VERTICES, size=200)), rng.integers(VERTICES, size=200)
    tails[1], heads[1], heads[2] = tails[0], heads[0], tails[2]
    seconds = rng.uniform(1, 100, 200) * (np.arange(200) % 40 > 0)
    return Edges.new(200, tail=tails, head=heads, seconds=seconds, distance_cost=7 * seconds**0.5)


def floyd_warshall(edges):
    seconds, distance_costs = np.where(np.eye(VERTICES), 0, np.inf), np.zeros((VERTICES, VERTICES))
    for edge in edges:
        if edge.seconds < seconds[edge.tail, edge.head]:
            seconds[edge.tail, edge.head], distance_costs[edge.tail, edge.head] = (
                edge.seconds,
                edge.distance_cost,
            )
    for via in range(VERTICES):
        through = seconds[:, via, None] + seconds[via]
        distance_costs = np.where(
            through < seconds, distance_costs[:, via, None] + distance_costs[via], distance_costs
        )
        seconds = np.minimum(seconds, through)
    return seconds.clip(max=NEVER), distance_costs


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_tables_hold_the_quickest_times_and_their_tolls(monkeypatch, seed, large):
    monkeypatch.setattr(travel_times, "is_large", lambda _: large)
    edges = tangle(seed)
    problem = replace(
        random_instance(0, vertices=6, required=3, capacity=9).problem(),
        graph=make_graph(VERTICES, edges, np.ones((1, 1)), NEVER),
        vehicle_types=VehicleTypes.new(1, per_distance=1),
    )
    rng = np.random.default_rng(seed)
    sources, targets = rng.integers(VERTICES, size=70), rng.integers(VERTICES, size=25)
    matrix = travel_times.TravelTimes(problem).matrix(sources, targets)
    seconds, distance_costs = (each[np.ix_(sources, targets)] for each in floyd_warshall(edges))
    assert (seconds == NEVER).any()
    assert matrix.seconds[0] == pytest.approx(seconds, rel=1e-6)
    assert matrix.distance_costs[0] == pytest.approx(distance_costs, rel=1e-5, abs=1e-4)
