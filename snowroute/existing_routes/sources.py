"""Reading today's routes from a column of the roads, a table of steps or a saved plan."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from snowroute.common.phrases import listed
from snowroute.errors import InputError, did_you_mean
from snowroute.existing_routes.exports import LegsReader, exported_tables, routes_from_roads
from snowroute.existing_routes.routes import Claims, GivenPass, GivenRoute
from snowroute.existing_routes.steps import kept_rows, routes_from_steps
from snowroute.files.gis.features import Shapes, as_code, as_text
from snowroute.files.tables import column_key
from snowroute.network.model import Network
from snowroute.plans.store import load_plan
from snowroute.scenario.schema import Scenario, Steps
from snowroute.tasks.itinerary import Step

log = logging.getLogger(__name__)

# A piece lies on a saved leg if two points of it do, at these shares of its length. They are off
# the middle and close together, so that both fall on one side of a depot that has split the road.
_PROBES = (0.37, 0.38)
_NEAR_SHARE = 0.002  # of the piece's length: too little for a road that merely crosses
_NEAR_DEGREES = 1e-5  # about a metre


def read_routes(scenario: Scenario, network: Network, passes: pd.DataFrame) -> list[GivenRoute]:
    """Those of today's routes that make at least one of `passes`."""
    today = scenario.today
    assert today is not None
    if today.plan:
        key, routes = "today.plan", _from_plan(today.plan, network, Claims(passes))
    elif today.steps:
        key, routes = "today.steps", _from_table(today.steps, scenario, network, passes)
    else:
        key, routes = "today.column", _from_column(today.column, network, passes)
    idle = [route.name for route in routes if not route.stops]
    if len(idle) == len(routes):
        raise InputError(
            f"`{key}` gives no route that serves a required road. Check that it belongs to these "
            "roads and, for steps, that `roads.id` names the ids that they use."
        )
    if idle:
        log.warning(
            "%d of today's routes are left out, since they make no required pass that another has "
            "not made: %s",
            len(idle),
            listed(idle),
        )
    routes = [route for route in routes if route.stops]
    named = [find_name(name, routes, "today.depots") for name in today.depots]
    depots = dict(zip(named, today.depots.values(), strict=True))
    return [replace(route, depot=depots.get(route.name, route.depot)) for route in routes]


def find_name(wanted: object, routes: list[GivenRoute], key: str) -> str:
    """The name of the route that a scenario key means."""
    names = [route.name for route in routes]
    for name in names:
        if as_code(name) == as_code(wanted):
            return name
    hint = did_you_mean(as_text(wanted), names)
    raise InputError(f"`{key}` names '{as_text(wanted)}', which is none of today's routes.{hint}")


def _from_table(
    spec: Steps, scenario: Scenario, network: Network, passes: pd.DataFrame
) -> list[GivenRoute]:
    """A plan's own exports are known by their columns, unless `spec` names others."""
    named = {column_key(name) for name in (spec.road, spec.order, spec.action) if name}
    own_columns = named <= {"road", "road_id", "seq", "action"}
    exported = exported_tables(spec.file, "today.steps", spec.layer) if own_columns else {}
    if "legs" in exported:
        reader = LegsReader(scenario, network, Claims(passes))
        return reader.routes(kept_rows(exported["legs"], spec), spec.route)
    if "roads" in exported:
        log.warning(
            "%s holds no order, so one is sought for each route. To keep the plan's own, run "
            "`snowroute edit PLAN --apply` with this file.",
            spec.file.name,
        )
        routes = routes_from_roads(kept_rows(exported["roads"], spec), spec.route, network, passes)
        return sorted(routes, key=_natural_order)
    return routes_from_steps(spec, network, Claims(passes))


def _from_column(column: str | None, network: Network, passes: pd.DataFrame) -> list[GivenRoute]:
    assert network.features is not None
    feature = network.roads["feature"].to_numpy()[passes["piece"]]
    named = passes.assign(name=network.features.text(column, "today.column")[feature])
    named = named[named["name"] != ""]
    routes = [
        GivenRoute(own["name"].iloc[0], tuple(map(GivenPass, own.index, own["arc"])), ordered=False)
        for _, own in named.groupby(named["name"].map(as_code))
    ]
    return sorted(routes, key=_natural_order)


def _natural_order(route: GivenRoute) -> list[str]:
    """Route 2 comes before route 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", route.name)]


def _from_plan(folder: Path, network: Network, claims: Claims) -> list[GivenRoute]:
    plan = load_plan(folder)
    legs = plan.legs.reset_index(drop=True)
    driven = legs[legs["action"].isin(["service", "deadhead"])]
    found = _arcs_along(driven.geometry.to_numpy(), network)
    arcs = found["arc"].groupby(driven.index[found["leg"]]).agg(list).to_dict()
    # Deadhead that keeps to cleared roads cannot be found again from the passes alone. The first
    # release, which saved no `drivability`, always took the quickest way.
    keeps_way = "drivability" in plan.summary
    routes = []
    for route in plan.routes.itertuples():
        stops, steps, site = list[GivenPass](), list[Step](), ""
        for leg in legs[legs["route"] == route.route].itertuples():
            if leg.action == "reload":
                steps.append(Step("reload", site=(site := leg.site)))
            for arc in arcs.get(leg.Index, ()):
                row = claims.take(arc, leg.window) if leg.action == "service" else None
                steps.append(Step("deadhead" if row is None else "service", arc))
                if row is not None:
                    stops.append(GivenPass(row, arc, site))
                    site = ""
        way = tuple(steps) if keeps_way else ()
        name = route.name or str(route.route)
        routes.append(GivenRoute(name, tuple(stops), True, route.depot, route.truck, way))
    return routes


def _arcs_along(legs: Shapes, network: Network) -> pd.DataFrame:
    """The arcs on each line, in driving order. Pieces change with the depots, but lines do not."""
    pieces, arcs = network.roads.geometry.to_numpy(), network.arcs
    near = np.minimum(_NEAR_SHARE * shapely.length(pieces), _NEAR_DEGREES)
    first, second = (shapely.line_interpolate_point(pieces, at, normalized=True) for at in _PROBES)
    piece, leg = shapely.STRtree(legs).query(first, "dwithin", near)
    both = shapely.dwithin(legs[leg], second[piece], near[piece])
    piece, leg = piece[both], leg[both]
    along, further = (shapely.line_locate_point(legs[leg], at[piece]) for at in (first, second))
    found = pd.DataFrame({"leg": leg, "along": along, "piece": piece, "forward": further > along})
    legal = pd.DataFrame({"piece": arcs.piece, "forward": arcs.forward}).reset_index(names="arc")
    return found.merge(legal).sort_values(["leg", "along"], ignore_index=True)
