"""The chart of each solver's best cost against time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from benchmarks.routing.instances import best_known
from benchmarks.routing.results import Measured
from benchmarks.routing.runs import SOLVER_NAMES, STEADY, Run, family, long_pyvrp, usual

_COLOURS = dict(
    zip(SOLVER_NAMES, ("#0072b2", "#d55e00", "#e69f00", "#cc79a7", "#666666"), strict=True)
)


def write_chart(measured: Measured, path: Path) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    first, *others = figure.subplots(1, 1 + len(STEADY))
    first.set(title="egl-large, mean of ten", ylabel="Over the best known, %")
    for axes, case in zip(others, STEADY, strict=True):
        axes.set(title=case, ylabel="Deadhead minutes")
    for solver in SOLVER_NAMES:
        _draw(first, measured, [usual(case, solver) for case in family("egl-large")])
        for axes, case in zip(others, STEADY, strict=True):
            _draw(axes, measured, [long_pyvrp(case) if solver == "pyvrp" else usual(case, solver)])
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    for axes in figure.axes:
        axes.set(xscale="log", yscale="log", xlabel="Seconds")
        axes.set_xlim(left=1)
        for axis, ticks in ((axes.xaxis, (1, 3)), (axes.yaxis, (1, 1.5, 2, 3, 5, 7))):
            axis.set_major_locator(LogLocator(subs=ticks))
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=5, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def _draw(axes: Axes, measured: Measured, runs: list[Run]) -> None:
    """The mean of the runs, from when each of them has a valid answer."""
    if not all(measured.figures.get(run, {}).get("trace") for run in runs):
        return
    end = max(measured[run]["search_seconds"] for run in runs)
    times = np.geomspace(min(1, end / 10), end + 0.1, 300)
    curves = []
    for run in runs:
        figures = measured[run]
        found, deadhead = np.array(figures["trace"]).T
        best = np.append(np.nan, deadhead)[np.searchsorted(found, times, side="right")]
        if known := best_known().get(run.case):
            service = figures["total"] - figures["deadhead"]
            curves.append(100 * ((best + service) / known.best - 1))
        else:
            curves.append(best / 60)
    solver = runs[0].solver
    axes.plot(times, np.mean(curves, axis=0), color=_COLOURS[solver], label=SOLVER_NAMES[solver])
