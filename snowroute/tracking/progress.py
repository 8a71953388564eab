"""Which truck drove each route of a plan, how far it has come, and what it has served."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linear_sum_assignment

from snowroute.common.arrays import Floats, Ints
from snowroute.network.geometry import metres_between
from snowroute.plans.plan import Plan
from snowroute.scenario import units_of
from snowroute.tracking.coverage import passes_of
from snowroute.tracking.matching import Matched
from snowroute.tracking.storm_log import StormLog, storm_log

_YARD_METRES, _YARD_SECONDS = 300, 180  # a pause so near a depot, and so long, ends an outing
_BREAK_SECONDS = 7200  # and so does one of this length anywhere
_DEADHEAD_WEIGHT = 0.2  # routes share their deadhead, so it says less of which one is driven
_NAME_BONUS = 1.25  # for a truck that is called as the route is
_LEAST_ON_ROUTE = 0.3  # of an outing's length


class TruckPlace(NamedTuple):
    """Where on the roads a truck was."""

    piece: int  # its row in the plan's layer `roads`
    forward: bool  # whether it faced the way the piece is drawn
    metres: float  # along the piece in that direction
    minute: float  # when it got there, from the scenario's start


@dataclass(frozen=True)
class RouteProgress:
    """What the fixes show of one route. Minutes count from the scenario's start.

    `driven` has the truck's legs in order, with `piece`, `forward`, `from_metres`, `to_metres`,
    `trail` (legs of one trail join up), `working` (1, 0 or NaN), `start_min` and `end_min`.
    """

    route: int  # its number in the plan
    truck: str | None  # none if no truck was seen on it
    driven: pd.DataFrame
    served: dict[int, float]  # by `seq`, the minute at which each service leg was really done
    reached: int  # the `seq` of the last leg that the truck has entered; 0 for none
    last_place: TruckPlace | None  # of the truck on this route
    last_heard: float | None  # the minute of the truck's last fix, wherever that was


def progress_at(
    plan: Plan, fixes: Path, minute: float, timezone: str | None = None
) -> list[RouteProgress]:
    """Each route's progress by so many minutes after the start. Later fixes count for nothing."""
    return progress_of(plan, storm_log(plan.scenario, plan.roads, fixes, timezone, until=minute))


def progress_of(plan: Plan, log: StormLog) -> list[RouteProgress]:
    """Each route's progress at the end of a log that was matched to the plan's roads.

    With a blade's state, a pass is served by any truck that drove it at work. Without one, only
    the route's own truck serves it, and not while it deadheads there on its way to other roads.
    """
    matched = log.matched
    legs = pd.DataFrame(matched.legs).assign(
        arc=_arcs(matched.legs), outing=_outings(plan, matched)
    )
    legs = legs.assign(start_min=log.minutes(legs["start"]), end_min=log.minutes(legs["end"]))
    planned = pd.DataFrame(plan.legs[plan.legs["piece"] >= 0])
    planned = planned.assign(arc=_arcs(planned))
    piece_metres = plan.roads["distance"].to_numpy() * units_of(plan.scenario).metres
    passes = passes_of(legs, piece_metres).join(legs[["arc", "outing", "end_min"]])
    outings_of = _assigned_outings(plan, planned, legs)
    at_work = _served_at_work(plan, planned, passes[passes["working"] == 1])
    last_heard = log.minutes(matched.fixes.groupby("truck")["time"].max())
    kept = ["piece", "forward", "from_metres", "to_metres", "trail", "working"]
    routes = []
    for route in plan.routes["route"].tolist():
        own, outings = planned[planned["route"] == route], outings_of.get(route, [])
        driven, made = legs[legs["outing"].isin(outings)], passes[passes["outing"].isin(outings)]
        reached = _reached(own, driven)
        served = _served_in_turn(own, made[made["working"].isna()], reached) | at_work.get(
            route, {}
        )
        truck = place = heard = None
        if len(driven):
            last = driven.iloc[-1]
            truck, heard = str(last["truck"]), float(last_heard[last["truck"]])
            place = TruckPlace(
                int(last["piece"]), bool(last["forward"]), last["to_metres"], last["end_min"]
            )
        driven = driven[[*kept, "start_min", "end_min"]].reset_index(drop=True)
        routes.append(RouteProgress(route, truck, driven, served, reached, place, heard))
    return routes


def route_times(plan: Plan, routes: list[RouteProgress]) -> pd.DataFrame:
    """The rows of routes.csv: each route's planned and real times, in minutes from the start."""
    service = plan.legs[plan.legs["action"] == "service"]
    rows = []
    for planned, real in zip(plan.routes.itertuples(), routes, strict=True):
        own = service[service["route"] == real.route]
        done = own.loc[own["seq"].isin(real.served), "distance"].sum()
        start, end = real.driven["start_min"].min(), real.driven["end_min"].max()
        rows.append(
            {
                "route": real.route,
                "name": planned.name,
                "truck": real.truck or "",
                "planned_start_min": planned.start_min,
                "planned_end_min": planned.end_min,
                "planned_minutes": planned.minutes,
                "real_start_min": start,
                "real_end_min": end,
                "real_minutes": end - start,
                "served_share": done / own["distance"].sum() if len(own) else math.nan,
            }
        )
    return pd.DataFrame(rows)


def _arcs(legs: pd.DataFrame) -> Ints:
    return 2 * legs["piece"].to_numpy(int) + ~legs["forward"].to_numpy(bool)


def _outings(plan: Plan, matched: Matched) -> Ints:
    """For each leg, the number of its outing: a truck's drive from one long pause to the next."""
    legs, stops = matched.legs, matched.stops
    pause = (legs["start"] - legs["end"].shift()).to_numpy(copy=True)
    for truck, own in stops.groupby("truck"):  # a truck may also pause in the middle of a leg
        rows = np.flatnonzero(legs["truck"] == truck)
        after = np.searchsorted(legs["start"].to_numpy()[rows], own["start"])
        known = after < len(rows)
        np.fmax.at(pause, rows[after[known]], (own["end"] - own["start"]).to_numpy()[known])
    starts = shapely.get_coordinates(shapely.get_point(legs.geometry.array, 0))
    begins = (legs["truck"] != legs["truck"].shift()).to_numpy() | (pause >= _BREAK_SECONDS)
    paused = np.flatnonzero(pause >= _YARD_SECONDS)
    for depot in shapely.get_coordinates(plan.depots.geometry.array) if len(paused) else ():
        begins[paused] |= metres_between(starts[paused], depot) <= _YARD_METRES
    return np.cumsum(begins) - 1


def _assigned_outings(
    plan: Plan, planned: pd.DataFrame, legs: pd.DataFrame
) -> dict[int, list[int]]:
    """By route, the outings of one truck in which it was first driven."""
    if legs.empty or planned.empty:
        return {}
    serves = planned["action"] == "service"
    arcs = planned.assign(weight=np.where(serves, 1, _DEADHEAD_WEIGHT))
    arcs = arcs.groupby(["route", "arc"], as_index=False)["weight"].max()
    driven = legs.groupby(["outing", "arc"], as_index=False)["metres"].max()
    shared = driven.merge(arcs, on="arc").assign(score=lambda both: both["metres"] * both["weight"])
    if shared.empty:
        return {}
    sums = shared.groupby(["outing", "route"])[["metres", "score"]].sum().unstack(fill_value=0)
    outings = legs.groupby("outing").agg(truck=("truck", "first"), start=("start", "first"))
    outings = outings.assign(metres=driven.groupby("outing")["metres"].sum()).loc[sums.index]
    scores = sums["score"].where(
        sums["metres"].div(outings["metres"], axis=0) >= _LEAST_ON_ROUTE, 0
    )
    for route in plan.routes[plan.routes["route"].isin(scores.columns)].itertuples():
        is_named = outings["truck"].isin([route.name, str(route.route)])
        scores[route.route] *= np.where(is_named, _NAME_BONUS, 1)
    # Of two runs of one route, the earlier is the plan's.
    earliness: Floats = 1 - 0.1 * outings["start"].rank(pct=True).to_numpy()
    rows, columns = linear_sum_assignment(scores.to_numpy() * earliness[:, None], maximize=True)
    assigned = {
        int(scores.columns[column]): [int(scores.index[row])]
        for row, column in zip(rows, columns, strict=True)
        if scores.iat[row, column] > 0
    }
    # A reload cuts a route into several outings, of which each serves other roads.
    served = shared[shared["weight"] == 1]
    for outing in scores.index.difference(scores.index[rows]):
        route = int(scores.loc[outing].idxmax())
        known = assigned.get(route)
        if scores.at[outing, route] and known:
            own = served[served["route"] == route]
            here = own[own["outing"] == outing]
            is_new = ~here["arc"].isin(own.loc[own["outing"].isin(known), "arc"])
            same_truck = outings.at[outing, "truck"] == outings.at[known[0], "truck"]
            if same_truck and here.loc[is_new, "metres"].sum() >= here["metres"].sum() / 4:
                known.append(int(outing))
    return assigned


def _reached(planned: pd.DataFrame, driven: pd.DataFrame) -> int:
    """The `seq` that ends the beginning of the route which is fewest edits from what was driven."""
    arcs, counts = planned["arc"].to_numpy(), np.arange(len(planned) + 1)
    edits = counts.astype(float)
    for arc in driven["arc"].tolist():
        ways = np.minimum(edits + 1, np.r_[np.inf, np.where(arcs == arc, edits[:-1], np.inf)])
        edits = np.minimum.accumulate(ways - counts) + counts
    return int(np.r_[0, planned["seq"]][np.flatnonzero(edits == edits.min())[-1]])


def _served_in_turn(planned: pd.DataFrame, passes: pd.DataFrame, reached: int) -> dict[int, float]:
    """The service legs that a truck without a blade's state has done, and when.

    A leg that is the route's third drive of an arc is done by the truck's third, or by its last
    once the truck is past that leg.
    """
    minutes = passes.groupby("arc")["end_min"].agg(list).to_dict()
    turns = planned.assign(turn=planned.groupby("arc").cumcount())
    return {
        leg.seq: made[min(leg.turn, len(made) - 1)]
        for leg in turns[turns["action"] == "service"].itertuples()
        if (made := minutes.get(leg.arc)) and (leg.turn < len(made) or leg.seq < reached)
    }


def _served_at_work(
    plan: Plan, planned: pd.DataFrame, passes: pd.DataFrame
) -> dict[int, dict[int, float]]:
    """By route and `seq`, when a truck at work drove each service leg, in the plan's order."""
    either = [name for name, c in plan.scenario.classes.items() if c.service == "either-direction"]
    one_arc = plan.roads["class"].isin(either).to_numpy()
    service = planned[planned["action"] == "service"].sort_values("end_min")
    sides = []
    for table in (service[["route", "seq", "arc"]], passes[["arc", "end_min"]]):
        arcs = table["arc"].to_numpy()
        pooled = table.assign(arc=np.where(one_arc[arcs // 2], arcs | 1, arcs))
        sides.append(pooled.assign(turn=pooled.groupby("arc").cumcount()))
    done = sides[0].merge(sides[1], on=["arc", "turn"])
    return {
        route: dict(zip(own["seq"].tolist(), own["end_min"].tolist(), strict=True))
        for route, own in done.groupby("route")
    }
