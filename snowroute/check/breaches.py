"""Limits that are passed by routes which people gave: today's, or edited ones."""

import logging
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from snowroute.check import Verdict
from snowroute.check.faults import Fault
from snowroute.common.phrases import listed
from snowroute.plans.plan import Plan

log = logging.getLogger(__name__)

# What a route that can be driven may still do wrong, in words that follow "Today's routes".
_BREACHES = {
    "route-limit": "take longer than max_route_minutes",
    "deadline": "miss a deadline",
    "cycle": "leave roads waiting longer than their cycle",
    "window": "miss a window",
    "load": "run out of salt",
    "sector": "serve another depot's sector",
    "truck-type": "serve a class that their truck may not",
    "section": "split a section",
    "together": "split a road's two directions",
    "truck-limit": "need more trucks than there are",
    "depot-limit": "use more depots than max_depots",
    "servable": "leave out roads that a truck could serve",
}
# For these, the check cannot tell which route is to blame.
_SHARED = {"section", "together", "truck-limit", "depot-limit"}
_ROUTES_NAMED = 8


def with_breaches(
    plan: Plan, verdict: Verdict, given: Collection[str], subject: str = "Today's routes"
) -> Plan:
    """Write the breaches of the `given` routes into the summary; any other fault is an error.

    `subject` is what the messages call those routes.
    """
    names = dict(zip(plan.routes["route"], plan.routes["name"], strict=True))
    all_given = set(names.values()) <= set(given)

    def excused(fault: Fault) -> bool:
        to_blame = all_given or names.get(fault.route) in given or fault.rule in _SHARED
        return bool(given) and fault.rule in _BREACHES and to_blame

    replace(verdict, faults=tuple(f for f in verdict.faults if not excused(f))).raise_if_faulty()
    by_rule: dict[str, list[Fault]] = defaultdict(list)
    for fault in verdict.faults:
        by_rule[fault.rule].append(fault)
    breaches, notes = [], list(plan.summary["notes"])
    for rule, faults in by_rule.items():
        routes = list(dict.fromkeys(names[f.route] for f in faults if f.route is not None))
        named = f": route {listed(routes, _ROUTES_NAMED)}" if routes else ""
        message = f"{subject} {_BREACHES[rule]}{named}."
        breaches.append({"rule": rule, "count": len(faults), "routes": routes, "message": message})
        notes.append(message)
        log.warning("%s `snowroute check` gives the details.", message)
    return replace(plan, summary=plan.summary | {"breaches": breaches, "notes": notes})
