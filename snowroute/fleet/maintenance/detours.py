"""Deadheading home for maintenance between two trips, and the exact model of that.

The model links each trip to the next of its vehicle, that day or the next, straight or by way of a
gap at home. A vehicle is due (it had no gap yesterday), free, or done (it has had today's).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

import pulp

from snowroute.chains import Chain, Trip, follow_links
from snowroute.common import milp
from snowroute.files.tables import DAY
from snowroute.fleet.deadheads.times import deadhead_seconds, service_trips
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rules import FleetRules

MAX_TRIPS = 60  # with more, the model is not tried
_MAX_NODES = 2_000
_STATES = _DUE, _FREE, _DONE = range(3)


def by_way_of_home(last: Trip, terminal: str, depart: int, rules: FleetRules) -> Chain | None:
    """The deadheads after `last` that give a gap and are at `terminal` by `depart`, if any can."""
    times, home = rules.deadheads, rules.home
    assert times is not None
    assert home is not None
    inward, outward = times.between(last.destination, home), times.between(home, terminal)
    at_home = last.arrive if last.destination == home else rules.ready(last) + inward
    rested = max(rules.ready(last), at_home + rules.maintenance)
    if rested + outward > depart:
        return None
    legs = times.legs(last.destination, home, rules.ready(last))
    return legs + times.legs(home, terminal, int(rested))


def with_detour(block: Chain, rules: FleetRules) -> Chain:
    """The block with the shortest detour that gives it a gap by day; unchanged if none does.

    With garages, the detour is made from the vehicle's own.
    """
    fixed = [k for k, trip in enumerate(block) if trip.kind != "deadhead"]
    choices = []
    for one, other in pairwise(fixed):
        if rules.garages and block[one].kind != "pull-in":
            continue
        legs = by_way_of_home(block[one], block[other].origin, block[other].depart, rules)
        if legs is not None:
            choices.append([*block[: one + 1], *legs, *block[other:]])
    return min(choices, key=lambda choice: deadhead_seconds([choice]), default=block)


class BestDetours(NamedTuple):
    """The blocks of the exact model."""

    blocks: list[Chain]  # with the night's deadheads
    following: list[int]  # the block that each one's vehicle runs next
    proven: bool  # that no blocks of as many vehicles have fewer faults


class _Link(NamedTuple):
    first: int
    second: int
    overnight: bool
    gap: bool
    legs: Chain
    fault: int  # 0, or 1 for a move that is left to the user, or 2 for being late


def best_detours(
    chains: Sequence[Chain], rules: FleetRules, deadline: Deadline
) -> BestDetours | None:
    """As many blocks, with the least `Upkeep.faults`, and then the least deadhead."""
    trips, weight = service_trips(chains), len(chains) + 1
    if len(trips) > MAX_TRIPS or deadline.passed():
        return None
    model, faults = pulp.LpProblem("detours"), []
    choices: list[tuple[_Link, Any]] = []
    balance: dict[tuple[int, int], list[tuple[Any, int]]] = defaultdict(list)
    leaving = defaultdict(list)
    for link, state in product(_links(trips, rules), _STATES):
        used = model.add_variable(f"x{len(choices)}", cat="Binary")
        choices.append((link, used))
        after = _DONE if link.gap else state
        fault = weight ** (link.fault + 1) if link.fault else 0
        if link.overnight:
            fault += (after != _DONE) + weight * (after == _DUE)
            after = _FREE if after == _DONE else _DUE
        faults.append((used, fault))
        leaving[link.first].append(used)
        balance[link.first, state].append((used, -1))
        balance[link.second, after].append((used, 1))
    for own in leaving.values():
        model += pulp.lpSum(own) == 1
    for terms in balance.values():
        model += pulp.lpSum(sign * used for used, sign in terms) == 0
    model += pulp.lpSum(used for link, used in choices if link.overnight) == len(chains)

    start, proofs = None, []
    for aim in (faults, [(used, deadhead_seconds([link.legs])) for link, used in choices]):
        total = pulp.LpAffineExpression(aim)
        model.setObjective(total)
        outcome = milp.solve(
            model, seconds=deadline.left(), nodes=_MAX_NODES, start=start, stop=deadline.stop
        )
        if not outcome.has_solution:
            break
        start = {used: 1 for _, used in choices if used.varValue}
        chosen = {link.first: link for link, used in choices if used.varValue}
        proofs.append(outcome is milp.Outcome.OPTIMAL)
        model += total <= total.value()
    if not proofs:
        return None
    by_day = {link.first: link.second for link in chosen.values() if not link.overnight}
    paths = sorted(follow_links(len(trips), by_day), key=lambda path: trips[path[0]].depart)
    number = {path[0]: k for k, path in enumerate(paths)}
    blocks = [[leg for k in path for leg in (trips[k], *chosen[k].legs)] for path in paths]
    return BestDetours(blocks, [number[chosen[path[-1]].second] for path in paths], proofs[0])


def _links(trips: Sequence[Trip], rules: FleetRules) -> Iterator[_Link]:
    times = rules.deadheads
    assert times is not None
    for (i, one), (j, other), night in product(enumerate(trips), enumerate(trips), (False, True)):
        ready, depart = rules.ready(one), other.depart + DAY * night
        seconds = times.between(one.destination, other.origin)
        if seconds == float("inf"):
            gap = one.destination == rules.home and depart - one.arrive >= rules.maintenance
            yield from [_Link(i, j, True, gap, [], 1 + (ready > depart))] * night
            continue
        late, detour = ready + seconds > depart, by_way_of_home(one, other.origin, depart, rules)
        if detour is not None:
            yield _Link(i, j, night, True, detour, 0)
        if (night or not late) and (detour is None or deadhead_seconds([detour]) > seconds):
            legs = times.legs(one.destination, other.origin, ready)
            yield _Link(i, j, night, False, legs, 2 * late)
