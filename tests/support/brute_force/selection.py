"""The best cover and the best depots of a tiny case, from every set of its routes."""

import math
from dataclasses import replace
from itertools import combinations

from support.brute_force.plans import optimum, routes_by_duty, servable_passes


def best_cover(case):
    """The kilometres left out of each priority in turn, and then the least minutes."""
    routes = routes_by_duty(case, servable_passes(case))
    minutes = {duty: min(r.truck.latest(r)[0] for r in own) for duty, own in routes.items()}

    def scores(duties, chosen):
        served = frozenset().union(*(duty.passes for duty in chosen))
        left = [0.0] * len(set(case.ranks.values()))
        for number, each in enumerate(case.passes):
            left[each.rank] += each.road.km * (number not in served)
        yield [*(round(km, 6) for km in left), sum(minutes[duty] for duty in chosen)]
        for place, duty in enumerate(duties):
            plan = (*chosen, duty)
            if not duty.passes & served and case.has_trucks([each[:3] for each in plan]):
                yield from scores(duties[place + 1 :], plan)

    return min(scores(list(routes), ()))


def best_depots(case, most):
    """The best score of any set of depots that leaves no more unserved than all of them do.

    The others stay where they are, with no trucks; so the case must need no reloads.
    """
    depots, able, scores = case.keys["depots"], servable_passes(case), [[math.inf]]
    for size in range(1, most + 1):
        for kept in combinations(depots, size):
            own = {name: d if name in kept else d | {"trucks": 0} for name, d in depots.items()}
            fewer = replace(case, keys=case.keys | {"depots": own})
            if servable_passes(fewer) == able and (best := optimum(fewer)):
                price = sum(depots[name].get("cost", 0) for name in kept)
                *goals, last = best.score
                scores.append([*goals, last + price * (case.keys["objective"] == "cost")])
    return min(scores)
