"""Each kind of edit, on routes that can be worked out by hand. `support.sketches` has the map."""

import pytest
from support.editing import after, given_plan
from support.networks import lon_lat
from support.sketches import drives

from snowroute.check import check_plan
from snowroute.existing_routes.edits import Edit, EditError, EditSession


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """The routes are east, O=E=F=E=O; north, O=N=O; and west, O=W=O."""
    return given_plan(
        tmp_path_factory.mktemp("cross"),
        "O=E E=F O=W O=N O-S",
        OE="east",
        EF="east",
        OW="west",
        ON="north",
        columns={"OE": {"name": "Elm Street"}, "EF": {"name": "Elm Street"}},
        depots={"yard": "O", "south": "S"},
        max_route_minutes=11,
    )


def test_a_move_rejoins_both_routes_and_tells_their_figures(plan):
    session = EditSession(plan)
    result = session.apply(Edit(action="move", road="e-f", route="WEST"))
    assert {route.name: route.minutes for route in result.routes} == pytest.approx(
        {"east": 4, "west": 10}
    )
    routes = drives(session.to_plan())
    assert routes["east"] == "O=E=O"
    assert routes["west"] in ("O=W=O-E=F=E-O", "O-E=F=E-O=W=O")


def test_a_name_means_all_its_roads_and_a_breach_is_shown(plan):
    session = EditSession(plan)
    result = session.apply(Edit(action="move", road="elm  street", route="west"))
    assert "Route east has no roads left." in result.notes
    assert result.routes[-1].breaches == [
        {"rule": "route-limit", "message": "It takes 1.0 minutes more than the limit of 11."}
    ]
    edited = session.to_plan()
    assert edited.routes["name"].tolist() == ["north", "west"]
    assert [(b["rule"], b["routes"]) for b in edited.summary["breaches"]] == [
        ("route-limit", ["west"])
    ]
    assert [fault.rule for fault in check_plan(edited).faults] == ["route-limit"]


def test_a_stretch_an_area_and_a_path_select_pieces(plan):
    session, piece = EditSession(plan), plan.roads.set_index("road_id")["piece"]
    stretch = Edit(action="move", road="Elm Street", from_road="O-N", to_road="E-F")
    assert session.pieces(stretch.model_copy(update={"road": "O-E"})) == [piece["O-E"]]
    corners = [lon_lat(x, y) for x, y in ((1100, -50), (2100, -50), (2100, 50), (1100, 50))]
    assert session.pieces(Edit(action="move", area=corners)) == [piece["E-F"]]
    assert session.pieces_between(piece["O-W"], piece["E-F"]) == list(piece[["O-W", "O-E", "E-F"]])
    with pytest.raises(EditError, match="E-F does not meet O-N"):
        session.pieces(stretch.model_copy(update={"road": "E-F"}))


def test_a_preview_gives_each_nearby_route_its_cost_and_changes_nothing(plan):
    session = EditSession(plan)
    options = session.preview(Edit(action="move", road="E-F"))
    assert {option.route for option in options} == {"north", "west"}
    # Two minutes there and back, and four of service that the route east is spared.
    assert [(o.added_minutes, o.net_minutes) for o in options] == [pytest.approx((6, 2))] * 2
    assert not session.can_undo


def test_routes_are_made_split_merged_and_removed(plan):
    assert after(plan, {"action": "new", "road": "E-F"})["1"] == "O-E=F=E-O"
    empty = {"action": "new", "route": "spare", "depot": "south"}
    assert after(plan, empty) == drives(plan)
    moved = after(plan, empty, {"action": "move", "road": "O-N", "route": "spare"})
    assert moved["spare"] == "S-O=N=O-S"
    halves = after(plan, {"action": "split", "route": "east", "to": "back"})
    assert (halves["east"], halves["back"]) == ("O=E=F-E-O", "O-E-F=E=O")
    parts = after(plan, {"action": "split", "route": "east", "road": "E-F"})
    assert (parts["east"], parts["1"]) == ("O=E-O", "O-E=F=E=O")
    merged = after(plan, {"action": "merge", "route": "north", "to": "west"})
    assert merged.keys() == {"east", "west"}
    assert merged["west"] in ("O=W=O=N=O", "O=N=O=W=O")
    lock = {"action": "lock", "route": "east"}
    assert after(plan, lock, {"action": "remove", "route": "north"}) == merged


def test_another_depot_is_announced(plan):
    session = EditSession(plan)
    result = session.apply(Edit(action="depot", route="west", depot="South"))
    assert result.notes == ["Route west now runs from the depot south, not yard."]
    assert drives(session.to_plan())["west"] == "S-O=W=O-S"


def test_a_lock_follows_a_new_name_and_is_saved(plan):
    session = EditSession(plan)
    session.apply(Edit(action="lock", route="east"))
    assert session.apply(Edit(action="rename", route="east", to="Elm")).removed == ["east"]
    again = EditSession(session.to_plan())
    for edit in (
        Edit(action="move", road="E-F", route="west"),
        Edit(action="move", road="O-W", route="Elm"),
        Edit(action="improve", route="Elm"),
    ):
        with pytest.raises(EditError, match="Route Elm is locked"):
            again.apply(edit)
    again.apply(Edit(action="unlock", route="Elm"))
    assert again.to_plan().summary["locked_routes"] == []


def test_a_road_is_put_earlier_or_later(tmp_path):
    plan = given_plan(tmp_path, "O=E O=W O=N", OE="1", OW="1", ON="1")

    def order(*edits):
        start = [{"action": "last", "road": f"O-{end}"} for end in "ENW"]
        return after(plan, *start, *edits)["1"].replace("O", "").replace("=", "")

    assert order() == "ENW"
    assert order({"action": "first", "road": "O-W"}) == "WEN"
    assert order({"action": "earlier", "road": "O-N"}) == "NEW"
    assert order({"action": "later", "road": "O-N"}) == "EWN"
    assert order({"action": "before", "road": "O-W", "to": "O-E"}) == "WEN"
    assert order({"action": "after", "road": "O-E", "to": "O-W"}) == "NWE"
    assert order({"action": "earlier", "road": "O-E"}, {"action": "later", "road": "O-W"}) == "ENW"


def test_improving_is_recorded_as_its_outcome(plan):
    session, spoil = EditSession(plan), Edit(action="first", road="E-F")
    assert session.apply(spoil).routes[0].minutes > 9
    outcome = session.apply(Edit(action="improve")).edit
    assert (outcome.action, list(outcome.orders)) == ("order", ["east"])
    replayed = after(plan, spoil.model_dump(), outcome.model_dump(mode="json"))
    assert replayed["east"] == "O=E=F=E=O"
    with pytest.raises(EditError, match="not one of the passes of route west"):
        session.apply(Edit(action="order", orders={"west": outcome.orders["east"]}))


def test_a_moved_road_is_served_in_time_for_its_deadline(tmp_path):
    plan = given_plan(
        tmp_path, "O=E E=F O!W", OE="1", EF="1", OW="2", first={"deadline_minutes": 5}
    )
    assert after(plan, {"action": "move", "road": "O-W", "route": "1"}) == {"1": "O=W=O=E=F=E=O"}


def test_a_dropped_road_is_listed_and_can_be_taken_up_again(plan):
    session = EditSession(plan)
    session.apply(Edit(action="drop", road="E-F"))
    dropped = session.to_plan()
    assert dropped.unserved["road_id"].tolist() == ["E-F", "E-F"]
    assert [breach["rule"] for breach in dropped.summary["breaches"]] == ["servable"]
    assert after(dropped, {"action": "move", "road": "E-F", "route": "east"}) == drives(plan)


def test_salt_brings_reloads_and_is_a_breach_where_none_would_help(tmp_path):
    trucks = {"big": {"salt_capacity": 200}, "small": {"salt_capacity": 60, "count": 0}}
    plan = given_plan(
        tmp_path,
        "O=E O=W",
        OE="1",
        OW="2",
        trucks=trucks,
        plow={"salt_rate": 100},
        reload_minutes=3,
    )
    session = EditSession(plan)
    (route,) = session.apply(Edit(action="merge", route="2", to="1")).routes
    assert (route.reloads, route.minutes, route.salt, route.heaviest_load) == pytest.approx(
        (1, 11, 400, 200)
    )
    (route,) = session.apply(Edit(action="truck", route="1", truck="small")).routes
    assert [breach["rule"] for breach in route.breaches] == ["load"]
    assert [breach["rule"] for breach in session.fleet_breaches()] == ["truck-limit"]
    assert {b["rule"] for b in session.to_plan().summary["breaches"]} == {"load", "truck-limit"}


def test_what_cannot_be_driven_is_refused(tmp_path):
    depots = {"yard": "O", "far": "F"}
    plan = given_plan(tmp_path, "O=W E=F", OW="1", EF="2", depots=depots)
    session = EditSession(plan)
    for edit in (
        Edit(action="move", road="E-F", route="1"),
        Edit(action="depot", route="2", depot="yard"),
    ):
        with pytest.raises(EditError, match="no legal way from the depot yard to E-F and back"):
            session.apply(edit)
    with pytest.raises(EditError, match="no unlocked route nearby can take E-F"):
        session.apply(Edit(action="remove", route="2"))
    assert "no legal way" in session.preview(Edit(action="move", road="E-F"))[0].refusal
    assert not session.can_undo
