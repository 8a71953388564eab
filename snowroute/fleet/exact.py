"""The exact model for small cases, with shifts, deadheads, vehicle types and periods.

Each trip has a copy for each departure time that an optimum may need, and just one copy runs.
The vehicles of each type flow through the network of connections between the copies.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pulp

from snowroute.chains import Trip
from snowroute.common import milp
from snowroute.common.arrays import Floats, Ints
from snowroute.fleet.arrays import TripArrays
from snowroute.fleet.deadheads.connections import Connections
from snowroute.fleet.deadheads.times import DeadheadTimes
from snowroute.fleet.deadline import Deadline

MAX_COPIES = 12_000  # of all trips together; with more, the model is not tried
MAX_VARIABLES = 60_000  # nor with more variables than this

_Copies = set[tuple[int, float]]  # trip and departure time


class ExactFleetResult(NamedTuple):
    """What one run of the exact model found, and whether it finished its proof."""

    trips: list[Trip] | None  # shifted, each with the type that runs it; None if none was found
    proven: bool  # that these are the best or, with None, that the fleet asked for is too small


def fewest_vehicles_below(
    trips: Sequence[Trip],
    times: DeadheadTimes | None,
    period: int | None,
    known: int,
    deadline: Deadline,
) -> ExactFleetResult:
    """The shifts that give the smallest fleet, if that is smaller than the `known` one."""
    model = _Model.build(trips, times, period, deadline)
    if model is None:
        return ExactFleetResult(None, False)
    return model.minimise(model.vehicles, [model.vehicles <= known - 1], deadline)


def least_shifts(
    trips: Sequence[Trip],
    times: DeadheadTimes | None,
    period: int | None,
    vehicles: int,
    deadline: Deadline,
) -> ExactFleetResult:
    """The fewest trips moved, and then the fewest seconds, for a fleet of this size."""
    model = _Model.build(trips, times, period, deadline, least_shift=True)
    if model is None:
        return ExactFleetResult(None, False)
    moves = [(runs, abs(shift)) for _, shift, _, runs in model.choices if shift]
    moved, limit = pulp.lpSum(runs for runs, _ in moves), model.vehicles <= vehicles
    fewest = model.minimise(moved, [limit], deadline)
    if not fewest.proven or fewest.trips is None:
        return fewest
    seconds = pulp.LpAffineExpression(moves)
    least = model.minimise(seconds, [limit, moved <= moved.value()], deadline, warm=True)
    return least if least.trips else ExactFleetResult(fewest.trips, False)


def cheapest_fleet(
    trips: Sequence[Trip],
    times: DeadheadTimes | None,
    costs: Mapping[str, float],
    deadhead_cost: float,
    most_vehicles: int,
    deadline: Deadline,
) -> ExactFleetResult:
    """The trips of the cheapest mix of types that has at most `most_vehicles`.

    `costs` gives each type's cost for a vehicle, the dearest first. `deadhead_cost` is for a
    second.
    """
    model = _Model.build(trips, times, None, deadline, types=list(costs))
    if model is None:
        return ExactFleetResult(None, False)
    cost = pulp.lpSum(costs[name] * count for name, count in model.fleets.items())
    cost += deadhead_cost * model.deadhead
    return model.minimise(cost, [model.vehicles <= most_vehicles], deadline)


def _useful_times(
    trips: TripArrays, period: int | None, least_shift: bool, deadline: Deadline
) -> _Copies | None:
    """Every departure time that an optimum may need, or None if there are too many.

    For the fleet alone, a trip leaves at its earliest or as soon as its vehicle is free. For the
    least shift, a run of trips with no time to spare hangs on one at its own time or at a limit.
    """

    def at(*times: Floats) -> _Copies:
        return {copy for column in times for copy in enumerate(column.tolist())}

    def spread(copies: _Copies, forward: bool) -> bool:
        everything, pending = np.arange(len(trips)), list(copies)
        while pending and len(copies) <= MAX_COPIES and not deadline.passed():
            trip, time = pending.pop()
            one = np.array([trip])
            tight = time + (
                trips.spacing(one, everything) if forward else -trips.spacing(everything, one)
            )
            others = np.flatnonzero(np.isfinite(tight))
            tight, earliest = tight[others], trips.earliest[others]
            if period:
                tight = earliest + (tight - earliest) % period
            fits = (earliest <= tight) & (tight <= trips.latest[others])
            new = set(zip(others[fits].tolist(), tight[fits].tolist(), strict=True)) - copies
            copies |= new
            pending += new
        return not pending

    forward = at(trips.earliest, trips.depart) if least_shift else at(trips.earliest)
    backward = at(trips.latest, trips.depart) if least_shift else set()
    return forward | backward if spread(forward, True) and spread(backward, False) else None


class _Model:
    @classmethod
    def build(
        cls,
        trips: Sequence[Trip],
        times: DeadheadTimes | None,
        period: int | None,
        deadline: Deadline,
        *,
        least_shift: bool = False,
        types: Sequence[str] = (),
    ) -> "_Model | None":
        """The model, or None if it is too large to be worth a try."""
        arrays = TripArrays.of(trips, times)
        copies = _useful_times(arrays, period, least_shift, deadline)
        if copies is None:
            return None
        which, depart = map(np.array, zip(*sorted(copies), strict=True))
        ranks = np.array([types.index(trip.vehicle_type) if types else 0 for trip in trips])
        networks = {}
        for rank, name in enumerate(types or [""]):
            able = ranks[which] >= rank
            own, leave = which[able], depart[able]
            if len(own):
                network = Connections(arrays, own, leave, leave + arrays.duration[own], period)
                networks[name] = (network, own, leave)
        if sum(len(n.tails) + len(own) for n, own, _ in networks.values()) > MAX_VARIABLES:
            return None
        return cls(trips, networks)

    def __init__(
        self, trips: Sequence[Trip], networks: Mapping[str, tuple[Connections, Ints, Floats]]
    ) -> None:
        self._trips = trips
        self._problem = pulp.LpProblem("fleet")
        self.choices: list[tuple[int, int, str, Any]] = []  # trip, shift, type, variable
        self.fleets: dict[str, Any] = {}
        self.deadhead = pulp.LpAffineExpression()
        for name, network in networks.items():
            self._add_type(name, *network)
        self.vehicles = pulp.lpSum(self.fleets.values())
        copies = defaultdict(list)
        for index, _, _, runs in self.choices:
            copies[index].append(runs)
        for own in copies.values():
            self._problem += pulp.lpSum(own) == 1

    def _add_type(self, name: str, network: Connections, which: Ints, depart: Floats) -> None:
        problem, tag = self._problem, len(self.fleets)
        fleet = self.fleets[name] = problem.add_variable(f"n{tag}", lowBound=0, cat="Integer")
        balance: dict[int, list[tuple[Any, int]]] = defaultdict(list)
        counted = [(fleet, -1)]

        def add(variable: Any, tail: int, head: int, vehicles: int) -> None:
            balance[tail].append((variable, -1))
            balance[head].append((variable, 1))
            if vehicles:
                counted.append((variable, int(vehicles)))

        for k, index in enumerate(which.tolist()):
            runs = problem.add_variable(f"x{tag}_{k}", cat="Binary")
            self.choices.append((index, int(depart[k]) - self._trips[index].depart, name, runs))
            add(runs, network.departure_node[k], network.arrival_node[k], network.under_way[k])
        for k, seconds in enumerate(network.seconds.tolist()):
            flow = problem.add_variable(f"f{tag}_{k}", lowBound=0)
            add(flow, network.tails[k], network.heads[k], network.vehicles[k])
            if seconds:
                self.deadhead.addterm(flow, seconds)
        for terms in (*balance.values(), counted):
            problem += pulp.LpAffineExpression(terms) == 0

    def minimise(
        self, objective: Any, limits: Sequence[Any], deadline: Deadline, *, warm: bool = False
    ) -> ExactFleetResult:
        problem = self._problem.copy()
        problem.setObjective(objective)
        for limit in limits:
            problem += limit
        start = {v: v.varValue for v in problem.variables() if v.varValue} if warm else None
        outcome = milp.solve(problem, seconds=deadline.left(), start=start, stop=deadline.stop)
        if not outcome.has_solution:
            return ExactFleetResult(None, outcome is milp.Outcome.INFEASIBLE)
        result = list(self._trips)
        for index, shift, name, runs in self.choices:
            if runs.varValue:
                trip = result[index].shifted(shift)
                result[index] = replace(trip, vehicle_type=name or trip.vehicle_type)
        return ExactFleetResult(result, outcome is milp.Outcome.OPTIMAL)
