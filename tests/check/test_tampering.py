"""`snowroute check` on saved plans that someone has edited."""

import json
import shutil

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from shapely.affinity import translate
from support.town import PLACES, at, make_town
from typer.testing import CliRunner

from snowroute.cli import app
from snowroute.plans.store import write_plan

BE = shapely.LineString([PLACES["B"], PLACES["E"]])
ADDED_COLUMNS = ["distance", "piece", "forward", "lane", "window", "turn", "turn_seconds", "site"]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Legs: 1 AB, 2 BC (one-way), 3 a reload, 4 CF, 5 FE, 6 EB, 7 BA. DE is closed."""
    project = tmp_path_factory.mktemp("project")
    small = make_town(
        project,
        roads={"BC": {"oneway": True}, "DE": {"kind": "main"}},
        main={"salt_rate": 100},
        stores={"dome": at("C")},
        closures={"works": {"match": {"id": ["DE"]}}},
        turns={"left_seconds": 20},
    )
    folder = project / "plan"
    folder.mkdir()
    write_plan(small.plan("A=B=C*-F-E-B=A", unserved=["DE", "ED"]), folder)
    return project


@pytest.fixture
def saved(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy") / "plan"


def check(folder):
    result = CliRunner().invoke(app, ["check", str(folder), "--json"], catch_exceptions=False)
    report = json.loads(result.stdout)
    assert result.exit_code == (0 if report["ok"] else 1)
    return report


def faults(folder):
    return {(fault["rule"], fault["seq"]) for fault in check(folder)["faults"]}


def edit(folder, change, layer="legs"):
    file = folder / "routes.gpkg"
    change(gpd.read_file(file, layer=layer)).to_file(file, layer=layer)


def edit_document(folder, change):
    file = folder / "plan.json"
    document = json.loads(file.read_text(encoding="utf-8"))
    change(document)
    file.write_text(json.dumps(document), encoding="utf-8")


def cell(row, column, value):
    """Sets one cell of the row counted from 1, to a value or to a function of the old one."""

    def change(layer):
        old = layer.loc[row - 1, column]
        layer.loc[row - 1, column] = value(old) if callable(value) else value
        return layer

    return change


def bent(line):
    start, end = line.coords
    return shapely.LineString([start, (start[0] + 0.005, start[1] + 0.001), end])


def test_an_untouched_plan_passes(saved):
    report = check(saved)
    assert report == {
        "ok": True, "faults": [], "routes": 1, "legs": 7, "against": "source", "notes": []
    }  # fmt: skip
    assert "passes" in CliRunner().invoke(app, ["check", str(saved)]).stdout


@pytest.mark.parametrize(
    "resave",
    [
        lambda legs: legs.iloc[::-1],
        lambda legs: legs.to_crs(3857),
        lambda legs: legs.set_geometry([shapely.MultiLineString([x]) for x in legs.geometry]),
        lambda legs: legs.set_geometry(legs.force_3d()),
        lambda legs: legs.assign(seq=legs["seq"].astype(float), remark="seen"),
    ],
    ids=["shuffled", "projected", "multi-lines", "with heights", "other columns"],
)
def test_saving_it_again_from_a_gis_is_no_fault(saved, resave):
    edit(saved, resave)
    assert check(saved)["ok"]


BREACHES = {
    "a pass dropped": (lambda legs: legs.drop(1), ("missing-pass", None)),
    "a deadhead dropped": (lambda legs: legs.drop(4), ("join", 6)),
    "a reload dropped": (lambda legs: legs.drop(2), ("clock", 4)),
    "the last leg dropped": (lambda legs: legs.drop(6), ("join", 6)),
    "every leg dropped": (lambda legs: legs.iloc[:0], ("route", None)),
    "a leg repeated": (lambda legs: pd.concat([legs, legs.iloc[[1]]]), ("extra-pass", 2)),
    "a one-way reversed": (cell(2, "geometry", shapely.reverse), ("one-way", 2)),
    "a two-way reversed": (cell(5, "geometry", shapely.reverse), ("join", 5)),
    "a leg moved": (cell(5, "geometry", lambda x: translate(x, 0, 1e-4)), ("road", 5)),
    "a leg moved onto a road": (cell(4, "geometry", lambda _: BE), ("join", 4)),
    "a leg bent": (cell(1, "geometry", bent), ("road", 1)),
    "a reload moved": (cell(3, "geometry", lambda x: translate(x, 1e-4)), ("join", 3)),
    "no line": (cell(1, "geometry", lambda _: None), ("road", 1)),
    "off the earth": (cell(1, "geometry", lambda line: translate(line, 0, 1e300)), ("road", 1)),
    "a point": (cell(1, "geometry", lambda line: line.centroid), ("road", 1)),
    "too fast": (cell(7, "end_min", lambda end: end - 0.01), ("clock", 7)),
    "too slow": (cell(7, "end_min", lambda end: end + 0.01), ("clock", 7)),
    "no time": (cell(7, "end_min", float("nan")), ("clock", 7)),
    "all faster": (
        lambda legs: legs.assign(start_min=legs["start_min"] / 2, end_min=legs["end_min"] / 2),
        ("clock", 3),
    ),
    "all later": (
        lambda legs: legs.assign(start_min=legs["start_min"] + 5, end_min=legs["end_min"] + 5),
        ("clock", 1),
    ),
    "service as deadhead": (cell(1, "action", "deadhead"), ("missing-pass", None)),
    "deadhead as service": (cell(4, "action", "service"), ("extra-pass", 4)),
    "deadhead as reload": (cell(4, "action", "reload"), ("road", 4)),
    "reload as wait": (cell(3, "action", "wait"), ("clock", 3)),
    "an unknown action": (cell(4, "action", "fly"), ("road", 4)),
    "less salt": (cell(1, "salt", 99.0), ("salt", 1)),
    "salt on a deadhead": (cell(4, "salt", 1.0), ("salt", 4)),
    "another class": (cell(4, "class", "main"), ("figure", 4)),
    "another road": (cell(4, "road_id", "AB"), ("figure", 4)),
    "another piece": (cell(4, "piece", 0), ("figure", 4)),
    "a shorter distance": (cell(4, "distance", 0.5), ("figure", 4)),
    "another turn": (cell(6, "turn", "u-turn"), ("figure", 6)),
    "another route": (cell(7, "route", 9), ("route", None)),
    "only the fixed columns": (
        lambda legs: legs.drop(index=1, columns=ADDED_COLUMNS),
        ("missing-pass", None),
    ),
}


@pytest.mark.parametrize(("change", "fault"), BREACHES.values(), ids=BREACHES)
def test_an_edited_leg_is_caught(saved, change, fault):
    edit(saved, change)
    assert fault in faults(saved)


@pytest.mark.parametrize(
    ("layer", "change", "rule"),
    [
        ("unserved", lambda rows: rows.drop(0), "missing-pass"),
        ("unserved", cell(1, "geometry", bent), "unserved"),
        ("routes", cell(1, "minutes", 5.0), "figure"),
        ("routes", cell(1, "geometry", lambda x: shapely.LineString(x.coords[:2])), "figure"),
        ("routes", cell(1, "depot", "dome"), "route"),
        ("routes", cell(1, "truck", "sleigh"), "route"),
        ("routes", lambda rows: pd.concat([rows, rows]), "route"),
        ("depots", cell(1, "trucks", 0), "figure"),
    ],
)
def test_an_edit_to_another_layer_is_caught(saved, layer, change, rule):
    edit(saved, change, layer)
    assert (rule, None) in faults(saved)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda d: d["summary"].update(total_minutes=20), "summary"),
        (lambda d: d["summary"].update(trucks="one"), "summary"),
        (lambda d: d["summary"].update(salt=10**400), "summary"),
        (lambda d: d["summary"].update(unserved_distance=0), "summary"),
        (lambda d: d["summary"].update(lower_bound_minutes=999), "summary"),
        (lambda d: d["summary"].pop("service_distance"), "summary"),
        (lambda d: d["summary"]["classes"]["main"].update(clear_minutes=1), "summary"),
        (lambda d: d["routes"][0].update(minutes=1), "figure"),
        (lambda d: d["routes"].clear(), "figure"),
        (lambda d: d["scenario"].update(max_route_minutes=10), "route-limit"),
    ],
)
def test_an_edit_to_plan_json_is_caught(saved, change, rule):
    edit_document(saved, change)
    assert faults(saved) == {(rule, None)}


def test_the_source_is_believed_over_the_saved_roads(saved):
    source = saved.parent / "roads.geojson"
    roads = gpd.read_file(source)
    roads.loc[roads["id"] == "EF", "oneway"] = "yes"
    roads.to_file(source)
    assert ("one-way", 5) in faults(saved)
    assert "differ" in check(saved)["notes"][0]


def test_roads_in_another_order_are_the_same_roads(saved):
    source = saved.parent / "roads.geojson"
    gpd.read_file(source).iloc[::-1].to_file(source)
    assert check(saved)["ok"]


def test_without_its_source_a_plan_is_checked_against_its_own_roads(saved):
    edit_document(saved, lambda d: d["scenario"]["roads"].update(file=str(saved / "gone.shp")))
    report = check(saved)
    assert (report["ok"], report["against"]) == (True, "saved")
    assert "gone.shp" in report["notes"][0]
    edit(saved, cell(2, "geometry", shapely.reverse))
    edit(saved, cell(7, "end_min", lambda end: end - 0.01))
    assert faults(saved) >= {("one-way", 2), ("clock", 7)}


def test_faults_are_printed_by_route_leg_and_road(saved):
    edit(saved, cell(2, "geometry", shapely.reverse))
    result = CliRunner().invoke(app, ["check", str(saved)])
    assert result.exit_code == 1
    assert "Route 1, leg 2, BC Street (BC): it runs the wrong way" in result.stdout
