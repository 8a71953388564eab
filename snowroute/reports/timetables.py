"""The roster of a plan with cycles, as the map, the book and the exports show it."""

from typing import Any, NamedTuple

import pandas as pd

from snowroute.plans.plan import Plan
from snowroute.plans.replanned import replanning_of
from snowroute.plans.roster import departures
from snowroute.reports.wording import Wording, duration, route_title


class TimetableLine(NamedTuple):
    """One run in a truck's timetable, in words."""

    route: int  # its number
    title: str
    run: str  # such as "2 of 6"
    leave: str
    back: str
    then: str  # what the truck does until its next run


class TruckTimetable(NamedTuple):
    """One truck's runs through the storm."""

    title: str  # such as "Truck 3"
    base: str  # its depot, and its type if there are several
    lines: list[TimetableLine]


def timetables(plan: Plan) -> list[TruckTimetable]:
    """The whole timetable of each truck that runs one of the plan's routes, which may be a part."""
    if plan.roster is None:
        return []
    roster, words = plan.roster, Wording(plan.scenario)
    runs = roster.groupby("route")["run"].max()
    salting = set(plan.routes["route"][plan.routes["salt"] > 0])
    concerned = roster["truck"][roster["route"].isin(plan.routes["route"])]
    found, record = [], replanning_of(plan)
    for truck, own in roster[roster["truck"].isin(concerned)].groupby("truck"):
        pauses = own["depart_min"].shift(-1) - own["return_min"]
        lines = [
            TimetableLine(
                row.route,
                route_title(row.route_name),
                f"{row.run} of {runs[row.route]}",
                words.clock(row.depart_min),
                words.clock(row.return_min),
                _then(pause, row.route in salting),
            )
            for row, pause in zip(own.itertuples(), pauses, strict=True)
        ]
        if record and truck in record.trucks_out:
            lines[-1] = lines[-1]._replace(then="Out of service")
        kind = f", {own['type'].iloc[0]}" if plan.scenario.trucks else ""
        found.append(TruckTimetable(f"Truck {truck}", f"{own['depot'].iloc[0]}{kind}", lines))
    return found


def storm_data(plan: Plan) -> dict[str, Any] | None:
    """What `static/map/storm.js` needs, in seconds; None for a plan without cycles."""
    scenario = plan.scenario
    if not scenario.storm_minutes or plan.roster is None:
        return None
    back = plan.roster.groupby(["route", "depart_min"])["return_min"].min()
    return {
        "end": scenario.storm_minutes * 60,
        "cycles": [(kind.cycle_minutes or 0) * 60 for kind in scenario.classes.values()],
        "deadlines": [(kind.deadline_minutes or 0) * 60 for kind in scenario.classes.values()],
        "lags": {route: [s - own[0] for s in own] for route, own in departures(plan).items()},
        "stops": {route: [round(60 * m) for m in own] for route, own in back.groupby("route")},
    }


def _then(pause: float, reloads: bool) -> str:
    if pd.isna(pause):
        return "Done"
    if pause < 0.5:
        return "Straight on"
    return f"{'Reload; ' if reloads else ''}{duration(pause)} at the depot"
