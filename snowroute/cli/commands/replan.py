"""`snowroute replan`: the rest of a storm, from where the trucks are."""

from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli import searching
from snowroute.cli.console import JsonFlag, print_json, reporting, stdout
from snowroute.cli.summary import print_summary


def replan(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="The folder of the plan in use.")],
    at: Annotated[str, typer.Option(metavar="HH:MM", help="When the new routes take over.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the new plan.")],
    fixes: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The trucks' GPS fixes; else the plan's clock counts."),
    ] = None,
    truck_out: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROUTE",
            help="A route whose truck has failed; with cycles, also 'truck 3'. May be repeated.",
        ),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Of the fixes' local times, such as America/Chicago."),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(help="How long to search; 10 by default.")
    ] = None,
    generations: searching.Generations = None,
    seed: searching.Seed = 0,
    threads: searching.Threads = None,
    overrides: searching.Overrides = None,
    as_json: JsonFlag = False,
) -> None:
    """Share out the rest of a storm among the trucks that remain, from where they are."""
    with reporting(as_json):
        from snowroute.midstorm.job import ReplanJob

        job = ReplanJob(plan, at, truck_out or (), overrides or ())
        with searching.progress_bar(in_minutes=True) as watch:
            effort = job.effort(seconds, generations, seed, threads, watch)
            result = job.run(effort, fixes, timezone, out)
        if as_json:
            print_json(result.summary)
        else:
            print_summary(result)
            stdout.print(f"Checked and saved. Open {out / 'map.html'}", soft_wrap=True)
