"""Which depots to keep, under `max_depots` or their costs.

Routes are first planned with every depot open. The `depot_master` then chooses sets of depots for
the best routes so far, a short search tries each, and the best set gets the rest of the effort.
"""

import logging
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.routing.bounds import lower_bound
from snowroute.routing.effort import Effort
from snowroute.routing.model.problem import Route
from snowroute.scenario import Scenario
from snowroute.selection.cover import covered
from snowroute.selection.depot_master import DepotMaster
from snowroute.selection.trial import Trial, within_reach
from snowroute.tasks.task_set import TaskSet
from snowroute.tasks.trucks import Trucks

log = logging.getLogger(__name__)

# Shares of the effort: for all depots open, for the first tries together, and for each finalist.
_ALL_OPEN, _TRIES, _FINALIST = 0.1, 0.25, 0.07
_MOST_TRIES, _FINALISTS = 6, 2
_TASKS_A_SECOND = 600  # of a try; with more, its travel matrix would leave no time to search
_MOST_PROVEN = 200  # sets, where the exact method answers for each


class _Option(NamedTuple):
    """A set of open depots, with the best that was found for it."""

    depots: frozenset[str]
    trial: Trial
    score: tuple[float, ...]  # the trial's, with the cost of the depots that it uses


def with_only(tasks: TaskSet, depots: frozenset[str]) -> TaskSet:
    """The tasks, with no trucks and no salt at any other depot."""
    return replace(tasks, trucks=Trucks(tasks.rules.with_only(depots)))


def depots_used(trial: Trial) -> frozenset[str]:
    """The depots at which the routes start or reload."""
    tasks, sites = trial.tasks, trial.tasks.deadhead_graph.site_names
    starts = {tasks.trucks.pairs[route.vehicle_type][0] for route in trial.routes}
    reloads = {sites[site] for route in trial.routes for _, site in route.reloads}
    return frozenset((starts | reloads) & tasks.rules.depots.keys())


def from_best_depots(scenario: Scenario, tasks: TaskSet, effort: Effort, share: float) -> Trial:
    """The best routes that a `share` of the effort finds, from the best depots for them."""
    sectors = set(tasks.served["sector"]) - {""}
    if len(sectors) > tasks.rules.max_depots:
        raise InputError(
            f"{scenario.name}: `max_depots` is {scenario.max_depots}, but the sectors tie roads to "
            f"{len(sectors)} depots ({listed(sorted(sectors), 8)}). Raise it, or remove "
            "`roads.sector` or `roads.sector_areas` so that any depot may serve any road."
        )
    return _Chooser(tasks, sectors, effort, share).run()


class _Chooser:
    def __init__(self, tasks: TaskSet, required: set[str], effort: Effort, share: float) -> None:
        self._tasks, self._effort, self._share = tasks, effort, share
        self._end, self._covers = effort.spent + share, tasks.rules.objective == "cover"
        in_money = tasks.rules.objective == "cost"
        self._costs = {name: depot.cost * in_money for name, depot in tasks.rules.depots.items()}
        self._master = DepotMaster(tasks, self._costs, required)
        self._least = lower_bound(tasks.problem).trucks

    def run(self) -> Trial:
        first = self._search(self._tasks, [], _ALL_OPEN * self._share)
        options = []
        if 0 < len(used := depots_used(first)) <= self._tasks.rules.max_depots:
            if first.proven and not any(self._costs[name] for name in used):
                return first
            options.append(self._option(used, first))
        options += (tried := self._tries(first))
        if self._master.exhausted and all(each.trial.proven for each in tried):
            return min(options, key=_by_score).trial._replace(proven=True)
        options.sort(key=_by_score)
        if len(tried) > _FINALISTS and not self._covers:
            options = [self._again(each, _FINALIST * self._share) for each in options[:_FINALISTS]]
        best = self._again(min(options, key=_by_score), self._end - self._effort.spent)
        return best.trial._replace(proven=False)

    def _tries(self, first: Trial) -> list[_Option]:
        """A short search for each of the master's first choices; or all, while they are proven."""
        settings, size = self._effort.settings, self._tasks.problem.size
        count = _MOST_TRIES // (1 + self._covers)
        if settings.generations is None:
            count = int(np.clip(_TRIES * settings.seconds * _TASKS_A_SECOND / size, 1, count))
        deadline = time.perf_counter() + (np.inf if settings.generations else settings.seconds)
        tried: list[_Option] = []
        known, searches = first, 0
        while not tried or (
            searches < count
            and len(tried) < _MOST_PROVEN
            and not self._effort.interrupted
            and (searches or time.perf_counter() < deadline)
        ):
            if (depots := self._master.choose(known)) is None:
                break
            spent = self._effort.spent
            tried.append(self._try(depots, known, _TRIES * self._share / count))
            if tried[-1].trial.proven:  # which took none of the effort
                self._effort.spent = spent
            else:
                searches += 1
            best = min(tried, key=_by_score).trial
            known = best if best.routes else first
        return tried

    def _again(self, option: _Option, share: float) -> _Option:
        if option.trial.proven or self._effort.interrupted:
            return option
        return min(option, self._try(option.depots, option.trial, share), key=_by_score)

    def _try(self, depots: frozenset[str], known: Trial, share: float) -> _Option:
        tasks = within_reach(with_only(self._tasks, depots))
        if not tasks.runs:
            return self._option(depots, Trial(tasks, None, proven=True))
        as_they_are = depots_used(known) <= depots
        start = known.routes_in(tasks) if as_they_are else self._master.moved(known, tasks, depots)
        return self._option(depots, self._search(tasks, start, share))

    def _search(self, tasks: TaskSet, start: list[Route], share: float) -> Trial:
        if self._covers:
            return covered(tasks, self._effort, share)
        least = self._least if len(tasks.served) == len(self._tasks.served) else 1
        found = self._effort.solve(tasks.problem, share, start=start, least_trucks=least)
        return Trial(tasks, found.solution, found.proven)

    def _option(self, depots: frozenset[str], trial: Trial) -> _Option:
        *goals, cost = trial.score
        score = (*goals, cost + sum(self._costs[name] for name in depots_used(trial)))
        log.debug("%s: %s", sorted(depots), score)
        return _Option(depots, trial, score)


def _by_score(option: _Option) -> tuple[float, ...]:
    return option.score
