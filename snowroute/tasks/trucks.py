"""The vehicle types that a scenario allows, and the limits on their trucks."""

import math
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from snowroute.routing.model.records import Array
from snowroute.scenario import Rules


class Quota(NamedTuple):
    """A limit on the trucks of some vehicle types."""

    key: str  # the scenario key that sets it
    limit: float  # trucks; infinite for no limit
    vehicle_types: Array  # by vehicle type: whether it counts
    taken: int = 0  # by routes that are no part of the search


class Start(NamedTuple):
    """How the trucks of one vehicle type set off."""

    depot: str  # to which they belong
    truck: str  # their type
    ready: float = 0.0  # these three are as in a `VehicleType`
    spent: float = 0.0
    missing: float = 0.0  # infinite for an empty truck
    vertex: int | None = None  # of the deadhead graph, unless they are at their depot


class Trucks:
    """The vehicle types, each of which is one truck type at one start, and their quotas."""

    def __init__(self, rules: Rules, now: float = 0.0, under_way: Sequence[Start] = ()) -> None:
        """Trucks leave their depots at the second `now`. Those `under_way` are the last types."""
        self.rules = rules
        self.starts = [
            Start(depot.name, truck, now, missing=0.0 if depot.salt else math.inf)
            for depot in rules.depots.values()
            for truck in rules.trucks
        ] + list(under_way)
        # By vehicle type: the names of its depot and its truck type, and that truck type's rules.
        self.pairs = [(start.depot, start.truck) for start in self.starts]
        self.truck_rules = [rules.trucks[truck] for _, truck in self.pairs]
        self.quotas = self._quotas()  # the first counts every truck

    def without(self, vehicle_type: int, trucks: int) -> Self:
        """These trucks, with some of one vehicle type taken."""
        return self._with(
            [
                q._replace(taken=q.taken + trucks * q.vehicle_types[vehicle_type])
                for q in self.quotas
            ]
        )

    def all_free(self) -> Self:
        """These trucks, with none taken."""
        return self._with([quota._replace(taken=0) for quota in self.quotas])

    def limited_to(self, trucks: int) -> Self:
        """These trucks, with another limit on their total."""
        return self._with([self.quotas[0]._replace(limit=trucks), *self.quotas[1:]])

    def limited_by(self, at_depots: Sequence[Quota], under_way: Sequence[int]) -> Self:
        """With these quotas on the types at the depots, and so many trucks of each other type."""
        each, absent = np.eye(len(self.pairs), dtype=bool), np.zeros(len(under_way), dtype=bool)
        quotas = [Quota("trucks", np.inf, np.ones(len(each), dtype=bool))]
        quotas += [q._replace(vehicle_types=np.append(q.vehicle_types, absent)) for q in at_depots]
        first = len(each) - len(under_way)
        quotas += [Quota("trucks", n, each[index]) for index, n in enumerate(under_way, first)]
        return self._with(quotas)

    def _with(self, quotas: list[Quota]) -> Self:
        changed = copy(self)
        changed.quotas = quotas
        return changed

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
