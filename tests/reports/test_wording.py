from dataclasses import replace

import pytest

from snowroute.reports.wording import Wording, duration, headline, remarks, route_tags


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


@pytest.mark.parametrize(
    "tags",
    [
        {"7": "7", "North_2": "North_2"},
        {"Plow_and_Salt_1_NE_run": "1 NE", "Plow_and_Salt_2_S_run": "2 S", "3": "3"},
        {"Northern hills and lakes": "Northern hi…"},
        {"Salt route north": "north", "Salt route north east": "north east"},
        {name: name for name in ("Massachusetts1", "Massachusetts2")},
    ],
)
def test_a_badge_keeps_what_tells_long_names_apart(tags):
    assert route_tags(list(tags)) == tags


def test_a_drivers_sheet_has_the_notes_without_their_advice_on_keys(plan):
    note = "No pass is planned for 1.5 km: clear it too. `roads.turning_lane_metres = 0` counts it."
    plan = replace(plan, summary=plan.summary | {"notes": [note]})
    assert remarks(plan) == [note]
    assert remarks(plan, "1") == ["No pass is planned for 1.5 km: clear it too."]
