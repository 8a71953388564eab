"""Drivability figures and the list for review, worked by hand on a crossroads of 500 m arms."""

import pytest
from support.networks import lon_lat, tiny_network
from support.town import Town

from snowroute.cli.summary import print_summary

CROSSROADS = {"S": (0, -500), "X": (0, 0), "N": (0, 500), "E": (500, 0), "W": (-500, 0)}
STREETS = {"SX": "Oak", "XN": "Oak", "WX": "Elm", "XE": "Elm"}


@pytest.fixture
def summary(tmp_path):
    def of(*routes, junctions=CROSSROADS, streets=STREETS, lanes=2, **keys):
        roads = [(*ends, {"id": ends, "name": n, "lanes": lanes}) for ends, n in streets.items()]
        town = Town(*tiny_network(tmp_path, junctions, roads, depots={"west": "S"}, **keys))
        of.plan = town.plan(*routes)
        return of.plan.summary

    return of


def test_the_figures(summary):
    figures = summary("S=X-E=X=S", "S-X-N=X=W=X-W", "S-X-S")["drivability"]
    assert figures["left_turn_share"] == pytest.approx(1 / 3, abs=1e-3)  # E-X-S, of three
    assert figures["u_turns_per_100"] == pytest.approx(100 * 2 / 3, abs=1e-3)  # twice at X, 3 km
    assert figures["blade_changes_per_100"] == pytest.approx(100 * 4 / 3, abs=1e-3)
    assert figures["shared_streets_share"] == 1
    assert figures["split_sides_share"] == 0


def test_sides_on_different_routes_and_driving_through_snow(summary):
    # Route 1 drives SX at once, and serves it later. Route 2 serves only the way back from N.
    figures = summary("S-X-S=X=N-X=S", "S-X-N=X-S")["drivability"]
    assert figures["split_sides_share"] == 0.5  # XN is split, and SX is not
    assert figures["own_unplowed_distance"] == 1  # SX, there and back
    assert figures["unplowed_distance"] == 2.5  # and route 2 on SX both ways, and on XN


def test_left_is_across_traffic_only_where_it_keeps_right(summary):
    assert summary("S=X=W")["drivability"]["left_turn_share"] == 1
    assert summary("S=X=W", turns={"drive_on": "left"})["drivability"]["left_turn_share"] == 0


def test_a_u_turn_is_listed_only_on_a_main_road_and_away_from_turnarounds(summary, capsys):
    assert summary("S=X=S")["review"] == []
    assert summary("S=X=N=X=S", lanes=4)["review"] == []  # a dead end
    place = dict(zip(("lon", "lat"), lon_lat(5, 5), strict=True))
    assert summary("S=X=S", lanes=4, turns={"turnarounds": [place]})["review"] == []
    (item,) = summary("S=X=S", lanes=4)["review"]
    assert (item["kind"], item["route"], item["seq"], item["road_name"]) == ("u-turn", 1, 2, "Oak")
    assert (item["lon"], item["lat"]) == pytest.approx(lon_lat(0, 0))
    print_summary(summary.plan)
    assert "U-turn on a main road: 1" in " ".join(capsys.readouterr().out.split())


def test_a_hairpin_is_listed_with_both_its_roads(summary):
    found = summary("S=X=E", junctions=CROSSROADS | {"E": (100, -500)})
    assert found["drivability"]["hairpins"] == 1
    assert [(i["kind"], i["from_road"], i["road_name"]) for i in found["review"]] == [
        ("hairpin", "Oak", "Elm")
    ]


def test_a_guessed_road_is_listed_once_for_each_route(tmp_path):
    junctions = {"S": (-500, 0), "A": (0, 0), "B": (600, 0), "C": (300, 6), "D": (300, -6)}
    halves = [(*ends, {"id": ends, "name": "Elm"}) for ends in ("SA", "AD", "DB", "BC", "CA")]
    town = Town(*tiny_network(tmp_path, junctions, halves, depots={"west": "S"}))
    (item,) = town.plan("S=A=D=B=C=A=S").summary["review"]
    assert (item["kind"], item["seq"]) == ("guessed-direction", 2)
    assert item["distance"] == pytest.approx(1.2, abs=0.01)
