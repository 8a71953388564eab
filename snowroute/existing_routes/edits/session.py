"""A plan that is open for editing, with undo and redo."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd

from snowroute.existing_routes.edits.actions import Change
from snowroute.existing_routes.edits.edit import Edit, EditError
from snowroute.existing_routes.edits.figures import Assessor, RouteFigures
from snowroute.existing_routes.edits.improving import improved
from snowroute.existing_routes.edits.opening import network_of_plan, opened
from snowroute.existing_routes.edits.routing import Routing
from snowroute.existing_routes.edits.saving import edited_plan
from snowroute.existing_routes.edits.selection import RoadFinder
from snowroute.plans.layers import legs_layer
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import replanning_of
from snowroute.plans.roster import departures
from snowroute.plans.timing import TimedLeg
from snowroute.scenario import units_of
from snowroute.tasks import unservable
from snowroute.tasks.itinerary import Unserved


class EditResult(NamedTuple):
    """What an edit, an undo or a redo did."""

    edit: Edit  # as it can be replayed: a search is replaced by its outcome
    routes: list[RouteFigures]  # of the routes that it touched, as they are now
    removed: list[str]  # the names that no route has any longer
    notes: list[str]  # sentences for the user


@dataclass(frozen=True)
class MoveOption:
    """What would come of moving some roads to one route."""

    route: str
    added_minutes: float | None  # to that route; these three are None if the move is refused
    net_minutes: float | None  # to all trucks together
    figures: RouteFigures | None  # of that route afterwards
    refusal: str = ""


class _Done(NamedTuple):
    edit: Edit
    routing: Routing  # after it


class EditSession:
    """A plan's routes in memory, and the edits made to them. One thread may use it at a time.

    The same edits on the same plan always give the same routes, if each is replayed as the
    `EditResult` gave it back. A route that no edit touches keeps its saved legs.
    """

    def __init__(self, plan: Plan) -> None:
        """Raises `InputError` if the plan's source roads are gone, or have changed."""
        self.plan, self.network = plan, network_of_plan(plan)
        self._opened, self.joiner, self._closed = opened(plan, self.network)
        self._units = units_of(plan.scenario)
        self.finder = RoadFinder(self.network)
        runs = dict(zip(self._opened.routes, departures(plan).values(), strict=False))
        in_use = plan.roster if replanning_of(plan) else None
        self._assessor = Assessor(self.joiner.singles, self._units, runs, in_use)
        self._done: list[_Done] = []
        self._undone: list[_Done] = []
        self.saved_figures = {figures.name: figures for figures in self.figures()}

    @property
    def routing(self) -> Routing:
        """The routes as they are now."""
        return self._done[-1].routing if self._done else self._opened

    @property
    def edits(self) -> list[Edit]:
        """The edits that are in force, in order."""
        return [done.edit for done in self._done]

    @property
    def can_undo(self) -> bool:
        """Whether any edit is in force."""
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        """Whether an edit was undone, and none made since."""
        return bool(self._undone)

    def warm_up(self) -> None:
        """Load now what the first move would otherwise wait for."""
        for route in list(self.routing.routes.values())[:1]:
            pieces = [leg.piece for leg in route.to_come if leg.action == "service"]
            if pieces:
                self.preview(Edit(action="move", pieces=tuple(pieces[:1])), most=1)

    def apply(self, edit: Edit, watch: Callable[[float], None] | None = None) -> EditResult:
        """Make an edit, or raise `EditError` and change nothing.

        `watch` is told what share of an `improve` is done.
        """
        change = self.change()
        if edit.action == "improve":
            edit = self._outcome(edit, watch)
            if not edit.orders:
                change.notes.append("No better order was found.")
        change.make(edit)
        return self.commit(edit, change)

    def change(self) -> Change:
        """A change that starts from the routes as they are, and counts once it is committed."""
        return Change(self.joiner, self.finder, self.routing)

    def commit(self, edit: Edit, change: Change) -> EditResult:
        """Put a change in force, as one step that can be undone."""
        before = self.routing
        self._done.append(_Done(edit, change.routing))
        self._undone.clear()
        return self._result(edit, before, change.notes)

    def undo(self) -> EditResult | None:
        """Take back the last edit, if there is one."""
        return self._shift(self._done, self._undone)

    def redo(self) -> EditResult | None:
        """Make again the edit that was undone last, if there is one."""
        return self._shift(self._undone, self._done)

    def preview(self, edit: Edit, most: int = 5) -> list[MoveOption]:
        """What it would cost to move an edit's roads to each of the `most` nearest routes.

        The cheapest for the whole plan comes first, and those that are refused last.
        """
        now, options = self.routing, []
        for name in self.change().nearest_routes(self.change().selected(edit))[:most]:
            change = self.change()
            try:
                change.make(edit.model_copy(update={"action": "move", "route": name}))
            except EditError as refusal:
                options.append(MoveOption(name, None, None, None, str(refusal)))
                continue
            figures = self._assessor.figures(change.routing, name)
            added = figures.minutes - _minutes(now.routes[name].legs)
            net = _truck_minutes(change.routing) - _truck_minutes(now)
            options.append(MoveOption(name, added, net, figures))
        return sorted(options, key=lambda option: (bool(option.refusal), option.net_minutes or 0))

    def figures(self) -> list[RouteFigures]:
        """The figures of every route, in the plan's order."""
        return [self._assessor.figures(self.routing, name) for name in self.routing.routes]

    def trucks(self) -> int:
        """The trucks that the routes take, on a roster if the plan has cycles."""
        return int(self._assessor.trucks(self.routing).sum())

    def fleet_breaches(self) -> list[dict[str, str]]:
        """The `rule` and `message` of each limit that the routes pass together."""
        return self._assessor.fleet_breaches(self.routing)

    def timed_legs(self, name: str) -> tuple[TimedLeg, ...]:
        """One route's legs in driving order, in seconds, metres and kilograms."""
        return self.routing.routes[self.routing.named(name)].legs

    def legs(self, name: str) -> gpd.GeoDataFrame:
        """One route's legs as a plan has them. `route` is its place among the routes, from 1."""
        place = list(self.routing.routes).index(self.routing.named(name)) + 1
        if not (legs := self.timed_legs(name)):
            return self.plan.legs.iloc[:0]
        return legs_layer(self.network, self._units, [legs]).assign(route=place)

    def unserved(self) -> list[Unserved]:
        """The passes that are on no route."""
        reasons = self.routing.unserved
        passes = self.joiner.passes.loc[list(reasons)]
        return self._closed + unservable.unserved(passes, list(reasons.values()))

    def pieces(self, edit: Edit) -> list[int]:
        """The pieces of road that an edit selects."""
        return self.finder.pieces(edit)

    def pieces_between(self, first: int, last: int) -> list[int]:
        """The pieces of the shortest way from one piece to another, both included."""
        return self.finder.between(first, last)

    def to_plan(self) -> Plan:
        """The routes as a checked plan, with their breaches. Routes without roads are left out."""
        return edited_plan(self.plan, self._opened, self.routing, self.unserved(), self.joiner)

    def _outcome(self, edit: Edit, watch: Callable[[float], None] | None) -> Edit:
        """The orders that the search finds for the routes of an `improve`."""
        routing, orders = self.routing, {}
        chosen = routing.unlocked(edit.route) if edit.route else ""
        names = [chosen] if chosen else [n for n in routing.routes if n not in routing.locked]
        for number, name in enumerate(names):
            if watch:
                watch(number / len(names))
            route = routing.routes[name]
            better = improved(self.joiner, route.given)
            if better is not route.given:
                orders[name] = tuple((int(s.row), int(s.arc), s.reload) for s in better.stops)
        return Edit(action="order", route=chosen, orders=orders)

    def _shift(self, source: list[_Done], target: list[_Done]) -> EditResult | None:
        if not source:
            return None
        before = self.routing
        target.append(source.pop())
        return self._result(target[-1].edit, before, [])

    def _result(self, edit: Edit, before: Routing, notes: list[str]) -> EditResult:
        now = self.routing
        touched = [
            self._assessor.figures(now, name)
            for name, route in now.routes.items()
            if route is not before.routes.get(name) or name in now.locked ^ before.locked
        ]
        return EditResult(edit, touched, [n for n in before.routes if n not in now.routes], notes)


def _minutes(legs: tuple[TimedLeg, ...]) -> float:
    return (legs[-1].end - legs[0].start) / 60 if legs else 0.0


def _truck_minutes(routing: Routing) -> float:
    return sum(_minutes(each.legs) * each.itinerary.trucks for each in routing.routes.values())
