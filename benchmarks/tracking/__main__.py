"""The figures of tracking in docs/tracking.md and docs/limits.md.

    python -m benchmarks.tracking generated PLAN...
    python -m benchmarks.tracking real SCENARIO FIXES
    python -m benchmarks.tracking scale SCENARIO FIXES
    python -m benchmarks.tracking example

`real` and `scale` take Syracuse's log. `example` writes the example town's generated fixes again.
"""

import argparse
import json
import logging
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.measuring import ROOT, markdown_table, measure
from benchmarks.tracking.generated import generated_fixes, given_back, speed_errors
from benchmarks.tracking.validation import odometers, prediction_errors
from snowroute import load_plan, plan_routes, track_trucks


def generated(folders: list[str], scratch: Path) -> None:
    rows = []
    for folder in folders:
        plan = load_plan(folder)
        for seconds in (5, 15, 60, 120):
            generated_fixes(plan, seconds, 8).to_csv(scratch / "fixes.csv", index=False)
            started = time.process_time()
            result = track_trucks(folder, scratch / "fixes.csv")
            rate = result.summary["fixes"] / (time.process_time() - started)
            errors = speed_errors(plan, result.speeds).abs()
            shares = (*given_back(plan, result.legs), errors.mean(), errors.max())
            figures = (*(f"{share:.1%}" for share in shares), f"{rate:,.0f}")
            rows.append([plan.scenario.name, f"{seconds} s", *figures])
    headings = ["Given back", "Invented", "Speeds, mean error", "Worst", "Fixes a second"]
    print(markdown_table(["Plan", "Fixes every", *headings], rows))


def real(scenario: str, fixes: str, scratch: Path) -> None:
    log, result = pd.read_csv(fixes, dtype={"truck_name": str}), track_trucks(scenario, fixes)
    print(odometers(log, result).round(3).to_string())
    print(prediction_errors(scenario, log, scratch).round(3).to_string())


def scale(scenario: str, fixes: str, scratch: Path) -> None:
    log = pd.read_csv(fixes, dtype=str)
    for copies in (1, 10):
        fleets = (log.assign(truck_name=log["truck_name"] + f"-{n}") for n in range(copies))
        pd.concat(fleets).to_csv(scratch / "fixes.csv", index=False)
        before = sum(psutil.Process().cpu_times()[2:4])
        run = measure("track", scenario, scratch / "fixes.csv", "--out", scratch / "out", "--json")
        cpu, summary = sum(psutil.Process().cpu_times()[2:4]) - before, json.loads(run.output)
        print(
            f"{summary['fixes']:,} fixes: {run.seconds:.0f} s, {cpu:.0f} s of CPU, "
            f"{run.peak_bytes / 1e9:.2f} GB, {summary['matched_share']:.1%} matched"
        )


def example(_: Path) -> None:
    """A slower storm than the town's scenario assumes, in which the first truck stops early."""
    slower = ["classes.main.service_speed=[30,26,22]", "classes.local.service_speed=[17,15,13]"]
    overrides = [*slower, "max_route_minutes=75"]
    plan = plan_routes(ROOT / "scenarios" / "town.toml", overrides=overrides, generations=1)
    fixes = generated_fixes(plan, 15, 8)
    broke_down = (fixes["truck"] == "T1") & (fixes["time"] > "2026-01-10 05:45")
    path = ROOT / "network_data" / "town-generated-fixes.csv"
    fixes[~broke_down].to_csv(path, index=False, lineterminator="\n")


def main() -> None:
    jobs = {"real": real, "scale": scale, "example": example}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["generated", *jobs])
    parser.add_argument("paths", nargs="*")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        if options.job == "generated":
            generated(options.paths, Path(scratch))
        else:
            jobs[options.job](*options.paths, Path(scratch))


if __name__ == "__main__":
    main()
