"""A plan with cycles in mid-storm: the runs that have left stand, and the rest get new times."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd

from snowroute.common.phrases import listed
from snowroute.cycles.dispatch import RouteInStorm, crews, dispatch
from snowroute.cycles.rostering import rhythm_of, whole_seconds
from snowroute.errors import NoPlanError
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import INSTANT, Lateness, Replanning, lateness
from snowroute.plans.roster import passes_made, waits, with_runs
from snowroute.plans.summary import summarise
from snowroute.scenario import rules_of
from snowroute.tasks.itinerary import Bounds
from snowroute.tasks.trucks import Quota, Trucks

Pool = tuple[str, str]  # a depot and a truck type

_NEVER = 1e12  # minutes late, for routes that have too few trucks to leave


def rerostered(
    plan: Plan, roster: pd.DataFrame, record: Replanning, further: Sequence[Quota] = ()
) -> Plan:
    """The plan with its runs from `record.at` on given to the trucks of `roster` that are not out.

    `roster` is the one in use, with the plan's route numbers; a run of route 0 is given up.
    `further` limits the trucks that may join. The summary's `replan` is `record`, with the trucks
    whose runs have changed and with what will be late.
    Raises `NoPlanError` if a route has no truck.
    """
    rules, at = rules_of(plan.scenario), record.at_min
    begun = roster["depart_min"] * 60 < record.at - INSTANT
    past, planned = roster[begun].copy(), roster[~begun]
    past.loc[past["truck"].isin(record.trucks_out) & (past["return_min"] > at), "return_min"] = at
    routes = _routes(plan, past, planned)
    ready = _ready(plan, roster, past, record)
    unused = count(max(*roster["truck"], *record.trucks_out, 0) + 1)
    _add_trucks(plan, routes, ready, further, unused, whole_seconds(record.at))
    rows = list[tuple[int, int, int]]()
    for pool, own in routes.items():
        if (found := dispatch(own, ready[pool], rules.storm)) is None:
            names = plan.routes["name"][plan.routes["route"].isin([r.number for r in own])]
            raise NoPlanError(
                f"The depot {pool[0]} has too few trucks left for route {listed(names, 8)}. Send "
                "out another: `snowroute replan` takes --set max_trucks=N, with N one more than "
                "the plan's trucks, and likewise any limit of the depot or of the truck type."
            )
        rows += crews(own, found.runs, ready[pool])
    coming = pd.DataFrame(rows, columns=["truck", "route", "depart"], dtype=int)
    coming["depart_min"] = coming["depart"] / 60
    result = with_runs(plan, pd.concat([past, coming] if rows else [past]))
    changed = {truck for truck, _, _ in _runs(planned) ^ _runs(coming)} - set(record.trucks_out)
    record = record.model_copy(
        update={
            "trucks_changed": sorted(changed | set(record.trucks_changed)),
            "late": list(_lateness(result)),
        }
    )
    # The past follows no rule, so no bound on the time holds.
    summary = summarise(result, rules, Bounds(0.0, 1, proven_optimal=False), plan.summary["notes"])
    return replace(result, summary=plan.summary | summary | {"replan": record.model_dump()})


def _runs(roster: pd.DataFrame) -> set[tuple[int, int, int]]:
    """Each run's truck, route and second of departure."""
    return {(run.truck, run.route, round(run.depart_min * 60)) for run in roster.itertuples()}


def _routes(
    plan: Plan, past: pd.DataFrame, planned: pd.DataFrame
) -> dict[Pool, list[RouteInStorm]]:
    rules, pools = rules_of(plan.scenario), defaultdict(list)
    service = plan.legs[plan.legs["action"] == "service"]
    crews_of = defaultdict[int, dict[int, list[int]]](dict)
    for truck, number, depart in sorted(_runs(planned)):
        crews_of[number].setdefault(depart, []).append(truck)
    for route in plan.routes.itertuples():
        legs, runs = service[service["route"] == route.route], past[past["route"] == route.route]
        kinds, ends = [rules.classes[name] for name in legs["class"]], legs["end_min"].to_numpy()
        by_class = (legs["end_min"] * 60).groupby(legs["class"])
        spans = {name: (own.min(), own.max()) for name, own in by_class}
        rhythm = rhythm_of(rules, route.minutes * 60, route.trucks, route.salt > 0, spans)
        pools[route.depot, route.truck].append(
            RouteInStorm(
                number=route.route,
                urgency=(min((kind.priority for kind in kinds), default=0), rhythm.every),
                rhythm=rhythm,
                ends=ends * 60,
                first_due=np.array([kind.deadline for kind in kinds]),
                cycles=np.array([kind.cycle for kind in kinds]),
                made=np.fmax.reduce(passes_made(runs, ends), initial=np.nan) * 60,
                left=round(runs["depart_min"].max() * 60) if len(runs) else -1,
                planned=crews_of[route.route],
            )
        )
    return pools


def _ready(
    plan: Plan, roster: pd.DataFrame, past: pd.DataFrame, record: Replanning
) -> dict[Pool, dict[int, int]]:
    """By pool and truck: the second from which each truck that remains is free."""
    rules, salts = rules_of(plan.scenario), plan.routes.set_index("route")["salt"] > 0
    back = past["return_min"] * 60 + past["route"].map(salts).map(rules.turnaround)
    last, ready = back.groupby(past["truck"]).max(), defaultdict[Pool, dict[int, int]](dict)
    for run in roster[~roster["truck"].isin(record.trucks_out)].itertuples():
        free = max(last.get(run.truck, 0.0), record.at)
        ready[run.depot, run.type][run.truck] = whole_seconds(free)
    return ready


def _add_trucks(
    plan: Plan,
    routes: dict[Pool, list[RouteInStorm]],
    ready: dict[Pool, dict[int, int]],
    quotas: Sequence[Quota],
    numbers: Iterator[int],
    now: int,
) -> None:
    """Add trucks to `ready` within the quotas, each where it helps most, while any does."""
    rules = rules_of(plan.scenario)
    pairs = Trucks(rules).pairs

    def minutes_late(pool: Pool, more: int) -> float:
        spare = dict.fromkeys(range(-more, 0), now)
        found = dispatch(routes[pool], ready[pool] | spare, rules.storm)
        return sum(minutes for _, minutes in found.late) if found else _NEVER - more

    while quotas:
        full = np.any([q.vehicle_types & (q.taken >= q.limit) for q in quotas], axis=0)
        offered = [pool for pool in routes if not full[pairs.index(pool)]]
        gains = {pool: minutes_late(pool, 0) - minutes_late(pool, 1) for pool in offered}
        if max(gains.values(), default=0) <= 0:
            return
        pool = max(gains, key=gains.__getitem__)
        ready[pool][next(numbers)] = now
        quotas = [q._replace(taken=q.taken + q.vehicle_types[pairs.index(pool)]) for q in quotas]


def _lateness(plan: Plan) -> Iterator[Lateness]:
    storm, classes = plan.scenario.storm_minutes or 0.0, plan.scenario.classes
    service, names = waits(plan), plan.routes.set_index("route")["name"]
    deadlines = {name: kind.deadline_minutes or math.inf for name, kind in classes.items()}
    # A class with no cycle and no deadline is due within the storm.
    limits = {
        name: kind.cycle_minutes or (math.inf if kind.deadline_minutes else storm)
        for name, kind in classes.items()
    }
    for rule, minutes in (
        ("deadline", service["first"] - service["class"].map(deadlines)),
        ("cycle", service["wait"] - service["class"].map(limits)),
    ):
        for route, worst in minutes.groupby(service["route"]).max().items():
            yield from lateness(names[route], rule, worst * 60)
