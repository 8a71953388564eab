"""From a saved plan to routes that can be edited, with every leg exactly as it was saved."""

from dataclasses import replace

import shapely

from snowroute.check.editions import EDITIONS
from snowroute.errors import InputError
from snowroute.existing_routes.edits.routing import Routing
from snowroute.existing_routes.joining import JoinedRoute, Joiner
from snowroute.existing_routes.routes import Claims, GivenPass, GivenRoute, arcs_by_direction
from snowroute.existing_routes.under_way import Onward, Past, by_the_clock, saved_legs
from snowroute.network import build_network
from snowroute.network.model import Network
from snowroute.plans.build import StormTimer
from snowroute.plans.plan import CHECK_EDITION, Plan
from snowroute.plans.replanned import replanning_of
from snowroute.scenario import rules_of
from snowroute.tasks.itinerary import Itinerary, Step, Unserved
from snowroute.tasks.preparation import open_passes
from snowroute.tasks.trucks import Trucks

_SAME_DEGREES = 1e-7  # about a centimetre
_CARRY_OVER = (
    "To carry its routes over to the roads as they are now, run `snowroute plan SCENARIO --set "
    "today.plan=FOLDER`, and edit that plan."
)


def network_of_plan(plan: Plan) -> Network:
    """The source roads, which must still be those that the plan was made on.

    The plan's own copy would not do, since it lacks the banned turns.
    """
    edition = EDITIONS[min(plan.check_edition, CHECK_EDITION)]
    try:
        network = build_network(plan.scenario, as_first_read=edition.roads_as_first_read)
    except InputError as error:
        raise InputError(
            "A plan can only be edited with the roads that it was made on, and they cannot be "
            f"read. Put them back, or move them along with the plan's folder. {error}"
        ) from error
    now, then = network.roads, plan.roads
    columns = ("class", "forward", "backward", "closed", "u", "v")
    same = all(now[column].tolist() == then[column].tolist() for column in columns)
    if not (same and shapely.equals_exact(now.geometry, then.geometry, _SAME_DEGREES).all()):
        raise InputError(f"The roads have changed since this plan was made. {_CARRY_OVER}")
    return network


def opened(plan: Plan, network: Network) -> tuple[Routing, Joiner, list[Unserved]]:
    """The plan's routes, what joins them up after an edit, and its passes on closed roads.

    Of a plan that was made in mid-storm, only the passes that were still to come can be edited;
    with cycles, only the routes that had not been run.
    """
    singles, closed, _ = open_passes(plan.scenario, network)
    pasts, moving = dict[int, Past](), dict[int, Past]()  # by route, and by vehicle type
    replanning = replanning_of(plan)
    if replanning and plan.roster is None:
        onward = Onward(singles, StormTimer(plan.scenario, network), replanning.at)
        by_route = dict(saved_legs(plan, network))
        for row in plan.routes.itertuples():
            out = row.name in replanning.out
            if legs := by_the_clock(by_route[row.route], replanning.at, out=out):
                pasts[row.route] = Past(row.name, row.depot, row.truck, row.trucks, legs, out)
        starts = [(past, start) for past in pasts.values() if (start := onward.start(past))]
        trucks = Trucks(singles.rules, replanning.at, [start for _, start in starts])
        moving = dict(enumerate((past for past, _ in starts), len(trucks.pairs) - len(starts)))
        done = onward.claim(pasts.values(), Claims(singles.passes))
        if not (rows := set(singles.passes.index) - done):
            raise InputError("Every pass of this plan has been made, so there is nothing to edit.")
        singles = replace(singles, trucks=trucks).of_passes(rows)
        singles = replace(singles, passes=singles.passes.drop(index=sorted(done)))
        closed = onward.not_made(pasts.values(), closed)
    services = plan.legs[plan.legs["action"] == "service"]
    cleared = (services.groupby("class")["end_min"].max() * 60).to_dict()
    joiner = Joiner(plan.scenario, singles, cleared)
    joiner.pasts = moving
    routing = _routing(plan, joiner, pasts)
    if replanning and plan.roster is not None:
        left = (plan.roster["depart_min"] * 60).map(replanning.is_past)
        driven = frozenset(plan.roster["route_name"][left])
        routing = replace(routing, locked=routing.locked | driven, driven=driven)
    return routing, joiner, closed


def _routing(plan: Plan, joiner: Joiner, pasts: dict[int, Past]) -> Routing:
    network, passes = joiner.network, joiner.passes
    claims, arc_of, rules = Claims(passes), arcs_by_direction(network), rules_of(plan.scenario)
    routes: dict[str, JoinedRoute] = {}
    by_route = dict(saved_legs(plan, network))
    vehicle_types = {past.name: vehicle_type for vehicle_type, past in joiner.pasts.items()}
    for saved in plan.routes.itertuples():
        name, legs = saved.name or str(saved.route), by_route[saved.route]
        if name in routes or saved.depot not in rules.depots or saved.truck not in rules.trucks:
            raise _misfit(f"route {name} has another's name, or an unknown depot or truck")
        steps, stops, site = list[Step](), list[GivenPass](), ""
        past = pasts.get(saved.route)
        for leg in legs[len(past.legs) if past else 0 :]:
            arc = arc_of.item(leg.piece, int(leg.forward))
            if leg.action == "reload":
                steps.append(Step("reload", site=(site := leg.site)))
            elif leg.action == "deadhead":
                steps.append(Step("deadhead", arc))
            elif leg.action == "service":
                if (row := claims.take(arc, leg.window, leg.lane)) is None:
                    raise _misfit(f"route {name} makes a pass that is not required")
                steps.append(Step("service", arc, leg.lane, leg.window))
                stops.append(GivenPass(row, arc, site))
                site = ""
        given = GivenRoute(name, tuple(stops), True, saved.depot, saved.truck)
        given = replace(given, under_way=vehicle_types.get(name, -1))
        itinerary = Itinerary(saved.depot, saved.truck, saved.trucks, legs[0].start, tuple(steps))
        routes[name] = JoinedRoute(given, itinerary, legs, past)
    unserved = {}
    for left in plan.unserved.itertuples():
        row = claims.take(arc_of.item(left.piece, int(left.forward)), left.window, left.lane)
        if row is not None:
            unserved[row] = left.reason
    if sum(len(each.given.stops) for each in routes.values()) + len(unserved) < len(passes):
        raise _misfit("a required pass is neither served nor listed as unserved")
    locked = plan.summary.get("locked_routes")
    locked = [name for name in routes if isinstance(locked, list) and name in locked]
    return Routing(routes, unserved, frozenset(locked))


def _misfit(problem: str) -> InputError:
    return InputError(
        f"This plan does not fit its scenario and roads: {problem}. `snowroute check` gives the "
        f"details. {_CARRY_OVER}"
    )
