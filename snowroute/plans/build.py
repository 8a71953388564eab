"""From itineraries to a plan."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from snowroute.network.model import Network
from snowroute.plans import layers
from snowroute.plans.plan import Plan
from snowroute.plans.summary import summarise
from snowroute.plans.timing import LegTimer, TimedLeg
from snowroute.scenario import Rules, Scenario, rules_of, units_of
from snowroute.scenario.storm import search_horizon, speed_profiles
from snowroute.tasks.itinerary import Bounds, Itinerary, Step, Unserved

log = logging.getLogger(__name__)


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
    timed, notes = _timed(scenario, network, rules, itineraries), network.notes
    if _last_end(timed) > (horizon := search_horizon(scenario)):
        note = (
            f"The search knew the speeds only up to minute {horizon / 60:,.0f}. Later legs are "
            "timed in the storm as it goes on, but were not chosen for it. Use a longer "
            "`period_minutes` or a shorter `max_route_minutes`."
        )
        log.warning("%s", note)
        notes, bounds = (*notes, note), bounds._replace(proven_optimal=False)
    legs = layers.legs_layer(network, units, timed)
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
    return replace(plan, summary=summarise(plan, rules, bounds, notes))


def _timed(
    scenario: Scenario, network: Network, rules: Rules, itineraries: list[Itinerary]
) -> list[list[TimedLeg]]:
    """Each route's legs, with the storm followed for as long as any truck is out."""
    until = search_horizon(scenario)
    while True:
        timer = LegTimer(network, rules)
        timed = [timer.legs(itinerary) for itinerary in itineraries]
        if not _last_end(timed) > until:
            return timed
        until *= 2
        classes = {
            name: replace(rules.classes[name], service_speeds=service, deadhead_speeds=deadhead)
            for name, (service, deadhead) in speed_profiles(scenario, until).items()
        }
        rules = replace(rules, classes=classes)


def _last_end(timed: list[list[TimedLeg]]) -> float:
    return max((legs[-1].end for legs in timed), default=0.0)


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
