"""The command line: arguments in, progress and messages out.

Start at `commands.plan`. `console` turns the log and errors into messages and exit statuses.
"""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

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

_COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Read the roads": [inspect, init],
    "Plan and hand out": [plan, edit, check, export],
    "Weigh the choices": [compare, risk, hire, roster],
    "Run the storm": [track, replan],
    "Transit and benchmarks": [fleet, carp],
}


class _PlainFlags:
    """Typer's help shows a flag as taking a `<bool>`, unless it has a metavar of its own."""

    def get_params(self, ctx: Any) -> list[Any]:
        params = super().get_params(ctx)  # type: ignore[misc]
        for param in params:
            if getattr(param, "is_flag", False):
                param.metavar = " "
        return params


class _Command(_PlainFlags, TyperCommand):
    pass


class _Group(_PlainFlags, TyperGroup):
    pass


app = typer.Typer(
    cls=_Group,
    help="Plan plow and salt routes, and size transit fleets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for task, commands in _COMMANDS.items():
    for command in commands:
        app.command(cls=_Command, rich_help_panel=task)(command)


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
