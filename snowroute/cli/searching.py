"""The options and the progress bar of the commands that search."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from snowroute.cli.console import stderr
from snowroute.common.phrases import counted

if TYPE_CHECKING:
    from snowroute.routing.evaluation.evaluator import Solution
    from snowroute.routing.solve import Watcher

Seconds = Annotated[
    float | None, typer.Option(help="How long to search; 60 unless the scenario says otherwise.")
]
Generations = Annotated[
    int | None,
    typer.Option(help="Search by work instead of time, so that a seed always gives the same plan."),
]
Seed = Annotated[int, typer.Option(help="Another seed gives another search.")]
Threads = Annotated[int | None, typer.Option(help="How many cores to use; all by default.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a scenario key, as in classes.city.service_speed=15. May be repeated.",
    ),
]


@contextmanager
def progress_bar(*, in_minutes: bool) -> Iterator["Watcher"]:
    """A bar with the best plan so far. Where there is no terminal, a line for each quarter."""
    columns = (TextColumn("Searching"), BarColumn(), TimeElapsedColumn())
    best_column = TextColumn("{task.description}", markup=False)
    shown = 0

    with Progress(
        *columns, best_column, console=stderr, transient=True, disable=not stderr.is_terminal
    ) as bar:
        task = bar.add_task("", total=1, visible=False)

        def watch(progress: float, best: "Solution | None") -> None:
            nonlocal shown
            text = "no plan within the limits yet" if best else "no plan yet"
            if best and best.feasible:
                figure = (
                    f"{best.seconds / 60:,.0f} minutes" if in_minutes else f"cost {best.cost:,.0f}"
                )
                text = f"best so far: {counted(best.trucks, 'truck')}, {figure}"
            bar.update(task, completed=progress, description=text, visible=True)
            if not stderr.is_terminal and shown < int(4 * progress) < 4:
                shown = int(4 * progress)
                stderr.print(f"Searching, {progress:.0%} done; {text}")

        yield watch
