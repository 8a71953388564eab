"""How much searching is allowed: by the clock, or by steps so that a run can be repeated."""

import threading
import time
from dataclasses import dataclass, field

_CHUNK_SECONDS = 0.02  # how long the compiled search runs before it looks up
_CHUNK_STEPS = 4_000
_ROUGH_RATE = 200_000  # steps a second
_LEAST_CHUNKS = 40  # so that even a short run cools smoothly


@dataclass
class Budget:
    """Effort is in seconds if `timed`, and otherwise in the steps of one lane."""

    total: float
    timed: bool
    stop: threading.Event = field(default_factory=threading.Event)
    steps: int = 0  # taken so far, in all lanes
    _started: float = field(default_factory=time.perf_counter)
    _charged: float = 0.0

    @property
    def left(self) -> float:
        spent = time.perf_counter() - self._started if self.timed else self._charged
        return 0.0 if self.stop.is_set() else max(self.total - spent, 0.0)

    @property
    def progress(self) -> float:
        return 1 - self.left / self.total

    def share(self, fraction: float) -> float:
        return min(fraction * self.total, self.left)

    def rough_steps(self, effort: float) -> float:
        return max(effort * (_ROUGH_RATE if self.timed else 1), 1.0)

    def charge(self, effort: float) -> None:
        self._charged += effort


class WorkerBudget:
    """One thread's part of a budget, which starts when it is made."""

    def __init__(self, budget: Budget, effort: float) -> None:
        self._budget, self._effort = budget, max(min(effort, budget.left), 1e-9)
        self._started = self._last = time.perf_counter()
        self._rate = 0.0
        self.steps = 0

    @property
    def spent(self) -> float:
        return time.perf_counter() - self._started if self._budget.timed else self.steps

    @property
    def progress(self) -> float:
        return 1.0 if self._budget.stop.is_set() else min(self.spent / self._effort, 1.0)

    def next_chunk(self) -> int:
        self._last = time.perf_counter()
        if self._budget.timed:
            return int(self._rate * min(self._effort / _LEAST_CHUNKS, _CHUNK_SECONDS)) + 50
        return int(min(self._effort / _LEAST_CHUNKS, _CHUNK_STEPS)) + 50

    def count(self, steps: int) -> None:
        self._rate = steps / max(time.perf_counter() - self._last, 1e-6)
        self.steps += steps
        self._budget.steps += steps
