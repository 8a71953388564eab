"""`snowroute edit`: the editor in the browser, or a table of edits without one."""

import gc
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stderr, stdout
from snowroute.cli.summary import print_saved
from snowroute.errors import InputError

# At Python's own 700, collecting garbage takes a seventh of the time to open a county.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def edit(
    target: Annotated[
        Path,
        typer.Argument(metavar="SCENARIO_OR_PLAN", help="A scenario file, or a plan's folder."),
    ],
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="The port; any free one by default.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the editor's address.")
    ] = False,
    edits: Annotated[
        Path | None,
        typer.Option("--apply", metavar="EDITS", help="Make this table's edits, with no browser."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the plan, with --apply.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Set up a scenario and change its routes on a map, or apply a table of edits to a plan."""
    with reporting(as_json):
        if (edits is None) != (out is None):
            raise InputError(
                "Give --apply and --out together. Without them, the editor opens in the browser "
                "and saves in the plan's own folder."
            )
        if edits is not None and out is not None:
            _apply(target, edits, out, as_json)
            return
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        from snowroute.editor.server import serve

        def announce(address: str) -> None:
            if as_json:
                print_json({"address": address})
            else:
                stdout.print(f"The editor is at {address}", soft_wrap=True)
                stdout.print("Leave this window open while you work. Ctrl-C ends the editor.")
            sys.stdout.flush()
            if not no_browser:  # some browsers return only when they are closed
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        serve(target, port or 0, announce)


def _apply(folder: Path, edits: Path, out: Path, as_json: bool) -> None:
    from snowroute.editor.plan_folder import PlanFolder
    from snowroute.plan_editing import edit_plan

    if PlanFolder(folder).has_unsaved_edits:
        stderr.print(
            f"Warning: {folder} has edits that were not saved in the editor. They are left out.",
            style="yellow",
        )
    destination = PlanFolder(out)
    destination.hold()
    try:
        plan = edit_plan(folder, edits, out)
    finally:
        destination.release()
    print_saved(plan, out, as_json)
