"""A plan's figures, from its layers. docs/plan-folder.md defines each key."""

import math
from collections import Counter
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from snowroute.plans.plan import Plan
from snowroute.plans.review import drivability, manoeuvres, moves_to_review
from snowroute.plans.roster import with_cycles
from snowroute.scenario.rules import Rules
from snowroute.tasks.itinerary import Bounds

_DECIMALS = 4


def summarise(plan: Plan, rules: Rules, bounds: Bounds, notes: tuple[str, ...]) -> dict[str, Any]:
    """The plan's `summary`, in the scenario's units and JSON's types."""
    scenario, routes = plan.scenario, plan.routes
    service = plan.legs[plan.legs["action"] == "service"]
    trucks, minutes = int(plan.depots["trucks"].sum()), routes["minutes"].tolist()
    total, bound = (routes["minutes"] * routes["trucks"]).sum(), bounds.seconds / 60
    fleet_bound = max(bounds.fleet_seconds / 60, bound)
    served, unserved = service["distance"].sum(), plan.unserved["distance"].sum()
    counts = ("reloads", "left_turns", "u_turns", "unforced_u_turns")
    driven, depots = manoeuvres(plan), _depots(plan)
    summary = {
        "name": scenario.name,
        "units": scenario.units,
        "objective": scenario.objective,
        "routes": len(routes),
        "trucks": trucks,
        # Rounded first, since 15 x 0.2 is a hair above 3.
        "spare_trucks": math.ceil(round(trucks * scenario.spare_ratio, 9)),
        "lower_bound_trucks": bounds.trucks,
        "total_minutes": total,
        "lower_bound_minutes": bound,
        "gap": total / bound - 1 if bound > 0 else None,
        "fleet_bound_minutes": fleet_bound,
        "fleet_gap": total / fleet_bound - 1 if fleet_bound > 0 else None,
        "proven_optimal": bounds.proven_optimal,
        "longest_route_minutes": max(minutes, default=0.0),
        "shortest_route_minutes": min(minutes, default=0.0),
        "deadhead_minutes": _deadhead_minutes(plan),
        "clear_minutes": _clearing_time(service),
        "service_distance": served,
        "deadhead_distance": routes["deadhead_distance"].sum(),
        "unserved_distance": unserved,
        "served_share": _served_share(service, plan.unserved),
        "unserved_passes": len(plan.unserved),
        "unserved_reasons": plan.unserved.groupby("reason")["distance"].sum().to_dict(),
        "salt": routes["salt"].sum(),
        "cost": sum(figures["cost"] for figures in depots.values()),
        **{key: routes[key].sum() for key in counts},
        "overlap": _junction_overlap(plan.roads, service),
        "area_overlap": _area_overlap(service),
        "imbalance": 1 - np.mean(minutes) / max(minutes) if any(minutes) else 0.0,
        "drivability": drivability(plan, driven),
        "review": [item._asdict() for item in moves_to_review(plan, driven)],
        "classes": _classes(plan, rules, service),
        "depots": depots,
        "depots_used": sum(figures["used"] for figures in depots.values()),
        "unchanged_share": None,
        "stopped_early": False,
        "breaches": [],
        "notes": list(notes),
    }
    return _plain(summary if plan.roster is None else with_cycles(summary, plan, rules))


def _deadhead_minutes(plan: Plan) -> float:
    legs = plan.legs[plan.legs["action"] == "deadhead"]
    trucks = legs["route"].map(plan.routes.set_index("route")["trucks"])
    return float(((legs["end_min"] - legs["start_min"]) * trucks).sum())


def _clearing_time(service: gpd.GeoDataFrame) -> float | None:
    return service["end_min"].max() if len(service) else None


def _served_share(service: gpd.GeoDataFrame, unserved: gpd.GeoDataFrame) -> float:
    served, missed = service["distance"].sum(), unserved["distance"].sum()
    if served + missed == 0:  # a travel table need not give lengths
        served, missed = len(service), len(unserved)
    return served / (served + missed) if missed else 1.0


def _classes(plan: Plan, rules: Rules, service: gpd.GeoDataFrame) -> dict[str, Any]:
    figures = {}
    for road in sorted(rules.classes.values(), key=lambda road: road.priority):
        if road.service == "none":
            continue
        served = service[service["class"] == road.name]
        unserved = plan.unserved[plan.unserved["class"] == road.name]
        figures[road.name] = {
            "clear_minutes": _clearing_time(served),
            "deadline_minutes": road.deadline / 60 if math.isfinite(road.deadline) else None,
            "service_distance": served["distance"].sum(),
            "unserved_distance": unserved["distance"].sum(),
            "salt": served["salt"].sum(),
        }
    return figures


def _depots(plan: Plan) -> dict[str, Any]:
    figures, reloads = {}, set(plan.legs["site"][plan.legs["action"] == "reload"])
    for depot in plan.depots[plan.depots["kind"] == "depot"].itertuples():
        by_type: Counter[str] = Counter()
        own = plan.routes[plan.routes["depot"] == depot.name]
        used = len(own) > 0 or depot.name in reloads
        for route in own.itertuples():
            by_type[route.truck] += route.trucks
        figures[depot.name] = {
            "routes": depot.routes,
            "trucks": depot.trucks,
            "trucks_by_type": by_type,
            "used": used,
            "service_distance": own["service_distance"].sum(),
            "cost": own["cost"].sum() + plan.scenario.depots[depot.name].cost * used,
        }
    return figures


def _junction_overlap(roads: gpd.GeoDataFrame, service: gpd.GeoDataFrame) -> float:
    """The share of served junctions that more than one route serves."""
    ends = roads[["u", "v"]].to_numpy()[service["piece"].to_numpy()].ravel().tolist()
    visits = set(zip(ends, np.repeat(service["route"].to_numpy(), 2).tolist(), strict=True))
    routes_at = Counter(node for node, _ in visits)
    return sum(routes > 1 for routes in routes_at.values()) / len(routes_at) if visits else 0.0


def _area_overlap(service: gpd.GeoDataFrame) -> float:
    """The share of the routes' areas, each the convex hull of its service, that is covered twice.

    Unlike shared junctions, this sees routes that interleave without meeting. Degrees will do,
    since a ratio of areas is the same on a stretched map.
    """
    hulls = [
        shapely.convex_hull(shapely.multilinestrings(lines.to_numpy()))
        for _, lines in service.geometry.groupby(service["route"])
    ]
    areas = [hull for hull in hulls if hull.area > 0]
    if not areas:
        return 0.0
    return max(0.0, 1 - shapely.union_all(areas).area / sum(hull.area for hull in areas))


def _plain(value: Any) -> Any:
    """The same in JSON's own types, without meaningless digits."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.generic):
        value = value.item()
    return round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value  # never -0.0
