import json
import tomllib

import geopandas as gpd
import numpy as np
import pytest
from support.browser import HOSTILE_NAMES, open_page
from support.networks import lon_lat, write_roads
from typer.testing import CliRunner

from snowroute.cli import app
from snowroute.network import build_network
from snowroute.network.diagnostics.columns import open_road_file
from snowroute.network.distances import driving_metres
from snowroute.scenario import load_scenario
from snowroute.scenario.roads_schema import Roads

JUNCTIONS = {"a": (0, 0), "b": (1000, 0), "c": (2000, 0), "n": (1000, 500), "t": (2000, -300)}
JUNCTIONS |= {"p": (500, 5), "q": (500, 205), "g": (1500, 1), "h": (1500, 101)}
FAULTY = [
    ("a", "b"),
    ("b", "a", {"via": [(300, 0)]}),
    ("b", "c"),
    ("b", "t", {"oneway": True, "via": [(1000, -300)]}),
    ("p", "q", {"name": HOSTILE_NAMES[0]}),
    ("g", "h"),
]


def run(*arguments, status=0):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


@pytest.fixture
def faulty(tmp_path):
    return write_roads(tmp_path / "faulty.geojson", JUNCTIONS, FAULTY)


@pytest.fixture
def guessed(tmp_path):
    """The scenario that `init` writes for a chain of roads with these columns."""

    def written(**columns):
        rows = [
            dict(zip(columns, values, strict=True))
            for values in zip(*columns.values(), strict=True)
        ]
        junctions = {n: (500 * n, 0) for n in range(len(rows) + 1)}
        path = write_roads(
            tmp_path / "r.geojson", junctions, [(n, n + 1, row) for n, row in enumerate(rows)]
        )
        run("init", path, "--out", tmp_path / "s.toml", "--force")
        return load_scenario(tmp_path / "s.toml")

    return written


def test_inspect_finds_each_kind_of_fault(faulty, tmp_path):
    report = run("inspect", faulty, "--out", tmp_path / "faults")
    assert report["connected_share"] == pytest.approx(3400 / 3600, abs=1e-3)
    assert report["drivable_share"] == pytest.approx(2100 / 3600, abs=1e-3)
    assert report["crs"]["epsg"] == 4326
    assert {"name": "oneway", "filled": 6, "distinct": 2, "common": {"no": 5, "yes": 1}} in report[
        "columns"
    ]
    lines, ends = (
        gpd.read_file(tmp_path / "faults/faults.gpkg", layer=n) for n in ("roads", "ends")
    )
    assert dict(zip(lines["fault"], lines["road_id"], strict=True)) == {
        "cut off": "p-q",
        "one-way trap": "b-t",
        "drawn twice": "b-a",
    }
    assert dict(zip(ends["fault"], ends["metres"], strict=True)) == {
        "near miss": 5,
        "gap closed": 1,
    }


def test_the_fault_map_shows_a_fault_on_a_click_with_its_name_as_text(faulty, tmp_path):
    run("inspect", faulty, "--out", tmp_path / "faults")
    with open_page(tmp_path / "faults" / "faults.html") as page:
        page.get_by_role("button", name=HOSTILE_NAMES[0]).first.click()
        tip = page.locator(".leaflet-tooltip").inner_text()
        assert tip == f"{HOSTILE_NAMES[0]} (p-q): cut off, 200 m long"


def test_inspect_reads_a_scenario(root):
    path = root / "scenarios" / "five-junctions.toml"
    assert run("inspect", path)["classes"]["plowed"]["distance"] == 25
    assert "100.00%" in CliRunner().invoke(app, ["inspect", str(path)]).stdout
    error = run("inspect", path, "--set", "roads.name=raod", status=2)["error"]
    assert "Did you mean 'road'" in error


def test_init_marks_its_guesses_and_keeps_an_existing_file(root, tmp_path):
    roads, path = root / "network_data/town-shapefile/roads.shp", tmp_path / "Väg plan" / "a.toml"
    assert 'roads.name = "NAME"' in run("init", roads, "--out", path)["guesses"]
    text = path.read_text(encoding="utf-8")
    for key, mark in (
        ("oneway", "GUESS"),
        ("match", "GUESS"),
        ("service_speed", "ASSUMED"),
        ("lon", "ASSUMED"),
    ):
        lines = [line for line in text.splitlines() if line.startswith(f"{key} =")]
        assert lines
        assert all(mark in line for line in lines)
    assert tomllib.loads(text)["units"] == "metric"
    assert build_network(load_scenario(path)).depots["central"].snap_metres < 1
    assert "--force" in run("init", roads, "--out", path, status=2)["error"]


def test_init_takes_depots_from_a_table(faulty, tmp_path):
    (tmp_path / "d.csv").write_text('name,x,y,trucks\n"St. Ann\'s",-75,42,3\n', encoding="utf-8")
    run("init", faulty, "--out", tmp_path / "s.toml", "--depots", tmp_path / "d.csv")
    assert load_scenario(tmp_path / "s.toml").depots["St. Ann's"].trucks == 3


def test_init_takes_depots_from_kml(faulty, tmp_path):
    yard = "<name>West yard</name><Point><coordinates>-75,42,0</coordinates></Point>"
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark>{yard}</Placemark></kml>'
    (tmp_path / "d.kml").write_text(kml, encoding="utf-8")
    run("init", faulty, "--out", tmp_path / "s.toml", "--depots", tmp_path / "d.kml")
    depot = load_scenario(tmp_path / "s.toml").depots["West yard"]
    assert (depot.lon, depot.lat) == (-75, 42)


@pytest.mark.parametrize(
    ("columns", "classes"),
    [
        (
            {"RD_TYPE": ["Minor Arterial", "Local", "Private", "Local"]},
            ["main", "local", "-", "local"],
        ),
        ({"Snow_Priority": [2, 1, 0, None]}, ["priority-2", "priority-1", "-", "-"]),
        ({"PRIORITY": ["Low", "High", "Medium"]}, ["priority-3", "priority-1", "priority-2"]),
        ({"FUNC_CLASS": [3, 5, 7, 7]}, ["main", "collector", "local", "local"]),
        ({"MTFCC": ["S1200", "S1400", "S1740", "S1100"]}, ["main", "local", "-", "-"]),
        ({"MTFCC": ["S1100", "S1100"]}, ["freeway", "freeway"]),
        ({"fclass": ["primary", "residential", "service"]}, ["main", "local", "-"]),
        ({"OWNER": ["Town", "Private"]}, ["all", "-"]),
        ({"colour": ["red", "blue"]}, ["all", "all"]),
    ],
)
def test_init_guesses_which_roads_are_served(guessed, columns, classes):
    scenario = guessed(**columns)
    found = build_network(scenario).roads["class"]
    assert [name if scenario.classes[name].service != "none" else "-" for name in found] == classes


@pytest.mark.parametrize(
    ("values", "forward", "backward"),
    [
        (["B", "FT", "TF"], ["FT"], ["TF"]),
        (["B", "F", "T"], ["F"], ["T"]),
        (["F", "F", "T"], ["T"], []),
        ([0, 1, -1], ["1"], ["-1"]),
    ],
)
def test_init_guesses_one_ways(guessed, values, forward, backward):
    oneway = guessed(TRAFFIC_DIR=values).roads.oneway
    assert (oneway.forward, oneway.backward) == (forward, backward)


def test_init_leaves_out_roads_that_are_not_built(guessed):
    assert guessed(STATUS=["Active", "Proposed"]).roads.keep == {"STATUS": ["Active"]}


def test_the_time_limit_reaches_the_farthest_road(tmp_path):
    """50 miles from the middle, out and back at 25 mph, is four hours."""
    junctions = {n: (n * 1609.344, 0) for n in range(101)}
    path = write_roads(tmp_path / "r.geojson", junctions, [(n, n + 1) for n in range(100)])
    run("init", path, "--out", tmp_path / "s.toml")
    assert 240 < load_scenario(tmp_path / "s.toml").max_route_minutes <= 480


def test_the_examples_are_copied_and_load_but_never_replace_an_edit(tmp_path):
    scenarios = run("init", "--example", "--out", tmp_path)["scenarios"]
    assert str(tmp_path / "scenarios" / "town.toml") in scenarios
    assert all(len(build_network(load_scenario(path)).roads) for path in scenarios)
    (tmp_path / "scenarios" / "town.toml").write_text("mine", encoding="utf-8")
    assert "differs" in run("init", "--example", "--out", tmp_path, status=2)["error"]


def test_the_examples_are_copied_whole_or_not_at_all(tmp_path):
    (tmp_path / "network_data" / "town.osm.pbf").mkdir(parents=True)
    assert "is a folder" in run("init", "--example", "--out", tmp_path, status=2)["error"]
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_init_writes_the_published_schema(root, tmp_path):
    run("init", "--schema", "--out", tmp_path / "s.json")
    written, published = tmp_path / "s.json", root / "docs" / "scenario.schema.json"
    assert json.loads(written.read_bytes()) == json.loads(published.read_bytes())


def test_distances_between_points_heed_one_ways(tmp_path):
    corners = {"a": (0, 0), "b": (300, 0), "c": (0, 400)}
    path = write_roads(
        tmp_path / "r.geojson", corners, [("a", "b", {"oneway": True}), ("b", "c"), ("c", "a")]
    )
    points = np.array([lon_lat(0, -10), lon_lat(300, 0)])
    metres, away = driving_metres(open_road_file(Roads(file=path)).pieces(), points)
    np.testing.assert_allclose(metres, [[0, 300], [900, 0]], atol=0.01)
    np.testing.assert_allclose(away, [10, 0], atol=0.01)


@pytest.mark.parametrize(
    "name",
    [
        *("bangor.osm.pbf", "cambridge-ma.geojson", "columbus.osm.pbf", "liechtenstein.osm.pbf"),
        *("scott-ky.zip", "sudbury.gpkg", "tl_2015_36067_roads.zip", "tl_2020_37143_edges.zip"),
    ],
)
def test_real_files_hang_together(shared_data, name):
    assert run("inspect", shared_data / "roads" / name)["connected_share"] > 0.98
