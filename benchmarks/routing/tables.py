"""The measured part of the benchmark page, as Markdown."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean

from benchmarks.measuring import markdown_table, rewrite
from benchmarks.routing import runs
from benchmarks.routing.instances import best_known
from benchmarks.routing.results import Measured, UnmeasuredError
from benchmarks.routing.runs import SOLVER_NAMES, STEADY, Run, family, usual

_STARVED = 0.9  # of a core for each thread, below which a run was slowed by other work


def write_tables(measured: Measured, page: Path) -> None:
    """Rewrite what stands between `<!-- NAME -->` and `<!-- /NAME -->` for each table."""
    for name, write in _TABLES.items():
        rewrite(page, name, write(measured))


def _or_why_not(text: Callable[[], str]) -> str:
    try:
        return text()
    except UnmeasuredError as error:
        return "no valid answer" if error.invalid else str(error)


def _quality(measured: Measured, run: Run) -> str:
    """An instance's gap, a steady county's deadhead, or a storm's trucks and total time."""

    def text() -> str:
        if run.case in best_known():
            return f"{measured.gap(run):.2%}"
        if run.case in STEADY:
            return f"{measured[run]['deadhead'] / 60:,.0f} min"
        return f"{measured[run]['trucks']} trucks, {measured[run]['total'] / 60:,.0f} min"

    return _or_why_not(text)


def _sets(measured: Measured) -> str:
    def row(name: str) -> list[str]:
        every = [usual(case) for case in family(name)]
        done = [run for run in every if run in measured.figures]
        seconds = " or ".join(f"{each:g}" for each in sorted({run.seconds for run in every}))

        def gaps(summary: Callable[[list[float]], float]) -> str:
            return _or_why_not(lambda: f"{summary([measured.gap(run) for run in done]):.2%}")

        return [name, f"{len(done)} of {len(every)}", seconds, *map(gaps, (mean, min, max))]

    headings = ["Set", "Instances run", "Seconds", "Mean gap", "Best", "Worst"]
    tried = [
        name for name in runs.SECONDS if measured.figures.keys() & set(map(usual, family(name)))
    ]
    table = markdown_table(headings, map(row, tried))
    done = {run: each for run, each in measured.figures.items() if "search_seconds" in each}
    starved = sum(each["cpu_seconds"] < _STARVED * each["search_seconds"] for each in done.values())
    note = f"{starved} of {len(done)} runs had under {_STARVED:.0%} of a core."
    return f"{table}\n\n{note}" if starved else table


def _storms(measured: Measured) -> str:
    rows = [
        [f"`{case}`, {seconds} s"]
        + [_quality(measured, usual(case, seed=seed)) for seed in runs.FIVE_SEEDS]
        for case, seconds in runs.STORMS.items()
    ]
    return markdown_table(["Case", *(f"Seed {seed}" for seed in runs.FIVE_SEEDS)], rows)


def _parts(measured: Measured) -> str:
    def spread(case: str, solver: str) -> str:
        each = [runs.for_parts(case, solver, seed) for seed in runs.FIVE_SEEDS]
        if case in STEADY:
            figures, form = [measured[run]["deadhead"] / 60 for run in each], "{:.0f}"
        else:
            figures, form = [measured.gap(run) for run in each], "{:.2%}"
        return f"{form} ({form} to {form})".format(mean(figures), min(figures), max(figures))

    rows = [
        [f"`{case}`, {seconds} s"]
        + [_or_why_not(partial(spread, case, solver)) for solver in runs.PART_SOLVERS]
        for case, seconds in runs.PARTS.items()
    ]
    return markdown_table(["Case", *runs.PART_SOLVERS.values()], rows)


def _egl_large(measured: Measured) -> str:
    cases, solvers = family("egl-large"), ("snowroute", "pyvrp", "ortools")

    def mean_gap(solver: str) -> str:
        return f"**{mean(measured.gap(usual(case, solver)) for case in cases):.2%}**"

    rows = [
        [case, f"{best_known()[case].best:,.0f}"]
        + [_quality(measured, usual(case, solver)) for solver in solvers]
        for case in cases
    ]
    means = ["**Mean**", "", *(_or_why_not(partial(mean_gap, solver)) for solver in solvers)]
    return markdown_table(
        ["Instance", "Best known", *map(SOLVER_NAMES.__getitem__, solvers)], [*rows, means]
    )


def _counties(measured: Measured) -> str:
    seeds: dict[tuple[str, float], dict[str, list[str]]] = {}
    for run in runs.schedule():
        long = run.seconds >= usual(run.case).seconds
        if run.case in STEADY and run.solver in SOLVER_NAMES and long:
            by_case = seeds.setdefault((run.solver, run.seconds), {case: [] for case in STEADY})
            by_case[run.case].append(_quality(measured, run).removesuffix(" min"))
    rows = [
        [SOLVER_NAMES[solver], f"{seconds:g}", *(" / ".join(each) for each in by_case.values())]
        for name in SOLVER_NAMES
        for (solver, seconds), by_case in sorted(seeds.items())
        if solver == name
    ]
    return markdown_table(["Solver", "Seconds", *(f"`{case}`" for case in STEADY)], rows)


def _figures_table(
    measured: Measured, heading: str, every: list[Run], forms: dict[str, str]
) -> str:
    """A row for each run: its case under `heading`, and its figures in these formats."""

    def cell(run: Run, form: str) -> str:
        return _or_why_not(lambda: form.format(**measured[run]))

    rows = [[f"`{run.case}`", *(cell(run, form) for form in forms.values())] for run in every]
    return markdown_table([heading, *forms], rows)


def _bounds(measured: Measured) -> str:
    forms = {
        "Trucks": "{trucks}",
        "`lower_bound_trucks`": "{lower_bound_trucks}",
        "`gap`": "{gap:.1%}",
        "`fleet_gap`": "{fleet_gap:.1%}",
    }
    return _figures_table(measured, "Case", [usual(case) for case in runs.BOUNDED], forms)


def _scale(measured: Measured) -> str:
    forms = {
        "Trucks": "{trucks}",
        "Deadhead, of the distance served": "{deadhead_share:.1%}",
        "In all": "{command_seconds:.0f} s",
        "Outside the search": "{outside_seconds:.0f} s",
        "Peak memory": "{peak_gigabytes:.1f} GB",
    }
    every = [*map(runs.generated, runs.GENERATED), runs.ONONDAGA]
    return _figures_table(measured, "Network", every, forms)


def _yu(measured: Measured) -> str:
    rows = [
        [f"`{case}`, {usual(case).seconds:g} s"]
        + [_quality(measured, usual(case, solver)) for solver in ("snowroute", "yu")]
        for case in runs.YU
    ]
    return markdown_table(["Case", "Default", "Yu's method"], rows)


_TABLES: dict[str, Callable[[Measured], str]] = {
    "sets": _sets,
    "storms": _storms,
    "bounds": _bounds,
    "egl-large": _egl_large,
    "counties": _counties,
    "scale": _scale,
    "parts": _parts,
    "yu": _yu,
}
