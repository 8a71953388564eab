"""A limit on the time of a search. Searches count their steps, so it is only a backstop."""

import math
import threading
from dataclasses import dataclass, field
from time import monotonic


@dataclass(frozen=True)
class Deadline:
    at: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)  # ends it at once

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(monotonic() + seconds)

    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.at - monotonic())

    def passed(self) -> bool:
        return not self.left()

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which keeps the rest of the time for later steps."""
        return Deadline(monotonic() + self.left() * fraction, self.stop)
