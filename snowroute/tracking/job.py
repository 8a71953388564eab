"""The tracking job: scenario or plan + fixes -> legs -> passes, speeds and routes -> map."""

from os import PathLike
from pathlib import Path

from snowroute.common.stopping import keeping_its_result, result_in_hand
from snowroute.errors import InputError
from snowroute.files.outputs import check_destination
from snowroute.files.tables import HOUR
from snowroute.network import build_network
from snowroute.plans.layers import roads_layer
from snowroute.plans.store import load_plan
from snowroute.scenario import load_scenario, rules_of, units_of
from snowroute.tracking.coverage import coverage_of, passes_of
from snowroute.tracking.progress import progress_of, route_times
from snowroute.tracking.report import KIND, write_tracking
from snowroute.tracking.results import TrackResult, track_result
from snowroute.tracking.speeds import measure_speeds
from snowroute.tracking.storm_log import storm_log


@keeping_its_result()
def track_trucks(
    scenario: str | PathLike[str],
    fixes: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    timezone: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> TrackResult:
    """Match trucks' GPS fixes to the roads, and save what was done in the folder `out`.

    `scenario` is a scenario file, or a plan's folder to compare its routes too. The options are
    those of `snowroute track`. Raises `InputError` for bad input.
    """
    if out is not None:
        check_destination(Path(out), KIND)
    plan = load_plan(scenario) if Path(scenario).is_dir() else None
    loaded = plan.scenario if plan else load_scenario(scenario)
    if loaded.roads.table:
        raise InputError(
            f"{scenario} has a travel table, and so no roads to match fixes to. Give a scenario "
            "with `roads.file`."
        )
    rules, units = rules_of(loaded), units_of(loaded)
    if plan:
        roads, credit = plan.roads, plan.credit
    else:
        network = build_network(loaded)
        roads, credit = roads_layer(network, rules, units), network.credit

    log = storm_log(loaded, roads, Path(fixes), timezone, start=start, end=end)
    result_in_hand()
    passes = passes_of(log.matched.legs, roads["distance"].to_numpy() * units.metres)
    coverage = coverage_of(roads, passes, rules, log.start, log.end)
    began = log.clock.local(log.start)
    start_clock = began.hour * HOUR + began.minute * 60 + began.second
    speeds = measure_speeds(log.matched.steps, roads, loaded, log.start, start_clock)
    routes = route_times(plan, progress_of(plan, log)) if plan else None
    result = track_result(loaded, roads, log, coverage, speeds, routes)
    if out is not None:
        write_tracking(result, loaded, roads, credit, Path(out))
    return result
