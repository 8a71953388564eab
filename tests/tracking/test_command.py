import json

import geopandas as gpd
import pytest
from support.browser import open_page
from support.drives import drive, write_fixes
from typer.testing import CliRunner

from snowroute.cli import app


@pytest.fixture
def run(town, tmp_path):
    town(start="05:00", roads={"AB": {"name": "<b>High</b> St"}})

    def command(rows, *options):
        paths = tmp_path / "town-0" / "scenario.toml", write_fixes(tmp_path / "fixes.csv", rows)
        words = ["track", *map(str, paths), "--out", str(tmp_path / "out"), *options]
        return CliRunner().invoke(app, words, catch_exceptions=False)

    return command


def test_the_folder_has_the_legs_and_only_its_geopackage_has_fixes(run, tmp_path):
    rows = drive("AB", (1503, 0), (1503, 1000), "F", truck="=7")
    assert json.loads(run(rows, "--json").stdout)["unplaced_fixes"] == 7
    out = tmp_path / "out"
    legs, unplaced = (gpd.read_file(out / "track.gpkg", layer=n) for n in ("legs", "unplaced"))
    assert legs["road_id"].tolist() == ["AB", "BC", "EF"]
    assert {"truck", "start_time", "end_time"} <= set(legs)
    shared = "".join(p.read_text(encoding="utf-8") for p in [out / "map.html", *out.glob("*.csv")])
    assert not [point for point in unplaced.geometry if f"{point.x:.5f}"[:-1] in shared]
    assert "'=7," in shared


def test_trucks_that_never_move_give_an_empty_result(run):
    assert "No truck moved" in run(drive("A", 600)).stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--timezone", "Chicgo"], "--timezone is 'Chicgo'"), (["--end", "noon"], "--end is 'noon'")],
)
def test_a_bad_option_writes_nothing(run, tmp_path, options, words):
    result = run(drive("AB"), *options)
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


def test_swapped_coordinates_are_refused(run):
    result = run([(truck, time, lon, lat, "") for truck, time, lat, lon, _ in drive("AB")])
    assert (result.exit_code, "near the roads" in result.stderr) == (2, True)


def test_the_map_tells_of_a_road_and_of_a_truck(run, tmp_path):
    run(drive("ABAB"))
    with open_page(tmp_path / "out" / "map.html") as page:
        assert page.locator("#key span:not(.swatch)").all_inner_texts() == ["not reached", "served"]
        page.get_by_role("button", name="<b>High</b> St").click()
        page.locator(".folium-map").click()
        told = page.locator(".leaflet-popup-content").inner_text()
        assert "<b>High</b> St" in told
        assert "Eastbound: served. 2 passes, 05:02 to 05:06" in told
        for shown in ("passes", "first", "wait", "0"):
            page.select_option("#show", shown)
        assert page.locator("#key span:not(.swatch)").all_inner_texts() == ["once", "twice"]
