"""Overture's segments, written after its schema."""

import json

import geopandas as gpd
import pytest
import shapely
from support.networks import lon_lat
from support.osm import network_for, scenario_for

from snowroute import plan_routes
from snowroute.network.readers.nested import CutShortError, nested

pytestmark = pytest.mark.filterwarnings("ignore")  # of the writers, about names that they cut


def segment(name, points, connectors, **fields):
    line = shapely.LineString([lon_lat(*point) for point in points])
    joints = [{"connector_id": joint, "at": at} for joint, at in connectors.items()]
    usual = {"id": name, "subtype": "road", "class": "residential", "connectors": joints}
    return (
        usual | {"names": {"primary": name}, "access_restrictions": None, "geometry": line} | fields
    )


def crossroads(main=None, cross=None):
    """Main runs east through x, and Cross north."""
    return [
        segment("Main", [(-200, 0), (0, 0), (200, 0)], {"w": 0, "x": 0.5, "e": 1}, **main or {}),
        segment("Cross", [(0, -100), (0, 0), (0, 300)], {"s": 0, "x": 0.25, "n": 1}, **cross or {}),
    ]


def save(segments, path):
    frame = gpd.GeoDataFrame(segments, crs=4326)
    if path.suffix == ".geojson":
        path.write_text(frame.to_json(), encoding="utf-8")
    elif path.suffix == ".parquet":
        frame.to_parquet(path)
    else:  # as a user converts a download, which prints its arrays
        frame = gpd.read_parquet(path.with_name(save(segments, path.with_suffix(".parquet"))))
        frame.to_csv(path) if path.suffix == ".csv" else frame.to_file(path)
    return path.name


@pytest.fixture
def network_of(tmp_path):
    def built(segments, suffix=".geojson", **roads):
        return network_for(tmp_path, {"file": save(segments, tmp_path / f"o{suffix}"), **roads})

    return built


def rule(kind, between=None, **when):
    return {"access_type": kind, "when": when or None, "between": between}


def over(dimension, value, unit):
    return [{"dimension": dimension, "comparison": "greater_than", "value": value, "unit": unit}]


def stretches(network, name):
    """Each piece's metres, and whether it is open forward and backward."""
    roads = network.roads[network.roads["road_name"] == name]
    return [
        (round(road.metres), road.forward and not road.closed, road.backward and not road.closed)
        for road in roads.itertuples()
    ]


@pytest.mark.parametrize("suffix", [".geojson", ".parquet", ".gpkg", ".csv"])
def test_a_rule_holds_on_its_own_stretch_in_every_format(network_of, suffix):
    rules = [
        rule("denied", [0.5, 0.75], heading="backward", mode=["motor_vehicle", "bicycle"]),
        rule("denied", [0.75, 1], vehicle=over("height", 9, "ft")),
    ]
    limits = [{"max_speed": {"value": 25, "unit": "mph"}}]
    cross = {"access_restrictions": rules, "speed_limits": limits}
    network = network_of(crossroads(cross=cross), suffix, speed_limit=True)
    assert stretches(network, "Cross") == [(100, 1, 1), (100, 1, 1), (100, 1, 0), (100, 0, 0)]
    assert stretches(network, "Main") == [(200, 1, 1)] * 2
    assert network.roads["speed_limit"].min() == pytest.approx(11.176)
    assert "Overture" in network.credit


BACKWARD = rule("denied", heading="backward")


@pytest.mark.parametrize(
    ("rules", "ways", "signs"),
    [
        ([rule("denied", heading="forward")], (0, 1), ()),
        ([BACKWARD, rule("allowed", heading="backward", mode=["bicycle"])], (1, 0), ()),
        ([BACKWARD, rule("designated", mode=["hgv"])], (1, 0), ()),
        ([BACKWARD, rule("allowed", using=["at_destination"])], (1, 0), ()),
        ([rule("denied"), rule("allowed", heading="forward")], (1, 0), ()),
        ([rule("denied", mode=["foot", "bicycle"])], (1, 1), ()),
        ([rule("denied"), rule("allowed", mode=["motor_vehicle"])], (1, 1), ()),
        ([rule("denied"), rule("allowed", mode=["bus"])], None, ()),
        ([rule("allowed", recognized=["as_private"])], (1, 1), ("private",)),
        ([rule("allowed", using=["for_forestry"])], (0, 0), ("access",)),
        ([rule("denied", mode=["hgv"])], (0, 0), ("hgv",)),
        ([rule("denied", during="Nov-Apr")], (0, 0), ("seasonal",)),
        ([rule("denied", during="Jun-Aug")], (1, 1), ()),
        ([rule("denied", vehicle=over("weight", 19, "st"))], (0, 0), ("weight",)),  # 17,237 kg
        ([rule("denied", vehicle=over("weight", 19, "t"))], (1, 1), ()),
    ],
)
def test_rules_of_access(network_of, rules, ways, signs):
    network = network_of(crossroads(cross={"access_restrictions": rules}))
    assert {each[1:] for each in stretches(network, "Cross")} == ({ways} if ways else set())
    assert max(network.roads["signs"]) == signs


@pytest.mark.parametrize(
    ("fields", "highway"),
    [
        ({"class": "primary", "subclass": "link"}, "primary_link"),
        ({"class": "unknown"}, "road"),
        ({"class": "unknown", "subtype": "rail"}, None),
        ({"class": None, "subtype": "water"}, None),
        ({"class": "footway"}, None),
        ({"road_flags": [{"values": ["is_under_construction"]}]}, None),
    ],
)
def test_classes(network_of, fields, highway):
    found = list(network_of(crossroads(cross=fields)).features.text("highway"))
    assert found == ["residential", highway][: 1 + bool(highway)]


def test_segments_meet_at_connectors_and_nowhere_else(network_of):
    main, cross = crossroads()
    flyover = segment("Cross", [(0, -100), (0, 0), (0, 300)], {"s": 0, "n": 1})
    assert len(network_of([main, flyover]).roads) == 2
    straight = segment("Main", [(-200, 0), (200, 0)], {"w": 0, "x": 0.5, "e": 1})
    assert len(network_of([straight, cross]).nodes) == 5


def ban(heading, final_heading, *steps, **when):
    sequence = [{"connector_id": joint, "segment_id": road} for joint, road in steps]
    turn = {"sequence": sequence, "final_heading": final_heading}
    return {"prohibited_transitions": [turn | {"when": {"heading": heading, **when}}]}


@pytest.mark.parametrize(
    ("main", "path"),
    [
        (ban("forward", "forward", ("x", "Cross")), [(-200, 0), (0, 0), (0, 300)]),
        (ban("backward", "backward", ("x", "Cross")), [(200, 0), (0, 0), (0, -100)]),
        (ban("forward", "backward", ("x", "Main")), [(-200, 0), (0, 0), (-200, 0)]),
        (
            ban("forward", "forward", ("x", "Cross"), ("n", "Top")),
            [(-200, 0), (0, 0), (0, 300), (90, 300)],
        ),
        (ban("forward", "forward", ("x", "Cross"), mode=["bicycle"]), None),
        (ban("forward", "forward", ("x", "Beyond the edge")), None),
    ],
)
def test_a_banned_turn_holds_for_its_headings_alone(network_of, main, path):
    network = network_of(
        [*crossroads(main), segment("Top", [(0, 300), (90, 300)], {"n": 0, "t": 1})]
    )
    arcs = network.arcs
    runs = [network.nodes[[arcs.tail[run[0]], *arcs.head[list(run)]]] for run in network.banned]
    wanted = [[degrees for point in path for degrees in lon_lat(*point)]] if path else []
    assert [run.ravel().tolist() for run in runs] == list(map(pytest.approx, wanted))


def test_a_plan_on_overture_passes_its_check(tmp_path):
    segments = crossroads(ban("forward", "forward", ("x", "Cross")))
    scenario = scenario_for(tmp_path, {"file": save(segments, tmp_path / "o.parquet"), "id": "id"})
    legs = plan_routes(scenario, generations=1, threads=1).legs
    served = legs[legs["action"] == "service"].groupby("road_id")["distance"].sum()
    assert served.to_dict() == pytest.approx({"Main": 0.8, "Cross": 0.8}, abs=1e-3)


def test_duckdbs_printed_form_and_a_cell_that_is_cut_short():
    text = "[{'access_type': denied, 'when': {'during': Mo 07:00-09:00, 'mode': [hgv, bus]}}]"
    first = {"access_type": "denied", "when": {"during": "Mo 07:00-09:00", "mode": ["hgv", "bus"]}}
    assert nested(text) == [first]
    with pytest.raises(CutShortError) as raised:
        nested(json.dumps([first, first])[:-30])
    assert raised.value.whole_part == [first]
