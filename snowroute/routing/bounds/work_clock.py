"""A clock that counts work in place of time, so that changing speeds become steady ones."""

from typing import NamedTuple

import numpy as np

from snowroute.routing.model.records import Array


class WorkClock(NamedTuple):
    """A move's work is the least by which it advances this clock.

    So no truck does more work than the clock shows, whatever the pace is chosen to be.
    """

    pace: Array  # by period: work for a second, at most 1; the last period never ends
    period: float  # seconds
    limit: float  # the seconds that a route may take

    def at(self, seconds: Array | float) -> Array:
        """What the clock shows at these times."""
        index = np.clip(np.divide(seconds, self.period), 0, len(self.pace) - 1).astype(int)
        before = np.append(0, np.cumsum(self.pace)) * self.period
        return before[index] + (seconds - index * self.period) * self.pace[index]

    def rates(self, slowdown: Array, periods: slice = slice(None)) -> Array:
        """By kind: the least work for a unit of length in these periods."""
        return (slowdown * self.pace)[:, periods].min(axis=1)
