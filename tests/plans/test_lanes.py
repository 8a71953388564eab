"""Handing out a road's lanes to the passes that are made on it."""

import pytest
from support.networks import CLASSES, arc_of, tiny_network

from snowroute.plans.build import StormTimer
from snowroute.plans.lanes import in_lane
from snowroute.tasks.itinerary import Itinerary, Step


@pytest.mark.parametrize(
    ("kilometres", "lanes"), [(0.5, [[0, 0], [1, 1]]), (25, [[0, 1], [1, 0]])], ids=str
)
def test_the_inner_lane_comes_first_unless_that_means_a_change_for_a_short_way(
    tmp_path, kilometres, lanes
):
    junctions = {"a": (0, 0), "b": (30_000, 0), "c": (30_000 + 1000 * kilometres, 0)}
    roads = [("a", "b", {"lanes": 4}), ("b", "c", {"lanes": 4})]
    classes = CLASSES | {"plow": CLASSES["plow"] | {"lanes": "each"}}
    scenario, network = tiny_network(tmp_path, junctions, roads, classes=classes)
    one, two = (
        StormTimer(scenario, network).legs(
            Itinerary("yard", "truck", 1, 60.0 * lane, steps=tuple(steps))
        )
        for lane in (0, 1)
        for steps in [[Step("service", arc_of(network, road), lane) for road in ("a-b", "b-c")]]
    )
    one[1] = one[1]._replace(start=two[1].start + 1)  # the second truck has overtaken it
    assert [[leg.lane for leg in legs] for legs in in_lane(network, [one, two])] == lanes
