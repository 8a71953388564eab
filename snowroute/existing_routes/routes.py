"""A route as it is given, and its passes as tasks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.common.arrays import Ints
from snowroute.network.model import Network
from snowroute.routing.model.problem import Route
from snowroute.tasks.itinerary import Step
from snowroute.tasks.merging import PassOnArc, PassRun
from snowroute.tasks.task_set import TaskSet


class GivenPass(NamedTuple):
    """One pass of a given route."""

    row: int  # in the table of passes
    arc: int  # on which it is made
    reload: str = ""  # the site at which the truck reloads first


@dataclass(frozen=True)
class GivenRoute:
    """A route as the agency has it, which may leave its order, depot and truck open."""

    name: str
    stops: tuple[GivenPass, ...]
    ordered: bool = True  # whether the order and the directions of the stops are meant
    depot: str = ""  # empty if it is not known
    truck: str = ""  # its type; likewise
    steps: tuple[Step, ...] = ()  # its whole way, if that is given; it may be broken or illegal
    loose: frozenset[int] = frozenset()  # the rows of those stops whose place in it is left open
    under_way: int = -1  # in mid-storm: its truck's vehicle type; `stops` are then those to come

    def only(self, rows: set[int]) -> "GivenRoute":
        """The route without the passes that are not in `rows`."""
        stops, site = list[GivenPass](), ""
        for stop in self.stops:
            site = stop.reload or site  # a reload outlives the pass that it came before
            if stop.row in rows:
                stops.append(stop._replace(reload=site if stops else ""))
                site = ""
        return replace(self, stops=tuple(stops), loose=self.loose & rows)


class Claims:
    """Hands out each required pass to the first route that makes it."""

    def __init__(self, passes: pd.DataFrame) -> None:
        self._on_arc: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self._taken: set[int] = set()
        rows = passes.sort_values(["window", "lane"])[["window", "lane", "arc", "other_arc"]]
        for row, window, lane, *arcs in rows.itertuples():
            for arc in arcs:
                if arc >= 0:
                    self._on_arc[arc].append((row, window, lane))

    def take(self, arc: int, window: int = -1, lane: int = -1) -> int | None:
        """A free pass on `arc`, if one is left: that of `window` and `lane`, or else the first."""
        free = [each for each in self._on_arc.get(arc, ()) if each[0] not in self._taken]
        if not free:
            return None
        row, *_ = min(free, key=lambda each: (each[1] != window, each[2] != lane))
        self._taken.add(row)
        return row


def arcs_by_direction(network: Network) -> Ints:
    """By piece, and 1 for the way in which it is drawn or else 0: the arc, or -1 for none."""
    arcs, found = network.arcs, np.full((len(network.roads), 2), -1)
    found[arcs.piece, arcs.forward.astype(int)] = np.arange(len(arcs.piece))
    return found


def rows_of(routes: Sequence[GivenRoute]) -> set[int]:
    """The passes that the routes make, as rows of the table of passes."""
    return {stop.row for route in routes for stop in route.stops}


class Layout:
    """Tasks, cut where need be so that each given route is a sequence of them."""

    def __init__(self, tasks: TaskSet, routes: Sequence[GivenRoute]) -> None:
        # For each pass of a route: the route's number, the place in it, and the stop.
        self._places = {
            stop.row: (number, place, stop)
            for number, route in enumerate(routes)
            for place, stop in enumerate(route.stops)
        }
        self.tasks = replace(tasks, runs=[part for run in tasks.runs for part in self._cut(run)])
        self.owners = [self._owner(run[0][0]) for run in self.tasks.runs]  # by task; -1 for none

    def route(self, number: int, vehicle_type: int) -> Route:
        """One of the given routes, with those of its reload sites that still exist."""
        sites, starts = self.tasks.deadhead_graph.site_names, []
        for task, run in enumerate(self.tasks.runs):
            if self.owners[task] == number:
                _, place, stop = min(self._places[row] for row, _ in run)
                backward = stop.arc != dict(run)[stop.row]
                starts.append((place, 2 * task + backward, stop.reload))
        starts.sort()
        reloads = [
            (before, sites.index(site))
            for before, (_, _, site) in enumerate(starts)
            if before and site in sites
        ]
        return Route(
            vehicle_type, tuple(orientation for _, orientation, _ in starts), tuple(reloads)
        )

    def given(self, name: str, route: Route) -> GivenRoute:
        """The inverse of `route`."""
        tasks, stops = self.tasks, []
        reloads = {before: tasks.deadhead_graph.site_names[site] for before, site in route.reloads}
        for before, orientation in enumerate(route.orientations):
            first, *others = (GivenPass(*visit) for visit in tasks.passes_of(orientation))
            stops += [first._replace(reload=reloads.get(before, "")), *others]
        return GivenRoute(name, tuple(stops), True, *tasks.trucks.pairs[route.vehicle_type])

    def _owner(self, row: int) -> int:
        return self._places[row][0] if row in self._places else -1

    def _cut(self, run: PassRun) -> list[PassRun]:
        parts = [[run[0]]]
        for visit, following in pairwise(run):
            if self._in_one_go(visit, following):
                parts[-1].append(following)
            else:
                parts.append([following])
        return parts

    def _in_one_go(self, first: PassOnArc, second: PassOnArc) -> bool:
        """Whether one route makes both passes in a row, forward or backward; or none makes any."""
        if self._owner(first[0]) != self._owner(second[0]):
            return False
        if self._owner(first[0]) < 0:
            return True
        (_, place, stop), (_, next_place, next_stop) = (self._places[v[0]] for v in (first, second))
        forward = stop.arc == first[1]
        return (
            forward == (next_stop.arc == second[1])
            and next_place - place == (1 if forward else -1)
            and not (next_stop if forward else stop).reload
        )
