"""`roster.html`, `roster.xlsx` and `roster.csv`: each truck's timetable through a storm."""

import math
from pathlib import Path

import pandas as pd

from snowroute.files.tables import write_csv
from snowroute.reports.colours import route_colours, text_colour_on
from snowroute.reports.page import write_page
from snowroute.reports.wording import Wording, plan_title, route_tags, route_title
from snowroute.reports.workbook import write_workbook
from snowroute.studies.roster.results import BOUND_IS_FOR, Duty, Roster

_MOST_TICKS = 12


def write_roster(roster: Roster, folder: Path) -> None:
    """Write the roster's page, workbook and CSV into `folder`."""
    plan, words = roster.plan, Wording(roster.plan.scenario)
    colours = route_colours(plan.legs, plan.roads)
    hours = math.ceil(max(duty.end for duty in roster.duties) / 3600)
    write_page(
        folder / "roster.html",
        "templates/roster.html",
        title=plan_title(plan),
        kind="Storm roster",
        units=words.units,
        credit=plan.credit,
        roster=roster,
        bound_is_for=BOUND_IS_FOR,
        hours=hours,
        ticks=range(0, hours, math.ceil(hours / _MOST_TICKS)),
        colours={route.name: colours[route.route] for route in plan.routes.itertuples()},
        tags=route_tags(plan.routes["name"].tolist()),
        text_colour_on=text_colour_on,
        clock=words.clock,
        describe=_describe,
    )
    timetable = pd.DataFrame(
        {
            "truck": duty.truck,
            "type": duty.truck_type,
            "action": duty.action,
            "route": duty.route,
            "run": duty.run or "",
            "from": duty.origin,
            "start": words.clock(duty.start / 60),
            "to": duty.destination,
            "end": words.clock(duty.end / 60),
            "start_min": round(duty.start / 60, 2),
            "end_min": round(duty.end / 60, 2),
            "shift_min": round(duty.shift / 60, 2),
        }
        for duty in roster.duties
    )
    write_csv(folder / "roster.csv", timetable.columns, timetable.itertuples(index=False))
    savings = pd.DataFrame(
        [(saving.label, saving.trucks, saving.lower_bound) for saving in roster.savings],
        columns=["terms", "trucks", "lower_bound"],
    )
    write_workbook(
        folder / "roster.xlsx",
        {"Timetable": timetable, "Savings": savings},
        title=plan_title(plan),
        footer=f"Units: {words.units} · {plan.credit}",
        formats=dict.fromkeys(("start_min", "end_min", "shift_min"), "0.0"),
    )


def _describe(duty: Duty) -> str:
    if duty.action == "move":
        return f"Move from {duty.origin} to {duty.destination}"
    if duty.action != "route":
        return f"{'Reload' if duty.action == 'reload' else 'Service gap'} at {duty.origin}"
    moved = f", {abs(duty.shift) / 60:.1f} min {'late' if duty.shift > 0 else 'early'}"
    return f"{route_title(duty.route)} from {duty.origin}, run {duty.run}{moved * bool(duty.shift)}"
