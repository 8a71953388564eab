"""The roster of a plan with cycles: each truck's runs, and what they add to the summary."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from snowroute.cycles.bound import ClassWork, least_trucks
from snowroute.cycles.pool import Departures
from snowroute.cycles.rostering import RepeatedRoute, deal_out, rhythm_of, timetable
from snowroute.plans.plan import ROSTER_COLUMNS, Plan
from snowroute.scenario import Rules

# The keys of a summary that depend on the roster.
OF_THE_ROSTER = frozenset({"trucks", "spare_trucks", "clear_minutes", "classes", "depots", "storm"})


def with_roster(plan: Plan, rules: Rules, known: Sequence[Departures]) -> Plan:
    """The plan with its routes on the fewest trucks found. `known` has times that suited each."""
    routes, service = plan.routes, _service(plan)
    ends = (service.groupby(["route", "class"])["end_min"].agg(["min", "max"]) * 60).apply(tuple, 1)
    repeated = [
        RepeatedRoute(
            (route.depot, route.truck),
            rhythm_of(rules, route.minutes * 60, route.trucks, route.salt > 0, own),
            times,
        )
        for route, times in zip(routes.itertuples(), known, strict=True)
        for own in [dict(ends.get(route.route, {}))]
    ]
    runs = pd.DataFrame(deal_out(repeated, timetable(repeated)))
    driven = routes.iloc[runs["route"]].reset_index(drop=True)
    roster = runs.assign(
        route=driven["route"],
        depart_min=runs["depart"] / 60,
        return_min=runs["depart"] / 60 + driven["minutes"],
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


def with_cycles(summary: dict[str, Any], plan: Plan, rules: Rules) -> dict[str, Any]:
    """A summary of each route driven once, with what the plan's roster changes and adds."""
    roster = plan.roster
    assert roster is not None
    service = _waits(plan, rules.storm / 60)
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
        "storm": _storm_totals(plan, roster, rules),
    }


def _service(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(plan.legs[plan.legs["action"] == "service"])


def _waits(plan: Plan, storm: float) -> pd.DataFrame:
    """The service legs, with the minute of the `first` pass and the longest `wait`."""
    leaves = {route: np.array(own) / 60 for route, own in departures(plan).items()}
    service = _service(plan)
    route, offset = service["route"], service["end_min"]
    first = route.map({number: own[0] for number, own in leaves.items()}) + offset
    last = route.map({number: own[-1] for number, own in leaves.items()}) + offset
    between = route.map({number: np.diff(own).max(initial=0) for number, own in leaves.items()})
    repeats = [name for name, kind in plan.scenario.classes.items() if kind.cycle_minutes]
    again = np.maximum(between, storm - last).where(service["class"].isin(repeats), 0)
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


def _storm_totals(plan: Plan, roster: pd.DataFrame, rules: Rules) -> dict[str, Any]:
    """Over every run, where the summary's own figures count each route once."""
    routes = plan.routes.set_index("route")
    runs = roster.groupby("route")["run"].max()
    deadhead = plan.legs[plan.legs["action"] == "deadhead"]
    idle = (deadhead["end_min"] - deadhead["start_min"]).groupby(deadhead["route"]).sum()
    price = {name: truck.cost_per_truck for name, truck in rules.trucks.items()}
    running = routes["cost"] - routes["trucks"] * routes["truck"].map(price)
    return {
        "minutes": rules.storm / 60,
        "runs": runs.sum(),
        "total_minutes": (roster["return_min"] - roster["depart_min"]).sum(),
        "deadhead_minutes": (idle * runs * routes["trucks"]).sum(),
        **{key: (routes[key] * runs).sum() for key in ("deadhead_distance", "salt")},
        "cost": (running * runs).sum() + roster.drop_duplicates("truck")["type"].map(price).sum(),
    }
