"""A feed's routes: which are wanted, and which may share a vehicle."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from snowroute.common.phrases import counted, listed
from snowroute.errors import InputError, did_you_mean
from snowroute.transit.gtfs.feed import Feed
from snowroute.transit.timetable import FILTERED, Pool, RouteNames

# The reference's route types, and the extended ones that many European feeds use.
MODES: dict[str, Sequence[int]] = {
    "tram": (0, *range(900, 1000)),
    "subway": (1, *range(400, 405)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, *range(200, 300), *range(700, 800)),
    "ferry": (4, *range(1000, 1100), 1200),
    "cable-tram": (5,),
    "aerial-lift": (6, *range(1300, 1400)),
    "funicular": (7, 1400),
    "trolleybus": (11, 800),
    "monorail": (12, 405),
}
_MODE_OF = {str(number): mode for mode, numbers in MODES.items() for number in numbers}

NO_ROUTE = "a route that is not in routes.txt"


class _Route(NamedTuple):
    names: RouteNames
    route_type: str
    pool: Pool


class FeedRoutes:
    """The routes that the trips name by `ids`, under the user's filters. Methods take such an id.

    `agencies` has the name of each of the feed's agencies, by its id, and `notes` what a reader of
    the result must know.
    """

    def __init__(
        self,
        feed: Feed,
        ids: set[str],
        routes: Sequence[str],
        modes: Sequence[str],
        agencies: Sequence[str],
    ) -> None:
        self._path = feed.path
        table = feed.table("agency.txt", [], ["agency_id", "agency_name"])
        self.agencies: dict[str, str] = dict(zip(table.agency_id, table.agency_name, strict=True))
        self._known = self._read(feed, ids)
        self._chosen, self._pools = set(ids), {route.pool for route in self._known.values()}
        self.notes: list[str] = []
        if modes or agencies:
            self._chosen = self._of_modes(modes, self._of_agencies(agencies))
        if routes:
            self._chosen = set().union(*(self._called(text, ids) for text in routes))
            if not self._chosen:
                raise InputError(f"{feed.path} has no such route of that mode and agency.")
        if missing := sorted(self._chosen - self._known.keys()):
            self.notes.append(
                f"routes.txt lacks {counted(len(missing), 'route')} that trips name: "
                f"{listed(map(repr, missing))}. Their trips are scheduled, but their mode and "
                "agency are not known."
            )

    def _read(self, feed: Feed, ids: set[str]) -> dict[str, _Route]:
        columns = ["route_short_name", "route_long_name", "route_type", "agency_id"]
        sole = next(iter(self.agencies)) if len(self.agencies) == 1 else None
        known = {}
        for row in feed.table("routes.txt", ["route_id"], columns).itertuples():
            agency, kind = (
                row.agency_id if sole is None else sole,
                row.route_type.removesuffix(".0"),
            )
            pool = Pool(_MODE_OF.get(kind, kind), agency, self.agencies.get(agency) or agency)
            if row.route_id in ids:
                names = RouteNames(row.route_short_name, row.route_id, row.route_long_name)
                known[row.route_id] = _Route(names, kind, pool)
        return known

    def names(self, route: str) -> RouteNames:
        """What it is called. A route that is missing has only its id."""
        return self._known[route].names if route in self._known else RouteNames("", route, "")

    def pool(self, route: str) -> Pool:
        """Its mode and agency. A route that is missing is like the others, if those are alike."""
        if route in self._known:
            return self._known[route].pool
        return next(iter(self._pools)) if len(self._pools) == 1 else Pool("", "", "")

    def why_not(self, route: str) -> str:
        """Why its trips are left out; empty if they are wanted."""
        if route in self._chosen:
            return ""
        return FILTERED if route in self._known else NO_ROUTE

    def _of_agencies(self, texts: Sequence[str]) -> set[str]:
        names = {pool.agency: pool.agency_name for pool in self._pools}
        wanted = set().union(*(agencies_called(text, names, "--agency") for text in texts))
        return {k for k, route in self._known.items() if not texts or route.pool.agency in wanted}

    def _of_modes(self, modes: Sequence[str], routes: set[str]) -> set[str]:
        types = {str(number) for mode in modes for number in route_types(mode)}
        chosen = {k for k in routes if not modes or self._known[k].route_type in types}
        if not chosen:
            found = ", ".join(sorted({self._known[k].route_type for k in routes}))
            raise InputError(
                f"{self._path} has no such route of the mode {' or '.join(modes)}. "
                f"Its route types are: {found}."
            )
        return chosen

    def _called(self, text: str, ids: set[str]) -> set[str]:
        """Riders' names come before ids, for route 12 is often not the one with the id 12."""
        names = {k: self.names(k) for k in ids}
        for place in range(3):
            found = {k for k in ids if names[k][place].casefold() == text.strip().casefold()}
            if found := found & self._chosen:
                owners = sorted({self.pool(route).agency_name for route in found})
                if len(owners) > 1:
                    self.notes.append(
                        f"Route {text} is that of each of {listed(owners)}. For one, add --agency."
                    )
                return found
        choices = (name for k in sorted(self._chosen) for name in names[k] if name)
        if any(text.strip().casefold() in map(str.casefold, own) for own in names.values()):
            return set()  # it is of another mode or agency
        raise InputError(f"{self._path} has no route '{text}'.{did_you_mean(text, choices)}")


def agencies_called(text: str, names: Mapping[str, str], where: str) -> set[str]:
    """The ids of the agencies with this id, or else this name. An error cites `where`."""
    wanted = text.strip().casefold()
    found = {agency for agency in names if agency.casefold() == wanted}
    found = found or {agency for agency, name in names.items() if name.casefold() == wanted}
    if not found:
        hint = did_you_mean(text, filter(None, (*sorted(names.values()), *sorted(names))))
        raise InputError(f"{where}: no trip is of an agency '{text}'.{hint}")
    return found


def mode_called(text: str) -> str:
    """The mode of this name or route type, as `Pool.mode` has it."""
    number = str(route_types(text)[0])
    return _MODE_OF.get(number, number)


def route_types(mode: str) -> Sequence[int]:
    """The values of route_type that a mode's name, or one such number, stands for."""
    key = mode.strip().lower().replace("metro", "subway").replace(" ", "-")
    if key.isdecimal() and len(key) < 9:
        return [int(key)]
    if key not in MODES:
        raise InputError(f"There is no mode '{mode}'.{did_you_mean(mode, MODES)}")
    return MODES[key]
