"""From a scenario and its network to the tasks that trucks can serve, and the passes they can't."""

import os
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from snowroute.errors import InputError, NoPlanError
from snowroute.network.model import Network
from snowroute.routing.bounds import LowerBound, lower_bound
from snowroute.routing.problem import FORBIDDEN, Array, Problem
from snowroute.routing.reach import Obstacle, Reach, reach
from snowroute.scenario import Rules, Scenario, rules_of
from snowroute.tasks.driving import Driving
from snowroute.tasks.itinerary import Unserved
from snowroute.tasks.merging import merge, singly
from snowroute.tasks.passes import required_passes
from snowroute.tasks.transformation import Transformation
from snowroute.tasks.trucks import Trucks

DEFAULT_COMPACTNESS = 10.0
_FEW_PASSES = 150  # up to which nothing is merged, and no taste gets in the way of the optimum
_U_TURN_DISLIKE = 2.0  # seconds, so that of two equal routes the one with fewer U-turns wins
_RUN_SHARE = float(
    os.environ.get("RUN", 0.05)
)  # of a route's time or load, at most, in one merged run

_REASONS = {
    Obstacle.NO_TRUCK: "no depot has a truck that may serve it",
    Obstacle.NO_WAY_THERE: "no truck can reach it from a depot",
    Obstacle.NO_WAY_BACK: "no truck can get back from it to its depot",
    Obstacle.TOO_HEAVY: "it takes more salt than a truck holds",
    Obstacle.TOO_LONG: "no truck can serve it and return within the time limit",
    Obstacle.TOO_LATE: "no truck can reach it in time for its deadline or window",
}


@dataclass(frozen=True)
class Prepared:
    tasks: Transformation
    unserved: list[Unserved]
    bound: LowerBound


def prepare(scenario: Scenario, network: Network) -> Prepared:
    rules = rules_of(scenario)
    passes = required_passes(network, rules)
    if passes.empty:
        raise InputError(
            f"{scenario.name}: no road needs service. Check each class's `match` and `service`; "
            "`snowroute inspect` shows the values in the road file."
        )
    closed, passes = passes[passes["arc"] < 0], passes[passes["arc"] >= 0]
    if passes.empty:
        raise NoPlanError("Every required road is closed. Remove a closure from the scenario.")
    tasteful = len(passes) > _FEW_PASSES and rules.objective in ("fleet", "clear")
    served = np.setdiff1d(passes[["arc", "other_arc"]], [-1])
    driving = Driving(network, rules, served, _U_TURN_DISLIKE * tasteful)
    trucks = Trucks(driving, rules)
    _require_trucks(scenario, trucks)
    tasks = Transformation(driving, trucks, passes, singly(passes))
    found = _reach(tasks)
    able = found.obstacles == Obstacle.NONE
    if not able.any():
        raise NoPlanError(_why_none(scenario, found))
    unserved = _unserved(closed, ["the road is closed"] * len(closed))
    unserved += _unserved(passes[~able], [_REASONS[each] for each in found.obstacles[~able]])
    tasks = replace(tasks, passes=passes[able], runs=singly(passes[able]))
    bound = lower_bound(tasks.problem)
    if len(tasks.runs) > _FEW_PASSES:
        tasks = _merged(scenario, rules, tasks)
    default = DEFAULT_COMPACTNESS * tasteful
    tasks = replace(
        tasks, compactness=default if scenario.compactness is None else scenario.compactness
    )
    _require_whole_bundles(scenario, tasks)
    return Prepared(tasks, unserved, bound)


def _reach(tasks: Transformation) -> Reach:
    found = reach(tasks.problem)
    if tasks.driving.network.from_table:
        # A table need not list the direct way: a segment may lie only beyond other segments.
        indirect = np.isin(found.obstacles, [Obstacle.NO_WAY_THERE, Obstacle.NO_WAY_BACK])
        found.obstacles[indirect & _linked_by_service(tasks.problem)] = Obstacle.NONE
    return found


def _linked_by_service(problem: Problem) -> Array:
    from snowroute.network.geometry import groups

    edges, ways, sites = problem.graph.edges, problem.ways, problem.sites
    tails = np.concatenate([edges.tail, ways.entry, sites.entry])
    heads = np.concatenate([edges.head, ways.exit, sites.exit])
    part = groups(len(problem.graph.first) - 1, tails, heads, "strong")
    return np.isin(part[ways.entry[::2]], part[sites.exit[problem.kinds.site]])


def _unserved(passes: pd.DataFrame, reasons: list[str]) -> list[Unserved]:
    rows = zip(
        *(passes[key].tolist() for key in ("piece", "forward", "lane", "window")), strict=True
    )
    return [
        Unserved(piece, forward, reason, lane, window)
        for (piece, forward, lane, window), reason in zip(rows, reasons, strict=True)
    ]


def _merged(scenario: Scenario, rules: Rules, tasks: Transformation) -> Transformation:
    """Merge passes into runs that are small beside a route, and that a truck can still serve."""
    problem, passes = tasks.problem, tasks.passes
    seconds = problem.service_seconds[::2].max(axis=1)
    longest = np.minimum(
        _RUN_SHARE * np.minimum(rules.max_route, problem.tasks.due), seconds.sum() / _FEW_PASSES
    )
    heaviest = 2 * _RUN_SHARE * problem.kinds.capacity.min()
    sizes = np.maximum(seconds / longest, problem.tasks.load / heaviest)
    keep_left = scenario.turns.drive_on == "left"
    merged = replace(tasks, runs=merge(passes, tasks.driving, sizes, keep_left=keep_left, alike=[]))
    able = reach(merged.problem).obstacles == Obstacle.NONE
    runs = [
        piece
        for run, whole in zip(merged.runs, able, strict=True)
        for piece in ([run] if whole else [[visit] for visit in run])
    ]
    return merged if able.all() else replace(tasks, runs=runs)


def _require_trucks(scenario: Scenario, trucks: Trucks) -> None:
    limited = np.any([quota.kinds & np.isfinite(quota.limit) for quota in trucks.quotas], axis=0)
    if scenario.objective == "clear" and not limited.all():
        depot, _ = trucks.pairs[int(limited.argmin())]
        raise InputError(
            f"{scenario.name}: the objective `clear` needs a limit on trucks, or every road would "
            f"get its own. Set max_trucks, or depots.{depot}.trucks and those of the other depots."
        )


def _require_whole_bundles(scenario: Scenario, tasks: Transformation) -> None:
    problem = tasks.problem
    allowed = pd.DataFrame(problem.fees[problem.tasks.group] < FORBIDDEN)
    possible = allowed.groupby(problem.tasks.bundle).all().any(axis=1).drop(-1, errors="ignore")
    if not possible.all():
        task = int(np.argmax(problem.tasks.bundle == possible.idxmin()))
        piece = tasks.passes.loc[tasks.runs[task][0][0], "piece"]
        section = tasks.driving.network.roads.loc[piece, "section"]
        raise InputError(
            f"{scenario.name}: no one truck may serve all of the section '{section}', whose roads "
            "lie in several sectors or need several truck types. Split the section."
        )


def _why_none(scenario: Scenario, found: Reach) -> str:
    obstacle = Obstacle(found.obstacles.max())
    minutes = np.ceil(np.sort(found.seconds[np.isfinite(found.seconds)]) / 60)
    advice = {
        Obstacle.NO_TRUCK: "Raise depots.NAME.trucks or max_trucks to at least 1.",
        Obstacle.TOO_HEAVY: "Raise trucks.NAME.salt_capacity, or lower the salt_rate.",
        Obstacle.TOO_LATE: "Raise deadline_minutes, widen the windows, or start earlier.",
    }.get(obstacle, "Check the depots' positions, the one-ways and what the trucks may drive.")
    if obstacle == Obstacle.TOO_LONG:
        advice = (
            f"Raise max_route_minutes from {scenario.max_route_minutes:g} to at least "
            f"{minutes[0]:.0f} for the nearest road, and {minutes[-1]:.0f} for the farthest."
        )
    return f"No road can be served; even for the likeliest, {_REASONS[obstacle]}. {advice}"
