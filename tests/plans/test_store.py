import json
import random
import shutil

import pyogrio
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from support.town import OUT_AND_BACK, at
from typer.testing import CliRunner

from snowroute.check import check_folder
from snowroute.cli import app
from snowroute.errors import InputError
from snowroute.files.outputs import output_folder
from snowroute.plans.plan import COLUMNS
from snowroute.plans.store import load_plan, write_plan


def save(plan, folder):
    with output_folder(folder, "plan") as staging:
        write_plan(plan, staging, home=folder)
    return folder


@pytest.mark.parametrize("routes", [["A=B=C*=B=A"], []], ids=["full", "empty"])
def test_a_plan_comes_back_as_it_was(town, tmp_path, routes):
    small = town(roads={"AB": {"name": 'Rue d\'Été "Nord" 雪'}}, stores={"dome": at("C")})
    plan = small.plan(*routes)
    loaded = load_plan(save(plan, tmp_path / "plan d'été"))
    assert (loaded.scenario, loaded.summary) == (plan.scenario, plan.summary)
    assert (loaded.source_crs, loaded.credit) == (plan.source_crs, plan.credit)
    for name in COLUMNS:
        assert_geodataframe_equal(getattr(loaded, name), getattr(plan, name))


def test_other_programs_find_every_layer_and_key(town, tmp_path):
    folder = save(town().plan(OUT_AND_BACK), tmp_path / "plan")
    assert dict(pyogrio.list_layers(folder / "routes.gpkg")) == {
        **dict.fromkeys(["roads", "routes", "legs", "unserved"], "LineString"),
        "depots": "Point",
    }
    assert "reason" in pyogrio.read_info(folder / "routes.gpkg", layer="unserved")["fields"]
    document = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    assert (document["format"], document["routes"][0]["minutes"]) == (1, 8)
    assert document["scenario"]["turns"]["u_turns"] == "intersections"


def test_the_manual_defines_every_column_and_key(town, root):
    page = (root / "docs" / "plan-folder.md").read_text(encoding="utf-8")
    names = {*town().plan(OUT_AND_BACK).summary, *(c for layer in COLUMNS.values() for c in layer)}
    assert [name for name in sorted(names) if f"`{name}`" not in page] == []


def test_a_plan_moved_alone_finds_its_roads(town, tmp_path):
    small = town()
    folder = save(small.plan(OUT_AND_BACK), tmp_path / "plan")
    moved = shutil.move(folder, tmp_path / "archive" / "2025")
    assert load_plan(moved).scenario.roads.file == small.scenario.roads.file


def test_a_plan_moved_with_its_roads_finds_them(town, tmp_path):
    save(town().plan(OUT_AND_BACK), tmp_path / "town-0" / "plans" / "first")
    moved = (tmp_path / "town-0").rename(tmp_path / "elsewhere")
    assert load_plan(moved / "plans" / "first").scenario.roads.file == moved / "roads.geojson"


def replace_in_document(old, new):
    def damage(folder):
        file = folder / "plan.json"
        file.write_text(file.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")

    return damage


def cut(name, size):
    return lambda folder: (folder / name).write_bytes((folder / name).read_bytes()[:size])


def only_the_roads(folder):
    roads = pyogrio.read_dataframe(folder / "routes.gpkg", layer="roads")
    (folder / "routes.gpkg").unlink()
    pyogrio.write_dataframe(roads, folder / "routes.gpkg", layer="roads")


DAMAGE = {
    "is not a folder": shutil.rmtree,
    "has no plan.json": lambda folder: (folder / "plan.json").unlink(),
    "plan.json is damaged: it is not JSON": cut("plan.json", 100),
    "has format 2, from a newer snowroute": replace_in_document('"format": 1', '"format": 2'),
    "no `format` number": replace_in_document('"format": 1', '"format": "one"'),
    "damaged at `scenario.period_minutes`": replace_in_document('_minutes": 60', '_minutes": -1'),
    "needs both `lon` and `lat`": replace_in_document('"lon": -75.0', '"lon": null'),
    "damaged at `summary`": replace_in_document('"summary"', '"totals"'),
    "routes.gpkg is missing": lambda folder: (folder / "routes.gpkg").unlink(),
    "routes.gpkg is damaged": cut("routes.gpkg", 30_000),
    "no readable layer 'routes'": only_the_roads,
}


@pytest.mark.parametrize(("message", "damage"), DAMAGE.items(), ids=DAMAGE)
def test_damage_is_named(town, tmp_path, message, damage):
    folder = save(town().plan(OUT_AND_BACK), tmp_path / "plan")
    damage(folder)
    with pytest.raises(InputError, match=message):
        load_plan(folder)
    assert CliRunner().invoke(app, ["check", str(folder)]).exit_code == 2


def test_a_missing_column_is_named(town, tmp_path):
    plan = town().plan(OUT_AND_BACK)
    folder = save(plan, tmp_path / "plan")
    pyogrio.write_dataframe(plan.legs.drop(columns="piece"), folder / "routes.gpkg", layer="legs")
    with pytest.raises(InputError, match=r"Layer 'legs' .* has no column 'piece'"):
        load_plan(folder)


@pytest.mark.parametrize(
    ("layer", "edit", "message"),
    [
        ("routes", lambda rows: rows[:0], "different routes"),
        ("roads", lambda rows: rows[1:], "lacks a piece"),
        ("roads", lambda rows: rows.assign(u=None), "lacks a node"),
        ("depots", lambda rows: rows.assign(name="east"), "depot is not in layer"),
        ("legs", lambda rows: rows.assign(end_min="noon"), "lacks a time in 'end_min'"),
        ("legs", lambda rows: rows.assign(geometry=shapely.Point(1, 1)), "not a LineString"),
    ],
)
def test_layers_that_no_longer_fit_are_refused_but_can_be_checked(
    town, tmp_path, layer, edit, message
):
    plan = town().plan(OUT_AND_BACK)
    folder = save(plan, tmp_path / "plan")
    pyogrio.write_dataframe(edit(getattr(plan, layer)), folder / "routes.gpkg", layer=layer)
    with pytest.raises(InputError, match=message):
        load_plan(folder)
    assert check_folder(folder).legs == 4


def test_a_damaged_document_gives_only_clear_errors(town, tmp_path):
    folder, chance = save(town().plan(OUT_AND_BACK), tmp_path / "plan"), random.Random(1)
    clean, statuses = (folder / "plan.json").read_bytes(), set()
    for _ in range(25):
        value = document = json.loads(clean)
        while isinstance(value, dict) and value and (value is document or chance.random() < 0.8):
            table, key = value, chance.choice(list(value))
            value = table[key]
        table[key] = chance.choice([None, "x", -1, 1e308, [], {}, [[]], True])
        (folder / "plan.json").write_text(json.dumps(document), encoding="utf-8")
        for command in (["check"], ["export", "--format=kml"]):
            result = CliRunner().invoke(app, [*command, str(folder)], catch_exceptions=False)
            statuses.add(result.exit_code)
    assert statuses == {0, 1, 2}
