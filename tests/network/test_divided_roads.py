"""Guessing the directions of divided roads. Eastbound traffic has the southern line."""

import os
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from support.networks import tiny_network, write_scenario
from support.planning import planned

from snowroute.network import build_network
from snowroute.scenario import load_scenario

DATA = Path(os.environ.get("SNOWROUTE_DATA", Path(__file__).parents[3] / "shared" / "data"))
FORKS = {"w": (-500, 0), "a": (0, 0), "b": (600, 0), "e": (1100, 0)}


def avenue(gap=12, north="Elm Ave", south="Elm Ave", **columns):
    """One road from w to e, whose two sides part between a and b. Both are drawn eastwards."""

    def side(label, name, y):
        return ("a", "b", {"id": label, "name": name, "via": [(40, y), (560, y)], **columns})

    ends = [(*pair, {"name": "Elm Ave"}) for pair in ("wa", "be")]
    return [*ends, side("north", north, gap / 2), side("south", south, -gap / 2)]


def one_ways(network):
    roads = network.roads[network.roads["forward"] != network.roads["backward"]]
    return dict(zip(roads["road_id"], roads["forward"], strict=True))


@pytest.mark.parametrize("names", [("Elm Ave", "Elm Ave"), ("ELM AVE WB", "Elm Ave (Eastbound)")])
def test_two_lines_of_one_road_run_with_the_other_on_their_left(tmp_path, names):
    _, network = tiny_network(tmp_path, FORKS, avenue(12, *names))
    assert one_ways(network) == {"north": False, "south": True}
    assert network.roads["direction_guessed"].sum() == 2
    assert "1.2 km of divided roads and ramps are guessed" in network.notes[0]


def test_where_traffic_keeps_left_they_run_the_other_way(tmp_path):
    _, network = tiny_network(tmp_path, FORKS, avenue(), turns={"drive_on": "left"})
    assert one_ways(network) == {"north": True, "south": False}


@pytest.mark.parametrize("roads", [avenue(gap=55), avenue(north="Service Rd")])
def test_a_crescent_or_another_street_is_no_carriageway(tmp_path, roads):
    assert one_ways(tiny_network(tmp_path, FORKS, roads)[1]) == {}


def test_the_guess_can_be_switched_off_or_overruled_for_one_road(tmp_path):
    assert (
        one_ways(tiny_network(tmp_path, FORKS, avenue(), roads={"guess_oneways": False})[1]) == {}
    )
    change = {"known": {"ids": ["north"], "direction": "both"}}
    _, network = tiny_network(tmp_path, FORKS, avenue(), road_changes=change)
    assert one_ways(network) == {"south": True}


def test_a_file_with_one_ways_is_believed_unless_a_guess_is_asked_for(tmp_path):
    junctions, roads = (
        FORKS | {"x": (0, 900)},
        [*avenue(), ("w", "x"), ("x", "e", {"oneway": True})],
    )
    assert one_ways(tiny_network(tmp_path, junctions, roads)[1]) == {"x-e": True}
    _, network = tiny_network(tmp_path, junctions, roads, roads={"guess_oneways": True})
    assert one_ways(network) == {"x-e": True, "north": False, "south": True}


def test_a_carriageway_keeps_all_the_lanes_that_the_file_gives_it(tmp_path):
    roads = tiny_network(tmp_path, FORKS, avenue(lanes=3))[1].roads.set_index("road_id")
    lanes = roads.loc[["north", "south"], ["lanes_forward", "lanes_backward"]]
    assert lanes.to_numpy().tolist() == [[0, 3], [3, 0]]


def test_a_guess_that_would_cut_a_street_off_is_taken_back(tmp_path):
    plan = planned(
        write_scenario(
            tmp_path, FORKS, avenue(), road_changes={"works": {"ids": ["north"], "closed": True}}
        )
    )
    assert set(plan.unserved["road_id"]) == {"north"}
    assert not plan.roads.set_index("road_id").at["south", "direction_guessed"]


def freeway(kind="other", name="I-9"):
    """Two carriageways, a bridge drawn as a junction at x = 0, its four ramps, and a crossover."""
    stops = (-3000, -500, 0, 500, 1500, 3000)
    junctions = {"S": (0, -900), "s": (0, -110), "n": (0, 110), "N": (0, 900)}
    junctions |= {f"{side}{x}": (x, y) for side, y in (("s", -15), ("n", 15)) for x in stops}
    own = {"name": name, "kind": kind}
    roads = [
        (f"{side}{start}", f"{side}{end}", own) for side in "sn" for start, end in pairwise(stops)
    ]
    roads += [(side, f"{side}{x}", own) for side in "sn" for x in (-500, 500)]
    bridge = ["S", "s", "s0", "n0", "n", "N"]
    roads += [(a, b, {"name": "Mill Rd"}) for a, b in pairwise(bridge)]
    return junctions, [*roads, ("s1500", "n1500", own)]


def test_a_freeway_gets_ramps_and_bridges_and_its_median_is_closed(tmp_path):
    _, network = tiny_network(tmp_path, *freeway())
    ways, roads = one_ways(network), network.roads.set_index("road_id")
    assert len(ways) == 14
    assert [ways[f"{side}0-{side}500"] for side in "sn"] == [True, False]
    # Ramps are drawn from the bridge, and an eastbound truck leaves by the one in the south-west.
    assert [ways[ramp] for ramp in ("s-s-500", "s-s500", "n-n500", "n-n-500")] == [False, True] * 2
    assert roads.index[roads["closed"]].tolist() == ["s1500-n1500"]
    assert roads.at["s0-n0", "u"] == roads.at["s-s0", "v"] != roads.at["s0-s500", "u"]
    assert roads.at["s-500-s0", "v"] == roads.at["s0-s500", "u"]


def test_a_class_that_is_not_of_limited_access_keeps_its_junctions(tmp_path):
    classes = {
        "plow": {"match": {"kind": ["plow"]}, "service_speed": 30, "deadhead_speed": 60},
        "other": {"service": "none", "deadhead_speed": 60, "limited_access": False},
    }
    roads = tiny_network(tmp_path, *freeway(), classes=classes)[1].roads.set_index("road_id")
    assert roads.at["s0-n0", "u"] == roads.at["s0-s500", "u"]
    assert not roads["closed"].any()


def test_a_freeway_that_must_be_served_to_the_edge_of_the_file_still_is(tmp_path):
    plan = planned(write_scenario(tmp_path, *freeway(kind="plow")))
    assert plan.unserved.empty
    roads = build_network(plan.scenario).roads.set_index("road_id")
    assert roads.at["s1500-s3000", "direction_unknown"]
    assert roads.at["s500-s1500", "direction_guessed"]


def test_the_first_releases_reading_has_no_guess(tmp_path):
    scenario = load_scenario(write_scenario(tmp_path, FORKS, avenue()))
    assert one_ways(build_network(scenario, as_first_read=True)) == {}


def test_on_sudbury_with_its_one_ways_hidden_it_is_right_nineteen_times_in_twenty(tmp_path):
    file = DATA / "roads" / "sudbury.gpkg"
    if not file.is_file():
        pytest.skip(f"There is no {file}. Set SNOWROUTE_DATA.")
    (tmp_path / "s.toml").write_text(
        f"""units = "metric"
        [roads]
        file = "{file.as_posix()}"
        layer = "roads"
        keep = {{ LIFECYCLESTATUS = ["ACT"] }}
        name = "FULLSTREETNAME"
        guess_oneways = true
        [classes]
        all = {{ service_speed = 20, deadhead_speed = 40 }}
        [depots]
        yard = {{ lon = -80.93262, lat = 46.5056 }}""",
        encoding="utf-8",
    )
    network = build_network(load_scenario(tmp_path / "s.toml"))
    roads = network.roads
    truth = network.features.text("ONEWAY")[roads["feature"]]
    right = roads["direction_guessed"] & (truth == np.where(roads["forward"], "FT", "TF"))
    found = roads["metres"][right].sum()
    assert found >= 0.95 * roads["metres"][roads["direction_guessed"]].sum()
    assert found >= 0.5 * roads["metres"][np.isin(truth, ["FT", "TF"])].sum()
