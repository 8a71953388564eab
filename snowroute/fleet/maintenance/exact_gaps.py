"""The exact model of maintenance, for trips at fixed times without deadheads.

A vehicle is due (it had no gap yesterday), free, or done (it has had today's). Each terminal has a
stock of vehicles in each state, and each trip draws on one of them. Any night at home counts as a
gap, as in the 1980 paper, so a rule that the model cannot meet cannot be met.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import pulp

from snowroute.chains import Chain, Trip, build_chains
from snowroute.common import milp
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.rules import FleetRules

MAX_TRIPS = 3_000  # with more, the model is not tried
_STATES = _DUE, _FREE, _DONE = "0", "1", "2"  # a stock's name is its state and then its terminal


class BetterGaps(NamedTuple):
    """What the exact model found when asked to share the gaps out better."""

    chains: list[Chain] | None  # None if none were found
    out_of_reach: bool  # proven: no linking of these trips meets the two-day rule


def better_gaps(
    chains: Sequence[Chain], known: tuple[int, int], rules: FleetRules, deadline: Deadline
) -> BetterGaps:
    """As many chains, with fewer overdue and then fewer without a gap than the `known` counts."""
    trips = {trip.id: trip for chain in chains for trip in chain}
    if len(trips) > MAX_TRIPS or deadline.passed():
        return BetterGaps(None, False)
    model = pulp.LpProblem("maintenance")
    choices: list[tuple[Trip, Any]] = []
    for trip in trips.values():
        own = [
            (way, model.add_variable(f"x{len(choices)}_{k}", cat="Binary"))
            for k, way in enumerate(_ways(trip, rules))
        ]
        model += pulp.lpSum(runs for _, runs in own) == 1
        choices += own
    overdue, neglected = _add_days(model, chains, choices, rules)
    weight = len(chains) + 1
    model.setObjective(weight * overdue + neglected)
    model += weight * overdue + neglected <= weight * known[0] + known[1] - 1
    outcome = milp.solve(model, seconds=deadline.left(), stop=deadline.stop)
    if not outcome.has_solution:
        return BetterGaps(None, outcome is milp.Outcome.INFEASIBLE and known[0] > 0)
    linked = build_chains([way for way, runs in choices if runs.varValue], rules.chain_rule)
    return BetterGaps(
        [[trips[way.id] for way in chain] for chain in linked],
        outcome is milp.Outcome.OPTIMAL and (overdue.value() or 0) > 0.5,
    )


def _ways(trip: Trip, rules: FleetRules) -> list[Trip]:
    """The trip from stock to stock: in each state, and at home also with a gap after it."""
    ready = rules.ready(trip)
    ways = [(state, state, ready) for state in _STATES]
    if trip.destination == rules.home:
        rested = max(ready, trip.arrive + rules.maintenance)
        ways += [(state, _DONE, rested) for state in (_DUE, _FREE)]
    return [
        replace(trip, origin=old + trip.origin, destination=new + trip.destination, arrive=arrive)
        for old, new, arrive in ways
    ]


def _add_days(
    model: pulp.LpProblem,
    chains: Sequence[Chain],
    choices: list[tuple[Trip, Any]],
    rules: FleetRules,
) -> tuple[Any, Any]:
    """Keep the stocks from morning to night. The vehicles overdue, and all those without a gap."""
    events = defaultdict(list)
    for way, runs in choices:
        events[way.origin].append((way.depart, True, runs))
        events[way.destination].append((way.arrive, False, runs))
    starts = Counter(chain[0].origin for chain in chains)
    ends = Counter(chain[-1].destination for chain in chains)
    overdue, neglected, moved = [], [], []
    for k, terminal in enumerate(sorted({stock[1:] for stock in events})):
        due = model.add_variable(f"d{k}", 0, starts[terminal], cat="Integer")
        morning = {_DUE: due, _FREE: starts[terminal] - due, _DONE: 0}
        night = {
            state: _add_stock(model, f"s{k}_{state}", morning[state], events[state + terminal])
            for state in _STATES
        }
        without = 0 if terminal == rules.home else night[_DUE] + night[_FREE]
        if terminal != rules.home:
            overdue.append(night[_DUE])
            neglected.append(without)
        # Where the day is unbalanced, the spare vehicles may go to any terminal that lacks some.
        spare = ends[terminal] - starts[terminal]
        moved.append(model.add_variable(f"m{k}", min(spare, 0), max(spare, 0)))
        model += due + moved[-1] == without
    model += pulp.lpSum(moved) == 0
    return pulp.lpSum(overdue), pulp.lpSum(neglected)


def _add_stock(
    model: pulp.LpProblem, name: str, stock: Any, events: list[tuple[int, bool, Any]]
) -> Any:
    """No run of departures may overdraw the stock. Returns what is left at night."""
    ordered = sorted(events, key=lambda event: event[:2])
    for k, (departs, run) in enumerate(groupby(ordered, key=lambda event: event[1])):
        count = pulp.lpSum(runs for *_, runs in run)
        if departs:
            left = model.add_variable(f"{name}_{k}", lowBound=0)
            model += left == stock - count
            stock = left
        else:
            stock = stock + count
    return stock
