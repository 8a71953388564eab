"""One-ways are read truly, or asked about. They are never misread in silence."""

from dataclasses import replace

import numpy as np
import pytest
from support.agency_town import by_street, by_way

from snowroute.errors import InputError
from snowroute.network.diagnostics.columns import open_road_file
from snowroute.network.doubt import Answer
from snowroute.network.evidence.directions import DirectionJudge
from snowroute.network.evidence.survey import Survey
from snowroute.scenario.roads_schema import Roads

TRUE = {("Ash St", 1), ("Birch St", -1)}


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("SENTIDO_TRANSITO", ("Doble", "Directo", "Inverso")),
        ("Fahrtrichtung", ("beide", "in Richtung", "Gegenrichtung")),
        ("X1", ("Two-way", "With digitized", "Against digitized")),
        ("ONEWAY", ("", "E", "W")),
        ("ONE_WAY_DIR", ("N", "Eastbound", "Westbound")),
    ],
)
def test_words_and_compass_points(streets, column, values):
    town = streets(**{column: by_way(*values)})
    assert (town.one_ways(), town.doubts()) == (TRUE, [])


@pytest.mark.parametrize(
    ("column", "values"), [("ZQ", "kmp"), ("НАПР", (7, 3, 5)), ("OW", (0, 1, 2))]
)
def test_with_no_evidence_the_column_is_named(streets, column, values):
    town = streets(**{column: by_way(*values)})
    (doubt,) = town.doubts("one-ways")
    assert f"'{column}'" in doubt.text
    assert town.one_ways() == set()
    assert not any("gives no one-ways" in note for note in town.network.notes)
    assert TRUE in [town.answered(answer).one_ways() for answer in doubt.answers[:2]]


def test_no_one_ways_is_said_only_if_no_column_could_hold_them(streets):
    town = streets(ONEWAY=by_street("N"), SURFACE=by_street("Paved", Ash="Gravel"))
    assert town.network.notes == (
        "The road file gives no one-ways, so every road is taken as two-way.",
    )


def test_a_direction_of_measure_is_no_one_way(streets):
    town = streets(DIRECTION=by_street("Positive", Ash="Negative", Oak="Both"))
    assert town.one_ways() == set()
    assert "'DIRECTION'" in town.doubts("one-ways")[0].text


def test_a_rare_n_beside_two_directions_is_asked_about(streets):
    town = streets(ONEWAY=by_street("", Ash="FT", Birch="TF", Pine="N"))
    (doubt,) = town.doubts()
    assert (town.one_ways(), "N on 6" in doubt.text) == (TRUE, True)
    assert "Pine St" not in town.answered(doubt.answers[-1]).uses()


def test_a_plain_yes_gives_way_to_a_column_that_says_which_way(streets):
    flag = by_way("N", "Y", "Y")
    assert streets(ONEWAY=flag, ONEWAY_DIR=by_way("", "E", "W")).one_ways() == TRUE
    (doubt,) = streets(ONEWAY=flag, FLOW=by_way(0, 1, 2)).doubts("one-ways")
    assert "'FLOW'" in doubt.text


def test_a_plain_yes_that_traps_trucks_is_a_guess(streets):
    town = streets(ONEWAY=lambda line: "Y" if line.way or line.type == "Ct" else "N")
    (doubt,) = town.doubts()
    assert "are a guess: in 'ONEWAY'" in doubt.text


def test_a_column_for_each_direction(streets):
    town = streets(AB_LANES=by_way(1, 2, 0), BA_LANES=by_way(1, 0, 2))
    settled = town.answered(town.doubts("one-ways")[0].answers[0])
    assert (settled.one_ways(), settled.doubts("one-ways")) == (TRUE, [])


def test_a_compass_value_must_be_a_point(streets):
    town = streets(ONEWAY=by_way("", "E", "W"))
    with pytest.raises(InputError, match="'up', which is no compass point"):
        town.answered(Answer("", {"roads.oneway.compass": ["up"]}))


@pytest.mark.parametrize(
    ("file", "column", "forward", "backward"),
    [("cambridge-ma.geojson", "Direction", "1", "-1"), ("sudbury.gpkg", "ONEWAY", "FT", "TF")],
)
def test_real_one_ways_in_disguise(shared_data, file, column, forward, backward):
    read = open_road_file(Roads(file=shared_data / "roads" / file))
    features, pieces = read.roads.features, read.pieces()
    way = features.holds(column, [forward]).astype(int) - features.holds(column, [backward])
    disguises = [("ZQ", "kmp"), ("SURF_CD", "735"), ("ONEWAY", ("0", "-1", "1")), ("FLOW", "FBT")]
    for heading, values in disguises:
        table = features.table.drop(columns=column).assign(**{heading: np.array([*values])[way]})
        found = DirectionJudge(Survey(replace(features, table=table)), pieces).best()
        assert found[:3] == (heading, [values[1]], [values[2]])
        assert found.guessed


def test_a_closed_direction_is_not_read_as_the_open_one(streets):
    town = streets(PROHIBITED_DIR=by_way("", "Against", "With"))
    (doubt,) = town.doubts()
    assert (town.one_ways(), "are a guess" in doubt.text) == (TRUE, True)


def test_a_lone_minus_one_may_mean_true(streets):
    town = streets(ONEWAY=by_street(0, Ash=-1))
    (doubt,) = town.doubts()
    assert town.answered(doubt.answers[1]).one_ways() == {("Ash St", 1)}


def test_values_that_say_one_way_need_no_heading(streets):
    town = streets(OPERATION=by_way("Two-way", "One-way eastbound", "One-way westbound"))
    assert (town.one_ways(), town.doubts("one-ways")) == (TRUE, [])


def test_one_ways_among_classes_are_asked_about(streets):
    town = streets(CLASS=by_street("Local", Oak="Arterial", Ash="Local One-Way"))
    (doubt,) = town.doubts()
    assert (doubt.subject, "'CLASS'" in doubt.text) == ("one-ways", True)


@pytest.mark.parametrize(
    "columns",
    [
        {"PRE_DIR": by_street("", Ash="E", Birch="W")},
        {"TRUCK_ROUTE": by_street("N", Oak="Y")},
        {"CLASSE": by_street(0, Oak=7, Grant=5)},
    ],
)
def test_columns_about_other_things_raise_no_doubt_of_one_ways(streets, columns):
    assert streets(**columns).doubts("one-ways") == []
