import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from snowroute.common.speeds import arrival_time

FALLING = np.array([10.0, 5.0, 2.0])  # for 100 s each

profiles = st.lists(st.floats(0.5, 40), min_size=1, max_size=6).map(np.array)
periods = st.floats(1, 3600)
times = st.floats(0, 20_000)
lengths = st.floats(0, 50_000)


@pytest.mark.parametrize(
    ("depart", "metres", "arrive"),
    [
        (0, 0, 0),
        (0, 500, 50),
        (0, 1000, 100),  # just as the period ends
        (100, 50, 110),  # leaving just as one begins
        (50, 750, 150),  # 500 m at 10, 250 m at 5
        (0, 1700, 300),  # 1,000 m at 10, 500 m at 5, 200 m at 2
        (5000, 20, 5010),  # the last speed holds
    ],
)
def test_the_truck_changes_speed_when_a_period_ends(depart, metres, arrive):
    assert arrival_time(depart, metres, FALLING, 100) == pytest.approx(arrive)


@given(times, times, lengths, profiles, periods)
def test_leaving_later_never_means_arriving_earlier(depart, delay, metres, speeds, period):
    first = arrival_time(depart, metres, speeds, period)
    assert arrival_time(depart + delay, metres, speeds, period) >= first - 1e-6


@given(times, lengths, lengths, profiles, periods)
def test_splitting_a_road_does_not_change_its_time(depart, first, second, speeds, period):
    halfway = arrival_time(depart, first, speeds, period)
    whole = arrival_time(depart, first + second, speeds, period)
    assert arrival_time(halfway, second, speeds, period) == pytest.approx(whole, abs=1e-6)
