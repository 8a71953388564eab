"""The route or truck that `--truck-out` names."""

import re

from snowroute.common.phrases import listed
from snowroute.errors import InputError, did_you_mean
from snowroute.files.gis.features import as_code
from snowroute.plans.plan import Plan


def route_named(plan: Plan, typed: str) -> str:
    """The name of the route that a user means, by its name or else its number."""
    names = plan.routes["name"].tolist()
    wanted = as_code(typed.casefold().removeprefix("route").strip())
    numbered = plan.routes["name"][plan.routes["route"].map(as_code) == wanted].tolist()
    matches = [n for n in names if n == typed] or [
        n for n in names if as_code(n) in (as_code(typed), wanted)
    ]
    if not (matches or numbered):
        raise InputError(f"--truck-out: there is no route '{typed}'.{did_you_mean(typed, names)}")
    return (matches or numbered)[0]


def truck_named(plan: Plan, typed: str, minute: float) -> int:
    """A truck of the roster: "truck 3", or the one that is on a route at that minute.

    Between two runs of the route, it is the truck of the next; after the last, of that.
    """
    roster = plan.roster
    assert roster is not None
    number = re.fullmatch(r"truck[ _-]*([0-9]{1,9})", typed.strip().casefold())
    if number and typed not in plan.routes["name"].tolist():
        if int(number[1]) not in roster["truck"].tolist():
            raise InputError(f"--truck-out: the roster has no {typed}. See its roster.csv.")
        return int(number[1])
    runs = roster[roster["route_name"] == route_named(plan, typed)]
    left = runs[runs["return_min"] > minute]["depart_min"]
    span = (left.min(), max(left.min(), minute)) if len(left) else (runs["depart_min"].max(),) * 2
    trucks = runs["truck"][runs["depart_min"].between(*span)].unique().tolist()
    if len(trucks) > 1:
        raise InputError(
            f"--truck-out: route {typed} has the trucks {listed(map(str, trucks), 8)} at that "
            f'time. Name the one that has failed, as in --truck-out "truck {trucks[0]}".'
        )
    return trucks[0]
