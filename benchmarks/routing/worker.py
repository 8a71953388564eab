"""One run, in a process of its own: `python -m benchmarks.routing.worker RUN_AS_JSON`.

A solver is imported only when it runs, since OR-Tools and highspy each bring their own HiGHS.
"""

import json
import sys
from dataclasses import replace
from functools import partial

from benchmarks.routing.instances import carp_file, load_county, read_carp, steady_county
from benchmarks.routing.judge import Arc, Instance, InvalidAnswerError, Task, Tour, judge
from benchmarks.routing.peers import Answer, solve_with_ortools, solve_with_pyvrp
from benchmarks.routing.results import Figures
from benchmarks.routing.runs import STEADY, Run, family
from benchmarks.routing.timed_judge import judge_timed, read_timed

_PEERS = {
    "pyvrp": solve_with_pyvrp,
    "pyvrp-defaults": partial(solve_with_pyvrp, tuned=False),
    "ortools": solve_with_ortools,
}


def measure(run: Run) -> Figures:
    if run.solver == "command":
        from benchmarks.routing.command import run_command

        return run_command(run)
    if run.case in family("tdcarp") and (path := carp_file(run.case)):
        from benchmarks.routing.own import solve_carp

        timed = read_timed(path)
        tours, figures = solve_carp(run, path, timed.untimed.depots[0])
        return {**figures, **judge_timed(timed, tours)._asdict(), "trucks": len(tours)}
    if run.case in STEADY:
        instance, (tours, figures) = _steady_county(run)
    elif path := carp_file(run.case):
        instance = read_carp(path)
        if run.solver in _PEERS:
            tours, figures = _PEERS[run.solver](instance, run.seconds, run.seed)
        else:
            from benchmarks.routing.own import solve_carp

            tours, figures = solve_carp(run, path, instance.depots[0])
    else:
        from benchmarks.routing.own import plan_county

        plan, figures = plan_county(run, *load_county(run.case))
        return {**figures, "total": 60 * plan.summary["total_minutes"]}
    return {**figures, **judge(instance, tours)._asdict(), "trucks": len(tours)}


def _steady_county(run: Run) -> tuple[Instance, Answer]:
    scenario, network = load_county(run.case)
    county = steady_county(scenario, network)
    if run.solver in _PEERS:
        return county.instance, _PEERS[run.solver](county.instance, run.seconds, run.seed)
    from benchmarks.routing import own

    if run.solver == "pyvrp-merged":
        groups = own.merged_tasks(scenario, network, county)
        return county.instance, _pyvrp_on_merged(run, county.instance, groups)
    plan, figures = own.plan_county(run, scenario, network)
    return county.instance, (own.tours_of(plan, network, county), figures)


def _pyvrp_on_merged(run: Run, instance: Instance, groups: list[list[int]]) -> Answer:
    tasks = []
    for group in groups:
        arcs = [instance.tasks[task].orientations[0] for task in group]
        tasks.append(Task((Arc(arcs[0].tail, arcs[-1].head, sum(arc.cost for arc in arcs)),)))
    tours, figures = solve_with_pyvrp(replace(instance, tasks=tasks), run.seconds, run.seed)
    return [
        Tour(depot, [(task, 0) for group, _ in visits for task in groups[group]])
        for depot, visits in tours
    ], figures


def main() -> None:
    try:
        figures = measure(Run(*json.loads(sys.argv[1])))
    except InvalidAnswerError as error:
        figures = {"fault": str(error)}
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
