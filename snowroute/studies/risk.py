"""Each route's chance of keeping its limits when speeds are random (Yu 2014, section 8.2).

In one storm, a road's speeds are the stated ones times exp(spread * Z). Z is standard normal, and
made of a part that all roads share and a part that is the road's own.
"""

import logging
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.common.arrays import Flags, Floats
from snowroute.errors import InputError
from snowroute.files.outputs import output_file, output_folder
from snowroute.files.tables import write_csv
from snowroute.plans.layers import saved_speed_limits
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import replanning_of
from snowroute.plans.roster import at_first_runs, minutes_to_next_run
from snowroute.reports.page import write_page
from snowroute.reports.wording import plan_title, route_title
from snowroute.routing.evaluation.evaluator import FixedRoute, evaluate_in_storms
from snowroute.routing.evaluation.schedule import Stops
from snowroute.routing.model.problem import TOLERANCE, Edges, ServiceParts, make_graph
from snowroute.scenario import rules_of, units_of
from snowroute.scenario.schema import Risk

log = logging.getLogger(__name__)

DRAWS = 2_000
MAX_DRAWS = 100_000
_SELDOM = 0.005  # of storms: a page rounds less to 0%


class RouteRisk(NamedTuple):
    """How one route fares over the drawn storms."""

    route: str  # its name
    planned_minutes: float
    median_minutes: float
    p90_minutes: float  # nine storms in ten take no longer
    chance: float  # of keeping the route limit, the deadlines, the windows and any roster


class Assessment(NamedTuple):
    """How a plan fares over the drawn storms."""

    routes: list[RouteRisk]
    chance: float  # that all routes keep their limits in the same storm
    risk: Risk  # the spread and correlation that were used
    draws: int  # storms
    misses: dict[str, str]  # by route name: what it is late for, in words, if it ever is


def assess_risk(
    plan: Plan,
    *,
    spread: float | None = None,
    correlation: float | None = None,
    draws: int = DRAWS,
    seed: int = 0,
) -> Assessment:
    """Drive the plan's routes in `draws` storms. The other defaults are the scenario's.

    Of a plan that was made in mid-storm without cycles, only the legs to come are left to chance.
    """
    risk = plan.scenario.risk or Risk()
    for name, value in (("spread", spread), ("correlation", correlation)):
        if value is not None:
            if not 0 <= value <= 1:
                raise InputError(f"{name} is {value}. Give a share from 0 to 1, such as 0.2.")
            risk = risk.model_copy(update={name: value})
    if not 1 <= draws <= MAX_DRAWS or seed < 0:
        raise InputError(f"Give from 1 to {MAX_DRAWS:,} draws, and a seed of at least 0.")
    storms, routes, misses = _Storms(plan, risk, draws, seed), [], {}
    all_kept = np.ones(draws, dtype=bool)
    planned = plan.routes.set_index("route")
    room = minutes_to_next_run(plan)
    replanning = replanning_of(plan) if plan.roster is None else None  # a route there runs again
    for number, legs in at_first_runs(plan).legs.groupby("route"):
        past = sum(map(replanning.is_past, legs["start_min"] * 60)) if replanning else 0
        if past == len(legs):
            continue
        spent = 60 * (legs["start_min"].iloc[past] - legs["start_min"].iloc[0])
        seconds, kept = storms.drive(legs[past:], spent)
        too_long = seconds > 60 * (plan.scenario.max_route_minutes or math.inf) + TOLERANCE
        late = {
            "the route limit": too_long,
            "a deadline or window": ~kept & ~too_long,
            "its truck's next run": seconds > 60 * room.get(number, math.inf) + TOLERANCE,
        }
        kept &= ~late["its truck's next run"]
        median, p90 = np.percentile(seconds / 60, [50, 90]).tolist()
        name, minutes = planned.at[number, "name"], float(planned.at[number, "minutes"])
        routes.append(RouteRisk(name, minutes, median, p90, float(kept.mean())))
        misses[name] = " and ".join(what for what, when in late.items() if when.mean() >= _SELDOM)
        all_kept &= kept
    if replanning and not routes:
        raise InputError("No route was left to drive when this plan was made. Give an earlier one.")
    return Assessment(routes, float(all_kept.mean()), risk, draws, misses)


def write_risk(plan: Plan, found: Assessment, folder: Path, out: Path | None) -> Path | None:
    """Write the page among the exports of the plan's `folder`, and the table to the file `out`.

    If `out` is a .html file, the page goes there instead. Returns the page, if there is one.
    """
    if out is not None:
        with output_file(out) as staged:
            if out.suffix.lower() in (".html", ".htm"):
                _write_page(plan, found, staged)
                return out
            write_csv(staged, RouteRisk._fields, found.routes)
    try:
        with output_folder(folder / "exports", "export", add=True) as staging:
            _write_page(plan, found, staging / "risk.html")
    except InputError as error:  # the figures do not need a folder to write in
        log.warning("There is no page; `--out risk.html` writes it elsewhere. %s", error)
        return None
    return folder / "exports" / "risk.html"


def _write_page(plan: Plan, found: Assessment, path: Path) -> None:
    limit, classes = plan.scenario.max_route_minutes, rules_of(plan.scenario).classes.values()
    write_page(
        path,
        "templates/risk.html",
        title=plan_title(plan),
        kind="Risk of running late",
        units="minutes",
        credit=plan.credit,
        found=found,
        limit=limit,
        has_limits=limit or any(math.isfinite(c.deadline) or c.windows for c in classes),
        route_title=route_title,
    )


class _Storms:
    """The drawn storms, in which the evaluator drives each route."""

    def __init__(self, plan: Plan, risk: Risk, draws: int, seed: int) -> None:
        # Draws vary about the stated speeds, also if the plan was made for slower ones.
        self._rules = rules_of(plan.scenario.model_copy(update={"risk": None}))
        self._metres = units_of(plan.scenario).metres
        kinds = pd.Series(zip(plan.roads["class"], saved_speed_limits(plan), strict=True))
        self._kind_of_piece, distinct = kinds.factorize()
        speeds = [self._rules.speeds(n, on, limit) for n, limit in distinct for on in (False, True)]
        speeds = [np.ones_like(speeds[0]), *speeds]
        self._graph = make_graph(0, Edges.new(0), np.array(speeds), self._rules.period)
        self._from_table = plan.scenario.roads.table is not None
        self._risk, self._draws, self._seed = risk, draws, seed
        self._shared = np.random.default_rng(seed).standard_normal(draws)
        # Pieces of one road share a draw, or cutting roads finer would make routes safer.
        names, ids = plan.roads["road_name"], plan.roads["road_id"]
        self._road_of_piece = pd.factorize(names.where(names != "", ids))[0].tolist()

    def drive(self, legs: pd.DataFrame, spent: float) -> tuple[Floats, Flags]:
        """A route's seconds in each storm, and whether it kept all its limits.

        It has been out for `spent` seconds when these legs begin.
        """
        route, roads = self._fixed_route(legs)
        slowness = np.array([self._slowness(road) for road in roads])
        left = self._rules.max_route_seconds - spent
        seconds, kept = evaluate_in_storms(self._graph, route, slowness, left)
        return spent + seconds, kept

    def _fixed_route(self, legs: pd.DataFrame) -> tuple[FixedRoute, list[int]]:
        """The legs as the evaluator's stops, and the roads that they drive."""
        rules, count = self._rules, 2 * len(legs)
        stops, parts, roads = Stops.new(count), ServiceParts.new(count), np.zeros(count, np.int64)
        stops.first_part, stops.end_part = np.arange(count), np.arange(count) + 1
        stops.pause[::2] = legs["turn_seconds"]  # a stop of its own, since it comes before a wait
        for place, leg in enumerate(legs.rename(columns={"class": "road_class"}).itertuples()):
            stop, part = stops[2 * place + 1], parts[2 * place + 1]
            if leg.action == "reload":
                stop.pause = rules.reloads[leg.site]
            if leg.action in ("reload", "wait"):
                continue
            road_class, serves = rules.classes[leg.road_class], leg.action == "service"
            roads[2 * place : 2 * place + 2] = self._road_of_piece[leg.piece]
            if leg.window >= 0:
                stop.earliest, stop.latest = road_class.windows[leg.window]
            if serves:
                stop.due = road_class.deadline
            if self._from_table:  # its seconds, as metres at a metre a second
                part.metres = (leg.end_min - leg.start_min) * 60 - leg.turn_seconds
            else:
                part.metres = leg.distance * self._metres
                part.speed_profile = 1 + 2 * self._kind_of_piece[leg.piece] + serves
        driven, rows = np.unique(roads, return_inverse=True)
        return FixedRoute(
            stops, parts, rows, float(legs["start_min"].iloc[0] * 60)
        ), driven.tolist()

    def _slowness(self, road: int) -> Floats:
        own = np.random.default_rng([self._seed, road + 1]).standard_normal(self._draws)
        together = self._risk.correlation
        normal = math.sqrt(together) * self._shared + math.sqrt(1 - together) * own
        return np.exp(-self._risk.spread * normal)
