"""The part of a plan that is being handed out, with what every format needs to know about it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property

from snowroute.errors import InputError, did_you_mean
from snowroute.plans.ends import end_depots
from snowroute.plans.layers import still_to_drive
from snowroute.plans.plan import Plan
from snowroute.plans.roster import at_first_runs
from snowroute.reports.colours import route_colours
from snowroute.reports.directions import Direction, directions
from snowroute.reports.wording import Wording, plan_title, route_title


@dataclass(frozen=True)
class Handout:
    """The routes to export: a whole plan's, one depot's or a single one. `select` makes it."""

    plan: Plan  # with the chosen routes only
    colours: dict[int, str]  # by route number, as on the whole plan's map
    part: str = ""  # "Depot north" or "Route 3", unless it is the whole plan
    paper: str = "letter"  # "letter" or "a4"

    @cached_property
    def words(self) -> Wording:
        """Puts figures into words, in the plan's units."""
        return Wording(self.plan.scenario)

    @cached_property
    def directions(self) -> dict[int, list[Direction]]:
        """Each route's turn-by-turn directions, by route number."""
        return directions(self.plan)

    @property
    def title(self) -> str:
        """The whole plan's title."""
        return plan_title(self.plan)

    def file_name(self, stem: str, suffix: str) -> str:
        """The name of one of its files. A part's differs from the whole plan's, to keep both."""
        return f"{stem}-{_slug(self.part)}{suffix}" if self.part else f"{stem}{suffix}"

    def route_file_name(self, route: int, suffix: str) -> str:
        """The name of the file for the route with this number, such as "route-03.gpx".

        Names may differ only in what a file name cannot hold, so a route whose name is no plain
        number has its number added.
        """
        name = self.plan.routes.set_index("route").at[route, "name"]
        if re.fullmatch("[1-9][0-9]*", name):
            return f"route-{name:0>2}{suffix}"
        return f"{_slug(route_title(name))}_{route}{suffix}"


def select(
    plan: Plan, *, depot: str | None = None, route: str | None = None, paper: str | None = None
) -> Handout:
    """The whole plan, or only the routes from one depot, or the route of one name."""
    colours = route_colours(plan.legs, plan.roads)
    plan = at_first_runs(still_to_drive(plan))
    routes, part = plan.routes, ""
    if depot is not None:
        depot = _one_of(
            depot, routes["depot"].unique().tolist(), "No route starts at a depot called"
        )
        routes, part = routes[routes["depot"] == depot], f"Depot {depot}"
    if route is not None:
        route = _one_of(route, routes["name"].tolist(), f"{part or 'The plan'} has no route")
        routes, part = routes[routes["name"] == route], route_title(route)
    if part:
        legs = plan.legs[plan.legs["route"].isin(routes["route"])]
        ends = routes["route"].map(end_depots(plan))
        sites = plan.depots[plan.depots["name"].isin({*routes["depot"], *legs["site"], *ends})]
        plan = replace(plan, routes=routes, legs=legs, depots=sites, unserved=plan.unserved[:0])
    return Handout(
        plan, colours, part, paper or ("letter" if plan.scenario.units == "us" else "a4")
    )


def _one_of(typed: str, names: list[str], complaint: str) -> str:
    def plain(name: str) -> str:
        return name.casefold().replace("_", " ").strip().removeprefix("route").strip().lstrip("0")

    matches = [typed] if typed in names else [name for name in names if plain(name) == plain(typed)]
    if len(matches) != 1:
        raise InputError(f"{complaint} '{typed}'.{did_you_mean(typed, names)}")
    return matches[0]


def _slug(name: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.sub(r"[\W_]+", "-", letters.lower())[:60].strip("-")
