"""`snowroute track`: what the trucks did, from their GPS fixes."""

from pathlib import Path
from typing import Annotated, Any

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stderr, stdout
from snowroute.cli.tables import print_figures


def track(
    scenario: Annotated[
        Path, typer.Argument(help="A scenario file, or a plan's folder to compare its routes too.")
    ],
    fixes: Annotated[
        Path,
        typer.Argument(
            help="A table of truck, time, latitude and longitude; a GPX file; or a folder of them."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the result.")],
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Of local times, such as America/Chicago."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="When the storm began, such as '2026-01-10 16:00'. Earlier fixes are left out.",
        ),
    ] = None,
    end: Annotated[
        str | None, typer.Option(metavar="TIME", help="Later fixes are left out.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Match trucks' GPS fixes to the roads: what was served and when, and at what speeds."""
    with reporting(as_json):
        from snowroute.tracking.job import track_trucks

        with stderr.status("Matching"):
            result = track_trucks(scenario, fixes, out, timezone=timezone, start=start, end=end)
        if as_json:
            print_json(result.summary)
            return
        print_figures(_figures(result.summary))
        for note in result.summary["notes"]:
            stdout.print(f"Note: {note}")
        stdout.print(f"Saved. Open {out / 'map.html'}", soft_wrap=True)


def _figures(summary: dict[str, Any]) -> list[tuple[str, str, str]]:
    def distance(key: str) -> str:
        return f"{summary[key]:,.1f} {summary['distance_unit']}"

    start, end = (summary[key][:16].replace("T", " ") for key in ("start", "end"))
    left_out = f"; {summary['repeated_rows']:,} repeats left out" * bool(summary["repeated_rows"])
    moving = f"of {summary['moving_fixes']:,} moving; {summary['unplaced_fixes']:,} not placed"
    rows = [
        ("Trucks", f"{summary['trucks']:,}", f"{start} to {end}, {summary['time_zone']}"),
        ("Fixes", f"{summary['fixes']:,}", f"noise of {summary['noise_metres']:g} m{left_out}"),
        ("Matched", f"{summary['matched_share']:.1%}", moving),
        ("Driven", distance("distance"), ""),
        ("Not reached", distance("unreached_distance"), f"of {distance('required_distance')}"),
        ("Late", distance("late_distance"), "against deadlines and cycles"),
    ]
    if summary["spread"] is not None:
        rows.append(("Spread", f"{summary['spread']:g}", "of the roads' speeds, for [risk]"))
    return rows
