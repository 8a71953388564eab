"""The options of the commands that study plans."""

from pathlib import Path
from typing import Annotated

import typer

PlanArgument = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan's folder.")]
Seeds = Annotated[int, typer.Option(help="How many seeds to try, which shows the search's noise.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, instead of this machine."),
]
