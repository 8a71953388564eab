"""A place where vehicles are kept."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Garage:
    """A garage, which the deadhead times know as a terminal."""

    terminal: str  # its id there
    capacity: float = math.inf  # the most vehicles that may be based at it
    pools: frozenset[str] | None = None  # those whose vehicles it takes; None for all

    def takes(self, pool: str) -> bool:
        """Whether a vehicle of this pool may be based here."""
        return self.pools is None or pool in self.pools
