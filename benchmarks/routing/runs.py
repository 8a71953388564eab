"""Every run of the benchmark, the most important first."""

from collections.abc import Iterable
from typing import NamedTuple

from benchmarks.routing.instances import best_known

SEEDS = (1, 2, 3)  # for a county; an instance gets the first
SECONDS = {"egl-large": 60, "egl": 30, "beijing": 120, "gdb": 10, "val": 10}
STEADY = ("scott-steady", "sudbury-salt-steady")
STORMS = ("scott-free-turns", "sudbury-salt-free-turns")
GENERATED = ("generated-200", "generated-4500", "generated-45000")
HARD = ("egl-g1-E", "egl-g2-E", *STEADY)
VARIANTS = {
    "no-crossover": ("egl-s2-B", "egl-s4-C", "egl-g2-E", "scott-steady"),
    "no-master": ("egl-s2-B", "egl-s4-C", "egl-g2-E", "scott-steady"),
    "yu": ("val10D", "egl-s4-C", "egl-g2-E", "scott"),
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
    """A run of the length that the case's target names."""
    known = best_known().get(case)
    return Run(case, solver, SECONDS[known.family] if known else 60, seed)


def long_pyvrp(case: str) -> Run:
    return Run(case, "pyvrp", 600)


def two_threads(case: str) -> Run:
    return Run(case, "snowroute", 35, threads=2)


def generated(case: str) -> Run:
    return Run(case, "command", 20)


ONONDAGA = Run("onondaga", "command", 180, threads=2)


def schedule() -> list[Run]:
    def each(cases: Iterable[str], *solvers: str, seeds: Iterable[int] = (1,)) -> list[Run]:
        return [usual(case, solver, seed) for seed in seeds for case in cases for solver in solvers]

    return [
        *map(long_pyvrp, STEADY),
        *each(STEADY, "snowroute", "pyvrp", seeds=SEEDS),
        *each(family("egl-large"), "snowroute", "pyvrp"),
        *each(STORMS, "snowroute", seeds=SEEDS),
        ONONDAGA,
        *each(["scott"], "snowroute", "repaired"),
        *each([*family("egl"), *family("beijing"), *family("val"), *family("gdb")], "snowroute"),
        *map(generated, GENERATED),
        *each(STEADY, "pyvrp-defaults", "pyvrp-merged", "ortools"),
        *each(family("egl-large"), "ortools"),
        *map(two_threads, HARD),
        *(usual(case, solver) for solver, cases in VARIANTS.items() for case in cases),
        *each(["scott"], "snowroute", "repaired", seeds=SEEDS[1:]),
    ]
