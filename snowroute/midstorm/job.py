"""Planning again in mid-storm: plan -> what is done -> the rest, shared out -> checked plan."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from os import PathLike
from pathlib import Path

from snowroute.check import check_plan
from snowroute.check.breaches import with_breaches
from snowroute.common.arguments import as_texts
from snowroute.common.stopping import keeping_its_result, result_in_hand
from snowroute.errors import InputError, NoPlanError
from snowroute.existing_routes.rerostering import rerostered
from snowroute.existing_routes.under_way import Onward, Past, by_the_clock, itinerary_of, saved_legs
from snowroute.files.outputs import check_destination
from snowroute.files.tables import DAY, parse_clock
from snowroute.midstorm.changes import changed_scenario, further_trucks, network_now
from snowroute.midstorm.lateness import lateness_of
from snowroute.midstorm.naming import route_named, truck_named
from snowroute.midstorm.pasts import pasts_by_fixes, pasts_by_the_clock
from snowroute.midstorm.sharing import Future, SharedRest, Sharer
from snowroute.network.model import Network
from snowroute.planner import save_plan, search_settings, warn_of_unserved
from snowroute.plans.build import StormTimer, plan_of_legs
from snowroute.plans.lanes import in_lane
from snowroute.plans.plan import Plan
from snowroute.plans.replanned import Replanning, replanning_of
from snowroute.plans.store import load_plan
from snowroute.reports.replanned import replanning_notes
from snowroute.reports.wording import Wording
from snowroute.routing.effort import Effort
from snowroute.routing.evaluation.evaluator import RouteEvaluator
from snowroute.routing.model.problem import NEVER
from snowroute.routing.solve import Watcher
from snowroute.scenario import Scenario, rules_of
from snowroute.scenario.selection import chooses_depots
from snowroute.scenario.storm import seconds_between
from snowroute.tasks.itinerary import Bounds
from snowroute.tasks.preparation import open_passes
from snowroute.tasks.task_set import TaskSet
from snowroute.tasks.trucks import Quota, Trucks
from snowroute.tracking.progress import progress_at

log = logging.getLogger(__name__)

DEFAULT_SECONDS = 10.0  # the trucks drive on meanwhile
_LATEST = DAY / 2  # after the plan's end; a later time is taken for one before its start


def replan_routes(
    folder: str | PathLike[str],
    at: str,
    out: str | PathLike[str] | None = None,
    *,
    fixes: str | PathLike[str] | None = None,
    trucks_out: Iterable[str | int] | str | int = (),
    overrides: Sequence[str] = (),
    timezone: str | None = None,
    seconds: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Plan:
    """Plan the rest of the storm for the plan saved in `folder`, from the time of day `at`.

    The result is a checked plan of the whole storm, and is saved in the folder `out`. `trucks_out`
    names the routes whose trucks have failed; the other options are those of `snowroute replan`.
    Raises `InputError` for bad input. What will be late is in the summary's `replan`.
    """
    names = [trucks_out] if isinstance(trucks_out, str | int) else trucks_out
    job = ReplanJob(Path(folder), at, [str(name) for name in names], as_texts(overrides))
    effort = job.effort(seconds, generations, seed, threads)
    return job.run(effort, None if fixes is None else Path(fixes), timezone, out)


class ReplanJob:
    """A saved plan, a moment in its storm, and what has changed by then."""

    def __init__(
        self, folder: Path, at: str, trucks_out: Sequence[str], overrides: Sequence[str]
    ) -> None:
        self._plan = plan = load_plan(folder)
        self._scenario = changed_scenario(plan, overrides, folder)
        self._at, earlier = _seconds_at(plan, at), replanning_of(plan)
        # The names of the routes whose trucks are out; with cycles, the numbers of those trucks.
        self._out = set(earlier.out if earlier else ())
        self._trucks_out = set(earlier.trucks_out if earlier else ())
        if plan.roster is None:
            self._out |= {route_named(plan, name) for name in trucks_out}
        else:
            self._trucks_out |= {truck_named(plan, name, self._at / 60) for name in trucks_out}

    def effort(
        self,
        seconds: float | None,
        generations: int | None,
        seed: int,
        threads: int | None,
        watch: Watcher | None = None,
    ) -> Effort:
        """The search's budget, from a user's options."""
        if seconds is None and generations is None:
            seconds = DEFAULT_SECONDS
        settings = search_settings(self._scenario, seconds, generations, seed, threads)
        return Effort(replace(settings, method="annealing"), watch)

    @keeping_its_result()
    def run(
        self,
        effort: Effort,
        fixes: Path | None,
        timezone: str | None,
        out: str | PathLike[str] | None,
    ) -> Plan:
        """Plan, check, and save in the folder `out`, if one is given."""
        plan, scenario = self._plan, self._scenario
        if out is not None:
            check_destination(Path(out), "plan")
        if plan.roster is not None and fixes is not None:
            raise InputError(
                "--fixes: a plan with cycles is planned again by its roster's clock. Leave it out."
            )
        further, network = further_trucks(plan, scenario), network_now(plan, scenario)
        if plan.roster is None:
            result = self._shared_out(network, further, effort, fixes, timezone)
        else:
            record = Replanning(at_min=self._at / 60, trucks_out=sorted(self._trucks_out))
            now = replace(plan, scenario=scenario, summary=plan.summary | {"notes": network.notes})
            result = rerostered(now, plan.roster, record, further)
            result_in_hand()
        notes = [*replanning_notes(result), *result.summary["notes"]]
        summary = result.summary | {"stopped_early": effort.interrupted, "notes": notes}
        # What people chose to breach, in an edit or in today's routes, may still be breached.
        given = result.routes["name"].tolist() if plan.summary.get("breaches") else []
        result = replace(result, summary=summary)
        result = with_breaches(result, check_plan(result, network), given, "The routes")
        warn_of_unserved(result)
        if out is not None:
            save_plan(result, Path(out))
        return result

    def _shared_out(
        self,
        network: Network,
        further: list[Quota],
        effort: Effort,
        fixes: Path | None,
        timezone: str | None,
    ) -> Plan:
        """The whole storm, with the passes that are left shared among the trucks that remain."""
        plan, scenario, at = self._plan, self._scenario, self._at
        legs = dict(saved_legs(plan, network))
        if fixes is None:
            pasts = pasts_by_the_clock(plan, legs, at, self._out)
        else:
            progress = progress_at(plan, fixes, at / 60, timezone)
            if not any(route.last_place for route in progress):
                raise InputError(
                    f"{fixes} shows no truck on any route of the plan by that time. Check --at and "
                    "--timezone, or leave out --fixes to go by the plan's own clock."
                )
            same = network.roads["closed"].equals(plan.roads["closed"])
            before = network if same else network_now(plan, plan.scenario)
            pasts = pasts_by_fixes(plan, before, legs, progress, at, self._out)
        prepared = open_passes(scenario, network)
        if chooses_depots(scenario):  # the others have neither trucks nor salt
            used = {*plan.routes["depot"], *plan.legs["site"]}
            trucks = Trucks(rules_of(scenario).with_only(used))
            prepared = prepared._replace(tasks=replace(prepared.tasks, trucks=trucks))
        onward = Onward(prepared.tasks, StormTimer(scenario, network), at)
        pasts = _without_stranded(pasts, prepared.tasks, onward)
        sharer = Sharer(plan, scenario, prepared, onward, effort)
        shares = sharer.share(pasts, [*legs.values()], further)
        result_in_hand()
        return _plan_of(plan, scenario, network, shares, at)


def _seconds_at(plan: Plan, at: str) -> float:
    """From the start until the clock next shows `at`; 25:00 and later name the following days."""
    try:
        parse_clock(str(at))
    except ValueError as error:
        raise InputError(f"--at: {error}") from error
    seconds, words = seconds_between(plan.scenario.start, at), Wording(plan.scenario)
    earlier = replanning_of(plan)
    end = (plan.routes["end_min"] if plan.roster is None else plan.roster["return_min"]).max()
    if seconds > end * 60 + _LATEST:
        raise InputError(
            f"--at is {at}, but the plan runs from {words.clock(0)} to {words.clock(end)}. Give a "
            "time of day during the storm."
        )
    if earlier and seconds < earlier.at:
        raise InputError(
            f"--at is {at}, but this plan was made for {words.clock(earlier.at_min)}. Give a later "
            "time, or the plan that it was made from."
        )
    return float(seconds)


def _without_stranded(pasts: list[Past], singles: TaskSet, onward: Onward) -> list[Past]:
    """The pasts, with each truck that closures have cut off from its route's end taken as out."""
    starts = {place: start for place, past in enumerate(pasts) if (start := onward.start(past))}
    trucks = Trucks(singles.rules, onward.at, list(starts.values()))
    evaluator = RouteEvaluator(replace(singles, runs=singles.runs[:1], trucks=trucks).problem)
    first = len(trucks.pairs) - len(starts)
    free = {place for index, place in enumerate(starts, first) if evaluator.idle_end(index) < NEVER}
    pasts = list(pasts)
    for place, past in enumerate(pasts):
        if past.legs and not (past.out or place in free):
            log.warning("No open road leads home for route %s. Its truck counts as out.", past.name)
            pasts[place] = replace(
                past, legs=by_the_clock(past.legs, onward.at, out=True), out=True
            )
    return pasts


def _plan_of(
    before: Plan, scenario: Scenario, network: Network, shares: SharedRest, at: float
) -> Plan:
    """The whole storm. A route that never leaves is left out, and no other takes its number."""
    numbers = before.routes["route"].tolist()
    taken = {*before.routes["name"], *map(str, numbers)}
    unused = (number for number in count(max(numbers) + 1) if str(number) not in taken)
    numbers += [next(unused) for _ in shares.futures[len(numbers) :]]
    futures = {
        number: future._replace(past=replace(future.past, name=future.past.name or str(number)))
        for number, future in zip(numbers, _in_lane(network, shares.futures), strict=True)
    }
    driven = {number: each for number, each in futures.items() if each.past.legs or each.legs}
    if not driven:
        raise NoPlanError("No truck is left. Send out another with --set max_trucks=N.")
    timed = [each.past.legs + each.legs for each in driven.values()]
    itineraries, rules = [itinerary_of(each.past) for each in driven.values()], rules_of(scenario)
    record = Replanning(
        at_min=at / 60,
        out=[each.past.name for each in futures.values() if each.past.out],
        changed=[each.past.name for each in futures.values() if each.changed],
        late=[
            late
            for itinerary, legs in zip(itineraries, timed, strict=True)
            for late in lateness_of(itinerary.name, legs, rules, network)
        ],
    )
    # The past follows no rule, so no bound holds for the whole storm.
    bounds = Bounds(0.0, 1, proven_optimal=False)
    plan = plan_of_legs(scenario, network, itineraries, timed, shares.unserved, bounds, [*driven])
    summary = plan.summary | {
        "replan": record.model_dump(),
        "unchanged_share": round(shares.unchanged_share, 4),
    }
    return replace(plan, summary=summary, check_edition=before.check_edition)


def _in_lane(network: Network, futures: list[Future]) -> list[Future]:
    """With the lanes of the changed routes handed out among them, as in a new plan."""
    lanes = iter(in_lane(network, [list(each.legs) for each in futures if each.changed]))
    return [each._replace(legs=tuple(next(lanes))) if each.changed else each for each in futures]
