"""From a scenario with a `[today]` table to routes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from snowroute.errors import NoPlanError
from snowroute.existing_routes.naming import carry_names, unchanged_share
from snowroute.existing_routes.replanning import replan
from snowroute.existing_routes.routes import GivenRoute, Layout, rows_of
from snowroute.existing_routes.settling import Settled, as_listed, settle, without_time_limits
from snowroute.existing_routes.sources import find_name, read_routes
from snowroute.network.model import Network
from snowroute.routing.bounds import lower_bound
from snowroute.routing.effort import Effort
from snowroute.routing.solve import Settings, Watcher
from snowroute.scenario import Scenario, units_of
from snowroute.tasks import unservable
from snowroute.tasks.finishing import finished
from snowroute.tasks.itinerary import Bounds, Draft, Itinerary, Unserved
from snowroute.tasks.preparation import Prepared, for_search, merged, open_passes, servable
from snowroute.tasks.solving import solution_or_advice
from snowroute.tasks.task_set import TaskSet

ON_NO_ROUTE = "none of today's routes serves it"
OUT_OF_REACH = "the truck of today's route cannot get there and back, or carry its salt"

_SETTLING_SHARE = 0.25  # of the effort, for the order of today's routes before they are replanned


def draft_from_today(
    scenario: Scenario, network: Network, settings: Settings, watch: Watcher | None
) -> Draft:
    """The routes that `[today]` gives: as they are, or planned on from them."""
    today, effort = scenario.today, Effort(settings, watch)
    assert today is not None
    prepared = open_passes(scenario, network)
    given = read_routes(scenario, network, prepared.tasks.passes)
    keep = {find_name(name, given, "today.keep") for name in today.keep}
    out = {find_name(name, given, "today.out") for name in today.out}
    replans = today.replans
    settled = settle(prepared.tasks, given, effort, _SETTLING_SHARE if replans else 1)
    settled = as_listed(scenario, prepared.tasks, given, settled)
    if replans:
        return _Replanner(scenario, prepared, settled, effort).draft(keep - out, out)
    if not settled:
        raise NoPlanError(
            "No truck can get to a road of today's routes and back. Check the depots' positions, "
            "the one-ways and what the trucks may drive."
        )
    passes, made = prepared.tasks.passes, _rows(settled)
    left = passes[~passes.index.isin(made)]
    reasons = np.where(left.index.isin(rows_of(given)), OUT_OF_REACH, ON_NO_ROUTE).tolist()
    return Draft(
        [each.itinerary for each in settled],
        prepared.unserved + unservable.unserved(left, reasons),
        _bounds(prepared.tasks.of_passes(made), settled),
        given=[each.route.name for each in settled],
        stopped_early=effort.interrupted,
    )


def _rows(settled: Sequence[Settled]) -> set[int]:
    return rows_of([each.route for each in settled])


def _bounds(singles: TaskSet, given: Sequence[Settled]) -> Bounds:
    """Routes that break a limit may beat a bound that relies on it."""
    lenient = any(each.breaks_a_limit for each in given)
    problem = without_time_limits(singles.problem) if lenient else singles.problem
    return Bounds.of(lower_bound(problem, sum(each.itinerary.trucks for each in given)))


class _Replanner:
    def __init__(
        self, scenario: Scenario, prepared: Prepared, settled: list[Settled], effort: Effort
    ) -> None:
        self._scenario, self._settled, self._effort = scenario, settled, effort
        self._everything, self._servable = prepared.tasks, servable(scenario, prepared)
        # A travel table need not give lengths. A pass without one counts as an average pass, and
        # if none has one, as a mile or a kilometre.
        metres = prepared.tasks.passes["metres"]
        usual = metres[metres > 0].mean() if metres.any() else units_of(scenario).metres
        self._lengths = metres.where(metres > 0, usual)

    def draft(self, keep: set[str], out: set[str]) -> Draft:
        kept = [each for each in self._settled if each.route.name in keep]
        fixed, able = _rows(kept), set(self._servable.tasks.served.index)
        bounds = _bounds(self._everything.of_passes(able | fixed), kept)
        drives = [(each.route, each.itinerary) for each in kept]
        if able - fixed:
            least = max(bounds.trucks - sum(each.itinerary.trucks for each in kept), 1)
            drives += self._search(able - fixed, keep, out, least)
        before = [each.route for each in self._settled]
        places = {route.name: place for place, route in enumerate(before)}
        drives.sort(key=lambda drive: places.get(drive[0].name, len(places)))
        return Draft(
            [itinerary for _, itinerary in drives],
            self._unserved(fixed),
            bounds,
            given=keep,
            stopped_early=self._effort.interrupted,
            unchanged_share=unchanged_share(before, [r for r, _ in drives], self._lengths),
        )

    def _search(
        self, rows: set[int], keep: set[str], out: set[str], least_trucks: int
    ) -> list[tuple[GivenRoute, Itinerary]]:
        """New routes for the passes in `rows`, without the trucks that are kept or out."""
        scenario, singles = self._scenario, self._everything.of_passes(rows)
        free = [
            (route, each.vehicle_type)
            for each in self._settled
            if each.route.name not in keep | out and (route := each.route.only(rows)).stops
        ]
        before = [route for route, _ in free]
        layout = Layout(merged(scenario, singles), before)
        trucks = singles.trucks
        if out and scenario.max_trucks is None:  # or a new truck would simply take its place
            trucks = trucks.limited_to(sum(each.itinerary.trucks for each in self._settled))
        for each in self._settled:
            if each.route.name in keep | out:
                trucks = trucks.without(each.vehicle_type, each.itinerary.trucks)
        tasks = for_search(scenario, replace(layout.tasks, trucks=trucks))
        start = [
            layout.route(number, vehicle_type) for number, (_, vehicle_type) in enumerate(free)
        ]
        lengths = np.bincount(tasks.task_passes["task"], self._lengths[tasks.task_passes["row"]])
        result = replan(tasks.problem, start, self._price() * lengths, self._effort, least_trucks)
        solution = solution_or_advice(result, tasks, self._servable, self._effort.settings)
        routes = sorted(solution.routes, key=tasks.bearing)
        after = [layout.given("", route) for route in routes]
        taken = {each.route.name for each in self._settled}
        names = carry_names(before, after, self._lengths, taken)
        return [
            (replace(route, name=name), replace(itinerary, name=name))
            for route, itinerary, name in zip(after, finished(tasks, routes), names, strict=True)
        ]

    def _price(self) -> float:
        """For a metre, in the search's cost."""
        scenario = self._scenario
        assert scenario.today is not None
        unit = 1 if scenario.objective == "cost" else 60
        return (scenario.today.change_price or 0) * unit / units_of(scenario).metres

    def _unserved(self, kept: set[int]) -> list[Unserved]:
        """A kept route may make a pass that the limits would rule out."""
        passes = self._everything.passes
        made = set(unservable.unserved(passes[passes.index.isin(kept)], ""))
        return [each for each in self._servable.unserved if each._replace(reason="") not in made]
