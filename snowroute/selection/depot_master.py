"""The master that locates depots: it opens some, and gives each known route to one of them.

A route's cost from another depot is an estimate, so each choice still needs a search to judge it.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pulp

from snowroute.common import milp
from snowroute.routing.evaluation.reach import Obstacle
from snowroute.routing.model.problem import Route
from snowroute.routing.model.records import Array
from snowroute.selection.spare_trucks import at_hand
from snowroute.selection.trial import Trial, metres_by_task
from snowroute.tasks import unservable
from snowroute.tasks.task_set import TaskSet

_NODES = 500
_FARTHEST = 0.8  # of a route's time limit: a longer way there and back is estimated as this one
_SAME_LENGTH = 1e-3  # metres


class DepotMaster:
    """Chooses sets of depots, the most promising first, and none twice.

    Only sets from which the most length is within reach count, highest priority first. Under
    `cover` any may be best, since the trucks need not get everywhere.
    """

    def __init__(self, tasks: TaskSet, costs: dict[str, float], required: set[str]) -> None:
        """`costs` has what each depot adds to the objective. Those `required` are always open."""
        problem, rules = tasks.problem, tasks.rules
        self._tasks, self._names, self._costs = tasks, list(costs), np.array(list(costs.values()))
        self._required = required
        self._homes = np.array([self._names.index(depot) for depot, _ in tasks.trucks.pairs])
        self._trucks = np.minimum(
            np.bincount(self._homes, at_hand(problem)), [rules.depots[n].trucks for n in costs]
        )
        found = [
            unservable.find(
                tasks,
                replace(
                    problem,
                    quota_types=np.vstack([problem.quota_types, self._homes != depot]),
                    quotas=np.append(problem.quotas, 0),
                ),
            )
            for depot in range(len(costs))
        ]
        # By depot and task: whether a truck could serve it alone, and the seconds there and back.
        self._able = np.array([each.obstacles == Obstacle.NONE for each in found])
        self._trips = np.array([each.seconds for each in found])
        self._task_of = pd.Series(tasks.task_passes["task"].to_numpy(), tasks.task_passes["row"])
        self._tried: list[frozenset[str]] = []
        self._reached: list[tuple[Array, float]] = []  # by priority: lengths, and their best sum
        self._patterns, pattern_of = np.unique(self._able.T, axis=0, return_inverse=True)
        self.exhausted = False  # whether it is proven that no set is left
        for priority in range(problem.priorities * (rules.objective != "cover")):
            own = metres_by_task(tasks) * (problem.tasks.priority == priority)
            metres = np.bincount(pattern_of.ravel(), own)
            model, _, reached = self._model()
            model.setObjective(-pulp.lpDot(metres.tolist(), reached))
            if milp.solve(model, nodes=_NODES).has_solution:
                self._reached.append((metres, metres @ [each.varValue for each in reached]))

    def choose(self, known: Trial) -> frozenset[str] | None:
        """The untried set that suits the `known` routes best; None if there is none."""
        model, opens, _ = self._model()
        estimates, staffed = self._estimates(known), np.flatnonzero(self._trucks).tolist()
        goal = pulp.lpDot(self._costs.tolist(), opens)
        takes: list[list[pulp.LpAffineExpression]] = [[] for _ in opens]
        for number, route in enumerate(known.routes):
            shares = {d: model.add_variable(f"r{number}_{d}", 0) for d in staffed}
            model += pulp.lpSum(shares.values()) == 1
            for depot, share in shares.items():
                model += share <= opens[depot]
                goal += estimates[number, depot] * share
                takes[depot].append(known.tasks.problem.trucks_abreast(route) * share)
        for depot in np.flatnonzero(np.isfinite(self._trucks)).tolist() if known.routes else ():
            # A search may do with fewer trucks than the known routes, so this is no hard limit.
            over = model.add_variable(f"over{depot}", 0)
            model += pulp.lpSum(takes[depot]) - over <= self._trucks[depot]
            goal += 2 * estimates.max() * over
        model.setObjective(goal + 0 * pulp.lpSum(opens))
        outcome = milp.solve(model, nodes=_NODES)
        if not outcome.has_solution:
            self.exhausted = outcome is milp.Outcome.INFEASIBLE
            return None
        chosen = frozenset(n for n, each in zip(self._names, opens, strict=True) if each.varValue)
        self._tried.append(chosen)
        return chosen

    def moved(self, known: Trial, tasks: TaskSet, depots: frozenset[str]) -> list[Route]:
        """The `known` routes as a start for `tasks`, each from one of the open `depots`.

        A route that moves begins with the task that is nearest to its new depot.
        """
        problem, routes = tasks.problem, []
        has_trucks, pairs = at_hand(problem) > 0, tasks.trucks.pairs
        first_rows = np.array([run[0][0] for run in tasks.runs])
        for route in known.routes_in(tasks):
            depot, truck = pairs[route.vehicle_type]
            if depot in depots:
                routes.append(route._replace(reloads=()))
                continue
            trips = self._trips[:, self._task_of[first_rows[route.tasks]]][self._homes]
            allowed = problem.may_serve[route.tasks].all(axis=0) & has_trucks
            if options := np.flatnonzero(allowed).tolist():
                new = min(options, key=lambda v: (trips[v].min(), pairs[v][1] != truck))
                turned = np.roll(route.orientations, -trips[new].argmin())
                routes.append(Route(new, tuple(turned.tolist())))
        return routes

    def _model(self) -> tuple[pulp.LpProblem, list[pulp.LpVariable], list[pulp.LpVariable]]:
        """The rules for a set. Its variables: by depot, open; by pattern of reach, reached."""
        model, most = pulp.LpProblem("depots"), min(self._tasks.rules.max_depots, len(self._names))
        opens = [
            model.add_variable(f"d{number}", int(name in self._required), 1, pulp.LpInteger)
            for number, name in enumerate(self._names)
        ]
        model += pulp.lpSum(opens) <= most
        for free in np.flatnonzero(self._costs == 0):  # it does no harm, so it is open if it may be
            model += pulp.lpSum(opens) + most * opens[free] >= most
        reached = [model.add_variable(f"p{number}", 0, 1) for number in range(len(self._patterns))]
        for pattern, each in zip(self._patterns, reached, strict=True):
            model += each <= pulp.lpDot(pattern.astype(int).tolist(), opens)
        for metres, most_metres in self._reached:
            model += pulp.lpDot(metres.tolist(), reached) >= most_metres - _SAME_LENGTH
        for tried in self._tried:
            signs = [1 if name in tried else -1 for name in self._names]
            model += pulp.lpDot(signs, opens) <= len(tried) - 1
        return model, opens, reached

    def _estimates(self, known: Trial) -> Array:
        """By route and depot: the cost of serving its tasks from there."""
        limit, estimates = self._tasks.problem.max_seconds, []
        far = 2 * self._trips[np.isfinite(self._trips)].max(initial=1.0)
        evaluations = known.solution.evaluations if known.solution else ()
        for route, evaluation in zip(known.routes, evaluations, strict=True):
            own = self._task_of[[known.tasks.runs[task][0][0] for task in route.tasks]].to_numpy()
            trips = self._trips[:, own].min(axis=1).clip(max=far)
            # What a longer way takes from a route goes to further routes, with ways of their own.
            added = trips - trips[self._homes[route.vehicle_type]]
            added /= 1 - np.minimum(trips / limit, _FARTHEST)
            beyond = 1 - self._able[:, own].mean(axis=1)
            estimates.append(evaluation.cost * (1 + added / max(evaluation.seconds, 1) + beyond))
        return np.array(estimates)
