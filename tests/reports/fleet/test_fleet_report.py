import pytest
from support.browser import HOSTILE_NAMES, PHONE, open_page
from support.feeds import rows_of, small_feed

from snowroute import schedule_fleet
from snowroute.files.tables import write_csv


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A ring of hostile names. Trip 1 must shift, and the vehicle deadheads back for the last."""
    folder = tmp_path_factory.mktemp("fleet")
    a, b, c, d, e = HOSTILE_NAMES
    trips = [
        [a, a, "6:00", b, "7:01", a, "coach"],
        ["2", b, "7:00", c, "8:00", b, "van"],
        ["3", c, "9:00", d, "10:00", c, "van"],
        [d, e, "12:00", a, "13:00", d, "van"],
        ["5", e, "6:00", e, "13:00", e, "van"],
    ]
    header = ["trip_id", "from", "depart", "to", "arrive", "route", "vehicle_type"]
    write_csv(folder / "trips.csv", header, trips)
    places = [[name, 46 + k / 100, 7 + k % 2 / 100] for k, name in enumerate(HOSTILE_NAMES)]
    write_csv(folder / "stops.csv", ["terminal", "lat", "lon"], places)
    schedule_fleet(
        folder / "trips.csv",
        folder / "out",
        stops=folder / "stops.csv",
        deadhead_speed=20,
        shift=2,
        maintain_at=a,
        vehicle_costs={"coach": 2, "van": 1},
    )
    return folder / "out"


def test_the_page_works_offline_and_names_stay_text(folder):
    with open_page(folder / "report.html") as page:
        assert "Timetable: trips.csv" in page.locator("footer").inner_text()
        assert page.locator("#blocks .block").count() == 2
        for kind in ("deadhead", "shifted", "stay"):
            assert page.locator(f"#blocks rect.{kind}").count() > 0
        assert sorted(page.locator("figcaption b").all_inner_texts()) == sorted(HOSTILE_NAMES)
        assert page.locator("#terminals .peak").count() == len(HOSTILE_NAMES)
        assert page.locator("#terminals .shift-mark").count() == 2
        assert "1 coach, 1 van" in page.locator("#types").inner_text()
        assert page.locator("#rotations tbody tr").count() == 2
        assert page.locator(".leaflet-tooltip").first.inner_text().startswith(HOSTILE_NAMES)

        page.get_by_role("button", name="Block 1").press("Enter")
        assert HOSTILE_NAMES[0] in page.locator("#block-detail").inner_text()
        page.get_by_label("Find: Block").fill("coach")
        assert page.locator("#blocks .block").count() == 1
        page.get_by_label("Find: Terminal").fill("åland")
        assert page.locator("figcaption b").all_inner_texts() == ["Åland & Sons"]


def test_a_page_without_places_fits_a_phone(root, tmp_path):
    schedule_fleet(root / "network_data/six-daily-trips.csv", tmp_path, period=24)
    with open_page(tmp_path / "report.html", PHONE) as page:
        assert page.locator("#rotations td.number").all_inner_texts() == ["3", "2"]
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_no_spreadsheet_runs_a_name(folder):
    cells = [
        cell for path in folder.glob("*.csv") for row in rows_of(path) for cell in row.values()
    ]
    assert "'=1+1" in cells
    assert "=1+1" not in cells


def test_garages_and_the_agencys_blocks(tmp_path):
    feed = small_feed(tmp_path / "feed", "A 8:00 B 8:30 r1 b1, B 12:00 A 12:30 r2 b2")
    write_csv(tmp_path / "garages.csv", ["garage", "lat", "lon"], [[HOSTILE_NAMES[0], 45, -93]])
    options = {"garages": tmp_path / "garages.csv", "deadhead_speed": 20, "max_wait": 45}
    schedule_fleet(feed, tmp_path / "out", **options)
    with open_page(tmp_path / "out/report.html", PHONE) as page:
        changes = page.locator("#comparison tr", has_text="Changes of route").locator("td")
        assert changes.all_inner_texts() == ["1", "0", "-1"]
        assert page.locator("#garages td").all_inner_texts() == [
            HOSTILE_NAMES[0],
            "1",
            "no limit",
            "1",
        ]
        drawn = [
            page.locator(f"#blocks .{k}").count() for k in ("pull-out", "pull-in", "in-garage")
        ]
        assert drawn == [2, 2, 1]
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
