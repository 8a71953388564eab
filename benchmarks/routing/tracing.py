"""A search's clock, and its best deadhead cost as time goes."""

import time
from typing import Any


class Trace:
    """Starts when it is made."""

    def __init__(self) -> None:
        self._started, self._cpu = time.perf_counter(), time.process_time()
        self._points: list[tuple[float, float]] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def add(self, deadhead: float) -> None:
        """Note a valid answer, if it is the best so far."""
        if not self._points or deadhead < self._points[-1][1]:
            now = round(self.seconds, 1)
            if self._points and self._points[-1][0] == now:
                self._points.pop()
            self._points.append((now, deadhead))

    def finish(self) -> dict[str, Any]:
        return {
            "search_seconds": self.seconds,
            "cpu_seconds": time.process_time() - self._cpu,
            "trace": self._points,
        }
