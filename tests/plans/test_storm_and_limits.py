"""A route's time never depends on a limit."""

import pytest
from support.networks import write_scenario
from support.planning import planned
from support.sketches import sketch

from snowroute.errors import InputError


@pytest.mark.parametrize("limit", [30, 60, 90, 240])
def test_snow_builds_up_past_the_route_limit(tmp_path, limit):
    """48 km at 40 km/h: 20, 13.6 and 12 km in the first half hours, and 2.4 km at 16 km/h."""
    path = write_scenario(
        tmp_path,
        {name: (700 * index, 0) for index, name in enumerate("abcd")},
        [(*ends, {"metres": 8000, "route": "A"}) for ends in ("ab", "bc", "cd")],
        classes={"all": {"service_speed": 40, "deadhead_speed": 50}},
        period_minutes=30,
        max_route_minutes=limit,
        storm={"snowfall": "heavy"},
        today={"column": "route"},
    )
    assert planned(path, generations=1).summary["total_minutes"] == pytest.approx(99)


MORNINGS = {"slow_hours": [{"start": "00:00", "end": "12:00", "factor": 0.5}]}


@pytest.mark.parametrize("keys", [{}, {"period_minutes": 1}, {"max_route_minutes": 60}])
def test_slow_hours_come_again_for_as_long_as_a_truck_is_out(town, keys):
    """A day takes a truck 12 x 15 + 12 x 30 = 540 km."""
    small = town(roads={"AB": {"metres": 810_000}}, storm=MORNINGS, **keys)
    plan = small.plan("A=B=A")
    assert plan.summary["total_minutes"] == pytest.approx(3 * 1440)
    assert "knew the speeds only up to minute" in plan.summary["notes"][-1]
    assert "clock" not in small.broken(plan)


def test_a_window_days_ahead_meets_the_slow_hours_of_its_day(tmp_path):
    plow = {"windows": [["73:00", "74:00"]]}
    plan = planned(sketch(tmp_path, "O=E", plow=plow, storm=MORNINGS, max_route_minutes=30))
    assert plan.summary["total_minutes"] == pytest.approx(8)
    assert not any("knew the speeds" in note for note in plan.summary["notes"])


def test_a_route_through_too_many_periods_is_refused(town):
    with pytest.raises(InputError, match="Raise `period_minutes`"):
        town(storm=MORNINGS, period_minutes=1e-5).plan("A=B=A")
