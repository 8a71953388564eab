"""Tables for the terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from snowroute.cli.console import stdout


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print rows of text under headings. A heading that starts with > stands over figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in headings:
        if heading.startswith(">"):
            table.add_column(heading[1:].replace(" (", "\n("), justify="right", overflow="fold")
        else:
            table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*row)
    stdout.print()
    stdout.print(table)


def print_figures(rows: Iterable[tuple[str, str, str]]) -> None:
    """Print headline figures. Each row is a label, its figure and a remark."""
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(style="bold", justify="right", no_wrap=True)
    table.add_column(style="dim")
    for row in rows:
        table.add_row(*row)
    stdout.print(table)
