import pytest
from support.drives import drive, write_fixes

from snowroute import track_trucks
from snowroute.planner import save_plan
from snowroute.tracking.progress import progress_at


@pytest.fixture
def plan(town):
    """Route 1 serves AB and BA; route 2 deadheads over them to serve BC and CB."""
    return town(start="05:00").plan("A=B=A", "A-B=C=B-A")


@pytest.fixture
def progress(plan, tmp_path):
    return lambda rows, minute: progress_at(plan, write_fixes(tmp_path / "f.csv", rows), minute)


def test_each_route_finds_its_truck_and_where_it_was(progress):
    rows = drive("ABCBA", truck="x") + drive("ABA", truck="y", minute=2)
    first, second = progress(rows, 5)
    assert (first.truck, first.reached, first.served) == ("y", 2, {1: pytest.approx(4, abs=0.01)})
    assert (second.truck, second.reached, list(second.served)) == ("x", 3, [2])
    assert second.last_place == pytest.approx((1, False, 500, 5), abs=1)
    assert (len(second.driven), second.last_heard) == (3, 5)


def test_another_trucks_deadhead_serves_nothing(progress):
    first, second = progress(drive("ABCBA"), 60)
    assert (first.truck, first.served, first.last_place) == (None, {}, None)
    assert list(second.served) == [2, 3]


def test_a_road_that_any_truck_drove_with_its_blade_down_is_served(progress):
    first, _ = progress(drive("ABCBA", blade="down"), 60)
    assert (first.truck, list(first.served)) == (None, [1, 2])


def test_deadhead_over_a_road_that_is_served_later_does_not_serve_it(town, tmp_path):
    plan = town(start="05:00").plan("A-B=C=B=A=B-A")
    fixes = write_fixes(tmp_path / "f.csv", drive("ABCBABA"))
    assert list(progress_at(plan, fixes, 7)[0].served) == [2, 3]
    assert list(progress_at(plan, fixes, 11)[0].served) == [2, 3, 4, 5]


def test_before_the_first_fix_nothing_is_done(progress):
    assert [(r.truck, r.reached) for r in progress(drive("ABA", minute=9), 5)] == [(None, 0)] * 2


def test_one_truck_may_drive_two_routes_and_a_later_run_does_not_count(plan, tmp_path):
    save_plan(plan, tmp_path / "plan")
    rows = drive("ABA", 900, "BCBA", 900, "BCBA", minute=3)
    routes = track_trucks(tmp_path / "plan", write_fixes(tmp_path / "f.csv", rows)).routes
    times = routes[["planned_minutes", "real_start_min", "real_minutes", "served_share"]]
    assert times.round(1).to_numpy().tolist() == [[4, 3, 4, 1], [6, 22, 8, 1]]
