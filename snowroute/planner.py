"""The main job: scenario -> network -> tasks -> routes -> plan -> map."""

import logging
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from snowroute.check import check_plan
from snowroute.check.breaches import with_breaches
from snowroute.common.arguments import as_texts
from snowroute.common.phrases import listed
from snowroute.common.stopping import keeping_its_result, result_in_hand
from snowroute.cycles.design import draft_cycles
from snowroute.errors import InputError
from snowroute.existing_routes import draft_from_today
from snowroute.files.gis.memory import GIVEN_ROADS, save_roads
from snowroute.files.gis.paths import plain_folder
from snowroute.files.outputs import check_destination, output_folder
from snowroute.network import build_network
from snowroute.plans.build import build_plan
from snowroute.plans.plan import Plan
from snowroute.plans.store import write_plan
from snowroute.reports import style_geopackage, write_map
from snowroute.routing.solve import Settings, Watcher
from snowroute.scenario import Scenario, load_scenario, units_of
from snowroute.scenario.toml_text import toml_value
from snowroute.selection.drafting import draft_selection, selects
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
    roads: Any = None,
) -> Plan:
    """Plan and check the routes of a scenario file, and save them with a map in the folder `out`.

    The options are those of `snowroute plan`; each of `overrides` is a `KEY=VALUE` of `--set`.
    `roads`, a GeoDataFrame or an osmnx graph, stands in place of the scenario's road file.
    Raises `InputError` for bad input, and `NoPlanError` if no plan meets the limits.
    """
    folder = None if out is None else Path(out)
    with _loaded(scenario, as_texts(overrides), roads) as loaded:
        settings = search_settings(loaded, seconds, generations, seed, threads)
        plan = plan_scenario(loaded, settings, folder)
    return plan if roads is None or folder is None else _with_roads_in(folder, plan)


@contextmanager
def _loaded(path: str | Path, overrides: Sequence[str], roads: Any) -> Iterator[Scenario]:
    """The scenario, which reads any given `roads` from a file that lasts as long as the block."""
    if roads is None:
        yield load_scenario(path, overrides)
        return
    with TemporaryDirectory(prefix="snowroute-", ignore_cleanup_errors=True) as folder:
        file, has_crs = save_roads(roads, Path(folder))
        loaded = load_scenario(path, [*overrides, f"roads.file={toml_value(file.as_posix())}"])
        unset = dict.fromkeys(["layer", "encoding"] + ["crs"] * has_crs)
        yield loaded.model_copy(update={"roads": loaded.roads.model_copy(update=unset)})


def _with_roads_in(folder: Path, plan: Plan) -> Plan:
    """The plan as one that finds the roads that it was given in its own folder."""
    roads = plan.scenario.roads.model_copy(update={"file": folder.resolve() / GIVEN_ROADS})
    return replace(plan, scenario=plan.scenario.model_copy(update={"roads": roads}))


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


@keeping_its_result()
def plan_scenario(
    scenario: Scenario,
    settings: Settings,
    out: Path | None = None,
    watch: Watcher | None = None,
    searched: Callable[[], None] = result_in_hand,
) -> Plan:
    """Plan and check a loaded scenario, and save the plan in the folder `out`, if one is given.

    `watch` is told of the search's progress and its best routes so far, and `searched` is called
    when only checking and saving are left.
    """
    if out is not None:
        check_destination(out, "plan")
    network = build_network(scenario)
    once = draft_selection if selects(scenario) else draft_anew
    design = draft_cycles if scenario.storm_minutes else once
    draft_routes = draft_from_today if scenario.today else design
    draft = draft_routes(scenario, network, settings, watch)
    searched()
    if draft.stopped_early:
        log.warning("The search was stopped early. This is the best plan so far.")
    plan = build_plan(scenario, network, draft.itineraries, draft.unserved, draft.bounds)
    history = {"stopped_early": draft.stopped_early, "unchanged_share": draft.unchanged_share}
    plan = replace(plan, summary=plan.summary | history)
    plan = with_breaches(plan, check_plan(plan, network), draft.given)
    warn_of_unserved(plan)
    if out is not None:
        save_plan(plan, out)
    return plan


def save_plan(plan: Plan, out: Path) -> None:
    """Write a plan's folder, with its map. It appears whole or not at all."""
    with output_folder(out, "plan", outdates=["exports"]) as new, plain_folder(new) as staging:
        if (given := plan.scenario.roads.file) and given.name == GIVEN_ROADS and given.is_file():
            shutil.copyfile(given, staging / GIVEN_ROADS)
            plan = _with_roads_in(out, plan)
        write_plan(plan, staging, home=out)
        style_geopackage(plan, staging / "routes.gpkg")
        write_map(plan, staging / "map.html")


def warn_of_unserved(plan: Plan) -> None:
    """Log what the plan leaves unserved, reason by reason."""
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
