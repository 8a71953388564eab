import numpy as np
import pytest
from support.networks import write_toml

from snowroute.errors import InputError
from snowroute.network import build_network
from snowroute.scenario import load_scenario, rules_of

TABLE = "from,to,minutes\nA,A,10\nB,B,20\nyard,A,1\nA,B,2\nB,yard,3\n"


@pytest.fixture
def from_table(tmp_path):
    def built(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        keys = {
            "units": "us",
            "roads": {"table": "t.csv"},
            "classes": {"all": {}},
            "depots": {"yard": {}},
        }
        return build_network(load_scenario(write_toml(tmp_path / "s.toml", keys)))

    return built


def test_only_listed_pairs_can_be_driven_and_never_through_a_depot(from_table):
    network = from_table(TABLE)
    ids = network.roads["road_id"].to_numpy()
    assert set(zip(ids[network.turns.source], ids[network.turns.target], strict=True)) == {
        ("yard to A", "A"),
        ("A", "A to B"),
        ("A to B", "B"),
        ("B", "B to yard"),
    }
    np.testing.assert_array_equal(network.roads["service_seconds"], [600, 1200, *[np.nan] * 3])
    np.testing.assert_array_equal(network.roads["deadhead_seconds"], [np.nan, np.nan, 60, 120, 180])
    assert list(network.roads["class"]) == ["all"] * 2 + ["travel"] * 3
    assert "schematic" in network.notes[0]
    assert len(np.unique(network.nodes, axis=0)) == 5


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("yrad,B,1", "row 7.*Did you mean 'yard'"),
        ("A,B,5", "also in row 5"),
        ("B,A,-1", "at least 0"),
    ],
)
def test_a_bad_row_is_named(from_table, row, message):
    with pytest.raises(InputError, match=message):
        from_table(TABLE + row)


def test_example_one_gives_the_thesis_table_5_4(root):
    scenario = load_scenario(root / "scenarios" / "probe-vehicles.toml")
    roads = build_network(scenario).roads.set_index("road_id").fillna(0)
    trips = [roads.loc[[f"campus to {n}", n]] for n in "1234"]
    minutes = [(t["service_seconds"] + t["deadhead_seconds"]).sum() / 60 for t in trips]
    assert minutes == [28, 24, 53, 37]
    assert [trip["cost"].sum() for trip in trips] == pytest.approx([17.1, 15.8, 32.7, 23.9])
    assert rules_of(scenario).classes["segment"].windows[0] == (55 * 60, 65 * 60)


def test_units_are_obeyed_except_for_a_plan_of_the_first_release(from_table, tmp_path):
    network = from_table("from,to,Time (h),km\nA,A,0.5,2\nyard,A,0.1,1\nA,yard,0.1,1")
    assert network.roads.loc[0, ["service_seconds", "metres"]].tolist() == pytest.approx(
        [1800, 2000]
    )
    from_table("from,to,time,km\nA,A,30,2\nyard,A,6,1\nA,yard,6,1")
    first = build_network(load_scenario(tmp_path / "s.toml"), as_first_read=True)
    assert first.roads["metres"][0] == 2 * 1609.344  # it took the kilometres for miles
