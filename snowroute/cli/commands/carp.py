"""`snowroute carp`: a standard benchmark instance, on the search that plans a county."""

from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli import searching
from snowroute.cli.console import JsonFlag, print_json, reporting, stdout


def carp(
    instance: Annotated[
        Path,
        typer.Argument(
            metavar="INSTANCE",
            help="A file in the Valencia, the mixed or the time-dependent format.",
        ),
    ],
    seconds: Annotated[float, typer.Option(help="How long to search.")] = 60,
    generations: searching.Generations = None,
    seed: searching.Seed = 0,
    threads: searching.Threads = None,
    as_json: JsonFlag = False,
) -> None:
    """Solve an instance of the capacitated arc routing problem."""
    with reporting(as_json):
        from snowroute.routing.instances.reading import read_instance
        from snowroute.routing.solve import Settings

        settings = Settings(seconds, generations, seed, threads)
        with searching.progress_bar(in_minutes=False) as watch:
            answer = read_instance(instance).solve(settings, watch)
        if as_json:
            print_json(answer._asdict())
            return
        for number, route in enumerate(answer.routes, 1):
            services = " ".join(f"{start}-{end}" for _, start, end in route)
            stdout.print(f"Route {number}: {services}", soft_wrap=True)
        stdout.print(f"Cost {answer.cost:,}{', proven optimal' * answer.proven_optimal}")
