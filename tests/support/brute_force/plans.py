"""Every way to share the passes among routes, and the best of them."""

import math
from collections import defaultdict, namedtuple
from itertools import product

from support.brute_force.routes import Truck, no_later

# `score` is what the objective minimises, in order. The least of any plan need not be the best's.
Optimum = namedtuple("Optimum", "unserved score least_trucks least_minutes minutes_by_trucks")
_Duty = namedtuple("_Duty", "depot truck abreast passes")


def optimum(case):
    """How many passes no truck can make, and the best plan for the rest. None if there is none."""
    servable = servable_passes(case)
    routes = routes_by_duty(case, servable)
    plans = list(_plans(case, routes, servable, ())) if servable else []
    if not plans:
        return None
    timed = {duty: [r.truck.latest(r) for r in routes[duty]] for duty in set().union(*plans)}
    minutes = {duty: min(each for each, _ in own) for duty, own in timed.items()}
    costs = {duty: min(each for _, each in own) for duty, own in timed.items()}
    fleet = min((sum(duty.abreast for duty in plan), _total(plan, minutes)) for plan in plans)
    least_minutes = min(_total(plan, minutes) for plan in plans)
    score = {
        "time": lambda: [least_minutes],
        "fleet": lambda: list(fleet),
        "cost": lambda: [min(_total(plan, costs) for plan in plans)],
        "clear": lambda: _soonest_clear(plans, {duty: routes[duty] for duty in timed}),
    }[case.keys["objective"]]()
    by_trucks = {}
    for plan in sorted(plans, key=lambda plan: -_total(plan, minutes)):
        by_trucks[sum(duty.abreast for duty in plan)] = _total(plan, minutes)
    return Optimum(len(case.passes) - len(servable), score, fleet[0], least_minutes, by_trucks)


def servable_passes(case):
    """The numbers of the passes that a truck of their own could make."""
    trucks, numbers = _trucks(case), range(len(case.passes))
    return frozenset(n for n in numbers if any(t.routes([n], reloads=False) for t in trucks))


def _trucks(case):
    pairs = product(case.keys["depots"], case.keys["trucks"])
    return [Truck(case, *pair) for pair in pairs if case.has_trucks([(*pair, 1)])]


def routes_by_duty(case, servable):
    passes, routes = case.passes, defaultdict(list)
    salt = sum(passes[n].salt for n in servable)
    short = any(salt > own.get("salt_capacity", math.inf) for own in case.keys["trucks"].values())
    for truck in _trucks(case):
        for route in truck.routes(servable, reloads=short):
            served = frozenset(stop.served for stop in route.stops) - {None}
            if not any(
                passes[a].groups & passes[b].groups for a in served for b in servable - served
            ):
                routes[_Duty(truck.depot, truck.name, route.abreast, served)].append(route)
    return routes


def _plans(case, duties, left, chosen):
    if not left:
        yield chosen
        return
    for duty in duties:
        plan = (*chosen, duty)
        if min(left) in duty.passes <= left and case.has_trucks([each[:3] for each in plan]):
            yield from _plans(case, duties, left - duty.passes, plan)


def _total(plan, by_duty):
    return sum(by_duty[duty] for duty in plan)


def _soonest_clear(plans, routes):
    """The earliest end of each rank in turn, and then the least time that keeps those ends."""
    left = {duty: [(r, r.truck.soonest(r).ends) for r in own] for duty, own in routes.items()}
    ends = [math.inf for _ in next(iter(left.values()))[0][1]]
    for rank in range(len(ends)):
        soonest = {
            duty: min((each[rank] for _, each in own), default=math.inf)
            for duty, own in left.items()
        }
        ends[rank] = min(max(soonest[duty] for duty in plan) for plan in plans)
        left = {duty: [r for r in own if no_later(r[1], ends)] for duty, own in left.items()}
    minutes = {
        duty: min((route.truck.latest(route, ends)[0] for route, _ in own), default=math.inf)
        for duty, own in left.items()
    }
    return [*ends, min(_total(plan, minutes) for plan in plans)]
