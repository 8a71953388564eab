"""The command line: arguments in, progress and messages out."""

import typer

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


def main() -> None:
    app(prog_name="snowroute")
