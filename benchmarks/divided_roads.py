"""How well directions are guessed, on real roads whose one-ways are hidden.

    python benchmarks/divided_roads.py

It prints the rows of the table in docs/road-columns.md.
"""

import logging
import os
import tempfile
from dataclasses import replace
from pathlib import Path

from snowroute.network.build import scenario_pieces
from snowroute.network.divided_roads import with_divided_roads
from snowroute.network.readers.reading import read_source, roads_only
from snowroute.scenario import load_scenario

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("SNOWROUTE_DATA", ROOT.parent / "shared" / "data"))

SUDBURY = """
layer = "roads"
keep = { LIFECYCLESTATUS = ["ACT"] }
name = "FULLSTREETNAME"
oneway = { column = "ONEWAY", forward = ["FT"], backward = ["TF"] }
"""
# Each file's keys, which roads are served, and a depot.
CASES = {
    "sudbury.gpkg": (SUDBURY, 'PLOWGROUP = ["Sand"]', (-80.93262, 46.5056)),
    "columbus.osm.pbf": ("", 'highway = ["residential"]', (-83.0, 39.96)),
    "bangor.osm.pbf": ("", 'highway = ["residential"]', (-68.77, 44.8)),
}
SCENARIO = """
units = "metric"
depots.yard = {{ lon = {lon}, lat = {lat} }}
classes.served = {{ match = {{ {served} }}, service_speed = 20, deadhead_speed = 40 }}
classes.other = {{ service = "none", deadhead_speed = 40 }}
[roads]
file = "{file}"
guess_oneways = true
{keys}
"""


def row(path: Path) -> str:
    scenario = load_scenario(path)
    source = roads_only(read_source(scenario.roads), scenario.roads)
    pieces = scenario_pieces(scenario, source)
    hidden = replace(pieces, roads=pieces.roads.assign(forward=True, backward=True))
    truth, guess = (
        each.roads["forward"].astype(int) - each.roads["backward"]
        for each in (pieces, with_divided_roads(scenario, source, hidden))
    )
    km = pieces.roads["metres"] / 1000
    one_way, directed = km[truth != 0].sum(), km[guess != 0].sum()
    right = km[(guess != 0) & (guess == truth)].sum()
    return f"{one_way:,.0f} km | {right / one_way:.0%} | {right / directed:.1%}"


def main() -> None:
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        for name, (keys, served, (lon, lat)) in CASES.items():
            file, path = (DATA / "roads" / name).resolve(), Path(scratch, "scenario.toml")
            if not file.is_file():
                print(f"Skipped: there is no {file}. Set SNOWROUTE_DATA.")
                continue
            text = SCENARIO.format(file=file.as_posix(), keys=keys, served=served, lon=lon, lat=lat)
            path.write_text(text, encoding="utf-8")
            print(f"| {name} | {row(path)} |")


if __name__ == "__main__":
    main()
