"""Each target, what was measured for it, and whether it is met."""

from collections.abc import Callable
from functools import partial
from statistics import mean
from typing import NamedTuple

from benchmarks.routing import runs
from benchmarks.routing.results import Measured, UnmeasuredError
from benchmarks.routing.runs import SEEDS, STEADY, family, usual

Finding = tuple[str, bool]


class Target(NamedTuple):
    case: str
    aim: str
    find: Callable[[Measured], Finding]

    def row(self, measured: Measured) -> list[str]:
        try:
            text, met = self.find(measured)
        except UnmeasuredError as error:
            return [self.case, self.aim, str(error), "missed" if error.invalid else ""]
        return [self.case, self.aim, text, "met" if met else "**missed**"]


def _mean_gap(name: str, most: float, measured: Measured) -> Finding:
    gaps = [measured.gap(usual(case)) for case in family(name)]
    return f"{mean(gaps):.2%} (worst {max(gaps):.2%})", mean(gaps) <= most


def _ahead_of_pyvrp(measured: Measured) -> Finding:
    cases = family("egl-large")
    ahead = sum(measured.gap(usual(case)) < measured.gap(usual(case, "pyvrp")) for case in cases)
    return f"{ahead} of {len(cases)}", ahead == len(cases)


def _share_of_pyvrp(measured: Measured) -> Finding:
    shares = [
        measured.mean("deadhead", case) / measured.mean("deadhead", case, "pyvrp")
        for case in STEADY
    ]
    each = " and ".join(f"{share:.2f}" for share in shares)
    return f"{mean(shares):.2f} ({each})", mean(shares) <= 0.70


def _long_pyvrp(case: str, measured: Measured) -> Finding:
    own, peer = measured.mean("deadhead", case), measured[runs.long_pyvrp(case)]["deadhead"]
    return f"{own / 60:.0f} min against {peer / 60:.0f}", own <= peer


def _storm_speed(measured: Measured) -> Finding:
    storm, steady = (
        measured.mean("steps", "scott", solver) / measured.mean("search_seconds", "scott", solver)
        for solver in ("snowroute", "repaired")
    )
    return f"{storm / steady:.2f} ({storm:,.0f} against {steady:,.0f})", storm >= steady / 2


def _beats_repair(measured: Measured) -> Finding:
    own, repaired = (
        (measured.mean("trucks", "scott", solver), measured.mean("total", "scott", solver) / 60)
        for solver in ("snowroute", "repaired")
    )
    text = "{:.1f} trucks and {:,.0f} min, against {:.1f} and {:,.0f}".format(*own, *repaired)
    return text, own < repaired


def _trucks(case: str, most: int, measured: Measured) -> Finding:
    trucks = [measured[usual(case, seed=seed)]["trucks"] for seed in SEEDS]
    return ", ".join(map(str, trucks)), max(trucks) <= most


def _onondaga_served(measured: Measured) -> Finding:
    figures = measured[runs.ONONDAGA]
    share = figures["served_share"]
    return f"{share:.1%}, with {figures['trucks']} trucks", share >= 0.98


def _onondaga_resources(measured: Measured) -> Finding:
    figures = measured[runs.ONONDAGA]
    seconds, gigabytes = figures["command_seconds"], figures["peak_bytes"] / 1e9
    return f"{seconds:.0f} s and {gigabytes:.1f} GB", seconds <= 300 and gigabytes <= 4


def _onondaga_deadhead(measured: Measured) -> Finding:
    figures = measured[runs.ONONDAGA]
    share = figures["deadhead_distance"] / figures["service_distance"]
    return f"{share:.1%}", share <= 0.25


def _growth(measured: Measured) -> Finding:
    _, small, large = (measured[runs.generated(case)] for case in runs.GENERATED)
    memory, time = (large[key] / small[key] for key in ("peak_bytes", "outside_seconds"))
    return f"{memory:.1f} and {time:.1f} times", max(memory, time) <= 15


def _two_threads(measured: Measured) -> Finding:
    share = mean(
        measured[runs.two_threads(case)]["deadhead"] / measured[usual(case)]["deadhead"]
        for case in runs.HARD
    )
    return f"{share:.3f} of its deadhead", share <= 1


def _set(name: str, most: float) -> Target:
    case = f"{name}, {runs.SECONDS[name]} s each"
    return Target(case, f"Mean gap at most {100 * most:g}%", partial(_mean_gap, name, most))


_LONG = "No more deadhead than PyVRP in 600 s"
TARGETS = [
    _set("gdb", 0.001),
    _set("val", 0.001),
    _set("egl", 0.003),
    _set("egl-large", 0.005),
    Target("", "Ahead of PyVRP on every instance", _ahead_of_pyvrp),
    _set("beijing", 0.01),
    Target("Steady counties, 60 s", "At most 0.70 of PyVRP's deadhead", _share_of_pyvrp),
    *(Target(f"`{case}`, 60 s", _LONG, partial(_long_pyvrp, case)) for case in STEADY),
    Target("`scott`, 60 s", "At least half the steps a second of steady speeds", _storm_speed),
    Target("", "Better than a steady plan, repaired", _beats_repair),
    *(
        Target(f"`{case}`, 60 s", f"At most {most} trucks", partial(_trucks, case, most))
        for case, most in zip(runs.STORMS, (29, 13), strict=True)
    ),
    Target("`onondaga`, 180 s, two threads", "Passes `check`, serves 98%", _onondaga_served),
    Target("", "At most 300 s and 4 GB in all", _onondaga_resources),
    Target("", "Deadhead at most 25% of the distance served", _onondaga_deadhead),
    Target("Ten times the network", "At most 15 times the memory and the outside time", _growth),
    Target("Two threads, 35 s", "As good as one thread in 60 s", _two_threads),
]
