"""Run the routing benchmark, or what is left of it: `python -m benchmarks.routing`."""

import argparse
import shutil
import sys
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.measuring import compile_kernels
from benchmarks.routing import results
from benchmarks.routing.chart import write_chart
from benchmarks.routing.instances import DATA, ROOT, best_known
from benchmarks.routing.runner import run_all
from benchmarks.routing.runs import Run, is_peer, schedule
from benchmarks.routing.tables import write_tables


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.routing", description=__doc__)
    solvers = sorted({run.solver for run in schedule()})
    add = parser.add_argument
    add("--cases", nargs="+", metavar="NAME", help="sets, cases or patterns: egl 'scott*'")
    add(
        "--solvers",
        nargs="+",
        choices=[*solvers, "peers", "own"],
        metavar="NAME",
        help=f"of {', '.join(solvers)}; or peers, or own",
    )
    add("--seeds", nargs="+", type=int, metavar="N")
    add("--jobs", type=int, default=2, metavar="N", help="cores to keep busy (default: 2)")
    add("--redo", action="store_true", help="first forget the chosen runs' results")
    add("--list", action="store_true", help="only list the runs that are left")
    add("--report", action="store_true", help="only write the tables and the chart")
    add("--scale", type=float, default=1.0, help="a trial with this share of the seconds")
    add("--results", type=Path, metavar="FILE", help="default: out/benchmarks/routing.jsonl")
    return parser.parse_args()


def is_chosen(run: Run, options: argparse.Namespace) -> bool:
    known = best_known().get(run.case)
    names = [run.case, known.family] if known else [run.case]
    side = "peers" if is_peer(run) else "own"
    return (
        any(fnmatch(name, pattern) for name in names for pattern in options.cases or ["*"])
        and bool({run.solver, side} & set(options.solvers or [side]))
        and run.seed in (options.seeds or [run.seed])
    )


def report(path: Path, *, trial: bool) -> None:
    """Update the manual's page, or for a trial a copy of it beside the results."""
    measured, page = results.Measured(results.load(path)), ROOT / "docs" / "benchmarks.md"
    if not measured.figures:
        sys.exit(f"{path} holds no results. Run the benchmark first.")
    if trial:
        page = Path(shutil.copy(page, path.parent))
    write_tables(measured, page)
    write_chart(measured, path.with_suffix(".png"))
    print(f"Wrote {page}, and a chart of cost against time to {path.with_suffix('.png')}.")


def main() -> int:
    if not (DATA / "carp").is_dir():
        sys.exit(f"{DATA} has no folder `carp`. Set SNOWROUTE_DATA to the benchmark data.")
    options = parse()
    trial = "" if options.scale == 1 else f"-trial-{options.scale:g}"
    path = options.results or ROOT / "out" / "benchmarks" / f"routing{trial}.jsonl"
    if options.report:
        report(path, trial=bool(trial))
        return 0
    chosen, done = [run for run in schedule() if is_chosen(run, options)], results.load(path)
    left = [run for run in chosen if options.redo or run not in done]
    minutes = sum(run.seconds * run.threads for run in left) * options.scale / 60 / options.jobs
    print(f"{len(left)} of {len(chosen)} runs to do: {minutes:.0f} minutes of search.", flush=True)
    if options.list:
        print(*left, sep="\n")
        return 0
    for run in done.keys() & left:
        results.append(path, run, None)
    if not all(map(is_peer, left)):
        compile_kernels()
    valid = run_all(left, path, options.jobs, options.scale)
    if chosen == schedule():
        report(path, trial=bool(trial))
    return 0 if valid else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command, without --redo, does the runs that are left.")
