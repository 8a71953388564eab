"""The kinds of route that a scenario allows, and the limits on their trucks."""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from snowroute.routing.model.problem import FORBIDDEN, VehicleTypes
from snowroute.routing.model.records import Array
from snowroute.scenario import Rules
from snowroute.scenario.rules import TruckRules
from snowroute.tasks.deadhead_graph import DeadheadGraph


class Quota(NamedTuple):
    key: str  # the scenario key that sets it
    limit: float
    vehicle_types: Array
    taken: int = 0  # by routes that are no part of the search


class Trucks:
    """A kind is one truck type from one depot."""

    def __init__(self, deadhead_graph: DeadheadGraph, rules: Rules) -> None:
        self.rules = rules
        self.pairs = [(depot, truck) for depot in rules.depots for truck in rules.trucks]
        types = [rules.trucks[truck] for _, truck in self.pairs]
        drives = list(dict.fromkeys(truck_type.drives for truck_type in types))
        self.access = np.array([deadhead_graph.speed_profiles(classes) for classes in drives])
        self.vehicle_types = VehicleTypes.new(
            len(types),
            site=[deadhead_graph.site_names.index(depot) for depot, _ in self.pairs],
            access=[drives.index(truck_type.drives) for truck_type in types],
            capacity=[truck_type.capacity for truck_type in types],
        )
        if rules.objective == "cost":
            self._price(deadhead_graph, types)
        self.quotas = self._quotas()

    def assignment_costs(self, class_name: str, sector: str) -> list[float]:
        """By kind: nothing, or FORBIDDEN if it may not serve such a road."""
        return [
            0.0
            if class_name in self.rules.trucks[truck].serves and sector in ("", depot)
            else FORBIDDEN
            for depot, truck in self.pairs
        ]

    def without(self, vehicle_type: int, trucks: int) -> Self:
        """These trucks, with some of one kind taken."""
        return self._with(
            [
                q._replace(taken=q.taken + trucks * q.vehicle_types[vehicle_type])
                for q in self.quotas
            ]
        )

    def all_free(self) -> Self:
        return self._with([quota._replace(taken=0) for quota in self.quotas])

    def limited_to(self, trucks: int) -> Self:
        return self._with([self.quotas[0]._replace(limit=trucks), *self.quotas[1:]])

    def _with(self, quotas: list[Quota]) -> Self:
        changed = copy(self)
        changed.quotas = quotas
        return changed

    def _price(self, deadhead_graph: DeadheadGraph, types: list[TruckRules]) -> None:
        vehicle_types, network = self.vehicle_types, deadhead_graph.network
        vehicle_types.fixed = [truck_type.cost_per_truck for truck_type in types]
        vehicle_types.per_second = [truck_type.cost_per_second for truck_type in types]
        vehicle_types.per_distance = [truck_type.cost_per_metre for truck_type in types]
        if network.from_table and "cost" in network.roads:
            vehicle_types.per_second, vehicle_types.per_distance = 0.0, 1.0
        elif not (vehicle_types.per_second.any() or vehicle_types.per_distance.any()):
            vehicle_types.per_second = 1e-7 * max(
                vehicle_types.fixed.max(), 1.0
            )  # time breaks the ties

    def _quotas(self) -> list[Quota]:
        rules, (depots, types) = self.rules, np.array(self.pairs).T
        limits = [
            Quota(f"trucks.{t.name}.count", t.count, types == t.name) for t in rules.trucks.values()
        ]
        for name, depot in rules.depots.items():
            key, here = f"depots.{name}.trucks", depots == name
            by_type = depot.trucks_by_type
            if min(by_type.values()) == depot.trucks:
                limits.append(Quota(key, depot.trucks, here))
            else:
                limits += [Quota(f"{key}.{t}", n, here & (types == t)) for t, n in by_type.items()]
        everyone = Quota("max_trucks", rules.max_trucks, np.ones(len(depots), dtype=bool))
        return [everyone, *(quota for quota in limits if np.isfinite(quota.limit))]
