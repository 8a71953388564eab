"""The roster of a plan with cycles: each truck's runs, and what they add to the summary."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from snowroute.common.arrays import Floats
from snowroute.cycles.bound import ClassWork, least_trucks
from snowroute.cycles.pool import Departures
from snowroute.cycles.rostering import RepeatedRoute, deal_out, rhythm_of, timetable
from snowroute.network.model import Network
from snowroute.plans.plan import ROSTER_COLUMNS, Plan
from snowroute.plans.replanned import INSTANT
from snowroute.plans.timing import TimedLeg
from snowroute.scenario import Rules, rules_of
from snowroute.tasks.itinerary import Itinerary

# The keys of a summary that depend on the roster.
OF_THE_ROSTER = frozenset({"trucks", "spare_trucks", "clear_minutes", "classes", "depots", "storm"})


def repeated_route(
    rules: Rules, network: Network, itinerary: Itinerary, legs: Sequence[TimedLeg]
) -> RepeatedRoute:
    """A route that is timed from the start, as the roster sees it."""
    classes, ends = network.roads["class"].to_numpy(), dict[str, tuple[float, float]]()
    for leg in legs:
        if leg.action == "service":
            first, _ = ends.get(classes[leg.piece], (leg.end, leg.end))
            ends[classes[leg.piece]] = first, leg.end
    salts = any(leg.salt for leg in legs)
    rhythm = rhythm_of(rules, legs[-1].end, int(itinerary.trucks), salts, ends)
    return RepeatedRoute((itinerary.depot, itinerary.truck), rhythm, itinerary.runs)


def with_roster(plan: Plan, repeated: Sequence[RepeatedRoute]) -> Plan:
    """The plan with its routes, which are those `repeated`, on the fewest trucks found."""
    runs = pd.DataFrame(deal_out(repeated, timetable(repeated)))
    numbers = plan.routes["route"].to_numpy()[runs["route"]]
    return with_runs(plan, runs.assign(route=numbers, depart_min=runs["depart"] / 60))


def with_runs(plan: Plan, runs: pd.DataFrame) -> Plan:
    """The plan with the roster of `runs`: each one's `truck`, `route` and `depart_min`.

    A run is back when its route ends, unless it has a `return_min`.
    """
    runs = runs.sort_values(["truck", "depart_min"], ignore_index=True)
    driven = plan.routes.set_index("route").loc[runs["route"]].reset_index()
    back = runs["depart_min"] + driven["minutes"]
    roster = runs.assign(
        run=runs.groupby("route")["depart_min"].rank(method="dense").astype(int),
        return_min=runs.get("return_min", back).fillna(back),
        route_name=driven["name"],
        depot=driven["depot"],
        type=driven["truck"],
    )[list(ROSTER_COLUMNS)]
    trucks = roster.groupby("depot")["truck"].nunique()
    depots = plan.depots.assign(trucks=plan.depots["name"].map(trucks).fillna(0).astype(int))
    return replace(plan, roster=roster, depots=depots)


def departures(plan: Plan) -> dict[int, Departures]:
    """By route: the seconds at which its runs leave. Empty for a plan without cycles."""
    if plan.roster is None:
        return {}
    seconds = (plan.roster["depart_min"] * 60).round().astype(int)
    return {route: tuple(sorted(set(own))) for route, own in seconds.groupby(plan.roster["route"])}


def at_first_runs(plan: Plan) -> Plan:
    """The plan with each route on the clock of its first run, which is what a sheet shows."""
    if plan.roster is None:
        return plan
    first = plan.roster.groupby("route")["depart_min"].min()
    lag = first - plan.routes.set_index("route")["start_min"]

    def later(layer: pd.DataFrame) -> Any:
        by = layer["route"].map(lag)
        return layer.assign(start_min=layer["start_min"] + by, end_min=layer["end_min"] + by)

    return replace(plan, routes=later(plan.routes), legs=later(plan.legs))


def minutes_to_next_run(plan: Plan) -> dict[int, float]:
    """By route: the longest that it may take, with its trucks ready for each of their next runs."""
    if plan.roster is None:
        return {}
    roster, rules = plan.roster, rules_of(plan.scenario)
    salts = roster["route"].map(plan.routes.set_index("route")["salt"] > 0)
    following = roster.groupby("truck")["depart_min"].shift(-1)
    room = following - roster["depart_min"] - salts.map(rules.turnaround) / 60
    return room.groupby(roster["route"]).min().dropna().to_dict()


def with_cycles(summary: dict[str, Any], plan: Plan, rules: Rules) -> dict[str, Any]:
    """A summary of each route driven once, with what the plan's roster changes and adds."""
    roster = plan.roster
    assert roster is not None
    service = waits(plan)
    classes = {
        name: figures
        | {
            "clear_minutes": own["first"].max() if len(own) else None,
            "deadline_minutes": plan.scenario.classes[name].deadline_minutes,
            "cycle_minutes": plan.scenario.classes[name].cycle_minutes,
            "longest_wait_minutes": own["wait"].max() if len(own) else None,
        }
        for name, figures in summary["classes"].items()
        for own in [service[service["class"] == name]]
    }
    trucks = roster.drop_duplicates("truck")
    depots = {
        name: figures | {"trucks_by_type": Counter(trucks["type"][trucks["depot"] == name])}
        for name, figures in summary["depots"].items()
    }
    return summary | {
        # Routes that break their cycles may do with fewer trucks than any that keep them.
        "lower_bound_trucks": min(least_trucks(rules, _work(plan, rules)), len(trucks)),
        "proven_optimal": False,
        "clear_minutes": service["first"].max(),
        "classes": classes,
        "depots": depots,
        "storm": _storm_totals(plan, roster, rules, summary["cost"] - plan.routes["cost"].sum()),
    }


def _service(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(plan.legs[plan.legs["action"] == "service"])


def passes_made(runs: pd.DataFrame, ends: Floats) -> Floats:
    """The minute at which each of one route's `runs` (a row) makes each pass (a column).

    `ends` has the passes' minutes from leaving. NaN stands where a truck failed before the pass.
    """
    until = runs.groupby("depart_min")["return_min"].min()
    made = until.index.to_numpy()[:, None] + ends
    return np.where(made <= until.to_numpy()[:, None] + INSTANT / 60, made, np.nan)


def waits(plan: Plan) -> pd.DataFrame:
    """The service legs, with the minute of the `first` pass and the longest `wait` in minutes."""
    assert plan.roster is not None
    service, storm = _service(plan), plan.scenario.storm_minutes or 0.0
    first, again = np.zeros((2, len(service)))
    for route, own in service.groupby("route").indices.items():
        runs = plan.roster[plan.roster["route"] == route]
        made = passes_made(runs, service["end_min"].to_numpy()[own])
        first[own] = np.fmin.reduce(made)
        again[own] = np.fmax.reduce(np.diff(np.fmax.accumulate(made), axis=0, append=storm))
    repeats = [name for name, kind in plan.scenario.classes.items() if kind.cycle_minutes]
    again = np.where(service["class"].isin(repeats), again, 0)
    return service.assign(first=first, wait=np.maximum(first, again))


def _work(plan: Plan, rules: Rules) -> dict[str, ClassWork]:
    service, work = _service(plan), {}
    for name, own in service.groupby("class"):
        kind, roads = rules.classes[name], plan.roads.iloc[own["piece"]]
        lanes = roads[["lanes_backward", "lanes_forward"]].to_numpy()
        abreast = np.where(own["forward"], lanes[:, 1], lanes[:, 0]).clip(min=1)
        if kind.lanes != "echelon":
            abreast[:] = 1
        seconds = (own["end_min"] - own["start_min"]) * 60 - own["turn_seconds"]
        work[name] = ClassWork((seconds * abreast).sum(), seconds.max(), int(abreast.max()))
    return work


def _storm_totals(
    plan: Plan, roster: pd.DataFrame, rules: Rules, depots_cost: float
) -> dict[str, Any]:
    """Over every run, even one cut short, where the summary's own count each route once."""
    routes = plan.routes.set_index("route")
    runs = roster.groupby("route")["run"].max()
    deadhead = plan.legs[plan.legs["action"] == "deadhead"]
    idle = (deadhead["end_min"] - deadhead["start_min"]).groupby(deadhead["route"]).sum()
    price = {name: truck.cost_per_truck for name, truck in rules.trucks.items()}
    running = routes["cost"] - routes["trucks"] * routes["truck"].map(price)
    once = roster.drop_duplicates("truck")["type"].map(price).sum() + depots_cost
    return {
        "minutes": rules.storm / 60,
        "runs": runs.sum(),
        "total_minutes": roster["route"].map(routes["minutes"]).sum(),
        "deadhead_minutes": (idle * runs * routes["trucks"]).sum(),
        **{key: (routes[key] * runs).sum() for key in ("deadhead_distance", "salt")},
        "cost": (running * runs).sum() + once,
    }
