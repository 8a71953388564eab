"""How an annealing run treats the limits: what passing one costs, and how that price moves."""

from typing import NamedTuple

import numpy as np

HOT = 0.7  # temperatures are in the cost of a typical task
STRICTEST = 1e4  # and prices in the cost of the work that passes the limit
LAXEST = 0.05
_TOLERANCE_ENDS = 0.7  # of the run
_THRESHOLD = 0.1  # of a typical task, at the end of the run
_SWING = 30.0  # the logarithm of the factor by which a price can rise over a whole run


class PenaltyState(NamedTuple):
    """A manner at one point of a run."""

    temperature: float
    tolerated: float  # the share of routes that may pass a limit before all prices rise
    strictest: float
    threshold: float
    rates: tuple[float, ...]  # the logarithms of `PenaltySchedule.rates`' factors for one step


class PenaltySchedule(NamedTuple):
    first_price: float
    tolerated: float  # at first
    rates: tuple[float, ...]  # the rise and fall of all routes' prices, then of one route's own
    first_strictest: float = STRICTEST
    cold: float = 0.015

    def penalty_state(self, hot: float, progress: float, steps: float, tasks: int) -> PenaltyState:
        pace = max(_SWING / steps, 0.002 / tasks)
        return PenaltyState(
            temperature=hot * (self.cold / hot) ** progress,
            tolerated=self.tolerated * max(1 - progress / _TOLERANCE_ENDS, 0),
            strictest=self.first_strictest * (STRICTEST / self.first_strictest) ** progress**6,
            threshold=_THRESHOLD * progress,
            rates=tuple(pace * rate for rate in self.rates),
        )


# Many routes may pass a limit while the run is hot, and often none does in the end.
LENIENT = PenaltySchedule(2.0, 0.3, (1, -0.5, 0.5, -0.5))
# Prices fall from the top until a route passes a limit.
WARY = LENIENT._replace(first_price=STRICTEST, tolerated=0.0)
# Only what cannot be helped passes a limit. This packs routes of few tasks best.
STRICT = WARY._replace(rates=(0, 0, 0, 0))
# For too few trucks. Only a route that is over its limit pays more, which drives work from route
# to route towards those with room. Where none has room, high prices would freeze the run early.
SQUEEZING = PenaltySchedule(2.0, 0.0, (0, 0, 3, -0.4), first_strictest=100.0, cold=0.03)


def length_of_routes(tasks: int, routes: int) -> float:
    """0 where a route has up to 15 tasks, and 1 from 75."""
    return float(np.clip(np.log(max(tasks, 1) / max(routes, 1) / 15) / np.log(5), 0, 1))


def careful_schedule(tasks: int, routes: int) -> PenaltySchedule:
    """One that does not melt a good solution. Long routes can only change by passing limits."""
    return STRICT if length_of_routes(tasks, routes) < 0.3 else WARY
