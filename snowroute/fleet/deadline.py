"""A limit on the time of a search. Searches count their steps, so it is only a backstop."""

import math
import threading
from dataclasses import dataclass, field
from time import monotonic


@dataclass(frozen=True)
class Deadline:
    """The moment at which a search must stop. By default it never comes."""

    at: float = math.inf  # seconds on the clock `time.monotonic`
    stop: threading.Event = field(default_factory=threading.Event)  # once set, no time is left

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        """The deadline so many seconds from now."""
        return cls(monotonic() + seconds)

    def left(self) -> float:
        """The seconds that remain."""
        return 0.0 if self.stop.is_set() else max(0.0, self.at - monotonic())

    def passed(self) -> bool:
        """Whether the time is up, or the search was told to stop."""
        return not self.left()

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, after `fraction` of the time left. The rest is for later steps."""
        return Deadline(monotonic() + self.left() * fraction, self.stop)
