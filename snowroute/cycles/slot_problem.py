"""The slots of a fleet as one routing problem, in which every road may take any slot that suits it.

Each kind of slot is a vehicle type, whose seconds cost as much as it has runs. So an urgent route
takes on a lesser road only where that pays. A problem has one time limit, that of the longest
slot; the truck of a shorter one comes home over an edge that takes the difference, at no cost.
"""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snowroute.cycles.candidates import Candidate, Policy, renumbered
from snowroute.cycles.pool import Departures
from snowroute.cycles.slots import Load, Slot, Tier
from snowroute.routing.effort import Effort
from snowroute.routing.model.problem import (
    FORBIDDEN,
    TOLERANCE,
    Edges,
    Graph,
    GraphSites,
    Problem,
    Route,
    make_graph,
    tasks_of,
)
from snowroute.routing.model.records import Array

_STRETCH = 2  # a route may start the search in a slot that is up to so many times too short
_BRIEF = 0.15  # of a search's effort, for a second try
_MOST_TASKS_AT_ONCE = 4_000  # more are searched tier by tier, whose matrices are much smaller

log = logging.getLogger(__name__)


def filled(
    policies: Sequence[Policy],
    best: Candidate,
    slots: tuple[Slot, ...],
    effort: Effort,
    share: float,
) -> Candidate | None:
    """Search on from `best` for routes that fit the slots, for a `share` of the effort.

    Where none fit under the first of the `policies`, a brief search tries the next.
    """
    tiers, size = sorted({load.tier for load in best.loads}), policies[0].problem.size
    parts = [tiers] if size <= _MOST_TASKS_AT_ONCE else [[tier] for tier in tiers]
    shares = [1 - _BRIEF * (len(policies) - 1), _BRIEF]
    routes, times, driven = list[Route](), list[Departures](), list[Policy]()
    for part in parts:
        own = [slot for slot in slots if slot.tier in part]
        for policy, of_share in zip(policies, shares, strict=False):
            if found := _part_filled(policy, best, part, own, effort, share * of_share):
                break
        else:
            return None
        routes += found[0]
        times += found[1]
        driven += [policy] * len(found[0])
    return policies[0].judge(routes, times, driven)._replace(slots=slots)


def _part_filled(
    policy: Policy,
    best: Candidate,
    tiers: list[Tier],
    slots: list[Slot],
    effort: Effort,
    share: float,
) -> tuple[list[Route], list[Departures]] | None:
    """New routes, and when they leave, for the tasks that are on routes of these tiers."""
    own = [n for n, load in enumerate(best.loads) if load.tier in tiers]
    before = [best.solution.routes[n] for n in own]
    chosen = np.isin(np.arange(policy.problem.size), tasks_of(before))
    plain = policy.tasks.only(chosen).problem
    slotted = SlotProblem(plain, policy.cycles[chosen], slots) if slots else None
    if not (slotted and slotted.problem.may_serve.any(axis=1).all()):
        return None
    start = slotted.start(renumbered(before, chosen.cumsum() - 1), [best.loads[n] for n in own])
    # `least_trucks` keeps the search from taking routes away, which would save no truck.
    solution = effort.solve(
        slotted.problem, share * chosen.mean(), start=start, least_trucks=len(slots), tight=True
    ).solution
    minutes = [round(slot.seconds / 60) for slot in slots]
    log.debug("Slots of %s minutes: %s", minutes, solution and solution.score)
    if not (solution and solution.feasible):
        return None
    routes, departures = slotted.plain(solution.routes)
    return renumbered(routes, np.flatnonzero(chosen)), departures


class SlotProblem:
    """`problem` has the tasks of the plain problem that it is made from, and a truck a slot."""

    def __init__(self, plain: Problem, cycles: Array, slots: Sequence[Slot]) -> None:
        """`cycles` has each task's seconds, infinite if it is served once."""
        # Trucks side by side need slots that leave together.
        together = bool((plain.tasks.trucks_abreast > 1).any())
        kinds: dict[tuple[object, ...], list[Slot]] = defaultdict(list)
        for slot in slots:
            suited = _suits(plain, cycles, slot).tobytes()
            when = slot.departures if together else len(slot.departures)
            kinds[slot.pool, slot.tier, slot.seconds, suited, when].append(slot)
        self._kinds = list(kinds.values())
        self.problem = _problem(plain, cycles, self._kinds)

    def start(self, routes: Sequence[Route], loads: Sequence[Load]) -> list[Route]:
        """Those of the plain routes that find a slot of their own pool and tier, in it."""
        free, placed = [len(kind) for kind in self._kinds], []
        by_length = sorted(enumerate(self._kinds), key=lambda kind: -kind[1][0].seconds)
        pairs = zip(routes, loads, strict=True)
        for route, load in sorted(pairs, key=lambda pair: (-pair[1].trucks, -pair[1].seconds)):
            allowed = np.flatnonzero(self.problem.may_serve[route.tasks].all(axis=0))
            for kind, (slot, *_) in by_length:
                own = (slot.pool, slot.tier) == (load.pool, load.tier) and kind in allowed
                if own and free[kind] >= load.trucks and load.seconds <= _STRETCH * slot.seconds:
                    free[kind] -= load.trucks
                    placed.append(route._replace(vehicle_type=kind))
                    break
        return placed

    def plain(self, routes: Sequence[Route]) -> tuple[list[Route], list[Departures]]:
        """Routes that keep the quotas, as those of the plain problem; and when they leave."""
        free = [iter(kind) for kind in self._kinds]
        slots = [next(free[route.vehicle_type]) for route in routes]
        pairs = zip(routes, slots, strict=True)
        return (
            [route._replace(vehicle_type=slot.pool) for route, slot in pairs],
            [slot.departures for slot in slots],
        )


def without_idle_deadlines(problem: Problem, longest: Array | float) -> Problem:
    """The search is quicker with no deadlines. `longest` is the longest route of each task."""
    tasks = problem.tasks.copy()
    tasks.due = np.where(tasks.due >= longest, np.inf, tasks.due)
    return replace(problem, tasks=tasks)


def _suits(plain: Problem, cycles: Array, slot: Slot) -> Array:
    """By task: whether the slot's runs keep its cycle. A first run at once keeps to the clock."""
    first, tasks = slot.departures[0], plain.tasks
    in_time = (first + slot.seconds <= tasks.due + TOLERANCE) | (first == 0)
    return (cycles >= slot.tier.cycle) & in_time & ((tasks.load == 0) | slot.salts)


def _problem(plain: Problem, cycles: Array, kinds: list[list[Slot]]) -> Problem:
    slots = [kind[0] for kind in kinds]
    pools, seconds = [slot.pool for slot in slots], np.array([slot.seconds for slot in slots])
    runs, waits = np.array([len(slot.departures) for slot in slots]), seconds.max() - seconds
    types = plain.vehicle_types[pools].copy()
    graph, sites, types.site = _with_waits(plain, types.site, waits)
    types.per_second, types.per_distance = types.per_second * runs, types.per_distance * runs
    types.fixed = -types.per_second * waits
    problem = replace(
        plain,
        graph=graph,
        sites=sites,
        vehicle_types=types,
        assignment_costs=plain.assignment_costs[:, pools],
        quota_types=np.vstack([np.ones(len(slots)), np.eye(len(slots))]).astype(bool),
        quotas=np.array([np.inf, *map(len, kinds)]),
        max_seconds=float(seconds.max()),
        objective="cost",
    )
    suited = np.column_stack([_suits(plain, cycles, slot) for slot in slots])
    rows, labels = np.unique(suited, axis=0, return_inverse=True)
    problem = problem.with_assignment_costs(labels.ravel(), np.where(rows, 0.0, FORBIDDEN))
    return without_idle_deadlines(problem, (problem.may_serve * seconds).max(axis=1))


def _with_waits(plain: Problem, depots: Array, waits: Array) -> tuple[Graph, GraphSites, Array]:
    """A further site for each depot and wait, entered so many seconds after the depot itself.

    Also returns the site of each such pair.
    """
    graph, vertices = plain.graph, len(plain.graph.first) - 1
    pairs, site_of = np.unique(np.c_[depots, waits], axis=0, return_inverse=True)
    real, entries = plain.sites[pairs[:, 0].astype(int)], vertices + np.arange(len(pairs))
    added = Edges.new(len(pairs), tail=real.entry, head=entries, seconds=pairs[:, 1])
    unsorted = np.concatenate([graph.edges, added])
    order = np.argsort(unsorted["tail"], kind="stable")
    edges = Edges.new(len(order), **{name: unsorted[name][order] for name in Edges.fields})
    every = np.concatenate([plain.sites, GraphSites.new(len(pairs), entry=entries, exit=real.exit)])
    return (
        make_graph(vertices + len(pairs), edges, graph.speeds, graph.period),
        GraphSites.new(len(every), **{name: every[name] for name in GraphSites.fields}),
        len(plain.sites) + site_of.ravel(),
    )
