"""The command line: arguments in, progress and messages out."""

import typer

from snowroute.cli.check import check
from snowroute.cli.export import export
from snowroute.cli.fleet import fleet
from snowroute.cli.init import init
from snowroute.cli.inspect import inspect

app = typer.Typer(
    help="Plan plow and salt routes, and size transit fleets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(check)
app.command()(inspect)
app.command()(init)
app.command()(export)
app.command()(fleet)


@app.callback()
def _commands() -> None:
    pass


def main() -> None:
    app(prog_name="snowroute")
