"""Each route has trucks that exist and may use its roads."""

from collections import Counter
from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault
from snowroute.check.rules.cycles import fleet


def routes_declared(evidence: Evidence) -> Iterator[Fault]:
    """The rule `route`: each has one row, legs, a known depot and a known truck type."""
    rows, driven = Counter(evidence.plan.routes["route"]), set(evidence.plan.legs["route"])
    for number in sorted(driven | set(rows)):
        if number not in driven:
            yield Fault("route", "it has no legs.", number)
        elif rows[number] != 1:
            yield Fault("route", f"it has {rows[number]} rows in the layer 'routes'.", number)
    for route in evidence.routes:
        if route.saved.depot not in evidence.rules.depots:
            yield route.fault("route", f"the scenario has no depot '{route.saved.depot}'.")
        if route.truck is None:
            yield route.fault("route", f"the scenario has no truck type '{route.saved.truck}'.")


def allowed_roads(evidence: Evidence) -> Iterator[Fault]:
    """The rule `truck-type`: a type serves and drives only the classes that it may."""
    for route in evidence.routes:
        if (truck := route.truck) is None:
            continue
        for leg in route.legs:
            if leg.served_class and leg.served_class.name not in truck.serves:
                message = f"{truck.name} may not serve class {leg.served_class.name}."
                yield leg.fault("truck-type", message)
            if leg.action == "deadhead" and leg.road:
                road = evidence.road_map.class_of(leg.road)
                if road and road.name not in truck.drives:
                    yield leg.fault("truck-type", f"{truck.name} may not drive class {road.name}.")


def within_limits(evidence: Evidence) -> Iterator[Fault]:
    """The rule `truck-limit`, for the fleet, each type, each depot and each type at a depot."""
    rules = evidence.rules
    limits: list[tuple[str, float, str | None, str | None]] = [
        ("trucks", rules.max_trucks, None, None),
        *((f"trucks of type {t.name}", t.count, None, t.name) for t in rules.trucks.values()),
        *((f"trucks from {d.name}", d.trucks, d.name, None) for d in rules.depots.values()),
        *(
            (f"trucks of type {truck} from {depot.name}", limit, depot.name, truck)
            for depot in rules.depots.values()
            for truck, limit in depot.trucks_by_type.items()
            if limit < depot.trucks
        ),
    ]
    pools = fleet(evidence).items()
    for what, limit, depot, truck in limits:
        used = sum(n for (at, kind), n in pools if depot in (None, at) and truck in (None, kind))
        if used > limit:
            yield Fault("truck-limit", f"Too many {what}: {used}, where the limit is {limit:g}.")
