"""Which periods get travel matrices of their own."""

from dataclasses import replace

import numpy as np
import pytest

from snowroute.routing.instances.carp import Instance, Link
from snowroute.routing.model.problem import Edges, make_graph
from snowroute.routing.paths.travel_times import TravelTimes

SLOWING = [10, 9, 8, 7, 2, 1]  # metres a second, for 100 seconds each


def travel_times(max_seconds, earliest=0):
    """A 2,520 m road that slows in one direction only, so that no two periods match."""
    edges = Edges.new(2, tail=[0, 1], head=[1, 0], speed_profile=[0, 1], metres=2_520)
    graph = make_graph(2, edges, np.array([SLOWING, [10] * 6]), 100)
    problem = Instance([Link(0, 1, 1, 1)], [], 1, 0).problem()
    problem.tasks.earliest = earliest
    access = np.ones((1, 2), dtype=bool)
    return TravelTimes(replace(problem, graph=graph, access=access, max_seconds=max_seconds))


@pytest.mark.parametrize(
    ("max_seconds", "earliest", "speeds"),
    [(400, 0, [10, 9, 8, 7]), (150, 0, [10, 9]), (150, 100, [10, 9, 8])],
)
def test_matrices_go_to_the_periods_that_a_route_can_reach(max_seconds, earliest, speeds):
    matrix = travel_times(max_seconds, earliest).matrix(np.array([0]), np.array([1]))
    assert sorted(matrix.seconds.ravel()) == pytest.approx([2_520 / speed for speed in speeds])


def test_a_later_period_stretches_the_most_similar_level():
    # Half of the metres take 7 times as long as at that level, and half the same.
    periods = travel_times(400).periods
    assert periods.speed_level[5] == periods.speed_level[3]
    assert periods.stretch[5] == pytest.approx(7**0.5)
