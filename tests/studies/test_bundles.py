import shutil

import pytest
from support.planning import planned
from support.sketches import sketch

from snowroute import InputError, load_plan
from snowroute.network import build_network
from snowroute.scenario import load_scenario
from snowroute.studies.bundles import Packer, bundle_of, unpack


@pytest.fixture
def town(root, tmp_path):
    for folder in ("scenarios", "network_data"):
        shutil.copytree(root / folder, tmp_path / "here" / folder)
    return tmp_path / "here" / "scenarios" / "town-shapefile.toml"


def test_a_shapefile_travels_with_all_its_parts(town, tmp_path):
    scenario = load_scenario(town)
    roads, packed = build_network(scenario).roads, Packer().pack(scenario)
    bundles = {digest: bundle_of(path) for digest, path in packed.sources.items()}
    shutil.rmtree(tmp_path / "here")
    assert build_network(unpack(packed.text, bundles, tmp_path / "there")).roads.equals(roads)


def test_contents_count_and_places_do_not(town, root, tmp_path):
    def packed(path):
        return Packer().pack(load_scenario(path)).text

    original = packed(root / "scenarios" / town.name)
    assert packed(town) == original
    (tmp_path / "here/network_data/town-shapefile/roads.cpg").write_bytes(b"1252")
    assert packed(town) != original


def test_a_missing_file_is_named(town):
    with pytest.raises(InputError, match=r"absent\.gpkg does not exist"):
        Packer().pack(load_scenario(town, ["roads.file=absent.gpkg"]))


def test_a_plan_with_cycles_travels_with_its_roster(tmp_path):
    path = sketch(tmp_path, "O=E", plow={"cycle_minutes": 10}, storm_minutes=30)
    roster = planned(path, out=tmp_path / "plan").roster
    packed = Packer().pack(load_scenario(path, [f"today.plan={(tmp_path / 'plan').as_posix()}"]))
    bundles = {digest: bundle_of(source) for digest, source in packed.sources.items()}
    there = unpack(packed.text, bundles, tmp_path / "there")
    assert load_plan(there.today.plan).roster["depart_min"].tolist() == list(roster["depart_min"])
