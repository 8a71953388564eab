"""What a scenario may not ask of routes that end elsewhere, or that start without salt."""

from collections.abc import Iterator

from snowroute.errors import did_you_mean
from snowroute.scenario.schema import ANY_DEPOT, LAST_ROAD, OWN_DEPOT, Scenario


def route_end_faults(scenario: Scenario) -> Iterator[str]:
    """Each use of `route_end` or of a depot's `salt` that makes no sense."""
    own = {f"depots.{name}.route_end": depot.route_end for name, depot in scenario.depots.items()}
    known = [OWN_DEPOT, ANY_DEPOT, LAST_ROAD, *scenario.depots]
    for key, end in {"route_end": scenario.route_end, **own}.items():
        if end is not None and end not in known:
            yield (
                f"`{key}` is '{end}'. Give {OWN_DEPOT}, {ANY_DEPOT}, {LAST_ROAD} or the name of a "
                f"depot.{did_you_mean(end, known)}"
            )
        if end not in (None, OWN_DEPOT) and scenario.storm_minutes:
            yield f"with `storm_minutes`, a route must end where it starts again. Remove `{key}`."
    without = [f"`depots.{name}.salt`" for name, depot in scenario.depots.items() if not depot.salt]
    if not (without and any(kind.salt_rate for kind in scenario.classes.values())):
        return
    key = without[0]
    if len(without) == len(scenario.depots) and not scenario.stores:
        yield f"{key} is false, and no other site has salt. Add one, such as [stores.dome]."
    if not scenario.trucks or not all(truck.salt_capacity for truck in scenario.trucks.values()):
        yield f"{key} is false, so its trucks must load. Give each [trucks.NAME] a `salt_capacity`."
    if scenario.storm_minutes:
        yield f"with `storm_minutes`, trucks load at their depot between runs. Remove {key}."
    if scenario.search.method == "yu":
        yield f'`search.method = "yu"` never reloads. Remove it, or {key}.'
