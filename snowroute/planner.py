"""The main job: scenario -> network -> tasks -> routes -> plan -> map."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from snowroute.check import check_plan
from snowroute.check.breaches import with_breaches
from snowroute.common.arguments import as_texts
from snowroute.common.phrases import listed
from snowroute.errors import InputError
from snowroute.existing_routes import draft_from_today
from snowroute.files.gis.paths import plain_folder
from snowroute.files.outputs import check_destination, output_folder
from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.plans.plan import Plan
from snowroute.plans.store import write_plan
from snowroute.reports import style_geopackage, write_map
from snowroute.routing.solve import Settings, Watcher
from snowroute.scenario import Scenario, load_scenario, units_of
from snowroute.tasks.solving import draft_anew

log = logging.getLogger(__name__)

_ROADS_NAMED = 3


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
    loaded = load_scenario(scenario, as_texts(overrides))
    settings = search_settings(loaded, seconds, generations, seed, threads)
    return plan_scenario(loaded, settings, None if out is None else Path(out))


def search_settings(
    scenario: Scenario,
    seconds: float | None,
    generations: int | None,
    seed: int,
    threads: int | None,
) -> Settings:
    """The search's settings from a user's options, with the scenario's method and default time."""
    if seconds is not None and generations is not None:
        raise InputError("Give seconds or generations, not both.")
    seconds = scenario.search.seconds if seconds is None else seconds
    return Settings(seconds, generations, seed, threads, scenario.search.method)


def plan_scenario(
    scenario: Scenario, settings: Settings, out: Path | None = None, watch: Watcher | None = None
) -> Plan:
    """Plan and check a loaded scenario, and save the plan in the folder `out`, if one is given.

    `watch` is told of the search's progress and its best routes so far.
    """
    if out is not None:
        check_destination(out, "plan")
    network = build_network(scenario)
    draft_routes = draft_from_today if scenario.today else draft_anew
    draft = draft_routes(scenario, network, settings, watch)
    if draft.stopped_early:
        log.warning("The search was stopped early. This is the best plan so far.")
    plan = build_plan(scenario, network, draft.itineraries, draft.unserved, draft.bounds)
    history = {"stopped_early": draft.stopped_early, "unchanged_share": draft.unchanged_share}
    plan = replace(plan, summary=plan.summary | history)
    plan = with_breaches(plan, check_plan(plan, network), draft.given)
    _warn_of_unserved(plan)
    if out is not None:
        save_plan(plan, out)
    return plan


def save_plan(plan: Plan, out: Path) -> None:
    """Write a plan's folder, with its map. It appears whole or not at all."""
    with output_folder(out, "plan", outdates=["exports"]) as new, plain_folder(new) as staging:
        write_plan(plan, staging, home=out)
        style_geopackage(plan, staging / "routes.gpkg")
        write_map(plan, staging / "map.html")


def _warn_of_unserved(plan: Plan) -> None:
    unit = units_of(plan.scenario).distance
    for reason, passes in plan.unserved.groupby("reason"):
        names = [name for name in passes["road_name"].value_counts().index if name]
        where = f" (on {listed(names, _ROADS_NAMED)})" if names else ""
        log.warning(
            "%.2f %s of passes%s are not served: %s. See the layer `unserved` or the map.",
            passes["distance"].sum(),
            unit,
            where,
            reason,
        )
