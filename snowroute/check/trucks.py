"""Each route has trucks that exist, are enough for its roads, and may use them."""

from collections import Counter
from collections.abc import Iterator

from snowroute.check.evidence import Evidence
from snowroute.check.faults import Fault


def routes_declared(evidence: Evidence) -> Iterator[Fault]:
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
    for route in evidence.routes:
        if (truck := route.truck) is None:
            continue
        for leg in route.legs:
            if leg.duty and leg.duty.name not in truck.serves:
                yield leg.fault("truck-type", f"{truck.name} may not serve class {leg.duty.name}.")
            if leg.action == "deadhead" and leg.road:
                road = evidence.ground.class_of(leg.road)
                if road and road.name not in truck.drives:
                    yield leg.fault("truck-type", f"{truck.name} may not drive class {road.name}.")


def echelon_widths(evidence: Evidence) -> Iterator[Fault]:
    for route in evidence.routes:
        widest = max(leg.width for leg in route.legs)
        if route.saved.trucks != widest:
            message = f"its roads take {widest} side by side, but `trucks` is {route.saved.trucks}."
            yield route.fault("echelon", message)


def within_limits(evidence: Evidence) -> Iterator[Fault]:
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
    for what, limit, depot, truck in limits:
        used = sum(
            route.saved.trucks
            for route in evidence.routes
            if depot in (None, route.saved.depot) and truck in (None, route.saved.truck)
        )
        if used > limit:
            yield Fault("truck-limit", f"Too many {what}: {used}, where the limit is {limit:g}.")
