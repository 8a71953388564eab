import pytest
from support.osm import NODES, osm_xml

from snowroute.errors import InputError
from snowroute.network import build_network
from snowroute.scenario import load_scenario


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({}, (1, 1)),
        ({"oneway": "true", "lanes": 2}, (2, 0)),
        ({"oneway": -1}, (0, 1)),
        ({"highway": "motorway"}, (1, 0)),
        ({"highway": "motorway", "oneway": "no"}, (1, 1)),
        ({"junction": "roundabout"}, (1, 0)),
        ({"lanes": 4}, (2, 2)),
        ({"lanes": 3, "lanes:backward": 2}, (1, 2)),
        ({"lanes": -1}, (1, 1)),
        ({"highway": "service", "access": "private"}, (1, 1)),
        ({"access": "no", "motor_vehicle": "yes"}, (1, 1)),
        ({"access": "no"}, None),
        ({"highway": "track"}, None),
        ({"area": "yes"}, None),
    ],
)
def test_tags_give_directions_and_lanes(network_from, tags, lanes):
    roads = network_from(osm_xml({57: tags})).roads.query("road_id == '57'")
    assert list(zip(roads["lanes_forward"], roads["lanes_backward"], strict=True)) == [
        lanes
    ] * bool(lanes)


def test_only_shared_nodes_join_and_clipped_ways_keep_their_known_parts(network_from):
    nodes = NODES | {8: (0, 0), -9: (90, 90)}
    network = network_from(osm_xml(nodes=nodes, ways={1: [2, 1, 99, 5, 6], 2: [4, 8, -9]}))
    assert list(network.roads["metres"]) == pytest.approx([200, 200, 327.3], abs=0.1)
    assert len(network.nodes) == 6
    assert "OpenStreetMap" in network.credit


@pytest.mark.parametrize(
    ("tags", "members", "banned"),
    [
        ({"restriction": "no_left_turn"}, "from:w12 via:n1 to:w13", ["12 13"]),
        ({"restriction:hgv": "no_u_turn"}, "from:w15 via:n1 to:w15", ["15 15"]),
        (
            {"restriction": "only_straight_on"},
            "from:w12 via:n1 to:w15",
            ["12 12", "12 13", "12 14"],
        ),
        ({"restriction": "no_u_turn"}, "from:w13 via:w15 to:w57", ["13 15 57"]),
        (
            {"restriction": "only_straight_on"},
            "from:w12 via:w15 to:w56",
            ["12 12", "12 13", "12 14", "12 15 15", "12 15 57"],
        ),
        ({"restriction": "no_entry"}, "from:w12 from:w14 via:n1 to:w13", ["12 13", "14 13"]),
        ({"restriction": "no_left_turn", "except": "psv;hgv"}, "from:w12 via:n1 to:w13", []),
        ({"restriction:bicycle": "no_left_turn"}, "from:w12 via:n1 to:w13", []),
        ({"restriction": "only_left_turn"}, "from:w12 via:n1 to:w99", []),
    ],
)
def test_restrictions(network_from, tags, members, banned):
    network = network_from(osm_xml(restrictions=[(tags, members)]))
    ways = network.roads["road_id"].to_numpy()[network.arcs.piece]
    assert sorted(" ".join(ways[list(run)]) for run in network.banned) == banned


@pytest.mark.parametrize("xml", ["<osm", "<html/>", osm_xml(ways={})])
def test_a_file_without_roads_is_explained(network_from, xml):
    with pytest.raises(InputError, match=r"r\.OSM (is not readable|holds no roads)"):
        network_from(xml)


def test_an_extract_may_have_as_many_ways_as_the_limit(network_from, monkeypatch):
    monkeypatch.setattr("snowroute.network.readers.osm.MAX_FEATURES", 2)
    assert len(network_from(osm_xml(ways={1: [2, 1], 2: [1, 5]})).roads) == 2
    with pytest.raises(InputError, match="over 2 ways"):
        network_from(osm_xml())


def test_the_town_is_one_network_from_either_file(root):
    osm, gis = (
        build_network(load_scenario(root / "scenarios" / name))
        for name in ("town.toml", "town-shapefile.toml")
    )
    assert len(osm.turns.source) == len(gis.turns.source)
    lengths = [network.roads.groupby("class")["metres"].sum().to_dict() for network in (osm, gis)]
    assert lengths[0] == pytest.approx(lengths[1])
