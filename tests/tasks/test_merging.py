"""Which passes become one task. `support.sketches` has the map."""

import numpy as np
import pytest
from support.mixes import mixed_scenario
from support.sketches import sketch

from snowroute.network import build_network
from snowroute.scenario import load_scenario
from snowroute.tasks.merging import merge
from snowroute.tasks.preparation import merged, open_passes


def single_passes(path):
    scenario = load_scenario(path)
    return scenario, open_passes(scenario, build_network(scenario)).tasks


@pytest.fixture
def runs(tmp_path):
    """The runs of a sketch, each as the junctions that it passes."""

    def runs(roads, size=0.01, keep_left=False, **keys):
        _, tasks = single_passes(sketch(tmp_path, roads, **keys))
        network, sizes = tasks.deadhead_graph.network, np.full(len(tasks.passes), size)

        def ends(arc):
            name = network.roads["road_id"][network.arcs.piece[arc]]
            return name.split("-")[:: 1 if network.arcs.forward[arc] else -1]

        found = merge(tasks.passes, tasks.deadhead_graph, sizes, keep_left=keep_left)
        return sorted(ends(run[0][1])[0] + "".join(ends(a)[1] for _, a in run) for run in found)

    return runs


def test_a_cul_de_sac_is_served_out_and_back(runs):
    assert runs("O=E E=F") == ["OEFEO"]


@pytest.mark.parametrize(
    ("keep_left", "expected"), [(False, ["OEFEQ", "QEO"]), (True, ["OEQ", "QEFEO"])]
)
def test_a_cul_de_sac_goes_to_the_truck_that_has_it_on_the_kerb_side(runs, keep_left, expected):
    depots = {"west": "O", "north": "Q"}
    assert runs("O=E E=F E=Q", keep_left=keep_left, depots=depots) == expected


def test_a_run_never_passes_a_depot(runs):
    assert runs("W=O O=E") == ["OEO", "OWO"]


def test_a_run_ends_where_another_road_leads_somewhere(runs):
    assert runs("O=E E=F E-Q") == ["OEFEO"]
    assert runs("O=E E=F E-Q Q-N N-O") == ["EFE", "EO", "OE"]


def test_runs_stay_within_their_size(runs):
    assert runs("O=E E=F", size=0.3) == ["EFE", "EO", "OE"]


@pytest.mark.parametrize("columns", [{"kind": "first"}, {"sector": "yard"}])
def test_unlike_roads_stay_apart(runs, columns):
    assert runs("O=E E=F O!W", columns={"EF": columns}) == ["EFE", "EO", "OE", "OWO"]


def test_passes_with_windows_stay_apart(runs):
    assert runs("O=E E=F", plow={"windows": [["0:10", "0:20"]]}) == ["EF", "EO", "FE", "OE"]


def test_no_run_makes_a_banned_turn(runs):
    ban = {"from_road": "O-E", "to_road": "E-F"}
    assert runs("O=E E=F", turns={"banned": [ban]}) == ["EFE", "EO", "OE"]


def test_each_lane_has_a_run(runs):
    wide = {"OE": {"lanes": 4}, "EF": {"lanes": 4}}
    assert runs("O=E E=F", columns=wide, plow={"lanes": "each"}) == ["OEFEO", "OEFEO"]


@pytest.mark.parametrize("seed", range(8))
def test_every_pass_is_in_one_run_that_joins_up_either_way(tmp_path, seed):
    scenario, singles = single_passes(mixed_scenario(tmp_path, seed, large=True))
    tasks, arcs = merged(scenario, singles), singles.deadhead_graph.network.arcs
    assert sorted(tasks.served.index) == sorted(singles.passes.index)
    assert len(tasks.runs) < len(singles.runs)
    assert np.isfinite(tasks.problem.service_seconds).all()
    for orientation in range(2 * len(tasks.runs)):
        driven = [arc for _, arc in tasks.passes_of(orientation)]
        assert arcs.head[driven[:-1]].tolist() == arcs.tail[driven[1:]].tolist()


def test_with_preferences_a_run_goes_straight_on_past_a_side_road(runs):
    assert runs("O=E E=F E-Q Q-N N-O", driver_preferences=1) == ["OEFEO"]
    assert runs("O=E E=Q E-F Q-N N-O F-Q", driver_preferences=1) == ["EO", "EQ", "OE", "QE"]
