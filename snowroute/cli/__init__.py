"""The command line: arguments in, progress and messages out.

Start at `commands.plan`. `console` turns the log and errors into messages and exit statuses.
"""

from typing import Annotated

import typer

from snowroute import __version__
from snowroute.cli.commands.carp import carp
from snowroute.cli.commands.check import check
from snowroute.cli.commands.compare import compare
from snowroute.cli.commands.edit import edit
from snowroute.cli.commands.export import export
from snowroute.cli.commands.fleet import fleet
from snowroute.cli.commands.hire import hire
from snowroute.cli.commands.init import init
from snowroute.cli.commands.inspect import inspect
from snowroute.cli.commands.plan import plan
from snowroute.cli.commands.replan import replan
from snowroute.cli.commands.risk import risk
from snowroute.cli.commands.roster import roster
from snowroute.cli.commands.track import track

app = typer.Typer(
    help="Plan plow and salt routes, and size transit fleets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(plan)
app.command()(edit)
app.command()(check)
app.command()(inspect)
app.command()(init)
app.command()(export)
app.command()(compare)
app.command()(risk)
app.command()(hire)
app.command()(roster)
app.command()(track)
app.command()(replan)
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
    """Run the command line. This is what the `snowroute` program calls."""
    app(prog_name="snowroute")
