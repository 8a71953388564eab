"""The command line: arguments in, progress and messages out."""

from typing import Annotated

import typer

from snowroute import __version__
from snowroute.cli.carp import carp
from snowroute.cli.check import check
from snowroute.cli.compare import compare
from snowroute.cli.export import export
from snowroute.cli.fleet import fleet
from snowroute.cli.hire import hire
from snowroute.cli.init import init
from snowroute.cli.inspect import inspect
from snowroute.cli.plan import plan
from snowroute.cli.risk import risk
from snowroute.cli.roster import roster

app = typer.Typer(
    help="Plan plow and salt routes, and size transit fleets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(plan)
app.command()(check)
app.command()(inspect)
app.command()(init)
app.command()(export)
app.command()(compare)
app.command()(risk)
app.command()(hire)
app.command()(roster)
app.command()(fleet)
app.command()(carp)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"snowroute {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """The options that stand before a command."""


def main() -> None:
    app(prog_name="snowroute")
