"""How an annealing run cools, and how the prices for passing a limit move meanwhile.

Temperatures are multiples of a typical task's cost. A penalty scale is a price as a multiple of the
base price, at which passing a limit costs about as much as the work that passes it.
"""

from typing import NamedTuple

import numpy as np

HOT = 0.7  # a temperature at which routes lose their shape
WARM = 0.15  # and one at which they keep it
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
    curvature: float = 0.0  # one over the share of a limit at which an excess is charged double
    shared_scale: float | None = None  # the least scale of any route, where it does not adapt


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
            temperature=_between(start_temperature, self.end_temperature, progress),
            tolerated=self.tolerated * max(1 - progress / _TOLERANCE_ENDS, 0),
            highest_scale=_between(self.first_highest_scale, HIGHEST_SCALE, progress**6),
            threshold=_THRESHOLD * progress,
            rates=tuple(pace * rate for rate in self.rates),
        )


class RelaxedSchedule(NamedTuple):
    """A run in which passing a limit stays cheap, for long routes that are nearly full.

    At high prices such routes jam: work is forced into any route with room, however far, that adds
    deadhead, and prices rise further. Here they start near what a second of room is really worth,
    and have a low cap. A large excess is dearer, so it spreads over all routes. The run's last part
    warms the routes a little, and mends those that are still over.
    """

    first_scale: float  # the least penalty scale at the start
    mending: float  # the share of the run
    last_highest_scale: float = 30.0  # the cap on penalty scales at the end

    def penalty_state(
        self, start_temperature: float, progress: float, steps: float, tasks: int
    ) -> PenaltyState:
        """The state at `progress`, from 0 to 1, of a run of about so many `steps` and `tasks`."""
        shaping = 1 - self.mending
        if progress < shaping:
            done, pace = progress / shaping, _SWING / (shaping * steps)
            return PenaltyState(
                temperature=_between(start_temperature, min(start_temperature, 0.08), done),
                tolerated=0.0,
                highest_scale=4.0,
                threshold=_THRESHOLD * done**2,
                rates=(0, 0, pace, -pace * _between(1.0, 0.3, done**2)),
                curvature=_between(1.0, 10.0, done),
                shared_scale=self.first_scale,
            )
        done, pace = (progress - shaping) / self.mending, 2 * _SWING / (self.mending * steps)
        warmth = min(start_temperature, WARM) if shaping else start_temperature
        return PenaltyState(
            temperature=_between(warmth, 0.025, done),
            tolerated=0.0,
            highest_scale=_between(3.0, self.last_highest_scale, done**2),
            threshold=0.5 * done**2,
            rates=(0, 0, pace, -pace * _between(1.0, 0.1, done**2)),
            curvature=_between(10.0, 30.0, done),
            shared_scale=_between(0.2, 1.0, done**4),
        )


def _between(start: float, end: float, share: float) -> float:
    """The value at a `share` of the way from `start` to `end`, in equal ratios."""
    return float(start * (end / start) ** share)


Schedule = PenaltySchedule | RelaxedSchedule
RELAXED = RelaxedSchedule(first_scale=0.1, mending=0.25)
MENDING = RelaxedSchedule(first_scale=0.2, mending=1.0)
# For the last few seconds of overtime, which are too few to cause a jam.
FIRM = MENDING._replace(last_highest_scale=HIGHEST_SCALE / 10)
# For a run that no other will mend. It more often keeps the limits, and otherwise ends in a jam.
RELAXED_THEN_FIRM = RELAXED._replace(last_highest_scale=FIRM.last_highest_scale)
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


def has_long_routes(tasks: int, routes: int) -> bool:
    """Whether routes have so many tasks that they change only by passing their limits."""
    return tasks_per_route_scale(tasks, routes) >= 0.3


def conservative_schedule(tasks: int, routes: int) -> PenaltySchedule:
    """A schedule that keeps a good solution's shape."""
    return WARY if has_long_routes(tasks, routes) else STRICT
