"""`snowroute risk`: the chance that a plan's routes keep their limits."""

from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli.console import JsonFlag, print_json, reporting, stdout
from snowroute.cli.studying import PlanArgument
from snowroute.cli.tables import print_table


def risk(
    plan: PlanArgument,
    spread: Annotated[
        float | None, typer.Option(help="How much speeds vary; the scenario's, or 0.15.")
    ] = None,
    correlation: Annotated[
        float | None, typer.Option(help="Between roads in one storm; the scenario's, or 0.7.")
    ] = None,
    draws: Annotated[int, typer.Option(help="How many storms to draw.")] = 2_000,
    seed: Annotated[int, typer.Option(help="Another seed gives other storms.")] = 0,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the table as CSV, or the page to a .html."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Drive a plan's routes at random speeds, and give each one's chance of keeping its limits."""
    with reporting(as_json):
        from snowroute.plans.store import load_plan
        from snowroute.studies.risk import assess_risk, write_risk

        loaded = load_plan(plan)
        found = assess_risk(loaded, spread=spread, correlation=correlation, draws=draws, seed=seed)
        terms = {"spread": found.risk.spread, "correlation": found.risk.correlation, "draws": draws}
        page = write_risk(loaded, found, plan, out)
        if as_json:
            routes = [route._asdict() for route in found.routes]
            print_json(
                {"chance": found.chance, **terms, "routes": routes, "page": page and str(page)}
            )
            return
        print_table(
            ["Route", ">Planned (min)", ">Median (min)", ">9 in 10 within (min)", ">On time"],
            (
                [name, *(f"{each:,.1f}" for each in minutes), f"{chance:.0%}"]
                for name, *minutes, chance in found.routes
            ),
        )
        stated = ", ".join(f"{name} {value:g}" for name, value in terms.items())
        stdout.print(f"All routes keep their limits in {found.chance:.0%} of storms ({stated}).")
        if page:
            stdout.print(f"Wrote {page}", soft_wrap=True)
