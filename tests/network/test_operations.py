"""Depots, lanes, closures, sectors and sections."""

import geopandas as gpd
import pytest
import shapely
from support.networks import CLASSES, lon_lat, write_scenario

from snowroute.errors import InputError
from snowroute.network import build_network
from snowroute.scenario import load_scenario

LINE = {"a": (0, 0), "b": (1000, 0), "c": (2000, 0)}
ROADS = [("a", "b"), ("b", "c")]


def box(west, east):
    return [lon_lat(x, y) for x, y in ((west, -50), (east, -50), (east, 50), (west, 50))]


def test_depots_split_a_piece_unless_a_node_is_close(build):
    bent = [("a", "b", {"via": [(200, 0), (600, 0)], "metres": 2000}), ("b", "c")]
    network = build(LINE, bent, depots={"x": (300, 40), "y": (700, 0), "z": (1010, 0)})
    assert list(network.roads["metres"]) == pytest.approx([600, 800, 600, 1000], abs=0.01)
    assert [len(line.coords) for line in network.roads.geometry] == [3, 3, 2, 2]
    assert [depot.node for depot in network.depots.values()] == list(network.roads["v"][:3])
    assert network.depots["x"].snap_metres == pytest.approx(40, abs=0.01)


@pytest.mark.parametrize("stub", [("p", "q"), ("b", "q", {"oneway": True})])
def test_a_depot_passes_over_a_road_that_cannot_be_reached_and_left(build, caplog, stub):
    network = build(
        LINE | {"p": (900, 600), "q": (1000, 600)}, [*ROADS, stub], depots={"hill": "q"}
    )
    assert network.depots["hill"].snap_metres == pytest.approx(600, abs=0.1)
    assert "`depots.hill` is 600 m from the road" in caplog.text


def test_a_depot_passes_over_a_road_that_no_truck_may_drive(build):
    roads = [*ROADS, ("b", "q", {"kind": "other"})]
    trucks = {"wide": {"drives": ["plow"]}}
    network = build(LINE | {"q": (1000, 90)}, roads, depots={"yard": "q"}, trucks=trucks)
    assert network.depots["yard"].snap_metres == pytest.approx(90, abs=0.1)


def test_an_island_keeps_its_own_depot(build):
    junctions = {"a": (0, 0), "b": (30_000, 0), "p": (0, 5000), "q": (2500, 5000)}
    network = build(junctions, [("a", "b"), ("p", "q")], depots={"main": "a", "isle": "p"})
    assert network.depots["isle"].snap_metres < 1


@pytest.mark.parametrize(
    ("lon", "lat", "message"),
    [
        (75, 42, "lon has the wrong sign.*write lon = -75.0, lat = 42.0"),
        (-75, -42, "lat has the wrong sign"),
        (42, -75, "swapped: write lon = -75.0, lat = 42.0"),
        (105, -42, "km from the roads. They lie around lon = -74.9"),
    ],
)
def test_a_depot_on_the_wrong_continent_is_named_with_the_fix(tmp_path, lon, lat, message):
    path = write_scenario(tmp_path, LINE, ROADS)
    with pytest.raises(InputError, match=f"`depots.yard` is .*{message}"):
        build_network(load_scenario(path, [f"depots.yard={{lon={lon}, lat={lat}}}"]))


@pytest.mark.parametrize(
    ("count", "road", "keys", "lanes", "warns"),
    [
        (4, {}, {}, [2, 2], False),
        ("5", {}, {}, [3, 2], False),
        (1, {}, {}, [1, 1], False),
        (3, {"oneway": True}, {}, [3], False),
        (2, {}, {"lanes_per_direction": True}, [2, 2], False),
        *((silly, {}, {}, [1, 1], True) for silly in (0, -1, 99, 2.5, "two", None)),
    ],
)
def test_lanes(build, caplog, count, road, keys, lanes, warns):
    classes = {"plow": CLASSES["plow"] | {"lanes": "each"}}
    roads = [("a", "b", road | {"lanes": count})]
    network = build(LINE, roads, classes=classes, roads=keys | {"lanes": "lanes"})
    assert list(network.arcs.lanes) == lanes
    assert ("no usable count" in caplog.text) == warns


def test_a_no_go_area_closes_the_roads_that_enter_it(build, tmp_path, caplog):
    gpd.GeoSeries([shapely.Polygon(box(1400, 1600))], crs=4326).to_file(tmp_path / "fair.gpkg")
    for area in ({"polygon": box(1400, 1600)}, {"file": "fair.gpkg"}):
        network = build(LINE, ROADS, closures={"fair": area, "idle": {"polygon": box(-900, -800)}})
        assert list(network.roads["closed"]) == [False, True]
        assert set(network.arcs.piece) == {0}
    assert "`closures.idle` closes no road" in caplog.text


def test_sectors_by_column(build, caplog):
    roads = [
        ("a", "b", {"sector": "WEST"}),
        ("b", "c", {"sector": "2"}),
        ("c", "d", {"sector": "9"}),
    ]
    depots = {"west": "a", "east": {"at": "c", "sectors": [2]}}
    network = build(LINE | {"d": (3000, 0)}, roads, depots=depots)
    assert list(network.roads["sector"]) == ["west", "east", ""]
    assert "No depot has the sectors 9" in caplog.text


def test_sectors_by_polygon(build, tmp_path):
    shapes = [shapely.Polygon(box(900, 1600))]
    areas = gpd.GeoDataFrame({"Yard": ["east"]}, geometry=shapes, crs=4326)
    areas.to_crs(3857).to_file(tmp_path / "areas.shp")
    keys = {"sector_areas": {"file": "areas.shp", "column": "yard"}}
    network = build(LINE, ROADS, depots={"west": "a", "east": "c"}, roads=keys)
    assert list(network.roads["sector"]) == ["", "east"]


def test_a_sections_pieces_agree_on_its_direction(build):
    """A road that turns a corner, divides, merges, and goes on after a gap."""
    junctions = {"s": (0, 900), "a": (0, 0), "b": (500, 0), "p": (800, -15), "q": (800, 15)}
    junctions |= {"c": (1100, 0), "d": (1500, 0), "e": (1800, 0), "f": (2200, 0)}
    first_way = {"sa": True, "ba": False, "bp": True, "pc": True, "cq": False, "qb": False}
    first_way |= {"dc": False, "fe": False}
    roads = [(a, b, {"section": "S", "oneway": bool({a, b} & {"p", "q"})}) for a, b in first_way]
    along = build(junctions, [*roads, ("d", "e")]).roads["along_section"][:-1]
    assert list(along == along[0]) == list(first_way.values())


def test_a_ring_section_has_one_direction_round_it(build):
    square = {"a": (0, 0), "b": (500, 0), "c": (500, 500), "d": (0, 500)}
    along = build(square, [(*ends, {"section": 1}) for ends in ("ab", "cb", "cd", "ad")]).roads[
        "along_section"
    ]
    assert list(along == along[0]) == [True, False, True, False]
