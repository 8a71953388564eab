"""From itineraries to a plan."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from snowroute.network.model import Network
from snowroute.plans import layers
from snowroute.plans.lanes import in_lane
from snowroute.plans.plan import Plan
from snowroute.plans.roster import repeated_route, with_roster
from snowroute.plans.summary import summarise
from snowroute.plans.timing import LegTimer, TimedLeg
from snowroute.scenario import Scenario, rules_of, units_of
from snowroute.scenario.storm import search_horizon, speed_profiles
from snowroute.tasks.itinerary import Bounds, Itinerary, Unserved

log = logging.getLogger(__name__)


def build_plan(
    scenario: Scenario,
    network: Network,
    itineraries: Sequence[Itinerary],
    unserved: Sequence[Unserved],
    bounds: Bounds,
) -> Plan:
    """Time the itineraries arc by arc, and number those that have steps from 1, in order."""
    itineraries = [itinerary for itinerary in itineraries if itinerary.steps]
    timed = in_lane(network, list(map(StormTimer(scenario, network).legs, itineraries)))
    return plan_of_legs(scenario, network, itineraries, timed, unserved, bounds)


def plan_of_legs(
    scenario: Scenario,
    network: Network,
    itineraries: Sequence[Itinerary],
    timed: Sequence[Sequence[TimedLeg]],
    unserved: Sequence[Unserved],
    bounds: Bounds,
    numbers: Sequence[int] = (),
) -> Plan:
    """The plan of itineraries that are timed already. `timed` has the legs of each.

    The routes are numbered from 1, unless they have rising `numbers` of their own.
    """
    rules, units, notes = rules_of(scenario), units_of(scenario), network.notes
    if _last_end(timed) > (horizon := search_horizon(scenario)):
        note = (
            f"The search knew the speeds only up to minute {horizon / 60:,.0f}. Later legs are "
            "timed in the storm as it goes on, but were not chosen for it. Use a longer "
            "`period_minutes` or a shorter `max_route_minutes`."
        )
        log.warning("%s", note)
        notes, bounds = (*notes, note), bounds._replace(proven_optimal=False)
    legs = layers.legs_layer(network, units, timed)
    if numbers:
        legs["route"] = legs["route"].map(dict(enumerate(numbers, 1)))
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
    if rules.storm:
        drives = zip(itineraries, timed, strict=True)
        plan = with_roster(plan, [repeated_route(rules, network, *drive) for drive in drives])
    left_out = {
        rule: {"roads": roads, "distance": round(metres / units.metres, 4), "points": points}
        for rule, (roads, metres, points) in network.left_out.items()
    }
    return replace(plan, summary=summarise(plan, rules, bounds, notes) | {"left_out": left_out})


class StormTimer:
    """Times itineraries, with the storm followed for as long as each truck is out."""

    def __init__(self, scenario: Scenario, network: Network) -> None:
        self._scenario, self._network, self._rules = scenario, network, rules_of(scenario)
        self._until = search_horizon(scenario)
        self._timer = LegTimer(network, self._rules)

    def legs(self, itinerary: Itinerary) -> list[TimedLeg]:
        """The itinerary's legs in driving order."""
        while (legs := self._timer.legs(itinerary))[-1].end > self._until:
            self._until *= 2
            rules, profiles = self._rules, speed_profiles(self._scenario, self._until)
            classes = {
                name: replace(rules.classes[name], service_speeds=service, deadhead_speeds=deadhead)
                for name, (service, deadhead) in profiles.items()
            }
            self._timer = LegTimer(self._network, replace(rules, classes=classes))
        return legs


def _last_end(timed: Sequence[Sequence[TimedLeg]]) -> float:
    return max((legs[-1].end for legs in timed), default=0.0)
