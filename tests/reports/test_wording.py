import pytest

from snowroute.reports.wording import Wording, duration, headline


@pytest.mark.parametrize(
    ("units", "distance", "text"),
    [
        ("us", 0.01, "50 ft"),
        ("us", 0.1, "550 ft"),
        ("us", 0.26, "0.3 mi"),
        ("metric", 0.002, "10 m"),
        ("metric", 0.347, "350 m"),
        ("metric", 0.998, "1.0 km"),
    ],
)
def test_short_distances_are_in_feet_or_metres(plan, units, distance, text):
    assert (
        Wording(plan.scenario.model_copy(update={"units": units})).short_distance(distance) == text
    )


def test_the_clock_runs_past_midnight(plan):
    clock = Wording(plan.scenario).clock
    assert [clock(0), clock(59.6), clock(500)] == ["16:00", "17:00", "00:20 +1"]


def test_durations():
    assert [duration(45.2), duration(119.7)] == ["45 min", "2 h 00 min"]


def test_headline(plan):
    assert dict(headline(plan)) == {
        "routes": "2",
        "trucks": "2",
        "last road cleared": "16:23",
        "longest route": "23 min",
        "served": "8.0 km",
        "deadhead": "2.0 km",
        "salt": "800 kg",
        "unserved": "1.0 km",
    }
