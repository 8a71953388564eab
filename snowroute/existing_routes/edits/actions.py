"""What each kind of edit does to the routes."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from snowroute.common.phrases import counted, listed
from snowroute.errors import did_you_mean
from snowroute.existing_routes.edits.edit import Edit, EditError
from snowroute.existing_routes.edits.routing import DROPPED, Routing
from snowroute.existing_routes.edits.selection import RoadFinder
from snowroute.existing_routes.insertion import inserted, with_loose_placed
from snowroute.existing_routes.joining import JoinedRoute, Joiner
from snowroute.existing_routes.routes import GivenPass, GivenRoute, rows_of
from snowroute.files.gis.features import as_code

_HEIRS = 8  # the nearest routes, among which a removed route's roads are shared


class Change:
    """One edit being made. `routing` is the routes so far, and `notes` what a user should know."""

    def __init__(self, joiner: Joiner, finder: RoadFinder, routing: Routing) -> None:
        self._joiner, self._finder, self._passes = joiner, finder, joiner.passes
        self._piece_of_arc = joiner.network.arcs.piece
        self.routing = routing
        self.notes: list[str] = []

    def make(self, edit: Edit) -> None:
        """Make any edit but `improve`. Raises `EditError` if it is refused."""
        actions: dict[str, Callable[[Edit], None]] = {
            "move": self._move,
            "drop": self._drop,
            "new": self._new,
            "remove": self._remove,
            "merge": self._merge,
            "split": self._split,
            "rename": self._rename,
            "depot": self._recrew,
            "truck": self._recrew,
            "lock": self._lock,
            "unlock": self._lock,
            "order": self._order,
        }
        actions.get(edit.action, self._reorder)(edit)

    def selected(self, edit: Edit) -> list[GivenPass]:
        """The passes that an edit selects: as their routes make them, and then the unserved."""
        if not edit.selects:
            raise EditError(f"`{edit.action}` needs a road. Give its id or its name.")
        pieces, routing = self._finder.pieces(edit), self.routing
        passes = self._passes[self._passes["piece"].isin(pieces)]
        roads = edit.road or listed(dict.fromkeys(map(self._finder.label, pieces[:50])), 3)
        if passes.empty:
            closed = self._joiner.network.roads["closed"].iloc[pieces].all()
            why = "it is closed" if closed else "the scenario asks for no service there"
            pasts = (leg for r in routing.routes.values() if r.past for leg in r.past.legs)
            if any(leg.action == "service" and leg.piece in pieces for leg in pasts):
                why = "it has been served already"
            raise EditError(f"No route can serve {roads}: {why}.")
        rows = set(passes.index)
        names = [routing.named(edit.from_route)] if edit.from_route else routing.routes
        stops = [s for name in names for s in routing.routes[name].given.stops if s.row in rows]
        if edit.from_route and not stops:
            raise EditError(f"Route {edit.from_route} does not serve {roads}.")
        left = passes[passes.index.isin(() if edit.from_route else routing.unserved)]
        left = left.sort_values(["window", "lane", "forward"], kind="stable")
        return stops + list(map(GivenPass, left.index.tolist(), left["arc"].tolist()))

    def nearest_routes(self, stops: Sequence[GivenPass]) -> list[str]:
        """The unlocked routes that lack some of these passes, the nearest first.

        Of those that are equally near, the one that has most of the passes already comes first.
        """
        routing, rows = self.routing, {stop.row for stop in stops}
        has = Counter(routing.owners.get(row) for row in rows)
        metres = self._finder.metres_from(self._pieces(stops))

        def away(route: JoinedRoute) -> float:
            return metres[route.legs[-1].piece] if route.legs else 0.0

        distances = {
            name: metres[self._pieces(route.given.stops)].min()
            if route.given.stops
            else away(route)
            for name, route in routing.routes.items()
            if name not in routing.locked and has[name] < len(rows) and not _is_out(route)
        }
        return sorted(distances, key=lambda name: (distances[name], -has[name]))

    def set_route(self, route: GivenRoute) -> None:
        """Make one route as it is given, whatever other routes have its passes now."""
        joiner, before = self._joiner, self.routing.routes.get(route.name)
        own_way = joiner.on_its_own_way(route)
        bare = replace(route, steps=())
        if before:
            same_way = own_way is None or own_way.itinerary.steps == before.itinerary.steps
            if before.given == bare and same_way:
                return
            self._open(route.name)
        if own_way and joiner.carries_its_salt(route):
            self._keep(own_way._replace(given=bare))
        else:
            self._put(with_loose_placed(joiner, bare))

    def leave_unserved(self, rows: Collection[int]) -> None:
        """List passes that are no longer on any route."""
        unserved = {**self.routing.unserved, **dict.fromkeys(sorted(rows), DROPPED)}
        self.routing = replace(self.routing, unserved=unserved)

    def _move(self, edit: Edit) -> None:
        self._give(self._open(edit.route), self.selected(edit))

    def _drop(self, edit: Edit) -> None:
        edit = edit.model_copy(update={"from_route": edit.from_route or edit.route})
        rows = [stop.row for stop in self.selected(edit) if stop.row in self.routing.owners]
        self._take(rows)
        self.leave_unserved(rows)

    def _new(self, edit: Edit) -> None:
        name = self.routing.free_name(edit.route)
        stops = self.selected(edit) if edit.selects else []
        route = GivenRoute(name, (), True, *self.best_crew(edit, stops))
        self._put(route)
        if not edit.depot and len(self._joiner.network.depots) > 1:
            self.notes.append(f"Route {name} runs from the depot {route.depot}.")
        if stops:
            self._give(route, stops)

    def _remove(self, edit: Edit) -> None:
        route = self._not_begun(self._open(edit.route))
        heirs = self.nearest_routes(route.stops)[:_HEIRS] if route.stops else []
        shares = self._shared_out(route, [self.routing.routes[name].given for name in heirs])
        for name, stops in shares.items():
            self._put(inserted(self._joiner, self.routing.routes[name].given, stops))
        self.routing = self.routing.without(route.name)
        if shares:
            self.notes.append(f"The roads of route {route.name} go to route {listed(shares, 8)}.")

    def _merge(self, edit: Edit) -> None:
        if not edit.to:
            raise EditError("`merge` needs `to`, the route that takes this one's roads.")
        route, target = self._not_begun(self._open(edit.route)), self._open(edit.to)
        if route.name == target.name:
            raise EditError(f"Route {route.name} cannot be merged into itself. Name another.")
        if route.stops:
            self._put(inserted(self._joiner, target, route.stops))
        if route.depot != target.depot:
            self.notes.append(
                f"The roads of route {route.name} are now served from the depot {target.depot}."
            )
        self.routing = self.routing.without(route.name)

    def _split(self, edit: Edit) -> None:
        route, name = self._open(edit.route), self.routing.free_name(edit.to)
        if len(route.stops) < 2:
            raise EditError(f"Route {route.name} has too few passes to be split.")
        if edit.selects:
            first = self.selected(edit.model_copy(update={"from_route": route.name}))[0]
            if not (cut := route.stops.index(first)):
                raise EditError(f"Route {route.name} begins there. Split it at a later road.")
        else:
            legs = self.routing.routes[route.name].to_come
            ends = np.array([leg.end for leg in legs if leg.action == "service"])
            cut = 1 + int(np.abs(ends[:-1] - (legs[0].start + legs[-1].end) / 2).argmin())
        rest = (route.stops[cut]._replace(reload=""), *route.stops[cut + 1 :])
        self._put(replace(route, stops=route.stops[:cut]))
        self._put(replace(route, name=name, stops=rest, under_way=-1))
        self.notes.append(f"The second part of route {route.name} is now route {name}.")

    def _rename(self, edit: Edit) -> None:
        if not edit.to.strip():
            raise EditError("`rename` needs `to`, the new name.")
        routing, old = self.routing, self.routing.named(edit.route)
        new = routing.without(old).free_name(edit.to)
        renamed = routing.routes[old]._replace(given=replace(routing.routes[old].given, name=new))
        routes = [renamed if name == old else each for name, each in routing.routes.items()]
        self.routing = replace(
            routing,
            routes={each.given.name: each for each in routes},
            locked=frozenset(new if name == old else name for name in routing.locked),
            driven=frozenset(new if name == old else name for name in routing.driven),
        )

    def _recrew(self, edit: Edit) -> None:
        route, rules = self._not_begun(self._open(edit.route)), self._joiner.singles.rules
        wanted = {"depot": edit.depot, "truck": edit.truck}
        wanted[edit.action] = wanted[edit.action] or edit.to
        if not wanted[edit.action]:
            raise EditError(f"`{edit.action}` needs the name of a {edit.action}.")
        depot = one_of(wanted["depot"] or route.depot, rules.depots, "depot")
        truck = one_of(wanted["truck"] or route.truck, rules.trucks, "truck type")
        if (depot, truck) != (route.depot, route.truck):
            self._put(replace(route, depot=depot, truck=truck))

    def _lock(self, edit: Edit) -> None:
        name, locked = {self.routing.named(edit.route)}, self.routing.locked
        if edit.action == "unlock" and name <= self.routing.driven:
            self._open(edit.route)  # which says why not
        locked = locked | name if edit.action == "lock" else locked - name
        self.routing = replace(self.routing, locked=locked)

    def _order(self, edit: Edit) -> None:
        sites = ("", *self._joiner.singles.deadhead_graph.site_names)
        for name, order in edit.orders.items():
            route, stops = self._open(name), tuple(GivenPass(*stop) for stop in order)
            same = sorted(stop.row for stop in stops) == sorted(rows_of([route]))
            arcs = self._passes.loc[[stop.row for stop in stops if same], ["arc", "other_arc"]]
            if not same or not all(
                stop.arc in legal and stop.arc >= 0 and stop.reload in sites
                for stop, legal in zip(stops, arcs.to_numpy().tolist(), strict=True)
            ):
                raise EditError(f"That order is not one of the passes of route {name}.")
            self._put(replace(route, stops=stops))

    def _reorder(self, edit: Edit) -> None:
        edit = edit.model_copy(update={"from_route": edit.from_route or edit.route})
        stops, owners = self.selected(edit), self.routing.owners
        names = list(dict.fromkeys(owners[stop.row] for stop in stops if stop.row in owners))
        if not names:
            raise EditError("No route serves that road. Move it to one first.")
        for route in map(self._open, names):
            own = [stop for stop in stops if owners.get(stop.row) == route.name]
            rest = route.only(rows_of([route]) - {stop.row for stop in own})
            if places := self._places(edit, route, own, rest):
                self._put(inserted(self._joiner, rest, own, places))
            else:
                end = "first" if edit.action == "earlier" else "last"
                self.notes.append(f"Route {route.name} serves that road {end} already.")

    def _places(
        self, edit: Edit, route: GivenRoute, own: list[GivenPass], rest: GivenRoute
    ) -> range:
        """After how many of the passes of `rest` those of `own` may come."""
        count = len(rest.stops)
        if edit.action in ("before", "after"):
            if not edit.to:
                raise EditError(f"`{edit.action}` needs `to`, another road of the route.")
            at = np.flatnonzero(np.isin(self._pieces(rest.stops), self._finder.of_road(edit.to)))
            if not len(at):
                raise EditError(f"Route {route.name} does not serve {edit.to}. Name another road.")
            return range(at[0] + 1) if edit.action == "before" else range(at[-1] + 1, count + 1)
        first, last = route.stops.index(own[0]), route.stops.index(own[-1]) + 1 - len(own)
        return {
            "first": range(1),
            "last": range(count, count + 1),
            "earlier": range(first or min(last, 1)),
            "later": range(last + 1 if last < count else max(first + 1, count), count + 1),
        }[edit.action]

    def _give(self, route: GivenRoute, stops: Sequence[GivenPass]) -> None:
        """Move passes to a route. An unserved one that its truck cannot get to stays unserved."""
        owners, joiner = self.routing.owners, self._joiner
        new = [stop for stop in stops if owners.get(stop.row) != route.name]
        lost = [stop for stop in new if stop.row not in owners and not joiner.reaches(route, stop)]
        if lost and len(lost) == len(stops):
            raise self._no_way(route, lost)
        if lost:
            self.notes.append(
                f"No truck of route {route.name} can get to {counted(len(lost), 'unserved piece')} "
                f"of {self._labels(lost)} and back, so nothing changes there."
            )
        if not (new := [stop for stop in new if stop not in lost]):
            self.notes.append(f"Route {route.name} serves {self._labels(stops)} already.")
            return
        self._take([stop.row for stop in new])
        self._put(inserted(joiner, route, new))

    def _take(self, rows: Collection[int]) -> None:
        """Take passes off the routes that make them."""
        owners = self.routing.owners
        for name in dict.fromkeys(owners[row] for row in rows if row in owners):
            route = self._open(name)
            self._put(rest := route.only(rows_of([route]) - set(rows)))
            if not rest.stops:
                self.notes.append(f"Route {name} has no roads left.")

    def _put(self, route: GivenRoute) -> None:
        """Join up a route, and put it in place of the one of its name."""
        joiner = self._joiner
        if (before := self.routing.routes.get(route.name)) and _is_out(before):
            raise EditError(f"The truck of route {route.name} is out. Choose another route.")
        route = joiner.reloaded(route)
        if not joiner.drivable(route):
            raise self._no_way(route, [s for s in route.stops if not joiner.reaches(route, s)])
        self._keep(joiner.join(route))

    def _keep(self, route: JoinedRoute) -> None:
        """Put a route that is joined up already in place of the one of its name."""
        now, before = route.given, self.routing.routes.get(route.given.name, route).given
        if now.depot != before.depot:
            self.notes.append(
                f"Route {now.name} now runs from the depot {now.depot}, not {before.depot}."
            )
        reloads, had = (sum(bool(stop.reload) for stop in each.stops) for each in (now, before))
        if reloads != had and now.stops:
            self.notes.append(f"Route {now.name} now has {counted(reloads, 'reload')}, not {had}.")
        self.routing = self.routing.with_routes([route])

    def _not_begun(self, route: GivenRoute) -> GivenRoute:
        if self.routing.routes[route.name].past:
            raise EditError(
                f"Route {route.name} is under way, so it stays, with its truck and depot. Move its "
                "roads, or run `snowroute replan --truck-out`."
            )
        return route

    def _open(self, wanted: str) -> GivenRoute:
        """The route that is about to be changed."""
        return self.routing.routes[self.routing.unlocked(wanted)].given

    def best_crew(self, edit: Edit, stops: Sequence[GivenPass]) -> tuple[str, str]:
        """The depot and truck type for a new route: fit for its roads, free, and then near."""
        joiner, trucks = self._joiner, self._joiner.singles.trucks
        depot = edit.depot and one_of(edit.depot, trucks.rules.depots, "depot")
        truck = edit.truck and one_of(edit.truck, trucks.rules.trucks, "truck type")
        used = np.zeros(len(trucks.pairs))
        for each in self.routing.routes.values():
            used[joiner.vehicle_type(each.given)] += each.itinerary.trucks

        def demerit(pair: tuple[str, str]) -> tuple[int, int, int, float]:
            route = GivenRoute("", tuple(stop._replace(reload="") for stop in stops), True, *pair)
            own = [q for q in trucks.quotas if q.vehicle_types[joiner.vehicle_type(route)]]
            return (
                sum(not joiner.reaches(route, stop) for stop in stops),
                sum(not self._may_serve(route, stop) for stop in stops),
                sum(used[quota.vehicle_types].sum() >= quota.limit for quota in own),
                joiner.price(route) if stops else 0.0,
            )

        pairs = [(d, t) for d, t in trucks.pairs if depot in ("", d) and truck in ("", t)]
        return min(pairs, key=demerit)

    def _shared_out(self, route: GivenRoute, heirs: list[GivenRoute]) -> dict[str, list[GivenPass]]:
        """Each pass of a route, for the nearest of `heirs` that can and may make it."""
        heirs = [heir for heir in heirs if heir.stops] or heirs
        metres = {
            heir.name: self._finder.metres_from(self._pieces(heir.stops or route.stops))
            for heir in heirs
        }
        shares: dict[str, list[GivenPass]] = {}
        for stop, piece in zip(route.stops, self._pieces(route.stops), strict=True):
            options = [
                (not self._may_serve(heir, stop), metres[heir.name][piece], heir.name)
                for heir in heirs
                if self._joiner.reaches(heir, stop)
            ]
            if not options:
                raise EditError(
                    f"Route {route.name} cannot be removed: no unlocked route nearby can take "
                    f"{self._labels([stop])}. Move or drop that road first."
                )
            shares.setdefault(min(options)[-1], []).append(stop)
        return shares

    def _may_serve(self, route: GivenRoute, stop: GivenPass) -> bool:
        joiner = self._joiner
        task = joiner.orientation(stop) >> 1
        return bool(joiner.singles.problem.may_serve[task, joiner.vehicle_type(route)])

    def _no_way(self, route: GivenRoute, lost: Sequence[GivenPass]) -> EditError:
        if lost:
            why = (
                f"its truck, {route.truck}, has no legal way from the depot {route.depot} to "
                f"{self._labels(lost)} and back"
            )
        else:
            why = "there would be no legal way from one of its roads to the next"
        return EditError(f"Route {route.name} could not be driven: {why}.")

    def _pieces(self, stops: Sequence[GivenPass]) -> list[int]:
        return self._piece_of_arc[[stop.arc for stop in stops]].tolist()

    def _labels(self, stops: Sequence[GivenPass]) -> str:
        return listed(dict.fromkeys(map(self._finder.label, self._pieces(stops))), 3)


def _is_out(route: JoinedRoute) -> bool:
    return route.past is not None and route.past.out


def one_of(wanted: str, names: Collection[str], what: str) -> str:
    """The one of the scenario's `names` that a user means. `what` is a noun such as "depot"."""
    for name in sorted(names, key=wanted.__ne__):
        if as_code(name) == as_code(wanted):
            return name
    raise EditError(f"The scenario has no {what} '{wanted}'.{did_you_mean(wanted, names)}")
