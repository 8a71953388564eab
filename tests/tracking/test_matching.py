import random

import pytest
import shapely
from support.drives import drive, driven
from support.networks import lon_lat
from support.town import PLACES

from benchmarks.tracking.generated import generated_fixes, given_back
from snowroute import plan_routes, track_trucks


@pytest.mark.parametrize("every", [1, 5, 15, 60])
def test_a_noisy_drive_comes_back_with_its_u_turn(track, every):
    result = track(drive("ABCGCFEDA", every=every, noise=8))
    assert driven(result.legs) == "AB BC CG GC CF FE ED DA"
    assert result.summary["distance"] == pytest.approx(8, rel=0.01)
    assert result.summary["matched_share"] == 1


def test_roads_between_fixes_three_minutes_apart_are_filled_in(track):
    assert driven(track(drive("ABCG", every=180)).legs) == "AB BC CG"


def test_a_leg_is_drawn_and_timed_as_it_was_driven(track):
    legs = track(drive("CBA", every=48)).legs
    assert legs["start_time"].tolist() == ["2026-01-10T05:00:00-05:00", "2026-01-10T05:02:00-05:00"]
    assert legs["end_min"].tolist() == pytest.approx([2, 4], abs=0.01)
    ends = shapely.get_coordinates(legs.geometry.iloc[0])[[0, -1]].ravel()
    assert ends == pytest.approx([*PLACES["C"], *PLACES["B"]], abs=1e-6)


def test_turning_round_in_mid_road_gives_only_the_part_driven(track):
    result = track(drive("A", (500, 0), "AD"))
    assert driven(result.legs) == "AB BA AD"
    assert result.legs["distance"].round(2).tolist() == [0.5, 0.5, 1]
    assert result.roads["passes"].sum() == 0


def test_a_road_on_which_the_truck_backs_up_has_one_pass(track):
    result = track(drive("A", (625, 0), (500, 0), "B", every=5))
    assert result.summary["distance"] == pytest.approx(1.25, abs=0.01)
    assert result.roads["passes"].tolist() == [1, 0, 0, 0]


def test_the_wrong_way_of_a_one_way_road_is_matched_if_it_was_driven(track):
    result = track(drive("CBA"), keys={"roads": {"BC": {"oneway": True}}})
    assert driven(result.legs) == "CB BA"


def test_hours_in_the_yard_drive_nothing_and_are_not_moving(track):
    result = track(drive((30, 20), 7200, "AB", 120, noise=8))
    assert result.summary["distance"] == pytest.approx(1, abs=0.06)
    assert result.summary["moving_fixes"] <= 12
    assert result.trucks["stopped_minutes"].item() == pytest.approx(122, abs=2)


def test_fixes_across_a_field_are_counted_and_on_no_road(track):
    result = track(drive("A", (500, 0), (500, 1000), "E"))
    assert driven(result.legs) == "AB DE"
    assert result.unplaced["reason"].tolist() == ["off the roads"] * 7
    assert result.summary["matched_share"] == pytest.approx(10 / 17, abs=1e-4)


def test_no_path_is_guessed_across_a_long_silence(track):
    assert driven(track(drive("AB") + drive("CG", minute=10)).legs) == "AB CG"


@pytest.mark.parametrize(
    ("stray", "reason"), [((500, 1000), "impossible jump"), ((500, 200), "off the roads")]
)
def test_a_stray_fix_does_not_break_the_path(track, stray, reason):
    rows = drive("ABC")
    rows[4] = (*rows[4][:2], *lon_lat(*stray)[::-1], "")
    result = track(rows)
    assert result.legs["distance"].round(2).tolist() == [1, 1]
    assert result.unplaced["reason"].tolist() == [reason]


def test_repeated_and_unsorted_rows_change_nothing(track):
    rows = drive("ABEDA", noise=8) + drive("GCF", truck="8", noise=8)
    mixed = rows + rows[:9]
    random.Random(0).shuffle(mixed)
    result = track(mixed)
    assert result.legs.equals(track(rows).legs)
    assert result.summary["repeated_rows"] == 9


def test_fixes_generated_from_a_plan_of_real_streets_give_it_back(root, tmp_path):
    plan = plan_routes(root / "scenarios" / "town.toml", generations=1, threads=1)
    generated_fixes(plan, 15, 8).to_csv(tmp_path / "fixes.csv", index=False)
    result = track_trucks(root / "scenarios" / "town.toml", tmp_path / "fixes.csv")
    back, invented = given_back(plan, result.legs)
    assert back > 0.97
    assert invented < 0.03
