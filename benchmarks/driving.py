"""How Greater Sudbury's routes drive, against the targets in docs/benchmarks.md.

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
# By key of the summary or its `drivability`: a heading, a format, and the most for each case.
MEASURES: dict[str, tuple[str, str, float | None, float | None]] = {
    "trucks": ("Trucks", ".0f", 23, 12),
    "total_minutes": ("Truck minutes", ",.0f", None, None),
    "left_turn_share": ("Left turns, of all turns", ".1%", 0.07, 0.23),
    "u_turns_per_100": ("U-turns not at dead ends, per 100 km", ".0f", 25, None),
    "main_road_u_turns": ("Of those, on primary arterials", ".0f", None, 10),
    "split_sides_share": ("Length with its sides on different routes", ".1%", 0.005, 0.01),
    "shared_streets_share": ("Streets on several routes", ".1%", 0.025, None),
    "steps_per_100": ("Steps per 100 km", ".0f", 290, None),
    "blade_changes_per_100": ("Blade up or down, per 100 km", ".1f", 65, 50),
    "own_unplowed_distance": ("Deadhead over own unserved passes, km", ".1f", 2, None),
    "lane_changes": ("Needless lane changes", ".0f", None, 5),
    "hairpins": ("Hairpins", ".0f", None, 20),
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
    """Each case's figures by seed, in bold where they miss its target."""
    rows = []
    for key, (heading, form, *targets) in MEASURES.items():
        row = [heading]
        for case, seeds in runs.items():
            most = targets[CASES.index(case)]
            marks = ("**" if most is not None and each[key] > most else "" for each in seeds)
            cells = (f"{m}{each[key]:{form}}{m}" for m, each in zip(marks, seeds, strict=True))
            row += ["; ".join(cells), "" if most is None else f"{most:{form}}"]
        rows.append(row)
    return markdown_table(["", *(h for case in runs for h in (f"`{case}`", "At most"))], rows)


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
