"""The kinds of route that a scenario allows, and the limits on their trucks."""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from snowroute.routing.model.problem import FORBIDDEN, KIND, Array, records
from snowroute.scenario import Rules
from snowroute.scenario.rules import TruckRules
from snowroute.tasks.deadhead_graph import Driving


class Quota(NamedTuple):
    key: str  # the scenario key that sets it
    limit: float
    kinds: Array
    taken: int = 0  # by routes that are no part of the search


class Trucks:
    """A kind is one truck type from one depot."""

    def __init__(self, driving: Driving, rules: Rules) -> None:
        self.rules = rules
        self.pairs = [(depot, truck) for depot in rules.depots for truck in rules.trucks]
        types = [rules.trucks[truck] for _, truck in self.pairs]
        drives = list(dict.fromkeys(kind.drives for kind in types))
        self.access = np.array([driving.profiles(classes) for classes in drives])
        self.kinds = records(
            KIND,
            len(types),
            site=[driving.site_names.index(depot) for depot, _ in self.pairs],
            access=[drives.index(kind.drives) for kind in types],
            capacity=[kind.capacity for kind in types],
        )
        if rules.objective == "cost":
            self._price(driving, types)
        self.quotas = self._quotas()

    def fees(self, class_name: str, sector: str) -> list[float]:
        """By kind: nothing, or FORBIDDEN if it may not serve such a road."""
        return [
            0.0
            if class_name in self.rules.trucks[truck].serves and sector in ("", depot)
            else FORBIDDEN
            for depot, truck in self.pairs
        ]

    def without(self, kind: int, trucks: int) -> Self:
        """These trucks, with some of one kind taken."""
        return self._with([q._replace(taken=q.taken + trucks * q.kinds[kind]) for q in self.quotas])

    def all_free(self) -> Self:
        return self._with([quota._replace(taken=0) for quota in self.quotas])

    def limited_to(self, trucks: int) -> Self:
        return self._with([self.quotas[0]._replace(limit=trucks), *self.quotas[1:]])

    def _with(self, quotas: list[Quota]) -> Self:
        changed = copy(self)
        changed.quotas = quotas
        return changed

    def _price(self, driving: Driving, types: list[TruckRules]) -> None:
        kinds, network = self.kinds, driving.network
        kinds.fixed = [kind.cost_per_truck for kind in types]
        kinds.per_second = [kind.cost_per_second for kind in types]
        kinds.per_toll = [kind.cost_per_metre for kind in types]
        if network.from_table and "cost" in network.roads:
            kinds.per_second, kinds.per_toll = 0.0, 1.0
        elif not (kinds.per_second.any() or kinds.per_toll.any()):
            kinds.per_second = 1e-7 * max(kinds.fixed.max(), 1.0)  # time breaks the ties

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
