"""What a scenario with cycle times may not ask for."""

from collections.abc import Iterator

from snowroute.scenario.schema import Scenario

MAX_STORM_MINUTES = 240 * 60
_MOST_PERIODS = 100_000


def cycle_faults(scenario: Scenario) -> Iterator[str]:
    """Each combination of keys that makes no sense with cycles, or without them."""
    cycles = {n: kind.cycle_minutes for n, kind in scenario.classes.items() if kind.cycle_minutes}
    storm = scenario.storm_minutes
    if not storm:
        for name in cycles:
            yield f"`classes.{name}.cycle_minutes` needs `storm_minutes`. Add how long it lasts."
        if scenario.service_gap_minutes:
            yield "`service_gap_minutes` lies between runs, and needs cycles. Add `storm_minutes`."
        return
    if not cycles:
        yield "`storm_minutes` needs a class with `cycle_minutes`. Add one, or remove the key."
    spans = {"storm_minutes": storm}
    for name, kind in scenario.classes.items():
        spans[f"classes.{name}.cycle_minutes"] = kind.cycle_minutes or 1
        spans[f"classes.{name}.deadline_minutes"] = kind.deadline_minutes or 1
        if kind.windows and kind.service != "none":
            yield (
                f"`classes.{name}.windows` and `storm_minutes` both say when roads are served. "
                "Give the class a `cycle_minutes` or a `deadline_minutes` in place of its windows."
            )
    for key, minutes in spans.items():
        if not 1 <= minutes <= MAX_STORM_MINUTES:
            yield f"`{key}` is {minutes:g}. With cycles, give from 1 to {MAX_STORM_MINUTES:,}."
    if max(spans.values()) / scenario.period_minutes > _MOST_PERIODS:
        yield f"the storm has over {_MOST_PERIODS:,} periods. Raise `period_minutes`."
    if scenario.objective not in ("fleet", "time", "cost"):
        yield (
            f"the objective `{scenario.objective}` is for roads that are served once, and does not "
            "go with `storm_minutes`. Use `fleet`, `time` or `cost`."
        )
    if scenario.search.method == "yu":
        yield '`search.method = "yu"` plans no cycles. Remove it, or `storm_minutes`.'
    today = scenario.today
    if today and today.replans:
        yield (
            "with `storm_minutes`, today's routes are put on a roster as they are. Remove "
            "`today.replan`, `keep`, `out` and `change_price`, or plan without [today]."
        )
