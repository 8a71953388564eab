"""Every run of the benchmark, the most important first."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from benchmarks.routing.instances import best_known

SEEDS = (1, 2, 3)  # for a county; an instance gets the first
FIVE_SEEDS = (1, 2, 3, 4, 5)
SECONDS = {
    "tdcarp": 30,
    "mcarp": 10,
    "kw": 120,
    "egl-large": 60,
    "egl": 30,
    "beijing": 120,
    "gdb": 10,
    "val": 10,
}
STEADY = ("scott-steady", "sudbury-salt-steady")
STORMS = {"scott": 60, "sudbury-salt": 20}  # with their seconds
GENERATED = ("generated-200", "generated-4500", "generated-45000")
YU = ("val10D", "egl-s4-C", "egl-g2-E", "scott")
PARTS = {"egl-s2-B": 5, "scott-steady": 20}  # with their seconds
BOUNDED = ("scott-steady", *STORMS)
PART_SOLVERS = {
    "snowroute": "Default",
    "no-crossover": "Without crossover",
    "no-master": "Without the master",
}
SOLVER_NAMES = {
    "snowroute": "snowroute",
    "pyvrp": "PyVRP",
    "pyvrp-defaults": "PyVRP, default settings",
    "pyvrp-merged": "PyVRP on snowroute's merged tasks",
    "ortools": "OR-Tools",
}


class Run(NamedTuple):
    case: str
    solver: str
    seconds: float
    seed: int = 1
    threads: int = 1

    def __str__(self) -> str:
        threads = f", {self.threads} threads" * (self.threads > 1)
        return f"{self.case}: {self.solver}, {self.seconds:g} s, seed {self.seed}{threads}"


def is_peer(run: Run) -> bool:
    return run.solver in SOLVER_NAMES and run.solver != "snowroute"


def family(name: str) -> list[str]:
    return [case for case, known in best_known().items() if known.family == name]


def usual(case: str, solver: str = "snowroute", seed: int = 1) -> Run:
    """A run of the case's usual length. The Lpr instances are far larger than the rest of mcarp."""
    known = best_known().get(case)
    seconds = SECONDS[known.family] if known else STORMS.get(case, 60)
    return Run(case, solver, 30 if case.startswith("Lpr") else seconds, seed)


def for_parts(case: str, solver: str, seed: int) -> Run:
    return Run(case, solver, PARTS[case], seed)


def long_pyvrp(case: str) -> Run:
    return Run(case, "pyvrp", 600)


def generated(case: str) -> Run:
    return Run(case, "command", 60 if case == GENERATED[-1] else 20, threads=2)


ONONDAGA = Run("onondaga", "command", 90, threads=2)


def schedule() -> list[Run]:
    def each(cases: Iterable[str], *solvers: str, seeds: Iterable[int] = (1,)) -> list[Run]:
        return [usual(case, solver, seed) for seed in seeds for case in cases for solver in solvers]

    return [
        *map(long_pyvrp, STEADY),
        *each(STEADY, "snowroute", "pyvrp", seeds=SEEDS),
        *each(family("egl-large"), "snowroute", "pyvrp"),
        *each(STORMS, "snowroute", seeds=FIVE_SEEDS),
        ONONDAGA,
        *(usual(case) for name in SECONDS if name != "egl-large" for case in family(name)),
        *map(generated, GENERATED),
        *each(STEADY, "pyvrp-defaults", "pyvrp-merged", "ortools"),
        *each(family("egl-large"), "ortools"),
        *(for_parts(*each) for each in product(PARTS, PART_SOLVERS, FIVE_SEEDS)),
        *each(YU, "yu"),
    ]
