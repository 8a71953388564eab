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

NO_PREFERENCES = "driver_preferences=0"  # so that minutes alone are minimised
_LINK = re.compile(
    r"\(\s*(\d+),\s*(\d+)\)\s*(?:serv_cost\s+(\d+)\s+trav_)?coste?\s+(\d+)(?:\s+demanda?\s+(\d+))?"
)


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
    return DATA.parent / "scenarios" / f"{case}.toml"


def load_county(case: str) -> tuple[Scenario, Network]:
    scenario = load_scenario(scenario_file(case), [NO_PREFERENCES])
    return scenario, build_network(scenario)


def read_carp(path: Path) -> Instance:
    """The Valencia format in Spanish or English words, or the mixed format with one-way arcs."""
    text = path.read_text(encoding="utf-8")
    header = dict(re.findall(r"(\w+)\s*:\s*(\d+)", text))
    roads, tasks, directions = [], [], 2
    for line in text.splitlines():
        if "LIST" in line:
            directions = 1 if "_ARCS" in line else 2
        for start, end, service, cost, demand in _LINK.findall(line):
            ends = [(int(start), int(end)), (int(end), int(start))][:directions]
            roads += [Arc(*pair, int(cost)) for pair in ends]
            if demand:
                orientations = tuple(Arc(*pair, int(service or cost)) for pair in ends)
                tasks.append(Task(orientations, int(demand)))
    depot = header.get("DEPOSITO") or header["DEPOT"]
    capacity = header.get("CAPACIDAD") or header["CAPACITY"]
    dumping = int(header.get("DUMPING_COST", 0))
    return Instance(roads, tasks, [int(depot)], int(capacity), dumping=dumping)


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
