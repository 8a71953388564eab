"""Travel tables, by Dijkstra's method and by the hierarchy, against Floyd and Warshall's."""

from dataclasses import replace

import numpy as np
import pytest
from support.instances import random_instance

from snowroute.routing.model.problem import EDGE, KIND, NEVER, make_graph, records
from snowroute.routing.paths import travel_times

VERTICES = 90


def tangle(seed):
    """One-way edges with loops, twins, free ones and vertices that cannot be reached."""
    rng = np.random.default_rng(seed)
    tails, heads = np.sort(rng.integers(VERTICES, size=200)), rng.integers(VERTICES, size=200)
    tails[1], heads[1], heads[2] = tails[0], heads[0], tails[2]
    seconds = rng.uniform(1, 100, 200) * (np.arange(200) % 40 > 0)
    return records(EDGE, 200, tail=tails, head=heads, seconds=seconds, toll=7 * seconds**0.5)


def floyd_warshall(edges):
    seconds, tolls = np.where(np.eye(VERTICES), 0, np.inf), np.zeros((VERTICES, VERTICES))
    for edge in edges:
        if edge.seconds < seconds[edge.tail, edge.head]:
            seconds[edge.tail, edge.head], tolls[edge.tail, edge.head] = edge.seconds, edge.toll
    for via in range(VERTICES):
        through = seconds[:, via, None] + seconds[via]
        tolls = np.where(through < seconds, tolls[:, via, None] + tolls[via], tolls)
        seconds = np.minimum(seconds, through)
    return seconds.clip(max=NEVER), tolls


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_tables_hold_the_quickest_times_and_their_tolls(monkeypatch, seed, large):
    monkeypatch.setattr(travel_times, "is_large", lambda _: large)
    edges = tangle(seed)
    problem = replace(
        random_instance(0, vertices=6, required=3, capacity=9).problem(),
        graph=make_graph(VERTICES, edges, np.ones((1, 1)), NEVER),
        kinds=records(KIND, 1, per_toll=1),
    )
    rng = np.random.default_rng(seed)
    sources, targets = rng.integers(VERTICES, size=70), rng.integers(VERTICES, size=25)
    table = travel_times.Atlas(problem).table(sources, targets)
    seconds, tolls = (each[np.ix_(sources, targets)] for each in floyd_warshall(edges))
    assert (seconds == NEVER).any()
    assert table.seconds[0] == pytest.approx(seconds, rel=1e-6)
    assert table.tolls[0] == pytest.approx(tolls, rel=1e-5, abs=1e-4)
