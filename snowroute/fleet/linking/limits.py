"""Limits on a block's hours and distance: a lower bound, and the exact model for small days."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pulp

from snowroute.chains import DeficitFunction
from snowroute.common import milp
from snowroute.common.arrays import Flags
from snowroute.fleet.deadheads.connections import fewest_vehicles
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.linking.problem import LinkingProblem, Links
from snowroute.fleet.shifts.links import NONE

MAX_TRIPS = 200  # with more, the blocks are not listed
MAX_BLOCKS = 40_000  # nor is the model tried if there are more beginnings of blocks than this
_MOMENTS = 9  # at which the bound splits the day
_ROUNDING = 1e-6


def limits_bound(problem: LinkingProblem) -> int:
    """The fewest vehicles that the limits alone call for.

    No block is at work at two moments that are a whole span apart, so the vehicles for the trips
    at such moments add up, as do those for all before the one and all after the other. And no block
    does more than a span's work, or drives more than a range without a garage.
    """
    rules, total = problem.rules, 0
    for pool in np.unique(problem.pool):
        own = problem.pool == pool
        at_once = DeficitFunction(problem.depart[own].tolist(), problem.arrive[own].tolist())
        most = [0]  # before each moment
        earlier = np.searchsorted(at_once.times, np.array(at_once.times) - rules.max_span, "right")
        for level, count in zip(at_once.levels, earlier, strict=True):
            most.append(max(most[-1], level + most[count]))
        shares = [problem.arrays.duration[own].sum() / rules.max_span]
        shares += [] if rules.garages else [problem.metres[own].sum() / rules.max_metres]
        total += max(most[-1], _early_and_late(problem, own), math.ceil(max(shares) - _ROUNDING))
    return total


def _early_and_late(problem: LinkingProblem, own: Flags) -> int:
    """The most vehicles for the trips that must leave by some moment, and end a span after it."""
    rules, arrays = problem.rules, problem.arrays
    if rules.max_span == np.inf or rules.allowed_links:  # which the count below does not know
        return 0
    leave = problem.depart - problem.out.min(axis=0)
    back = (problem.ready if rules.garages else problem.arrive) + problem.back.min(axis=0)

    def fleet(chosen: Flags) -> int:
        trips = np.flatnonzero(own & chosen)
        if not len(trips):
            return 0
        some = replace(arrays, origin=arrays.origin[trips], destination=arrays.destination[trips])
        some = replace(some, depart=problem.depart[trips])
        return fewest_vehicles(some, some.depart, problem.ready[trips], None)

    moments = np.linspace(leave[own].min(), back[own].max() - rules.max_span, _MOMENTS)
    splits = ((leave <= moment, back > moment + rules.max_span) for moment in moments)
    return max(fleet(early) + fleet(late & ~early) for early, late in splits)


class _Block(NamedTuple):
    garage: int
    trips: tuple[int, ...]
    by_garage: tuple[bool, ...]  # before each trip but the first
    seconds: float  # of deadhead
    changes: int
    metres: float  # since the garage


def best_blocks(problem: LinkingProblem, deadline: Deadline) -> tuple[Links | None, bool]:
    """The best choice among all blocks that keep the rules, and whether it is proven.

    None with a proof means that there is no choice.
    """
    blocks = _all_blocks(problem, deadline) if len(problem) <= MAX_TRIPS else None
    if blocks is None:
        return None, False
    model = pulp.LpProblem("blocks")
    runs = [model.add_variable(f"x{k}", cat="Binary") for k in range(len(blocks))]
    covering, based = defaultdict(list), defaultdict(list)
    for block, run in zip(blocks, runs, strict=True):
        based[block.garage].append(run)
        for trip in block.trips:
            covering[trip].append(run)
    if len(covering) < len(problem):
        return None, True
    for own in covering.values():
        model += pulp.lpSum(own) == 1
    for garage, own in based.items():
        model += pulp.lpSum(own) <= min(problem.capacity[garage], len(problem))
    chosen: list[int] = []
    costs = [_rank(problem, block) for block in blocks]
    for aim in ([1] * len(blocks), [len(problem) * cost + changes for cost, changes, _ in costs]):
        total = pulp.LpAffineExpression(list(zip(runs, aim, strict=True)))
        model.setObjective(total)
        start = {runs[k]: 1 for k in chosen} or None
        outcome = milp.solve(model, seconds=deadline.left(), start=start, stop=deadline.stop)
        if outcome.has_solution:
            chosen = [k for k, run in enumerate(runs) if run.varValue]
        if outcome is not milp.Outcome.OPTIMAL:
            break
        model += total <= total.value()
    if not chosen:
        return None, outcome is milp.Outcome.INFEASIBLE
    count = len(problem)
    links = Links(np.full(count, NONE), np.zeros(count, dtype=bool), np.zeros(count, dtype=int))
    for garage, trips, by_garage, *_ in (blocks[k] for k in chosen):
        links.following[list(trips[:-1])], links.by_garage[list(trips[:-1])] = trips[1:], by_garage
        links.home[list(trips)] = garage
    return links, outcome is milp.Outcome.OPTIMAL


def _rank(problem: LinkingProblem, block: _Block) -> tuple[float, int, int]:
    cost = block.seconds + problem.change_cost * block.changes
    return float(cost), block.changes, sum(block.by_garage)


def _all_blocks(problem: LinkingProblem, deadline: Deadline) -> list[_Block] | None:
    """For each garage and run of trips, the best way to drive it. None if there are too many."""
    rules, speed, everything = problem.rules, problem.rules.deadhead_speed, np.arange(len(problem))
    direct = problem.direct(everything[:, None], everything)
    done = problem.ready if rules.garages else problem.arrive
    arrive, most_metres = problem.arrive, rules.max_metres + _ROUNDING
    pending = [
        _Block(garage, (trip,), (), seconds, 0, seconds * speed + problem.metres[trip])
        for garage, row in enumerate(problem.out.tolist())
        for trip, seconds in enumerate(row)
        if seconds < np.inf
    ]
    best: dict[tuple[int, tuple[int, ...]], _Block] = {}
    for _ in range(MAX_BLOCKS):
        if not pending or deadline.passed():
            break
        block = pending.pop()
        garage, first, last = block.garage, block.trips[0], block.trips[-1]
        end = problem.depart[first] - problem.out[garage, first] + rules.max_span
        if arrive[last] > end or block.metres > most_metres:
            continue
        back = problem.back[garage, last]
        gets_home = back < np.inf and block.metres + back * speed <= most_metres
        if gets_home and done[last] + back <= end:
            whole, key = block._replace(seconds=block.seconds + back), (garage, block.trips)
            best[key] = min(best.get(key, whole), whole, key=lambda way: _rank(problem, way))
        for then, by_garage, seconds, metres in _ways_on(problem, block, direct[last], gets_home):
            if arrive[then] <= end:
                change = int(problem.last_line[last] != problem.first_line[then])
                route = (*block.trips, then), (*block.by_garage, by_garage)
                totals = block.seconds + seconds, block.changes + change
                pending.append(_Block(garage, *route, *totals, metres + problem.metres[then]))
    return None if pending else list(best.values())


def _ways_on(
    problem: LinkingProblem, block: _Block, direct: np.ndarray, gets_home: bool
) -> Iterator[tuple[int, bool, float, float]]:
    """Each next trip, whether by the garage, the deadhead to it, and the metres as it starts."""
    last, speed = block.trips[-1], problem.rules.deadhead_speed
    for then in np.flatnonzero(np.isfinite(direct)).tolist():
        yield then, False, direct[then], block.metres + direct[then] * speed
    if gets_home and problem.visits_garages:
        back, out = problem.back[block.garage, last], problem.out[block.garage]
        fits = problem.ready[last] + back + problem.rules.garage_stay + out <= problem.depart
        for then in np.flatnonzero(fits & (problem.pool == problem.pool[last])).tolist():
            yield then, True, back + out[then], out[then] * speed
