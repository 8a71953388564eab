"""Whether a scenario selects its roads or depots, and what it may then not ask for."""

from collections.abc import Iterator

from snowroute.scenario.schema import LAST_ROAD, OWN_DEPOT, Scenario


def chooses_depots(scenario: Scenario) -> str:
    """The key that leaves it to the planner which depots to keep; empty if there is none."""
    if scenario.max_depots and scenario.max_depots < len(scenario.depots):
        return "max_depots"
    priced = (f"depots.{name}.cost" for name, depot in scenario.depots.items() if depot.cost)
    return next(priced, "") if scenario.objective == "cost" and len(scenario.depots) > 1 else ""


def selection_faults(scenario: Scenario) -> Iterator[str]:
    """Each key that does not go with the objective `cover`, or with a choice of depots."""
    key = chooses_depots(scenario)
    if key and scenario.storm_minutes:
        yield (
            f"`{key}` does not go with `storm_minutes`. Choose the depots for one round of the "
            "roads, and then plan the cycles with the others removed."
        )
    for name, depot in scenario.depots.items() if key else ():
        if (end := depot.route_end or scenario.route_end) not in (OWN_DEPOT, LAST_ROAD, name):
            yield (
                f'`{key}` may close any depot, and so does not go with `route_end = "{end}"`. '
                f"Use `{OWN_DEPOT}` or `{LAST_ROAD}` while the depots are chosen."
            )
    if what := "the objective `cover`" if scenario.objective == "cover" else key and f"`{key}`":
        if scenario.search.method == "yu":
            yield f'`search.method = "yu"` does not go with {what}. Remove one of them.'
        if scenario.today and scenario.today.replans:
            yield (
                f"planning on from today's routes does not go with {what}. Remove `today.replan`, "
                "`keep`, `out` and `change_price` to time them as they are, or remove [today]."
            )
