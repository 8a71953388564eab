"""`snowroute plan`: from a scenario to checked routes on a map."""

from pathlib import Path
from typing import Annotated

import typer

from snowroute.cli import searching
from snowroute.cli.console import JsonFlag, reporting
from snowroute.cli.summary import print_saved


def plan(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the plan.")],
    seconds: searching.Seconds = None,
    generations: searching.Generations = None,
    seed: searching.Seed = 0,
    threads: searching.Threads = None,
    overrides: searching.Overrides = None,
    as_json: JsonFlag = False,
) -> None:
    """Plan routes that serve every required road, check them, and draw them on a map."""
    with reporting(as_json):
        from snowroute.planner import plan_scenario, search_settings
        from snowroute.scenario import load_scenario

        loaded = load_scenario(scenario, overrides or ())
        settings = search_settings(loaded, seconds, generations, seed, threads)
        with searching.progress_bar(in_minutes=True) as watch:
            result = plan_scenario(loaded, settings, out, watch)
        print_saved(result, out, as_json)
