"""Greater Sudbury's own routes beside planned ones, and chapter 6 of Yu (2014) on its roads.

    python benchmarks/sudbury_study.py [--generations 60] [--out DIR] [PART ...]

It writes its tables into docs/sudbury-study.md, which says what is real and what is assumed, and
its headline into the README.
"""

import argparse
import logging
import math
import os
import re
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pyogrio
from measuring import ROOT, compile_kernels, markdown_table, rewrite

from snowroute import NoPlanError, Plan, plan_routes
from snowroute.scenario.toml_text import toml_value

DATA = Path(os.environ.get("SNOWROUTE_DATA", ROOT.parent / "shared" / "data"))
ROADS = (DATA / "roads" / "sudbury.gpkg").resolve()
PAGE = ROOT / "docs" / "sudbury-study.md"

SCENARIO = """
units = "metric"
start = "16:00"
period_minutes = 30
objective = "fleet"
driver_preferences = 1
turns = { left_seconds = 10, u_turn_seconds = 45 }

[roads]
layer = "roads"
keep = { LIFECYCLESTATUS = ["ACT"] }
id = "ASSETID"
name = "FULLSTREETNAME"
oneway = { column = "ONEWAY", forward = ["FT"], backward = ["TF"] }

[depots]
suez = { lon = -80.91997, lat = 46.66717, sectors = ["NE"] }
frobisher = { lon = -80.93262, lat = 46.5056, sectors = ["SE"] }
st-clair = { lon = -81.01473, lat = 46.47619, sectors = ["S"] }
black-lake = { lon = -81.14109, lat = 46.41783, sectors = ["SW"] }
rayside = { lon = -81.1806, lat = 46.56896, sectors = ["NW"] }

[classes]
salt.match = { PLOWGROUP = ["Salt"] }
salt.road_type = "arterial"
"""
CLASSES = {
    "salt": """
salt.service_speed = [40, 32, 28, 24]
salt.deadhead_speed = [50, 45, 45, 40]
other = { service = "none", deadhead_speed = 40 }
""",
    "sand": """
salt.service = "none"
salt.deadhead_speed = 45
sand = { match = { PLOWGROUP = ["Sand"] }, service_speed = 20, deadhead_speed = 40 }
other = { service = "none", deadhead_speed = 40 }
""",
}

CITY_ORDER, CITY = "City, in its own order", "City, in the best order"
SOONEST, LEAST_TIME, FEWEST = (
    "Planned: soonest done",
    "Planned: least time",
    "Planned: fewest trucks",
)
# Each row's label, its key in the summary or in the summary's `drivability`, and its format.
MEASURES = (
    ("Trucks", "trucks", ","),
    ("Served, km", "service_distance", ",.0f"),
    ("Truck time, min", "total_minutes", ",.0f"),
    ("Deadhead, min", "deadhead_minutes", ",.0f"),
    ("Deadhead, km", "deadhead_distance", ",.0f"),
    ("Longest route, min", "longest_route_minutes", ",.0f"),
    ("Last road served, min", "clear_minutes", ",.0f"),
    ("Left turns, of all turns", "left_turn_share", ".0%"),
    ("U-turns by choice, per 100 km", "u_turns_per_100", ".0f"),
    ("U-turns on main roads", "main_road_u_turns", ","),
    ("Hairpins", "hairpins", ","),
    ("Length with its sides on different routes", "split_sides_share", ".1%"),
    ("Streets on several routes", "shared_streets_share", ".1%"),
    ("Steps per 100 km", "steps_per_100", ".0f"),
    ("Blade up or down, per 100 km", "blade_changes_per_100", ".0f"),
    ("Deadhead over the truck's own unserved passes, km", "own_unplowed_distance", ".1f"),
)

DEPOTS_TRIED = 3  # for each of the city's routes, and each try should get a whole search's effort
YU_LIMIT = 120
STEADY = {"a high": (40, 50), "a low": (24, 40)}  # the storm's first and last speeds

Keys = Mapping[str, object]


class Study(NamedTuple):
    """Where the plans go, and what each search gets."""

    folder: Path
    generations: int  # in place of seconds, so that a busy machine gives the same tables

    def place(self, network: str, case: str) -> Path:
        return self.folder / re.sub(r"\W+", "-", f"{network} {case}".lower())

    def plan(self, network: str, case: str, keys: Keys) -> Plan:
        print(f"{network}: {case}", file=sys.stderr)
        scenario = self.folder / f"{network}.toml"
        scenario.write_text(SCENARIO + CLASSES[network], encoding="utf-8")
        keys = {"name": f"{case} ({network})", "roads.file": ROADS.as_posix(), **keys}
        return plan_routes(
            scenario,
            self.place(network, case),
            overrides=[f"{key}={toml_value(value)}" for key, value in keys.items()],
            generations=self.generations,
        )

    @property
    def method(self) -> str:
        return f"Each search had `--generations {self.generations}` and seed 0."


def city_steps(network: str) -> Keys:
    """The keys that read the city's runs on this network in their driving order."""
    runs = pyogrio.read_dataframe(ROADS, layer="route_steps", read_geometry=False)["Run"].unique()
    # An echelon's partner makes no pass of its own here, but for the one that has roads to itself.
    others = re.compile("(?<!1_SW_)Echelon")
    own = [run for run in runs if network in run.lower() and not others.search(run)]
    steps = {"file": ROADS.as_posix(), "layer": "route_steps", "keep.Run": own}
    columns = {"route": "Run", "order": "Order_", "road": "ASSETID", "action": "Activity"}
    keys = steps | columns | {"deadhead": ["No Activity"]}
    return {f"today.steps.{key}": value for key, value in keys.items()}


def beside_the_city(study: Study, network: str) -> dict[str, dict[str, Any]]:
    """Each case's figures. A planned one has no more trucks than the city, and no longer route."""
    # Preferences would send the city's trucks round the block wherever they really turn back.
    as_driven = {**city_steps(network), "driver_preferences": 0}
    plans: dict[str, Plan | None] = {CITY_ORDER: study.plan(network, CITY_ORDER, as_driven)}
    patient = study._replace(generations=study.generations * DEPOTS_TRIED)
    city = plans[CITY] = patient.plan(network, CITY, {"today.column": "PLOWROUTE"})
    limits = {
        "max_trucks": city.summary["trucks"],
        "max_route_minutes": math.floor(city.summary["longest_route_minutes"]),
    }
    for case, objective in ((SOONEST, "clear"), (LEAST_TIME, "time"), (FEWEST, "fleet")):
        try:
            plans[case] = study.plan(network, case, {**limits, "objective": objective})
        except NoPlanError:
            plans[case] = None
    return {
        case: plan.summary | plan.summary["drivability"] if plan else {}
        for case, plan in plans.items()
    }


def city_table(cases: Mapping[str, Mapping[str, Any]]) -> str:
    rows = [
        [label, *(format(own[key], style) if own else "no plan" for own in cases.values())]
        for label, key, style in MEASURES
    ]
    return markdown_table(["", *cases], rows)


def headline(cases: Mapping[str, Mapping[str, Any]]) -> str:
    """The planned routes against the city's in their best order, whatever the figures are."""
    city, soonest, least = (cases[case] for case in (CITY, SOONEST, LEAST_TIME))
    if not (soonest and least):
        return "No plan was found within the city's trucks and its longest route"

    def change(case: Mapping[str, Any], key: str, down: str = "less", up: str = "more") -> str:
        share = case[key] / city[key] - 1
        return f"{abs(share):.0%} {down if share < 0 else up}"

    return (
        f"With no more than the city's {city['trucks']} trucks: "
        f"{change(least, 'deadhead_minutes')} deadhead and {change(least, 'total_minutes')} truck "
        f"time, or done {change(soonest, 'clear_minutes', 'sooner', 'later')} in "
        f"{change(soonest, 'total_minutes')} truck time"
    )


def network_part(network: str) -> Callable[[Study], str]:
    def part(study: Study) -> str:
        cases = beside_the_city(study, network)
        readme, start = ROOT / "README.md", f"| [Greater Sudbury's {network} routes]"
        lines = readme.read_text(encoding="utf-8").split("\n")
        for number, line in enumerate(lines):
            if line.startswith(start):
                lines[number] = f"{line.partition(' | ')[0]} | {headline(cases)} |"
        readme.write_text("\n".join(lines), encoding="utf-8", newline="\n")
        return f"{city_table(cases)}\n\n{headline(cases)}."

    return part


def yu_part(study: Study) -> str:
    """What fixed sectors cost, and planning as if speeds were steady."""
    plans: dict[str, Plan] = {}

    def run(case: str, keys: Keys) -> None:
        rules = {"max_route_minutes": YU_LIMIT, "driver_preferences": 0}
        plans[case] = study.plan("salt", case, {**rules, **keys})

    run("Fixed sectors", {"roads.sector": "MAINTENANCESECTION"})
    run("Free sectors", {})
    for level, (service, deadhead) in STEADY.items():
        case = f"Planned for {level} steady speed"
        run(case, {"classes.salt.service_speed": service, "classes.salt.deadhead_speed": deadhead})
        run(f"{case}, driven in the storm", {"today.plan": study.place("salt", case).as_posix()})
    shown = [measure for measure in MEASURES[:6] if measure[1] != "service_distance"]
    rows = [
        [
            case,
            *(format(plan.summary[key], style) for _, key, style in shown),
            str((plan.routes["minutes"] > YU_LIMIT + 0.001).sum()),
        ]
        for case, plan in plans.items()
    ]
    return markdown_table(["Case", *(label for label, _, _ in shown), "Routes too long"], rows)


PARTS = {"salt": network_part("salt"), "sand": network_part("sand"), "yu": yu_part}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help="salt, sand or yu; by default all")
    parser.add_argument("--generations", type=int, default=60, help="for each search")
    parser.add_argument("--out", type=Path, help="a folder in which to keep the plans and maps")
    options = parser.parse_args()
    if set(options.parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if not ROADS.is_file():
        print(f"Skipped: there is no {ROADS}. Set SNOWROUTE_DATA.")
        return
    logging.disable(logging.WARNING)
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        study = Study((options.out or Path(scratch)).resolve(), options.generations)
        study.folder.mkdir(parents=True, exist_ok=True)
        for name in options.parts or PARTS:
            text = f"{PARTS[name](study)}\n\n{study.method}"
            print(f"## {name}\n\n{text}\n", flush=True)
            rewrite(PAGE, name, f"\n{text}\n")


if __name__ == "__main__":
    main()
