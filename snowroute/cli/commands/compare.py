"""`snowroute compare`: several scenarios, or a sweep, against a baseline."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from snowroute.cli import searching, studying
from snowroute.cli.console import JsonFlag, print_json, reporting, stderr, stdout
from snowroute.cli.tables import print_table
from snowroute.errors import CheckError

if TYPE_CHECKING:
    from snowroute.studies.comparison.table import Comparison

_IN_THE_TERMINAL = ("trucks", "truck_hours", "deadhead_distance", "clear_minutes", "cost")


def compare(
    scenarios: Annotated[
        list[Path],
        typer.Argument(metavar="SCENARIO", help="Scenario files; the first is the baseline."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the comparison.")],
    sweeps: Annotated[
        list[str] | None,
        typer.Option(
            "--sweep",
            metavar="KEY=A,B,C",
            help="Try each value, or a range such as max_trucks=8..12. May be repeated.",
        ),
    ] = None,
    overrides: searching.Overrides = None,
    seconds: searching.Seconds = None,
    generations: searching.Generations = None,
    seed: searching.Seed = 0,
    seeds: studying.Seeds = 3,
    threads: searching.Threads = None,
    scheduler: studying.Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Plan several scenarios, or a sweep over keys, and compare them on one page."""
    with reporting(as_json):
        from snowroute.studies import comparison
        from snowroute.studies.comparison.variants import load_variants

        options = comparison.RunOptions(seconds, generations, seed, seeds, threads, scheduler)
        variants = load_variants(scenarios, overrides or (), sweeps or (), seeds)
        study, page = comparison.compare(variants, options, out), out / "comparison.html"
        _print_remarks(study.comparison)
        if as_json:
            print_json({"scenarios": study.summaries(), "page": str(page)})
        else:
            _print_table(study.comparison)
            stdout.print(f"Open {page}", soft_wrap=True)
        if any(record.faulty for result in study.results for _, record in result.runs):
            stderr.print("Error: a plan failed its check and was left out. Please report this.")
            raise typer.Exit(CheckError.exit_status)


def _print_table(comparison: "Comparison") -> None:
    measures = [measure for measure in comparison.in_use() if measure.key in _IN_THE_TERMINAL]
    lines = []
    for row in comparison.rows:
        cells = [
            f"{measure.text(figure.value)}\n{measure.change_text(figure)}".strip()
            if (figure := row.figures.get(measure.key))
            else "-"
            for measure in measures
        ]
        lines.append([row.name, *cells])
    print_table(["Scenario", *(f">{measure.heading}" for measure in measures)], lines)
    if comparison.seeds > 1:
        stdout.print(f"The best of {comparison.seeds} seeds. A difference marked ~ may be noise.")
    elif any("~" in cell for _, *cells in lines for cell in cells):
        stdout.print("One seed. A difference marked ~ may be noise, which --seeds 3 measures.")


def _print_remarks(comparison: "Comparison") -> None:
    for row in comparison.rows:
        for remark in filter(None, [row.reason, *row.flags]):
            stderr.print(f"{row.name}: {remark}", style="yellow")
    for note in comparison.notes():
        stderr.print(f"Note: {note}")
