"""What may change in a scenario while its trucks are out."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from snowroute.check.editions import EDITIONS
from snowroute.errors import InputError
from snowroute.network import build_network
from snowroute.network.model import Network
from snowroute.plans.layers import roads_layer
from snowroute.plans.plan import CHECK_EDITION, Plan
from snowroute.plans.store import DOCUMENT
from snowroute.scenario import Scenario, rules_of, units_of
from snowroute.scenario.loading import overridden
from snowroute.scenario.selection import chooses_depots
from snowroute.tasks.trucks import Quota, Trucks

_SAME_DEGREES = 1e-7  # about a centimetre
_FIXED_COLUMNS = ("class", "required", "forward", "backward", "lanes_forward", "lanes_backward")


def changed_scenario(plan: Plan, overrides: Sequence[str], folder: Path) -> Scenario:
    """The plan's scenario with the `--set` options, which must leave the past as it was."""
    before = plan.scenario
    now = overridden(before, overrides, folder / DOCUMENT) if overrides else before
    if before.storm_minutes and _but_for_trucks(before) != _but_for_trucks(now):
        raise InputError(
            "--set: in a plan with cycles, only the numbers of trucks can change in mid-storm, "
            "since all runs of a route go the same way. For anything else, time the routes anew "
            "from now: `snowroute plan SCENARIO --set today.plan=PLAN --set start=HH:MM --set ...`."
        )
    for key in _rewriting_the_past(before, now):
        raise InputError(
            f"--set: `{key}` cannot change in mid-storm, since what has been driven depends on it. "
            "Leave it, or start afresh with `snowroute plan`."
        )
    return now


def _but_for_trucks(scenario: Scenario) -> dict[str, Any]:
    depots, types = {"__all__": {"trucks"}}, {"__all__": {"count"}}
    return scenario.model_dump(exclude={"max_trucks": True, "depots": depots, "trucks": types})


def _rewriting_the_past(before: Scenario, now: Scenario) -> Iterator[str]:
    keys = ("units", "start", "storm_minutes")
    yield from (key for key in keys if getattr(before, key) != getattr(now, key))
    for section in ("classes", "depots", "trucks", "stores"):
        gone = getattr(before, section).keys() - getattr(now, section).keys()
        yield from (f"{section}.{name}" for name in sorted(gone))
    for section, fixed in (
        ("classes", ("service", "lanes", "salt_rate", "windows")),
        ("depots", ("lon", "lat", "salt")),
        ("stores", ("lon", "lat")),
    ):
        for name, entry in getattr(before, section).items():
            other = getattr(now, section)[name]
            changed = (key for key in fixed if getattr(entry, key) != getattr(other, key))
            yield from (f"{section}.{name}.{key}" for key in changed)


def network_now(plan: Plan, scenario: Scenario) -> Network:
    """The roads of `scenario`, which may differ from the plan's only in what is closed."""
    edition = EDITIONS[min(plan.check_edition, CHECK_EDITION)]
    network = build_network(scenario, as_first_read=edition.roads_as_first_read)
    now, then = roads_layer(network, rules_of(scenario), units_of(scenario)), plan.roads
    same = all(now[column].tolist() == then[column].tolist() for column in ("u", "v"))
    if same:
        still_open = ~(now["closed"] | then["closed"])
        same = all((now[column] == then[column])[still_open].all() for column in _FIXED_COLUMNS)
        same &= shapely.equals_exact(now.geometry, then.geometry, _SAME_DEGREES).all()
        nodes = {name: site.node for name, site in (network.depots | network.stores).items()}
        same &= plan.depots["name"].map(nodes).tolist() == plan.depots["node"].tolist()
    if not same:
        raise InputError(
            "The roads are no longer those of the plan. In mid-storm a road may be closed or "
            "opened, unless a depot lies on it, but nothing else about roads and sites may change. "
            "Put the road file back, or leave out that --set."
        )
    return network


def further_trucks(plan: Plan, scenario: Scenario) -> list[Quota]:
    """The quotas on trucks that may still leave a depot: only where a limit has been changed."""
    trucks, before = Trucks(rules_of(scenario)), Trucks(rules_of(plan.scenario))
    used = np.zeros(len(trucks.pairs))
    if plan.roster is None:
        for route in plan.routes.itertuples():
            used[trucks.pairs.index((route.depot, route.truck))] += route.trucks
    else:
        for run in plan.roster.drop_duplicates("truck").itertuples():
            used[trucks.pairs.index((run.depot, run.type))] += 1
    limits, offered = {q.key: q.limit for q in before.quotas}, np.zeros(len(used), dtype=bool)
    quotas = [q._replace(taken=int(used[q.vehicle_types].sum())) for q in trucks.quotas]
    for quota in quotas:
        if quota.limit == limits.get(quota.key):
            continue
        if quota.limit < quota.taken:
            raise InputError(
                f"--set: `{quota.key}` is {quota.limit:g}, but the plan has {quota.taken} such "
                "trucks. Name those that are out with --truck-out."
            )
        offered |= quota.vehicle_types
    if chooses_depots(scenario):
        offered &= np.isin([depot for depot, _ in trucks.pairs], plan.routes["depot"])
    return [*quotas, Quota("trucks", 0, ~offered)]
