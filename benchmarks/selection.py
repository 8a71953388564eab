"""The objective `cover` on Scott County, and Greater Sudbury's depots against every subset.

    python -m benchmarks.selection [--cases cover depots] [--seconds S] [--seed N]

Each plan is kept in out/benchmarks/selection. Leave the machine idle: the twelve searches go by
the wall clock.
"""

import argparse
import json
import os
import sys
from itertools import combinations
from pathlib import Path

from benchmarks.measuring import ROOT, compile_kernels, markdown_table, measure

DATA = Path(os.environ.get("SNOWROUTE_DATA", ROOT.parent / "shared" / "data"))
DEPOTS = ("suez", "frobisher", "st-clair", "black-lake", "rayside")
KEPT = 3
HEADINGS = ["Case", "Depots used", "Trucks", "Truck minutes", "Served", "Unserved, by class"]


def row(name: str, case: str, changes: list[str], search: list[object]) -> list[str]:
    """Plan one case, and return its line of the table."""
    out = ROOT / "out" / "benchmarks" / "selection" / f"{case} {name}"
    scenario = DATA.parent / "scenarios" / f"{case}.toml"
    sets = [word for change in changes for word in ("--set", change)]
    if measure("plan", scenario, "--out", out, *sets, *search).status:
        sys.exit(f"{scenario} could not be planned. Is SNOWROUTE_DATA set?")
    summary = json.loads((out / "plan.json").read_text(encoding="utf-8"))["summary"]
    return [
        f"`{case}`, {name}",
        ", ".join(depot for depot, own in summary["depots"].items() if own["used"]),
        str(summary["trucks"]),
        f"{summary['total_minutes']:,.0f}",
        f"{summary['served_share']:.1%}",
        ", ".join(f"{n} {own['unserved_distance']:.1f}" for n, own in summary["classes"].items()),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    cases = ("cover", "depots")
    parser.add_argument("--cases", nargs="+", choices=cases, default=cases)
    parser.add_argument("--seconds", default="60", metavar="S")
    parser.add_argument("--seed", default="0", metavar="N")
    options = parser.parse_args()
    search, rows = ["--seconds", options.seconds, "--seed", options.seed], []
    compile_kernels()
    if "cover" in options.cases:
        rows.append(row("cover", "scott", ["objective=cover", "max_trucks=20"], search))
    if "depots" in options.cases:
        longer = "max_route_minutes=180"
        rows.append(row("chosen", "sudbury-salt", [longer, f"max_depots={KEPT}"], search))
        for number, kept in enumerate(combinations(DEPOTS, KEPT), 1):
            closed = [f"depots.{name}.trucks=0" for name in DEPOTS if name not in kept]
            rows.append(row(f"subset {number}", "sudbury-salt", [longer, *closed], search))
    print(markdown_table(HEADINGS, rows))


if __name__ == "__main__":
    main()
