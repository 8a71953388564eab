"""Planning in tests: on one thread, and by work rather than by the clock."""

import json
import re

from typer.testing import CliRunner

from snowroute.cli import app
from snowroute.planner import plan_scenario
from snowroute.routing.solve import Settings
from snowroute.scenario import load_scenario


def planned(path, *overrides, out=None, generations=2, threads=1, **settings):
    """The checked plan of a scenario file."""
    settings = Settings(generations=generations, threads=threads, **settings)
    return plan_scenario(load_scenario(path, overrides), settings, out)


def run(*arguments):
    """A command's exit status and JSON."""
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout)


def score(plan):
    """What the plan's objective minimises, in order."""
    summary = plan.summary
    return {
        "time": [],
        "fleet": [summary["trucks"]],
        "clear": [figures["clear_minutes"] or 0 for figures in summary["classes"].values()],
        "cost": [],
    }[summary["objective"]] + [
        summary["cost" if summary["objective"] == "cost" else "total_minutes"]
    ]


def remedies(message):
    """For each remedy that an exit 3 offers, the `--set` options that follow it."""
    found = (
        re.findall(r"(\S+) from \S+ to (?:about )?(\d+)", part) for part in message.split("; or")
    )
    return [[f"{key}={value}" for key, value in changes] for changes in found if changes]
