"""Each pass spreads what its class asks for, and no truck spreads more than it carries."""

from collections.abc import Iterator

from snowroute.check.evidence import Evidence, PlacedLeg
from snowroute.check.faults import Fault, differs
from snowroute.check.rules.echelon import trucks_abreast

_SLACK = 0.001  # kilograms


def spread_on(leg: PlacedLeg) -> float:
    """The kilograms that a leg should spread, on all its lanes."""
    return _on_one_lane(leg) * trucks_abreast(leg.road, leg.served_class, leg.forward)


def spread_at_rate(evidence: Evidence) -> Iterator[Fault]:
    """The rule `salt`."""
    units = evidence.units
    for leg in evidence.legs():
        unknown = leg.action == "service" and leg.road is None
        if not unknown and differs(leg.saved.salt * units.kilograms, spread_on(leg), _SLACK):
            due = f"{spread_on(leg) / units.kilograms:,.2f} {units.mass}"
            yield leg.fault("salt", f"it should spread {due} of salt, not {leg.saved.salt:,.2f}.")


def loads_last(evidence: Evidence) -> Iterator[Fault]:
    """The rules `load` and `reload`."""
    units = evidence.units
    for route in evidence.routes:
        if route.truck is None:
            continue
        capacity, depot = route.truck.capacity, evidence.rules.depots.get(route.saved.depot)
        spread = capacity if depot and not depot.salt else 0.0
        for leg in route.legs:
            if leg.action == "reload":
                yield from _reload_at_a_site(evidence, leg)
                spread = 0.0
            before, spread = spread, spread + _on_one_lane(leg)
            if leg.past:
                spread = min(spread, capacity)
            if before <= capacity + _SLACK < spread:
                load = f"{capacity / units.kilograms:,.0f} {units.mass}"
                yield leg.fault("load", f"the truck runs out of salt here; it carries {load}.")


def _reload_at_a_site(evidence: Evidence, leg: PlacedLeg) -> Iterator[Fault]:
    site = leg.saved.site
    if site not in evidence.rules.reloads:
        yield leg.fault("reload", f"it reloads at '{site}', which is no depot or store with salt.")
    elif leg.node is not None and leg.node != evidence.road_map.sites.get(site):
        yield leg.fault("reload", f"it reloads at {site}, but the truck is not there.")


def _on_one_lane(leg: PlacedLeg) -> float:
    return (
        leg.served_class.salt_per_metre * leg.road.metres if leg.served_class and leg.road else 0.0
    )
