"""`snowroute check`: read a saved plan's legs against the source roads."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stderr, stdout
from snowroute.common.phrases import counted
from snowroute.errors import CheckError

if TYPE_CHECKING:
    from snowroute.check import Verdict

_SHOWN_OF_A_RULE = 8


def check(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A plan's folder.")],
    as_json: JsonFlag = False,
) -> None:
    """Check that a saved plan can be driven, keeps every rule and serves every pass once."""
    with reporting(as_json):
        from snowroute.check import check_folder

        verdict = check_folder(folder)
        for note in verdict.notes:
            stderr.print(f"Warning: {note}", style="yellow")
        if as_json:
            print_json(_as_object(verdict))
        else:
            _print_verdict(folder, verdict)
    if not verdict.ok:
        raise typer.Exit(CheckError.exit_status)


def _as_object(verdict: "Verdict") -> dict[str, Any]:
    return {"ok": verdict.ok, **asdict(verdict)}


def _print_verdict(folder: Path, verdict: "Verdict") -> None:
    by_rule = defaultdict(list)
    for fault in verdict.faults:
        by_rule[fault.rule].append(fault)
    for rule, faults in by_rule.items():
        stdout.print(f"{rule} ({len(faults):,})", style="bold red")
        for fault in faults[:_SHOWN_OF_A_RULE]:
            stdout.print(f"  {fault}", soft_wrap=True)
        if (more := len(faults) - _SHOWN_OF_A_RULE) > 0:
            stdout.print(f"  and {more:,} more; --json lists them all.", style="dim")
    read = f"{counted(verdict.routes, 'route')} and {counted(verdict.legs, 'leg')}"
    result = (
        "passes: no faults" if verdict.ok else f"fails: {counted(len(verdict.faults), 'fault')}"
    )
    stdout.print(
        f"{folder} {result} in {read}, read against the {verdict.against} roads.",
        style="green" if verdict.ok else "red",
        soft_wrap=True,
    )
