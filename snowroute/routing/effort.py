"""One budget, spent on several searches in a row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from snowroute.routing.evaluation.evaluator import Solution
from snowroute.routing.model.problem import Problem, Route
from snowroute.routing.solve import Settings, SolverResult, Watcher, solve

_INSTANT = 1e-3  # seconds: enough for a first solution, which is all that is wanted after Ctrl-C
_BRIEF = 0.15  # of the budget: a shorter search is a step on the way, and may be hurried


@dataclass
class Effort:
    """The search's settings, and how much of their budget is spent."""

    settings: Settings
    watch: Watcher | None
    spent: float = 0.0  # as a share of the budget
    interrupted: bool = False

    def solve(
        self,
        problem: Problem,
        share: float,
        *,
        start: Sequence[Route] = (),
        least_trucks: int = 1,
        exact: bool = True,
        whole: bool = True,
        tight: bool = False,
    ) -> SolverResult:
        """Search for a `share` of the budget. Only a `whole` plan is shown as the best so far."""

        def watch(progress: float, best: Solution | None) -> None:
            if self.watch:
                self.watch(min(self.spent + share * progress, 1), best if whole else None)

        given = self.settings
        settings = replace(
            given,
            seconds=max(given.seconds * share, _INSTANT),
            exact=given.exact and exact,
            method=given.method if whole else "annealing",
        )
        if self.interrupted:
            settings = replace(settings, seconds=_INSTANT, generations=None, exact=False)
        elif given.generations and whole:  # a generation already shrinks with the problem
            settings = replace(settings, generations=max(round(given.generations * share), 1))
        result = solve(
            problem,
            settings,
            start=start,
            least_trucks=least_trucks,
            watch=watch,
            tight=tight,
            brief=share < _BRIEF,
        )
        self.interrupted |= result.interrupted
        self.spent += share
        return result._replace(interrupted=self.interrupted)
