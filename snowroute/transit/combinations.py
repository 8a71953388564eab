"""Which options need another, and which cannot go together."""

import math

from snowroute.chains import ChainRule
from snowroute.errors import InputError
from snowroute.files.tables import DAY
from snowroute.fleet.deadheads.reduction import DeadheadRule
from snowroute.fleet.rules import FleetRules

_TIMES = "needs deadhead times. Add --deadhead-speed or --deadheads."
_DAY_RULES = ("--max-wait", "--max-hours", "--max-km", "--agency-links", "--route-change-cost")

# An option, those that it excludes, and why.
_EXCLUSIONS = (
    ("--vehicle-cost", ("--period",), "vehicle types are planned for one day"),
    ("--deadhead-rule", ("--period", "--vehicle-cost"), "Ceder's rules are for one day and type"),
    ("--deadhead-rule", _DAY_RULES, "Ceder's rules only count vehicles"),
    ("--period", ("--garages", *_DAY_RULES), "the second is for a single day"),
    ("--vehicle-cost", ("--garages", *_DAY_RULES), "the second is for one type of vehicle"),
    ("--chains", ("--garages", *_DAY_RULES), "each decides which vehicle takes a trip"),
)


def check_rules(rules: FleetRules, pools: int) -> None:
    """Refuse options that do not go together, by name. `pools` counts the modes and agencies."""
    used = {
        "--period": rules.period,
        "--vehicle-cost": rules.costs,
        "--deadhead-rule": rules.deadhead_rule is not DeadheadRule.EXACT,
        "--chains": rules.chain_rule is not ChainRule.HOLLOW,
        "--garages": rules.garages,
        "--max-wait": rules.max_wait < math.inf,
        "--max-hours": rules.max_span < math.inf,
        "--max-km": rules.max_metres < math.inf,
        "--agency-links": rules.allowed_links,
        "--route-change-cost": rules.line_change_cost,
    }
    for option, others, reason in _EXCLUSIONS:
        for other in (other for other in others if used[option] and used[other]):
            raise InputError(f"{option} does not combine with {other}: {reason}. Leave one out.")
    for other in (other for other in _DAY_RULES if used[other]):
        if rules.home and not rules.garages:
            raise InputError(
                f"--maintain-at combines with {other} only if there are --garages: without them it "
                "links the trips anew. Add --garages, or leave one out."
            )
    for at_fault, message in (
        (
            (rules.twins or rules.centre) and not rules.period,
            "--twins and --centre are for a timetable that repeats. Add --period 24, or its hours.",
        ),
        (
            rules.home and rules.period not in (None, DAY),
            "--maintain-at counts days, so it needs --period 24 or none. For other periods, "
            "--centre sends every vehicle past a terminal.",
        ),
        (used["--deadhead-rule"] and not rules.deadheads, f"--deadhead-rule {_TIMES}"),
        (rules.garages and not rules.deadheads, f"--garages {_TIMES}"),
        (
            rules.deadhead_cost and not rules.costs,
            "--deadhead-cost is weighed against the cost of a vehicle. Add --vehicle-cost.",
        ),
        (rules.garage_stay and not rules.garages, "--garage-stay needs --garages."),
        (
            rules.inserted and not used["--deadhead-rule"],
            "--insert-deadheads is for Ceder's rules. Add --deadhead-rule manual.",
        ),
        (
            (rules.inserted or rules.deadhead_rule is DeadheadRule.MANUAL) and pools > 1,
            "Deadheads by hand are for one mode and agency. Add --mode, --agency or --pool-modes.",
        ),
        (
            rules.home and used["--max-km"] and _home_is_out_of_range(rules),
            "--maintain-at names a place that is over half of --max-km from a garage. Maintain the "
            "vehicles nearer, or raise the limit.",
        ),
    ):
        if at_fault:
            raise InputError(message)


def _home_is_out_of_range(rules: FleetRules) -> bool:
    times, home = rules.deadheads, rules.home or ""
    return times is not None and any(
        (times.between(g.terminal, home) + times.between(home, g.terminal)) * rules.deadhead_speed
        > rules.max_metres
        for g in rules.garages
    )
