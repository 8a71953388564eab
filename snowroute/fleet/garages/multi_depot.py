"""The exact multi-depot model: a copy of the time-space network for each garage.

Each trip is run in just one copy. Once the trips have their garages the flows are whole by
themselves, so only that choice is integer.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pulp

from snowroute.common import milp
from snowroute.common.arrays import Flags, Ints
from snowroute.fleet.deadline import Deadline
from snowroute.fleet.linking.network import STREET, TimeSpaceNetwork

MAX_VARIABLES = 60_000  # with more, the model is not tried


def variable_count(network: TimeSpaceNetwork, arcs: Flags) -> int:
    """The size of the model over these of the network's arcs."""
    street = int((network.garage[arcs] == STREET).sum())
    copies = len(network.problem.capacity)
    return copies * (street + len(network.problem)) + int(arcs.sum()) - street


class MultiDepotModel:
    """The model over some `arcs` of a network. Its aims are minimised one after another."""

    def __init__(self, network: TimeSpaceNetwork, arcs: Flags) -> None:
        problem = network.problem
        self._network, self._model = network, pulp.LpProblem("garages")
        self._flows: list[tuple[int, Any]] = []  # arc, variable
        self._runs: list[dict[int, Any]] = [{} for _ in range(len(problem))]  # by garage
        self._start: dict[Any, float] | None = None
        for garage in range(len(problem.capacity)):
            self._add_copy(garage, arcs & np.isin(network.garage, (STREET, garage)))
        for runs in self._runs:
            self._model += pulp.lpSum(runs.values()) == 1

    def _add_copy(self, garage: int, arcs: Flags) -> None:
        network, model, count = self._network, self._model, len(self._runs)
        balance: dict[int, list[tuple[Any, int]]] = defaultdict(list)
        for trip, runs in enumerate(self._runs):
            runs[garage] = model.add_variable(f"x{garage}_{trip}", cat="Binary")
            balance[trip].append((runs[garage], -1))
            balance[count + trip].append((runs[garage], 1))
        for arc in np.flatnonzero(arcs).tolist():
            most = float(network.capacity[arc]) if np.isfinite(network.capacity[arc]) else None
            kind = "Integer" if network.vehicles[arc] else "Continuous"
            flow = model.add_variable(f"f{garage}_{arc}", 0, most, cat=kind)
            balance[network.tails[arc]].append((flow, -1))
            balance[network.heads[arc]].append((flow, 1))
            self._flows.append((arc, flow))
        for terms in balance.values():
            model += pulp.LpAffineExpression(terms) == 0

    def _total(self, costs: Sequence[float] | Ints) -> Any:
        return pulp.LpAffineExpression([(f, float(costs[a])) for a, f in self._flows if costs[a]])

    def limit(self, costs: Ints, most: float) -> None:
        """From now on, keep the total of these `costs` of the arcs to `most`."""
        self._model += self._total(costs) <= most

    def minimise(self, costs: Ints, deadline: Deadline) -> tuple[Ints | None, bool]:
        """Each trip's garage in the best solution found, if any, and whether that is proven."""
        self._model.setObjective(self._total(costs))
        outcome = milp.solve(
            self._model, seconds=deadline.left(), start=self._start, stop=deadline.stop
        )
        if not outcome.has_solution:
            return None, outcome is milp.Outcome.INFEASIBLE
        self._start = {v: v.varValue for v in self._model.variables() if v.varValue}
        homes = [next(g for g, runs in own.items() if runs.varValue) for own in self._runs]
        return np.array(homes), outcome is milp.Outcome.OPTIMAL
