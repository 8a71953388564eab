"""A plan's five layers, from the network and the timed legs, in the scenario's units."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from snowroute.chains import Trip, fleet_by_terminal
from snowroute.network.model import Network, Turn
from snowroute.plans.plan import COLUMNS, CRS, TABLE_COLUMNS, TURN_WORDS, Plan
from snowroute.plans.replanned import INSTANT, replanning_of
from snowroute.plans.timing import TimedLeg
from snowroute.scenario import Rules, Scenario, Units, rules_of, units_of
from snowroute.tasks.itinerary import Itinerary, Unserved


def roads_layer(network: Network, rules: Rules, units: Units) -> gpd.GeoDataFrame:
    """The layer `roads`: a row for each piece."""
    roads = network.roads
    served = [name for name, road in rules.classes.items() if road.service != "none"]
    required = roads["class"].isin(served) & roads.get("ours", True)
    if network.from_table:
        required &= roads["service_seconds"].notna()
    table = roads.assign(
        piece=roads.index,
        required=required,
        distance=roads["metres"] / units.metres,
        direction_guessed=roads.get("direction_guessed", False),
        direction_unknown=roads.get("direction_unknown", False),
    )
    extra = {column: roads[column] for column in TABLE_COLUMNS if column in roads}
    _, limits, barred = zip(*network.road_kinds, strict=True)
    if min(limits) < math.inf:
        extra["speed_limit"] = np.where(np.isinf(limits), np.nan, limits) / units.metres_per_second
    if any(barred):
        extra["barred"] = list(map("|".join, barred))
    return _layer("roads", table, roads.geometry.to_numpy()).assign(**extra)


def saved_speed_limits(plan: Plan) -> pd.Series:
    """For each piece of a plan's layer `roads`, metres a second; infinite where it has no limit."""
    limits = plan.roads.get("speed_limit", pd.Series(math.nan, plan.roads.index))
    return limits.astype(float).fillna(math.inf) * units_of(plan.scenario).metres_per_second


def legs_layer(
    network: Network, units: Units, routes: Sequence[Sequence[TimedLeg]]
) -> gpd.GeoDataFrame:
    """The layer `legs`, from the timed legs of each route in order."""
    legs = pd.DataFrame(list(chain.from_iterable(routes)), columns=TimedLeg._fields)
    legs["route"] = [number for number, route in enumerate(routes, 1) for _ in route]
    legs["seq"] = legs.groupby("route").cumcount() + 1
    legs["start_min"], legs["end_min"] = legs["start"] / 60, legs["end"] / 60
    legs["distance"] = legs["metres"] / units.metres
    legs["salt"] /= units.kilograms
    lines = _lines(network, legs)
    standing = (legs["piece"] < 0).to_numpy()
    places = network.nodes[legs["node"].to_numpy(int)[standing]]
    lines[standing] = shapely.linestrings(np.stack([places, places], axis=1))
    return _layer("legs", _with_road_names(legs, network), lines)


def unserved_layer(
    network: Network, units: Units, unserved: Sequence[Unserved]
) -> gpd.GeoDataFrame:
    """The layer `unserved`: a row for each pass left out."""
    passes = pd.DataFrame(list(unserved), columns=Unserved._fields)
    metres = network.roads["metres"].to_numpy()[passes["piece"].to_numpy(int)]
    passes["distance"] = metres / units.metres
    return _layer("unserved", _with_road_names(passes, network), _lines(network, passes))


def routes_layer(
    scenario: Scenario,
    network: Network,
    itineraries: Sequence[Itinerary],
    legs: gpd.GeoDataFrame,
) -> gpd.GeoDataFrame:
    """The layer `routes`: a row for each itinerary, with the totals of its `legs`."""
    crews = {
        "name": _route_names(itineraries),
        "depot": [itinerary.depot for itinerary in itineraries],
        "truck": [itinerary.truck for itinerary in itineraries],
        "trucks": [itinerary.trucks for itinerary in itineraries],
    }
    return _routes(scenario, network.roads, crews, legs)


def still_to_drive(plan: Plan) -> Plan:
    """A plan that was made in mid-storm, from the leg or run that each truck was on; else all."""
    if (replanning := replanning_of(plan)) is None:
        return plan
    if plan.roster is not None:
        runs = plan.roster[plan.roster["return_min"] * 60 > replanning.at + INSTANT]
        routes, legs = (
            each[each["route"].isin(runs["route"])] for each in (plan.routes, plan.legs)
        )
        return replace(plan, roster=runs, routes=routes, legs=legs) if len(runs) else plan
    legs = plan.legs[plan.legs["end_min"] * 60 > replanning.at + INSTANT].reset_index(drop=True)
    if legs.empty:
        return plan
    legs = legs.assign(seq=legs.groupby("route").cumcount() + 1)
    going = plan.routes[plan.routes["route"].isin(legs["route"])]
    crews = {column: going[column].tolist() for column in ("name", "depot", "truck", "trucks")}
    return replace(plan, legs=legs, routes=_routes(plan.scenario, plan.roads, crews, legs))


def _routes(
    scenario: Scenario, roads: pd.DataFrame, crews: dict[str, Any], legs: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    routes = _totals(legs).assign(**crews)
    routes["minutes"] = routes["end_min"] - routes["start_min"]
    routes["cost"] = _costs(scenario, roads, routes, legs)
    lines = [_joined(route.to_numpy()) for _, route in legs.geometry.groupby(legs["route"])]
    return _layer("routes", routes.reset_index(), lines)


def depots_layer(network: Network, routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The layer `depots`: a row for each depot and store, with its routes and trucks."""
    trucks, route_counts = _trucks_by_depot(routes), Counter(routes["depot"])
    rows = [
        {
            "name": name,
            "kind": kind,
            "routes": route_counts[name],
            "trucks": trucks.get(name, 0),
            "node": site.node,
            "snap_metres": site.snap_metres,
        }
        for kind, sites in (("depot", network.depots), ("store", network.stores))
        for name, site in sites.items()
    ]
    sites = pd.DataFrame(rows)
    return _layer("depots", sites, shapely.points(network.nodes[sites["node"]]))


def _layer(name: str, table: pd.DataFrame, geometry: Any) -> gpd.GeoDataFrame:
    columns = COLUMNS[name]
    typed = pd.DataFrame(table[list(columns)]).astype(columns)
    return gpd.GeoDataFrame(typed, geometry=gpd.GeoSeries(geometry, crs=CRS))


def _lines(network: Network, passes: pd.DataFrame) -> Any:
    """Each pass's piece, drawn in its direction."""
    lines = network.roads.geometry.to_numpy()[passes["piece"].to_numpy(int)]
    backward = ~passes["forward"].to_numpy(bool)
    lines[backward] = shapely.reverse(lines[backward])
    return lines


def _with_road_names(passes: pd.DataFrame, network: Network) -> pd.DataFrame:
    names = network.roads[["road_id", "road_name", "class"]].reindex(passes["piece"], fill_value="")
    return passes.join(names.reset_index(drop=True))


def _joined(lines: Any) -> shapely.LineString:
    return shapely.remove_repeated_points(shapely.LineString(shapely.get_coordinates(lines)))


def _route_names(itineraries: Sequence[Itinerary]) -> list[str]:
    """A route keeps the name that it has. The others take the lowest numbers that are free."""
    taken = {itinerary.name for itinerary in itineraries}
    free = (name for name in map(str, count(1)) if name not in taken)
    return [itinerary.name or next(free) for itinerary in itineraries]


def _totals(legs: gpd.GeoDataFrame) -> pd.DataFrame:
    action, turn = legs["action"], legs["turn"]
    shares = {
        "service_distance": legs["distance"].where(action == "service", 0.0),
        "deadhead_distance": legs["distance"].where(action == "deadhead", 0.0),
        "salt": legs["salt"],
        "reloads": action == "reload",
        "left_turns": turn == TURN_WORDS[Turn.ACROSS],
        "u_turns": turn.isin([TURN_WORDS[Turn.U_TURN], TURN_WORDS[Turn.DEAD_END]]),
        "unforced_u_turns": turn == TURN_WORDS[Turn.U_TURN],
    }
    times = legs.groupby("route").agg({"start_min": "first", "end_min": "last"})
    return times.join(pd.DataFrame(shares).groupby(legs["route"]).sum())


def _costs(
    scenario: Scenario, roads: pd.DataFrame, routes: pd.DataFrame, legs: gpd.GeoDataFrame
) -> pd.Series:
    rules, units = rules_of(scenario), units_of(scenario)

    def rate(name: str) -> list[float]:
        return [getattr(rules.trucks[truck], name) for truck in routes["truck"]]

    if "cost" in roads:
        by_leg = roads["cost"].reindex(legs["piece"], fill_value=0.0)
        running = by_leg.groupby(legs["route"].to_numpy()).sum()
    else:
        seconds = routes["minutes"] * 60
        metres = (routes["service_distance"] + routes["deadhead_distance"]) * units.metres
        running = seconds * rate("cost_per_second") + metres * rate("cost_per_metre")
    salt = routes["salt"] * units.kilograms / units.ton_kilograms * scenario.salt_price
    return routes["trucks"] * (running + rate("cost_per_truck")) + salt


def _trucks_by_depot(routes: gpd.GeoDataFrame) -> dict[str, int]:
    """Each depot's peak deficit. A truck drives one route, so each trip spans the whole plan."""
    horizon = math.ceil(max(routes["end_min"], default=0) * 60) + 1
    return fleet_by_terminal(
        Trip(f"{route.route}.{truck}", route.depot, 0, route.depot, horizon)
        for route in routes.itertuples()
        for truck in range(route.trucks)
    )
