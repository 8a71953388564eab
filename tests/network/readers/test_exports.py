"""OpenStreetMap, exported by each usual program, must read as the extract does."""

import json
from itertools import pairwise

import geopandas as gpd
import osmnx
import pandas as pd
import pyogrio
import pytest
import shapely
from support.networks import lon_lat
from support.osm import NODES, WAYS, network_for, osm_xml, scenario_for

from snowroute import InputError, load_plan, plan_routes
from snowroute.check import check_plan
from snowroute.network import build_network
from snowroute.network.diagnostics.columns import open_road_file
from snowroute.network.diagnostics.starter import write_starter
from snowroute.planner import save_plan
from snowroute.scenario import load_scenario
from snowroute.scenario.roads_schema import Roads

pytestmark = pytest.mark.filterwarnings("ignore")  # of the writers, about names that they cut

MORE_NODES = {
    8: (600, 0),
    9: (500, 100),
    10: (200, 400),
    11: (0, 400),
    20: (0, -400),
    21: (0, -300),
}
MORE_WAYS = {60: [6, 8, 9, 6], 70: [7, 10], 71: [10, 11], 72: [3, 11], 73: [3, 7], 74: [4, 21, 20]}
TOWN = dict(sorted((NODES | MORE_NODES).items())), WAYS | MORE_WAYS | {75: [4, 6], 76: [2, 3]}
TAGS = {
    12: {"name": 'The "Old" Rd', "highway": "primary", "lanes": 3, "lanes:backward": 2},
    13: {"ref": "K 7", "oneway": -1},
    15: {"highway": "secondary", "maxspeed": "30 mph"},
    57: {"motor_vehicle": "private"},
    60: {"junction": "roundabout"},
    70: {"winter_service": "no"},
    71: {"motor_vehicle:conditional": "no @ (Nov-Apr)"},
    72: {"maxweight": "7.5"},
    73: {"oneway": "yes"},
    75: {"highway": "footway"},
    76: {"access": "no"},
}
# By way: open forward, open backward, ours to serve, and lanes forward and backward.
EXPECTED = dict.fromkeys((14, 15, 56, 74), (True, True, True, 1, 1)) | {
    12: (True, True, True, 1, 2),
    13: (False, True, True, 0, 1),
    57: (True, True, False, 1, 1),
    60: (True, False, True, 1, 0),
    70: (False, False, False, 1, 1),
    71: (False, False, False, 1, 1),
    72: (False, False, True, 1, 1),
    73: (True, False, True, 1, 0),
}


def reading(network):
    """What a network says of each way, as in `EXPECTED`."""
    roads, found = network.roads, {}
    ids = network.features.text("osm_id")[roads["feature"]]
    for way, road in zip(ids, roads.itertuples(), strict=True):
        ways = (road.forward and not road.closed, road.backward and not road.closed)
        found[int(way)] = (*ways, road.ours, road.lanes_forward, road.lanes_backward)
    return found


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    path = tmp_path_factory.mktemp("osm") / "town.osm"
    path.write_text(osm_xml(TAGS, (), *TOWN, {21: {"barrier": "bollard"}}), encoding="utf-8")
    return path


def columns(id_column="osm_id", id_form="{}"):
    nodes, ways = TOWN
    rows = [{"highway": "residential"} | TAGS.get(way, {}) for way in ways]
    table = pd.DataFrame([{tag: str(value) for tag, value in row.items()} for row in rows])
    table[id_column] = [id_form.format(way) for way in ways]
    lines = [shapely.LineString([lon_lat(*nodes[n]) for n in refs]) for refs in ways.values()]
    return gpd.GeoDataFrame(table, geometry=lines, crs=4326)


def in_one_cell(write):
    frame = columns()
    tags = [row.dropna().to_dict() for _, row in frame.drop(columns=["geometry"]).iterrows()]
    return frame[["geometry"]].assign(tags=list(map(write, tags)))


def by_gdal(extract, path, layers=("lines",)):
    for layer in layers:
        pyogrio.write_dataframe(pyogrio.read_dataframe(extract, layer=layer), path, layer=layer)


EXPORTS = {
    "gdal.gpkg": by_gdal,
    "gdal.shp": by_gdal,
    "turbo.geojson": lambda _, path: columns("@id", "way/{}").to_file(path),
    "quick.shp": lambda _, path: columns("full_id", "w{}").to_crs(32618).to_file(path),
    "upper.gpkg": lambda _, path: (
        columns()
        .rename(columns=lambda name: name if name == "geometry" else name.upper().replace(":", "_"))
        .to_file(path)
    ),
    "columns.csv": lambda _, path: columns().to_csv(path),
    "columns.kml": lambda _, path: columns().to_file(path, driver="LIBKML"),
    "json.gpkg": lambda _, path: in_one_cell(json.dumps).to_file(path),
    "printed.csv": lambda _, path: in_one_cell(str).to_csv(path),
    "pairs.parquet": lambda _, path: in_one_cell(lambda t: list(t.items())).to_parquet(path),
}


def test_the_extract_reads_as_expected(extract, tmp_path):
    assert reading(network_for(tmp_path, {"file": str(extract)})) == EXPECTED


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_as_the_extract_does(extract, tmp_path, name):
    EXPORTS[name](extract, tmp_path / name)
    network = network_for(tmp_path, {"file": name, "speed_limit": True})
    assert reading(network) == EXPECTED
    assert set(network.roads["road_name"]) == {'The "Old" Rd', "K 7", ""}
    assert network.roads["speed_limit"].min() == pytest.approx(30 * 1609.344 / 3600)
    assert set(network.left_out) == {"access", "private", "winter_service", "seasonal", "weight"}
    assert any("No turn restrictions or barriers" in note for note in network.notes)
    assert "OpenStreetMap" in network.credit


def test_barriers_come_from_a_layer_of_points(extract, tmp_path):
    by_gdal(extract, tmp_path / "all.gpkg", ("points", "lines"))
    assert network_for(tmp_path, {"file": "all.gpkg"}).left_out["barrier"].points == 1


def test_geofabriks_codes(tmp_path):
    frame = columns().iloc[:4][["osm_id", "geometry"]]
    frame = frame.assign(fclass=["primary", "unknown", "residential", "track_grade2"])
    frame.assign(oneway=list("BFTB"), maxspeed=0, bridge="F").to_file(tmp_path / "free.shp")
    found = reading(network_for(tmp_path, {"file": "free.shp"}))
    assert {way: own[:2] for way, own in found.items()} == {12: (1, 1), 13: (1, 0), 14: (0, 1)}


def test_tags_that_a_shapefile_cut_short_are_noted(tmp_path):
    tags = f'"oneway"=>"yes","note"=>"{"long " * 60}","hgv"=>"no"'
    frame = columns()[["osm_id", "highway", "geometry"]].iloc[:2]
    frame.assign(other_tags=[None, tags]).to_file(tmp_path / "cut.shp")
    network = network_for(tmp_path, {"file": "cut.shp"})
    assert reading(network)[13][:2] == (True, False)
    assert any("tags of 1 road are cut short" in note for note in network.notes)


def lines_file(folder, lines, **properties):
    shapes = [shapely.LineString([lon_lat(*point) for point in line]) for line in lines]
    gpd.GeoDataFrame(properties, geometry=shapes, crs=4326).to_file(folder / "lines.geojson")
    return {"file": "lines.geojson"}


@pytest.mark.parametrize(("bridge", "pieces"), [(None, 4), ("yes", 2)])
def test_a_bridge_does_not_join_the_road_below_at_a_shared_point(tmp_path, bridge, pieces):
    cross = [[(-200, 0), (0, 0), (200, 0)], [(0, -50), (0, 0), (0, 50)]]
    roads = lines_file(tmp_path, cross, highway=["primary"] * 2, bridge=[None, bridge])
    assert len(network_for(tmp_path, roads).roads) == pieces


def test_redrawn_lines_are_mended_as_any_layers_are(tmp_path):
    tee = [[(-200, 0), (200, 0)], [(0, 1), (0, 50)]]
    assert len(network_for(tmp_path, lines_file(tmp_path, tee, highway=["road"] * 2)).roads) == 3


@pytest.mark.parametrize(
    "properties",
    [
        {"highway": ["Primary", "Secondary"]},
        {"HIGHWAY": ["17", None]},
        {"highway": ["primary"] * 2, "oneway": ["FT", "TF"]},
        {"highway": ["primary"] * 2, "TRAFDIR": ["FT", "TF"]},
        {"class": ["primary", "residential"]},
    ],
)
def test_an_agencys_own_columns_are_not_taken_for_tags(tmp_path, properties):
    lines_file(tmp_path, [[(0, 0), (90, 0)], [(90, 0), (90, 90)]], **properties)
    assert not open_road_file(Roads(file=tmp_path / "lines.geojson")).lines.is_osm


def test_init_heeds_columns_that_an_agency_added_and_no_tag_that_looks_like_one(tmp_path):
    own = {"PLOWED": ["Y", "N", "Y", "Y"], "STATUS": ["Active", "Active", "Proposed", "Active"]}
    frame = columns().iloc[:4].assign(priority=[None, None, None, "forward"], **own)
    frame.to_file(tmp_path / "r.gpkg")
    write_starter(Roads(file=tmp_path / "r.gpkg"), tmp_path / "s.toml", units=None, depots=None)
    roads = build_network(load_scenario(tmp_path / "s.toml")).roads
    classes = dict(zip(roads["road_id"], roads["class"], strict=True))
    assert classes == {"12": "main", "13": "not-plowed", "15": "main"}


def one_way_streets(network):
    """The steps between vertices that may be driven in one direction only."""
    steps = set()
    for piece, forward in zip(network.arcs.piece, network.arcs.forward, strict=True):
        line = shapely.get_coordinates(network.roads.geometry[piece]).round(6).tolist()
        points = list(map(tuple, line if forward else line[::-1]))
        steps |= set(pairwise(points))
    return {step for step in steps if step[::-1] not in steps}


@pytest.mark.parametrize("form", ["graphml", "undirected", "gpkg", "edges"])
def test_osmnx_graphs_have_the_extracts_roads_and_one_ways(extract, tmp_path, form):
    graph = osmnx.graph_from_xml(extract, simplify=False, retain_all=True)
    graph = osmnx.simplify_graph(graph, edge_attrs_differ=["osmid"])
    path = tmp_path / ("graph.gpkg" if form in ("gpkg", "edges") else "graph.graphml")
    if form == "graphml":
        osmnx.save_graphml(osmnx.project_graph(graph), path)
    elif form == "undirected":
        osmnx.save_graphml(osmnx.convert.to_undirected(graph), path)
    else:
        osmnx.save_graph_geopackage(graph, path, directed=form == "edges")
    network, true = (network_for(tmp_path, {"file": str(file)}) for file in (path, extract))
    assert network.roads["metres"].sum() == pytest.approx(true.roads["metres"].sum())
    assert one_way_streets(network) == one_way_streets(true)
    assert len(one_way_streets(true)) == 5
    assert any("osmnx keeps few tags" in note for note in network.notes)


def test_an_edge_of_several_ways_takes_the_most_binding_values(tmp_path):
    merged = {"osmid": ["1", "[2, 3]"], "highway": ["road", "['residential', 'tertiary']"]}
    merged |= {"access": [None, "['yes', 'private']"], "name": [None, "['Oak', 'Elm']"]}
    roads = lines_file(tmp_path, [[(-200, 0), (0, 0)], [(0, 0), (90, 0)]], **merged)
    network = network_for(tmp_path, roads)
    assert list(network.features.text("highway")) == ["road", "tertiary"]
    assert network.roads[["road_name", "ours"]].iloc[1].tolist() == ["Elm / Oak", False]


@pytest.mark.parametrize("kind", ["frame", "graph"])
def test_roads_from_python_are_planned_and_kept_with_the_plan(tmp_path, kind):
    (tmp_path / "r.osm").write_text(osm_xml(), encoding="utf-8")
    roads = osmnx.graph_from_xml(tmp_path / "r.osm")
    if kind == "frame":
        roads = osmnx.graph_to_gdfs(roads, nodes=False).to_crs(32618)
    scenario = scenario_for(tmp_path, {"file": "absent.gpkg", "layer": "roads", "crs": "EPSG:2246"})
    plan = plan_routes(scenario, tmp_path / "plan", roads=roads, generations=1, threads=1)
    served = plan.legs[plan.legs["action"] == "service"]
    assert served["distance"].sum() == pytest.approx(6 * 2 * 0.2, abs=1e-3)
    save_plan(plan, tmp_path / "plan")
    verdict = check_plan(load_plan((tmp_path / "plan").rename(tmp_path / "moved")))
    assert (verdict.faults, verdict.notes) == ((), ())


@pytest.mark.parametrize("roads", [pd.DataFrame({"a": [1]}), gpd.GeoSeries([shapely.Point(0, 0)])])
def test_other_things_than_roads_are_refused(tmp_path, roads):
    with pytest.raises(InputError, match="Give a GeoDataFrame"):
        plan_routes(scenario_for(tmp_path, {}), roads=roads)
