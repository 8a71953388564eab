"""Each route's chance of keeping its limits when speeds are random (Yu 2014, section 8.2).

In one storm, a road's speeds are the stated ones times exp(spread * Z). Z is standard normal, and
made of a part that all roads share and a part that is the road's own.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowroute.common.arrays import Flags, Floats
from snowroute.errors import InputError
from snowroute.plans.plan import Plan
from snowroute.scenario import rules_of, units_of
from snowroute.scenario.schema import Risk

DRAWS = 2_000
MAX_DRAWS = 100_000
_SLACK = 0.001  # seconds


class RouteRisk(NamedTuple):
    route: str
    planned_minutes: float
    median_minutes: float
    p90_minutes: float
    chance: float  # of keeping the route limit, the deadlines and the windows


class Assessment(NamedTuple):
    routes: list[RouteRisk]
    chance: float  # that all routes keep their limits in the same storm
    risk: Risk
    draws: int


def assess_risk(
    plan: Plan,
    *,
    spread: float | None = None,
    correlation: float | None = None,
    draws: int = DRAWS,
    seed: int = 0,
) -> Assessment:
    """Drive the plan's routes in `draws` storms. The other defaults are the scenario's."""
    risk = plan.scenario.risk or Risk()
    for name, value in (("spread", spread), ("correlation", correlation)):
        if value is not None:
            if not 0 <= value <= 1:
                raise InputError(f"{name} is {value}. Give a share from 0 to 1, such as 0.2.")
            risk = risk.model_copy(update={name: value})
    if not 1 <= draws <= MAX_DRAWS or seed < 0:
        raise InputError(f"Give from 1 to {MAX_DRAWS:,} draws, and a seed of at least 0.")
    storms, routes = _Storms(plan, risk, draws, seed), []
    all_kept = np.ones(draws, dtype=bool)
    planned = plan.routes.set_index("route")
    for number, legs in plan.legs.groupby("route"):
        seconds, kept = storms.drive(legs)
        median, p90 = np.percentile(seconds / 60, [50, 90]).tolist()
        name, minutes = planned.at[number, "name"], float(planned.at[number, "minutes"])
        routes.append(RouteRisk(name, minutes, median, p90, float(kept.mean())))
        all_kept &= kept
    return Assessment(routes, float(all_kept.mean()), risk, draws)


class _Storms:
    """Many storms at once: a clock is an array with a time for each."""

    def __init__(self, plan: Plan, risk: Risk, draws: int, seed: int) -> None:
        # Draws vary about the stated speeds, also if the plan was made for slower ones.
        self._rules = rules_of(plan.scenario.model_copy(update={"risk": None}))
        self._metres = units_of(plan.scenario).metres
        self._from_table = plan.scenario.roads.table is not None
        self._risk, self._draws, self._seed = risk, draws, seed
        self._shared = np.random.default_rng(seed).standard_normal(draws)
        # Pieces of one road share a draw, or cutting roads finer would make routes safer.
        names, ids = plan.roads["road_name"], plan.roads["road_id"]
        self._road_of_piece = pd.factorize(names.where(names != "", ids))[0].tolist()

    def drive(self, legs: pd.DataFrame) -> tuple[Floats, Flags]:
        """A route's time in each storm, and whether it kept all its limits."""
        leave = legs["start_min"].iloc[0] * 60
        clock, kept = np.full(self._draws, leave), np.ones(self._draws, dtype=bool)
        road, slowness = -1, np.ones(self._draws)
        for leg in legs.rename(columns={"class": "kind"}).itertuples():
            clock = clock + leg.turn_seconds
            if leg.action == "reload":
                clock += self._rules.reloads[leg.site]
            if leg.action in ("reload", "wait"):
                continue
            kind = self._rules.classes[leg.kind]
            if leg.window >= 0:
                opening, closing = kind.windows[leg.window]
                clock = np.maximum(clock, opening)
                kept &= clock <= closing + _SLACK
            if self._road_of_piece[leg.piece] != road:
                road = self._road_of_piece[leg.piece]
                slowness = self._slowness(road)
            if self._from_table:
                clock += ((leg.end_min - leg.start_min) * 60 - leg.turn_seconds) * slowness
            else:
                # To drive at half the speed is to drive twice as far.
                metres = leg.distance * self._metres * slowness
                speeds = kind.service_speeds if leg.action == "service" else kind.deadhead_speeds
                clock = arrival_times(clock, metres, speeds, self._rules.period)
            if leg.action == "service":
                kept &= clock <= kind.deadline + _SLACK
        return clock - leave, kept & (clock - leave <= self._rules.max_route + _SLACK)

    def _slowness(self, road: int) -> Floats:
        own = np.random.default_rng([self._seed, road + 1]).standard_normal(self._draws)
        together = self._risk.correlation
        normal = math.sqrt(together) * self._shared + math.sqrt(1 - together) * own
        return np.exp(-self._risk.spread * normal)


def arrival_times(departs: Floats, metres: Floats, speeds: Floats, period: float) -> Floats:
    """`speeds.arrival_time` for many trucks at once, from the distance driven since time zero."""
    times = np.arange(len(speeds)) * period
    driven = np.append(0, np.cumsum(speeds[:-1])) * period
    goal = np.interp(departs, times, driven) + np.maximum(departs - times[-1], 0) * speeds[-1]
    goal += metres
    return np.interp(goal, driven, times) + np.maximum(goal - driven[-1], 0) / speeds[-1]
