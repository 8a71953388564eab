import random
from itertools import pairwise

import pytest
from support.networks import arc_of, lon_lat

from snowroute.errors import InputError
from snowroute.network.model import Turn

# A crossroads at o, whose east arm runs on through a plain node e to a dead end.
TOWN = {"x": (300, 200), "o": (0, 0), "w": (-200, 0), "s": (0, -200), "n": (0, 200), "e": (200, 0)}
ROADS = [("w", "o"), ("s", "o"), ("n", "o"), ("o", "e"), ("e", "x")]
# A divided road from a to b, with a link across its median from p to q.
DIVIDED = {
    "z": (-500, 0),
    "a": (-300, 0),
    "p": (0, -15),
    "q": (0, 15),
    "b": (300, 0),
    "y": (500, 0),
    "k": (0, -200),
}
CARRIAGEWAYS = [
    ("z", "a"),
    ("b", "y"),
    ("p", "q"),
    ("k", "p"),
    *((a, b, {"oneway": True}) for a, b in ("ap", "pb", "bq", "qa")),
]


def arcs_along(network, junctions):
    ids = set(network.roads["road_id"])
    return [
        arc_of(network, f"{a}-{b}") if f"{a}-{b}" in ids else arc_of(network, f"{b}-{a}", False)
        for a, b in pairwise(junctions)
    ]


def drive(network, arcs):
    """The kind and seconds of the last turn, or None if some turn is not allowed."""
    turns, state = network.turns, arcs[0]
    for arc in arcs[1:]:
        moves = ((turns.source == state) & (turns.state_arc[turns.target] == arc)).nonzero()[0]
        if not len(moves):
            return None
        (move,) = moves
        state = turns.target[move]
    return turns.kind[move], turns.seconds[move]


def turn(network, junctions):
    return drive(network, arcs_along(network, junctions))


def test_turns_are_classified_and_charged(build):
    network = build(TOWN, ROADS, turns={"left_seconds": 10, "u_turn_seconds": 45})
    assert turn(network, "woe") == (Turn.AHEAD, 0)
    assert turn(network, "won") == (Turn.ACROSS, 10)
    assert turn(network, "wos") == (Turn.NEAR_SIDE, 0)
    assert turn(network, "wow") == (Turn.U_TURN, 45)
    assert turn(network, "owo") == (Turn.DEAD_END, 45)
    assert turn(network, "oex") == (Turn.AHEAD, 0), "a bend"


def test_where_traffic_keeps_left_the_right_turn_costs(build):
    network = build(TOWN, ROADS, turns={"left_seconds": 10, "drive_on": "left"})
    assert (turn(network, "won"), turn(network, "wos")) == ((Turn.NEAR_SIDE, 0), (Turn.ACROSS, 10))


def test_a_road_that_bends_at_a_junction_is_no_turn(build):
    junctions = TOWN | {"n": (100, 150)}
    roads = [("w", "o", {"name": "Main"}), ("o", "n", {"name": "Main"}), ("s", "o")]
    assert turn(build(junctions, roads, depots={"yard": "w"}), "won")[0] == Turn.AHEAD


@pytest.mark.parametrize(
    ("policy", "depot", "allowed"),
    [
        ("anywhere", "x", {"wow", "oeo", "owo"}),
        ("intersections", "x", {"wow", "owo"}),
        ("dead-ends", "x", {"owo"}),
        ("dead-ends", "e", {"oeo", "owo"}),
    ],
)
def test_u_turn_policies(build, policy, depot, allowed):
    network = build(TOWN, ROADS, turns={"u_turns": policy}, depots={"yard": depot})
    assert {way for way in ("wow", "oeo", "owo") if turn(network, way)} == allowed
    assert network.turns.free == (policy == "anywhere")


def test_a_truck_may_turn_at_a_store_and_at_a_closed_road(build):
    assert turn(build(TOWN, ROADS, stores={"dome": "e"}), "oeo")[0] == Turn.U_TURN
    closed = build(TOWN, ROADS, closures={"works": {"match": {"id": "e-x"}}}, depots={"yard": "w"})
    assert turn(closed, "oeo")[0] == Turn.DEAD_END


def test_a_hairpin_onto_the_other_carriageway_is_a_u_turn(build):
    assert turn(build(DIVIDED, CARRIAGEWAYS), "pbq")[0] == Turn.U_TURN
    assert turn(build(DIVIDED, CARRIAGEWAYS, turns={"u_turns": "dead-ends"}), "pbq") is None


def test_a_hairpin_between_two_way_roads_is_a_u_turn(build):
    junctions, roads = TOWN | {"k": (-200, 60)}, [*ROADS, ("o", "k")]  # 163 degrees
    assert turn(build(junctions, roads, turns={"u_turn_seconds": 45}), "wok") == (Turn.U_TURN, 45)
    assert turn(build(junctions, roads, turns={"u_turns": "dead-ends"}), "wok") is None


def test_a_hairpin_that_is_the_only_way_on_is_allowed(build):
    junctions = {"w": (-200, 0), "o": (0, 0), "k": (-200, 60), "e": (200, 0)}
    roads = [("w", "o"), ("o", "k"), ("e", "o", {"oneway": True}), ("k", "e")]
    network = build(junctions, roads, turns={"u_turns": "dead-ends"})
    assert (turn(network, "wok"), turn(network, "wow")) == ((Turn.U_TURN, 0), None)


def test_a_class_has_turn_rules_and_times_of_its_own(build):
    roads = [("w", "o", {"kind": "other"}), *ROADS[1:]]
    own = {"u_turns": "dead-ends", "left_seconds": 30, "u_turn_seconds": 20}
    turns = {"left_seconds": 10, "u_turn_seconds": 45, "classes": {"other": own}}
    network = build(TOWN, roads, turns=turns)
    assert (turn(network, "wow"), turn(network, "sos")) == (None, (Turn.U_TURN, 45))
    assert turn(network, "owo") == (Turn.DEAD_END, 20)
    assert [turn(network, way)[1] for way in ("won", "sow", "noe")] == [30, 30, 10]


def test_turn_rules_for_an_unknown_class_are_refused(build):
    with pytest.raises(InputError, match=r"`turns\.classes` names 'plough'"):
        build(TOWN, ROADS, turns={"classes": {"plough": {"left_seconds": 1}}})


def test_a_truck_may_turn_round_at_a_turnaround(build, tmp_path, caplog):
    rows = {"Church": (205, 8), "Gravel pit": (5000, 0)}
    lines = ["{},{},{}".format(name, *lon_lat(*at)) for name, at in rows.items()]
    (tmp_path / "t.csv").write_text(
        "\n".join(["Name,Longitude,Latitude", *lines]), encoding="utf-8"
    )
    network = build(TOWN, ROADS, turns={"u_turns": "dead-ends", "turnarounds_file": "t.csv"})
    assert (turn(network, "oeo"), turn(network, "wow")) == ((Turn.U_TURN, 0), None)
    assert "are not used: Gravel pit" in caplog.text


def test_a_turnaround_between_junctions_cuts_its_road(build):
    lon, lat = lon_lat(-80, 10)
    network = build(TOWN, ROADS, turns={"turnarounds": [{"lon": lon, "lat": lat}]})
    halves = network.roads[network.roads["road_id"] == "w-o"]
    assert halves["metres"].tolist() == pytest.approx([120, 80], abs=0.1)
    there, back = (
        ((network.arcs.piece == halves.index[0]) & (network.arcs.forward == way)).argmax()
        for way in (True, False)
    )
    assert drive(network, [there, back]) == (Turn.U_TURN, 0)


def test_several_turnarounds_on_a_bent_road(build):
    places = [lon_lat(*at) for at in ((305, 100), (100, 5), (110, 5))]  # the last two are one
    turnarounds = [{"lon": lon, "lat": lat} for lon, lat in places]
    bent = [("a", "b", {"via": [(300, 0)]})]
    network = build({"a": (0, 0), "b": (300, 400)}, bent, turns={"turnarounds": turnarounds})
    roads = network.roads
    assert roads["metres"].tolist() == pytest.approx([100, 300, 300], abs=0.1)
    assert roads.geometry.count_coordinates().tolist() == [2, 3, 2]
    assert roads["v"].tolist()[:2] == roads["u"].tolist()[1:] == list(network.turnarounds[::-1])


def test_a_table_bans_turns(build, tmp_path, caplog):
    (tmp_path / "bans.csv").write_text("From,To\nw-o,n-o\ns-o,s-o\nw-o,nowhere\n", encoding="utf-8")
    network = build(TOWN, ROADS, turns={"banned_file": "bans.csv"})
    assert [way for way in ("won", "now", "wos", "sos", "wow") if not turn(network, way)] == [
        "won",
        "sos",
    ]
    assert tuple(arcs_along(network, "won")) in network.banned
    assert "fit no open turn: 1 in all (w-o to nowhere)" in caplog.text


def test_a_ban_between_roads_that_cross_can_name_its_turn_and_junction(build):
    named = [(a, b, {"name": "Main" if "w" in a + b or "e" in a + b else "Side"}) for a, b in ROADS]
    ban = {"from_road": "Main", "to_road": "Side", "turn": "left"}

    def banned(**place):
        network = build(TOWN, named, turns={"banned": [ban | place]}, roads={"id": "name"})
        ids = network.features.text("id")[network.roads["feature"]][network.arcs.piece]
        return {tuple(ids[list(run)]) for run in network.banned}

    assert banned() == {("w-o", "n-o"), ("o-e", "s-o")}
    assert banned(**dict(zip(("lon", "lat"), lon_lat(900, 0), strict=True))) == set()


def test_a_ban_via_a_road_leaves_its_parts_open(build):
    ban = {"from_road": "a-p", "via": "p-q", "to_road": "q-a"}
    network = build(DIVIDED, CARRIAGEWAYS, turns={"banned": [ban]})
    assert turn(network, "apqa") is None
    assert all(turn(network, way) for way in ("kpqa", "apqp", "bqa"))


def test_the_states_ban_exactly_the_listed_runs(build):
    """Overlapping bans, against a plain search for them in random walks."""
    chance = random.Random(2)
    grid = {f"{x}{y}": (100 * x, 100 * y) for x in range(3) for y in range(2)}
    roads = [(a, b) for a in grid for b in grid if a < b and int(b) - int(a) in (1, 10)]
    anywhere = {"u_turns": "anywhere"}
    free = build(grid, roads, turns=anywhere)

    def walk(length):
        arcs = [chance.randrange(len(free.arcs.piece))]
        while len(arcs) < length:
            arcs.append(chance.choice(free.turns.target[free.turns.source == arcs[-1]]))
        return arcs

    named = [
        list(free.roads["road_id"][free.arcs.piece[walk(chance.randint(3, 5))]]) for _ in range(40)
    ]
    bans = [{"from_road": ids[0], "via": ids[1:-1], "to_road": ids[-1]} for ids in named]
    network = build(grid, roads, turns=anywhere | {"banned": bans})
    verdicts = set()
    for arcs in (walk(8) for _ in range(500)):
        legal = not any(
            tuple(arcs[i : i + len(run)]) == run for run in network.banned for i in range(8)
        )
        assert (drive(network, arcs) is not None) == legal
        verdicts.add(legal)
    assert verdicts == {True, False}
