"""What the plan says of itself, in its columns and its summary, is what its legs do."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeGuard

import geopandas as gpd
import shapely

from snowroute.check.evidence import STANDING, DrivenRoute, Evidence, PlacedLeg
from snowroute.check.faults import Fault, differs
from snowroute.check.road_map import Road
from snowroute.check.rules import cycles
from snowroute.check.rules.depots import depots_used
from snowroute.check.rules.salt import spread_on
from snowroute.plans.plan import COLUMNS

_SLACK = 0.001  # plan.json is rounded to four decimals
_SUMMED = (
    "service_distance",
    "deadhead_distance",
    "salt",
    "cost",
    "reloads",
    "left_turns",
    "u_turns",
    "unforced_u_turns",
)


def leg_columns(evidence: Evidence) -> Iterator[Fault]:
    """The rule `figure`, for the layers `legs` and `unserved`."""
    for route in evidence.routes:
        for seq, leg in enumerate(route.legs, 1):
            if leg.saved.seq != seq:
                yield leg.fault("figure", f"`seq` should be {seq}: a leg is missing or repeated.")
                break
    for leg in evidence.legs():
        due: dict[str, Any] = {"turn": leg.turn, "turn_seconds": leg.turn_seconds}
        if leg.road:
            due |= _road_columns(evidence, leg.road, leg.forward)
        elif leg.action in STANDING:
            due |= {"piece": -1, "distance": 0.0}
        for message in _mismatches(_columns(leg.saved), due, "its line"):
            yield leg.fault("figure", message)
    for omission in evidence.omissions:
        if omission.road:
            due = _road_columns(evidence, omission.road, omission.forward)
            for message in _mismatches(_columns(omission.saved), due, "its line"):
                yield omission.fault("figure", f"in the layer 'unserved', {message}")


def route_figures(evidence: Evidence) -> Iterator[Fault]:
    """The rule `figure`, for the layer `routes`."""
    routes = evidence.plan.routes
    drawn = dict(zip(routes["route"], shapely.length(routes.geometry.to_numpy()), strict=True))
    for route in evidence.routes:
        for message in _mismatches(_columns(route.saved), _route_totals(evidence, route)):
            yield route.fault("figure", message)
        driven = shapely.length([leg.line for leg in route.legs]).sum()
        if differs(drawn[route.saved.route], driven, 1e-6):
            yield route.fault("figure", "its line in the layer 'routes' is not that of its legs.")


def depot_figures(evidence: Evidence) -> Iterator[Fault]:
    """The rule `figure`, for the layer `depots`."""
    saved = {row["name"]: row for row in evidence.plan.depots.to_dict("records")}
    for name, totals in _depot_totals(evidence).items():
        due = {key: totals[key] for key in ("routes", "trucks")}
        for message in _mismatches(saved.get(name), due):
            yield Fault("figure", f"For {name} in the layer 'depots', {message}")


def summary_figures(evidence: Evidence) -> Iterator[Fault]:
    """The rule `summary`."""
    summary, scenario = evidence.plan.summary, evidence.plan.scenario
    routes = [_route_totals(evidence, route) for route in evidence.routes]
    trucks = [route.saved.trucks for route in evidence.routes]
    minutes = [route["minutes"] for route in routes]
    due: dict[str, Any] = {
        **{key: sum(route[key] for route in routes) for key in _SUMMED},
        "units": scenario.units,
        "routes": len(routes),
        "trucks": cycles.fleet(evidence).total(),
        "spare_trucks": math.ceil(cycles.fleet(evidence).total() * scenario.spare_ratio - 1e-9),
        "total_minutes": sum(m * count for m, count in zip(minutes, trucks, strict=True)),
        "longest_route_minutes": max(minutes, default=0),
        "shortest_route_minutes": min(minutes, default=0),
        "deadhead_minutes": sum(
            (leg.end - leg.start) / 60 * route.saved.trucks
            for route in evidence.routes
            for leg in route.legs
            if leg.action == "deadhead"
        ),
        "unserved_passes": len(evidence.omissions),
        "depots": _depot_totals(evidence),
        "classes": {
            name: _service_totals(evidence, name)
            for name, road in evidence.rules.classes.items()
            if road.service != "none"
        },
        **_service_totals(evidence, None),
    }
    _add_depots(evidence, due, routes)
    if scenario.storm_minutes:
        _add_cycles(evidence, due, routes)
    if required := due["service_distance"] + due["unserved_distance"]:
        due["served_share"] = due["service_distance"] / required
    for message in _mismatches(summary, due):
        yield Fault("summary", f"In the summary, {message}")
    bounds = {"lower_bound_minutes": "total_minutes", "lower_bound_trucks": "trucks"}
    if "fleet_bound_minutes" in summary:  # which the first release did not save
        bounds["fleet_bound_minutes"] = "total_minutes"
    for bound, key in bounds.items():
        value = summary.get(bound)
        if not (_is_number(value) and value <= due[key] * (1 + 1e-6) + _SLACK):
            message = f"`{bound}` is {_shown(value)}, but the plan itself takes {_shown(due[key])}."
            yield Fault("summary", f"In the summary, {message}")


def listed_routes(listed: list[dict[str, Any]], layer: gpd.GeoDataFrame) -> Iterator[Fault]:
    """The routes of plan.json against those of routes.gpkg, which the other rules have judged."""
    if len(listed) != len(layer):
        yield Fault("figure", f"plan.json has {len(listed)} routes and routes.gpkg {len(layer)}.")
        return
    for said, due in zip(listed, layer[list(COLUMNS["routes"])].to_dict("records"), strict=True):
        for message in _mismatches(said, due, "routes.gpkg"):
            yield Fault("figure", f"in plan.json, {message}", due["route"])


def _columns(row: Any) -> dict[str, Any]:
    columns = row._asdict()
    columns["class"] = columns.pop("class_name", None)
    return columns


def _road_columns(evidence: Evidence, road: Road, forward: bool) -> dict[str, Any]:
    return {
        # A source that has since changed numbers its pieces anew.
        **({"piece": road.piece} if evidence.road_map.as_saved else {}),
        "road_id": road.road_id,
        "road_name": road.road_name,
        "class": road.class_name,
        "forward": forward,
        "distance": road.metres / evidence.units.metres,
    }


def _route_totals(evidence: Evidence, route: DrivenRoute) -> dict[str, float]:
    legs, units = route.legs, evidence.units
    turns = Counter(leg.turn for leg in legs)
    return {
        "start_min": legs[0].start / 60,
        "end_min": legs[-1].end / 60,
        "minutes": (legs[-1].end - legs[0].start) / 60,
        "service_distance": _metres(x for x in legs if x.action == "service") / units.metres,
        "deadhead_distance": _metres(x for x in legs if x.action == "deadhead") / units.metres,
        "salt": sum(map(spread_on, legs)) / units.kilograms,
        "reloads": sum(leg.action == "reload" for leg in legs),
        "left_turns": turns["across"],
        "u_turns": turns["u-turn"] + turns["dead-end"],
        "unforced_u_turns": turns["u-turn"],
        "cost": _cost(evidence, route),
    }


def _cost(evidence: Evidence, route: DrivenRoute) -> float:
    legs, truck = route.legs, route.truck
    if truck is None:
        return math.nan
    if evidence.road_map.has_costs:
        running = sum(leg.road.cost for leg in legs if leg.road)
    else:
        seconds = legs[-1].end - legs[0].start
        running = seconds * truck.cost_per_second + _metres(legs) * truck.cost_per_metre
    tons = sum(map(spread_on, legs)) / evidence.units.ton_kilograms
    salt = tons * evidence.plan.scenario.salt_price
    return route.saved.trucks * (truck.cost_per_truck + running) + salt


def _service_totals(evidence: Evidence, class_name: str | None) -> dict[str, Any]:
    """For one class or, given None, for all."""
    served = [
        leg
        for _, leg, _, served_class in evidence.services()
        if class_name in (None, served_class.name)
    ]
    missed = [
        road.metres
        for _, road, _ in evidence.omissions
        if road and class_name in (None, road.class_name)
    ]
    return {
        "clear_minutes": max((leg.end / 60 for leg in served), default=None),
        "service_distance": _metres(served) / evidence.units.metres,
        "unserved_distance": sum(missed) / evidence.units.metres,
        "salt": sum(map(spread_on, served)) / evidence.units.kilograms,
    }


def _add_depots(evidence: Evidence, due: dict[str, Any], totals: list[dict[str, float]]) -> None:
    """The depots' own costs, and what each serves. `totals` are those of the routes."""
    used, summary = depots_used(evidence), evidence.plan.summary
    due["cost"] += sum(evidence.rules.depots[name].cost for name in used)
    if "depots_used" not in summary:  # which the first release did not save
        return
    due["depots_used"] = len(used)
    for name, figures in due["depots"].items():
        own = [t for r, t in zip(evidence.routes, totals, strict=True) if r.saved.depot == name]
        figures["used"] = name in used
        figures["service_distance"] = sum(each["service_distance"] for each in own)
        figures["cost"] = sum(each["cost"] for each in own)
        figures["cost"] += evidence.rules.depots[name].cost * (name in used)


def _add_cycles(evidence: Evidence, due: dict[str, Any], totals: list[dict[str, float]]) -> None:
    """What the roster changes in the summary, and adds to it. `totals` are those of the routes."""
    made = list(cycles.passes_made(evidence))
    due["clear_minutes"] = max((times[0] / 60 for _, _, times in made), default=None)
    for name, figures in due["classes"].items():
        own = [times for _, kind, times in made if kind == name]
        waits = (cycles.longest_wait(evidence, name, times) for times in own)
        figures["clear_minutes"] = max((times[0] / 60 for times in own), default=None)
        figures["longest_wait_minutes"] = max(((b - a) / 60 for a, b in waits), default=None)
    leaves = cycles.departures(evidence)
    runs = [len(leaves.get(route.saved.route, ())) for route in evidence.routes]
    driven = list(zip(evidence.routes, totals, runs, strict=True))
    due["storm"] = {
        "runs": sum(runs),
        "total_minutes": sum(own["minutes"] * n * route.saved.trucks for route, own, n in driven),
        **{key: sum(own[key] * n for _, own, n in driven) for key in ("deadhead_distance", "salt")},
    }


def _depot_totals(evidence: Evidence) -> dict[str, dict[str, Any]]:
    totals, pools = {}, cycles.fleet(evidence).items()
    for name in evidence.rules.depots:
        routes = [route.saved for route in evidence.routes if route.saved.depot == name]
        by_type = Counter({truck: count for (depot, truck), count in pools if depot == name})
        totals[name] = {"routes": len(routes), "trucks": by_type.total(), "trucks_by_type": by_type}
    return totals


def _metres(legs: Iterable[PlacedLeg]) -> float:
    return sum(leg.road.metres for leg in legs if leg.road)


def _mismatches(
    said: Any, due: Mapping[str, Any], witness: str = "the legs", prefix: str = ""
) -> Iterator[str]:
    for key, value in due.items():
        found = said.get(key) if isinstance(said, dict) else None
        if found == value:
            continue
        if isinstance(value, dict):
            yield from _mismatches(found, value, witness, f"{prefix}{key}.")
        elif not (_is_number(found) and _is_number(value)) or differs(found, value, _SLACK):
            yield f"`{prefix}{key}` is {_shown(found)}, but by {witness} it is {_shown(value)}."


def _is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float)


def _shown(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "empty"
    return str(round(value, 4)) if isinstance(value, float) else repr(value)
