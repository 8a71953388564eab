"""A direct search among few tasks, in which the roster judges every move.

With a handful of roads, a truck may hang on the direction in which one is served, or on runs that
come at uneven intervals. Slots are too coarse for that.
"""

import random
from collections.abc import Sequence

from snowroute.cycles.candidates import Candidate, Policy
from snowroute.routing.evaluation.reloads import least_detour_reloads
from snowroute.routing.model.problem import Route

_STEPS_A_TASK = 150
_MOST_ROUTES_JUDGED = 4_000  # summed over the steps, since a roster's work grows with its routes
_WORSE = 0.15  # the chance of going on from routes that are worse
_RETURN_EVERY = 25  # steps, after which the search goes on from the best routes


def rearranged(policy: Policy, best: Candidate, seed: int) -> Candidate:
    """The best routes that are met on a random walk from `best`."""
    rng, current, judged = random.Random(seed), best, 0
    seen: dict[tuple[Route, ...], Candidate | None] = {}
    for step in range(_STEPS_A_TASK * policy.problem.size):
        routes = _moved(policy, current.solution.routes, rng)
        if routes not in seen:
            keeps_limits = not any(policy.evaluator.evaluate_route(r).violation for r in routes)
            seen[routes] = policy.judge(routes) if keeps_limits else None
            judged += len(routes) ** 2 * keeps_limits
        if (found := seen[routes]) and (found.score <= current.score or rng.random() < _WORSE):
            current, best = found, min(best, found, key=lambda each: each.score)
        if step % _RETURN_EVERY == 0:
            current = best
        if judged > _MOST_ROUTES_JUDGED:
            break
    return best


def _moved(policy: Policy, routes: Sequence[Route], rng: random.Random) -> tuple[Route, ...]:
    """The routes with a stretch of one put elsewhere, perhaps on a new route or turned round."""
    problem = policy.problem
    orders = [list(route.orientations) for route in routes] + [[]]
    types = [route.vehicle_type for route in routes] + [rng.randrange(len(problem.vehicle_types))]
    source, target = rng.choice(orders[:-1]), rng.choice(orders)
    first, last = sorted(rng.sample(range(len(source) + 1), 2))
    stretch, source[first:last] = source[first:last], []
    if rng.random() < 0.5:
        two_way = problem.tasks.orientation_count == 2
        stretch = [each ^ int(two_way[each >> 1]) for each in reversed(stretch)]
    place = rng.randint(0, len(target))
    target[place:place] = stretch
    changed = [Route(kind, tuple(own)) for kind, own in zip(types, orders, strict=True) if own]
    if problem.reloads:
        changed = [_reloaded(policy, route, routes) for route in changed]
    return tuple(sorted(changed))


def _reloaded(policy: Policy, route: Route, before: Sequence[Route]) -> Route:
    problem = policy.problem
    if problem.tasks.load[route.tasks].sum() <= problem.vehicle_types.capacity[route.vehicle_type]:
        return route
    same = (each for each in before if each[:2] == route[:2])
    return next(same, None) or least_detour_reloads(problem, route)
