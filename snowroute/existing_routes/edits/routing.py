"""All of a plan's routes at one moment of editing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Self

from snowroute.errors import did_you_mean
from snowroute.existing_routes.edits.edit import EditError
from snowroute.existing_routes.joining import JoinedRoute
from snowroute.files.gis.features import as_code

DROPPED = "an edit took it off its route"


@dataclass(frozen=True)
class Routing:
    """It never changes: an edit makes another, which shares the routes that it leaves alone."""

    routes: Mapping[str, JoinedRoute]  # by name, in the plan's order
    unserved: Mapping[int, str]  # by row of the passes: why an open road's pass is on no route
    locked: frozenset[str] = frozenset()
    # With cycles in mid-storm: the routes of which a run has left. They are locked for good.
    driven: frozenset[str] = frozenset()

    @cached_property
    def owners(self) -> dict[int, str]:
        """By row of the passes: the route that makes it, if one does."""
        return {stop.row: name for name, each in self.routes.items() for stop in each.given.stops}

    def find(self, wanted: str) -> str | None:
        """The name of the route that a user means: 4.0 is route 4, and NORTH is North."""
        if wanted in self.routes:
            return wanted
        return next((name for name in self.routes if as_code(name) == as_code(wanted)), None)

    def named(self, wanted: str) -> str:
        """As `find`, but the route must exist."""
        if not wanted:
            raise EditError("No route is given. Name one.")
        name = self.find(wanted) or self.find(wanted.casefold().removeprefix("route").strip())
        if name is None:
            hint = did_you_mean(wanted, self.routes)
            raise EditError(f"There is no route '{wanted}'.{hint} The action `new` makes one.")
        return name

    def unlocked(self, wanted: str) -> str:
        """As `named`, but the route must be open to change."""
        name = self.named(wanted)
        if name in self.driven:
            raise EditError(
                f"Route {name} stays as it is, since a run of it has left and all its runs go the "
                "same way. Routes that have not yet been run can change."
            )
        if name in self.locked:
            raise EditError(f"Route {name} is locked. Unlock it first.")
        return name

    def free_name(self, wanted: str) -> str:
        """`wanted`, which no route may have yet; or the lowest free number if it is empty."""
        if not (wanted := " ".join(wanted.split())):
            return next(name for name in map(str, count(1)) if self.find(name) is None)
        if taken := self.find(wanted):
            raise EditError(f"There is a route '{taken}' already. Choose another name.")
        return wanted

    def with_routes(self, changed: Iterable[JoinedRoute]) -> Self:
        """With these routes in place of those of their names; new ones come last."""
        by_name = {each.given.name: each for each in changed}
        served = {stop.row for each in by_name.values() for stop in each.given.stops}
        unserved = {row: why for row, why in self.unserved.items() if row not in served}
        return replace(self, routes={**self.routes, **by_name}, unserved=unserved)

    def without(self, name: str) -> Self:
        """Without one route, whose passes must have gone elsewhere."""
        return replace(self, routes={n: each for n, each in self.routes.items() if n != name})
