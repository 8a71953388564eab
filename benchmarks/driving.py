"""How Greater Sudbury's routes drive, for the table in docs/benchmarks.md.

    python -m benchmarks.driving [--cases CASE...] [--seeds N...] [--generations N] [--write]

Each plan is kept in out/benchmarks/driving. Leave the machine idle: without `--generations`, each
search takes 60 s by the wall clock.
"""

import argparse
import json
import os
import sys
from pathlib import Path

from benchmarks.measuring import ROOT, compile_kernels, markdown_table, measure, rewrite

DATA = Path(os.environ.get("SNOWROUTE_DATA", ROOT.parent / "shared" / "data"))
CASES = ("sudbury-sand", "sudbury-operations")
# By key of the summary or its `drivability`: a heading and a format.
MEASURES = {
    "trucks": ("Trucks", ".0f"),
    "total_minutes": ("Truck minutes", ",.0f"),
    "left_turn_share": ("Left turns, of all turns", ".1%"),
    "u_turns_per_100": ("U-turns not at dead ends, per 100 km", ".0f"),
    "main_road_u_turns": ("Of those, in all on primary arterials", ".0f"),
    "split_sides_share": ("Length with its sides on different routes", ".1%"),
    "shared_streets_share": ("Streets on several routes", ".1%"),
    "steps_per_100": ("Steps per 100 km", ".0f"),
    "blade_changes_per_100": ("Blade up or down, per 100 km", ".1f"),
    "own_unplowed_distance": ("Deadhead over own unserved passes, km", ".1f"),
    "lane_changes": ("Needless lane changes", ".0f"),
    "hairpins": ("Hairpins", ".0f"),
}


def figures(case: str, seed: int, budget: list[str]) -> dict[str, float]:
    """Plan one case, and return its summary's figures."""
    out = ROOT / "out" / "benchmarks" / "driving" / f"{case}-{seed}"
    scenario = DATA.parent / "scenarios" / f"{case}.toml"
    if measure("plan", scenario, "--out", out, "--seed", seed, *budget).status:
        sys.exit(f"{scenario} could not be planned. Is SNOWROUTE_DATA set?")
    summary = json.loads((out / "plan.json").read_text(encoding="utf-8"))["summary"]
    return summary | summary["drivability"]


def table(runs: dict[str, list[dict[str, float]]]) -> str:
    """Each case's figures by seed."""
    rows = [
        [heading, *("; ".join(f"{each[key]:{form}}" for each in seeds) for seeds in runs.values())]
        for key, (heading, form) in MEASURES.items()
    ]
    return markdown_table(["", *(f"`{case}`" for case in runs)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2], metavar="N")
    parser.add_argument("--generations", metavar="N", help="in place of 60 s")
    parser.add_argument("--write", action="store_true", help="rewrite the manual's table")
    options = parser.parse_args()
    budget = ["--generations", options.generations] if options.generations else ["--seconds", "60"]
    compile_kernels()
    text = table({c: [figures(c, seed, budget) for seed in options.seeds] for c in options.cases})
    print(text)
    if options.write:
        method = f"Each with `{' '.join(budget)}`; seeds {', '.join(map(str, options.seeds))}."
        rewrite(ROOT / "docs" / "benchmarks.md", "driving", f"{text}\n\n{method}")


if __name__ == "__main__":
    main()
