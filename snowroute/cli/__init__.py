"""The command line: arguments in, progress and messages out."""

import typer

from snowroute.cli.carp import carp
from snowroute.cli.check import check
from snowroute.cli.export import export
from snowroute.cli.fleet import fleet
from snowroute.cli.init import init
from snowroute.cli.inspect import inspect
from snowroute.cli.plan import plan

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
app.command()(fleet)
app.command()(carp)


def main() -> None:
    app(prog_name="snowroute")
