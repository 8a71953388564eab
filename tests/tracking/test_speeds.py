import math

import pytest
from support.drives import drive, write_fixes
from support.networks import write_scenario

from snowroute import track_trucks
from snowroute.scenario import load_scenario

HALF_HOURS = {"period_minutes": 30}


def test_speeds_by_class_period_and_blade_leave_stops_out(track):
    rows = [
        *drive("ABC", 600, "BA", kmh=30, blade="down", noise=5),
        *drive("ABC", truck="6", minute=31, kmh=20, blade="down", noise=5),
        *drive("ABCBABC", truck="8", kmh=50, blade="up", noise=5),
        *drive("ADEFCGCF", truck="9", kmh=60, blade="up", noise=5),
    ]
    speeds = track(rows, keys=HALF_HOURS).speeds.set_index(["class", "time"])
    assert speeds.loc["main", "service_speed"].tolist() == pytest.approx([30, 20], rel=0.02)
    assert speeds.loc["main", "deadhead_speed"].tolist() == pytest.approx([50, 50], rel=0.02)
    assert speeds.loc["main", "deadhead_basis"].tolist() == ["period", "three periods"]
    assert speeds.loc[("main", "05:30"), ["service_count", "service_minutes"]].tolist() == [22, 5.5]
    assert speeds.loc[("other", "05:00"), "deadhead_speed"] == pytest.approx(60, rel=0.02)


def test_a_thin_sample_falls_back_on_a_coarser_one(track):
    rows = (
        drive("ABCBA", kmh=30) + drive("AB", truck="6", minute=91, kmh=60) + drive("DE", truck="8")
    )
    speeds = track(rows, keys=HALF_HOURS).speeds.set_index("class")
    main = speeds.loc["main"]
    assert main["service_basis"].tolist() == ["period", "three periods", *["all periods"] * 2]
    assert main["service_speed"].tolist() == [30, 30, 31.9, 31.9]  # 4.25 km in 8 minutes
    assert main["deadhead_speed"].equals(main["service_speed"])
    assert set(speeds.loc["other", "deadhead_basis"]) == {"assumed"}


def test_a_scenario_in_other_units_takes_the_table_without_a_warning(track, tmp_path, caplog):
    rows = (
        drive("ABCBA", kmh=32.18688)
        + drive("ABC", truck="6", minute=31, kmh=16.09344)
        + drive("DE", truck="8")
    )
    track(rows, tmp_path / "out", HALF_HOURS)
    overrides = [
        f"storm.measured_speeds={(tmp_path / 'out' / 'speeds.csv').as_posix()}",
        "units=us",
    ]
    classes = load_scenario(tmp_path / "case-0" / "scenario.toml", overrides).classes
    assert classes["main"].service_speed == pytest.approx([20, 10], rel=0.005)
    assert classes["other"].deadhead_speed == 60  # too thin, so it stays the scenario's
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_the_spread_is_that_of_the_roads_logarithms(tmp_path):
    """Six roads are driven at 20 km/h and six at 40, so each is ln(2) / 2 from the mean."""
    junctions = {f"{end}{k}": (x, 500 * k) for k in range(12) for end, x in (("w", 0), ("e", 1000))}
    roads = [(f"w{k}", f"e{k}") for k in range(12)]
    scenario = write_scenario(tmp_path, junctions, roads, depots={"yard": "w0"}, start="05:00")
    rows = [
        row
        for k, (west, east) in enumerate(roads)
        for row in drive(junctions[west], junctions[east], truck=k, every=5, kmh=20 + 20 * (k % 2))
    ]
    result = track_trucks(scenario, write_fixes(tmp_path / "fixes.csv", rows))
    assert result.summary["spread"] == round(math.log(2) / 2, 2)
