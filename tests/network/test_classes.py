import pytest
from support.networks import CLASSES, tiny_network, write_scenario

from snowroute import plan_routes
from snowroute.scenario import load_scenario
from snowroute.studies.comparison.variants import load_variants

JUNCTIONS = {"a": (0, 0), "b": (1200, 0), "c": (0, 750)}
ROADS = [("a", "b", {"name": "Main St"}), ("a", "c", {"name": "Side St"})]
STATE = [
    'classes.state.match={name=["Main St"]}',
    "classes.state.service=none",
    "classes.state.deadhead_speed=45",
]
HILL = 'classes.hill={match={name=["Side St"]}, service_speed=9}'
DRIVEN = {"service": "none", "deadhead_speed": 45}


@pytest.fixture
def path(tmp_path):
    return write_scenario(tmp_path, JUNCTIONS, ROADS)


def test_a_class_added_by_set_takes_its_roads(path, caplog):
    plan = plan_routes(path, overrides=STATE, generations=1, threads=1)
    assert plan.summary["service_distance"] == pytest.approx(2 * 0.75)
    assert "No road" not in caplog.text


@pytest.mark.parametrize(
    ("overrides", "order"),
    [
        (STATE, ["state", "plow", "other"]),
        ([STATE[0], HILL, *STATE[1:]], ["state", "hill", "plow", "other"]),
        (["classes.other.match={kind='x'}", HILL], ["hill", "plow", "other", "unmatched"]),
        (
            ["remove='classes.other'", "classes.other={match={kind='x'}, service_speed=5}"],
            ["other", "plow", "unmatched"],
        ),
    ],
)
def test_overrides_order_classes_as_a_variant_does(path, overrides, order):
    variant = path.with_name("variant.toml")
    lines = (line.replace("=none", "='none'") for line in overrides)
    variant.write_text("\n".join(["extends='scenario.toml'", *lines]), encoding="utf-8")
    overridden = load_scenario(path, overrides)
    assert list(overridden.classes) == order
    assert list(overridden.classes.items()) == list(load_scenario(variant).classes.items())


def test_a_whole_table_of_classes_keeps_the_order_typed(path):
    table = "classes={plow={match={kind=1}, service_speed=9}, b={match={}, service_speed=9}}"
    assert list(load_scenario(path, [table, HILL]).classes) == ["hill", "plow", "b"]


def test_a_class_added_by_a_sweep_is_tried_first(path):
    sweep = "classes.state.match={name='Main St'},{name='Side St'}"
    variants = load_variants([path], STATE[1:], [sweep], 1)
    assert [list(v.scenario.classes) for v in variants] == [["state", "plow", "other"]] * 2


@pytest.mark.parametrize("rules", [DRIVEN, {"service_speed": 9}])
@pytest.mark.parametrize(
    ("match", "why"),
    [
        ({"name": "Main St"}, "its roads went to 'plow'. Put it higher"),
        ({"name": "Mian St"}, "'name' holds: Main St, Side St. Correct its `match`"),
        ({}, "It has no `match`, and 'other' takes the rest. Give it a `match`"),
    ],
)
def test_a_class_with_no_road_is_warned_of(tmp_path, caplog, rules, match, why):
    tiny_network(tmp_path, JUNCTIONS, ROADS, classes=CLASSES | {"state": rules | {"match": match}})
    (warning,) = [message for message in caplog.messages if "No road" in message]
    assert warning.startswith("No road is in the class 'state'.")
    assert why in warning


def test_an_empty_rest_is_warned_of_only_if_it_is_served(tmp_path, caplog):
    for rest in ({}, {"rest": DRIVEN}):
        tiny_network(tmp_path, JUNCTIONS, ROADS, classes={"plow": CLASSES["plow"]} | rest)
    assert "No road" not in caplog.text
    classes = {"plow": CLASSES["plow"], "rest": {"service_speed": 9}}
    tiny_network(tmp_path, JUNCTIONS, ROADS, classes=classes)
    assert "'rest'. It has no `match`, and other classes match every road" in caplog.text
