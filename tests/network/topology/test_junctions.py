import random
from itertools import pairwise

import numpy as np
import pytest
import shapely
from support.networks import CLASSES

from snowroute.errors import InputError
from snowroute.network.geometry import groups

CROSS = {"w": (-100, 0), "e": (100, 0), "s": (0, -100), "n": (0, 100), "o": (0, 0)}
THROUGH = {"via": [(0, 0)]}
FREEWAY = {
    "fast": {"match": {"kind": "fast"}, "limited_access": True, "service_speed": 60}
} | CLASSES


def parts(network):
    """The ids of the roads in each connected part."""
    roads = network.roads
    label = groups(len(network.nodes), roads["u"], roads["v"])[roads["u"]]
    return sorted(sorted(set(ids)) for _, ids in roads["road_id"].groupby(label))


def test_lines_are_split_at_a_shared_vertex_and_share_their_stated_length(build):
    roads = build(CROSS, [("w", "e", THROUGH | {"metres": 500}), ("s", "n", THROUGH)]).roads
    assert list(roads["metres"]) == pytest.approx([250, 250, 100, 100])


def test_drawn_lengths_are_true_on_the_ground(build):
    network = build({"a": (0, 0), "b": (3000, 4000)}, [("a", "b")], roads={"length": None})
    assert network.roads["metres"][0] == pytest.approx(5000, abs=0.01)


def test_lines_that_only_cross_stay_apart(build):
    assert parts(build(CROSS, [("w", "e"), ("s", "n")])) == [["s-n"], ["w-e"]]


@pytest.mark.parametrize(
    ("gap", "metres", "joined"),
    [(0, 2, True), (1.9, 2, True), (-1.5, 2, True), (2.1, 2, False), (4, 5, True)],
)
def test_a_loose_end_joins_the_middle_of_a_line(build, gap, metres, joined):
    network = build(
        CROSS | {"x": (30, gap)}, [("w", "e"), ("n", "x")], roads={"join_metres": metres}
    )
    assert len(parts(network)) == (1 if joined else 2)
    if joined:
        assert list(network.roads["metres"][:2]) == pytest.approx([130, 70], abs=0.01)
        for line, u, v in zip(
            network.roads.geometry, network.roads["u"], network.roads["v"], strict=True
        ):
            assert (line.coords[0], line.coords[-1]) == tuple(map(tuple, network.nodes[[u, v]]))


def test_four_ends_that_nearly_meet_make_one_junction(build):
    near = {"1": (-0.6, 0), "2": (0.6, 0), "3": (0, -0.6), "4": (0.5, 0.2)}
    network = build(CROSS | near, [("w", "1"), ("e", "2"), ("s", "3"), ("n", "4")])
    assert (len(network.roads), len(network.nodes)) == (4, 5)


def test_two_side_streets_join_a_road_that_has_no_vertex_there(build):
    assert len(parts(build(CROSS, [("w", "e"), ("s", "o"), ("o", "n")]))) == 1


def test_a_very_short_link_survives(build):
    network = build(CROSS | {"p": (1, 0)}, [("w", "o"), ("o", "p"), ("p", "e"), ("o", "n")])
    assert list(network.roads["road_id"]) == ["w-o", "o-p", "p-e", "o-n"]


def test_a_loop_that_nearly_closes_on_itself_is_closed_and_has_distinct_ends(build):
    loop = {"via": [(50, 0), (50, 50), (0, 50)]}
    network = build(CROSS | {"x": (0, 1)}, [("w", "x", loop)])
    assert len(network.roads) == len(network.nodes) == 3
    assert (network.roads["u"] != network.roads["v"]).all()


@pytest.mark.parametrize("via", [[(0, 0)], [(-40, 0.4), (55, -0.3)]])
def test_a_road_drawn_twice_counts_once_as_the_served_copy(build, via):
    roads = build(
        CROSS, [("e", "w", {"kind": "other", "via": via[::-1]}), ("w", "e", THROUGH)]
    ).roads
    assert list(roads["class"]) == ["plow"]
    assert roads["metres"].sum() == pytest.approx(200)


def test_a_partly_shared_road_keeps_its_own_part(build):
    roads = build(CROSS, [("w", "e", THROUGH), ("w", "n", THROUGH)]).roads
    assert roads.groupby("road_id")["metres"].sum().to_dict() == pytest.approx(
        {"w-e": 200, "w-n": 100}
    )


def test_one_line_for_each_direction_makes_a_two_way_road(build):
    one_way = THROUGH | {"oneway": True}
    assert list(build(CROSS, [("w", "e", one_way), ("e", "w", one_way)]).arcs.forward) == [
        True,
        False,
    ]


def test_one_ways_have_one_arc_and_their_absence_is_noted(build):
    turned = {"oneway": {"column": "id", "backward": "w-e"}}
    network = build(CROSS, [("w", "e")], roads=turned)
    assert (list(network.arcs.forward), network.notes) == ([False], ())
    assert "no one-ways" in build(CROSS, [("w", "e")]).notes[0]


def test_a_column_of_one_ways_that_is_not_used_is_pointed_out(build):
    (note,) = build(CROSS, [("w", "e", {"oneway": True})], roads={"oneway": None}).notes
    assert "they may be in 'oneway' (yes on 1)" in note


def test_a_bridge_joins_roads_at_its_ends_only(build):
    roads = [("w", "e", THROUGH | {"level": 0}), ("s", "n", THROUGH | {"level": 1})]
    assert len(parts(build(CROSS, roads))) == 2
    assert len(parts(build(CROSS, roads, roads={"level": False}))) == 1
    assert len(parts(build(CROSS, [*roads, ("n", "e", {"level": 0})]))) == 1


def test_levels_at_each_end_part_lines_that_are_split_at_a_bridge(build):
    roads = [(end, "o", {"F_ZLEV": 0, "T_ZLEV": int(end in "sn")}) for end in "wesn"]
    assert parts(build(CROSS, roads)) == [["e-o", "w-o"], ["n-o", "s-o"]]


def test_a_level_of_service_is_not_taken_for_a_height(build):
    roads = [("w", "e", THROUGH | {"level": 1}), ("s", "n", THROUGH | {"level": 2})]
    assert len(parts(build(CROSS, roads))) == 1


@pytest.mark.parametrize(
    ("others", "connected"),
    [
        ([("s", "n", "S1400")], False),
        ([("s", "o", "S1400"), ("o", "n", "S1400")], False),
        ([("s", "o", "S1400")], False),
        ([("s", "n", "S1100")], False),
        ([("s", "n", "S1630")], False),
        ([("s", "o", "S1630"), ("o", "n", "S1630")], False),
        ([("s", "o", "S1630")], True),
        ([("s", "e", "S1400")], True),
    ],
)
@pytest.mark.parametrize("edges", [False, True])
def test_a_tiger_freeway_joins_only_ramps_and_at_its_ends(build, others, connected, edges):
    freeway = [("w", "o", "S1100"), ("o", "e", "S1100")] if edges else [("w", "e", "S1100")]
    roads = [
        (a, b, {"MTFCC": code} | (THROUGH if a + b in ("we", "sn") else {}))
        for a, b, code in [*freeway, *others]
    ]
    assert len(parts(build(CROSS, roads))) == (1 if connected else 2)


def test_a_class_can_be_of_limited_access(build):
    fast = ("w", "e", THROUGH | {"kind": "fast"})
    assert len(parts(build(CROSS, [fast, ("s", "n", THROUGH)], classes=FREEWAY))) == 2
    assert len(parts(build(CROSS, [fast, ("s", "o")], classes=FREEWAY))) == 1


def test_the_first_matching_class_wins_and_numbers_match_text(build):
    classes = {
        "rest": {"service": "none", "deadhead_speed": 9},
        "both": {"match": {"code": 31, "kind": "PLOW"}, "service_speed": 9},
        "code": {"match": {"code": ["31.0", 32.0]}, "service_speed": 9},
    }
    roads = [("w", "o", {"code": "31"}), ("e", "o", {"code": "31", "kind": "x"}), ("n", "o")]
    assert list(build(CROSS, roads, classes=classes).roads["class"]) == ["both", "code", "rest"]


def test_roads_of_no_class_and_classes_of_no_road_are_reported(build, caplog):
    classes = {"plow": CLASSES["plow"], "hill": {"match": {"kind": "hil"}, "service_speed": 9}}
    network = build(CROSS, [("w", "o"), ("o", "e", {"kind": "hill"})], classes=classes)
    assert list(network.roads["class"]) == ["plow", "unmatched"]
    assert "match no class are driven but never served: 1 in all" in caplog.text
    assert "No road is in the class 'hill'. 'kind' holds: plow, hill" in caplog.text
    with pytest.raises(InputError, match="nothing to serve"):
        build(CROSS, [("w", "o", {"kind": "other"})])


def test_the_sources_columns_stay_within_reach(build):
    network = build(CROSS, [("w", "e", THROUGH | {"Route": 7}), ("n", "o", {"Route": 8})])
    assert list(network.features.text("route")[network.roads["feature"]]) == ["7", "7", "8"]


def test_a_star_of_lines_is_refused(build):
    junctions = {"o": (0, 0)} | {n: (10 * n, 500) for n in range(101)}
    with pytest.raises(InputError, match="101 lines meet at lon -75"):
        build(junctions, [("o", n) for n in range(101)])


def test_closing_either_copy_of_a_road_closes_it(build):
    roads = [("w", "e", THROUGH), ("o", "e", {"kind": "other"})]
    network = build(CROSS, roads, closures={"works": {"match": {"id": "o-e"}}})
    assert list(network.roads["closed"]) == [False, True]


@pytest.mark.parametrize("seed", [6, 7, 12, 37, 65, 74])
def test_a_carelessly_drawn_grid_gives_the_true_grid(build, seed):
    """Streets are cut at random crossings, with each end up to 0.7 m off, and some drawn twice."""
    chance, size, junctions, roads = random.Random(seed), 4, {}, []

    def end(x, y):
        junctions[len(junctions)] = x + chance.uniform(-0.5, 0.5), y + chance.uniform(-0.5, 0.5)
        return len(junctions) - 1

    for row in range(size):
        cuts = [0, *(n for n in range(1, size - 1) if chance.random() < 0.5), size - 1]
        roads += [(end(100 * a, 100 * row), end(100 * b, 100 * row)) for a, b in pairwise(cuts)]
        roads += [(end(100 * row, 100 * n), end(100 * row, 100 * n + 100)) for n in range(size - 1)]
    twins = [
        (b, a, {"via": [np.add(junctions[a], junctions[b]) / 2]})
        for a, b in chance.sample(roads, 3)
    ]
    network = build(junctions, roads + twins, roads={"length": None})
    assert (len(network.nodes), len(network.roads)) == (size**2, 2 * size * (size - 1))
    assert list(network.roads["metres"]) == pytest.approx([100] * len(network.roads), abs=2)
    starts = shapely.get_coordinates(shapely.get_point(network.roads.geometry.to_numpy(), 0))
    assert (starts == network.nodes[network.roads["u"]]).all()
