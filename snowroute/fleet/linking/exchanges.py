"""Improving blocks by cutting them all at one moment after another, and joining them by assignment.

A head is a vehicle's day before the cut, and a tail its day after. Both are priced for every
garage, so each pair of them is priced exactly. A broken rule is allowed, at a price for each
second of excess.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from snowroute.common.arrays import Flags, Floats, Ints
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.garages.housing import cheapest_garages
from snowroute.fleet.linking.problem import LinkingProblem, Links
from snowroute.fleet.shifts.links import NONE, paths_of

LEAST_EXCESS = 60.0  # seconds: what any breach counts for, however small
_NO_WAY = 100_000.0  # seconds of excess for a garage that cannot serve a trip
_SECONDS_A_METRE = 0.15  # makes distance an excess like time
_TIE = 0.01  # seconds, for a change of line or a visit to the garage
_MOST_VEHICLES = 400  # in one assignment
_CUTS_A_TRIP = 5  # for each trip of an average block


class Prices(NamedTuple):
    """What the exchanges weigh against a second of deadhead."""

    vehicle: float  # each one that is used
    excess: float  # a second of it
    noise: float = 0.0  # the most that chance adds to a pair, to wander among near equals


class _Parts(NamedTuple):
    """For each garage (row) and trip: the head that it ends, or the tail that it starts.

    A last column, which NONE indexes, is for the empty part.
    """

    cost: Floats
    metres: Floats  # since the last garage, or until the next
    edge: Floats  # when the head first leaves the garage, or the tail is last back in it


class Exchanger:
    """Prices and rearranges the blocks of one problem."""

    def __init__(self, problem: LinkingProblem, prices: Prices) -> None:
        self._problem, self._prices, self._rules = problem, prices, problem.rules
        out, back = (np.pad(way, ((0, 0), (0, 1))) for way in (problem.out, problem.back))
        self._out, self._back = (np.nan_to_num(way, posinf=0) for way in (out, back))
        self._out_cost = self._out + np.isinf(out) * _NO_WAY * prices.excess
        self._back_cost = self._back + np.isinf(back) * _NO_WAY * prices.excess
        self._leave = np.append(problem.depart, 1e9) - self._out
        # Without a garage to drive to, a block ends as its last trip does.
        done = problem.ready if problem.rules.garages else problem.arrive
        self._return = np.append(done, -1e9) + self._back

    def block_costs(self, links: Links) -> Floats:
        """The cost of each block (column, as `links.firsts()`) at each garage (row)."""
        firsts = links.firsts()
        costs, _ = self._joined(self._empty(), self._tails(links), np.array([NONE]), firsts)
        return costs[:, 0]

    def rehoused(self, links: Links) -> Links | None:
        """The same blocks at their cheapest garages, or None if those cannot hold them all."""
        chosen = cheapest_garages(self.block_costs(links), self._problem.capacity)
        return None if chosen is None else _with_homes(links, chosen)

    def sweep(
        self, links: Links, spare: int, rng: np.random.Generator, deadline: Deadline
    ) -> Links:
        """Cut and join through the day, with up to `spare` more vehicles if there is room."""
        problem, tail_parts, head_parts = self._problem, self._tails(links), self._empty()
        following, by_garage = links.following.copy(), links.by_garage.copy()
        tails = links.firsts()
        room = problem.capacity - np.bincount(links.home[tails], minlength=len(problem.capacity))
        places = np.repeat(np.arange(len(room)), np.clip(room, 0, spare).astype(int))
        homes = np.concatenate([links.home[tails], rng.permutation(places)[:spare]])
        tails = np.pad(tails, (0, len(homes) - len(tails)), constant_values=NONE)
        heads = np.full(len(tails), NONE)
        cuts = min(_CUTS_A_TRIP * len(problem) // len(tails) + 2, len(problem))
        for moment in (*np.unique(rng.choice(problem.depart, cuts, replace=False)), np.inf):
            while len(due := np.flatnonzero((tails != NONE) & (problem.depart[tails] <= moment))):
                self._extend(head_parts, heads[due], tails[due], by_garage)
                heads[due], tails[due] = tails[due], following[tails[due]]
            if moment == np.inf or deadline.passed():
                continue
            some = rng.permutation(len(tails))[:_MOST_VEHICLES]
            costs, visits = self._joined(head_parts, tail_parts, heads[some], tails[some])
            columns, homes[some] = self._assigned(costs, homes[some], rng)
            tails[some] = tails[some][columns]
            working = heads[some] != NONE
            following[heads[some][working]] = tails[some][working]
            goes_home = visits[homes[some], np.arange(len(some)), columns] & (tails[some] != NONE)
            by_garage[heads[some][working]] = goes_home[working]
        home = np.zeros(len(problem), dtype=int)
        home[heads[heads != NONE]] = homes[heads != NONE]
        chosen = [home[path[-1]] for path in paths_of(following)]
        return _with_homes(Links(following, by_garage, home), np.array(chosen))

    def _assigned(self, costs: Floats, homes: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Each head's tail and garage. Where room is short, a garage stays with one of the two."""
        each = np.arange(len(homes))
        noise = self._prices.noise * rng.random(costs.shape[1:])
        if (self._problem.capacity >= len(self._problem)).all():
            _, columns = linear_sum_assignment(costs.min(axis=0) + noise)
            return columns, costs[:, each, columns].argmin(axis=0)
        if rng.integers(2):
            _, columns = linear_sum_assignment(costs[homes, each] + noise)
            return columns, homes
        _, columns = linear_sum_assignment(costs[homes, :, each].T + noise)
        return columns, homes[columns]

    def _empty(self) -> _Parts:
        return _Parts(*np.zeros((3, *self._out.shape)))

    def _beyond(self, seconds: Floats) -> Floats:
        """The price of these seconds of excess, which it overwrites, for the arrays are large."""
        over = seconds > 1e-6
        seconds += LEAST_EXCESS
        seconds *= over
        seconds *= self._prices.excess
        return seconds

    def _too_far(self, metres: Floats, deadhead: Floats) -> Floats | float:
        if self._rules.max_metres == np.inf:
            return 0.0
        over = metres + deadhead * self._rules.deadhead_speed - self._rules.max_metres
        return self._beyond(over * _SECONDS_A_METRE)

    def _change(self, first: Ints, second: Ints) -> Floats:
        problem = self._problem
        changes = problem.last_line[first] != problem.first_line[second]
        return (changes & (first != NONE) & (second != NONE)) * (problem.change_cost + _TIE)

    def _visit(self, first: Ints, second: Ints) -> Floats:
        """The cost of going home between two trips, or at an end of the day, for each garage."""
        late = self._return[:, first] + self._rules.garage_stay - self._leave[:, second]
        costs = self._beyond(late)
        costs += self._back_cost[:, first] + _TIE
        costs += self._out_cost[:, second]
        return costs

    def _tails(self, links: Links) -> _Parts:
        problem, speed, parts = self._problem, self._rules.deadhead_speed, self._empty()
        before = np.full(len(problem) + 1, NONE)
        before[links.following] = np.arange(len(problem))
        trips = np.flatnonzero(links.following == NONE)
        while len(trips):
            then = links.following[trips]
            home = links.by_garage[trips] | (then == NONE)
            direct = np.where(home, 0, problem.direct(trips, then))
            visit = self._visit(trips, then)
            visit += self._too_far(parts.metres[:, then], self._out[:, then])
            link = np.where(home, visit, direct) + self._change(trips, then)
            parts.cost[:, trips] = parts.cost[:, then] + link
            parts.metres[:, trips] = problem.metres[trips] + np.where(
                home, self._back[:, trips] * speed, parts.metres[:, then] + direct * speed
            )
            parts.edge[:, trips] = np.where(
                then == NONE, self._return[:, trips], parts.edge[:, then]
            )
            trips = before[trips][before[trips] != NONE]
        return parts

    def _extend(self, parts: _Parts, last: Ints, trips: Ints, by_garage: Flags) -> None:
        """Add each of `trips` to the head that ends with the one of `last`."""
        problem, speed = self._problem, self._rules.deadhead_speed
        home = by_garage[last] | (last == NONE)
        direct = np.where(home, 0, problem.direct(last, trips))
        visit = self._visit(last, trips) + self._too_far(parts.metres[:, last], self._back[:, last])
        link = np.where(home, visit, direct) + self._change(last, trips)
        parts.cost[:, trips] = parts.cost[:, last] + link
        parts.metres[:, trips] = problem.metres[trips] + np.where(
            home, self._out[:, trips] * speed, parts.metres[:, last] + direct * speed
        )
        parts.edge[:, trips] = np.where(last == NONE, self._leave[:, trips], parts.edge[:, last])

    def _joined(
        self, heads: _Parts, tails: _Parts, last: Ints, first: Ints
    ) -> tuple[Floats, Flags]:
        """By garage, head and tail: the block's cost, and whether it goes home at the cut."""
        costs = np.empty((len(self._out), len(last), len(first)))
        visits = np.ones(costs.shape, dtype=bool)
        rows, columns = np.flatnonzero(last == NONE), np.flatnonzero(first == NONE)
        last, first = last[:, None], first[None]
        if len(rows) < len(last):
            costs, visits = self._between_trips(heads, tails, last, first)
        # Where a part is empty, the cut is the day's start or end. All such parts are alike.
        none = np.array([[NONE]])
        costs[:, :, columns] = self._through_garage(heads, tails, last, none)
        costs[:, :, columns] += self._too_long(heads.edge[:, last], self._return[:, last])
        costs[:, rows] = self._through_garage(heads, tails, none, first)
        costs[:, rows] += self._too_long(self._leave[:, first], tails.edge[:, first])
        costs[:, rows[:, None], columns] = 0
        return costs, visits

    def _between_trips(
        self, heads: _Parts, tails: _Parts, last: Ints, first: Ints
    ) -> tuple[Floats, Flags]:
        problem = self._problem
        seconds = problem.direct(last, first)
        costs = heads.cost[:, last] + tails.cost[:, first]
        costs += seconds + self._change(last, first) + self._prices.vehicle
        if self._rules.max_metres < np.inf:
            metres = heads.metres[:, last] + tails.metres[:, first]
            costs += self._too_far(metres, np.where(np.isinf(seconds), 0, seconds))
        visits = np.zeros(costs.shape, dtype=bool)
        if problem.visits_garages:
            in_order = problem.ready[last] <= problem.depart[first]
            able = in_order & (problem.pool[last] == problem.pool[first])
            visit = self._through_garage(heads, tails, last, first)
            visits = (visit < costs) & able
            np.copyto(costs, visit, where=visits)
        costs += self._too_long(heads.edge[:, last], tails.edge[:, first])
        return costs, visits

    def _through_garage(self, heads: _Parts, tails: _Parts, last: Ints, first: Ints) -> Floats:
        """The cost of blocks that are at home at the cut, but for their length in time."""
        costs = self._visit(last, first)
        costs += heads.cost[:, last] + self._too_far(heads.metres[:, last], self._back[:, last])
        costs += tails.cost[:, first] + self._too_far(tails.metres[:, first], self._out[:, first])
        costs += self._change(last, first) + self._prices.vehicle
        return costs

    def _too_long(self, start: Floats, end: Floats) -> Floats | float:
        span = self._rules.max_span
        return self._beyond(end - (start + span)) if span < np.inf else 0.0


def excesses(problem: LinkingProblem, links: Links) -> Floats:
    """By how many seconds each block breaks the rules at its garage; zero if it keeps them."""
    priced, free = (Exchanger(problem, Prices(0, k)).block_costs(links) for k in (1, 0))
    firsts = links.firsts()
    return (priced - free)[links.home[firsts], np.arange(len(firsts))].round(2)


def _with_homes(links: Links, homes: Ints) -> Links:
    home = np.zeros_like(links.home)
    for path, garage in zip(paths_of(links.following), homes, strict=True):
        home[path] = garage
    return links._replace(home=home)
