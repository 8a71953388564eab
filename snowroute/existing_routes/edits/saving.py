"""From edited routes to a checked plan."""

from collections.abc import Sequence
from dataclasses import replace

from snowroute.check import check_plan
from snowroute.check.breaches import with_breaches
from snowroute.errors import NoPlanError
from snowroute.existing_routes.edits.edit import EditError
from snowroute.existing_routes.edits.routing import Routing
from snowroute.existing_routes.joining import JoinedRoute, Joiner
from snowroute.existing_routes.rerostering import rerostered
from snowroute.existing_routes.settling import without_time_limits
from snowroute.network.model import Network
from snowroute.plans.build import plan_of_legs
from snowroute.plans.lanes import in_lane
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import replanning_of
from snowroute.plans.roster import OF_THE_ROSTER, departures
from snowroute.reports.replanned import replanning_notes
from snowroute.routing.bounds import lower_bound
from snowroute.tasks.itinerary import Bounds, Unserved


def edited_plan(
    saved: Plan, opened: Routing, routing: Routing, unserved: Sequence[Unserved], joiner: Joiner
) -> Plan:
    """The plan of `routing`, with its breaches. `opened` is the routes of the plan `saved`."""
    routes = [route for route in routing.routes.values() if route.legs]
    if not routes:
        raise EditError("No route has any road left, so there is no plan to save.")
    as_saved = {id(route.legs): name for name, route in opened.routes.items()}
    changed = _in_lane(
        joiner.network, [route for route in routes if id(route.legs) not in as_saved]
    )
    routes = [changed.get(route.given.name, route) for route in routes]
    runs = dict(zip(opened.routes, departures(saved).values(), strict=False))
    itineraries = [
        # A route that was only renamed is known by its legs.
        replace(route.itinerary, name=name, runs=runs.get(as_saved.get(id(route.legs), name), ()))
        for route in routes
        for name in [route.given.name]
    ]
    old, network = saved.summary, joiner.network
    replanning = replanning_of(saved)
    if replanning:  # as when it was made: the past follows no rule, so no bound holds
        bounds = Bounds(0.0, 1, proven_optimal=False)
        names = {
            as_saved.get(id(r.legs), r.past.name if r.past else ""): r.given.name for r in routes
        }
        kept = {"replan": replanning.edited(names, changed).model_dump()}
    elif changed or len(routes) != len(opened.routes):
        bound = lower_bound(without_time_limits(joiner.singles.of_passes(routing.owners).problem))
        bounds, kept = Bounds.of(bound), {}
    else:
        bounds, kept = Bounds(0.0, 0, proven_optimal=False), old
    if saved.roster is not None:  # the roster is made anew, and may have changed
        kept = {key: kept[key] for key in kept.keys() - OF_THE_ROSTER}
    kept = {key: kept[key] for key in kept.keys() - {"depots"}}  # an earlier release said less
    timed = [route.legs for route in routes]
    keep_numbers = replanning and len(routes) == len(opened.routes)
    numbers = saved.routes["route"].tolist() if keep_numbers else []
    plan = plan_of_legs(saved.scenario, network, itineraries, timed, unserved, bounds, numbers)
    given = plan.routes["name"].tolist()
    locked = [name for name in given if name in routing.locked - routing.driven]
    summary = plan.summary | kept | {"notes": plan.summary["notes"], "locked_routes": locked}
    # It stays on the roads as its release read them, and so with that release's check.
    plan = replace(plan, summary=summary, check_edition=saved.check_edition)
    if saved.roster is not None and (record := replanning_of(plan)):
        same = zip(map(as_saved.get, map(id, timed)), plan.routes["route"], strict=True)
        number = saved.roster["route_name"].map(dict(same)).fillna(0).astype(int)
        try:
            plan = rerostered(plan, saved.roster.assign(route=number), record)
        except NoPlanError as error:
            raise EditError(str(error)) from error
    notes = [*replanning_notes(plan), *plan.summary["notes"]]
    plan = replace(plan, summary=plan.summary | {"notes": notes})
    return with_breaches(plan, check_plan(plan, network), given, "The routes")


def _in_lane(network: Network, routes: list[JoinedRoute]) -> dict[str, JoinedRoute]:
    """By name: the routes, with their lanes handed out among themselves as in a new plan."""
    timed = in_lane(network, [list(route.to_come) for route in routes])
    return {
        route.given.name: route._replace(legs=(*(route.past.legs if route.past else ()), *legs))
        for route, legs in zip(routes, timed, strict=True)
    }
