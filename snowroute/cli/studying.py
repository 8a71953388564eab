"""The options and the tables of the commands that study plans."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer
from rich import box
from rich.table import Column, Table

from snowroute.cli.console import out

PlanFolder = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan's folder.")]
Seeds = Annotated[int, typer.Option(help="How many seeds to try, which shows the search's noise.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, instead of this machine."),
]


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """The first column holds names, and the others figures."""
    figures = (Column(heading.replace(" (", "\n("), justify="right") for heading in headings[1:])
    table = Table(
        Column(headings[0], overflow="fold"),
        *figures,
        box=box.SIMPLE_HEAD,
        padding=0,
        show_edge=False,
    )
    for row in rows:
        table.add_row(*row)
    out.print(table)
