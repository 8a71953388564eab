"""Each export is read back by another library than the one that wrote it."""

import errno
import json
import math
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapefile
import shapely
from pyproj import CRS
from support.browser import HOSTILE_NAMES
from support.town import make_town
from typer.testing import CliRunner

from snowroute import InputError, export_plan
from snowroute.cli import app
from snowroute.existing_routes.exports import exported_tables
from snowroute.plans.store import load_plan, write_plan
from snowroute.reports import style_geopackage

FORMATS = ("pdf", "gpx", "kml", "gpkg", "shp", "geojson", "xlsx", "csv", "png")


def read_csv(folder, name):
    return pd.read_csv(folder / "exports" / "csv" / name, keep_default_na=False, dtype=str)


def test_gpx(plan, folder):
    files = export_plan(folder, "gpx")
    assert [path.name for path in files] == ["route-01.gpx", "route-02.gpx"]
    turns = []
    for path, route in zip(files, plan.routes.geometry, strict=True):
        track = pyogrio.read_dataframe(path, layer="tracks").geometry[0]
        assert shapely.get_coordinates(track) == pytest.approx(np.array(route.coords), abs=1e-6)
        turns += list(pyogrio.read_dataframe(path, layer="waypoints")["name"])
    assert turns[2] == "003 Stop for 15 min: shed"
    assert set(HOSTILE_NAMES) <= {name.partition(": ")[2] for name in turns}


def test_gpx_tracks_hold_at_most_500_points_and_join_up(sketch, tmp_path):
    bends = [(x, 30 * math.sin(x / 9)) for x in range(10, 6000, 10)]
    town = sketch({"A": (0, 0), "B": (6000, 0)}, {"AB": {"via": bends}})
    write_plan(town.plan("A=B=A"), tmp_path)
    tracks = pyogrio.read_dataframe(*export_plan(tmp_path, "gpx"), layer="tracks")
    first, second, third = (shapely.get_coordinates(track).tolist() for track in tracks.geometry)
    assert [len(first), len(second), len(third)] == [500, 500, 203]  # 1,201 points, 2 shared
    assert (first[-1], second[-1]) == (second[0], third[0])


def test_a_gpx_route_has_a_point_on_every_piece_in_parts_that_a_unit_holds(sketch, tmp_path):
    town = sketch({"A": (0, 0), "B": (60_100, 0), "C": (60_100, 90)}, {"AB": "Oak", "BC": "Elm"})
    write_plan(town.plan("A=B=C=B=A"), tmp_path)
    (path,) = export_plan(tmp_path, "gpx")
    first, second = map(
        shapely.get_coordinates, pyogrio.read_dataframe(path, layer="routes").geometry
    )
    # 151 points on each pass of Oak, one on each of Elm, five steps, and one point shared.
    assert [len(first), len(second)] == [250, 2 * 151 + 2 + 5 + 1 - 250]
    assert first[-1].tolist() == second[0].tolist()
    names = pyogrio.read_dataframe(path, layer="route_points")["name"].dropna().tolist()
    assert names[:3] == [
        "001 Head east: Oak",
        "002 Turn left: Elm",
        "003 Turn around at dead end: Elm",
    ]


def test_kml(plan, folder):
    (path,) = export_plan(folder, "kml")
    layers = {
        name: pyogrio.read_dataframe(path, layer=name) for name, _ in pyogrio.list_layers(path)
    }
    assert list(layers["Depots"]["Name"]) == ["west", "east", "shed"]
    assert list(layers["Unserved"]["Name"]) == ["Far Lane"]
    steps = pd.concat([layers["Route 1"], layers["Route 2"]])
    assert steps.to_crs(plan.source_crs).length.sum() == pytest.approx(10_000, rel=1e-3)
    assert set(HOSTILE_NAMES) <= {name.split(" ", 2)[2] for name in steps["Name"]}


def test_shapefiles_are_in_the_sources_coordinate_system(plan, folder):
    export_plan(folder, "shp")
    home = folder / "exports" / "shp"
    assert CRS((home / "legs.prj").read_text(encoding="ascii")).to_epsg() == 32618
    with shapefile.Reader(home / "legs.shp") as legs:
        assert [record["road_name"] for record in legs.records()] == list(plan.legs["road_name"])
        points = [point for shape in legs.shapes() for point in shape.points]
    assert points == pytest.approx(shapely.get_coordinates(plan.legs.to_crs(32618).geometry))
    with shapefile.Reader(home / "routes.shp") as routes:
        assert [(r["serve_dist"], r["dead_dist"]) for r in routes.records()] == [(4, 0), (4, 2)]
    assert "© Town & Country" in (home / "about.txt").read_text(encoding="utf-8")


def test_geojson(plan, folder):
    files = {p.stem: json.loads(p.read_bytes()) for p in export_plan(folder, "geojson")}
    assert set(files) == {"routes", "legs", "depots", "unserved"}
    assert "© Town & Country" in files["legs"]["description"]
    for feature, leg in zip(files["legs"]["features"], plan.legs.itertuples(), strict=True):
        assert feature["properties"]["road_name"] == leg.road_name
        assert feature["properties"]["end_min"] == pytest.approx(leg.end_min)
        assert shapely.geometry.shape(feature["geometry"]).equals_exact(leg.geometry, 1e-6)


def test_excel_holds_no_formula(plan, folder):
    (path,) = export_plan(folder, "xlsx")
    sheets = {
        name: pyogrio.read_dataframe(path, layer=name) for name in ("Routes", "Roads", "Legs")
    }
    assert list(sheets["Routes"]["Minutes"]) == pytest.approx([23, 10])
    assert list(sheets["Legs"]["Salt"]) == pytest.approx(list(plan.legs["salt"]))
    assert set(HOSTILE_NAMES) <= set(sheets["Roads"]["Road name"])
    with zipfile.ZipFile(path) as book:
        cells = b"".join(book.read(name) for name in book.namelist() if "worksheets/" in name)
    assert b"<f>" not in cells


def test_csv_makes_formulas_inert(folder):
    export_plan(folder, "csv")
    roads = set(read_csv(folder, "directions.csv")["road"])
    assert {"</script><b>", "{{5}} {%", "${x}", "'=1+1", "Åland & Sons"} <= roads
    assert read_csv(folder, "about.csv").set_index("item")["value"]["served"] == "8.0 km"


def test_the_road_table_has_one_row_for_each_id(folder):
    export_plan(folder, "csv")
    roads = read_csv(folder, "roads.csv").set_index("road_id")
    rows = roads.loc[["AB", "AD", "CG", "BE"], ["status", "route", "passes", "cleared", "reason"]]
    assert len(roads) == 8
    assert rows.to_numpy().tolist() == [
        ["served", "1", "2", "16:23", ""],
        ["served", "2", "1", "16:06", ""],
        ["unserved", "", "0", "", "too far"],
        ["not required", "", "0", "", ""],
    ]


def test_a_road_of_several_pieces_and_routes_is_one_row(tmp_path):
    plan = make_town(tmp_path / "town").plan("A=B-A", "A-B=C-B=A", unserved=["CB"])
    for layer in (plan.roads, plan.legs, plan.unserved):
        layer["road_id"] = layer["road_id"].replace({"AB": "007", "BC": "007"})
    write_plan(plan, tmp_path)
    export_plan(tmp_path, "csv")
    road = read_csv(tmp_path, "roads.csv").set_index("road_id").loc["007"]
    assert list(road[["status", "route", "route_names"]]) == ["partly served", "2", "2; 1"]


def test_the_geopackage_carries_a_style_for_each_layer(folder):
    plan = load_plan(folder)
    style_geopackage(plan, folder / "routes.gpkg")
    query = "SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"
    with closing(sqlite3.connect(folder / "routes.gpkg")) as database:
        styles = {name: ElementTree.fromstring(qml) for name, qml in database.execute(query)}
        filters = [rule.get("filter") for rule in styles["legs"].find(".//rules/rule").iter("rule")]
        counts = [
            database.execute(f"SELECT count(*) FROM legs WHERE {f}").fetchone() for f in filters
        ]
    assert set(styles) == {"roads", "routes", "legs", "depots", "unserved"}
    assert counts == [(5,), (8,), (2,)]  # route 1's legs, all service, all deadhead
    drawn = {symbol.get("name") for symbol in styles["legs"].iterfind(".//symbols/symbol")}
    assert {rule.get("symbol") for rule in styles["legs"].iterfind(".//rule/rule")} == drawn
    assert load_plan(folder).legs.equals(plan.legs)


def test_the_geopackage_export_is_in_the_road_files_system_and_labelled(tmp_path):
    town = make_town(tmp_path / "town")
    plan = town.plan(town.route("A-B=C=B-A", name="O'Neil\\"))
    write_plan(replace(plan, source_crs=CRS(32618).to_wkt()), tmp_path)
    (path,) = export_plan(tmp_path, "gpkg")
    for name in ("roads", "routes", "legs", "depots"):
        assert pyogrio.read_info(path, layer=name)["crs"] == "EPSG:32618"
    assert pyogrio.read_dataframe(path, layer="legs").length.sum() == pytest.approx(4000, rel=1e-3)
    styles = pyogrio.read_dataframe(path, layer="layer_styles").set_index("f_table_name")
    routes, legs, roads = (
        ElementTree.fromstring(styles.at[name, "styleQML"]) for name in ("routes", "legs", "roads")
    )
    assert routes.find(".//text-style").get("fieldName") == r"'O''Neil\\'"
    # The badge stands in the middle of BC, which is 1.5 km along the 4.
    assert "0.375 *" in routes.find(".//placement").get("geometryGenerator")
    assert roads.find(".//text-style").get("fieldName") == "road_name"
    assert len(legs.findall(".//layer[@class='MarkerLine']")) == 2


def test_a_workbooks_headings_are_words_and_its_numbers_fit(folder):
    (path,) = export_plan(folder, "xlsx")
    book = openpyxl.load_workbook(path)
    assert not [cell.value for sheet in book for cell in sheet[1] if "_" in cell.value]
    salt = next(cell for cell in book["Legs"][1] if cell.value == "Salt")
    assert book["Legs"].column_dimensions[salt.column_letter].width > len("100 kg")
    assert {"seq", "start_min"} < set(exported_tables(path, "edits")["legs"].table)


# pyproj sets off the second under an older NumPy.
@pytest.mark.filterwarnings("error", "ignore:Conversion of an array")
def test_odd_names_and_a_plan_with_nothing_unserved_suit_every_format(tmp_path):
    names = {"AB": {"name": "Bell\x07 " + "é" * 200}, "BC": {"name": "#N/A"}}
    town = make_town(tmp_path / "town", names)
    routes = [town.route("A=B=C-B-A", name="N/1: é"), town.route("A-B=A", name="N 1 e")]
    write_plan(town.plan(*routes), tmp_path)
    files = {name: export_plan(tmp_path, name) for name in FORMATS}
    assert [path.name for path in files["gpx"]] == ["route-n-1-e_1.gpx", "route-n-1-e_2.gpx"]
    for path in files["gpx"] + files["kml"]:
        assert "Bell é" in "".join(ElementTree.parse(path).getroot().itertext())


def test_the_command_adds_to_earlier_exports(folder):
    export_plan(folder, "kml")
    arguments = ["export", str(folder), "--format", "gpx", "--format", "KML", "--route", "2"]
    result = CliRunner().invoke(app, [*arguments, "--json"])
    exports = folder / "exports"
    written = [exports / "gpx" / "route-02.gpx", exports / "routes-route-2.kml"]
    assert json.loads(result.stdout) == {"files": [str(path) for path in written]}
    assert all(path.is_file() for path in [*written, exports / "routes.kml"])


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"format": "xls"}, "Did you mean 'xlsx'"),
        ({"paper": "a3"}, "no paper 'a3'"),
        ({"depot": "wets"}, "Did you mean 'west'"),
        ({"route": 9}, "no route '9'. The choices are: 1, 2"),
        ({"depot": "west", "route": 2}, "Depot west has no route '2'"),
    ],
)
def test_a_wrong_choice_is_named_and_nothing_is_written(folder, options, advice):
    with pytest.raises(InputError, match=advice):
        export_plan(folder, **options)
    assert not (folder / "exports").exists()


def test_if_one_format_fails_none_appears_and_earlier_exports_stay(folder, monkeypatch):
    def fill_the_disk(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    export_plan(folder, "kml")
    before = contents()
    monkeypatch.setattr(pyogrio, "write_dataframe", fill_the_disk)
    for last, cause in (("shp", "disk is full"), ("dxf", "no format 'dxf'")):
        arguments = ["export", str(folder), "--format", "gpx", "--format", last, "--json"]
        result = CliRunner().invoke(app, arguments)
        assert result.exit_code == 2
        assert cause in json.loads(result.stdout)["error"]
        assert contents() == before


def test_a_folder_that_is_no_plan_exits_2(tmp_path):
    result = CliRunner().invoke(app, ["export", str(tmp_path)])
    assert result.exit_code == 2
    assert "has no plan.json" in result.stderr
