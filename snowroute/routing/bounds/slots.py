"""Sharing the work among the storm's periods, wherever it lies, as small linear programs."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from snowroute.common import milp
from snowroute.routing.model.records import Array

_MOST_SHARES = 20_000  # kinds times periods, above which all kinds count as the least slowed


class Slots(NamedTuple):
    """Each kind of work may be done in any period that has trucks to spare."""

    slowdown: Array  # by kind and period: the seconds that a unit of its length takes
    period: float  # seconds; the last period never ends

    def least_seconds(self, lengths: Array, trucks: float, limit: float) -> float:
        """The least time in all for these `lengths` by kind, with so many trucks until `limit`."""
        kinds, periods = self.slowdown.shape
        fastest = float(lengths @ self.slowdown.min(axis=1))
        if periods == 1 or np.isinf(trucks) or kinds * periods > _MOST_SHARES:
            return fastest
        program = milp.LinearProgram("slots", np.ones(kinds * periods), np.inf)
        done, busy = self._rows()
        program.add_rows(done, lengths, np.inf)
        program.add_rows(busy, 0.0, max(trucks, 1) * self._spans(limit))
        optimum = program.solve()
        return optimum.cost if optimum else fastest

    def pace(self, lengths: Array, limit: float) -> Array:
        """By period: what a second is worth, in the sharing that needs the fewest trucks."""
        worth = np.ones(len(lengths))
        if np.isfinite(limit) and len(lengths) < self.slowdown.size <= _MOST_SHARES:
            done, busy = self._rows()
            costs = np.append(np.zeros(self.slowdown.size), limit)
            program = milp.LinearProgram("pace", costs, np.inf)
            rows = sparse.block_array([[done, None], [-busy, self._spans(limit)[:, None]]])
            program.add_rows(rows, np.append(lengths, np.zeros(busy.shape[0])), np.inf)
            optimum = program.solve()
            if optimum and optimum.duals[: len(lengths)].max() > 0:
                worth = optimum.duals[: len(lengths)]
        pace = (worth[:, None] / self.slowdown).max(axis=0)
        return pace / pace.max()

    def _rows(self) -> tuple[sparse.sparray, sparse.sparray]:
        """For seconds by kind and period: the length done by kind, and the seconds by period."""
        kinds, periods = self.slowdown.shape
        done = sparse.block_diag([sparse.csr_array(1 / row[None]) for row in self.slowdown])
        return done, sparse.hstack([sparse.eye_array(periods)] * kinds)

    def _spans(self, limit: float) -> Array:
        starts = self.period * np.arange(self.slowdown.shape[1])
        return np.diff(np.append(starts, np.inf).clip(max=limit))
