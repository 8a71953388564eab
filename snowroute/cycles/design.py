"""Designing routes and their roster together.

1. Each tier of roads is planned `apart`, and the routes are put on a roster.
2. A smaller fleet is proposed, and its time is cut into slots. One search then fits all the roads
   into them. This repeats for as long as it succeeds.
3. The rest of the effort makes the routes shorter and pleasanter to drive, within their slots.
   With `few_tasks`, they are rearranged under the roster's own eye instead.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from snowroute.cycles.apart import TierPlanner
from snowroute.cycles.bound import ClassWork, least_trucks
from snowroute.cycles.candidates import Candidate, Policy
from snowroute.cycles.few_tasks import rearranged
from snowroute.cycles.fleets import Fleets
from snowroute.cycles.slot_problem import filled
from snowroute.cycles.slots import Carving, Slot
from snowroute.errors import NoPlanError
from snowroute.network.model import Network
from snowroute.routing.bounds import lower_bound
from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.evaluation.reach import Obstacle
from snowroute.routing.solve import Settings, Watcher
from snowroute.scenario import Scenario
from snowroute.tasks.finishing import finished
from snowroute.tasks.itinerary import Bounds, Draft, Itinerary
from snowroute.tasks.preparation import Prepared, for_search, merged, open_passes, servable
from snowroute.tasks.task_set import TaskSet
from snowroute.tasks.unservable import REASONS

log = logging.getLogger(__name__)

_TOO_FAR = "no truck can reach it in time for its first cycle or its deadline"
_APART = 0.35  # of the effort
_ATTEMPT = (0.06, 0.4)  # of the effort for one smaller fleet: among few tasks, and among many
_FOR_PREFERENCES = 0.2  # of the effort, at least, to give makeshift routes those
_MANY_TASKS = 3_000
_EXACT_ATTEMPT = 0.1  # where the exact method answers at once


def draft_cycles(
    scenario: Scenario, network: Network, settings: Settings, watch: Watcher | None
) -> Draft:
    """Routes for a scenario with cycles, each with its runs. Raises `NoPlanError` if none fit."""
    prepared = servable(scenario, open_passes(scenario, network))
    tasks = for_search(scenario, merged(scenario, prepared.tasks))
    least = least_trucks(tasks.rules, _work(prepared.tasks))
    policy = Policy(tasks)
    # Preferences that nobody asked for get only the time that the fewest trucks have to spare.
    unasked = tasks.preferences and scenario.driver_preferences is None
    plain = policy
    if unasked:  # those about turns lengthen every deadhead, however tight the limits
        quickest = tasks.deadhead_graph.without_preferences()
        plain = Policy(replace(tasks, deadhead_graph=quickest), makeshift=True)
    designer = _Designer((policy, plain), prepared, least, settings, watch)
    best = designer.design()
    if best.score[0]:
        raise _too_few_trucks(tasks, best, least)
    if best.makeshift and not designer.effort.interrupted:
        log.warning(
            "The fewest trucks left no room for drivers' preferences on turns, on %s of %s routes. "
            "To keep them, perhaps with more trucks, set `driver_preferences = 1`.",
            best.policies.count(plain),
            len(best.policies),
        )
    itineraries = _itineraries(policy, best)
    bounds = Bounds(lower_bound(prepared.tasks.problem).seconds, least, proven_optimal=False)
    unserved = [
        each._replace(reason=_TOO_FAR) if each.reason == REASONS[Obstacle.TOO_LATE] else each
        for each in prepared.unserved
    ]
    return Draft(itineraries, unserved, bounds, stopped_early=designer.effort.interrupted)


class _Rostered(Solution):
    """A solution as a watcher is shown it, with the trucks of its roster."""

    fleet: int

    @property
    def trucks(self) -> int:
        return self.fleet


class _Designer:
    def __init__(
        self,
        policies: tuple[Policy, Policy],
        prepared: Prepared,
        least: int,
        settings: Settings,
        watch: Watcher | None,
    ) -> None:
        """The `policies` are that which is wanted, and that which first counts the trucks."""
        self._policy, self._plain = policies
        self._fleets = Fleets(self._plain, least)
        self._shown: Solution | None = None
        self.effort = Effort(settings, watch and (lambda done, _: watch(done, self._shown)))
        self._apart = TierPlanner(self._plain, prepared, self.effort)
        self._tried: set[tuple[Slot, ...]] = set()
        size = self._policy.problem.size
        self._share = float(np.clip(_ATTEMPT[1] * size / _MANY_TASKS, *_ATTEMPT))
        if self._policy.is_small:
            self._share = _EXACT_ATTEMPT

    def design(self) -> Candidate:
        best = self._show(self._apart.lengthened(self._apart.plan(_APART)))
        while (better := self._first_better(best, self._proposals(best))) is not best:
            best = better
        if self._policy.is_small:
            return rearranged(self._policy, best, self.effort.settings.seed)
        if best.score[0]:
            return best
        options = dict.fromkeys([*(c.slots for c in self._fleets.same(best)), best.slots])
        if self._share < _ATTEMPT[1]:  # short searches settle which slots suit these trucks best
            for slots in (each for each in options if each and self._left > 0):
                best = self._search([self._policy], best, slots, min(self._share, self._left / 2))
        if self._left > self._share / 10:
            both = list(dict.fromkeys([self._policy, self._plain]))
            best = self._search(both, best, best.slots or next(iter(options)), self._left)
        return best

    @property
    def _left(self) -> float:
        return 0.0 if self.effort.interrupted else 1 - self.effort.spent

    def _proposals(self, best: Candidate) -> Iterator[Carving]:
        problem = self._policy.problem
        if best.score[0]:
            yield from self._fleets.allowed(best)
        elif problem.objective == "fleet" or problem.vehicle_types.fixed.any():
            yield from self._fleets.smaller(best)

    def _first_better(self, best: Candidate, carvings: Iterator[Carving]) -> Candidate:
        kept = _FOR_PREFERENCES * bool(best.makeshift and not best.score[0])
        while (left := self._left - kept) > self._share / 3 and (carving := next(carvings, None)):
            if carving.slots not in self._tried:
                self._tried.add(carving.slots)
                share = self._share if left > 1.5 * self._share else left
                if (found := self._search([self._plain], best, carving.slots, share)) is not best:
                    return found
        return best

    def _search(
        self, policies: list[Policy], best: Candidate, slots: tuple[Slot, ...], share: float
    ) -> Candidate:
        """The routes that a search finds for these slots, if they are better than `best`."""
        found = filled(policies, best, slots, self.effort, share)
        return self._show(found) if found and found.score < best.score else best

    def _show(self, best: Candidate) -> Candidate:
        minutes = [round(load.seconds / 60) for load in best.loads]
        log.debug("%s trucks on routes of %s minutes: %s", best.trucks, minutes, best.score)
        shown = _Rostered(*best.solution)
        shown.fleet = int(best.trucks.sum())
        self._shown = shown
        return best


def _itineraries(policy: Policy, best: Candidate) -> list[Itinerary]:
    """The routes arc by arc, the most urgent first, with what last touches the roster allows."""
    tasks, routes = policy.tasks, best.solution.routes
    leaves, room = np.zeros(policy.problem.size), policy.room(best)
    for route, departures in zip(routes, best.departures, strict=True):
        leaves[route.tasks] = departures[0]
    passes = tasks.passes.copy()
    passes.loc[tasks.task_passes["row"], "due"] -= leaves[tasks.task_passes["task"]]
    driven: dict[int, Itinerary] = {}
    for own in dict.fromkeys(best.policies):
        numbers = [n for n, each in enumerate(best.policies) if each is own]
        chosen, longest = [routes[n] for n in numbers], [room[n] for n in numbers]
        if own.is_small:  # its roster counts on the very second of each pass
            found = own.tasks.itineraries(chosen)
        else:
            found = finished(replace(own.tasks, passes=passes), chosen, longest)
        driven.update(zip(numbers, found, strict=True))
    order = sorted(range(len(routes)), key=lambda n: (best.loads[n].tier, tasks.bearing(routes[n])))
    return [replace(driven[n], runs=best.departures[n]) for n in order]


def _work(singles: TaskSet) -> dict[str, ClassWork]:
    problem, first = singles.problem, singles.first_passes
    seconds = problem.service_seconds.reshape(problem.size, -1).min(axis=1)
    passes = first.assign(seconds=seconds, work=seconds * first["trucks_abreast"])
    return {
        name: ClassWork(own["work"].sum(), own["seconds"].max(), int(own["trucks_abreast"].max()))
        for name, own in passes.groupby("class")
    }


def _too_few_trucks(tasks: TaskSet, best: Candidate, least: int) -> NoPlanError:
    raised = [
        f"{quota.key} from {quota.limit:g} to {needed}"
        for quota in tasks.trucks.quotas
        if (needed := int(best.trucks[quota.vehicle_types].sum())) > quota.limit
    ]
    advice = f"Raise {', and '.join(raised)}; or raise a class's cycle_minutes."
    if least > tasks.rules.max_trucks:
        message = f"No plan keeps the cycles with fewer than {least} trucks. {advice}"
        return NoPlanError(message, proven=True)
    return NoPlanError(
        f"No plan that keeps the cycles with these trucks was found. {advice} "
        "If that is close, a longer search may find one."
    )
