"""Chapter 6 of Yu (2014), repeated on Greater Sudbury's salt network.

    python benchmarks/sudbury_study.py [--seconds 50] [--threads 1] [--out DIR]

It writes its results into docs/sudbury-study.md, which says what is real and what is assumed.
"""

import argparse
import logging
import os
import platform
import re
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from snowroute import Plan, plan_routes
from snowroute.scenario.toml_text import toml_value

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("SNOWROUTE_DATA", ROOT.parent / "shared" / "data"))
PAGE = ROOT / "docs" / "sudbury-study.md"

LIMIT = 120
SCENARIO = f"""
units = "metric"
start = "16:00"
period_minutes = 30
objective = "fleet"
max_route_minutes = {LIMIT}

[roads]
layer = "roads"
keep = {{ LIFECYCLESTATUS = ["ACT"] }}
id = "ASSETID"
name = "FULLSTREETNAME"
oneway = {{ column = "ONEWAY", forward = ["FT"], backward = ["TF"] }}

[classes]
salt.match = {{ PLOWGROUP = ["Salt"] }}
salt.service_speed = [40, 32, 28, 24]
salt.deadhead_speed = [50, 45, 45, 40]
other = {{ service = "none", deadhead_speed = 40 }}

[depots]
suez = {{ lon = -80.91997, lat = 46.66717, sectors = ["NE"] }}
frobisher = {{ lon = -80.93262, lat = 46.5056, sectors = ["SE"] }}
st-clair = {{ lon = -81.01473, lat = 46.47619, sectors = ["S"] }}
black-lake = {{ lon = -81.14109, lat = 46.41783, sectors = ["SW"] }}
rayside = {{ lon = -81.1806, lat = 46.56896, sectors = ["NW"] }}
"""
TODAY = {"today.column": "PLOWROUTE"}
AS_DRIVEN, FIXED, FREE = "Today's routes, in their best order", "Fixed sectors", "Free sectors"
PLANNED = "Planned for {} steady speed"
DRIVEN = f"{PLANNED}, driven in the storm"
STEADY = {"a high": (40, 50), "a low": (24, 40)}  # the storm's first and last speeds
HEADINGS = (
    "Case",
    "Trucks",
    "Truck minutes",
    "Deadhead minutes",
    "Deadhead km",
    "Longest route",
    f"Routes over {LIMIT} minutes",
    "Served",
)


def study(folder: Path, roads: Path, seconds: float, threads: int) -> dict[str, Plan]:
    scenario = folder / "sudbury.toml"
    scenario.write_text(SCENARIO, encoding="utf-8")
    plans: dict[str, Plan] = {}

    def run(name: str, keys: Mapping[str, object]) -> Path:
        print(name, file=sys.stderr)
        keys = {"name": name, "roads.file": roads.as_posix(), **keys}
        overrides = [f"{key}={toml_value(value)}" for key, value in keys.items()]
        out = folder / re.sub(r"\W+", "-", name.lower())
        plans[name] = plan_routes(
            scenario, out, overrides=overrides, seconds=seconds, threads=threads
        )
        return out

    run(AS_DRIVEN, TODAY)
    run(FIXED, {"roads.sector": "MAINTENANCESECTION"})
    run(FREE, {})
    for level, (service, deadhead) in STEADY.items():
        speeds = {"classes.salt.service_speed": service, "classes.salt.deadhead_speed": deadhead}
        out = run(PLANNED.format(level), speeds)
        run(DRIVEN.format(level), {"today.plan": out.as_posix()})
    return plans


def routes_over(plan: Plan) -> int:
    return int((plan.routes["minutes"] > LIMIT + 0.001).sum())


def findings(plans: dict[str, Plan]) -> str:
    """Each case against free sectors, in words that hold whatever the figures are."""
    free = plans[FREE].summary

    def against_free(name: str) -> str:
        own = plans[name].summary
        time, deadhead = (own[key] / free[key] - 1 for key in ("total_minutes", "deadhead_minutes"))
        trucks = own["trucks"] - free["trucks"]
        return (
            f"- {name}: trucks {f'{trucks:+}' if trucks else 'the same'}, truck time {time:+.0%}, "
            f"deadhead time {deadhead:+.0%}. Routes over the limit: {routes_over(plans[name])}."
        )

    lines = map(against_free, [AS_DRIVEN, FIXED, *map(DRIVEN.format, STEADY)])
    return "\n".join(["Against free sectors, planned for the storm's own speeds:\n", *lines])


def table(plans: dict[str, Plan]) -> str:
    rows = [HEADINGS, ("---", *["---:"] * (len(HEADINGS) - 1))]
    for name, plan in plans.items():
        summary = plan.summary
        keys = ("trucks", "total_minutes", "deadhead_minutes", "deadhead_distance")
        figures = [f"{summary[key]:,.0f}" for key in (*keys, "longest_route_minutes")]
        rows.append((name, *figures, str(routes_over(plan)), f"{summary['served_share']:.1%}"))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=30, help="for each search")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--out", type=Path, help="a folder in which to keep the plans and maps")
    options = parser.parse_args()
    roads = (DATA / "roads" / "sudbury.gpkg").resolve()
    if not roads.is_file():
        print(f"Skipped: there is no {roads}. Set SNOWROUTE_DATA.")
        return
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.out or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        plans = study(folder, roads, options.seconds, options.threads)
    method = (
        f"Each search had {options.seconds:g} s and seed 0, with `--threads {options.threads}` on "
        f"{platform.machine()} {platform.system()}."
    )
    results = "\n\n".join([table(plans), method, findings(plans)])
    print(results)
    before, rest = PAGE.read_text(encoding="utf-8").split("## Results\n", 1)
    after = rest[rest.index("\n## ") :]
    PAGE.write_text(f"{before}## Results\n\n{results}\n{after}", encoding="utf-8")


if __name__ == "__main__":
    main()
