"""A scenario's rules in metres, seconds and kilograms, with every default filled in.

Times count from the scenario's `start`. A limit that is not set is infinite.
"""

from dataclasses import dataclass

from snowroute.speeds import Floats


@dataclass(frozen=True)
class ClassRules:
    name: str
    service: str
    lanes: str
    service_speeds: Floats  # one for each period; every profile of a scenario has one length
    deadhead_speeds: Floats
    salt_per_metre: float  # on one lane
    deadline: float
    rank: int  # 0 is cleared first: by `priority`, else by deadline, else by order in the file
    windows: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class TruckRules:
    name: str
    capacity: float
    count: float
    cost_per_truck: float
    cost_per_second: float
    cost_per_metre: float
    serves: frozenset[str]
    drives: frozenset[str]


@dataclass(frozen=True)
class DepotRules:
    name: str
    trucks: float
    trucks_by_type: dict[str, float]  # has every type


@dataclass(frozen=True)
class Rules:
    objective: str
    period: float
    max_route: float
    max_trucks: float
    both_directions_together: bool
    classes: dict[str, ClassRules]
    trucks: dict[str, TruckRules]  # never empty: a scenario without types has one, "truck"
    depots: dict[str, DepotRules]
    reloads: dict[str, float]  # how long a reload takes at each depot and store
