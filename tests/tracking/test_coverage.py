"""Rows are AB, BA, BC and CB. A road takes two minutes."""

import pytest
from support.drives import drive

from snowroute import InputError


def test_passes_and_waits_against_a_deadline(track):
    rows = drive("ABC", minute=10) + drive("ABA", minute=40, truck="8")
    result = track(rows, keys={"main": {"deadline_minutes": 30}})
    roads = result.roads.round(1)
    assert roads["passes"].tolist() == [2, 1, 1, 0]
    assert roads["status"].tolist() == ["served", "late", "served", "not reached"]
    assert roads["longest_wait_min"].tolist() == [30, 44, 14, 44]
    assert roads.loc[0, ["first_min", "last_min"]].tolist() == [12, 42]
    assert (result.summary["late_distance"], result.summary["unreached_distance"]) == (1, 1)


def test_a_cycle_holds_until_the_storm_ends_and_no_longer(track):
    rows = drive("ABC") + drive("AB", minute=25) + drive("AB", minute=200)
    roads = track(rows, keys={"main": {"cycle_minutes": 30}, "storm_minutes": 50}).roads
    assert roads["longest_wait_min"].round()[[0, 2]].tolist() == [25, 46]
    assert roads["status"][[0, 2]].tolist() == ["served", "late"]


def test_a_drive_with_the_blade_up_is_no_pass(track):
    result = track(drive("AB", blade="down")[:-1] + drive("BC", minute=2, blade="up"))
    assert result.legs["action"].tolist() == ["service", "deadhead"]
    assert result.roads["passes"].tolist() == [1, 0, 0, 0]
    assert result.summary["notes"] == []


def test_without_a_blade_state_it_says_so(track):
    assert "cannot be told apart" in track(drive("AB")).summary["notes"][0]


def test_either_direction_counts_both(track):
    roads = track(drive("CBAB"), keys={"main": {"service": "either-direction"}}).roads
    assert roads[["direction", "passes"]].to_numpy().tolist() == [["either", 2], ["either", 1]]


def test_each_lane_needs_its_pass(track):
    keys = {"main": {"lanes": "each"}, "roads": {"AB": {"lanes": 4}}}
    assert track(drive("ABC"), keys=keys).roads["status"][[0, 2]].tolist() == [
        "too few passes",
        "served",
    ]


def test_start_and_end_choose_one_storm(track):
    rows = drive("AB") + drive("BC", minute=1500) + drive("CB", minute=3000)
    roads = track(rows, start="2026-01-11 05:30", end="2026-01-11 12:00").roads
    assert roads["passes"].tolist() == [0, 0, 1, 0]
    assert roads["first_min"][2] == pytest.approx(32, abs=0.01)
    with pytest.raises(InputError, match="no fix in the storm"):
        track(rows, start="2026-02-01 00:00")


def test_times_without_a_zone_are_in_the_one_given_and_start_in_the_scenarios(track):
    keys = {"storm": {"time_zone": "America/New_York"}}
    legs = track(drive("AB", minute=300), keys=keys, timezone="UTC").legs
    assert (legs["start_time"][0], legs["start_min"][0]) == ("2026-01-10T05:00:00-05:00", 0)
