"""Small files that were once misread in silence."""

import pytest

from snowroute.network.diagnostics.inspection import inspect_scenario

ROWS_1_AND_2 = {("Row 1 St", 1), ("Row 2 St", -1)}


def uses_by(town, column):
    """By a column's value, the class in which it is served, or "-"."""
    roads, classes = town.network.roads, town.scenario.classes
    values = town.network.features.text(column)[roads["feature"]]
    return {
        value: kind if classes[kind].service != "none" else "-"
        for value, kind in zip(values, roads["class"], strict=True)
    }


def parts(town):
    return inspect_scenario(town.scenario).report["parts"]


@pytest.mark.parametrize(
    ("stem", "column", "uses"),
    [
        ("class-cfcc", "CFCC", {"A31": "main", "A41": "local", "A15": "-", "A63": "-", "A74": "-"}),
        (
            "class-ng911",
            "RoadClass",
            {"Secondary": "main", "Local": "local"}
            | dict.fromkeys(("Primary", "Ramp", "Private", "Alley"), "-"),
        ),
        (
            "class-os-open-roads",
            "function",
            {"A Road": "main", "B Road": "main", "Local Road": "local"}
            | {"Secondary Access Road": "-", "Restricted Local Access Road": "-"},
        ),
        ("class-rail-river", "FEATURE_CODE_DESC", {"Major Arterial": "main", "Local": "local"}),
        ("plow-yes-no", "PLOWED", {"Y": "all", "N": "-"}),
        ("priority-other", "PLOW_PRIORITY", {"1": "priority-1", "3": "priority-3", "Other": "-"}),
        ("walkway-driven", "RoadClass", {"Secondary": "main", "Local": "local"}),
    ],
)
def test_what_is_served_driven_and_left_out(case, stem, column, uses):
    assert uses_by(case(stem), column) == uses


def test_a_street_beyond_a_footbridge_is_cut_off(case):
    faults = inspect_scenario(case("walkway-driven").scenario).faults
    assert list(faults.query("fault == 'cut off'")["road_name"]) == ["Far St"]


@pytest.mark.parametrize("stem", ["fromto", "nrn", "sens", "t-is-two-way"])
def test_one_ways_that_can_be_read(case, stem):
    town = case(f"oneway-{stem}")
    assert (town.one_ways(), town.network.notes) == (ROWS_1_AND_2, ())


@pytest.mark.parametrize(
    ("stem", "column"), [("1-is-two-way", "DIRECTION"), ("half-read", "ONEWAY")]
)
def test_one_ways_that_must_be_asked_for(case, stem, column):
    town = case(f"oneway-{stem}")
    (doubt,) = town.doubts()
    assert f"'{column}'" in doubt.text
    assert (town.one_ways(), town.network.notes) == (set(), (doubt.text,))
    settled = town.answered(doubt.answers[0])
    assert (settled.one_ways(), settled.network.notes) == (ROWS_1_AND_2, ())


def test_names(case):
    assert "Row 0 St" in case("name-missed").uses()
    assert {"North 1st Avenue", "1st Street"} <= case("name-parts").uses().keys()


def test_node_ids_keep_a_bridge_apart(case):
    assert parts(case("overpass-node-ids")) == 2


def test_a_crossing_is_counted_and_can_be_joined(case):
    town = case("crossing-unreported")
    assert inspect_scenario(town.scenario).report["faults"]["crossing"]["count"] == 1
    (doubt,) = town.doubts()
    joined, bridged = map(town.answered, doubt.answers)
    assert len(joined.network.nodes) == len(bridged.network.nodes) + 1
    assert not joined.doubts() + bridged.doubts()
