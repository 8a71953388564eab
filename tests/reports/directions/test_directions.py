import pytest
from support.town import NO_BOUNDS

from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.reports.directions import directions
from snowroute.reports.wording import lane_name
from snowroute.scenario import load_scenario
from snowroute.tasks.itinerary import Itinerary, Step

CROSSROADS = {"S": (0, -500), "X": (0, 0), "N": (0, 500), "E": (500, 0), "W": (-500, 0)}
CROSSING = {"SX": "Oak", "XN": "Oak", "WX": "Elm", "XE": "Elm"}


def lines(town, route):
    return directions(town.plan(route))[1]


def spoken(town, route):
    """The lines between setting off and arriving."""
    return [f"{line.prompt.text} | {line.road} | {line.work}" for line in lines(town, route)[1:-1]]


def test_pieces_of_one_road_are_one_line(sketch):
    first, turn, last = lines(sketch(CROSSROADS, CROSSING), "S=X=N-X-S")
    assert (first.prompt.text, first.road, first.action) == ("Head north", "Oak", "Plow")
    assert (turn.prompt.text, turn.road, turn.action) == ("Turn around at dead end", "Oak", "Drive")
    assert (last.action, last.road) == ("Finish", "west")
    assert [first.distance, turn.distance] == pytest.approx([1, 1])
    assert [line.start_min for line in (first, turn, last)] == pytest.approx([0, 2, 3])


@pytest.mark.parametrize(
    ("route", "said"),
    [
        ("S=X=E", "Turn right | Elm | Plow"),
        ("S=X-W", "Turn left | Elm | Drive"),
        ("S=X=S", "U-turn at Elm | Oak | Plow"),
        ("S-X=N", "Start plowing at Elm | Oak | Plow"),
        ("S=X-N", "Stop plowing at Elm | Oak | Drive"),
    ],
)
def test_crossroads(sketch, route, said):
    assert spoken(sketch(CROSSROADS, CROSSING), route) == [said]


@pytest.mark.parametrize("name", ["Oak", ""])
def test_a_bend_gets_no_prompt(sketch, name):
    assert spoken(sketch(CROSSROADS, {"SX": "Oak", "XE": name}), "S=X=E") == []


def test_a_new_name_gets_a_line(sketch):
    assert spoken(sketch(CROSSROADS, {"SX": "Oak", "XN": "Ash"}), "S=X=N") == [
        "New name, 500 m past the depot | Ash | Plow"
    ]


def test_a_road_that_curves_past_a_side_road_gets_no_prompt(sketch):
    town = sketch(CROSSROADS | {"N": (400, 300)}, {"SX": "Oak", "XN": "Oak", "WX": "Elm"})
    assert spoken(town, "S=X=N") == []


def test_a_road_that_turns_where_another_goes_straight_gets_one(sketch):
    town = sketch(CROSSROADS, {"SX": "Oak", "XE": "Oak", "XN": "Ash"})
    assert spoken(town, "S=X=E") == ["Turn right at Ash | Oak | Plow"]
    assert spoken(town, "S=X=N") == ["Straight on | Ash | Plow"]


def test_the_way_across_a_median_gets_no_line(sketch):
    junctions = CROSSROADS | {"M": (0, 12), "F": (-500, 12)}
    roads = {"SX": "Oak", "XM": "Oak X", "MN": "Ash", "XE": "Elm", "MF": "Elm"}
    town = sketch(junctions, roads)
    assert spoken(town, "S=X-M=F") == ["Turn left | Elm | Plow"]
    assert spoken(town, "E=X-M=N") == ["Turn right | Ash | Plow"]
    assert spoken(town, "S=X=M=N") == [
        "Straight on at Elm | Oak X | Plow",
        "Straight on at Elm | Ash | Plow",
    ]
    assert sum(line.distance for line in lines(town, "S=X-M=F")) == pytest.approx(1.012)


def test_turning_onto_the_other_half_of_a_divided_road_is_a_u_turn(sketch):
    junctions = {"S": (0, -500), "X": (0, 0), "T": (-60, -500), "N": (0, 500), "E": (500, 0)}
    half = {"name": "Oak", "oneway": True}
    town = sketch(junctions, {"SX": half, "XT": half, "XN": "Oak", "XE": "Elm", "TS": "Ash"})
    assert spoken(town, "S=X=T") == ["U-turn at Elm | Oak | Plow"]


def test_a_fork(sketch):
    junctions = CROSSROADS | {"E": (150, 500), "W": (-150, 500)}
    town = sketch(junctions, {"SX": "Oak", "XE": "Ash", "XW": "Elm"})
    assert spoken(town, "S=X=E") == ["Keep right | Ash | Plow"]
    assert spoken(town, "S=X=W") == ["Keep left | Elm | Plow"]
    assert spoken(town, "E=X=W") == ["Sharp right | Elm | Plow"]


def test_a_hairpin_into_another_road_is_a_u_turn(sketch):
    town = sketch(CROSSROADS | {"E": (100, -500)}, CROSSING)
    assert spoken(town, "S=X=E") == ["U-turn right | Elm | Plow"]


@pytest.mark.parametrize("side_road", ["", "Unnamed Lane 7"])
def test_with_no_cross_street_the_distance_from_the_last_one_is_given(sketch, side_road):
    junctions = CROSSROADS | {"M": (0, 200), "L": (300, 200)}
    town = sketch(junctions, {"SX": "Oak", "XM": "Oak", "MN": "Oak", "WX": "Elm", "ML": side_road})
    assert spoken(town, "S=X=M-N") == ["Stop plowing, 200 m past Elm | Oak | Drive"]
    assert spoken(town, "S=X=M=X") == ["U-turn, 200 m past Elm | Oak | Plow"]
    assert spoken(town, "S=X=M=L")[0].startswith("Turn right, 200 m past Elm")


def test_a_new_salt_rate_gets_a_line(sketch):
    speeds = {"service_speed": 30, "deadhead_speed": 60}
    classes = {
        "hill": {"match": {"id": ["XN"]}, "salt_rate": 150, **speeds},
        "flat": {"salt_rate": 100, **speeds},
    }
    first, second, _ = lines(sketch(CROSSROADS, CROSSING, classes=classes), "S=X=N")
    assert (first.salt_rate, second.salt_rate) == (100, 150)
    assert second.prompt.text == "Change the rate at Elm"


@pytest.mark.parametrize(
    ("lane", "lanes", "drive_on", "name"),
    [
        (0, [2, 3], "right", "left lane"),
        (0, [2], "left", "right lane"),
        (1, [3], "right", "middle lane"),
        (2, [3], "right", "right lane"),
        (1, [4], "left", "2nd lane from right"),
    ],
)
def test_lanes_count_from_the_centre_line(lane, lanes, drive_on, name):
    assert lane_name(lane, lanes, drive_on) == name


def test_an_even_fork_gets_a_prompt_though_the_name_goes_on(sketch):
    junctions = CROSSROADS | {"E": (200, 500), "W": (-250, 500)}
    town = sketch(junctions, {"SX": "Oak", "XE": "Oak", "XW": "Elm"})
    assert spoken(town, "S=X=E") == ["Keep right at Elm | Oak | Plow"]


def test_a_jog_of_a_few_metres_is_no_turn(sketch):
    junctions = CROSSROADS | {"Y": (4, 0), "N": (4, 500)}
    town = sketch(junctions, {"SX": "Oak", "YN": "Oak", "WX": "Elm", "XY": "Elm", "YE": "Elm"})
    assert spoken(town, "S=X-Y=N") == []


def test_without_names_ids_label_the_roads_but_cause_no_prompts(sketch):
    town = sketch(CROSSROADS, dict.fromkeys(CROSSING, ""))
    assert spoken(town, "S=X=N") == []
    assert spoken(town, "S=X=E") == ["Turn right | Road XE | Plow"]


@pytest.fixture
def roundabout(sketch):
    """A, B, C and D lie on the ring, south, east, north and west. East St only leads in."""
    junctions = CROSSROADS | {"A": (0, -20), "B": (20, 0), "C": (0, 20), "D": (-20, 0)}
    ring = {"name": "", "oneway": True, "junction": "roundabout"}
    arms = {"SA": "South", "EB": {"name": "East", "oneway": True}, "NC": "North", "WD": "West"}
    return sketch(junctions, arms | dict.fromkeys(["AB", "BC", "CD", "DA"], ring))


@pytest.mark.parametrize(
    ("route", "said"),
    [
        ("S=A=B=C=N", ["Roundabout, 1st exit | North | Plow"]),
        ("S=A-B-C-D=W", ["Roundabout, 2nd exit | West | Plow"]),
        ("S-A-B-C-D-A-S", ["Roundabout, 3rd exit | South | Drive"]),
        ("S=A=B=C=D=A-B-C=N", ["Full circle, then 1st exit | North | Plow"]),
        ("S-A-B=C-N", ["Enter roundabout | roundabout | Plow", "Take 1st exit | North | Drive"]),
    ],
)
def test_roundabout_exits_are_counted(roundabout, route, said):
    assert spoken(roundabout, route) == said


def test_each_lane_is_named(sketch):
    classes = {"plow": {"lanes": "each", "service_speed": 30, "deadhead_speed": 60}}
    town = sketch(CROSSROADS, {"SX": {"name": "Oak", "lanes": 4}, "XE": "Elm"}, classes=classes)
    route = town.route("S=X=E")
    outer = Itinerary("west", "truck", 1, 0, (route.steps[0]._replace(lane=1), route.steps[1]))
    assert [line.work for line in lines(town, outer)] == ["Plow right lane", "Plow", "Finish"]


def test_a_lane_that_is_added_beside_the_truck_is_no_change_of_lane(sketch):
    classes = {"plow": {"service_speed": 30, "deadhead_speed": 60, "lanes": "each"}}
    roads = {"SX": {"name": "Oak", "lanes": 4}, "XN": {"name": "Oak", "lanes": 6}}
    town = sketch(CROSSROADS, roads, classes=classes)
    steps = tuple(step._replace(lane=1) for step in town.route("S=X=N").steps)
    found = lines(town, Itinerary("west", "truck", 1, 0, steps))
    assert [line.work for line in found] == ["Plow 2nd lane from left", "Finish"]


def test_the_two_ends_of_a_crescent_are_told_apart(sketch):
    junctions = {"S": (0, -500), "X": (0, 0), "Y": (0, 100), "N": (0, 500)}
    crescent = {"XM": {"name": "Elm", "via": [(80, 0)]}, "YM": {"name": "Elm", "via": [(80, 100)]}}
    town = sketch(junctions | {"M": (80, 50)}, {"SX": "Oak", "XY": "Oak", "YN": "Oak"} | crescent)
    assert spoken(town, "S=X=M") == ["Turn right | Elm | Plow"]
    assert spoken(town, "S=X=Y=M") == ["Turn right at its 2nd entrance | Elm | Plow"]
    assert spoken(town, "S=X=Y-N") == ["Stop plowing, 100 m past Elm | Oak | Drive"]


def test_a_roundabout_that_is_drawn_as_a_point(sketch):
    junctions = {"S": (15, -500), "X": (0, 0), "T": (-15, -500), "N": (15, 500), "E": (500, 0)}
    oak = {"name": "Oak", "oneway": "yes"}
    roads = {
        "SX": oak | {"via": [(15, -15)]},
        "XN": oak | {"via": [(15, 15)]},
        "XT": oak | {"via": [(-15, -15)]},
        "XE": "Elm",
    }
    town = sketch(junctions, roads)
    assert spoken(town, "S=X=T") == ["U-turn at Elm | Oak | Plow"]
    assert spoken(town, "S=X=N") == ["Straight on at Elm | Oak | Plow"]


def test_salt_and_reloads(plan):
    found = [(line.prompt.text, line.action, line.start_min) for line in directions(plan)[1]]
    assert found == [
        ("Head east", "Salt", 0),
        ("Straight on at BE Street", "Salt", pytest.approx(2)),
        ("Stop for 15 min", "Reload", pytest.approx(4)),
        ("Head west", "Salt", pytest.approx(19)),
        ("Straight on at BE Street", "Salt", pytest.approx(21)),
        ("Back at depot", "Finish", pytest.approx(23)),
    ]


def test_every_leg_is_in_exactly_one_line(plan):
    for route, found in directions(plan).items():
        legs = plan.legs[plan.legs["route"] == route]
        assert [position for line in found for position in line.legs] == list(range(len(legs)))
        assert sum(line.distance for line in found) == pytest.approx(legs["distance"].sum())


def test_a_travel_table_has_no_turns(root):
    scenario = load_scenario(root / "scenarios" / "probe-vehicles.toml")
    network = build_network(scenario)
    arc = {network.roads["road_id"][piece]: n for n, piece in enumerate(network.arcs.piece)}
    steps = (
        Step("deadhead", arc["campus to 2"]),
        Step("service", arc["2"], window=0),
        Step("deadhead", arc["2 to campus"]),
    )
    plan = build_plan(scenario, network, [Itinerary("campus", "truck", 1, 0, steps)], [], NO_BOUNDS)
    assert [(line.prompt.text, line.action) for line in directions(plan)[1][:-1]] == [
        ("Go on", "Drive"),
        ("Stop for 40 min", "Wait"),  # it arrives at 06:15 for 06:55
        ("Go on", "Plow"),
        ("Go on", "Drive"),
    ]
