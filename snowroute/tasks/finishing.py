"""The last touches to finished routes: blade down the first time, and deadhead on cleared roads.

The search serves merged runs and cannot know when a road is cleared, so both are settled here,
pass by pass. No pass changes its route, and the evaluator must accept every change.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from snowroute.routing.evaluation.evaluator import RouteEvaluation, RouteEvaluator, Solution
from snowroute.routing.model.problem import Problem, Route
from snowroute.routing.model.records import Array
from snowroute.tasks.itinerary import Itinerary
from snowroute.tasks.task_set import TaskSet

_SNOW = 0.5  # of its seconds: the penalty for deadhead on a road that is yet to be served
_SALT_PATCH = 500.0  # metres: no run of the spreader is broken up for a stretch shorter than this
_ROUNDS = 20  # serving a pass early changes the later deadhead, which may then cross others
_ROUNDING = 1e-9

# By task: the number of the deadhead that drives it early, its edge there, and its orientation.
_Chances = dict[int, tuple[int, int, int]]


def finished(
    tasks: TaskSet, routes: Sequence[Route], longest: Sequence[float] = ()
) -> list[Itinerary]:
    """The routes of a search arc by arc, with their last touches.

    `longest` has the seconds that each may take, if it has a limit of its own.
    """
    if not routes:
        return []
    visits = [[visit] for run in tasks.runs for visit in run]
    singles = replace(tasks, runs=visits, compactness=0.0, preferences=0.0)
    coarse, evaluator = RouteEvaluator(tasks.problem), RouteEvaluator(singles.problem)
    found = coarse.evaluate(routes)
    by_pass, limits = singles.refined(routes, tasks), np.full(len(visits), np.inf)
    for route, seconds in zip(by_pass, longest, strict=False):
        limits[route.tasks] = seconds
    finishers = [_Finisher(singles, evaluator, found, limits)]
    done = evaluator.evaluate(map(finishers[0].with_blade_down, by_pass))
    if singles.deadhead_graph.preferences:
        in_snow = RouteEvaluator(_with_snow(singles, evaluator, done))
        finishers.insert(0, _Finisher(singles, in_snow, found, limits))
        # Pass by pass, a truck goes round a turn that its run made. A full route has no time to.
        direct = singles.deadhead_graph.without_penalties(tasks.turns_within_runs).graph
        as_merged = RouteEvaluator(replace(singles.problem, graph=direct))
        finishers.append(_Finisher(singles, as_merged, found, limits))

    def best_of(route: Route, before: RouteEvaluation, *refined: Route) -> Itinerary:
        for finisher, start in product(finishers, dict.fromkeys(refined)):
            if finisher.accepts(other := finisher.with_blade_down(start), before):
                return finisher.itinerary(other)
        return tasks.itinerary(route, before, coarse)

    return list(map(best_of, found.routes, found.evaluations, done.routes, by_pass))


def _with_snow(singles: TaskSet, evaluator: RouteEvaluator, solution: Solution) -> Problem:
    """The problem in which deadhead avoids each road until the solution's routes have served it."""
    problem, deadhead_graph = singles.problem, singles.deadhead_graph
    passes, graph = singles.task_passes, problem.graph
    ends = np.zeros(problem.size)
    for route, evaluation in zip(solution.routes, solution.evaluations, strict=True):
        ends[route.tasks] = evaluator.task_ends(route, evaluation.depart)
    cleared = np.full(len(deadhead_graph.network.arcs.piece) + 1, np.inf)  # the last is for -1
    for column in ("arc", "other_arc"):
        np.minimum.at(cleared, passes[column].to_numpy(), ends)
    cleared[-1] = np.inf
    edges = graph.edges.copy()
    edges.cleared = np.nan_to_num(cleared, posinf=0)[deadhead_graph.edge_arc]
    seconds = edges.metres / graph.speeds[edges.speed_profile, 0]
    edges.snow_penalty = deadhead_graph.preferences * _SNOW * seconds
    return replace(problem, graph=graph._replace(edges=edges))


class _Finisher:
    """Moves single passes to the first time that their route drives them."""

    def __init__(
        self, singles: TaskSet, evaluator: RouteEvaluator, solution: Solution, limits: Array
    ) -> None:
        """`limits` has, by task, the seconds that its route may take."""
        self._singles, self._evaluator, self._limits = singles, evaluator, limits
        clear = singles.problem.objective == "clear"
        self._finish_by = tuple(solution.finish.tolist()) if clear else None
        passes = singles.task_passes
        # To serve a pass before its window opens, the truck would have to wait.
        self._movable = (passes["window"] < 0).tolist()
        self._arcs = passes[["arc", "other_arc"]].to_numpy().tolist()
        self._metres = passes["metres"].to_numpy()

    def _evaluate(self, route: Route) -> RouteEvaluation:
        return self._evaluator.evaluate_route(route, self._finish_by)

    def itinerary(self, route: Route) -> Itinerary:
        """The route arc by arc, on this finisher's paths."""
        return self._singles.itinerary(route, self._evaluate(route), self._evaluator)

    def accepts(self, route: Route, before: RouteEvaluation) -> bool:
        """Whether the route keeps the limits and the objective as well as it did `before`."""
        now = self._evaluate(route)
        in_time = self._finish_by is None or all(np.less_equal(now.finish, self._finish_by))
        in_time &= now.seconds <= self._limits[route.orientations[0] >> 1]
        may_cost = self._singles.deadhead_graph.preferences > 0
        cheap = may_cost or now.cost <= before.cost * (1 + _ROUNDING)
        return now.violation <= before.violation and in_time and cheap

    def with_blade_down(self, route: Route) -> Route:
        """The route that serves each pass as it first drives it, wherever that is accepted."""
        refused: set[int] = set()
        for _ in range(_ROUNDS):
            chances = {t: at for t, at in self._chances(route).items() if t not in refused}
            refused |= self._salt_patches(route, chances)
            if not (chances := {t: at for t, at in chances.items() if t not in refused}):
                break
            before, best = self._evaluate(route), _served_early(route, chances)
            taken: _Chances = {}
            if not self.accepts(best, before):
                best = route
                for task, place in chances.items():
                    trial = _served_early(route, taken | {task: place})
                    if self.accepts(trial, before):
                        taken[task], best = place, trial
                    else:
                        refused.add(task)
            route = best
        return route

    def _salt_patches(self, route: Route, chances: _Chances) -> set[int]:
        """The short salted stretches that, if served early, would add stops of the spreader."""
        if not self._singles.deadhead_graph.preferences:
            return set()
        stretches: dict[tuple[int, int], list[int]] = defaultdict(list)
        for rank, task in enumerate(sorted(chances, key=chances.__getitem__)):
            number, edge, _ = chances[task]
            stretches[number, edge - rank].append(task)  # the same along edges in a row
        salt = self._singles.problem.tasks.load
        short = [
            s for s in stretches.values() if salt[s].all() and self._metres[s].sum() < _SALT_PATCH
        ]
        lifts = self._lifts(route) if short else 0
        return {
            task
            for stretch in short
            if self._lifts(_served_early(route, {t: chances[t] for t in stretch})) > lifts
            for task in stretch
        }

    def _lifts(self, route: Route) -> int:
        """How many stretches of deadhead the route has."""
        edge_arc = self._singles.deadhead_graph.edge_arc
        paths = self._evaluator.paths(route, self._evaluate(route).depart)
        return sum(bool((edge_arc[edges] >= 0).any()) for edges in paths)

    def _chances(self, route: Route) -> _Chances:
        """The passes that the route drives before it serves them."""
        paths = self._evaluator.paths(route, self._evaluate(route).depart)
        edge_arc = self._singles.deadhead_graph.edge_arc
        driven: dict[int, list[tuple[int, int]]] = defaultdict(list)
        chances: _Chances = {}
        for number, (orientation, _) in enumerate(_stops(route)):
            for edge, arc in enumerate(edge_arc[paths[number]].tolist()):
                if arc >= 0:
                    driven[arc].append((number, edge))
            task = orientation >> 1
            if orientation < 0 or not self._movable[task]:
                continue
            arcs = self._arcs[task]
            firsts = [(*driven[arc][0], 2 * task + n) for n, arc in enumerate(arcs) if driven[arc]]
            if firsts:
                chances[task] = min(firsts)
                driven[arcs[chances[task][2] & 1]].pop(0)
        return chances


def _stops(route: Route) -> list[tuple[int, int]]:
    """Its tasks and reloads in driving order, each as an orientation and a site, or -1."""
    stops = [(orientation, -1) for orientation in route.orientations]
    for before, site in reversed(route.reloads):
        stops.insert(before, (-1, site))
    return stops


def _served_early(route: Route, chances: _Chances) -> Route:
    """The route with these tasks served at those places."""
    stops = [(number, edge, orientation, -1) for number, edge, orientation in chances.values()]
    after_its_deadhead = np.iinfo(np.int32).max
    stops += [
        (number, after_its_deadhead, orientation, site)
        for number, (orientation, site) in enumerate(_stops(route))
        if orientation >> 1 not in chances
    ]
    orientations: list[int] = []
    reloads: dict[int, int] = {}
    for _, _, orientation, site in sorted(stops):
        if orientation >= 0:
            orientations.append(orientation)
        else:
            reloads[len(orientations)] = site
    reloads.pop(len(orientations), None)  # nothing is left to spread after it
    return Route(route.vehicle_type, tuple(orientations), tuple(reloads.items()))
