"""Putting passes into a route where they cost least, while its other passes keep their order.

The passes are cut into stretches, each of which is placed as a whole on estimated times. Two
orders come of that, and the exact clock chooses between them.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from snowroute.existing_routes.joining import Joiner
from snowroute.existing_routes.routes import GivenPass, GivenRoute, rows_of
from snowroute.routing.model.problem import NEVER
from snowroute.routing.model.records import Record, RecordArray, integer, real

# Each stretch takes two searches of the whole graph, so a larger graph gets fewer and longer ones.
_VERTICES_SEARCHED = 400_000
_FEWEST_STRETCHES, _MOST_STRETCHES = 12, 40
_LATE_PRICE = 20  # seconds of driving that are worth one of lateness
_RELOAD_GUESS = 600  # seconds that it costs to overfill a load
_ROUNDS = 3  # of moving each stretch to a better place

Stretch = tuple[GivenPass, ...]


class _Visit(Record):
    """The depot, a reload, one of the route's own passes, or one way to drive a new stretch."""

    entry = integer()  # vertices
    exit = integer()
    seconds = real()
    earliest = real()  # these three are as in a `Task`
    latest = real(default=np.inf)
    due = real(default=np.inf)
    load = real()
    refills = integer()  # 1 for a reload


class _Visits(_Visit, RecordArray[_Visit]):
    """An array of visits."""


def inserted(
    joiner: Joiner, route: GivenRoute, stops: Sequence[GivenPass], places: range | None = None
) -> GivenRoute:
    """The route with `stops` too, and with the reloads that it then needs.

    `places` limits where they may go: place n is after n of the route's own passes. The result
    need not be drivable.
    """
    stops = [stop._replace(reload="") for stop in stops]
    stretches = _stretches(joiner, route, stops)
    placer = _Placer(joiner, route, stretches, places or range(len(route.stops) + 1))
    orders = dict.fromkeys([placer.as_one_tour(), placer.one_by_one()])
    options = [joiner.reloaded(replace(route, stops=order)) for order in orders]
    return min(options, key=joiner.price)


def with_loose_placed(joiner: Joiner, route: GivenRoute) -> GivenRoute:
    """The route with its `loose` passes where they cost least."""
    loose = [stop for stop in route.stops if stop.row in route.loose]
    return inserted(joiner, route.only(rows_of([route]) - route.loose), loose) if loose else route


def _stretches(joiner: Joiner, route: GivenRoute, stops: list[GivenPass]) -> list[Stretch]:
    """Cut `stops` where the route is likeliest to want a choice, as often as time allows."""
    arcs, nodes = joiner.network.arcs, joiner.network.nodes
    own = [stop.arc for stop in route.stops]
    touched = {*arcs.tail[own].tolist(), *arcs.head[own].tolist()}
    kinds = joiner.passes.loc[[stop.row for stop in stops], ["window", "due"]].to_numpy()

    def urge(place: int) -> tuple[bool, bool, float, bool, int]:
        before, after = stops[place - 1].arc, stops[place].arc
        end, start = arcs.head[before], arcs.tail[after]
        return (
            (kinds[place - 1] != kinds[place]).any(),
            end == start and end in touched,
            np.abs(nodes[end] - nodes[start]).sum(),
            arcs.piece[before] == arcs.piece[after],
            place & -place,  # spreads the remaining cuts evenly
        )

    affordable = _VERTICES_SEARCHED // len(joiner.problem.graph.first)
    most = min(max(affordable, _FEWEST_STRETCHES), _MOST_STRETCHES)
    cuts = sorted(sorted(range(1, len(stops)), key=urge, reverse=True)[: most - 1])
    return [tuple(stops[start:end]) for start, end in pairwise([0, *cuts, len(stops)])]


class _Placer:
    """Orders are lists of visits: first come the route's own, then the ways of the stretches."""

    def __init__(
        self, joiner: Joiner, route: GivenRoute, stretches: list[Stretch], places: range
    ) -> None:
        self._joiner, problem = joiner, joiner.problem
        truck = problem.vehicle_types[joiner.vehicle_type(route)]
        self._capacity = truck.capacity
        self._reloads = dict(joiner.route(route).reloads)
        self._stops: list[Stretch] = [()]  # by visit
        for before, stop in enumerate(route.stops):
            self._stops += [(), (stop,)] if before in self._reloads else [(stop,)]
        self._stops.append(())
        self._own = len(self._stops)
        self._ways: list[list[int]] = []  # by stretch: its visits
        for ways in map(self._ways_of, stretches):
            self._ways.append([len(self._stops) + number for number in range(len(ways))])
            self._stops += ways
        visits = self._visits = self._visits_of(truck.site)
        # By two visits: the deadhead from one to the other, as a cost and on the clock.
        costs = self._costs = np.full((len(visits), len(visits)), NEVER)
        for way in range(self._own, len(visits)):
            costs[:, way] = joiner.estimates.toward(truck.access, visits.entry[way])[visits.exit]
            costs[way] = joiner.estimates.onward(truck.access, visits.exit[way])[visits.entry]
        self._clock, gaps = costs.copy(), np.arange(self._own - 1)
        costs[gaps, gaps + 1] = self._clock[gaps, gaps + 1] = NEVER
        if joiner.drivable(route):
            costs[gaps, gaps + 1] = joiner.gap_seconds(joiner.route(route))
            self._set_exact_times(route)
        served = np.cumsum([len(each) for each in self._stops[: self._own]])
        self._open_after = np.isin(served, places)  # by own visit

    def one_by_one(self) -> Stretch:
        """Each stretch at its best place, beginning with those nearest to the route."""
        order, waiting = list(range(self._own)), list(self._ways)
        while waiting:
            firsts = [ways[0] for ways in waiting]
            nearest = self._costs[np.ix_(order, firsts)].min(axis=0).argmin()
            order = self._with_best(order, [[way] for way in waiting.pop(int(nearest))])
        return self._relocated(order)

    def as_one_tour(self) -> Stretch:
        """The stretches in the order that they had, begun wherever suits the route best."""
        tour = [ways[0] for ways in self._ways]
        turns = [tour[start:] + tour[:start] for start in range(len(tour))]
        return self._relocated(self._with_best(list(range(self._own)), turns))

    def _relocated(self, order: list[int]) -> Stretch:
        for _ in range(_ROUNDS):
            before = order
            for ways in self._ways:
                others = [visit for visit in order if visit not in ways]
                order = self._with_best(others, [[way] for way in ways])
            if order == before:
                break
        return tuple(stop for visit in order for stop in self._stops[visit])

    def _with_best(self, order: list[int], chains: list[list[int]]) -> list[int]:
        """The order with the best of `chains` in its best gap."""
        visits, costs, clock = self._visits, self._costs, self._clock
        numbers = np.array(order)
        here, before, after = visits[numbers], numbers[:-1], numbers[1:]
        unhindered = np.append(0, np.cumsum(here.seconds[:-1] + clock[before, after]))
        waited = np.maximum.accumulate(np.maximum(here.earliest - unhindered, 0))
        start = unhindered + waited
        end = start + here.seconds
        spare = np.minimum(here.latest - start, here.due - end).clip(min=0) + waited
        slack = np.minimum.accumulate(spare[::-1])[::-1][1:] - waited[:-1]  # by gap
        trip = np.cumsum(here.refills)
        room = self._capacity - np.bincount(trip, here.load)[trip[:-1]]
        barred = ~self._open_after[np.maximum.accumulate(np.where(before < self._own, before, 0))]
        prices = []
        for chain in chains:
            new, first, last = visits[chain], chain[0], chain[-1]
            inner = costs[chain[:-1], chain[1:]].sum()
            arrive = end[:-1] + clock[before, first]
            begin = np.maximum(arrive, new.earliest[0])
            done = begin + new.seconds.sum() + inner
            delay = done + clock[last, after] - end[:-1] - clock[before, after]
            late = np.maximum(begin - new.latest.min(), done - new.due.min()).clip(min=0)
            detour = costs[before, first] + inner + costs[last, after] - costs[before, after]
            prices.append(
                detour
                + (begin - arrive - (waited[-1] - waited[:-1])).clip(min=0)
                + _LATE_PRICE * (late + (delay - slack).clip(min=0))
                + _RELOAD_GUESS * (new.load.sum() > room)
            )
        chosen, gap = divmod(int(np.where(barred, np.inf, prices).argmin()), len(before))
        return order[: gap + 1] + chains[chosen] + order[gap + 1 :]

    def _visits_of(self, depot: int) -> _Visits:
        """A visit for each of `_stops`. One without stops is a reload, or else the depot."""
        joiner, problem = self._joiner, self._joiner.problem
        sizes = np.array([len(each) for each in self._stops])
        serves, visits = sizes > 0, _Visits.new(len(sizes))
        orientations = np.array([joiner.orientation(s) for each in self._stops for s in each])
        ends = np.cumsum(sizes[serves])
        starts, tasks = ends - sizes[serves], problem.tasks[orientations >> 1]
        seconds = problem.service_seconds[orientations, joiner.estimates.period]
        due = np.minimum(tasks.due, joiner.cleared[tasks.priority])
        visits.entry[serves] = problem.orientations.entry[orientations[starts]]
        visits.exit[serves] = problem.orientations.exit[orientations[ends - 1]]
        visits.seconds[serves] = np.add.reduceat(seconds, starts)
        visits.earliest[serves] = tasks.earliest[starts]
        visits.latest[serves] = np.minimum.reduceat(tasks.latest, starts)
        visits.due[serves] = np.minimum.reduceat(due, starts)
        visits.load[serves] = np.add.reduceat(tasks.load, starts)
        sites = problem.sites[[depot, *self._reloads.values(), depot]]
        visits.entry[~serves], visits.exit[~serves] = sites.entry, sites.exit
        reloads = np.flatnonzero(~serves)[1:-1]
        visits.seconds[reloads], visits.refills[reloads] = sites.reload_seconds[1:-1], 1
        return visits

    def _set_exact_times(self, route: GivenRoute) -> None:
        """Deadlines are judged on the route's true clock, as far as that is known."""
        visit, gap = 0, 0.0
        for leg in self._joiner.join(route).to_come:
            if leg.action == "deadhead":
                gap += leg.end - leg.start
            elif leg.action != "wait":
                self._clock[visit, visit + 1] = gap
                visit, gap = visit + 1, 0.0
                self._visits.seconds[visit] = leg.end - leg.start
        self._clock[visit, visit + 1] = gap

    def _ways_of(self, stretch: Stretch) -> list[Stretch]:
        """The stretch, and its reverse if either direction will do for all of it."""
        tasks, singles = self._joiner.problem.tasks, self._joiner.singles
        orientations = [self._joiner.orientation(stop) for stop in stretch]
        if (tasks.orientation_count[np.array(orientations) >> 1] == 1).any():
            return [stretch]
        back = (GivenPass(*singles.passes_of(each ^ 1)[0]) for each in reversed(orientations))
        return [stretch, tuple(back)]
