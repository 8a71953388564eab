"""The main job: scenario -> network -> tasks -> routes -> plan -> map."""

import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from snowroute.errors import InputError, NoPlanError
from snowroute.network import build_network
from snowroute.network.model import Network
from snowroute.outputs import check_folder, output_folder
from snowroute.plans.build import build_plan
from snowroute.plans.check import check_plan
from snowroute.plans.plan import Plan
from snowroute.plans.store import write_plan
from snowroute.reports import style_geopackage, write_map
from snowroute.routing.solve import Settings, Watcher, solve
from snowroute.scenario import Scenario, load_scenario, units_of
from snowroute.tasks.advice import why_no_plan
from snowroute.tasks.itinerary import Bounds
from snowroute.tasks.preparation import prepare

logger = logging.getLogger(__name__)


def plan_routes(
    scenario: str | Path,
    out: str | Path | None = None,
    *,
    overrides: Sequence[str] = (),
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Plan:
    """Plan and check the routes of a scenario file, and save them with a map in the folder `out`.

    The options are those of `snowroute plan`; each of `overrides` is a `KEY=VALUE` of `--set`.
    Raises `InputError` for bad input, and `NoPlanError` if no plan meets the limits.
    """
    loaded = load_scenario(Path(scenario), overrides)
    settings = search_settings(loaded, seconds, generations, seed, threads)
    return plan_scenario(loaded, settings, None if out is None else Path(out))


def search_settings(
    scenario: Scenario,
    seconds: float | None,
    generations: int | None,
    seed: int,
    threads: int | None,
) -> Settings:
    if seconds is not None and generations is not None:
        raise InputError("Give seconds or generations, not both.")
    seconds = scenario.search.seconds if seconds is None else seconds
    return Settings(seconds, generations, seed, threads, scenario.search.method)


def plan_scenario(
    scenario: Scenario, settings: Settings, out: Path | None = None, watch: Watcher | None = None
) -> Plan:
    if out is not None:
        check_folder(out, "plan")
    network = build_network(scenario)
    plan = _search(scenario, network, settings, watch)
    check_plan(plan, network).raise_if_faulty()
    _warn_of_unserved(plan)
    if out is not None:
        save_plan(plan, out)
    return plan


def save_plan(plan: Plan, out: Path) -> None:
    with output_folder(out, "plan", outdates=["exports"]) as staging:
        write_plan(plan, staging, home=out)
        style_geopackage(plan, staging / "routes.gpkg")
        write_map(plan, staging / "map.html")


def _search(
    scenario: Scenario, network: Network, settings: Settings, watch: Watcher | None
) -> Plan:
    prepared = prepare(scenario, network)
    tasks, bound = prepared.tasks, prepared.bound
    result = solve(tasks.problem, settings, least_trucks=bound.trucks, watch=watch)
    solution = result.solution
    if solution is None or not solution.feasible:
        raise NoPlanError(why_no_plan(tasks, result, settings))
    if result.interrupted:
        logger.warning("The search was stopped early. This is the best plan so far.")
    bounds = Bounds(bound.seconds, bound.trucks, result.proven)
    if result.proven and scenario.objective == "time" and not tasks.compactness:
        bounds = bounds._replace(seconds=solution.seconds * (1 - 1e-9))
    elif result.proven and scenario.objective == "fleet":
        bounds = bounds._replace(trucks=solution.trucks)
    itineraries = tasks.itineraries(solution.routes)
    return build_plan(scenario, network, itineraries, prepared.unserved, bounds)


def _warn_of_unserved(plan: Plan) -> None:
    unit = units_of(plan.scenario).distance
    for reason, passes in plan.unserved.groupby("reason"):
        names = [name for name, _ in Counter(filter(None, passes["road_name"])).most_common(3)]
        logger.warning(
            "%.2f %s of passes%s are not served: %s. See the layer `unserved` or the map.",
            passes["distance"].sum(),
            unit,
            f" (on {', '.join(names)}{' and others' * (passes['road_name'].nunique() > 3)})"
            * bool(names),
            reason,
        )
