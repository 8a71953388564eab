"""From a saved plan to routes that can be edited, with every leg exactly as it was saved."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from snowroute.check.editions import EDITIONS
from snowroute.errors import InputError
from snowroute.existing_routes.edits.routing import Routing
from snowroute.existing_routes.joining import JoinedRoute
from snowroute.existing_routes.routes import Claims, GivenPass, GivenRoute, arcs_by_direction
from snowroute.network import build_network
from snowroute.network.model import Network
from snowroute.plans.plan import CHECK_EDITION, Plan
from snowroute.plans.timing import TimedLeg
from snowroute.scenario import rules_of, units_of
from snowroute.tasks.itinerary import Itinerary, Step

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


def routing_of_plan(plan: Plan, network: Network, passes: pd.DataFrame) -> Routing:
    """The plan's routes. `passes` are the required ones on open roads."""
    claims, arc_of, rules = Claims(passes), arcs_by_direction(network), rules_of(plan.scenario)
    routes: dict[str, JoinedRoute] = {}
    by_route = dict(_timed_legs(plan, network))
    for saved in plan.routes.itertuples():
        name, legs = saved.name or str(saved.route), by_route[saved.route]
        if name in routes or saved.depot not in rules.depots or saved.truck not in rules.trucks:
            raise _misfit(f"route {name} has another's name, or an unknown depot or truck")
        steps, stops, site = list[Step](), list[GivenPass](), ""
        for leg in legs:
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
        itinerary = Itinerary(saved.depot, saved.truck, saved.trucks, legs[0].start, tuple(steps))
        routes[name] = JoinedRoute(given, itinerary, legs)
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


def _timed_legs(plan: Plan, network: Network) -> Iterator[tuple[int, tuple[TimedLeg, ...]]]:
    """Each route's number, and its legs in seconds, metres and kilograms."""
    legs, units = plan.legs, units_of(plan.scenario)
    ends = network.roads[["u", "v"]].to_numpy()[legs["piece"]]
    tails = pd.Series(np.where(legs["forward"], ends[:, 0], ends[:, 1]), legs.index)
    table = pd.DataFrame(legs).assign(
        start=legs["start_min"] * 60,
        end=legs["end_min"] * 60,
        node=tails.where(legs["piece"] >= 0).bfill().ffill().astype(int),
        metres=legs["distance"] * units.metres,
        salt=legs["salt"] * units.kilograms,
    )
    for number, own in table.groupby("route"):
        yield number, tuple(map(TimedLeg, *(own[field].tolist() for field in TimedLeg._fields)))


def _misfit(problem: str) -> InputError:
    return InputError(
        f"This plan does not fit its scenario and roads: {problem}. `snowroute check` gives the "
        f"details. {_CARRY_OVER}"
    )
