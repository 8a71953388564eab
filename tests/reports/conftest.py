import shutil
from dataclasses import replace

import pytest
from pyproj import CRS
from support.browser import HOSTILE_NAMES
from support.networks import tiny_network
from support.town import Town, at, make_town

from snowroute.plans.store import write_plan
from snowroute.reports import write_map
from snowroute.tasks.itinerary import Unserved


@pytest.fixture
def sketch(tmp_path):
    """Make a town from junctions named by one capital, and roads such as {"AB": "Oak St"}."""

    def make(junctions, roads, **keys):
        def columns(ends, own):
            return {"id": ends, **(own if isinstance(own, dict) else {"name": own})}

        road_list = [(*ends, columns(ends, own)) for ends, own in roads.items()]
        keys = {"depots": {"west": next(iter(junctions))}} | keys
        return Town(*tiny_network(tmp_path / "sketch", junctions, road_list, **keys))

    return make


@pytest.fixture(scope="session")
def plan(tmp_path_factory):
    """Two routes in `support.town`, whose roads have the names that break careless programs.

    Route 1 leaves `west` at 16:00 and salts AB, BC, CB and BA in 2 minutes each, with a reload of
    15 minutes at C. Route 2 leaves `east`, at F, and salts EF both ways, AD and DE one way.
    CG is unserved. Each kilometre takes 100 kg.
    """
    served = zip(("AB", "BC", "DE", "EF", "AD", "CG"), (*HOSTILE_NAMES, "Far Lane"), strict=True)
    town = make_town(
        tmp_path_factory.mktemp("town"),
        roads={ends: {"name": name, "kind": "main"} for ends, name in served},
        main={"salt_rate": 100},
        name="Åland <i>{{7}}",
        start="16:00",
        depots={"west": "A", "east": "F"},
        stores={"shed": at("C")},
    )
    made = town.plan(
        "A=B=C*=B=A",
        town.route("F=E-B-A=D=E=F", depot="east"),
        unserved=[Unserved(*town.way("CG"), "too far")],
    )
    return replace(made, source_crs=CRS(32618).to_wkt(), credit="© Town & Country")


@pytest.fixture(scope="session")
def saved(plan, tmp_path_factory):
    """The plan's folder, with the road file gone."""
    folder = tmp_path_factory.mktemp("plan é")
    write_plan(plan, folder)
    write_map(plan, folder / "map.html")
    plan.scenario.roads.file.unlink()
    return folder


@pytest.fixture
def folder(saved, tmp_path):
    """A copy of that folder, to export from."""
    return shutil.copytree(saved, tmp_path / "plan é")
