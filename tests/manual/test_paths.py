"""Every command works in a folder of any name, and the API takes one text for a list of one."""

import shutil

from support.planning import run

import snowroute

AWKWARD = "!Väg & vinter; 100% #1 [nörd]"


def test_from_the_roads_to_the_exports_in_a_folder_with_an_awkward_name(root, tmp_path):
    def figures(folder):
        roads = shutil.copy(root / "network_data" / "town.osm.pbf", folder)
        plan = folder / "plan"
        for command in (
            ["inspect", roads, "--out", folder / "faults"],
            ["init", roads, "--out", folder / "town.toml"],
            ["plan", folder / "town.toml", "--out", plan, "--generations", 1, "--threads", 1],
            ["check", plan],
            ["export", plan, "--format", "shp", "--format", "geojson"],
        ):
            status, answer = run(*command)
            assert status == 0, answer
        files = {path.relative_to(folder) for path in folder.rglob("*")}
        return files, snowroute.load_plan(plan).summary

    for name in ("plain", AWKWARD):
        (tmp_path / name).mkdir()
    assert figures(tmp_path / AWKWARD) == figures(tmp_path / "plain")


def test_one_override_needs_no_list(root):
    scenario = root / "scenarios" / "five-junctions.toml"
    assert snowroute.plan_routes(scenario, overrides="name=Renamed").summary["name"] == "Renamed"
