"""From itineraries to a plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from snowroute.network.model import Network
from snowroute.plans import layers
from snowroute.plans.plan import Plan
from snowroute.plans.summary import summarise
from snowroute.plans.timing import LegTimer
from snowroute.scenario import Scenario, rules_of, units_of
from snowroute.tasks.itinerary import Bounds, Itinerary, Step, Unserved


def build_plan(
    scenario: Scenario,
    network: Network,
    itineraries: Sequence[Itinerary],
    unserved: Sequence[Unserved],
    bounds: Bounds,
) -> Plan:
    """Time the itineraries arc by arc, and number those that have steps from 1, in order."""
    rules, units = rules_of(scenario), units_of(scenario)
    itineraries = _in_lane([itinerary for itinerary in itineraries if itinerary.steps])
    timer = LegTimer(network, rules)
    legs = layers.legs_layer(network, units, [timer.legs(route) for route in itineraries])
    routes = layers.routes_layer(scenario, network, itineraries, legs)
    plan = Plan(
        scenario=scenario,
        summary={},
        roads=layers.roads_layer(network, rules, units),
        routes=routes,
        legs=legs,
        depots=layers.depots_layer(network, routes),
        unserved=layers.unserved_layer(network, units, unserved),
        source_crs=network.source_crs,
        credit=network.credit,
    )
    return replace(plan, summary=summarise(plan, rules, bounds, network.notes))


def _in_lane(itineraries: list[Itinerary]) -> list[Itinerary]:
    """Hand out each arc's lanes by route and time, so that a truck keeps its lane down a road."""
    lanes = defaultdict(list)
    for itinerary in itineraries:
        for step in itinerary.steps:
            if step.action == "service":
                lanes[step.arc, step.window].append(step.lane)
    free = {key: iter(sorted(numbers)) for key, numbers in lanes.items()}

    def in_lane(step: Step) -> Step:
        if step.action != "service":
            return step
        return step._replace(lane=next(free[step.arc, step.window]))

    return [replace(each, steps=tuple(map(in_lane, each.steps))) for each in itineraries]
