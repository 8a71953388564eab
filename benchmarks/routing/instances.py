"""Finding the cases' files, and reading them as the judge and the peers see them."""

import csv
import os
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.routing.judge import Arc, Instance, Task
from snowroute.network import build_network
from snowroute.network.model import Network
from snowroute.scenario import Scenario, load_scenario, rules_of

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("SNOWROUTE_DATA", ROOT.parent / "shared" / "data")).resolve()

_FREE_TURNS = "-free-turns"
_EDGE = re.compile(r"\(\s*(\d+),\s*(\d+)\)\s*coste\s+(\d+)(?:\s+demanda\s+(\d+))?")


class Known(NamedTuple):
    family: str
    best: float


class County(NamedTuple):
    instance: Instance
    task_of_arc: dict[int, int]  # by the network's arcs


@cache
def best_known() -> dict[str, Known]:
    with (DATA / "carp" / "best_known.csv").open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return {row["instance"]: Known(row["set"], float(row["best_known"])) for row in rows}


def carp_file(case: str) -> Path | None:
    return next((DATA / "carp").glob(f"*/{case}.*"), None)


def scenario_file(case: str) -> Path:
    return DATA.parent / "scenarios" / f"{case.removesuffix(_FREE_TURNS)}.toml"


def load_county(case: str) -> tuple[Scenario, Network]:
    free = ['turns.u_turns="anywhere"', "turns.left_seconds=0", "turns.u_turn_seconds=0"]
    scenario = load_scenario(scenario_file(case), free if case.endswith(_FREE_TURNS) else [])
    return scenario, build_network(scenario)


def read_carp(path: Path) -> Instance:
    text = path.read_text(encoding="utf-8")
    header = dict(re.findall(r"(\w+)\s*:\s*(\d+)", text))
    roads, tasks = [], []
    for start, end, cost, demand in _EDGE.findall(text):
        orientations = (Arc(int(start), int(end), int(cost)), Arc(int(end), int(start), int(cost)))
        roads += orientations
        if demand:
            tasks.append(Task(orientations, int(demand)))
    return Instance(roads, tasks, [int(header["DEPOSITO"])], int(header["CAPACIDAD"]))


def steady_county(scenario: Scenario, network: Network) -> County:
    """A pass in each direction of each required road, if a truck of its own could make it."""
    rules, arcs = rules_of(scenario), network.arcs
    pieces = network.roads.iloc[arcs.piece]
    rows = zip(
        arcs.tail.tolist(), arcs.head.tolist(), pieces["metres"], pieces["class"], strict=True
    )
    roads, passes = [], {}
    for arc, (tail, head, metres, name) in enumerate(rows):
        road_class = rules.classes[name]
        roads.append(Arc(tail, head, metres / road_class.deadhead_speeds[0]))
        if road_class.service == "each-direction":
            passes[arc] = Arc(tail, head, metres / road_class.service_speeds[0])
    depots = [site.node for site in network.depots.values()]
    bare = Instance(roads, [], depots, longest=rules.max_route_seconds)
    tails, heads, seconds = zip(*passes.values(), strict=True)
    alone = bare.travel(depots, tails) + seconds + bare.travel(heads, depots).T
    possible = np.array(list(passes))[alone.min(axis=0) <= rules.max_route_seconds].tolist()
    instance = replace(bare, tasks=[Task((passes[arc],)) for arc in possible])
    return County(instance, {arc: task for task, arc in enumerate(possible)})
