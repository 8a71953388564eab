"""Which roads are served, in files that follow no standard."""

import pytest
from support.agency_town import Line, by_kind, by_street, name

from snowroute.network.diagnostics.inspection import inspect_scenario

RANKED = by_kind(None, None, "Arterial", "Collector", "Local")


def only_driven(town):
    return {road for road, use in town.uses().items() if use == "-"}


@pytest.mark.parametrize(
    ("column", "values"),
    [
        (
            "KAT",
            "Autobahn,Auffahrt,Hauptstraße,Sammelstraße,Wohnstraße,Privatweg,Feldweg,Fußweg,Eisenbahn",
        ),
        (
            "TIPO",
            "Autopista,Enlace,Principal,Colectora,Residencial,Privada,Callejón,Sendero,Ferrocarril",
        ),
        (
            "Q7",
            "Autoroute,Bretelle,Artère,Collectrice,Locale,Privée,Ruelle,Piste cyclable,Voie ferrée",
        ),
        ("RD_CD", "FWY,RMP,ART,COL,LOC,PVT,ALLEY,TRAIL,RAIL"),
    ],
)
def test_classes_in_other_words(written, column, values):
    town = written(NAME=name, **{column: by_kind(*values.split(","))})
    uses = town.uses()
    assert [uses[road] for road in ("Oak St", "Grant Ave", "Ash St")] == [
        "main",
        "collector",
        "local",
    ]
    assert only_driven(town) == {"Lake Fwy", "North Ramp", "West 0 Rd", "West 1 Rd"}
    assert not {"West 2 Rd", "West 3 Rd"} & uses.keys()
    assert not town.doubts()


def test_main_roads_come_first_and_have_no_u_turns_in_traffic(streets):
    scenario = streets(CLASS=RANKED).scenario
    assert [scenario.classes[c].priority for c in ("main", "collector", "local")] == [1, 2, 3]
    assert [scenario.classes[c].deadline_minutes for c in ("main", "local")] == [120, None]
    assert {c: rules.u_turns for c, rules in scenario.turns.classes.items()} == {
        "main": "dead-ends"
    }


def test_a_priority_of_main_roads_gets_their_turn_rules(streets):
    town = streets(CLASS=RANKED, PRIORITY=by_street(3, Pine=1, Oak=2))
    assert town.scenario.turns.classes.keys() == {"priority-1", "priority-2"}


def test_the_right_of_way_is_no_snow_priority(written):
    highway = by_kind(None, None, "primary", "tertiary", "residential")
    town = written(name=name, highway=highway, priority_road=by_street("", Pine="designated"))
    assert town.uses()["Pine St"] == "local"


def comb():
    """A spine with 30 dead-end side streets on each side."""
    lines = [Line("Spine", "Rd", "main", 0, (x, 0), (x + 100, 0)) for x in range(0, 3000, 100)]
    for x in range(0, 3000, 100):
        lines += [Line(f"Tooth {x}", "Ct", "local", 0, (x, 0), (x, y)) for y in (-200, 200)]
    return [*lines, Line("Odd", "Ln", "minor", 0, (0, 0), (-50, 0))]


@pytest.mark.parametrize(
    ("column", "main", "local", "odd"),
    [("CLASS", 2, 5, 9), ("CLASS", 4, 2, 1), ("ZQ", "x", "a", "k")],
)
def test_unknown_codes_are_ranked_by_through_traffic_and_stay_in_doubt(
    written, column, main, local, odd
):
    town = written(comb(), NAME=name, **{column: by_kind(None, None, main, None, local, None, odd)})
    assert [town.uses()[r] for r in ("Spine Rd", "Tooth 0 Ct", "Odd Ln")] == [
        "main",
        "local",
        "unknown",
    ]
    guess, unknown = town.doubts("classes")
    assert f"{main} as main" in guess.text
    assert f"{odd} on 1" in unknown.text
    assert town.answered(guess.answers[0]).doubts("classes") == [unknown]


def test_codes_give_the_ranks_where_words_only_tell_streets_from_the_rest(written):
    layer = by_kind(None, None, "Streets", "Streets", "Streets", "Private")
    uses = written(NAME=name, LAYER=layer, CLASSCODE=by_kind(0, 0, 3, 4, 5, 0)).uses()
    assert [uses[r] for r in ("Oak St", "Grant Ave", "West 0 Rd")] == ["main", "collector", "-"]


def test_a_surface_may_say_that_a_road_is_not_built(streets):
    assert "Pine St" not in streets(SURF_TYPE=by_street("Paved", Pine="Proposed")).uses()


def test_a_french_name_keeps_its_particle(written):
    parts = {"TYP_VOIE": by_street("rue"), "LIE_VOIE": by_street("", Oak="du")}
    assert {"rue du Oak", "rue Ash"} <= written(
        **parts, NOM_VOIE=lambda line: line.body
    ).uses().keys()


def test_codes_with_no_evidence_are_named(streets):
    town = streets(ZQ=by_street("a", Oak="b", Pine="c"))
    assert set(town.uses().values()) == {"all"}
    assert "'ZQ' (a on 79, " in town.doubts("classes")[0].text


@pytest.mark.parametrize(
    "columns",
    [
        {"OWNER": by_street("Springfield", Pine="State University")},
        {"MAINT_BY": by_street("City", Pine="MnDOT"), "OWNER": by_street("City", Oak="State")},
        {"Baulast": by_street("Gemeinde", Pine="Landkreis")},
        {"Q9": by_street("City", Pine="State")},
        {"PLOWED_BY": by_street("Town", Pine="County")},
        {"SNOW_ROUTE": lambda line: "Not plowed" if line.body == "Pine" else f"R {line.start}"},
        {"PLOW_ZONE": by_street(1, Oak=2, Ash=3, Pine=0)},
        {"Winterdienst": by_street("ja", Pine="nein")},
        {"SEASONAL": by_street(False, Pine=True)},
        {"STATUS": by_street("Open", Pine="Summer only")},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_what_is_not_ours_or_not_plowed_is_only_driven(streets, columns):
    town = streets(CLASS=RANKED, **columns)
    assert (only_driven(town), town.doubts()) == ({"Pine St"}, [])


@pytest.mark.parametrize(
    ("column", "usual", "other"),
    [
        ("OWNER", "Springfield", "Shelbyville"),
        ("JURIS", 4, 2),
        ("STATUS", 1, 7),
        ("LIFECYCLE", "Active", "Q"),
        ("PLOW_ROUTE", "North 2", ""),
        ("PLOWED", "Y", ""),
    ],
)
def test_what_may_not_be_ours_is_served_and_asked_about(streets, column, usual, other):
    town = streets(CLASS=RANKED, **{column: by_street(usual, Pine=other)})
    (doubt,) = town.doubts()
    assert (f"'{column}'" in doubt.text, only_driven(town)) == (True, set())
    outcomes = [town.answered(answer) for answer in doubt.answers]
    assert not any(outcome.doubts() for outcome in outcomes)
    assert {outcome.uses().get("Pine St", "-") for outcome in outcomes} == {"local", "-"}


def test_a_few_snow_routes_do_not_make_the_rest_unplowed(streets):
    town = streets(CLASS=RANKED, SNOW_ROUTE=by_street("N", Oak="Y"))
    assert (only_driven(town), len(town.doubts("status"))) == (set(), 1)


def test_a_bridge_over_a_river_is_no_river(streets):
    town = streets(CLASS=RANKED, FEAT_TYPE=lambda line: "River" if line.start == (400, 600) else "")
    assert town.scenario.roads.keep is None


def test_an_interstate_and_its_ramp_are_known_by_name(written):
    names = {"freeway": "I-75 N", "ramp": "Ramp to I-75", "private": "I-75 Frontage Rd"}
    town = written(NAME=lambda line: names.get(line.kind, line.name))
    assert only_driven(town) == {"I-75 N", "Ramp to I-75"}


def test_a_railway_known_only_by_its_name_is_asked_about(written):
    names = {"rail": "Union Pacific Railroad", "private": "Railroad Ave"}
    town = written(NAME=lambda line: names.get(line.kind, line.name))
    (doubt,) = town.doubts()
    assert "roads: Union Pacific Railroad on 1." in doubt.text
    settled = town.answered(doubt.answers[0])
    assert list(settled.network.roads.query("closed")["road_name"]) == ["Union Pacific Railroad"]


def test_names_are_found_under_any_heading_in_any_language(written):
    town = written(
        Q1=lambda line: "東区" * 2 + str(line.start[0] // 400), Q2=lambda line: f"{line.body}通り"
    )
    assert town.scenario.roads.name == "Q2"


def test_the_account_gives_lengths_unplaced_values_and_unused_columns(streets):
    account = streets(
        CLASS=by_street("Local", Oak="Arterial", Pine="Zed", Ash="Railway"),
        ACCESS=by_street("A", Oak="B"),
    ).account
    street = pytest.approx(1200 / 1609.344, abs=1e-3)
    assert account["classes"]["main"]["values"] == {"CLASS": {"Arterial": street}}
    assert account["left_out"] == {"CLASS": {"Railway": street}}
    assert account["not_understood"] == {"CLASS": {"Zed": street}}
    assert [column["name"] for column in account["unused_columns"]] == ["ACCESS"]


def test_lines_that_only_cross_are_joined_if_the_town_falls_apart_otherwise(written):
    lines = [Line(f"Row {y}", "St", "local", 0, (-50, y), (1250, y)) for y in range(0, 1400, 200)]
    lines += [
        line._replace(type="Ave", start=line.start[::-1], end=line.end[::-1]) for line in lines
    ]
    town = written(lines, NAME=name)
    assert inspect_scenario(town.scenario).report["parts"] == 1
    assert len(town.network.nodes) == 7 * 7 + 4 * 7


def test_a_date_of_removal_leaves_a_road_out(streets):
    town = streets(DATE_RETIRED=by_street("9999-12-31", Pine="2019-05-01"))
    assert ("Pine St" in town.uses(), "Ash St" in town.uses()) == (False, True)


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("Expire", by_street("", Pine="2019-05-01")),
        ("MAINT_LEVEL", by_street("Full", Pine="Summer only")),
        ("COMMENTS", by_street("", Pine="Do not plow, by order", Ash="repaved")),
    ],
)
def test_a_remark_or_date_against_a_road_is_asked_about(streets, column, values):
    town = streets(**{column: values})
    (doubt,) = town.doubts("status")
    settled = town.answered(doubt.answers[0])
    assert (only_driven(town), only_driven(settled)) == (set(), {"Pine St"})
    assert settled.doubts("status") == []


@pytest.mark.parametrize(
    ("column", "usual", "other"),
    [
        ("RD_WINTER_CLOSED", "N", "Y"),
        ("ADOPTION", "Adopted", "Unadopted"),
        ("DPW_PLOWS", "Y", "N"),
        ("WNTR_MNT", "Y", "N"),
    ],
)
def test_a_road_that_is_not_ours_under_any_heading(streets, column, usual, other):
    town = streets(**{column: by_street(usual, Pine=other)})
    assert (only_driven(town), town.doubts()) == ({"Pine St"}, [])


@pytest.mark.parametrize("column", ["STATE_MAINT", "CITY_MAINT"])
def test_a_rare_yes_to_someones_upkeep_is_asked_about(streets, column):
    town = streets(**{column: by_street("N", Oak="Y")})
    (doubt,) = town.doubts()
    assert (only_driven(town), only_driven(town.answered(doubt.answers[0]))) == (set(), {"Oak St"})


def test_planned_paving_and_a_bike_path_leave_their_roads_in(streets):
    town = streets(
        PAVE_STATUS=by_street("Paved", Pine="Planned overlay"),
        CLASS=by_street("Local", Oak="Arterial", Grant="Collector with bike path"),
    )
    assert (town.uses()["Pine St"], town.uses()["Grant Ave"]) == ("local", "collector")


def test_a_few_known_words_make_a_column_one_of_classes(written):
    town = written(NAME=name, WEGTYPE=by_kind("autosnelweg", "x1", "x2", "x3", "x4"))
    (doubt,) = town.doubts()
    assert (only_driven(town), "'WEGTYPE'" in doubt.text) == ({"Lake Fwy"}, True)
