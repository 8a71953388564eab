"""How much searching is allowed: by the clock, or by steps so that a run can be repeated."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_CHUNK_SECONDS = 0.02  # how long the compiled search runs between two looks at the budget
_CHUNK_STEPS = 4_000  # the same, where the budget is in steps
ROUGH_RATE = 200_000  # steps a second
_LEAST_CHUNKS = 40  # so that even a short run cools smoothly


@dataclass
class Budget:
    """The effort that a whole search may spend. Its clock starts when it is made.

    Effort is in seconds if `timed`, and otherwise in the annealing steps of one worker.
    """

    total: float  # effort
    timed: bool
    stop: threading.Event = field(default_factory=threading.Event)  # set to end the search early
    steps: int = 0  # taken so far, by all workers together
    _started: float = field(default_factory=time.perf_counter)
    _charged: float = 0.0

    @property
    def left(self) -> float:
        """The effort not yet spent, which is 0 once `stop` is set."""
        spent = time.perf_counter() - self._started if self.timed else self._charged
        return 0.0 if self.stop.is_set() else max(self.total - spent, 0.0)

    @property
    def progress(self) -> float:
        """The share of the total that is spent, from 0 to 1."""
        return 1 - self.left / self.total

    def share(self, fraction: float) -> float:
        """The effort that is `fraction` of the total, or what is left if that is less."""
        return min(fraction * self.total, self.left)

    @contextmanager
    def part(self, effort: float) -> Iterator["Budget"]:
        """A budget of its own for so much of this one's effort. The same `stop` ends both."""
        part = Budget(max(effort, 1e-9), self.timed, self.stop)
        yield part
        self.steps += part.steps
        self.charge(part._charged)

    def rebase(self) -> None:
        """Let what is left be the total, so that shares and progress count from now."""
        self.total, self._charged = max(self.left, 1e-9), 0.0
        self._started = time.perf_counter()

    def rough_steps(self, effort: float) -> float:
        """About how many annealing steps one worker takes for this effort."""
        return max(effort * (ROUGH_RATE if self.timed else 1), 1.0)

    def charge(self, effort: float) -> None:
        """Count effort as spent. A timed budget ignores this, and reads the clock."""
        self._charged += effort


class WorkerBudget:
    """One worker's part of a budget, for one annealing run. Its clock starts when it is made.

    The worker takes `next_chunk()` steps and reports them to `count`, until `progress` is 1.
    """

    def __init__(self, budget: Budget, effort: float) -> None:
        self._budget, self._effort = budget, max(min(effort, budget.left), 1e-9)
        self._started = self._last = time.perf_counter()
        self._rate = 0.0  # steps a second, in the last chunk
        self._stepping = 0.0  # the seconds of all chunks
        self.steps = 0  # taken so far, by this worker

    @property
    def spent(self) -> float:
        """The effort that this worker has spent: seconds or steps, as in its `Budget`."""
        return time.perf_counter() - self._started if self._budget.timed else self.steps

    @property
    def progress(self) -> float:
        """The share of its effort that is spent, from 0 to 1; 1 once the search is stopped."""
        return 1.0 if self._budget.stop.is_set() else min(self.spent / self._effort, 1.0)

    @property
    def expected_steps(self) -> float:
        """About how many steps its whole effort will take, at the pace so far."""
        if not (self._budget.timed and self._stepping):
            return self._budget.rough_steps(self._effort)
        return max(self._effort * self.steps / self._stepping, 1.0)

    def next_chunk(self) -> int:
        """How many steps to take before looking at the budget again."""
        self._last = time.perf_counter()
        if self._budget.timed:
            return int(self._rate * min(self._effort / _LEAST_CHUNKS, _CHUNK_SECONDS)) + 50
        return int(min(self._effort / _LEAST_CHUNKS, _CHUNK_STEPS)) + 50

    def count(self, steps: int) -> None:
        """Record the steps that the last chunk took."""
        seconds = max(time.perf_counter() - self._last, 1e-6)
        self._rate, self._stepping = steps / seconds, self._stepping + seconds
        self.steps += steps
        self._budget.steps += steps
