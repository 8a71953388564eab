"""The search's annealing steps for each second of CPU time, on one thread.

    python benchmarks/steps.py SCENARIO [--generations N] [--seeds N]

It measures whichever snowroute Python imports, so PYTHONPATH can point it at another checkout.
The work is fixed, and the time includes the travel matrices, the evaluator and the master, but not
reading the roads or compiling.
"""

import argparse
import time
from pathlib import Path

import snowroute
from snowroute.network import build_network
from snowroute.routing.bounds import lower_bound
from snowroute.routing.solve import Settings, solve
from snowroute.scenario import load_scenario
from snowroute.tasks.preparation import for_search, merged, open_passes, servable


def measure(path: Path, generations: int, seeds: int) -> float:
    """Print each seed's figures, and return the steps a CPU second over all seeds."""
    scenario = load_scenario(path, [])
    passes = servable(scenario, open_passes(scenario, build_network(scenario))).tasks
    problem = for_search(scenario, merged(scenario, passes)).problem
    least_trucks = lower_bound(passes.problem).trucks

    def search(generations: int, seed: int) -> int:
        settings = Settings(generations=generations, seed=seed, threads=1, exact=False)
        return solve(problem, settings, least_trucks=least_trucks).steps

    search(1, 0)  # compiles the kernels, or loads them
    all_steps, all_seconds = 0, 0.0
    for seed in range(seeds):
        started = time.process_time()
        steps = search(generations, seed)
        seconds = time.process_time() - started
        print(f"Seed {seed}: {steps:,} steps in {seconds:.1f} CPU seconds", flush=True)
        all_steps, all_seconds = all_steps + steps, all_seconds + seconds
    return all_steps / all_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--generations", type=int, default=40, metavar="N", help="default: 40")
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="how many; default: 3")
    options = parser.parse_args()
    print(f"snowroute in {Path(snowroute.__file__).parent}", flush=True)
    rate = measure(options.scenario, options.generations, options.seeds)
    print(f"{rate:,.0f} steps a CPU second")


if __name__ == "__main__":
    main()
