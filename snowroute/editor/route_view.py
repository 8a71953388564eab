"""What the page for editing routes is told."""

from collections import Counter, defaultdict
from dataclasses import asdict, replace
from itertools import chain

import pandas as pd

from snowroute.common.phrases import listed
from snowroute.editor.jobs import Json
from snowroute.existing_routes.edits import Edit, EditResult, EditSession
from snowroute.existing_routes.edits.figures import RouteFigures
from snowroute.reports import colours
from snowroute.reports.directions import directions
from snowroute.reports.replanned import replanning_notes
from snowroute.reports.route_map import map_data, site_data, step_data
from snowroute.reports.wording import Wording, route_tags, route_title

_STREETS_NAMED = 2


class RouteView:
    """A picture of the session after its last edit, which any thread may read."""

    def __init__(self, session: EditSession) -> None:
        self._session = session
        plan = session.plan
        by_number = colours.route_colours(plan.legs, plan.roads)
        self._colours = {row.name: by_number[row.route] for row in plan.routes.itertuples()}
        self._names: list[str] = plan.roads["road_name"].tolist()
        self.drawing: Json = map_data(plan.scenario, plan.roads)
        self.drawing["sites"] = site_data(plan)
        self.drawing["pieces"] |= {
            "u": plan.roads["u"].tolist(),
            "v": plan.roads["v"].tolist(),
            "distance": plan.roads["distance"].round(4).tolist(),
        }
        self.drawing["truckTypes"] = list(plan.scenario.trucks)
        self.drawing["remarks"] = plan.summary.get("notes", [])
        self.drawing["midStorm"] = list(replanning_notes(plan))
        self.legs: dict[str, Json] = {}  # of each route, by its name
        self.update(None)

    def update(self, result: EditResult | None) -> None:
        """Catch up with the session, after the edit, undo or redo that gave `result`."""
        session = self._session
        figures = session.figures()
        touched = [route.name for route in result.routes] if result else []
        self.legs = {
            route.name: self.legs[route.name]
            if route.name in self.legs and route.name not in touched
            else self._legs(route.name)
            for route in figures
        }
        origins = self._origins()
        tags = route_tags(list(self.legs))
        routes = []
        for route in figures:
            origin = origins.get(route.name, route.name)
            colour, saved = self._colour(origin), session.saved_figures.get(origin)
            routes.append(
                asdict(route)
                | {"title": route_title(route.name), "tag": tags[route.name]}
                | {"colour": colour, "ink": colours.text_colour_on(colour)}
                | {"saved": saved and asdict(saved), "fixed": self._why_fixed(route.name)}
            )
        self.state: Json = {
            "routes": routes,
            "saved": [asdict(route) for route in session.saved_figures.values()],
            "trucks": [session.trucks(), session.plan.summary["trucks"]],  # now, and as saved
            "touched": touched,
            "notes": list(result.notes) if result else [],
            "breaches": self._plan_breaches(figures),
            "unserved": self._unserved(),
            "edits": [self._describe(edit) for edit in session.edits],
        }

    def steps(self, name: str) -> list[list[object]]:
        """One route's directions, as the map's scripts take them."""
        plan, legs = self._session.plan, self._session.legs(name)
        if legs.empty:
            return []
        depot = next(route["depot"] for route in self.state["routes"] if route["name"] == name)
        routes = pd.DataFrame({"route": [legs["route"].iloc[0]], "depot": [depot]})
        (lines,) = directions(replace(plan, routes=routes, legs=legs)).values()
        return [step_data(line, Wording(plan.scenario)) for line in lines]

    def _plan_breaches(self, figures: list[RouteFigures]) -> list[Json]:
        """Those of the routes together and, until the next edit, any that only the check finds."""
        session = self._session
        found = session.fleet_breaches()
        shown = {each["rule"] for each in chain(found, *(route.breaches for route in figures))}
        checked = [] if session.edits else session.plan.summary.get("breaches", [])
        return found + [breach for breach in checked if breach["rule"] not in shown]

    def _why_fixed(self, name: str) -> str:
        """In mid-storm: why a route can take no edit, in a word or two. Empty if it can."""
        routing = self._session.routing
        if (past := routing.routes[name].past) and past.out:
            return "truck out"
        return "begun" if name in routing.driven else ""

    def _legs(self, name: str) -> Json:
        legs = self._session.timed_legs(name)
        return {
            "piece": [int(leg.piece) for leg in legs],
            "forward": [int(leg.forward) for leg in legs],
            "action": [leg.action for leg in legs],
            "lane": [int(leg.lane) for leg in legs],
            "end": [round(leg.end) for leg in legs],
        }

    def _origins(self) -> dict[str, str]:
        """The first name of each route that was renamed."""
        origins: dict[str, str] = {}
        for edit in self._session.edits:
            if edit.action == "rename":
                origins[edit.to] = origins.pop(edit.route, edit.route)
        return origins

    def _colour(self, name: str) -> str:
        """A route keeps its colour while it is edited; a new one gets the least used."""
        if name not in self._colours:
            uses = Counter(self._colours.values())
            self._colours[name] = min(reversed(colours.PALETTE), key=uses.__getitem__)
        return self._colours[name]

    def _unserved(self) -> list[Json]:
        groups: dict[tuple[str, str], set[int]] = defaultdict(set)
        for left in self._session.unserved():
            groups[self._names[left.piece], left.reason].add(int(left.piece))
        return [
            {"road": road, "reason": reason, "pieces": sorted(pieces)}
            for (road, reason), pieces in groups.items()
        ]

    def _describe(self, edit: Edit) -> str:
        """With the streets' names, where the page chose them by number."""
        names = Counter(self._names[piece] or "an unnamed road" for piece in edit.pieces)
        if names:
            streets = listed((name for name, _ in names.most_common()), _STREETS_NAMED)
            edit = edit.model_copy(update={"pieces": (), "road": streets})
        return edit.describe()
