"""Tables of edits, and exported tables that were edited. `support.sketches` has the map."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import shapely
from support.editing import given_plan, legs_by_name
from support.editor import two_routes
from support.networks import lon_lat
from support.planning import planned
from support.sketches import drives

from snowroute import InputError, edit_plan, export_plan, load_plan
from snowroute.check import check_folder

FORMAT_1 = Path(__file__).parents[2] / "compatibility" / "format-1"
AS_PLANNED = {"east": "O=E=F=E=O", "west": "O=W=O"}
EF_ON_WEST = ("O=W=O-E=F=E-O", "O-E=F=E-O=W=O")


@pytest.fixture
def folder(tmp_path):
    depots = {"yard": "O", "south": "S"}
    given_plan(tmp_path, "O=E E=F O=W O-S", OE="east", EF="east", OW="west", depots=depots)
    return tmp_path / "plan"


def applied(folder, text):
    (folder.parent / "edits.csv").write_text(text, encoding="utf-8")
    return edit_plan(folder, folder.parent / "edits.csv", folder.parent / "edited")


def exported(folder, name):
    export_plan(folder, "csv")
    return pd.read_csv(folder / "exports" / "csv" / f"{name}.csv", dtype=str, keep_default_na=False)


def both_ways(folder, table):
    """The routes of an exported table, which are the same as edits and as today's steps."""
    routes = drives(applied(folder, table.to_csv(index=False)))
    steps = f'today={{steps = {{file = "{(folder.parent / "edits.csv").as_posix()}"}}}}'
    scenario = folder.parent / "scenario.toml"
    lines = [line for line in scenario.read_text().splitlines() if not line.startswith("today")]
    scenario.write_text("\n".join(lines))
    assert drives(planned(scenario, steps)) == routes
    return routes


def test_no_rows_give_the_same_plan(folder):
    applied(folder, "action,road,route\n")
    assert legs_by_name(load_plan(folder.parent / "edited")) == legs_by_name(load_plan(folder))
    assert check_folder(folder.parent / "edited").ok


def test_rows_are_applied_in_order_as_a_spreadsheet_saves_them(folder):
    text = "\ufeffAction;Road;Route;To;Note\nRename;;west;4;\n MOVE ;E-F;4.0;;Ann asked\n"
    assert drives(applied(folder, text))["4"] in EF_ON_WEST


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("mvoe,E-F,west", "There is no action 'mvoe'. Did you mean 'move'"),
        ("move,E-FF,west", "No road has the id or the name 'E-FF'. Did you mean 'E-F'"),
        ("move,E-F,wets", "There is no route 'wets'. Did you mean 'west'"),
        ("move,E-F,", "No route is given"),
        ("move,,west", "`move` needs a road"),
        ("move,O-S,west", "No route can serve O-S: the scenario asks for no service there"),
        ("remove,E-F,east", "`remove` takes no `road`.* use `drop`"),
        ("new,,EAST", "There is a route 'east' already"),
    ],
)
def test_a_refusal_names_its_row_and_saves_nothing(folder, row, message):
    with pytest.raises(InputError, match=f"edits.csv, row 3: {message}"):
        applied(folder, f"action,road,route\nunlock,,east\n{row}\n")
    assert not (folder.parent / "edited").exists()


def test_an_area_is_wkt_a_file_or_a_shape(folder):
    box = shapely.box(*lon_lat(1100, -50), *lon_lat(2100, 50))
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(box)}
    (folder.parent / "area.geojson").write_text(json.dumps(feature))
    plans = [
        applied(folder, f'action,road,route,area\nmove,,west,"{area}"\n')
        for area in (box.wkt, "area.geojson")
    ]
    plans.append(edit_plan(folder, [{"action": "move", "area": box, "route": "west"}]))
    assert all(drives(plan)["west"] in EF_ON_WEST for plan in plans)
    with pytest.raises(InputError, match=r"Edit 1: There is no key 'rout'"):
        edit_plan(folder, [{"action": "lock", "rout": "west"}])


@pytest.mark.parametrize("first_release", [False, True])
def test_legs_given_to_another_route_are_put_where_they_cost_least(folder, first_release):
    legs = exported(folder, "legs")
    legs.loc[legs["road_id"] == "E-F", "route"] = "2"
    if first_release:
        legs = legs.drop(columns=["route_name", "depot", "truck", "piece", "forward", "window"])
        routes = drives(applied(folder, legs.to_csv(index=False)))
    else:
        routes = both_ways(folder, legs.sort_values("road_id"))
    assert routes["east"] == "O=E=O"
    assert routes["west"] in EF_ON_WEST


def test_legs_set_the_order_the_depot_and_even_the_deadhead(folder, caplog):
    legs = exported(folder, "legs")
    legs.loc[legs["route"] == "2", "depot"] = "south"
    detour = {"route": "1", "action": "deadhead", "road_id": "O-S"}
    legs = pd.concat([legs, pd.DataFrame([detour | {"seq": "0.1"}, detour | {"seq": "0.2"}])])
    assert both_ways(folder, legs) == {"east": "O-S-O=E=F=E=O", "west": "S-O=W=O-S"}
    assert "Route west now runs from the depot south, not yard." in caplog.text


def test_deleted_legs_are_unserved_and_an_absent_route_stays(folder):
    legs = exported(folder, "legs")
    plan = applied(folder, legs[legs["road_id"] == "O-E"].to_csv(index=False))
    assert drives(plan) == {"east": "O=E=O", "west": "O=W=O"}
    assert plan.unserved["road_id"].tolist() == ["E-F", "E-F"]


def test_an_unknown_road_in_the_legs_is_refused(folder):
    legs = exported(folder, "legs").replace({"road_id": {"E-F": "X"}})
    with pytest.raises(InputError, match="row 3: no road has the id 'X'"):
        applied(folder, legs.to_csv(index=False))


def test_roads_change_their_routes(folder, caplog):
    roads = exported(folder, "roads").set_index("road_id", drop=False)
    assert both_ways(folder, roads) == AS_PLANNED
    roads.loc["E-F", "route"], roads.loc["O-W", "depot"] = "9", "south"
    routes = drives(applied(folder, roads.to_csv(index=False)))
    assert routes == {"east": "O=E=O", "west": "S-O=W=O-S", "9": "O-E=F=E-O"}
    assert "Route west now runs from the depot south, not yard." in caplog.text


def test_a_plan_of_the_first_release_is_edited(tmp_path):
    saved = load_plan(FORMAT_1 / "plan")
    assert legs_by_name(edit_plan(FORMAT_1 / "plan", [])) == legs_by_name(saved)
    plan = edit_plan(FORMAT_1 / "plan", [{"action": "split", "route": 1}], tmp_path / "edited")
    assert legs_by_name(plan)["2"] == legs_by_name(saved)["2"]
    assert {fault.rule for fault in check_folder(tmp_path / "edited").faults} == {"truck-limit"}


def test_roads_that_are_gone_or_changed_are_a_clear_error(folder):
    roads = folder.parent / "roads.geojson"
    roads.write_text(roads.read_text().replace('"other"', '"plow"'))
    with pytest.raises(InputError, match=r"The roads have changed.*today\.plan"):
        edit_plan(folder, [])
    shutil.move(roads, folder.parent / "elsewhere.geojson")
    with pytest.raises(InputError, match="can only be edited with the roads that it was made on"):
        edit_plan(folder, [])


def test_tables_past_the_limit_are_refused(folder):
    with pytest.raises(InputError, match="over the limit of 10,000 rows"):
        applied(folder, "action,road,route\n" + "lock,,east\n" * 50_000)
    legs = exported(folder, "legs")
    with pytest.raises(InputError, match="over the limit of 10,006 rows"):
        applied(folder, pd.concat([legs] * 2_000).to_csv(index=False))


def test_a_name_is_found_with_the_apostrophe_that_autocorrect_makes(tmp_path):
    folder = two_routes(tmp_path, {"DE": "O'Neil St"}).with_name("scenario-plan")
    plan = applied(folder, "action,road,route\nmove,O\u2019Neil St,1\n")
    assert plan.routes["minutes"].round().tolist() == [14, 4]
