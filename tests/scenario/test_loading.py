import json
import random
from contextlib import suppress

import pytest

from snowroute.errors import InputError
from snowroute.scenario import Scenario, load_scenario, rules_of
from snowroute.scenario.reference import reference_files


def test_paths_are_absolute_and_the_scenario_survives_json(load, tmp_path):
    scenario = load('classes.main.windows=[["17:00", "18:00"]]', "roads.level=['a', 'b']")
    assert scenario.roads.file == tmp_path / "data" / "new roads.shp"
    saved = json.dumps(scenario.model_dump(mode="json"))
    assert Scenario.model_validate(json.loads(saved)) == scenario


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: b"\xef\xbb\xbf" + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace('= "', "= \u201c").replace('"\n', "\u201d\n").encode(),
        lambda text: text.replace('= "', "= \u201c").replace('"\n', "\u201d\n").encode("cp1252"),
        lambda text: text.replace("data/new", "data\\new").encode(),
        lambda text: text.replace("data/new", "data\\\\new").encode(),
        lambda text: text.replace('"data/new roads.shp"', "'.\\data\\new roads.shp'").encode(),
        lambda text: text.replace(" = -75", "\xa0= \u221275").encode(),
        lambda text: text.replace('["main"]', '"main"').encode(),
    ],
)
def test_a_scenario_as_people_save_it_reads_like_the_clean_one(base, saved):
    clean = load_scenario(base)
    base.write_bytes(saved(base.read_text(encoding="utf-8")))
    assert load_scenario(base) == clean


def test_curly_quotes_inside_a_name_are_kept(load):
    assert load('name="St. John\u2019s \u201cA\u201d"').name == "St. John\u2019s \u201cA\u201d"


def test_set_takes_toml_values_bare_words_and_quoted_names(load):
    scenario = load(
        "classes.main.service_speed=15",
        "objective=time",
        "start=4:30 PM",
        'depots."St. Clair"={lon=-75.1, lat=42, trucks=2}',
        'remove=["depots.north"]',
    )
    assert scenario.classes["main"].service_speed == 15
    assert (scenario.objective, scenario.start) == ("time", "4:30 PM")
    assert {name: depot.trucks for name, depot in scenario.depots.items()} == {"St. Clair": 2}


def test_a_variant_changes_a_few_keys(base, write, tmp_path):
    variant = load_scenario(
        write(
            "what if/worse.toml",
            """extends = "../base.toml"
            remove = ["depots.north"]
            depots.south = { lon = -75, lat = 41.9 }
            classes.main.match = { rank = 1 }
            classes.hills = { match = { steep = "yes" }, service_speed = 10 }""",
        )
    )
    assert variant.name == "worse"
    assert variant.roads.file == tmp_path / "data" / "new roads.shp"
    assert list(variant.depots) == ["south"]
    assert list(variant.classes) == ["hills", "main", "other"]
    assert variant.classes["main"].match == {"rank": [1]}
    assert variant.classes["main"].service_speed == [36, 18]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "a.toml"', "extends itself"),
        ('extends = "b.toml"', r"a.toml -> b.toml -> a.toml"),
        ('extends = "gone.toml"', "gone.toml, which does not exist"),
        ('extends = "base.toml"\nunits = "us"', "`units` differs"),
        ('extends = "base.toml"\nremove = ["depots.nort"]', "Did you mean 'north'"),
        ("format = 2\nnovelty = 1", "format 2, from a newer snowroute"),
        ("units = metric", r"line 1 \(units = metric\).*quotes"),
        ("a = 1\nperiod_minutes = 7,5", "line 2.*decimal point"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_a_bad_file_is_explained(base, write, text, message):
    write("b.toml", 'extends = "a.toml"')
    with pytest.raises(InputError, match=message):
        load_scenario(write("a.toml", text))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("max_route_minuts=9", "`max_route_minuts`. Did you mean 'max_route_minutes'"),
        ("classes.main.servce_speed=9", "Did you mean 'service_speed'"),
        ("roads.oneway={colum='a', forward=1}", "Did you mean 'column'"),
        ("depots.north.objective=time", "belongs at the top"),
        ("left_seconds=5", "belongs under `turns`"),
        ("classes.main.service_speed=0", "service_speed` is 0, but must be greater than 0"),
        ("classes.main.service_speed=[9, 0]", "service_speed` is 0, but must be greater than 0"),
        ("classes.main.service_speed=[]", "a list of at least 1"),
        ("classes.main.service_speed=20 mph", "a number, with no unit"),
        ("classes.main.service=each", "'each-direction', 'either-direction' or 'none'"),
        ("storm.snowfall=hevy", "Did you mean 'heavy'"),
        ("classes.mian.service_speed=9", "no classes.mian. Did you mean 'main'"),
        ("depots.nort.trucks=1", "Did you mean 'north'"),
        ("depots.north.trucks=-1", "at least 0"),
        ("depots.north.trucks=true", "write a number"),
        ("depots.north.trucks=1.5", "a whole number"),
        ("max_trucks=" + "9" * 400, "at most 1,000,000,000"),
        ("depots.north.trucks={big=1}", "names 'big'"),
        ("depots.north={lon=47.6, lat=-122.3}", "north` has lon and lat swapped"),
        ("depots.north={lon=500000, lat=4600000}", "not in degrees"),
        ("trucks.big.serves=['mains']", "Did you mean 'main'"),
        ("remove=classes.main.service_speed", "`classes.main.service_speed` is missing"),
        ("remove=units", '"us" or "metric"'),
        ("remove=depots", "there is no depot"),
        ("start=teatime", "`start`: 'teatime' is not a time"),
        ("objective=cost", "needs costs"),
        ("roads.bbox=[10, 47, 9, 48]", "west, south, east, north"),
        ("closures.fair.layer=x", "exactly one of"),
        ("max_route_minutes", "KEY=VALUE"),
        ("roads=3", "`roads` is 3, but must be a table"),
    ],
)
def test_a_bad_key_is_named_with_its_fix(load, override, message):
    with pytest.raises(InputError, match=message):
        load(override)


def test_depots_come_from_a_table_and_stated_keys_win(load, write):
    write(
        "yards.csv", "Yards\nDepot;Longitude;Latitude;Trucks\nnorth;-75,2;42,1;4\nNA;-75,3;42,2;\n"
    )
    scenario = load("depots_from.file=yards.csv", "depots.NA.trucks=1")
    found = {name: (d.lon, d.lat, d.trucks) for name, d in scenario.depots.items()}
    assert found == {"north": (-75, 42, 4), "NA": (-75.3, 42.2, 1)}
    assert scenario.depots_from is None


def test_stores_come_from_a_point_layer(load, write):
    point = {"type": "Point", "coordinates": [-75.5, 42.5]}
    write(
        "s.geojson",
        json.dumps({"type": "Feature", "properties": {"NAME": "Dome"}, "geometry": point}),
    )
    store = load("stores_from.file=s.geojson").stores["Dome"]
    assert (store.lon, store.lat) == (-75.5, 42.5)


def test_damaged_scenarios_give_only_clear_errors(base):
    clean, chance = base.read_text(encoding="utf-8"), random.Random(1)
    keys = ["roads", "classes", "classes.main", "classes.main.windows", "depots.north.trucks"]
    keys += [
        "storm",
        "storm.preset",
        "storm.snowfall",
        "storm.slow_hours",
        "turns.banned",
        "remove",
    ]
    keys += ["extends", "roads.file", "period_minutes", "closures.x", "format", "", "a..b", '"']
    values = ["1", "-1", "[]", "{}", "[[1]]", "[{}]", "[{a=1}]", "nan", "1e308", "1e-308", "true"]
    values += ["''", "x", "2020-01-01", "yu-2014", "{a={b=1}}", '"\\u0000"', "9" * 400]
    loaded = 0
    for _ in range(500):
        at = chance.randrange(len(clean))
        slip = chance.choice(['"', "[", "]", "=", "\\", ".", "\n", "0", "\u201c", "\0", ""])
        damaged = clean[:at] + slip + clean[at + chance.randrange(3) :]
        base.write_text(chance.choice([clean, clean, damaged]), encoding="utf-8")
        overrides = [
            f"{chance.choice(keys)}={chance.choice(values)}" for _ in range(chance.randrange(3))
        ]
        with suppress(InputError):
            rules_of(load_scenario(base, overrides))
            loaded += 1
    assert 0 < loaded < 500


def test_the_reference_and_the_json_schema_are_current(root):
    for name, text in reference_files().items():
        saved = (root / "docs" / name).read_text(encoding="utf-8")
        assert saved == text, "run: python -m snowroute.scenario.reference docs"


def test_a_saved_plans_folder_may_have_backslashes(base, write, tmp_path):
    variant = write("on.toml", f'extends = "{base.name}"\ntoday.plan = "plans\\new\\today"')
    assert load_scenario(variant).today.plan == tmp_path / "plans" / "new" / "today"
