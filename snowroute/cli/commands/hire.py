"""`snowroute hire`: how many trucks to contract for a season."""

from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli import searching, studying
from snowroute.cli.console import JsonFlag, print_json, reporting, stdout
from snowroute.cli.tables import print_table
from snowroute.common.phrases import counted

_COSTS = ("Retainers", "Own trucks", "Contracted", "Shortfall", "Total")


def hire(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario with a season.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the storms' plans.")],
    overrides: searching.Overrides = None,
    seconds: searching.Seconds = None,
    generations: searching.Generations = None,
    seed: searching.Seed = 0,
    seeds: studying.Seeds = 3,
    threads: searching.Threads = None,
    scheduler: studying.Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Plan each kind of storm in a season, and find how many trucks are worth contracting."""
    with reporting(as_json):
        from snowroute.studies.comparison import RunOptions
        from snowroute.studies.hiring import plan_hiring

        options = RunOptions(seconds, generations, seed, seeds, threads, scheduler)
        hiring = plan_hiring(scenario, overrides or (), options, out)
        best = hiring.best
        if as_json:
            print_json(
                {
                    "contracted": best.contracted,
                    "cost": best.total,
                    "storms": [need._asdict() for need in hiring.needs],
                    "contracts": [contract._asdict() for contract in hiring.contracts],
                }
            )
            return
        print_table(
            ["Storm", ">In a season", ">Trucks needed", ">Hours each"],
            ([name, f"{n:g}", f"{trucks}", f"{h:.1f}"] for name, n, trucks, h in hiring.needs),
        )
        print_table(
            [">Contracts", *(f">{cost}" for cost in _COSTS), ">Storms short"],
            (
                [f"{trucks}", *(f"{cost:,.0f}" for cost in costs), f"{short:g}"]
                for trucks, *costs, short in hiring.contracts
            ),
        )
        trucks = counted(best.contracted, "truck") if best.contracted else "no trucks"
        stdout.print(f"Contract {trucks}, for an expected {best.total:,.0f} a season.")
        stdout.print(
            f"The costs and the storms' plans are in {out / 'comparison.html'}", soft_wrap=True
        )
