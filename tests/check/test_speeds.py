"""The check's speeds and the planner's are written apart, and must agree."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from snowroute.check.editions import Edition
from snowroute.check.speeds import Speedometer
from snowroute.common.speeds import arrival_time
from snowroute.scenario import Scenario
from snowroute.scenario.storm import search_horizon, speed_profiles


def maybe(values):
    return st.none() | values


speed = st.integers(5, 90)
speeds = maybe(speed | st.lists(speed, min_size=1, max_size=4))
road_type = maybe(st.sampled_from(["highway", "arterial", "residential"]))
clock = st.builds("{:02}:{:02}".format, st.integers(0, 30), st.sampled_from([0, 20, 45]))
amount, factor = st.integers(0, 12).map(lambda n: n / 4), st.integers(2, 12).map(lambda n: n / 10)
slow_hours = st.fixed_dictionaries(
    {"start": clock, "end": clock, "factor": factor, "classes": maybe(st.just(["b"]))}
)
storms = st.fixed_dictionaries(
    {
        "snowfall": maybe(
            st.sampled_from(["light", "medium", "heavy"]) | amount | st.lists(amount, max_size=5)
        ),
        "slowdown": maybe(st.lists(st.tuples(amount, factor), min_size=1, max_size=3)),
        "road_type": road_type,
        "slow_hours": st.lists(slow_hours, max_size=2),
    }
)
road_class = st.fixed_dictionaries(
    {"service_speed": speed | st.lists(speed, min_size=1, max_size=4), "deadhead_speed": speeds}
) | st.fixed_dictionaries(
    {"service_speed": speeds, "deadhead_speed": speeds, "road_type": road_type.filter(bool)}
)
scenarios = st.fixed_dictionaries(
    {
        "units": st.sampled_from(["us", "metric"]),
        "start": clock,
        "period_minutes": st.sampled_from([7, 30, 60, 2000]),
        "max_route_minutes": maybe(st.integers(10, 300)),
        "roads": st.just({"file": "roads.shp"}),
        "classes": st.fixed_dictionaries({"a": road_class, "b": road_class, "c": st.just({})}),
        "storm": storms,
        "risk": maybe(st.fixed_dictionaries({"percentile": st.integers(50, 99)})),
    }
).map(Scenario.model_validate)


@settings(max_examples=200)
@given(scenarios, st.floats(0, 9000) | st.floats(0, 300_000), st.floats(0, 60_000))
def test_the_check_and_the_planner_give_the_same_arrival(scenario, depart, metres):
    speedometer, period = Speedometer(scenario, Edition()), scenario.period_minutes * 60
    for name in "abc" if scenario.storm.road_type else "ab":
        for index, action in enumerate(("service", "deadhead")):
            arrival = speedometer.arrival(name, action, depart, metres)
            until = None if arrival < search_horizon(scenario) else arrival + 1
            profile = speed_profiles(scenario, until)[name][index]
            assert arrival == pytest.approx(arrival_time(depart, metres, profile, period), abs=1e-4)
            assert metres / speedometer.slowest(name, action, arrival) >= arrival - depart - 1e-4
