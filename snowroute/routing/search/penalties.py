"""How an annealing run cools, and how the prices for passing a limit move meanwhile.

Temperatures are multiples of a typical task's cost. A penalty scale is a price as a multiple of the
base price, at which passing a limit costs about as much as the work that passes it.
"""

from typing import NamedTuple

import numpy as np

HOT = 0.7  # a temperature at which routes lose their shape
HIGHEST_SCALE = 1e4  # a penalty scale at which a limit is as good as hard
LOWEST_SCALE = 0.05  # no penalty scale falls below this
_TOLERANCE_ENDS = 0.7  # the share of a run after which no route over a limit is tolerated
_THRESHOLD = 0.1  # `PenaltyState.threshold` at the end of a run
_SWING = 30.0  # the logarithm of the factor by which a price can rise over a whole run


class PenaltyState(NamedTuple):
    """The temperature and penalty limits at one point of an annealing run."""

    temperature: float  # in units of a typical task's cost
    tolerated: float  # the share of routes that may pass a limit before all prices rise
    highest_scale: float  # the penalty scale above which no price may rise
    threshold: float  # typical tasks' worth of work that is added to any excess
    # `PenaltySchedule.rates`, as the logarithm of a price's change in a step.
    rates: tuple[float, ...]


class PenaltySchedule(NamedTuple):
    """How the temperature and the penalty prices move over a whole annealing run."""

    first_scale: float  # the penalty scale at the start
    tolerated: float  # `PenaltyState.tolerated` at the start
    rates: tuple[float, ...]  # how fast all routes' prices rise and fall, then one route's own
    first_highest_scale: float = HIGHEST_SCALE  # the cap on penalty scales at the start
    end_temperature: float = 0.015  # in units of a typical task's cost

    def penalty_state(
        self, start_temperature: float, progress: float, steps: float, tasks: int
    ) -> PenaltyState:
        """The state at `progress`, from 0 to 1, of a run of about so many `steps` and `tasks`."""
        pace = max(_SWING / steps, 0.002 / tasks)
        return PenaltyState(
            temperature=start_temperature * (self.end_temperature / start_temperature) ** progress,
            tolerated=self.tolerated * max(1 - progress / _TOLERANCE_ENDS, 0),
            highest_scale=self.first_highest_scale
            * (HIGHEST_SCALE / self.first_highest_scale) ** progress**6,
            threshold=_THRESHOLD * progress,
            rates=tuple(pace * rate for rate in self.rates),
        )


# Many routes may pass a limit while the run is hot, and often none does in the end.
LENIENT = PenaltySchedule(2.0, 0.3, (1, -0.5, 0.5, -0.5))
# Prices fall from the top until a route passes a limit.
WARY = LENIENT._replace(first_scale=HIGHEST_SCALE, tolerated=0.0)
# Only what cannot be helped passes a limit. This packs routes of few tasks best.
STRICT = WARY._replace(rates=(0, 0, 0, 0))
# For too few trucks. Only a route that is over its limit pays more, which drives work from route
# to route towards those with room. Where none has room, high prices would freeze the run early.
SQUEEZING = PenaltySchedule(
    2.0, 0.0, (0, 0, 3, -0.4), first_highest_scale=100.0, end_temperature=0.03
)


def tasks_per_route_scale(tasks: int, routes: int) -> float:
    """How long routes are, from 0 for up to 15 tasks each to 1 for 75 or more."""
    return float(np.clip(np.log(max(tasks, 1) / max(routes, 1) / 15) / np.log(5), 0, 1))


def conservative_schedule(tasks: int, routes: int) -> PenaltySchedule:
    """A schedule that keeps a good solution's shape. Long routes change only by passing limits."""
    return STRICT if tasks_per_route_scale(tasks, routes) < 0.3 else WARY
