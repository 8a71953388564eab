"""snowroute's runs, through the same calls that `plan` and `carp` make."""

from pathlib import Path

from benchmarks.routing.instances import County
from benchmarks.routing.judge import InvalidAnswerError, Tour
from benchmarks.routing.results import Figures
from benchmarks.routing.runs import Run
from benchmarks.routing.tracing import Trace
from snowroute.check import check_plan
from snowroute.network.model import Network
from snowroute.plans.build import build_plan
from snowroute.plans.plan import Plan
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.instances.reading import read_instance
from snowroute.routing.model.problem import Problem
from snowroute.routing.search.warmup import compile_search
from snowroute.routing.solve import Settings, solve
from snowroute.scenario import Scenario
from snowroute.tasks.itinerary import Bounds
from snowroute.tasks.preparation import for_search, merged, open_passes, servable
from snowroute.tasks.solving import bounded


def settings_of(run: Run) -> Settings:
    return Settings(
        seconds=run.seconds,
        seed=run.seed,
        threads=run.threads,
        method="yu" if run.solver == "yu" else "annealing",
        crossover=run.solver != "no-crossover",
        master=run.solver != "no-master",
    )


def solve_carp(run: Run, path: Path, depot: int) -> tuple[list[Tour], Figures]:
    problem = read_instance(path).problem()
    solution, figures = _search(problem, settings_of(run), 1)
    counts = problem.tasks.orientation_count.tolist()
    visits = [
        [(each >> 1, each % counts[each >> 1]) for each in route.orientations]
        for route in solution.routes
    ]
    return [Tour(depot, each) for each in visits], figures


def plan_county(run: Run, scenario: Scenario, network: Network) -> tuple[Plan, Figures]:
    prepared, settings = servable(scenario, open_passes(scenario, network)), settings_of(run)
    tasks = for_search(scenario, merged(scenario, prepared.tasks))
    bounder, settings = bounded(prepared.tasks, tasks, settings)
    solution, figures = _search(tasks.problem, settings, bounder.trucks)
    if not solution.feasible:
        raise InvalidAnswerError("no plan within the limits was found")
    itineraries, bounds = (
        tasks.itineraries(solution.routes),
        Bounds.of(bounder.bounds(solution.trucks)),
    )
    plan = build_plan(scenario, network, itineraries, prepared.unserved, bounds)
    if faults := check_plan(plan, network).faults:
        raise InvalidAnswerError(str(faults[0]))
    keys = ("trucks", "lower_bound_trucks", "gap", "fleet_gap")
    return plan, figures | {key: plan.summary[key] for key in keys}


def tours_of(plan: Plan, network: Network, county: County) -> list[Tour]:
    """The passes that each route serves; a pass that is no task becomes task -1."""
    pieces = zip(network.arcs.piece.tolist(), network.arcs.forward.tolist(), strict=True)
    tasks = {piece: county.task_of_arc.get(arc, -1) for arc, piece in enumerate(pieces)}
    service = plan.legs[plan.legs["action"] == "service"]
    depots = plan.routes.set_index("route")["depot"]
    return [
        Tour(
            network.depots[depots[route]].node,
            [(tasks[piece], 0) for piece in zip(legs["piece"], legs["forward"], strict=True)],
        )
        for route, legs in service.groupby("route")
    ]


def merged_tasks(scenario: Scenario, network: Network, county: County) -> list[list[int]]:
    """The runs of passes that snowroute's search treats as single tasks."""
    runs = merged(scenario, servable(scenario, open_passes(scenario, network)).tasks).runs
    return [[county.task_of_arc[arc] for _, arc in run] for run in runs]


def _search(problem: Problem, settings: Settings, least_trucks: int) -> tuple[Solution, Figures]:
    service = float(problem.service_seconds[::2, 0].sum())
    compile_search()
    trace = Trace()

    def watch(_: float, best: Solution | None) -> None:
        if best and best.feasible:
            trace.add(best.seconds - service)

    result = solve(problem, settings, least_trucks=least_trucks, watch=watch)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.solution is None:
        raise InvalidAnswerError("no routes were found")
    watch(1.0, result.solution)
    return result.solution, {**trace.finish(), "steps": result.steps}
