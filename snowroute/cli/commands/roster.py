"""`snowroute roster`: the trucks and their timetables for a long storm."""

from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stdout
from snowroute.cli.studying import PlanArgument
from snowroute.cli.tables import print_table
from snowroute.errors import InputError


def roster(
    plan: PlanArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the roster.")],
    hours: Annotated[float, typer.Option(help="For how long routes keep leaving.")],
    every: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CLASS=MIN",
            help="A class's interval; by default its cycle, its deadline or the route limit. "
            "May be repeated.",
        ),
    ] = None,
    service: Annotated[
        float, typer.Option(metavar="MIN", help="A gap after each run, besides the reload.")
    ] = 0,
    shift: Annotated[
        float, typer.Option(metavar="MIN", help="Let a run leave this much earlier or later.")
    ] = 0,
    moves: Annotated[bool, typer.Option("--moves", help="Let trucks move between depots.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Repeat a plan's routes through a long storm, with the fewest trucks."""
    with reporting(as_json):
        from snowroute.files.outputs import check_destination, output_folder
        from snowroute.plans.store import load_plan
        from snowroute.studies.roster import RosterOptions, build_roster, write_roster
        from snowroute.studies.roster.results import BOUND_IS_FOR

        options = RosterOptions(hours, dict(map(_interval, every or ())), service, shift, moves)
        check_destination(out, "roster")
        result = build_roster(load_plan(plan), options)
        with output_folder(out, "roster") as staging:
            write_roster(result, staging)
        chosen = result.chosen
        if as_json:
            savings = [saving._asdict() for saving in result.savings]
            terms = {"runs": result.runs, "every": result.intervals, "savings": savings}
            terms["lower_bound_for"] = "these routes"
            print_json(chosen._asdict() | terms)
            return
        print_table(
            ["Terms", ">Trucks", ">Lower bound"],
            ([each.label, f"{each.trucks}", f"{each.lower_bound}"] for each in result.savings),
        )
        stdout.print(f"Trucks on the roster: {chosen.trucks}, for {result.runs:,} runs.")
        stdout.print(BOUND_IS_FOR)
        stdout.print(f"Open {out / 'roster.html'}", soft_wrap=True)


def _interval(text: str) -> tuple[str, float]:
    name, equals, minutes = text.rpartition("=")
    if not (equals and minutes.strip().replace(".", "", 1).isdecimal()):
        raise InputError(f"--every {text}: write CLASS=MINUTES, such as main=60.")
    return name.strip(), float(minutes)
